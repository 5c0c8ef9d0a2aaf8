//! A dispatcher's working timetable: the one-train tracks, and each train's mean times over them.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::approaches::{Approaches, Gate, NO_GATE, gate};
use super::costs::{Costs, RowId};
use crate::movement::{
    Earliest, Made, MoveId, MoveRule, Program, Separation, later, prefetch_move, prefetch_stage,
};
use crate::plan::{Order, TrackId, Tracks};
use crate::rail::{Dispatch, Heading, Layout, Move, PerRoute, PerStage, ResourceId, RouteId, StageId};

/// When a move is planned, and whether the plan works from there on.
#[derive(Clone, Copy)]
pub(super) struct PlannedTurn {
    pub time: f64,
    pub is_firm: bool,
}

impl PlannedTurn {
    pub const NONE: Self = Self { time: f64::MIN, is_firm: false };
}

/// One stage. Times are mean minutes.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct StageTimes {
    /// From coming in, and from leaving, to the end of the journey with no stop for the timetable.
    pub from_start: f64,
    pub from_end: f64,
    pub earliest: Earliest,
    is_row: bool,
    /// The one-train tracks that its resource and its tail are part of.
    pub track: Option<TrackId>,
    pub tail_track: Option<TrackId>,
    pub cell: u32,
    pub heading: Heading,
    pub has_tail: bool,
    /// The first stage of the next passage after this stage.
    next_passage: Option<StageId>,
    /// A stage from which trains come into it, and the one that they prefer to go on to.
    pub before: Option<StageId>,
    pub next: Option<StageId>,
    /// The first of its train's rows from here on.
    row: RowId,
}

/// What a dispatcher looks at on every move, in one place.
#[repr(align(64))]
pub(super) struct MoveTimes {
    /// The least that is expected to be left of the time in the new stage, however long that has taken so far.
    pub margin: f64,
    /// When the move after this one is planned, and whether the plan works from there on.
    planned: f64,
    is_firm: bool,
    pub begins: Option<Passage>,
    /// The one-train track that the train was on, and the resource.
    pub left_track: Option<TrackId>,
    pub left_resource: Option<ResourceId>,
    /// Whether the train had no tail, and leaves any one-train track for good.
    pub is_clean: bool,
    /// For a move into a passing place, the track that begins right behind that.
    pub track_beyond: Option<TrackId>,
    /// The gate by which the train comes onto its next track.
    pub gate: Gate,
}

impl MoveTimes {
    #[inline(always)]
    pub fn next_turn(&self) -> PlannedTurn {
        PlannedTurn { time: self.planned, is_firm: self.is_firm }
    }
}

/// One route's way over one track.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// The leftmost and the rightmost cell. A train that starts or ends at a halt needs only a part of the track.
    pub cells: [u32; 2],
    pub track: TrackId,
    pub first: StageId,
    /// The last stage that takes up any of the track.
    pub last: StageId,
    /// None if it reverses on the track, so that no train can follow it.
    pub heading: Option<Heading>,
}

pub(crate) struct WorkingTimetable {
    pub(super) program: Arc<Program>,
    pub(super) order: Option<Arc<Order>>,
    pub(super) dispatch: Dispatch,
    pub(super) limit: u32,
    times: PerStage<StageTimes>,
    pub(super) moves: TiVec<MoveId, MoveTimes>,
    separation: Separation,
    /// The passage of a train that comes onto a track in each stage.
    passages: PerStage<Option<Passage>>,
    pub(super) tracks: usize,
    pub(super) approaches: Approaches,
    costs: Costs,
    /// The stage that each prefers to start in.
    starts: PerRoute<Option<StageId>>,
    /// The timetabled routes, by when they are due.
    pub(super) due: Vec<(f64, RouteId)>,
}

