//! The files that describe a railway and its trains.

mod departures;
mod file;
mod keys;
mod known;
mod line_table;
mod log;
mod other_days;
mod printed;
mod section;
pub(crate) mod starter;
mod station_list;
mod stop_table;
mod toml_fields;
mod toml_scenario;
mod written;

#[cfg(any(fuzzing, test))]
pub(crate) use departures::departures_of_a_plain_line;
pub(crate) use file::{Reading, ScenarioFile};
pub use file::{read_scenario, read_timetable, reference_line};
pub(crate) use keys::{Edit, PartKey};
pub(crate) use known::{Known, KnownRow, KnownSection};
pub(crate) use log::{Log, Observed, read_observed};
pub(crate) use printed::{printed_blocks, printed_timetable};
pub(crate) use stop_table::{read_trains, stop_table};
pub(crate) use written::{fitted_files, imported_files, scenario_files};
