//! Searches for times, and holds them to the check and the simulator, which share no code with the search.

use super::Schedule;
use super::retimed::change;
use crate::fault::{Fault, Result};
use crate::message::{Message, message};
use crate::movement::Made;
use crate::net::Time;
use crate::plan::Load;
use crate::plan::schedule::{self, Assistant, Retiming, Rules};
use crate::rail::{Dispatch, Layout, PerRoute, Scenario, Series, TimetablePeriod, Train};
use crate::study::as_planned::{calm, play};
use crate::study::{Checked, Partial, Watcher};
use crate::words::{count, list};

const WORK: &str = "searching for times";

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

    fn so_far(&self, trains: Vec<Train>, done: f64) -> Result<()> {
        self.watcher.reached(WORK, done);
        self.watcher.so_far(Partial::Schedule(Box::new(self.layout.scenario.with_trains(trains))));
        self.watcher.check()
    }
}

/// New times, and what the check says of them.
pub(crate) struct Attempt {
    pub found: Retiming,
    pub layout: Layout,
    pub checked: Checked,
    /// Sentences on why it does not fit. There are none if it does.
    pub misfit: Vec<Message>,
    /// Whether the trains that have to keep their times are to blame for that.
    pub is_inherited: bool,
}

impl Attempt {
    fn new(found: Retiming, scenario: &Scenario) -> Result<Self> {
        let layout = Layout::new(&scenario.with_trains(found.trains.clone()))?;
        let checked = Checked::of(&layout)?;
        Ok(Self { found, layout, checked, misfit: Vec::new(), is_inherited: false })
    }

    /// What does not fit cannot be run every day.
    fn given_up(self, misfit: Vec<Message>) -> Result<Self> {
        let once = Scenario { timetable_period: Some(TimetablePeriod::Once), ..self.layout.scenario };
        Ok(Self { misfit, ..Self::new(self.found, &once)? })
    }

    fn meets_another_day(&self) -> bool {
        self.checked.layout.routes.len() > self.layout.routes.len()
    }

    /// As in "`railnet check` finds 2 problems".
    fn fault(&self) -> Message {
        match &self.checked.late_as_planned {
            Some(late) => message!("as planned {}", late.message()),
            None => message!("`railnet check` finds {}", count(self.checked.problems.len(), "problem")),
        }
    }
}

impl Schedule {
    /// The verdict, with the stretch that rules. `whose` trains are counted, and `otherwise` is the reason if it has room.
    fn does_not_fit(&self, loads: Vec<Load>, whose: &str, otherwise: Message) -> Vec<Message> {
        let need = |load: &Load| {
            let [needs, has] = [load.needs, load.has].map(|minutes| (10.0 * minutes).round() / 10.0);
            format!("{whose} need at least {needs} min of every {has}")
        };
        let buffer = (self.buffer > Time::ZERO).then(|| format!("a buffer of {}", self.buffer));
        let round = (self.round > Self::default().round).then(|| format!("times rounded to {}", self.round));
        let rules = buffer.into_iter().chain(round);
        let verdict = match list(rules, "and") {
            rules if rules.is_empty() => "The timetable does not fit".to_owned(),
            rules => format!("The timetable does not fit with {rules}"),
        };
        match Load::fullest(loads) {
            Some(load) if load.excess() > 0.0 => vec![
                message!("{verdict}: {} on the stretch {}.", need(&load), Message::section(&load.place)),
                message!("So {}.", otherwise),
            ],
            Some(load) => vec![message!(
                "{verdict}, as far as the search can tell: {}, and on the fullest stretch, {}, {}.",
                otherwise,
                Message::section(&load.place),
                need(&load)
            )],
            None => vec![message!("{verdict}, as far as the search can tell: {}.", otherwise)],
        }
    }

    /// A repeating train that starts a whole interval past its window has only found room before or after the others.
    /// So has one that loses as much on its way, where a stretch lacks the time for them all.
    fn crowded_out(&self, wishes: &Layout, trains: &[Train]) -> Option<Message> {
        let is_overloaded = || Load::of_repeats(wishes, self.buffer).iter().any(|load| load.excess() > 0.0);
        for Series { name, first, runs, every } in
            wishes.scenario.series().into_iter().filter(|_| self.add.is_empty())
        {
            let moved = change(&runs[0], &trains[first], 0.0);
            let [starts, ends] = [moved.later_start_min, moved.later_end_min]
                .map(|later| Time(later - runs[0].window.as_minutes()));
            let is_a_whole_interval = |late: Time| late.as_minutes() > every.as_minutes() - 1e-6;
            let attempt = if is_a_whole_interval(starts) {
                format!("starts {starts} past its window")
            } else if is_a_whole_interval(ends) && is_overloaded() {
                format!("arrives {ends} later than its window allows")
            } else {
                continue;
            };
            return Some(message!(
                "train \"{name}\" cannot run every {every} beside the others, and in the best attempt it {attempt}"
            ));
        }
        None
    }

    pub(crate) fn rules(&self, layout: &Layout) -> Rules {
        let Self { buffer, round, effort, .. } = *self;
        Rules {
            margin: layout.scenario.supplement,
            buffer,
            round,
            effort,
            seed: self.runs.seed,
            minds_all_of_tomorrow: false,
        }
    }

    pub(crate) fn search(&self, layout: &Layout, rules: &Rules, watcher: &dyn Watcher) -> Result<Retiming> {
        watcher.reached(WORK, 0.0);
        match self.add.is_empty() {
            true => schedule::repair(layout, rules, &Helper { layout, buffer: rules.buffer, watcher }),
            false => schedule::add(layout, rules, |train| self.is_added(&train.name)),
        }
    }

