//! What PIPE adds to PNML: its timing.

use super::sketch::Sketch;
use super::xml::Element;
use crate::Result;
use crate::net::{Servers, Transition};
use crate::words::keyword;

/// PIPE keeps its labels in `<value>`, where the standard has `<text>`.
pub(super) fn wrote(net: Element) -> bool {
    net.children().flat_map(Element::children).any(|label| label.child("value").is_some())
}

pub(super) fn transition(element: Element, name: &str, sketch: &mut Sketch) -> Result<Transition> {
    let flag = |label: &str| {
        element.label(label).map(|text| keyword(label, text, &[("true", true), ("false", false)])).transpose()
    };
    let parameter = element.label("parameter").filter(|name| sketch.parameters.has(name));
    let rate = match parameter {
        Some(name) => sketch.parameters.value(name)?.into(),
        None => sketch.expression(element.label("rate").unwrap_or("1"))?,
    };
    let (is_timed, is_infinite) = (flag("timed")?, flag("infiniteServer")?);
    if is_timed != Some(true) {
        sketch.notices.extend(
            is_timed
                .is_none()
                .then(|| "a transition that does not say it is timed is immediate, as in PIPE".to_owned()),
        );
        return Ok(Transition::immediate(
            name,
            sketch.parameters.count(element.label("priority").unwrap_or("1"))?,
            rate,
        ));
    }
    sketch
        .notices
        .push("a timed transition has a single server unless it says infiniteServer, as in PIPE".to_owned());
    Ok(Transition::exponential(
        name,
        rate,
        if is_infinite == Some(true) { Servers::Infinite } else { Servers::Single },
    ))
}
