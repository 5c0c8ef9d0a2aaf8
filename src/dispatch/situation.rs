//! What a dispatcher expects of each train and each one-train track, beside the state that says where the trains are.

use typed_index_collections::TiVec;

use super::approaches::{Gate, NO_GATE};
use super::working::{MoveTimes, PlannedTurn, WorkingTimetable};
use crate::movement::{INSTANT, MILLISECOND, Made, PerTrain, State, StockNeed, TrainId, later};
use crate::plan::TrackId;
use crate::rail::{Heading, RouteId, StageId};

/// A train is on time until this long after its planned time, so that a whole instant's moves come first.
pub(super) const GRACE: f64 = 3.0 * MILLISECOND;

#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// The least wait that is expected for the train while it is not ready.
    pub margin: f64,
    /// The least wait that is expected once it is overdue. A late start has no memory.
    pub late_margin: f64,
    /// When it was first held in this stage.
    pub held_since: f64,
    /// When the supervisor first refused it a move from this stage.
    pub kept_out_since: f64,
    /// When it last let the other trains of one instant go first.
    pub yielded_at: f64,
    /// How long it stood ready in its earlier stages.
    pub has_lost: f64,
    /// Until when it is on time without another move. For one that cannot make that, it is long past.
    pub on_time_until: f64,
    /// The gate by which it comes onto its next track, and the next train that does so too.
    gate: Gate,
    next_at_gate: Option<TrainId>,
    /// Whether the plan works from its next move on.
    pub is_firm: bool,
    pub is_held: bool,
}

impl Outlook {
    /// The outlook of a train that is ready for its next move at this time.
    #[inline(always)]
    fn new(turn: PlannedTurn, ready: f64) -> Self {
        Self {
            margin: 0.0,
            late_margin: 0.0,
            held_since: f64::INFINITY,
            kept_out_since: f64::INFINITY,
            yielded_at: -1.0,
            has_lost: 0.0,
            on_time_until: if ready <= turn.time + GRACE { turn.time + GRACE } else { f64::MIN },
            gate: NO_GATE,
            next_at_gate: None,
            is_firm: turn.is_firm,
            is_held: false,
        }
    }

    #[inline]
    pub fn expected_ready(&self, ready: f64, now: f64) -> f64 {
        later(ready, now + if ready < now { later(self.margin, self.late_margin) } else { self.margin })
    }
}

/// The train that came onto a track last.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    /// With its last stage on the track, until it has left.
    train: Option<(TrainId, StageId)>,
    pub heading: Option<Heading>,
    leaves: f64,
    margin: f64,
    /// From when it stands ready where it is, once that is known.
    stands_from: f64,
}

#[derive(Clone)]
pub(super) struct Situation {
    pub outlooks: PerTrain<Outlook>,
    /// Per gate, the first of the trains that come to it next.
    first_at_gate: Vec<Option<TrainId>>,
    pub occupants: TiVec<TrackId, Occupant>,
    /// How many of the timetabled trains, by when they are due, are expected at their gates.
    pub expected: usize,
    /// In a forecast everything takes its mean time.
    is_certain: bool,
}

impl Situation {
    pub fn new(working: &WorkingTimetable) -> Self {
        let nobody = Occupant {
            train: None,
            heading: None,
            leaves: f64::NEG_INFINITY,
            margin: 0.0,
            stands_from: f64::INFINITY,
        };
        let (layout, mut outlooks) = (working.layout(), PerTrain::new());
        for route in layout.routes.keys() {
            let late_mean = layout.train_of(route).map(|train| layout.scenario.late_start(train).1);
            let late_margin = late_mean.unwrap_or_default().as_minutes();
            outlooks.push(Outlook { late_margin, ..Outlook::new(working.turn_after(route, None), 0.0) });
        }
        Self {
            outlooks,
            first_at_gate: vec![None; 2 * working.tracks],
            occupants: vec![nobody; working.tracks].into(),
            expected: 0,
            is_certain: false,
        }
    }

