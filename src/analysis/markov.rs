//! Exact answers for nets whose transitions are all exponential or immediate.
//!
//! The chain is solved for the expected visits to each state, one strongly connected component
//! at a time. A vanishing state is a state like any other, with a stay of zero.

use super::balance::{self, Flows, ROUNDING, Wide};
use super::stuck::Stalling;
use super::survival::Survival;
use super::uniformised::{MOST_WORK, Uniformised};
use crate::net::{Net, Reward, Stop, Time, TransitionId};
use crate::space::{Chain, Components, STOPPED};
use crate::words::list;
use crate::{Error, Result};

const MOST_STATES: usize = 3_000_000;
/// Finding a state costs time in proportion to the net, so large nets give up sooner.
const MOST_STATES_TIMES_NODES: usize = 200_000_000;

/// Half a unit in the sixth digit, whatever the digits are.
const MOST_ERROR: f64 = 5e-7;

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
    /// A bound on the relative error of every mean and throughput.
    pub residual: f64,
    /// The mean rate of each reward that was asked for.
    pub(crate) rewards: Vec<f64>,
    /// The probability of ending in a dead marking.
    pub(crate) dead: f64,
    /// That of ending in a partial deadlock, with a transition that is then lost.
    pub(crate) stalled: Option<(f64, TransitionId)>,
}

/// The expected time until the stop condition is met.
///
/// If some runs never stop there is none, and the result is [`Failed`](Error::Failed).
/// If six digits cannot be vouched for, it is [`TooLarge`](Error::TooLarge).
pub fn time_to_stop(net: &Net, stop: &Stop) -> Result<Time> {
    stop.check(net)?;
    if stop.is_met(None, &net.initial_marking()) {
        return Ok(Time::ZERO);
    }
    Solver::new(net, stop)?.time_to_stop()
}

/// The long-run means. Where the net can settle in several ways, each counts by its probability.
///
/// If six digits cannot be vouched for, the result is [`TooLarge`](Error::TooLarge).
pub fn long_run(net: &Net) -> Result<LongRun> {
    long_run_with(net, &[])
}

pub(crate) fn long_run_with(net: &Net, asked: &[Reward]) -> Result<LongRun> {
    let solver = Solver::new(net, &Stop::Dead)?;
    let sorted = solver.components.sorted_nodes();
    let Absorption { visits: entries, errors, bottoms } = solver.passage(&sorted)?;
    let (mut tokens, mut throughput) = (vec![0.0; net.places.len()], vec![0.0; net.transitions.len()]);
    // A dead state is alone in its component, so any finite stay gives it all the time.
    let stay = |state: u32| match solver.chain.mean_stay[state as usize] {
        f64::INFINITY => Wide::ONE,
        stay => stay.into(),
    };
    let (mut marking, mut error) = (Vec::new(), 0.0f64);
    let (mut rewards, mut dead, mut stalled, stalling) =
        (vec![0.0; asked.len()], 0.0, None, Stalling::new(net));
    for members in bottoms {
        let probability: Wide = members.iter().map(|state| entries[*state as usize]).sum();
        if solver.chain.edges_from(members[0]).is_empty() {
            dead += probability.to_f64();
        } else if let Some(lost) = stalling.lost_in(&solver.chain.states.get(members[0])) {
            stalled.get_or_insert((0.0, lost)).0 += probability.to_f64();
        }
        let visits = balance::solve(&solver.flows_within(members, None)?, None)?;
        let cycle: Wide =
            members.iter().zip(&visits.values).map(|(state, visits)| *visits * stay(*state)).sum();
        for (&state, count) in members.iter().zip(visits.values) {
            error = error.max(errors[state as usize] + 2.0 * visits.error);
            let frequency = probability * count / cycle;
            let share_of_time = (frequency * stay(state)).to_f64();
            solver.chain.states.read(state, &mut marking);
            add_means(&marking, share_of_time, asked, [&mut tokens, &mut rewards]);
            for edge in solver.chain.edges_from(state) {
                throughput[edge.transition.index()] += (frequency * edge.probability.into()).to_f64();
            }
        }
    }
    Ok(LongRun {
        tokens,
        throughput,
        states: solver.chain.len(),
        residual: solver.vouch_for(error)?,
        rewards,
        dead,
        stalled,
    })
}

/// Adds a marking's share to the mean tokens and rewards. A reward need have no value where no time is spent.
fn add_means(marking: &[u32], share: f64, asked: &[Reward], [tokens, rewards]: [&mut [f64]; 2]) {
    if share > 0.0 {
        tokens.iter_mut().zip(marking).for_each(|(mean, held)| *mean += share * f64::from(*held));
        rewards.iter_mut().zip(asked).for_each(|(mean, reward)| *mean += share * reward.rate(marking));
    }
}

