//! What is due when in a run, instant by instant.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::instant::is_due;
use super::state::TrainId;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Due {
    /// The train has run its time.
    Ready(TrainId),
    /// What blocked the train is over.
    Retry(TrainId),
    /// A section closes, or opens. The number is the position of the cause among the program's outages.
    Closes(usize),
    Opens(usize),
}

/// The bits of times that are not negative sort as the times do, and compare more quickly.
#[derive(Clone, Copy)]
struct Alarm {
    time_bits: u64,
    /// Its number among all that were set, and in the low bits what is due.
    number: u64,
}

/// The earlier is the greater, so that a heap gives it first. Those of one instant are ordered as they are gathered.
impl Ord for Alarm {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.time_bits.cmp(&self.time_bits)
    }
}

impl PartialOrd for Alarm {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn le(&self, other: &Self) -> bool {
        other.time_bits <= self.time_bits
    }
}

impl PartialEq for Alarm {
    fn eq(&self, other: &Self) -> bool {
        self.time_bits == other.time_bits
    }
}

impl Eq for Alarm {}

const KIND_BITS: u32 = 2;
const DUE_BITS: u32 = 26;

impl Alarm {
    #[inline(always)]
    fn new(minutes: f64, number: u64, due: Due) -> Self {
        let (kind, index) = match due {
            Due::Ready(train) => (0, train.index()),
            Due::Retry(train) => (1, train.index()),
            Due::Closes(cause) => (2, cause),
            Due::Opens(cause) => (3, cause),
        };
        Self { time_bits: minutes.to_bits(), number: number << DUE_BITS | (index as u64) << KIND_BITS | kind }
    }

    #[inline(always)]
    fn minutes(self) -> f64 {
        f64::from_bits(self.time_bits)
    }

    #[inline(always)]
    fn due(self) -> Due {
        let bits = self.number as usize % (1 << DUE_BITS);
        let index = bits >> KIND_BITS;
        match bits % (1 << KIND_BITS) {
            0 => Due::Ready(index.into()),
            1 => Due::Retry(index.into()),
            2 => Due::Closes(index),
            _ => Due::Opens(index),
        }
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    /// The alarms that were set before the run, the first last. Most of a day's trains wait here, and keep the heap small.
    starts: Vec<Alarm>,
    later: BinaryHeap<Alarm>,
    /// The alarms of the present instant, the first last.
    gathered: Vec<Alarm>,
    set: u64,
    /// When the first of the others is due, which is never if there is none.
    next_time: f64,
}

impl Agenda {
    pub fn clear(&mut self) {
        self.starts.clear();
        self.later.clear();
        self.gathered.clear();
        (self.set, self.next_time) = (0, f64::INFINITY);
    }

    #[inline(always)]
    pub fn set(&mut self, minutes: f64, due: Due) {
        self.set += 1;
        self.next_time = if minutes < self.next_time { minutes } else { self.next_time };
        self.later.push(Alarm::new(minutes, self.set, due));
    }

    /// To be called once the first alarms are set.
    pub fn start(&mut self) {
        self.starts.extend(self.later.drain());
        self.starts.sort_unstable();
    }

    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.next_time
    }

    /// What is likely to be due next.
    #[inline(always)]
    pub fn next_due(&self) -> Option<Due> {
        self.later.peek().map(|alarm| alarm.due())
    }

    #[inline(always)]
    pub fn has_due(&self, now: f64) -> bool {
        is_due(self.next_time, now)
    }

    /// As in the net, the alarms of one instant come in the order in which they were set.
    #[inline(always)]
    pub fn gather_due(&mut self, now: f64) {
        loop {
            let first_start = self.starts.last().map_or(f64::INFINITY, |alarm| alarm.minutes());
            let first_later = self.later.peek().map_or(f64::INFINITY, |alarm| alarm.minutes());
            self.next_time = if first_start < first_later { first_start } else { first_later };
            if !self.has_due(now) {
                break;
            }
            let first = if first_start < first_later { self.starts.pop() } else { self.later.pop() };
            let Some(alarm) = first else { break };
            self.gathered.push(alarm);
        }
        if self.gathered.len() > 1 {
            self.gathered.sort_unstable_by_key(|alarm| Reverse(alarm.number));
        }
    }

    #[inline(always)]
    pub fn take_gathered(&mut self) -> Option<Due> {
        self.gathered.pop().map(Alarm::due)
    }
}
