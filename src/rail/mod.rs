//! Railways: what a user describes, and the supervised nets built from it.

mod builder;
mod built;
mod detailed;
mod entry;
mod explain;
mod layout;
mod operator;
mod railway;
mod scenario;
mod settings;
mod skeleton;
mod supervisor;
#[cfg(test)]
mod tests;
mod traffic;

pub(crate) use built::{Hazard, RailNet, Spot};
pub(crate) use layout::{Flaw, Heading, Item, Layout, MOST_SECTIONS, MOST_TRAINS, Route, Scale, check_limit};
pub(crate) use railway::{Purpose, Railway};
pub use scenario::{Scenario, Section};
pub use settings::{Kind, Model, Points, StationRules, Supervisor, Timing};
pub(crate) use supervisor::{StageConstraint, siphon_monitors};
pub use traffic::{Demand, Service};
