//! What a dispatcher knows of a layout: its one-train tracks, and each train's times over them.

use std::ops::Range;
use std::sync::Arc;

use crate::rail::{Heading, Layout, Track};
use crate::safety::{Map, NONE};

/// In minutes.
pub(super) const NEAR: f64 = 30.0;

/// One stage. Times are mean minutes.
#[derive(Clone)]
pub(super) struct Step {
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
    /// The one-train track that its room is part of.
    pub track: u32,
    /// The passage of a train that comes onto the track here, and the next after this stage.
    pub passage: u32,
    pub next_passage: u32,
    /// The tracks that a train may want within [`NEAR`] of leaving it, as bits by their numbers modulo 64.
    pub near: u64,
    /// A stage from which trains come into it.
    pub before: u32,
    /// Its train's rows from here on, in [`Ways::rows`].
    rows: Range<u32>,
    pub is_row: bool,
    /// The next stages in [`Ways::onward`], the quickest first.
    onward: Range<u32>,
}

/// One route's way over one track.
pub(super) struct Passage {
    pub track: u32,
    pub first: u32,
    /// The last stage that takes up any of the track.
    pub last: u32,
    /// None if it reverses on the track, so that no train can follow it.
    pub heading: Option<Heading>,
}

pub(crate) struct Ways {
    pub(super) layout: Arc<Layout>,
    pub(super) map: Map,
    pub(super) steps: Vec<Step>,
    pub(super) passages: Vec<Passage>,
    /// Per room, the one-train track that it is part of.
    pub(super) track_of: Vec<u32>,
    pub(super) tracks: usize,
    /// Per row of the stop table, the end of the journey past which it is left later than it has to be.
    rows: Vec<f64>,
    /// Each stage's next stages, and then each route's first.
    onward: Vec<u32>,
    starts: Vec<Range<u32>>,
    /// The timetabled routes, by when they are due.
    pub(super) due: Vec<(f64, u32)>,
    pub(super) separation: f64,
    pub(super) limit: u32,
}

/// Per room, its track: one-train rooms in a row count as one, up to a fork or a passing place.
fn tracks(layout: &Layout) -> (Vec<u32>, usize) {
    let mut rights = vec![0; layout.order.len()];
    for &left in layout.lefts.iter().flatten() {
        rights[left] += 1;
    }
    let (mut of_room, mut count) = (vec![NONE; layout.rooms.len()], 0);
    let mut last_cell_of = vec![None; layout.order.len()];
    for (index, cell) in layout.cells.iter().enumerate() {
        let before: Option<usize> = match layout.lefts[cell.section][..] {
            _ if last_cell_of[cell.section].is_some() => last_cell_of[cell.section],
            [left] if rights[left] == 1 => last_cell_of[left],
            _ => None,
        };
        last_cell_of[cell.section] = Some(index);
        for room in cell.rooms.clone() {
            let kind = layout.rooms[room].track;
            if layout.rooms[room].capacity > 1 || matches!(kind, Track::Main | Track::Loops) {
                continue;
            }
            let mut neighbours = before.into_iter().flat_map(|before| layout.cells[before].rooms.clone());
            of_room[room] = match neighbours
                .find(|other| layout.rooms[*other].track == kind && of_room[*other] != NONE)
            {
                Some(other) => of_room[other],
                None => {
                    count += 1;
                    count - 1
                }
            };
        }
    }
    (of_room, count as usize)
}

impl Ways {
    pub fn new(layout: Arc<Layout>, limit: u32) -> Self {
        let (track_of, tracks) = tracks(&layout);
        let mut ways = Self {
            map: Map::new(&layout),
            steps: Vec::new(),
            passages: Vec::new(),
            track_of: track_of.clone(),
            tracks,
            rows: Vec::new(),
            onward: Vec::new(),
            starts: Vec::new(),
            due: Vec::new(),
            separation: layout.scenario.separation.as_minutes(),
            limit,
            layout: layout.clone(),
        };
        for route in 0..layout.routes.len() {
            ways.add_steps(route, &track_of);
            ways.add_passages(route, &track_of);
        }
        for stage in 0..ways.steps.len() {
            let step = &ways.steps[stage];
            let ahead = std::iter::successors(ways.passages.get(step.next_passage as usize), |passage| {
                ways.passages.get(ways.step(passage.first).next_passage as usize)
            });
            let near =
                ahead.take_while(|passage| step.from_end - ways.step(passage.first).from_start <= NEAR);
            let mut bits = 0;
            for (count, passage) in near.take(65).enumerate() {
                bits = if count < 64 { bits | 1 << (passage.track % 64) } else { u64::MAX };
            }
            ways.steps[stage].near = bits;
        }
        ways.due.sort_by(|a, b| a.0.total_cmp(&b.0));
        ways
    }

    fn add_onward(&mut self, stages: impl Iterator<Item = usize>) -> Range<u32> {
        let (first, all) = (self.onward.len(), &self.layout.stages);
        self.onward.extend(stages.map(|stage| stage as u32));
        self.onward[first..].sort_by(|a, b| all[*a as usize].to_go.total_cmp(&all[*b as usize].to_go));
        first as u32..self.onward.len() as u32
    }

