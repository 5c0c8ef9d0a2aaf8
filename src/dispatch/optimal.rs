//! The decision process of a net whose controllable moves can be switched off in each marking.
//!
//! The reward is one for each train that leaves, less a price for each minute of a train inside.

use std::sync::Arc;

use crate::fault::{Fault, Result};
use crate::message::message;
use crate::net::{Control, Guard, Net, Stop, TransitionId};
use crate::settings;
use crate::space::{Chain, Store};
use crate::words::grouped;

const MOST_STATES: usize = 250_000;
/// Finding a state costs time in proportion to the net.
const MOST_STATES_TIMES_NODES: usize = 20_000_000;
const MOST_UPDATES: usize = 2_000_000_000;
/// The best rate of reward is known to this share of the fastest rate of leaving: at a price of 0,
/// and at the many others of a frontier.
const TOLERANCES: [f64; 2] = [1e-10, 1e-8];

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub target: u32,
    pub transition: TransitionId,
    pub rate: f64,
    reward: f64,
    is_forced: bool,
    /// Whether it is another way on for the same train as the one before, with which it shares a clock.
    is_alternative: bool,
}

pub(crate) struct Process {
    pub(super) states: Store,
    offsets: Vec<u32>,
    pub(super) choices: Vec<Choice>,
    /// Per state, the trains inside.
    pub(super) inside: Vec<f64>,
}

/// Which moves are on in each marking.
#[derive(Clone)]
pub(crate) struct Policy {
    pub process: Arc<Process>,
    /// Per choice of the process.
    pub(super) is_on: Vec<bool>,
    values: Vec<f64>,
}

pub(crate) fn too_large() -> Fault {
    Fault::TooLarge(message!(
        "the optimal dispatcher has to list the railway's states, and there are too many (up to {} on a small line); lower the limit, or use {} with {}",
        grouped(MOST_STATES),
        settings::DISPATCH.with("give-way"),
        settings::TIMING.with("run-then-wait")
    ))
}

impl Process {
    /// `is_inside` tells the places of trains that count, and `leaves` the moves that are rewarded.
    pub fn new(net: &Net, is_inside: &[bool], leaves: impl Fn(TransitionId) -> bool) -> Result<Self> {
        let most = MOST_STATES.min(MOST_STATES_TIMES_NODES / (net.places.len() + net.transitions.len()));
        let chain = Chain::build(net, &Stop::Dead, most).map_err(|error| {
            if matches!(error, crate::Error::TooLarge(_)) { too_large() } else { error.into() }
        })?;
        let (mut choices, mut inside, mut marking) = (Vec::<Choice>::new(), Vec::new(), Vec::new());
        for state in 0..chain.len() as u32 {
            chain.states.read(state, &mut marking);
            inside.push(
                marking
                    .iter()
                    .zip(is_inside)
                    .filter(|(_, counts)| **counts)
                    .map(|(trains, _)| f64::from(*trains))
                    .sum(),
            );
            let mut edges = chain.edges_from(state).to_vec();
            edges.sort_by_key(|edge| edge.transition.index());
            let mut last_clock = None;
            for edge in edges {
                let transition = net.transition(edge.transition);
                choices.push(Choice {
                    target: edge.target,
                    transition: edge.transition,
                    rate: transition.intensity(&marking)?,
                    reward: f64::from(leaves(edge.transition)),
                    is_forced: leaves(edge.transition) || transition.control != Control::Controllable,
                    is_alternative: transition.choice.is_some() && transition.choice == last_clock,
                });
                last_clock = transition.choice;
            }
        }
        Ok(Self { states: chain.states, offsets: chain.offsets, choices, inside })
    }

    pub(super) fn range(&self, state: usize) -> std::ops::Range<usize> {
        self.offsets[state] as usize..self.offsets[state + 1] as usize
    }

    /// The best rate at which value can be gained in a state, and the rate of all its clocks.
    #[inline]
    fn best_drift(&self, state: usize, values: &[f64], price: f64) -> (f64, f64) {
        let (mut drift, mut total, mut best) = (-price * self.inside[state], 0.0, 0f64);
        for choice in &self.choices[self.range(state)] {
            let gain = choice.rate * (choice.reward + values[choice.target as usize] - values[state]);
            if choice.is_alternative {
                best = best.max(gain);
            } else {
                (drift, total) = (drift + best, total + choice.rate);
                best = if choice.is_forced { gain } else { gain.max(0.0) };
            }
        }
        (drift + best, total)
    }