    /// Makes this the same as another, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.outlooks.raw.clone_from(&other.outlooks.raw);
        self.first_at_gate.clone_from(&other.first_at_gate);
        self.occupants.raw.clone_from(&other.occupants.raw);
        (self.expected, self.is_certain) = (other.expected, other.is_certain);
    }

    /// From here on every train is ready just when it is expected to be.
    pub fn make_certain(&mut self) {
        self.is_certain = true;
        for outlook in &mut self.outlooks {
            (outlook.margin, outlook.late_margin) = (0.0, 0.0);
        }
        for occupant in &mut self.occupants {
            occupant.margin = 0.0;
        }
    }

    /// Expects the timetabled trains that are due by then.
    #[inline(always)]
    pub fn expect_trains(&mut self, working: &WorkingTimetable, until: f64) {
        while let Some(&(_, route)) = working.due.get(self.expected).filter(|(due, _)| *due <= until) {
            self.expect_next(working, route);
        }
    }

    #[inline(never)]
    fn expect_next(&mut self, working: &WorkingTimetable, route: RouteId) {
        self.send_to(TrainId::of(route), working.gate_after(route, None));
        self.expected += 1;
    }

    /// Expects a train of a service, which is outside.
    pub fn expect_of_service(
        &mut self,
        working: &WorkingTimetable,
        train: TrainId,
        route: RouteId,
        margin: f64,
    ) {
        let fresh = Outlook { margin, ..Outlook::new(PlannedTurn::NONE, 0.0) };
        self.outlooks.resize(self.outlooks.len().max(train.index() + 1), fresh);
        self.forget(train);
        self.outlooks[train] = fresh;
        self.send_to(train, working.gate_after(route, None));
    }

    #[inline(always)]
    fn send_to(&mut self, train: TrainId, gate: Gate) {
        let Outlook { gate: last, next_at_gate: after, .. } = self.outlooks[train];
        if last == gate {
            return;
        }
        if let Some(first) = self.first_at_gate.get_mut(last as usize) {
            let mut link = first;
            while let Some(other) = link.filter(|other| *other != train) {
                link = &mut self.outlooks[other].next_at_gate;
            }
            *link = after;
        }
        let next = self.first_at_gate.get_mut(gate as usize).and_then(|first| first.replace(train));
        let outlook = &mut self.outlooks[train];
        (outlook.gate, outlook.next_at_gate) = (gate, next);
    }

    /// Stops expecting a train.
    pub fn forget(&mut self, train: TrainId) {
        self.send_to(train, NO_GATE);
    }

    /// The trains that come to a gate next.
    #[inline(always)]
    pub fn bound_for(&self, gate: Gate) -> impl Iterator<Item = TrainId> {
        std::iter::successors(self.first_at_gate[gate as usize], |train| self.outlooks[*train].next_at_gate)
    }

    /// Whether the last train to come onto a track stands on it, waiting to go on.
    #[inline]
    pub fn is_blocked(&self, track: TrackId, now: f64) -> bool {
        let occupant = &self.occupants[track];
        occupant.train.is_some() && occupant.stands_from < now - INSTANT
    }

    #[inline(always)]
    pub fn note_standing(&mut self, working: &WorkingTimetable, train: TrainId, stage: StageId, now: f64) {
        let Some(track) = working.times(stage).track else { return };
        let occupant = &mut self.occupants[track];
        if occupant.train.is_some_and(|(last, _)| last == train) {
            occupant.stands_from = now;
        }
    }

    /// Follows a move that the state has made.
    #[inline(always)]
    pub fn advance(&mut self, working: &WorkingTimetable, times: &MoveTimes, made: Made) {
        let Made { train, rule, ready: was_ready, now, .. } = made;
        let margin = if self.is_certain { 0.0 } else { times.margin };
        if !times.is_clean {
            self.move_on(working, margin, made);
        } else if let Some(track) = times.left_track {
            let occupant = &mut self.occupants[track];
            if occupant.train.is_some_and(|(last, _)| last == train) {
                (occupant.train, occupant.leaves) = (None, now);
            }
        }
        if let Some(passage) = &times.begins {
            self.occupants[passage.track] = Occupant {
                train: Some((train, passage.last)),
                heading: passage.heading,
                leaves: working.leaves(passage.first, now, passage.last),
                margin,
                stands_from: f64::INFINITY,
            };
        }
        self.send_to(train, times.gate);
        let outlook = &mut self.outlooks[train];
        *outlook = Outlook {
            margin,
            has_lost: outlook.has_lost + later(now - was_ready, 0.0),
            gate: outlook.gate,
            next_at_gate: outlook.next_at_gate,
            ..Outlook::new(times.next_turn(), rule.then.ready_at(now))
        };
    }

    /// Brings up to date each track whose last train makes this move.
    #[inline(never)]
    fn move_on(&mut self, working: &WorkingTimetable, margin: f64, Made { train, rule, now, .. }: Made) {
        let tracks_of = |stage: StageId| [working.times(stage).track, working.times(stage).tail_track];
        for track in rule.step.from.map_or([None; 2], tracks_of).into_iter().flatten() {
            let occupant = &mut self.occupants[track];
            let Some((_, last_stage)) = occupant.train.filter(|(last, _)| *last == train) else { continue };
            match rule.step.to.filter(|to| tracks_of(*to).contains(&Some(track))) {
                Some(to) => {
                    occupant.leaves = working.leaves(to, now, last_stage);
                    (occupant.margin, occupant.stands_from) = (margin, f64::INFINITY);
                }
                None => (occupant.train, occupant.leaves) = (None, now),
            }
        }
    }
}

/// All that a dispatcher goes by at one moment.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub working: &'a WorkingTimetable,
    pub state: &'a State,
    pub situation: &'a Situation,
    pub now: f64,
}

impl View<'_> {
    /// From when a train has the stock that it needs for its next move.
    #[inline(always)]
    pub fn has_stock(&self, train: TrainId) -> f64 {
        match self.state.trains[train].stage {
            Some(_) => 0.0,
            None => self.state.has_stock(&self.working.program, train, StockNeed::Here),
        }
    }

    /// When a train is expected to want its next move.
    #[inline(always)]
    pub fn expected(&self, id: TrainId) -> f64 {
        let (train, outlook) = (&self.state.trains[id], &self.situation.outlooks[id]);
        later(
            self.has_stock(id),
            if train.is_ready { self.now } else { outlook.expected_ready(train.ready, self.now) },
        )
    }

    /// When a track is expected to be available again, which may be in the past.
    #[inline(always)]
    pub fn clears(&self, track: TrackId) -> f64 {
        let Occupant { train, leaves, margin, .. } = self.situation.occupants[track];
        self.working.free_again(if train.is_none() { leaves } else { later(leaves, self.now + margin) })
    }
}
