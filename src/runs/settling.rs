//! Pilot runs that tell how long a net takes to forget its start, or that it never does.
//!
//! They follow each backlog, or the tokens in each place. They double in length until they span 50 memories, show
//! steady growth, or run out of firings. A warm-up also covers twice the time that a queue takes to fill.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::fault::{Fault, Result};
use crate::net::Time;
use crate::sim::{Firing, Observer, Simulator};

const PILOTS: u64 = 8;
/// Each pilot is averaged over this many equal stretches of time.
const BINS: usize = 128;
const QUARTER: usize = BINS / 4;
const MOST_DOUBLINGS: usize = 20;
const LONGEST_PILOT: f64 = 1e14;
/// A short pilot understates the memory, so it is lengthened to this many if that can be afforded.
const MEMORIES_PER_PILOT: f64 = 50.0;
/// A run this long gives a nearly normal mean.
const MEMORIES_PER_RUN: f64 = 30.0;
const MEMORIES_PER_WARM_UP: f64 = 10.0;

/// Pilots count down from the top, so they share no random numbers with measured runs.
pub(crate) fn pilot_run(index: u64) -> u64 {
    u64::MAX - 1 - index
}

/// Counts that firings change, such as the tokens in a place or a service's backlog.
pub(crate) struct Gauges {
    pub initial: Vec<f64>,
    /// Per transition, what it adds to which gauge.
    pub changes: Vec<Vec<(usize, f64)>>,
    /// Whether a run may take a level for good. If not, runs that keep apart are in a spell longer than the pilots.
    pub may_stay_apart: bool,
}

/// What a gauge does in the long run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Trend {
    Settles {
        /// The integral of its autocorrelation.
        memory: Time,
        /// When its mean first reaches its later level.
        start_up: Time,
    },
    Grows {
        per_minute: f64,
    },
    /// Pilots of this length, the longest affordable, showed neither.
    Unknown {
        tried: Time,
    },
}

impl Trend {
    /// The warm-up and the measured time that it calls for, in minutes.
    pub fn needs(self) -> (f64, f64) {
        let Self::Settles { memory, start_up } = self else { return (0.0, 0.0) };
        let warm_up = (MEMORIES_PER_WARM_UP * memory.as_minutes()).max(2.0 * start_up.as_minutes());
        (warm_up, MEMORIES_PER_RUN * memory.as_minutes())
    }

    /// Whether runs of these lengths give an interval that covers less often than it claims.
    pub fn is_rushed_by(self, warm_up: Time, duration: Time, runs: u64) -> bool {
        let Self::Settles { memory, .. } = self else { return false };
        let (memory, duration, runs) = (memory.as_minutes(), duration.as_minutes(), runs as f64);
        // The bias of a queue that starts empty, in standard errors of the mean over runs.
        let bias = (memory * runs / (8.0 * duration)).sqrt() * (-warm_up.as_minutes() / (2.0 * memory)).exp();
        bias > 0.3 || duration * runs < MEMORIES_PER_RUN * memory
    }
}

impl Gauges {
    /// Doubles the pilots from `first_length` until every trend is clear or a run would pass `most_firings`.
    pub fn trends(
        &self,
        simulator: &Simulator,
        seed: u64,
        first_length: Time,
        most_firings: u64,
    ) -> Result<Vec<Trend>> {
        let mut length = first_length.as_minutes();
        let mut trends = vec![Trend::Unknown { tried: first_length }; self.initial.len()];
        for _ in 0..MOST_DOUBLINGS {
            if length > LONGEST_PILOT || !trends.iter().any(|trend| matches!(trend, Trend::Unknown { .. })) {
                break;
            }
            let pilots = (0..PILOTS)
                .into_par_iter()
                .map(|index| self.pilot(simulator, seed, index, length, 4 * most_firings));
            let pilots = match pilots.collect::<Result<Vec<_>>>() {
                Err(Fault::TooLarge(_)) => break,
                pilots => pilots?,
            };
            let is_last = pilots.iter().any(|pilot| 2 * pilot.firings > most_firings);
            trends = judge(&pilots, length, if is_last { MEMORIES_PER_RUN } else { MEMORIES_PER_PILOT });
            if is_last {
                break;
            }
            length *= 2.0;
        }
        Ok(trends)
    }

    fn pilot(
        &self,
        simulator: &Simulator,
        seed: u64,
        index: u64,
        length: f64,
        most_firings: u64,
    ) -> Result<Pilot<'_>> {
        let mut pilot = Pilot {
            gauges: self,
            width: length / BINS as f64,
            bin: 0,
            bin_ends: length / BINS as f64,
            in_bin: vec![(0.0, 0.0); self.changes.len()],
            levels: self.initial.clone(),
            means: vec![[0.0; BINS]; self.initial.len()],
            firings: 0,
        };
        simulator.runner().run_at_most(seed, pilot_run(index), Time(length), most_firings, &mut pilot)?;
        while pilot.bin < BINS {
            pilot.close_bin();
        }
        Ok(pilot)
    }
}

struct Pilot<'a> {
    gauges: &'a Gauges,
    width: f64,
    bin: usize,
    bin_ends: f64,
    /// Per transition, its firings in this bin, and the sum of the time left in the bin at each.
    in_bin: Vec<(f64, f64)>,
    /// Per gauge, its value at the start of the bin.
    levels: Vec<f64>,
    means: Vec<[f64; BINS]>,
    firings: u64,
}

