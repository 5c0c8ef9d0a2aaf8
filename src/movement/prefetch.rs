//! Asks the processor for records that a run is about to read.
//!
//! A day's records outgrow the cache, and trains take turns, so without this a run mostly waits for memory.

use typed_index_collections::TiVec;

/// A train's stages and moves are numbered along its way, so the records of its next few follow the first.
#[inline(always)]
pub(crate) fn prefetch<Index: Into<usize>, Record>(
    records: &TiVec<Index, Record>,
    first: Index,
    count: usize,
) {
    let first = first.into();
    for index in first..first + count {
        prefetch_index::prefetch_index(&records.raw, index);
    }
}
