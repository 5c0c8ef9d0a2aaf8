//! The punctuality study: how late a timetable's trains will be, and which trains hold which.

pub(super) mod recorder;
mod result;
pub(crate) mod tally;

use std::ops::Range;

use rayon::prelude::*;
use recorder::{Recorder, Script};
pub use result::{CaseLateness, Lateness, TrainLateness};
pub(crate) use tally::PunctualityTally;
use tally::{Case, CaseSums, Plan, Sums};

use super::disruption::Course;
use super::warning::Cause;
use super::{Runs, Tally, Watcher};
use crate::Result;
use crate::error::refuse;
use crate::model::{Purpose, RailNet, Railway};
use crate::net::Time;
use crate::rail::{Demand, Layout, MOST_TRAINS, Scenario};
use crate::runs::{Counts, Experiment};
use crate::sim::{End, Path, Runner, Simulator};

const MOST_CASES: usize = 40;

/// The settings of the punctuality study. It runs a scenario's timetable until the last train has left.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Punctuality {
    /// The admission limits, where `None` is no limit. With no entry, the scenario's own applies if it has one.
    pub limits: Vec<Option<u32>>,
    /// The runs, 1,000 by default. All cases share their random numbers.
    pub runs: Runs,
    /// A train is on time if it reaches its last station at most this late. The default is 5 minutes.
    pub lateness: Time,
    /// Whether to do one run with no chance in it.
    pub as_planned: bool,
}

impl Default for Punctuality {
    fn default() -> Self {
        Self { limits: Vec::new(), runs: Runs::default(), lateness: Time(5.0), as_planned: false }
    }
}

impl Punctuality {
    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> Result<Lateness> {
        let nets = self.nets(std::slice::from_ref(scenario))?;
        Ok(self.tally(&nets, &())?.result())
    }

    fn limits_for(&self, scenario: &Scenario) -> Vec<Option<u32>> {
        if self.limits.is_empty() { vec![scenario.limit] } else { self.limits.clone() }
    }

    /// The scenario as it will run.
    pub(crate) fn settle(&self, scenario: &Scenario) -> Result<Scenario> {
        self.runs.check()?;
        if scenario.timetable.is_none() {
            refuse!(
                "there is no timetable to run; give a stop table with --timetable, or with the scenario's key of that name"
            );
        }
        let limits = self.limits_for(scenario);
        if let Some(service) = scenario
            .services
            .iter()
            .find(|service| service.demand == Demand::Endless && limits.contains(&None))
        {
            refuse!(
                "service \"{}\" has endless demand, which would fill the railway; give it a demand, or give a limit",
                service.name
            );
        }
        let highest = limits.iter().map(|limit| limit.unwrap_or(MOST_TRAINS)).fold(1, u32::max);
        let scenario = scenario.with_supervisor_for(highest, &Purpose::Traffic)?;
        Ok(if self.as_planned { scenario.without_chance() } else { scenario })
    }

    /// Each of these variants of one railway under each limit.
    pub(crate) fn nets(&self, scenarios: &[Scenario]) -> Result<Vec<RailNet>> {
        let mut cases = Vec::new();
        for scenario in scenarios {
            let limits: Vec<u32> =
                self.limits_for(scenario).iter().map(|limit| limit.unwrap_or(MOST_TRAINS)).collect();
            if cases.len() + limits.len() > MOST_CASES {
                refuse!(
                    "one study takes up to {MOST_CASES} combinations of dispatcher and limit; give fewer"
                );
            }
            let highest = limits.iter().copied().fold(1, u32::max);
            let railway = std::sync::Arc::new(Railway::new(
                Layout::new(&self.settle(scenario)?)?,
                highest,
                &Purpose::Traffic,
            )?);
            cases.extend(limits.into_iter().map(|limit| (railway.clone(), limit)));
        }
        cases.par_iter().map(|(railway, limit)| railway.with_twin(*limit)).collect()
    }

    pub(crate) fn tally(&self, nets: &[RailNet], watcher: &dyn Watcher) -> Result<PunctualityTally> {
        let plan = Plan::new(
            &nets[0].layout,
            nets.iter().map(|built| case_of(built, nets)).collect(),
            self.lateness,
            self.as_planned,
        );
        let experiment = Days { plan, cases: nets.par_iter().map(Day::new).collect::<Result<_>>()?, watcher };
        let runs = match self.as_planned {
            true => Runs { count: Some(1), precision: None, ..self.runs.clone() },
            false => self.runs.clone(),
        };
        let (sums, is_precise) = runs.perform(&experiment, watcher)?;
        let mut plan = experiment.plan;
        if !is_precise {
            plan.warnings.push(Cause::Imprecise { runs: sums.totals.count }.of(""));
        }
        Ok(PunctualityTally { plan, sums })
    }
}

fn case_of(built: &RailNet, all: &[RailNet]) -> Case {
    let (limit, dispatch) = (built.given_limit(), built.layout.scenario.dispatch);
    let mut parts = Vec::new();
    if all.iter().any(|other| other.layout.scenario.dispatch != dispatch) {
        parts.push(dispatch.to_string());
    }
    if parts.is_empty() || all.iter().any(|other| other.limit != built.limit) {
        parts.push(limit.map_or("no limit".to_owned(), |limit| format!("B = {limit}")));
    }
    Case { label: parts.join(", "), limit, dispatch: dispatch.to_string() }
}

/// One case, ready to run.
struct Day<'a> {
    built: &'a RailNet,
    simulator: Simulator<'a>,
    script: Script,
    patience: Time,
    undisrupted: Option<Box<Self>>,
}

