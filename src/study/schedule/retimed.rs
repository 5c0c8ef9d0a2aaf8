//! The result of retiming.

use crate::message::Message;
use crate::net::Time;
use crate::plan::schedule::TrainPath;
use crate::rail::{Layout, Scenario, Train};
use crate::study::{Checked, Lateness, TrainLateness};

/// How one train's times have changed, in minutes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrainChange {
    /// Its name.
    pub train: String,
    /// At its first departure.
    pub later_start_min: f64,
    /// At its last arrival.
    pub later_end_min: f64,
    /// The part of both that is within its window, and costs nothing.
    pub window_min: f64,
    /// Whether any of its times differs.
    pub is_changed: bool,
}

/// A timetable with new times.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Retimed {
    /// The scenario with the new timetable, which lists every station passed.
    pub scenario: Scenario,
    /// Whether that keeps the wishes, passes the check and runs as planned. If not, it is only the best attempt, and
    /// the first warning says why.
    pub fits: bool,
    /// The mean over the old table's rows of weight times the minutes by which the departure is later.
    pub weighted_delay_min: f64,
    /// Whether it is proved that no other times do better.
    pub optimal: bool,
    /// One for each train.
    pub changes: Vec<TrainChange>,
    /// For each added train the path that it takes, and then the best through each other gap.
    pub paths: Vec<TrainPath>,
    /// The old timetable and the new one, on the same random numbers. The old one has no added trains.
    /// One that does not fit is not run.
    pub lateness: Option<Lateness>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
    /// What was changed in the wishes before the search.
    pub notes: Vec<String>,
    /// The warnings for a front end to spell, with the sentences on why it does not fit apart.
    pub(crate) cautions: Vec<Message>,
    pub(crate) misfit: Vec<Message>,
    /// Whether it is the trains that had to keep their times that do not fit.
    pub(crate) is_misfit_inherited: bool,
    /// False for mere wishes, whose punctuality means nothing.
    pub(crate) was_a_timetable: bool,
    pub(crate) wishes: Scenario,
    pub(crate) before: Layout,
    pub(crate) after: Layout,
    pub(crate) checked: Checked,
}

impl Retimed {
    /// The share on time of the old timetable's trains, before and after.
    pub fn on_time(&self) -> Option<[f64; 2]> {
        let cases = &self.lateness.as_ref()?.cases;
        let is_old = |train: &&TrainLateness| {
            self.paths.is_empty() || cases[0].trains.iter().any(|old| old.name == train.name)
        };
        let sum =
            |case: usize| cases[case].trains.iter().filter(is_old).map(|train| train.on_time).sum::<f64>();
        Some([0, 1].map(|case| sum(case) / cases[0].trains.len() as f64))
    }
}

pub(super) fn change(old: &Train, new: &Train, window_min: f64) -> TrainChange {
    let later = |new: Time, old: Time| ((new.as_minutes() - old.as_minutes()) * 60.0).round() / 60.0 + 0.0;
    TrainChange {
        train: old.name.clone(),
        later_start_min: later(new.first().departure, old.first().departure),
        later_end_min: later(new.last().arrival, old.last().arrival),
        window_min,
        is_changed: !new.keeps_the_times_of(old),
    }
}
