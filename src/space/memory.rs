//! Keeps growing state spaces within the memory that can be had.

/// No state space may take more than this.
const MOST_BYTES: usize = 2 << 30;
/// States between two looks at the memory.
const INTERVAL: usize = 4096;

/// Whether a space of `states` states in `bytes` bytes may grow on.
///
/// A failed allocation aborts the program, so under a cap on memory this asks ahead for what the
/// next doubling and the analysis after it will need.
pub(crate) fn has_memory_for(states: usize, bytes: usize) -> bool {
    if !states.is_multiple_of(INTERVAL) || states == 0 {
        return bytes <= MOST_BYTES;
    }
    bytes <= MOST_BYTES && can_allocate(2 * bytes + (8 << 20))
}

/// Asks for the memory and gives it back untouched.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    is_granted
}
