//! The tables of the punctuality study.

use super::estimate;
use crate::cells::clock::as_clock;
use crate::format::{Cell, Fields, Table};
use crate::net::Time;
use crate::rail::{Layout, RunningDay};
use crate::stats::Estimate;
use crate::study::calibrate::Calibration;
use crate::study::{CaseLateness, Lateness, Paths};

fn case_of(result: &CaseLateness) -> Fields {
    vec![("limit", result.limit.into()), ("dispatch", result.case.dispatch.as_str().into())]
}

/// It comes after the columns that are older, so that those keep their places.
fn add_scenario(row: &mut Fields, result: &CaseLateness) {
    if !result.case.scenario.is_empty() {
        row.push(("scenario", result.case.scenario.as_str().into()));
    }
}

fn split(delay: Option<Estimate>, knock_on: Option<f64>) -> Fields {
    /// Knock-on delay is added up in millionths of a minute, so a smaller difference is only rounding.
    const LEAST: f64 = 1e-6;
    let primary = delay.zip(knock_on).map(|(delay, knock_on)| delay.mean - knock_on);
    let primary = primary.map(|minutes| if minutes < LEAST { 0.0 } else { minutes });
    vec![("primary_min", primary.into()), ("knock_on_min", knock_on.into())]
}

/// One run in the layout of observed running, with its number as the date.
pub(super) fn running(case: Option<&str>, run: u64, layout: &Layout, day: &RunningDay) -> Vec<Fields> {
    let clock = |minutes: Option<f64>| minutes.map(|minutes| as_clock(Time(minutes))).as_deref().into();
    let mut rows = Vec::new();
    for (train, times) in layout.scenario.trains().iter().zip(&day.0) {
        for (call, actual) in train.calls.iter().zip(times) {
            let mut row = vec![
                ("date", run.into()),
                ("train", train.name.as_str().into()),
                ("station", call.station.as_str().into()),
                ("arrival", clock(actual.arrival)),
                ("departure", clock(actual.departure)),
            ];
            row.extend(case.map(|case| ("case", case.into())));
            rows.push(row);
        }
    }
    rows
}

/// Observed running has the same header as [`running`] writes, and must not be taken for it.
pub(super) fn is_a_run(first_date: &str, has_own_columns: bool) -> bool {
    const MOST_DIGITS: usize = 6;
    first_date == "0"
        || has_own_columns && first_date.len() <= MOST_DIGITS && first_date.parse::<u32>().is_ok()
}

pub(crate) fn fit(calibration: &Calibration) -> Table {
    let fields = |measure: &crate::study::calibrate::Measure| {
        vec![
            ("measure", measure.subject.name().as_str().into()),
            ("observed", measure.observed.map(|observed| observed.mean).into()),
            ("observed_ci95", measure.observed.and_then(|observed| observed.ci95).into()),
            ("assumed", measure.assumed.into()),
            ("fitted", measure.fitted.into()),
        ]
    };
    calibration.measures.iter().map(fields).collect()
}

pub(crate) fn punctuality(lateness: &Lateness) -> Table {
    const DIFFERENCES: [[&str; 2]; 3] = [
        ["extra_on_time", "extra_on_time_ci95"],
        ["extra_delay_min", "extra_delay_ci95"],
        ["extra_weighted_delay_min", "extra_weighted_delay_ci95"],
    ];
    let fields = |result: &CaseLateness| {
        let mut row = case_of(result);
        row.extend([("runs", lateness.runs.into()), ("trains", (result.trains.len() as u64).into())]);
        estimate(&mut row, ["on_time", "on_time_ci95"], result.on_time);
        estimate(&mut row, ["delay_min", "delay_ci95"], result.delay_min);
        estimate(&mut row, ["weighted_delay_min", "weighted_delay_ci95"], result.weighted_delay_min);
        row.extend([("deadlocked", result.deadlocked.into()), ("case", result.case.label.as_str().into())]);
        if lateness.cases.iter().any(|any| any.disruption.is_some()) {
            super::disruption(&mut row, result.disruption.as_ref());
        }
        if lateness.cases.len() > 1 {
            for (columns, difference) in DIFFERENCES.into_iter().zip(result.difference) {
                estimate(&mut row, columns, difference);
            }
        }
        row.extend(split(result.delay_min, result.knock_on_min));
        row.push(("p95_min", result.p95_min.into()));
        add_scenario(&mut row, result);
        row.push(("booked_min", result.booked_min().into()));
        estimate(&mut row, ["journey_min", "journey_ci95"], result.journey_min());
        if lateness.cases.len() > 1 {
            row.push(("extra_booked_min", result.journeys.extra_booked.into()));
            estimate(&mut row, ["extra_journey_min", "extra_journey_ci95"], result.journeys.extra_real);
        }
        row
    };
    lateness.cases.iter().map(fields).collect()
}

