//! The times between which each move of a train can be made.

use crate::movement::Program;
use crate::rail::{Layout, Move, PerStage, RouteId};

/// In minutes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    /// The first time that the train's last stop and its needed times allow.
    pub earliest: f64,
    /// The last that keeps every later time in the table, and never before the earliest.
    pub latest: f64,
}

/// A service's trains may move at any time.
pub(crate) struct Windows {
    pub enters: PerStage<Window>,
    pub leaves: PerStage<Window>,
}

impl Windows {
    pub fn new(program: &Program) -> Self {
        let (layout, earliest) = (&program.layout, program.earliest_times());
        let open = PerStage::from(vec![Window { earliest: 0.0, latest: f64::INFINITY }; layout.stages.len()]);
        let mut windows = Self { enters: open.clone(), leaves: open };
        for (route, _) in layout.trains() {
            for stage in layout.routes[route].stages.iter() {
                windows.enters[stage].earliest = earliest[stage].comes;
                windows.leaves[stage].earliest = earliest[stage].leaves;
            }
            windows.go_backward(layout, route);
        }
        windows
    }

    fn go_backward(&mut self, layout: &Layout, route: RouteId) {
        let route = &layout.routes[route];
        for id in route.stages.iter().rev() {
            let (stage, call) = (&layout.stages[id], layout.call_at(id).filter(|call| call.is_binding));
            let onward = stage.next.iter().map(|next| self.enters[*next].latest).reduce(f64::max);
            let departure = call.map_or(f64::INFINITY, |call| call.departure.as_minutes());
            let leaves = onward.unwrap_or(f64::INFINITY).min(departure).max(self.leaves[id].earliest);
            // Stock comes to the platform only when it has to.
            let waits_for_stock = route.formed_from.is_some() && route.starts.contains(id);
            let arrival =
                call.filter(|_| !waits_for_stock).map_or(f64::INFINITY, |call| call.arrival.as_minutes());
            self.leaves[id].latest = leaves;
            self.enters[id].latest = (leaves - stage.minutes).min(arrival).max(self.enters[id].earliest);
        }
    }

    /// Past this time a move makes its train late, or later.
    #[inline]
    pub fn latest(&self, step: Move) -> f64 {
        match (step.from, step.to) {
            (Some(from), _) => self.leaves[from].latest,
            (None, to) => to.map_or(f64::INFINITY, |to| self.enters[to].latest),
        }
    }
}
