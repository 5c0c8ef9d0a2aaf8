//! A new timetable that fits its line, and what it does for punctuality.

use super::as_planned::{calm, play};
use super::watcher::Quiet;
use super::{Lateness, Partial, Punctuality, Runs, Watcher};
use crate::fault::{Result, refuse};
use crate::message::{Message, Spelling, all_spelt, message};
use crate::movement::{MILLISECOND, Made};
use crate::net::Time;
use crate::plan::schedule::{self, Assistant, Retiming, Rules, TrainPath};
use crate::plan::{self, Kind};
use crate::rail::{Dispatch, Layout, PerRoute, Scenario, Train};
use crate::settings;
use crate::words::count;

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

/// How one train's times have changed, in minutes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrainChange {
    /// Its name.
    pub train: String,
    /// At its first departure.
    pub later_start_min: f64,
    /// At its last arrival.
    pub later_end_min: f64,
    /// The part of both that is within its window, and costs nothing.
    pub window_min: f64,
    /// Whether any of its times differs.
    pub is_changed: bool,
}

/// A timetable with new times.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Retimed {
    /// The scenario with the new timetable, which lists every station passed.
    pub scenario: Scenario,
    /// The mean over the old table's rows of weight times the minutes by which the departure is later.
    pub weighted_delay_min: f64,
    /// Whether it is proved that no other times do better.
    pub optimal: bool,
    /// One for each train.
    pub changes: Vec<TrainChange>,
    /// For each added train the path that it takes, and then the best through each other gap.
    pub paths: Vec<TrainPath>,
    /// The old timetable and the new one, on the same random numbers. The old one has no added trains.
    pub lateness: Option<Lateness>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
    /// The same, for a front end to spell.
    pub(crate) cautions: Vec<Message>,
    pub(crate) wishes: Scenario,
    pub(crate) before: Layout,
    pub(crate) after: Layout,
}

impl Retimed {
    /// The share on time of the old timetable's trains, before and after.
    pub fn on_time(&self) -> Option<[f64; 2]> {
        let cases = &self.lateness.as_ref()?.cases;
        let is_old = |train: &&super::TrainLateness| {
            self.paths.is_empty() || cases[0].trains.iter().any(|old| old.name == train.name)
        };
        let sum =
            |case: usize| cases[case].trains.iter().filter(is_old).map(|train| train.on_time).sum::<f64>();
        Some([0, 1].map(|case| sum(case) / cases[0].trains.len() as f64))
    }
}

struct Helper<'a> {
    layout: &'a Layout,
    buffer: Time,
    watcher: &'a dyn Watcher,
}

impl Assistant for Helper<'_> {
    fn dispatched(&self) -> Option<PerRoute<Vec<(f64, usize)>>> {
        /// On a larger day, looking ahead would take longer than the search.
        const MOST_STAGES_TO_LOOK_AHEAD: usize = 40_000;
        let is_small = self.layout.stages.len() <= MOST_STAGES_TO_LOOK_AHEAD;
        let dispatch = if is_small { Dispatch::LookAhead } else { Dispatch::GiveWay };
        let mut scenario = calm(&self.layout.scenario, dispatch);
        scenario.separation = Time(scenario.separation.as_minutes() + self.buffer.as_minutes());
        let (mut moves, mut number) = (PerRoute::from(vec![Vec::new(); self.layout.routes.len()]), 0);
        let note = |made: Made| {
            moves.raw[self.layout.scenario.services.len() + made.rule.route.index()].push((made.now, number));
            number += 1;
        };
        play(Layout::new(&scenario).ok()?, note).ok()?.then_some(moves)
    }

    fn so_far(&self, trains: Vec<Train>) -> Result<()> {
        self.watcher.so_far(Partial::Schedule(Box::new(self.layout.scenario.with_trains(trains))));
        self.watcher.check()
    }
}

