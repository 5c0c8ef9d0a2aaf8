//! The limits study: what the railway carries in the long run under each admission limit.

mod advice;
mod fairness;
mod frontier;
mod lengths;
pub(super) mod lone;
mod result;
pub(crate) mod tally;

use std::ops::Range;

use fairness::Shares;
use rayon::prelude::*;

pub use result::{Comparison, LimitResult, ServiceResult};
pub(crate) use tally::{Case, FrontierPoint, LimitsTally};
use tally::{Exact, Plan, Sums};

use super::runner::Engine;
use super::warning::Cause;
use super::{RawRow, Runs, Tally, Watcher};
use crate::analysis::long_run;
use crate::fault::{Result, refuse};
use crate::model::{Purpose, RailNet, Railway};
use crate::net::{Net, Time};
use crate::rail::{Demand, Layout, Scenario, Timing};
use crate::runs::{Counts, Experiment};
use crate::settings;

const MOST_CASES: usize = 100;
const LONGEST_RUN: f64 = 6e8;

/// The settings of the limits study.
///
/// Every scenario runs under every limit, all with the same random numbers, so that their
/// differences have narrow intervals.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The admission limits. The default is 5 and 7.
    pub limits: Vec<u32>,
    /// The measured time of each run, after the warm-up. It is rounded up to whole periods of the
    /// demand. The default of 1000 hours is lengthened where pilot runs show that it is too short.
    pub duration: Time,
    /// Whether even the default duration is never lengthened.
    pub keeps_duration: bool,
    /// The time left out at the start of each run, if not picked by pilot runs.
    pub warm_up: Option<Time>,
    /// The runs, 40 by default.
    pub runs: Runs,
    /// Whether to solve the Markov chains too. That needs race timing and endless demand.
    pub exact: bool,
    /// A train is on time if its journey is at most this much longer than a lone train's mean.
    pub lateness: Time,
    /// Recommend no limit whose mean time is longer.
    pub max_mean: Option<Time>,
    /// Recommend no limit whose 95th percentile is longer.
    pub max_p95: Option<Time>,
    /// Each result gives the share of trains whose journey takes longer than each of these times.
    pub exceed: Vec<Time>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            limits: settings::LIMITS.usual(),
            duration: settings::DURATION.usual(),
            keeps_duration: false,
            warm_up: None,
            runs: Runs::default(),
            exact: false,
            lateness: settings::JOURNEY_LATENESS.usual(),
            max_mean: None,
            max_p95: None,
            exceed: Vec::new(),
        }
    }
}

impl Limits {
    /// Runs the study.
    pub fn run(&self, scenarios: &[Scenario]) -> crate::Result<Comparison> {
        let layouts = scenarios.iter().map(|scenario| Ok(Layout::new(&scenario.without_timetable())?));
        Ok(self.tally(&layouts.collect::<Result<Vec<_>>>()?, &())?.result())
    }

    fn check(&self, scenarios: &[Scenario]) -> Result<()> {
        self.runs.check()?;
        if !(1..=MOST_CASES).contains(&(self.limits.len() * scenarios.len())) {
            refuse!(
                "one comparison takes 1 to {MOST_CASES} combinations of scenario, supervisor and limit; give fewer, or at least one"
            );
        }
        if self.duration == Time::ZERO
            || self.duration.as_minutes().max(self.warm_up.unwrap_or_default().as_minutes()) > LONGEST_RUN
        {
            refuse!(
                "that duration or warm-up cannot be used; give a duration above 0, and at most 10,000,000 h of either"
            );
        }
        for scenario in scenarios.iter().filter(|_| self.exact) {
            scenario.check_exponential()?;
            if scenario.timing != Timing::Race {
                refuse!(
                    "exact long-run values need race timing; add {}, or leave out {}",
                    settings::TIMING.with("race"),
                    settings::EXACT
                );
            }
            if scenario.services.iter().any(|service| service.demand != Demand::Endless) {
                refuse!(
                    "exact long-run values need endless demand, since a queue has no bound; leave out {} or the demand",
                    settings::EXACT
                );
            }
        }
        Ok(())
    }

