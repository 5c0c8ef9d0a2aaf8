//! Aggregation onto a few regeneration states.
//!
//! Iteration is slow and inaccurate where the chain lingers. With a regeneration state in each such place, every
//! excursion soon ends at one. The chain seen only at the regeneration states is then small enough to eliminate.

use super::elimination::Elimination;
use super::linear::Budget;
use super::{Balance, Flows, ROUNDING, Wide, excursion};
use crate::space::Components;

/// The error to aim for, which leaves room for many components in a row.
const GOAL: f64 = 2e-9;

pub(super) fn solve(flows: &Flows, chosen: &[usize], budget: &mut Budget) -> Option<Balance> {
    let mut regenerates = vec![false; flows.len()];
    for origin in chosen {
        regenerates[*origin] = true;
    }
    let shares = match chosen {
        [_] => Balance { values: vec![Wide::ONE], error: 0.0 },
        _ => shares_of(flows, chosen, &regenerates, budget)?,
    };
    let inflow = sent_by(flows, chosen.iter().copied().zip(shares.values.iter().copied()));
    let mut balance = excursion::visits(flows, &regenerates, &inflow, GOAL, budget)?;
    for (origin, share) in chosen.iter().zip(shares.values) {
        balance.values[*origin] = share;
    }
    balance.error += shares.error + (chosen.len() + 1) as f64 * ROUNDING;
    Some(balance)
}

/// What flows into each state when these have the given values.
fn sent_by(flows: &Flows, values: impl IntoIterator<Item = (usize, Wide)>) -> Vec<Wide> {
    let mut inflow = vec![Wide::ZERO; flows.len()];
    for (state, value) in values {
        for &(target, weight) in flows.moves_from(state) {
            inflow[target as usize] += value * weight;
        }
    }
    inflow
}

/// The balance of the chain as seen at the regeneration states alone.
fn shares_of(flows: &Flows, chosen: &[usize], regenerates: &[bool], budget: &mut Budget) -> Option<Balance> {
    let mut between = Flows::with_capacity(chosen.len());
    let mut error = 0.0;
    for &origin in chosen {
        let inflow = sent_by(flows, [(origin, Wide::ONE)]);
        let mut visits = excursion::visits(flows, regenerates, &inflow, GOAL / chosen.len() as f64, budget)?;
        visits.values[origin] = Wide::ONE;
        let arriving = sent_by(flows, visits.values.into_iter().enumerate());
        between.add_state(&mut (0..).zip(chosen.iter().map(|other| arriving[*other])).collect());
        // An error in one state's moves shifts no value by more than twice as much.
        error += 2.0 * (visits.error + flows.len() as f64 * ROUNDING);
    }
    let shares = Elimination::in_given_order(&between).solve(&between);
    Some(Balance { values: shares.values, error: error + shares.error })
}

/// Roughly how often each state is visited, beside those near it.
pub(super) fn busyness(flows: &Flows, sweeps: usize) -> Vec<f64> {
    let states = flows.len();
    let (mut offsets, mut jumps) = (vec![0], Vec::with_capacity(flows.move_count()));
    for state in 0..states {
        jumps.extend(flows.jumps_from(state));
        offsets.push(jumps.len());
    }
    let (mut mass, mut passed) = (vec![1.0; states], vec![0.0; states]);
    for sweep in 0..sweeps {
        for step in 0..states {
            let state = if sweep % 2 == 0 { step } else { states - 1 - step };
            let moving = std::mem::take(&mut mass[state]);
            passed[state] += moving * sweep as f64;
            for &(target, probability) in &jumps[offsets[state]..offsets[state + 1]] {
                mass[target as usize] += moving * probability;
            }
        }
    }
    passed
}

pub(super) fn busiest(states: impl Iterator<Item = usize>, busyness: &[f64]) -> Option<usize> {
    states.max_by(|a, b| busyness[*a].total_cmp(&busyness[*b]))
}

/// The busiest state of each group that only moves with a probability below `unlikely` lead out of.
pub(super) fn in_closed_groups(flows: &Flows, busyness: &[f64], unlikely: f64) -> Vec<usize> {
    // Node 0 leads to every state, since the search starts there.
    let mut targets: Vec<u32> = (1..=flows.len() as u32).collect();
    let mut offsets = vec![0, targets.len() as u32];
    for state in 0..flows.len() {
        let likely = flows.jumps_from(state).filter(|(_, probability)| *probability >= unlikely);
        targets.extend(likely.map(|(target, _)| target + 1));
        offsets.push(targets.len() as u32);
    }
    let components = Components::find(&offsets, |edge| Some(targets[edge]));
    let sorted = components.sorted_nodes();
    let closed = components.groups(&sorted).filter(|nodes| components.is_in_bottom(nodes[0]));
    closed.filter_map(|nodes| busiest(nodes.iter().map(|node| *node as usize - 1), busyness)).collect()
}

/// The states that are busier than all they lead to, the busiest first. A chain can linger at one
/// with no unlikely move, if the way out is a long climb.
pub(super) fn at_peaks(flows: &Flows, busyness: &[f64]) -> Vec<usize> {
    let is_peak = |state: &usize| {
        flows.moves_from(*state).iter().all(|(target, _)| busyness[*target as usize] <= busyness[*state])
    };
    let mut peaks: Vec<usize> = (0..flows.len()).filter(is_peak).collect();
    peaks.sort_by(|a, b| busyness[*b].total_cmp(&busyness[*a]));
    peaks
}
