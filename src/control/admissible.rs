//! Monitors that a real controller can be: they stop no sensor and hear of no hidden move.

use super::Incidence;
use crate::net::{Constraint, Control, Net, Transition};
use crate::{Error, Result};

/// Moody's transformation: a constraint that implies the given one and has an admissible monitor.
///
/// Weight spreads back over uncontrollable transitions and on over hidden ones, until only
/// controllable transitions raise the sum and only observable ones lower it.
pub fn make_admissible(net: &Net, constraint: &Constraint) -> Result<Constraint> {
    constraint.check(net.places.len(), net.transitions.len())?;
    Incidence::of(net).make_admissible(net, constraint)
}

/// Checks the monitors of these constraints, and names the first arc that is not admissible.
///
/// A monitor may count tokens at an uncontrollable transition if it can never refuse there: if an
/// admissible constraint in the list already keeps its sum within the bound.
pub fn check_admissible(net: &Net, constraints: &[(&str, &Constraint)]) -> Result<()> {
    for (_, constraint) in constraints {
        constraint.check(net.places.len(), net.transitions.len())?;
    }
    let incidence = Incidence::of(net);
    let mut weighing = vec![Vec::new(); net.places.len()];
    for (_, constraint) in
        constraints.iter().filter(|(_, constraint)| incidence.offence(net, constraint).is_none())
    {
        for (place, _) in constraint.weights() {
            weighing[place.index()].push(*constraint);
        }
    }
    for (name, constraint) in constraints {
        let only_counts = || {
            constraint.weights().first().is_some_and(|(place, _)| {
                weighing[place.index()].iter().any(|other| other.implies(constraint))
            })
        };
        let looped = constraint.firing().iter().map(|(id, _)| (net.transition(*id), 1));
        let changed =
            incidence.growth(constraint).into_iter().map(|(id, growth)| (net.transition(id), growth));
        let mut offences = changed
            .filter(|(transition, growth)| {
                offends(transition, *growth) && (transition.control == Control::Hidden || !only_counts())
            })
            .chain(looped.filter(|(transition, _)| transition.control != Control::Controllable));
        if let Some((transition, growth)) = offences.next() {
            let other = &transition.name;
            let arc = if growth > 0 {
                format!("from \"{name}\" to the uncontrollable \"{other}\"")
            } else {
                format!("from the unobservable \"{other}\" to \"{name}\"")
            };
            return Err(Error::Failed(format!(
                "the arc {arc} is not admissible; apply Moody's transformation to its constraint"
            )));
        }
    }
    Ok(())
}

fn offends(transition: &Transition, growth: i64) -> bool {
    match transition.control {
        Control::Controllable => false,
        Control::Observable => growth > 0,
        Control::Hidden => growth != 0,
    }
}

impl Incidence {
    fn offence<'a>(&self, net: &'a Net, constraint: &Constraint) -> Option<(&'a Transition, i64)> {
        let mut changed =
            self.growth(constraint).into_iter().map(|(id, growth)| (net.transition(id), growth));
        changed.find(|(transition, growth)| offends(transition, *growth))
    }

    pub fn make_admissible(&self, net: &Net, original: &Constraint) -> Result<Constraint> {
        const MOST_STEPS: usize = 5000;
        const HEAVIEST: i64 = 1 << 20;
        let mut constraint = original.clone();
        for _ in 0..MOST_STEPS {
            let Some((transition, growth)) = self.offence(net, &constraint) else { return Ok(constraint) };
            // The emptiest place restricts the initial marking least.
            let opposite =
                transition.changes.iter().filter(|(_, change)| change.signum() == -growth.signum());
            let cure = opposite.min_by_key(|(place, _)| {
                (net.places[place.index()].initial, !net.places[place.index()].tracked)
            });
            let Some(&(place, change)) =
                cure.filter(|(_, change)| growth.abs().max(change.abs()) <= HEAVIEST)
            else {
                break;
            };
            let scale = if growth % change == 0 { 1 } else { change.abs() };
            constraint = constraint.tightened(scale, place, -growth * scale / change);
            if constraint.bound().abs() > i64::from(u32::MAX)
                || constraint.weights().iter().any(|(_, weight)| weight.abs() > HEAVIEST)
            {
                break;
            }
        }
        let culprit = self.offence(net, original).map_or("", |(transition, _)| transition.name());
        Err(Error::Failed(format!(
            "no admissible constraint was found, since nothing controllable holds back \"{culprit}\"; put a controllable transition before it"
        )))
    }
}
