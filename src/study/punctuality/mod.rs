//! The punctuality study: how late a timetable's trains will be, and which trains hold which.

pub(super) mod recorder;
mod result;
pub(crate) mod tally;

use std::ops::Range;

use rayon::prelude::*;
use recorder::{Recorder, Script};
pub use result::{CaseLateness, ConflictCost, Lateness, TrainLateness};
pub(crate) use tally::PunctualityTally;
use tally::{Case, CaseSums, Plan, Roster, Sums};

use super::disruption::Course;
use super::warning::Cause;
use super::{RawRow, Runs, Tally, Warning, Watcher};
use crate::Result;
use crate::error::refuse;
use crate::model::{Purpose, RailNet, Railway};
use crate::net::Time;
use crate::rail::{DAY, Demand, Layout, MOST_TRAINS, RunningDay, Scenario};
use crate::runs::{Counts, Experiment};
use crate::sim::{End, Path, Runner, Simulator};

const MOST_CASES: usize = 40;

/// The settings of the punctuality study. It runs a scenario's timetable until the last train has left.
///
/// ```
/// let valley = railnet::format::read_scenario("scenarios/valley.toml")?;
/// let lateness = railnet::study::Punctuality::default().run(&valley)?;
/// let (day, worst) = (&lateness.cases[0], &lateness.cases[0].conflicts[0]);
/// println!("{:.0}% on time; {} waits most, for {}", 100.0 * day.on_time.mean, worst.train, worst.held_by);
/// # Ok::<(), railnet::Error>(())
/// ```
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
        let tally = self.nets(&[Layout::new(scenario)?]).and_then(|nets| self.tally(&nets, &()));
        Ok(tally.map_err(crate::Error::without_flags)?.result())
    }

    fn limits_for(&self, scenario: &Scenario) -> Vec<Option<u32>> {
        if self.limits.is_empty() {
            vec![scenario.limit.filter(|limit| *limit < MOST_TRAINS)]
        } else {
            self.limits.clone()
        }
    }

    /// The railway as it will run.
    pub(crate) fn settle(&self, layout: &Layout) -> Result<Layout> {
        let scenario = &layout.scenario;
        self.runs.check()?;
        scenario.require_timetable()?;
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
        let scenario = if self.as_planned { &scenario.clone().without_chance() } else { scenario };
        Ok(layout.changed_to(scenario)?.with_supervisor_for(highest, &Purpose::Traffic))
    }

    /// Each of these railways under each limit. Those of different scenarios have different names.
    pub(crate) fn nets(&self, layouts: &[Layout]) -> Result<Vec<RailNet>> {
        let mut cases = Vec::new();
        for layout in layouts {
            let limits: Vec<u32> =
                self.limits_for(&layout.scenario).iter().map(|limit| limit.unwrap_or(MOST_TRAINS)).collect();
            if cases.len() + limits.len() > MOST_CASES {
                refuse!(
                    "one study takes up to {MOST_CASES} combinations of scenario, dispatcher and limit; give fewer"
                );
            }
            let highest = limits.iter().copied().fold(1, u32::max);
            let railway =
                std::sync::Arc::new(Railway::new(self.settle(layout)?, highest, &Purpose::Traffic)?);
            cases.extend(limits.into_iter().map(|limit| (railway.clone(), limit)));
        }
        let mut nets =
            cases.par_iter().map(|(railway, limit)| railway.with_twin(*limit)).collect::<Result<Vec<_>>>()?;
        if are_several(&nets) {
            for built in &mut nets {
                built.net.name_streams();
                built.undisrupted.iter_mut().for_each(|twin| twin.net.name_streams());
            }
        }
        Ok(nets)
    }

    pub(crate) fn tally(&self, nets: &[RailNet], watcher: &dyn Watcher) -> Result<PunctualityTally> {
        let mut cases: Vec<Case> = nets.iter().map(|built| case_of(built, nets)).collect();
        let roster = Roster::of(&nets[0].layout);
        let mut warnings = Vec::from_iter(Warning::of_plan(&nets[0].layout, &cases[0].scenario));
        for index in 1..cases.len() {
            if cases[index].scenario != cases[index - 1].scenario {
                warnings.extend(Warning::of_plan(&nets[index].layout, &cases[index].scenario));
            }
            if cases[index].scenario != cases[0].scenario {
                cases[index].roster = Some(Roster::of(&nets[index].layout));
            }
        }
        let Self { lateness, as_planned: is_as_planned, .. } = *self;
        let plan = Plan { cases, roster, lateness, has_late_minutes: true, is_as_planned, warnings };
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

fn are_several(nets: &[RailNet]) -> bool {
    nets.iter().any(|built| built.layout.scenario.name != nets[0].layout.scenario.name)
}

fn case_of(built: &RailNet, all: &[RailNet]) -> Case {
    let (limit, dispatch) = (built.given_limit(), built.layout.scenario.dispatch);
    let scenario = if are_several(all) { built.layout.scenario.name.clone() } else { String::new() };
    let mut parts = Vec::from_iter(are_several(all).then(|| scenario.clone()));
    if all.iter().any(|other| other.layout.scenario.dispatch != dispatch) {
        parts.push(dispatch.to_string());
    }
    if parts.is_empty() || all.iter().any(|other| other.limit != built.limit) {
        parts.push(crate::rail::limit_label(built.limit));
    }
    Case { label: parts.join(", "), limit, dispatch: dispatch.to_string(), scenario, roster: None }
}

/// One case, ready to run.
struct Day<'a> {
    built: &'a RailNet,
    simulator: Simulator<'a>,
    script: Script,
    time_limit: Time,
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
            script: Script::new(&built.layout),
            time_limit: time_limit(&built.layout),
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

    fn run(&mut self, seed: u64, run: u64, day: &Day, sums: &mut CaseSums) -> Result<End> {
        let time_limit = day.time_limit;
        self.recorder.reset();
        let Some((course, calm, calm_course)) = self.pair.as_deref_mut() else {
            return Ok(self.runner.run(seed, run, Some(time_limit), &mut self.recorder)?.end);
        };
        calm.recorder.reset();
        calm.runner.run(seed, run, Some(time_limit), &mut calm_course.beside(&mut calm.recorder))?;
        let outcome = self.runner.run(seed, run, Some(time_limit), &mut course.beside(&mut self.recorder))?;
        let recoveries =
            course.recoveries_of_trains(calm_course, &day.script.windows, &self.recorder.reopenings);
        sums.disruption.add(&[self.recorder.arrivals(), calm.recorder.arrivals(), recoveries].concat());
        Ok(outcome.end)
    }
}

