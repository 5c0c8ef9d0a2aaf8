//! Sentences on what closures and failures cost.

use crate::report::listings::with_interval;
use crate::stats::Estimate;
use crate::study::{Comparison, DisruptionCost};

const OPENING: &str = "Against the same runs with no closure or failure";

fn shows(difference: &Estimate) -> bool {
    difference.mean.abs() > 1e-6 && (difference.ci95.is_none() || difference.differs_from_zero())
}

/// `measure` names the mean time per train that is compared.
pub(super) fn cost(cost: &DisruptionCost, measure: &str) -> Vec<String> {
    let Some(extra) = cost.extra_min.filter(shows) else {
        return vec![format!("{OPENING}, no difference in the {measure} shows.")];
    };
    let size = with_interval(Estimate { mean: extra.mean.abs(), ..extra });
    let mut sentences = vec![format!(
        "{OPENING}, the {measure} is {size} min {}.",
        if extra.mean > 0.0 { "longer" } else { "shorter" }
    )];
    if let Some(recovery) = cost.recovery_min {
        sentences.push(format!(
            "Once the line is open again, the trains take {} min to catch up.",
            with_interval(recovery)
        ));
    }
    sentences
}

pub(super) fn in_the_long_run(comparison: &Comparison) -> Vec<String> {
    let result = comparison.baseline();
    let Some(disruption) = result.disruption.as_ref().filter(|_| result.deadlocked == 0) else {
        return Vec::new();
    };
    if result.all.journey_min.is_some() {
        return cost(disruption, "mean journey");
    }
    // A railway that is always full never makes up for a train that it has lost.
    let hours = comparison.duration.as_hours();
    let lost = Estimate {
        mean: disruption.lost_trains.mean / hours,
        ci95: disruption.lost_trains.ci95.map(|width| width / hours),
    };
    vec![match shows(&lost) && lost.mean > 0.0 {
        true => {
            format!("{OPENING}, {} carries {} fewer trains an hour.", result.case.label, with_interval(lost))
        }
        false => format!("{OPENING}, no loss of trains shows."),
    }]
}
