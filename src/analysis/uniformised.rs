//! A Markov chain in steps of one mean length, with no vanishing states. It gives the chain's state at a time.
//!
//! The number of steps by then is a Poisson variable. Every term of the sum over it is positive, so a tiny
//! probability has as many right digits as a large one.

use std::collections::BTreeMap;

use crate::net::Net;
use crate::space::{Chain, STOPPED};
use crate::words::grouped;
use crate::{Error, Result};

/// The rounding of more steps could reach the sixth digit.
const MOST_STEPS: usize = 10_000_000;
/// In multiplications, of which a thread does about a thousand million a second.
pub(crate) const MOST_WORK: f64 = 2e10;
/// A smaller probability is dropped, since arithmetic on it is slow and loses digits.
const NEGLIGIBLE: f64 = 1e-300;
/// What has been dropped stays below the sixth digit of this.
pub(crate) const SMALLEST_PROBABILITY: f64 = 1e-280;

/// Where a state leads, with the probability of each target.
type Exits = BTreeMap<u32, f64>;

/// Per vanishing state, the probability of each tangible state, or of the stop, that it leads to in no time.
fn through_vanishing(chain: &Chain, net: &Net) -> Result<Vec<Vec<(u32, f64)>>> {
    const MOST_TERMS: usize = 200_000_000;
    let is_vanishing = |state: u32| state != STOPPED && chain.is_vanishing(state);
    let (mut rows, mut terms) = (vec![Vec::<(u32, f64)>::new(); chain.len()], 0);
    let mut count = |more: usize| {
        terms += more;
        let text =
            "the immediate transitions are too tangled to be worked out at a given time; use the simulation";
        if terms > MOST_TERMS { Err(Error::TooLarge(text.to_owned())) } else { Ok(()) }
    };
    // From the last state to the first, each row is rid of itself and of all later vanishing states.
    for state in (0..chain.len() as u32).rev().filter(|state| is_vanishing(*state)) {
        let (mut later, mut kept) = (Exits::new(), Exits::new());
        let mut add = |later: &mut Exits, target: u32, probability: f64| {
            let exits = if target > state && is_vanishing(target) { later } else { &mut kept };
            *exits.entry(target).or_default() += probability;
        };
        chain.edges_from(state).iter().for_each(|edge| add(&mut later, edge.target, edge.probability));
        while let Some((via, reached)) = later.pop_last() {
            count(rows[via as usize].len())?;
            rows[via as usize].iter().for_each(|(target, onward)| add(&mut later, *target, reached * onward));
        }
        kept.remove(&state);
        // Adding up what leaves, in place of subtracting what stays, avoids cancellation.
        let leaving: f64 = kept.values().sum();
        if leaving == 0.0 {
            return Err(super::markov::trap(net, chain, &[state]));
        }
        rows[state as usize] =
            kept.into_iter().map(|(target, probability)| (target, probability / leaving)).collect();
    }
    for state in (0..chain.len()).filter(|state| is_vanishing(*state as u32)) {
        let exits = resolved(&rows, rows[state].iter().copied());
        count(exits.len())?;
        rows[state] = exits.into_iter().collect();
    }
    Ok(rows)
}

/// The same exits, with each vanishing target replaced by its row.
fn resolved(rows: &[Vec<(u32, f64)>], exits: impl Iterator<Item = (u32, f64)>) -> Exits {
    let mut resolved = Exits::new();
    for (target, probability) in exits {
        let own = [(target, 1.0)];
        let onward = rows.get(target as usize).filter(|row| !row.is_empty()).map_or(&own[..], Vec::as_slice);
        onward.iter().for_each(|(end, share)| *resolved.entry(*end).or_default() += probability * share);
    }
    resolved
}

/// The probabilities of a Poisson variable, without those that are negligible.
pub(super) struct Poisson {
    pub first: usize,
    pub weights: Vec<f64>,
}

impl Poisson {
    /// A count below this is negligible.
    pub fn least(mean: f64) -> f64 {
        mean - 38.0 * mean.sqrt()
    }

