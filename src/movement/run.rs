//! A day, event by event.
//!
//! All that is due at an instant happens first. The ready trains then try their moves one by one, the highest priority
//! first and then the one that has been ready longest. A train that is blocked waits on what blocks it, and costs
//! nothing until that changes. A move that the signaller has refused is not asked about again until it lifts the refusal.

use super::agenda::{Agenda, Due};
use super::instant::is_due;
use super::line::Line;
use super::outages::Occurs;
use super::prefetch::{prefetch_move, prefetch_stage};
use super::program::{MoveId, Program};
use super::roles::{Made, Request, Signaller, Ticket, Times, Witness};
use super::state::{State, TrainId};
use super::step::Blocked;
use crate::net::TransitionId;
use crate::rail::{Event, Map, PerResource, ResourceId};
use crate::sim::End;

pub(crate) struct Run<'a> {
    program: &'a Program,
    map: &'a Map,
    pub state: State,
    pub now: f64,
    agenda: Agenda,
    line: Line,
    wait_for_track: PerResource<Vec<TrainId>>,
    wait_for_admission: Vec<TrainId>,
    wait_for_opening: Vec<(u32, TrainId)>,
    /// Every refusal so far. A ticket is a position in this list.
    refusals: Vec<(TrainId, MoveId)>,
    lifted: Vec<Ticket>,
    /// Per cause of a planned closure, when its next one ends.
    closure_ends: Vec<f64>,
    trains_to_leave: usize,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, state: State) -> Self {
        Self {
            program,
            map: &program.layout.map,
            state,
            now: 0.0,
            agenda: Agenda::default(),
            line: Line::default(),
            wait_for_track: vec![Vec::new(); program.layout.resources.len()].into(),
            wait_for_admission: Vec::new(),
            wait_for_opening: Vec::new(),
            refusals: Vec::new(),
            lifted: Vec::new(),
            closure_ends: vec![0.0; program.outages.len()],
            trains_to_leave: 0,
        }
    }

    /// Goes on from this state with these trains, each with when it is ready.
    /// Trains that are ready already are listed in the order of that time.
    pub fn start(&mut self, state: &State, now: f64, trains: &[(TrainId, f64)], times: &mut impl Times) {
        self.state.copy_from(state);
        self.state.outages.fill(0);
        (self.now, self.trains_to_leave) = (now, trains.len());
        self.line.clear(state.trains.len());
        self.wait_for_track.iter_mut().for_each(Vec::clear);
        self.wait_for_admission.clear();
        self.wait_for_opening.clear();
        self.refusals.clear();
        self.lifted.clear();
        let is_ready = |train: TrainId| state.trains[train].is_ready;
        let running = trains.iter().filter(|(train, _)| !is_ready(*train));
        self.agenda.start(now, running.map(|&(train, ready)| (ready.max(now), Due::Ready(train))));
        for &(train, _) in trains.iter().filter(|(train, _)| is_ready(*train)) {
            self.rank(train);
        }
        for cause in 0..self.program.outages.len() {
            self.await_outage(cause, false, times);
        }
    }

    /// Counts a move as refused, and returns the ticket that lifts this.
    pub fn refuse(&mut self, train: TrainId, id: MoveId) -> Ticket {
        self.line.refuse(train, id);
        self.refusals.push((train, id));
        TransitionId(self.refusals.len() as u32 - 1)
    }

    pub fn refused_move(&self, ticket: Ticket) -> MoveId {
        self.refusals[ticket.index()].1
    }

    /// Makes a move of a ready train before any other, without asking.
    pub fn insist(
        &mut self,
        train: TrainId,
        id: MoveId,
        signaller: &mut impl Signaller,
        times: &mut impl Times,
        witness: &mut impl Witness,
    ) {
        self.line.take_out(train);
        self.make(train, id, signaller, times, witness);
    }

    /// Runs until every train has left, or the horizon has passed.
    /// Once trains have made `most_attempts` to move, it stops as the instant ends.
    #[inline]
    pub fn play(
        &mut self,
        horizon: f64,
        most_attempts: usize,
        signaller: &mut impl Signaller,
        times: &mut impl Times,
        witness: &mut impl Witness,
    ) -> End {
        let mut attempts = 0;
        loop {
            while let Some(due) = self.agenda.take_due(self.now) {
                self.happen(due, signaller, times, witness);
            }
            if let Some(train) = self.line.next() {
                attempts += 1;
                if let Some(id) = self.choose_move(train, signaller) {
                    self.make(train, id, signaller, times, witness);
                    if self.trains_to_leave == 0 {
                        return End::Stopped;
                    }
                }
                continue;
            }
            let (next_alarm, wakes) = (self.agenda.next_time(), signaller.wakes_at());
            let is_waking = !is_due(next_alarm, wakes);
            let next = if is_waking { wakes } else { next_alarm };
            if next == f64::INFINITY {
                return End::Dead;
            } else if next > horizon {
                self.now = horizon;
                return End::OutOfTime;
            } else if attempts >= most_attempts && next > self.now {
                return End::OutOfTime;
            }
            self.now = self.now.max(next);
            if is_waking {
                signaller.wake(self.now, &mut self.lifted);
                self.lift_refusals();
            }
        }
    }

    /// Each move asks for one more record of each kind along its train's way.
    #[inline(always)]
    fn prefetch(&self, made: Made, signaller: &impl Signaller, times: &impl Times, witness: &impl Witness) {
        let Some(stage) = made.rule.step.to else { return };
        prefetch_move(&self.program.moves, made.id);
        prefetch_stage(&self.map.stands, stage);
        signaller.prefetch(stage, made.id);
        times.prefetch(stage);
        witness.prefetch(made.id);
    }

    #[inline(always)]
    fn happen(
        &mut self,
        due: Due,
        signaller: &mut impl Signaller,
        times: &mut impl Times,
        witness: &mut impl Witness,
    ) {
        match due {
            Due::Ready(train) => {
                self.state.make_ready(train, self.now);
                signaller.is_ready(&self.state, train, self.now);
                let ready = &self.state.trains[train];
                witness.saw(Event::Ready(ready.route, ready.stage), self.now);
                self.rank(train);
            }
            Due::Retry(train) => self.line.call(train),
            Due::Closes(cause) => witness.saw(self.close(cause, times), self.now),
            Due::Opens(cause) => witness.saw(self.open(cause, times), self.now),
        }
    }

    #[inline(always)]
    fn rank(&mut self, train: TrainId) {
        self.line.join(train, self.program.routes[self.state.trains[train].route].precedence);
    }

    /// The first of a train's moves that is neither blocked nor refused.
    #[inline(always)]
    fn choose_move(&mut self, train: TrainId, signaller: &mut impl Signaller) -> Option<MoveId> {
        let program = self.program;
        for id in self.state.trains[train].moves.iter() {
            let rule = &program.moves[id];
            if self.line.is_refused(train, id) {
                continue;
            }
            if let Some(blocked) = self.state.blocked(program, train, rule, self.now) {
                self.wait_on(train, blocked);
                continue;
            }
            let request =
                Request { ticket: TransitionId(self.refusals.len() as u32), train, id, rule, now: self.now };
            // A train that leaves only makes room.
            if rule.step.to.is_none() || signaller.allows(&self.state, request) {
                return Some(id);
            }
            self.refuse(train, id);
        }
        None
    }

    #[inline]
    fn wait_on(&mut self, train: TrainId, blocked: Blocked) {
        match blocked {
            Blocked::Occupied(resource) => self.wait_for_track[resource].push(train),
            Blocked::Until(time) => self.agenda.set(time, Due::Retry(train)),
            Blocked::Limit => self.wait_for_admission.push(train),
            Blocked::Closed(section) => self.wait_for_opening.push((section, train)),
            Blocked::Stock | Blocked::ForGood => {}
        }
    }

    #[inline(always)]
    fn make(
        &mut self,
        train: TrainId,
        id: MoveId,
        signaller: &mut impl Signaller,
        times: &mut impl Times,
        witness: &mut impl Witness,
    ) {
        let (program, now) = (self.program, self.now);
        let rule = &program.moves[id];
        let made = Made { train, id, rule, ready: self.state.trains[train].ready, now };
        self.prefetch(made, signaller, times, witness);
        self.state.make(program, train, rule, now);
        self.line.has_moved(train);
        signaller.moved(made, &mut self.lifted);
        witness.moved(made);

        match rule.step.to {
            Some(to) if rule.starts_clock => {
                self.agenda.set(times.ready_at(&rule.then, to, now), Due::Ready(train))
            }
            Some(_) => self.rank(train),
            None => {
                self.trains_to_leave -= 1;
                while let Some(outside) = self.wait_for_admission.pop() {
                    self.line.call(outside);
                }
            }
        }
        rule.for_each_freed(|resource, _| {
            if !self.wait_for_track[resource].is_empty() {
                self.call_those_behind(resource);
            }
        });
        if rule.is_arrival {
            for &formed in &program.routes[rule.route].hands_on_to {
                self.line.call(TrainId::of(formed));
            }
        }
        self.lift_refusals();
    }

    /// The trains that wait for a resource try again once the track that has just been left is free.
    #[inline(never)]
    fn call_those_behind(&mut self, resource: ResourceId) {
        let free_again = self.program.separation.free_again(self.now);
        while let Some(train) = self.wait_for_track[resource].pop() {
            match free_again > self.now {
                true => self.agenda.set(free_again, Due::Retry(train)),
                false => self.line.call(train),
            }
        }
    }

    #[inline(always)]
    fn lift_refusals(&mut self) {
        while let Some(ticket) = self.lifted.pop() {
            let (train, id) = self.refusals[ticket.index()];
            self.line.lift(train, id);
        }
    }

    /// Sets the alarm for the next outage of a cause. `has_ended` says that the last one has ended just now.
    fn await_outage(&mut self, cause: usize, has_ended: bool, times: &mut impl Times) {
        let closes = match self.program.outages[cause].occurs {
            Occurs::AtRandom { .. } => times.until_switch(cause, false).map(|minutes| self.now + minutes),
            Occurs::AsPlanned(closed) => {
                let next = if has_ended {
                    closed.following(self.closure_ends[cause])
                } else {
                    closed.next(self.now)
                };
                let Some((start, end)) = next else { return };
                self.closure_ends[cause] = end;
                Some(start.max(self.now))
            }
        };
        if let Some(time) = closes {
            self.agenda.set(time, Due::Closes(cause));
        }
    }

    fn close(&mut self, position: usize, times: &mut impl Times) -> Event {
        let cause = &self.program.outages[position];
        let opens = match cause.occurs {
            Occurs::AtRandom { .. } => self.now + times.until_switch(position, true).unwrap_or(0.0),
            Occurs::AsPlanned(_) => self.closure_ends[position],
        };
        self.state.outages[cause.section] += 1;
        self.agenda.set(opens, Due::Opens(position));
        Event::Closes(cause.section as u32, cause.outage())
    }

    fn open(&mut self, position: usize, times: &mut impl Times) -> Event {
        let cause = &self.program.outages[position];
        self.state.outages[cause.section] -= 1;
        self.await_outage(position, true, times);
        for (section, train) in std::mem::take(&mut self.wait_for_opening) {
            match section as usize == cause.section {
                true => self.line.call(train),
                false => self.wait_for_opening.push((section, train)),
            }
        }
        Event::Opens(cause.section as u32, cause.outage())
    }
}
