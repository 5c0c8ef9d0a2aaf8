//! The plain path: an event list that runs every net.
//!
//! A guard is asked only when its transition is about to fire. That is exact, since guarded
//! transitions are immediate or memoryless, and it spares most of the asking.

mod clocks;
mod wiring;

use rand::RngExt;
use wiring::ClockKind;
pub(super) use wiring::Wiring;

use super::agenda::{Agenda, Alarm};
use super::random::{Key, Stream};
use super::tokens::Tokens;
use super::{Bounds, End, Firing, Observer, Outcome};
use crate::net::{Net, RunningGuard, Stop, Time, TransitionId};
use crate::words::grouped;
use crate::{Error, Result};

/// More firings than this at one instant count as a trap.
const MOST_AT_ONE_INSTANT: u64 = 10_000_000;

#[derive(Clone, Default)]
struct Status {
    /// How many arcs block the transition.
    blocks: u32,
    /// The guard refused it, so its clocks rest until the guard may have changed its mind.
    is_parked: bool,
    /// Its clocks run, or it is among the immediate candidates.
    is_active: bool,
    rate: f64,
    firings: u64,
    /// Each transition draws from its own stream, so that its nth delay is the same in two
    /// variants of a net: common random numbers.
    stream: Option<Stream>,
}

pub(super) struct Engine<'a> {
    net: &'a Net,
    wiring: &'a Wiring,
    stop: &'a Stop,
    guard: Box<dyn RunningGuard + 'a>,
    pub marking: Vec<u32>,
    tokens: Tokens,
    /// Per token, the step at which it reached its place.
    arrivals: Vec<u64>,
    status: Vec<Status>,
    agenda: Agenda,
    candidates: Vec<TransitionId>,
    parked: Vec<TransitionId>,
    affected: Vec<TransitionId>,
    tied: Vec<TransitionId>,
    key: Key,
    choices: Stream,
    now: f64,

    step: u64,
}

impl<'a> Engine<'a> {
    pub fn new(net: &'a Net, wiring: &'a Wiring, stop: &'a Stop) -> Self {
        Self {
            net,
            wiring,
            stop,
            guard: net.running_guard(),
            marking: net.initial_marking(),
            tokens: Tokens::new(net),
            arrivals: Vec::new(),
            status: Vec::new(),
            agenda: Agenda::default(),
            candidates: Vec::new(),
            parked: Vec::new(),
            affected: Vec::new(),
            tied: Vec::new(),
            key: Key::default(),
            choices: Key::default().stream(0),
            now: 0.0,

            step: 0,
        }
    }

    pub fn run(&mut self, key: Key, bounds: Bounds, observer: &mut impl Observer) -> Result<Outcome> {
        self.reset(key)?;
        let mut instant_began = self.step;
        let mut last_firing = 0.0;
        loop {
            let alarm = match self.next_immediate()? {
                Some(transition) => Alarm { transition, token: None },
                None => {
                    let Some((alarm, time)) = self.agenda.pop() else {
                        return Ok(Outcome::at(last_firing, End::Dead));
                    };
                    if time > bounds.horizon {
                        return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
                    }
                    if time > self.now {
                        (self.now, instant_began) = (time, self.step);
                    }
                    if !self.goes_ahead(alarm)? {
                        continue;
                    }
                    alarm
                }
            };
            let transition = alarm.transition;
            let token = self.fire(alarm)?;
            last_firing = self.now;
            observer.fired(Firing {
                time: Time(self.now),
                transition,
                token: token.map(|token| token as usize),
            });
            if self.stop.is_met(Some(transition), &self.marking) {
                return Ok(Outcome::at(self.now, End::Stopped));
            }
            if self.step - instant_began > MOST_AT_ONE_INSTANT {
                return Err(self.trap(transition));
            }
            if self.step > bounds.steps {
                return Err(bounds.exhausted());
            }
        }
    }

    fn reset(&mut self, key: Key) -> Result<()> {
        self.marking.copy_from_slice(&self.wiring.initial_marking);
        self.guard.reset(&self.marking);
        self.step = self.tokens.reset()?.into();
        self.arrivals.clear();
        self.arrivals.extend(0..self.step);
        self.status.clear();
        self.status
            .extend(self.wiring.initial_blocks.iter().map(|&blocks| Status { blocks, ..Status::default() }));
        self.agenda.clear();
        self.candidates.clear();
        self.parked.clear();
        self.affected.clear();
        (self.key, self.choices, self.now) = (key, key.stream(0), 0.0);
        for id in self.net.transitions() {
            if self.status[id.index()].blocks == 0 {
                self.refresh(id)?;
            }
        }
        Ok(())
    }

    fn guard_allows(&mut self, id: TransitionId) -> bool {
        !self.net.transition(id).guarded || self.guard.allows(id, &self.marking)
    }

