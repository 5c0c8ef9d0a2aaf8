//! Servers and shared clocks spelt out as expressions over the marking.

use std::collections::BTreeMap;

use crate::net::{Expr, Net, Operator, PlaceId, Servers, Transition};

/// The rate that a single server needs to behave like this transition.
pub(super) fn whole_rate(rate: &Expr, servers: Servers, transition: &Transition, net: &Net) -> Expr {
    let busy = match (servers, enabling_degree(transition)) {
        (Servers::Single, _) => None,
        (Servers::PerToken, _) => transition.takes.map(Expr::tokens),
        (Servers::Infinite, degree) => degree,
        (Servers::UpTo(most), None) => Some(f64::from(most).into()),
        (Servers::UpTo(most), Some(degree)) => {
            Some(Expr::binary(Operator::Min, degree, f64::from(most).into()))
        }
    };
    let rate = match busy {
        Some(busy) => Expr::binary(Operator::Multiply, busy, rate.clone()),
        None => rate.clone(),
    };
    share_of(rate, net, transition)
}

/// How many firings at once the input arcs allow, if there are any.
fn enabling_degree(transition: &Transition) -> Option<Expr> {
    let mut degrees = Vec::new();
    for &(place, weight) in &transition.inputs {
        let tokens = Expr::tokens(place);
        degrees.push(match weight {
            1 => tokens,
            _ => Expr::binary(Operator::Divide, tokens, f64::from(weight).into()).floor(),
        });
    }
    (!degrees.is_empty()).then(|| balanced(Operator::Min, degrees))
}

/// A shared clock's rate is divided among its enabled transitions, as in [`Net::share`].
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
    let mut branches: BTreeMap<(Option<u32>, usize), Vec<Expr>> = BTreeMap::new();
    for id in &net.choices[group] {
        let rival = net.transition(*id);
        let alone = if rival.branch.is_some() { 0 } else { id.index() };
        branches.entry((rival.branch, alone)).or_default().push(is_enabled(rival));
    }
    let (mut rate, mut open) = (rate, Vec::new());
    for ((branch, _), members) in branches {
        let enabled = balanced(Operator::Add, members);
        if branch.is_some() && branch == transition.branch {
            rate = Expr::binary(Operator::Divide, rate, enabled.clone());
        }
        open.push(if branch.is_some() { Expr::binary(Operator::Min, 1.0.into(), enabled) } else { enabled });
    }
    Expr::binary(Operator::Divide, rate, balanced(Operator::Add, open))
}

/// Joins terms in a shallow tree. None at all give 1.
fn balanced(operator: Operator, mut terms: Vec<Expr>) -> Expr {
    if terms.len() < 2 {
        return terms.pop().unwrap_or(1.0.into());
    }
    let second_half = terms.split_off(terms.len() / 2);
    Expr::binary(operator, balanced(operator, terms), balanced(operator, second_half))
}
