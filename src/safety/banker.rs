//! The banker's test, which is safe on any layout and refuses some safe moves.

use super::map::Map;
use super::placing::{Placing, Scout};
use super::{Judge, Move};
use crate::net::TransitionId;

/// Whether the trains can leave one whole journey at a time, with all others standing still.
pub(super) fn can_leave_in_turn(map: &Map, mut placing: Placing, scout: &mut Scout) -> bool {
    // A train that leaves only frees room, so the order among those that can leave does not matter.
    // Those furthest on are the likeliest to, and come last among a route's stages.
    placing.trains.sort_unstable();
    while !placing.trains.is_empty() {
        let before = placing.trains.len();
        for train in (0..before).rev() {
            let stage = placing.trains[train];
            placing.vacate(map.stand(stage));
            match scout.run(map, &placing, stage, |_| false) {
                Some(_) => _ = placing.trains.remove(train),
                None => placing.occupy(map.stand(stage)),
            }
        }
        if placing.trains.len() == before {
            return false;
        }
    }
    true
}

pub(super) struct RunningBanker<'a> {
    map: &'a Map,
    placing: Placing,
    scout: Scout,
    refused: Vec<TransitionId>,
}

impl<'a> RunningBanker<'a> {
    pub fn new(map: &'a Map) -> Self {
        Self { map, placing: Placing::default(), scout: Scout::new(map), refused: Vec::new() }
    }
}

impl Judge for RunningBanker<'_> {
    fn reset(&mut self, trains: &[u32]) {
        self.placing = Placing::new(self.map, trains);
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, step: Move) -> bool {
        let (mut after, (from, to)) = (self.placing.clone(), step.as_numbers());
        after.shift(self.map, from, to);
        let is_allowed = can_leave_in_turn(self.map, after, &mut self.scout);
        if !is_allowed {
            self.refused.push(transition);
        }
        is_allowed
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<TransitionId>) {
        let (from, to) = step.as_numbers();
        self.placing.shift(self.map, from, to);
        lifted.append(&mut self.refused);
    }
}
