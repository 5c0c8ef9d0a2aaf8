//! The punctuality study: how late a timetable's trains will be, and which trains hold which.

mod journeys;
mod result;
pub(crate) mod tally;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use journeys::Journeys;
use rayon::prelude::*;
pub use result::{CaseLateness, ConflictCost, Lateness, TrainLateness};
pub(crate) use tally::PunctualityTally;
use tally::{Case, CaseSums, ConflictSums, Plan, Roster, Sums};

use super::runner::days::{DayEnd, Player, ReadyCase, TimetableCase};
use super::runner::time_limit;
use super::warning::Cause;
use super::{RawRow, Runs, Tally, Warning, Watcher};
use crate::fault::{Result, refuse};
use crate::model::{Purpose, Railway, Reuse};
use crate::movement::Streams;
use crate::net::Time;
use crate::rail::{Demand, Layout, MOST_TRAINS, RunningDay, Scenario, given_limit};
use crate::runs::{Counts, Experiment};
use crate::settings;
use crate::words::distinct;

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
        let tally = self.cases(&[Layout::new(scenario)?]).and_then(|cases| self.tally(&cases, &()));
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
    pub(crate) fn cases(&self, layouts: &[Layout]) -> Result<Vec<TimetableCase>> {
        self.cases_reusing(layouts, None)
    }

    pub(crate) fn cases_reusing(
        &self,
        layouts: &[Layout],
        reuse: Option<&Reuse>,
    ) -> Result<Vec<TimetableCase>> {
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
            let layout = self.settle(layout)?.ready_to_run()?;
            let railway = Arc::new(Railway::reusing(layout, highest, &Purpose::Traffic, reuse)?);
            cases.extend(limits.into_iter().map(|limit| (railway.clone(), limit)));
        }
        let streams = if are_several(layouts) { Streams::ByName } else { Streams::ByPosition };
        cases.into_par_iter().map(|(railway, limit)| TimetableCase::new(railway, limit, streams)).collect()
    }

    pub(crate) fn tally(
        &self,
        railways: &[TimetableCase],
        watcher: &dyn Watcher,
    ) -> Result<PunctualityTally> {
        let mut cases: Vec<Case> = railways.iter().map(|railway| case_of(railway, railways)).collect();
        let roster = Roster::of(&railways[0].layout);
        let mut warnings = Vec::from_iter(Warning::of_plan(&railways[0].layout, &cases[0].scenario));
        for index in 1..cases.len() {
            if cases[index].scenario != cases[index - 1].scenario {
                warnings.extend(Warning::of_plan(&railways[index].layout, &cases[index].scenario));
            }
            if cases[index].scenario != cases[0].scenario {
                cases[index].roster = Some(Roster::of(&railways[index].layout));
            }
        }
        let Self { lateness, as_planned: is_as_planned, .. } = *self;
        let plan = Plan { cases, roster, lateness, has_late_minutes: true, is_as_planned, warnings };
        let ready = railways.par_iter().map(ReadyPair::new).collect::<Result<_>>()?;
        let experiment = Days { plan, cases: ready, watcher };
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

fn are_several<'a>(layouts: impl IntoIterator<Item = &'a Layout>) -> bool {
    distinct(layouts.into_iter().map(|layout| &layout.scenario.name)).len() > 1
}

fn case_of(own: &TimetableCase, all: &[TimetableCase]) -> Case {
    let (limit, dispatch) = (given_limit(own.limit), own.layout.scenario.dispatch);
    let are_several = are_several(all.iter().map(|case| &*case.layout));
    let scenario = if are_several { own.layout.scenario.name.clone() } else { String::new() };
    let mut parts = Vec::from_iter(are_several.then(|| scenario.clone()));
    if all.iter().any(|other| other.layout.scenario.dispatch != dispatch) {
        parts.push(dispatch.to_string());
    }
    if parts.is_empty() || all.iter().any(|other| other.limit != own.limit) {
        parts.push(crate::rail::limit_label(own.limit));
    }
    Case { label: parts.join(", "), limit, dispatch: dispatch.to_string(), scenario, roster: None }
}

