//! The search against every way to run a small day, and its results against the check and the simulator.

use std::collections::HashMap;

use crate::net::Time;
use crate::plan::problems;
use crate::rail::random_day::{Features, random_day};
use crate::rail::{Closure, Dispatch, Layout, Move, ResourceId, RouteId, Scenario, StageId, Train};
use crate::study::{Punctuality, Schedule};

/// At a whole minute: each train's stage with the minute from which it may go on, and the tracks that are clearing.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    now: u32,
    trains: Vec<(Option<StageId>, u32)>,
    clearing: Vec<(ResourceId, u32, RouteId)>,
}

const GONE: u32 = u32::MAX;

/// Tries every move at every minute. It knows the layout's stages, and nothing of orders or bounds.
struct BruteForce<'a> {
    layout: &'a Layout,
    cheapest: HashMap<State, f64>,
    best: f64,
}

impl BruteForce<'_> {
    /// What the rows from this stage on cost, if the train leaves it then and is held no more.
    fn least_from(&self, stage: StageId, mut leaves: f64) -> f64 {
        let (layout, mut cost) = (self.layout, 0.0);
        let onward = std::iter::successors(Some(stage), |stage| layout.stages[*stage].next.first().copied());
        for (position, stage) in onward.enumerate() {
            let needed = if position > 0 { layout.stages[stage].minutes } else { 0.0 };
            leaves = (leaves + needed)
                .max(layout.call_at(stage).filter(|call| call.stops).map_or(0.0, |call| call.departure.0));
            cost += layout
                .call_at(stage)
                .map_or(0.0, |call| layout.weight_at(stage) * (leaves - call.departure.0).max(0.0));
        }
        cost
    }

    fn after(&self, state: &State, route: RouteId, step: Move) -> Option<State> {
        let (layout, mut next) = (self.layout, state.clone());
        for taken in layout.map.takes(step) {
            let inside = state.trains.iter().filter(|(stage, _)| layout.map.holds(*stage, taken)).count();
            let clearing =
                state.clearing.iter().filter(|(left, _, by)| *left == taken && *by != route).count();
            (inside + clearing < layout.resources[taken].capacity as usize).then_some(())?;
            next.clearing.retain(|(left, _, by)| (*left, *by) != (taken, route));
        }
        let clear = state.now + layout.scenario.separation.0 as u32;
        next.clearing
            .extend(layout.map.frees(step).filter(|_| clear > state.now).map(|freed| (freed, clear, route)));
        next.clearing.sort();
        let ready = |to: StageId| {
            (state.now + layout.stages[to].minutes as u32)
                .max(layout.call_at(to).filter(|call| call.stops).map_or(0.0, |call| call.departure.0) as u32)
        };
        next.trains[route.index()] = (step.to, step.to.map_or(GONE, ready));
        Some(next)
    }

    fn explore(&mut self, mut state: State, cost: f64) {
        let layout = self.layout;
        state.trains.iter_mut().for_each(|(_, ready)| *ready = state.now.max(*ready));
        let running: Vec<_> =
            layout.routes.keys().zip(state.trains.clone()).filter(|(_, (_, ready))| *ready != GONE).collect();
        let least = |&(route, (stage, ready)): &(RouteId, (Option<StageId>, u32))| {
            let first = layout.routes[route].starts.first();
            let waits = if stage.is_none() { layout.stages[first].minutes } else { 0.0 };
            self.least_from(stage.unwrap_or(first), f64::from(ready) + waits)
        };
        if cost + running.iter().map(least).sum::<f64>() >= self.best
            || self.cheapest.get(&state).is_some_and(|known| *known <= cost)
        {
            return;
        } else if running.is_empty() {
            self.best = cost;
            return;
        }
        self.cheapest.insert(state.clone(), cost);
        for &(route, (from, _)) in running.iter().filter(|(_, (_, ready))| *ready == state.now) {
            let steps: Vec<Move> = match from {
                Some(from) => layout.map.moves_from(from).collect(),
                None => layout.routes[route].starts.iter().map(|to| Move { from, to: Some(to) }).collect(),
            };
            let late = |from| {
                Some(
                    layout.weight_at(from)
                        * (f64::from(state.now) - layout.call_at(from)?.departure.0).max(0.0),
                )
            };
            for next in
                steps.into_iter().filter_map(|step| self.after(&state, route, step)).collect::<Vec<_>>()
            {
                self.explore(next, cost + from.and_then(late).unwrap_or(0.0));
            }
        }
        state.now += 1;
        state.clearing.retain(|(_, until, _)| *until > state.now);
        self.explore(state, cost);
    }
}

/// The least total of weighted minutes, if that is under the bound.
fn least_cost(layout: &Layout, bound: f64) -> f64 {
    let trains = layout.trains().map(|(_, train)| (None, train.first().arrival.0 as u32)).collect();
    let mut search = BruteForce { layout, cheapest: HashMap::new(), best: bound };
    search.explore(State { now: 0, trains, clearing: Vec::new() }, 0.0);
    search.best
}

impl Schedule {
    fn retime(&self, layout: &Layout) -> crate::fault::Result<super::Retiming> {
        self.search(layout, &self.rules(layout), &())
    }
}

fn quick() -> Schedule {
    Schedule { effort: 0.01, ..Schedule::default() }
}

