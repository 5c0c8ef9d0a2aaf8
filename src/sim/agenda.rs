//! The event list: a short sorted list in front of a heap.
//!
//! Stale alarms stay in the heap. Cancelling them with the priority-queue crate takes 5 to 6% more instructions on a
//! timetabled day.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::net::TransitionId;

/// Times that differ by less than this share are one instant, reached by sums that round differently.
const ROUNDING: f64 = 1e-12;

/// Whether a time lies at this instant or earlier.
#[inline(always)]
pub(crate) fn is_due(time: f64, now: f64) -> bool {
    time <= now * (1.0 + ROUNDING)
}

const MOST_NEAR: usize = 128;
const FEW: usize = 6;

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
    /// The next few, the first last. Most railways have no more, and a short list is quicker than a heap.
    near: Vec<Alarm>,
    /// All of these come after those.
    far: BinaryHeap<Reverse<Alarm>>,
    /// The last time that still counts as the present instant.
    instant_ends: f64,
    tied: Vec<Alarm>,
    /// How many alarms the last clearing out left.
    kept: usize,
}

impl Agenda {
    pub fn clear(&mut self) {
        self.near.clear();
        self.far.clear();
        (self.instant_ends, self.kept) = (0.0, 0);
    }

    #[inline(always)]
    pub fn set(&mut self, alarm: Alarm) {
        if self.far.peek().is_some_and(|Reverse(first)| *first <= alarm) {
            return self.far.push(Reverse(alarm));
        }
        // Walking is quicker for the few alarms that ring first, and halving for the rest.
        let mut position = self.near.len();
        if position > 2 * FEW && self.near[position - FEW] <= alarm {
            self.near.insert(self.near[..position - FEW].partition_point(|other| alarm <= *other), alarm);
        } else {
            self.near.push(alarm);
            while position > 0 && self.near[position - 1] <= alarm {
                self.near[position] = self.near[position - 1];
                position -= 1;
            }
            self.near[position] = alarm;
        }
        if self.near.len() > MOST_NEAR {
            self.far.extend(self.near.drain(..MOST_NEAR / 4).map(Reverse));
        }
    }

    /// Drops the alarms that no longer apply, once they may be most of the list.
    #[inline]
    pub fn clear_out(&mut self, applies: impl Fn(&Alarm) -> bool) {
        if self.far.len() > 2 * self.kept + 64 {
            self.far.retain(|Reverse(alarm)| applies(alarm));
            self.kept = self.far.len();
        }
    }

    /// Whether an alarm rings at this instant or earlier.
    #[inline]
    pub fn rings_by(&self, minutes: f64) -> bool {
        let next = self.near.last().or_else(|| self.far.peek().map(|Reverse(alarm)| alarm));
        next.is_some_and(|next| is_due(next.minutes, minutes))
    }

    #[inline(always)]
    fn take_first(&mut self) -> Option<Alarm> {
        if self.near.is_empty() { self.far.pop().map(|Reverse(alarm)| alarm) } else { self.near.pop() }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Alarm> {
        let alarm = self.take_first()?;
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
            let next = self.take_first();
            self.tied.extend(next);
        }
        while let Some(alarm) = self.tied.pop() {
            self.set(Alarm { minutes: first.minutes, ..alarm });
        }
        self.take_first()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn alarms_ring_as_from_a_plain_heap() {
        let (mut agenda, mut heap, mut now) = (Agenda::default(), BinaryHeap::new(), 0.0);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for sequence in 0..20_000 {
            // It grows far past the short list, and shrinks again.
            if random.random_bool(if sequence % 4000 < 2000 { 0.6 } else { 0.4 }) {
                let alarm = Alarm {
                    minutes: now + f64::from(random.random_range(0..50)),
                    sequence,
                    transition: TransitionId(0),
                    token: 0,
                };
                agenda.set(alarm);
                heap.push(Reverse(alarm));
            } else {
                let expected = heap.pop().map(|Reverse(alarm)| alarm);
                assert!(agenda.pop() == expected);
                now = expected.map_or(now, |alarm| alarm.minutes);
            }
        }
    }
}
