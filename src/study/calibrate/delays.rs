//! The primary delays: late starts, incidents and bad days.
//!
//! A band is the mean of the lateness that lies between two bounds. A low one and a high one settle how often an
//! exponential delay strikes and how long it is.

use super::figures::delay;
use super::needed_times::STEADY;
use super::sample::{Events, Sample, spread_of_days};
use super::steps::{Adaptive, Miss, Pooled, STRONGEST_DAMPING};
use crate::net::Time;
use crate::rail::{Scenario, Train};
use crate::stats::{mean, percentile};

/// The bounds of a low band and of a high one, in minutes.
#[derive(Clone, Copy)]
struct Bands([f64; 3]);

impl Bands {
    fn part(self, band: usize) -> impl Fn(f64) -> f64 {
        move |late| late.clamp(self.0[band], self.0[band + 1]) - self.0[band]
    }

    /// Those of one exponential delay of this mean.
    fn of_exponential(self, mean: f64) -> [f64; 2] {
        [0, 1].map(|band| mean * ((-self.0[band] / mean).exp() - (-self.0[band + 1] / mean).exp()))
    }

    /// The frequency and the mean of the delays that have these bands, or at the highest frequency their sum.
    fn delays_with(self, [low, high]: [f64; 2], most_frequent: f64) -> (f64, Time) {
        // Of shorter or longer delays, the bands would hold too small a part.
        let (mut short, mut long) = (0.9 * self.0[0], (self.0[2] / 3.0).max(20.0));
        let sum = (low + high).max(0.0);
        let frequency = |mean: f64| sum / self.of_exponential(mean).iter().sum::<f64>();
        let is_too_short = |mean: f64| {
            let own = self.of_exponential(mean);
            own[1] * low.max(0.0) < own[0] * high || frequency(mean) > most_frequent
        };
        for _ in 0..30 {
            let middle = (short * long).sqrt();
            if is_too_short(middle) { short = middle } else { long = middle }
        }
        (frequency(long).min(most_frequent), Time(long))
    }
}

/// In minutes. Lateness beyond this is too rare to fit to: the observed 99th percentile, and at least 30 more than
/// nearly all trains have.
pub(super) fn top(events: &Events, observed: &Sample) -> f64 {
    let mut delays: Vec<f64> = events.ends().flat_map(|end| observed.seen(end)).collect();
    let [least, most] = [10, 99].map(|hundredths| percentile(&mut delays, hundredths).unwrap_or(0.0));
    most.max(30.0 + delay(least))
}

/// Per train, the event at which its start is judged. It blanks the first arrivals that are none.
///
/// An arrival at the first station shows a start before any wait for the line. But where the timetable has no time
/// for it, a log may have the empty stock's, or only a copy of the plan.
pub(super) fn start_events(events: &Events, observed: &mut Sample) -> Vec<Option<usize>> {
    let mut starts = Vec::new();
    for own in &events.of_trains {
        let share =
            |is_so: fn(f64) -> bool| observed.mean(own.start, |late| f64::from(is_so(late))).unwrap_or(0.0);
        let has_a_meaning = events.due[own.start] < events.due[own.start + 1]
            || observed.times_seen(own.start + 1) == 0.0
            || share(|late| late < -1.0) < 0.1 && share(|late| late > 0.5) > 0.0;
        // A late start is exponential, so a train that is always late has to lose that time after it has come.
        let is_a_start = has_a_meaning && share(|late| late > STEADY) < 0.9;
        // No simulated train is due early.
        observed.change(own.start, |late| if is_a_start { delay(late) } else { f64::NAN });
        let most = own.clone().map(|event| observed.times_seen(event)).fold(1.0, f64::max);
        starts.push(own.clone().find(|event| 2.0 * observed.times_seen(*event) >= most));
    }
    starts
}

pub(super) struct Delays<'a> {
    observed: &'a Sample,
    starts: &'a [Option<usize>],
    start_bands: Bands,
    /// Per train, the bands of its late start.
    late_starts: [Pooled; 2],
    /// Those after the trains' starts, and the mean hours of running before one.
    arrivals: Vec<usize>,
    hours: f64,
    incident_bands: Bands,
    /// The bands of an hour's incidents.
    incidents: [Adaptive; 2],
    ends: Vec<usize>,
    top: f64,
    /// The square of the days' spread.
    day_variance: Adaptive,
}

