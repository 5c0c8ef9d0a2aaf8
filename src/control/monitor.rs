//! Monitors: places that enforce linear constraints (Giua and Seatzu 2008, Theorem 1).

use std::collections::BTreeMap;

use crate::fault::refuse;
use crate::net::{Constraint, Net, PlaceId, TransitionId};
use crate::{Error, Result};

/// Per place, the transitions that change it, so that a constraint costs only what it touches.
pub(crate) struct Incidence(Vec<Vec<(TransitionId, i64)>>);

impl Incidence {
    pub fn of(net: &Net) -> Self {
        let mut rows = vec![Vec::new(); net.places.len()];
        for id in net.transitions() {
            for &(place, change) in &net.transition(id).changes {
                rows[place.index()].push((id, change));
            }
        }
        Self(rows)
    }

    /// What each transition adds to the weighted sum, without zeros.
    pub(super) fn growth(&self, constraint: &Constraint) -> BTreeMap<TransitionId, i64> {
        let mut growth = BTreeMap::new();
        for &(place, weight) in constraint.weights() {
            for &(id, change) in &self.0[place.index()] {
                let sum = growth.entry(id).or_insert(0i64);
                *sum = sum.saturating_add(weight.saturating_mul(change));
            }
        }
        growth.retain(|_, sum| *sum != 0);
        growth
    }
}

/// Adds the place that refuses exactly the firings that would break a constraint.
///
/// A term of the firing vector becomes a self-loop. It fails if the initial marking breaks the constraint.
pub fn add_monitor(net: &mut Net, name: &str, constraint: &Constraint) -> Result<PlaceId> {
    add_monitors(net, [(name.to_owned(), name.to_owned(), constraint.clone())])?;
    Ok(PlaceId(net.places.len() as u32 - 1))
}

/// Adds a supervisor's monitors, as M1, M2 and so on.
pub(crate) fn add_numbered_monitors<'a>(
    net: &mut Net,
    constraints: impl IntoIterator<Item = &'a Constraint>,
) -> Result<()> {
    let mut monitors = Vec::new();
    for (number, constraint) in (1..).zip(constraints) {
        let rule = format!("monitor M{number} keeps {}", constraint.inequality(net, usize::MAX));
        monitors.push((format!("M{number}"), rule, constraint.clone()));
    }
    add_monitors(net, monitors)
}

/// Adds a monitor for each name, rule in words and constraint.
pub(crate) fn add_monitors(
    net: &mut Net,
    monitors: impl IntoIterator<Item = (String, String, Constraint)>,
) -> Result<()> {
    let (incidence, initial) = (Incidence::of(net), net.initial_marking());
    for (name, rule, constraint) in monitors {
        constraint.check(initial.len(), net.transitions.len())?;
        let slack = constraint.slack(&initial);
        if slack < 0 {
            refuse!("the initial marking breaks the constraint of \"{name}\"; raise its bound");
        }
        let tokens = |amount: i64| {
            u32::try_from(amount).map_err(|_| {
                Error::Input(format!("the numbers in \"{name}\" are too large; scale them down"))
            })
        };
        let mut arcs: BTreeMap<_, _> =
            incidence.growth(&constraint).into_iter().map(|(id, growth)| (id, (growth, 0))).collect();
        for &(id, needed) in constraint.firing() {
            arcs.entry(id).or_insert((0, 0)).1 += i64::from(needed);
        }
        let place = net.add_place(name.clone(), tokens(slack)?);
        net.places[place.index()].rule = Some(rule);
        for (id, (growth, needed)) in arcs {
            let taken = growth.max(needed);
            net.transitions[id.index()].attach(place, tokens(taken)?, tokens(taken.saturating_sub(growth))?);
        }
    }
    Ok(())
}
