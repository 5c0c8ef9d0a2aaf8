//! A train that is formed from another waits for that train's stock.

use crate::rail::{Layout, RouteId};

/// The stock stays off the railway until the train has just its dwell left before it may depart.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TurnRound {
    /// The train that brings the stock, which it hands on as it comes into its last station.
    pub from: RouteId,
    /// The minutes from then until the stock may come to the platform.
    pub away: f64,
    /// The minutes from that until it has been turned round.
    pub at_platform: f64,
}

/// What a move needs of its train's stock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum StockNeed {
    /// To come into the first station.
    Here,
    /// To leave it.
    Turned,
}

impl TurnRound {
    pub fn of(layout: &Layout, route: RouteId) -> Option<Self> {
        let (route, turnaround) = (&layout.routes[route], layout.scenario.turnaround.as_minutes());
        let at_platform = layout.stages[route.starts.first()].minutes.min(turnaround);
        Some(Self { from: route.formed_from?, away: turnaround - at_platform, at_platform })
    }

    /// The minutes by which stock that is handed on at this time is too late for a train that has to come to its first
    /// station, and leave it, by these.
    pub fn lack(self, handed_on: f64, comes_by: f64, departs_by: f64) -> f64 {
        (self.meets(StockNeed::Here, handed_on) - comes_by)
            .max(self.meets(StockNeed::Turned, handed_on) - departs_by)
    }

    /// When a need is met, if the stock was handed on at this time.
    #[inline]
    pub fn meets(self, need: StockNeed, handed_on: f64) -> f64 {
        let here = handed_on + self.away;
        match need {
            StockNeed::Here => here,
            StockNeed::Turned => here + self.at_platform,
        }
    }
}
