//! What the check of a timetable shows.

use serde_json::json;

use super::Publication;
use crate::report::findings::plan::{self, time_of_day};
use crate::report::listings::rounded;
use crate::report::{Listing, Picture};
use crate::results::{self, Record};
use crate::study::{Checked, Problem};

const MOST_LISTED: usize = 12;

impl Publication {
    pub const CHECK_FILES: &[&str] = &["problems.csv", "problems.json", "meets.csv", "plan.svg", "plan.png"];

    pub fn of_check(record: Record, check: &Checked, graph: Picture) -> Self {
        let row = |problem: &Problem| {
            vec![
                ("kind", Some(problem.kind.to_string())),
                ("train", Some(problem.train.clone())),
                ("other", problem.other.clone()),
                ("section", Some(problem.section.clone())),
                ("time", Some(time_of_day(problem.time_min))),
                ("short (min)", problem.short_min.map(|short| rounded(short, 2))),
            ]
        };
        let caption = if check.problems.len() > MOST_LISTED { "The first problems:" } else { "" };
        let listing = Listing::new(4, check.problems.iter().take(MOST_LISTED).map(row));
        let late = check.late_as_planned.as_ref();
        let late = late
            .map(|late| json!({ "train": late.train, "section": late.section, "late_min": late.late_min }));
        Self {
            more_tables: vec![("meets", results::meets(&check.meets))],
            charts: Vec::new(),
            pictures: vec![("plan", graph)],
            listings: Vec::from_iter((!check.problems.is_empty()).then(|| (caption.to_owned(), listing))),
            findings: plan::check(check),
            facts: json!({ "problems": check.problems.len(), "meets": check.meets.len(), "late_as_planned": late }),
            ..Self::new(
                record,
                "does the plan fit the line?",
                "problems",
                results::problems(&check.problems),
                &[],
            )
        }
    }
}
