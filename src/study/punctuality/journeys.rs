//! How long trains take. A slower timetable is more punctual, so this is the price of a gain in punctuality.

use std::collections::HashMap;

use super::tally::Roster;
use crate::rail::Train;
use crate::stats::{Covariance, Estimate, mean};
use crate::study::runner::trains::TrainDay;

/// Indices into a case's totals of one run.
mod total {
    /// The trains that reached their last station, and their minutes from their timetabled departures.
    pub const ARRIVED: usize = 0;
    pub const MINUTES: usize = 1;
    /// Those that did so in the first case too, and how much longer they took.
    pub const PAIRED: usize = 2;
    pub const EXTRA_MINUTES: usize = 3;
}

/// A train's journey in the timetable.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Booked {
    pub ends: (String, String),
    pub start: f64,
    pub minutes: f64,
}

impl Booked {
    pub(super) fn of(train: &Train, clock_ahead: f64) -> Self {
        Self {
            ends: train.ends().map(str::to_owned).into(),
            start: train.first().departure.as_minutes() - clock_ahead,
            minutes: train.booked_minutes(),
        }
    }
}

/// A case's trains beside those of the same names and ends in the first case.
pub(super) struct Pairing<'a> {
    own: &'a Roster,
    first: &'a Roster,
    /// Positions in the two.
    pairs: Vec<(usize, usize)>,
}

/// The mean journeys of one case, in minutes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Journeys {
    pub booked: Option<f64>,
    pub real: Option<Estimate>,
    /// The trains that the first case has too. The differences are over those.
    pub paired: usize,
    pub later_start: Option<f64>,
    pub extra_booked: Option<f64>,
    pub extra_real: Option<Estimate>,
}

impl<'a> Pairing<'a> {
    pub fn new(own: &'a Roster, first: &'a Roster) -> Self {
        // A part from an earlier release has no booked times.
        let names =
            |roster: &'a Roster| roster.trains.iter().map(|(name, _)| name).zip(0..roster.booked.len());
        let in_first: HashMap<&String, usize> = names(first).collect();
        let namesakes = names(own).filter_map(|(name, position)| Some((position, *in_first.get(name)?)));
        let pairs = namesakes
            .filter(|&(train, namesake)| own.booked[train].ends == first.booked[namesake].ends)
            .collect();
        Self { own, first, pairs }
    }

    pub fn totals(&self, own: &[TrainDay], first: &[TrainDay]) -> [f64; 4] {
        let minutes = |roster: &Roster, days: &[TrainDay], train: usize| {
            days[train].delay.map(|_| (roster.booked[train].minutes + days[train].off_time).max(0.0))
        };
        let mut totals = [0.0; 4];
        for journey in (0..own.len()).filter_map(|train| minutes(self.own, own, train)) {
            totals[total::ARRIVED] += 1.0;
            totals[total::MINUTES] += journey;
        }
        for &(train, namesake) in &self.pairs {
            if let Some((after, before)) =
                minutes(self.own, own, train).zip(minutes(self.first, first, namesake))
            {
                totals[total::PAIRED] += 1.0;
                totals[total::EXTRA_MINUTES] += after - before;
            }
        }
        totals
    }

    /// `certain` takes the interval off an estimate that has no chance in it.
    pub fn journeys(&self, sums: &Covariance, certain: impl Fn(Estimate) -> Estimate) -> Journeys {
        let ratio = |above, below| {
            Some(certain(sums.estimate(&(sums.count > 0).then(|| sums.ratio(above, below))??)))
        };
        let mean_rise = |minutes: fn(&Booked) -> f64| {
            let rise = |&(train, namesake): &(usize, usize)| {
                minutes(&self.own.booked[train]) - minutes(&self.first.booked[namesake])
            };
            // A clock that was put forward leaves a trace in the last digits.
            mean(self.pairs.iter().map(rise)).map(|minutes| (minutes * 1e9).round() / 1e9)
        };
        Journeys {
            booked: mean(self.own.booked.iter().map(|booked| booked.minutes)),
            real: ratio(total::MINUTES, total::ARRIVED),
            paired: self.pairs.len(),
            later_start: mean_rise(|booked| booked.start),
            extra_booked: mean_rise(|booked| booked.minutes),
            extra_real: ratio(total::EXTRA_MINUTES, total::PAIRED),
        }
    }
}
