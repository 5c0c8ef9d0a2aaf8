//! The times that trains need to run and to stop, and how much those vary.
//!
//! Each observed event is compared with the train's one before, in the log and in the simulation alike. A wait for
//! another train is then on both sides, and is not taken for running time.

use std::collections::BTreeMap;

use super::sample::{Events, Sample};
use super::steps::{Adaptive, Miss, Pooled};
use crate::net::{Distribution, Family, Time};
use crate::rail::{Layout, Scenario, Timetable};
use crate::stats::{mean, percentile};

/// In minutes, above an event's usual lateness. More than this is an incident or a late start.
const CAP: f64 = 10.0;
/// The share of a train's lateness that is taken to last to its next event.
const CARRIED: f64 = 0.7;
/// In minutes. A first stop may last so much longer than planned, which is a train's steady lateness.
pub(super) const STEADY: f64 = 3.0;
/// In minutes, from a leg's usual time. More than this is no ordinary variation.
const ORDINARY: f64 = 3.0;
/// The days for which a train is taken to be like the others, in its runs and in its stops.
const POOLED_DAYS: [f64; 2] = [2.0, 8.0];

/// Two events of a train that were observed with none between them.
struct Stretch {
    /// None for the event at which its start is judged.
    from: Option<usize>,
    to: usize,
    /// The events whose needed times share its miss.
    times: Vec<usize>,
    days: f64,
    observed: f64,
    /// The variance of its ordinary times.
    scatter: f64,
    least_loss: f64,
}

impl Stretch {
    fn is_a_run(&self) -> bool {
        self.from.is_some() && Events::is_arrival(self.to)
    }

    /// Its lateness at both ends, on each day.
    fn days_in(&self, sample: &Sample) -> Vec<[f64; 2]> {
        let ends = |(day, later): (usize, &f64)| [self.from.map_or(0.0, |from| sample.at(from)[day]), *later];
        sample.at(self.to).iter().enumerate().map(ends).filter(|ends| !ends[1].is_nan()).collect()
    }

    /// Its events, each with its share of the stretch's needed time.
    fn parts(&self, minutes: &[f64]) -> Vec<(usize, f64)> {
        let whole: f64 = self.times.iter().map(|event| minutes[*event]).sum();
        let part = |event: usize| if whole > 0.0 { minutes[event] / whole } else { 1.0 };
        self.times.iter().map(|event| (*event, part(*event))).collect()
    }
}

pub(super) struct NeededTimes<'a> {
    events: &'a Events,
    /// Per event, the minutes needed since the one before as the scenario has them, and the bounds on those.
    assumed: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    /// Per event, the lateness that it has on three days in four.
    usual: Vec<f64>,
    /// Per event, the long loss before it that was taken at once.
    pub steady: Vec<f64>,
    stretches: Vec<Stretch>,
    /// Per row, to add to its run from the row before, and to its dwell.
    extra: [Pooled; 2],
    /// The square of the spread.
    variance: Adaptive,
    /// What rounding adds to the variance of an observed leg.
    rounding: f64,
}

