//! A railway's skeleton and detailed nets, with the supervisor attached.

mod builder;
mod built;
mod census;
mod constant_rates;
mod day;
mod detailed;
mod dispatching;
mod disruption;
mod entry;
mod explain;
mod grid;
mod guard;
mod lineside;
mod monitors;
mod obstacles;
mod operator;
mod panels;
mod purpose;
mod railway;
mod reuse;
mod separation;
mod skeleton;
mod supervisor;
#[cfg(test)]
mod tests;
mod timetabled;

pub(crate) use built::{Hazard, RailNet, Spot};
pub(crate) use constant_rates::with_constant_rates;
pub(crate) use day::{DayEngine, DayRunner};
pub(crate) use monitors::{Monitor, MonitorKind};
pub(crate) use obstacles::Obstacle;
pub(crate) use purpose::Purpose;
pub(crate) use railway::Railway;
pub(crate) use reuse::Reuse;
pub(crate) use supervisor::siphon_monitors;
