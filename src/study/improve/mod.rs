//! The improvement study: what each thing that could be built would gain.
//!
//! All changes are screened on few runs, and the contenders ranked on more. The winner of many noisy
//! trials looks better than it is, so the gains of the first few are then measured on fresh runs.

mod changes;
mod ranking;
mod relief;
mod retime;

pub use changes::{Change, Cost, Work};
pub(crate) use ranking::Yardstick;
pub use ranking::{Choice, Gain, Ranking};
use rayon::prelude::*;

use super::trials::{Sums, Trials, Variant, Window, total};
use super::warning::Cause;
use super::{Limits, Partial, Runs, Schedule, Warning, Watcher};
use crate::fault::{Result, refuse};
use crate::model::Purpose;
use crate::net::Time;
use crate::rail::{DAY, Layout, MOST_TRAINS, Scenario};
use crate::settings;
use crate::stats::Estimate;
use crate::words::grouped;

const FINALISTS: usize = 8;
/// How many nets are in memory at once.
const BATCH: usize = 12;
const MOST_CHANGES: usize = 2000;
/// In train-minutes a day. Nobody builds for less.
const LEAST_WORTH_BUILDING: f64 = 0.5;

/// The settings for ranking what could be built.
///
/// ```
/// use railnet::study::{Cost, Improve, Work};
///
/// let mut study = Improve::default();
/// study.works = vec![Work::Double];
/// study.costs = vec![Cost::new(Work::Double, 10.0), "double:Ashford-Birchley=25".parse()?];
/// let ranking = study.run(&railnet::format::read_scenario("scenarios/valley.toml")?)?;
/// println!("The best is {}.", ranking.steps[0].gains[0].change);
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Improve {
    /// The kinds to try, by default all.
    pub works: Vec<Work>,
    /// How often to keep the best change and look for the next. The default is 1.
    pub steps: u32,
    /// The runs on which the best changes are measured.
    pub runs: Runs,
    /// With none, changes rank by their gain, and with any by their gain per cost.
    pub costs: Vec<Cost>,
    /// A timetabled train is on time if it reaches its last station at most this late. The default is 5 minutes.
    pub lateness: Time,
    /// If given, each change is judged by the times that this then finds, and not by runs of the old times.
    /// The steps end once the repeating trains fit.
    pub retime: Option<Schedule>,
}

impl Default for Improve {
    fn default() -> Self {
        Self {
            works: Work::ALL.to_vec(),
            steps: settings::STEPS.usual() as u32,
            runs: Runs::default(),
            costs: Vec::new(),
            lateness: settings::LATENESS.usual(),
            retime: None,
        }
    }
}

struct Contest<'a> {
    study: &'a Improve,
    yardstick: Yardstick,
    limit: u32,
    window: Window,
    /// Those over which a timetable runs.
    days: f64,
    usual_runs: u64,
    watcher: &'a dyn Watcher,
    warnings: Vec<Warning>,
}

