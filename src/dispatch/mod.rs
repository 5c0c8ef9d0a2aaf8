//! Which safe move to hold back. A dispatcher knows mean times, timetables and where the trains
//! are, and never a random number that is yet to come.

mod dispatcher;
mod explain;
mod forecast;
mod give_way;
mod optimal;
mod situation;
mod ways;

pub(crate) use dispatcher::{Cue, Dispatcher};
pub(crate) use explain::{Habit, habits};
pub(crate) use optimal::{Policy, Process, too_large};
pub(crate) use ways::Ways;

/// In minutes. Times closer than this are the same instant.
const INSTANT: f64 = 1e-7;
