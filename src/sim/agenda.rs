//! The event list.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::net::TransitionId;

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
}

impl Agenda {
    pub fn clear(&mut self) {
        self.queue.clear();
    }

    /// Sets an alarm, or moves it if it is set.
    pub fn set(&mut self, alarm: Alarm, minutes: f64) {
        self.sequence += 1;
        self.queue.push(alarm, Reverse((minutes.to_bits(), self.sequence)));
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.queue.remove(&alarm);
    }

    pub fn pop(&mut self) -> Option<(Alarm, f64)> {
        self.queue.pop().map(|(alarm, Reverse((bits, _)))| (alarm, f64::from_bits(bits)))
    }
}
