//! A move is made, or is blocked by something until some time.

use super::instant::is_due;
use super::program::{MoveRule, Program};
use super::separation::OwnTrack;
use super::state::{State, Train, TrainId};
use super::stock::StockNeed;
use crate::rail::{ResourceId, RouteId};

/// What keeps a ready train from a move. Once that is over, something else may.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Blocked {
    /// Until a train leaves the resource.
    Occupied(ResourceId),
    /// Until a separation ends, or its stock has been turned round.
    Until(f64),
    /// Until a train leaves the railway.
    Limit,
    /// Until the train that brings its stock arrives.
    Stock,
    /// Until the section opens.
    Closed(u32),
    /// It could only have been made during the separation behind its own train.
    ForGood,
}

impl State {
    #[inline(always)]
    pub fn blocked(&self, program: &Program, train: TrainId, rule: &MoveRule, now: f64) -> Option<Blocked> {
        if rule.has_conditions {
            if let Some(blocked) = self.unmet_condition(program, train, rule, now) {
                return Some(blocked);
            } else if rule.own_track == OwnTrack::Again {
                return None;
            }
        }
        let resource = rule.takes?;
        if self.room.free(resource) == 0 {
            return Some(Blocked::Occupied(resource));
        }
        until(self.free_tracks.first_free_again(resource), now)
    }

    /// All that a move needs besides a track.
    #[inline(never)]
    fn unmet_condition(
        &self,
        program: &Program,
        train: TrainId,
        rule: &MoveRule,
        now: f64,
    ) -> Option<Blocked> {
        if let Some(need) = rule.needs_stock {
            let has_stock = self.has_stock(program, train, need);
            if !is_due(has_stock, now) {
                return Some(if has_stock.is_finite() { Blocked::Until(has_stock) } else { Blocked::Stock });
            }
        }
        if rule.step.from.is_none() && self.is_at_limit() {
            return Some(Blocked::Limit);
        }
        if let Some(section) = rule.needs_open.filter(|section| self.outages[*section as usize] > 0) {
            return Some(Blocked::Closed(section));
        }
        let resource = rule.takes.filter(|_| rule.own_track != OwnTrack::None)?;
        let clearing =
            until(self.free_tracks.own_free_again(rule.route, resource, self.room.free(resource)), now);
        match rule.own_track {
            OwnTrack::Again => clearing.is_none().then_some(Blocked::ForGood),
            OwnTrack::Cleared | OwnTrack::None => clearing,
        }
    }

    /// From when a train has what it needs of its stock, as far as that is known.
    #[inline]
    pub fn has_stock(&self, program: &Program, train: TrainId, need: StockNeed) -> f64 {
        let Train { route, stock_handed_on, .. } = self.trains[train];
        program.routes[route].turn_round.map_or(0.0, |turn_round| turn_round.meets(need, stock_handed_on))
    }

    /// The ends of the separations in a resource that this train would have to wait for.
    #[inline]
    pub fn clearing_for(&self, route: RouteId, resource: ResourceId, now: f64) -> impl Iterator<Item = f64> {
        let ends = self.free_tracks.free_again_for(route, resource, self.room.free(resource));
        ends.filter(move |end| !is_due(*end, now))
    }

    /// Takes a train off the railway with no separation behind it.
    pub fn remove(&mut self, program: &Program, train: TrainId) {
        let train = &mut self.trains[train];
        train.has_left = true;
        let Some(stage) = train.stage.take() else { return };
        for resource in program.layout.stages[stage].holds() {
            self.free_tracks.add(resource, self.room.free(resource), 0.0, None);
            self.room.give_back(resource);
        }
        self.inside -= 1;
    }

    /// Makes a move that is not blocked.
    #[inline(always)]
    pub fn make(&mut self, program: &Program, train: TrainId, rule: &MoveRule, now: f64) {
        if let Some(resource) = rule.takes {
            match rule.own_track {
                OwnTrack::Again => self.free_tracks.take_own(rule.route, resource, self.room.free(resource)),
                OwnTrack::Cleared | OwnTrack::None => self.free_tracks.take_first(resource),
            }
            self.room.take(resource);
        }
        rule.for_each_freed(|resource, comes_back| {
            let (free_again, kept_for) =
                (program.separation.free_again(now), comes_back.then_some(rule.route));
            self.free_tracks.add(resource, self.room.free(resource), free_again, kept_for);
            self.room.give_back(resource);
        });
        self.inside = self.inside + u32::from(rule.step.from.is_none()) - u32::from(rule.step.to.is_none());

        let ready = rule.then.ready_at(now);
        let train = &mut self.trains[train];
        (train.stage, train.moves, train.has_left) = (rule.step.to, rule.then.moves, rule.step.to.is_none());
        (train.ready, train.is_ready) = (ready, ready <= now);
        if rule.is_arrival {
            for &formed in &program.routes[rule.route].hands_on_to {
                self.trains[TrainId::of(formed)].stock_handed_on = now;
            }
        }
    }
}

#[inline(always)]
fn until(time: f64, now: f64) -> Option<Blocked> {
    (!is_due(time, now)).then_some(Blocked::Until(time))
}
