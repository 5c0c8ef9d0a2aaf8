//! An event list cut down to exponential and immediate transitions, such as those of the detailed net under `race`.
//!
//! An exponential clock may be drawn afresh at any time. So a transition has one clock for all its tokens, the clock of
//! a train passes from one step to the next, and arcs are tested only when a clock rings or a blocked place changes.

mod array;
mod tournament;
mod wiring;

use std::sync::Arc;

use array::{Array, NOBODY, Stack};
use rand::{Rng, RngExt};
use tournament::Tournament;
use wiring::{Change, Node, TOO_MANY_TOKENS};
pub(super) use wiring::{Wiring, fits};

use super::events::{MOST_AT_ONE_INSTANT, trap};
use super::random::{Key, SmallStream, Stream, below, exponential};
use super::splitting::Resumed;
use super::tokens::{NONE, Tokens};
use super::{Bounds, End, Firing, Observer, Outcome};
use crate::net::{Moment, Net, RunningGuard, Stop, Time, TransitionId};
use crate::words::grouped;
use crate::{Error, Result};

/// The links of a transition that no place is known to block: it may be open, or the guard has refused it.
const FREE: u16 = NOBODY - 1;
const REFUSED: u16 = NOBODY - 2;

#[derive(Clone, Copy)]
struct Alarm {
    time: f64,
    /// The number of clocks that it stands for.
    servers: u32,
}

pub(super) struct Engine<'a> {
    net: &'a Net,
    nodes: Array<&'a Node>,
    wiring: &'a Wiring,
    stop: &'a Stop,
    guard: Box<dyn RunningGuard + 'a>,
    pub resumed: Option<Arc<Resumed>>,
    marking: Array<u32>,
    /// Per place, the first of the transitions that it blocks, and per transition the next.
    first_blocked: Array<u16>,
    links: Array<u16>,
    /// Per unit, the slot of its alarm if it has one.
    slots: Array<u16>,
    alarms: Array<Alarm>,
    tournament: Tournament,
    /// The slot of the alarm that rang last, until the next clock to start takes it or time passes.
    rung: u16,
    /// Units that may have become able to fire.
    pending: Stack,
    open: Vec<TransitionId>,
    lifted: Vec<TransitionId>,
    stream: Stream,
    /// Drawn ahead, so that the next clock need not wait for it.
    next_draw: f64,
    /// Only an observer needs to know which token moves, and that must not change the run.
    tokens: Tokens,
    picks: SmallStream,
    now: f64,
    firings: u64,
}

impl<'a> Engine<'a> {
    pub fn new(net: &'a Net, wiring: &'a Wiring, stop: &'a Stop) -> Self {
        Self {
            net,
            nodes: Array(std::array::from_fn(|id| wiring.nodes.get(id).unwrap_or(&wiring.nodes[0]))),
            wiring,
            stop,
            guard: crate::net::running(net.guard.as_deref()),
            resumed: None,
            marking: Array::of(0),
            first_blocked: Array::of(NOBODY),
            links: Array::of(FREE),
            slots: Array::of(NOBODY),
            alarms: Array::of(Alarm { time: 0.0, servers: 0 }),
            tournament: Tournament::new(),
            rung: NOBODY,
            pending: Stack::new(),
            open: Vec::new(),
            lifted: Vec::new(),
            stream: Key::default().stream(0),
            next_draw: 0.0,
            tokens: Tokens::new(net),
            picks: SmallStream::default(),
            now: 0.0,
            firings: 0,
        }
    }

    pub fn marking(&self) -> &[u32] {
        &self.marking.0[..self.net.places.len()]
    }

