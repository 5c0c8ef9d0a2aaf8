//! The time for which a track stays unavailable after a train has left it.
//!
//! A timetabled train that reverses does not wait for the separation behind itself, but takes that very track again.

use crate::net::Time;
use crate::rail::{Layout, ResourceId, RouteId, Scenario, StageId};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Separation(Time);

impl Separation {
    pub fn of(scenario: &Scenario) -> Self {
        Self(scenario.separation)
    }

    /// None if a track is free again at once.
    pub fn duration(self) -> Option<Time> {
        (self.0 > Time::ZERO).then_some(self.0)
    }

    /// When the next train may come onto a track that was left at this time.
    #[inline]
    pub fn free_again(self, left: f64) -> f64 {
        left + self.0.as_minutes()
    }
}

/// How a move stands to the separation behind its own train.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum OwnTrack {
    /// The train has not been in the resource that it takes.
    None,
    /// The move is made only once that separation is over.
    Cleared,
    /// The move is made only while it lasts, and takes the track that the train left.
    Again,
}

/// A resource that a timetabled train comes back to after it has reversed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Return {
    pub resource: ResourceId,
    pub route: RouteId,
    /// Its last stage there.
    pub last: StageId,
}

impl Separation {
    /// By resource, and then by route.
    pub(super) fn returns(self, layout: &Layout) -> Vec<Return> {
        let mut returns = Vec::new();
        let has_reversal = layout.stages.iter().any(|stage| stage.turns > 0);
        if self.duration().is_none() || !has_reversal {
            return returns;
        }
        for (id, resource) in layout.resources.iter_enumerated() {
            let mut entered = resource.stages.clone();
            entered.retain(|stage| layout.stages[*stage].resource == id);
            for stages in entered.chunk_by(|a, b| layout.stages[*a].route == layout.stages[*b].route) {
                let (first, last) = (&layout.stages[stages[0]], stages[stages.len() - 1]);
                if layout.routes[first.route].train.is_some() && first.turns != layout.stages[last].turns {
                    returns.push(Return { resource: id, route: first.route, last });
                }
            }
        }
        returns
    }
}
