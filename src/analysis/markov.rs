//! Exact answers for nets whose transitions are all exponential or immediate.
//!
//! The chain is solved for the expected visits to each state, one strongly connected component
//! at a time. A vanishing state is a state like any other, with a stay of zero.

use super::linear::System;
use crate::net::{Net, Stop, Time};
use crate::space::{Chain, Components, STOPPED};
use crate::words::list;
use crate::{Error, Result};

const MOST_STATES: usize = 3_000_000;
/// Finding a state costs time in proportion to the net, so large nets give up sooner.
const MOST_STATES_TIMES_NODES: usize = 200_000_000;

/// The long-run behaviour of a net.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LongRun {
    /// The mean number of tokens, per place.
    pub tokens: Vec<f64>,
    /// Firings per minute, per transition.
    pub throughput: Vec<f64>,
    /// The states of the chain, vanishing ones included.
    pub states: usize,
    /// The largest relative residual of the linear systems solved.
    pub residual: f64,
}

/// The expected time until the stop condition is met.
///
/// If some runs never stop there is none, and the result is [`Failed`](Error::Failed).
pub fn time_to_stop(net: &Net, stop: &Stop) -> Result<Time> {
    stop.check(net)?;
    if stop.is_met(None, &net.initial_marking()) {
        return Ok(Time::ZERO);
    }
    let mut solver = Solver::new(net, stop)?;
    let sorted = solver.components.sorted_nodes();
    let (visits, bottoms) = solver.transient_visits(&sorted)?;
    let is_stop =
        |members: &[u32]| matches!(stop, Stop::Dead) && solver.chain.edges_from(members[0]).is_empty();
    let endless: Vec<u32> =
        bottoms.into_iter().filter(|members| !is_stop(members)).flatten().copied().collect();
    if !endless.is_empty() {
        let probability: f64 = endless.iter().map(|state| visits[*state as usize]).sum();
        return Err(Error::Failed(format!(
            "the mean time is infinite: with probability {probability:.4} the net deadlocks or runs for ever without meeting the stop condition"
        )));
    }
    let transient = (0..visits.len()).filter(|state| !solver.components.is_in_bottom(*state as u32));
    Ok(Time(transient.fold(0.0, |time, state| time + visits[state] * solver.chain.mean_stay[state])))
}

/// The long-run means. Where the net can settle in several ways, each counts by its probability.
pub fn long_run(net: &Net) -> Result<LongRun> {
    let mut solver = Solver::new(net, &Stop::Dead)?;
    let sorted = solver.components.sorted_nodes();
    let (entries, bottoms) = solver.transient_visits(&sorted)?;
    let (mut tokens, mut throughput) = (vec![0.0; net.places.len()], vec![0.0; net.transitions.len()]);
    let mut marking = Vec::new();
    for members in bottoms {
        let probability: f64 = members.iter().map(|state| entries[*state as usize]).sum();
        let visits = solver.visits_per_cycle(members)?;
        let stay = |state: u32| {
            Some(solver.chain.mean_stay[state as usize]).filter(|stay| stay.is_finite()).unwrap_or(1.0)
        };
        let cycle: f64 = members.iter().zip(&visits).map(|(state, visits)| visits * stay(*state)).sum();
        for (&state, visits) in members.iter().zip(visits) {
            let frequency = probability * visits / cycle;
            solver.chain.states.read(state, &mut marking);
            tokens
                .iter_mut()
                .zip(&marking)
                .for_each(|(mean, held)| *mean += frequency * stay(state) * f64::from(*held));
            for edge in solver.chain.edges_from(state) {
                throughput[edge.transition.index()] += frequency * edge.probability;
            }
        }
    }
    Ok(LongRun { tokens, throughput, states: solver.chain.len(), residual: solver.residual })
}

struct Solver<'a> {
    net: &'a Net,
    chain: Chain,
    components: Components,
    residual: f64,
}

impl<'a> Solver<'a> {
    fn new(net: &'a Net, stop: &Stop) -> Result<Self> {
        let nodes = (net.places.len() + net.transitions.len()).max(1);
        let chain = Chain::build(net, stop, MOST_STATES.min(MOST_STATES_TIMES_NODES / nodes))?;
        let components = Components::find(&chain.offsets, |edge| {
            Some(chain.edges[edge].target).filter(|target| *target != STOPPED)
        });
        Ok(Self { net, chain, components, residual: 0.0 })
    }

