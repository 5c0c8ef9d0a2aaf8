//! The punctuality study: how late a timetable's trains will be, and which trains hold which.

mod result;
pub(crate) mod tally;

use std::ops::Range;

use rayon::prelude::*;
pub use result::{CaseLateness, ConflictCost, Lateness, TrainLateness};
pub(crate) use tally::PunctualityTally;
use tally::{Case, CaseSums, Plan, Roster, Sums};

use super::runner::Engine;
use super::warning::Cause;
use super::{RawRow, Runs, Tally, Warning, Watcher};
use crate::fault::{Result, refuse};
use crate::model::{Purpose, RailNet, Railway, Reuse};
use crate::net::Time;
use crate::rail::{Demand, Layout, MOST_TRAINS, RunningDay, Scenario};
use crate::runs::{Counts, Experiment};
use crate::settings;
use crate::sim::End;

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
        Self {
            limits: Vec::new(),
            runs: Runs::default(),
            lateness: settings::LATENESS.usual(),
            as_planned: false,
        }
    }
}

impl Punctuality {
    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> crate::Result<Lateness> {
        let tally = self.nets(&[Layout::new(scenario)?]).and_then(|nets| self.tally(&nets, &()));
        Ok(tally?.result())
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
        self.nets_reusing(layouts, None)
    }

    pub(crate) fn nets_reusing(&self, layouts: &[Layout], reuse: Option<&Reuse>) -> Result<Vec<RailNet>> {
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
            let railway = std::sync::Arc::new(Railway::reusing(
                self.settle(layout)?,
                highest,
                &Purpose::Traffic,
                reuse,
            )?);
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
        let experiment =
            Days { plan, cases: nets.par_iter().map(Engine::new).collect::<Result<_>>()?, watcher };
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

struct Days<'a> {
    plan: Plan,
    cases: Vec<Engine<'a>>,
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
        let moves: usize = self.cases.iter().map(|engine| engine.built.layout.stages.len()).sum();
        (500_000 / moves as u64).clamp(1, 4096)
    }

    fn blocks_per_wave(&self) -> u64 {
        4
    }

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Sums> {
        let trains = |engine| Engine::trains(engine, self.plan.lateness).expect("each case has a timetable");
        let mut runners: Vec<_> = self.cases.iter().map(|engine| engine.runner(&trains)).collect();
        let mut sums = Sums { cases: vec![CaseSums::default(); self.cases.len()], ..Sums::default() };
        for run in runs {
            let mut totals = Vec::new();
            for (index, runner) in runners.iter_mut().enumerate() {
                let (built, sums) = (self.cases[index].built, &mut sums.cases[index]);
                let layout = &built.layout;
                runner.recorder.log =
                    self.watcher.wants_raw().then(|| RunningDay::blank(layout.scenario.trains()));
                let end = runner.run(seed, run)?;
                let recorder = &mut runner.recorder;
                if let Some(twin) = &runner.twin {
                    let (windows, reopenings) = (&recorder.script.windows, &recorder.reopenings);
                    let recoveries =
                        twin.disrupted_course.recoveries_of_trains(&twin.course, windows, reopenings);
                    sums.disruption
                        .add(&[recorder.arrivals(), twin.runner.recorder.arrivals(), recoveries].concat());
                }
                if let Some(times) = recorder.log.take() {
                    let case = (self.cases.len() > 1).then(|| self.plan.cases[index].label.clone());
                    rows.push(RawRow::Day { case, run, layout: layout.clone(), times });
                }
                totals.extend(sums.add_run(run, recorder));
                let has_services = !layout.scenario.services.is_empty();
                if (has_services || end != End::Stopped) && built.is_deadlocked(&runner.state) {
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