    fn attempt(&self, wishes: &Layout, rules: &Rules, watcher: &dyn Watcher) -> Result<Attempt> {
        let tolerance = if self.add.is_empty() { Time::ZERO } else { wishes.scenario.tolerance };
        Attempt::new(self.search(wishes, rules, watcher)?, &Scenario { tolerance, ..wishes.scenario.clone() })
    }

    /// The same, unless the search finds no times or crowds a service out.
    fn another_attempt(
        &self,
        wishes: &Layout,
        rules: &Rules,
        watcher: &dyn Watcher,
    ) -> Result<Option<Attempt>> {
        let attempt = self.attempt(wishes, rules, watcher).ok();
        watcher.check()?;
        let is_crowded = |attempt: &Attempt| self.crowded_out(wishes, &attempt.found.trains).is_some();
        Ok(attempt.filter(|attempt| attempt.checked.passes() && !is_crowded(attempt)))
    }

    /// Where no times keep the repeats alike, the best attempt lets each run go its own way, on one day alone.
    fn run_by_run(&self, wishes: &Layout, fault: Fault, watcher: &dyn Watcher) -> Result<Attempt> {
        watcher.check()?;
        let mut apart = Scenario { timetable_period: Some(TimetablePeriod::Once), ..wishes.scenario.clone() };
        apart.change_trains(|_, train| (train.series, train.window) = (None, Time::ZERO));
        let apart = Layout::new(&apart)?;
        let attempt = self.attempt(&apart, &self.rules(&apart), watcher).map_err(|_| fault.clone())?;
        let whose = if wishes.scenario.series().is_empty() { "its trains" } else { "its repeating trains" };
        attempt.given_up(self.does_not_fit(self.loads(wishes), whose, fault.message().clone()))
    }

    /// The search does not try every way to share out the tracks, and may miss the one by which a table already fits.
    fn as_it_stands(&self, wishes: &Layout, best: &Attempt) -> Result<Option<Attempt>> {
        let moves_a_train = |attempt: &Attempt| {
            wishes
                .scenario
                .trains()
                .iter()
                .zip(&attempt.found.trains)
                .any(|(old, new)| !new.keeps_the_times_of(old))
        };
        if !self.add.is_empty() || !moves_a_train(best) {
            return Ok(None);
        }
        let separation = Time(wishes.scenario.separation.as_minutes() + self.buffer.as_minutes());
        let exact = Scenario { tolerance: Time::ZERO, ..wishes.scenario.clone() };
        let with_buffer = wishes.changed_to(&Scenario { separation, ..exact.clone() })?;
        if !Checked::of(&with_buffer)?.passes() {
            return Ok(None);
        }
        let unchanged = Attempt::new(schedule::add(wishes, &self.rules(wishes), |_| false)?, &exact)?;
        Ok(Some(unchanged).filter(|unchanged| unchanged.checked.passes() && !moves_a_train(unchanged)))
    }

    /// `kept` has the trains that are not added.
    pub(super) fn best_attempt(
        &self,
        wishes: &Layout,
        kept: &Layout,
        watcher: &dyn Watcher,
    ) -> Result<Attempt> {
        let mut rules = self.rules(wishes);
        let mut best = match self.attempt(wishes, &rules, watcher) {
            Err(fault @ Fault::Failed(_)) if self.add.is_empty() => {
                return self.run_by_run(wishes, fault, watcher);
            }
            attempt => attempt?,
        };
        if let Some(unchanged) = self.as_it_stands(wishes, &best)? {
            return Ok(unchanged);
        }
        if let Some(reason) = self.crowded_out(wishes, &best.found.trains) {
            return best.given_up(self.does_not_fit(
                Load::of_repeats(wishes, self.buffer),
                "its repeating trains",
                reason,
            ));
        }
        if !best.checked.passes() && !self.add.is_empty() && !Checked::of(kept)?.passes() {
            let misfit = message!(
                "The timetable does not fit, with the added trains or without: {}, since the old trains keep their times; schedule those first.",
                best.fault()
            );
            return Ok(Attempt { misfit: vec![misfit], is_inherited: true, ..best });
        }
        if best.found.is_too_short_sighted && self.add.is_empty() && best.meets_another_day() {
            rules.minds_all_of_tomorrow = true;
            best = self.another_attempt(wishes, &rules, watcher)?.unwrap_or(best);
        }
        if !best.checked.passes() || best.checked.late_under_give_way.is_some() {
            // A table does not say which of two moves at one instant comes first, and a second between them does.
            rules.buffer = Time(rules.buffer.as_minutes() + 1.0 / 60.0);
            let is_better =
                |other: &Attempt| !best.checked.passes() || other.checked.late_under_give_way.is_none();
            if let Some(other) = self.another_attempt(wishes, &rules, watcher)?.filter(is_better) {
                best = other;
                best.found.is_optimal &= best.found.weighted_delay == 0.0;
            }
        }
        if best.checked.passes() {
            return Ok(best);
        }
        let (fault, meets_another_day) = (best.fault(), best.meets_another_day());
        let mut once = best.given_up(Vec::new())?;
        once.misfit = match meets_another_day && once.checked.passes() {
            true => {
                let reason = "no times were found that end before the next day's trains need the line";
                self.does_not_fit(Load::of_day(wishes, self.buffer), "its trains", reason.into())
            }
            false => vec![message!("No timetable that fits was found: in the best attempt {}.", fault)],
        };
        Ok(once)
    }
}
