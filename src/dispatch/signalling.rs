//! What answers the trains of a run: a supervisor, with any dispatcher.

use super::dispatcher::{Chooser, Dispatcher};
use crate::movement::{Made, MoveId, Request, Signaller, State, Ticket, TrainId};
use crate::rail::StageId;
use crate::safety::Judge;

pub(crate) struct Signalling<'a, J, C> {
    pub supervisor: J,
    /// None under `first-come`.
    pub dispatcher: Option<Dispatcher<'a, C>>,
}

impl<J: Judge, C: Chooser> Signaller for Signalling<'_, J, C> {
    #[inline(always)]
    fn allows(&mut self, state: &State, request: Request) -> bool {
        let Request { ticket, train, rule, .. } = request;
        match &mut self.dispatcher {
            Some(dispatcher) => dispatcher.allows(
                state,
                request,
                train.index(),
                #[inline(always)]
                || self.supervisor.allows(ticket, rule.step),
            ),
            None => self.supervisor.allows(ticket, rule.step),
        }
    }

    #[inline(always)]
    fn is_ready(&mut self, state: &State, train: TrainId, now: f64) {
        if let Some(dispatcher) = &mut self.dispatcher {
            dispatcher.is_ready(state, train, now);
        }
    }

    #[inline(always)]
    fn moved(&mut self, made: Made, lifted: &mut Vec<Ticket>) {
        self.supervisor.moved(made.rule.step, lifted);
        if let Some(dispatcher) = &mut self.dispatcher {
            dispatcher.moved(made, lifted);
        }
    }

    #[inline(always)]
    fn wakes_at(&self) -> f64 {
        self.dispatcher.as_ref().map_or(f64::INFINITY, Dispatcher::wakes_at)
    }

    #[inline(always)]
    fn prefetch(&self, stage: StageId, id: MoveId) {
        if let Some(dispatcher) = &self.dispatcher {
            dispatcher.working.prefetch(stage, id);
        }
    }

    fn wake(&mut self, now: f64, lifted: &mut Vec<Ticket>) {
        if let Some(dispatcher) = &mut self.dispatcher {
            dispatcher.wake(now, lifted);
        }
    }
}