impl Pilot<'_> {
    fn close_bin(&mut self) {
        for (means, level) in self.means.iter_mut().zip(&self.levels) {
            means[self.bin] = *level;
        }
        for (changes, in_bin) in self.gauges.changes.iter().zip(&mut self.in_bin) {
            let (firings, time_left) = std::mem::take(in_bin);
            for &(gauge, change) in changes {
                self.means[gauge][self.bin] += change * time_left / self.width;
                self.levels[gauge] += change * firings;
            }
            self.firings += firings as u64;
        }
        self.bin += 1;
        self.bin_ends = self.width * (self.bin + 1) as f64;
    }
}

impl Observer for Pilot<'_> {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        let now = firing.time.as_minutes();
        while now > self.bin_ends && self.bin + 1 < BINS {
            self.close_bin();
        }
        let (firings, time_left) = &mut self.in_bin[firing.transition.index()];
        *firings += 1.0;
        *time_left += self.bin_ends - now;
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn judge(pilots: &[Pilot], length: f64, memories: f64) -> Vec<Trend> {
    let gauges = pilots[0].means.len();
    // Among many gauges some stray far by chance, so the bar rises with their number.
    let caution = (gauges as f64).ln();
    let all: Vec<Series> = (0..gauges)
        .map(|gauge| Series::new(pilots.iter().map(|pilot| pilot.means[gauge]).collect()))
        .collect();
    // What one gauge gains while another drains may well end.
    let is_draining = all.iter().any(|series| series.is_drifting(4.0 + caution) && series.rise < 0.0);
    let trend = |series: &Series| {
        if series.rise >= 1.0 && series.is_steady() && series.is_drifting(7.0 + caution) && !is_draining {
            return Trend::Grows { per_minute: series.rise / (length / 2.0) };
        }
        let width = length / BINS as f64;
        let memory = series.memory(pilots[0].gauges.may_stay_apart) * width;
        if series.is_drifting(4.0 + caution) || memories * memory > length {
            return Trend::Unknown { tried: Time(length) };
        }
        Trend::Settles { memory: Time(memory), start_up: Time(series.start_up() * width) }
    };
    all.iter().map(trend).collect()
}

/// One gauge in all the pilots. The first quarter is left to the start-up.
struct Series {
    runs: Vec<[f64; BINS]>,
    /// Per bin, over the runs.
    means: [f64; BINS],
    /// From the second quarter to the last, and its standard error.
    rise: f64,
    rise_error: f64,
}

fn quarter(bins: &[f64; BINS], index: usize) -> f64 {
    mean(&bins[index * QUARTER..][..QUARTER])
}

impl Series {
    fn new(runs: Vec<[f64; BINS]>) -> Self {
        let count = runs.len() as f64;
        let means = std::array::from_fn(|bin| runs.iter().map(|run| run[bin]).sum::<f64>() / count);
        let rises: Vec<f64> = runs.iter().map(|run| quarter(run, 3) - quarter(run, 1)).collect();
        let rise = mean(&rises);
        let variance = rises.iter().map(|own| (own - rise).powi(2)).sum::<f64>() / (count - 1.0);
        Self { runs, means, rise, rise_error: (variance / count).sqrt() }
    }

    /// Whether it moves by more than so many standard errors, and by enough to matter.
    fn is_drifting(&self, errors: f64) -> bool {
        let matters = (0.02 * quarter(&self.means, 3)).clamp(1e-6, 1.0);
        self.rise.abs() > matters.max(errors * self.rise_error)
    }

    /// Whether the last quarter still brings its share of the rise.
    fn is_steady(&self) -> bool {
        quarter(&self.means, 3) - quarter(&self.means, 2) > 0.4 * self.rise
    }

    /// In bins. Taking out the mean over runs removes a daily pattern, and taking out each run's
    /// own mean removes a choice that it has made for good.
    fn memory(&self, may_stay_apart: bool) -> f64 {
        let mut deviations = Vec::new();
        for run in &self.runs {
            let apart: Vec<f64> = (QUARTER..BINS).map(|bin| run[bin] - self.means[bin]).collect();
            let own = if may_stay_apart { mean(&apart) } else { 0.0 };
            deviations.push(apart.into_iter().map(|value| value - own).collect::<Vec<f64>>());
        }
        let covariance = |lag: usize| -> f64 {
            deviations.iter().flat_map(|run| run.iter().zip(&run[lag..])).map(|(a, b)| a * b).sum()
        };
        let variance = covariance(0);
        let rounding = 1e-9 * quarter(&self.means, 3).max(1.0);
        if variance <= rounding * rounding * BINS as f64 {
            return 0.0;
        }
        (1..2 * QUARTER)
            .map(|lag| covariance(lag) / variance)
            .take_while(|correlation| *correlation > 0.0)
            .sum()
    }

    /// In bins.
    fn start_up(&self) -> f64 {
        let level = mean(&self.means[2 * QUARTER..]);
        let spread = self.means[2 * QUARTER..].iter().map(|mean| (mean - level).abs()).fold(1e-9, f64::max);
        self.means.iter().position(|mean| (mean - level).abs() <= spread).unwrap_or(0) as f64
    }
}
