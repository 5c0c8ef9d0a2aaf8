//! Conditions on markings that arcs cannot express.

use super::{Net, TransitionId};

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

    /// A quicker way to follow one run than asking afresh.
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

/// A guard during one run. It is not exported, so only this crate's guards have one.
pub trait RunningGuard {
    fn reset(&mut self, marking: &[u32]);

    fn allows(&mut self, transition: TransitionId, marking: &[u32]) -> bool;

    /// Returns false if no refusal can have been lifted by this firing.
    fn fired(&mut self, transition: TransitionId) -> bool;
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

    fn allows(&mut self, transition: TransitionId, marking: &[u32]) -> bool {
        if self.refused.contains(&transition) {
            return false;
        }
        let allowed = self.guard.is_none_or(|guard| guard.allows(transition, marking));
        if !allowed {
            self.refused.push(transition);
        }
        allowed
    }

    fn fired(&mut self, transition: TransitionId) -> bool {
        let noticed = self.guard.is_some_and(|guard| guard.notices(transition));
        if noticed {
            self.refused.clear();
        }
        noticed
    }
}

impl Net {
    pub(crate) fn running_guard(&self) -> Box<dyn RunningGuard + '_> {
        let guard = self.guard.as_deref();
        guard
            .and_then(Guard::running)
            .unwrap_or_else(|| Box::new(AskingAfresh { guard, refused: Vec::new() }))
    }
}
