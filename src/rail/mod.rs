//! What a user describes: sections, services and settings, and their checked layout.

mod layout;
mod scenario;
mod settings;
mod traffic;

pub(crate) use layout::{
    Flaw, Heading, Item, Layout, MOST_SECTIONS, MOST_TRAINS, Room, Route, Scale, check_limit,
};
pub use scenario::{Scenario, Section};
pub use settings::{Kind, Model, Points, StationRules, Supervisor, Timing};
pub use traffic::{Demand, Service};
