//! Quantiles in bounded memory.

use super::{Merge, Window};

/// Smaller values share one bin, which keeps the window narrow.
const SMALLEST: f64 = 1e-9;

/// A bin's middle is within 0.1% of anything in it.
pub(crate) type Histogram = Bins<9>;
/// Within 0.8%, for where there are thousands of histograms.
pub(crate) type CoarseHistogram = Bins<6>;

/// A histogram of non-negative values, with each doubling cut into 2^`BITS` bins.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Bins<const BITS: u32> {
    bins: Window<u64>,
    tiny: u64,
    range: Option<(f64, f64)>,
}

impl<const BITS: u32> Bins<BITS> {
    const DROPPED_BITS: u32 = 52 - BITS;

    #[inline]
    pub fn add(&mut self, value: f64) {
        self.cover(value, value);
        if value < SMALLEST {
            self.tiny += 1;
        } else {
            self.bins.add((value.to_bits() >> Self::DROPPED_BITS) as u32, 1);
        }
    }

    #[inline]
    fn cover(&mut self, low: f64, high: f64) {
        match &mut self.range {
            Some((least, most)) if *least <= low && high <= *most => {}
            Some((least, most)) => (*least, *most) = (least.min(low), most.max(high)),
            None => self.range = Some((low, high)),
        }
    }

    /// The middle and the count of each bin, in rising order.
    pub fn bins(&self) -> impl Iterator<Item = (f64, u64)> + '_ {
        let middle =
            |bin: u32| f64::from_bits(u64::from(bin) << Self::DROPPED_BITS | 1 << (Self::DROPPED_BITS - 1));
        std::iter::once((0.0, self.tiny))
            .chain(self.bins.iter().map(move |(bin, count)| (middle(bin), count)))
    }

    /// The least value with `share` of all values at or below it.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let (least, most) = self.range?;
        let total: u64 = self.bins().map(|(_, count)| count).sum();
        let rank = ((share * total as f64).ceil() as u64).max(1);
        let mut seen = 0;
        let (middle, _) = self.bins().find(|(_, count)| {
            seen += count;
            seen >= rank
        })?;
        Some(middle.max(least).min(most))
    }
}

impl<const BITS: u32> Merge for Bins<BITS> {
    fn merge(&mut self, other: &Self) {
        self.bins.merge(&other.bins);
        self.tiny += other.tiny;
        if let Some((least, most)) = other.range {
            self.cover(least, most);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_quantiles_are_within_a_tenth_of_a_percent() {
        let value = |rank: usize| (rank as f64).powf(1.7) / 300.0;
        let mut halves = [Histogram::default(), Histogram::default()];
        for rank in (1..=10_000).rev() {
            halves[rank % 2].add(value(rank));
        }
        let [mut whole, other] = halves;
        whole.merge(&other);
        for (share, rank) in [(0.01, 100), (0.5, 5000), (0.95, 9500), (1.0, 10_000)] {
            assert!((whole.quantile(share).unwrap() / value(rank) - 1.0).abs() <= 0.001);
        }
    }

    #[test]
    fn equal_values_come_back_exactly() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        histogram.add(58.0);
        assert_eq!(histogram.quantile(0.95), Some(58.0));
    }
}
