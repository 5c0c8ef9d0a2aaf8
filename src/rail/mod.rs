//! What a user describes: sections, services and settings, and their checked layout.

mod constraints;
mod disruption;
mod event;
mod fields;
mod layout;
mod provenance;
#[cfg(test)]
pub(crate) mod random_day;
mod repetition;
mod running;
mod scenario;
mod section;
mod seen_meets;
mod timetable;
mod traffic;
mod wishes;

pub(crate) use constraints::UserConstraint;
pub use disruption::Closure;
pub(crate) use event::{Event, Outage};
pub(crate) use fields::{Field, Value};
pub(crate) use layout::{
    Flaw, Heading, Item, Layout, MOST_SECTIONS, Map, Move, PerResource, PerRoute, PerStage, Resource,
    ResourceId, Route, RouteId, Scale, Slack, Span, Stage, StageId, Stand, Stretches, Track, index_types,
};
pub(crate) use provenance::MAP_CREDIT;
pub use provenance::Provenance;
pub(crate) use repetition::{FROM_A_FEED, IMPORTED_DAY_STARTS, MOST_DAYS_APART};
pub(crate) use running::{Actual, RunningDay};
pub use scenario::Scenario;
pub use section::{Kind, Points, Section};
pub(crate) use seen_meets::{MEET_SLACK, SeenDay, SeenMeet, Sighting, Spot, meets_to_believe, seen_meets};
pub(crate) use timetable::{Call, Train};
pub use timetable::{StopTime, Timetable};
pub use traffic::{Demand, Service};
pub(crate) use wishes::{Series, note_on_stock, pair_stock};

pub(crate) use crate::settings::kinds::{MOST_TRAINS, check_limit};
pub use crate::settings::{Dispatch, Model, Running, StationRules, Supervisor, TimetablePeriod, Timing};

/// In minutes.
pub(crate) const DAY: f64 = 1440.0;

/// An admission limit, unless it is the highest, which stands for none.
pub(crate) fn given_limit(limit: u32) -> Option<u32> {
    (limit < MOST_TRAINS).then_some(limit)
}

/// "B = 5", or "no limit".
pub(crate) fn limit_label(limit: u32) -> String {
    given_limit(limit).map_or("no limit".to_owned(), |limit| format!("B = {limit}"))
}
