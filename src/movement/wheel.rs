//! A timing wheel, which gives alarms in the order of their times and sorts each among only those of its tick.
//!
//! Time is cut into ticks of about two seconds. Each tick of the next two hours has a slot with a sorted list of its
//! alarms, and a bit that says whether it has any. Later alarms, and those that a run starts with, are in one sorted list.

use std::cmp::Reverse;

use super::instant::earlier;

const TICKS_PER_MINUTE: f64 = 32.0;
const WORD: usize = u64::BITS as usize;
const SLOTS: usize = WORD * WORD;
/// In ticks. One word of slots stays empty, so that no word holds both the first alarms and the last.
const REACH: u64 = (SLOTS - WORD) as u64;
/// The first entry ends every list. It never rings.
const END: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Alarm {
    pub minutes: f64,
    pub label: u64,
}

#[inline(always)]
fn tick_of(minutes: f64) -> u64 {
    (minutes * TICKS_PER_MINUTE) as i64 as u64
}

#[derive(Clone, Copy)]
struct Entry {
    alarm: Alarm,
    next: u32,
}

pub(super) struct Wheel {
    entries: Vec<Entry>,
    /// The list of the entries that can be used again.
    spare: u32,
    heads: Box<[u32; SLOTS]>,
    /// A bit for each slot that has alarms, and one for each word of those that is not 0.
    filled_slots: [u64; WORD],
    filled_words: u64,
    /// The tick from which the slots count. It is that of the first alarm, or earlier.
    present: u64,
    /// The alarms that have no slot, the first last.
    far: Vec<Alarm>,
    first_time: f64,
}

impl Default for Wheel {
    fn default() -> Self {
        Self {
            entries: vec![Entry { alarm: Alarm { minutes: f64::INFINITY, label: 0 }, next: END }],
            spare: END,
            heads: Box::new([END; SLOTS]),
            filled_slots: [0; WORD],
            filled_words: 0,
            present: 0,
            far: Vec::new(),
            first_time: f64::INFINITY,
        }
    }
}

impl Wheel {
    /// Begins anew at this time, with these alarms.
    pub fn start(&mut self, now: f64, alarms: impl Iterator<Item = Alarm>) {
        while self.filled_words != 0 {
            self.take_from_slots();
        }
        self.present = tick_of(now);
        self.far.clear();
        self.far.extend(alarms);
        self.far.sort_unstable_by_key(|alarm| Reverse(alarm.minutes.to_bits()));
        self.look_at_first();
    }

    /// When the first alarm rings, which is never if there is none.
    #[inline(always)]
    pub fn first_time(&self) -> f64 {
        self.first_time
    }

    #[inline(always)]
    pub fn add(&mut self, alarm: Alarm) {
        self.first_time = earlier(self.first_time, alarm.minutes);
        // Rounding can put an alarm just before the one that was taken last.
        let tick = tick_of(alarm.minutes).max(self.present);
        if tick - self.present >= REACH {
            return self.add_far(alarm);
        }
        let slot = tick as usize % SLOTS;
        self.filled_slots[slot / WORD] |= 1 << (slot % WORD);
        self.filled_words |= 1 << (slot / WORD);
        let (mut before, mut next) = (END, self.heads[slot]);
        while self.entries[next as usize].alarm.minutes < alarm.minutes {
            (before, next) = (next, self.entries[next as usize].next);
        }
        let entry = self.store(Entry { alarm, next });
        match before {
            END => self.heads[slot] = entry,
            _ => self.entries[before as usize].next = entry,
        }
    }

    #[inline(never)]
    fn add_far(&mut self, alarm: Alarm) {
        self.far.insert(self.far.partition_point(|other| other.minutes >= alarm.minutes), alarm);
    }

    #[inline(always)]
    fn store(&mut self, entry: Entry) -> u32 {
        if self.spare == END {
            std::hint::cold_path();
            self.entries.push(entry);
            return self.entries.len() as u32 - 1;
        }
        let position = self.spare;
        self.spare = std::mem::replace(&mut self.entries[position as usize], entry).next;
        position
    }

    /// Takes one of the alarms that ring first. There has to be one.
    #[inline(always)]
    pub fn take(&mut self) -> Alarm {
        let time = self.first_time;
        let alarm = self.far.pop_if(|far| far.minutes <= time).unwrap_or_else(|| self.take_from_slots());
        self.present = self.present.max(tick_of(time));
        self.look_at_first();
        alarm
    }

    #[inline(always)]
    fn take_from_slots(&mut self) -> Alarm {
        let slot = self.first_slot();
        let position = self.heads[slot];
        let entry = &mut self.entries[position as usize];
        self.heads[slot] = std::mem::replace(&mut entry.next, self.spare);
        self.spare = position;
        let slots = &mut self.filled_slots[slot / WORD];
        *slots ^= u64::from(self.heads[slot] == END) << (slot % WORD);
        self.filled_words ^= u64::from(*slots == 0) << (slot / WORD);
        entry.alarm
    }

    /// On an empty wheel it is any slot.
    #[inline(always)]
    fn first_slot(&self) -> usize {
        let present_word = self.present as usize % SLOTS / WORD;
        let words_on = self.filled_words.rotate_right(present_word as u32).trailing_zeros() as usize;
        let word = (present_word + words_on) % WORD;
        word * WORD + self.filled_slots[word].trailing_zeros() as usize % WORD
    }

    #[inline(always)]
    fn look_at_first(&mut self) {
        let near = self.entries[self.heads[self.first_slot()] as usize].alarm;
        self.first_time = self.far.last().map_or(near.minutes, |far| earlier(far.minutes, near.minutes));
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Mostly within a tick or an hour, and else about the wheel's reach, far beyond it, or a rounding too early.
    fn some_time(now: f64, rng: &mut Xoshiro256PlusPlus) -> f64 {
        match rng.random_range(0..8) {
            0 => now,
            1 => now.next_down().max(0.0),
            2 => now + rng.random_range(0.0..0.05),
            3 => (now + rng.random_range(0.0..5.0)).ceil(),
            4 => now + rng.random_range(120.0..132.0),
            5 => now + rng.random_range(0.0..5000.0),
            _ => now + rng.random_range(0.0..60.0),
        }
    }

    #[test]
    fn alarms_come_in_the_order_of_a_sorted_list() {
        let (mut wheel, mut rng) = (Wheel::default(), Xoshiro256PlusPlus::seed_from_u64(1));
        // Each round begins with the alarms of the last still on the wheel.
        for round in 0..300 {
            let mut now = [0.0, 127.99, 1e6, 1e15][round % 4];
            let mut plain = Vec::new();
            for label in 0..rng.random_range(0..20) {
                plain.push(Alarm { minutes: some_time(now, &mut rng), label });
            }
            wheel.start(now, plain.iter().copied());
            let share_added = rng.random_range(0.3..0.7);
            for label in 20..600 {
                plain.sort_by(|a, b| a.minutes.total_cmp(&b.minutes));
                let first = plain.first().map_or(f64::INFINITY, |alarm| alarm.minutes);
                assert_eq!(wheel.first_time(), first, "round {round}");
                if plain.is_empty() || rng.random_bool(share_added) {
                    let alarm = Alarm { minutes: some_time(now, &mut rng), label };
                    wheel.add(alarm);
                    plain.push(alarm);
                } else {
                    let taken = wheel.take();
                    assert_eq!(taken.minutes, first, "round {round}");
                    plain.remove(plain.iter().position(|alarm| alarm.label == taken.label).unwrap());
                    now = now.max(taken.minutes);
                }
            }
        }
    }
}
