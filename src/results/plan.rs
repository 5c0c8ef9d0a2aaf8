//! The tables of a timetable's check.

use crate::format::{Cell, Table};
use crate::plan::{Meet, Problem};
use crate::rail::{Layout, RouteId};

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
