//! Estimators whose result does not depend on the order of their input.
//!
//! That is what makes a study the same bytes on any number of threads or machines.

mod binomial;
mod histogram;
mod moments;
mod plain;
mod resampled;
mod sum;

pub(crate) use binomial::clopper_pearson;
pub(crate) use histogram::{CoarseHistogram, Histogram};
pub use moments::Estimate;
pub(crate) use moments::{Covariance, Linearised, Moments};
pub(crate) use plain::{mean, percentile};
pub(crate) use resampled::Resamples;
pub(crate) use sum::ExactSum;

/// A summary that can take in another of the same shape.
pub(crate) trait Merge {
    fn merge(&mut self, other: &Self);
}

impl Merge for u64 {
    fn merge(&mut self, other: &Self) {
        *self += other;
    }
}

impl<A: Merge, B: Merge> Merge for (A, B) {
    fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
        self.1.merge(&other.1);
    }
}

impl<T: Merge + Clone> Merge for Vec<T> {
    fn merge(&mut self, other: &Self) {
        let shared = self.len().min(other.len());
        for (mine, theirs) in self.iter_mut().zip(other) {
            mine.merge(theirs);
        }
        self.extend_from_slice(&other[shared..]);
    }
}

/// Counters for a range of indices that grows to cover those in use.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
struct Window<T> {
    first: u32,
    cells: Vec<T>,
}

impl<T: Copy + Default + std::ops::AddAssign> Window<T> {
    #[inline]
    fn add(&mut self, index: u32, amount: T) {
        match self.cells.get_mut(index.wrapping_sub(self.first) as usize) {
            Some(cell) => *cell += amount,
            None => self.grow_and_add(index, amount),
        }
    }

    #[cold]
    fn grow_and_add(&mut self, index: u32, amount: T) {
        if self.cells.is_empty() {
            self.first = index;
        }
        if index < self.first {
            self.cells.splice(..0, std::iter::repeat_n(T::default(), (self.first - index) as usize));
            self.first = index;
        }
        let offset = (index - self.first) as usize;
        if offset >= self.cells.len() {
            self.cells.resize(offset + 1, T::default());
        }
        self.cells[offset] += amount;
    }

    fn iter(&self) -> impl Iterator<Item = (u32, T)> + '_ {
        (self.first..).zip(self.cells.iter().copied())
    }

    fn merge(&mut self, other: &Self) {
        for (index, amount) in other.iter() {
            self.add(index, amount);
        }
    }
}
