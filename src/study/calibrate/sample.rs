//! Days of running, observed or simulated, as the lateness of each event.

use std::ops::Range;

use crate::rail::{RunningDay, Train};
use crate::stats::{Moments, mean};

/// A timetable's arrivals and departures, numbered train by train in running order.
pub(super) struct Events {
    /// In minutes.
    pub due: Vec<f64>,
    pub of_trains: Vec<Range<usize>>,
}

impl Events {
    pub fn of(trains: &[Train]) -> Self {
        let (mut due, mut of_trains) = (Vec::new(), Vec::new());
        for train in trains {
            let first = due.len();
            due.extend(
                train.calls.iter().flat_map(|call| [call.arrival.as_minutes(), call.departure.as_minutes()]),
            );
            of_trains.push(first..due.len());
        }
        Self { due, of_trains }
    }

    pub fn is_arrival(event: usize) -> bool {
        event.is_multiple_of(2)
    }

    /// Each train's arrival at its last station.
    pub fn ends(&self) -> impl Iterator<Item = usize> + Clone {
        self.of_trains.iter().map(|events| events.end - 2)
    }
}

/// Per event and day, in minutes. It is below 0 if early, and NaN if not seen.
#[derive(Clone)]
pub(super) struct Sample(Vec<Vec<f64>>);

/// The mean of some value over the observations of some events, and over a simulation of the same ones.
#[derive(Clone, Copy, Default)]
pub(super) struct Beside {
    pub observations: f64,
    pub observed: f64,
    pub simulated: f64,
}

impl Beside {
    pub fn miss(self) -> f64 {
        self.observed - self.simulated
    }
}

impl Sample {
    pub fn of<'a>(events: &Events, days: impl IntoIterator<Item = &'a RunningDay>) -> Self {
        let mut sample = Self(vec![Vec::new(); events.due.len()]);
        days.into_iter().for_each(|day| sample.add(events, day));
        sample
    }

    pub fn add(&mut self, events: &Events, day: &RunningDay) {
        let times = day.0.iter().flatten().flat_map(|row| [row.arrival, row.departure]);
        for ((days, due), time) in self.0.iter_mut().zip(&events.due).zip(times) {
            days.push(time.map_or(f64::NAN, |time| time - due));
        }
    }

    pub fn days(&self) -> usize {
        self.0[0].len()
    }

    pub fn at(&self, event: usize) -> &[f64] {
        &self.0[event]
    }

    pub fn change(&mut self, event: usize, change: impl Fn(f64) -> f64) {
        self.0[event].iter_mut().filter(|late| !late.is_nan()).for_each(|late| *late = change(*late));
    }

    pub fn fill_gaps(&mut self, event: usize, value: f64) {
        self.0[event].iter_mut().filter(|late| late.is_nan()).for_each(|late| *late = value);
    }

    /// On the days on which it was seen.
    pub fn seen(&self, event: usize) -> impl Iterator<Item = f64> {
        self.0[event].iter().copied().filter(|late| !late.is_nan())
    }

    pub fn times_seen(&self, event: usize) -> f64 {
        self.seen(event).count() as f64
    }

    pub fn mean(&self, event: usize, value: impl Fn(f64) -> f64) -> Option<f64> {
        mean(self.seen(event).map(value))
    }

    /// The days whose positions pass.
    pub fn only(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept =
            |days: &Vec<f64>| (0..days.len()).filter(|day| is_kept(*day)).map(|day| days[day]).collect();
        Self(self.0.iter().map(kept).collect())
    }

    /// Of observed days. In the simulation each event counts as often as it was observed.
    pub fn beside(
        &self,
        simulated: &Self,
        events: impl IntoIterator<Item = usize>,
        value: impl Fn(f64) -> f64,
    ) -> Beside {
        let mut sums = Beside::default();
        for event in events {
            if let Some((own, other)) = self.mean(event, &value).zip(simulated.mean(event, &value)) {
                let times = self.times_seen(event);
                sums.observations += times;
                sums.observed += times * own;
                sums.simulated += times * other;
            }
        }
        let times = sums.observations.max(1.0);
        Beside { observed: sums.observed / times, simulated: sums.simulated / times, ..sums }
    }

    /// Per day, the sum of a value over these events and their number. Its days have in turn the gaps of those of `pattern`.
    pub fn daily(
        &self,
        pattern: &Self,
        events: impl IntoIterator<Item = usize>,
        value: impl Fn(f64) -> f64,
    ) -> Vec<(f64, f64)> {
        let mut days = vec![(0.0, 0.0); self.days()];
        for event in events {
            for ((day, late), model) in
                days.iter_mut().zip(self.at(event)).zip(pattern.at(event).iter().cycle())
            {
                if !late.is_nan() && !model.is_nan() {
                    *day = (day.0 + value(*late), day.1 + 1.0);
                }
            }
        }
        days
    }
}

/// The standard deviation of the days' means.
pub(super) fn spread_of_days<'a>(days: impl IntoIterator<Item = &'a (f64, f64)>) -> Option<f64> {
    let mut means = Moments::default();
    days.into_iter().filter(|(_, count)| *count > 0.0).for_each(|(sum, count)| means.add(sum / count));
    means.variance().map(f64::sqrt)
}
