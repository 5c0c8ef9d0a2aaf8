//! Keeps trains in the timetable's order: always, or only while they are on time.

use super::situation::{GRACE, View};
use crate::movement::{MoveRule, TrainId};
use crate::plan::Queued;
use crate::rail::{Dispatch, ResourceId, RouteId, StageId, given_limit};

/// Why a train may not yet make a move, and until when at most.
#[derive(Clone, Copy)]
pub(super) struct OutOfTurn {
    /// None if the plan has the train on another track.
    pub awaited: Option<RouteId>,
    pub resource: ResourceId,
    pub until: f64,
}

impl View<'_> {
    #[inline(always)]
    pub fn is_on_time(&self, train: TrainId) -> bool {
        self.now < self.situation.outlooks[train].on_time_until
    }

    /// Whether a train is on time, and has a plan ahead of it that works.
    #[inline(always)]
    pub fn keeps_to_plan(&self, train: TrainId) -> bool {
        self.situation.outlooks[train].is_firm && self.is_on_time(train)
    }

    #[inline(always)]
    pub fn out_of_turn(&self, train: TrainId, rule: &MoveRule) -> Option<OutOfTurn> {
        let is_strict = self.working.dispatch == Dispatch::PlannedOrder;
        if !is_strict && !self.keeps_to_plan(train) {
            return None;
        }
        let (order, to) = (self.working.order.as_deref()?, rule.step.to?);
        let resource = self.working.layout().map.stand(to).resource;
        let own_until = if is_strict { f64::INFINITY } else { self.situation.outlooks[train].on_time_until };
        let Some(turn) = order.turns[to] else {
            return Some(OutOfTurn { awaited: None, resource, until: own_until });
        };
        let ahead = &order.queues[resource][..turn.place? as usize];
        if !is_strict {
            return self.would_take_a_needed_track(rule.route, resource, ahead, own_until);
        }
        let is_limited = rule.step.from.is_none() && given_limit(self.state.limit).is_some();
        let starts_before = is_limited.then(|| order.starts.iter().take_while(|start| **start != to).last());
        let mut before = ahead.last().map(|queued| &queued.stage).into_iter().chain(starts_before.flatten());
        let awaited = before.find_map(|stage| self.still_to_come(*stage))?;
        Some(OutOfTurn { awaited: Some(awaited), resource, until: own_until })
    }

    fn still_to_come(&self, stage: StageId) -> Option<RouteId> {
        let route = self.working.layout().stages[stage].route;
        (!self.state.trains[TrainId::of(route)].has_reached(stage)).then_some(route)
    }

    /// A train may go early as long as it leaves a track for each train that is on time and is to come before it.
    fn would_take_a_needed_track(
        &self,
        route: RouteId,
        resource: ResourceId,
        ahead: &[Queued],
        own_until: f64,
    ) -> Option<OutOfTurn> {
        let (mut needed, mut awaited, mut until) = (0, None, f64::INFINITY);
        for queued in ahead.iter().rev().take_while(|queued| self.now < queued.time + GRACE) {
            let (other, train) = (queued.route, TrainId::of(queued.route));
            let on_time_until = self.situation.outlooks[train].on_time_until;
            if self.now < on_time_until && !self.state.trains[train].has_reached(queued.stage) {
                needed += 1;
                if on_time_until < until {
                    (awaited, until) = (Some(other), on_time_until);
                }
            }
        }
        awaited?;
        for free_again in self.state.clearing_for(route, resource, self.now) {
            needed += 1;
            until = until.min(free_again);
        }
        (needed >= self.state.room.free(resource)).then_some(OutOfTurn {
            awaited,
            resource,
            until: until.min(own_until),
        })
    }
}
