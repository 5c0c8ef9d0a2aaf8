//! What the traversal study shows.

use serde_json::json;

use super::Publication;
use super::tail::CaseTail;
use crate::rail::limit_label;
use crate::report::{findings, listings};
use crate::results::{self, Record};
use crate::study::{TraversalRow, TraversalTimes};

impl Publication {
    pub(super) fn of_traversal(record: Record, times: &TraversalTimes) -> Self {
        let slowest_runs: Vec<Option<u64>> = times.rows.iter().map(|row| row.slowest_run).collect();
        let subject = "traversal time against opposing trains";
        let of_row = |row: &TraversalRow| CaseTail {
            case: format!("{} opposing, {}", row.opposing, limit_label(row.limit)),
            tails: row.tail.clone(),
            has_deadlocks: row.deadlocked > 0,
        };
        let busiest = (0..times.rows.len()).max_by_key(|row| times.rows[*row].opposing).unwrap_or(0);
        Self {
            listings: vec![(String::new(), listings::traversal(times))],
            findings: findings::traversal(times),
            headlines: findings::Headline::of_traversal(times),
            facts: json!({ "slowest_runs": slowest_runs }),
            ..Self::new(record, subject, "traversal", results::traversal(times), &times.warnings)
        }
        .with_tail(
            results::tail_of_traversal(times),
            times.rows.iter().map(of_row).collect(),
            busiest,
            "The chance of a run in which the timed train takes longer",
        )
    }
}
