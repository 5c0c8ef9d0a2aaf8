//! What answers the trains of a run: a supervisor.

use crate::movement::{Made, Request, Signaller, State, Ticket, TrainId};
use crate::safety::Judge;

pub(crate) struct Signalling<J: ?Sized> {
    pub supervisor: Box<J>,
}

impl<J: Judge + ?Sized> Signaller for Signalling<J> {
    fn allows(&mut self, _state: &State, request: Request) -> bool {
        self.supervisor.allows(request.ticket, request.rule.step)
    }

    fn is_ready(&mut self, _state: &State, _train: TrainId, _now: f64) {}

    fn moved(&mut self, _state: &State, made: Made, lifted: &mut Vec<Ticket>) {
        self.supervisor.moved(made.rule.step, lifted);
    }

    fn wakes_at(&self) -> f64 {
        f64::INFINITY
    }

    fn wake(&mut self, _now: f64, _lifted: &mut Vec<Ticket>) {}
}
