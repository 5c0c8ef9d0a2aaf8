//! Spreads independent runs over threads, in bounded memory and with a repeatable result.

pub(crate) mod settling;

use std::ops::Range;

use rayon::prelude::*;

use crate::fault::{Result, refuse};
use crate::settings;
use crate::stats::Merge;
use crate::words::grouped;

const MOST_RUNS: u64 = 1_000_000_000_000;

/// How many runs to do, and with which random numbers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Runs {
    /// Their number, if not the study's default. With a precision it is the most to do.
    pub count: Option<u64>,
    /// The same seed gives the same result.
    pub seed: u64,
    /// Run until the 95% intervals are within this share of their means.
    pub precision: Option<f64>,
    pub(crate) shard: Option<Shard>,
}

impl Default for Runs {
    fn default() -> Self {
        Self { count: None, seed: settings::SEED.usual(), precision: None, shard: None }
    }
}

/// Part `number` of `of`, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shard {
    pub number: u32,
    pub of: u32,
}

impl Shard {
    /// For the names of its files, as in `-2-of-8`.
    pub fn suffix(self) -> String {
        format!("-{}-of-{}", self.number, self.of)
    }
}

/// Hears how the work is getting on. `()` hears nothing.
pub(crate) trait Progress: Sync {
    fn began(&self, _work: &str, _runs: Option<u64>) {}

    fn advanced(&self, _runs: u64) {}

    /// For work that is not counted in runs: the share of it that is done.
    fn reached(&self, _work: &str, _share: f64) {}

    /// Fails once the work is no longer wanted.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

impl Progress for () {}

/// How many runs an experiment does unless it is told.
pub(crate) struct Counts {
    pub usual: u64,
    /// Under a precision, before the first look at the intervals.
    pub first: u64,
    /// Under a precision, before giving up.
    pub most: u64,
}

/// One kind of run, and how its results add up.
pub(crate) trait Experiment: Sync {
    type Sums: Merge + Default + Send;
    /// One observation, for those who want them all.
    type Row: Send;

    fn work(&self) -> String;

    fn counts(&self) -> Counts;

    /// The most runs that one thread takes at a time.
    fn longest_block(&self) -> u64 {
        16_384
    }

    /// The blocks that each thread does before the sums are gathered.
    fn blocks_per_wave(&self) -> u64 {
        48
    }

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<Self::Row>) -> Result<Self::Sums>;

    /// The widest interval as a share of its mean.
    fn width(&self, sums: &Self::Sums) -> Option<f64>;

    /// Takes the next observations, in the order of their runs.
    fn take_rows(&self, _rows: &[Self::Row]) -> Result<()> {
        Ok(())
    }

    /// Sees the sums after each wave.
    fn gathered(&self, _sums: &Self::Sums) {}
}

impl Runs {
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(count) = self.count.filter(|count| !(1..=MOST_RUNS).contains(count)) {
            refuse!("{count} runs cannot be done; give from 1 to {}", grouped(MOST_RUNS));
        }
        if self.precision.is_some_and(|share| !(1e-5..=0.5).contains(&share)) {
            refuse!("that precision cannot be used; give from 0.001% to 50%");
        }
        if self.precision.is_some() && self.shard.is_some() {
            refuse!(
                "a shard cannot know when the whole study is precise enough; give {} in place of {}",
                settings::RUNS,
                settings::PRECISION
            );
        }
        Ok(())
    }

    /// Does the runs, and says whether any precision asked for was reached.
    pub(crate) fn perform<E: Experiment>(
        &self,
        experiment: &E,
        progress: &dyn Progress,
    ) -> Result<(E::Sums, bool)> {
        let Counts { usual, first, most } = experiment.counts();
        let mut sums = E::Sums::default();
        let Some(goal) = self.precision else {
            let total = self.count.unwrap_or(usual);
            let Shard { number, of } = self.shard.unwrap_or(Shard { number: 1, of: 1 });
            let boundary = |parts: u32| (u128::from(total) * u128::from(parts) / u128::from(of)) as u64;
            self.spread(experiment, boundary(number - 1)..boundary(number), &mut sums, progress)?;
            return Ok((sums, true));
        };
        // Each step depends on the finished runs alone, so the stopping point is repeatable too.
        let most = self.count.unwrap_or(most);
        let mut step = 0..first.min(most);
        loop {
            self.spread(experiment, step.clone(), &mut sums, progress)?;
            match experiment.width(&sums) {
                Some(width) if width > goal && step.end < most => {
                    let growth = ((width / goal).powi(2) * 1.1).clamp(1.25, 30.0);
                    step = step.end..((step.end as f64 * growth).ceil() as u64).min(most);
                }
                width => return Ok((sums, width.is_some_and(|width| width <= goal))),
            }
        }
    }

    /// The sums do not depend on their order, so the sizes of blocks and waves only set the pace.
    fn spread<E: Experiment>(
        &self,
        experiment: &E,
        runs: Range<u64>,
        sums: &mut E::Sums,
        progress: &dyn Progress,
    ) -> Result<()> {
        progress.began(&experiment.work(), Some(runs.end - runs.start));
        let threads = rayon::current_num_threads() as u64;
        let blocks_per_wave = experiment.blocks_per_wave() * threads;
        let block = (runs.end - runs.start).div_ceil(16 * threads).clamp(1, experiment.longest_block());
        for wave in runs.clone().step_by((block * blocks_per_wave) as usize) {
            let starts: Vec<u64> =
                (wave..runs.end.min(wave + block * blocks_per_wave)).step_by(block as usize).collect();
            let run_block = |start: u64| {
                let (end, mut rows) = (runs.end.min(start + block), Vec::new());
                progress.check()?;
                let part = experiment.run(self.seed, start..end, &mut rows)?;
                progress.advanced(end - start);
                Ok((part, rows))
            };
            for (part, rows) in
                starts.into_par_iter().with_max_len(1).map(run_block).collect::<Result<Vec<_>>>()?
            {
                sums.merge(&part);
                experiment.take_rows(&rows)?;
            }
            experiment.gathered(sums);
        }
        Ok(())
    }
}

/// How many runs deadlocked, and the first that did.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Deadlocks {
    pub count: u64,
    pub first: Option<u64>,
}

impl Deadlocks {
    pub fn add(&mut self, run: u64) {
        self.merge(&Self { count: 1, first: Some(run) });
    }
}

impl Merge for Deadlocks {
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.first = self.first.into_iter().chain(other.first).min();
    }
}
