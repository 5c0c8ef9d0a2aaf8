//! The fast path's table: each state's mean stay and successors, ready for one draw per step.

use std::sync::Arc;

use super::jumps::DEGREE_BITS;
use super::shape::{Shape, does_not_fit, time_scales};
use crate::Result;
use crate::net::Net;

pub(crate) const MOST_STATES: usize = 400_000;

/// Where a state's slots start, and how many it has. A state without slots ends the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Handle(u32);

impl Handle {
    pub const STOPPED: Self = Self(0);

    pub fn new(first_slot: usize, degree: usize) -> Self {
        Self((first_slot as u32) << DEGREE_BITS | degree as u32)
    }

    #[inline]
    pub fn first_slot(self) -> usize {
        (self.0 >> DEGREE_BITS) as usize
    }

    #[inline]
    pub fn degree(self) -> usize {
        (self.0 & ((1 << DEGREE_BITS) - 1)) as usize
    }
}

/// Two numbers in one word, so that both can be fetched before it is known which is wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair(u64);

impl Pair {
    fn new(first: u32, second: u32) -> Self {
        Self(u64::from(second) << 32 | u64::from(first))
    }

    #[inline(always)]
    pub fn get(self, is_second: bool) -> u32 {
        std::hint::select_unpredictable(is_second, self.0 >> 32, self.0) as u32
    }
}

/// One column of a state's alias table. A step reads just one, so it costs one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Slot {
    /// A draw below this takes the first successor.
    pub threshold: u32,
    handles: Pair,
    pub mean_stay: f32,
}

impl Slot {
    #[inline(always)]
    pub fn successor(self, is_second: bool) -> Handle {
        Handle(self.handles.get(is_second))
    }
}

pub(super) struct Table {
    pub shape: Arc<Shape>,
    pub slots: Vec<Slot>,
    /// Per slot and side, where its cascade starts among the links.
    pub slot_cascades: Vec<Pair>,
}

const MOST_EXITS: usize = 1 << DEGREE_BITS;

impl Table {
    /// The shape with this net's rates.
    pub fn new(shape: Arc<Shape>, net: &Net) -> Result<Self> {
        let scales = time_scales(net);
        let mut slots = vec![Slot::default(); shape.exits.len()];
        let mut slot_cascades = vec![Pair::default(); shape.exits.len()];
        let mut heights = [0.0; MOST_EXITS];
        for &(state, unit_stay) in &shape.live_states {
            let exits = &shape.exits[state.first_slot()..][..state.degree()];
            let (heights, mut pace) = (&mut heights[..exits.len()], 0.0);
            for (height, exit) in heights.iter_mut().zip(exits) {
                *height = exit.probability * scales[exit.first.index()];
                pace += *height;
            }
            let mean_stay = (unit_stay / pace) as f32;
            if !mean_stay.is_normal() && unit_stay != 0.0 {
                return Err(does_not_fit("a rate is too extreme"));
            }
            let to_mean_of_one = exits.len() as f64 / pace;
            heights.iter_mut().for_each(|height| *height *= to_mean_of_one);
            alias_columns(heights, |column, threshold, other| {
                let (index, own, other) = (state.first_slot() + column, &exits[column], &exits[other]);
                slots[index] =
                    Slot { threshold, handles: Pair::new(own.target.0, other.target.0), mean_stay };
                slot_cascades[index] = Pair::new(own.cascade, other.cascade);
            });
        }
        Ok(Self { shape, slots, slot_cascades })
    }
}

/// Vose's alias method: equally likely columns, each split at a threshold between its own exit and another.
#[inline(always)]
fn alias_columns(heights: &mut [f64], mut split: impl FnMut(usize, u32, usize)) {
    // Each is a set of columns, with a bit for each.
    let (mut short, mut tall) = (0u64, 0u64);
    for (column, height) in heights.iter().enumerate() {
        short |= u64::from(*height < 1.0) << column;
        tall |= u64::from(*height >= 1.0) << column;
    }
    while short != 0 && tall != 0 {
        let (low, high) = (short.ilog2() as usize, tall.ilog2() as usize);
        split(low, (heights[low] * (1u64 << 32) as f64 + 0.5) as u32, high);
        heights[high] -= 1.0 - heights[low];
        let shrunk = u64::from(heights[high] < 1.0) << high;
        (short, tall) = (short ^ (1 << low) | shrunk, tall ^ shrunk);
    }
    let mut whole = short | tall;
    while whole != 0 {
        let column = whole.trailing_zeros() as usize;
        split(column, u32::MAX, column);
        whole &= whole - 1;
    }
}
