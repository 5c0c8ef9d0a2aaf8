//! Where the trains are and when each is expected to go on. A run has one, and a forecast a copy.

use std::collections::VecDeque;

use typed_index_collections::TiVec;

use super::approaches::{Gate, NO_GATE};
use super::progress::Progress;
use super::ways::Ways;
use crate::plan::TrackId;
use crate::rail::{Heading, INSTANT, Move, PerRoute, ResourceId, RouteId, StageId};

/// Trains outside and timetabled ones are known by their route, and a service's others by their token.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TrainId {
    Route(RouteId),
    Token(u32),
}

impl TrainId {
    /// Its kind and its number.
    #[inline]
    pub fn parts(self) -> (usize, usize) {
        match self {
            Self::Route(route) => (0, route.index()),
            Self::Token(token) => (1, token as usize),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Train {
    pub id: TrainId,
    pub route: RouteId,
    /// None while it is outside.
    pub stage: Option<StageId>,
    /// When it became ready to go on, or is expected to.
    pub ready: f64,
    pub is_ready: bool,
    /// From when it has its stock, which is never until the train that brings it has arrived.
    pub has_stock: f64,
    /// The least wait that is expected for it while it is not ready.
    pub margin: f64,
    /// The same once it is overdue. A late start has no memory.
    pub late_margin: f64,
    /// By which it comes onto its next track.
    pub gate: Gate,
    pub is_held: bool,
    /// When it was first held in this stage.
    pub held_since: f64,
    /// When the supervisor first refused it a move from this stage.
    pub kept_out_since: f64,
    /// When it last let the other trains of one instant go first.
    pub yielded_at: f64,
    /// How long it stood ready in its earlier stages.
    pub has_lost: f64,
}

impl Train {
    pub fn new(id: TrainId, route: RouteId, stage: Option<StageId>, ready: f64) -> Self {
        Self {
            id,
            route,
            stage,
            ready,
            is_ready: false,
            has_stock: 0.0,
            margin: 0.0,
            late_margin: 0.0,
            gate: NO_GATE,
            is_held: false,
            held_since: f64::INFINITY,
            kept_out_since: f64::INFINITY,
            yielded_at: -1.0,
            has_lost: 0.0,
        }
    }

    pub fn keep_out(&mut self, now: f64) {
        self.kept_out_since = self.kept_out_since.min(now);
    }

    #[inline]
    pub fn expected_ready(&self, now: f64) -> f64 {
        self.ready.max(now + if self.ready < now { self.margin.max(self.late_margin) } else { self.margin })
    }

    #[inline]
    pub fn expected(&self, now: f64) -> f64 {
        self.has_stock.max(if self.is_ready { now } else { self.expected_ready(now) })
    }
}

/// The train that came onto a track last.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    /// With its last stage on the track, until it has left.
    train: Option<(TrainId, StageId)>,
    pub heading: Option<Heading>,
    leaves: f64,
    margin: f64,
    /// From when it stands ready where it is, once that is known.
    stands_from: f64,
}

#[derive(Clone, Default)]
pub(super) struct Situation {
    pub trains: Vec<Train>,
    /// Per gate, the positions of the trains that come to it next.
    pub bound_for: Vec<smallvec::SmallVec<[u32; 4]>>,
    pub inside: u32,
    /// Per resource, its tracks that no train is on.
    pub free: crate::movement::Room,
    /// The resources that trains have just left, each with the end of its separation and that train's route.
    clearing: VecDeque<(f64, ResourceId, RouteId)>,
    pub progress: PerRoute<Progress>,
    pub occupants: TiVec<TrackId, Occupant>,
    /// In a forecast everything takes its mean time.
    pub is_certain: bool,
}

impl Situation {
    pub fn new(ways: &Ways) -> Self {
        let nobody = Occupant {
            train: None,
            heading: None,
            leaves: f64::NEG_INFINITY,
            margin: 0.0,
            stands_from: f64::INFINITY,
        };
        Self {
            free: crate::movement::Room::new(&ways.layout.map),
            occupants: vec![nobody; ways.tracks].into(),
            progress: ways
                .layout
                .routes
                .keys()
                .map(|route| Progress::new(None, ways.turn_after(route, None), 0.0))
                .collect(),
            bound_for: vec![Default::default(); 2 * ways.tracks],
            ..Self::default()
        }
    }

    /// Takes in a timetabled train that is still outside.
    pub fn expect(&mut self, ways: &Ways, route: RouteId, due: f64) {
        let stock = |other: RouteId| self.progress[other].arrived + ways.wait_for_stock(route);
        let has_stock = ways.layout.routes[route].formed_from.map_or(0.0, stock);
        let own = ways.layout.train_of(route).and_then(|train| train.late_mean);
        let late_margin = own.unwrap_or(ways.layout.scenario.late_mean).as_minutes();
        self.put_outside(
            ways,
            self.trains.len(),
            Train { has_stock, late_margin, ..Train::new(TrainId::Route(route), route, None, due) },
        );
    }

    /// In place of the train at this position, or after the last.
    pub fn put_outside(&mut self, ways: &Ways, index: usize, train: Train) {
        match self.trains.get_mut(index) {
            Some(known) => *known = Train { gate: known.gate, ..train },
            None => self.trains.push(train),
        }
        self.send_to(index, ways.gate_after(train.route, None));
    }

    #[inline]
    fn send_to(&mut self, index: usize, gate: Gate) {
        let last = std::mem::replace(&mut self.trains[index].gate, gate);
        if last == gate {
            return;
        }
        if let Some(trains) = self.bound_for.get_mut(last as usize)
            && let Some(position) = trains.iter().position(|train| *train as usize == index)
        {
            trains.swap_remove(position);
        }
        if let Some(trains) = self.bound_for.get_mut(gate as usize) {
            trains.push(index as u32);
        }
    }

    /// The last train takes its position.
    pub fn remove(&mut self, index: usize) {
        let last = self.trains.len() - 1;
        let gate = self.trains[last].gate;
        self.send_to(index, NO_GATE);
        self.send_to(last, NO_GATE);
        self.trains.swap_remove(index);
        if index < last {
            self.send_to(index, gate);
        }
    }

    /// When each separation in a resource ends. A timetabled train does not wait for its own.
    #[inline]
    pub fn clearing_for(
        &self,
        route: RouteId,
        resource: ResourceId,
        now: f64,
    ) -> impl Iterator<Item = f64> + Clone {
        let is_own = move |by: RouteId| by == route && self.progress[route].stage.is_some();
        let others = self
            .clearing
            .iter()
            .filter(move |(until, left, by)| *left == resource && *until > now + INSTANT && !is_own(*by));
        others.map(|(until, ..)| *until)
    }

    /// When a track is expected to be available again, which may be in the past.
    #[inline]
    pub fn clears(&self, ways: &Ways, track: TrackId, now: f64) -> f64 {
        let occupant = &self.occupants[track];
        let margin = if self.is_certain { 0.0 } else { occupant.margin };
        ways.separation
            + if occupant.train.is_none() { occupant.leaves } else { occupant.leaves.max(now + margin) }
    }

    /// Whether the last train to come onto a track stands on it, waiting to go on.
    #[inline]
    pub fn is_blocked(&self, track: TrackId, now: f64) -> bool {
        let occupant = &self.occupants[track];
        occupant.train.is_some() && occupant.stands_from < now - INSTANT
    }

    pub fn make_ready(&mut self, ways: &Ways, index: usize, now: f64) {
        let train = &mut self.trains[index];
        (train.ready, train.is_ready) = (now, true);
        self.note_standing(ways, index, now);
    }

    #[inline]
    fn note_standing(&mut self, ways: &Ways, index: usize, from: f64) {
        let Train { id, stage, .. } = self.trains[index];
        let Some(track) = stage.and_then(|stage| ways.times(stage).track) else { return };
        let occupant = &mut self.occupants[track];
        if occupant.train.is_some_and(|(last, _)| last == id) {
            occupant.stands_from = from;
        }
    }

    /// Moves a train on. One that leaves the railway stays in the list, for the caller to deal with.
    #[inline]
    pub fn advance(&mut self, ways: &Ways, index: usize, to: Option<StageId>, now: f64) {
        let Train { id, route, stage: from, ready: was_ready, has_lost, .. } = self.trains[index];
        let (map, step) = (&*ways.layout.map, Move { from, to });
        while self.clearing.front().is_some_and(|(until, ..)| *until <= now) {
            self.clearing.pop_front();
        }
        let (left, reached) = (from.map(|from| map.stand(from)), to.map(|to| map.stand(to)));
        let mut leave = |resource: ResourceId| {
            self.free.give_back(resource);
            if ways.separation > 0.0 && !reached.is_some_and(|stand| stand.holds(resource)) {
                self.clearing.push_back((now + ways.separation, resource, route));
            }
        };
        if let Some(left) = left {
            leave(left.resource);
            left.tail.map(leave);
        }
        if let Some(reached) = reached {
            self.free.take(reached.resource);
            if let Some(tail) = reached.tail {
                self.free.take(tail);
            }
        }
        self.inside = self.inside + u32::from(from.is_none()) - u32::from(to.is_none());

        if let Some(left) = left {
            self.move_on(ways, left.resource, id, to, now);
            if let Some(tail) = left.tail {
                self.move_on(ways, tail, id, to, now);
            }
        }
        let Some(to) = to else { return };
        let times = ways.times(to);
        if let Some(passage) = ways.begun_by(step) {
            let leaves = ways.leaves(to, now, passage.last);
            self.occupants[passage.track] = Occupant {
                train: Some((id, passage.last)),
                heading: passage.heading,
                leaves,
                margin: times.margin,
                stands_from: f64::INFINITY,
            };
        }
        let ready = (now + times.minutes).max(times.not_before);
        if id == TrainId::Route(route) && ways.layout.routes[route].train.is_some() {
            self.progress[route] = Progress::new(Some(to), times.turn, ready);
            if ways.onward(route, Some(to)).is_empty() {
                self.hand_on_stock(ways, route, now);
            }
        }
        let margin = if self.is_certain { 0.0 } else { times.margin };
        self.send_to(index, times.gate);
        self.trains[index] = Train {
            is_ready: ready <= now,
            margin,
            gate: times.gate,
            has_lost: has_lost + (now - was_ready).max(0.0),
            ..Train::new(id, route, Some(to), ready)
        };
        if self.is_certain {
            self.note_standing(ways, index, ready);
        }
    }

    fn hand_on_stock(&mut self, ways: &Ways, route: RouteId, now: f64) {
        self.progress[route].arrived = now;
        for train in self.trains.iter_mut().filter(|train| train.has_stock.is_infinite()) {
            if ways.layout.routes[train.route].formed_from == Some(route) {
                train.has_stock = now + ways.wait_for_stock(train.route);
            }
        }
    }

    /// Brings a track up to date whose last train goes from one of its resources to another stage.
    #[inline]
    fn move_on(&mut self, ways: &Ways, left: ResourceId, id: TrainId, to: Option<StageId>, now: f64) {
        let Some(track) = ways.track_of[left] else { return };
        let occupant = &mut self.occupants[track];
        let Some((_, last_stage)) = occupant.train.filter(|(last, _)| *last == id) else { return };
        let is_on_track = |stage: &StageId| {
            let stand = ways.layout.map.stand(*stage);
            ways.track_of[stand.resource] == Some(track)
                || stand.tail.is_some_and(|tail| ways.track_of[tail] == Some(track))
        };
        match to.filter(is_on_track) {
            Some(to) => {
                occupant.leaves = ways.leaves(to, now, last_stage);
                occupant.margin = ways.times(to).margin;
                occupant.stands_from = f64::INFINITY;
            }
            None => *occupant = Occupant { train: None, leaves: now, ..*occupant },
        }
    }
}
