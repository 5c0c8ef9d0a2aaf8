//! Which safe move to hold back. A dispatcher knows mean times, timetables and where the trains
//! are, and never a random number that is yet to come.

mod approaches;
mod costs;
mod dispatcher;
mod explain;
mod follower;
mod forecast;
mod give_way;
mod holds;
mod optimal;
mod signalling;
mod situation;
mod surroundings;
mod turns;
mod working;

pub(crate) use dispatcher::Dispatcher;
pub(crate) use explain::{Habit, habits};
pub(crate) use follower::Follower;
pub(crate) use forecast::{Forecast, LookAhead};
pub(crate) use optimal::{Policy, Process, too_large};
pub(crate) use signalling::Signalling;
pub(crate) use working::WorkingTimetable;
