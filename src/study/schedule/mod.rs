//! A new timetable that fits its line, and what it does for punctuality.

mod attempt;
mod retimed;
mod wishes;

use attempt::Attempt;
pub use retimed::{Retimed, TrainChange};

use super::watcher::Quiet;
use super::{Lateness, Partial, Punctuality, Runs, Watcher};
use crate::fault::{Result, refuse};
use crate::message::{Message, Spelling, all_spelt, message};
use crate::net::Time;
use crate::plan::{self, Kind, Load};
use crate::rail::{Layout, Scenario, Series, Train};
use crate::settings;

/// The settings for retiming a scenario's timetable, so that no trains conflict and the least weighted delay is added.
///
/// ```
/// use railnet::study::{Check, Schedule};
///
/// let mut valley = railnet::format::read_scenario("scenarios/valley.toml")?;
/// valley.separation = "3 min".parse()?;
/// let retimed = Schedule::default().run(&valley)?;
/// assert!(retimed.optimal && Check::default().run(&retimed.scenario)?.problems.is_empty());
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// Added to the separation while planning, so that small delays do not spread.
    pub buffer: Time,
    /// New times are multiples of this. The default is a second.
    pub round: Time,
    /// Multiplies the steps of the search.
    pub effort: f64,
    /// The names of trains to fit in, while all others stay as they are. With none, any train may move.
    pub add: Vec<String>,
    /// The seed, and the runs that give the share on time before and after.
    pub runs: Runs,
    /// A train is on time if it reaches its last station at most this late. The default is 5 minutes.
    pub lateness: Time,
}

impl Default for Schedule {
    fn default() -> Self {
        let Punctuality { runs, lateness, .. } = Punctuality::default();
        Self {
            buffer: settings::BUFFER.usual(),
            round: settings::ROUND.usual(),
            effort: settings::EFFORT.usual(),
            add: Vec::new(),
            runs,
            lateness,
        }
    }
}

/// How well a railway takes a timetable that may be retimed.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub fits: bool,
    pub weighted_delay: f64,
    /// By which all trains together arrive later than their windows allow.
    pub minutes_per_day: f64,
    /// The shares of their time that its stretches lack, added up.
    pub excess: f64,
}

impl Schedule {
    /// Finds the new times, or the best attempt at them: see [`Retimed::fits`]. Where an added train has no path, the
    /// error is [`Error::Failed`](crate::Error::Failed).
    pub fn run(&self, scenario: &Scenario) -> crate::Result<Retimed> {
        Ok(self.watched(&Layout::new(scenario)?, &())?)
    }

    fn check(&self, layout: &Layout) -> Result<()> {
        layout.scenario.require_timetable()?;
        self.runs.check()?;
        let seconds = 60.0 * self.round.as_minutes();
        if !(1.0..=3600.0).contains(&seconds.round()) || (seconds - seconds.round()).abs() > 1e-3 {
            refuse!(
                "times cannot be rounded to {}; give whole seconds from 1s to 1h, such as 30s or 1min",
                self.round
            );
        }
        if !(0.001..=10_000.0).contains(&self.effort) {
            refuse!("an effort of {} cannot be used; give one from 0.001 to 10,000", self.effort);
        }
        if self.buffer.as_minutes() + layout.scenario.separation.as_minutes() > crate::rail::DAY {
            refuse!("the separation and the buffer come to more than a day; give shorter ones");
        }
        for Series { runs, every, .. } in layout.scenario.series() {
            let train = &runs[0];
            if (60.0 * every.as_minutes()).round() % seconds.round() != 0.0
                && (self.add.is_empty() || self.is_added(&train.name))
            {
                refuse!(
                    "train \"{}\" repeats every {every}, so its times cannot all be multiples of {}; round to a part of that",
                    train.name,
                    self.round
                );
            }
        }
        let names = || layout.scenario.trains().iter().map(|train| train.name.as_str());
        if let Some(name) = self.add.iter().find(|name| !names().any(|known| known == *name)) {
            return Err(crate::words::unknown("train", name, names()));
        } else if names().all(|name| self.is_added(name)) {
            refuse!("every train is to be added, and none to stay; leave the list of added trains empty");
        }
        let is_elsewhere = |problem: &plan::Problem| problem.kind == Kind::Stock && problem.short.is_none();
        if let Some(problem) = plan::problems(layout).into_iter().find(is_elsewhere) {
            let [train, stock] = [Some(problem.train), problem.other]
                .map(|route| route.map_or("", |route| &layout.routes[route].service.name));
            refuse!(
                "train \"{train}\" does not start where its stock \"{stock}\" ends, which no times can mend; correct its formed_from"
            );
        }
        Ok(())
    }

    fn is_added(&self, name: &str) -> bool {
        self.add.iter().any(|added| added == name)
    }

