//! Writes a timetable as a stop table, so that reading it gives the same trains.

use std::collections::HashMap;

use crate::cells::clock::as_clock;
use crate::format::{Cell, Table};
use crate::net::Time;
use crate::rail::{Call, DAY, Layout, Scenario, Series, Train};

const SECOND: f64 = 1.0 / 60.0;

/// A time of the timetable, with its date if that has dates.
pub(in crate::format::scenarios) fn as_written(scenario: &Scenario, time: Time) -> String {
    let Some(first_day) = scenario.timetable.as_ref().and_then(|timetable| timetable.first_day) else {
        return as_clock(time);
    };
    let minutes = (60.0 * time.as_minutes()).round() / 60.0;
    let date = first_day.saturating_add(jiff::SignedDuration::from_mins(minutes as i64));
    format!("{date} {}", as_clock(Time(minutes % DAY)))
}

/// Whether reading the first run with its interval would give all the runs again.
fn is_alike(series: &Series, all: &[Series]) -> bool {
    let first = &series.runs[0];
    let has_its_stock =
        first.stock_series.as_ref().is_none_or(|stock| all.iter().any(|other| other.name == stock));
    let repeats_it = |run: &Train| {
        let untimed = |call: &Call| Call { arrival: Time::ZERO, departure: Time::ZERO, ..call.clone() };
        run.name == format!("{} {}", series.name, as_clock(run.first().departure))
            && (run.late_share, run.late_mean) == (first.late_share, first.late_mean)
            && run.calls.iter().map(untimed).eq(first.calls.iter().map(untimed))
    };
    has_its_stock && series.runs.iter().all(repeats_it)
}

/// Whether its times past the first are just those that follow from what it needs.
fn is_still_a_wish(train: &Train) -> bool {
    let follows = |minutes: f64, needed: Option<Time>| {
        needed.is_some_and(|needed| (-1e-4..SECOND).contains(&(minutes - needed.as_minutes())))
    };
    let has_no_slack = |[from, to]: &[Call; 2]| {
        follows(from.minutes_to(to), from.run)
            && follows(to.departure.as_minutes() - to.arrival.as_minutes(), to.dwell)
    };
    !train.is_timed && train.calls.array_windows().all(has_no_slack)
}

/// It gives the needed times, so that a time which is edited later means what it seems to.
pub(crate) fn stop_table(layout: &Layout) -> Table {
    let scenario = &layout.scenario;
    let all = scenario.series();
    // A run that is written out could not name its stock in a series that is not, so it is all or none.
    let are_alike = all.iter().all(|series| is_alike(series, &all));
    let repeating: HashMap<usize, &Series> =
        all.iter().filter(|_| are_alike).map(|series| (series.first, series)).collect();

    let mut columns = vec![
        "train",
        "station",
        "arrival",
        "departure",
        "stop",
        "dwell",
        "run",
        "priority",
        "weight",
        "length",
        "formed_from",
    ];
    let has_late_starts = scenario.trains().iter().any(Train::has_own_late_start);
    let has_windows = scenario.trains().iter().any(|train| train.window > Time::ZERO);
    columns.extend(["late_share", "late_mean"].into_iter().filter(|_| has_late_starts));
    columns.extend(has_windows.then_some("window"));
    columns.extend(["every", "until"].into_iter().filter(|_| !repeating.is_empty()));

    let (mut table, mut next) = (Table::headed(&columns), 0);
    let number = |value: Option<f64>| value.map_or(Cell::Empty, Cell::Number);
    for (position, (route, train)) in layout.trains().enumerate() {
        if position < next {
            continue;
        }
        let series = repeating.get(&position);
        next = position + series.map_or(1, |series| series.runs.len());
        let repeating_stock =
            train.stock_series.as_ref().filter(|stock| repeating.values().any(|other| other.name == *stock));
        for (index, call) in train.calls.iter().enumerate() {
            let time =
                |time: Time| (index == 0 || !is_still_a_wish(train)).then(|| as_written(scenario, time));
            // Written down as a run, a time that is too fast would pass the check.
            let run = layout.routes[route].legs.get(index).map(|leg| leg.needed);
            let mut row = vec![
                series.map_or(&*train.name, |series| series.name).into(),
                call.station.as_str().into(),
                time(call.arrival).as_deref().into(),
                time(call.departure).as_deref().into(),
                if call.stops { "yes" } else { "no" }.into(),
                Cell::Number(call.needed_dwell().as_minutes()),
                number(run.filter(|_| !layout.is_too_fast_for_the_line(route, index))),
                Cell::Number(train.priority.into()),
                number(call.weight.or(train.weight)),
                number(train.length),
                repeating_stock.or(train.formed_from.as_ref()).map(String::as_str).into(),
            ];
            if has_late_starts {
                row.extend([train.late_share, train.late_mean.map(Time::as_minutes)].map(number));
            }
            row.extend(has_windows.then(|| Cell::Number(train.window.as_minutes())));
            if !repeating.is_empty() {
                let until = series
                    .and_then(|series| Some(as_written(scenario, series.runs.last()?.first().departure)));
                row.extend([number(series.map(|series| series.every.as_minutes())), until.as_deref().into()]);
            }
            table.push(row);
        }
    }
    table
}
