//! The journeys that are too long for plain runs to show: batches that are split, and what to make of them.

use std::ops::Range;

use super::tally::{Batches, RowTally};
use crate::fault::Result;
use crate::model::RailNet;
use crate::rail::RouteId;
use crate::runs::{Counts, Experiment, Progress, Runs};
use crate::sim::{Simulator, Splitter};
use crate::study::warning::Cause;
use crate::study::{Tail, TailMethod};

/// With fewer runs over a time, its chance is found by splitting.
const ENOUGH_HITS: u64 = 100;
const BATCHES: u64 = 20;
/// Where a batch's survivors descend from fewer runs, tests against exact values show intervals that miss.
const ENOUGH_FOUNDERS: f64 = 3.0;

/// Sorts markings by the running time that the timed train has left, and by that of the others together.
struct Strata {
    /// Per place, what a train there has left in units of a stratum: as the timed train, and as another.
    left: Vec<[f64; 2]>,
}

impl Strata {
    /// `unit` is the longest time of one clock.
    fn new(built: &RailNet, subject: RouteId, unit: f64) -> Self {
        /// Finer strata leave too few runs in each.
        const MOST_OWN: f64 = 8.0;
        const PER_OTHER_TRAIN: f64 = 2.0;
        let layout = &built.layout;
        let journey = layout.routes[subject].lone_time.as_minutes();
        let units = [unit.max(journey / MOST_OWN), journey / PER_OTHER_TRAIN];
        let mut left = vec![[0.0; 2]; built.net.places.len()];
        for (left, spot) in left.iter_mut().zip(&built.spots) {
            let Some(spot) = spot else { continue };
            let whose = usize::from(spot.route != subject);
            left[whose] = spot.minutes_left(layout) / units[whose];
        }
        for (place, route) in &built.to_come {
            left[place.index()][1] += layout.routes[*route].lone_time.as_minutes() / units[1];
        }
        Self { left }
    }

    fn of(&self, marking: &[u32]) -> u32 {
        let (mut own, mut others) = (0.0, 0.0);
        for (left, tokens) in self.left.iter().zip(marking).filter(|(_, tokens)| **tokens > 0) {
            own += left[0] * f64::from(*tokens);
            others += left[1] * f64::from(*tokens);
        }
        (own as u32) << 20 | others as u32
    }
}

pub(super) struct Splitting<'a> {
    simulator: &'a Simulator<'a>,
    times: &'a [f64],
    size: usize,
    pause: f64,
    strata: Strata,
    progress: &'a dyn Progress,
}

impl<'a> Splitting<'a> {
    /// `runs` is the number of plain runs in the whole study.
    pub fn new(
        built: &RailNet,
        subject: RouteId,
        simulator: &'a Simulator,
        times: &'a [f64],
        runs: u64,
        progress: &'a dyn Progress,
    ) -> Self {
        /// Each run of a batch may keep a marking of its own.
        const MOST_TOKEN_COUNTS: u64 = 30_000_000;
        // A journey can last by one clock alone, so over the longest mean time a fair share of the runs go on.
        let longest = built.spots.iter().flatten().map(|spot| spot.running.as_minutes()).fold(0.0, f64::max);
        // Starting a copy costs as much as the net is large, so a long line has longer pauses.
        let journey = built.layout.routes[subject].lone_time.as_minutes();
        let pause = (journey / 10.0).clamp(longest, 3.0 * longest);
        let size =
            (runs / 10).max(runs.min(2000)).min(MOST_TOKEN_COUNTS / built.net.places.len() as u64).max(20)
                as usize;
        Self { simulator, times, size, pause, strata: Strata::new(built, subject, longest), progress }
    }

    /// A shard does its share of the batches unless its own runs show that the whole study will not need them.
    pub fn perform_if_needed(&self, over: &[u64], runs: &Runs) -> Result<Batches> {
        if over.last().is_some_and(|hits| *hits >= ENOUGH_HITS) {
            return Ok(Batches::default());
        }
        Ok(Runs { count: Some(BATCHES), precision: None, ..runs.clone() }.perform(self, self.progress)?.0)
    }
}

impl Experiment for Splitting<'_> {
    type Sums = Batches;
    type Row = ();

    fn work(&self) -> String {
        "splitting".to_owned()
    }

    fn counts(&self) -> Counts {
        Counts { usual: BATCHES, first: BATCHES, most: BATCHES }
    }

    fn run(&self, seed: u64, batches: Range<u64>, _rows: &mut Vec<()>) -> Result<Batches> {
        let (mut runner, mut done) = (self.simulator.runner(), Batches::default());
        let splitter =
            Splitter { size: self.size, pause: self.pause, stratum_of: &|marking| self.strata.of(marking) };
        for batch in batches {
            let splits = splitter.run(&mut runner, (seed, batch), self.times, || self.progress.check())?;
            done.insert(batch, splits);
        }
        Ok(done)
    }

    fn width(&self, _batches: &Batches) -> Option<f64> {
        None
    }
}

impl RowTally {
    /// One for each of the study's times, and any reason to distrust them.
    pub(super) fn tails(&self, times: &[f64]) -> (Vec<Tail>, Vec<Cause>) {
        let (runs, batches) = (self.sums.runs(), &self.batches);
        let (mut tails, mut too_few, mut none, mut not_split) = (Vec::new(), None, None, None);
        for (index, &time) in times.iter().enumerate() {
            let hits = self.sums.over.get(index).copied().unwrap_or(0);
            let mut tail = Tail::of_runs(time, hits, runs);
            if hits < ENOUGH_HITS && batches.len() as u64 == BATCHES {
                let splits = batches.values().map(|splits| splits[index]);
                match Tail::of_batches(time, &Vec::from_iter(splits.clone().map(|split| split.probability))) {
                    Some(split) => tail = split,
                    None => none = none.or(Some(time)),
                }
                if none.is_none()
                    && splits.map(|split| split.founders).sum::<f64>() < ENOUGH_FOUNDERS * BATCHES as f64
                {
                    too_few = too_few.or(Some(time));
                }
                tail.is_doubtful = too_few.is_some() && tail.method == TailMethod::Split;
            } else if hits < ENOUGH_HITS && batches.is_empty() {
                not_split = not_split.or(Some(time));
            }
            tail.exact_probability = self.exact_over.get(index).copied();
            tails.push(tail);
        }
        let causes = [
            too_few.map(|over| Cause::SmallBatches { over }),
            none.map(|over| Cause::BeyondSplitting { over }),
            not_split.map(|over| Cause::NotSplit { over }),
        ];
        (tails, causes.into_iter().flatten().collect())
    }
}
