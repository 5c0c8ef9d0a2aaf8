//! Starting and stopping clocks as transitions become enabled and disabled.

use super::wiring::{ClockKind, Node, part};
use super::{Engine, State};
use crate::Result;
use crate::net::{Clock, Transition, TransitionId};
use crate::sim::agenda::Alarm;
use crate::sim::random::{SmallStream, exponential};
use crate::sim::tokens::NONE;

#[inline(never)]
fn disturbed(transition: &Transition, delay: f64, day: f64, stream: &mut SmallStream) -> f64 {
    match (&transition.disturbance, &transition.clock) {
        (None, _) => delay,
        (Some(disturbance), Clock::Due { .. }) => delay * disturbance.factor(day),
        (Some(disturbance), _) => disturbance.added_to(delay, day, stream),
    }
}

impl Engine<'_> {
    /// The first place that disables a transition, apart from that of its own token.
    #[inline(always)]
    pub(super) fn obstacle(&self, node: &Node) -> Option<u32> {
        let mut tests = part(self.tests, &node.tests).iter();
        tests.find(|test| test.fails(self.marking[test.place as usize])).map(|test| test.place)
    }

    /// Voids a transition's alarms.
    #[inline]
    pub(super) fn rest(&mut self, id: TransitionId, state: State) {
        let status = &mut self.status[id.index()];
        (status.state, status.void_until) = (state, self.sequence);
    }

    /// Sets a transition aside until the place that disables it changes.
    #[inline]
    pub(super) fn wait_on(&mut self, id: TransitionId, place: u32) {
        self.rest(id, State::Blocked);
        self.status[id.index()].next_blocked =
            std::mem::replace(&mut self.first_blocked[place as usize], id.0);
    }

    /// Brings a transition that is idle or watchful in line with the marking.
    #[inline(always)]
    pub(super) fn refresh(&mut self, id: TransitionId) -> Result<()> {
        let (node, state) = (&self.nodes[id.index()], self.status[id.index()].state);
        if node.is_watchful {
            return if state == State::Refused { Ok(()) } else { self.refresh_watchful(id, node, state) };
        }
        if state != State::Idle {
            return Ok(());
        }
        if node.kind == ClockKind::Immediate {
            self.status[id.index()].state = State::Active;
            self.candidates.push(id);
        } else if let Some(place) = self.obstacle(node) {
            self.wait_on(id, place);
        } else {
            self.start_clocks(id, node);
        }
        Ok(())
    }

    fn refresh_watchful(&mut self, id: TransitionId, node: &Node, state: State) -> Result<()> {
        let (mut is_enabled, mut has_new_rate) = (self.obstacle(node).is_none(), false);
        if is_enabled && node.kind == ClockKind::Rate {
            let rate = self.net.transition(id).intensity(&self.marking)?;
            has_new_rate = std::mem::replace(&mut self.status[id.index()].rate, rate) != rate;
            is_enabled = rate > 0.0;
        }
        if is_enabled != (state == State::Active) || has_new_rate {
            self.rest(id, State::Idle);
            if is_enabled {
                self.start_clocks(id, node);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn start_clocks(&mut self, id: TransitionId, node: &Node) {
        self.status[id.index()].state = State::Active;
        if node.kind != ClockKind::PerToken {
            return self.start_clock(id, node, NONE);
        }
        let mut token = self.tokens.oldest_at(node.takes);
        while token != NONE {
            self.start_clock(id, node, token);
            token = self.tokens.after(token);
        }
    }

    /// Draws a delay and sets the alarm.
    #[inline(always)]
    pub(super) fn start_clock(&mut self, id: TransitionId, node: &Node, token: u32) {
        let status = &mut self.status[id.index()];
        let minutes = match node.kind {
            ClockKind::Rate => self.now + exponential(&mut status.stream) / status.rate,
            ClockKind::Timetable => departure(&self.net.transition(id).clock, status.firings).max(self.now),
            _ if node.is_exponential => self.now + node.mean * exponential(&mut status.stream),
            _ => {
                let mut delay =
                    node.mean * self.wiring.samplers[node.sampler as usize].sample(&mut status.stream);
                if node.is_disturbed {
                    delay = disturbed(self.net.transition(id), delay, self.day, &mut status.stream);
                }
                let ends = self.now + delay + node.extra;
                if ends < node.not_before { node.not_before } else { ends }
            }
        };
        self.sequence += 1;
        self.agenda.set(Alarm { minutes, sequence: self.sequence, transition: id, token });
    }
}

fn departure(timetable: &Clock, number: u64) -> f64 {
    let Clock::Timetable { times, period } = timetable else { return 0.0 };
    let (round, index) = (number / times.len() as u64, number % times.len() as u64);
    round as f64 * period.as_minutes() + times[index as usize].as_minutes()
}