    fn highest(&self) -> u32 {
        self.limits.iter().copied().fold(1, u32::max)
    }

    /// The railway as it will run.
    pub(crate) fn settle(&self, layout: &Layout) -> Result<Layout> {
        let layout = layout.changed_to(&layout.scenario.without_timetable())?;
        Ok(layout.with_supervisor_for(self.highest(), &Purpose::Traffic))
    }

    /// Every settled railway under every limit.
    pub(crate) fn cases(&self, layouts: &[Layout]) -> Result<Vec<Case>> {
        let scenarios: Vec<Scenario> = layouts.iter().map(|layout| layout.scenario.clone()).collect();
        self.check(&scenarios)?;
        let mut cases = Vec::new();
        for layout in layouts {
            cases.extend(self.limits.iter().map(|limit| Case::new(layout, *limit, &scenarios)));
        }
        Ok(cases)
    }

    pub(crate) fn tally(&self, layouts: &[Layout], watcher: &dyn Watcher) -> Result<LimitsTally> {
        let layouts = layouts.iter().map(|layout| self.settle(layout)).collect::<Result<Vec<_>>>()?;
        let mut cases = self.cases(&layouts)?;
        let mut warnings =
            Vec::from_iter(layouts.iter().find_map(|layout| Cause::unsafe_rules(&layout.scenario)));
        watcher.began("preparing the nets", None);
        let (mut nets, mut deadlines) = (Vec::new(), Vec::new());
        for layout in layouts {
            let railway = Railway::reusing(layout, self.highest(), &Purpose::Traffic, watcher.reuse())?;
            let own_deadlines = lone::deadlines(&railway.layout, self.lateness)?;
            for &limit in &self.limits {
                deadlines.push(own_deadlines.clone());
                nets.push(railway.with_twin(limit)?);
            }
        }
        let engines = nets.par_iter().map(Engine::new).collect::<Result<Vec<_>>>()?;

        if self.exact {
            watcher.began("solving exactly", None);
            for (case, solved) in cases
                .iter_mut()
                .zip(nets.par_iter().map(|built| exact_values(built, &built.net)).collect::<Vec<_>>())
            {
                match solved {
                    Ok(values) => case.exact = values,
                    Err(error) => warnings.push(Cause::NoExactValue(error.into()).of(&case.label)),
                }
            }
        }
        let optima = nets.par_iter().map(frontier::optimum).collect::<Result<Vec<_>>>()?;
        for (case, optimum) in cases.iter_mut().zip(optima) {
            case.optimum = optimum;
        }
        watcher.began("doing pilot runs", None);
        let scouted = engines.par_iter().map(|engine| self.scout(engine.built, &engine.simulator));
        let scouted = scouted.collect::<Result<Vec<_>>>()?;
        let (warm_up, duration) = self.lengths(&nets, &scouted);
        for (case, scouted) in cases.iter_mut().zip(scouted) {
            case.backlogs = scouted.backlogs;
        }
        let shares = nets.iter().map(|built| Shares::new(&built.layout, built.limit)).collect();
        let Self { lateness, max_mean, max_p95, exact: has_exact, .. } = *self;
        let exceed = super::tail::in_order(&self.exceed)?;
        let plan =
            Plan { cases, warm_up, duration, lateness, max_mean, max_p95, exceed, has_exact, warnings };
        let experiment = LongRuns { plan, engines, deadlines, shares, watcher };
        let (sums, is_precise) = self.runs.perform(&experiment, watcher)?;
        let mut plan = experiment.plan;
        if !is_precise {
            plan.warnings.push(Cause::Imprecise { runs: sums.runs() }.of(""));
        }
        Ok(LimitsTally { plan, sums })
    }
}

