//! State spaces, shared by the analyses and the simulator's fast path.

mod chain;
mod components;
mod store;

pub(crate) use chain::{Chain, Edge, STOPPED};
pub(crate) use components::Components;
pub(crate) use store::Store;
