//! The Markov chain of a net whose transitions are all exponential or immediate.

use super::{Store, has_memory_for};
use crate::fault::refuse;
use crate::net::{Net, PlaceId, Stop, Transition, TransitionId};
use crate::words::grouped;
use crate::{Error, Result};

/// The target of an edge that meets the stop condition.
pub(crate) const STOPPED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub target: u32,
    pub transition: TransitionId,
    pub probability: f64,
}

/// A state is a marking followed by the order of the tokens that wait for oldest-first
/// transitions. Vanishing states are kept, with a mean stay of zero. State 0 is the start.
pub(crate) struct Chain {
    pub states: Store,
    /// The edges of state `n` are `offsets[n]..offsets[n + 1]`.
    pub offsets: Vec<u32>,
    pub edges: Vec<Edge>,
    /// Infinite in a dead state.
    pub mean_stay: Vec<f64>,
}

impl Chain {
    pub fn build(net: &Net, stop: &Stop, most_states: usize) -> Result<Self> {
        let is_queue = queue_places(net)?;
        let mut state = net.initial_marking();
        for place in net.places().filter(|place| is_queue[place.index()]) {
            let tokens = state[place.index()] as usize;
            if tokens > most_states {
                return Err(too_large(most_states));
            }
            state.extend(std::iter::repeat_n(queue_entry(place), tokens));
        }
        let mut chain =
            Self { states: Store::new(&state), offsets: vec![0], edges: Vec::new(), mean_stay: Vec::new() };
        let (mut firable, mut changes) = (Vec::new(), Vec::new());
        let mut after = Vec::new();
        while chain.len() < chain.states.len() {
            let bytes = chain.states.bytes() + chain.edges.len() * size_of::<Edge>();
            if chain.states.len() > most_states || !has_memory_for(chain.len(), bytes) {
                return Err(too_large(chain.states.len() - 1));
            }
            let source = chain.len() as u32;
            chain.states.read(source, &mut state);
            let (marking, queue) = state.split_at(net.places.len());
            let queue = &queue[..queue.iter().take_while(|entry| **entry != 0).count()];
            firable_in(net, marking, queue, &mut firable);
            marking.clone_into(&mut after);

            let first_edge = chain.edges.len();
            for &id in &firable {
                let transition = net.transition(id);
                let intensity = transition.intensity(marking)? * net.share(id, &firable);
                if intensity == 0.0 {
                    continue;
                }
                net.fire(id, &mut after)?;
                let is_stopped = stop.is_met(Some(id), &after);
                changes.clear();
                for &(place, _) in &transition.changes {
                    changes.push((
                        place.index(),
                        std::mem::replace(&mut after[place.index()], marking[place.index()]),
                    ));
                }
                reorder(transition, queue, &is_queue, &mut changes);
                let target = if is_stopped { STOPPED } else { chain.states.insert_changed(source, &changes) };
                chain.edges.push(Edge { target, transition: id, probability: intensity });
            }
            let edges = &mut chain.edges[first_edge..];
            let total = edges.iter().fold(0.0, |total, edge| total + edge.probability);
            for edge in edges.iter_mut() {
                edge.probability /= total;
            }
            let is_vanishing = firable.first().is_some_and(|id| net.transition(*id).priority().is_some());
            chain.mean_stay.push(if is_vanishing { 0.0 } else { total.recip() });
            chain.offsets.push(chain.edges.len() as u32);
        }
        Ok(chain)
    }

    pub fn len(&self) -> usize {
        self.mean_stay.len()
    }

    pub fn edges_from(&self, state: u32) -> &[Edge] {
        &self.edges[self.offsets[state as usize] as usize..self.offsets[state as usize + 1] as usize]
    }

    pub fn is_vanishing(&self, state: u32) -> bool {
        self.mean_stay[state as usize] == 0.0
    }
}

fn too_large(states: usize) -> Error {
    Error::TooLarge(format!(
        "the Markov chain has more than {} states; use the simulation, or a smaller case",
        grouped(states)
    ))
}

/// Zero pads the queue, so places count from one.
fn queue_entry(place: PlaceId) -> u32 {
    place.0 + 1
}

/// Which places' tokens need their order remembered. Fails if the net is no Markov chain.
fn queue_places(net: &Net) -> Result<Vec<bool>> {
    if net.guard.as_ref().is_some_and(|guard| guard.has_memory()) {
        refuse!(
            "the search supervisor and the dispatchers remember more than the marking, so there is no Markov chain; use the maximal supervisor and the first-come dispatcher, or the simulation"
        );
    }
    let mut is_queue = vec![false; net.places.len()];
    for place in net.transitions.iter().filter(|t| t.oldest_first).filter_map(|t| t.takes) {
        is_queue[place.index()] = true;
    }
    for transition in &net.transitions {
        if !transition.is_markovian() {
            refuse!(
                "the time of \"{}\" is not exponential, so there is no Markov chain; use exponential times, or the simulation",
                transition.name
            );
        }
        if transition.has_clock_per_token() && transition.takes.is_some_and(|place| is_queue[place.index()]) {
            refuse!(
                "\"{}\" picks tokens out of an oldest-first queue, which the Markov chain cannot follow; use the simulation",
                transition.name
            );
        }
    }
    Ok(is_queue)
}

fn firable_in(net: &Net, marking: &[u32], queue: &[u32], firable: &mut Vec<TransitionId>) {
    net.firable(marking, firable);
    let rank = |id: &TransitionId| {
        let transition = net.transition(*id);
        let place = transition.takes.filter(|_| transition.oldest_first)?;
        queue.iter().position(|entry| *entry == queue_entry(place))
    };
    let best = firable.iter().map(rank).min().flatten();
    firable.retain(|id| rank(id) == best);
}

/// Adds the changes that a firing makes to the queue.
fn reorder(transition: &Transition, queue: &[u32], is_queue: &[bool], changes: &mut Vec<(usize, u32)>) {
    let entry = |place: Option<PlaceId>| place.filter(|place| is_queue[place.index()]).map(queue_entry);
    let mut end = is_queue.len() + queue.len();
    if let Some(gap) =
        entry(transition.takes).and_then(|leaving| queue.iter().position(|entry| *entry == leaving))
    {
        changes.extend((is_queue.len() + gap..).zip(queue[gap + 1..].iter().copied().chain([0])));
        end -= 1;
    }
    changes.extend(entry(transition.gives).map(|joining| (end, joining)));
}
