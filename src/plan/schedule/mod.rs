//! New times for a timetable, at which no trains conflict and the least weighted delay is added.
//!
//! A `draft` turns the program's moves along each train's path into a `task`: events with least times between them, and
//! resources that hold so many trains. A `graph` keeps every event at its earliest time under the links chosen so far.
//! Where a resource then has a train too many, `clashes` gives the links that would each make one train wait for another.
//! `branch` tries those in turn, and on a small day it ends with a proof. On a larger day `solve` starts from the best of
//! the table's own orders, trains put in one by one (`insert`) and a dispatcher's run, and improves on that, in part by
//! `anneal`. Last, `restore` moves the times back toward the table's as far as the orders allow.

mod anneal;
mod branch;
mod clashes;
mod draft;
mod graph;
mod insert;
mod legs;
mod orders;
mod paths;
mod restore;
mod shifts;
mod solve;
mod task;
#[cfg(test)]
mod tests;

use branch::Search;
use draft::Draft;
use graph::{Graph, Plan};
use insert::Blocked;
use solve::Solver;
use task::{Tick, milliseconds, minutes};

use crate::fault::{Fault, Result};
use crate::message::message;
use crate::net::Time;
use crate::rail::{DAY, Layout, PerRoute, Train};
use crate::words::{distinct, first_few, list};

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// The share of its needed time that each leg keeps in hand, if the table gave it that.
    pub margin: f64,
    /// Added to the separation.
    pub buffer: Time,
    /// Whole seconds.
    pub round: Time,
    pub effort: f64,
    pub seed: u64,
    /// Whether a daily timetable keeps clear of every train of the next day, and not only of those near its end.
    pub minds_all_of_tomorrow: bool,
}

impl Rules {
    /// For trains that do not move.
    const AS_WRITTEN: Self = Self {
        margin: 0.0,
        buffer: Time::ZERO,
        round: Time(1.0 / 60.0),
        effort: 1.0,
        seed: 0,
        minds_all_of_tomorrow: false,
    };
}

/// One way for an extra train, in minutes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrainPath {
    /// The train's name. One that repeats is listed by its first run.
    pub train: String,
    /// From its first station.
    pub departure_min: f64,
    /// At its last station.
    pub arrival_min: f64,
    /// The time that it loses on the way.
    pub wait_min: f64,
}

pub(crate) struct Retiming {
    /// With every station that they pass.
    pub trains: Vec<Train>,
    /// Per train, the minutes of its window that it uses.
    pub shifts: Vec<f64>,
    pub weighted_delay: f64,
    pub is_optimal: bool,
    /// Whether some train now runs on to when one of the next day has started that the search left out.
    pub is_too_short_sighted: bool,
    /// Of the extra trains, each one's own first.
    pub paths: Vec<TrainPath>,
}

/// What a search needs from outside.
pub(crate) trait Assistant {
    /// A dispatcher's run of the day: each train's moves, with their minutes and their numbers in the order of all.
    fn dispatched(&self) -> Option<PerRoute<Vec<(f64, usize)>>>;

    /// Takes the best trains so far and the share of the work that is done. Fails once that is no longer wanted.
    fn so_far(&self, trains: Vec<Train>, done: f64) -> Result<()>;
}

pub(crate) fn repair(layout: &Layout, rules: &Rules, assistant: &dyn Assistant) -> Result<Retiming> {
    /// The shares of the work that are done with a first plan, and with the search.
    const STAGES: [f64; 2] = [0.1, 0.95];
    let mut draft = Draft::new(layout, [rules; 2], |_| true);
    if rules.minds_all_of_tomorrow {
        // A train that waited any longer would only meet the trains of the day after that.
        let longest_window = draft.task.services.iter().map(|service| service.window).max().unwrap_or(0);
        draft.task.horizon = task::duration(layout.scenario.own_span().1 + DAY) + longest_window;
    }
    let task = &draft.task;
    let mut solver =
        Solver::new(task, (&draft.planned_times(), &draft.by_start()), (rules.effort, rules.seed))
            .map_err(|blocked| draft.no_plan(blocked))?;
    if !solver.is_proved {
        assistant.so_far(draft.trains(&solver.best), STAGES[0])?;
        if let Some(times) = assistant.dispatched().and_then(|moves| draft.times_of(&moves)) {
            solver.consider(&times);
        }
        let share_of_all = |done: f64| STAGES[0] + done * (STAGES[1] - STAGES[0]);
        solver.improve(&|plan, done| assistant.so_far(draft.trains(plan), share_of_all(done)))?;
    }
    let has_repeats = draft.has_repeats() || draft.has_next_days();
    let covers_all = shifts::with_windows(task).is_empty()
        && !draft.has_parallel_ways()
        && (!has_repeats || task.is_on_grid());
    let plan = restore::restored(task, &solver.best);
    Ok(draft.retiming(&plan, solver.is_proved && covers_all, Vec::new()))
}

