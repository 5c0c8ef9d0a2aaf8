//! Result tables, their records, and the parts of a sharded study. Released columns keep their names and their order.

mod folder;
mod part;
mod plan;
mod planning;
mod punctuality;
mod record;
mod sweep;
mod tail;

pub(crate) use folder::{Draft, File, Folder, abandon_drafts, write_template};
pub(crate) use part::{Attachments, Part, SweptParts};
pub(crate) use plan::{changes, meets, paths, planned, problems};
pub(crate) use planning::{capacity, improvements, sensitivity, usage};
pub(crate) use punctuality::{actual, conflicts, fit, punctuality, stations, trains};
pub(crate) use record::{Record, pretty};
pub(crate) use sweep::{Factor, Sweep};
pub(crate) use tail::{tail_of_limits, tail_of_traversal};

use crate::format::{Cell, Fields, Table};
use crate::rail::given_limit;
use crate::stats::Estimate;
use crate::study::{
    Case, Comparison, DisruptionCost, LimitResult, Measure, Occurrence, RawRow, ServiceResult, Trace,
    TraversalRow, TraversalTimes, Waits,
};

fn estimate(row: &mut Fields, columns: [&'static str; 2], value: impl Into<Option<Estimate>>) {
    row.extend(columns.into_iter().zip(Cell::of_estimate(value)));
}

fn disruption(row: &mut Fields, cost: Option<&DisruptionCost>) {
    estimate(row, ["disruption_min", "disruption_ci95"], cost.and_then(|cost| cost.extra_min));
    estimate(row, ["recovery_min", "recovery_ci95"], cost.and_then(|cost| cost.recovery_min));
}

/// The columns that tell cases apart, where more than the limit differs.
fn variant<'a>(case: &Case, all: impl Iterator<Item = &'a Case> + Clone) -> Fields {
    let mut row = Fields::new();
    if all.clone().any(|other| other.scenario != case.scenario) {
        row.push(("scenario", case.scenario.as_str().into()));
    }
    if all.clone().any(|other| other.supervisor != case.supervisor) {
        row.push(("supervisor", case.supervisor.as_str().into()));
    }
    if all.clone().any(|other| other.dispatch != case.dispatch) {
        row.push(("dispatch", case.dispatch.as_str().into()));
    }
    row
}

fn variant_in(comparison: &Comparison, result: &LimitResult) -> Fields {
    variant(&result.case, comparison.results.iter().map(|result| &result.case))
}

pub(crate) fn traversal(times: &TraversalTimes) -> Table {
    let fields = |result: &TraversalRow| {
        let mut row = vec![
            ("opposing", result.opposing.into()),
            ("limit", given_limit(result.limit).into()),
            ("runs", result.runs.into()),
        ];
        estimate(&mut row, ["mean_min", "mean_ci95"], result.mean_min);
        row.extend([
            ("sd_min", result.sd_min.into()),
            ("p50_min", result.p50_min.into()),
            ("p95_min", result.p95_min.into()),
            ("deadlocked", result.deadlocked.into()),
        ]);
        if times.has_exact {
            row.push(("exact_mean_min", Cell::precise(result.exact_mean_min)));
        }
        if !times.limits.is_empty() {
            estimate(&mut row, ["last_through_min", "last_through_ci95"], result.last_through_min);
            if times.has_exact {
                row.push(("exact_last_through_min", Cell::precise(result.exact_last_through_min)));
            }
        }
        if times.limits.len() > 1 {
            estimate(&mut row, ["extra_mean_min", "extra_mean_ci95"], result.extra_mean_min);
            estimate(
                &mut row,
                ["extra_last_through_min", "extra_last_through_ci95"],
                result.extra_last_through_min,
            );
        }
        if times.has_exact {
            row.push(("exact_p50_min", Cell::precise(result.exact_p50_min)));
            row.push(("exact_p95_min", Cell::precise(result.exact_p95_min)));
        }
        row
    };
    times.rows.iter().map(fields).collect()
}