impl<'a> Day<'a> {
    fn new(built: &'a RailNet) -> Result<Self> {
        let simulator = Simulator::on_path(&built.net, built.at_end_of_timetable(), Path::Events)?;
        let undisrupted = built.undisrupted.as_deref().map(Self::new).transpose()?.map(Box::new);
        Ok(Self {
            built,
            simulator,
            undisrupted,
            script: Script::new(built),
            patience: patience(&built.layout),
        })
    }
}

/// One case's working memory on one thread.
struct Worker<'a> {
    runner: Runner<'a>,
    recorder: Recorder<'a>,
    /// With disruptions: its own course, and the worker and the course without them.
    pair: Option<Box<(Course, Self, Course)>>,
}

impl<'a> Worker<'a> {
    fn new(day: &'a Day, lateness: Time) -> Self {
        let pair = |calm: &'a Day| {
            Box::new((Course::new(day.built), Self::new(calm, lateness), Course::new(calm.built)))
        };
        Self {
            runner: day.simulator.runner(),
            recorder: Recorder::new(day.built, &day.script, lateness.as_minutes()),
            pair: day.undisrupted.as_deref().map(pair),
        }
    }

    fn run(&mut self, seed: u64, run: u64, patience: Time, sums: &mut CaseSums) -> Result<End> {
        self.recorder.reset();
        let Some((course, calm, calm_course)) = self.pair.as_deref_mut() else {
            return Ok(self.runner.run(seed, run, Some(patience), &mut self.recorder)?.end);
        };
        calm.recorder.reset();
        calm.runner.run(seed, run, Some(patience), &mut calm_course.beside(&mut calm.recorder))?;
        let outcome = self.runner.run(seed, run, Some(patience), &mut course.beside(&mut self.recorder))?;
        sums.disruption.add(&course.totals(self.recorder.arrivals(), calm_course, calm.recorder.arrivals()));
        Ok(outcome.end)
    }
}

/// When to give a run up. Only services can keep a train waiting for ever without a deadlock, and
/// they cost time for as long as the run goes on.
pub(super) fn patience(layout: &Layout) -> Time {
    const DAY: f64 = 1440.0;
    let scenario = &layout.scenario;
    let (start, end) = scenario.timetable.as_ref().map_or((0.0, 0.0), |timetable| timetable.span());
    let closed = scenario.closures.iter().map(|closure| closure.to.as_minutes()).fold(0.0, f64::max);
    let repairs: f64 = scenario.sections.iter().map(|section| section.repair.as_minutes()).sum();
    let end = end + closed + 50.0 * repairs;
    if !scenario.services.is_empty() {
        return Time(end + (end - start).max(3.0 * DAY));
    }
    let pauses =
        (scenario.turnaround.as_minutes() + scenario.late_mean.as_minutes()) * layout.routes.len() as f64;
    let separations = scenario.separation.as_minutes() * layout.stages.len() as f64;
    let one_by_one =
        layout.routes.iter().map(|route| route.lone_time.as_minutes()).sum::<f64>() + pauses + separations;
    Time(end + 30.0 * DAY + 20.0 * one_by_one)
}

struct Days<'a> {
    plan: Plan,
    cases: Vec<Day<'a>>,
    watcher: &'a dyn Watcher,
}

impl Experiment for Days<'_> {
    type Sums = Sums;
    type Row = ();

    fn work(&self) -> String {
        "running the timetable".to_owned()
    }

    fn counts(&self) -> Counts {
        Counts { usual: 1000, first: 100, most: 1_000_000 }
    }

    /// About half a million moves, so that Ctrl-C finds some runs finished.
    fn longest_block(&self) -> u64 {
        let moves: usize = self.cases.iter().map(|day| day.built.layout.stages.len()).sum();
        (500_000 / moves as u64).clamp(1, 4096)
    }

    fn blocks_per_wave(&self) -> u64 {
        4
    }

    fn run(&self, seed: u64, runs: Range<u64>, _rows: &mut Vec<()>) -> Result<Sums> {
        let mut workers: Vec<Worker> =
            self.cases.iter().map(|day| Worker::new(day, self.plan.lateness)).collect();
        let mut sums = Sums { cases: vec![CaseSums::default(); self.cases.len()], ..Sums::default() };
        for run in runs {
            let mut totals = Vec::new();
            for ((day, worker), sums) in self.cases.iter().zip(&mut workers).zip(&mut sums.cases) {
                let end = worker.run(seed, run, day.patience, sums)?;
                totals.extend(sums.add_run(run, &mut worker.recorder));
                let has_services = !day.built.layout.scenario.services.is_empty();
                if (has_services || end != End::Stopped) && day.built.is_deadlocked(&worker.runner) {
                    sums.deadlocks.add(run);
                } else if end != End::Stopped {
                    sums.unfinished += 1;
                }
            }
            sums.totals.add(&totals);
        }
        Ok(sums)
    }

    fn width(&self, sums: &Sums) -> Option<f64> {
        let measures =
            (0..self.cases.len()).flat_map(|case| PunctualityTally::measures(&self.plan, &sums.totals, case));
        measures
            .flatten()
            .filter_map(|measure| sums.totals.estimate(&measure).relative_width())
            .reduce(f64::max)
    }

    fn gathered(&self, sums: &Sums) {
        // Only the main table is kept on Ctrl-C, and the other sums can be large.
        let brief = |case: &CaseSums| CaseSums { deadlocks: case.deadlocks, ..CaseSums::default() };
        let sums = Sums { cases: sums.cases.iter().map(brief).collect(), totals: sums.totals.clone() };
        self.watcher.so_far(super::Partial::Tally(Tally::Punctuality(PunctualityTally {
            plan: Plan { stations: Vec::new(), ..self.plan.clone() },
            sums,
        })));
    }
}
