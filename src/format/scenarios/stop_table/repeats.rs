//! Trains that repeat at an interval.

use super::StopTable;
use super::train::needed_time;
use crate::cells::clock::{DAY, HALF_A_DAY, as_clock};
use crate::fault::{Result, refuse};
use crate::format::tables::sheet::Row;
use crate::format::tables::times_of_day::TimesOfDay;
use crate::net::Time;
use crate::rail::{MOST_TRAINS, Train};
use crate::words::grouped;

/// In minutes. A last run before this time of day is one of the night after.
const END_OF_NIGHT: f64 = 300.0;

#[derive(Clone, Copy)]
pub(super) struct Repeat {
    every: Time,
    runs: usize,
}

fn interval(text: &str) -> Result<Time> {
    let seconds = (60.0 * needed_time(text)?.as_minutes()).round();
    if seconds < 1.0 {
        refuse!(
            "a train cannot repeat every \"{text}\"; give an interval such as 30 or 1h, or leave the cell empty"
        );
    }
    Ok(Time(seconds / 60.0))
}

impl StopTable<'_> {
    /// The train's times are still as the table writes them.
    pub(super) fn repeat(&self, train: &Train, rows: &[usize], times: &TimesOfDay) -> Result<Option<Repeat>> {
        let rows: Vec<&Row> = rows.iter().map(|row| &self.sheet.rows[*row]).collect();
        let every = self.of_train(&rows, "every", interval)?;
        self.of_train(&rows, "until", |text| Ok(text.to_owned()))?;
        let row = rows.iter().find(|row| !self.text(row, "until").is_empty()).unwrap_or(&rows[0]);
        let until = self.sheet.column("until").map(|column| times.get(row, column)).transpose()?.flatten();
        let fault =
            |key: &str, text: &str| Err(self.fault(row, key, format!("train \"{}\" {text}", train.name)));
        let (every, until) = match (every, until) {
            (None, None) => return Ok(None),
            (Some(every), Some(until)) => (every, until.as_minutes()),
            (Some(_), None) => {
                return fault("every", "repeats without end; give its last start in a column until");
            }
            (None, Some(_)) => {
                return fault("until", "has a last start but no interval; give that in a column every");
            }
        };
        let mut span = until - train.first().departure.as_minutes();
        if span < 0.0 && !times.has_dates() && (span < -HALF_A_DAY || until < END_OF_NIGHT) {
            span += DAY.as_minutes();
        }
        let runs = (span / every.as_minutes() + 1e-9).floor() + 1.0;
        if span < 0.0 {
            let next_day = as_clock(Time(until + DAY.as_minutes()));
            return fault(
                "until",
                &format!(
                    "has its last start before its first; correct it, or write {next_day} for the next day"
                ),
            );
        } else if runs > f64::from(MOST_TRAINS) {
            return fault(
                "every",
                &format!("would run over {} times; give a longer interval", grouped(MOST_TRAINS)),
            );
        }
        Ok(Some(Repeat { every, runs: runs as usize }))
    }
}

impl Repeat {
    /// Each is named by the train and its first departure.
    pub fn runs_of(self, train: &Train) -> impl Iterator<Item = Train> {
        (0..self.runs).map(move |number| {
            let mut run = Train { series: Some(train.name.clone()), ..train.clone() };
            run.shift(number as f64 * self.every.as_minutes());
            run.name = format!("{} {}", train.name, as_clock(run.first().departure));
            run
        })
    }
}
