//! Puts a dispatcher on a supervised net, as a guard that is asked after the supervisor's.

use std::sync::Arc;

use super::{Purpose, RailNet};
use crate::dispatch::{Dispatcher, Process, Ways, too_large};
use crate::fault::{Result, refuse};
use crate::net::{Guard, Hold, Moment, RunningGuard, TransitionId, running};
use crate::plan::Order;
use crate::rail::{Dispatch, Event, StageId};
use crate::settings;

pub(super) fn dispatch(built: &mut RailNet, purpose: &Purpose, order: Option<Arc<Order>>) -> Result<()> {
    match (built.layout.scenario.dispatch, purpose) {
        (Dispatch::FirstCome, _) | (_, Purpose::Untimed) => {}
        (Dispatch::GiveWay | Dispatch::LookAhead, _) => install(built, purpose, order),
        (Dispatch::PlannedOrder, _) => {
            if let Some(Err(stage)) =
                order.as_ref().map(|order| order.play(&built.layout, built.given_limit()))
            {
                let (layout, limit) =
                    (&built.layout, built.given_limit().map_or("", |_| " under this limit"));
                refuse!(
                    "the timetable's orders cannot all be kept{limit}: {} would wait for ever for its turn {}. Find new times with `railnet schedule`, or use {}",
                    layout.a_train(layout.stages[stage].route),
                    layout.section_of(stage).located(),
                    settings::DISPATCH.with("give-way")
                );
            }
            install(built, purpose, order);
        }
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
            let leaves = |id| built.event(id).releases().is_some();
            let policy = Arc::new(Process::new(&built.net, &is_inside, leaves)?).solve(0.0, None)?;
            let undispatched = built.net.clone();
            policy.govern(&mut built.net);
            built.optimum = Some((policy, undispatched));
        }
    }
    Ok(())
}

fn install(built: &mut RailNet, purpose: &Purpose, order: Option<Arc<Order>>) {
    let mut is_supervised = Vec::new();
    for id in built.net.transitions() {
        let is_told = built.net.guard.as_ref().is_some_and(|supervisor| supervisor.notices(id));
        let may_be_held = built.event(id).step().is_some_and(|step| step.to.is_some());
        let transition = &mut built.net.transitions[id.index()];
        is_supervised.push((transition.guarded, is_told));
        transition.guarded |= may_be_held;
    }
    let inside = match purpose {
        Purpose::Traversal { subject, .. } => Some(built.layout.routes[*subject].starts.first()),
        Purpose::Traffic | Purpose::Untimed => None,
    };
    let (supervisor, ways) = (built.net.guard.take(), Ways::new(built.layout.clone(), order, built.limit));
    built.net.set_guard(Dispatched { supervisor, is_supervised, events: built.events.clone(), ways, inside });
}

struct Dispatched {
    supervisor: Option<Arc<dyn Guard>>,
    /// Per transition, whether the supervisor is asked about it, and whether it is told of it.
    is_supervised: Vec<(bool, bool)>,
    events: Arc<[Event]>,
    ways: Ways,
    /// The stage of the train that a traversal starts with.
    inside: Option<StageId>,
}

impl Guard for Dispatched {
    /// Every hold ends, so with no clock to go by this is the supervisor's answer.
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self.supervisor.as_ref().is_none_or(|supervisor| supervisor.allows(transition, marking))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        Dispatcher::listens_for(self.events[transition.index()])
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
        let ((is_asked, _), event) =
            (self.guard.is_supervised[transition.index()], self.guard.events[transition.index()]);
        if self.dispatcher.keeps_in_order(transition, event, moment.token, moment.now) {
            return false;
        }
        if is_asked && !self.supervisor.allows(transition, moment) {
            self.dispatcher.refused(event, moment.token, moment.now);
            return false;
        }
        !self.dispatcher.holds(transition, event, moment.token, moment.now)
    }

    fn fired(&mut self, transition: TransitionId, moment: Moment, lifted: &mut Vec<TransitionId>) {
        let (_, is_told) = self.guard.is_supervised[transition.index()];
        if is_told {
            self.supervisor.fired(transition, moment, lifted);
        }
        self.dispatcher.hear(self.guard.events[transition.index()], moment.token, moment.now, lifted);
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
