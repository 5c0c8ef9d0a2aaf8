//! What `simulate` and `solve` show.

use serde_json::json;

use super::Publication;
use crate::report::{findings, listings};
use crate::results::{self, Record};
use crate::study::{Measure, Warning};

impl Publication {
    /// `method` says how the measures were found.
    pub fn of_measures(record: Record, method: &str, measures: &[Measure], warnings: &[Warning]) -> Self {
        Self {
            listings: vec![(String::new(), listings::measures(measures))],
            headlines: findings::Headline::of_measures(measures),
            facts: json!({ "method": method }),
            ..Self::new(record, method, "measures", results::measures(measures), warnings)
        }
    }
}
