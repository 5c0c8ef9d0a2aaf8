//! The result of the improvement study.

use super::changes::Change;
use crate::rail::Scenario;
use crate::stats::Estimate;
use crate::study::{Retimed, Warning};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Yardstick {
    WeightedDelay,
    Journey,
    Trains,
    /// The weighted delay of the new times against the wishes.
    Retiming,
}

/// What one change is worth.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Gain {
    /// The change.
    pub change: Change,
    /// In the measure of [`Choice::before`]. Above zero is better.
    pub gain: Estimate,
    /// With a timetable or a finite demand, the minutes that all trains together save in a day.
    pub minutes_per_day: Option<Estimate>,
    /// With a timetable that keeps its times, the rise in its share on time.
    pub on_time: Option<Estimate>,
    /// Where the timetable is retimed, whether it then fits.
    pub fits: Option<bool>,
    /// Where it keeps its times, the minutes that the mean train really saves on its journey.
    pub(crate) journey: Option<Estimate>,
    pub(crate) runs: u64,
    pub(crate) cost: Option<f64>,
}

/// The changes of one step.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Choice {
    /// With a timetable its weighted delay, with a finite demand the mean journey, and else the trains per hour.
    pub before: Estimate,
    /// The best first.
    pub gains: Vec<Gain>,
    /// Whether the best shows a gain that is worth building.
    pub is_kept: bool,
    /// Where the timetable is retimed, whether it fits without any of these.
    pub fitted_before: Option<bool>,
}

/// What to build.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ranking {
    /// Each builds on the one before.
    pub steps: Vec<Choice>,
    /// The railway with the changes that were kept.
    pub improved: Scenario,
    /// Where the timetable is retimed, the times that are found on that railway.
    pub retimed: Option<Retimed>,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    pub(crate) yardstick: Yardstick,
}

impl Gain {
    pub(crate) fn per_cost(&self) -> f64 {
        self.gain.mean / self.cost.unwrap_or(1.0)
    }

    pub(crate) fn shows(&self) -> bool {
        self.bounds()[0] > 1e-9
    }

    /// The ends of the interval of that.
    pub(super) fn bounds(&self) -> [f64; 2] {
        [-1.0, 1.0]
            .map(|sign| self.per_cost() + sign * self.gain.ci95.unwrap_or(0.0) / self.cost.unwrap_or(1.0))
    }
}
