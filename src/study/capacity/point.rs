//! What was measured at one level of traffic.

use crate::stats::Estimate;
use crate::study::trials::{Sums, total};

#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub trains_per_day: f64,
    pub runs: u64,
    /// Of the services' trains, unless they are overloaded.
    pub delay_min: Option<Estimate>,
    pub overloaded: bool,
    /// Of the timetable.
    pub on_time: Option<Estimate>,
    /// How much lower that is than with no extra trains, on the same random numbers.
    pub(super) on_time_lost: Option<Estimate>,
    pub has_deadlocked: bool,
    pub usage: Vec<f64>,
}

impl Point {
    /// `alone` is the variant that has only the timetable, if there is one.
    pub(super) fn of(sums: &Sums, variant: usize, trains_per_day: f64, alone: Option<usize>) -> Self {
        let on_time = |variant: usize| sums.mean(variant, total::ON_TIME);
        let (runs, estimate) = (sums.totals.count, |measure| sums.totals.estimate(&measure));
        let (due, backlog) = (
            estimate(sums.mean(variant, total::DUE)),
            estimate(sums.mean(variant, total::DUE).minus(sums.mean(variant, total::TRAINS))),
        );
        let overloaded = backlog.mean > (2.0 * backlog.ci95.unwrap_or(0.0)).max(due.mean.sqrt()).max(3.0);
        Self {
            trains_per_day,
            runs,
            delay_min: sums.ratio(variant, total::DELAY, total::TRAINS).filter(|_| !overloaded).map(estimate),
            overloaded,
            on_time: alone.map(|_| estimate(on_time(variant))),
            on_time_lost: alone.map(|alone| estimate(on_time(alone).minus(on_time(variant)))),
            has_deadlocked: sums.deadlocks[variant] > 0,
            usage: sums.usage[variant].iter().map(|sum| sum.value() / runs as f64).collect(),
        }
    }

    pub(super) fn is_carried(&self) -> bool {
        !self.overloaded && !self.has_deadlocked
    }
}
