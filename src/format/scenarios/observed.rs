//! Observed running: a row for each day, train and station, matched to a timetable.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::cells::clock::DAY;
use crate::fault::Result;
use crate::format::tables::sheet::Column;
use crate::format::tables::times_of_day::TimesOfDay;
use crate::format::{Row, Sheet, Source};
use crate::message::Message;
use crate::net::Time;
use crate::rail::{Actual, Call, RunningDay, Train};
use crate::words::{count, list};

const COLUMNS: &[Column] = &[
    Column::plain("date", &["day", "service date", "operating day"]),
    Column::plain("train", &["train no", "train number", "train id", "trip", "trip id", "headcode"]),
    Column::plain("station", &["station name", "stop name", "location"]),
    Column::time_of_day("arrival", &["arr", "actual arrival"]),
    Column::time_of_day("departure", &["dep", "actual departure"]),
    Column::time_of_day("planned_arrival", &["scheduled arrival"]),
    Column::time_of_day("planned_departure", &["scheduled departure"]),
    Column::duration("arrival_delay", &["arr delay", "delay"]),
    Column::duration("departure_delay", &["dep delay"]),
    Column::plain("case", &[]),
];
/// In minutes. A time outside these is taken for a mistake.
const POSSIBLE_LATENESS: std::ops::RangeInclusive<f64> = -60.0..=600.0;
/// In minutes, of times that may each have been rounded.
const ROUNDING: f64 = 1.0;
/// Days times the rows of the stop table.
const MOST_TIMES: usize = 20_000_000;
const MOST_NAMED: usize = 5;

/// Why a row is not used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unused {
    Empty,
    UnknownTrain,
    UnknownStation,
    OtherPlan,
    Impossible,
    Repeated,
}

impl Unused {
    fn words(self) -> &'static str {
        match self {
            Self::Empty => "with no time",
            Self::UnknownTrain => "of trains that are not in the timetable",
            Self::UnknownStation => "at stations that their train has no row for",
            Self::OtherPlan => "planned for other times, or on days when many were",
            Self::Impossible => "with impossible times",
            Self::Repeated => "that repeat another",
        }
    }
}

/// The minutes from one time of day to another, the short way round the clock.
fn lateness(planned: Time, actual: Time) -> f64 {
    let day = DAY.as_minutes();
    (actual.as_minutes() - planned.as_minutes() + day / 2.0).rem_euclid(day) - day / 2.0
}

fn signed_minutes(text: &str) -> Result<f64> {
    let early = text.strip_prefix(['-', '\u{2212}']);
    let minutes = early.unwrap_or(text.trim_start_matches('+')).parse::<Time>()?.as_minutes();
    Ok(if early.is_some() { -minutes } else { minutes })
}

struct Reader<'a> {
    sheet: &'a Sheet<'a>,
    times: TimesOfDay<'a>,
}

impl Reader<'_> {
    fn time(&self, row: &Row, key: &str) -> Result<Option<Time>> {
        self.sheet.column(key).map_or(Ok(None), |column| self.times.get(row, column))
    }

    fn delay(&self, row: &Row, key: &str) -> Result<Option<f64>> {
        self.sheet.column(key).map_or(Ok(None), |column| self.sheet.parse(row, column, signed_minutes))
    }

    /// Enters a row's times into its train's day, or says why not.
    fn enter(&self, row: &Row, station: &str, train: &Train, day: &mut [Actual]) -> Result<Option<Unused>> {
        let seen = [self.time(row, "arrival")?, self.time(row, "departure")?];
        let planned = [self.time(row, "planned_arrival")?, self.time(row, "planned_departure")?];
        let delays = [self.delay(row, "arrival_delay")?, self.delay(row, "departure_delay")?];
        let about = planned.into_iter().chain(seen).flatten().next();
        // A train may call twice at a station.
        let distance = |(position, call): &(usize, &Call)| match about {
            Some(time) => lateness(call.arrival, time).abs() as u32,
            None => u32::from(day[*position].arrival.or(day[*position].departure).is_some()),
        };
        let calls = train.calls.iter().enumerate().filter(|(_, call)| call.station.to_lowercase() == station);
        let Some((position, call)) = calls.min_by_key(distance) else {
            return Ok(Some(Unused::UnknownStation));
        };

        let due = [call.arrival, call.departure];
        // A train's first arrival and last departure are often left out of one table or the other.
        let is_compared =
            [position > 0 || planned[1].is_none(), position + 1 < day.len() || planned[0].is_none()];
        let differs = |end: usize| {
            is_compared[end] && planned[end].is_some_and(|time| lateness(due[end], time).abs() >= ROUNDING)
        };
        let late = [0, 1].map(|end| seen[end].map(|time| lateness(due[end], time)).or(delays[end]));
        let [arrival, departure] = [0, 1].map(|end| late[end].map(|late| due[end].as_minutes() + late));
        Ok(if differs(0) || differs(1) {
            Some(Unused::OtherPlan)
        } else if late == [None, None] {
            Some(Unused::Empty)
        } else if late.iter().flatten().any(|late| !POSSIBLE_LATENESS.contains(late)) {
            Some(Unused::Impossible)
        } else if day[position].arrival.or(day[position].departure).is_some() {
            Some(Unused::Repeated)
        } else {
            day[position] = Actual { arrival, departure };
            None
        })
    }
}

/// Blanks the rows at which a train's times go backwards, and counts them.
fn drop_backward_times(rows: &mut [Actual]) -> usize {
    let (mut dropped, mut before) = (0, f64::MIN);
    for row in rows {
        let (Some(first), Some(last)) = (row.arrival.or(row.departure), row.departure.or(row.arrival)) else {
            continue;
        };
        if first < before - ROUNDING || last < first - ROUNDING {
            *row = Actual::default();
            dropped += 1;
        }
        // One wild time costs the next row, and not the rest of the journey.
        before = last;
    }
    dropped
}