impl<'a> NeededTimes<'a> {
    /// `starts` has the event at which each train's start is judged, if it is ever seen.
    pub fn new(layout: &Layout, events: &'a Events, observed: &Sample, starts: &[Option<usize>]) -> Self {
        let (mut assumed, mut bounds, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (route, train) in layout.trains() {
            for (row, call) in train.calls.iter().enumerate() {
                let [before, next] = [row.wrapping_sub(1), row + 1].map(|row| train.calls.get(row));
                let run = before.map_or(0.0, |_| layout.routes[route].legs[row - 1].needed);
                let (dwell, planned) = (call.needed_dwell().as_minutes(), call.departure.0 - call.arrival.0);
                let overrun = if before.is_some() && next.is_some() { CAP } else { STEADY };
                assumed.extend([run, dwell]);
                bounds.push((0.2 * run, if run > 0.0 { f64::INFINITY } else { 0.0 }));
                bounds.push(if call.stops { (0.0, dwell.max(planned + overrun)) } else { (dwell, dwell) });
                places.push([before, Some(call), next].map(|call| call.map(|call| &call.station)));
            }
        }
        let usual = |event| percentile(&mut Vec::from_iter(observed.seen(event)), 25).unwrap_or(0.0).max(0.0);
        let rows = || 0..places.len();
        let extra = [
            Pooled::default()
                .by(places.iter().map(|place| &place[..2]), POOLED_DAYS[0])
                .by(rows(), POOLED_DAYS[0]),
            Pooled::default().by(&places, POOLED_DAYS[1]).by(rows(), POOLED_DAYS[1]),
        ];
        let is_whole = |event| observed.seen(event).all(|late| (late - late.round()).abs() < 1e-6);
        let mut times = Self {
            events,
            assumed,
            bounds,
            usual: (0..events.due.len()).map(usual).collect(),
            steady: vec![0.0; events.due.len()],
            stretches: Vec::new(),
            extra,
            variance: Adaptive::at(0.0),
            // Each of two times that are rounded to the minute adds a twelfth.
            rounding: if (0..events.due.len()).all(is_whole) { 1.0 / 6.0 } else { 0.0 },
        };
        for (own, start) in events.of_trains.iter().zip(starts) {
            times.add_stretches(observed, own.clone(), *start);
        }
        times.variance = Adaptive::at(times.first_variance().unwrap_or(Timetable::SPREAD.powi(2)));
        times
    }

    /// All that the observed legs have, which on long legs is far less than is usually assumed.
    fn first_variance(&self) -> Option<f64> {
        let legs = || self.stretches.iter().filter(|stretch| stretch.is_a_run() && stretch.days > 1.0);
        let scatter = mean(legs().map(|stretch| (stretch.scatter - self.rounding).max(0.0)))?;
        let squares = mean(legs().map(|stretch| self.squares(stretch))).filter(|squares| *squares > 0.0)?;
        Some((scatter / squares).min(Timetable::SPREAD.powi(2)))
    }

    /// The variance of a stretch's needed time at a spread of one.
    fn squares(&self, stretch: &Stretch) -> f64 {
        stretch.times.iter().map(|event| self.minutes(*event).powi(2)).sum()
    }

    fn add_stretches(&mut self, observed: &Sample, own: std::ops::Range<usize>, start: Option<usize>) {
        let mut found = BTreeMap::<(Option<usize>, usize), Vec<[f64; 2]>>::new();
        for day in 0..observed.days() {
            let mut before = None;
            for (event, late) in own.clone().map(|event| (event, observed.at(event)[day])) {
                if !late.is_nan() {
                    let (from, earlier) = before.replace((event, late)).unzip();
                    if from.is_some() || Some(event) == start && event > own.start {
                        found.entry((from, event)).or_default().push([earlier.unwrap_or(0.0), late]);
                    }
                }
            }
        }
        for ((from, to), days) in found {
            let between = from.unwrap_or(own.start) + 1..=to;
            let runs: Vec<usize> = between.clone().filter(|event| Events::is_arrival(*event)).collect();
            let times = if runs.is_empty() { between.collect() } else { runs };
            let mut stretch = Stretch {
                from,
                to,
                times,
                days: days.len() as f64,
                observed: 0.0,
                scatter: scatter(&days),
                least_loss: least_loss(&days),
            };
            stretch.observed = self.level(&stretch, &days).unwrap_or(0.0);
            self.stretches.push(stretch);
        }
    }

    /// The mean of what a stretch's time has to account for, from its lateness at both ends on each day.
    fn level(&self, stretch: &Stretch, days: &[[f64; 2]]) -> Option<f64> {
        let cap = self.cap(stretch);
        mean(days.iter().map(|[earlier, later]| match stretch.from {
            Some(from) => later.min(cap) - CARRIED * earlier.min(self.usual[from] + CAP),
            None => later.min(cap),
        }))
    }

    /// At the event at which a train's start is judged, more than a steady lateness is a late start.
    fn cap(&self, stretch: &Stretch) -> f64 {
        self.usual[stretch.to] + if stretch.from.is_some() { CAP } else { STEADY }
    }

    fn minutes(&self, event: usize) -> f64 {
        let (least, most) = self.bounds[event];
        (self.assumed[event] + self.extra[event % 2].of(event / 2)).clamp(least, most)
    }

    fn spread(&self) -> f64 {
        (1e3 * self.variance.value.sqrt()).round() / 1e3
    }

    /// The share of days on which an event comes when its needed time is over, and at most so late. On the others the
    /// train waits for the timetable or for another train, and its lateness says nothing of that time.
    fn share_decided(&self, simulated: &Sample, event: usize, cap: f64) -> f64 {
        /// In minutes.
        const NEARLY: f64 = 0.25;
        let most = self.minutes(event) * (1.0 + 2.0 * self.spread()) + NEARLY;
        let planned = self.events.due[event] - self.events.due[event - 1];
        let decides =
            |(earlier, later): (&f64, &f64)| f64::from(planned + later - earlier <= most && *later <= cap);
        mean(simulated.at(event - 1).iter().zip(simulated.at(event)).map(decides)).unwrap_or(0.0)
    }

    /// Takes at once the long losses that a start or a leg has nearly every day, and that a run with no delays lacks.
    /// The rounds would take them for late starts and incidents. A loss in a later station may be a wait, and is left to those.
    pub fn take_steady_losses(&mut self, undelayed: &Sample) {
        /// Fewer do not show what happens nearly every day.
        const LEAST_DAYS: f64 = 4.0;
        let is_first =
            |event: usize| self.events.of_trains.binary_search_by_key(&event, |own| own.start).is_ok();
        let given = self.assumed.clone();
        for stretch in self.stretches.iter().filter(|stretch| stretch.days >= LEAST_DAYS) {
            let is_a_leg = stretch.from == Some(stretch.to - 1) && Events::is_arrival(stretch.to);
            let is_a_start = stretch.from.is_none() || is_first(stretch.to - 1);
            let loss = stretch.least_loss - least_loss(&stretch.days_in(undelayed));
            for (event, part) in
                stretch.parts(&given).into_iter().filter(|_| loss > STEADY && (is_a_leg || is_a_start))
            {
                // A stop has to use up its slack before it makes the train late.
                let planned = self.events.due[event] - self.events.due[event - 1];
                let from = if Events::is_arrival(event) { given[event] } else { given[event].max(planned) };
                self.assumed[event] = from + part * loss;
                self.bounds[event].1 += if self.bounds[event].1 > 0.0 { part * loss } else { 0.0 };
                self.steady[stretch.to] = loss;
            }
        }
    }

    pub fn step(&mut self, simulated: &Sample, share: f64) {
        const WIDEST_SPREAD: f64 = 0.5;
        let (mut comparisons, mut lacking_variance, mut squares) = (Vec::new(), 0.0, 0.0);
        for stretch in &self.stretches {
            let days = stretch.days_in(simulated);
            let miss = self.level(stretch, &days).map_or(0.0, |level| stretch.observed - level);
            let decided = self.share_decided(simulated, stretch.to, self.cap(stretch));
            comparisons.push((miss, decided));
            if stretch.is_a_run() {
                let weight = decided * (stretch.days - 1.0);
                lacking_variance += weight * (stretch.scatter - self.rounding - scatter(&days));
                squares += weight * self.squares(stretch);
            }
        }
        // A train's first event has none before it, and so carries nothing on.
        let mut carried = vec![0.0; self.assumed.len()];
        for event in self.events.of_trains.iter().flat_map(|own| own.start + 1..own.end) {
            carried[event] = self.share_decided(simulated, event, f64::INFINITY);
        }
        self.make_up(&comparisons, &carried, share);
        if squares > 0.0 {
            self.variance.step(lacking_variance / squares);
            self.variance.value = self.variance.value.clamp(0.0, WIDEST_SPREAD.powi(2));
        }
    }

    /// Each stretch has its miss and its share of deciding days. A longer time makes all of a train's later events
    /// later, so a whole step for each would overshoot. This takes small ones, and follows their effect along each train.
    fn make_up(&mut self, comparisons: &[(f64, f64)], carried: &[f64], share: f64) {
        const LEAST_EFFECT: f64 = 0.3;
        let along_trains = |added: &dyn Fn(usize) -> f64| {
            let mut shift = 0.0;
            Vec::from_iter((0..carried.len()).map(|event| {
                shift = carried[event] * (shift + added(event));
                shift
            }))
        };
        let longest_reach = along_trains(&|_| 1.0).into_iter().fold(0.0, f64::max);
        let steps = (2.0 + (1.0 - CARRIED) * longest_reach).ceil();
        let before: Vec<f64> = (0..carried.len()).map(|event| self.minutes(event)).collect();
        for _ in 0..steps as usize {
            let shifts = along_trains(&|event| self.minutes(event) - before[event]);
            let mut misses = [(); 2].map(|()| vec![Miss::default(); carried.len() / 2]);
            for (stretch, (miss, decided)) in self.stretches.iter().zip(comparisons) {
                let miss =
                    miss - shifts[stretch.to] + stretch.from.map_or(0.0, |from| CARRIED * shifts[from]);
                // A time that seldom decides has to change by more, and is known less well.
                let effect = decided.max(LEAST_EFFECT);
                for (event, part) in stretch.parts(&self.assumed) {
                    misses[event % 2][event / 2].add(part * miss / effect, effect * decided * stretch.days);
                }
            }
            for (extra, misses) in self.extra.iter_mut().zip(misses) {
                extra.step(misses, share / steps);
            }
        }
    }

    pub fn apply(&self, scenario: &mut Scenario) {
        scenario.distribution =
            Distribution::new(Family::Lognormal, self.spread()).unwrap_or(Family::Fixed.into());
        let time = |event: usize| Some(Time((100.0 * self.minutes(event)).round() / 100.0));
        scenario.change_trains(|number, train| {
            let own = &self.events.of_trains[number];
            for (call, departure) in train.calls.iter_mut().zip(own.clone().skip(1).step_by(2)) {
                call.dwell = time(departure);
                if own.contains(&(departure + 1)) {
                    call.run = time(departure + 1);
                }
            }
        });
    }
}

/// The lateness that is gained on nine days in ten.
fn least_loss(days: &[[f64; 2]]) -> f64 {
    percentile(&mut Vec::from_iter(days.iter().map(|[earlier, later]| later - earlier)), 10).unwrap_or(0.0)
}

/// The variance of the lateness that is gained, with each day held to the ordinary.
fn scatter(days: &[[f64; 2]]) -> f64 {
    let mut gains: Vec<f64> = days.iter().map(|[earlier, later]| later - earlier).collect();
    let usual = percentile(&mut gains, 50).unwrap_or(0.0);
    gains.iter_mut().for_each(|gain| *gain = (*gain - usual).clamp(-ORDINARY, ORDINARY));
    let middle = mean(gains.iter().copied()).unwrap_or(0.0);
    gains.iter().map(|gain| (gain - middle).powi(2)).sum::<f64>() / (gains.len() as f64 - 1.0).max(1.0)
}
