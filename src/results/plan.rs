//! The tables of a timetable's check, and of its new times.

use crate::format::{Cell, Table};
use crate::rail::{Scenario, Timetable};
use crate::study::{Meet, Problem, TrainChange, TrainPath};

pub(crate) fn problems(problems: &[Problem]) -> Table {
    let mut table = Table::headed(&["kind", "train", "other", "section", "time_min", "short_min"]);
    for problem in problems {
        table.push(vec![
            problem.kind.to_string().as_str().into(),
            problem.train.as_str().into(),
            problem.other.as_deref().into(),
            problem.section.as_str().into(),
            Cell::precise(problem.time_min),
            problem.short_min.into(),
        ]);
    }
    table
}

pub(crate) fn meets(meets: &[Meet]) -> Table {
    let mut table = Table::headed(&["train", "other", "station", "time_min", "buffer_min", "kind"]);
    for meet in meets {
        table.push(vec![
            meet.train.as_str().into(),
            meet.other.as_str().into(),
            meet.station.as_str().into(),
            Cell::precise(meet.time_min),
            meet.buffer_min.into(),
            if meet.is_overtaking { "overtaking" } else { "crossing" }.into(),
        ]);
    }
    table
}

pub(crate) fn changes(changes: &[TrainChange]) -> Table {
    let mut table = Table::headed(&["train", "later_start_min", "later_end_min"]);
    for change in changes {
        table.push(vec![
            change.train.as_str().into(),
            Cell::precise(change.later_start_min),
            Cell::precise(change.later_end_min),
        ]);
    }
    table
}

pub(crate) fn paths(paths: &[TrainPath]) -> Table {
    let mut table = Table::headed(&["train", "departure_min", "arrival_min", "wait_min"]);
    for path in paths {
        let times = [path.departure_min, path.arrival_min, path.wait_min].map(Cell::precise);
        table.push([path.train.as_str().into()].into_iter().chain(times).collect());
    }
    table
}

/// In the layout of a run's times.
pub(crate) fn planned(scenario: &Scenario) -> Table {
    let mut table = Table::headed(&super::punctuality::ACTUAL);
    for stop in scenario.timetable.iter().flat_map(Timetable::stop_times) {
        table.push(vec![
            stop.train.into(),
            stop.station.into(),
            Cell::precise(stop.arrival_min),
            Cell::precise(stop.departure_min),
        ]);
    }
    table
}
