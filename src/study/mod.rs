//! The studies. Each takes a scenario and returns one plain result.
//!
//! Runs spread over the current rayon pool, and the result does not depend on its size.

mod game;
mod limits;
mod measures;
mod net_lengths;
mod proof;
mod replay;
mod runs;
mod settling;
mod supervision;
mod survey;
mod trace;
mod traversal;
mod warning;

pub(crate) use game::Game;
pub(crate) use limits::{Case, LimitsTally};
pub use limits::{Comparison, LimitResult, Limits, ServiceResult};
pub(crate) use measures::{Measure, Question};
pub(crate) use proof::Proof;
pub(crate) use replay::Pick;
pub use runs::Runs;
pub(crate) use runs::{RawRow, Shard, Tally, Watcher};
pub(crate) use supervision::{MonitorRow, Supervision, as_monitors, supervised};
pub(crate) use survey::Survey;
pub(crate) use trace::{Event, Replay, Trace, Waypoint};
pub(crate) use traversal::TraversalTally;
pub use traversal::{Traversal, TraversalRow, TraversalTimes};
pub use warning::Warning;