    /// The counts above the mean end where they are under `cut` times as likely as the likeliest.
    pub fn new(mean: f64, cut: f64) -> Self {
        let (mut first, mut weights, mut weight) = (mean as usize, Vec::new(), 1.0);
        while first > 0 && weight > NEGLIGIBLE {
            weight *= first as f64 / mean;
            weights.push(weight);
            first -= 1;
        }
        weights.reverse();
        weight = 1.0;
        while weight > cut {
            weights.push(weight);
            weight *= mean / (first + weights.len()) as f64;
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { first, weights }
    }

    pub fn end(&self) -> usize {
        self.first + self.weights.len()
    }
}

/// A distribution has an entry for each tangible state, and a last one for having stopped.
pub(super) struct Uniformised {
    /// Their numbers in the chain.
    pub states: Vec<u32>,
    pub start: Vec<f64>,
    /// Steps per unit of time.
    pub rate: f64,
    /// Per state, where its moves end, and the probability of staying for a step.
    rows: Vec<(u32, f64)>,
    moves: Vec<(u32, f64)>,
    /// The name of the likeliest transition of the state that is left soonest.
    fastest: String,
}

impl Uniformised {
    pub fn new(chain: &Chain, net: &Net, stops_when_dead: bool) -> Result<Self> {
        /// So that no probability of staying is a difference of nearly equal numbers.
        const MARGIN: f64 = 1.02;
        let vanishing = through_vanishing(chain, net)?;
        let is_kept = |state: &u32| {
            !(chain.is_vanishing(*state) || stops_when_dead && chain.edges_from(*state).is_empty())
        };
        let states: Vec<u32> = (0..chain.len() as u32).filter(is_kept).collect();
        let position = |state: u32| states.binary_search(&state).unwrap_or(states.len()) as u32;
        let mut start = vec![0.0; states.len() + 1];
        for (state, probability) in resolved(&vanishing, [(0, 1.0)].into_iter()) {
            start[position(state) as usize] += probability;
        }
        let (mut rows, mut moves, mut highest, mut fastest) = (Vec::new(), Vec::new(), 0.0, "");
        for &state in &states {
            let (edges, stay) = (chain.edges_from(state), chain.mean_stay[state as usize]);
            let mut exits =
                resolved(&vanishing, edges.iter().map(|edge| (edge.target, edge.probability / stay)));
            exits.remove(&state);
            let leaving: f64 = exits.values().sum();
            if leaving > highest {
                let likeliest = edges.iter().max_by(|a, b| a.probability.total_cmp(&b.probability));
                (highest, fastest) =
                    (leaving, likeliest.map_or("", |edge| net.transition(edge.transition).name()));
            }
            moves.extend(exits.into_iter().map(|(target, rate)| (position(target), rate)));
            rows.push((moves.len() as u32, leaving));
        }
        let rate = (MARGIN * highest).max(f64::MIN_POSITIVE);
        moves.iter_mut().for_each(|(_, value)| *value /= rate);
        rows.iter_mut().for_each(|(_, value)| *value = 1.0 - *value / rate);
        rows.push((moves.len() as u32, 1.0));
        Ok(Self { states, start, rate, rows, moves, fastest: fastest.to_owned() })
    }

    /// The steps that fit into so many multiplications.
    pub fn most_steps(&self, work: f64) -> usize {
        MOST_STEPS.min((work / (self.moves.len() + self.rows.len()) as f64) as usize)
    }

    pub fn too_stiff(&self, time: f64, work: f64) -> Error {
        Error::TooLarge(format!(
            "the time is too long for this chain, in which \"{}\" is so fast that it takes {:.1e} steps over {} states, and up to {} are done; make the fastest steps take no time, or use the simulation",
            self.fastest,
            self.rate * time,
            grouped(self.states.len()),
            grouped(self.most_steps(work))
        ))
    }

    /// Whether nothing can happen in this state.
    pub fn is_final(&self, position: usize) -> bool {
        self.rows[position].0 == position.checked_sub(1).map_or(0, |before| self.rows[before].0)
    }

    /// `spare` is memory to work in.
    pub fn step(&self, distribution: &mut Vec<f64>, spare: &mut Vec<f64>) {
        spare.clear();
        spare.resize(distribution.len(), 0.0);
        let mut first = 0;
        for (state, (&probability, &(end, stays))) in distribution.iter().zip(&self.rows).enumerate() {
            if probability > NEGLIGIBLE {
                spare[state] += probability * stays;
                for &(target, share) in &self.moves[first..end as usize] {
                    spare[target as usize] += probability * share;
                }
            }
            first = end as usize;
        }
        std::mem::swap(distribution, spare);
    }

    /// Hands over the distribution at each of these rising times.
    pub fn at_times(&self, times: &[f64], work: f64, mut take: impl FnMut(&[f64])) -> Result<()> {
        let last = times.last().copied().unwrap_or(0.0);
        // Each stretch between two times needs steps beyond its mean number.
        let steps = self.rate * last;
        if steps + 38.0 * (steps * times.len() as f64).sqrt() > self.most_steps(work) as f64 {
            return Err(self.too_stiff(last, work));
        }
        let (mut distribution, mut spare, mut now) = (self.start.clone(), Vec::new(), 0.0);
        for &time in times {
            let poisson = Poisson::new(self.rate * (time - std::mem::replace(&mut now, time)), NEGLIGIBLE);
            let mut sum = vec![0.0; distribution.len()];
            (0..poisson.first).for_each(|_| self.step(&mut distribution, &mut spare));
            for weight in poisson.weights {
                sum.iter_mut().zip(&distribution).for_each(|(sum, probability)| *sum += weight * probability);
                self.step(&mut distribution, &mut spare);
            }
            distribution = sum;
            take(&distribution);
        }
        Ok(())
    }
}
