//! A dispatcher beside the net engine, which runs services. It keeps a state of its own in step with the net's firings.

use super::dispatcher::{Chooser, Dispatcher};
use super::working::WorkingTimetable;
use crate::movement::{Made, MoveId, Request, State, Ticket, Train, TrainId};
use crate::net::Moment;
use crate::rail::{PerRoute, RouteId, StageId};

/// A service's trains outside the railway.
#[derive(Clone, Copy, Default)]
struct Queue {
    came: u64,
    waiting: u64,
}

pub(crate) struct Follower<'a, C> {
    pub dispatcher: Dispatcher<'a, C>,
    state: State,
    /// Only the services have one.
    queues: PerRoute<Queue>,
    /// The first stage of the one train that a traversal starts with. Without one, services run to their demand.
    inside: Option<StageId>,
}

impl<'a, C: Chooser> Follower<'a, C> {
    pub fn new(working: &'a WorkingTimetable, chooser: C, inside: Option<StageId>) -> Self {
        let (dispatcher, state) =
            (Dispatcher::new(working, chooser), State::new(&working.program, working.limit));
        Self { dispatcher, state, queues: PerRoute::new(), inside }
    }

    pub fn reset(&mut self) {
        let working = self.dispatcher.working;
        let (program, layout) = (&*working.program, working.layout());
        self.dispatcher.reset();
        self.state = State::new(program, working.limit);
        self.queues = vec![Queue::default(); layout.routes.len() - working.due.len()].into();
        for route in self.queues.keys() {
            self.expect_next(route, 0.0);
        }
        let Some(stage) = self.inside else { return };
        let mut entries = program.moves_from(layout.stages[stage].route, None).iter();
        if let Some(entry) = entries.find(|id| program.moves[*id].step.to == Some(stage)) {
            self.moved(entry, Moment { now: 0.0, token: 0, marking: &[] }, &mut Vec::new());
        }
    }

    fn expect_next(&mut self, route: RouteId, now: f64) {
        let (layout, queue) = (self.dispatcher.working.layout(), self.queues[route]);
        let service = &layout.routes[route].service;
        let due = if queue.waiting > 0 {
            Some(now)
        } else {
            service.due(queue.came).filter(|_| self.inside.is_none())
        };
        let entry = layout.scenario.entry.as_minutes();
        let margin = entry * layout.scenario.distribution.spread().min(1.0);
        let ready = due.map_or(f64::INFINITY, |due| due.max(now) + entry);
        self.put_outside(
            TrainId::of(route),
            Train::outside(&self.dispatcher.working.program, route, ready),
            margin,
        );
    }

    fn put_outside(&mut self, id: TrainId, train: Train, margin: f64) {
        let gone = Train { has_left: true, ..train };
        self.state.trains.resize(self.state.trains.len().max(id.index() + 1), gone);
        self.state.trains[id] = train;
        self.dispatcher.situation.expect_of_service(self.dispatcher.working, id, train.route, margin);
    }

    /// Once it is inside, a service's train is known by its token.
    #[inline]
    fn train(&self, route: RouteId, stage: Option<StageId>, token: usize) -> TrainId {
        match stage.is_none() || route.index() >= self.queues.len() {
            true => TrainId::of(route),
            false => TrainId::from(self.dispatcher.working.program.routes.len() + token),
        }
    }

    /// Hears that a train has joined its service's queue.
    pub fn queued(&mut self, route: RouteId, now: f64) {
        let queue = &mut self.queues[route];
        queue.came += 1;
        queue.waiting += 1;
        if queue.waiting == 1 {
            self.expect_next(route, now);
        }
    }

    #[inline]
    pub fn is_ready(&mut self, route: RouteId, stage: Option<StageId>, Moment { now, token, .. }: Moment) {
        let train = self.train(route, stage, token);
        self.state.make_ready(train, now);
        self.dispatcher.is_ready(&self.state, train, now);
    }

    #[inline]
    pub fn allows(
        &mut self,
        ticket: Ticket,
        id: MoveId,
        moment: Moment,
        is_safe: impl FnOnce() -> bool,
    ) -> bool {
        let rule = &self.dispatcher.working.program.moves[id];
        let train = self.train(rule.route, rule.step.from, moment.token);
        self.dispatcher.allows(
            &self.state,
            Request { ticket, train, id, rule, now: moment.now },
            moment.token,
            is_safe,
        )
    }

    pub fn moved(&mut self, id: MoveId, Moment { now, token, .. }: Moment, lifted: &mut Vec<Ticket>) {
        let program = &*self.dispatcher.working.program;
        let rule = &program.moves[id];
        let (route, mut train) = (rule.route, self.train(rule.route, rule.step.from, token));
        if let Some(queue) = self.queues.get_mut(route).filter(|_| rule.step.from.is_none()) {
            queue.waiting = queue.waiting.saturating_sub(1);
            self.dispatcher.lift(now, lifted, |pending| pending.train == train);
            self.expect_next(route, now);
            train = self.train(route, rule.step.to, token);
            self.put_outside(train, Train::outside(&self.dispatcher.working.program, route, now), 0.0);
        }
        let made = Made { train, id, rule, ready: self.state.trains[train].ready, now };
        self.state.make(program, train, rule, now);
        self.dispatcher.moved(made, lifted);
    }
}