    fn loads(&self, wishes: &Layout) -> Vec<Load> {
        match wishes.scenario.series().is_empty() {
            true => Load::of_day(wishes, self.buffer),
            false => Load::of_repeats(wishes, self.buffer),
        }
    }

    /// The stretches that lack the time for the trains, whatever times those get. It takes no search.
    pub(super) fn overloads(&self, given: &Layout) -> Result<Vec<Load>> {
        Ok(self.loads(&self.wishes(given)?.0).into_iter().filter(|load| load.excess() > 0.0).collect())
    }

    /// The search alone, for a study that compares many railways.
    pub(super) fn verdict_on(&self, given: &Layout, watcher: &dyn Watcher) -> Result<Verdict> {
        self.check(given)?;
        let wishes = self.wishes(given)?.0;
        let Attempt { found, misfit, .. } = self.best_attempt(&wishes, given, watcher)?;
        let mut minutes = 0.0;
        for ((old, new), shift) in wishes.scenario.trains().iter().zip(&found.trains).zip(&found.shifts) {
            minutes += (retimed::change(old, new, *shift).later_end_min - shift).max(0.0);
        }
        Ok(Verdict {
            fits: misfit.is_empty(),
            weighted_delay: found.weighted_delay,
            minutes_per_day: minutes / given.scenario.days_of_timetable(),
            excess: if misfit.is_empty() { 0.0 } else { self.loads(&wishes).iter().map(Load::excess).sum() },
        })
    }

    pub(crate) fn watched(&self, given: &Layout, watcher: &dyn Watcher) -> Result<Retimed> {
        self.check(given)?;
        let (wishes, notes) = self.wishes(given)?;
        let before = given.changed_to(&given.scenario.without_trains(|train| self.is_added(&train.name)))?;
        let Attempt { found, layout: after, checked, misfit, is_inherited } =
            self.best_attempt(&wishes, &before, watcher)?;
        let mut changes = Vec::new();
        for (index, old) in given.scenario.trains().iter().enumerate() {
            let old = if old.is_timed { old } else { &wishes.scenario.trains()[index] };
            changes.push(retimed::change(old, &found.trains[index], found.shifts[index]));
        }
        watcher.so_far(Partial::Schedule(Box::new(after.scenario.clone())));

        let mut warnings = Vec::from_iter(checked.late_under_give_way.as_ref().map(|late| {
            message!(
                "under give-way, which shares out the tracks otherwise than the plan, {} even as planned; use {}, or a buffer",
                late.message(),
                settings::DISPATCH.with("planned-order")
            )
        }));
        if !after.scenario.services.is_empty() {
            warnings.push(
                "the scenario's services have no times, so the new timetable leaves no room for them".into(),
            );
        }
        let mut lateness = None;
        if misfit.is_empty() || is_inherited {
            watcher.began("running the timetables", None);
            match self.before_and_after([&before, &after], watcher) {
                Ok(both) => lateness = Some(both),
                Err(error) => warnings.push(message!("the share on time cannot be given: {}", error)),
            }
            watcher.check()?;
        }
        let is_a_wish = |train: &Train| !train.is_timed || train.window > Time::ZERO;
        let all_warnings: Vec<Message> = misfit.first().into_iter().chain(&warnings).cloned().collect();
        Ok(Retimed {
            scenario: after.scenario.clone(),
            fits: misfit.is_empty(),
            weighted_delay_min: found.weighted_delay,
            optimal: found.is_optimal && misfit.is_empty(),
            changes,
            paths: found.paths,
            lateness,
            warnings: all_spelt(&all_warnings, Spelling::Keywords),
            notes,
            cautions: warnings,
            misfit,
            is_misfit_inherited: is_inherited,
            was_a_timetable: !self.add.is_empty() || !given.scenario.trains().iter().any(is_a_wish),
            wishes: wishes.scenario,
            before,
            after,
            checked,
        })
    }

    fn before_and_after(&self, layouts: [&Layout; 2], watcher: &dyn Watcher) -> Result<Lateness> {
        /// The runs of each timetable make about this many moves, unless their number is given.
        const MOVES: u64 = 1_000_000;
        // Added trains change little else, so fewer pairs of runs tell the difference.
        let moves = if self.add.is_empty() { MOVES } else { MOVES / 5 };
        let usual = (moves / layouts[1].stages.len() as u64).clamp(10, 1000);
        let count = self.runs.count.or(self.runs.precision.is_none().then_some(usual));
        let study = Punctuality {
            runs: Runs { count, ..self.runs.clone() },
            lateness: self.lateness,
            ..Punctuality::default()
        };
        let named = |(layout, name): (&Layout, &str)| {
            layout.changed_to(&Scenario { name: name.to_owned(), ..layout.scenario.clone() })
        };
        let layouts = layouts
            .into_iter()
            .zip(["before", "after"])
            .map(named)
            .collect::<std::result::Result<Vec<_>, _>>()?;
        Ok(study.tally(&study.cases(&layouts)?, &Quiet(watcher))?.result())
    }
}
