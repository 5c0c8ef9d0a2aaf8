//! Where each token with an identity is, for a net that never holds many: a ring for each place.
//!
//! A move is the same few loads and stores whatever it does, so there is no branch to mispredict.

use super::random::below;
use crate::net::{Net, PlaceId, Transition};

/// What a transition does with a tracked token.
#[derive(Clone, Copy)]
pub(super) struct Carry {
    from: u32,
    to: u32,
    /// All ones where each token has a memoryless clock, so that any is as likely to be the one.
    picks_any: u32,
    pub has_token: bool,
}

impl Carry {
    /// Tokens come from and go to one more ring, which holds the unused numbers.
    pub fn of(net: &Net, transition: &Transition) -> Self {
        let ring = |place: Option<PlaceId>| place.map_or(net.places.len() as u32, |place| place.0);
        Self {
            from: ring(transition.takes),
            to: ring(transition.gives),
            picks_any: if transition.has_clock_per_token() { u32::MAX } else { 0 },
            has_token: transition.takes.or(transition.gives).is_some(),
        }
    }
}

/// The counts of tokens taken and added so far. They wrap around.
#[derive(Clone, Copy, Default)]
struct Ends {
    taken: u32,
    added: u32,
}

#[derive(Clone)]
pub(super) struct Rings {
    ends: Vec<Ends>,
    tokens: Vec<u32>,
    /// Each ring has room for two to this power.
    bits: u32,
}

impl Rings {
    /// With the initial tokens, and room for `most` at once.
    pub fn new(net: &Net, most: u32) -> Self {
        let (rings, bits) = (net.places.len() + 1, (most + 1).next_power_of_two().ilog2());
        let mut new = Self { ends: vec![Ends::default(); rings], tokens: vec![0; rings << bits], bits };
        let initial = (0..).zip(&net.places).filter(|(_, place)| place.tracked);
        let homes = initial.flat_map(|(ring, place)| std::iter::repeat_n(ring, place.initial as usize));
        for (token, ring) in (0..=most).zip(homes.chain(std::iter::repeat(rings as u32 - 1))) {
            new.add(ring, token);
        }
        new
    }

    #[inline(always)]
    fn slot(&self, ring: u32, position: u32) -> usize {
        (ring as usize) << self.bits | (position & ((1 << self.bits) - 1)) as usize
    }

    #[inline(always)]
    fn add(&mut self, ring: u32, token: u32) {
        let ends = &mut self.ends[ring as usize];
        let position = ends.added;
        ends.added = position.wrapping_add(1);
        let slot = self.slot(ring, position);
        self.tokens[slot] = token;
    }

    /// Moves the oldest token, or the one that the random bits pick, and returns it.
    #[inline(always)]
    pub fn carry(&mut self, carry: Carry, bits: u32) -> u32 {
        let ends = &mut self.ends[carry.from as usize];
        let (first, count) = (ends.taken, ends.added.wrapping_sub(ends.taken));
        ends.taken = first.wrapping_add(1);
        let picked = first.wrapping_add(below(bits & carry.picks_any, count as usize) as u32);
        let (picked, first) = (self.slot(carry.from, picked), self.slot(carry.from, first));
        let token = self.tokens[picked];
        self.tokens[picked] = self.tokens[first];
        self.add(carry.to, token);
        token
    }
}
