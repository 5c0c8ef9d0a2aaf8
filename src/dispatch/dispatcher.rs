//! Follows one run, and decides for each safe move whether to hold it.

use super::forecast::Forecast;
use super::give_way::{Rival, give_way};
use super::situation::{Situation, Train};
use super::ways::Ways;
use crate::net::{Hold, TransitionId};
use crate::rail::Dispatch;
use crate::safety::NONE;

/// What a firing tells a dispatcher. Stages are none outside the railway.
#[derive(Clone, Copy)]
pub(crate) enum Cue {
    /// A train of this service joins the queue outside.
    Due {
        route: u32,
    },
    Ready {
        route: u32,
        stage: u32,
    },
    Move {
        route: u32,
        from: u32,
        to: u32,
    },
}

/// A service's trains outside the railway.
#[derive(Clone, Copy, Default)]
struct Queue {
    came: u64,
    waiting: u64,
}

struct Pending {
    hold: Hold,
    id: u32,
    track: u32,
}

pub(crate) struct Dispatcher<'a> {
    ways: &'a Ways,
    /// Whether services run to their demand.
    has_demand: bool,
    forecast: Option<Forecast<'a>>,
    situation: Situation,
    /// How many of the timetabled trains, by when they are due, have been taken into the situation.
    known: usize,
    queues: Vec<Queue>,
    rivals: Vec<Rival>,
    pending: Vec<Pending>,
    /// The holds that have ended, if they are wanted.
    pub log: Option<Vec<Hold>>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(ways: &'a Ways, has_demand: bool) -> Self {
        let looks_ahead = ways.layout.scenario.dispatch == Dispatch::LookAhead;
        Self {
            ways,
            has_demand,
            forecast: looks_ahead.then(|| Forecast::new(ways)),
            situation: Situation::default(),
            known: 0,
            queues: Vec::new(),
            rivals: Vec::new(),
            pending: Vec::new(),
            log: None,
        }
    }

    /// `inside` is the stage of the one train that starts on the railway, if any.
    pub fn reset(&mut self, inside: Option<u32>) {
        let layout = &self.ways.layout;
        (self.situation, self.known) = (Situation::new(self.ways), 0);
        self.queues = vec![Queue::default(); layout.routes.len() - self.ways.due.len()];
        self.pending.clear();
        if let Some(log) = &mut self.log {
            log.clear();
        }
        for route in 0..self.queues.len() as u32 {
            self.situation.trains.push(Train::new(route, route, NONE, 0.0));
            self.expect_next(route, 0.0);
        }
        if let Some(to) = inside {
            let route = layout.stages[to as usize].service as u32;
            self.hear(Cue::Move { route, from: NONE, to }, 0, 0.0, &mut Vec::new());
        }
    }

    /// The services' trains outside come first in the situation, and stay there.
    fn expect_next(&mut self, route: u32, now: f64) {
        let (layout, queue) = (&self.ways.layout, self.queues[route as usize]);
        let service = &layout.routes[route as usize].service;
        let due =
            if queue.waiting > 0 { Some(now) } else { service.due(queue.came).filter(|_| self.has_demand) };
        let entry = layout.scenario.entry.as_minutes();
        let margin = entry * layout.scenario.distribution.spread().min(1.0);
        let ready = due.map_or(f64::INFINITY, |due| due.max(now) + entry);
        self.situation.trains[route as usize] = Train { margin, ..Train::new(route, route, NONE, ready) };
    }

    /// Takes in the timetabled trains that are due by then.
    fn learn_of_trains(&mut self, until: f64) {
        while let Some(&(due, route)) = self.ways.due.get(self.known).filter(|(due, _)| *due <= until) {
            self.situation.trains.push(Train::new(route, route, NONE, due));
            self.known += 1;
        }
    }

    fn id_of(&self, route: u32, stage: u32, token: usize) -> u32 {
        let is_only_one = stage == NONE || route as usize >= self.queues.len();
        if is_only_one { route } else { (self.ways.layout.routes.len() + token) as u32 }
    }

    fn position(&self, id: u32) -> usize {
        self.situation
            .trains
            .iter()
            .position(|train| train.id == id)
            .expect("a train is known before it is ready")
    }

    pub fn hear(&mut self, cue: Cue, token: usize, now: f64, lifted: &mut Vec<TransitionId>) {
        self.learn_of_trains(now);
        match cue {
            Cue::Due { route } => {
                let queue = &mut self.queues[route as usize];
                (queue.came, queue.waiting) = (queue.came + 1, queue.waiting + 1);
                if queue.waiting == 1 {
                    self.expect_next(route, now);
                }
            }
            Cue::Ready { route, stage } => {
                let index = self.position(self.id_of(route, stage, token));
                let train = &mut self.situation.trains[index];
                (train.ready, train.is_ready) = (now, true);
            }
            Cue::Move { route, from, to } => {
                let id = self.id_of(route, from, token);
                let track = self.ways.begun_by(from, to).map(|passage| passage.track);
                self.lift(now, lifted, |pending| pending.id == id || Some(pending.track) == track);
                let mut index = self.position(id);
                if let Some(queue) = self.queues.get_mut(route as usize).filter(|_| from == NONE) {
                    queue.waiting = queue.waiting.saturating_sub(1);
                    self.expect_next(route, now);
                    index = self.situation.trains.len();
                    self.situation.trains.push(Train::new(self.id_of(route, to, token), route, NONE, now));
                }
                self.situation.advance(self.ways, index, to, now);
                if to == NONE {
                    self.situation.trains.swap_remove(index);
                }
            }
        }
    }

    /// Whether to hold a move that is safe. It stays held until it is lifted.
    pub fn holds(&mut self, transition: TransitionId, cue: Cue, token: usize, now: f64) -> bool {
        let Cue::Move { route, from, to } = cue else { return false };
        let Some(passage) = self.ways.begun_by(from, to) else { return false };
        let scenario = &self.ways.layout.scenario;
        let horizon = if self.forecast.is_some() { now + scenario.horizon.as_minutes() } else { now };
        self.learn_of_trains(horizon.max(self.ways.leaves(to, now, passage.last) + self.ways.separation));
        for train in self.situation.trains.iter_mut().skip(self.queues.len()) {
            // A late start has no memory.
            if train.stage == NONE && train.ready < now {
                train.margin = scenario.late_mean.as_minutes();
            }
        }

        let id = self.id_of(route, from, token);
        let index = self.position(id);
        self.situation.rivals(self.ways, index, to, now, &mut self.rivals);
        let rival = match &mut self.forecast {
            Some(forecast) if !self.rivals.is_empty() => {
                forecast.choose(&self.situation, (index, to), &self.rivals, now)
            }
            _ => give_way(&self.rivals),
        };
        let Some(rival) = rival else { return false };
        self.situation.hold(index, &rival, now);
        let reason = self.situation.trains[rival.train].route as usize;
        let hold = Hold { transition, token, from: now, until: rival.comes.max(now), reason };
        self.pending.push(Pending { hold, id, track: passage.track });
        true
    }

    pub fn wakes_at(&self) -> f64 {
        self.pending.iter().map(|pending| pending.hold.until).fold(f64::INFINITY, f64::min)
    }

    pub fn wake(&mut self, now: f64, lifted: &mut Vec<TransitionId>) {
        self.lift(now, lifted, |pending| pending.hold.until <= now);
    }

    fn lift(&mut self, now: f64, lifted: &mut Vec<TransitionId>, is_over: impl Fn(&Pending) -> bool) {
        while let Some(position) = self.pending.iter().position(&is_over) {
            let Pending { hold, id, .. } = self.pending.remove(position);
            let index = self.position(id);
            self.situation.trains[index].is_held = false;
            lifted.push(hold.transition);
            if let Some(log) = self.log.as_mut().filter(|_| now > hold.from) {
                log.push(Hold { until: now, ..hold });
            }
        }
    }
}
