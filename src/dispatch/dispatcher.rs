//! Follows one run, and decides for each safe move whether to hold it.

use super::give_way::{Rival, give_way};
use super::holds::{Ending, Holds, Pending};
use super::situation::{Situation, View};
use super::working::WorkingTimetable;
use crate::movement::{INSTANT, MILLISECOND, Made, Request, State, Ticket, TrainId};
use crate::net::Hold;
use crate::plan::TrackId;
use crate::rail::{Dispatch, RouteId};

/// Picks the rival that a train is to wait for, if any.
pub(crate) trait Chooser {
    /// The minutes for which it looks ahead.
    fn horizon(&self) -> f64;

    /// There is at least one rival.
    fn choose(&mut self, dilemma: Dilemma) -> Option<Rival>;
}

/// A move that would delay other trains.
pub(crate) struct Dilemma<'a> {
    pub(super) view: View<'a>,
    pub(super) holds: &'a [Pending],
    pub(super) request: Request<'a>,
    /// The one that would gain most comes first.
    pub(super) rivals: &'a [Rival],
}

/// Goes by what each of the two trains would lose.
pub(super) struct GiveWay;

impl Chooser for GiveWay {
    fn horizon(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn choose(&mut self, dilemma: Dilemma) -> Option<Rival> {
        give_way(dilemma.rivals)
    }
}

pub(crate) struct Dispatcher<'a, C> {
    pub(super) working: &'a WorkingTimetable,
    pub(super) situation: Situation,
    at_start: Situation,
    pub(super) holds: Holds,
    chooser: C,
    rivals: Vec<Rival>,
}

impl<'a, C: Chooser> Dispatcher<'a, C> {
    pub fn new(working: &'a WorkingTimetable, chooser: C) -> Self {
        let at_start = Situation::new(working);
        Self {
            working,
            situation: at_start.clone(),
            at_start,
            holds: Holds::new(),
            chooser,
            rivals: Vec::new(),
        }
    }

    /// Gets ready for a run from an empty railway.
    pub fn reset(&mut self) {
        self.situation.copy_from(&self.at_start);
        self.holds.clear();
    }

    /// The holds of the last run, which it keeps only once it has been asked for them.
    pub fn log(&mut self) -> &[Hold] {
        self.holds.log.get_or_insert_default()
    }

    /// Whether a move keeps the timetable's order, is safe, and is not held for a rival. Each is asked only after the
    /// one before. `token` is the number by which a log of holds knows the train.
    #[inline(always)]
    pub fn allows(
        &mut self,
        state: &State,
        request: Request,
        token: usize,
        is_safe: impl FnOnce() -> bool,
    ) -> bool {
        let Request { train, rule, now, .. } = request;
        let view = View { working: self.working, state, situation: &self.situation, now };
        if let Some(turn) = view.out_of_turn(train, rule) {
            let ends_with =
                turn.awaited.map_or(Ending::Nothing, |awaited| Ending::Turn(awaited, turn.resource));
            self.hold(request, token, turn.awaited.unwrap_or(rule.route), turn.until, ends_with);
            return false;
        }
        if !is_safe() {
            let outlook = &mut self.situation.outlooks[train];
            outlook.kept_out_since = outlook.kept_out_since.min(now);
            return false;
        }
        let Some(rival) = self.rival_to_wait_for(state, request) else { return true };
        self.hold_for(state, request, token, &rival);
        false
    }

    #[inline(always)]
    fn rival_to_wait_for(&mut self, state: &State, request: Request) -> Option<Rival> {
        let (working, Request { train, id, rule, now, .. }) = (self.working, request);
        if working.dispatch == Dispatch::PlannedOrder {
            return None;
        }
        self.rivals.clear();
        let times = &working.moves[id];
        if let Some(passage) = &times.begins {
            let cleared = working.free_again(working.leaves(passage.first, now, passage.last));
            self.situation.expect_trains(working, cleared);
            let view = View { working, state, situation: &self.situation, now };
            view.add_rivals(train, passage, cleared, &mut self.rivals);
        } else if let Some(track) = times.track_beyond {
            let view = View { working, state, situation: &self.situation, now };
            view.add_starving_for_room(train, rule, track, &mut self.rivals);
        }
        if self.rivals.is_empty() {
            return None;
        }
        self.situation.expect_trains(working, now + self.chooser.horizon());
        let view = View { working, state, situation: &self.situation, now };
        self.chooser.choose(Dilemma { view, holds: &self.holds.pending, request, rivals: &self.rivals })
    }

    /// Holds a train until its rival is expected, and the move is then decided again.
    pub(super) fn hold_for(&mut self, state: &State, request: Request, token: usize, rival: &Rival) {
        let (outlook, now) = (&mut self.situation.outlooks[request.train], request.now);
        (outlook.is_held, outlook.held_since) = (true, outlook.held_since.min(now));
        if rival.comes <= now + INSTANT {
            outlook.yielded_at = now;
        }
        self.hold(
            request,
            token,
            state.trains[rival.train].route,
            rival.comes.max(now),
            Ending::Track(rival.track),
        );
    }

    #[inline(never)]
    fn hold(&mut self, request: Request, token: usize, reason: RouteId, until: f64, ends_with: Ending) {
        let hold =
            Hold { transition: request.ticket, token, from: request.now, until, reason: reason.index() };
        self.holds.add(Pending { hold, train: request.train, id: request.id, ends_with });
    }

    #[inline(always)]
    pub fn is_ready(&mut self, state: &State, train: TrainId, now: f64) {
        match state.trains[train].stage {
            Some(stage) => self.situation.note_standing(self.working, train, stage, now),
            // Times that differ only by rounding are one instant.
            None => self.situation.expect_trains(self.working, now + MILLISECOND),
        }
    }

    #[inline(always)]
    pub fn moved(&mut self, made: Made, lifted: &mut Vec<Ticket>) {
        let times = &self.working.moves[made.id];
        if self.holds.may_end_with(made.train, times) {
            self.lift_after(made, times.begins.map(|passage| passage.track), lifted);
        }
        self.situation.advance(self.working, times, made);
    }

    /// `track` is the one that the move comes onto.
    #[inline(never)]
    fn lift_after(
        &mut self,
        Made { train, rule, now, .. }: Made,
        track: Option<TrackId>,
        lifted: &mut Vec<Ticket>,
    ) {
        let map = &*self.working.layout().map;
        self.lift(now, lifted, |pending| match pending.ends_with {
            _ if pending.train == train => true,
            Ending::Track(wanted) => Some(wanted) == track,
            Ending::Turn(awaited, resource) => awaited == rule.route || map.holds(rule.step.from, resource),
            Ending::Nothing => false,
        });
    }

    #[inline(always)]
    pub fn wakes_at(&self) -> f64 {
        self.holds.next_end
    }

    pub fn wake(&mut self, now: f64, lifted: &mut Vec<Ticket>) {
        self.lift(now, lifted, |pending| pending.hold.until <= now);
    }

    pub(super) fn lift(&mut self, now: f64, lifted: &mut Vec<Ticket>, is_over: impl Fn(&Pending) -> bool) {
        self.holds.end(now, is_over, |train, ticket| {
            self.situation.outlooks[train].is_held = false;
            lifted.push(ticket);
        });
    }
}
