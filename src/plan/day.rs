//! Every timetabled train's moves along its quickest path, in one list.

use std::ops::Range;

use super::tracks::Tracks;
use super::windows::Windows;
use crate::movement::{Occupation, Program};
use crate::rail::{Layout, Move, PerRoute, RouteId, StageId};

#[derive(Clone, Copy)]
pub(super) struct PlannedMove {
    pub route: RouteId,
    /// None as the train leaves the railway.
    pub to: Option<StageId>,
    /// Whether no other path leads past that stage's cell.
    pub is_forced: bool,
    pub earliest: f64,
    pub latest: f64,
    /// The table's time. Between two of those, the time is shared out as the train needs it.
    pub written: f64,
    pub is_listed: bool,
}

pub(super) struct Day<'a> {
    pub layout: &'a Layout,
    pub program: Program,
    pub tracks: Tracks,
    /// The moves are listed train by train.
    pub moves: Vec<PlannedMove>,
    pub moves_of: PerRoute<Range<usize>>,
}

impl<'a> Day<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let moves_of = vec![0..0; layout.routes.len()].into();
        let program = Program::of(layout);
        let windows = Windows::new(&program);
        let mut day = Self { layout, program, tracks: Tracks::new(layout), moves: Vec::new(), moves_of };
        for (route, _) in layout.trains() {
            let first = day.moves.len();
            day.add_moves(route, &windows);
            day.moves_of[route] = first..day.moves.len();
            day.share_out_times(route);
        }
        day.keep_departures();
        day
    }

    fn add_moves(&mut self, route: RouteId, windows: &Windows) {
        let layout = self.layout;
        let mut unseen = layout.routes[route].stages.iter().peekable();
        let (mut furthest, mut from) = (None, None);
        for to in layout.unhindered(route).map(|(stage, ..)| Some(stage)).chain([None]) {
            // Stages are numbered along the way, so a path past a cell shows as a link to a higher number elsewhere.
            let is_beside =
                |stage: StageId| to.is_some_and(|to| layout.stages[stage].cell == layout.stages[to].cell);
            while let Some(earlier) =
                unseen.next_if(|stage| Some(*stage) < to && (!is_beside(*stage) || Some(*stage) <= from))
            {
                furthest = furthest.max(layout.stages[earlier].next.last().copied());
            }
            let window = match to {
                Some(to) => windows.enters[to],
                None => windows.leaves[from.expect("a train has a stage")],
            };
            let call = |stage: Option<StageId>| layout.call_at(stage?).filter(|call| call.is_binding);
            let listed = call(from).map(|call| call.departure).or(call(to).map(|call| call.arrival));
            self.moves.push(PlannedMove {
                route,
                to,
                is_forced: furthest.is_none_or(is_beside),
                earliest: window.earliest,
                latest: window.latest,
                written: listed.unwrap_or_default().as_minutes(),
                is_listed: listed.is_some(),
            });
            from = to;
        }
    }

    fn share_out_times(&mut self, route: RouteId) {
        let listed: Vec<usize> =
            self.moves_of[route].clone().filter(|index| self.moves[*index].is_listed).collect();
        for &[first, last] in listed.array_windows() {
            let needed: f64 = (first..last).map(|index| self.minutes_after(index)).sum();
            let given = self.moves[last].written - self.moves[first].written;
            for index in first + 1..last {
                let share = if needed > 0.0 { self.minutes_after(index - 1) / needed } else { 0.0 };
                self.moves[index].written = self.moves[index - 1].written + share * given;
            }
        }
    }

    /// A departure is a time to keep, even where the train could make it up later.
    fn keep_departures(&mut self) {
        for index in 1..self.moves.len() {
            let (from, step) = (self.moves[index - 1].to, self.moves[index]);
            if step.is_listed && from.and_then(|from| self.layout.call_at(from)).is_some() {
                self.moves[index].latest = step.latest.min(step.written).max(step.earliest);
            }
        }
    }

    pub fn step(&self, index: usize) -> Move {
        Move { from: index.checked_sub(1).and_then(|before| self.moves[before].to), to: self.moves[index].to }
    }

    /// What the train needs until its next move.
    pub fn minutes_after(&self, index: usize) -> f64 {
        self.moves[index].to.map_or(0.0, |stage| self.layout.stages[stage].minutes)
    }

    /// When the track that a move frees at this time is free again.
    #[inline]
    pub fn free_again(&self, left: f64) -> f64 {
        self.program.separation.free_again(left)
    }

    /// The stage that a stay begins in.
    pub fn stage_of(&self, stay: Occupation) -> StageId {
        self.moves[stay.enters].to.expect("a stay begins with a move into a stage")
    }

    pub fn route_of(&self, stay: Occupation) -> RouteId {
        self.moves[stay.enters].route
    }

    /// The occupations, train by train and in running order.
    pub fn stays(&self) -> impl Iterator<Item = Occupation> + '_ {
        (0..self.moves.len()).filter_map(|index| self.stay_from(index))
    }

    /// The stay that a move begins, unless its train has kept that resource.
    pub fn stay_from(&self, enters: usize) -> Option<Occupation> {
        self.layout.occupation_from(enters, |index| self.moves[index].to)
    }

    /// The minutes that are lacking for one train to be clear before the other has to come in.
    pub fn lack(&self, leader: Occupation, follower: Occupation) -> f64 {
        self.free_again(self.moves[leader.leaves].earliest) - self.moves[follower.enters].latest
    }
}