/// Per service and then for all. The mean time follows from Little's law.
fn exact_values(built: &RailNet, net: &Net) -> Result<Vec<Exact>> {
    let solved = long_run(net)?;
    let mut totals = vec![(0.0, 0.0); built.layout.routes.len()];
    for (spot, tokens) in built.spots.iter().zip(&solved.tokens) {
        if let Some(spot) = spot
            && spot.is_admitted
        {
            totals[spot.route.index()].0 += tokens;
        }
    }
    for (event, rate) in built.events.iter().zip(&solved.throughput) {
        if let Some(route) = event.releases() {
            totals[route.index()].1 += rate;
        }
    }
    let all = (totals.iter().map(|one| one.0).sum(), totals.iter().map(|one| one.1).sum());
    totals.push(all);
    Ok(totals
        .into_iter()
        .map(|(inside, rate)| Exact {
            trains_per_hour: rate * 60.0,
            mean_min: (rate > 0.0).then(|| inside / rate),
        })
        .collect())
}

struct LongRuns<'a> {
    plan: Plan,
    engines: Vec<Engine<'a>>,
    deadlines: Vec<Vec<Option<f64>>>,
    shares: Vec<Shares>,
    watcher: &'a dyn Watcher,
}

impl Experiment for LongRuns<'_> {
    type Sums = Sums;
    type Row = RawRow;

    fn work(&self) -> String {
        "long runs".to_owned()
    }

    fn counts(&self) -> Counts {
        Counts { usual: 40, first: 20, most: 100_000 }
    }

    fn longest_block(&self) -> u64 {
        if self.watcher.wants_raw() { 1 } else { 8 }
    }

    /// Long runs take about the same time, and Ctrl-C should find some of them finished.
    fn blocks_per_wave(&self) -> u64 {
        2
    }

    fn run(&self, seed: u64, runs: Range<u64>, rows: &mut Vec<RawRow>) -> Result<Sums> {
        let Plan { warm_up, duration, .. } = self.plan;
        let mut runners = Vec::new();
        for (engine, deadlines) in self.engines.iter().zip(&self.deadlines) {
            runners.push(engine.runner(&|engine| engine.services(deadlines, warm_up, duration)));
        }
        let mut sums = Sums::default();
        for run in runs {
            for (case, runner) in runners.iter_mut().enumerate() {
                runner.recorder.log = self.watcher.wants_raw().then(Vec::new);
                runner.recorder.tail_times = &self.plan.exceed;
                runner.run(seed, run)?;
                if let Some(log) = runner.recorder.log.take() {
                    rows.extend(log.into_iter().map(|(service, [due, admitted, left])| RawRow::Train {
                        case,
                        run,
                        service,
                        due,
                        admitted,
                        left,
                    }));
                }
            }
            sums.add_run(run, runners.iter().map(|runner| &runner.recorder).zip(&self.shares));
            for (sums, runner) in sums.cases.iter_mut().zip(&runners) {
                if let Some(twin) = &runner.twin {
                    let recoveries = twin.disrupted_course.recoveries(&twin.course);
                    sums.disruption.add(
                        &[runner.recorder.journeys(), twin.runner.recorder.journeys(), recoveries].concat(),
                    );
                }
            }
        }
        sums.take_histograms(runners.into_iter().map(|runner| runner.recorder));
        Ok(sums)
    }

    fn width(&self, sums: &Sums) -> Option<f64> {
        let comparison = LimitsTally { plan: self.plan.clone(), sums: sums.clone() }.result();
        let estimates = comparison.results.iter().flat_map(|result| {
            [Some(result.all.trains_per_hour), result.all.mean_min, result.all.journey_min]
        });
        estimates.flatten().filter_map(|estimate| estimate.relative_width()).reduce(f64::max)
    }

    fn take_rows(&self, rows: &[RawRow]) -> Result<()> {
        self.watcher.raw(rows)
    }

    fn gathered(&self, sums: &Sums) {
        self.watcher.so_far(super::Partial::Tally(Box::new(Tally::Limits(LimitsTally {
            plan: self.plan.clone(),
            sums: sums.clone(),
        }))));
    }
}