/// When to give a run up. Only services can keep a train waiting for ever without a deadlock, and
/// they cost time for as long as the run goes on.
pub(super) fn time_limit(layout: &Layout) -> Time {
    /// Each is so generous that chance never reaches it.
    const MOST_REPAIRS: f64 = 50.0;
    const MOST_TIMES_ONE_BY_ONE: f64 = 20.0;
    const DAYS_BESIDE_SERVICES: f64 = 3.0;
    const DAYS_ALONE: f64 = 30.0;
    let scenario = &layout.scenario;
    let (start, end) = scenario.timetable.as_ref().map_or((0.0, 0.0), |timetable| timetable.span());
    let closed = scenario.closures.iter().map(|closure| closure.to.as_minutes()).fold(0.0, f64::max);
    let repairs: f64 = scenario.sections.iter().map(|section| section.repair.as_minutes()).sum();
    let end = end + closed + MOST_REPAIRS * repairs;
    if !scenario.services.is_empty() {
        return Time(end + (end - start).max(DAYS_BESIDE_SERVICES * DAY));
    }
    let journeys: f64 = layout.routes.iter().map(|route| route.lone_time.as_minutes()).sum();
    let pause = scenario.turnaround.as_minutes() + scenario.late_mean.as_minutes();
    let separations = scenario.separation.as_minutes() * layout.stages.len() as f64;
    let one_by_one = journeys + pause * layout.routes.len() as f64 + separations;
    Time(end + DAYS_ALONE * DAY + MOST_TIMES_ONE_BY_ONE * one_by_one)
}

struct Days<'a> {
    plan: Plan,
    cases: Vec<Day<'a>>,
    watcher: &'a dyn Watcher,
}

impl Experiment for Days<'_> {
    type Sums = Sums;
    type Row = RawRow;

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

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Sums> {
        let mut workers: Vec<Worker> =
            self.cases.iter().map(|day| Worker::new(day, self.plan.lateness)).collect();
        let mut sums = Sums { cases: vec![CaseSums::default(); self.cases.len()], ..Sums::default() };
        for run in runs {
            let mut totals = Vec::new();
            for (index, ((day, worker), sums)) in
                self.cases.iter().zip(&mut workers).zip(&mut sums.cases).enumerate()
            {
                let layout = &day.built.layout;
                worker.recorder.log =
                    self.watcher.wants_raw().then(|| RunningDay::blank(layout.scenario.trains()));
                let end = worker.run(seed, run, day, sums)?;
                if let Some(times) = worker.recorder.log.take() {
                    let case = (self.cases.len() > 1).then(|| self.plan.cases[index].label.clone());
                    rows.push(RawRow::Day { case, run, layout: layout.clone(), times });
                }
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

    fn take_rows(&self, rows: &[RawRow]) -> Result<()> {
        self.watcher.raw(rows)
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
        let brief = |case: &CaseSums| CaseSums {
            trains: vec![Default::default(); case.trains.len()],
            deadlocks: case.deadlocks,
            ..CaseSums::default()
        };
        let sums = Sums { cases: sums.cases.iter().map(brief).collect(), totals: sums.totals.clone() };
        self.watcher.so_far(super::Partial::Tally(Tally::Punctuality(PunctualityTally {
            plan: self.plan.clone(),
            sums,
        })));
    }
}
