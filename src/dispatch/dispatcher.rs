//! Follows one run, and decides for each safe move whether to hold it.

use super::forecast::Forecast;
use super::give_way::{Rival, give_way};
use super::situation::{Situation, Train, TrainId};
use super::ways::Ways;
use crate::net::{Hold, TransitionId};
use crate::plan::TrackId;
use crate::rail::{Dispatch, Event, Move, PerRoute, ResourceId, RouteId, StageId};

/// A service's trains outside the railway.
#[derive(Clone, Copy, Default)]
struct Queue {
    came: u64,
    waiting: u64,
}

struct Pending {
    hold: Hold,
    id: TrainId,
    /// Besides its time, what ends it.
    ends_with: Ending,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// A train coming onto the track.
    Track(TrackId),
    /// A move of the train whose turn it is, or a train leaving the resource.
    Turn(RouteId, ResourceId),
    /// The train's own move, to the track that is planned for it.
    Nothing,
}

pub(crate) struct Dispatcher<'a> {
    ways: &'a Ways,
    /// Whether services run to their demand.
    has_demand: bool,
    forecast: Option<Forecast<'a>>,
    situation: Situation,
    /// How many of the timetabled trains, by when they are due, have been taken into the situation.
    known: usize,
    queues: PerRoute<Queue>,
    /// In the situation, of the trains that are known by their route, and of those known by their token.
    positions: [Vec<u32>; 2],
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
            queues: PerRoute::new(),
            positions: Default::default(),
            rivals: Vec::new(),
            pending: Vec::new(),
            log: None,
        }
    }

    /// `inside` is the stage of the one train that starts on the railway, if any.
    pub fn reset(&mut self, inside: Option<StageId>) {
        let layout = &self.ways.layout;
        self.situation = Situation::new(self.ways);
        self.known = 0;
        self.queues = vec![Queue::default(); layout.routes.len() - self.ways.due.len()].into();
        self.pending.clear();
        if let Some(log) = &mut self.log {
            log.clear();
        }
        for route in self.queues.keys() {
            self.expect_next(route, 0.0);
            self.note_position(route.index());
        }
        if let Some(to) = inside {
            let step = Move { from: None, to: Some(to) };
            self.hear(Event::Moves(layout.stages[to].route, step), 0, 0.0, &mut Vec::new());
        }
    }

    /// The services' trains outside come first in the situation, and stay there.
    fn expect_next(&mut self, route: RouteId, now: f64) {
        let (layout, queue) = (&self.ways.layout, self.queues[route]);
        let service = &layout.routes[route].service;
        let due =
            if queue.waiting > 0 { Some(now) } else { service.due(queue.came).filter(|_| self.has_demand) };
        let entry = layout.scenario.entry.as_minutes();
        let margin = entry * layout.scenario.distribution.spread().min(1.0);
        let ready = due.map_or(f64::INFINITY, |due| due.max(now) + entry);
        let train = Train { margin, ..Train::new(TrainId::Route(route), route, None, ready) };
        self.situation.put_outside(self.ways, route.index(), train);
    }

    /// Takes in the timetabled trains that are due by then.
    #[inline]
    fn learn_of_trains(&mut self, until: f64) {
        while let Some(&(due, route)) = self.ways.due.get(self.known).filter(|(due, _)| *due <= until) {
            self.situation.expect(self.ways, route, due);
            self.note_position(self.situation.trains.len() - 1);
            self.known += 1;
        }
    }

    fn id_of(&self, route: RouteId, stage: Option<StageId>, token: usize) -> TrainId {
        let is_only_one = stage.is_none() || route.index() >= self.queues.len();
        if is_only_one { TrainId::Route(route) } else { TrainId::Token(token as u32) }
    }

    #[inline]
    fn position(&self, id: TrainId) -> usize {
        let (kind, number) = id.parts();
        self.positions[kind][number] as usize
    }

    fn note_position(&mut self, index: usize) {
        let Some((kind, number)) = self.situation.trains.get(index).map(|train| train.id.parts()) else {
            return;
        };
        let positions = &mut self.positions[kind];
        positions.resize(positions.len().max(number + 1), 0);
        positions[number] = index as u32;
    }

    pub fn listens_for(event: Event) -> bool {
        matches!(event, Event::Queues(_) | Event::Ready(..) | Event::Moves(..))
    }

    pub fn hear(&mut self, event: Event, token: usize, now: f64, lifted: &mut Vec<TransitionId>) {
        // The engine takes times that differ only by rounding as one instant.
        self.learn_of_trains(now + crate::plan::MILLISECOND);
        match event {
            Event::Queues(route) => {
                let queue = &mut self.queues[route];
                queue.came += 1;
                queue.waiting += 1;
                if queue.waiting == 1 {
                    self.expect_next(route, now);
                }
            }
            Event::Ready(route, stage) => {
                let index = self.position(self.id_of(route, stage, token));
                self.situation.make_ready(self.ways, index, now);
            }
            Event::Moves(route, step @ Move { from, to }) => {
                let id = self.id_of(route, from, token);
                let track = self.ways.begun_by(step).map(|passage| passage.track);
                let map = &self.ways.layout.map;
                self.lift(now, lifted, |pending| match pending.ends_with {
                    _ if pending.id == id => true,
                    Ending::Track(wanted) => Some(wanted) == track,
                    Ending::Turn(awaited, resource) => awaited == route || map.holds(from, resource),
                    Ending::Nothing => false,
                });
                let mut index = self.position(id);
                if let Some(queue) = self.queues.get_mut(route).filter(|_| from.is_none()) {
                    queue.waiting = queue.waiting.saturating_sub(1);
                    self.expect_next(route, now);
                    index = self.situation.trains.len();
                    self.situation.trains.push(Train::new(self.id_of(route, to, token), route, None, now));
                    self.note_position(index);
                }
                self.situation.advance(self.ways, index, to, now);
                if to.is_none() {
                    self.situation.remove(index);
                    self.note_position(index);
                }
            }
            _ => {}
        }
    }

    /// Whether to hold a move for the timetable's order. The supervisor is asked only after this.
    pub fn keeps_in_order(&mut self, transition: TransitionId, event: Event, token: usize, now: f64) -> bool {
        let Event::Moves(route, step) = event else { return false };
        let Some(turn) = self.situation.out_of_turn(self.ways, route, step, now) else { return false };
        let reason = turn.awaited.unwrap_or(route).index();
        let hold = Hold { transition, token, from: now, until: turn.until, reason };
        let ends_with = turn.awaited.map_or(Ending::Nothing, |awaited| Ending::Turn(awaited, turn.resource));
        self.pending.push(Pending { hold, id: TrainId::Route(route), ends_with });
        true
    }

    /// Hears that the supervisor has refused a move.
    pub fn refused(&mut self, event: Event, token: usize, now: f64) {
        if let Event::Moves(route, step) = event {
            let index = self.position(self.id_of(route, step.from, token));
            self.situation.trains[index].keep_out(now);
        }
    }

    /// Whether to hold a move that is safe. It stays held until it is lifted.
    pub fn holds(&mut self, transition: TransitionId, event: Event, token: usize, now: f64) -> bool {
        let Event::Moves(route, step @ Move { from, to: Some(to) }) = event else { return false };
        let scenario = &self.ways.layout.scenario;
        if scenario.dispatch == Dispatch::PlannedOrder {
            return false;
        }
        if let Some(passage) = self.ways.begun_by(step) {
            let horizon = if self.forecast.is_some() { now + scenario.horizon.as_minutes() } else { now };
            self.learn_of_trains(horizon.max(self.ways.leaves(to, now, passage.last) + self.ways.separation));
        } else if self.situation.free.free(self.ways.layout.map.stand(to).resource) > 1 {
            return false;
        }

        let id = self.id_of(route, from, token);
        let index = self.position(id);
        self.situation.rivals(self.ways, index, to, now, &mut self.rivals);
        let rival = match &mut self.forecast {
            Some(forecast)
                if !self.rivals.is_empty()
                    && !give_way(&self.rivals).is_some_and(|rival| rival.is_starving) =>
            {
                forecast.choose(&self.situation, (index, to), &self.rivals, now)
            }
            _ => give_way(&self.rivals),
        };
        let Some(rival) = rival else { return false };
        self.situation.hold(index, &rival, now);
        let reason = self.situation.trains[rival.train].route.index();
        let hold = Hold { transition, token, from: now, until: rival.comes.max(now), reason };
        self.pending.push(Pending { hold, id, ends_with: Ending::Track(rival.track) });
        true
    }

    /// The whole day as a forecast sees it beforehand.
    #[cfg(test)]
    pub fn foresee(mut self) -> Vec<(Move, f64)> {
        self.reset(None);
        self.learn_of_trains(f64::INFINITY);
        Forecast::new(self.ways).moves_from(&self.situation)
    }

    pub fn wakes_at(&self) -> f64 {
        self.pending.iter().map(|pending| pending.hold.until).fold(f64::INFINITY, f64::min)
    }

    pub fn wake(&mut self, now: f64, lifted: &mut Vec<TransitionId>) {
        self.lift(now, lifted, |pending| pending.hold.until <= now);
    }

    fn lift(&mut self, now: f64, lifted: &mut Vec<TransitionId>, is_over: impl Fn(&Pending) -> bool) {
        while let Some(position) = self.pending.iter().position(&is_over) {
            let Pending { hold, id, ends_with } = self.pending.remove(position);
            let index = self.position(id);
            self.situation.trains[index].is_held = false;
            lifted.push(hold.transition);
            if let Some(log) = self.log.as_mut().filter(|_| now > hold.from && ends_with != Ending::Nothing) {
                log.push(Hold { until: now, ..hold });
            }
        }
    }
}
