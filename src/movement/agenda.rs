//! What is due when in a run, instant by instant.

use std::cmp::Reverse;

use super::instant::is_due;
use super::state::TrainId;
use super::wheel::{Alarm, Wheel};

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

const KIND_BITS: u32 = 2;
const DUE_BITS: u32 = 26;

impl Due {
    /// An alarm's label is its number among all that were set, and in the low bits what is due.
    #[inline(always)]
    fn alarm(self, minutes: f64, number: u64) -> Alarm {
        let (kind, index) = match self {
            Self::Ready(train) => (0, train.index()),
            Self::Retry(train) => (1, train.index()),
            Self::Closes(cause) => (2, cause),
            Self::Opens(cause) => (3, cause),
        };
        Alarm { minutes, label: number << DUE_BITS | (index as u64) << KIND_BITS | kind }
    }

    #[inline(always)]
    fn of(alarm: Alarm) -> Self {
        let bits = alarm.label as usize % (1 << DUE_BITS);
        let index = bits >> KIND_BITS;
        match bits % (1 << KIND_BITS) {
            0 => Self::Ready(index.into()),
            1 => Self::Retry(index.into()),
            2 => Self::Closes(index),
            _ => Self::Opens(index),
        }
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    alarms: Wheel,
    /// The alarms of the present instant, the first last.
    gathered: Vec<Alarm>,
    set: u64,
}

impl Agenda {
    /// Begins a run with these alarms.
    pub fn start(&mut self, now: f64, alarms: impl Iterator<Item = (f64, Due)>) {
        self.gathered.clear();
        self.set = 0;
        let numbered = alarms.map(|(minutes, due)| {
            self.set += 1;
            due.alarm(minutes, self.set)
        });
        self.alarms.start(now, numbered);
    }

    #[inline(always)]
    pub fn set(&mut self, minutes: f64, due: Due) {
        self.set += 1;
        self.alarms.add(due.alarm(minutes, self.set));
    }

    /// When the first alarm rings, which is never if there is none.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.alarms.first_time()
    }

    /// The next of the alarms that are due by now.
    /// As in the net, those of one instant come in the order in which they were set.
    #[inline(always)]
    pub fn take_due(&mut self, now: f64) -> Option<Due> {
        if let Some(alarm) = self.gathered.pop() {
            return Some(Due::of(alarm));
        } else if !is_due(self.next_time(), now) {
            return None;
        }
        let first = self.alarms.take();
        Some(Due::of(if is_due(self.next_time(), now) { self.first_of_several(first, now) } else { first }))
    }

    #[inline(never)]
    fn first_of_several(&mut self, first: Alarm, now: f64) -> Alarm {
        self.gathered.push(first);
        while is_due(self.next_time(), now) {
            self.gathered.push(self.alarms.take());
        }
        self.gathered.sort_unstable_by_key(|alarm| Reverse(alarm.label));
        self.gathered.pop().unwrap_or(first)
    }
}