pub(crate) fn limits(comparison: &Comparison) -> Table {
    let fields = |result: &LimitResult, service: &ServiceResult| {
        let mut row = vec![
            ("limit", given_limit(result.limit).into()),
            ("service", service.name.as_str().into()),
            ("runs", comparison.runs.into()),
        ];
        estimate(&mut row, ["trains_per_hour", "trains_per_hour_ci95"], service.trains_per_hour);
        estimate(&mut row, ["mean_min", "mean_ci95"], service.mean_min);
        row.extend([("p95_min", service.p95_min.into()), ("deadlocked", result.deadlocked.into())]);
        if comparison.plan.has_exact {
            row.push(("exact_mean_min", Cell::precise(service.exact_mean_min)));
            row.push(("exact_trains_per_hour", Cell::precise(service.exact_trains_per_hour)));
        }
        row.push(("trains_inside", service.trains_inside.into()));
        if comparison.has_demand() {
            estimate(&mut row, ["wait_min", "wait_ci95"], service.wait_min);
            estimate(&mut row, ["journey_min", "journey_ci95"], service.journey_min);
            row.push(("journey_p95_min", service.journey_p95_min.into()));
            estimate(&mut row, ["on_time", "on_time_ci95"], service.on_time);
            row.push(("overloaded", u32::from(service.overloaded).into()));
        }
        row.extend(variant_in(comparison, result));
        row.extend([
            ("starved", u32::from(service.starved).into()),
            ("lopsided", u32::from(service.lopsided).into()),
        ]);
        if comparison.results.iter().any(|result| result.disruption.is_some()) {
            disruption(
                &mut row,
                result
                    .disruption
                    .as_ref()
                    .filter(|_| std::ptr::eq(service, &result.all) && !service.overloaded),
            );
        }
        row.push(("recommended", u32::from(comparison.recommends(result)).into()));
        row
    };
    let rows = comparison.results.iter().flat_map(|result| {
        result.services.iter().chain([&result.all]).map(move |service| fields(result, service))
    });
    rows.collect()
}

/// Each case less the recommended one.
pub(crate) fn differences(comparison: &Comparison) -> Table {
    let fields = |result: &LimitResult| {
        let mut row = vec![
            ("limit", given_limit(result.limit).into()),
            ("against", comparison.baseline().case.label.as_str().into()),
        ];
        estimate(
            &mut row,
            ["extra_trains_per_hour", "extra_trains_per_hour_ci95"],
            result.difference.trains_per_hour,
        );
        estimate(&mut row, ["extra_mean_min", "extra_mean_ci95"], result.difference.mean_min);
        if comparison.has_demand() {
            estimate(&mut row, ["extra_journey_min", "extra_journey_ci95"], result.difference.journey_min);
        }
        [row, variant_in(comparison, result)].concat()
    };
    comparison.results.iter().map(fields).collect()
}

pub(crate) fn sections<'a>(
    comparison: &Comparison,
    results: impl IntoIterator<Item = &'a LimitResult>,
) -> Table {
    let rows = results.into_iter().flat_map(|result| {
        let variant = variant_in(comparison, result);
        result.sections.iter().map(move |section| {
            let row = vec![
                ("limit", given_limit(result.limit).into()),
                ("section", section.name.as_str().into()),
                ("occupied", section.occupied.into()),
                ("running", section.running.into()),
                ("wait_min", section.wait_min.into()),
            ];
            [row, variant.clone(), vec![("busiest_running", section.load().into())]].concat()
        })
    });
    rows.collect()
}

/// The best policies of each case under the optimal dispatcher, if there is any.
pub(crate) fn frontier(comparison: &Comparison) -> Option<Table> {
    let solved = comparison.results.iter().map(|result| &result.case).filter(|case| case.optimum.is_some());
    let mut rows = Vec::new();
    for case in solved.clone() {
        for point in case.optimum.iter().flat_map(|optimum| &optimum.frontier) {
            let row = vec![
                ("limit", case.limit.into()),
                ("trains_per_hour", Cell::precise(point.trains_per_hour)),
                ("mean_min", Cell::precise(point.mean_min)),
                ("price_per_min", point.price.into()),
                ("shuts_out", point.shuts_out.join(", ").as_str().into()),
            ];
            rows.push([row, variant(case, solved.clone())].concat());
        }
    }
    (!rows.is_empty()).then(|| rows.into_iter().collect())
}

pub(crate) fn measures(measures: &[Measure]) -> Table {
    let has_exact = measures.iter().any(|measure| measure.exact.is_some());
    let fields = |Measure { kind, name, at, value, exact }: &Measure| {
        let mut row = vec![
            ("measure", (*kind).into()),
            ("name", name.as_str().into()),
            ("mean", Cell::precise(value.map(|value| value.mean))),
            ("ci95", value.and_then(|value| value.ci95).into()),
        ];
        row.extend(has_exact.then(|| ("exact_mean", Cell::precise(*exact))));
        row.extend(at.map(|at| ("at", Cell::precise(at))));
        row
    };
    measures.iter().map(fields).collect()
}

