//! Keeps what is costly to work out, for threads that will ask for it again.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A few values by their keys, which need only be comparable.
pub(crate) struct Memo<K, V>(Mutex<Vec<(K, Arc<OnceLock<V>>)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    /// Others that ask meanwhile wait, so `make` must not hand work to the thread pool.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|(own, _)| *own == key);
        let entry = known.map_or_else(|| (key, Arc::default()), |position| entries.remove(position));
        let value = entry.1.clone();
        entries.push(entry);
        drop(entries);
        value.get_or_init(make).clone()
    }
}
