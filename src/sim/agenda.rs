//! The event list.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::net::TransitionId;

/// Times that differ by less than this share are one instant, reached by sums that round differently.
const ROUNDING: f64 = 1e-12;

/// A running clock: a transition's only one, or the one that it keeps for a token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Alarm {
    pub transition: TransitionId,
    pub token: Option<u32>,
}

/// Alarms by time. Simultaneous ones ring in the order in which they were set.
#[derive(Default)]
pub(super) struct Agenda {
    /// The bits of a non-negative float sort as the float does.
    queue: PriorityQueue<Alarm, Reverse<(u64, u64)>, FxBuildHasher>,
    sequence: u64,
    /// The bits of the last time that still counts as the present instant.
    instant_ends: u64,
    tied: Vec<(Alarm, u64)>,
}

impl Agenda {
    pub fn clear(&mut self) {
        self.queue.clear();
        self.instant_ends = 0;
    }

    /// Sets an alarm, or moves it if it is set.
    pub fn set(&mut self, alarm: Alarm, minutes: f64) {
        self.sequence += 1;
        self.queue.push(alarm, Reverse((minutes.to_bits(), self.sequence)));
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.queue.remove(&alarm);
    }

    /// Whether another alarm rings at the present instant.
    pub fn rings_now(&self) -> bool {
        self.queue.peek().is_some_and(|(_, Reverse((bits, _)))| *bits <= self.instant_ends)
    }

    pub fn pop(&mut self) -> Option<(Alarm, f64)> {
        let (alarm, Reverse((bits, sequence))) = self.queue.pop()?;
        let minutes = f64::from_bits(bits);
        if bits > self.instant_ends {
            self.instant_ends = (minutes * (1.0 + ROUNDING)).to_bits();
            if self.rings_now() {
                self.tied.push((alarm, sequence));
                self.align(bits);
                return self.pop();
            }
        }
        Some((alarm, minutes))
    }

    /// Gives all alarms of this instant the very same time, so that rounding cannot order them.
    fn align(&mut self, bits: u64) {
        while self.rings_now() {
            self.tied.extend(self.queue.pop().map(|(alarm, Reverse((_, sequence)))| (alarm, sequence)));
        }
        for (alarm, sequence) in self.tied.drain(..) {
            self.queue.push(alarm, Reverse((bits, sequence)));
        }
    }
}