impl Schedule {
    /// Finds the new times. Where an added train has no path, the error is [`Error::Failed`](crate::Error::Failed).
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
        for [train, next] in layout
            .scenario
            .trains()
            .array_windows()
            .filter(|[train, next]| train.series.is_some() && train.series == next.series)
        {
            let every = Time(next.first().departure.as_minutes() - train.first().departure.as_minutes());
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

    pub(crate) fn retime(&self, layout: &Layout, watcher: &dyn Watcher) -> Result<Retiming> {
        let Self { buffer, round, effort, .. } = *self;
        let rules = Rules { margin: layout.scenario.supplement, buffer, round, effort, seed: self.runs.seed };
        match self.add.is_empty() {
            true => schedule::repair(layout, &rules, &Helper { layout, buffer, watcher }),
            false => schedule::add(layout, &rules, |train| self.is_added(&train.name)),
        }
    }

    pub(crate) fn watched(&self, layout: &Layout, watcher: &dyn Watcher) -> Result<Retimed> {
        self.check(layout)?;
        watcher.began("searching for times", None);
        let Retiming { trains, shifts, weighted_delay, is_optimal, paths } = self.retime(layout, watcher)?;
        let old = layout.scenario.trains();
        let changes: Vec<TrainChange> =
            old.iter().zip(&trains).zip(shifts).map(|((old, new), shift)| change(old, new, shift)).collect();
        let scenario = Scenario {
            tolerance: if self.add.is_empty() { Time::ZERO } else { layout.scenario.tolerance },
            ..layout.scenario.with_trains(trains)
        };
        watcher.so_far(Partial::Schedule(Box::new(scenario.clone())));
        let after = Layout::new(&scenario)?;
        let before =
            layout.changed_to(&layout.scenario.without_trains(|train| self.is_added(&train.name)))?;

        watcher.began("running the timetables", None);
        let mut warnings = Vec::from_iter(crowded_out(old, &changes).map(Message::from));
        warnings.extend(self.doubt(&before, &after)?.map(Message::from));
        if !scenario.services.is_empty() {
            warnings.push(
                "the scenario's services have no times, so the new timetable leaves no room for them".into(),
            );
        }
        let lateness = match self.before_and_after([&before, &after], watcher) {
            Ok(lateness) => Some(lateness),
            Err(error) => {
                watcher.check()?;
                warnings.push(message!("the share on time cannot be given: {}", error));
                None
            }
        };
        Ok(Retimed {
            scenario,
            weighted_delay_min: weighted_delay,
            optimal: is_optimal,
            changes,
            paths,
            lateness,
            warnings: all_spelt(&warnings, Spelling::Keywords),
            cautions: warnings,
            wishes: layout.scenario.clone(),
            before,
            after,
        })
    }

    /// The new times are tested by the check and by the simulator, which share no code with the search.
    fn doubt(&self, before: &Layout, after: &Layout) -> Result<Option<String>> {
        let problems = plan::problems(after).len();
        if problems > 0 {
            let is_inherited = !self.add.is_empty() && !plan::problems(before).is_empty();
            let cause = if is_inherited {
                ", since the old trains keep their times; schedule those first"
            } else {
                ""
            };
            return Ok(Some(format!(
                "`railnet check` finds {} in the new timetable{cause}",
                count(problems, "problem")
            )));
        }
        let as_planned = Punctuality { as_planned: true, ..Punctuality::default() };
        let run = as_planned.run(&calm(&after.scenario, Dispatch::GiveWay))?;
        let delays =
            run.cases[0].trains.iter().filter_map(|train| Some((&train.name, train.delay_min?.mean)));
        let worst = delays
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|(_, delay)| *delay > after.scenario.tolerance.as_minutes() + 0.01);
        Ok(worst.map(|(name, delay)| format!("run as planned, train \"{name}\" is {delay:.2} min late, since the dispatcher uses the tracks otherwise than the plan; a buffer may help")))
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

fn change(old: &Train, new: &Train, window_min: f64) -> TrainChange {
    let later = |new: Time, old: Time| ((new.as_minutes() - old.as_minutes()) * 60.0).round() / 60.0 + 0.0;
    let mut rest = new.calls.iter();
    let is_kept = |old: &crate::rail::Call| {
        let same = |new: Time, old: Time| later(new, old).abs() < MILLISECOND;
        rest.any(|new| {
            new.station == old.station && same(new.arrival, old.arrival) && same(new.departure, old.departure)
        })
    };
    TrainChange {
        train: old.name.clone(),
        later_start_min: later(new.first().departure, old.first().departure),
        later_end_min: later(new.last().arrival, old.last().arrival),
        window_min,
        is_changed: !old.calls.iter().all(is_kept),
    }
}

/// A repeating train that has to wait for longer than its interval has only found room before or after the others.
fn crowded_out(trains: &[Train], changes: &[TrainChange]) -> Option<String> {
    trains.array_windows().zip(changes).find_map(|([train, next], change)| {
        let series = train.series.as_ref().filter(|_| next.series == train.series)?;
        let (every, late) = (next.first().departure.as_minutes() - train.first().departure.as_minutes(), change.later_start_min - change.window_min);
        (late >= every).then(|| format!(
            "train \"{series}\" does not fit beside the others every {}, and starts {} past its wish; give longer intervals, or try another loop",
            Time(every), Time(late)
        ))
    })
}
