//! Asks the processor for records that a run is about to read.
//!
//! A day's records outgrow the cache, and trains take turns, so without this a run mostly waits for memory. A train's
//! stages and moves are numbered along its way, so the records of its next few follow the present one.

use prefetch_index::prefetch_index;
use typed_index_collections::TiVec;

use super::program::MoveId;
use crate::rail::{PerStage, StageId};

/// A train most often passes a station and goes on to the next track at one instant.
const MOVES_AHEAD: usize = 2;
/// The supervisor and the dispatcher look further along its way.
const STAGES_AHEAD: usize = 5;

#[inline(always)]
pub(crate) fn prefetch_move<Record>(records: &TiVec<MoveId, Record>, made: MoveId) {
    prefetch_index(&records.raw, made.index() + MOVES_AHEAD);
}

#[inline(always)]
pub(crate) fn prefetch_stage<Record>(records: &PerStage<Record>, reached: StageId) {
    prefetch_index(&records.raw, reached.index() + STAGES_AHEAD);
}
