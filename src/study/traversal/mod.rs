//! The traversal study: one train's time over the railway against a number of opposing trains.

pub(crate) mod tally;

use std::ops::Range;

pub(crate) use tally::TraversalTally;
use tally::{RowTally, Sums};

use super::warning::Cause;
use super::{RawRow, Runs, Tally, Warning, Watcher};
use crate::Result;
use crate::analysis::time_to_stop;
use crate::error::refuse;
use crate::model::{Purpose, RailNet, Railway};
use crate::rail::{Layout, Model, Scenario};
use crate::runs::{Counts, Experiment};
use crate::sim::{End, Path, Simulator};
use crate::stats::{Estimate, Histogram};

/// The settings of the traversal study (Giua and Seatzu 2008, section 5.4).
///
/// One train starts in its first section while the opposing ones wait outside the far end. The
/// limit is the scenario's, or one more than the opposing trains.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Traversal {
    /// The numbers of opposing trains, one row each. The default is 0 to 6.
    pub opposing: Vec<u32>,
    /// The service of the timed train, if not the first.
    pub service: Option<String>,
    /// The runs of each row. By default there are enough for intervals of about 0.5%.
    pub runs: Runs,
    /// Whether to solve the Markov chains too.
    pub exact: bool,
}

impl Default for Traversal {
    fn default() -> Self {
        Self { opposing: (0..=6).collect(), service: None, runs: Runs::default(), exact: false }
    }
}

/// The result of the traversal study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraversalTimes {
    /// One for each number of opposing trains.
    pub rows: Vec<TraversalRow>,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    pub(crate) has_exact: bool,
}

/// The times against one number of opposing trains. They leave out deadlocked runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraversalRow {
    /// The number of opposing trains.
    pub opposing: u32,
    /// The admission limit that applied.
    pub limit: u32,
    /// The runs done, deadlocked ones included.
    pub runs: u64,
    /// The runs in which the train never got through.
    pub deadlocked: u64,
    /// The mean time in minutes, unless every run deadlocked.
    pub mean_min: Option<Estimate>,
    /// The standard deviation.
    pub sd_min: Option<f64>,
    /// The median, to within 0.1%.
    pub p50_min: Option<f64>,
    /// The 95th percentile, to within 0.1%.
    pub p95_min: Option<f64>,
    /// The exact mean, if asked for and found.
    pub exact_mean_min: Option<f64>,
    pub(crate) slowest_run: Option<u64>,
    pub(crate) first_deadlock: Option<u64>,
    pub(crate) histogram: Histogram,
}

fn case_name(opposing: u32) -> String {
    format!("with {opposing} opposing")
}

impl TraversalTally {
    pub fn result(&self) -> TraversalTimes {
        let mut warnings = self.warnings.clone();
        let mut rows = Vec::new();
        for RowTally { opposing, limit, exact, sums } in &self.rows {
            let runs = sums.moments.count + sums.deadlocks.count;
            warnings
                .extend(Cause::deadlocks(sums.deadlocks, runs).map(|cause| cause.of(case_name(*opposing))));
            rows.push(TraversalRow {
                opposing: *opposing,
                limit: *limit,
                runs,
                deadlocked: sums.deadlocks.count,
                mean_min: sums.moments.estimate(),
                sd_min: sums.moments.variance().map(f64::sqrt),
                p50_min: sums.histogram.quantile(0.5),
                p95_min: sums.histogram.quantile(0.95),
                exact_mean_min: *exact,
                slowest_run: sums.slowest.map(|(_, run)| run),
                first_deadlock: sums.deadlocks.first,
                histogram: sums.histogram.clone(),
            });
        }
        if rows.iter().any(|row| row.runs == 1) {
            warnings.push(Cause::OneRun.of(""));
        }
        TraversalTimes { rows, warnings, has_exact: self.has_exact }
    }
}

impl Traversal {
    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> Result<TraversalTimes> {
        Ok(self.tally(scenario, &())?.result())
    }

    /// The railway with a supervisor for the largest row, and the timed service.
    pub(super) fn prepare(&self, scenario: &Scenario) -> Result<(Railway, usize)> {
        let layout = Layout::new(&scenario.without_timetable())?;
        let (subject, limit, largest) = self.largest_row(&layout)?;
        Ok((Railway::new(layout, limit, &largest)?, subject))
    }

    /// The timed service, and the limit and the trains of the row with the most.
    fn largest_row(&self, layout: &Layout) -> Result<(usize, u32, Purpose)> {
        let Some(&most) = self.opposing.iter().max() else {
            refuse!("there is no number of opposing trains; give one or more")
        };
        let subject = self.service.as_deref().map_or(Ok(0), |name| layout.find_service(name))?;
        Ok((subject, layout.scenario.traversal_limit(most), Purpose::traversal(layout, subject, most)?))
    }

