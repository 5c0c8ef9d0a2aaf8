//! The plain path: an event list that runs every net.
//!
//! A disabled transition waits on the one place that disables it, so a firing costs the same however
//! many transitions share its places. Immediate and memoryless transitions are checked against their
//! arcs and their guard only when they are about to fire, which is exact and spares most of the checking.

mod choice;
mod clocks;
mod wiring;

use std::sync::Arc;

use wiring::{Change, ClockKind, Node, part};
pub(super) use wiring::{Test, Wiring, tests_of};

use super::agenda::{Agenda, Alarm};
use super::random::{Key, SmallStream};
use super::splitting::Resumed;
use super::tokens::{NONE, Tokens};
use super::{Bounds, End, Firing, Observer, Outcome};
use crate::net::{Moment, Net, PlaceId, RunningGuard, Stop, Time, TransitionId};
use crate::words::grouped;
use crate::{Error, Result};

/// More firings than this at one instant count as a trap.
pub(super) const MOST_AT_ONE_INSTANT: u64 = 10_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    /// It has no clock running, and is in no list.
    #[default]
    Idle,
    /// Its clocks run, or it is among the immediate candidates.
    Active,
    /// It is in the list of the place that disables it.
    Blocked,
    /// The guard refused it.
    Refused,
}

#[derive(Clone, Default)]
struct Status {
    state: State,
    /// The next in its list while it is blocked.
    next_blocked: u32,
    /// Its alarms up to this sequence number no longer apply.
    void_until: u64,
    /// Each transition draws from its own stream, so that its nth delay is the same in two
    /// variants of a net: common random numbers.
    stream: SmallStream,
    rate: f64,
    firings: u64,
}

pub(super) struct Engine<'a> {
    net: &'a Net,
    wiring: &'a Wiring,
    /// Parts of the wiring, kept here so that a step need not fetch them again after each write.
    nodes: &'a [Node],
    tests: &'a [Test],
    changes: &'a [Change],
    lists: &'a [TransitionId],
    stop: &'a Stop,
    pub guard: Box<dyn RunningGuard + 'a>,
    /// When the guard next lifts a refusal of its own accord.
    guard_wakes: f64,
    pub resumed: Option<Arc<Resumed>>,
    pub marking: Vec<u32>,
    tokens: Tokens,
    /// Per token, the sequence number at which it reached its place.
    arrivals: Vec<u64>,
    status: Vec<Status>,
    /// Per place, the first of the transitions that wait on it.
    first_blocked: Vec<u32>,
    agenda: Agenda,
    candidates: Vec<TransitionId>,
    affected: Vec<TransitionId>,
    lifted: Vec<TransitionId>,
    tied: Vec<TransitionId>,
    choices: SmallStream,
    /// How bad this run's day is, as a standard normal draw.
    day: f64,
    /// Whether any transition goes by the day.
    is_disturbed: bool,
    now: f64,
    sequence: u64,
}

/// Whether an alarm's transition has kept running, and its token has stayed, since it was set.
#[inline]
fn applies(alarm: &Alarm, status: &[Status], arrivals: &[u64]) -> bool {
    alarm.sequence > status[alarm.transition.index()].void_until
        && (alarm.token == NONE || alarm.sequence > arrivals[alarm.token as usize])
}

impl<'a> Engine<'a> {
    pub fn new(net: &'a Net, wiring: &'a Wiring, stop: &'a Stop) -> Self {
        Self {
            net,
            wiring,
            nodes: &wiring.nodes,
            tests: &wiring.tests,
            changes: &wiring.changes,
            lists: &wiring.lists,
            stop,
            guard: crate::net::running(net.guard.as_deref()),
            guard_wakes: f64::INFINITY,
            resumed: None,
            marking: net.initial_marking(),
            tokens: Tokens::new(net),
            arrivals: Vec::new(),
            status: Vec::new(),
            first_blocked: vec![NONE; net.places.len()],
            agenda: Agenda::default(),
            candidates: Vec::new(),
            affected: Vec::new(),
            lifted: Vec::new(),
            tied: Vec::new(),
            choices: SmallStream::default(),
            day: 0.0,
            is_disturbed: wiring.nodes.iter().any(|node| node.is_disturbed),
            now: 0.0,
            sequence: 0,
        }
    }

