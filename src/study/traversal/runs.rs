//! The runs against one number of opposing trains, under each limit on the same random numbers.

use std::ops::Range;

use super::tally::Sums;
use crate::fault::Result;
use crate::runs::{Counts, Experiment};
use crate::sim::{End, Simulator};
use crate::study::{RawRow, Watcher};

pub(super) struct UnderLimit<'a> {
    pub limit: u32,
    /// Until the timed train has left, and if that is wanted, until the last opposing one has.
    pub timed: Simulator<'a>,
    pub opposing: Option<Simulator<'a>>,
}

pub(super) struct Encounters<'a> {
    pub limits: Vec<UnderLimit<'a>>,
    pub opposing: u32,
    pub compares_limits: bool,
    pub usual_runs: u64,
    pub tail_times: &'a [f64],
    pub watcher: &'a dyn Watcher,
}

/// Per run, its minutes unless it deadlocked.
fn times(simulator: &Simulator, seed: u64, runs: &Range<u64>) -> Result<Vec<Option<f64>>> {
    let mut times = vec![None; (runs.end - runs.start) as usize];
    simulator.runner().run_each(seed, runs.clone(), |run, outcome| {
        times[(run - runs.start) as usize] =
            (outcome.end == End::Stopped).then_some(outcome.time.as_minutes());
    })?;
    Ok(times)
}

fn differences<'a>(own: &'a [Option<f64>], first: &'a [Option<f64>]) -> impl Iterator<Item = f64> + 'a {
    own.iter().zip(first).filter_map(|(own, first)| Some((*own)? - (*first)?))
}

impl Experiment for Encounters<'_> {
    type Sums = Vec<Sums>;
    type Row = RawRow;

    fn work(&self) -> String {
        format!("{} opposing", self.opposing)
    }

    fn counts(&self) -> Counts {
        Counts { usual: self.usual_runs, first: 1000, most: 100_000_000 }
    }

    fn blocks_per_wave(&self) -> u64 {
        if self.watcher.wants_raw() { 4 } else { 48 }
    }

    fn take_rows(&self, rows: &[RawRow]) -> Result<()> {
        self.watcher.raw(rows)
    }

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Vec<Sums>> {
        let (mut own_times, mut last_times) = (Vec::new(), Vec::new());
        for UnderLimit { timed, opposing, .. } in &self.limits {
            own_times.push(times(timed, seed, &runs)?);
            last_times
                .push(opposing.as_ref().map_or(Ok(Vec::new()), |opposing| times(opposing, seed, &runs))?);
        }
        let mut all = vec![Sums::default(); self.limits.len()];
        for (index, sums) in all.iter_mut().enumerate() {
            for (run, time) in runs.clone().zip(&own_times[index]) {
                sums.add(run, *time, self.tail_times);
            }
            last_times[index].iter().flatten().for_each(|time| sums.last_through.add(*time));
            if index > 0 {
                differences(&own_times[index], &own_times[0]).for_each(|extra| sums.extra.add(extra));
                differences(&last_times[index], &last_times[0])
                    .for_each(|extra| sums.extra_last_through.add(extra));
            }
        }
        if self.watcher.wants_raw() {
            for (position, run) in runs.enumerate() {
                for (index, UnderLimit { limit, .. }) in self.limits.iter().enumerate() {
                    let last_through =
                        self.compares_limits.then(|| last_times[index].get(position).copied().flatten());
                    let time = own_times[index][position];
                    rows.push(RawRow::Run {
                        opposing: self.opposing,
                        limit: *limit,
                        run,
                        time,
                        last_through,
                    });
                }
            }
        }
        Ok(all)
    }

    fn width(&self, sums: &Vec<Sums>) -> Option<f64> {
        sums.iter().filter_map(|sums| sums.moments.estimate()?.relative_width()).reduce(f64::max)
    }
}