    /// Relative value iteration, in place and with each state at its own pace. Whatever the values,
    /// the best rate of reward lies between the least and the greatest drift, which proves the result.
    pub fn solve(self: &Arc<Self>, price: f64, near: Option<&Policy>) -> Result<Policy> {
        const DAMPING: f64 = 0.95;
        let states = self.inside.len();
        let mut values = near.map_or_else(|| vec![0.0; states], |near| near.values.clone());
        let fastest = self.choices.iter().map(|choice| choice.rate * choice.reward).fold(0.0, f64::max);
        let tolerance = fastest * TOLERANCES[usize::from(price > 0.0)];
        let mut rate = self.best_drift(0, &values, price).0;
        // A sweep carries a change over many moves, so the rate follows gently, and more so if it overshoots.
        let mut trend = Trend::default();
        let (mut gain, mut earlier_span) = (0.1, f64::INFINITY);
        for sweep in 1..MOST_UPDATES / self.choices.len().max(1000) {
            let (mut least, mut most, mut sum, mut weight) = (f64::INFINITY, f64::NEG_INFINITY, 0.0, 0.0);
            for state in (0..states).rev() {
                let (drift, total) = self.best_drift(state, &values, price);
                values[state] += DAMPING * (drift - rate) / total;
                (least, most) = (least.min(drift), most.max(drift));
                (sum, weight) = (sum + drift / total, weight + 1.0 / total);
            }
            if most - least < tolerance && (rate - most).abs() < 2.0 * tolerance {
                return Ok(self.policy(values));
            }
            rate += gain * (sum / weight - rate);
            if sweep % 25 == 0 {
                trend.follow(&mut values);
            }
            if sweep % 200 == 0 {
                gain *= if most - least > 0.9 * earlier_span { 0.5 } else { 1.0 };
                (gain, earlier_span) = (gain.max(1e-3), most - least);
            }
        }
        Err(Fault::TooLarge(message!(
            "the optimal dispatcher's values did not settle; lower the limit, or use {} with {}",
            settings::DISPATCH.with("give-way"),
            settings::TIMING.with("run-then-wait")
        )))
    }

    /// A move is on if it loses no value, and is its train's best.
    fn policy(self: &Arc<Self>, values: Vec<f64>) -> Policy {
        const TIE: f64 = 1e-7;
        let mut is_on = Vec::with_capacity(self.choices.len());
        for state in 0..self.inside.len() {
            for ways in self.choices[self.range(state)].chunk_by(|_, next| next.is_alternative) {
                let value = |choice: &Choice| values[choice.target as usize];
                let best = (0..ways.len()).rev().max_by(|a, b| value(&ways[*a]).total_cmp(&value(&ways[*b])));
                for (index, choice) in ways.iter().enumerate() {
                    is_on
                        .push(choice.is_forced || Some(index) == best && value(choice) > values[state] - TIE);
                }
            }
        }
        Policy { process: self.clone(), is_on, values }
    }
}

/// Values that creep towards their limit in one direction, each step a fixed share of the last.
#[derive(Default)]
struct Trend {
    values: Vec<f64>,
    step: Vec<f64>,
}

impl Trend {
    /// Jumps to that limit, once two steps show it.
    fn follow(&mut self, values: &mut [f64]) {
        let origin = values[0];
        for value in values.iter_mut() {
            *value -= origin;
        }
        let step: Vec<f64> = values.iter().zip(&self.values).map(|(now, before)| now - before).collect();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (along, before) = (dot(&step, &self.step), dot(&self.step, &self.step));
        let ratio = along / before;
        if along > 0.9995 * (before * dot(&step, &step)).sqrt() && ratio < 0.995 {
            for (value, step) in values.iter_mut().zip(&step) {
                *value += step * ratio / (1.0 - ratio);
            }
            *self = Self::default();
        } else {
            *self = Self { values: values.to_vec(), step };
        }
    }
}

impl Policy {
    /// It takes the supervisor's place, since it chooses among the moves that the supervisor allowed.
    pub fn govern(&self, net: &mut Net) {
        for transition in &mut net.transitions {
            transition.guarded = transition.control == Control::Controllable;
        }
        net.set_guard(self.clone());
    }
}

impl Guard for Policy {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let Some(state) = self.process.states.find(marking) else { return false };
        let mut choices = self.process.range(state as usize);
        choices.any(|choice| self.is_on[choice] && self.process.choices[choice].transition == transition)
    }
}
