//! An array that a step of the engine can index with no check of its bounds.

use std::ops::{Index, IndexMut};

pub(super) const INDEX_BITS: u32 = 12;
/// A net for this path has fewer places, and fewer transitions.
pub(super) const LENGTH: usize = 1 << INDEX_BITS;
/// No transition, or no slot.
pub(super) const NOBODY: u16 = u16::MAX;

pub(super) struct Array<T>(pub [T; LENGTH]);

impl<T: Copy> Array<T> {
    pub fn of(value: T) -> Self {
        Self([value; LENGTH])
    }
}

impl<T> Index<u16> for Array<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u16) -> &T {
        &self.0[usize::from(index) % LENGTH]
    }
}

impl<T> IndexMut<u16> for Array<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u16) -> &mut T {
        &mut self.0[usize::from(index) % LENGTH]
    }
}

/// A list of units that is emptied from its end. Before it is empty again a transition is added at most five times:
/// unblocked, roused, lifted, passed over, and as the one that fired or its heir. A net has at most `LENGTH / 2`.
pub(super) struct Stack {
    items: [u16; 4 * LENGTH],
    length: u16,
}

impl Stack {
    pub fn new() -> Self {
        Self { items: [0; 4 * LENGTH], length: 0 }
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline(always)]
    pub fn push(&mut self, unit: u16) {
        self.items[usize::from(self.length) % (4 * LENGTH)] = unit;
        self.length += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u16> {
        self.length = self.length.checked_sub(1)?;
        Some(self.items[usize::from(self.length) % (4 * LENGTH)])
    }
}
