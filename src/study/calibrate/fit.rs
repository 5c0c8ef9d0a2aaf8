//! The fit itself: rounds of simulation, after each of which every value makes up part of its miss.

use super::bench::Bench;
use super::delays::{Delays, start_events, top};
use super::needed_times::{NeededTimes, STEADY};
use super::sample::{Events, Sample};
use super::search::least_squares;
use super::steps::STRONGEST_DAMPING;
use crate::fault::Result;
use crate::net::Time;
use crate::rail::Scenario;

const ROUNDS: usize = 16;
/// The share of a miss that a round makes up, and the same in the last few.
const STEPS: [f64; 2] = [0.8, 0.6];
const CAREFUL_ROUNDS: usize = 4;
/// A fit that ends with so many times the misfit of its best round goes back to that.
const ASTRAY: f64 = 1.5;

/// With late starts and incidents so many times as frequent and as long, rounded to be written down.
pub(super) fn scaled(scenario: &Scenario, [frequency, length]: [f64; 2]) -> Scenario {
    let rounded = |value: f64, units: f64| (value * units).round() / units;
    let share = |share: f64| rounded((share * frequency).min(1.0), 1e3);
    let mean = |mean: Time| Time(rounded(mean.as_minutes() * length, 1e2));
    let mut scaled = Scenario {
        late_share: share(scenario.late_share),
        late_mean: mean(scenario.late_mean),
        incidents_per_hour: rounded((scenario.incidents_per_hour * frequency).min(60.0), 1e4),
        incident_mean: mean(scenario.incident_mean),
        day_spread: rounded(scenario.day_spread, 1e2),
        ..scenario.clone()
    };
    scaled.change_trains(|_, train| {
        (train.late_share, train.late_mean) = (train.late_share.map(share), train.late_mean.map(mean))
    });
    scaled
}

/// The mean, over all observations, of the minutes by which their event's mean delay is missed.
fn misfit(events: &Events, observed: &Sample, simulated: &Sample) -> f64 {
    /// In minutes. A rare long delay says little of its event.
    const CAP: f64 = 30.0;
    let (mut minutes, mut observations) = (0.0, 0.0);
    for event in 0..events.due.len() {
        let delays = observed.beside(simulated, [event], |late| late.clamp(0.0, CAP));
        minutes += delays.observations * delays.miss().abs();
        observations += delays.observations;
    }
    minutes / observations
}

impl Bench<'_> {
    /// The scenario with the needed times and the primary delays that give these days, by trials of so many runs.
    pub fn fit(&self, scenario: &Scenario, observed: &Sample, runs: u64) -> Result<Scenario> {
        let (events, mut observed) = (&self.gauge.events, observed.clone());
        let starts = start_events(events, &mut observed);
        let mut times = NeededTimes::new(self.layout, events, &observed, &starts);
        let mut delays = Delays::new(scenario.trains(), events, &observed, &starts);
        // Real stops overrun their time, and the running makes up for it.
        let mut fitted = Scenario { tolerance: Time(scenario.tolerance.0.max(STEADY)), ..scenario.clone() };
        times.take_steady_losses(&self.days(&fitted.clone().without_chance(), 1)?);
        let mut best = (f64::INFINITY, fitted.clone());
        for round in 0..=ROUNDS {
            times.apply(&mut fitted);
            delays.apply(&mut fitted);
            let (simulated, knock_on) = self.trial(&fitted, runs)?;
            let misfit = misfit(events, &observed, &simulated);
            if round == ROUNDS {
                // A small change can turn the order of two trains, and the steps then lead away.
                fitted = if misfit > ASTRAY * best.0 { best.1 } else { fitted };
                break;
            } else if misfit < best.0 {
                best = (misfit, fitted.clone());
            }
            // On a busy line a minute of primary delay makes many, so the steps have to be shorter.
            let damping = (1.0 - knock_on).max(STRONGEST_DAMPING);
            let share = STEPS[usize::from(round + CAREFUL_ROUNDS >= ROUNDS)];
            // Each waits for those before it, or it would take their delay for its own.
            delays.step_starts(&simulated, &times.steady, share);
            if round >= 2 {
                delays.step_incidents(&simulated, damping);
            }
            if round >= 3 {
                times.step(&simulated, damping * share);
                delays.step_days(&simulated, damping);
            }
        }
        self.scaled_to_the_ends(&fitted, &observed, runs)
    }

    /// Scales the delays, as little as will do, to the share on time and to the mean delay at the last stations.
    fn scaled_to_the_ends(&self, scenario: &Scenario, observed: &Sample, runs: u64) -> Result<Scenario> {
        /// The misses that cost as much as scaling by e: of the share, and in the logarithm of the mean.
        const UNITS: [f64; 2] = [0.007, 0.04];
        /// In minutes. A line with hardly any delay need not match that closely.
        const SLIGHT: f64 = 0.1;
        /// The mean has to hold the long delays too, though no single one may set it.
        const TOPS: f64 = 3.0;
        let (ends, top) = (self.gauge.events.ends(), TOPS * top(&self.gauge.events, observed));
        let best = least_squares(|logs| {
            let simulated = self.days(&scaled(scenario, logs.map(f64::exp)), runs)?;
            let share = observed.beside(&simulated, ends.clone(), |late| self.gauge.on_time(late));
            let delay = observed.beside(&simulated, ends.clone(), |late| late.clamp(0.0, top));
            Ok([
                share.miss() / UNITS[0],
                ((delay.observed + SLIGHT) / (delay.simulated + SLIGHT)).ln() / UNITS[1],
            ])
        })?;
        Ok(scaled(scenario, best.map(f64::exp)))
    }
}