/// A net at one time.
pub(crate) struct Snapshot {
    pub stopped: f64,
    /// These count only the runs that have not stopped, as a share of all.
    pub tokens: Vec<f64>,
    pub rewards: Vec<f64>,
}

/// How the chain gets from its start to where it stops or settles.
struct Absorption<'a> {
    /// The expected visits to each transient state, or for a state of a bottom component the
    /// probability of entering the component there.
    visits: Vec<Wide>,
    /// A bound on the relative error of each.
    errors: Vec<f64>,
    bottoms: Vec<&'a [u32]>,
}

/// A net's chain up to a stop condition, of which several things can be asked.
pub(crate) struct Solver<'a> {
    net: &'a Net,
    stops_when_dead: bool,
    chain: Chain,
    components: Components,
    /// The position of each state among the members of its component.
    positions: Vec<u32>,
}

impl<'a> Solver<'a> {
    pub fn new(net: &'a Net, stop: &Stop) -> Result<Self> {
        let nodes = (net.places.len() + net.transitions.len()).max(1);
        let chain = Chain::build(net, stop, MOST_STATES.min(MOST_STATES_TIMES_NODES / nodes))?;
        for state in 0..chain.len() as u32 {
            let has_usable_stay = chain.is_vanishing(state) || chain.mean_stay[state as usize].is_normal();
            let mut edges = chain.edges_from(state).iter();
            if let Some(edge) = edges.find(|edge| !edge.probability.is_normal() || !has_usable_stay) {
                return Err(Error::TooLarge(format!(
                    "the rate of \"{}\" is too extreme beside those that compete with it for six digits to be vouched for; keep rates between 1e-150 and 1e150",
                    net.transition(edge.transition).name()
                )));
            }
        }
        let components = Components::find(&chain.offsets, |edge| {
            Some(chain.edges[edge].target).filter(|target| *target != STOPPED)
        });
        let mut sizes = vec![0; components.is_bottom.len()];
        let mut positions = Vec::with_capacity(chain.len());
        for component in &components.of_node {
            positions.push(sizes[*component as usize]);
            sizes[*component as usize] += 1;
        }
        Ok(Self { net, stops_when_dead: matches!(stop, Stop::Dead), chain, components, positions })
    }

    /// The stop condition must not hold at the start.
    pub fn time_to_stop(&self) -> Result<Time> {
        let sorted = self.components.sorted_nodes();
        let Absorption { visits, errors, bottoms } = self.passage(&sorted)?;
        let is_stop = |members: &[u32]| self.stops_when_dead && self.chain.edges_from(members[0]).is_empty();
        let endless: Vec<u32> =
            bottoms.into_iter().filter(|members| !is_stop(members)).flatten().copied().collect();
        if !endless.is_empty() {
            let probability = endless.iter().map(|state| visits[*state as usize]).sum::<Wide>().to_f64();
            let probability = match probability {
                0.0 => "below 1e-300".to_owned(),
                ..1e-4 => format!("{probability:.1e}"),
                _ => format!("{probability:.4}"),
            };
            return Err(Error::Failed(format!(
                "the mean time is infinite: with probability {probability} the net deadlocks or runs for ever without meeting the stop condition"
            )));
        }
        let (mut time, mut error) = (Wide::ZERO, 0.0f64);
        for state in (0..visits.len()).filter(|state| !self.components.is_in_bottom(*state as u32)) {
            time += visits[state] * self.chain.mean_stay[state].into();
            error = error.max(errors[state]);
        }
        self.vouch_for(error)?;
        match time.to_f64() {
            f64::INFINITY => Err(Error::TooLarge(
                "the mean time is finite, but over 1e308 and so too large to give; choose a likelier stop condition".to_owned(),
            )),
            minutes => Ok(Time(minutes)),
        }
    }

    /// The distribution of that time, whose mean is given if it has one, within so many multiplications.
    pub fn survival(&self, mean: Option<f64>, work: f64) -> Result<Survival> {
        Ok(Survival::new(Uniformised::new(&self.chain, self.net, self.stops_when_dead)?, mean, work))
    }

    /// One for each of these rising times.
    pub fn snapshots(&self, times: &[f64], asked: &[Reward]) -> Result<Vec<Snapshot>> {
        let chain = Uniformised::new(&self.chain, self.net, self.stops_when_dead)?;
        let (mut snapshots, mut marking) = (Vec::new(), Vec::new());
        chain.at_times(times, MOST_WORK, |distribution| {
            let (mut tokens, mut rewards) = (vec![0.0; self.net.places.len()], vec![0.0; asked.len()]);
            for (state, probability) in chain.states.iter().zip(distribution) {
                self.chain.states.read(*state, &mut marking);
                add_means(&marking, *probability, asked, [&mut tokens, &mut rewards]);
            }
            snapshots.push(Snapshot { stopped: distribution[chain.states.len()].min(1.0), tokens, rewards });
        })?;
        Ok(snapshots)
    }

