//! A railway's skeleton and detailed nets, with the supervisor attached.

mod builder;
mod built;
mod census;
mod detailed;
mod dispatching;
mod disruption;
mod entry;
mod explain;
mod guard;
mod lineside;
mod operator;
mod purpose;
mod railway;
mod separation;
mod skeleton;
#[cfg(test)]
mod tests;
mod timetabled;

pub(crate) use built::{Happening, Hazard, RailNet, Spot};
pub(crate) use purpose::Purpose;
pub(crate) use railway::{Railway, siphon_monitors};
