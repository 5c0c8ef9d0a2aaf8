//! The rules of movement: what a move needs, what it frees, and what it waits for.
//!
//! A [`Program`] lists every move over a layout with its rules, and the skeleton net is built from that list.

mod outages;
mod program;
mod separation;
mod stock;

pub(crate) use outages::{Cause, ClosedTimes, Occurs};
pub(crate) use program::{MoveId, MoveRule, Program};
pub(crate) use separation::{OwnTrack, Separation};
pub(crate) use stock::{StockNeed, TurnRound};
