//! The time for which a track stays unavailable after a train has left it.
//!
//! A timetabled train that reverses does not wait for the separation behind itself, but takes that very track again.

use crate::net::Time;
use crate::rail::{Layout, Map, PerResource, ResourceId, RouteId, Scenario, StageId};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Separation(Time);

impl Separation {
    pub fn of(scenario: &Scenario) -> Self {
        Self(scenario.separation)
    }

    /// None if a track is free again at once.
    pub fn duration(self) -> Option<Time> {
        (self.0 > Time::ZERO).then_some(self.0)
    }

    /// When the next train may come onto a track that was left at this time.
    #[inline]
    pub fn free_again(self, left: f64) -> f64 {
        left + self.0.as_minutes()
    }

    /// For how long a train that takes these minutes keeps a track from all others.
    pub fn blocking_time(self, minutes: f64) -> f64 {
        self.free_again(minutes)
    }

    /// When a track has to be left for the next train to come onto it at this time.
    #[inline]
    pub fn leave_by(self, next_comes: f64) -> f64 {
        next_comes - self.0.as_minutes()
    }
}

/// How a move stands to the separation behind its own train.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum OwnTrack {
    /// The train has not been in the resource that it takes.
    None,
    /// The move is made only once that separation is over.
    Cleared,
    /// The move is made only while it lasts, and takes the track that the train left.
    Again,
}

/// A resource that a timetabled train comes back to after it has reversed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Return {
    pub resource: ResourceId,
    pub route: RouteId,
    /// Its last stage there.
    pub last: StageId,
}

impl Separation {
    /// The returns are sorted by resource, and then by route.
    pub(super) fn returns(self, layout: &Layout) -> Vec<Return> {
        let mut returns = Vec::new();
        let has_reversal = layout.stages.iter().any(|stage| stage.turns > 0);
        if self.duration().is_none() || !has_reversal {
            return returns;
        }
        for (id, resource) in layout.resources.iter_enumerated() {
            let mut entered = resource.stages.clone();
            entered.retain(|stage| layout.stages[*stage].resource == id);
            for stages in entered.chunk_by(|a, b| layout.stages[*a].route == layout.stages[*b].route) {
                let (first, last) = (&layout.stages[stages[0]], stages[stages.len() - 1]);
                if layout.routes[first.route].train.is_some() && first.turns != layout.stages[last].turns {
                    returns.push(Return { resource: id, route: first.route, last });
                }
            }
        }
        returns
    }
}

#[derive(Clone, Copy)]
struct FreeTrack {
    free_again: f64,
    /// The train that left it, if that may take it again early.
    kept_for: Option<RouteId>,
}

/// A resource's part of the tracks, used as a ring.
#[derive(Clone, Copy)]
struct Ring {
    start: u32,
    tracks: u32,
    /// The position of the track that was left first.
    oldest: u32,
}

impl Ring {
    #[inline(always)]
    fn slot(self, age_rank: u32) -> usize {
        let position = self.oldest + age_rank;
        (self.start + if position >= self.tracks { position - self.tracks } else { position }) as usize
    }
}

/// Each resource's free tracks, in the order in which they are free again. `free` is how many it has, and with no
/// separation nothing is kept.
#[derive(Clone)]
pub(super) struct FreeTracks {
    rings: PerResource<Ring>,
    tracks: Vec<FreeTrack>,
}

impl FreeTracks {
    pub fn new(map: &Map, separation: Separation) -> Self {
        let (mut rings, mut start) = (PerResource::new(), 0);
        for &tracks in map.capacities.iter().filter(|_| separation.duration().is_some()) {
            rings.push(Ring { start, tracks, oldest: 0 });
            start += tracks;
        }
        Self { rings, tracks: vec![FreeTrack { free_again: 0.0, kept_for: None }; start as usize] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.rings.raw.clone_from(&other.rings.raw);
        self.tracks.clone_from(&other.tracks);
    }

    /// When the first of them is free again. There has to be one.
    #[inline(always)]
    pub fn first_free_again(&self, resource: ResourceId) -> f64 {
        self.rings.get(resource).map_or(0.0, |ring| self.tracks[ring.slot(0)].free_again)
    }

    /// When each is free again that is not kept for this train.
    #[inline]
    pub fn free_again_for(
        &self,
        route: RouteId,
        resource: ResourceId,
        free: i32,
    ) -> impl Iterator<Item = f64> {
        let others = self.in_order(resource, free).filter(move |track| track.kept_for != Some(route));
        others.map(|track| track.free_again)
    }

    /// When the track that was last kept for this train is free again.
    pub fn own_free_again(&self, route: RouteId, resource: ResourceId, free: i32) -> f64 {
        let own = self.in_order(resource, free).rfind(|track| track.kept_for == Some(route));
        own.map_or(0.0, |track| track.free_again)
    }

    #[inline]
    fn in_order(&self, resource: ResourceId, free: i32) -> impl DoubleEndedIterator<Item = FreeTrack> {
        let ranks = 0..if self.rings.is_empty() { 0 } else { free as u32 };
        ranks.map(move |rank| self.tracks[self.rings[resource].slot(rank)])
    }

    #[inline(always)]
    pub fn take_first(&mut self, resource: ResourceId) {
        if let Some(ring) = self.rings.get_mut(resource) {
            ring.oldest = if ring.oldest + 1 == ring.tracks { 0 } else { ring.oldest + 1 };
        }
    }

    pub fn take_own(&mut self, route: RouteId, resource: ResourceId, free: i32) {
        let ring = self.rings[resource];
        let own = (0..free as u32).rfind(|rank| self.tracks[ring.slot(*rank)].kept_for == Some(route));
        for rank in (0..own.unwrap_or(0)).rev() {
            self.tracks[ring.slot(rank + 1)] = self.tracks[ring.slot(rank)];
        }
        self.take_first(resource);
    }

    #[inline(always)]
    pub fn add(&mut self, resource: ResourceId, free: i32, free_again: f64, kept_for: Option<RouteId>) {
        if let Some(ring) = self.rings.get(resource) {
            self.tracks[ring.slot(free as u32)] = FreeTrack { free_again, kept_for };
        }
    }
}