impl Contest<'_> {
    /// The yardstick of the first variant, and the gain of another over it.
    fn read(&self, sums: &Sums, variant: usize) -> Option<(Estimate, Estimate)> {
        let value = |variant: usize| match self.yardstick {
            Yardstick::WeightedDelay | Yardstick::Retiming => {
                sums.ratio(variant, total::WEIGHTED_DELAY, total::ROWS)
            }
            Yardstick::Journey => sums.ratio(variant, total::JOURNEY, total::TRAINS),
            Yardstick::Trains => {
                Some(sums.mean(variant, total::TRAINS).scaled(self.window.duration.as_hours().recip()))
            }
        };
        let (before, after) = (value(0)?, value(variant)?);
        let gain = if self.yardstick == Yardstick::Trains {
            after.minus(before.clone())
        } else {
            before.clone().minus(after)
        };
        Some((sums.totals.estimate(&before), sums.totals.estimate(&gain)))
    }

    /// A variant's gain, also in the terms that a planner quotes.
    fn gain_of(&self, change: &Change, gain: Estimate, sums: &Sums, variant: usize) -> Gain {
        let saved = |total: usize| sums.mean(0, total).minus(sums.mean(variant, total));
        let per_train = |variant: usize| sums.ratio(variant, total::OFF_TIME, total::ARRIVED);
        let (mut minutes_per_day, mut on_time, mut journey) = (None, None, None);
        if self.yardstick == Yardstick::WeightedDelay {
            minutes_per_day = Some(sums.totals.estimate(&saved(total::LATE).scaled(self.days.recip())));
            on_time = Some(sums.totals.estimate(&saved(total::ON_TIME).scaled(-1.0)));
            journey = per_train(0)
                .zip(per_train(variant))
                .map(|(before, after)| sums.totals.estimate(&before.minus(after)));
        } else if self.yardstick == Yardstick::Journey {
            let trains = sums.totals.estimate(&sums.mean(0, total::TRAINS)).mean * DAY
                / self.window.duration.as_minutes();
            minutes_per_day =
                Some(Estimate { mean: trains * gain.mean, ci95: gain.ci95.map(|width| trains * width) });
        }
        let (change, runs, cost) = (change.clone(), sums.totals.count, self.study.cost_of(change));
        Gain { change, gain, minutes_per_day, on_time, journey, fits: None, runs, cost }
    }

    /// The gains of the changes that can be tried, in their order, and the yardstick before them.
    fn measure(
        &mut self,
        scenario: &Scenario,
        changes: &[Change],
        round: u64,
        runs: &Runs,
    ) -> Result<(Vec<Gain>, Estimate)> {
        let base = Variant::new(scenario, self.limit, self.window.clone())?;
        let (mut gains, mut before, mut failures) = (Vec::new(), Estimate::exact(0.0), Vec::new());
        for (number, batch) in changes.chunks(BATCH).enumerate() {
            let built: Vec<_> = batch
                .par_iter()
                .map(|change| Variant::new(&change.applied_to(scenario), self.limit, self.window.clone()))
                .collect();
            let (mut variants, mut tried) = (vec![&base], Vec::new());
            for (change, variant) in batch.iter().zip(&built) {
                match variant {
                    Ok(variant) => {
                        variants.push(variant);
                        tried.push(change);
                    }
                    Err(error) => failures.push((change.to_string(), error.message().clone())),
                }
            }
            let work = format!(
                "changes {} to {} of {}",
                number * BATCH + 1,
                number * BATCH + batch.len(),
                changes.len()
            );
            let width = |sums: &Sums| self.read(sums, 1)?.1.relative_width();
            let (sums, is_precise) =
                Trials { work, variants, round, usual_runs: self.usual_runs, width: &width }
                    .run(runs, self.watcher)?;
            for (variant, change) in (1..).zip(tried) {
                let Some((value, gain)) = self.read(&sums, variant) else { continue };
                before = value;
                gains.push(self.gain_of(change, gain, &sums, variant));
            }
            if !is_precise {
                self.warnings.push(Cause::Imprecise { runs: sums.totals.count }.of(""));
            }
            if sums.deadlocks.iter().any(|runs| *runs > 0) {
                self.warnings.push(Cause::Deadlocks.of(""));
            }
        }
        self.warnings.extend(Cause::not_tried(&failures));
        Ok((gains, before))
    }

    fn step(&mut self, scenario: &Scenario, changes: Vec<Change>, number: u64) -> Result<Choice> {
        let runs = &self.study.runs;
        let most =
            if runs.precision.is_some() { self.usual_runs } else { runs.count.unwrap_or(self.usual_runs) };
        let share = |part: u64| Runs { count: Some((most / part).max(4)), precision: None, ..runs.clone() };
        let changes_of = |gains: &[Gain]| gains.iter().map(|gain| gain.change.clone()).collect::<Vec<_>>();
        let rank = |gains: &mut [Gain]| gains.sort_by(|a, b| b.per_cost().total_cmp(&a.per_cost()));

        let (mut contenders, mut losers) = (changes, Vec::new());
        if contenders.len() > 2 * FINALISTS {
            let mut screened = self.measure(scenario, &contenders, 3 * number + 2, &share(16))?.0;
            rank(&mut screened);
            let to_beat = screened.iter().map(|gain| gain.bounds()[0]).fold(f64::MIN, f64::max);
            let in_reach =
                screened.iter().rposition(|gain| gain.bounds()[1] >= to_beat).map_or(0, |last| last + 1);
            losers =
                screened.split_off(in_reach.min(screened.len() / 5).max(2 * FINALISTS).min(screened.len()));
            contenders = changes_of(&screened);
        }
        let mut ranked = self
            .measure(scenario, &contenders, 3 * number + 1, &share(if losers.is_empty() { 1 } else { 3 }))?
            .0;
        rank(&mut ranked);
        let others = ranked.split_off(FINALISTS.min(ranked.len()));
        let (mut gains, before) = self.measure(scenario, &changes_of(&ranked), 3 * number, runs)?;
        gains.extend(others.into_iter().chain(losers));
        // The first stays first, since choosing it again on these runs would flatter its gain.
        rank(gains.get_mut(1..).unwrap_or_default());
        let is_kept = gains.first().is_some_and(|best| is_worth_building(best, scenario));
        Ok(Choice { before, gains, is_kept, fitted_before: None })
    }
}

/// It goes by the minutes a day, since a mean over a large network hides any one place. Those are counted at the last
/// stations, or else as the weighted delay has them.
fn is_worth_building(best: &Gain, scenario: &Scenario) -> bool {
    let weighted = best.gain.mean * scenario.trains().len() as f64 / scenario.days_of_timetable();
    best.shows()
        && best.minutes_per_day.is_none_or(|minutes| minutes.mean.max(weighted) >= LEAST_WORTH_BUILDING)
}

