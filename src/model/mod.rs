//! A railway's skeleton and detailed nets, with the supervisor attached.

mod builder;
mod built;
mod census;
mod detailed;
mod entry;
mod explain;
mod guard;
mod lineside;
mod operator;
mod purpose;
mod railway;
mod skeleton;
#[cfg(test)]
mod tests;

pub(crate) use built::{Hazard, RailNet, Spot};
pub(crate) use purpose::Purpose;
pub(crate) use railway::{Railway, siphon_monitors};
