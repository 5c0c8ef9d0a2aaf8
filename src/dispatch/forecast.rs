//! The look-ahead dispatcher runs a copy of the state on, at mean times and under give-way, to see what a choice costs.
//!
//! With no admission limit it plays only the trains that are no further away than the quickest runs within the horizon.
//! It foresees closures, but neither failures nor a user's constraints, nor any train of a service beyond its next. So it
//! can misjudge a hold, but never break a rule.

use super::dispatcher::{Chooser, Dilemma, Dispatcher, GiveWay};
use super::give_way::{Rival, give_way};
use super::holds::Pending;
use super::signalling::Signalling;
use super::situation::{Situation, View};
use super::surroundings::Surroundings;
use super::working::WorkingTimetable;
use crate::movement::{Made, MeanTimes, Request, Run, State, TrainId};
use crate::net::Hold;
use crate::rail::{Dispatch, given_limit};
use crate::safety::{RunningSearch, SafeSequence};
use crate::sim::End;

/// Where traffic is dense, a forecast ends before its horizon.
const MOST_ATTEMPTS: usize = 1500;
const MOST_RIVALS: usize = 3;
/// A hold has to save more than this, so that rounding decides nothing.
const LEAST_SAVING: f64 = 1e-6;

pub(crate) struct Forecast<'a> {
    working: &'a WorkingTimetable,
    run: Run<'a>,
    signalling: Signalling<'a, RunningSearch<'a>, GiveWay>,
    surroundings: Surroundings,
    /// What each choice starts from.
    state: State,
    situation: Situation,
    sequence: SafeSequence,
    /// The trains that are inside or expected, each with when it is ready, the earliest first.
    trains: Vec<(TrainId, f64)>,
    /// The cost of the rows that trains have left so far.
    cost: f64,
}

/// The chooser of a scenario's dispatcher. With no forecast it gives way.
pub(crate) type LookAhead<'a> = Option<Box<Forecast<'a>>>;

impl Chooser for LookAhead<'_> {
    #[inline(always)]
    fn horizon(&self) -> f64 {
        self.as_ref().map_or(0.0, |forecast| forecast.horizon())
    }

    #[inline(always)]
    fn choose(&mut self, dilemma: Dilemma) -> Option<Rival> {
        let by_losses = give_way(dilemma.rivals);
        match self {
            Some(forecast) if !by_losses.is_some_and(|rival| rival.is_starving) => {
                forecast.cheapest(&dilemma)
            }
            _ => by_losses,
        }
    }
}

impl<'a> Forecast<'a> {
    pub fn if_wanted(working: &'a WorkingTimetable) -> LookAhead<'a> {
        (working.dispatch == Dispatch::LookAhead).then(|| Box::new(Self::new(working)))
    }

    fn new(working: &'a WorkingTimetable) -> Self {
        let planned = working.order.as_ref().and_then(|order| order.sequence.as_deref());
        let supervisor = RunningSearch::new(&working.layout().map, planned, false);
        let state = State::new(&working.program, working.limit);
        Self {
            working,
            run: Run::new(&working.program, state.clone()),
            signalling: Signalling { supervisor, dispatcher: Some(Dispatcher::new(working, GiveWay)) },
            surroundings: Surroundings::new(working.layout(), working.layout().scenario.horizon.as_minutes()),
            state,
            situation: Situation::new(working),
            sequence: SafeSequence::default(),
            trains: Vec::new(),
            cost: 0.0,
        }
    }

    fn horizon(&self) -> f64 {
        self.working.layout().scenario.horizon.as_minutes()
    }

    fn dispatcher(&mut self) -> &mut Dispatcher<'a, GiveWay> {
        self.signalling.dispatcher.as_mut().expect("a forecast has a dispatcher")
    }

    /// The rival to wait for, if that is cheaper than making the move.
    fn cheapest(&mut self, dilemma: &Dilemma) -> Option<Rival> {
        let (working, Request { train, id, now, .. }) = (self.working, dilemma.request);
        // Under a limit, any train that leaves may let a near one in.
        let centre = dilemma.request.rule.step.to.filter(|_| given_limit(working.limit).is_none());
        self.copy(dilemma.view, centre.map(|stage| working.layout().section_index(stage)));
        self.begin(dilemma.holds, now);
        let mut pay = |made: Made| self.cost += working.cost_of(made);
        self.run.insist(train, id, &mut self.signalling, &mut MeanTimes, &mut pay);
        let horizon = self.play(now + self.horizon(), MOST_ATTEMPTS);

        let (mut chosen, mut least) = (None, self.total(horizon) - LEAST_SAVING);
        for (position, rival) in dilemma.rivals.iter().take(MOST_RIVALS).enumerate() {
            // A hold goes by its end, whoever it is for.
            if dilemma.rivals[..position].iter().any(|earlier| earlier.comes == rival.comes) {
                continue;
            }
            self.begin(dilemma.holds, now);
            let request = Request { ticket: self.run.refuse(train, id), ..dilemma.request };
            self.dispatcher().hold_for(dilemma.view.state, request, 0, rival);
            let is_whole = self.play(horizon, 2 * MOST_ATTEMPTS) >= horizon;
            let cost = self.total(horizon);
            if is_whole && cost < least {
                (chosen, least) = (Some(*rival), cost);
            }
        }
        chosen
    }

