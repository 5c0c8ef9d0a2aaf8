//! The studies. Each takes a scenario and returns one plain result.
//!
//! Runs spread over the current rayon pool, and the result does not depend on its size.

mod limits;
mod measures;
mod proof;
mod runs;
mod supervision;
mod trace;
mod traversal;
mod warning;

pub(crate) use limits::{Case, LimitsTally, SectionLoad};
pub use limits::{Comparison, LimitResult, Limits, ServiceResult};
pub(crate) use measures::{Measure, Question};
pub(crate) use proof::Proof;
pub use runs::Runs;
pub(crate) use runs::{RawRow, Shard, Tally, Watcher};
pub(crate) use supervision::{MonitorRow, Supervision, as_monitors};
pub(crate) use trace::{Journey, Replay, Trace, Waypoint};
pub(crate) use traversal::TraversalTally;
pub use traversal::{Traversal, TraversalRow, TraversalTimes};
pub use warning::Warning;
