//! Which transition goes next, of those that could.

use rand::RngExt;

use super::wiring::Node;
use super::{Engine, State};
use crate::Result;
use crate::net::{Moment, TransitionId};
use crate::sim::agenda::Alarm;
use crate::sim::tokens::NONE;

impl Engine<'_> {
    /// A refused transition rests until the guard lifts the refusal.
    #[inline(always)]
    fn guard_allows(&mut self, id: TransitionId, token: u32) -> bool {
        if !self.nodes[id.index()].is_guarded {
            return true;
        }
        let moment = Moment { now: self.now, token: token as usize, marking: &self.marking };
        if self.guard.allows(id, moment) {
            return true;
        }
        self.rest(id, State::Refused);
        self.guard_wakes = self.guard.wakes_at();
        false
    }

    /// The token that an enabled candidate would move. One that is disabled is set aside, for the caller to drop.
    #[inline(always)]
    fn token_if_enabled(&mut self, id: TransitionId, node: &Node) -> Option<u32> {
        let token = if node.takes == NONE { NONE } else { self.tokens.oldest_at(node.takes) };
        if node.takes != NONE && token == NONE {
            self.status[id.index()].state = State::Idle;
        } else if let Some(place) = self.obstacle(node) {
            self.wait_on(id, place);
        } else {
            return Some(token);
        }
        None
    }

    /// Picks by priority, then by the age of the token, then by weight.
    #[inline(always)]
    pub(super) fn next_immediate(&mut self) -> Result<Option<TransitionId>> {
        // Most often there is just one, and then nothing to rank.
        if let [id] = self.candidates[..]
            && let node = &self.nodes[id.index()]
            && node.has_fixed_weight
        {
            if let Some(token) = self.token_if_enabled(id, node) {
                if node.is_oldest_first && self.agenda.rings_by(self.now) {
                    return Ok(None);
                } else if self.guard_allows(id, token) {
                    return Ok(Some(id));
                }
            }
            self.candidates.clear();
        }
        while !self.candidates.is_empty() {
            self.gather_first_in_rank();
            if self.tied.is_empty() {
                break;
            }
            if self.tied.len() > 1 {
                self.keep_the_preferred();
            }
            let mut index = 0;
            while let Some(&id) = self.tied.get(index) {
                let takes = self.nodes[id.index()].takes;
                if self.guard_allows(id, if takes == NONE { NONE } else { self.tokens.oldest_at(takes) }) {
                    index += 1;
                } else {
                    self.tied.remove(index);
                    self.candidates.retain(|other| *other != id);
                }
            }
            match self.tied[..] {
                [] => {}
                [only] if self.nodes[only.index()].has_fixed_weight => return Ok(Some(only)),
                _ => return self.draw_among_tied(),
            }
        }
        Ok(None)
    }

    /// Drops the candidates that are disabled, and puts the best of the rest in `tied`.
    #[inline(always)]
    fn gather_first_in_rank(&mut self) {
        self.tied.clear();
        // Tokens that become ready at one instant all take part in the choice.
        let is_instant_over = !self.agenda.rings_by(self.now);
        let (mut best, mut index) = ((0, 0), 0);
        while let Some(&id) = self.candidates.get(index) {
            let node = &self.nodes[id.index()];
            if let Some(token) = self.token_if_enabled(id, node) {
                index += 1;
                if node.is_oldest_first && !is_instant_over {
                    continue;
                }
                let seniority = if node.is_oldest_first {
                    u64::MAX - 1 - self.arrivals[token as usize]
                } else {
                    u64::MAX
                };
                let rank = (node.priority, seniority);
                if rank > best {
                    self.tied.clear();
                    best = rank;
                }
                if rank == best {
                    self.tied.push(id);
                }
                continue;
            }
            self.candidates.swap_remove(index);
        }
    }

    /// Where all that are tied belong to one branch, a guard with a memory is asked about a fallback only once it has
    /// refused the better ones.
    fn keep_the_preferred(&mut self) {
        let (net, first) = (self.net, self.net.transition(self.tied[0]));
        let is_one_branch = self.tied.iter().all(|id| net.transition(*id).branch == first.branch);
        if first.branch.is_some()
            && is_one_branch
            && net.guard.as_ref().is_some_and(|guard| guard.has_memory())
        {
            let least = self.tied.iter().map(|id| net.transition(*id).fallback).min();
            self.tied.retain(|id| Some(net.transition(*id).fallback) == least);
        }
    }

    fn draw_among_tied(&mut self) -> Result<Option<TransitionId>> {
        let (mut chosen, mut total) = (None, 0.0);
        for &id in &self.tied {
            let weight = self.net.transition(id).intensity(&self.marking)? * self.net.share(id, &self.tied);
            total += weight;
            if weight > 0.0 && (chosen.is_none() || self.choices.random::<f64>() * total < weight) {
                chosen = Some(id);
            }
        }
        Ok(chosen)
    }

    /// Whether a clock that has rung leads to a firing. If not, it is put to rest or restarted.
    #[inline(always)]
    pub(super) fn goes_ahead(&mut self, Alarm { transition: id, token, .. }: Alarm) -> bool {
        let node = &self.nodes[id.index()];
        if let Some(place) = self.obstacle(node) {
            self.wait_on(id, place);
            return false;
        }
        if !self.guard_allows(id, token) {
            return false;
        }
        let counts = !node.shares_clock || self.ring_counts(id, token);
        if !counts {
            self.start_clock(id, node, token);
        }
        counts
    }

    /// Each open transition of a shared clock has a clock of its own, so only a share of its rings count.
    fn ring_counts(&mut self, id: TransitionId, token: u32) -> bool {
        let net = self.net;
        self.tied.clear();
        for &rival in net.transition(id).choice.iter().flat_map(|group| &net.choices[*group]) {
            let is_active = self.status[rival.index()].state == State::Active;
            let is_open = rival == id
                || is_active
                    && net.transition(rival).arcs_allow(&self.marking)
                    && self.guard_allows(rival, token);
            if is_open {
                self.tied.push(rival);
            }
        }
        self.tied.len() == 1 || self.choices.random::<f64>() < net.share(id, &self.tied)
    }
}
