//! A layout's stages and rooms, packed for the supervisors that walk over them.

use std::ops::Range;

use crate::rail::{Layout, Track};

/// No room, or the world outside in place of a stage.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Stand {
    pub room: u32,
    /// The room behind that the train keeps, if any.
    pub tail: u32,
    next: Range<u32>,
    /// Whether another train can get past one that stands here.
    pub is_passing_place: bool,
    /// Whether it is in a loop, which no other train needs.
    pub is_aside: bool,
    /// Whether the next stage is in the same section.
    pub is_inner: bool,
}

pub(crate) struct Map {
    /// Per stage.
    pub stands: Vec<Stand>,
    nexts: Vec<u32>,
    pub capacities: Vec<u32>,
    pub has_choices: bool,
}

impl Map {
    pub fn new(layout: &Layout) -> Self {
        let (mut stands, mut nexts) = (Vec::new(), Vec::new());
        for (index, stage) in layout.stages.iter().enumerate() {
            let (room, first) = (&layout.rooms[stage.room], nexts.len() as u32);
            nexts.extend(stage.next.iter().map(|next| *next as u32));
            let has_neighbour =
                room.capacity > 1 || room.track != Track::Any || layout.is_bypassed[room.section];
            stands.push(Stand {
                room: stage.room as u32,
                tail: stage.tail.map_or(NONE, |tail| tail as u32),
                next: first..nexts.len() as u32,
                is_passing_place: has_neighbour && stage.tail.is_none(),
                is_aside: room.track == Track::Loops,
                is_inner: stage.part + 1 < layout.section_of(index).cells(),
            });
        }
        let capacities = layout.rooms.iter().map(|room| room.capacity).collect();
        Self { has_choices: stands.iter().any(|stand| stand.next.len() > 1), stands, nexts, capacities }
    }

    #[inline]
    pub fn stand(&self, stage: u32) -> &Stand {
        &self.stands[stage as usize]
    }

    /// The next stages, or the world outside.
    #[inline]
    pub fn ways_on(&self, stage: u32) -> &[u32] {
        if self.next(stage).is_empty() { &[NONE] } else { self.next(stage) }
    }

    #[inline]
    pub fn next(&self, stage: u32) -> &[u32] {
        let next = &self.stand(stage).next;
        &self.nexts[next.start as usize..next.end as usize]
    }
}
