//! Reading and writing files: scenarios, nets and result tables.

mod clock;
mod days;
mod encoding;
pub(crate) mod gtfs;
mod line_table;
pub(crate) mod nets;
pub(crate) mod number;
mod output;
mod part;
mod printed;
mod record;
pub(crate) mod results;
mod scenario;
mod section;
mod sheet;
mod source;
pub(crate) mod starter;
mod station_list;
mod stop_table;
mod table;
mod times_of_day;
mod timetable;
mod toml_fields;
mod toml_scenario;
mod workbook;
mod written;

pub(crate) use days::Day;
pub(crate) use encoding::encoding_named;
pub use nets::read_net;
pub(crate) use output::{Draft, Output, abandon_drafts};
pub(crate) use part::{Attachments, Part};
pub(crate) use record::Record;
pub(crate) use scenario::{Reading, ScenarioFile};
pub use scenario::{read_scenario, reference_line};
pub(crate) use sheet::{Row, Sheet};
pub(crate) use source::{Input, Opening, Source, extension_of};
pub(crate) use table::{Cell, Table};
#[cfg(fuzzing)]
pub(crate) use timetable::departures_of_a_plain_line;
pub(crate) use toml_scenario::gap_between;
pub(crate) use written::scenario_files;
