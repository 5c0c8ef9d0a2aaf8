//! Every setting.

mod choices;

pub use choices::{Dispatch, Model, Running, StationRules, Supervisor, Timing};
