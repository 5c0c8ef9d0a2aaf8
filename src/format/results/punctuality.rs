//! The tables of the punctuality study.

use super::estimate;
use crate::format::Table;
use crate::format::table::Fields;
use crate::study::{CaseLateness, Lateness, Trace};

fn case_of(result: &CaseLateness) -> Fields {
    vec![("limit", result.limit.into()), ("dispatch", result.case.dispatch.as_str().into())]
}

pub(crate) fn punctuality(lateness: &Lateness) -> Table {
    const DIFFERENCES: [[&str; 2]; 3] = [
        ["extra_on_time", "extra_on_time_ci95"],
        ["extra_delay_min", "extra_delay_ci95"],
        ["extra_weighted_delay_min", "extra_weighted_delay_ci95"],
    ];
    let fields = |result: &CaseLateness| {
        let mut row = case_of(result);
        row.extend([("runs", lateness.runs.into()), ("trains", (lateness.trains as u64).into())]);
        estimate(&mut row, ["on_time", "on_time_ci95"], result.on_time);
        estimate(&mut row, ["delay_min", "delay_ci95"], result.delay_min);
        estimate(&mut row, ["weighted_delay_min", "weighted_delay_ci95"], result.weighted_delay_min);
        row.extend([("deadlocked", result.deadlocked.into()), ("case", result.case.label.as_str().into())]);
        if result.disruption.is_some() {
            super::disruption(&mut row, result.disruption.as_ref());
        }
        if lateness.cases.len() > 1 {
            for (columns, difference) in DIFFERENCES.into_iter().zip(result.difference) {
                estimate(&mut row, columns, difference);
            }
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
            rows.push(row);
        }
    }
    rows.into_iter().collect()
}

pub(crate) fn conflicts(lateness: &Lateness) -> Table {
    const COLUMNS: [&str; 7] =
        ["limit", "dispatch", "train", "held_by", "section", "share_of_runs", "held_min"];
    let mut table = Table::headed(&COLUMNS);
    for result in &lateness.cases {
        for conflict in &result.conflicts {
            table.push(vec![
                result.limit.into(),
                result.case.dispatch.as_str().into(),
                conflict.train.as_str().into(),
                conflict.held_by.as_str().into(),
                conflict.section.as_str().into(),
                conflict.share_of_runs.into(),
                conflict.held_min.into(),
            ]);
        }
    }
    table
}

/// When each timetabled train was at each station. One that never left has no departure.
pub(crate) fn actual(trace: &Trace) -> Table {
    use crate::format::Cell;
    let layout = &trace.built.layout;
    let mut table = Table::headed(&["train", "station", "arrival_min", "departure_min"]);
    for journey in &trace.journeys {
        let Some(train) = layout.train_of(journey.service) else { continue };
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