    /// Picks by priority, then by the age of the token, then by weight.
    fn next_immediate(&mut self) -> Result<Option<TransitionId>> {
        self.tied.clear();
        if self.candidates.is_empty() {
            return Ok(None);
        }
        // Tokens that become ready at one instant all take part in the choice.
        let is_instant_over = !self.agenda.rings_now();
        let mut best = None;
        for index in 0..self.candidates.len() {
            let id = self.candidates[index];
            let transition = self.net.transition(id);
            if transition.oldest_first && !is_instant_over {
                continue;
            }
            let oldest = transition
                .takes
                .filter(|_| transition.oldest_first)
                .and_then(|place| self.tokens.at(place).front());
            let rank = Some((
                transition.priority(),
                std::cmp::Reverse(oldest.map(|token| self.arrivals[*token as usize])),
            ));
            if rank < best || !self.guard_allows(id) {
                continue;
            }
            if rank > best {
                self.tied.clear();
                best = rank;
            }
            self.tied.push(id);
        }
        let (mut chosen, mut total) = (None, 0.0);
        for &id in &self.tied {
            let weight = self.net.transition(id).intensity(&self.marking)? * self.net.share(id, &self.tied);
            total += weight;
            if chosen.is_none() || self.choices.random::<f64>() * total < weight {
                chosen = Some(id);
            }
        }
        Ok(chosen)
    }

    /// Whether a clock that has rung leads to a firing. If not, it is put to rest or restarted.
    fn goes_ahead(&mut self, alarm: Alarm) -> Result<bool> {
        let (net, id) = (self.net, alarm.transition);
        if !self.guard_allows(id) {
            self.status[id.index()].is_parked = true;
            self.parked.push(id);
            self.refresh(id)?;
            return Ok(false);
        }
        let Some(group) = net.transition(id).choice else { return Ok(true) };
        self.tied.clear();
        for &rival in &net.choices[group] {
            if self.status[rival.index()].blocks == 0 && self.guard_allows(rival) {
                self.tied.push(rival);
            }
        }
        // Each open transition has a clock of its own, so only a share of its rings count.
        let counts = self.choices.random::<f64>() < net.share(id, &self.tied);
        if !counts {
            self.start_clock(alarm);
        }
        Ok(counts)
    }

    fn fire(&mut self, alarm: Alarm) -> Result<Option<u32>> {
        let (id, wiring) = (alarm.transition, self.wiring);
        let transition = self.net.transition(id);
        self.step += 1;
        for &(place, change) in &transition.changes {
            let before = self.marking[place.index()];
            let after = self.net.tokens_after(place, before, change)?;
            self.marking[place.index()] = after;
            let readers = &wiring.readers[place.index()];
            for arc in readers.thresholds.iter().filter(|arc| (before >= arc.tokens) != (after >= arc.tokens))
            {
                let blocks = &mut self.status[arc.transition.index()].blocks;
                let was_free = *blocks == 0;
                if (after >= arc.tokens) == arc.inhibits {
                    *blocks += 1
                } else {
                    *blocks -= 1
                }
                if was_free || *blocks == 0 {
                    self.affected.push(arc.transition);
                }
            }
            self.affected.extend_from_slice(&readers.rates);
        }
        let token = self.carry_token(alarm)?;

        let status = &mut self.status[id.index()];
        status.firings += 1;
        if matches!(
            wiring.kinds[id.index()],
            ClockKind::Rate | ClockKind::Single { .. } | ClockKind::Timetable
        ) {
            status.is_active = false;
            self.affected.push(id);
        }
        if self.guard.fired(id) {
            for parked in self.parked.drain(..) {
                self.status[parked.index()].is_parked = false;
                self.affected.push(parked);
            }
        }
        for index in 0..self.affected.len() {
            self.refresh(self.affected[index])?;
        }
        self.affected.clear();
        Ok(token)
    }

    /// Moves the token whose clock rang, or else the oldest, and the clocks that go with it.
    fn carry_token(&mut self, alarm: Alarm) -> Result<Option<u32>> {
        let transition = self.net.transition(alarm.transition);
        let position = transition
            .takes
            .zip(alarm.token)
            .and_then(|(place, token)| self.tokens.at(place).iter().position(|other| *other == token));
        let Some(token) = self.tokens.carry(transition.takes, position.unwrap_or(0), transition.gives)?
        else {
            return Ok(None);
        };
        let wiring = self.wiring;
        let clocks_at = |place: Option<crate::net::PlaceId>| {
            place.map_or(&[][..], |place| &wiring.readers[place.index()].clocks)
        };
        for &other in clocks_at(transition.takes) {
            if other != alarm.transition && self.status[other.index()].is_active {
                self.agenda.cancel(Alarm { transition: other, token: Some(token) });
            }
        }
        for &next in clocks_at(transition.gives) {
            if self.status[next.index()].is_active {
                self.start_clock(Alarm { transition: next, token: Some(token) });
            }
        }
        if self.arrivals.len() <= token as usize {
            self.arrivals.resize(token as usize + 1, 0);
        }
        self.arrivals[token as usize] = self.step;
        Ok(Some(token))
    }

    #[cold]
    fn trap(&self, last: TransitionId) -> Error {
        Error::Failed(format!(
            "a trap of immediate transitions: {} firings, the last of \"{}\", took no time; give a transition of that loop a delay",
            grouped(MOST_AT_ONE_INSTANT),
            self.net.transition(last).name
        ))
    }
}
