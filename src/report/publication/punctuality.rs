//! What the punctuality study shows.

use serde_json::json;

use super::Publication;
use crate::report::{findings, listings};
use crate::results::{self, Record};
use crate::study::Lateness;

impl Publication {
    pub(super) fn of_punctuality(record: Record, lateness: &Lateness) -> Self {
        let worst_runs: Vec<Option<u64>> = lateness.cases.iter().map(|case| case.worst_run).collect();
        Self {
            more_tables: vec![
                ("trains", results::trains(lateness)),
                ("stations", results::stations(lateness)),
                ("conflicts", results::conflicts(lateness)),
            ],
            charts: vec![("stations", "lateness")],
            listings: listings::punctuality(lateness, 5),
            findings: findings::punctuality(lateness),
            headlines: findings::Headline::of_punctuality(lateness),
            facts: json!({ "runs": lateness.runs, "slowest_runs": worst_runs }),
            ..Self::new(
                record,
                "punctuality",
                "punctuality",
                results::punctuality(lateness),
                &lateness.warnings,
            )
        }
    }
}
