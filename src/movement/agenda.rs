//! What is due when in a run, instant by instant.

use std::cmp::Reverse;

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

/// Walking is quicker for the alarms that ring among so many first, and halving for the rest.
const FEW: usize = 24;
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
    /// The first comes last.
    alarms: Vec<Alarm>,
    /// The alarms of the present instant, the first last.
    gathered: Vec<Alarm>,
    set: u64,
    /// When the first alarm rings, which is never if there is none.
    next_time: f64,
}

impl Agenda {
    /// Begins a run with these alarms.
    pub fn start(&mut self, alarms: impl Iterator<Item = (f64, Due)>) {
        self.gathered.clear();
        self.alarms.clear();
        self.alarms
            .extend((1..).zip(alarms).map(|(number, (minutes, due))| Alarm::new(minutes, number, due)));
        self.alarms.sort_unstable_by_key(|alarm| Reverse(alarm.time_bits));
        self.set = self.alarms.len() as u64;
        self.look_at_first();
    }

    #[inline(always)]
    pub fn set(&mut self, minutes: f64, due: Due) {
        self.set += 1;
        let alarm = Alarm::new(minutes, self.set, due);
        self.next_time = if minutes < self.next_time { minutes } else { self.next_time };
        let is_later = |other: &Alarm| other.time_bits >= alarm.time_bits;
        let far = self.alarms.len().saturating_sub(FEW);
        if far > 0 && !is_later(&self.alarms[far - 1]) {
            return self.alarms.insert(self.alarms[..far].partition_point(is_later), alarm);
        }
        self.alarms.push(alarm);
        let first_few = &mut self.alarms[far..];
        let mut position = first_few.len() - 1;
        while position > 0 && !is_later(&first_few[position - 1]) {
            first_few[position] = first_few[position - 1];
            position -= 1;
        }
        first_few[position] = alarm;
    }

    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.next_time
    }

    #[inline(always)]
    fn look_at_first(&mut self) {
        self.next_time = self.alarms.last().map_or(f64::INFINITY, |alarm| alarm.minutes());
    }

    #[inline(always)]
    pub fn next_due(&self) -> Option<Due> {
        self.alarms.last().map(|alarm| alarm.due())
    }

    /// The next of the alarms that are due by now.
    /// As in the net, those of one instant come in the order in which they were set.
    #[inline(always)]
    pub fn take_due(&mut self, now: f64) -> Option<Due> {
        if let Some(alarm) = self.gathered.pop() {
            return Some(alarm.due());
        } else if !is_due(self.next_time(), now) {
            return None;
        }
        let first = self.alarms.pop()?;
        self.look_at_first();
        Some(if is_due(self.next_time(), now) { self.first_of_several(first, now) } else { first.due() })
    }

    #[inline(never)]
    fn first_of_several(&mut self, first: Alarm, now: f64) -> Due {
        self.gathered.push(first);
        while let Some(alarm) = self.alarms.pop_if(|alarm| is_due(alarm.minutes(), now)) {
            self.gathered.push(alarm);
        }
        self.look_at_first();
        self.gathered.sort_unstable_by_key(|alarm| Reverse(alarm.number));
        self.gathered.pop().unwrap_or(first).due()
    }
}
