//! What a new timetable shows.

use serde_json::json;

use super::Publication;
use crate::format::scenarios::fitted_files;

use crate::report::findings::plan::to_the_second;
use crate::report::findings::schedule::{moved, schedule};
use crate::report::listings::rounded;
use crate::report::{Listing, Picture};
use crate::results::{self, Record};
use crate::study::{Checked, Retimed, TrainChange, TrainPath};

const MOST_LISTED: usize = 10;

fn listing(retimed: &Retimed) -> Option<(String, Listing)> {
    let of_path = |path: &TrainPath| {
        vec![
            ("train", Some(path.train.clone())),
            ("departure", Some(to_the_second(path.departure_min))),
            ("arrival", Some(to_the_second(path.arrival_min))),
            ("wait (min)", Some(rounded(path.wait_min, 3))),
        ]
    };
    let of_change = |change: &TrainChange| {
        vec![
            ("train", Some(change.train.clone())),
            ("starts later (min)", Some(rounded(change.later_start_min, 3))),
            ("ends later (min)", Some(rounded(change.later_end_min, 3))),
        ]
    };
    let (rows, caption): (Vec<_>, _) = match retimed.paths.is_empty() {
        true => (moved(retimed).iter().map(of_change).collect(), "The trains that moved most:"),
        false => (retimed.paths.iter().map(of_path).collect(), "The first paths:"),
    };
    let caption = if rows.len() > MOST_LISTED { caption } else { "" };
    (!rows.is_empty()).then(|| (caption.to_owned(), Listing::new(1, rows.into_iter().take(MOST_LISTED))))
}

impl Publication {
    pub const SCHEDULE_FILES: &[&str] = &[
        "changes.csv",
        "changes.json",
        "actual.csv",
        "meets.csv",
        "paths.csv",
        "plan.svg",
        "plan.png",
        "scenario.toml",
        "line.csv",
        "stops.csv",
        "departures.csv",
    ];

    pub fn of_schedule(record: Record, retimed: &Retimed, check: &Checked, graph: Picture) -> Self {
        let mut more_tables =
            vec![("actual", results::planned(&retimed.scenario)), ("meets", results::meets(&check.meets))];
        more_tables.extend((!retimed.paths.is_empty()).then(|| ("paths", results::paths(&retimed.paths))));
        let on_time = |case: usize| retimed.on_time().map(|shares| shares[case]);
        Self {
            more_tables,
            charts: Vec::new(),
            pictures: vec![("plan", graph)],
            attachments: fitted_files(&retimed.after),
            listings: Vec::from_iter(listing(retimed)),
            findings: schedule(retimed, &check.plan),
            warnings: retimed.cautions.clone(),
            facts: json!({
                "weighted_delay_min": retimed.weighted_delay_min,
                "optimal": retimed.optimal,
                "on_time_before": on_time(0),
                "on_time_after": on_time(1),
            }),
            ..Self::new(record, "new times", "changes", results::changes(&retimed.changes), &[])
        }
    }
}