impl WorkingTimetable {
    pub fn new(program: Arc<Program>, order: Option<Arc<Order>>, limit: u32) -> Self {
        let layout = &*program.layout;
        let (tracks, earliest) = (Tracks::new(layout), program.earliest_times());
        let mut working = Self {
            program: program.clone(),
            order,
            dispatch: layout.scenario.dispatch,
            limit,
            times: PerStage::with_capacity(layout.stages.len()),
            moves: TiVec::new(),
            separation: program.separation,
            passages: vec![None; layout.stages.len()].into(),
            tracks: tracks.count,
            approaches: Approaches::default(),
            costs: Costs::default(),
            starts: PerRoute::new(),
            due: Vec::new(),
        };
        for route in layout.routes.keys() {
            working.starts.push(program.preferred(route, None).step.to);
            working.add_times(layout, route, &tracks, &earliest);
            working.add_passages(layout, route);
        }
        working.moves = program.moves.iter().map(|rule| working.times_of(rule)).collect();
        for (route, train) in layout.trains() {
            working.due.push((train.first().arrival.as_minutes(), route));
        }
        working.due.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut runs = Vec::new();
        for passage in working.passages.iter().flatten() {
            if let Some(next) = working.passage_after(passage.first) {
                let minutes = working.times(passage.first).from_start - working.times(next.first).from_start;
                runs.push((working.gate_of(passage), working.gate_of(next), minutes));
            }
        }
        working.approaches = Approaches::new(tracks.count, runs.into_iter());
        working
    }

    #[inline(always)]
    pub(super) fn layout(&self) -> &Layout {
        &self.program.layout
    }

    fn gate_of(&self, passage: &Passage) -> Gate {
        gate(passage.track, self.times(passage.first).heading)
    }

    pub(super) fn gate_after(&self, route: RouteId, from: Option<StageId>) -> Gate {
        let passage = |to: StageId| self.begun_by(Move { from, to: Some(to) }).or(self.passage_after(to));
        self.next(route, from).and_then(passage).map_or(NO_GATE, |passage| self.gate_of(passage))
    }

    pub(super) fn turn_after(&self, route: RouteId, from: Option<StageId>) -> PlannedTurn {
        for id in self.program.moves_from(route, from).iter() {
            let onward = self.order.as_ref().zip(self.program.moves[id].step.to);
            if let Some(turn) = onward.and_then(|(order, to)| order.turns[to]) {
                return PlannedTurn { time: turn.time, is_firm: turn.is_firm };
            }
        }
        PlannedTurn::NONE
    }

    fn add_times(&mut self, layout: &Layout, route: RouteId, tracks: &Tracks, earliest: &PerStage<Earliest>) {
        let (stages, first_row) = (layout.routes[route].stages, self.costs.next_row());
        let mut rows =
            vec![(f64::INFINITY, 0.0); layout.train_of(route).map_or(0, |train| train.calls.len())];
        let (mut before, mut next_row) = (vec![None; stages.len()], 0);
        for id in stages.iter() {
            let stage = &layout.stages[id];
            for next in &stage.next {
                before[stages.offset(*next)] = Some(id);
            }
            let position = stage.call.unwrap_or(next_row);
            if let Some(call) = layout.call_at(id) {
                let threshold =
                    earliest[id].leaves.max(call.departure.as_minutes()) + stage.to_go - stage.minutes;
                rows[position] = (threshold.min(rows[position].0), layout.weight_at(id));
                next_row = position + 1;
            }
            self.times.push(StageTimes {
                from_start: stage.to_go,
                from_end: stage.to_go - stage.minutes,
                earliest: earliest[id],
                is_row: stage.call.is_some(),
                track: tracks.of[stage.resource],
                tail_track: stage.tail.and_then(|tail| tracks.of[tail]),
                cell: stage.cell as u32,
                heading: stage.heading,
                has_tail: stage.tail.is_some(),
                next_passage: None,
                before: before[stages.offset(id)],
                next: self.program.preferred(route, Some(id)).step.to,
                row: RowId::from(first_row + position),
            });
        }
        self.costs.add_train(&rows);
    }

    fn times_of(&self, rule: &MoveRule) -> MoveTimes {
        let (layout, Move { from, to }) = (self.layout(), rule.step);
        let [left, reached] = [from, to].map(|stage| stage.map(|stage| self.times(stage)));
        let left_track = left.and_then(|left| left.track);
        let stays_on = reached.is_some_and(|reached| {
            left_track.is_some() && [reached.track, reached.tail_track].contains(&left_track)
        });
        let next_turn = to.map_or(PlannedTurn::NONE, |to| self.turn_after(rule.route, Some(to)));
        let beyond = to.filter(|to| self.times(*to).track.is_none()).and_then(|to| self.passage_after(to));
        let spread = |to: StageId| layout.distribution_in(layout.section_index(to)).spread().min(1.0);
        MoveTimes {
            margin: to.map_or(0.0, |to| rule.then.minutes * spread(to)),
            planned: next_turn.time,
            is_firm: next_turn.is_firm,
            begins: self.begun_by(rule.step).copied(),
            left_track,
            left_resource: from.map(|from| layout.stages[from].resource),
            is_clean: !stays_on && from.is_none_or(|from| layout.stages[from].tail.is_none()),
            track_beyond: beyond
                .filter(|beyond| self.times(beyond.first).before == to)
                .map(|beyond| beyond.track),
            gate: to.map_or(NO_GATE, |to| self.gate_after(rule.route, Some(to))),
        }
    }

