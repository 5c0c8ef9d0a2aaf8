//! What a table is whatever its net's constant rates are. It is most of the work, so a sweep finds it once.

use std::cmp::Reverse;
use std::sync::Arc;

use super::jumps::{Jumps, Link};
use super::table::Handle;
use crate::memo::Memo;
use crate::net::{Clock, Expr, Net, Place, Stop, Transition, TransitionId};
use crate::space::{Chain, STOPPED, Store};
use crate::{Error, Result};

/// Finding a state costs time in proportion to the net, so large nets give up sooner.
pub(super) const MOST_STATES_TIMES_NODES: usize = 24_000_000;

/// One way out of a state.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub target: Handle,
    /// Where its firings start among the links, and the first of them.
    pub cascade: u32,
    pub first: TransitionId,
    /// If every constant rate were 1.
    pub probability: f64,
}

pub(super) struct Shape {
    pub start: Handle,
    /// Each state with an exit, and its mean stay if every constant rate were 1.
    pub live_states: Vec<(Handle, f64)>,
    /// Per slot.
    pub exits: Vec<Exit>,
    pub links: Vec<Link>,
    /// With an identity, at any one time.
    pub most_tokens: u32,
    /// Per slot, its state. A dead state has one slot that is never drawn.
    pub owners: Vec<u32>,
    pub states: Store,
}

pub(super) fn does_not_fit(reason: &str) -> Error {
    Error::TooLarge(format!("the net does not fit the table path: {reason}; use the event list"))
}

fn constant_rate(transition: &Transition) -> Option<f64> {
    let Clock::Exponential { rate, .. } = &transition.clock else { return None };
    rate.constant().filter(|rate| rate.is_finite() && *rate > 0.0)
}

/// Per transition, how many times as fast it is as in the shape.
pub(super) fn time_scales(net: &Net) -> Vec<f64> {
    net.transitions.iter().map(|transition| constant_rate(transition).unwrap_or(1.0)).collect()
}

fn at_unit_rates(net: &Net) -> Net {
    let mut unit = net.clone();
    for transition in unit.transitions.iter_mut().filter(|transition| constant_rate(transition).is_some()) {
        if let Clock::Exponential { rate, .. } = &mut transition.clock {
            *rate = Expr::from(1.0);
        }
    }
    unit
}

impl Shape {
    pub fn find(net: &Net, stop: &Stop, most_states: usize) -> Result<Arc<Self>> {
        let is_source = |t: &Transition| {
            t.inputs.is_empty() && t.inhibitors.is_empty() && !t.guarded && !t.changes.is_empty()
        };
        if matches!(stop, Stop::Dead) && net.transitions.iter().any(is_source) {
            return Err(does_not_fit("it is unbounded"));
        }
        let most_states = most_states.min(MOST_STATES_TIMES_NODES / net.nodes().max(1));
        let chain = Chain::build(&at_unit_rates(net), stop, most_states)?;
        let jumps = Jumps::find(net, &chain).map_err(does_not_fit)?;

        // The busiest states lie together, so that they stay in the cache. Their order changes no run.
        let (visits, mut resting) = (jumps.visits(&time_scales(net)), jumps.resting.clone());
        resting.sort_by_key(|state| Reverse(visits[*state as usize]));
        let mut handles = vec![Handle::STOPPED; chain.len()];
        // Slot 0 is kept for the stop.
        let mut owners = vec![0];
        for &state in &resting {
            let degree = jumps.leaving(state).len();
            handles[state as usize] = Handle::new(owners.len(), degree);
            owners.extend(std::iter::repeat_n(state, degree.max(1)));
        }

        let unused = Exit { target: Handle::STOPPED, cascade: 0, first: TransitionId(0), probability: 0.0 };
        let (mut exits, mut live_states) = (vec![unused; owners.len()], Vec::new());
        for state in resting.into_iter().filter(|state| !jumps.leaving(*state).is_empty()) {
            let handle = handles[state as usize];
            live_states.push((handle, chain.mean_stay[state as usize]));
            for (exit, jump) in exits[handle.first_slot()..].iter_mut().zip(jumps.leaving(state)) {
                let target =
                    if jump.target == STOPPED { Handle::STOPPED } else { handles[jump.target as usize] };
                let first = jumps.links[jump.cascade as usize].transition;
                *exit = Exit { target, cascade: jump.cascade, first, probability: jump.probability };
            }
        }
        let Jumps { links, most_tokens, .. } = jumps;
        Ok(Arc::new(Self {
            start: handles[0],
            live_states,
            exits,
            links,
            most_tokens,
            owners,
            states: chain.states,
        }))
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.exits[..]) + size_of_val(&self.live_states[..]) + self.states.bytes()
    }
}

/// All that a shape goes by, apart from the net's guard.
#[derive(PartialEq)]
struct Structure {
    most_states: usize,
    stop: Stop,
    places: Vec<Place>,
    transitions: Vec<Transition>,
    choices: Vec<Vec<TransitionId>>,
}

/// The shapes of nets that have the same guard, or none, and why others have no shape.
pub(crate) struct Shapes(Memo<Structure, Result<Arc<Shape>>>);

impl Default for Shapes {
    fn default() -> Self {
        const MEGABYTE: usize = 1 << 20;
        Self(Memo::within(128 * MEGABYTE, |shape| MEGABYTE + shape.as_deref().map_or(0, Shape::bytes)))
    }
}

impl Shapes {
    pub(super) fn find(&self, net: &Net, stop: &Stop, most_states: usize) -> Result<Arc<Shape>> {
        let Net { places, transitions, choices, .. } = at_unit_rates(net);
        let structure = Structure { most_states, stop: stop.clone(), places, transitions, choices };
        self.0.get(structure, || Shape::find(net, stop, most_states))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::Servers;

    #[test]
    fn a_shape_is_shared_across_rates_but_not_across_tokens_or_servers() {
        let shapes = Shapes::default();
        let shape = |rate: f64, tokens: u32, servers: Servers| {
            let mut net = Net::new("drain");
            let place = net.add_place("place", tokens);
            net.add_transition(Transition::exponential("take", rate, servers).input(place, 1)).unwrap();
            shapes.find(&net, &Stop::Dead, 100).unwrap()
        };
        let first = shape(1.0, 3, Servers::Single);
        let others = [
            shape(0.3, 3, Servers::Single),
            shape(1.0, 4, Servers::Single),
            shape(1.0, 3, Servers::Infinite),
        ];
        assert_eq!(others.map(|other| Arc::ptr_eq(&first, &other)), [true, false, false]);
    }
}
