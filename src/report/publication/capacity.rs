//! What the capacity study shows.

use serde_json::json;

use super::Publication;
use crate::message::{Message, message};
use crate::report::Listing;
use crate::report::listings::{percent, rounded, with_interval};
use crate::results::{self, Record};
use crate::study::capacity::Headroom;

/// The values of UIC 406 for mixed traffic, over a day and in the peak.
const GUIDE: [f64; 2] = [0.6, 0.75];
const MOST_SECTIONS_LISTED: usize = 5;

impl Publication {
    pub const CAPACITY_FILES: &[&str] =
        &["capacity.csv", "capacity.json", "capacity.svg", "capacity.png", "usage.csv"];

    pub fn of_capacity(record: Record, headroom: &Headroom) -> Self {
        let mut busiest: Vec<&(String, f64)> = headroom.usage.iter().collect();
        busiest.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut findings = vec![Message::from(answer(headroom))];

        if let Some((section, share)) = busiest.first() {
            let verdict = if *share > GUIDE[1] {
                "above both"
            } else if *share > GUIDE[0] {
                "between"
            } else {
                "within"
            };
            findings.push(message!(
                "The busiest section, {}, is then in use for {:.0}% of the day, which is {verdict} the 60% for a day and the 75% for a peak that planners go by.",
Message::section(section), 100.0 * share            ));
        }
        if let Some((section, trains)) = &headroom.scott {
            findings.push(message!("Scott's rule of thumb gives {trains:.0} trains a day in all for the slowest single track, {}.", Message::section(section)));
        }
        if headroom.is_random {
            let extra = if headroom.on_time.is_some() { " extra" } else { "" };
            findings.push(message!("The{extra} trains come at random here, so planned paths can do better."));
        }
        findings.extend(crate::report::findings::plan::failing_plans(&headroom.warnings));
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
        let sections = busiest
            .iter()
            .take(MOST_SECTIONS_LISTED)
            .map(|(name, share)| vec![("section", Some(name.clone())), ("in use", percent(*share))]);
        let mut listings = vec![
            (String::new(), Listing::new(0, curve)),
            ("The busiest sections:".to_owned(), Listing::new(1, sections)),
        ];
        listings.retain(|(_, listing)| !listing.rows.is_empty());
        Self {
            more_tables: vec![("usage", results::usage(headroom))],
            listings,
            findings,
            facts: json!({
                "most_trains_per_day": headroom.most_trains_per_day.mean,
                "most_trains_per_day_ci95": headroom.most_trains_per_day.ci95,
                "on_time_alone": headroom.on_time.map(|(alone, _)| alone),
                "min_on_time": headroom.on_time.map(|(_, least)| least),
                "scott_trains_per_day": headroom.scott.as_ref().map(|(_, trains)| trains),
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

fn answer(headroom: &Headroom) -> String {
    let (fits_any, trains) =
        (headroom.most_trains_per_day.mean > 0.0, with_interval(headroom.most_trains_per_day));
    let (more, condition) = match headroom.on_time {
        None => ("", format!("within a mean delay of {}", headroom.max_delay)),
        Some((alone, least)) => (
            " more",
            format!(
                "while {:.1}% of the timetable's trains stay on time within {}, as {:.1}% are now",
                100.0 * least,
                headroom.lateness,
                100.0 * alone
            ),
        ),
    };
    match (fits_any, headroom.is_saturated) {
        (false, _) => format!("No{more} trains fit {condition}."),
        (true, false) => {
            format!("The railway takes {trains}{more} trains a day, both directions together, {condition}.")
        }
        (true, true) => format!(
            "The railway takes {trains}{more} trains a day, both directions together, {condition}. It is the line that gives out first: past that, the trains queue for hours."
        ),
    }
}
