//! A log's rows, matched to the calls of a timetable.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Log, ROUNDING, Record, by_train, minutes_between};
use crate::fault::Result;
use crate::format::Source;
use crate::message::{Message, message};
use crate::rail::{Actual, Call, RunningDay, Train};
use crate::words::{count, first_few, list};

/// In minutes. A time outside these is taken for a mistake.
const POSSIBLE_LATENESS: std::ops::RangeInclusive<f64> = -60.0..=600.0;
/// In minutes. A train that is so much later than at the rows on either side was not.
const WILD_JUMP: f64 = 180.0;
/// Days times the rows of the stop table.
const MOST_TIMES: usize = 20_000_000;
const MOST_NAMED: usize = 5;

/// How a timetable's trains ran.
pub(crate) struct Observed {
    /// In order. Each has a train's arrival at its last station.
    pub days: Vec<RunningDay>,
    /// As the log names each.
    pub dates: Vec<String>,
    /// The journeys that were marked as cancelled, and so have no times in the days.
    pub cancelled: usize,
    /// Those that the log has rows for, the cancelled ones too.
    pub journeys: usize,
}

/// Why a row is not used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unused {
    Empty,
    Cancelled,
    UnknownTrain,
    UnknownStation,
    OtherPlan,
    Impossible,
    Repeated,
    Overruled,
    Unfinished,
}

impl Unused {
    fn words(self) -> &'static str {
        match self {
            Self::Empty => "with no time",
            Self::Cancelled => "of cancelled trains",
            Self::UnknownTrain => "of trains that are not in the timetable",
            Self::UnknownStation => "at stations that their train has no row for",
            Self::OtherPlan => "planned for other times, or on days when many were",
            Self::Impossible => "with impossible times",
            Self::Repeated => "that repeat another",
            Self::Overruled => "that a later row for the same call overrules",
            Self::Unfinished => "on days when no train was seen to finish",
        }
    }
}

/// What became of some rows.
#[derive(Default)]
struct Counts {
    used: usize,
    unused: BTreeMap<Unused, usize>,
    journeys: usize,
    cancelled: usize,
    /// The wild records, in words.
    wild: Vec<String>,
    /// The first record with an impossible time.
    impossible: Option<String>,
}

impl Counts {
    fn leave_out(&mut self, reason: Unused, rows: usize) {
        *self.unused.entry(reason).or_default() += rows;
    }

    /// Of rows that had been counted as used.
    fn take_back(&mut self, reason: Unused, rows: usize) {
        self.leave_out(reason, rows.min(self.used));
        self.used = self.used.saturating_sub(rows);
    }

    fn of(&self, reason: Unused) -> usize {
        self.unused.get(&reason).copied().unwrap_or(0)
    }
}

/// The days in order. One note counts the rows that are not used.
pub(crate) fn read_observed(
    source: &Source,
    trains: &[Train],
    notices: &mut Vec<Message>,
) -> Result<Observed> {
    let log = Log::read(source, notices)?;
    let most_days = MOST_TIMES / trains.iter().map(|train| train.calls.len()).sum::<usize>();
    if log.days.len() > most_days {
        let most = count(most_days, "day");
        return Err(log.source.fault(format!("this timetable can be fitted to at most {most}; give fewer")));
    }
    let mut matcher = Matcher::new(&log, trains);
    let (mut days, mut dates, mut all) = (Vec::new(), Vec::new(), Counts::default());
    for records in log.by_day() {
        let (day, mut counts) = matcher.day(records);
        // The few trains that keep their times on such a day meet others than the timetable's.
        if 3 * counts.of(Unused::OtherPlan) > counts.used + counts.of(Unused::Empty) {
            counts.take_back(Unused::OtherPlan, counts.used);
        } else {
            if day.0.iter().any(|rows| rows[rows.len() - 1].arrival.is_some()) {
                days.push(day);
                dates.push(log.days[records[0].day as usize].clone());
            } else {
                counts.take_back(Unused::Unfinished, counts.used);
            }
            (all.journeys, all.cancelled) =
                (all.journeys + counts.journeys, all.cancelled + counts.cancelled);
            all.wild.append(&mut counts.wild);
        }
        all.impossible = all.impossible.or(counts.impossible);
        counts.unused.into_iter().for_each(|(reason, rows)| all.leave_out(reason, rows));
    }

    let note = matcher.note_on_unused(&all);
    if days.is_empty() {
        let is_seen = |record: &Record| record.actual[0].or(record.delays[0]).is_some();
        return Err(log.source.fault(match log.records.iter().any(is_seen) {
            true => format!(
                "no day has a train's arrival at its last station{}; give the timetable that these trains ran to, by the same clock",
                note.map_or(String::new(), |note| format!(" ({note})"))
            ),
            false => "no row has an observed arrival; give a column such as actual_arrival or arrival_delay".to_owned(),
        }));
    }
    let file = &source.input.file;
    notices.extend(note.map(|note| message!("{file}: {note}")));
    if !all.wild.is_empty() {
        let (records, examples) = (count(all.wild.len(), "record"), first_few(all.wild, MOST_NAMED));
        notices.push(message!(
            "{file}: left out {records} in which a train's delay jumps by over 3 h on one leg: {examples}"
        ));
    }
    Ok(Observed { days, dates, cancelled: all.cancelled, journeys: all.journeys })
}

