//! What a dispatcher knows of a layout: its one-train tracks, and each train's times over them.

use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::approaches::{Approaches, Gate, NO_GATE, gate};
use crate::movement::ClosedTimes;
use crate::plan::{Order, TrackId, Tracks};
use crate::rail::{Heading, Layout, Move, PerResource, PerRoute, PerStage, RouteId, StageId, index_types};

index_types!(PassageId);

/// One stage. Times are mean minutes.
#[derive(Clone)]
pub(super) struct StageTimes {
    pub minutes: f64,
    pub not_before: f64,
    /// The least that is expected to be left of its time, however long it has taken so far.
    pub margin: f64,
    /// From coming in, and from leaving, to the end of the journey with no stop for the timetable.
    pub from_start: f64,
    pub from_end: f64,
    /// The earliest that the timetable lets a train come in, and leave.
    pub earliest_in: f64,
    pub earliest_out: f64,
    /// The one-train track that its resource is part of.
    pub track: Option<TrackId>,
    /// The passage of a train that comes onto the track here, and the next after this stage.
    passage: Option<PassageId>,
    next_passage: Option<PassageId>,
    /// By which a train here comes onto its next track.
    pub gate: Gate,
    /// The planned time of the move out of it, and whether the plan works from there on.
    pub turn: (f64, bool),
    /// A stage from which trains come into it.
    pub before: Option<StageId>,
    /// Its train's rows from here on, in [`Ways::rows`].
    rows: Range<u32>,
    pub is_row: bool,
    /// The next stages in [`Ways::onward`], the quickest first.
    onward: Range<u32>,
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

pub(crate) struct Ways {
    pub(super) layout: Arc<Layout>,
    pub(super) order: Option<Arc<Order>>,
    times: PerStage<StageTimes>,
    passages: TiVec<PassageId, Passage>,
    /// The one-train track that each is part of.
    pub(super) track_of: PerResource<Option<TrackId>>,
    pub(super) tracks: usize,
    pub(super) approaches: Approaches,
    /// Per row of the stop table, the end of the journey past which it is left later than it has to be, and its weight.
    rows: Vec<(f64, f64)>,
    /// Each stage's next stages, and then each route's first.
    onward: Vec<StageId>,
    starts: PerRoute<Range<u32>>,
    /// The timetabled routes, by when they are due.
    pub(super) due: Vec<(f64, RouteId)>,
    /// Per section.
    pub(super) closures: Vec<Vec<ClosedTimes>>,
    pub(super) separation: f64,
    pub(super) limit: u32,
}

impl Ways {
    pub fn new(layout: Arc<Layout>, order: Option<Arc<Order>>, limit: u32) -> Self {
        let Tracks { of: track_of, count: tracks } = Tracks::new(&layout);
        let mut ways = Self {
            order,
            times: PerStage::with_capacity(layout.stages.len()),
            passages: TiVec::new(),
            track_of,
            tracks,
            approaches: Approaches::default(),
            rows: Vec::new(),
            onward: Vec::new(),
            starts: PerRoute::new(),
            due: Vec::new(),
            closures: layout.scenario.closed_times(),
            separation: layout.scenario.separation.as_minutes(),
            limit,
            layout: layout.clone(),
        };
        for route in layout.routes.keys() {
            ways.add_times(&layout, route);
            ways.add_passages(&layout, route);
        }
        for (id, stage) in layout.stages.iter_enumerated() {
            ways.times[id].gate = ways.gate_after(stage.route, Some(id));
            ways.times[id].turn = ways.turn_after(stage.route, Some(id));
        }
        let run_from = |passage: &Passage| {
            let next = ways.passage_after(passage.first)?;
            Some((
                ways.gate_of(passage),
                ways.gate_of(next),
                ways.times(passage.first).from_start - ways.times(next.first).from_start,
            ))
        };
        ways.approaches = Approaches::new(tracks, ways.passages.iter().filter_map(run_from));
        ways.due.sort_by(|a, b| a.0.total_cmp(&b.0));
        ways
    }

