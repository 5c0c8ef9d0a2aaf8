//! Seeded streams of random numbers.

use std::convert::Infallible;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{SeedableRng, TryRng};

pub(super) type Stream = Xoshiro256PlusPlus;

/// Identifies one run, and through it any number of independent streams.
#[derive(Clone, Copy, Default)]
pub(crate) struct Key(u64);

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
    pub fn small_stream(self, number: u64) -> SmallStream {
        SmallStream(scramble(self.0.wrapping_add(number)))
    }

    /// One standard normal draw for the whole run, from a stream that no transition has.
    #[inline]
    pub fn day(self) -> f64 {
        rand_distr::Distribution::sample(&rand_distr::StandardNormal, &mut self.small_stream(u64::MAX))
    }

    #[inline]
    pub fn stream(self, number: u64) -> Stream {
        Stream::seed_from_u64(scramble(self.0.wrapping_add(number)))
    }
}

/// SplitMix64, whose state is one word: cheap enough for every transition of a large net to have its own.
#[derive(Clone, Copy, Default)]
pub(crate) struct SmallStream(u64);

impl TryRng for SmallStream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|bits| (bits >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        Ok(scramble(self.0))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[inline(always)]
pub(super) fn exponential(stream: &mut impl rand::Rng) -> f64 {
    rand_distr::Distribution::sample(&rand_distr::Exp1, stream)
}

/// Maps 32 random bits to `0..count`.
#[inline]
pub(super) fn below(bits: u32, count: usize) -> usize {
    ((u64::from(bits) * count as u64) >> 32) as usize
}