/// The other trains keep their times, even where those conflict.
pub(crate) fn add(layout: &Layout, rules: &Rules, is_extra: impl Fn(&Train) -> bool) -> Result<Retiming> {
    let kept = Layout::new(&layout.scenario.without_trains(&is_extra))?;
    // They pass the stations that they do not list at round times, if that keeps them all to their own.
    let mut of_kept = Rules { round: rules.round, ..Rules::AS_WRITTEN };
    let (mut kept_times, are_all_kept) = times_as_written(&kept, &of_kept);
    if !are_all_kept && of_kept.round != Rules::AS_WRITTEN.round {
        of_kept = Rules::AS_WRITTEN;
        kept_times = times_as_written(&kept, &of_kept).0;
    }
    let draft = Draft::new(layout, [&Rules { minds_all_of_tomorrow: true, ..*rules }, &of_kept], &is_extra);
    let is_extra_service = |service: &usize| layout.train_of(draft.leaders[*service]).is_some_and(&is_extra);
    let extra: Vec<usize> = draft.by_start().into_iter().filter(is_extra_service).collect();
    let mut plan =
        Plan { times: vec![0; draft.task.events.len()], shifts: vec![0; draft.leaders.len()], cost: 0.0 };
    let others = (0..draft.leaders.len()).filter(|service| !is_extra_service(service));
    for (service, times) in others.zip(kept_times) {
        let own = &mut plan.times[draft.task.services[service].events.clone()];
        // On another of two parallel ways it may make more moves or fewer.
        own.fill(times[times.len() - 1]);
        own.iter_mut().zip(times).for_each(|(own, time)| *own = time);
    }
    let is_exact = extra.len() == 1
        && !draft.has_repeats()
        && !draft.has_parallel_ways()
        && !draft.task.resources.iter().any(|resource| resource.has_main_track);
    let found = paths::add_all(&draft.task, &mut plan, extra)
        .map_err(|(service, blocked)| draft.no_path(service, &blocked))?;
    let mut paths = Vec::new();
    for (service, ways) in found {
        let events = draft.task.services[service].events.clone();

        let path = |way: &paths::Way| TrainPath {
            train: layout.routes[draft.leaders[service]].service.name.clone(),
            departure_min: minutes(way.times[1]),
            arrival_min: minutes(way.times[events.len() - 2]),
            wait_min: minutes(way.wait),
        };
        paths.extend(ways.iter().map(path));
    }
    Ok(draft.retiming(&plan, is_exact, paths))
}

/// Per train, the time of each move. Those that the table leaves open are set so that its orders are kept.
/// Also says whether that could be done for all.
fn times_as_written(layout: &Layout, rules: &Rules) -> (Vec<Vec<Tick>>, bool) {
    let draft = Draft::new(layout, [rules; 2], |_| false);
    let (planned, task) = (draft.planned_times(), &draft.task);
    let plan = Search::new(Graph::new(task)).guided_by(&planned).map(|plan| restore::restored(task, &plan));
    let times_of = |service: usize| {
        let events = task.services[service].events.clone();
        if let Some(plan) = plan.as_ref().filter(|plan| restore::is_as_written(task, plan, service)) {
            return plan.times[events].to_vec();
        }
        // It is in a conflict, and passes the other stations as late as keeps its own times.
        let (mut times, mut next) = (Vec::new(), task::NEVER);
        for event in task.events[events].iter().rev() {
            next =
                if event.is_listed() { event.written } else { (next - event.gap) / task.round * task.round };
            times.insert(0, next);
        }
        (1..times.len()).for_each(|index| times[index] = times[index].max(times[index - 1]));
        times
    };
    let services = || 0..task.services.len();
    let are_all_kept =
        plan.as_ref().is_some_and(|plan| services().all(|own| restore::is_as_written(task, plan, own)));
    (services().map(times_of).collect(), are_all_kept)
}

