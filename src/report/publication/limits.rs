//! What the limits study shows.

use serde_json::json;

use super::Publication;
use super::tail::CaseTail;
use crate::message::plain;
use crate::report::{Listing, findings, listings};
use crate::results::{self, Record};
use crate::study::Comparison;
use crate::words::count;

const MOST_SECTIONS_LISTED: usize = 12;

impl Publication {
    pub(super) fn of_limits(record: Record, comparison: &Comparison) -> Self {
        let recommended = comparison.recommended.map(|index| {
            let case = &comparison.results[index].case;
            json!({ "limit": case.limit, "scenario": case.scenario, "supervisor": case.supervisor, "dispatch": case.dispatch })
        });
        let mut findings = findings::comparison(comparison);
        findings.extend(findings::bottleneck_of(comparison));
        findings.extend(plain(findings::optimal(comparison)));
        let subject = "admission limits in the long run";
        let mut publication = Self {
            more_tables: vec![
                ("differences", results::differences(comparison)),
                ("sections", results::sections(comparison, &comparison.results)),
            ],
            listings: listings_of(comparison),
            findings,
            headlines: findings::Headline::of_comparison(comparison),
            facts: json!({
                "runs": comparison.runs, "warm_up_min": comparison.warm_up, "duration_min": comparison.duration,
                "recommended": recommended,
            }),
            ..Self::new(record, subject, "limits", results::limits(comparison), &comparison.warnings)
        };
        if let Some(frontier) = results::frontier(comparison) {
            publication.more_tables.push(("frontier", frontier));
            publication.charts.push(("frontier", "frontier"));
        }
        let of_case = |result: &crate::study::LimitResult| CaseTail {
            case: result.case.label.clone(),
            tails: result.tail.clone(),
            has_deadlocks: result.deadlocked > 0,
        };
        let (tails, told) =
            (comparison.results.iter().map(of_case).collect(), comparison.recommended.unwrap_or(0));
        let caption = match comparison.has_demand() {
            true => "The estimated share of trains that take longer with their wait for admission",
            false => "The estimated share of trains that take longer",
        };
        let mut publication =
            publication.with_tail(results::tail_of_limits(comparison), tails, told, caption);
        if publication.tails.iter().any(|own| own.has_deadlocks) {
            publication.findings.push("Where runs deadlock, the share of long journeys depends on the length of the runs and of their warm-up, and is no property of the railway.".into());
        }
        publication
    }
}

fn listings_of(comparison: &Comparison) -> Vec<(String, Listing)> {
    let Comparison { runs, duration, warm_up, results, plan, .. } = comparison;
    let best = comparison.baseline();
    let lengths = format!("{} of {duration} each, after a warm-up of {warm_up}:", count(*runs, "run"));
    let mut all = vec![(lengths, listings::limits(comparison))];
    if results.len() > 1 {
        all.push((
            format!("Paired differences from {}:", best.case.label),
            listings::differences(comparison),
        ));
    }
    let on_time = match comparison.has_demand() {
        true => format!(", where on time is within {} of a lone train", plan.lateness),
        false => String::new(),
    };
    for result in results {
        let is_of_interest =
            std::ptr::eq(result, best) && (comparison.has_demand() || best.services.len() > 2);
        if is_of_interest || result.is_unfair() {
            all.push((
                format!("By service under {}{on_time}:", result.case.label),
                listings::services(result, comparison),
            ));
        }
    }
    let which = match best.sections.len() > MOST_SECTIONS_LISTED {
        true => ", for the busiest sections and those with the longest waits",
        false => "",
    };
    all.push((
        format!("Where the time goes under {}{which}:", best.case.label),
        listings::sections(best, MOST_SECTIONS_LISTED),
    ));
    all
}
