//! A train about to take a one-train track, and the trains that will want it before it clears.

use super::INSTANT;
use super::situation::{Situation, Train};
use super::ways::{NEAR, Passage, Ways};
use crate::rail::Track;
use crate::safety::NONE;

/// In minutes. A train is held in one place for no longer than this, or three times its time on the track.
const LONGEST_HOLD: f64 = 120.0;

#[derive(Clone, Copy)]
pub(super) struct Rival {
    /// Its position among the situation's trains.
    pub train: usize,
    /// When it is expected at the track.
    pub comes: f64,
    /// What it loses by waiting, less what the other train does.
    pub gain: f64,
}

/// A train's wish to take a track.
#[derive(Clone, Copy)]
struct Bid<'a> {
    route: u32,
    /// The stage in which it would wait.
    behind: u32,
    passage: &'a Passage,
    time: f64,
}

impl Bid<'_> {
    fn leaves(&self, ways: &Ways) -> f64 {
        ways.leaves(self.passage.first, self.time, self.passage.last)
    }

    fn follows(&self, other: &Self) -> bool {
        self.passage.heading.is_some() && self.passage.heading == other.passage.heading
    }

    /// How long it has to wait if the other goes first.
    fn wait_behind(&self, leader: &Self, ways: &Ways) -> f64 {
        let Passage { first, last, .. } = *self.passage;
        let cleared = leader.leaves(ways) + ways.separation;
        if !self.follows(leader) || first == last || ways.map.stand(last).tail != NONE {
            return cleared - self.time;
        }
        // Over blocks it may follow closely, but cannot get past.
        let at_entry = ways.leaves(leader.passage.first, leader.time, leader.passage.first) + ways.separation
            - self.time;
        at_entry.max(cleared + ways.step(last).minutes - self.leaves(ways))
    }

    fn loss_behind(&self, leader: &Self, ways: &Ways) -> f64 {
        let cost = |time: f64| ways.cost(self.route, self.behind, self.passage.first, time);
        cost(self.time + self.wait_behind(leader, ways).max(0.0)) - cost(self.time)
    }
}

impl Situation {
    /// When a train will want the track, if that is before `until`. It runs unhindered, except by
    /// the trains that are on the tracks ahead of it now.
    #[inline]
    fn bid<'a>(&self, ways: &'a Ways, train: &Train, track: u32, now: f64, until: f64) -> Option<Bid<'a>> {
        let mut time = train.expected(now);
        let next =
            *ways.onward(train.route, train.stage).first().filter(|_| time < until && !train.is_held)?;
        if train.stage == NONE && self.inside >= ways.limit {
            return None;
        }
        let at_hand = ways.begun_by(train.stage, next);
        if train.is_ready && train.ready < now - INSTANT {
            // Nothing says when a train will go that waits for more than a moving one.
            at_hand
                .filter(|passage| passage.track == track || self.clears(ways, passage.track, now) >= now)?;
        }
        let (mut stage, mut passage) =
            (next, at_hand.or(ways.passages.get(ways.step(next).next_passage as usize))?);
        loop {
            let first = ways.step(passage.first);
            time = (time + ways.step(stage).from_start - first.from_start).max(first.earliest_in);
            let can_follow = passage.first != passage.last
                && passage.heading.is_some()
                && passage.heading == self.occupants[passage.track as usize].heading;
            if !can_follow {
                time = time.max(self.clears(ways, passage.track, now));
            }
            if time >= until {
                return None;
            } else if passage.track == track {
                let behind = if passage.first == next { train.stage } else { first.before };
                return Some(Bid { route: train.route, behind, passage, time });
            }
            (stage, passage) = (passage.first, ways.passages.get(first.next_passage as usize)?);
        }
    }

    /// Whether the rival could get past a train that stays where it is.
    fn can_pass(&self, ways: &Ways, own: &Bid, rival: &Bid, rival_stage: u32) -> bool {
        let layout = &ways.layout;
        let Some(here) = layout.stages.get(own.behind as usize) else { return true };
        let section = layout.cells[here.cell].section;
        let is_beside = layout.stages.get(rival_stage as usize).is_some_and(|there| there.cell == here.cell);
        if is_beside || layout.is_bypassed[section] {
            return true;
        }
        let from_behind = layout.stages[rival.passage.first as usize].heading
            == layout.stages[own.passage.first as usize].heading;
        if from_behind && here.tail.is_some() {
            return false;
        }
        let length = layout.routes[rival.route as usize].service.length;
        layout.cells[here.cell].rooms.clone().any(|room| match layout.rooms[room].track {
            // The trains ahead on the rival's own lane will have gone.
            Track::Lane(heading) => !from_behind && heading != here.heading,
            Track::Loops if layout.scenario.sections[section].is_too_short_for(length) => false,
            _ => self.free[room] > 0,
        })
    }

    /// Lists the trains that a move would delay, and that could go first.
    pub fn rivals(&self, ways: &Ways, index: usize, to: u32, now: f64, rivals: &mut Vec<Rival>) {
        rivals.clear();
        let train = &self.trains[index];
        let Some(passage) = ways.begun_by(train.stage, to) else { return };
        let own = Bid { route: train.route, behind: train.stage, passage, time: now };
        let cleared = own.leaves(ways) + ways.separation;
        let patience = train.held_since.min(now) + LONGEST_HOLD.max(3.0 * (cleared - now));
        let until = cleared.min(patience) - INSTANT;
        let wanted = if until - now <= NEAR { 1 << (passage.track % 64) } else { u64::MAX };
        for (position, other) in self
            .trains
            .iter()
            .enumerate()
            .filter(|(_, other)| (other.near & wanted != 0 || wanted == u64::MAX) && other.ready < until)
        {
            // Trains of one service and stage go in their order anyway.
            if other.route == train.route && other.stage == train.stage {
                continue;
            }
            let Some(bid) = self.bid(ways, other, passage.track, now, until) else { continue };
            let has_had_its_turn = bid.time <= now + INSTANT && train.yielded_at >= now - INSTANT;
            if !has_had_its_turn
                && bid.wait_behind(&own, ways) > INSTANT
                && self.can_pass(ways, &own, &bid, other.stage)
            {
                let gain = bid.loss_behind(&own, ways) - own.loss_behind(&bid, ways);
                rivals.push(Rival { train: position, comes: bid.time, gain });
            }
        }
        rivals.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    }

    /// Marks a train as held until its rival comes.
    pub fn hold(&mut self, index: usize, rival: &Rival, now: f64) {
        let train = &mut self.trains[index];
        (train.is_held, train.held_since) = (true, train.held_since.min(now));
        if rival.comes <= now + INSTANT {
            train.yielded_at = now;
        }
    }
}

/// The rival to wait for, of those listed.
pub(super) fn give_way(rivals: &[Rival]) -> Option<Rival> {
    rivals.first().copied().filter(|rival| rival.gain > INSTANT)
}
