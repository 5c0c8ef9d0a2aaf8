//! What a user describes: sections, services and settings, and their checked layout.

mod disruption;
mod layout;
mod scenario;
mod settings;
mod timetable;
mod traffic;

pub use disruption::Closure;
pub(crate) use layout::{
    Flaw, Heading, Item, Layout, MOST_SECTIONS, MOST_TRAINS, Room, Route, Scale, Stage, Track, check_limit,
    predecessors,
};
pub use scenario::{Scenario, Section};
pub use settings::{Dispatch, Kind, Model, Points, StationRules, Supervisor, Timing};
pub use timetable::Timetable;
pub(crate) use timetable::{Call, Train};
pub use traffic::{Demand, Service};
