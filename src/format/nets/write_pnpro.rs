//! Writes GreatSPN's PNPRO, with every server count stated.

use std::collections::{BTreeSet, HashMap};

use super::identifiers::{identifier, identifiers};
use super::{Grid, Written, densities, rates};
use crate::fault::{Fault, Result};
use crate::message::{Piece, message};
use crate::net::{Clock, Expr, Net, Servers, Transition};
use crate::settings;
use crate::words::escaped;

pub(crate) fn write_pnpro(net: &Net, grid: &Grid) -> Result<Written> {
    let title = identifier(&net.name);
    let mut names: Vec<&str> = net.places.iter().map(|place| place.name.as_str()).collect();
    names.extend(net.transitions.iter().map(Transition::name));
    let identifiers = identifiers(&names);
    let (places, transitions) = identifiers.split_at(net.places.len());
    let position = |(column, row): (u32, u32)| format!(r#"x="{}.0" y="{}.0""#, 3 + 7 * column, 3 + 5 * row);
    let text = |expression: &Expr| escaped(&expression.text(&|place| places[place.index()].clone()));
    let priorities: BTreeSet<u32> = net.transitions.iter().filter_map(Transition::priority).collect();

    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        heading(&names, &identifiers),
        format!("<project name=\"{title}\" version=\"121\">\n<gspn name=\"{title}\">\n<nodes>"),
    ];
    for ((place, name), spot) in net.places.iter().zip(places).zip(&grid.places) {
        lines.push(format!(r#"<place name="{name}" marking="{}" {}/>"#, place.initial, position(spot.cell)));
    }
    for ((transition, name), cell) in net.transitions.iter().zip(transitions).zip(&grid.transitions) {
        let timing = match &transition.clock {
            _ if transition.oldest_first => {
                return Err(cannot_hold(
                    "oldest-first dispatch, since its tokens have no age",
                    message!("use {}", settings::TIMING.with("race")),
                ));
            }
            _ if transition.fallback > 0 => {
                return Err(cannot_hold("a train's preference for a loop", "leave out the length"));
            }
            Clock::Immediate { .. } if transition.branch.is_some() => {
                return Err(cannot_hold(
                    "an instant choice among branches of several tracks",
                    "give the section before the fork a time",
                ));
            }
            Clock::Immediate { priority, weight } => format!(
                r#"type="IMM" priority="{}" weight="{}""#,
                priorities.range(..=priority).count(),
                text(weight)
            ),
            Clock::Exponential { rate, servers } => {
                // GreatSPN counts servers only for a plain number, and only from input arcs.
                let is_plain =
                    rate.constant().is_some() && transition.choice.is_none() && !transition.inputs.is_empty();
                let (rate, servers) = match servers {
                    Servers::Infinite if is_plain => (rate.clone(), "Infinite".to_owned()),
                    Servers::UpTo(most) if is_plain => (rate.clone(), most.to_string()),
                    _ => (rates::whole_rate(rate, *servers, transition, net), "1".to_owned()),
                };
                format!(r#"type="EXP" delay="{}" nservers="{servers}""#, text(&rate))
            }
            clock => {
                let density = match clock {
                    Clock::General { mean, distribution } if !transition.has_clock_per_token() => {
                        densities::write(*mean, *distribution)
                    }
                    _ => None,
                };
                let Some(density) = density else {
                    return Err(cannot_hold(
                        &format!("the distribution of \"{}\", which is not exponential", transition.name),
                        "use exponential times and an endless or Poisson demand",
                    ));
                };
                format!(r#"type="GEN" delay="{density}""#)
            }
        };
        lines.push(format!(r#"<transition name="{name}" {timing} {}/>"#, position(*cell)));
    }
    lines.push("</nodes>\n<edges>".to_owned());
    // GreatSPN takes one inhibitor between two nodes, and of several the lowest decides.
    let mut thresholds = HashMap::new();
    for arc in net.arcs().filter(|arc| arc.inhibits) {
        let lowest = thresholds.entry((arc.place, arc.transition)).or_insert(arc.weight);
        *lowest = arc.weight.min(*lowest);
    }
    for arc in net.arcs() {
        let (tail, head) = arc.ends(&places[arc.place.index()], &transitions[arc.transition.index()]);
        let (kind, weight) = if arc.inhibits {
            let Some(lowest) = thresholds.remove(&(arc.place, arc.transition)) else { continue };
            ("INHIBITOR", lowest)
        } else {
            (if arc.is_output { "OUTPUT" } else { "INPUT" }, arc.weight)
        };
        lines.push(format!(r#"<arc head="{head}" tail="{tail}" kind="{kind}" mult="{weight}"/>"#));
    }
    lines.push("</edges>\n</gspn>\n</project>\n".to_owned());
    let renamed = (identifiers != names).then(|| {
        "GreatSPN's names hold only ASCII letters, digits and _, and none may be a keyword, so some were changed; the top of the file lists each former name".to_owned()
    });
    let notices = [renamed, densities::tie_notice(&net.transitions)].into_iter().flatten().collect();
    Ok(Written { text: lines.join("\n"), notices })
}

pub(crate) fn cannot_hold(what: &str, remedy: impl Piece) -> Fault {
    Fault::Failed(message!(
        "PNPRO cannot hold {what}, so nothing was written; {}, or export to .pnml",
        remedy
    ))
}

/// A comment that leads from each changed name back to the net's own, and tells the file from those of the first
/// release. It stands before the project, because Storm refuses a comment inside.
fn heading(names: &[&str], identifiers: &[String]) -> String {
    let mut text = "<!-- Written by railnet.\n".to_owned();
    for (name, identifier) in names.iter().zip(identifiers) {
        if name != identifier {
            // XML allows no two hyphens in a row here.
            let name = escaped(name).replace("--", "- -").replace("--", "- -");
            text += &format!("{identifier} = {name}\n");
        }
    }
    text + "-->"
}
