//! The studies. Each takes a scenario and returns one plain result.
//!
//! Runs spread over the current rayon pool, and the result does not depend on its size.

#[cfg(test)]
mod agreement;
mod as_planned;
pub(crate) mod calibrate;
pub(crate) mod capacity;
mod check;
mod disruption;
pub(crate) mod improve;
mod limits;
mod measures;
mod punctuality;
mod replay;
mod runner;
mod schedule;
pub(crate) mod sensitivity;
mod survey;
mod tail;
mod trace;
mod traversal;
mod trials;
mod warning;
mod watcher;

pub use as_planned::LateTrain;
pub use calibrate::{Calibrate, Calibration};
pub use capacity::{Capacity, Headroom};
pub use check::{Check, Checked, Meet, Problem};
pub(crate) use disruption::DisruptionCost;
pub use improve::{Change, Choice, Cost, Gain, Improve, Ranking, Work};
pub(crate) use limits::{Case, FrontierPoint, LimitsTally};
pub use limits::{Comparison, LimitResult, Limits, ServiceResult};
pub(crate) use measures::{Measure, Question};
pub use punctuality::{CaseLateness, ConflictCost, Lateness, Punctuality, TrainLateness};
pub(crate) use punctuality::{Journeys, PunctualityTally};
pub(crate) use replay::{Pick, Replay};
pub use schedule::{Retimed, Schedule, TrainChange};
pub(crate) use survey::Survey;
pub use tail::{Tail, TailMethod};
pub(crate) use trace::{Journey, Occurrence, Paths, Trace, Waits, Waypoint};
pub(crate) use traversal::TraversalTally;
pub use traversal::{Traversal, TraversalRow, TraversalTimes};
pub use warning::Warning;
pub(crate) use watcher::{Partial, RawRow, Sets, Tally, Watcher};

pub use crate::import::{Import, Imported};
pub use crate::plan::Kind as ProblemKind;
pub use crate::plan::schedule::TrainPath;
pub use crate::runs::Runs;

/// The studies' sums, for the parts of a study to store.
pub(crate) mod tallies {
    pub(crate) use super::limits::tally as limits;
    pub(crate) use super::punctuality::tally as punctuality;
    pub(crate) use super::traversal::tally as traversal;
}