    pub fn run(&mut self, key: Key, bounds: Bounds, observer: &mut impl Observer) -> Result<Outcome> {
        self.reset(key)?;
        let (mut steps, mut instant_began, mut last_firing) = (0, 0, 0.0);
        loop {
            let (transition, token) = if let Some(transition) = self.next_immediate()? {
                (transition, NONE)
            } else if self.guard_wakes < f64::INFINITY && !self.agenda.rings_by(self.guard_wakes) {
                if self.guard_wakes > bounds.horizon {
                    return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
                }
                self.wake_guard()?;
                continue;
            } else {
                let Some(alarm) = self.agenda.pop() else { return Ok(Outcome::at(last_firing, End::Dead)) };
                if !applies(&alarm, &self.status, &self.arrivals) {
                    continue;
                }
                if alarm.minutes > bounds.horizon {
                    return Ok(self.at_horizon(bounds.horizon, last_firing));
                }
                if alarm.minutes > self.now {
                    (self.now, instant_began) = (alarm.minutes, steps);
                }
                if !self.goes_ahead(alarm) {
                    continue;
                }
                (alarm.transition, alarm.token)
            };
            let token = self.fire(transition, token)?;
            (steps, last_firing) = (steps + 1, self.now);
            observer.fired(Firing {
                time: Time(self.now),
                transition,
                token: (token != NONE).then_some(token as usize),
            });
            if self.nodes[transition.index()].may_stop && self.stop.is_met(Some(transition), &self.marking) {
                return Ok(Outcome::at(self.now, End::Stopped));
            }
            if steps - instant_began > MOST_AT_ONE_INSTANT {
                return Err(trap(self.net, transition));
            }
            if steps > bounds.steps {
                return Err(bounds.exhausted());
            }
            if steps % 64 == 0 {
                self.agenda.clear_out(|alarm| applies(alarm, &self.status, &self.arrivals));
            }
        }
    }

    /// A memoryless clock may still run for a transition that is disabled, so the net may be dead.
    fn at_horizon(&self, horizon: f64, last_firing: f64) -> Outcome {
        if self.net.transitions().any(|id| self.may_fire(id)) {
            Outcome::at(horizon, End::OutOfTime)
        } else {
            Outcome::at(last_firing, End::Dead)
        }
    }

    /// Whether a transition is enabled, and not refused for as long as nothing else fires.
    pub fn may_fire(&self, id: TransitionId) -> bool {
        let is_refused = self.status[id.index()].state == State::Refused && self.guard_wakes == f64::INFINITY;
        !is_refused && self.net.transition(id).arcs_allow(&self.marking)
    }

    /// The place of each token with an identity, the one that has been there longest first.
    pub fn tokens_by_age(&self) -> Vec<PlaceId> {
        let mut tokens = Vec::new();
        for place in self.net.places() {
            let mut token = self.tokens.oldest_at(place.0);
            while token != NONE {
                tokens.push((self.arrivals[token as usize], place));
                token = self.tokens.after(token);
            }
        }
        tokens.sort_unstable();
        tokens.into_iter().map(|(_, place)| place).collect()
    }

