//! Where the trains are and when each is expected to go on. A run has one, and a forecast a copy.

use std::collections::VecDeque;

use super::ways::Ways;
use crate::rail::Heading;
use crate::safety::NONE;

#[derive(Clone, Copy)]
pub(super) struct Train {
    /// Its route if it is timetabled or outside. A service's other trains are numbered after the routes.
    pub id: u32,
    pub route: u32,
    /// None while it is outside.
    pub stage: u32,
    /// When it became ready to go on, or is expected to.
    pub ready: f64,
    pub is_ready: bool,
    /// The least wait that is expected for it while it is not ready.
    pub margin: f64,
    /// Its stage's near tracks, which spare most trains a closer look.
    pub near: u64,
    pub is_held: bool,
    /// When it was first held in this stage.
    pub held_since: f64,
    /// When it last let the other trains of one instant go first.
    pub yielded_at: f64,
}

impl Train {
    pub fn new(id: u32, route: u32, stage: u32, ready: f64) -> Self {
        Self {
            id,
            route,
            stage,
            ready,
            is_ready: false,
            margin: 0.0,
            near: u64::MAX,
            is_held: false,
            held_since: f64::INFINITY,
            yielded_at: -1.0,
        }
    }

    pub fn expected(&self, now: f64) -> f64 {
        if self.is_ready { now } else { self.ready.max(now + self.margin) }
    }
}

/// The train that came onto a track last.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    /// None once it has left.
    id: u32,
    last_stage: u32,
    pub heading: Option<Heading>,
    leaves: f64,
    margin: f64,
}

#[derive(Clone, Default)]
pub(super) struct Situation {
    pub trains: Vec<Train>,
    pub inside: u32,
    /// Per room, its tracks that no train is on.
    pub free: Vec<u32>,
    /// The rooms that trains have just left, each with the end of its separation.
    pub clearing: VecDeque<(f64, u32)>,
    /// Per one-train track.
    pub occupants: Vec<Occupant>,
    /// In a forecast everything takes its mean time.
    pub is_certain: bool,
}

impl Situation {
    pub fn new(ways: &Ways) -> Self {
        let nobody =
            Occupant { id: NONE, last_stage: NONE, heading: None, leaves: f64::NEG_INFINITY, margin: 0.0 };
        Self { free: ways.map.capacities.clone(), occupants: vec![nobody; ways.tracks], ..Self::default() }
    }

    /// When a track is expected to be available again, which may be in the past.
    #[inline]
    pub fn clears(&self, ways: &Ways, track: u32, now: f64) -> f64 {
        let occupant = &self.occupants[track as usize];
        let margin = if self.is_certain { 0.0 } else { occupant.margin };
        ways.separation
            + if occupant.id == NONE { occupant.leaves } else { occupant.leaves.max(now + margin) }
    }

    /// Moves a train on. One that leaves the railway stays in the list, for the caller to deal with.
    #[inline]
    pub fn advance(&mut self, ways: &Ways, index: usize, to: u32, now: f64) {
        let Train { id, route, stage: from, .. } = self.trains[index];
        let rooms = |stage: u32| {
            ways.map.stands.get(stage as usize).map_or([NONE; 2], |stand| [stand.room, stand.tail])
        };
        let (left, taken) = (rooms(from), rooms(to));
        while self.clearing.front().is_some_and(|(until, _)| *until <= now) {
            self.clearing.pop_front();
        }
        for room in left.into_iter().filter(|room| *room != NONE && !taken.contains(room)) {
            self.free[room as usize] += 1;
            self.clearing.push_back((now + ways.separation, room));
        }
        for room in taken.into_iter().filter(|room| *room != NONE && !left.contains(room)) {
            self.free[room as usize] -= 1;
        }
        self.inside = self.inside + u32::from(from == NONE) - u32::from(to == NONE);

        for room in left.into_iter().filter(|room| *room != NONE) {
            let Some(occupant) = self.occupants.get_mut(ways.track_of[room as usize] as usize) else {
                continue;
            };
            if occupant.id != id {
                continue;
            }
            let is_on_track =
                |kept: &u32| ways.track_of.get(*kept as usize) == Some(&ways.track_of[room as usize]);
            if !taken.iter().any(is_on_track) {
                (occupant.id, occupant.leaves) = (NONE, now);
            } else {
                (occupant.leaves, occupant.margin) =
                    (ways.leaves(to, now, occupant.last_stage), ways.step(to).margin);
            }
        }
        if let Some(passage) = ways.begun_by(from, to) {
            let (leaves, margin) = (ways.leaves(to, now, passage.last), ways.step(to).margin);
            self.occupants[passage.track as usize] =
                Occupant { id, last_stage: passage.last, heading: passage.heading, leaves, margin };
        }
        if let Some(step) = ways.steps.get(to as usize) {
            let ready = (now + step.minutes).max(step.not_before);
            let margin = if self.is_certain { 0.0 } else { step.margin };
            self.trains[index] =
                Train { is_ready: ready <= now, margin, near: step.near, ..Train::new(id, route, to, ready) };
        }
    }
}