#[test]
fn no_way_to_run_a_small_day_costs_less() {
    let (mut proved, mut delayed) = (0, 0);
    for seed in 0..400 {
        let features = Features { whole_minutes: true, stock: false, ..Features::of_seed(seed) };
        let day = Scenario { supplement: 0.0, ..random_day(seed, features, 3 + seed as usize % 2, 25.0) };
        let layout = Layout::new(&day).unwrap();
        let found = Schedule::default().retime(&layout).unwrap();
        let cost =
            found.weighted_delay * day.trains().iter().map(|train| train.calls.len()).sum::<usize>() as f64;
        let least = least_cost(&layout, cost + 0.5);
        assert!(least <= cost + 1e-6, "seed {seed}: no day costs {cost}");
        assert!(
            !found.is_optimal || least > cost - 1e-6,
            "seed {seed}: {cost} is called optimal, and {least} is possible"
        );
        proved += u32::from(found.is_optimal);
        delayed += u32::from(cost > 0.0);
    }
    assert!(proved > 380 && delayed > 250, "{proved}, {delayed}");
}

/// Some stations are left out of the table, and some days have a closure, a limit or windows.
fn varied_day(seed: u64) -> Scenario {
    let mut day = random_day(seed, Features::of_seed(seed), 8, 120.0);
    day.change_trains(|index, train| {
        let is_straight = train.calls.len() > 2 && train.calls[0].station != train.calls[2].station;
        if is_straight && (seed as usize + index).is_multiple_of(3) {
            let passed = train.calls.remove(1);
            train.calls[0].run = Some(Time(train.calls[0].run.unwrap().0 + passed.run.unwrap().0));
        }
        train.window = Time(if seed.is_multiple_of(7) && index % 2 == 0 { 20.0 } else { 0.0 });
    });
    if seed.is_multiple_of(4) {
        day.closures.push(Closure::new(&day.sections[seed as usize / 4 % 5].name, Time(50.0), Time(80.0)));
    }
    Scenario { limit: seed.is_multiple_of(11).then_some(3), dispatch: Dispatch::GiveWay, ..day }
}

fn fault_of(scenario: &Scenario) -> Option<String> {
    let found = problems(&Layout::new(scenario).unwrap());
    let run = Punctuality { as_planned: true, ..Punctuality::default() }.run(scenario).unwrap();
    let delay = run.cases[0].weighted_delay_min.unwrap().mean + run.cases[0].delay_min.unwrap().mean;
    (!found.is_empty() || delay > 1e-4).then(|| format!("{found:?}, {delay} min late"))
}

#[test]
fn new_times_pass_the_check_run_with_no_delay_and_then_stay() {
    let mut faults = Vec::new();
    for seed in 0..300 {
        let (day, round) = (varied_day(seed), Time(if seed % 3 == 0 { 1.0 } else { 1.0 / 60.0 }));
        let study = Schedule { buffer: Time((seed % 5 / 3) as f64), round, ..quick() };
        let super::Retiming { trains, shifts, .. } = study.retime(&Layout::new(&day).unwrap()).unwrap();
        for ((old, new), shift) in day.trains().iter().zip(&trains).zip(shifts) {
            let mut rest = new.calls.iter();
            for call in old.calls.iter() {
                let now = rest.find(|new| new.station == call.station).unwrap().departure.0;
                let is_round = (now / round.0 - (now / round.0).round()).abs() < 1e-6;
                assert!(!call.stops || now > call.departure.0 - 0.01, "seed {seed}");
                assert!(is_round || (now - shift - call.departure.0).abs() < 0.01, "seed {seed}");
            }
        }
        let new = Scenario { supplement: 0.0, ..day.with_trains(trains) };
        faults.extend(fault_of(&new).map(|fault| format!("seed {seed}: {fault}")));
        let again = quick().retime(&Layout::new(&new).unwrap()).unwrap();
        let times = |trains: &[Train]| {
            trains
                .iter()
                .flat_map(|train| &train.calls)
                .map(|call| (call.arrival, call.departure))
                .collect::<Vec<_>>()
        };
        faults.extend(
            (times(&again.trains) != times(new.trains()))
                .then(|| format!("seed {seed}: a legal day is changed")),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The plain way to the best path is to ask for one at each minute of the window.
#[test]
fn an_added_train_takes_the_start_that_loses_least_and_moves_no_other() {
    let (mut fitted, mut waiting, mut faults) = (0, 0, Vec::new());
    for seed in 0..120 {
        let features = Features { whole_minutes: true, stock: false, ..Features::of_seed(seed) };
        let day =
            Scenario { supplement: 0.0, dispatch: Dispatch::GiveWay, ..random_day(seed, features, 7, 90.0) };
        let (wish, others) = day.trains().split_last().unwrap();
        let others = quick().retime(&Layout::new(&day.with_trains(others.to_vec())).unwrap()).unwrap().trains;
        let study = Schedule { add: vec![wish.name.clone()], round: Time(1.0), ..quick() };
        let add = |later: u32, window: f64| {
            let mut extra = Train { window: Time(window), ..wish.clone() };
            extra.shift(f64::from(later));
            study.retime(&Layout::new(&day.with_trains([&others[..], &[extra]].concat())).unwrap()).ok()
        };
        let waits = (0..=40).filter_map(|later| Some(add(later, 0.0)?.paths[0].wait_min));
        let (least, found) = (waits.reduce(f64::min), add(0, 40.0));
        // It can do better by coming to its first station early and waiting there.
        let wait = found.as_ref().map(|found| found.paths[0].wait_min);
        assert!(wait.unwrap_or(f64::MAX) <= least.unwrap_or(f64::MAX), "seed {seed}: {wait:?}, {least:?}");
        let Some(found) = found else { continue };
        assert_eq!(found.trains[..others.len()], others, "seed {seed}");
        faults.extend(fault_of(&day.with_trains(found.trains)).map(|fault| format!("seed {seed}: {fault}")));
        fitted += 1;
        waiting += u32::from(found.paths.iter().any(|path| path.wait_min > 0.0));
    }
    assert!(faults.is_empty() && fitted > 80 && waiting > 10, "{faults:#?}, {fitted}, {waiting}");
}
