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
use super::situation::{Situation, Train};
use super::ways::{Passage, Ways};
use crate::plan::TrackId;
use crate::rail::INSTANT;
use crate::rail::{Heading, Move, RouteId, StageId, Track};

/// In minutes. A train is held in one place for no longer than this, or three times its time on the track.
const LONGEST_HOLD: f64 = 120.0;
/// In minutes. A train that the supervisor has kept out for longer is starving.
const STARVING: f64 = 30.0;

#[derive(Clone, Copy)]
pub(super) struct Rival {
    /// Its position among the situation's trains.
    pub train: usize,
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
    /// The same for the part of the track that another train needs too, if there is any.
    #[inline]
    fn shared_with(mut self, other: &Self, ways: &Ways) -> Option<Self> {
        let ([left, right], [own_left, own_right]) = (other.passage.cells, self.passage.cells);
        if left <= own_left && own_right <= right {
            return Some(self);
        }
        let is_shared = |stage: StageId| (left..=right).contains(&(ways.layout.stages[stage].cell as u32));
        let next = |stage: &StageId| {
            ways.onward(self.route, Some(*stage)).first().copied().filter(|_| *stage != self.passage.last)
        };
        let stages = std::iter::successors(Some(self.passage.first), next);
        let first = stages.clone().find(|stage| is_shared(*stage))?;
        let last = stages.filter(|stage| is_shared(*stage)).last()?;
        let last = next(&last).filter(|next| ways.layout.stages[*next].tail.is_some()).unwrap_or(last);
        if let Some(before) = ways.times(first).before.filter(|_| first != self.passage.first) {
            self.time = ways.leaves(self.passage.first, self.time, before);
            self.behind = Some(before);
        }
        self.passage = Passage { first, last, ..self.passage };
        Some(self)
    }

    fn leaves(&self, ways: &Ways) -> f64 {
        ways.leaves(self.passage.first, self.time, self.passage.last)
    }

    fn follows(&self, other: &Self) -> bool {
        self.passage.heading.is_some() && self.passage.heading == other.passage.heading
    }

    /// How long it has to wait if the other goes first.
    fn wait_behind(&self, leader: &Self, ways: &Ways) -> f64 {
        let Passage { first, last, .. } = self.passage;
        let cleared = leader.leaves(ways) + ways.separation;
        if !self.follows(leader) || first == last || ways.layout.map.stand(last).tail.is_some() {
            return cleared - self.time;
        }
        // Over blocks it may follow closely, but cannot get past.
        let at_entry = ways.leaves(leader.passage.first, leader.time, leader.passage.first) + ways.separation
            - self.time;
        at_entry.max(cleared + ways.times(last).minutes - self.leaves(ways))
    }

    fn loss_behind(&self, leader: &Self, ways: &Ways) -> f64 {
        self.loss_of_waiting(self.wait_behind(leader, ways), ways)
    }

    fn loss_of_waiting(&self, minutes: f64, ways: &Ways) -> f64 {
        let cost =
            |time: f64| ways.cost(self.route, Move { from: self.behind, to: Some(self.passage.first) }, time);
        cost(self.time + minutes.max(0.0)) - cost(self.time - self.waited)
    }
}

impl Situation {
    /// When a train will want the track, if that is before `until`. It runs unhindered, except by
    /// the trains that are on the tracks ahead of it now.
    #[inline]
    fn bid(&self, ways: &Ways, train: &Train, track: TrackId, now: f64, until: f64) -> Option<Bid> {
        let mut time = train.expected(now);
        let next =
            *ways.onward(train.route, train.stage).first().filter(|_| time < until && !train.is_held)?;
        if train.stage.is_none() && self.inside >= ways.limit {
            return None;
        }
        let at_hand = ways.begun_by(Move { from: train.stage, to: Some(next) });
        if train.is_ready && train.ready.max(train.has_stock) < now - INSTANT {
            // Nothing says when a train will go that waits for more than a moving one.
            let next_track = at_hand?.track;
            let is_clearing = next_track == track || self.clears(ways, next_track, now) >= now;
            if !is_clearing || self.is_blocked(next_track, now) {
                return None;
            }
        }
        let mut stage = next;
        let mut passage = at_hand.or(ways.passage_after(next))?;
        loop {
            let first = ways.times(passage.first);
            time = (time + ways.times(stage).from_start - first.from_start).max(first.earliest_in);
            let can_follow = passage.first != passage.last
                && passage.heading.is_some()
                && passage.heading == self.occupants[passage.track].heading;
            if !can_follow {
                time = time.max(self.clears(ways, passage.track, now));
            }
            if time >= until {
                return None;
            } else if passage.track == track {
                let behind = if passage.first == next { train.stage } else { first.before };
                let waited = if passage.first == next { (now - train.kept_out_since).max(0.0) } else { 0.0 };
                return Some(Bid { route: train.route, behind, passage: *passage, time, waited });
            }
            stage = passage.first;
            passage = ways.passage_after(stage)?;
        }
    }

    /// Whether the rival could get past a train that stays where it is.
    fn can_pass(&self, ways: &Ways, own: &Bid, rival: &Bid, rival_stage: Option<StageId>) -> bool {
        let layout = &ways.layout;
        let Some(here) = own.behind.map(|stage| &layout.stages[stage]) else { return true };
        let section = here.section;
        let is_beside = rival_stage.is_some_and(|there| layout.stages[there].cell == here.cell);
        if is_beside || layout.is_bypassed[section] {
            return true;
        }
        let from_behind =
            layout.stages[rival.passage.first].heading == layout.stages[own.passage.first].heading;
        if from_behind && here.tail.is_some() {
            return false;
        }
        let length = layout.routes[rival.route].service.length;
        layout.cells[here.cell].resources.iter().any(|resource| match layout.resources[resource].track {
            // The trains ahead on the rival's own lane will have gone.
            Track::Lane(heading) => !from_behind && heading != here.heading,
            Track::Loops if layout.scenario.sections[section].is_too_short_for(length) => false,
            _ => self.free.free(resource) > 0,
        })
    }

