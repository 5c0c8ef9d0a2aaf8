//! A log of running, as an operator publishes it: a row for each day, train and station.

mod columns;
mod dates;
mod doubts;
mod observed;
mod planned;

use columns::{Columns, NONE, Pair, cancellations, says_departure, sheet_of};
pub(crate) use observed::{Observed, read_observed};
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Result};
use crate::format::tables::times_of_day::TimesOfDay;
use crate::format::{Row, Sheet, Source};
use crate::message::{Message, message};
use crate::net::Time;
use crate::rail::DAY;
use crate::words::list;

/// In minutes, of times that may each have been rounded.
const ROUNDING: f64 = 1.0;

/// In minutes, at the arrival and at the departure.
type Minutes = [Option<f64>; 2];

/// One row. Its day, train and station are positions in the log's lists.
struct Record {
    day: u32,
    train: u32,
    station: u32,
    is_cancelled: bool,
    planned: Minutes,
    actual: Minutes,
    delays: Minutes,
}

impl Record {
    fn any_time(&self) -> Option<f64> {
        self.planned.into_iter().chain(self.actual).flatten().next()
    }

    /// Of an event that is due at this time. A time wins over a delay.
    fn lateness(&self, event: usize, due: f64) -> Option<f64> {
        self.actual[event].map(|time| minutes_between(due, time)).or(self.delays[event])
    }
}

/// From one time of day to another, the short way round the clock.
fn minutes_between(from: f64, to: f64) -> f64 {
    (to - from + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0
}

/// Texts in the order in which they first came.
#[derive(Default)]
struct Names {
    all: Vec<String>,
    positions: FxHashMap<String, u32>,
}

impl Names {
    /// Texts with the same key are one, under its first spelling.
    fn add(&mut self, key: &str, text: &str) -> u32 {
        if let Some(position) = self.positions.get(key) {
            return *position;
        }
        self.positions.insert(key.to_owned(), self.all.len() as u32);
        self.all.push(text.to_owned());
        self.all.len() as u32 - 1
    }
}

pub(crate) struct Log<'a> {
    source: &'a Source,
    days: Vec<String>,
    trains: Names,
    /// Their keys are in lower case.
    stations: Names,
    /// By day and train, and else as in the file.
    records: Vec<Record>,
    /// For the first row that has no train or no station.
    unnamed: Option<Fault>,
    /// Whether a call has only one time, which is then taken for its arrival.
    has_lone_times: bool,
    /// False if nothing shows whether the times that are taken as planned hold the delays already.
    has_a_sure_plan: bool,
}

impl<'a> Log<'a> {
    pub fn read(source: &'a Source, notices: &mut Vec<Message>) -> Result<Self> {
        notices.extend(source.notice.clone());
        let fits = |source: &Source| {
            sheet_of(source)
                .is_ok_and(|sheet| ["date", "station"].iter().all(|name| sheet.column(name).is_some()))
        };
        let source = source.table("observed running", fits, notices)?;
        let mut sheet = sheet_of(source)?;
        let cancelled = cancellations(&mut sheet)?;
        let mut columns = Columns::of(&mut sheet)?;
        if columns.times().is_empty() {
            sheet.required("date")?;
        }
        notices.extend(sheet.notes().map(Message::from));
        let times = TimesOfDay::of_any_day(&sheet, &columns.times(), notices)?;

        let (mut texts, mut trains, mut stations) = (Names::default(), Names::default(), Names::default());
        let mut records = Vec::with_capacity(sheet.rows.len());
        for (row, is_cancelled) in sheet.rows.iter().zip(cancelled) {
            let date = dates::text_of(&sheet, &columns, row)?.map(|text| texts.add(&text, &text));
            // With no column of dates, a row that has no time is of the day of the one above.
            let Some(day) = date.or(records.last().map(|above: &Record| above.day)) else { continue };
            let (train, station) = (row.cell(columns.train), row.cell(columns.station));
            let (train, station) =
                (trains.add(&train, &train), stations.add(&station.to_lowercase(), &station));
            let [planned, actual, delays] = [[None; 2]; 3];
            records.push(Record { day, train, station, is_cancelled, planned, actual, delays });
        }
        let rows = &sheet.rows[sheet.rows.len() - records.len()..];
        let unnamed = [(columns.train, "train"), (columns.station, "station")].into_iter().find_map(
            |(column, noun)| {
                let row = rows.iter().find(|row| row.cell(column).is_empty())?;
                Some(sheet.fault(
                    row,
                    None,
                    format_args!("this row names no {noun}; give it in every row, or delete the row"),
                ))
            },
        );
        let cells = Cells { sheet: &sheet, times, event: columns.event };
        let has_a_sure_plan = settle_plain_times(&mut columns, &cells, rows, &records, notices)?;
        for (row, record) in rows.iter().zip(&mut records) {
            (record.planned, record.actual) =
                (cells.times(row, columns.planned)?, cells.times(row, columns.actual)?);
            record.delays = cells.delays(row, columns.delays)?;
        }
        drop_fillers(&mut records);
        let doubts =
            [doubts::on_time_zones(&sheet, &columns)?, doubts::on_delays(&sheet, &columns, &records)];
        notices.extend(doubts.into_iter().flatten().map(|doubt| message!("{}: {doubt}", source.input.file)));
        let days = dates::settle(texts, &mut records, columns.date.is_some(), &source.input.file, notices);
        records.sort_by_key(|record| (record.day, record.train));

        let in_use = [columns.planned[0], columns.actual[0], columns.delays[0]].into_iter().flatten();
        let lone: Vec<usize> = in_use.filter(|column| columns.lone.contains(column)).collect();
        let has_lone_times =
            columns.event.is_none() && lone.iter().any(|column| columns.times().contains(column));
        if has_lone_times {
            let (file, labels) =
                (&source.input.file, list(lone.iter().map(|column| sheet.label(*column)), "and"));
            notices.push(message!(
                "{file}: a call has one time, so what stands under {labels} is taken for its arrival"
            ));
        }
        Ok(Self { source, days, trains, stations, records, unnamed, has_lone_times, has_a_sure_plan })
    }

