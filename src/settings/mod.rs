//! Every setting, in one table.
//!
//! A row of [`table`] gives a setting's key, kind, default and help, the commands that it affects, and what it needs
//! to have an effect. The TOML reader and writer, the record, the flags and Python's keywords are all made from the
//! rows. Code reads a setting, and a message names it, by its constant, such as [`LATE_MEAN`].

mod choices;
mod commands;
mod given;
pub(crate) mod kinds;
mod levels;
#[cfg(test)]
mod python_types;
mod row;
mod table;

pub use choices::{Dispatch, Model, Running, StationRules, Supervisor, TimetablePeriod, Timing};
pub(crate) use commands::Command;
pub(crate) use given::Settings;
pub(crate) use levels::{Level, MOST_COMBINATIONS, Quantity};
pub(crate) use row::{Need, Query, Row, Setting, When};
pub(crate) use table::*;
