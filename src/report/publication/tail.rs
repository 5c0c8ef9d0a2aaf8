//! What a study shows of the chance of a long journey.

use super::Publication;
use crate::format::Table;
use crate::report::Listing;
use crate::study::Tail;
use crate::words::{chance, chance_to_digits};

fn listing(cases: &[(String, &[Tail])]) -> Listing {
    let mut rows = Vec::new();
    for (case, tail) in cases.iter().flat_map(|(case, tails)| tails.iter().map(move |tail| (case, tail))) {
        rows.push(vec![
            ("case", Some(case.clone())),
            ("over (min)", Some(tail.over_min.to_string())),
            ("chance", Some(tail.probability.map_or("none".to_owned(), chance))),
            ("95% interval", tail.interval.map(|[low, high]| format!("{} to {}", chance(low), chance(high)))),
            ("method", Some(tail.method.to_string())),
            ("exact", tail.exact_probability.map(|exact| chance_to_digits(exact, 6))),
        ]);
    }
    Listing::new(1, rows)
}

impl Publication {
    /// Adds the table, its chart and its listing, if any time was asked for. Each case has its name.
    pub(super) fn with_tail(mut self, table: Table, cases: &[(String, &[Tail])], caption: &str) -> Self {
        const MOST_LISTED: usize = 40;
        let rows: usize = cases.iter().map(|(_, tails)| tails.len()).sum();
        if rows == 0 {
            return self;
        }
        self.more_tables.push(("tail", table));
        self.charts.push(("tail", "tail"));
        if rows <= MOST_LISTED {
            self.listings.push((format!("{caption}:"), listing(cases)));
        } else {
            let longest: Vec<_> =
                cases.iter().map(|(case, tails)| (case.clone(), &tails[tails.len() - 1..])).collect();
            self.listings
                .push((format!("{caption}, for the longest of the times in tail.csv:"), listing(&longest)));
        }
        self
    }
}