pub(crate) fn trains(lateness: &Lateness) -> Table {
    let mut rows = Vec::new();
    for result in &lateness.cases {
        for train in &result.trains {
            let mut row = case_of(result);
            row.extend([("train", train.name.as_str().into()), ("on_time", train.on_time.into())]);
            estimate(&mut row, ["delay_min", "delay_ci95"], train.delay_min);
            row.extend([
                ("p95_min", train.p95_min.into()),
                ("held_min", train.held_min.into()),
                ("alone_delay_min", train.alone_delay_min.into()),
            ]);
            row.extend(split(train.delay_min, train.knock_on_min));
            add_scenario(&mut row, result);
            rows.push(row);
        }
    }
    rows.into_iter().collect()
}

pub(crate) fn stations(lateness: &Lateness) -> Table {
    let mut rows = Vec::new();
    for result in &lateness.cases {
        for station in &result.stations {
            let mut row = case_of(result);
            row.extend([
                ("station", station.name.as_str().into()),
                ("on_time", station.on_time.into()),
                ("delay_min", station.delay_min.into()),
                ("held_min", station.held_min.into()),
                ("down_delay_min", station.delay_by_heading[0].into()),
                ("up_delay_min", station.delay_by_heading[1].into()),
            ]);
            add_scenario(&mut row, result);
            rows.push(row);
        }
    }
    rows.into_iter().collect()
}

pub(crate) fn conflicts(lateness: &Lateness) -> Table {
    const COLUMNS: [&str; 8] =
        ["limit", "dispatch", "train", "held_by", "section", "share_of_runs", "held_min", "late_min"];
    let mut rows = Vec::new();
    for result in &lateness.cases {
        for conflict in &result.conflicts {
            let cells = [
                result.limit.into(),
                result.case.dispatch.as_str().into(),
                conflict.train.as_str().into(),
                conflict.held_by.as_str().into(),
                conflict.section.as_str().into(),
                conflict.share_of_runs.into(),
                conflict.held_min.into(),
                conflict.late_min.into(),
            ];
            let mut row = COLUMNS.into_iter().zip(cells).collect();
            add_scenario(&mut row, result);
            rows.push(row);
        }
    }
    rows.into_iter().collect::<Table>().or_headed(&COLUMNS)
}

/// When each timetabled train was at each station. One that never left has no departure.
pub(crate) fn actual(paths: &Paths) -> Table {
    let layout = &paths.layout;
    let mut table = Table::headed(&ACTUAL);
    for journey in &paths.journeys {
        let Some(train) = layout.train_of(journey.route).filter(|train| train.day == 0) else { continue };
        let mut visits = journey.waypoints.chunk_by(|a, b| a.section == b.section).peekable();
        while let Some(visit) = visits.next() {
            let section = &layout.scenario.sections[visit[0].section];
            let has_left = journey.has_left || visits.peek().is_some();
            if section.is_station() {
                table.push(vec![
                    train.name.as_str().into(),
                    section.name.as_str().into(),
                    Cell::precise(visit[0].time),
                    Cell::precise(has_left.then_some(visit[visit.len() - 1].time)),
                ]);
            }
        }
    }
    table
}

pub(super) const ACTUAL: [&str; 4] = ["train", "station", "arrival_min", "departure_min"];
