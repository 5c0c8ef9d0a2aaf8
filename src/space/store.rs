//! A numbered set of whole states, packed into as few bits as they need.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy)]
struct Field {
    word: u32,
    shift: u32,
    bits: u32,
}

impl Field {
    fn largest(self) -> u64 {
        (1 << self.bits) - 1
    }

    fn get(self, words: &[u64]) -> u32 {
        (words[self.word as usize] >> self.shift & self.largest()) as u32
    }

    fn set(self, words: &mut [u64], value: u32) {
        let word = &mut words[self.word as usize];
        *word = *word & !(self.largest() << self.shift) | u64::from(value) << self.shift;
    }
}

fn bits_for(value: u32) -> u32 {
    (u32::BITS - value.leading_zeros()).max(1)
}

/// Lays fields out so that none straddles two words. Also returns the number of words.
fn lay_out(widths: impl Iterator<Item = u32>) -> (Vec<Field>, usize) {
    let (mut word, mut shift) = (0, 0);
    let place = |bits| {
        if shift + bits > u64::BITS {
            (word, shift) = (word + 1, 0);
        }
        shift += bits;
        Field { word, shift: shift - bits, bits }
    };
    let fields = widths.map(place).collect();
    (fields, word as usize + 1)
}

/// States are vectors of counts, numbered from 0 in the order of their first insertion.
///
/// Bounds are not known beforehand, so a field widens when a value outgrows it.
pub(crate) struct Store {
    fields: Vec<Field>,
    width: usize,
    words: Vec<u64>,
    index: HashTable<u32>,
    scratch: Vec<u64>,
    /// Fields copied by all repacking so far.
    repacked: usize,
}

impl Store {
    pub fn new(first: &[u32]) -> Self {
        let (fields, width) = lay_out(first.iter().copied().map(bits_for));
        let mut scratch = vec![0; width];
        for (field, value) in fields.iter().zip(first) {
            field.set(&mut scratch, *value);
        }
        let mut store =
            Self { fields, width, words: Vec::new(), index: HashTable::new(), scratch, repacked: 0 };
        store.insert_scratch();
        store
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 8 + self.index.capacity() * 6
    }

    fn packed(&self, state: u32) -> &[u64] {
        &self.words[state as usize * self.width..][..self.width]
    }

    pub fn read(&self, state: u32, values: &mut Vec<u32>) {
        let words = self.packed(state);
        values.resize(self.fields.len(), 0);
        for (value, field) in values.iter_mut().zip(&self.fields) {
            *value = field.get(words);
        }
    }

    pub fn get(&self, state: u32) -> Vec<u32> {
        let mut values = Vec::new();
        self.read(state, &mut values);
        values
    }

    pub fn find(&self, values: &[u32]) -> Option<u32> {
        let mut words = smallvec::SmallVec::<[u64; 4]>::from_elem(0, self.width);
        for (field, &value) in self.fields.iter().zip(values) {
            (u64::from(value) <= field.largest()).then(|| field.set(&mut words, value))?;
        }
        self.find_packed(FxBuildHasher.hash_one(&words[..]), &words)
    }

    /// The number of the state that differs from `base` in these `(field, value)` pairs.
    ///
    /// A field past the last one is added, as zero in all earlier states.
    pub fn insert_changed(&mut self, base: u32, changes: &[(usize, u32)]) -> u32 {
        self.change_scratch(base, changes);
        self.insert_scratch()
    }

    /// The same, except that a new state is added only if `is_allowed` says so.
    pub fn insert_changed_if(
        &mut self,
        base: u32,
        changes: &[(usize, u32)],
        is_allowed: impl FnOnce() -> bool,
    ) -> Option<u32> {
        self.change_scratch(base, changes);
        let hash = FxBuildHasher.hash_one(&self.scratch[..]);
        self.find_packed(hash, &self.scratch).or_else(|| is_allowed().then(|| self.add_scratch(hash)))
    }

    #[inline]
    fn change_scratch(&mut self, base: u32, changes: &[(usize, u32)]) {
        for &(field, value) in changes {
            if self.fields.get(field).is_none_or(|field| u64::from(value) > field.largest()) {
                self.widen(field, bits_for(value));
            }
        }
        self.scratch.copy_from_slice(&self.words[base as usize * self.width..][..self.width]);
        for &(field, value) in changes {
            self.fields[field].set(&mut self.scratch, value);
        }
    }

    /// Comparing word by word beats a call to `memcmp` on states this short.
    #[inline]
    fn find_packed(&self, hash: u64, words: &[u64]) -> Option<u32> {
        self.index.find(hash, |state| self.packed(*state).iter().zip(words).all(|(a, b)| a == b)).copied()
    }

    #[inline]
    fn insert_scratch(&mut self) -> u32 {
        let hash = FxBuildHasher.hash_one(&self.scratch[..]);
        self.find_packed(hash, &self.scratch).unwrap_or_else(|| self.add_scratch(hash))
    }

    fn add_scratch(&mut self, hash: u64) -> u32 {
        let Self { words, index, scratch, width, .. } = self;
        let state = index.len() as u32;
        index.insert_unique(hash, state, |state| {
            FxBuildHasher.hash_one(&words[*state as usize * *width..][..*width])
        });
        words.extend_from_slice(scratch);
        state
    }

    #[cold]
    fn widen(&mut self, field: usize, bits: u32) {
        let count = self.len();
        let work = count * self.fields.len();
        self.repacked += work;
        // Widening thousands of fields one by one would take quadratic time.
        let least = if self.repacked > 8 * work + 5_000_000 { bits } else { 1 };
        let mut widths: Vec<u32> = self.fields.iter().map(|field| field.bits.max(least)).collect();
        widths.resize(widths.len().max(field + 1), 1);
        widths[field] = widths[field].max(bits);

        let (fields, width) = lay_out(widths.into_iter());
        let old_fields = std::mem::replace(&mut self.fields, fields);
        let old_words = std::mem::replace(&mut self.words, Vec::with_capacity(count * width));
        let old_width = std::mem::replace(&mut self.width, width);
        self.scratch = vec![0; width];
        self.index.clear();
        for old in old_words.chunks(old_width) {
            for (new_field, old_field) in self.fields.iter().zip(&old_fields) {
                new_field.set(&mut self.scratch, old_field.get(old));
            }
            self.insert_scratch();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_keep_their_numbers_and_values_through_widening() {
        let mut store = Store::new(&[0; 70]);
        let values = [1, 2, 300, u32::MAX];
        for (number, value) in (1..).zip(values) {
            assert_eq!(store.insert_changed(0, &[(3, value), (69, value)]), number);
        }
        for (number, value) in (1..).zip(values) {
            let state = store.get(number);
            assert_eq!((state[3], state[69], state[4]), (value, value, 0));
            assert_eq!(store.find(&state), Some(number));
        }
        assert_eq!(store.insert_changed(2, &[(3, 0), (69, 0), (70, 0)]), 0);
        assert_eq!(store.find(&[9; 71]), None);
    }
}