struct Matcher<'a> {
    log: &'a Log<'a>,
    trains: &'a [Train],
    /// By its position in the log, each train's position in the timetable.
    numbers: HashMap<u32, usize>,
    /// Per train and call, its station's position in the log.
    stations: Vec<Vec<Option<u32>>>,
    unknown_names: BTreeSet<&'a str>,
}

impl<'a> Matcher<'a> {
    fn new(log: &'a Log, trains: &'a [Train]) -> Self {
        let number =
            |(number, train): (usize, &Train)| Some((*log.trains.positions.get(&train.name)?, number));
        let station = |call: &Call| log.stations.positions.get(&call.station.to_lowercase()).copied();
        Self {
            log,
            trains,
            numbers: trains.iter().enumerate().filter_map(number).collect(),
            stations: trains.iter().map(|train| train.calls.iter().map(station).collect()).collect(),
            unknown_names: BTreeSet::new(),
        }
    }

    fn day(&mut self, records: &[Record]) -> (RunningDay, Counts) {
        let (log, mut day, mut counts) = (self.log, RunningDay::blank(self.trains), Counts::default());
        for records in by_train(records) {
            let Some(&number) = self.numbers.get(&records[0].train) else {
                self.unknown_names.insert(&log.trains.all[records[0].train as usize]);
                counts.leave_out(Unused::UnknownTrain, records.len());
                continue;
            };
            counts.journeys += 1;
            if records.iter().any(|record| record.is_cancelled) {
                counts.cancelled += 1;
                counts.leave_out(Unused::Cancelled, records.len());
                continue;
            }
            let (train, rows) = (&self.trains[number], &mut day.0[number]);
            let in_words = |position: usize| {
                format!(
                    "train {} at {} on {}",
                    train.name, train.calls[position].station, log.days[records[0].day as usize]
                )
            };
            let mut impossible = None;
            for (record, position) in records.iter().zip(self.calls_of(number, records)) {
                let unused = match position {
                    Some(position) => self.enter(record, train, position, &mut rows[position]),
                    None => {
                        self.unknown_names.insert(&log.stations.all[record.station as usize]);
                        Some(Unused::UnknownStation)
                    }
                };
                impossible = impossible.or(position.filter(|_| unused == Some(Unused::Impossible)));
                match unused {
                    Some(reason) => counts.leave_out(reason, 1),
                    None => counts.used += 1,
                }
            }
            counts.wild.extend(drop_wild_times(train, rows).into_iter().map(in_words));
            let backward = drop_backward_times(rows);
            counts.take_back(Unused::Impossible, backward.len());
            counts.impossible =
                counts.impossible.or_else(|| impossible.or(backward.first().copied()).map(in_words));
        }
        (day, counts)
    }

    /// The call that each of a train's records is of.
    fn calls_of(&self, train: usize, records: &[Record]) -> Vec<Option<usize>> {
        let (calls, mut at_station) = (&self.trains[train].calls, HashMap::<u32, Vec<usize>>::new());
        for (position, station) in self.stations[train].iter().enumerate() {
            station.iter().for_each(|station| at_station.entry(*station).or_default().push(position));
        }
        let visits = visits(records);
        let mut found = Vec::new();
        for (record, visit) in records.iter().zip(visits) {
            let candidates = at_station.get(&record.station).map_or(&[][..], Vec::as_slice);
            let is_planned = self.log.has_a_sure_plan && record.planned != [None; 2];
            if !is_planned && visit.of == candidates.len() {
                found.push(Some(candidates[visit.number]));
                continue;
            }
            // Some of its calls here have no row, so the plan decides, or else the row before and the time.
            let before = found.last().copied().flatten().filter(|_| !is_planned);
            let misfit = |position: &usize| {
                let due = calls[*position].arrival.as_minutes();
                let minutes = record.any_time().map_or(0.0, |time| minutes_between(due, time).abs());
                (Some(*position) < before, minutes as u32)
            };
            found.push(candidates.iter().copied().min_by_key(misfit));
        }
        found
    }

