//! State spaces, shared by the analyses and the simulator's fast path.

mod chain;
mod components;
mod room;
mod store;

pub(crate) use chain::{Chain, STOPPED};
pub(crate) use components::Components;
pub(crate) use room::{can_allocate, has_room};
pub(crate) use store::Store;