impl<'a> Delays<'a> {
    pub fn new(trains: &[Train], events: &Events, observed: &'a Sample, starts: &'a [Option<usize>]) -> Self {
        /// The days for which an entry point is taken to be like the others, and a train like its entry point's.
        const POOLED_DAYS: [f64; 2] = [2.0, 10.0];
        let (mut arrivals, mut hours) = (Vec::new(), Vec::new());
        for (own, start) in events.of_trains.iter().zip(starts) {
            let after_start = start.map_or(own.end, |start| start + 1)..own.end;
            for event in
                after_start.filter(|event| Events::is_arrival(*event) && observed.times_seen(*event) > 0.0)
            {
                arrivals.push(event);
                hours.push(Time(events.due[event] - events.due[own.start + 1]).as_hours());
            }
        }
        let pooled = || {
            let [of_entries, of_trains] = POOLED_DAYS;
            let entries = trains
                .iter()
                .map(|train| Vec::from_iter(train.calls.iter().take(2).map(|call| &call.station)));
            Pooled::default()
                .by(trains.iter().map(|_| ()), 0.0)
                .by(entries, of_entries)
                .by(0..trains.len(), of_trains)
        };
        let top = top(events, observed);
        Self {
            observed,
            starts,
            start_bands: Bands([1.5, 6.0, top]),
            late_starts: [pooled(), pooled()],
            arrivals,
            hours: mean(hours).unwrap_or(0.0),
            incident_bands: Bands([5.0, 15.0, top]),
            incidents: [Adaptive::at(0.0); 2],
            ends: events.ends().collect(),
            top,
            day_variance: Adaptive::at(0.0),
        }
    }

    /// `steady` has each event's lateness that is no late start.
    pub fn step_starts(&mut self, simulated: &Sample, steady: &[f64], share: f64) {
        /// With no late start yet, nothing shows how much other trains add to one.
        const FIRST_DAMPING: f64 = 0.3;
        let mut misses = [(); 2].map(|()| vec![Miss::default(); self.starts.len()]);
        let (mut primary, mut in_all) = (0.0, 0.0);
        for (band, late_starts) in self.late_starts.iter().enumerate() {
            for (train, start) in self.starts.iter().enumerate() {
                let (part, steady) = (self.start_bands.part(band), start.map_or(0.0, |start| steady[start]));
                let bands = self.observed.beside(simulated, *start, |late| part(late - steady));
                misses[band][train].add(bands.miss(), bands.observations);
                primary += bands.observations * late_starts.of(train).max(0.0);
                in_all += bands.observations * bands.simulated;
            }
        }
        let damping =
            if primary > 0.0 { (primary / in_all).clamp(STRONGEST_DAMPING, 1.0) } else { FIRST_DAMPING };
        for (late_starts, misses) in self.late_starts.iter_mut().zip(misses) {
            late_starts.step(misses, damping * share);
        }
    }

    pub fn step_incidents(&mut self, simulated: &Sample, damping: f64) {
        for (band, incidents) in self.incidents.iter_mut().enumerate().filter(|_| self.hours > 0.0) {
            let bands = self.observed.beside(
                simulated,
                self.arrivals.iter().copied(),
                self.incident_bands.part(band),
            );
            incidents.step(damping * bands.miss() / self.hours);
        }
        // Where even the shortest incidents overfill the high band, the two bands still agree in their sum.
        let [low, high] = &mut self.incidents;
        low.value = low.value.max(0.0);
        high.value = high.value.max(-low.value);
    }

    /// A day's factor has about the spread of the daily means, beyond what those have by chance.
    pub fn step_days(&mut self, simulated: &Sample, damping: f64) {
        /// In minutes. A line with less delay than this does not show its bad days.
        const LEAST: f64 = 0.1;
        let [observed, simulated] = [self.observed, simulated].map(|days| {
            let days = days.daily(self.observed, self.ends.iter().copied(), |late| late.clamp(0.0, self.top));
            let usual =
                mean(days.iter().filter(|(_, trains)| *trains > 0.0).map(|(sum, trains)| sum / trains))?;
            Some((spread_of_days(&days)? / usual.max(LEAST)).powi(2))
        });
        if let Some((observed, simulated)) = observed.zip(simulated) {
            self.day_variance.step(damping * (observed - simulated));
            self.day_variance.value = self.day_variance.value.clamp(0.0, 1.0);
        }
    }

    pub fn apply(&self, scenario: &mut Scenario) {
        const MOST_INCIDENTS_PER_HOUR: f64 = 2.0;
        let late_start = |bands: [f64; 2]| self.start_bands.delays_with(bands, 1.0);
        (scenario.late_share, scenario.late_mean) =
            late_start(self.late_starts.each_ref().map(Pooled::shared));
        scenario.change_trains(|number, train| {
            let (share, mean) = late_start(self.late_starts.each_ref().map(|band| band.of(number)));
            (train.late_share, train.late_mean) = (Some(share), Some(mean));
        });
        (scenario.incidents_per_hour, scenario.incident_mean) =
            self.incident_bands.delays_with(self.incidents.map(|band| band.value), MOST_INCIDENTS_PER_HOUR);
        scenario.day_spread = self.day_variance.value.sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_give_back_the_delays_that_they_are_of() {
        let bands = Bands([1.5, 6.0, 30.0]);
        let quantile = |step: u32| -7.0 * ((f64::from(step) + 0.5) / 1e5).ln();
        let seen = [0, 1].map(|band| 0.4 * mean((0..100_000).map(quantile).map(bands.part(band))).unwrap());
        let (share, length) = bands.delays_with(seen, 1.0);
        assert!((share - 0.4).abs() < 1e-3 && (length.0 - 7.0).abs() < 1e-2, "{share}, {length}");
        assert_eq!(bands.delays_with([0.0; 2], 1.0).0, 0.0);
    }
}
