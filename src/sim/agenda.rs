//! The event list.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::net::TransitionId;

/// Times that differ by less than this share are one instant, reached by sums that round differently.
const ROUNDING: f64 = 1e-12;

/// A running clock: a transition's only one, or the one that it keeps for a token.
#[derive(Clone, Copy)]
pub(super) struct Alarm {
    pub minutes: f64,
    /// Counts up with every alarm that is set.
    pub sequence: u64,
    pub transition: TransitionId,
    /// [`NONE`](super::tokens::NONE) for a transition's only clock.
    pub token: u32,
}

impl Alarm {
    /// The bits of a non-negative float sort as the float does.
    #[inline]
    fn order(&self) -> u128 {
        u128::from(self.minutes.to_bits()) << 64 | u128::from(self.sequence)
    }
}

impl PartialEq for Alarm {
    fn eq(&self, other: &Self) -> bool {
        self.order() == other.order()
    }
}

impl Eq for Alarm {}

impl PartialOrd for Alarm {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        self.order() <= other.order()
    }
}

impl Ord for Alarm {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.order().cmp(&other.order())
    }
}

/// Alarms by time. Simultaneous ones ring in the order in which they were set.
///
/// An alarm is never taken back. The engine ignores those that no longer apply.
#[derive(Default)]
pub(super) struct Agenda {
    heap: BinaryHeap<Reverse<Alarm>>,
    /// The last time that still counts as the present instant.
    instant_ends: f64,
    tied: Vec<Alarm>,
    /// How many alarms the last clearing out left.
    kept: usize,
}

impl Agenda {
    pub fn clear(&mut self) {
        self.heap.clear();
        (self.instant_ends, self.kept) = (0.0, 0);
    }

    #[inline]
    pub fn set(&mut self, alarm: Alarm) {
        self.heap.push(Reverse(alarm));
    }

    /// Drops the alarms that no longer apply, once they may be most of the list.
    #[inline]
    pub fn clear_out(&mut self, applies: impl Fn(&Alarm) -> bool) {
        if self.heap.len() > 2 * self.kept + 64 {
            self.heap.retain(|Reverse(alarm)| applies(alarm));
            self.kept = self.heap.len();
        }
    }

    /// Whether an alarm rings at this instant or earlier.
    #[inline]
    pub fn rings_by(&self, minutes: f64) -> bool {
        self.heap.peek().is_some_and(|Reverse(next)| next.minutes <= minutes * (1.0 + ROUNDING))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Alarm> {
        let Reverse(alarm) = self.heap.pop()?;
        if alarm.minutes > self.instant_ends {
            self.instant_ends = alarm.minutes * (1.0 + ROUNDING);
            if self.rings_by(alarm.minutes) {
                return self.pop_of_several(alarm);
            }
        }
        Some(alarm)
    }

    /// Gives all alarms of an instant the very same time, so that rounding cannot order them.
    fn pop_of_several(&mut self, first: Alarm) -> Option<Alarm> {
        self.tied.push(first);
        while self.rings_by(first.minutes) {
            self.tied.extend(self.heap.pop().map(|Reverse(alarm)| alarm));
        }
        self.heap.extend(self.tied.drain(..).map(|alarm| Reverse(Alarm { minutes: first.minutes, ..alarm })));
        self.heap.pop().map(|Reverse(alarm)| alarm)
    }
}