    /// Enters a record's times into its call, or says why not. Of two that disagree, the later counts.
    fn enter(&self, record: &Record, train: &Train, position: usize, row: &mut Actual) -> Option<Unused> {
        let call = &train.calls[position];
        let mut due = [call.arrival, call.departure].map(|time| time.as_minutes());
        let differs = |planned: Option<f64>, due: f64| {
            self.log.has_a_sure_plan
                && planned.is_some_and(|time| minutes_between(due, time).abs() >= ROUNDING)
        };
        let is_a_departure = self.log.has_lone_times
            && differs(record.planned[0], due[0])
            && !differs(record.planned[0], due[1]);
        if is_a_departure {
            due[0] = due[1];
        }
        // A train's first arrival and last departure are often left out of one table or the other.
        let is_compared = [
            position > 0 || record.planned[1].is_none(),
            position + 1 < train.calls.len() || record.planned[0].is_none(),
        ];
        let mut late = [0, 1].map(|event| record.lateness(event, due[event]));
        // Before a train's start and after its end, a log may have a filler, which must not cost the row its other time.
        if let [Some(arrival), Some(departure)] = late {
            let goes_back = due[1] + departure < due[0] + arrival - ROUNDING;
            for (event, is_outside) in [(0, position == 0), (1, position + 1 == train.calls.len())] {
                late[event].take_if(|late| is_outside && (goes_back || !POSSIBLE_LATENESS.contains(late)));
            }
        }
        if (0..2).any(|event| is_compared[event] && differs(record.planned[event], due[event])) {
            return Some(Unused::OtherPlan);
        } else if late == [None; 2] {
            return Some(Unused::Empty);
        } else if late.iter().flatten().any(|late| !POSSIBLE_LATENESS.contains(late)) {
            return Some(Unused::Impossible);
        }
        let mut times = [0, 1].map(|event| late[event].map(|late| due[event] + late));
        if is_a_departure {
            times.reverse();
        }
        let before = [row.arrival, row.departure];
        *row = Actual { arrival: times[0].or(before[0]), departure: times[1].or(before[1]) };
        if (0..2).any(|event| before[event].zip(times[event]).is_some_and(|(old, new)| old != new)) {
            Some(Unused::Overruled)
        } else {
            ([row.arrival, row.departure] == before).then_some(Unused::Repeated)
        }
    }

    fn note_on_unused(&self, counts: &Counts) -> Option<String> {
        let reasons = counts.unused.iter().filter(|(_, rows)| **rows > 0);
        let parts = list(reasons.map(|(reason, rows)| format!("{rows} {}", reason.words())), "and");
        let mut note = format!("of {}, these are not used: {parts}", count(self.log.records.len(), "row"));
        note.extend(
            counts.impossible.iter().map(|record| format!(". The first impossible time is of {record}")),
        );
        if !self.unknown_names.is_empty() {
            let names = self.unknown_names.iter().take(MOST_NAMED).map(|name| format!("\"{name}\""));
            note += &format!(". The names that did not match include {}", list(names, "and"));
        }
        (!parts.is_empty()).then_some(note)
    }
}

/// Which of a train's visits to a station a record is of.
struct Visit {
    number: usize,
    of: usize,
}

/// Rows for one station that follow each other are of one visit.
fn visits(records: &[Record]) -> Vec<Visit> {
    let (mut made, mut numbers) = (HashMap::<u32, usize>::new(), Vec::new());
    for rows in records.chunk_by(|one, next| one.station == next.station) {
        let made = made.entry(rows[0].station).or_default();
        numbers.resize(numbers.len() + rows.len(), *made);
        *made += 1;
    }
    records.iter().zip(numbers).map(|(record, number)| Visit { number, of: made[&record.station] }).collect()
}

/// Blanks each row that is far later than the one before, unless the next one bears it out. Returns their positions.
fn drop_wild_times(train: &Train, rows: &mut [Actual]) -> Vec<usize> {
    let mut seen = Vec::new();
    for (position, (call, row)) in train.calls.iter().zip(&*rows).enumerate() {
        let late = row.arrival.map(|time| time - call.arrival.as_minutes());
        seen.extend(
            late.or(row.departure.map(|time| time - call.departure.as_minutes()))
                .map(|late| (position, late)),
        );
    }
    let mut wild = Vec::new();
    for index in 1..seen.len() {
        let (position, late) = seen[index];
        let is_far_below = |(_, other): &(usize, f64)| late - other > WILD_JUMP;
        if is_far_below(&seen[index - 1]) && seen.get(index + 1).is_none_or(is_far_below) {
            rows[position] = Actual::default();
            wild.push(position);
        }
    }
    wild
}

/// Blanks the rows at which a train's times go backwards, and returns their positions.
fn drop_backward_times(rows: &mut [Actual]) -> Vec<usize> {
    let (mut dropped, mut before) = (Vec::new(), f64::MIN);
    for (position, row) in rows.iter_mut().enumerate() {
        let (Some(first), Some(last)) = (row.arrival.or(row.departure), row.departure.or(row.arrival)) else {
            continue;
        };
        if first < before - ROUNDING || last < first - ROUNDING {
            *row = Actual::default();
            dropped.push(position);
        }
        // One wrong time costs the next row, and not the rest of the journey.
        before = last;
    }
    dropped
}
