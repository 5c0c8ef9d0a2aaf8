//! Writes GreatSPN's PNPRO, with every server count stated.

use std::collections::{BTreeSet, HashSet};

use super::{Grid, Written};
use crate::net::{Clock, Expr, Net, Operator, PlaceId, Servers, Transition};
use crate::{Error, Result};

/// GreatSPN's names are identifiers, and no two nodes share one.
#[derive(Default)]
struct Identifiers {
    taken: HashSet<String>,
    has_renamed: bool,
}

impl Identifiers {
    fn of(&mut self, name: &str) -> String {
        let words = name
            .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
            .filter(|word| !word.is_empty());
        let mut plain = words.collect::<Vec<_>>().join("_");
        if !plain.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            plain.insert(0, 'n');
        }
        while !self.taken.insert(plain.clone()) {
            plain = format!("{plain}_{}", self.taken.len());
        }
        self.has_renamed |= plain != name;
        plain
    }
}

pub(crate) fn write_pnpro(net: &Net, grid: &Grid) -> Result<Written> {
    let title = Identifiers::default().of(&net.name);
    let mut identifiers = Identifiers::default();
    let places: Vec<String> = net.places.iter().map(|place| identifiers.of(&place.name)).collect();
    let transitions: Vec<String> =
        net.transitions.iter().map(|transition| identifiers.of(&transition.name)).collect();
    let position = |(column, row): (u32, u32)| format!(r#"x="{}.0" y="{}.0""#, 3 + 7 * column, 3 + 5 * row);
    let text =
        |expression: &Expr| crate::words::escaped(&expression.text(&|place| places[place.index()].clone()));
    let priorities: BTreeSet<u32> = net.transitions.iter().filter_map(Transition::priority).collect();

    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!("<project name=\"{title}\" version=\"121\">\n<gspn name=\"{title}\">\n<nodes>"),
    ];
    for ((place, name), spot) in net.places.iter().zip(&places).zip(&grid.places) {
        lines.push(format!(r#"<place name="{name}" marking="{}" {}/>"#, place.initial, position(spot.cell)));
    }
    for ((transition, name), cell) in net.transitions.iter().zip(&transitions).zip(&grid.transitions) {
        let timing = match &transition.clock {
            _ if transition.oldest_first => {
                return Err(cannot_hold(
                    "oldest-first dispatch, since its tokens have no age",
                    "use --timing race",
                ));
            }
            Clock::Immediate { priority, weight } => format!(
                r#"type="IMM" priority="{}" weight="{}""#,
                priorities.range(..=priority).count(),
                text(weight)
            ),
            Clock::Exponential { rate, servers } => {
                let (rate, servers) = match (servers, transition.takes) {
                    (Servers::PerToken, Some(place)) => {
                        (Expr::binary(Operator::Multiply, Expr::tokens(place), rate.clone()), "1".to_owned())
                    }
                    (Servers::Infinite, _) => (rate.clone(), "Infinite".to_owned()),
                    (Servers::UpTo(most), _) => (rate.clone(), most.to_string()),
                    _ => (rate.clone(), "1".to_owned()),
                };
                format!(
                    r#"type="EXP" delay="{}" nservers="{servers}""#,
                    text(&share_of(rate, net, transition))
                )
            }
            _ => {
                return Err(cannot_hold(
                    &format!("the distribution of \"{}\", which is not exponential", transition.name),
                    "use exponential times and an endless or Poisson demand",
                ));
            }
        };
        lines.push(format!(r#"<transition name="{name}" {timing} {}/>"#, position(*cell)));
    }
    lines.push("</nodes>\n<edges>".to_owned());
    for arc in net.arcs() {
        let (tail, head) = arc.ends(&places[arc.place.index()], &transitions[arc.transition.index()]);
        let kind = if arc.inhibits {
            "INHIBITOR"
        } else if arc.is_output {
            "OUTPUT"
        } else {
            "INPUT"
        };
        lines.push(format!(r#"<arc head="{head}" tail="{tail}" kind="{kind}" mult="{}"/>"#, arc.weight));
    }
    lines.push("</edges>\n</gspn>\n</project>\n".to_owned());
    let renamed = identifiers.has_renamed.then(|| {
        "GreatSPN's names hold only ASCII letters, digits and _, so other signs became _".to_owned()
    });
    Ok(Written { text: lines.join("\n"), notices: renamed.into_iter().collect() })
}

fn cannot_hold(what: &str, remedy: &str) -> Error {
    Error::Failed(format!("PNPRO cannot hold {what}, so nothing was written; {remedy}, or export to .pnml"))
}

/// A shared clock's rate is divided by the number of its transitions that are enabled.
fn share_of(rate: Expr, net: &Net, transition: &Transition) -> Expr {
    let Some(group) = transition.choice else { return rate };
    // 1 if the first is at least the second, and else 0, for whole numbers.
    let at_least = |first: Expr, second: Expr| {
        let excess = Expr::binary(Operator::Subtract, Expr::binary(Operator::Add, first, 1.0.into()), second);
        Expr::binary(Operator::Min, 1.0.into(), Expr::binary(Operator::Max, 0.0.into(), excess))
    };
    let has = |&(place, weight): &(PlaceId, u32)| match weight {
        1 => Expr::binary(Operator::Min, 1.0.into(), Expr::tokens(place)),
        _ => at_least(Expr::tokens(place), f64::from(weight).into()),
    };
    let lacks =
        |&(place, threshold): &(PlaceId, u32)| at_least(f64::from(threshold - 1).into(), Expr::tokens(place));
    let is_enabled = |rival: &Transition| {
        let inputs = rival.inputs.iter().filter(|arc| !transition.inputs.contains(arc)).map(has);
        let inhibitors =
            rival.inhibitors.iter().filter(|arc| !transition.inhibitors.contains(arc)).map(lacks);
        balanced(Operator::Multiply, inputs.chain(inhibitors).collect())
    };
    let enabled = net.choices[group].iter().map(|rival| is_enabled(net.transition(*rival))).collect();
    Expr::binary(Operator::Divide, rate, balanced(Operator::Add, enabled))
}

/// Joins terms in a shallow tree. None at all give 1.
fn balanced(operator: Operator, mut terms: Vec<Expr>) -> Expr {
    if terms.len() < 2 {
        return terms.pop().unwrap_or(1.0.into());
    }
    let second_half = terms.split_off(terms.len() / 2);
    Expr::binary(operator, balanced(operator, terms), balanced(operator, second_half))
}
