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
    /// Which train each token is while it is inside. Tokens also wait in queues, so their numbers can be high, and the
    /// state stays small by using the place of a train that has left.
    by_token: Vec<TrainId>,
    unused: Vec<TrainId>,
    /// The first stage of the one train that a traversal starts with. Without one, services run to their demand.
    inside: Option<StageId>,
}

impl<'a, C: Chooser> Follower<'a, C> {
    pub fn new(working: &'a WorkingTimetable, chooser: C, inside: Option<StageId>) -> Self {
        let (dispatcher, state) =
            (Dispatcher::new(working, chooser), State::new(&working.program, working.limit));
        Self { dispatcher, state, queues: PerRoute::new(), by_token: Vec::new(), unused: Vec::new(), inside }
    }

    pub fn reset(&mut self) {
        let working = self.dispatcher.working;
        let (program, layout) = (&*working.program, working.layout());
        self.dispatcher.reset();
        self.unused.clear();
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
        self.state.trains.resize(self.state.trains.len().max(id.index() + 1), train);
        self.state.trains[id] = train;
        self.dispatcher.situation.expect_of_service(self.dispatcher.working, id, train.route, margin);
    }

    /// Once it is inside, a service's train is known by its token.
    #[inline]
    fn train(&self, route: RouteId, stage: Option<StageId>, token: usize) -> TrainId {
        match stage.is_none() || !self.dispatcher.working.is_service(route) {
            true => TrainId::of(route),
            false => self.by_token[token],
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
            train = self.unused.pop().unwrap_or(self.state.trains.next_key());
            self.by_token.resize(self.by_token.len().max(token + 1), train);
            self.by_token[token] = train;
            self.put_outside(train, Train::outside(&self.dispatcher.working.program, route, now), 0.0);
        }
        let made = Made { train, id, rule, ready: self.state.trains[train].ready, now };
        self.state.make(program, train, rule, now);
        self.dispatcher.moved(made, lifted);
        if rule.step.to.is_none() && self.dispatcher.working.is_service(route) {
            self.unused.push(train);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch::dispatcher::GiveWay;
    use crate::movement::Program;
    use crate::rail::Layout;

    /// A forecast copies the state, which must not grow with the queue of an overloaded line.
    #[test]
    fn the_state_holds_only_the_trains_that_are_inside_however_high_their_tokens() {
        let program = Program::of(&Layout::new(&crate::format::reference_line()).unwrap());
        let working = WorkingTimetable::new(program.into(), None, 5);
        let (mut follower, program) = (Follower::new(&working, GiveWay, None), &working.program);
        follower.reset();
        for token in [7, 50_000, 90_000] {
            let (mut moves, moment) =
                (program.moves_from(0.into(), None), Moment { now: 0.0, token, marking: &[] });
            while let Some(id) = moves.iter().next() {
                follower.moved(id, moment, &mut Vec::new());
                moves = program.moves[id].then.moves;
            }
        }
        assert_eq!((follower.state.trains.len(), follower.state.inside), (program.routes.len() + 1, 0));
    }
}