impl Draft<'_> {
    fn trains(&self, plan: &Plan) -> Vec<Train> {
        self.members.iter().map(|member| self.retimed(*member, plan)).collect()
    }

    fn has_parallel_ways(&self) -> bool {
        self.layout.stages.keys().any(|stage| self.layout.branches(stage).count() > 1)
    }

    fn retiming(&self, plan: &Plan, is_proved: bool, paths: Vec<TrainPath>) -> Retiming {
        let cost_of = |event: usize| {
            self.task.events[event].weight
                * milliseconds(plan.times[event] - self.task.due(event, &plan.shifts)).max(0) as f64
        };
        let cost: f64 = (1..self.task.events.len()).map(cost_of).sum();
        let rows: usize = self.layout.scenario.trains().iter().map(|train| train.calls.len()).sum();
        let trains = self.trains(plan);
        let end = trains.iter().map(|train| train.last().departure.as_minutes()).fold(0.0, f64::max);
        let clears_in = self.task.resources.iter().map(|resource| resource.clears_in).max().unwrap_or(0);
        Retiming {
            is_too_short_sighted: end + minutes(clears_in) > self.unminded_from,
            trains,
            shifts: self.members.iter().map(|member| minutes(plan.shifts[member.service])).collect(),
            weighted_delay: cost / 60_000.0 / rows as f64,
            is_optimal: is_proved || cost == 0.0,
            paths,
        }
    }

    /// The trains and closures that a service had to wait for, each with its place.
    fn in_the_way(&self, service: usize, blocked: &Blocked) -> String {
        const MOST_NAMED: usize = 6;
        let mut obstacles: Vec<(String, String)> = Vec::new();
        for clash in &blocked.0 {
            let section =
                self.sections[clash.resource].map(|section| &self.layout.scenario.sections[section]);
            let place = section.map_or("under the admission limit".to_owned(), |section| section.located());
            let others =
                clash.stays.iter().map(|stay| self.task.stays[*stay]).filter(|stay| stay.service != service);
            let mut names = distinct(
                others.map(|stay| format!("train \"{}\"", self.train(self.member(stay.train)).name)),
            );
            if names.is_empty() {
                names.push(if clash.stays.len() == 1 { "a closure" } else { "its own repeats" }.to_owned());
            }
            names.retain(|name| obstacles.iter().all(|(known, _)| known != name));
            obstacles.extend(names.into_iter().map(|name| (name, place.clone())));
        }
        match &obstacles[..] {
            [] => "the time to turn its stock".to_owned(),
            _ => first_few(obstacles.iter().map(|(name, place)| format!("{name} {place}")), MOST_NAMED),
        }
    }

    fn name_of(&self, service: usize) -> &str {
        let train = self.layout.train_of(self.leaders[service]).expect("a leader is a train");
        train.series.as_ref().unwrap_or(&train.name)
    }

    fn no_plan(&self, blocked: Option<(usize, Blocked)>) -> Fault {
        let closure = (!self.layout.scenario.closures.is_empty()).then_some("a shorter closure");
        let interval = self.has_repeats().then_some("a longer interval");
        let remedies = list([interval, closure, Some("fewer trains")].into_iter().flatten(), "or");
        Fault::Failed(match blocked {
            Some((service, blocked)) => message!(
                "no times were found for train \"{}\", which is kept back by {}; try {remedies}",
                self.name_of(service),
                self.in_the_way(service, &blocked)
            ),
            None if self.has_repeats() => "no times were found at which the repeats stay alike and have their stock; give a longer interval, or a shorter turnaround".into(),
            None => "no times were found within the steps allowed; give a greater effort".into(),
        })
    }

    fn no_path(&self, service: usize, blocked: &Blocked) -> Fault {
        Fault::Failed(message!(
            "train \"{}\" has no path that starts within its window of {}: it is kept back by {}; give it a longer window, or put it in the timetable so that the others may move",
            self.name_of(service),
            Time(minutes(self.task.services[service].window)),
            self.in_the_way(service, blocked)
        ))
    }
}
