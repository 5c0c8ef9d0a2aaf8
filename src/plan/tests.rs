//! The check against a search over every way to run a small day.

use std::collections::HashSet;

use super::{Kind, Windows, problems};
use crate::rail::random_day::{Features, random_day};
use crate::rail::{Layout, Move, ResourceId, RouteId, StageId};

/// At a whole minute. Each train's stage, with the minute from which it may go on, and the tracks that are clearing.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    now: u32,
    trains: Vec<(Option<StageId>, u32)>,
    /// When each reached its last station.
    arrived: Vec<Option<u32>>,
    clearing: Vec<(ResourceId, u32, RouteId)>,
}

const GONE: u32 = u32::MAX;

/// It knows the table's rows and the layout's stages, and nothing of windows.
struct Trial<'a> {
    layout: &'a Layout,
    seen: HashSet<State>,
}

impl Trial<'_> {
    fn deadline(&self, route: RouteId, stage: Option<StageId>) -> f64 {
        let layout = self.layout;
        let Some(stage) = stage else {
            let first = layout.train_of(route).unwrap().first();
            return if layout.routes[route].formed_from.is_some() {
                first.departure.0
            } else {
                first.arrival.0
            };
        };
        match (layout.call_at(stage), layout.stages[stage].next.first()) {
            (Some(call), _) => call.departure.0,
            (None, next) => layout.call_at(*next.unwrap()).unwrap().arrival.0,
        }
    }

    fn after(&self, state: &State, route: RouteId, step: Move) -> Option<State> {
        let (layout, mut next) = (self.layout, state.clone());
        let turnaround = layout.scenario.turnaround.0 as u32;
        let mut ready = step.to.map_or(GONE, |to| {
            (state.now + layout.stages[to].minutes as u32)
                .max(layout.call_at(to).filter(|call| call.stops).map_or(0, |call| call.departure.0 as u32))
        });
        if let Some(predecessor) = layout.routes[route].formed_from.filter(|_| step.from.is_none()) {
            ready = ready.max(state.arrived[predecessor.index()]? + turnaround);
        }
        for taken in layout.map.takes(step) {
            let inside = state.trains.iter().filter(|(stage, _)| layout.map.holds(*stage, taken)).count();
            let clearing =
                state.clearing.iter().filter(|(left, _, by)| *left == taken && *by != route).count();
            if inside + clearing >= layout.resources[taken].capacity as usize {
                return None;
            }
            next.clearing.retain(|(left, _, by)| (*left, *by) != (taken, route));
        }
        let clear = state.now + layout.scenario.separation.0 as u32;
        next.clearing
            .extend(layout.map.frees(step).filter(|_| clear > state.now).map(|freed| (freed, clear, route)));
        next.clearing.sort();
        next.trains[route.index()] = (step.to, ready);
        let hands_on = layout.routes.iter().any(|other| other.formed_from == Some(route));
        if hands_on && step.to.is_some_and(|to| layout.stages[to].next.is_empty()) {
            next.arrived[route.index()] = Some(state.now);
        }
        Some(next)
    }

    fn can_finish(&mut self, mut state: State) -> bool {
        for (_, ready) in &mut state.trains {
            *ready = state.now.max(*ready);
        }
        let running =
            || self.layout.routes.keys().zip(state.trains.clone()).filter(|(_, (_, ready))| *ready != GONE);
        let running: Vec<_> = running().collect();
        if running.iter().any(|(route, (stage, ready))| f64::from(*ready) > self.deadline(*route, *stage))
            || !self.seen.insert(state.clone())
        {
            return false;
        }
        for &(route, (from, _)) in running.iter().filter(|(_, (_, ready))| *ready == state.now) {
            let steps: Vec<Move> = match from {
                Some(from) => self.layout.map.moves_from(from).collect(),
                None => {
                    self.layout.routes[route].starts.iter().map(|to| Move { from, to: Some(to) }).collect()
                }
            };
            if steps
                .into_iter()
                .any(|step| self.after(&state, route, step).is_some_and(|next| self.can_finish(next)))
            {
                return true;
            }
        }
        state.now += 1;
        state.clearing.retain(|(_, until, _)| *until > state.now);
        running.is_empty() || self.can_finish(state)
    }
}

fn can_be_run(layout: &Layout) -> bool {
    let trains: Vec<_> = layout.trains().map(|(_, train)| (None, train.first().arrival.0 as u32)).collect();
    let start = State { now: 0, arrived: vec![None; trains.len()], trains, clearing: Vec::new() };
    Trial { layout, seen: HashSet::new() }.can_finish(start)
}

#[test]
fn it_lists_no_problem_in_a_day_that_can_be_run_and_misses_few_in_others() {
    let (mut possible, mut impossible, mut missed, mut kinds) = (0, 0, 0, Vec::new());
    for seed in 0..1500 {
        let features = Features { whole_minutes: true, ..Features::of_seed(seed) };
        let layout = Layout::new(&random_day(seed, features, 3 + seed as usize % 2, 70.0)).unwrap();
        let found = problems(&layout);
        kinds.extend(found.iter().map(|problem| problem.kind));
        if can_be_run(&layout) {
            assert!(found.is_empty(), "seed {seed}: {found:?}");
            possible += 1;
        } else {
            impossible += 1;
            missed += u32::from(found.is_empty());
        }
    }
    println!("{possible} days can be run and {impossible} cannot, of which {missed} have no problem listed");
    assert!(
        possible > 300 && impossible > 300 && missed * 8 < impossible,
        "{possible}, {impossible}, {missed}"
    );
    assert!([Kind::Meet, Kind::Follow, Kind::Station, Kind::Stock].iter().all(|kind| kinds.contains(kind)));
}

#[test]
fn a_move_at_its_latest_time_still_keeps_the_table() {
    for seed in 0..50 {
        let layout = Layout::new(&random_day(seed, Features::of_seed(seed), 4, 60.0)).unwrap();
        let windows = Windows::new(&crate::movement::Program::of(&layout));
        for (id, stage) in layout.stages.iter_enumerated() {
            let (enters, leaves) = (windows.enters[id], windows.leaves[id]);
            assert!(
                enters.earliest <= enters.latest && enters.latest + stage.minutes <= leaves.latest + 1e-9
            );
            assert!(layout.call_at(id).is_none_or(|call| leaves.latest <= call.departure.0 + 1e-9));
        }
    }
}