    fn gate_of(&self, passage: &Passage) -> Gate {
        gate(passage.track, self.layout.stages[passage.first].heading)
    }

    pub(super) fn gate_after(&self, route: RouteId, from: Option<StageId>) -> Gate {
        let passage = |to: &StageId| self.begun_by(Move { from, to: Some(*to) }).or(self.passage_after(*to));
        self.onward(route, from).first().and_then(passage).map_or(NO_GATE, |passage| self.gate_of(passage))
    }

    pub(super) fn turn_after(&self, route: RouteId, from: Option<StageId>) -> (f64, bool) {
        let turn = |order: &Order| self.onward(route, from).iter().find_map(|next| order.turns[*next]);
        self.order.as_deref().and_then(turn).map_or((f64::MIN, false), |turn| (turn.time, turn.is_firm))
    }

    fn add_onward(&mut self, stages: impl Iterator<Item = StageId>) -> Range<u32> {
        let (first, all) = (self.onward.len(), &self.layout.stages);
        self.onward.extend(stages);
        self.onward[first..].sort_by(|a, b| all[*a].to_go.total_cmp(&all[*b].to_go));
        first as u32..self.onward.len() as u32
    }

    fn add_times(&mut self, layout: &Layout, route: RouteId) {
        let (stages, starts) = (layout.routes[route].stages, layout.routes[route].starts);
        let due = layout.train_of(route).map(|train| train.first().arrival.as_minutes());
        self.due.extend(due.map(|due| (due, route)));
        let first_row = self.rows.len() as u32;
        let rows = layout.train_of(route).map_or(0, |train| train.calls.len() as u32);
        self.rows.resize((first_row + rows) as usize, (f64::INFINITY, 0.0));

        let mut earliest = vec![f64::INFINITY; stages.len()];
        earliest[..starts.len()].fill(due.unwrap_or(0.0));
        let mut before = vec![None; stages.len()];
        let mut next_row = first_row;
        for id in stages.iter() {
            let stage = &layout.stages[id];
            let not_before = layout.not_before(id).as_minutes();
            let earliest_in = earliest[stages.offset(id)];
            let earliest_out = (earliest_in + stage.minutes).max(not_before);
            for next in stage.next.iter().map(|next| stages.offset(*next)) {
                before[next] = Some(id);
                earliest[next] = earliest[next].min(earliest_out);
            }
            let row = stage.call.map_or(next_row, |call| first_row + call as u32);
            if let Some(call) = layout.call_at(id) {
                let threshold = earliest_out.max(call.departure.as_minutes()) + stage.to_go - stage.minutes;
                self.rows[row as usize] = (self.rows[row as usize].0.min(threshold), layout.weight_at(id));
                next_row = row + 1;
            }
            let onward = self.add_onward(stage.next.iter().copied());
            self.times.push(StageTimes {
                minutes: stage.minutes,
                not_before,
                margin: stage.minutes * layout.distribution_in(stage.section).spread().min(1.0),
                from_start: stage.to_go,
                from_end: stage.to_go - stage.minutes,
                earliest_in,
                earliest_out,
                track: self.track_of[stage.resource],
                passage: None,
                next_passage: None,
                gate: NO_GATE,
                turn: (f64::MIN, false),
                before: before[stages.offset(id)],
                rows: row..first_row + rows,
                is_row: stage.call.is_some(),
                onward,
            });
        }
        let starts = self.add_onward(starts.iter());
        self.starts.push(starts);
    }

