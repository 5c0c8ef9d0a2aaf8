//! Which of a log's columns hold the plan, what happened, and the delays.

use crate::fault::Result;
use crate::format::tables::sheet::Column;
use crate::format::{Sheet, Source};

const OTHERS: &[Column] = &[
    Column::plain(
        "date",
        &[
            "service date",
            "operating day",
            "operating date",
            "operation date",
            "service day",
            "date of service",
            "run date",
            "start date",
            "origin date",
            "departure date",
            "betriebstag",
            "datdep",
            "day",
        ],
    ),
    Column::plain(
        "train",
        &[
            "train no",
            "train number",
            "train id",
            "train nr",
            "train num",
            "train code",
            "service train number",
            "headcode",
            "trip",
            "trip id",
            "train name",
            "service journey id",
            "fahrt bezeichner",
        ],
    ),
    Column::plain(
        "station",
        &[
            "station name",
            "stop name",
            "stop station name",
            "location",
            "stop point name",
            "haltestellen name",
            "ptcar lg nm nl",
            "station code",
            "station short code",
            "stn",
            "stop id",
            "stop",
            "to",
        ],
    ),
    Column::duration("delay", &["late", "lateness"]),
    Column::plain("cancelled", &[]),
    Column::plain("case", &[]),
];

/// The words for each event. The last is for a call's only time.
const EVENTS: [&[&str]; 3] = [&["arrival", "arr", "ar"], &["departure", "dep", "dp"], &[""]];
const LONE: usize = 2;

/// The words for each kind of time, of which the first names its columns.
const PLANNED: &[&str] = &["planned", "scheduled", "sched", "sch", "booked", "aimed", "timetabled", "plan"];
const ACTUAL: &[&str] = &["actual", "act", "real", "observed", "recorded"];
const ESTIMATED: &[&str] = &["estimated", "est", "expected", "predicted", "forecast", "changed", "change"];
const PLAIN: &[&str] = &["", "stop"];
const DELAY: &[&str] = &["delay", "late", "lateness", "stop delay"];

/// Headers of the Swiss and the British open data, which follow no pattern.
const OPERATORS_OWN: [(&str, [&str; 2]); 4] = [
    ("planned_arrival", ["ankunftszeit", "gbtt_pta"]),
    ("planned_departure", ["abfahrtszeit", "gbtt_ptd"]),
    ("actual_arrival", ["actual_ta", "an_prognose"]),
    ("actual_departure", ["actual_td", "ab_prognose"]),
];

/// What programs write in a cell that has no value.
const NO_VALUE: [&str; 9] = ["NA", "N/A", "NaN", "NaT", "null", "None", "-", "--", "\\N"];

/// The headers for one kind of value at one event. The first is the column's name.
fn headers(kind: &[&str], event: usize) -> Vec<String> {
    let mut headers = Vec::new();
    for word in kind {
        for event in EVENTS[event] {
            let header = match (*word, *event) {
                ("" | "stop", "") => format!("{word} time"),
                _ if kind == DELAY => format!("{event} {word}"),
                _ => format!("{word} {event}"),
            };
            headers.push(header.trim().replace(' ', "_"));
        }
    }
    let own = OPERATORS_OWN.iter().filter(|(name, _)| *name == headers[0]);
    let own = Vec::from_iter(own.flat_map(|(_, others)| others.map(str::to_owned)));
    [headers, own].concat()
}

/// The columns of one kind, for the arrival and the departure.
pub(super) type Pair = [Option<usize>; 2];

pub(super) const NONE: Pair = [None; 2];

pub(super) struct Columns {
    pub date: Option<usize>,
    pub train: usize,
    pub station: usize,
    pub planned: Pair,
    /// The actual times, or else the estimated ones, which an operator's last estimate makes the same.
    pub actual: Pair,
    /// Those whose header does not say whether they were planned or observed.
    pub plain: Pair,
    pub delays: Pair,
    /// Those that hold a call's only time or delay. Each stands above as an arrival.
    pub lone: Vec<usize>,
    /// It says whether a row's only time is an arrival or a departure.
    pub event: Option<usize>,
}

pub(super) fn sheet_of(source: &Source) -> Result<Sheet<'_>> {
    let mut all = Vec::new();
    for kind in [PLANNED, ACTUAL, ESTIMATED, PLAIN, DELAY] {
        let events = if kind == DELAY { 0..LONE } else { 0..LONE + 1 };
        all.extend(events.map(|event| (kind == DELAY, headers(kind, event))));
    }
    let all: Vec<(bool, Vec<&str>)> =
        all.iter().map(|(is_delay, names)| (*is_delay, names.iter().map(String::as_str).collect())).collect();
    let mut known = OTHERS.to_vec();
    for (is_delay, names) in &all {
        let column = if *is_delay { Column::duration } else { Column::time_of_day };
        known.push(column(names[0], &names[1..]));
    }
    Sheet::with_columns(source, &known)
}

