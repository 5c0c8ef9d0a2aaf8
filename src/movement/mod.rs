//! The rules of movement: what a move needs, what it frees, and what it waits for.
//!
//! A [`Program`] lists every move over a layout with its rules, and the skeleton net is built from that list. A [`State`]
//! says who is where, and whether a move is blocked. A [`Run`] plays a day from a state without the net, and makes the
//! very moves that the net engine makes.

mod agenda;
mod blame;
mod clocks;
mod instant;
mod line;
mod occupation;
mod outages;
mod prefetch;
mod program;
mod roles;
mod room;
mod run;
mod separation;
mod state;
mod step;
mod stock;
mod wheel;

pub(crate) use blame::{Blame, Holder};
pub(crate) use clocks::{Clocks, Draws, Streams};
pub(crate) use instant::{INSTANT, MILLISECOND, later};
pub(crate) use occupation::Occupation;
pub(crate) use outages::{ClosedTimes, Occurs};
pub(crate) use prefetch::{prefetch_move, prefetch_stage};
pub(crate) use program::{Earliest, MoveId, MoveRule, Program};
pub(crate) use roles::{Made, MeanTimes, Request, Signaller, Ticket, Witness};
pub(crate) use room::Room;
pub(crate) use run::Run;
pub(crate) use separation::{OwnTrack, Separation};
pub(crate) use state::{PerTrain, State, Train, TrainId};
pub(crate) use stock::{StockNeed, TurnRound};
