//! The elimination of Grassmann, Taksar and Heyman. It never subtracts, so it is accurate at any rates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Balance, Flows, ROUNDING, Wide};
use crate::space::can_allocate;

/// In each of the two factors.
const MOST_ENTRIES: usize = 20_000_000;

/// An order of the states that keeps the new moves few, and what eliminating in it costs.
pub(super) struct Elimination {
    order: Vec<usize>,
    /// In updates of one move.
    pub work: usize,
}

impl Elimination {
    /// By approximate minimum degree. There is none if the factors would not fit in memory.
    pub fn plan(flows: &Flows) -> Option<Self> {
        const BYTES_PER_MOVE: usize = 64;
        if !can_allocate(flows.move_count() * BYTES_PER_MOVE) {
            return None;
        }
        let (mut offsets, mut targets) = (vec![0], Vec::with_capacity(flows.move_count() + flows.len()));
        for state in 0..flows.len() {
            let first = targets.len();
            targets.extend(flows.moves_from(state).iter().map(|(target, _)| *target as usize));
            targets.push(state);
            targets[first..].sort_unstable();
            offsets.push(targets.len());
        }
        let (order, _, cost) = amd::order(flows.len(), &offsets, &targets, &amd::Control::default()).ok()?;
        let fits = cost.lnz <= MOST_ENTRIES && can_allocate(3 * cost.lnz * size_of::<(u32, Wide)>());
        fits.then_some(Self { order, work: cost.n_mult_subs_lu })
    }

    /// For a chain too small for its order to matter.
    pub fn in_given_order(flows: &Flows) -> Self {
        Self { order: (0..flows.len()).rev().collect(), work: flows.len().pow(3) / 3 }
    }

    pub fn solve(&self, flows: &Flows) -> Balance {
        let states = flows.len();
        let mut rank_of = vec![0; states];
        for (rank, state) in self.order.iter().enumerate() {
            rank_of[*state] = rank as u32;
        }
        // By rank: a state's moves once all before it are gone, their sum, and the visits that
        // each visit to it brings to those before it.
        let mut onward: Vec<Box<[(u32, Wide)]>> = Vec::with_capacity(states);
        let mut leaving: Vec<Wide> = Vec::with_capacity(states);
        let mut brings: Vec<Box<[(u32, Wide)]>> = Vec::with_capacity(states);
        let mut row = Row::new(states);
        for (rank, state) in self.order.iter().enumerate() {
            row.rank = rank as u32;
            for &(target, weight) in flows.moves_from(*state) {
                row.add(rank_of[target as usize], weight);
            }
            let mut brought = Vec::new();
            while let Some((gone, weight)) = row.take_earliest() {
                let visits = weight / leaving[gone as usize];
                for &(target, weight) in &onward[gone as usize] {
                    row.add(target, visits * weight);
                }
                brought.push((gone, visits));
            }
            let moves = row.take_later();
            leaving.push(pairwise_sum(&moves));
            onward.push(moves);
            brings.push(brought.into());
        }

        let mut by_rank = vec![Wide::ZERO; states];
        by_rank[states - 1] = Wide::ONE;
        for rank in (0..states).rev() {
            for &(earlier, visits) in &brings[rank] {
                let brought = by_rank[rank] * visits;
                by_rank[earlier as usize] += brought;
            }
        }
        // Each entry is one state's moves disturbed by a sum and a few roundings, which the
        // Markov chain tree theorem lets move a value by twice as much.
        let entries: usize = brings.iter().map(|brought| brought.len()).sum();
        let error = 2.0 * entries as f64 * f64::from(states.ilog2() + 6) * ROUNDING;
        Balance { values: rank_of.iter().map(|rank| by_rank[*rank as usize]).collect(), error }
    }
}

/// Its rounding grows only with the logarithm of the length.
fn pairwise_sum(moves: &[(u32, Wide)]) -> Wide {
    match moves {
        [] => Wide::ZERO,
        [(_, only)] => *only,
        _ => {
            let (left, right) = moves.split_at(moves.len() / 2);
            pairwise_sum(left) + pairwise_sum(right)
        }
    }
}

/// The moves of one state, while those to eliminated states are being replaced.
struct Row {
    rank: u32,
    weights: Vec<Wide>,
    earlier: BinaryHeap<Reverse<u32>>,
    later: Vec<u32>,
}

impl Row {
    fn new(states: usize) -> Self {
        Self { rank: 0, weights: vec![Wide::ZERO; states], earlier: BinaryHeap::new(), later: Vec::new() }
    }

    #[inline]
    fn add(&mut self, target: u32, weight: Wide) {
        let sum = &mut self.weights[target as usize];
        if !sum.is_zero() {
            *sum += weight;
        } else if target < self.rank {
            *sum = weight;
            self.earlier.push(Reverse(target));
        } else if target > self.rank {
            *sum = weight;
            self.later.push(target);
        }
    }

    fn take_earliest(&mut self) -> Option<(u32, Wide)> {
        let Reverse(target) = self.earlier.pop()?;
        Some((target, std::mem::replace(&mut self.weights[target as usize], Wide::ZERO)))
    }

    fn take_later(&mut self) -> Box<[(u32, Wide)]> {
        self.later.sort_unstable();
        let take = |target: u32| (target, std::mem::replace(&mut self.weights[target as usize], Wide::ZERO));
        self.later.drain(..).map(take).collect()
    }
}
