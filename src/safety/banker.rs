//! The banker's test, which is safe on any layout and refuses some safe moves.

use super::Judge;
use super::occupancy::{Occupancy, Scout};
use crate::net::TransitionId;
use crate::rail::{Map, Move};

/// Whether the trains can leave one whole journey at a time, with all others standing still.
pub(super) fn can_leave_in_turn(map: &Map, mut occupancy: Occupancy, scout: &mut Scout) -> bool {
    // A train that leaves only frees room, so the order among those that can leave does not matter.
    // Those furthest on are the likeliest to, and come last among a route's stages.
    occupancy.trains.sort_unstable();
    while !occupancy.trains.is_empty() {
        let before = occupancy.trains.len();
        for train in (0..before).rev() {
            let stage = occupancy.trains[train];
            occupancy.vacate(map.stand(stage));
            if scout.run(map, &occupancy, stage, |_| false) {
                occupancy.trains.remove(train);
            } else {
                occupancy.occupy(map.stand(stage));
            }
        }
        if occupancy.trains.len() == before {
            return false;
        }
    }
    true
}

pub(super) struct RunningBanker<'a> {
    map: &'a Map,
    occupancy: Occupancy,
    scout: Scout,
    refused: Vec<TransitionId>,
}

impl<'a> RunningBanker<'a> {
    pub fn new(map: &'a Map) -> Self {
        Self { map, occupancy: Occupancy::default(), scout: Scout::new(map), refused: Vec::new() }
    }
}

impl Judge for RunningBanker<'_> {
    fn reset(&mut self, trains: &[u32]) {
        self.occupancy = Occupancy::new(self.map, trains);
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, step: Move) -> bool {
        let mut after = self.occupancy.clone();
        after.shift(self.map, step);
        let is_allowed = can_leave_in_turn(self.map, after, &mut self.scout);
        if !is_allowed {
            self.refused.push(transition);
        }
        is_allowed
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<TransitionId>) {
        self.occupancy.shift(self.map, step);
        lifted.append(&mut self.refused);
    }
}
