//! What a run asks and tells: a signaller for leave to move, times for its clocks, and a witness of all.

use super::program::{MoveId, MoveRule, StageRule};
use super::state::{State, TrainId};
use crate::net::TransitionId;
use crate::rail::{Event, StageId};

/// Names a refusal to whoever lifts it. The net engine gives the transition, and a run the refusal's number.
pub(crate) type Ticket = TransitionId;

/// A ready train's wish to make a move that nothing blocks.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub ticket: Ticket,
    pub train: TrainId,
    pub id: MoveId,
    pub rule: &'a MoveRule,
    pub now: f64,
}

/// Says which moves may be made: a supervisor, with any dispatcher.
pub(crate) trait Signaller {
    fn allows(&mut self, state: &State, request: Request) -> bool;

    fn is_ready(&mut self, state: &State, train: TrainId, now: f64);

    /// Hears of a move, and adds the refusals that may no longer hold.
    fn moved(&mut self, made: Made, lifted: &mut Vec<Ticket>);

    /// When a refusal next runs out. All else that can happen at that instant comes first.
    fn wakes_at(&self) -> f64;

    fn wake(&mut self, now: f64, lifted: &mut Vec<Ticket>);

    /// Hears that a train has come into this stage by this move, and will go on from there.
    fn prefetch(&self, stage: StageId, id: MoveId);
}

/// A move as it is made.
#[derive(Clone, Copy)]
pub(crate) struct Made<'a> {
    pub train: TrainId,
    pub id: MoveId,
    pub rule: &'a MoveRule,
    /// Since when the train had been ready.
    pub ready: f64,
    pub now: f64,
}

/// Watches a run from outside.
pub(crate) trait Witness {
    fn moved(&mut self, made: Made);

    /// Hears when a train has run its time, and when a section closes or opens.
    #[inline(always)]
    fn saw(&mut self, _event: Event, _now: f64) {}

    /// Hears that the moves after this one may soon be made.
    #[inline(always)]
    fn prefetch(&self, _id: MoveId) {}
}

impl<F: FnMut(Made)> Witness for F {
    #[inline(always)]
    fn moved(&mut self, made: Made) {
        self(made);
    }
}

/// How long things take in one run.
pub(crate) trait Times {
    /// When a train that comes into a stage with a clock is ready to go on.
    fn ready_at(&mut self, rule: &StageRule, stage: StageId, now: f64) -> f64;

    /// The next time of a cause of failures, to its failure or to its repair. None if no failure is foreseen.
    fn until_switch(&mut self, cause: usize, is_repair: bool) -> Option<f64>;

    /// Hears that a train may soon go on from this stage.
    #[inline(always)]
    fn prefetch(&self, _stage: StageId) {}
}

/// Everything takes its mean time, and nothing fails.
pub(crate) struct MeanTimes;

impl Times for MeanTimes {
    #[inline(always)]
    fn ready_at(&mut self, rule: &StageRule, _stage: StageId, now: f64) -> f64 {
        rule.ready_at(now)
    }

    fn until_switch(&mut self, _cause: usize, _is_repair: bool) -> Option<f64> {
        None
    }
}
