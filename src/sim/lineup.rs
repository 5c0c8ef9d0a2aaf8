//! The table path's tokens with an identity, all in one row: by place, and within a place the oldest first.
//!
//! A state says where in the row each place begins, so the table can store a firing as a move from one
//! position to another. The unused numbers come last.

use super::random::below;
use crate::net::{Net, Transition};

/// What a firing does to the row.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shift {
    first: u32,
    /// Any of this many tokens from the first on is as likely to be the one, as their clocks are memoryless.
    among: u32,
    /// Its position afterwards.
    to: u32,
    /// The lowest bit of that position, where tokens are packed.
    to_bit: u64,
}

impl Shift {
    fn new(first: u32, among: u32, to: u32) -> Self {
        Self { first, among, to, to_bit: 1u64.wrapping_shl(to * BITS) }
    }
}

/// Where each place's tokens begin in one marking, and then the unused numbers.
pub(super) struct Positions(Vec<u32>);

impl Positions {
    pub fn new(net: &Net, marking: &[u32]) -> Self {
        let mut starts = Vec::with_capacity(net.places.len() + 1);
        let mut tokens = 0u32;
        for (place, count) in net.places.iter().zip(marking) {
            starts.push(tokens);
            if place.tracked {
                tokens = tokens.saturating_add(*count);
            }
        }
        starts.push(tokens);
        Self(starts)
    }

    pub fn tokens(&self) -> u32 {
        self.0[self.0.len() - 1]
    }

    pub fn shift_by(&self, transition: &Transition) -> Shift {
        let (first, among) =
            match transition.takes.map(|place| (self.0[place.index()], self.0[place.index() + 1])) {
                Some((first, end)) if transition.has_clock_per_token() => (first, end - first),
                Some((first, _)) => (first, 1),
                None if transition.gives.is_some() => (self.tokens(), 1),
                None => return Shift::new(0, 1, 0),
            };
        let end = transition.gives.map_or(self.tokens(), |place| self.0[place.index() + 1]);
        // A token from before the end leaves a gap, which closes.
        Shift::new(first, among, end - u32::from(first < end))
    }
}

const BITS: u32 = 4;
const MOST_PACKED: u32 = u64::BITS / BITS;

/// Up to 16 tokens are packed in one word, where a move touches no memory and takes no branch.
pub(super) struct Lineup {
    packed: u64,
    /// Empty if they are packed.
    listed: Vec<u32>,
}

impl Lineup {
    /// The numbers up to `most`, in order.
    pub fn new(most: u32) -> Self {
        let listed = if most <= MOST_PACKED { Vec::new() } else { (0..most).collect() };
        Self { packed: 0xfedc_ba98_7654_3210, listed }
    }

    /// Moves the token that the random bits pick, and returns it.
    #[inline(always)]
    pub fn shift(&mut self, shift: Shift, bits: u32) -> u32 {
        let from = shift.first + below(bits, shift.among as usize) as u32;
        if !self.listed.is_empty() {
            return shift_listed(&mut self.listed, from as usize, shift.to as usize);
        }
        let from_on = self.packed >> (from * BITS);
        let token = from_on % (1 << BITS);
        let without = self.packed ^ (from_on ^ from_on >> BITS) << (from * BITS);
        let behind = without & shift.to_bit.wrapping_neg();
        self.packed = (without ^ behind) | (token * shift.to_bit) | (behind << BITS);
        token as u32
    }
}

#[cold]
fn shift_listed(tokens: &mut [u32], from: usize, to: usize) -> u32 {
    if from <= to {
        tokens[from..=to].rotate_left(1);
    } else {
        tokens[to..=from].rotate_right(1);
    }
    tokens[to]
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sim::random::Key;

    #[test]
    fn packed_or_listed_it_moves_tokens_as_a_vector_does() {
        let mut stream = Key::of_run(1, 0).stream(0);
        for most in [1, 2, MOST_PACKED, MOST_PACKED + 1, 40] {
            let (mut lineup, mut plain) = (Lineup::new(most), Vec::from_iter(0..most));
            for _ in 0..2000 {
                let (first, to) = (stream.random_range(0..most), stream.random_range(0..most));
                let (among, bits) = (stream.random_range(1..=most - first), stream.random());
                let token = plain.remove(first as usize + below(bits, among as usize));
                plain.insert(to as usize, token);
                assert_eq!(lineup.shift(Shift::new(first, among, to), bits), token);
            }
        }
    }
}
