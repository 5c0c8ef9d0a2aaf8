//! Keeps what is costly to work out, for threads that will ask for it again.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A few values by their keys, which need only be comparable.
pub(crate) struct Memo<K, V> {
    /// The one that was asked for last is at the end.
    entries: Mutex<Vec<(K, Arc<OnceLock<V>>)>>,
    room: usize,
    size_of: fn(&V) -> usize,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self::within(usize::MAX, |_| 0)
    }
}

impl<K, V> Memo<K, V> {
    /// One that forgets the values longest unused, once all of them take more than `room`.
    pub fn within(room: usize, size_of: fn(&V) -> usize) -> Self {
        Self { entries: Mutex::default(), room, size_of }
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    /// Others that ask meanwhile wait, so `make` must not hand work to the thread pool.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|(own, _)| *own == key);
        let entry = known.map_or_else(|| (key, Arc::default()), |position| entries.remove(position));
        let size_of = |(_, value): &(K, Arc<OnceLock<V>>)| value.get().map_or(0, self.size_of);
        while entries.iter().map(size_of).sum::<usize>() > self.room {
            entries.remove(0);
        }
        let value = entry.1.clone();
        entries.push(entry);
        drop(entries);
        value.get_or_init(make).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_longest_unused_makes_room() {
        let (memo, mut made) = (Memo::within(2, |_| 1), String::new());
        for key in "abacadab".chars() {
            memo.get(key, || made.push(key));
        }
        assert_eq!(made, "abcdb");
    }
}