    fn add_steps(&mut self, route: usize, track_of: &[u32]) {
        let layout = self.layout.clone();
        let (stages, starts) = (layout.routes[route].stages.clone(), layout.routes[route].starts.clone());
        let due = layout.train_of(route).map(|train| train.first().arrival.as_minutes());
        self.due.extend(due.map(|due| (due, route as u32)));
        let first_row = self.rows.len() as u32;
        let rows = layout.train_of(route).map_or(0, |train| train.calls.len() as u32);
        self.rows.resize((first_row + rows) as usize, f64::INFINITY);

        let mut earliest = vec![f64::INFINITY; stages.len()];
        earliest[..starts.len()].fill(due.unwrap_or(0.0));
        let (mut next_row, mut before) = (first_row, vec![NONE; stages.len()]);
        for index in stages.clone() {
            let (stage, minutes) = (&layout.stages[index], layout.time_in_stage(index).as_minutes());
            let (not_before, earliest_in) =
                (layout.not_before(index).as_minutes(), earliest[index - stages.start]);
            let earliest_out = (earliest_in + minutes).max(not_before);
            for next in &stage.next {
                before[next - stages.start] = index as u32;
                earliest[next - stages.start] = earliest[next - stages.start].min(earliest_out);
            }
            let row = stage.call.map_or(next_row, |call| first_row + call as u32);
            if let Some(call) = layout.call_at(index) {
                let threshold = earliest_out.max(call.departure.as_minutes()) + stage.to_go - minutes;
                (self.rows[row as usize], next_row) = (self.rows[row as usize].min(threshold), row + 1);
            }
            let onward = self.add_onward(stage.next.iter().copied());
            self.steps.push(Step {
                minutes,
                not_before,
                margin: minutes * layout.distribution_in(layout.section_index(index)).spread().min(1.0),
                from_start: stage.to_go,
                from_end: stage.to_go - minutes,
                earliest_in,
                earliest_out,
                track: track_of[stage.room],
                passage: NONE,
                next_passage: NONE,
                near: 0,
                before: before[index - stages.start],
                rows: row..first_row + rows,
                is_row: stage.call.is_some(),
                onward,
            });
        }
        let starts = self.add_onward(starts);
        self.starts.push(starts);
    }

    fn add_passages(&mut self, route: usize, track_of: &[u32]) {
        let layout = self.layout.clone();
        for index in layout.routes[route].stages.clone().rev() {
            let (stage, track) = (&layout.stages[index], self.steps[index].track);
            let next = self.onward(route as u32, index as u32).first().map(|next| *next as usize);
            let stays = next.filter(|next| track != NONE && self.steps[*next].track == track);
            if let Some(next) = next {
                let Step { passage, next_passage, .. } = self.steps[next];
                self.steps[index].next_passage =
                    if stays.is_some() || passage == NONE { next_passage } else { passage };
            }
            if track == NONE {
                continue;
            }
            let keeps_tail =
                next.filter(|next| layout.stages[*next].tail.is_some_and(|tail| track_of[tail] == track));
            let rest = stays.map(|next| &self.passages[self.steps[next].passage as usize]);
            let last = rest.map_or(keeps_tail.unwrap_or(index) as u32, |rest| rest.last);
            let heading = rest.map_or(Some(stage.heading), |rest| rest.heading).filter(|_| !stage.is_turn);
            self.steps[index].passage = self.passages.len() as u32;
            self.passages.push(Passage { track, first: index as u32, last, heading });
        }
    }

    #[inline]
    pub(super) fn step(&self, stage: u32) -> &Step {
        &self.steps[stage as usize]
    }

    /// Where a train can go from a stage or from outside, the quickest first.
    #[inline]
    pub(super) fn onward(&self, route: u32, stage: u32) -> &[u32] {
        let range = if stage == NONE { &self.starts[route as usize] } else { &self.step(stage).onward };
        &self.onward[range.start as usize..range.end as usize]
    }

    /// The passage that a move begins, if any.
    #[inline]
    pub(super) fn begun_by(&self, from: u32, to: u32) -> Option<&Passage> {
        let step = self.steps.get(to as usize)?;
        self.passages
            .get(step.passage as usize)
            .filter(|_| from == NONE || self.step(from).track != step.track)
    }

    /// When a train that comes into `first` at this time will leave the later stage `last`, unhindered.
    #[inline]
    pub(super) fn leaves(&self, first: u32, time: f64, last: u32) -> f64 {
        (time + self.step(first).from_start - self.step(last).from_end).max(self.step(last).earliest_out)
    }

    /// The cost, less a constant, of the rest of a journey that comes into a stage at this time.
    /// `behind` is the stage that it leaves then, or none.
    pub(super) fn cost(&self, route: u32, behind: u32, stage: u32, time: f64) -> f64 {
        let route = &self.layout.routes[route as usize];
        let end = time + self.steps.get(stage as usize).map_or(0.0, |step| step.from_start);
        if route.train.is_none() {
            return route.service.cost_per_minute() * end;
        }
        let rows = &self.step(if behind == NONE { stage } else { behind }).rows;
        let mut lateness = 0.0;
        for threshold in &self.rows[rows.start as usize..rows.end as usize] {
            lateness += (end - threshold).max(0.0);
        }
        route.service.cost_per_minute() * lateness
    }

    /// The part of that cost which is settled when the train leaves a stage.
    pub(super) fn cost_of_leaving(&self, route: u32, stage: u32, time: f64) -> f64 {
        let (route, step) = (&self.layout.routes[route as usize], self.step(stage));
        let minutes = match route.train {
            Some(_) if step.is_row => (time + step.from_end - self.rows[step.rows.start as usize]).max(0.0),
            None if step.onward.is_empty() => time,
            _ => 0.0,
        };
        route.service.cost_per_minute() * minutes
    }
}
