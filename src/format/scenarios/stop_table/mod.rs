//! A stop table: one row for each train and station, in running order.

mod habits;
mod midnight;
mod repeats;
mod train;
mod written;

use std::collections::HashMap;

use midnight::{Origin, follow_stock_past_midnight, runs_upward};
pub(super) use written::as_written;
pub(crate) use written::stop_table;

use super::departures::DEPARTURE;
use super::printed;
use crate::cells::clock::DAY;
use crate::fault::{Fault, Result};
use crate::format::tables::days::{DAY_COLUMNS, DayChoice};
use crate::format::tables::sheet::{Column, Row};
use crate::format::tables::times_of_day::{DATE, TimesOfDay};
use crate::format::{Sheet, Source};
use crate::message::{Message, Piece, message};
use crate::rail::{Flaw, Item, Section, Timetable, Train};
use crate::settings;

const COLUMNS: &[Column] = &[
    Column::plain(
        "train",
        &["train no", "train number", "train id", "train name", "train nr", "trip", "trip id", "headcode"],
    ),
    Column::plain("station", &["station name", "stop name", "location", "stn", "place"]),
    Column::time_of_day("arrival", &["arr", "arrives", "arrive", "scheduled arrival", "planned arrival"]),
    DEPARTURE,
    Column::plain("stop", &["stops"]),
    Column::duration("dwell", &["minimum dwell"]),
    Column::duration("run", &["running time", "minimum run", "runtime"]),
    Column::plain("priority", &[]),
    Column::plain("weight", &[]),
    Column::plain(
        "length",
        &["train length", "length m", "train length m", "length metres", "length meters"],
    ),
    Column::plain("formed_from", &[]),
    Column::plain("time_factor", &[]),
    Column::share("late_share", &[]),
    Column::duration("late_mean", &[]),
    Column::duration("every", &["interval"]),
    Column::time_of_day("until", &[]),
    Column::duration("window", &[]),
    DATE,
];
/// In minutes. Later than this, adding a short time to the clock would lose it.
const LATEST: f64 = 1e7;

pub(super) struct StopTable<'a> {
    sheet: Sheet<'a>,
    /// Per train, the positions of its rows.
    rows: Vec<Vec<usize>>,
    /// Whether each train's rows may be in the reverse of their running order.
    is_printed: bool,
    pub names_days: bool,
    pub origin: Origin,
}

/// The table in either layout as ordinary rows, and whether it was a printed one.
fn sheet_in<'a>(
    source: &'a Source,
    stations: &[&str],
    notices: &mut Vec<Message>,
) -> Result<(Sheet<'a>, bool)> {
    let known = [COLUMNS, &DAY_COLUMNS].concat();
    let listed = Sheet::with_columns(source, &known).and_then(|sheet| {
        sheet.required("train")?;
        sheet.required("station")?;
        if sheet.column("arrival").is_none() {
            sheet.required("departure")?;
        }
        Ok(sheet)
    });
    match listed {
        Ok(sheet) => Ok((sheet, false)),
        Err(_) if super::line_table::fits(source) => {
            Err(source.fault("this is a line, not a timetable; give a table of trains and their times"))
        }
        Err(error) => {
            printed::as_stops(source, &known, stations, notices)?.map(|sheet| (sheet, true)).ok_or(error)
        }
    }
}

/// The timetable of a table that has no line beside it, but maybe some known stations.
pub(crate) fn read_trains(
    source: &Source,
    stations: &[&str],
    day: Option<crate::format::Day>,
    notices: &mut Vec<Message>,
) -> Result<Timetable> {
    notices.extend(source.notice.clone());
    let (table, timetable) = StopTable::read_among(source, &[], stations, DayChoice::new(day), notices)?;
    let mut trains = timetable.trains.to_vec();
    if let Some(train) = trains.iter().position(|train| !train.is_timed) {
        let text =
            "this row has no time, and there is no line to take it from; give an arrival or a departure";
        return Err(table.sheet.fault(&table.sheet.rows[table.rows[train][1]], None, text));
    }
    crate::rail::pair_stock(&mut trains);
    notices.extend(crate::rail::note_on_stock(&trains).map(Message::from));
    Ok(Timetable { trains: trains.into(), ..timetable })
}

impl<'a> StopTable<'a> {
    /// The line, if there is one, settles what the table leaves open.
    pub fn read(
        source: &'a Source,
        line: &[Section],
        day: DayChoice,
        notices: &mut Vec<Message>,
    ) -> Result<(Self, Timetable)> {
        let stations: Vec<&str> =
            line.iter().filter(|own| own.is_station()).map(|own| own.name.as_str()).collect();
        Self::read_among(source, line, &stations, day, notices)
    }