    fn reset(&mut self, key: Key) {
        let (initial, transitions) = (&self.wiring.initial_marking, self.wiring.nodes.len());
        self.marking.0[..initial.len()].copy_from_slice(initial);
        if let Some(resumed) = &self.resumed {
            self.marking.0[..resumed.marking.len()].copy_from_slice(&resumed.marking);
        }
        self.guard.reset(&self.marking.0[..self.net.places.len()]);
        self.first_blocked.0[..initial.len()].fill(NOBODY);
        self.links.0[..transitions].fill(FREE);
        self.slots.0[..transitions].fill(NOBODY);
        self.tournament.clear();
        self.rung = NOBODY;
        self.pending.clear();
        if self.resumed.is_none() {
            self.wiring.initial_units.iter().for_each(|unit| self.pending.push(*unit));
        } else {
            let units = (0..).zip(&self.wiring.nodes).filter(|(id, node)| node.unit == *id);
            units
                .filter(|(_, node)| self.marking[node.key] > 0)
                .for_each(|(unit, _)| self.pending.push(unit));
        }
        (self.stream, self.picks, self.now, self.firings) = (key.stream(0), key.small_stream(1), 0.0, 0);
        self.next_draw = exponential(&mut self.stream);
    }

    #[inline(always)]
    fn node(&self, id: u16) -> &'a Node {
        self.nodes[id]
    }

    #[inline(never)]
    pub fn run<O: Observer>(&mut self, key: Key, bounds: Bounds, observer: &mut O) -> Result<Outcome> {
        self.reset(key);
        if O::WATCHES {
            self.tokens.reset()?;
        }
        loop {
            if !self.pending.is_empty() && self.settle(observer)? {
                return Ok(Outcome::at(self.now, End::Stopped));
            }
            if self.rung != NOBODY {
                self.tournament.release(std::mem::replace(&mut self.rung, NOBODY));
            }
            if self.firings > bounds.steps {
                return Err(bounds.exhausted());
            }
            let last_firing = self.now;
            let (unit, id) = loop {
                let Some(unit) = self.tournament.first() else {
                    return Ok(Outcome::at(last_firing, End::Dead));
                };
                let alarm = self.alarms[unit];
                if alarm.time > bounds.horizon {
                    return Ok(self.at_horizon(bounds.horizon, last_firing));
                }
                if alarm.time > self.now {
                    self.now = alarm.time;
                }
                if let Some(id) = self.ring(unit, alarm) {
                    break (unit, id);
                }
            };
            let slot = std::mem::replace(&mut self.slots[unit], NOBODY);
            if self.pass(id, slot, observer)? {
                continue;
            }
            self.rung = slot;
            if self.fire(id, observer)? {
                return Ok(Outcome::at(self.now, End::Stopped));
            }
        }
    }

    /// A clock may still run for a transition that is disabled, so the net may be dead.
    fn at_horizon(&self, horizon: f64, last_firing: f64) -> Outcome {
        match self.net.transitions().any(|id| self.net.is_enabled(id, self.marking())) {
            true => Outcome::at(horizon, End::OutOfTime),
            false => Outcome::at(last_firing, End::Dead),
        }
    }

    #[inline(always)]
    fn servers(&self, node: &Node) -> u32 {
        self.marking[node.key].min(node.most_servers)
    }

    #[inline(always)]
    fn free_slot(&mut self) -> u16 {
        match std::mem::replace(&mut self.rung, NOBODY) {
            NOBODY => self.tournament.claim(),
            slot => slot,
        }
    }

    #[inline(always)]
    fn start(&mut self, slot: u16, unit: u16, node: &Node, servers: u32) {
        let mut delay = node.mean * self.next_draw;
        if servers > 1 {
            std::hint::cold_path();
            delay /= f64::from(servers);
        }
        let time = self.now + delay;
        (self.alarms[unit], self.slots[unit]) = (Alarm { time, servers }, slot);
        self.tournament.set(slot, time, unit);
        self.next_draw = exponential(&mut self.stream);
    }

    /// Whether its arcs allow a transition whose key has a token. If not, it waits on the place that blocks it.
    #[inline(always)]
    fn arcs_allow(&mut self, id: u16, node: &Node) -> bool {
        // The place that it waits on has not changed for the better.
        if self.links[id] != FREE {
            return false;
        }
        for test in &node.tests {
            let place = test.place as u16;
            if test.fails(self.marking[place]) {
                self.links[id] = std::mem::replace(&mut self.first_blocked[place], id);
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn is_open(&mut self, id: u16, node: &Node) -> bool {
        self.arcs_allow(id, node) && (!node.is_guarded || self.guard_allows(id))
    }

    fn guard_allows(&mut self, id: u16) -> bool {
        let moment = Moment { now: self.now, token: 0, marking: &self.marking.0[..self.net.places.len()] };
        let is_allowed = self.guard.allows(TransitionId(id.into()), moment);
        if !is_allowed {
            self.links[id] = REFUSED;
        }
        is_allowed
    }

    /// The transition that a unit's alarm fires. If there is none, the alarm is set again or given up.
    #[inline(always)]
    fn ring(&mut self, unit: u16, alarm: Alarm) -> Option<u16> {
        let node = self.node(unit);
        let servers = self.servers(node);
        if servers == alarm.servers && node.is_plain {
            if self.arcs_allow(unit, node) {
                return Some(unit);
            }
        } else if servers > 0
            && servers < alarm.servers
            && self.stream.random_range(0..alarm.servers) >= servers
        {
            // It was the clock of a token that has left by another transition.
            self.start(self.slots[unit], unit, node, servers);
            return None;
        } else if servers > 0
            && let Some(chosen) = self.choose(node)
        {
            return Some(chosen);
        }
        self.tournament.release(std::mem::replace(&mut self.slots[unit], NOBODY));
        None
    }

    /// One of the transitions that share a clock.
    #[inline(always)]
    fn choose(&mut self, unit: &Node) -> Option<u16> {
        self.open.clear();
        for &id in &unit.members {
            if self.is_open(id, self.node(id)) {
                self.open.push(TransitionId(id.into()));
            }
        }
        let chosen = match self.open[..] {
            [] => return None,
            [only] => only,
            _ if unit.is_even => self.open[below(self.stream.next_u32(), self.open.len())],
            _ => self.draw_among_open(|_| 1.0),
        };
        Some(chosen.0 as u16)
    }

    fn draw_among_open(&mut self, weight: impl Fn(TransitionId) -> f64) -> TransitionId {
        let (mut chosen, mut total) = (self.open[0], 0.0);
        for &id in &self.open {
            let weight = weight(id) * self.net.share(id, &self.open);
            total += weight;
            if weight > 0.0 && self.stream.random::<f64>() * total <= weight {
                chosen = id;
            }
        }
        chosen
    }

    /// Does what [`Self::fire`] would, if this is a lone token's passage into an empty place. Says whether it is.
    #[inline(always)]
    fn pass<O: Observer>(&mut self, id: u16, slot: u16, observer: &mut O) -> Result<bool> {
        let node = self.node(id);
        let Some(passage) = &node.passage else { return Ok(false) };
        let is_clear = self.slots[node.heir] & self.first_blocked[passage.to] == NOBODY;
        if !is_clear || self.marking[node.key] != 1 || self.marking[passage.to] != 0 {
            return Ok(false);
        }
        let token = if O::WATCHES { self.carry_token(node)? } else { None };
        (self.marking[node.key], self.marking[passage.to]) = (0, 1);
        self.relax(&passage.frees)?;
        self.start(slot, node.heir, self.node(node.heir), 1);
        self.firings += 1;
        observer.fired(Firing { time: Time(self.now), transition: TransitionId(id.into()), token });
        Ok(true)
    }

    /// Says whether the run ends.
    #[inline(always)]
    fn fire<O: Observer>(&mut self, id: u16, observer: &mut O) -> Result<bool> {
        let (node, transition) = (self.node(id), TransitionId(id.into()));
        let token = if O::WATCHES { self.carry_token(node)? } else { None };
        for change in &node.tightens {
            self.marking[change.place] = self.marking[change.place].wrapping_add(change.by);
        }
        self.relax(&node.relaxes)?;
        for &roused in &node.rouses {
            self.pending.push(roused);
        }
        if self.marking[node.key] > 0 {
            self.pending.push(node.unit);
        }
        if node.heir != NOBODY {
            if self.slots[node.heir] == NOBODY {
                let (slot, heir) = (self.free_slot(), self.node(node.heir));
                self.start(slot, node.heir, heir, self.servers(heir));
            } else {
                self.pending.push(node.heir);
            }
        }
        if node.is_noticed {
            self.tell_guard(transition);
        }
        self.firings += 1;
        observer.fired(Firing { time: Time(self.now), transition, token });
        Ok(node.may_stop && self.stop.is_met(Some(transition), self.marking()))
    }

    /// The transitions that wait on a place that changes for the better become pending.
    #[inline(always)]
    fn relax(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            self.marking[change.place] = self.marking[change.place].wrapping_add(change.by);
            if self.marking[change.place] >= TOO_MANY_TOKENS {
                return Err(self.overflow(change.place));
            }
            while self.first_blocked[change.place] != NOBODY {
                let blocked = self.first_blocked[change.place];
                self.first_blocked[change.place] = std::mem::replace(&mut self.links[blocked], FREE);
                self.pending.push(self.node(blocked).unit);
            }
        }
        Ok(())
    }

    /// Of tokens that each have a clock any is as likely to be the one, and otherwise it is the oldest.
    #[inline(always)]
    fn carry_token(&mut self, node: &Node) -> Result<Option<usize>> {
        let mut token = NONE;
        if node.takes != NONE {
            token = self.tokens.oldest_at(node.takes);
            let servers = self.servers(node);
            if servers > 1 {
                (0..self.picks.random_range(0..servers)).for_each(|_| token = self.tokens.after(token));
            }
        }
        let token = self.tokens.carry(token, node.takes, node.gives)?;
        Ok(if token == NONE { None } else { Some(token as usize) })
    }

    fn tell_guard(&mut self, fired: TransitionId) {
        let moment = Moment { now: self.now, token: 0, marking: &self.marking.0[..self.net.places.len()] };
        self.guard.fired(fired, moment, &mut self.lifted);
        while let Some(TransitionId(id)) = self.lifted.pop() {
            if self.links[id as u16] == REFUSED {
                self.links[id as u16] = FREE;
                self.pending.push(self.node(id as u16).unit);
            }
        }
    }

    /// Starts the clocks of the pending units, and fires immediate ones until time can pass. Says whether the run ends.
    #[inline(always)]
    fn settle<O: Observer>(&mut self, observer: &mut O) -> Result<bool> {
        let most_firings = self.firings + MOST_AT_ONE_INSTANT;
        loop {
            self.open.clear();
            while let Some(unit) = self.pending.pop() {
                self.look_at(unit);
            }
            let id = match self.open[..] {
                [] => return Ok(false),
                [only] => only,
                _ => self.choose_immediate(),
            };
            if self.fire(id.0 as u16, observer)? {
                return Ok(true);
            } else if self.firings > most_firings {
                return Err(trap(self.net, id));
            }
        }
    }

    /// An immediate unit that may fire goes into `open`.
    #[inline(always)]
    fn look_at(&mut self, unit: u16) {
        let node = self.node(unit);
        if self.marking[node.key] == 0 {
            return;
        }
        if node.mean == 0.0 {
            if self.is_open(unit, node) {
                self.open.push(TransitionId(unit.into()));
            }
            return;
        }
        let mut slot = self.slots[unit];
        if slot == NOBODY {
            let mut members = node.members.iter();
            loop {
                let Some(&id) = members.next() else { return };
                if self.arcs_allow(id, self.node(id)) {
                    break;
                }
            }
            slot = self.free_slot();
        } else if self.servers(node) <= self.alarms[unit].servers {
            return;
        }
        self.start(slot, unit, node, self.servers(node));
    }

    /// By priority, and then by weight. The others are looked at again after it has fired.
    fn choose_immediate(&mut self) -> TransitionId {
        let net = self.net;
        // A unit may have been pending twice.
        self.open.sort_unstable();
        self.open.dedup();
        self.open.iter().for_each(|id| self.pending.push(id.0 as u16));
        net.keep_highest_priority(&mut self.open);
        self.draw_among_open(|id| net.transition(id).intensity(&[]).unwrap_or(0.0))
    }

    #[cold]
    fn overflow(&self, place: u16) -> Error {
        Error::TooLarge(format!(
            "place \"{}\" would hold {} tokens or more; the net is probably unbounded",
            self.net.places[usize::from(place)].name,
            grouped(TOO_MANY_TOKENS)
        ))
    }
}