    fn add_passages(&mut self, layout: &Layout, route: RouteId) {
        for id in layout.routes[route].stages.iter().rev() {
            let (stage, track) = (&layout.stages[id], self.times[id].track);
            let next = self.onward(route, Some(id)).first().copied();
            let stays = next.filter(|next| track.is_some() && self.times[*next].track == track);
            if let Some(next) = next {
                let StageTimes { passage, next_passage, .. } = self.times[next];
                self.times[id].next_passage = passage.filter(|_| stays.is_none()).or(next_passage);
            }
            let Some(track) = track else { continue };
            let keeps_tail = next.filter(|next| {
                layout.stages[*next].tail.is_some_and(|tail| self.track_of[tail] == Some(track))
            });
            let rest = stays.and_then(|next| Some(&self.passages[self.times[next].passage?]));
            let last = rest.map_or(keeps_tail.unwrap_or(id), |rest| rest.last);
            let heading = rest.map_or(Some(stage.heading), |rest| rest.heading).filter(|_| !stage.is_turn);
            let cell = stage.cell as u32;
            let cells = rest.map_or([cell; 2], |rest| [rest.cells[0].min(cell), rest.cells[1].max(cell)]);
            self.times[id].passage =
                Some(self.passages.push_and_get_key(Passage { cells, track, first: id, last, heading }));
        }
    }

    #[inline]
    pub(super) fn times(&self, stage: StageId) -> &StageTimes {
        &self.times[stage]
    }

    /// Where a train can go from a stage or from outside, the quickest first.
    #[inline]
    pub(super) fn onward(&self, route: RouteId, stage: Option<StageId>) -> &[StageId] {
        let range = stage.map_or_else(|| &self.starts[route], |stage| &self.times(stage).onward);
        &self.onward[range.start as usize..range.end as usize]
    }

    /// The passage that a move begins, if any.
    #[inline]
    pub(super) fn begun_by(&self, step: Move) -> Option<&Passage> {
        let to = self.times(step.to?);
        let passage = &self.passages[to.passage?];
        step.from.is_none_or(|from| self.times(from).track != to.track).then_some(passage)
    }

    /// The minutes from its stock's arrival until a train can come into its first station.
    pub(super) fn wait_for_stock(&self, route: RouteId) -> f64 {
        let dwell = self.times(self.layout.routes[route].starts.first()).minutes;
        (self.layout.scenario.turnaround.as_minutes() - dwell).max(0.0)
    }

    /// The first passage that a train begins after this stage.
    #[inline]
    pub(super) fn passage_after(&self, stage: StageId) -> Option<&Passage> {
        Some(&self.passages[self.times(stage).next_passage?])
    }

    /// When a train that comes into `first` at this time will leave the later stage `last`, unhindered.
    #[inline]
    pub(super) fn leaves(&self, first: StageId, time: f64, last: StageId) -> f64 {
        (time + self.times(first).from_start - self.times(last).from_end).max(self.times(last).earliest_out)
    }

    /// The cost, less a constant, of the rest of a journey that makes a move at this time.
    pub(super) fn cost(&self, route: RouteId, step: Move, time: f64) -> f64 {
        let route = &self.layout.routes[route];
        let end = time + step.to.map_or(0.0, |to| self.times(to).from_start);
        let Some(here) = step.from.or(step.to).filter(|_| route.train.is_some()) else {
            return route.service.cost_per_minute() * end;
        };
        let rows = &self.times(here).rows;
        let mut cost = 0.0;
        for (threshold, weight) in &self.rows[rows.start as usize..rows.end as usize] {
            cost += weight * (end - threshold).max(0.0);
        }
        cost
    }

    /// The part of that cost which is settled when the train leaves a stage.
    pub(super) fn cost_of_leaving(&self, route: RouteId, stage: StageId, time: f64) -> f64 {
        let (route, step) = (&self.layout.routes[route], self.times(stage));
        match route.train {
            Some(_) if step.is_row => {
                let (threshold, weight) = self.rows[step.rows.start as usize];
                weight * (time + step.from_end - threshold).max(0.0)
            }
            None if step.onward.is_empty() => route.service.cost_per_minute() * time,
            _ => 0.0,
        }
    }
}