    /// The scenario as it will run.
    pub(crate) fn settle(&self, scenario: &Scenario) -> Result<Scenario> {
        self.runs.check()?;
        let scenario = scenario.without_timetable();
        let (_, limit, largest) = self.largest_row(&Layout::new(&scenario)?)?;
        let scenario = scenario.with_supervisor_for(limit, &largest)?;
        if self.exact {
            scenario.check_exponential()?;
        }
        Ok(scenario)
    }

    pub(crate) fn tally(&self, scenario: &Scenario, watcher: &dyn Watcher) -> Result<TraversalTally> {
        let scenario = &self.settle(scenario)?;
        watcher.began("preparing the supervisor", None);
        let (railway, subject) = self.prepare(scenario)?;
        let mut tally = TraversalTally {
            rows: Vec::new(),
            has_exact: self.exact,
            warnings: Cause::unsafe_rules(scenario).into_iter().collect(),
        };
        for &opposing in &self.opposing {
            let limit = scenario.traversal_limit(opposing);
            let built = railway.net(limit, &Purpose::traversal(&railway.layout, subject, opposing)?)?;
            let stop = built.on_leaving(subject);
            let row = Row {
                simulator: match scenario.model {
                    // With so many trains its states would not fit a table, and finding that out takes time.
                    Model::Detailed if opposing.min(limit - 1) > 2 => {
                        Simulator::on_path(&built.net, stop.clone(), Path::Events)?
                    }
                    _ => Simulator::new(&built.net, stop.clone())?,
                },
                opposing,
                limit,
                usual_runs: usual_runs(&built, subject),
                watcher,
            };
            let (sums, is_precise) = self.runs.perform(&row, watcher)?;
            let runs = sums.moments.count + sums.deadlocks.count;
            if !is_precise {
                tally.warnings.push(Cause::Imprecise { runs }.of(case_name(opposing)));
            }
            let mut exact = None;
            if self.exact {
                watcher.began("solving exactly", None);
                match time_to_stop(&built.net, &stop) {
                    Ok(time) => exact = Some(time.as_minutes()),
                    Err(error) => {
                        tally.warnings.push(Cause::NoExactValue(error.to_string()).of(case_name(opposing)))
                    }
                }
            }
            tally.rows.push(RowTally { opposing, limit, exact, sums });
            watcher.so_far(super::Partial::Tally(Tally::Traversal(tally.clone())));
        }
        Ok(tally)
    }
}

/// Enough runs for an interval of 0.45% on a lone train, whose spread is known beforehand and
/// is usually the widest for its mean.
fn usual_runs(built: &RailNet, subject: usize) -> u64 {
    const WIDTH: f64 = 0.0045;
    let layout = &built.layout;
    // The longest place of each section stands for its equal parts.
    let mut variance_per_minute = vec![0.0f64; layout.scenario.sections.len()];
    for spot in built.spots.iter().flatten().filter(|spot| spot.service == subject) {
        if let Some(section) = spot.section {
            let own = spot.running.as_minutes() * spot.distribution.spread().powi(2);
            variance_per_minute[section] = variance_per_minute[section].max(own);
        }
    }
    let route = &layout.routes[subject];
    let variance = |stage: usize| {
        layout.time_in_stage(stage).as_minutes() * variance_per_minute[layout.section_index(stage)]
    };
    let relative_variance =
        route.stages.clone().map(variance).sum::<f64>() / route.lone_time.as_minutes().powi(2);
    ((relative_variance * (1.96 / WIDTH).powi(2) / 1000.0).ceil() as u64).clamp(2, 200) * 1000
}

struct Row<'a> {
    simulator: Simulator<'a>,
    opposing: u32,
    limit: u32,
    usual_runs: u64,
    watcher: &'a dyn Watcher,
}

impl Experiment for Row<'_> {
    type Sums = Sums;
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

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Sums> {
        let mut sums = Sums::default();
        let first = runs.start;
        if self.watcher.wants_raw() {
            rows.extend(runs.clone().map(|run| RawRow::Run {
                opposing: self.opposing,
                limit: self.limit,
                run,
                time: None,
            }));
        }
        self.simulator.runner().run_each(seed, runs, |run, outcome| {
            if outcome.end != End::Stopped {
                return sums.deadlocks.add(run);
            }
            let minutes = outcome.time.as_minutes();
            sums.moments.add(minutes);
            sums.histogram.add(minutes);
            sums.note_slow(minutes, run);
            if let Some(RawRow::Run { time, .. }) = rows.get_mut((run - first) as usize) {
                *time = Some(minutes);
            }
        })?;
        Ok(sums)
    }

    fn width(&self, sums: &Sums) -> Option<f64> {
        sums.moments.estimate()?.relative_width()
    }
}
