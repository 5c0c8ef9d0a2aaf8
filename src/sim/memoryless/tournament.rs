//! The earliest of a few alarms, kept up with no branch to mispredict.

use super::array::{Array, INDEX_BITS, LENGTH};

const EMPTY: u64 = u64::MAX;
const FIRST_SLOTS: u16 = 8;
/// So many can ring at once at the most.
pub(super) const MOST_SLOTS: usize = LENGTH / 2;

/// Node `n` holds the lesser of nodes `2n` and `2n + 1`, and the slots are the leaves. A key is a time whose lowest
/// bits are replaced by its owner, which decides only ties to within 1e-12.
pub(super) struct Tournament {
    keys: Array<u64>,
    leaves: u16,
    /// The slots below this have been used, and `free` holds those that are empty again.
    used: u16,
    free: Vec<u16>,
}

impl Tournament {
    pub fn new() -> Self {
        Self { keys: Array::of(EMPTY), leaves: FIRST_SLOTS, used: 0, free: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.keys.0[..2 * usize::from(self.leaves)].fill(EMPTY);
        self.free.clear();
        (self.leaves, self.used) = (FIRST_SLOTS, 0);
    }

    /// The owner of the earliest alarm.
    #[inline(always)]
    pub fn first(&self) -> Option<u16> {
        if self.keys[1] == EMPTY { None } else { Some((self.keys[1] % LENGTH as u64) as u16) }
    }

    #[inline(always)]
    fn replace(&mut self, slot: u16, mut key: u64) {
        let (keys, mut node) = (&mut self.keys.0, usize::from(self.leaves + slot) % LENGTH);
        let mut climb = |node: &mut usize| {
            keys[*node] = key;
            key = std::hint::select_unpredictable(key < keys[*node ^ 1], key, keys[*node ^ 1]);
            *node /= 2;
        };
        // These levels are always there.
        for _ in 0..FIRST_SLOTS.ilog2() {
            climb(&mut node);
        }
        while node > 1 {
            climb(&mut node);
        }
        keys[1] = key;
    }

    /// The bits of a float that is not negative sort as the float does.
    #[inline(always)]
    pub fn set(&mut self, slot: u16, time: f64, owner: u16) {
        self.replace(slot, time.to_bits() >> INDEX_BITS << INDEX_BITS | u64::from(owner));
    }

    #[inline(always)]
    pub fn release(&mut self, slot: u16) {
        self.replace(slot, EMPTY);
        self.free.push(slot);
    }

    /// An empty slot.
    #[inline(always)]
    pub fn claim(&mut self) -> u16 {
        if let Some(slot) = self.free.pop() {
            return slot;
        }
        if self.used == self.leaves {
            self.grow();
        }
        self.used += 1;
        self.used - 1
    }

    #[cold]
    fn grow(&mut self) {
        let earlier = self.keys.0[usize::from(self.leaves)..][..usize::from(self.leaves)].to_vec();
        self.keys.0[..2 * usize::from(self.leaves)].fill(EMPTY);
        self.leaves *= 2;
        (0..).zip(earlier).for_each(|(slot, key)| self.replace(slot, key));
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sim::random::Key;

    #[test]
    fn the_first_is_the_earliest_as_alarms_come_and_go() {
        let (mut stream, mut tournament, mut plain) =
            (Key::of_run(1, 0).stream(0), Tournament::new(), Vec::new());
        for owner in 0..4000 {
            if plain.is_empty() || stream.random_bool(if owner % 1000 < 500 { 0.6 } else { 0.4 }) {
                let (slot, time) = (tournament.claim(), stream.random::<f64>());
                tournament.set(slot, time, owner);
                plain.push((slot, time, owner));
            } else {
                tournament.release(plain.swap_remove(stream.random_range(0..plain.len())).0);
            }
            assert_eq!(
                tournament.first(),
                plain.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(_, _, owner)| *owner)
            );
        }
    }
}