    fn read_among(
        source: &'a Source,
        line: &[Section],
        stations: &[&str],
        day: DayChoice,
        notices: &mut Vec<Message>,
    ) -> Result<(Self, Timetable)> {
        let source =
            source.table("timetable", |sheet| sheet_in(sheet, stations, &mut Vec::new()).is_ok(), notices)?;
        let (mut sheet, is_printed) = sheet_in(source, stations, notices)?;
        let name_column = sheet.required("train")?;
        let filter = day.filter(&mut sheet, notices)?;
        let (mut rows, mut positions) = (Vec::<Vec<usize>>::new(), HashMap::new());
        // A train's first row is enough to say on which days it runs.
        let mut runs_today: HashMap<String, bool> = HashMap::new();
        for (index, row) in sheet.rows.iter().enumerate() {
            let name = row.text(name_column);
            if name.is_empty() {
                return Err(sheet.fault(
                    row,
                    None,
                    "this row names no train; repeat the train's name in each of its rows",
                ));
            }
            if let Some(filter) = &filter {
                let known = filter.runs(&sheet, row)?.or(runs_today.get(&name).copied());
                let runs = known.map_or_else(|| filter.runs_by_default(&sheet, row), Ok)?;
                runs_today.insert(name.clone(), runs);
                if !runs {
                    continue;
                }
            }
            let position = *positions.entry(name).or_insert(rows.len());
            rows.resize_with(rows.len().max(position + 1), Vec::new);
            rows[position].push(index);
        }
        if rows.is_empty() {
            return Err(sheet.header_fault(match filter {
                Some(_) => {
                    message!("no train runs on {}; pick another day with {}", day.day(), settings::DAY)
                }
                None => "the table has no trains; add a row for each train and station".into(),
            }));
        }
        let mut table =
            Self { sheet, rows, is_printed, names_days: filter.is_some(), origin: Origin::default() };
        let columns: Vec<usize> =
            ["arrival", "departure", "until"].iter().filter_map(|name| table.sheet.column(name)).collect();
        let guesses = [table.drop_zero_ends(), table.take_digits_as_clock(&columns, line)];
        let timetable = table.timetable(notices)?;
        let remarks = guesses.into_iter().chain([habits::note_on_lone_rows(&timetable.trains)]).flatten();
        notices.extend(remarks.map(|remark| message!("{}: {remark}", source.input.file)));
        notices.extend(table.sheet.notes().map(Message::from));
        Ok((table, timetable))
    }

    fn timetable(&mut self, notices: &mut Vec<Message>) -> Result<Timetable> {
        let columns_of =
            |names: &[&str]| names.iter().filter_map(|name| self.sheet.column(name)).collect::<Vec<_>>();
        let columns = columns_of(&["arrival", "departure"]);
        let times =
            TimesOfDay::new(&self.sheet, &columns_of(&["arrival", "departure", "until"]), DAY, notices)?;
        for rows in self.rows.iter_mut().filter(|_| self.is_printed) {
            if runs_upward(&self.sheet, rows, &columns, &times)? {
                rows.reverse();
            }
        }
        let mut trains =
            self.rows.iter().map(|rows| self.train(rows, &times)).collect::<Result<Vec<Train>>>()?;
        let repeat = |(train, rows): (&Train, &Vec<usize>)| self.repeat(train, rows, &times);
        let repeats = trains.iter().zip(&self.rows).map(repeat).collect::<Result<Vec<_>>>()?;
        notices.extend(self.note_on_untimed(&trains).map(Message::from));
        if !times.has_dates() {
            follow_stock_past_midnight(&mut trains);
        }
        let earliest =
            trains.iter().map(|train| train.first().arrival.as_minutes()).fold(f64::INFINITY, f64::min);
        let midnight = (earliest / DAY.as_minutes()).floor() * DAY.as_minutes();
        for (train, rows) in trains.iter_mut().zip(&self.rows) {
            train.shift(-midnight);
            for (call, row) in train.calls.iter().zip(rows) {
                if call.departure.as_minutes() > LATEST {
                    return Err(self.fault(
                        &self.sheet.rows[*row],
                        "departure",
                        "this is over 19 years after the table's first time; check its date",
                    ));
                }
            }
        }
        self.origin = Origin { first_date: times.first_date(), minutes: midnight };
        let (mut all, mut rows_of_all) = (Vec::new(), Vec::new());
        for ((train, rows), repeat) in trains.into_iter().zip(&self.rows).zip(repeats) {
            match repeat {
                Some(repeat) if all.len() <= crate::rail::MOST_TRAINS as usize => {
                    all.extend(repeat.runs_of(&train))
                }
                Some(_) => {
                    return Err(self.fault(
                        &self.sheet.rows[rows[0]],
                        "every",
                        "with their repeats there are too many trains; give longer intervals",
                    ));
                }
                None => all.push(train),
            }
            rows_of_all.resize(all.len(), rows.clone());
        }
        self.rows = rows_of_all;
        let days = jiff::SignedDuration::from_mins(midnight as i64);
        let first_day =
            times.first_date().or_else(|| times.only_date()).map(|date| date.saturating_add(days));
        Ok(Timetable { first_day, ..Timetable::of(all) })
    }

    /// Times that were only forgotten should not be made up in silence.
    fn note_on_untimed(&self, trains: &[Train]) -> Option<String> {
        let train = trains.iter().find(|train| !train.is_timed && train.first().run.is_none())?;
        Some(format!(
            "{}: train \"{}\" has a time at its first station only, so its others come from the line's minutes",
            self.sheet.source.input.file, train.name
        ))
    }

    fn get<T>(&self, row: &Row, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.sheet.column(key).map_or(Ok(None), |column| self.sheet.parse(row, column, parse))
    }

    fn text(&self, row: &Row, key: &str) -> String {
        self.sheet.column(key).map(|column| row.text(column)).unwrap_or_default()
    }

    fn fault(&self, row: &Row, key: &str, text: impl Piece) -> Fault {
        self.sheet.fault(row, self.sheet.column(key), text)
    }

    /// The error for a flaw, if it is in this table. So many trains come before its own.
    pub fn locate(&self, flaw: &Flaw, trains_before: usize) -> Option<Fault> {
        let Item::Call { train, call } = flaw.item else { return None };
        let rows = self.rows.get(train.checked_sub(trains_before)?)?;
        Some(self.fault(&self.sheet.rows[rows[call]], flaw.key, &flaw.text))
    }
}
