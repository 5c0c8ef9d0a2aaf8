//! The tables of a timetable's check, and of its new times.

use crate::format::{Cell, Table};
use crate::plan::{Meet, Problem};
use crate::rail::{Layout, RouteId, Train};
use crate::study::{TrainChange, TrainPath};

fn train(layout: &Layout, route: RouteId) -> &str {
    &layout.routes[route].service.name
}

pub(crate) fn problems(layout: &Layout, problems: &[Problem]) -> Table {
    let mut table = Table::headed(&["kind", "train", "other", "section", "time_min", "short_min"]);
    for problem in problems {
        table.push(vec![
            problem.kind.to_string().as_str().into(),
            train(layout, problem.train).into(),
            problem.other.map(|other| train(layout, other)).into(),
            layout.scenario.sections[problem.section].name.as_str().into(),
            Cell::precise(problem.time),
            problem.short.into(),
        ]);
    }
    table
}

pub(crate) fn meets(layout: &Layout, meets: &[Meet]) -> Table {
    let mut table = Table::headed(&["train", "other", "station", "time_min", "buffer_min", "kind"]);
    for meet in meets {
        table.push(vec![
            train(layout, meet.train).into(),
            train(layout, meet.other).into(),
            layout.scenario.sections[meet.station].name.as_str().into(),
            Cell::precise(meet.time),
            meet.buffer.into(),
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
pub(crate) fn planned(trains: &[Train]) -> Table {
    let mut table = Table::headed(&super::punctuality::ACTUAL);
    for train in trains {
        for call in &train.calls {
            let [arrival, departure] =
                [call.arrival, call.departure].map(|time| Cell::precise(time.as_minutes()));
            table.push(vec![train.name.as_str().into(), call.station.as_str().into(), arrival, departure]);
        }
    }
    table
}