    /// The expected visits to each transient state, or for a state of a bottom component the
    /// probability of entering the component there; and those components.
    fn transient_visits<'s>(&mut self, sorted: &'s [u32]) -> Result<(Vec<f64>, Vec<&'s [u32]>)> {
        let mut visits = vec![0.0; self.chain.len()];
        visits[0] = 1.0;
        let mut bottoms = Vec::new();
        for members in self.components.groups(sorted).rev().collect::<Vec<_>>() {
            if self.components.is_in_bottom(members[0]) {
                self.check_time_passes(members)?;
                bottoms.push(members);
                continue;
            }
            let inflow: Vec<f64> = members.iter().map(|state| visits[*state as usize]).collect();
            for (&state, count) in members.iter().zip(self.visits_within(members, &inflow)?) {
                visits[state as usize] = count;
                let leaving =
                    self.chain.edges_from(state).iter().filter(|edge| {
                        edge.target != STOPPED && members.binary_search(&edge.target).is_err()
                    });
                leaving.for_each(|edge| visits[edge.target as usize] += count * edge.probability);
            }
        }
        Ok((visits, bottoms))
    }

    /// The expected visits to each of these states, given in rising order, before the chain leaves them.
    fn visits_within(&mut self, members: &[u32], inflow: &[f64]) -> Result<Vec<f64>> {
        let onward =
            |state: u32| self.chain.edges_from(state).iter().filter(move |edge| edge.target != state);
        // Adding up what leaves, in place of subtracting what stays, avoids cancellation.
        let leaving = |state: u32| onward(state).map(|edge| edge.probability).sum::<f64>();
        if let [only] = members {
            return Ok(vec![inflow[0] / leaving(*only)]);
        }
        let entries = members.iter().enumerate().flat_map(|(column, &state)| {
            let inside = onward(state).filter_map(move |edge| {
                Some((members.binary_search(&edge.target).ok()?, column, -edge.probability))
            });
            inside.chain([(column, column, leaving(state))])
        });
        let (visits, residual) = System::new(members.len(), entries).solve(inflow)?;
        self.residual = self.residual.max(residual);
        Ok(visits.into_iter().map(|count| count.max(0.0)).collect())
    }

    /// The visits to the states of a bottom component between two visits to one of them.
    fn visits_per_cycle(&mut self, members: &[u32]) -> Result<Vec<f64>> {
        if members.len() == 1 {
            return Ok(vec![1.0]);
        }
        let anchor = self.busy_state(members);
        let mut others = members.to_vec();
        let edges = self.chain.edges_from(others.remove(anchor));
        let mut inflow = vec![0.0; others.len()];
        for edge in edges {
            if let Ok(index) = others.binary_search(&edge.target) {
                inflow[index] += edge.probability;
            }
        }
        let mut visits = self.visits_within(&others, &inflow)?;
        visits.insert(anchor, 1.0);
        Ok(visits)
    }

    /// The position of a much visited state. Cycles through a rare one would be badly conditioned.
    fn busy_state(&self, members: &[u32]) -> usize {
        const SWEEPS: usize = 60;
        let mut mass = vec![0.0; self.chain.len()];
        let mut passed = vec![0.0; members.len()];
        members.iter().for_each(|state| mass[*state as usize] = 1.0);
        for sweep in 0..SWEEPS {
            for step in 0..members.len() {
                let index = if sweep % 2 == 0 { step } else { members.len() - 1 - step };
                let moving = std::mem::take(&mut mass[members[index] as usize]);
                passed[index] += moving * sweep as f64;
                self.chain
                    .edges_from(members[index])
                    .iter()
                    .for_each(|edge| mass[edge.target as usize] += moving * edge.probability);
            }
        }
        (0..members.len()).max_by(|a, b| passed[*a].total_cmp(&passed[*b])).unwrap_or(0)
    }

    fn check_time_passes(&self, members: &[u32]) -> Result<()> {
        if !members.iter().all(|state| self.chain.is_vanishing(*state)) {
            return Ok(());
        }
        let edges = members.iter().flat_map(|state| self.chain.edges_from(*state));
        let names: std::collections::BTreeSet<&str> =
            edges.map(|edge| self.net.transition(edge.transition).name()).collect();
        Err(Error::Failed(format!(
            "a trap of immediate transitions: {} can fire for ever while no time passes; give one of them a delay",
            list(names, "and")
        )))
    }
}