    pub fn states(&self) -> usize {
        self.chain.len()
    }

    /// Adds the rounding of the probabilities and of the final sums, and refuses too large an error.
    fn vouch_for(&self, error: f64) -> Result<f64> {
        let error = error + 8.0 * (self.chain.len() + self.chain.edges.len()) as f64 * ROUNDING;
        if error <= MOST_ERROR { Ok(error) } else { Err(balance::not_vouched_for(self.chain.len())) }
    }

    fn stays_inside(&self, state: u32, target: u32) -> bool {
        target != STOPPED
            && self.components.of_node[target as usize] == self.components.of_node[state as usize]
    }

    fn passage<'s>(&self, sorted: &'s [u32]) -> Result<Absorption<'s>> {
        let (mut visits, mut errors) = (vec![Wide::ZERO; self.chain.len()], vec![0.0f64; self.chain.len()]);
        visits[0] = Wide::ONE;
        let mut bottoms = Vec::new();
        for members in self.components.groups(sorted).rev() {
            if self.components.is_in_bottom(members[0]) {
                self.check_time_passes(members)?;
                bottoms.push(members);
                continue;
            }
            let mut error = self.turn_entries_into_visits(members, &mut visits)?;
            error += members.iter().map(|state| errors[*state as usize]).fold(0.0, f64::max);
            for &state in members {
                errors[state as usize] = error;
                for edge in self.chain.edges_from(state) {
                    if edge.target != STOPPED && !self.stays_inside(state, edge.target) {
                        let (target, entering) =
                            (edge.target as usize, visits[state as usize] * edge.probability.into());
                        visits[target] += entering;
                        errors[target] = errors[target].max(error);
                    }
                }
            }
        }
        Ok(Absorption { visits, errors, bottoms })
    }

    /// For the states of one transient component. Returns the relative error that this adds.
    fn turn_entries_into_visits(&self, members: &[u32], counts: &mut [Wide]) -> Result<f64> {
        if let [only] = *members {
            // Adding up what leaves, in place of subtracting what stays, avoids cancellation.
            let onward = self.chain.edges_from(only).iter().filter(|edge| edge.target != only);
            let leaving: f64 = onward.map(|edge| edge.probability).sum();
            counts[only as usize] = counts[only as usize] / leaving.into();
            return Ok(0.0);
        }
        let outside = members.len();
        let solved = balance::solve(&self.flows_within(members, Some(counts))?, Some(outside))?;
        for (state, value) in members.iter().zip(&solved.values) {
            counts[*state as usize] = *value / solved.values[outside];
        }
        Ok(2.0 * solved.error)
    }

    /// The moves within a component. Given the `entries` to a transient one, a last state stands
    /// for all outside it: that takes what leaves, and sends it back in as it first came.
    fn flows_within(&self, members: &[u32], entries: Option<&[Wide]>) -> Result<Flows> {
        /// Smaller components need less memory than building the chain has asked for.
        const MANY_STATES: usize = 10_000;
        let edges: usize = members.iter().map(|state| self.chain.edges_from(*state).len()).sum();
        if members.len() > MANY_STATES {
            balance::check_memory(members.len(), edges)?;
        }
        let outside = members.len() as u32;
        let mut flows = Flows::with_capacity(edges + members.len());
        let mut moves = Vec::new();
        for &state in members {
            for edge in self.chain.edges_from(state) {
                let is_inside = self.stays_inside(state, edge.target);
                let target = if is_inside { self.positions[edge.target as usize] } else { outside };
                moves.push((target, edge.probability.into()));
            }
            flows.add_state(&mut moves);
        }
        if let Some(entries) = entries {
            moves.extend((0..).zip(members.iter().map(|state| entries[*state as usize])));
            flows.add_state(&mut moves);
        }
        Ok(flows)
    }

    fn check_time_passes(&self, members: &[u32]) -> Result<()> {
        if !members.iter().all(|state| self.chain.is_vanishing(*state)) {
            return Ok(());
        }
        Err(trap(self.net, &self.chain, members))
    }
}

/// For vanishing states from which no time ever passes.
pub(super) fn trap(net: &Net, chain: &Chain, states: &[u32]) -> Error {
    let edges = states.iter().flat_map(|state| chain.edges_from(*state));
    let names: std::collections::BTreeSet<&str> =
        edges.map(|edge| net.transition(edge.transition).name()).collect();
    Error::Failed(format!(
        "a trap of immediate transitions: {} can fire for ever while no time passes; give one of them a delay",
        list(names, "and")
    ))
}
