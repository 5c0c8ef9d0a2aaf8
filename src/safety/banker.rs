//! The banker's test, which is safe on any layout and refuses some safe moves.

use super::Trains;
use crate::rail::Layout;

/// Whether the trains can leave one whole journey at a time, with all others standing still.
pub(super) fn can_leave_in_turn(layout: &Layout, trains: &[u32]) -> bool {
    let mut trains = Trains::from_slice(trains);
    let mut free: Trains = layout.rooms.iter().map(|room| room.capacity).collect();
    layout.stages.iter().zip(&trains).for_each(|(stage, trains)| free[stage.room] -= trains);
    let mut inside: u32 = trains.iter().sum();
    let mut has_way_out = vec![false; trains.len()];
    // A train that leaves only frees room, so the order among those that can leave does not matter.
    while inside > 0 {
        let before = inside;
        for (index, stage) in layout.stages.iter().enumerate().rev() {
            let is_open = |next: &usize| has_way_out[*next] && free[layout.stages[*next].room] > 0;
            has_way_out[index] = stage.next.is_empty() || stage.next.iter().any(is_open);
            if has_way_out[index] {
                let leaving = std::mem::take(&mut trains[index]);
                free[stage.room] += leaving;
                inside -= leaving;
            }
        }
        if inside == before {
            return false;
        }
    }
    true
}