fn says_cancelled(cell: &str) -> bool {
    ["cancelled", "canceled"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) fn says_departure(cell: &str) -> bool {
    ["departure", "dep", "d"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn says_arrival(cell: &str) -> bool {
    ["arrival", "arr", "a"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// What a cell of a column of flags says, if it is one.
fn flag_in(cell: &str) -> Option<bool> {
    const YES: [&str; 12] = ["true", "yes", "y", "t", "x", "1", "1.0", "ja", "wahr", "waar", "oui", "vrai"];
    const NO: [&str; 13] =
        ["", "false", "no", "n", "f", "0", "0.0", "nein", "falsch", "nee", "onwaar", "non", "faux"];
    let is_one_of = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match is_one_of(&YES) || says_cancelled(cell) {
        true => Some(true),
        false => (is_one_of(&NO) || is_one_of(&NO_VALUE)).then_some(false),
    }
}

/// Per row, whether it marks its train as cancelled, by a flag or by that word in any cell.
pub(super) fn cancellations(sheet: &mut Sheet) -> Result<Vec<bool>> {
    let mut marks = vec![false; sheet.rows.len()];
    let unused = sheet.unused_but_filled();
    for column in 0..sheet.columns.len() {
        let is_named = ["cancel", "faellt_aus"].iter().any(|word| sheet.columns[column].contains(word));
        let odd_row = sheet.rows.iter().find(|row| flag_in(&row.cell(column)).is_none());
        if let Some(row) = odd_row.filter(|_| sheet.columns[column] == "cancelled") {
            return Err(sheet.fault(
                row,
                Some(column),
                "this does not say whether the train was cancelled; write yes or no",
            ));
        }
        let (has_flags, mut is_read) = (is_named && odd_row.is_none(), false);
        for (row, mark) in sheet.rows.iter().zip(&mut marks) {
            let cell = row.cell(column);
            let says_so = if has_flags { flag_in(&cell) == Some(true) } else { says_cancelled(&cell) };
            (*mark, is_read) = (*mark || says_so, is_read || says_so || has_flags);
        }
        if is_read && unused.contains(&column) {
            sheet.adopt(column, "cancelled");
        }
    }
    Ok(marks)
}

impl Columns {
    /// It empties the cells that stand for no value. A column of nothing else counts as absent.
    pub fn of(sheet: &mut Sheet) -> Result<Self> {
        let (train, station) = (sheet.required("train")?, sheet.required("station")?);
        if sheet.column("case").is_some() {
            let text = "these are the runs of several cases; keep one, and remove the column \"case\"";
            return Err(sheet.header_fault(text));
        }
        let mut lone = Vec::new();
        let mut pair = |kind: &[&str]| {
            let mut filled = |event: usize| {
                let column = sheet.column(&headers(kind, event)[0])?;
                empty_marks(sheet, column).then_some(column)
            };
            let (arrival, departure) = (filled(0), filled(1));
            // Beside a departure, a bare "time" may be anything, but a bare "delay" is the arrival's.
            let only = (arrival.is_none() && (departure.is_none() || kind == DELAY)).then(|| filled(LONE));
            lone.extend(only.flatten());
            [arrival.or(only.flatten()), departure]
        };
        let [planned, mut actual, plain, delays] = [PLANNED, ACTUAL, PLAIN, DELAY].map(&mut pair);
        // Beside planned times, plain ones are what happened, and better than an estimate.
        if actual == NONE && (planned == NONE || plain == NONE) {
            actual = pair(ESTIMATED);
        }
        let names_events =
            |column: &usize| sheet.filled(*column).all(|cell| says_arrival(&cell) || says_departure(&cell));
        let event = sheet.unused_but_filled().into_iter().find(names_events).filter(|_| !lone.is_empty());
        // Only a known name keeps a column out of the note on those that are not used.
        event.into_iter().for_each(|column| sheet.adopt(column, "time"));
        Ok(Self { date: sheet.column("date"), train, station, planned, actual, plain, delays, lone, event })
    }

    pub fn times(&self) -> Vec<usize> {
        [self.planned, self.actual, self.plain].into_iter().flatten().flatten().collect()
    }
}

/// Returns whether anything is left in the column.
fn empty_marks(sheet: &mut Sheet, column: usize) -> bool {
    let mut is_filled = false;
    for row in &mut sheet.rows {
        let cell = row.cell(column);
        if says_cancelled(&cell) || NO_VALUE.iter().any(|mark| cell.eq_ignore_ascii_case(mark)) {
            row.set(column, "");
        } else if let Some(time) = cell.strip_suffix(" UTC") {
            is_filled = true;
            row.set(column, &format!("{time}Z"));
        } else {
            is_filled |= !cell.is_empty();
        }
    }
    is_filled
}