    fn add_passages(&mut self, layout: &Layout, route: RouteId) {
        for id in layout.routes[route].stages.iter().rev() {
            let (stage, StageTimes { track, next, .. }) = (&layout.stages[id], self.times[id].clone());
            let stays = next.filter(|next| track.is_some() && self.times[*next].track == track);
            if let Some(next) = next {
                let begins_passage = stays.is_none() && self.passages[next].is_some();
                self.times[id].next_passage =
                    if begins_passage { Some(next) } else { self.times[next].next_passage };
            }
            let Some(track) = track else { continue };
            let keeps_tail = next.filter(|next| self.times[*next].tail_track == Some(track));
            let rest = stays.and_then(|next| self.passages[next]);
            let last = rest.map_or(keeps_tail.unwrap_or(id), |rest| rest.last);
            let heading = rest.map_or(Some(stage.heading), |rest| rest.heading).filter(|_| !stage.is_turn);
            let cell = stage.cell as u32;
            let cells = rest.map_or([cell; 2], |rest| [rest.cells[0].min(cell), rest.cells[1].max(cell)]);
            self.passages[id] = Some(Passage { cells, track, first: id, last, heading });
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, stage: StageId, id: MoveId) {
        prefetch_move(&self.moves, id);
        prefetch_stage(&self.times, stage);
        prefetch_stage(&self.passages, stage);
        self.costs.prefetch(self.times(stage).row);
    }

    #[inline(always)]
    pub(super) fn times(&self, stage: StageId) -> &StageTimes {
        &self.times[stage]
    }

    /// Where a train prefers to go from a stage or from outside.
    #[inline(always)]
    pub(super) fn next(&self, route: RouteId, stage: Option<StageId>) -> Option<StageId> {
        stage.map_or_else(|| self.starts[route], |stage| self.times(stage).next)
    }

    /// The passage that a move begins, if any.
    #[inline(always)]
    pub(super) fn begun_by(&self, step: Move) -> Option<&Passage> {
        let passage = self.passages[step.to?].as_ref()?;
        step.from.is_none_or(|from| self.times(from).track != Some(passage.track)).then_some(passage)
    }

    /// The first passage that a train begins after this stage.
    #[inline(always)]
    pub(super) fn passage_after(&self, stage: StageId) -> Option<&Passage> {
        self.passages[self.times(stage).next_passage?].as_ref()
    }

    /// When a train that comes into `first` at this time will leave the later stage `last`, unhindered.
    #[inline(always)]
    pub(super) fn leaves(&self, first: StageId, time: f64, last: StageId) -> f64 {
        later(
            time + self.times(first).from_start - self.times(last).from_end,
            self.times(last).earliest.leaves,
        )
    }

    #[inline(always)]
    pub(super) fn free_again(&self, left: f64) -> f64 {
        self.separation.free_again(left)
    }

    /// The cost, less a constant, of the rest of a journey that makes a move at this time.
    #[inline]
    pub(super) fn cost(&self, route: RouteId, step: Move, time: f64) -> f64 {
        let end = time + step.to.map_or(0.0, |to| self.times(to).from_start);
        let Some(here) = step.from.or(step.to).filter(|_| !self.is_service(route)) else {
            return self.layout().routes[route].service.cost_per_minute() * end;
        };
        self.costs.onward(self.times(here).row, end)
    }

    /// The part of that cost which a move settles.
    #[inline(always)]
    pub(super) fn cost_of(&self, Made { rule, now, .. }: Made) -> f64 {
        match rule.step.from.map(|from| self.times(from)) {
            Some(left) if left.is_row => self.costs.of_row(left.row, now + left.from_end),
            _ if rule.step.to.is_none() && self.is_service(rule.route) => {
                self.cost(rule.route, rule.step, now)
            }
            _ => 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn is_service(&self, route: RouteId) -> bool {
        route.index() < self.starts.len() - self.due.len()
    }
}
