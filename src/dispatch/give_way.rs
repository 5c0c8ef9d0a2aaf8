//! A train about to take a one-train track, and the trains that will want it before it clears.
//!
//! One-train sections in a row, up to a passing place or a fork, count as one track. The other trains are projected at
//! mean times, held up only by the trains now on the tracks ahead of them. Those that will want this track before it
//! clears, and could get past, are rivals. A train that is itself held is none. A hold ends when the rival is expected,
//! and is then decided again.
//!
//! The time for which the supervisor has kept a rival out counts in its loss. Once it is starving, look-ahead yields to
//! it whenever give-way would, and an opposing train may be held to leave it a station's last track.

use super::approaches::gate;
use super::situation::View;
use super::working::{Passage, WorkingTimetable};
use crate::movement::{INSTANT, MoveRule, TrainId, later};
use crate::plan::TrackId;
use crate::rail::{Heading, Move, RouteId, StageId, Track};

/// In minutes. A train is held in one place for no longer than this, or three times its time on the track.
const LONGEST_HOLD: f64 = 120.0;
/// In minutes. A train that the supervisor has kept out for longer is starving.
const STARVING: f64 = 30.0;

#[derive(Clone, Copy)]
pub(crate) struct Rival {
    pub train: TrainId,
    /// When it is expected at the track.
    pub comes: f64,
    /// What it loses by waiting, less what the other train does.
    pub gain: f64,
    /// The track that it wants.
    pub track: TrackId,
    /// Whether it has been kept out for so long that it must not wait for a better moment.
    pub is_starving: bool,
}

/// A train's wish to take a track.
#[derive(Clone, Copy)]
struct Bid {
    route: RouteId,
    /// The stage in which it would wait.
    behind: Option<StageId>,
    passage: Passage,
    time: f64,
    /// How long the supervisor alone has kept it out already.
    waited: f64,
}

impl Bid {
    /// The bid for just the part of the track that another train needs too, if there is any.
    #[inline]
    fn shared_with(mut self, other: &Self, working: &WorkingTimetable) -> Option<Self> {
        let ([left, right], [own_left, own_right]) = (other.passage.cells, self.passage.cells);
        if left <= own_left && own_right <= right {
            return Some(self);
        }
        let is_shared = |stage: StageId| (left..=right).contains(&working.times(stage).cell);
        let next = |stage: &StageId| working.times(*stage).next.filter(|_| *stage != self.passage.last);
        let stages = std::iter::successors(Some(self.passage.first), next);
        let first = stages.clone().find(|stage| is_shared(*stage))?;
        let last = stages.filter(|stage| is_shared(*stage)).last()?;
        let last = next(&last).filter(|next| working.times(*next).has_tail).unwrap_or(last);
        if let Some(before) = working.times(first).before.filter(|_| first != self.passage.first) {
            self.time = working.leaves(self.passage.first, self.time, before);
            self.behind = Some(before);
        }
        self.passage = Passage { first, last, ..self.passage };
        Some(self)
    }

    fn leaves(&self, working: &WorkingTimetable) -> f64 {
        working.leaves(self.passage.first, self.time, self.passage.last)
    }

    fn follows(&self, other: &Self) -> bool {
        self.passage.heading.is_some() && self.passage.heading == other.passage.heading
    }

    /// How long it has to wait if the other goes first.
    fn wait_behind(&self, leader: &Self, working: &WorkingTimetable) -> f64 {
        let Passage { first, last, .. } = self.passage;
        let cleared = working.free_again(leader.leaves(working));
        if !self.follows(leader) || first == last || working.times(last).has_tail {
            return cleared - self.time;
        }
        // Over blocks it may follow closely, but cannot get past.
        let at_entry =
            working.free_again(working.leaves(leader.passage.first, leader.time, leader.passage.first))
                - self.time;
        at_entry.max(cleared + working.program.stages[last].minutes - self.leaves(working))
    }

    fn loss_behind(&self, leader: &Self, working: &WorkingTimetable) -> f64 {
        self.loss_of_waiting(self.wait_behind(leader, working), working)
    }

    fn loss_of_waiting(&self, minutes: f64, working: &WorkingTimetable) -> f64 {
        let cost = |time: f64| {
            working.cost(self.route, Move { from: self.behind, to: Some(self.passage.first) }, time)
        };
        cost(self.time + minutes.max(0.0)) - cost(self.time - self.waited)
    }
}