#[derive(Default)]
struct Counts {
    used: usize,
    unused: BTreeMap<Unused, usize>,
}

/// The days in order. One note counts the rows that are not used.
pub(crate) fn read_observed(
    source: &Source,
    trains: &[Train],
    notices: &mut Vec<Message>,
) -> Result<Vec<RunningDay>> {
    notices.extend(source.notice.clone());
    let fits = |source: &Source| {
        Sheet::with_columns(source, COLUMNS).is_ok_and(|sheet| sheet.column("date").is_some())
    };
    let sheet = Sheet::with_columns(source.table("observed running", fits, notices)?, COLUMNS)?;
    let (dates, names, stations) =
        (sheet.required("date")?, sheet.required("train")?, sheet.required("station")?);
    if sheet.column("arrival_delay").is_none() {
        sheet.required("arrival")?;
    }
    if sheet.column("case").is_some() {
        return Err(sheet
            .header_fault("these are the runs of several cases; keep one, and remove the column \"case\""));
    }
    notices.extend(sheet.notes().map(Message::from));
    let keys = ["arrival", "departure", "planned_arrival", "planned_departure"];
    let columns: Vec<usize> = keys.into_iter().filter_map(|key| sheet.column(key)).collect();
    let reader = Reader { sheet: &sheet, times: TimesOfDay::dated_by(None, &sheet, &columns, DAY, notices)? };
    let numbers: HashMap<&str, usize> = trains.iter().map(|train| train.name.as_str()).zip(0..).collect();
    let most_days = MOST_TIMES / trains.iter().map(|train| train.calls.len()).sum::<usize>();

    let (mut days, mut positions) = (Vec::<(String, RunningDay, Counts)>::new(), HashMap::new());
    let mut unknown_names = BTreeSet::new();
    for row in &sheet.rows {
        let date = row.text(dates);
        if date.is_empty() {
            return Err(sheet.fault(
                row,
                Some(dates),
                "this row has no date; repeat the day's date in each of its rows",
            ));
        }
        let position = *positions.entry(date.clone()).or_insert(days.len());
        if position >= most_days {
            let text =
                format!("this timetable can be fitted to at most {}; give fewer", count(most_days, "day"));
            return Err(sheet.fault(row, Some(dates), text));
        } else if position == days.len() {
            days.push((date, RunningDay::blank(trains), Counts::default()));
        }
        let (_, day, counts) = &mut days[position];
        let unused = match numbers.get(row.text(names).as_str()) {
            Some(&train) => {
                reader.enter(row, &row.text(stations).to_lowercase(), &trains[train], &mut day.0[train])?
            }
            None => Some(Unused::UnknownTrain),
        };
        let unknown = match unused {
            Some(Unused::UnknownTrain) => Some(names),
            Some(Unused::UnknownStation) => Some(stations),
            _ => None,
        };
        unknown_names.extend(unknown.map(|column| format!("\"{}\"", row.text(column))));
        *unused.map_or(&mut counts.used, |unused| counts.unused.entry(unused).or_default()) += 1;
    }
    if days.iter().all(|(date, ..)| date.parse::<jiff::civil::Date>().is_ok()) {
        days.sort_by(|a, b| a.0.cmp(&b.0));
    }
    let (days, note) = usable(days.into_iter().map(|(_, day, counts)| (day, counts)), sheet.rows.len());
    let examples = list(unknown_names.iter().take(MOST_NAMED), "and");
    let note = note.map(|note| {
        if examples.is_empty() { note } else { format!("{note}. The unknown names include {examples}") }
    });
    if days.is_empty() {
        return Err(sheet.header_fault(format!(
            "no day has a train's arrival at its last station{}; give the timetable that these trains ran to",
            note.map_or(String::new(), |note| format!(" ({note})"))
        )));
    }
    notices.extend(note.map(|note| format!("{}: {note}", source.input.file)).map(Message::from));
    Ok(days)
}

fn usable(
    days: impl Iterator<Item = (RunningDay, Counts)>,
    rows: usize,
) -> (Vec<RunningDay>, Option<String>) {
    let (mut kept, mut unused, mut unfinished) = (Vec::new(), BTreeMap::<Unused, usize>::new(), 0);
    for (mut day, mut counts) in days {
        let of = |reason| counts.unused.get(&reason).copied().unwrap_or(0);
        // The few trains that keep their times on such a day meet others than the timetable's.
        let has_other_plan = 3 * of(Unused::OtherPlan) > counts.used + of(Unused::Empty);
        if has_other_plan {
            *counts.unused.entry(Unused::OtherPlan).or_default() += counts.used;
        } else {
            let dropped: usize = day.0.iter_mut().map(|rows| drop_backward_times(rows)).sum();
            *counts.unused.entry(Unused::Impossible).or_default() += dropped;
            match day.0.iter().any(|rows| rows[rows.len() - 1].arrival.is_some()) {
                true => kept.push(day),
                false => unfinished += counts.used - dropped,
            }
        }
        counts.unused.into_iter().for_each(|(reason, rows)| *unused.entry(reason).or_default() += rows);
    }
    let reasons = unused.into_iter().map(|(reason, rows)| (rows, reason.words()));
    let reasons: Vec<(usize, &str)> = reasons
        .chain([(unfinished, "on days when no train was seen to finish")])
        .filter(|(rows, _)| *rows > 0)
        .collect();
    let parts = list(reasons.iter().map(|(rows, words)| format!("{rows} {words}")), "and");
    (kept, (!reasons.is_empty()).then(|| format!("of {}, these are not used: {parts}", count(rows, "row"))))
}
