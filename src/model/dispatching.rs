//! Puts a dispatcher on a supervised net, as a guard that is asked after the supervisor's.

use std::sync::Arc;

use super::{Purpose, RailNet};
use crate::Result;
use crate::dispatch::{Cue, Dispatcher, Process, Ways, too_large};
use crate::error::refuse;
use crate::net::{Guard, Hold, Moment, RunningGuard, TransitionId, running};
use crate::rail::Dispatch;
use crate::safety::NONE;

pub(super) fn dispatch(built: &mut RailNet, purpose: &Purpose) -> Result<()> {
    match (built.layout.scenario.dispatch, purpose) {
        (Dispatch::FirstCome, _) | (_, Purpose::Untimed) => {}
        (Dispatch::GiveWay | Dispatch::LookAhead, _) => install(built, purpose),
        (Dispatch::Optimal, Purpose::Traversal { .. }) => {
            refuse!(
                "the optimal dispatcher is for the long run, not for one traversal; use `railnet compare`"
            )
        }
        (Dispatch::Optimal, Purpose::Traffic) => {
            if built.layout.surely_has_more_markings_than(1e6, built.limit) {
                return Err(too_large());
            }
            let is_inside: Vec<bool> =
                built.spots.iter().map(|spot| spot.is_some_and(|spot| spot.is_admitted)).collect();
            let leaves = |id| built.released_by(built.net.transition(id)).is_some();
            let policy = Arc::new(Process::new(&built.net, &is_inside, leaves)?).solve(0.0, None)?;
            let undispatched = built.net.clone();
            policy.govern(&mut built.net);
            built.optimum = Some((policy, undispatched));
        }
    }
    Ok(())
}

fn cue(built: &RailNet, id: TransitionId, is_ready_place: &[bool]) -> Option<Cue> {
    let transition = built.net.transition(id);
    let spot = built.spot(transition.gives.or(transition.takes))?;
    let route = spot.service as u32;
    if let Some(step) = built.move_by(id) {
        let (from, to) = step.as_numbers();
        return Some(Cue::Move { route, from, to });
    }
    if is_ready_place[transition.gives?.index()] {
        return Some(Cue::Ready { route, stage: spot.stage.map_or(NONE, |stage| stage as u32) });
    }
    transition.takes.is_none().then_some(Cue::Due { route })
}

fn install(built: &mut RailNet, purpose: &Purpose) {
    let mut is_ready_place = vec![false; built.net.places.len()];
    for place in built
        .net
        .transitions
        .iter()
        .filter(|transition| transition.oldest_first)
        .filter_map(|transition| transition.takes)
    {
        is_ready_place[place.index()] = true;
    }
    let mut cues = Vec::new();
    let mut is_supervised = Vec::new();
    for id in built.net.transitions() {
        let transition = built.net.transition(id);
        let cue = cue(built, id, &is_ready_place);
        let supervisor = built.net.guard.as_ref();
        is_supervised.push((transition.guarded, supervisor.is_some_and(|guard| guard.notices(id))));
        built.net.transitions[id.index()].guarded |= matches!(cue, Some(Cue::Move { to, .. }) if to != NONE);
        cues.push(cue);
    }
    let inside = match purpose {
        Purpose::Traversal { subject, .. } => Some(built.layout.routes[*subject].starts.start as u32),
        Purpose::Traffic | Purpose::Untimed => None,
    };
    let (supervisor, ways) = (built.net.guard.take(), Ways::new(built.layout.clone(), built.limit));
    built.net.set_guard(Dispatched { supervisor, is_supervised, cues, ways, inside });
}

struct Dispatched {
    supervisor: Option<Arc<dyn Guard>>,
    /// Per transition, whether the supervisor is asked about it, and whether it is told of it.
    is_supervised: Vec<(bool, bool)>,
    cues: Vec<Option<Cue>>,
    ways: Ways,
    /// The stage of the train that a traversal starts with.
    inside: Option<u32>,
}

impl Guard for Dispatched {
    /// Every hold ends, so with no clock to go by this is the supervisor's answer.
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self.supervisor.as_ref().is_none_or(|supervisor| supervisor.allows(transition, marking))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        self.cues[transition.index()].is_some()
    }

    fn has_memory(&self) -> bool {
        true
    }

    fn running(&self) -> Option<Box<dyn RunningGuard + '_>> {
        let dispatcher = Dispatcher::new(&self.ways, self.inside.is_none());
        Some(Box::new(Dispatching {
            guard: self,
            supervisor: running(self.supervisor.as_deref()),
            dispatcher,
        }))
    }
}

struct Dispatching<'a> {
    guard: &'a Dispatched,
    supervisor: Box<dyn RunningGuard + 'a>,
    dispatcher: Dispatcher<'a>,
}

impl RunningGuard for Dispatching<'_> {
    fn reset(&mut self, marking: &[u32]) {
        self.supervisor.reset(marking);
        self.dispatcher.reset(self.guard.inside);
    }

    fn allows(&mut self, transition: TransitionId, moment: Moment) -> bool {
        let (is_asked, _) = self.guard.is_supervised[transition.index()];
        if is_asked && !self.supervisor.allows(transition, moment) {
            return false;
        }
        let cue = self.guard.cues[transition.index()];
        !cue.is_some_and(|cue| self.dispatcher.holds(transition, cue, moment.token, moment.now))
    }

    fn fired(&mut self, transition: TransitionId, moment: Moment, lifted: &mut Vec<TransitionId>) {
        let (_, is_told) = self.guard.is_supervised[transition.index()];
        if is_told {
            self.supervisor.fired(transition, moment, lifted);
        }
        if let Some(cue) = self.guard.cues[transition.index()] {
            self.dispatcher.hear(cue, moment.token, moment.now, lifted);
        }
    }

    fn wakes_at(&self) -> f64 {
        self.dispatcher.wakes_at()
    }

    fn wake(&mut self, now: f64, lifted: &mut Vec<TransitionId>) {
        self.dispatcher.wake(now, lifted);
    }

    fn holds(&mut self) -> &[Hold] {
        self.dispatcher.log.get_or_insert_default()
    }
}
