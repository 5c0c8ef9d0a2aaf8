//! What the traversal study adds up.

use crate::runs::Deadlocks;
use crate::stats::{Histogram, Merge, Moments};
use crate::study::Warning;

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
}

impl Sums {
    #[inline]
    pub(super) fn add(&mut self, run: u64, time: Option<f64>) {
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
        if let Some((time, run)) = other.slowest {
            self.note_slow(time, run);
        }
    }
}

#[derive(Clone)]
pub(crate) struct RowTally {
    pub opposing: u32,
    pub limit: u32,
    pub exact: Option<f64>,
    pub exact_last_through: Option<f64>,
    pub sums: Sums,
}

#[derive(Clone)]
pub(crate) struct TraversalTally {
    pub rows: Vec<RowTally>,
    /// Those that are compared, if any.
    pub limits: Vec<u32>,
    pub has_exact: bool,
    pub warnings: Vec<Warning>,
}

impl Merge for TraversalTally {
    fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.rows.iter_mut().zip(&other.rows) {
            mine.sums.merge(&theirs.sums);
        }
    }
}
