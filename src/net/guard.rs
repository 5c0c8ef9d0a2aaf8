//! Conditions on markings that arcs cannot express.

use super::TransitionId;

/// Decides from the marking whether a guarded transition may fire.
///
/// It is asked only when the transition's arcs allow the firing. Any closure
/// `Fn(TransitionId, &[u32]) -> bool` is a guard.
pub trait Guard: Send + Sync {
    /// Whether `transition` may fire in `marking`.
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool;

    /// Whether firing this transition can change any answer.
    #[doc(hidden)]
    fn notices(&self, _transition: TransitionId) -> bool {
        true
    }

    /// Whether it allows every firing that leads to a marking which the net can reach anyway.
    #[doc(hidden)]
    fn judges_results(&self) -> bool {
        false
    }

    /// Whether its answers in a run depend on the past or on the time, so that only the event list can run it.
    #[doc(hidden)]
    fn has_memory(&self) -> bool {
        false
    }

    /// Its own way to follow one run, in place of being asked afresh.
    #[doc(hidden)]
    fn running(&self) -> Option<Box<dyn RunningGuard + '_>> {
        None
    }
}

impl<F: Fn(TransitionId, &[u32]) -> bool + Send + Sync> Guard for F {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self(transition, marking)
    }
}

/// Where a run stands when a guard is asked or told.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub now: f64,
    /// The token that the transition moves. It means nothing if it moves none.
    pub token: usize,
    pub marking: &'a [u32],
}

/// A refusal that ends by itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hold {
    pub transition: TransitionId,
    pub token: usize,
    pub from: f64,
    pub until: f64,
    /// A number whose meaning is the guard's own.
    pub reason: usize,
}

/// A guard during one run. It is not exported, so only this crate's guards have one.
pub trait RunningGuard {
    fn reset(&mut self, marking: &[u32]);

    /// A refusal stands until the guard lifts it.
    fn allows(&mut self, transition: TransitionId, moment: Moment) -> bool;

    /// Hears of each firing that the guard notices, and adds to `lifted` the refusals that may no longer hold.
    fn fired(&mut self, transition: TransitionId, moment: Moment, lifted: &mut Vec<TransitionId>);

    /// When a refusal next runs out. All that can fire at that instant fires first.
    fn wakes_at(&self) -> f64 {
        f64::INFINITY
    }

    fn wake(&mut self, _now: f64, _lifted: &mut Vec<TransitionId>) {}

    /// The holds of the last run, which it keeps only once it has been asked for them.
    fn holds(&mut self) -> &[Hold] {
        &[]
    }
}

/// Asks the guard afresh, except that a refusal stands until a firing that the guard notices.
struct AskingAfresh<'a> {
    guard: Option<&'a dyn Guard>,
    refused: Vec<TransitionId>,
}

impl RunningGuard for AskingAfresh<'_> {
    fn reset(&mut self, _marking: &[u32]) {
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, moment: Moment) -> bool {
        let allowed = self.guard.is_none_or(|guard| guard.allows(transition, moment.marking));
        if !allowed {
            self.refused.push(transition);
        }
        allowed
    }

    fn fired(&mut self, _transition: TransitionId, _moment: Moment, lifted: &mut Vec<TransitionId>) {
        lifted.append(&mut self.refused);
    }
}

/// With no guard, it allows everything.
pub(crate) fn running(guard: Option<&dyn Guard>) -> Box<dyn RunningGuard + '_> {
    guard.and_then(Guard::running).unwrap_or_else(|| Box::new(AskingAfresh { guard, refused: Vec::new() }))
}
