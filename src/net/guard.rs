//! Conditions on markings that arcs cannot express.

use super::{Net, TransitionId};

/// Decides from the marking whether a guarded transition may fire.
///
/// It is asked only when the transition's arcs allow the firing. Any closure
/// `Fn(TransitionId, &[u32]) -> bool` is a guard.
pub trait Guard: Send + Sync {
    /// Whether `transition` may fire in `marking`.
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool;
}

impl<F: Fn(TransitionId, &[u32]) -> bool + Send + Sync> Guard for F {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self(transition, marking)
    }
}

/// A guard as the net holds it, which may know a quicker way to follow a run.
pub(crate) trait Gate: Send + Sync {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool;

    /// Whether firing this transition can change any answer.
    fn notices(&self, _transition: TransitionId) -> bool {
        true
    }

    /// Whether it allows every firing that leads to a marking which the net can reach anyway.
    fn judges_results(&self) -> bool {
        false
    }

    fn tracker(&self) -> Option<Box<dyn Tracker + '_>> {
        None
    }
}

/// Gives a guard's answers during one run, reusing work from earlier markings.
pub(crate) trait Tracker {
    fn reset(&mut self, marking: &[u32]);

    fn allows(&mut self, transition: TransitionId, marking: &[u32]) -> bool;

    /// Returns false if no refusal can have been lifted by this firing.
    fn fired(&mut self, transition: TransitionId) -> bool;
}

pub(super) struct Plain<G>(pub G);

impl<G: Guard> Gate for Plain<G> {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self.0.allows(transition, marking)
    }
}

/// Asks the guard afresh, except that a refusal stands until a firing that the guard notices.
struct Remembering<'a> {
    gate: Option<&'a dyn Gate>,
    refused: Vec<TransitionId>,
}

impl Tracker for Remembering<'_> {
    fn reset(&mut self, _marking: &[u32]) {
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, marking: &[u32]) -> bool {
        if self.refused.contains(&transition) {
            return false;
        }
        let allowed = self.gate.is_none_or(|gate| gate.allows(transition, marking));
        if !allowed {
            self.refused.push(transition);
        }
        allowed
    }

    fn fired(&mut self, transition: TransitionId) -> bool {
        let noticed = self.gate.is_some_and(|gate| gate.notices(transition));
        if noticed {
            self.refused.clear();
        }
        noticed
    }
}

impl Net {
    pub(crate) fn tracker(&self) -> Box<dyn Tracker + '_> {
        let gate = self.gate.as_deref();
        gate.and_then(Gate::tracker).unwrap_or_else(|| Box::new(Remembering { gate, refused: Vec::new() }))
    }
}
