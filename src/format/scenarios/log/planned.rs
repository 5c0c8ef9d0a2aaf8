//! What a log says without a timetable beside it: a day's planned trains, and where trains were seen.

use std::collections::{BTreeMap, HashSet};

use jiff::civil::Date;

use super::columns::{Columns, NONE, sheet_of};
use super::{Log, Minutes, ROUNDING, Record, by_train, minutes_between};
use crate::fault::Result;
use crate::format::Source;
use crate::message::{Message, message};
use crate::net::Time;
use crate::rail::{Actual, Call, DAY, SeenDay, Sighting, Timetable, Train};
use crate::settings;
use crate::words::{count, first_few, one_of_such};

/// One call of one day. Its minutes count on past midnight.
#[derive(Clone, Copy)]
struct LoggedCall {
    station: u32,
    planned: [f64; 2],
    late: Minutes,
}

impl LoggedCall {
    fn is_planned_as(&self, other: &Self) -> bool {
        let agrees =
            |event: usize| minutes_between(self.planned[event], other.planned[event]).abs() < ROUNDING;
        // A train's first arrival and last departure often have no time of their own.
        self.station == other.station && (agrees(0) || agrees(1))
    }
}

impl Record {
    /// Its planned times, or those that its actual times and delays imply.
    fn plan(&self) -> Minutes {
        [0, 1].map(|event| self.planned[event].or_else(|| Some(self.actual[event]? - self.delays[event]?)))
    }
}

