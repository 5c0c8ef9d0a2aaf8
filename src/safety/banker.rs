//! The banker's test, which is safe on any layout and refuses some safe moves.

use super::occupancy::{Occupancy, Scout};
use crate::rail::Map;

/// Whether the trains can leave one whole journey at a time, with all others standing still.
pub(super) fn can_leave_in_turn(map: &Map, occupancy: &mut Occupancy, scout: &mut Scout) -> bool {
    // A train that leaves only frees room, so the order among those that can leave does not matter.
    // Those furthest on are the likeliest to, and come last among a route's stages.
    occupancy.trains.sort_unstable();
    while !occupancy.trains.is_empty() {
        let before = occupancy.trains.len();
        for train in (0..before).rev() {
            let stage = occupancy.trains[train];
            occupancy.vacate(map.stand(stage));
            if scout.run(map, occupancy, stage, |_| false) {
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
