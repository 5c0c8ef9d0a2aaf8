//! The weighted graph of a chain.

use super::Wide;

/// States that can all reach each other, with a positive weight on each move between two of them.
pub(in crate::analysis) struct Flows {
    offsets: Vec<usize>,
    moves: Vec<(u32, Wide)>,
}

impl Flows {
    pub fn with_capacity(moves: usize) -> Self {
        Self { offsets: vec![0], moves: Vec::with_capacity(moves) }
    }

    /// Adds the next state, and empties its list of moves. Staying put changes no balance, so it is dropped.
    pub fn add_state(&mut self, moves: &mut Vec<(u32, Wide)>) {
        let (state, first) = (self.len() as u32, self.moves.len());
        moves.sort_by_key(|(target, _)| *target);
        for (target, weight) in moves.drain(..) {
            if target == state || weight.is_zero() {
                continue;
            }
            match self.moves[first..].last_mut() {
                Some((last, sum)) if *last == target => *sum += weight,
                _ => self.moves.push((target, weight)),
            }
        }
        self.offsets.push(self.moves.len());
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn move_count(&self) -> usize {
        self.moves.len()
    }

    /// In the order of their targets.
    #[inline]
    pub fn moves_from(&self, state: usize) -> &[(u32, Wide)] {
        &self.moves[self.offsets[state]..self.offsets[state + 1]]
    }

    pub fn leaving(&self, state: usize) -> Wide {
        self.moves_from(state).iter().map(|(_, weight)| *weight).sum()
    }

    /// Each move of a state with its probability.
    pub fn jumps_from(&self, state: usize) -> impl Iterator<Item = (u32, f64)> {
        let leaving = self.leaving(state);
        self.moves_from(state).iter().map(move |(target, weight)| (*target, (*weight / leaving).to_f64()))
    }
}
