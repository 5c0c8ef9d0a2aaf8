//! The result of the traversal study, worked out from its tally.

use super::tally::{RowTally, TraversalTally};
use crate::stats::{Estimate, Histogram};
use crate::study::warning::Cause;
use crate::study::{Tail, Warning};

/// The result of the traversal study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraversalTimes {
    /// One for each number of opposing trains, and where limits are compared, those of each limit in turn.
    pub rows: Vec<TraversalRow>,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    pub(crate) limits: Vec<u32>,
    pub(crate) has_exact: bool,
}

/// The times against one number of opposing trains. They leave out deadlocked runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraversalRow {
    /// The number of opposing trains.
    pub opposing: u32,
    /// The admission limit that applied.
    pub limit: u32,
    /// The runs done, deadlocked ones included.
    pub runs: u64,
    /// The runs in which the train never got through.
    pub deadlocked: u64,
    /// The mean time in minutes, unless every run deadlocked.
    pub mean_min: Option<Estimate>,
    /// The standard deviation.
    pub sd_min: Option<f64>,
    /// The median, to within 0.1%.
    pub p50_min: Option<f64>,
    /// The 95th percentile, to within 0.1%.
    pub p95_min: Option<f64>,
    /// The exact mean, if asked for and found.
    pub exact_mean_min: Option<f64>,
    /// The exact median, if asked for and found.
    pub exact_p50_min: Option<f64>,
    /// The exact 95th percentile, if asked for and found.
    pub exact_p95_min: Option<f64>,
    /// The chance of taking longer than each time that was asked for, the shortest first. It counts deadlocked runs.
    pub tail: Vec<Tail>,
    /// Where limits are compared, the mean time at which the last opposing train has got through.
    pub last_through_min: Option<Estimate>,
    /// The exact mean of that, if asked for and found.
    pub exact_last_through_min: Option<f64>,
    /// The mean time less that under the first limit, from the same random numbers.
    pub extra_mean_min: Option<Estimate>,
    /// The same for the last opposing train.
    pub extra_last_through_min: Option<Estimate>,
    pub(crate) slowest_run: Option<u64>,
    pub(crate) first_deadlock: Option<u64>,
    pub(crate) histogram: Histogram,
}

impl TraversalTimes {
    /// The rows of each compared limit, or else all rows as one curve.
    pub(crate) fn curves(&self) -> impl Iterator<Item = &[TraversalRow]> {
        self.rows.chunk_by(|a, b| self.limits.is_empty() || a.limit == b.limit)
    }
}

impl TraversalTally {
    pub(super) fn case_name(&self, opposing: u32, limit: u32) -> String {
        if self.limits.is_empty() {
            format!("with {opposing} opposing")
        } else {
            format!("B = {limit}, with {opposing} opposing")
        }
    }

    pub fn result(&self) -> TraversalTimes {
        let mut warnings = self.warnings.clone();
        let mut rows = Vec::new();
        for row in &self.rows {
            let RowTally { opposing, limit, exact, exact_last_through, sums, .. } = row;
            let (runs, (tail, of_tail)) = (sums.runs(), row.tails(&self.exceed));
            let causes = Cause::deadlocks(sums.deadlocks, runs).into_iter().chain(of_tail);
            warnings.extend(causes.map(|cause| cause.of(self.case_name(*opposing, *limit))));
            rows.push(TraversalRow {
                opposing: *opposing,
                limit: *limit,
                runs,
                deadlocked: sums.deadlocks.count,
                mean_min: sums.moments.estimate(),
                sd_min: sums.moments.variance().map(f64::sqrt),
                p50_min: sums.histogram.quantile(0.5),
                p95_min: sums.histogram.quantile(0.95),
                exact_mean_min: *exact,
                exact_p50_min: row.exact_p50,
                exact_p95_min: row.exact_p95,
                tail,
                last_through_min: sums.last_through.estimate(),
                exact_last_through_min: *exact_last_through,
                extra_mean_min: sums.extra.estimate(),
                extra_last_through_min: sums.extra_last_through.estimate(),
                slowest_run: sums.slowest.map(|(_, run)| run),
                first_deadlock: sums.deadlocks.first,
                histogram: sums.histogram.clone(),
            });
        }
        if rows.iter().any(|row| row.runs == 1) {
            warnings.push(Cause::OneRun.of(""));
        }
        rows.sort_by_key(|row| self.limits.iter().position(|limit| *limit == row.limit));
        TraversalTimes { rows, warnings, limits: self.limits.clone(), has_exact: self.has_exact }
    }
}