    /// The records of each day.
    fn by_day(&self) -> impl Iterator<Item = &[Record]> {
        self.records.chunk_by(|one, next| one.day == next.day)
    }
}

/// The records of each train in one day's.
fn by_train(records: &[Record]) -> impl Iterator<Item = &[Record]> {
    records.chunk_by(|one, next| one.train == next.train)
}

struct Cells<'a> {
    sheet: &'a Sheet<'a>,
    times: TimesOfDay<'a>,
    event: Option<usize>,
}

impl Cells<'_> {
    fn minutes(&self, row: &Row, pair: Pair, read: impl Fn(usize) -> Result<Option<f64>>) -> Result<Minutes> {
        let [arrival, departure] = pair.map(|column| column.map_or(Ok(None), &read));
        let departs = pair[1].is_none() && self.event.is_some_and(|column| says_departure(&row.cell(column)));
        Ok(if departs { [None, arrival?] } else { [arrival?, departure?] })
    }

    fn times(&self, row: &Row, pair: Pair) -> Result<Minutes> {
        /// In minutes. Seconds since 1970 are far more, and a timetable's minutes far fewer.
        const LATEST: f64 = 1e8;
        self.minutes(row, pair, |column| match self.times.get(row, column)?.map(Time::as_minutes) {
            Some(minutes) if minutes > LATEST => Err(self.sheet.fault(
                row,
                Some(column),
                "this looks like a Unix time, which has no time zone; write the local time, as in 2025-03-12 18:30",
            )),
            minutes => Ok(minutes),
        })
    }

    fn delays(&self, row: &Row, pair: Pair) -> Result<Minutes> {
        self.minutes(row, pair, |column| self.sheet.parse(row, column, signed_minutes))
    }
}

/// Some programs write midnight where a train has no time. A stop of over an hour gives away a column that has those.
fn drop_fillers(records: &mut [Record]) {
    const LONGEST_STOP: f64 = 60.0;
    let kinds: [fn(&mut Record) -> &mut Minutes; 2] =
        [|record| &mut record.planned, |record| &mut record.actual];
    for (times_of, event) in kinds.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let stop = |times: &Minutes| {
            Some(minutes_between(0.0, times[1 - event].filter(|_| times[event] == Some(0.0))?).abs())
        };
        if records.iter_mut().any(|record| stop(times_of(record)) > Some(LONGEST_STOP)) {
            records
                .iter_mut()
                .map(times_of)
                .filter(|times| stop(times).is_some())
                .for_each(|times| times[event] = None);
        }
    }
}

fn signed_minutes(text: &str) -> Result<f64> {
    let early = text.strip_prefix(['-', '\u{2212}']);
    let minutes = early.unwrap_or(text.trim_start_matches('+')).parse::<Time>()?.as_minutes();
    Ok(if early.is_some() { -minutes } else { minutes })
}

/// Takes plain `arrival` and `departure` for the plan or for what happened. Returns false if that is in doubt.
fn settle_plain_times(
    columns: &mut Columns,
    cells: &Cells,
    rows: &[Row],
    records: &[Record],
    notices: &mut Vec<Message>,
) -> Result<bool> {
    let Columns { plain, actual, .. } = *columns;
    let has_a_rival = (0..2).any(|event| plain[event].is_some() && actual[event].is_some());
    let (reason, is_sure) = if has_a_rival {
        ("others hold the actual times", true)
    } else {
        let counts = (plain != NONE && columns.delays != NONE)
            .then(|| moves_with_the_delays(columns, cells, rows, records));
        match counts.transpose()? {
            Some([moved, stayed]) if moved <= stayed => {
                ("they are not seen to move with the delays", stayed > 0)
            }
            _ => {
                columns.actual = [0, 1].map(|event| actual[event].or(plain[event]));
                return Ok(true);
            }
        }
    };
    let labels = list(plain.into_iter().flatten().map(|column| cells.sheet.label(column)), "and");
    let file = &cells.sheet.source.input.file;
    notices.push(message!("{file}: the times under {labels} are not taken as observed, since {reason}"));
    if columns.planned != NONE {
        return Ok(true);
    }
    columns.planned = plain;
    Ok(is_sure)
}

/// How often a plain time follows a delay, and how often it stays put, against the plan or the call's row before.
fn moves_with_the_delays(
    columns: &Columns,
    cells: &Cells,
    rows: &[Row],
    records: &[Record],
) -> Result<[usize; 2]> {
    let (mut moved, mut stayed, mut before) = (0, 0, FxHashMap::default());
    for (row, record) in rows.iter().zip(records) {
        let (plain, planned) = (cells.times(row, columns.plain)?, cells.times(row, columns.planned)?);
        for (event, delay) in cells.delays(row, columns.delays)?.into_iter().enumerate() {
            let Some((time, delay)) = plain[event].zip(delay) else { continue };
            let earlier = before.insert((record.train, record.station, event), (time, delay));
            let Some((other_time, other_delay)) = planned[event].map(|time| (time, 0.0)).or(earlier) else {
                continue;
            };
            let (shift, change) = (minutes_between(other_time, time), delay - other_delay);
            if change.abs() >= ROUNDING {
                *(if shift.abs() < change.abs() / 2.0 { &mut stayed } else { &mut moved }) += 1;
            }
        }
    }
    Ok([moved, stayed])
}
