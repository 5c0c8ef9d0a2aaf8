//! Writes standard PNML, with the timing in labels that other tools skip.

use super::{Grid, Written, own_labels};
use crate::net::{Expr, Net};
use crate::words::escaped;

pub(crate) fn write_pnml(net: &Net, grid: &Grid) -> Written {
    let name = |name: &str| format!("<name><text>{}</text></name>", escaped(name));
    let position = |(column, row): (u32, u32)| {
        format!(r#"<graphics><position x="{}" y="{}"/></graphics>"#, 60 + 100 * column, 60 + 80 * row)
    };
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">"#.to_owned(),
        format!(r#"<net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">{}"#, name(&net.name)),
        r#"<page id="page">"#.to_owned(),
    ];
    for (index, place) in net.places.iter().enumerate() {
        let marking = if place.initial > 0 {
            format!("<initialMarking><text>{}</text></initialMarking>", place.initial)
        } else {
            String::new()
        };
        let own = own_labels::write_place(place);
        lines.push(format!(
            r#"<place id="p{index}">{}{}{marking}{own}</place>"#,
            name(&place.name),
            position(grid.places[index].cell)
        ));
    }
    let text = |expression: &Expr| escaped(&expression.text(&|place| format!("p{}", place.index())));
    for (index, transition) in net.transitions.iter().enumerate() {
        let timing = own_labels::write_timing(transition, &text);
        lines.push(format!(
            r#"<transition id="t{index}">{}{}{timing}</transition>"#,
            name(&transition.name),
            position(grid.transitions[index])
        ));
    }
    for (number, arc) in net.arcs().enumerate() {
        let (source, target) =
            arc.ends(format!("p{}", arc.place.index()), format!("t{}", arc.transition.index()));
        // Tools disagree on how to mark an inhibitor, so it is marked in each way.
        let (attribute, labels) = if arc.inhibits {
            (r#" type="inhibitor""#, r#"<type value="inhibitor"/><arctype><text>inhibitor</text></arctype>"#)
        } else {
            ("", "")
        };
        let weight = arc.weight;
        lines.push(format!(r#"<arc id="a{number}" source="{source}" target="{target}"{attribute}><inscription><text>{weight}</text></inscription>{labels}</arc>"#));
    }
    lines.push("</page>\n</net>\n</pnml>\n".to_owned());

    let has = |test: fn(&crate::net::Transition) -> bool, what: &'static str| {
        net.transitions.iter().any(test).then_some(what)
    };
    let private = [
        Some("rates and server counts"),
        has(|transition| transition.priority().is_some(), "the priority of immediate transitions"),
        has(|transition| transition.oldest_first, "oldest-first dispatch"),
        has(|transition| !transition.is_markovian(), "distributions"),
    ];
    let mut notices = vec![format!(
        "PNML has no standard for {}; they are in <toolspecific>, which railnet reads and other tools skip",
        crate::words::list(private.into_iter().flatten(), "or")
    )];
    notices.extend(
        has(
            |transition| !transition.inhibitors.is_empty(),
            "the net has inhibitor arcs, which a tool for plain nets may read as ordinary ones",
        )
        .map(str::to_owned),
    );
    Written { text: lines.join("\n"), notices }
}
