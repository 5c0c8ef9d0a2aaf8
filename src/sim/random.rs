//! Seeded streams of random numbers.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub(super) type Stream = Xoshiro256PlusPlus;

/// Identifies one run, and through it any number of independent streams.
#[derive(Clone, Copy, Default)]
pub(super) struct Key(u64);

/// The finaliser of SplitMix64: a one-to-one map under which neighbours end up far apart.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

impl Key {
    #[inline]
    pub fn of_run(seed: u64, run: u64) -> Self {
        Self(scramble(scramble(!seed).wrapping_add(run)))
    }

    #[inline]
    pub fn stream(self, number: u64) -> Stream {
        Stream::seed_from_u64(scramble(self.0.wrapping_add(number)))
    }
}

#[inline(always)]
pub(super) fn exponential(stream: &mut Stream) -> f64 {
    rand_distr::Distribution::sample(&rand_distr::Exp1, stream)
}

/// Maps 32 random bits to `0..count`.
#[inline]
pub(super) fn below(bits: u32, count: usize) -> usize {
    ((u64::from(bits) * count as u64) >> 32) as usize
}
