//! The chance of a long journey, and its interval by each method.

use crate::fault::{Result, refuse};
use crate::movement::INSTANT;
use crate::net::Time;
use crate::settings::kinds::MOST_TIMES;
use crate::stats::{Covariance, Moments, clopper_pearson};
use crate::words::keywords;

/// How the chance of a long journey was estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TailMethod {
    /// As the share of the runs, or of the trains, that took longer.
    Counted,
    /// By splitting, which reaches chances that no run would show.
    Split,
}

keywords!(TailMethod, "method", { "counted" => Counted, "split" => Split });

/// The chance that a journey takes longer than some time. One that a deadlock ends does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// That time, in minutes.
    pub over_min: f64,
    /// The estimate. A railway that does not carry its demand has none.
    pub probability: Option<f64>,
    /// The ends of its 95% interval.
    pub interval: Option<[f64; 2]>,
    /// How it was estimated.
    pub method: TailMethod,
    /// The exact value, if asked for and found.
    pub exact_probability: Option<f64>,
    /// Whether its batches are too small to trust.
    pub(crate) is_doubtful: bool,
}

/// A study's times in minutes, rising and each once.
pub(super) fn in_order(times: &[Time]) -> Result<Vec<f64>> {
    if times.len() > MOST_TIMES {
        refuse!("a list takes up to {MOST_TIMES} times; give fewer");
    }
    let mut minutes: Vec<f64> = times.iter().map(|time| time.as_minutes()).collect();
    minutes.sort_by(f64::total_cmp);
    minutes.dedup();
    Ok(minutes)
}

/// Counts a journey for each of these rising times that it exceeds. Fixed times that add up to one of them do not.
#[inline]
pub(super) fn count_journey(over: &mut [u64], times: &[f64], journey: f64) {
    let exceeded = times.partition_point(|time| journey > time + INSTANT);
    over[..exceeded].iter_mut().for_each(|journeys| *journeys += 1);
}

impl Tail {
    fn counted(over_min: f64, probability: Option<f64>, interval: Option<[f64; 2]>) -> Self {
        Self {
            over_min,
            probability,
            interval,
            method: TailMethod::Counted,
            exact_probability: None,
            is_doubtful: false,
        }
    }

    pub(super) fn of_runs(over_min: f64, hits: u64, runs: u64) -> Self {
        Self::counted(over_min, Some(hits as f64 / runs as f64), Some(clopper_pearson(hits, runs)))
    }

    pub(super) fn unknown(over_min: f64) -> Self {
        Self::counted(over_min, None, None)
    }

    /// `sums` holds each run's long journeys and then all its journeys.
    ///
    /// Trains that run together are late together. So the interval is that of as many independent trains as would vary
    /// as the runs do (Korn and Graubard 1998). Too few long journeys do not show how they bunch, and then each bunch is
    /// taken to be all the trains that are under way, which are `together` on average.
    pub(super) fn of_trains(over_min: f64, sums: &Covariance, together: f64) -> Self {
        const ENOUGH_BUNCHES: f64 = 10.0;
        let Some(share) = sums.ratio(0, 1).map(|ratio| sums.estimate(&ratio)) else {
            return Self::unknown(over_min);
        };
        let (trains, rarer, together) = (sums.total(1), share.mean.min(1.0 - share.mean), together.max(1.0));
        let interval = share.ci95.map(|half_width| {
            let most = if rarer * trains < ENOUGH_BUNCHES * together { trains / together } else { trains };
            let independent = (rarer * (1.0 - rarer) * (1.96 / half_width).powi(2)).min(most);
            let hits = (rarer * independent).round().max(f64::from(rarer > 0.0));
            let trials = if rarer > 0.0 { (hits / rarer).round() } else { most.ceil() };
            let [low, high] = clopper_pearson(hits as u64, trials as u64);
            if share.mean > 0.5 { [1.0 - high, 1.0 - low] } else { [low, high] }
        });
        Self::counted(over_min, Some(share.mean), interval)
    }

    /// From independent batches, unless none lasted so long. Their estimates are skewed, so the interval is even on a
    /// log scale.
    pub(super) fn of_batches(over_min: f64, probabilities: &[f64]) -> Option<Self> {
        // The squares of tiny chances would vanish.
        let highest = probabilities.iter().copied().reduce(f64::max).filter(|highest| *highest > 0.0)?;
        let mut moments = Moments::default();
        probabilities.iter().for_each(|probability| moments.add(probability / highest));
        let estimate = moments.estimate()?;
        let (probability, factor) = (estimate.mean * highest, estimate.relative_width()?.exp());
        let interval = [probability / factor, (probability * factor).min(1.0)];
        Some(Self { method: TailMethod::Split, ..Self::counted(over_min, Some(probability), Some(interval)) })
    }
}
