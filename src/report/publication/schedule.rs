//! What a new timetable shows.

use serde_json::json;

use super::Publication;
use crate::format::scenarios::fitted_files;

use crate::report::findings::plan::to_the_second;
use crate::report::findings::schedule::{moved, schedule};
use crate::report::listings::rounded;
use crate::report::{Listing, Picture};
use crate::results::{self, Record};
use crate::study::{Retimed, TrainChange, TrainPath};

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

    pub fn of_schedule(record: Record, retimed: &Retimed, subject: &str, graph: Picture) -> Self {
        let mut more_tables = vec![
            ("actual", results::planned(&retimed.scenario)),
            ("meets", results::meets(&retimed.checked.meets)),
        ];
        more_tables.extend((!retimed.paths.is_empty()).then(|| ("paths", results::paths(&retimed.paths))));
        let on_time = |case: usize| retimed.on_time().map(|shares| shares[case]);
        let journeys =
            retimed.lateness.as_ref().filter(|_| retimed.was_a_timetable).map(|both| both.cases[1].journeys);
        Self {
            more_tables,
            charts: Vec::new(),
            pictures: vec![("plan", graph)],
            attachments: fitted_files(&retimed.after),
            listings: Vec::from_iter(listing(retimed)),
            findings: schedule(retimed),
            warnings: retimed.cautions.clone(),
            facts: json!({
                "fits": retimed.fits,
                "weighted_delay_min": retimed.weighted_delay_min,
                "optimal": retimed.optimal,
                "on_time_before": on_time(0).filter(|_| retimed.was_a_timetable),
                "on_time_after": on_time(1),
                "extra_booked_min": journeys.and_then(|journeys| journeys.extra_booked),
                "extra_journey_min": journeys.and_then(|journeys| Some(journeys.extra_real?.mean)),
            }),
            ..Self::new(record, subject, "changes", results::changes(&retimed.changes), &[])
        }
    }
}