/// One train's calls that have a planned time, in running order.
fn calls_of(records: &[Record]) -> Vec<LoggedCall> {
    let mut rows: Vec<(f64, &Record)> = Vec::new();
    for record in records {
        let Some(time) = record.plan().into_iter().flatten().next() else { continue };
        rows.push((rows.last().map_or(time, |(before, _)| before + minutes_between(*before, time)), record));
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let days_ahead = rows.first().map_or(0.0, |(first, _)| (-first / DAY).ceil().max(0.0));
    let mut calls = Vec::new();
    // A call may have a row for each event, or one for each report.
    for rows in rows.chunk_by(|one, next| one.1.station == next.1.station) {
        let (start, station) = (rows[0].0 + days_ahead * DAY, rows[0].1.station);
        let last_of =
            |value: &dyn Fn(&Record) -> Option<f64>| rows.iter().rev().find_map(|(_, record)| value(record));
        let planned = [0, 1].map(|event| last_of(&|record| record.plan()[event]));
        let planned = planned.map(|time| time.map(|time| start + minutes_between(start, time)));
        let arrival = planned[0].or(planned[1]).unwrap_or(start);
        let planned = [arrival, planned[1].unwrap_or(arrival).max(arrival)];
        let late = [0, 1].map(|event| last_of(&|record| record.lateness(event, planned[event])));
        calls.push(LoggedCall { station, planned, late });
    }
    calls
}

/// Adds the calls that a train has on other days with the same plan, and returns their stations, or None if no day has that plan.
/// A train may run further on some days, so one beyond its ends has to be there on half of them.
fn fill_in(own: &mut Vec<LoggedCall>, other_days: &[Vec<LoggedCall>]) -> Option<Vec<u32>> {
    let is_new = |call: &&LoggedCall| own.iter().all(|known| known.station != call.station);
    let (mut found, mut days) = (BTreeMap::<u32, (LoggedCall, usize)>::new(), 1);
    for calls in other_days {
        let shared = || calls.iter().filter(|call| !is_new(call));
        let matching = |call: &LoggedCall| own.iter().find(|known| known.is_planned_as(call));
        let Some((theirs, ours)) = shared().next().and_then(|call| Some((call, matching(call)?))) else {
            continue;
        };
        if shared().all(|call| matching(call).is_some()) {
            let shift = ((ours.planned[0] - theirs.planned[0]) / DAY).round() * DAY;
            days += 1;
            for call in calls.iter().filter(is_new) {
                let call = LoggedCall { planned: call.planned.map(|time| time + shift), ..*call };
                found.entry(call.station).or_insert((call, 0)).1 += 1;
            }
        }
    }
    let mut found = Vec::from_iter(found.into_values());
    let ends = own[0].planned[1]..=own[own.len() - 1].planned[0];
    // A call at the very same times is the same one under another name.
    found.retain(|(call, _)| own.iter().all(|known| known.planned != call.planned));
    found.retain(|(call, seen)| ends.contains(&call.planned[0]) && *seen > 1 || 2 * seen >= days);
    own.extend(found.iter().map(|(call, _)| call));
    own.sort_by(|a, b| a.planned[0].total_cmp(&b.planned[0]));
    (days > 1).then(|| found.iter().map(|(call, _)| call.station).collect())
}

/// The first two stations between which a train runs for a second time.
fn repeated_leg(train: &Train) -> Option<[&String; 2]> {
    let mut legs = HashSet::new();
    train.calls.array_windows().map(|[from, to]| [&from.station, &to.station]).find(|leg| !legs.insert(*leg))
}

impl Log<'_> {
    /// Whether a table has days and what happened on them, and not just a plan.
    pub fn fits(source: &Source) -> bool {
        let is_a_log = |source: &Source| {
            let Ok(mut sheet) = sheet_of(source) else { return false };
            let Ok(Columns { actual, delays, planned, plain, .. }) = Columns::of(&mut sheet) else {
                return false;
            };
            actual != NONE || delays != NONE || planned != NONE && plain != NONE
        };
        source.table("observed running", is_a_log, &mut Vec::new()).is_ok_and(is_a_log)
    }

    /// Whether a train has rows on several days.
    pub fn repeats_a_train(&self) -> bool {
        self.by_day().flat_map(by_train).count() > self.trains.all.len()
    }

    /// The remedy for a missing or a wrong date.
    pub fn advice_on_the_date(&self) -> Message {
        // Of equally full days the last is taken, which is the likeliest to have today's plan.
        let fullest = self
            .by_day()
            .max_by_key(|records| records.len())
            .map(|records| &self.days[records[0].day as usize]);
        match fullest.filter(|day| day.parse::<Date>().is_ok()) {
            Some(day) => message!("pick the day whose plan is wanted, as in {}", settings::DATE.with(day)),
            None => "write its dates as in 2025-03-12".into(),
        }
    }

    /// The trains that were planned for a date, the cancelled ones too.
    pub fn timetable(&self, date: Date, notices: &mut Vec<Message>) -> Result<Timetable> {
        if let Some(fault) = &self.unnamed {
            return Err(fault.clone());
        }
        let Some(day) = self.days.iter().position(|day| *day == date.to_string()) else {
            return Err(self.source.fault(message!("no row is of {date}; {}", self.advice_on_the_date())));
        };
        let (mut own, mut others) = (Vec::new(), vec![Vec::new(); self.trains.all.len()]);
        for records in self.by_day().flat_map(by_train) {
            match records[0].day as usize == day {
                true => own.push((records[0].train as usize, calls_of(records))),
                false => others[records[0].train as usize].push(calls_of(records)),
            }
        }
        own.retain(|(_, calls)| !calls.is_empty());
        if own.is_empty() {
            return Err(self.source.fault(message!(
                "no row of {date} has a planned time; give a column such as planned_arrival, or delays beside the actual times"
            )));
        }
        let (mut trains, mut filled_in, mut unusual) = (Vec::new(), Vec::new(), Vec::new());
        for (train, mut calls) in own {
            let name = &self.trains.all[train];
            match fill_in(&mut calls, &others[train]) {
                Some(stations) => filled_in.extend(
                    stations
                        .iter()
                        .map(|station| format!("train {name} at {}", self.stations.all[*station as usize])),
                ),
                None => unusual.extend((others[train].len() > 1).then(|| name.clone())),
            }
            trains.push(self.train(name, &calls));
        }
        let file = &self.source.input.file;
        if !filled_in.is_empty() {
            let (calls, examples) = (count(filled_in.len(), "call"), first_few(filled_in, 3));
            notices.push(message!(
                "{file}: took {calls} that the rows of {date} lack from other days: {examples}"
            ));
        }
        if let Some(name) = unusual.first() {
            let others = one_of_such(unusual.len(), "trains");
            notices.push(message!("{file}: train {name} has planned times on {date} that it has on no other day{others}; look over its rows, or pick another date"));
        }
        let repeats =
            Vec::from_iter(trains.iter().filter_map(|train| Some((&train.name, repeated_leg(train)?))));
        if let Some((name, [from, to])) = repeats.first() {
            let others = one_of_such(repeats.len(), "trains");
            notices.push(message!("{file}: train {name} runs from {from} to {to} more than once{others}, and all its rows are taken for one journey; if they are several, give each its own name"));
        }
        notices.extend(self.note_on_rare_stations(day));
        Ok(Timetable { first_day: Some(date), ..Timetable::of(trains) })
    }

    /// A slip in one row's name makes another station.
    fn note_on_rare_stations(&self, day: usize) -> Option<Message> {
        let mut rows = vec![0; self.stations.all.len()];
        self.records.iter().for_each(|record| rows[record.station as usize] += 1);
        let rare = self
            .records
            .iter()
            .filter(|record| record.day as usize == day && rows[record.station as usize] == 1);
        let names =
            first_few(rare.map(|record| format!("\"{}\"", self.stations.all[record.station as usize])), 3);
        let file = &self.source.input.file;
        (self.days.len() > 2 && !names.is_empty())
            .then(|| message!("{file}: only one row of the log is at {names}; if that is a slip for another station, correct it"))
    }

    fn train(&self, name: &str, calls: &[LoggedCall]) -> Train {
        let (mut rows, mut clock) = (Vec::new(), f64::MIN);
        for call in calls {
            let [arrival, departure] = call.planned.map(|time| {
                clock = clock.max(time);
                Time(clock)
            });
            let station = self.stations.all[call.station as usize].clone();
            let (dwell, run, weight) = (None, None, None);
            rows.push(Call {
                station,
                arrival,
                departure,
                stops: true,
                is_binding: true,
                dwell,
                run,
                weight,
            });
        }
        let mut train = Train::new(name.to_owned(), rows);
        // A call from another day may lie before the first midnight.
        train.shift(if train.first().arrival < Time::ZERO { DAY } else { 0.0 });
        train
    }

    /// The names of the stations, and the trains of every day as they ran, whatever their plan.
    pub fn sightings(&self) -> (&[String], Vec<SeenDay>) {
        let sighting = |call: LoggedCall| {
            let [arrival, departure] = [0, 1].map(|event| Some(call.planned[event] + call.late[event]?));
            let times = Actual { arrival, departure };
            arrival.or(departure).map(|_| Sighting { station: call.station as usize, times })
        };
        let mut days = Vec::new();
        for records in self.by_day() {
            let ran = by_train(records).filter(|records| !records.iter().any(|record| record.is_cancelled));
            days.push(
                ran.map(|records| calls_of(records).into_iter().filter_map(sighting).collect()).collect(),
            );
        }
        (&self.stations.all, days)
    }
}
