//! How many tracks of each resource no train stands on.

use crate::rail::{Map, Move, PerResource, ResourceId, Stand};

/// It knows no times, so a track counts as free once its train has left. A plan with a conflict takes it below zero.
#[derive(Default)]
pub(crate) struct Room(PerResource<i32>);

impl Clone for Room {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, other: &Self) {
        self.0.raw.clone_from(&other.0.raw);
    }
}

impl Room {
    /// The room on an empty railway.
    pub fn new(map: &Map) -> Self {
        Self(map.capacities.iter().map(|capacity| *capacity as i32).collect())
    }

    #[inline(always)]
    pub fn free(&self, resource: ResourceId) -> i32 {
        self.0[resource]
    }

    #[inline(always)]
    pub fn take(&mut self, resource: ResourceId) {
        self.0[resource] -= 1;
    }

    #[inline(always)]
    pub fn give_back(&mut self, resource: ResourceId) {
        self.0[resource] += 1;
    }

    #[inline(always)]
    pub fn occupy(&mut self, stand: &Stand) {
        self.take(stand.resource);
        if let Some(tail) = stand.tail {
            self.take(tail);
        }
    }

    #[inline(always)]
    pub fn vacate(&mut self, stand: &Stand) {
        self.give_back(stand.resource);
        if let Some(tail) = stand.tail {
            self.give_back(tail);
        }
    }

    #[inline]
    pub fn shift(&mut self, map: &Map, Move { from, to }: Move) {
        if let Some(from) = from {
            self.vacate(map.stand(from));
        }
        if let Some(to) = to {
            self.occupy(map.stand(to));
        }
    }

    #[inline]
    pub fn allows(&self, map: &Map, step: Move) -> bool {
        map.takes(step).all(|taken| self.free(taken) > 0)
    }
}
