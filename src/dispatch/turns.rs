//! Keeps trains in the timetable's order: always, or only while they are on time.

use super::progress::GRACE;
use super::situation::Situation;
use super::ways::Ways;
use crate::rail::{Dispatch, Move, ResourceId, RouteId, StageId};

/// Why a train may not yet make a move, and until when at most.
#[derive(Clone, Copy)]
pub(super) struct OutOfTurn {
    /// None if the plan has the train on another track.
    pub awaited: Option<RouteId>,
    pub resource: ResourceId,
    pub until: f64,
}

impl Situation {
    #[inline]
    pub fn is_on_time(&self, route: RouteId, now: f64) -> bool {
        now < self.progress[route].on_time_until
    }

    /// Whether a train is on time, and has a plan ahead of it that works.
    #[inline]
    pub fn keeps_to_plan(&self, route: RouteId, now: f64) -> bool {
        self.is_on_time(route, now) && self.progress[route].is_firm
    }

    #[inline]
    pub fn out_of_turn(&self, ways: &Ways, route: RouteId, step: Move, now: f64) -> Option<OutOfTurn> {
        let (layout, order, to) = (&*ways.layout, ways.order.as_deref()?, step.to?);
        let is_strict = layout.scenario.dispatch == Dispatch::PlannedOrder;
        if !is_strict && !self.keeps_to_plan(route, now) {
            return None;
        }
        let resource = layout.map.stand(to).resource;
        let own_until = if is_strict { f64::INFINITY } else { self.progress[route].on_time_until };
        let Some(turn) = order.turns[to] else {
            return Some(OutOfTurn { awaited: None, resource, until: own_until });
        };
        let still_to_come = |stage: &StageId| {
            Some(layout.stages[*stage].route).filter(|other| self.progress[*other].stage < Some(*stage))
        };
        let ahead = &order.queues[resource][..turn.place? as usize];
        if is_strict {
            let is_limited = step.from.is_none() && crate::rail::given_limit(ways.limit).is_some();
            let starts_before =
                is_limited.then(|| order.starts.iter().take_while(|start| **start != to).last()).flatten();
            let awaited = ahead.last().into_iter().chain(starts_before).find_map(still_to_come)?;
            return Some(OutOfTurn { awaited: Some(awaited), resource, until: own_until });
        }

        // It may go early as long as it leaves a track for each train that is to come before it.
        let in_time = ahead
            .iter()
            .rev()
            .take_while(|stage| order.turns[**stage].is_some_and(|turn| now < turn.time + GRACE));
        let expected = in_time.filter_map(still_to_come).filter(|other| self.is_on_time(*other, now));
        let until = |other: &RouteId| self.progress[*other].on_time_until;
        let awaited = expected.clone().min_by(|a, b| until(a).total_cmp(&until(b)))?;
        let clearing = self.clearing_for(route, resource, now);
        let is_needed = expected.count() + clearing.clone().count() >= self.free.free(resource) as usize;
        let until = clearing.fold(until(&awaited).min(own_until), f64::min);
        is_needed.then_some(OutOfTurn { awaited: Some(awaited), resource, until })
    }
}
