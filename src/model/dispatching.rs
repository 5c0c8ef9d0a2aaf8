//! Puts a dispatcher on a supervised net, as a guard that is asked after the supervisor's.

use std::sync::Arc;

use super::{Purpose, RailNet};
use crate::dispatch::{Follower, Forecast, LookAhead, Process, WorkingTimetable, too_large};
use crate::fault::{Result, refuse};
use crate::movement::{MoveId, Program};
use crate::net::{Guard, Hold, Moment, RunningGuard, TransitionId, running};
use crate::plan::Order;
use crate::rail::{Dispatch, Event, StageId, given_limit};
use crate::settings;

pub(super) fn dispatch(built: &mut RailNet, purpose: &Purpose, order: Option<Arc<Order>>) -> Result<()> {
    match (built.layout.scenario.dispatch, purpose) {
        (Dispatch::FirstCome, _) | (_, Purpose::Untimed) => {}
        (Dispatch::GiveWay | Dispatch::LookAhead | Dispatch::PlannedOrder, _) => {
            install(built, purpose, working_timetable(built.program.clone(), order, built.limit)?)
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

/// For a dispatcher that plans.
pub(super) fn working_timetable(
    program: Arc<Program>,
    order: Option<Arc<Order>>,
    limit: u32,
) -> Result<WorkingTimetable> {
    let layout = &program.layout;
    if let Some(order) = order.as_ref().filter(|_| layout.scenario.dispatch == Dispatch::PlannedOrder)
        && let Err(stage) = order.play(&program, given_limit(limit))
    {
        let limit = given_limit(limit).map_or("", |_| " under this limit");
        refuse!(
            "the timetable's orders cannot all be kept{limit}: {} would wait for ever for its turn {}. Find new times with `railnet schedule`, or use {}",
            layout.a_train(layout.stages[stage].route),
            layout.section_of(stage).located(),
            settings::DISPATCH.with("give-way")
        );
    }
    Ok(WorkingTimetable::new(program, order, limit))
}

fn install(built: &mut RailNet, purpose: &Purpose, working: WorkingTimetable) {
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
    let (supervisor, events, moves) = (built.net.guard.take(), built.events.clone(), built.moves.clone());
    built.net.set_guard(Dispatched { supervisor, is_supervised, events, moves, working, inside });
}

struct Dispatched {
    supervisor: Option<Arc<dyn Guard>>,
    /// Per transition, whether the supervisor is asked about it, and whether it is told of it.
    is_supervised: Vec<(bool, bool)>,
    events: Arc<[Event]>,
    moves: Arc<[Option<MoveId>]>,
    working: WorkingTimetable,
    /// The stage of the train that a traversal starts with.
    inside: Option<StageId>,
}

impl Guard for Dispatched {
    /// Every hold ends, so with no clock to go by this is the supervisor's answer.
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        self.supervisor.as_ref().is_none_or(|supervisor| supervisor.allows(transition, marking))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        matches!(self.events[transition.index()], Event::Queues(_) | Event::Ready(..) | Event::Moves(..))
    }

    fn has_memory(&self) -> bool {
        true
    }

    fn running(&self) -> Option<Box<dyn RunningGuard + '_>> {
        let follower = Follower::new(&self.working, Forecast::if_wanted(&self.working), self.inside);
        Some(Box::new(Dispatching { guard: self, supervisor: running(self.supervisor.as_deref()), follower }))
    }
}

struct Dispatching<'a> {
    guard: &'a Dispatched,
    supervisor: Box<dyn RunningGuard + 'a>,
    follower: Follower<'a, LookAhead<'a>>,
}

impl RunningGuard for Dispatching<'_> {
    fn reset(&mut self, marking: &[u32]) {
        self.supervisor.reset(marking);
        self.follower.reset();
    }

    fn allows(&mut self, transition: TransitionId, moment: Moment) -> bool {
        let (is_asked, _) = self.guard.is_supervised[transition.index()];
        let is_safe = || !is_asked || self.supervisor.allows(transition, moment);
        self.guard.moves[transition.index()]
            .is_none_or(|id| self.follower.allows(transition, id, moment, is_safe))
    }

    fn fired(&mut self, transition: TransitionId, moment: Moment, lifted: &mut Vec<TransitionId>) {
        let (_, is_told) = self.guard.is_supervised[transition.index()];
        if is_told {
            self.supervisor.fired(transition, moment, lifted);
        }
        match (self.guard.moves[transition.index()], self.guard.events[transition.index()]) {
            (Some(id), _) => self.follower.moved(id, moment, lifted),
            (None, Event::Ready(route, stage)) => self.follower.is_ready(route, stage, moment),
            (None, Event::Queues(route)) => self.follower.queued(route, moment.now),
            (None, _) => {}
        }
    }

    fn wakes_at(&self) -> f64 {
        self.follower.dispatcher.wakes_at()
    }

    fn wake(&mut self, now: f64, lifted: &mut Vec<TransitionId>) {
        self.follower.dispatcher.wake(now, lifted);
    }

    fn holds(&mut self) -> &[Hold] {
        self.follower.dispatcher.log()
    }
}
