//! One train from its rows of a stop table.

use super::{LATEST, StopTable};
use crate::cells::clock::{DAY, HALF_A_DAY, as_clock};
use crate::cells::number::{metres, number, share, whole};
use crate::fault::{Result, refuse};
use crate::format::tables::sheet::Row;
use crate::format::tables::times_of_day::TimesOfDay;
use crate::net::Time;
use crate::rail::{Call, Train};
use crate::words::keyword;

impl StopTable<'_> {
    pub(super) fn train(&self, rows: &[usize], times: &TimesOfDay) -> Result<Train> {
        // A printed column that is read upward may have its arrivals in the lower of a station's two rows.
        let is_upward = self.is_printed && rows.first() > rows.last();
        let rows: Vec<&Row> = rows.iter().map(|row| &self.sheet.rows[*row]).collect();
        let name = self.text(rows[0], "train");
        let mut calls: Vec<Call> = Vec::new();
        let mut clock = RunningClock::default();
        let has_time =
            |row: &&Row| ["arrival", "departure"].iter().any(|key| !self.text(row, key).is_empty());
        let is_timed = rows.len() == 1 || rows[1..].iter().any(has_time);
        for row in &rows {
            let station = self.text(row, "station");
            if calls.last().is_some_and(|last| last.station == station) {
                let text = format!(
                    "train \"{name}\" is at \"{station}\" in two rows running; keep one, with both its arrival and its departure"
                );
                return Err(self.fault(row, "station", &text));
            }
            let keys = if is_upward && self.departs_first(row, times)? {
                ["departure", "arrival"]
            } else {
                ["arrival", "departure"]
            };
            let [arrival, departure] =
                [self.time(row, keys[0], times, &mut clock)?, self.time(row, keys[1], times, &mut clock)?];
            let start = calls.first().filter(|_| !is_timed).map(|first| first.departure);
            let (Some(arrival), Some(departure)) =
                (arrival.or(departure).or(start), departure.or(arrival).or(start))
            else {
                return Err(self.sheet.fault(
                    row,
                    None,
                    "this row has no time; give an arrival or a departure, or leave the row out",
                ));
            };
            let starts_again = |last: &Call| {
                station == calls[0].station && arrival.as_minutes() - last.departure.as_minutes() > HALF_A_DAY
            };
            if calls.last().is_some_and(starts_again) {
                let text = format!(
                    "train \"{name}\" seems to start again on another day; give each day's train its own name"
                );
                return Err(self.fault(row, "train", &text));
            }
            calls.push(Call {
                station,
                arrival,
                departure,
                stops: self.get(row, "stop", yes_or_no)?.unwrap_or(true),
                is_binding: true,
                dwell: self.get(row, "dwell", needed_time)?,
                run: self.get(row, "run", needed_time)?,
                weight: self.get(row, "weight", number)?,
            });
        }
        if !is_timed && self.text(rows[0], "arrival").is_empty() {
            calls[0].arrival =
                Time((calls[0].departure.as_minutes() - calls[0].needed_dwell().as_minutes()).max(0.0));
        }
        Ok(Train {
            is_timed,
            window: self.of_train(&rows, "window", needed_time)?.unwrap_or_default(),
            series: None,
            stock_series: None,
            day: 0,
            weight: calls.iter().find_map(|call| call.weight),
            calls,
            priority: self.of_train(&rows, "priority", priority)?.unwrap_or(0),
            time_factor: self.of_train(&rows, "time_factor", number)?.unwrap_or(1.0),
            late_share: self.of_train(&rows, "late_share", share)?,
            late_mean: self.of_train(&rows, "late_mean", needed_time)?,
            length: self.of_train(&rows, "length", metres)?,
            formed_from: self.of_train(&rows, "formed_from", |text| Ok(text.to_owned()))?,
            name,
        })
    }

    fn time(
        &self,
        row: &Row,
        key: &str,
        times: &TimesOfDay,
        clock: &mut RunningClock,
    ) -> Result<Option<Time>> {
        let Some(written) =
            self.sheet.column(key).map(|column| times.get(row, column)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let mut minutes = written.as_minutes() + clock.days;
        if !times.has_dates() && minutes < clock.last - HALF_A_DAY {
            clock.days += DAY.as_minutes();
            minutes += DAY.as_minutes();
        }
        if minutes < clock.last {
            let text = format!(
                "the {key} at {} is before the train's {}; correct it, mark it pm if it is, or put the train's rows in running order",
                self.text(row, key),
                as_clock(Time(clock.last % DAY.as_minutes()))
            );
            return Err(self.fault(row, key, &text));
        }
        clock.last = minutes;
        Ok(Some(Time(minutes)))
    }

    fn departs_first(&self, row: &Row, times: &TimesOfDay) -> Result<bool> {
        let time = |key: &str| times.get(row, self.sheet.required(key)?);
        let both = time("arrival")?.zip(time("departure")?);
        Ok(both.is_some_and(|(arrival, departure)| {
            (departure.as_minutes() - arrival.as_minutes()).rem_euclid(DAY.as_minutes()) > HALF_A_DAY
        }))
    }

    /// A value that belongs to the whole train, from whichever of its rows give it.
    pub(super) fn of_train<T: PartialEq>(
        &self,
        rows: &[&Row],
        key: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut found = None;
        for row in rows {
            match (self.get(row, key, &parse)?, &found) {
                (Some(value), Some(earlier)) if value != *earlier => {
                    return Err(self.fault(
                        row,
                        key,
                        format!(
                            "this {key} differs from the train's earlier one; give it in the first row only"
                        ),
                    ));
                }
                (value, _) => found = found.or(value),
            }
        }
        Ok(found)
    }
}

fn yes_or_no(text: &str) -> Result<bool> {
    let known = [
        ("yes", true),
        ("no", false),
        ("y", true),
        ("n", false),
        ("true", true),
        ("false", false),
        ("1", true),
        ("0", false),
        ("pass", false),
        ("x", true),
    ];
    keyword("answer", text, &known)
        .or_else(|_| refuse!("\"{text}\" says neither yes nor no; write one of those"))
}

fn priority(text: &str) -> Result<i32> {
    let below_zero = text.trim().strip_prefix(['-', '\u{2212}']);
    let size = i32::try_from(whole(below_zero.unwrap_or(text))?).unwrap_or(i32::MAX);
    Ok(if below_zero.is_some() { -size } else { size })
}

pub(super) fn needed_time(text: &str) -> Result<Time> {
    match text.parse::<Time>()? {
        time if time.as_minutes() <= LATEST => Ok(time),
        _ => refuse!("\"{text}\" is too long; give at most 1e7 min"),
    }
}

/// A train's latest time so far, and the minutes of the midnights that it has passed.
#[derive(Default)]
struct RunningClock {
    last: f64,
    days: f64,
}