    /// Lists the trains that a move would delay, and that could go first.
    pub fn rivals(&self, ways: &Ways, index: usize, to: StageId, now: f64, rivals: &mut Vec<Rival>) {
        rivals.clear();
        let train = &self.trains[index];
        let Some(passage) = ways.begun_by(Move { from: train.stage, to: Some(to) }) else {
            return rivals.extend(self.starving_for_room(ways, train, to, now));
        };
        let own = Bid { route: train.route, behind: train.stage, passage: *passage, time: now, waited: 0.0 };
        let keeps_to_plan = self.keeps_to_plan(train.route, now);
        let cleared = own.leaves(ways) + ways.separation;
        let time_limit = train.held_since.min(now) + LONGEST_HOLD.max(3.0 * (cleared - now));
        let until = cleared.min(time_limit) - INSTANT;
        let mut consider = |position: usize, least_minutes: f64| {
            let other = &self.trains[position];
            // Trains of one service and stage go in their order anyway.
            if other.ready + least_minutes >= until + INSTANT
                || other.route == train.route && other.stage == train.stage
            {
                return;
            }
            // Among trains that are on time, the plan says who goes first.
            if keeps_to_plan && self.is_on_time(other.route, now) {
                return;
            }
            let Some(bid) = self.bid(ways, other, passage.track, now, until) else { return };
            let has_had_its_turn = bid.time <= now + INSTANT && train.yielded_at >= now - INSTANT;
            let Some((own_part, its_part)) = own.shared_with(&bid, ways).zip(bid.shared_with(&own, ways))
            else {
                return;
            };
            // At the far end of a long track, the other may have come and gone before this one gets there.
            let is_gone_by_then = own_part.time > now && own_part.wait_behind(&its_part, ways) <= INSTANT;
            if !has_had_its_turn
                && !is_gone_by_then
                && its_part.wait_behind(&own_part, ways) > INSTANT
                && self.can_pass(ways, &own, &bid, other.stage)
            {
                let mut own_loss = own_part.loss_behind(&its_part, ways);
                if own_part.time > now {
                    // It is held here, and not where they would meet.
                    own_loss = own_loss.max(own.loss_of_waiting(bid.time - now, ways));
                }
                let gain = its_part.loss_behind(&own_part, ways) - own_loss;
                rivals.push(Rival {
                    train: position,
                    comes: bid.time,
                    gain,
                    track: passage.track,
                    is_starving: bid.waited > STARVING,
                });
            }
        };
        match ways.approaches.within(passage.track, until + INSTANT - now) {
            Some(gates) => {
                for &(minutes, gate) in gates {
                    for &position in &self.bound_for[gate as usize] {
                        consider(position as usize, minutes);
                    }
                }
            }
            None => (0..self.trains.len()).for_each(|position| consider(position, 0.0)),
        }
        if rivals.len() > 1 {
            rivals.sort_unstable_by(|a, b| b.gain.total_cmp(&a.gain).then(a.train.cmp(&b.train)));
        }
    }

    /// An opposing train that starves, and could not get in here if this one took the last free track.
    fn starving_for_room(&self, ways: &Ways, train: &Train, to: StageId, now: f64) -> Option<Rival> {
        if self.free.free(ways.layout.map.stand(to).resource) != 1 || ways.times(to).track.is_some() {
            return None;
        }
        let ahead = ways.passage_after(to).filter(|ahead| ways.times(ahead.first).before == Some(to))?;
        let until = train.held_since.min(now) + LONGEST_HOLD;
        // In a jam all trains wait, and holding one for another only adds to it.
        let has_waited =
            |(_, other): &(usize, &Train)| other.kept_out_since < now - STARVING - train.has_lost;
        let ends =
            [Heading::Down, Heading::Up].map(|heading| &self.bound_for[gate(ahead.track, heading) as usize]);
        let at_hand =
            ends.into_iter().flatten().map(|position| (*position as usize, &self.trains[*position as usize]));
        let starving = at_hand.filter(has_waited).filter_map(|(position, other)| {
            let bid = self.bid(ways, other, ahead.track, now, until).filter(|bid| bid.waited > STARVING)?;
            let end = *ways.onward(other.route, Some(bid.passage.last)).first()?;
            let has_had_its_turn = bid.time <= now + INSTANT && train.yielded_at >= now - INSTANT;
            let own_cost = |time: f64| ways.cost(train.route, Move { from: train.stage, to: Some(to) }, time);
            let its_cost = |time: f64| {
                ways.cost(other.route, Move { from: other.stage, to: Some(bid.passage.first) }, time)
            };
            let gain =
                its_cost(now) - its_cost(now - bid.waited) - (own_cost(bid.leaves(ways)) - own_cost(now));
            let is_rival = ways.layout.stages[end].cell == ways.layout.stages[to].cell
                && !has_had_its_turn
                && gain > INSTANT;
            is_rival.then_some(Rival {
                train: position,
                comes: bid.time,
                gain,
                track: ahead.track,
                is_starving: true,
            })
        });
        starving.min_by_key(|rival| rival.train)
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
