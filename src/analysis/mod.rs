//! What a net can do: reachable markings, semiflows, siphons and exact stochastic answers.

mod balance;
mod classes;
mod graph;
mod markov;
mod semiflows;
mod siphons;
mod stuck;
mod survival;
mod uniformised;
mod verdict;

pub(crate) use classes::structural_classes;
pub(crate) use graph::Graph;
pub use markov::{LongRun, long_run, time_to_stop};
pub(crate) use markov::{Solver, long_run_with};
pub use semiflows::minimal_semiflows;
pub use siphons::{is_siphon, minimal_siphons};
pub(crate) use stuck::{Stalling, never_again};
pub(crate) use uniformised::{MOST_WORK, SMALLEST_PROBABILITY};
pub use verdict::{MOST_MARKINGS, Verdict, verify};