impl View<'_> {
    /// When a train will want the track, if that is before `until`. It runs unhindered, except by
    /// the trains that are on the tracks ahead of it now.
    #[inline]
    fn bid(&self, id: TrainId, track: TrackId, until: f64) -> Option<Bid> {
        let Self { working, state, situation, now } = *self;
        let (train, outlook, mut time) = (&state.trains[id], &situation.outlooks[id], self.expected(id));
        if time >= until || outlook.is_held || train.stage.is_none() && state.is_at_limit() {
            return None;
        }
        let next = working.next(train.route, train.stage)?;
        let at_hand = working.begun_by(Move { from: train.stage, to: Some(next) });
        if train.is_ready && later(train.ready, self.has_stock(id)) < now - INSTANT {
            // Nothing says when a train will go that waits for more than a moving one.
            let next_track = at_hand?.track;
            let is_clearing = next_track == track || self.clears(next_track) >= now;
            if !is_clearing || situation.is_blocked(next_track, now) {
                return None;
            }
        }
        let mut stage = next;
        let mut passage = at_hand.or_else(|| working.passage_after(next))?;
        loop {
            let first = working.times(passage.first);
            time = later(time + working.times(stage).from_start - first.from_start, first.earliest.comes);
            let can_follow = passage.first != passage.last
                && passage.heading.is_some()
                && passage.heading == situation.occupants[passage.track].heading;
            if !can_follow {
                time = later(time, self.clears(passage.track));
            }
            if time >= until {
                return None;
            } else if passage.track == track {
                let behind = if passage.first == next { train.stage } else { first.before };
                let waited =
                    if passage.first == next { later(now - outlook.kept_out_since, 0.0) } else { 0.0 };
                return Some(Bid { route: train.route, behind, passage: *passage, time, waited });
            }
            stage = passage.first;
            passage = working.passage_after(stage)?;
        }
    }

    /// Whether the rival could get past a train that stays where it is.
    fn can_pass(&self, own: &Bid, rival: &Bid, rival_stage: Option<StageId>) -> bool {
        let (working, layout) = (self.working, self.working.layout());
        let Some(here) = own.behind.map(|stage| working.times(stage)) else { return true };
        let cell = &layout.cells[here.cell as usize];
        let is_beside = rival_stage.is_some_and(|there| working.times(there).cell == here.cell);
        if is_beside || layout.is_bypassed[cell.section] {
            return true;
        }
        let from_behind =
            working.times(rival.passage.first).heading == working.times(own.passage.first).heading;
        if from_behind && here.has_tail {
            return false;
        }
        let is_too_long = || {
            layout.scenario.sections[cell.section].is_too_short_for(layout.routes[rival.route].service.length)
        };
        cell.resources.iter().any(|resource| match layout.resources[resource].track {
            // The trains ahead on the rival's own lane will have gone.
            Track::Lane(heading) => !from_behind && heading != here.heading,
            Track::Loops if is_too_long() => false,
            _ => self.state.room.free(resource) > 0,
        })
    }

    /// Lists the trains that a passage would delay until the track is `cleared`, and that could go first.
    #[inline]
    pub fn add_rivals(&self, id: TrainId, passage: &Passage, cleared: f64, rivals: &mut Vec<Rival>) {
        let (train, now) = (&self.state.trains[id], self.now);
        let own = Bid { route: train.route, behind: train.stage, passage: *passage, time: now, waited: 0.0 };
        let keeps_to_plan = self.keeps_to_plan(id);
        let time_limit =
            self.situation.outlooks[id].held_since.min(now) + LONGEST_HOLD.max(3.0 * (cleared - now));
        let until = cleared.min(time_limit) - INSTANT;
        let minutes = until + INSTANT - now;
        for approach in self.working.approaches.toward(passage.track, minutes) {
            let least_minutes = f64::from(approach.least_minutes);
            if least_minutes > minutes {
                break;
            }
            for other_id in self.situation.bound_for(approach.gate) {
                let other = &self.state.trains[other_id];
                // Trains of one service and stage go in their order anyway.
                let is_alike = other.route == train.route && other.stage == train.stage;
                // Among trains that are on time, the plan says who goes first.
                if other.ready + least_minutes >= until + INSTANT
                    || is_alike
                    || keeps_to_plan && self.is_on_time(other_id)
                {
                    continue;
                }
                if let Some(bid) = self.bid(other_id, passage.track, until) {
                    rivals.extend(self.as_rival(id, &own, other_id, &bid));
                }
            }
        }
        if rivals.len() > 1 {
            rivals.sort_unstable_by(|a, b| b.gain.total_cmp(&a.gain).then(a.train.cmp(&b.train)));
        }
    }

    /// None if the other train would not be delayed, or could not go first.
    fn as_rival(&self, id: TrainId, own: &Bid, other: TrainId, bid: &Bid) -> Option<Rival> {
        let (working, now) = (self.working, self.now);
        let (own_part, its_part) = (own.shared_with(bid, working)?, bid.shared_with(own, working)?);
        // At the far end of a long track, the other may have come and gone before this one gets there.
        let is_gone_by_then = own_part.time > now && own_part.wait_behind(&its_part, working) <= INSTANT;
        if self.has_yielded_to(id, bid)
            || is_gone_by_then
            || its_part.wait_behind(&own_part, working) <= INSTANT
            || !self.can_pass(own, bid, self.state.trains[other].stage)
        {
            return None;
        }
        let mut own_loss = own_part.loss_behind(&its_part, working);
        if own_part.time > now {
            // It is held here, and not where they would meet.
            own_loss = own_loss.max(own.loss_of_waiting(bid.time - now, working));
        }
        let gain = its_part.loss_behind(&own_part, working) - own_loss;
        Some(Rival {
            train: other,
            comes: bid.time,
            gain,
            track: own.passage.track,
            is_starving: bid.waited > STARVING,
        })
    }

    /// Whether the bid is for this instant, in which the train has already let the others go first.
    #[inline]
    fn has_yielded_to(&self, train: TrainId, bid: &Bid) -> bool {
        bid.time <= self.now + INSTANT && self.situation.outlooks[train].yielded_at >= self.now - INSTANT
    }

    /// An opposing train that starves, and could not get in here if this one took the last free track.
    #[inline(always)]
    pub fn add_starving_for_room(
        &self,
        id: TrainId,
        rule: &MoveRule,
        beyond: TrackId,
        rivals: &mut Vec<Rival>,
    ) {
        let (Some(to), situation) = (rule.step.to, self.situation) else { return };
        if self.state.room.free(rule.takes.unwrap_or_else(|| self.working.layout().stages[to].resource)) != 1
        {
            return;
        }
        // In a jam all trains wait, and holding one for another only adds to it.
        let starving_since = self.now - STARVING - situation.outlooks[id].has_lost;
        for heading in [Heading::Down, Heading::Up] {
            for other in situation.bound_for(gate(beyond, heading)) {
                if situation.outlooks[other].kept_out_since < starving_since
                    && rivals.first().is_none_or(|first| other < first.train)
                    && let Some(rival) = self.as_starving_rival(id, to, other, beyond)
                {
                    rivals.clear();
                    rivals.push(rival);
                }
            }
        }
    }

    fn as_starving_rival(
        &self,
        id: TrainId,
        to: StageId,
        other_id: TrainId,
        track: TrackId,
    ) -> Option<Rival> {
        let (working, layout, now) = (self.working, self.working.layout(), self.now);
        let (train, other) = (&self.state.trains[id], &self.state.trains[other_id]);
        let until = self.situation.outlooks[id].held_since.min(now) + LONGEST_HOLD;
        let bid = self.bid(other_id, track, until).filter(|bid| bid.waited > STARVING)?;
        let end = working.times(bid.passage.last).next?;
        let own_cost = |time: f64| working.cost(train.route, Move { from: train.stage, to: Some(to) }, time);
        let its_cost = |time: f64| {
            working.cost(other.route, Move { from: other.stage, to: Some(bid.passage.first) }, time)
        };
        let gain =
            its_cost(now) - its_cost(now - bid.waited) - (own_cost(bid.leaves(working)) - own_cost(now));
        let is_rival = layout.stages[end].cell == layout.stages[to].cell
            && !self.has_yielded_to(id, &bid)
            && gain > INSTANT;
        is_rival.then_some(Rival { train: other_id, comes: bid.time, gain, track, is_starving: true })
    }
}

/// The rival to wait for, of those listed.
pub(super) fn give_way(rivals: &[Rival]) -> Option<Rival> {
    rivals.first().copied().filter(|rival| rival.gain > INSTANT)
}
