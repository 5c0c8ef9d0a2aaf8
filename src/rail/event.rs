//! What a firing of a railway's net means.

use super::{Move, ResourceId, RouteId, StageId};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Event {
    /// A service's train joins the queue outside.
    Queues(RouteId),
    /// The head of that queue starts to come up.
    Approaches(RouteId),
    /// A train has run its time in a stage, or outside, and waits for leave to go on.
    Ready(RouteId, Option<StageId>),
    Moves(RouteId, Move),
    /// In the detailed net a train is given its route first, then passes signals and sensors, and leaves last.
    Claims(RouteId, Move),
    Passes(RouteId),
    Leaves(RouteId),
    Points,
    /// The separation on one track begins, and ends.
    Clearing(ResourceId),
    Cleared(ResourceId),
    /// The stock that a train is formed from.
    StockComes(RouteId),
    StockTurned(RouteId),
    /// A section stops admitting trains, or one reason for that ends.
    Closes(u32, Outage),
    Opens(u32, Outage),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Outage {
    Closure,
    Failure,
}

impl Outage {
    /// For its start and its end.
    pub fn verbs(self) -> [&'static str; 2] {
        if self == Self::Closure { ["closes", "opens"] } else { ["fails", "is repaired"] }
    }
}

impl Event {
    /// How it changes the stage that a train has claimed.
    #[inline]
    pub fn step(self) -> Option<Move> {
        match self {
            Self::Moves(_, step) | Self::Claims(_, step) => Some(step),
            _ => None,
        }
    }

    /// The route whose train starts to count toward the limit.
    #[inline]
    pub fn admits(self) -> Option<RouteId> {
        match self {
            Self::Moves(route, step) | Self::Claims(route, step) if step.from.is_none() => Some(route),
            _ => None,
        }
    }

    /// The route whose train stops counting.
    #[inline]
    pub fn releases(self) -> Option<RouteId> {
        match self {
            Self::Moves(route, Move { to: None, .. }) | Self::Leaves(route) => Some(route),
            _ => None,
        }
    }
}
