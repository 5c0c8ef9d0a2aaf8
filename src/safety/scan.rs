//! Whether a plain line can be emptied, by one scan from left to right.

use smallvec::{SmallVec, smallvec};

use super::word::{Load, Word, Words, pass};
use crate::rail::{Layout, PerStage};

pub(crate) struct Line {
    pub(super) empty: Vec<Load>,
    /// The cell and the heading.
    pub(super) positions: PerStage<(usize, usize)>,
}

impl Line {
    pub fn new(layout: &Layout) -> Self {
        let sections = layout.cells.iter().map(|cell| &layout.scenario.sections[cell.section]);
        Self {
            empty: sections.map(|section| Load { tracks: section.width(), trains: [0, 0] }).collect(),
            positions: layout.stages.iter().map(|stage| (stage.cell, stage.heading as usize)).collect(),
        }
    }

    pub(super) fn loads(&self, trains: &[u32]) -> SmallVec<[Load; 16]> {
        let mut loads = SmallVec::<[Load; 16]>::from_slice(&self.empty);
        for (&(cell, heading), trains) in self.positions.iter().zip(trains) {
            loads[cell].trains[heading] += trains;
        }
        loads
    }

    pub fn is_recoverable(&self, trains: &[u32]) -> bool {
        let mut words: Words = smallvec![Word::new()];
        self.loads(trains).into_iter().all(|load| {
            pass(&mut words, load);
            !words.is_empty()
        })
    }
}