impl Improve {
    fn cost_of(&self, change: &Change) -> Option<f64> {
        let own = self.costs.iter().filter(|cost| {
            cost.work == change.work && cost.section.as_ref().is_none_or(|section| *section == change.section)
        });
        own.max_by_key(|cost| cost.section.is_some()).map(|cost| cost.amount)
    }

    fn changes(&self, scenario: &Scenario) -> Result<Vec<Change>> {
        let changes = changes::possible(scenario, &self.works);
        if changes.len() > MOST_CHANGES {
            refuse!(
                "there are more than {} changes to try; name fewer kinds with {}, or split the line",
                grouped(MOST_CHANGES),
                settings::CHANGES
            );
        }
        if let Some(change) =
            changes.iter().find(|change| !self.costs.is_empty() && self.cost_of(change).is_none())
        {
            refuse!(
                "{change} has no cost; add {}=COST to {}, or leave it out of {}",
                change.work,
                settings::COSTS,
                settings::CHANGES
            );
        }
        Ok(changes)
    }

    fn limit(scenario: &Scenario) -> Result<u32> {
        match (scenario.limit, scenario.has_endless_demand()) {
            (None, true) => refuse!(
                "endless demand would fill the railway; give a limit with {}, or a demand with {}",
                settings::LIMIT,
                settings::TRAINS_PER_HOUR
            ),
            (limit, _) => Ok(limit.unwrap_or(MOST_TRAINS)),
        }
    }

    /// The scenario as it will run.
    pub(crate) fn settle(&self, scenario: &Scenario) -> Result<Scenario> {
        self.runs.check()?;
        if self.retime.is_some() {
            scenario.require_timetable()?;
        }
        self.costs.iter().try_for_each(Cost::check)?;
        let names = || scenario.sections.iter().map(|section| section.name.as_str());
        if let Some(name) = self
            .costs
            .iter()
            .filter_map(|cost| cost.section.as_deref())
            .find(|name| names().all(|known| known != *name))
        {
            return Err(crate::words::unknown("section", name, names()).at(settings::COSTS));
        }
        if self.changes(scenario)?.is_empty() {
            refuse!("none of those changes fits this railway; name others with {}", settings::CHANGES);
        }
        Ok(Layout::new(scenario)?.with_supervisor_for(Self::limit(scenario)?, &Purpose::Traffic).scenario)
    }

    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> crate::Result<Ranking> {
        if !(1..=100).contains(&self.steps) {
            refuse!("{} steps cannot be taken; give 1 to 100", self.steps);
        }
        Ok(self.watched(scenario, &())?)
    }

    pub(crate) fn watched(&self, given: &Scenario, watcher: &dyn Watcher) -> Result<Ranking> {
        let (scenario, limit) = (self.settle(given)?, Self::limit(given)?);
        if let Some(search) = &self.retime {
            return self.by_retiming(search, scenario, watcher);
        }
        let (trains, lateness) = (0..scenario.trains().len(), self.lateness);
        let window = Window { warm_up: Time::ZERO, duration: Time::ZERO, trains, lateness };
        let layout = Layout::new(&scenario)?;
        let stages = layout.stages.len() as u64;
        let usual_runs = (1_000_000 / stages).clamp(48, 1000);
        let warnings =
            Cause::unsafe_rules(&scenario).into_iter().chain(Warning::of_plan(&layout, "")).collect();
        let mut contest = Contest {
            study: self,
            yardstick: Yardstick::WeightedDelay,
            limit,
            window,
            days: scenario.days_of_timetable(),
            usual_runs,
            watcher,
            warnings,
        };
        if scenario.timetable.is_none() {
            watcher.began("doing pilot runs", None);
            let pilots = Limits { runs: self.runs.clone(), ..Limits::default() };
            let is_overloaded;
            (contest.window.warm_up, contest.window.duration, is_overloaded) =
                pilots.lengths_for(&scenario.built(limit, &Purpose::Traffic)?)?;
            let is_endless = scenario.has_endless_demand();
            contest.yardstick =
                if is_endless || is_overloaded { Yardstick::Trains } else { Yardstick::Journey };
            if is_overloaded && !is_endless {
                contest.warnings.push(Cause::GainInTrains.of(""));
            }
            contest.usual_runs = (4000 / stages).clamp(16, 100);
        }

        let mut ranking = Ranking {
            yardstick: contest.yardstick,
            steps: Vec::new(),
            improved: scenario,
            retimed: None,
            warnings: Vec::new(),
        };
        for number in 0..self.steps {
            let changes = self.changes(&ranking.improved)?;
            if changes.is_empty() || ranking.steps.last().is_some_and(|step| !step.is_kept) {
                break;
            }
            let step = contest.step(&ranking.improved, changes, number.into())?;
            if step.is_kept {
                ranking.improved = step.gains[0].change.applied_to(&ranking.improved);
            }
            ranking.steps.push(step);
            watcher.so_far(Partial::Improvements(Box::new(ranking.clone())));
        }
        Ok(Ranking { warnings: crate::words::distinct(contest.warnings), ..ranking })
    }
}