    /// Leaves out the trains that are not near the section `centre`.
    fn copy(&mut self, View { state, situation, now, .. }: View, centre: Option<usize>) {
        self.state.copy_from(state);
        self.situation.copy_from(situation);
        self.situation.make_certain();
        let (routes, due) = (self.working.program.routes.len(), &self.working.due);
        let of_services = (0..routes - due.len()).chain(routes..state.trains.len()).map(TrainId::from);
        let near = centre.map(|centre| self.surroundings.of(centre));
        self.trains.clear();
        for id in due[..situation.expected].iter().map(|(_, route)| TrainId::of(*route)).chain(of_services) {
            let train = &mut self.state.trains[id];
            if !train.is_ready {
                train.ready = situation.outlooks[id].expected_ready(train.ready, now);
            }
            if train.has_left || train.ready.is_infinite() {
                continue;
            }
            let stage = train.stage.or(self.working.next(train.route, None));
            let section = stage.map(|stage| self.working.layout().section_index(stage));
            if near.zip(section).is_none_or(|(near, section)| near.binary_search(&section).is_ok()) {
                self.trains.push((id, train.ready));
            } else {
                self.state.remove(&self.working.program, id);
                self.situation.forget(id);
            }
        }
        self.trains.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.signalling.supervisor.find_sequence(&self.state, &mut self.sequence);
    }

    /// The holds of the run go on in the forecast.
    fn begin(&mut self, holds: &[Pending], now: f64) {
        self.cost = 0.0;
        self.run.start(&self.state, now, &self.trains, &mut MeanTimes);
        self.signalling.supervisor.restore(&self.sequence);
        let Some(dispatcher) = &mut self.signalling.dispatcher else { return };
        dispatcher.situation.copy_from(&self.situation);
        dispatcher.holds.clear();
        for pending in holds.iter().filter(|pending| !self.state.trains[pending.train].has_left) {
            let hold = Hold { transition: self.run.refuse(pending.train, pending.id), ..pending.hold };
            dispatcher.holds.add(Pending { hold, ..*pending });
        }
    }

    /// Returns the time that it reached.
    fn play(&mut self, horizon: f64, most_attempts: usize) -> f64 {
        let mut pay = |made: Made| self.cost += self.working.cost_of(made);
        match self.run.play(horizon, most_attempts, &mut self.signalling, &mut MeanTimes, &mut pay) {
            End::OutOfTime => self.run.now,
            _ => horizon,
        }
    }

    /// What has been lost so far, and what each train would still lose unhindered.
    fn total(&self, horizon: f64) -> f64 {
        let (working, state, mut cost) = (self.working, &self.run.state, self.cost);
        let Some(Dispatcher { situation, holds, .. }) = &self.signalling.dispatcher else { return cost };
        let view = View { working, state, situation, now: horizon };
        for &(id, _) in self.trains.iter().filter(|(id, _)| !state.trains[*id].has_left) {
            let train = &state.trains[id];
            let rule = &working.program.moves[train.moves.first()];
            let mut goes = Some(view.expected(id)).filter(|time| time.is_finite()).unwrap_or(horizon);
            if train.is_ready {
                let own_holds = holds.pending.iter().filter(|pending| pending.train == id);
                goes = own_holds.fold(goes, |goes, pending| goes.max(pending.hold.until));
                goes = working.program.closed_until(rule, goes).unwrap_or(goes);
            }
            if let Some(passage) = working.begun_by(rule.step) {
                goes = goes.max(view.clears(passage.track));
            }
            cost += working.cost(train.route, rule.step, goes);
        }
        cost
    }

    /// The whole day as a forecast sees it beforehand, move by move.
    #[cfg(test)]
    pub fn foresee(working: &'a WorkingTimetable) -> Vec<(crate::rail::Move, f64)> {
        let (mut forecast, mut situation, mut moves) =
            (Self::new(working), Situation::new(working), Vec::new());
        situation.expect_trains(working, f64::INFINITY);
        let state = State::new(&working.program, working.limit);
        forecast.copy(View { working, state: &state, situation: &situation, now: 0.0 }, None);
        forecast.begin(&[], 0.0);
        let mut note = |made: Made| moves.push((made.rule.step, made.now));
        forecast.run.play(f64::MAX, usize::MAX, &mut forecast.signalling, &mut MeanTimes, &mut note);
        moves
    }
}