/// Whether a file is empty or starts as [`raw`] does, after any columns of a sweep.
pub(crate) fn holds_raw_rows(path: &std::path::Path) -> bool {
    use std::io::Read;
    const ENOUGH_BYTES: u64 = 10_000;
    let Ok(file) = std::fs::File::open(path) else { return false };
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(file.take(ENOUGH_BYTES));
    let mut rows = reader.records();
    let header = match rows.next() {
        Some(Ok(header)) => header,
        other => return other.is_none(),
    };
    let header: Vec<&str> = header.iter().collect();
    let has = |columns: &[&str]| header.windows(columns.len()).position(|own| own == columns);
    match has(&["date", "train", "station", "arrival", "departure"]) {
        Some(date) => {
            let first_date =
                rows.next().and_then(|row| Some(row.ok()?.get(date)?.to_owned())).unwrap_or_default();
            punctuality::is_a_run(&first_date, date > 0 || header.contains(&"case"))
        }
        None => has(&["limit", "run"]).is_some(),
    }
}

pub(crate) fn raw(rows: &[RawRow], cases: &[Case]) -> Table {
    const OF_TRAINS: [&str; 7] =
        ["limit", "run", "service", "due_min", "admitted_min", "left_min", "time_min"];
    let fields = |row: &RawRow| match *row {
        RawRow::Day { ref case, run, ref layout, ref times } => {
            punctuality::running(case.as_deref(), run, layout, times)
        }
        RawRow::Run { opposing, limit, run, time, last_through } => {
            let mut row = vec![
                ("opposing", opposing.into()),
                ("limit", limit.into()),
                ("run", run.into()),
                ("time_min", Cell::precise(time)),
                ("deadlocked", u32::from(time.is_none()).into()),
            ];
            row.extend(last_through.map(|time| ("last_through_min", Cell::precise(time))));
            vec![row]
        }
        RawRow::Train { case, run, service, due, admitted, left } => {
            let case = &cases[case];
            let cells = [case.limit.into(), run.into(), case.services[service].0.as_str().into()];
            let cells = cells.into_iter().chain([due, admitted, left, left - admitted].map(Cell::precise));
            vec![OF_TRAINS.into_iter().zip(cells).chain(variant(case, cases.iter())).collect()]
        }
    };
    rows.iter().flat_map(fields).collect::<Table>().or_headed(&OF_TRAINS)
}

pub(crate) fn events(trace: &Trace, waits: &Waits) -> Table {
    const COLUMNS: [&str; 9] = [
        "time_min",
        "train",
        "service",
        "section",
        "position_min",
        "event",
        "transition",
        "held_min",
        "held_by",
    ];
    let (built, layout) = (&trace.built, &trace.built.layout);
    let scale = layout.scale_along(&layout.order);
    let fields = |(position, event): (usize, &Occurrence)| {
        let wait = waits.before_events.get(&position);
        let held_by = wait.map(|wait| {
            wait.obstacles
                .iter()
                .map(|number| waits.obstacles[*number].0.to_string())
                .collect::<Vec<_>>()
                .join("; ")
        });
        let transition = built.net.transition(event.transition);
        let spot = built
            .spot(transition.gives)
            .copied()
            .filter(|_| event.hold.is_none())
            .or(built.spot(transition.takes).map(|spot| spot.halted()));
        let place = spot.and_then(|spot| Some((spot.section?, spot.heading.along(spot.span.0))));
        let cells = [
            Cell::precise(event.time),
            event.train.map(|train| train as u64 + 1).into(),
            spot.map(|spot| layout.routes[spot.route].service.name.as_str()).into(),
            place.map(|(section, _)| layout.scenario.sections[section].name.as_str()).into(),
            place.map(|(section, position)| scale.at(section, position)).into(),
            trace.phrase(event).as_str().into(),
            transition.name().into(),
            wait.map(|wait| wait.minutes).into(),
            held_by.as_deref().into(),
        ];
        COLUMNS.into_iter().zip(cells).collect()
    };
    trace
        .events
        .iter()
        .enumerate()
        .filter(|(_, event)| event.time >= trace.paths.start)
        .map(fields)
        .collect::<Table>()
        .or_headed(&COLUMNS)
}
