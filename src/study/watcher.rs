//! What a study hands over while it runs, and when it is done.

use super::{Comparison, LimitsTally, PunctualityTally, TraversalTally, TraversalTimes};
use crate::fault::Result;
use crate::runs::Progress;
use crate::stats::Merge;

/// What a study has added up. The tallies of its shards merge into that of the whole.
#[derive(Clone)]
pub(crate) enum Tally {
    Traversal(TraversalTally),
    Limits(LimitsTally),
    Punctuality(PunctualityTally),
}

impl Merge for Tally {
    fn merge(&mut self, other: &Self) {
        match (self, other) {
            (Self::Traversal(mine), Self::Traversal(theirs)) => mine.merge(theirs),
            (Self::Limits(mine), Self::Limits(theirs)) => mine.merge(theirs),
            (Self::Punctuality(mine), Self::Punctuality(theirs)) => mine.sums.merge(&theirs.sums),
            _ => {}
        }
    }
}

/// The results of one study on each set of times.
#[derive(Clone)]
pub(crate) enum Sets {
    Traversal(Vec<TraversalTimes>),
    Limits(Vec<Comparison>),
}

/// What a study has finished while it still runs.
pub(crate) enum Partial {
    Tally(Box<Tally>),
    Capacity(Vec<super::capacity::Point>),
    Improvements(Box<super::improve::Ranking>),
    Sensitivity(Sets),
    /// The stem of a sweep's main table, and what makes that from the combinations that are finished by then.
    Rows(&'static str, std::sync::Arc<dyn Fn() -> crate::format::Table + Send + Sync>),
    /// With the best times so far.
    Schedule(Box<crate::rail::Scenario>),
}

/// One observation, in minutes.
pub(crate) enum RawRow {
    Run {
        opposing: u32,
        limit: u32,
        run: u64,
        time: Option<f64>,
        /// Where limits are compared.
        last_through: Option<Option<f64>>,
    },
    Train {
        case: usize,
        run: u64,
        service: usize,
        due: f64,
        admitted: f64,
        left: f64,
    },
    Day {
        /// Where there are several.
        case: Option<String>,
        run: u64,
        layout: std::sync::Arc<crate::rail::Layout>,
        times: crate::rail::RunningDay,
    },
}

/// Takes what a study has finished. `()` takes nothing.
pub(crate) trait Watcher: Progress {
    /// What is finished, in case the rest never is.
    fn so_far(&self, _finished: Partial) {}

    /// What earlier combinations of a sweep have worked out.
    fn reuse(&self) -> Option<&crate::model::Reuse> {
        None
    }

    fn wants_raw(&self) -> bool {
        false
    }

    /// Takes the next observations, in the order of their runs.
    fn raw(&self, _rows: &[RawRow]) -> Result<()> {
        Ok(())
    }
}

impl Watcher for () {}

/// For a study within a study. Its progress and partial results are not the whole one's, but it can be cancelled.
pub(super) struct Quiet<'a>(pub &'a dyn Watcher);

impl Progress for Quiet<'_> {
    fn check(&self) -> Result<()> {
        self.0.check()
    }
}

impl Watcher for Quiet<'_> {}