/// A case, and its undisrupted twin if it is disrupted.
struct ReadyPair<'a> {
    layout: &'a Arc<Layout>,
    own: ReadyCase<'a>,
    twin: Option<ReadyCase<'a>>,
}

impl<'a> ReadyPair<'a> {
    fn new(case: &'a TimetableCase) -> Result<Self> {
        // With a time limit of its own, the twin could lose trains that the case still counts.
        let until = time_limit(&case.layout);
        let twin = case.undisrupted.as_deref().map(|twin| ReadyCase::new(twin, until)).transpose()?;
        Ok(Self { layout: &case.layout, own: ReadyCase::new(case, until)?, twin })
    }
}

struct Days<'a> {
    plan: Plan,
    cases: Vec<ReadyPair<'a>>,
    watcher: &'a dyn Watcher,
}

/// The totals of a pair of runs, with the closures and failures and without.
fn disruption_totals(own: &Player, calm: &Player) -> Vec<f64> {
    let (windows, reopenings) = (&own.recorder.points.windows, &own.recorder.reopenings);
    let courses = own.course.as_ref().zip(calm.course.as_ref());
    let recoveries = courses.map(|(own, calm)| own.recoveries_of_trains(calm, windows, reopenings));
    [own.recorder.arrivals(), calm.recorder.arrivals(), recoveries.unwrap_or_default()].concat()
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

    /// About two million moves, so that Ctrl-C finds some runs finished.
    fn longest_block(&self) -> u64 {
        let moves: usize = self.cases.iter().map(|case| case.layout.stages.len()).sum();
        (2_000_000 / moves as u64).clamp(1, 4096)
    }

    fn blocks_per_wave(&self) -> u64 {
        4
    }

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Sums> {
        let mut players = Vec::new();
        for ReadyPair { own, twin, .. } in &self.cases {
            let calm = twin.as_ref().map(|twin| twin.player(self.plan.lateness, true));
            players.push((own.player(self.plan.lateness, calm.is_some()), calm, ConflictSums::default()));
        }
        let mut sums = Sums { cases: vec![CaseSums::default(); self.cases.len()], ..Sums::default() };
        let pairings = Vec::from_iter((0..self.cases.len()).map(|case| self.plan.pairing_of(case)));
        for run in runs {
            let mut totals = Vec::new();
            for (index, (player, calm, conflicts)) in players.iter_mut().enumerate() {
                let (layout, sums) = (self.cases[index].layout, &mut sums.cases[index]);
                player.recorder.log =
                    self.watcher.wants_raw().then(|| RunningDay::blank(layout.scenario.own_trains()));
                match player.play(seed, run)? {
                    DayEnd::Finished => {}
                    DayEnd::Deadlocked => sums.deadlocks.add(run),
                    DayEnd::Unfinished => sums.unfinished += 1,
                }
                if let Some(calm) = calm {
                    calm.play(seed, run)?;
                    sums.disruption.add(&disruption_totals(player, calm));
                }
                if let Some(times) = player.recorder.log.take() {
                    let case = (self.cases.len() > 1).then(|| self.plan.cases[index].label.clone());
                    rows.push(RawRow::Day { case, run, layout: layout.clone(), times });
                }
                totals.extend(sums.add_run(run, &player.recorder));
                conflicts.add_run(run, &player.recorder.conflicts);
            }
            sums.totals.add(&totals);
            for ((sums, pairing), (player, ..)) in sums.cases.iter_mut().zip(&pairings).zip(&players) {
                sums.journeys.add(&pairing.totals(&player.recorder.trains, &players[0].0.recorder.trains));
            }
        }
        for (sums, (.., conflicts)) in sums.cases.iter_mut().zip(players) {
            sums.take_conflicts(conflicts);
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
            journeys: case.journeys.clone(),
            ..CaseSums::default()
        };
        let sums = Sums { cases: sums.cases.iter().map(brief).collect(), totals: sums.totals.clone() };
        self.watcher.so_far(super::Partial::Tally(Box::new(Tally::Punctuality(PunctualityTally {
            plan: self.plan.clone(),
            sums,
        }))));
    }
}
