//! What the capacity study shows.

use serde_json::json;

use super::Publication;
use crate::report::Listing;
use crate::report::findings::capacity::{busiest_first, capacity};
use crate::report::listings::{percent, rounded, with_interval};
use crate::results::{self, Record};
use crate::study::capacity::Headroom;

const MOST_SECTIONS_LISTED: usize = 5;

impl Publication {
    pub const CAPACITY_FILES: &[&str] =
        &["capacity.csv", "capacity.json", "capacity.svg", "capacity.png", "usage.csv"];

    pub fn of_capacity(record: Record, headroom: &Headroom) -> Self {
        let on_time = format!("timetable on time within {}", headroom.lateness);
        let curve = headroom.curve.iter().map(|point| {
            vec![
                ("trains a day", Some(rounded(point.trains_per_day, 3))),
                (
                    "their delay (min)",
                    if point.overloaded {
                        Some("overloaded".to_owned())
                    } else {
                        point.delay_min.map(with_interval)
                    },
                ),
                (on_time.as_str(), point.on_time.and_then(|share| percent(share.mean))),
            ]
        });
        let busiest = busiest_first(headroom).into_iter().take(MOST_SECTIONS_LISTED);
        let sections = busiest
            .map(|place| vec![("place", Some(place.name.to_owned())), ("in use", percent(place.in_use))]);
        let mut listings = vec![
            (String::new(), Listing::new(0, curve)),
            ("The busiest stretches and passing places:".to_owned(), Listing::new(1, sections)),
        ];
        listings.retain(|(_, listing)| !listing.rows.is_empty());
        Self {
            more_tables: vec![("usage", results::usage(headroom))],
            listings,
            findings: capacity(headroom),
            facts: json!({
                "most_trains_per_day": headroom.most_trains_per_day.mean,
                "most_trains_per_day_ci95": headroom.most_trains_per_day.ci95,
                "on_time_alone": headroom.on_time.map(|(alone, _)| alone),
                "min_on_time": headroom.on_time.map(|(_, least)| least),
                "scott_trains_per_day": headroom.scott.as_ref().map(|scott| scott.trains_per_day),
            }),
            ..Self::new(
                record,
                "capacity",
                "capacity",
                results::capacity(&headroom.curve),
                &headroom.warnings,
            )
        }
    }
}
