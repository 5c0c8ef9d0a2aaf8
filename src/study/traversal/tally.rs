//! What the traversal study adds up.

use std::collections::BTreeMap;

use crate::runs::Deadlocks;
use crate::sim::Split;
use crate::stats::{Histogram, Merge, Moments};
use crate::study::Warning;
use crate::study::tail::count_journey;

#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub moments: Moments,
    pub histogram: Histogram,
    pub deadlocks: Deadlocks,
    /// The time and the run. Of equals the earlier run counts.
    pub slowest: Option<(f64, u64)>,
    /// Where limits are compared: when the last opposing train left, and both times less the first limit's.
    pub last_through: Moments,
    pub extra: Moments,
    pub extra_last_through: Moments,
    /// Per time of the tail, the runs that took longer.
    pub over: Vec<u64>,
}

impl Sums {
    pub(super) fn runs(&self) -> u64 {
        self.moments.count + self.deadlocks.count
    }

    #[inline]
    pub(super) fn add(&mut self, run: u64, time: Option<f64>, tail_times: &[f64]) {
        self.over.resize(tail_times.len(), 0);
        count_journey(&mut self.over, tail_times, time.unwrap_or(f64::INFINITY));
        let Some(minutes) = time else { return self.deadlocks.add(run) };
        self.moments.add(minutes);
        self.histogram.add(minutes);
        self.note_slow(minutes, run);
    }

    #[inline]
    fn note_slow(&mut self, time: f64, run: u64) {
        if self.slowest.is_none_or(|(longest, its_run)| time > longest || time == longest && run < its_run) {
            self.slowest = Some((time, run));
        }
    }
}

impl Merge for Sums {
    fn merge(&mut self, other: &Self) {
        self.moments.merge(&other.moments);
        self.histogram.merge(&other.histogram);
        self.deadlocks.merge(&other.deadlocks);
        self.last_through.merge(&other.last_through);
        self.extra.merge(&other.extra);
        self.extra_last_through.merge(&other.extra_last_through);
        self.over.merge(&other.over);
        if let Some((time, run)) = other.slowest {
            self.note_slow(time, run);
        }
    }
}

/// The batches that were split, by their numbers, each with its answer for every time of the tail.
pub(crate) type Batches = BTreeMap<u64, Vec<Split>>;

impl Merge for Batches {
    fn merge(&mut self, other: &Self) {
        self.extend(other.clone());
    }
}

#[derive(Clone, Default)]
pub(crate) struct RowTally {
    pub opposing: u32,
    pub limit: u32,
    pub exact: Option<f64>,
    pub exact_last_through: Option<f64>,
    pub exact_p50: Option<f64>,
    pub exact_p95: Option<f64>,
    /// For as many of the tail's times as have one.
    pub exact_over: Vec<f64>,
    pub sums: Sums,
    pub batches: Batches,
}

#[derive(Clone)]
pub(crate) struct TraversalTally {
    pub rows: Vec<RowTally>,
    /// Those that are compared, if any.
    pub limits: Vec<u32>,
    /// The times of the tail, in rising order.
    pub exceed: Vec<f64>,
    pub has_exact: bool,
    pub warnings: Vec<Warning>,
}

impl Merge for TraversalTally {
    fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.rows.iter_mut().zip(&other.rows) {
            mine.sums.merge(&theirs.sums);
            Merge::merge(&mut mine.batches, &theirs.batches);
        }
    }
}