    fn reset(&mut self, key: Key) -> Result<()> {
        let resumed = self.resumed.as_deref();
        self.marking
            .copy_from_slice(resumed.map_or(&self.wiring.initial_marking, |resumed| &resumed.marking));
        self.guard.reset(&self.marking);
        self.sequence = match resumed {
            Some(resumed) => self.tokens.reset_to(&resumed.tokens)?,
            None => self.tokens.reset()?,
        } as u64;
        self.arrivals.clear();
        self.arrivals.extend(0..self.sequence);
        self.status.clear();
        let fresh = |stream: &u64| Status { stream: key.small_stream(*stream), ..Status::default() };
        self.status.extend(self.wiring.streams.iter().map(fresh));
        self.first_blocked.fill(NONE);
        self.agenda.clear();
        self.candidates.clear();
        self.affected.clear();
        self.day = if self.is_disturbed { key.day() } else { 0.0 };
        (self.choices, self.now, self.guard_wakes) = (key.small_stream(0), 0.0, f64::INFINITY);
        for (id, node) in self.net.transitions().zip(self.nodes) {
            let lacks_token = node.kind == ClockKind::Immediate
                && node.takes != NONE
                && self.marking[node.takes as usize] == 0;
            if !lacks_token {
                self.refresh(id)?;
            }
        }
        Ok(())
    }

    fn wake_guard(&mut self) -> Result<()> {
        self.now = self.now.max(self.guard_wakes);
        self.guard.wake(self.now, &mut self.lifted);
        self.guard_wakes = self.guard.wakes_at();
        self.refresh_affected()
    }

    /// Moves the token whose clock rang, or else the oldest, and returns it.
    #[inline(always)]
    fn fire(&mut self, id: TransitionId, token: u32) -> Result<u32> {
        let node = &self.nodes[id.index()];
        for change in part(self.changes, &node.changes) {
            let place = change.place.index();
            self.marking[place] = self.net.tokens_after(change.place, self.marking[place], change.by)?;
            let mut blocked = std::mem::replace(&mut self.first_blocked[place], NONE);
            while blocked != NONE {
                self.affected.push(TransitionId(blocked));
                let status = &mut self.status[blocked as usize];
                (status.state, blocked) = (State::Idle, status.next_blocked);
            }
            if !change.watchers.is_empty() {
                self.affected.extend_from_slice(part(self.lists, &change.watchers));
            }
        }
        let token = self.carry_token(node, token)?;
        if !matches!(node.kind, ClockKind::Immediate | ClockKind::PerToken) {
            self.status[id.index()].firings += 1;
            self.rest(id, State::Idle);
            self.affected.push(id);
        }
        if node.is_noticed {
            let moment = Moment { now: self.now, token: token as usize, marking: &self.marking };
            self.guard.fired(id, moment, &mut self.lifted);
        }
        self.refresh_affected()?;
        Ok(token)
    }

    #[inline(always)]
    fn carry_token(&mut self, node: &Node, mut token: u32) -> Result<u32> {
        if node.takes == NONE && node.gives == NONE {
            return Ok(NONE);
        }
        if token == NONE && node.takes != NONE {
            token = self.tokens.oldest_at(node.takes);
        }
        let token = self.tokens.carry(token, node.takes, node.gives)?;
        if self.arrivals.len() <= token as usize {
            self.arrivals.resize(token as usize + 1, 0);
        }
        self.sequence += 1;
        self.arrivals[token as usize] = self.sequence;
        for &taker in part(self.lists, &node.takers) {
            let (next, status) = (&self.nodes[taker.index()], &mut self.status[taker.index()]);
            match (next.kind, status.state) {
                (ClockKind::PerToken, State::Active) => self.start_clock(taker, next, token),
                (ClockKind::Immediate, State::Idle) => {
                    status.state = State::Active;
                    self.candidates.push(taker);
                }
                _ => {}
            }
        }
        Ok(token)
    }

    #[inline(always)]
    fn refresh_affected(&mut self) -> Result<()> {
        while let Some(id) = self.lifted.pop() {
            let status = &mut self.status[id.index()];
            if status.state == State::Refused {
                status.state = State::Idle;
                self.affected.push(id);
            }
        }
        for index in 0..self.affected.len() {
            self.refresh(self.affected[index])?;
        }
        self.affected.clear();
        Ok(())
    }
}

#[cold]
pub(super) fn trap(net: &Net, last: TransitionId) -> Error {
    Error::Failed(format!(
        "a trap of immediate transitions: {} firings, the last of \"{}\", took no time; give a transition of that loop a delay",
        grouped(MOST_AT_ONE_INSTANT),
        net.transition(last).name
    ))
}
