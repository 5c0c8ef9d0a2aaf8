//! Plays a copy of the situation forward, at mean times and under give-way, to see what a choice costs.
//!
//! It adds what each train would still lose unhindered. The priority-queue crate would take about 2.5% more
//! instructions to find the next train.

use smallvec::SmallVec;

use super::give_way::{Rival, give_way};
use super::situation::Situation;
use super::ways::Ways;
use crate::plan::TrackId;
use crate::rail::INSTANT;
use crate::rail::{Move, ResourceId, RouteId, StageId};
use crate::safety::{Occupancy, Refusal, SafeSequence, SequenceSearch};

/// Where traffic is dense, a forecast ends before its horizon.
const MOST_ATTEMPTS: u32 = 1200;
const MOST_RIVALS: usize = 3;

/// What a train of the forecast waits for, besides its time.
#[derive(Clone, Default)]
enum Wait {
    #[default]
    Nothing,
    /// A train leaving one of these, or a move of the train whose turn it is.
    Resources(SmallVec<[ResourceId; 4]>, Option<RouteId>),
    Stock,
    AnyMove,
    /// A train coming onto this track.
    Track(TrackId),
}

pub(super) struct Forecast<'a> {
    ways: &'a Ways,
    search: SequenceSearch<'a>,
    start: SafeSequence,
    situation: Situation,
    /// Per train, when it next tries to move.
    tries: Vec<f64>,
    waits: Vec<Wait>,
    has_left: Vec<bool>,
    rivals: Vec<Rival>,
    cost: f64,
    #[cfg(test)]
    moves: Vec<(Move, f64)>,
}

impl<'a> Forecast<'a> {
    pub fn new(ways: &'a Ways) -> Self {
        Self {
            ways,
            search: SequenceSearch::new(
                &ways.layout.map,
                ways.order.as_ref().and_then(|order| order.sequence.as_deref()),
            ),
            start: SafeSequence::default(),
            situation: Situation::default(),
            tries: Vec::new(),
            waits: Vec::new(),
            has_left: Vec::new(),
            rivals: Vec::new(),
            cost: 0.0,
            #[cfg(test)]
            moves: Vec::new(),
        }
    }

    /// Each move from this situation on, with its time.
    #[cfg(test)]
    pub fn moves_from(mut self, situation: &Situation) -> Vec<(Move, f64)> {
        self.find_safe_sequence(situation);
        self.begin(situation, 0.0);
        self.play(f64::MAX, u32::MAX);
        self.moves
    }

    fn find_safe_sequence(&mut self, situation: &Situation) {
        let trains = situation.trains.iter().filter_map(|train| train.stage).collect();
        // A forecast does not foresee a user's constraints, so it can misjudge a hold but never break one.
        self.search.start_from(Occupancy::unconstrained(trains, situation.free.clone()));
        self.start.clone_from(&self.search.sequence);
    }

    /// The rival to wait for, if that is cheaper than making the move.
    pub fn choose(
        &mut self,
        situation: &Situation,
        (index, to): (usize, StageId),
        rivals: &[Rival],
        now: f64,
    ) -> Option<Rival> {
        let ways = self.ways;

        self.find_safe_sequence(situation);
        self.begin(situation, now);
        self.make_move(index, Some(to), now);
        let horizon = self.play(now + ways.layout.scenario.horizon.as_minutes(), MOST_ATTEMPTS);
        let (mut chosen, mut least) = (None, self.total(horizon) - 1e-6);
        for rival in rivals.iter().take(MOST_RIVALS) {
            self.begin(situation, now);
            self.hold(index, rival, now);
            let is_whole = self.play(horizon, 2 * MOST_ATTEMPTS) >= horizon;
            let cost = self.total(horizon);
            if is_whole && cost < least {
                (chosen, least) = (Some(*rival), cost);
            }
        }
        chosen
    }

    fn begin(&mut self, situation: &Situation, now: f64) {
        self.search.restore(&self.start);
        self.situation.clone_from(situation);
        self.situation.is_certain = true;
        self.cost = 0.0;
        self.tries.clear();
        self.waits.clear();
        for train in &mut self.situation.trains {
            self.tries.push(train.expected(now));
            self.waits.push(if train.has_stock.is_finite() { Wait::Nothing } else { Wait::Stock });
            if !train.is_ready {
                (train.ready, train.margin, train.late_margin) = (train.expected_ready(now), 0.0, 0.0);
            }
        }
        self.has_left.clear();
        self.has_left.resize(self.tries.len(), false);
    }

    /// The train that tries next: at one instant the held go last, and the others as they do in a run.
    fn next(&self) -> Option<(usize, f64)> {
        // The bits of times that are not negative sort as the times do, and compare more quickly.
        let now = f64::from_bits(self.tries.iter().map(|time| time.to_bits()).min()?);
        let rank = |index: &usize| {
            let train = &self.situation.trains[*index];
            let priority = self.ways.layout.routes[train.route].priority;
            (train.is_held, std::cmp::Reverse(priority), train.ready.to_bits())
        };
        let due = (0..self.tries.len()).filter(|index| self.tries[*index] <= now + INSTANT);
        due.min_by_key(rank).map(|index| (index, self.tries[index]))
    }

    /// Returns the time that it reached.
    fn play(&mut self, horizon: f64, most_attempts: u32) -> f64 {
        let mut reached = 0.0;
        for _ in 0..most_attempts {
            let Some((index, now)) = self.next().filter(|(_, now)| *now <= horizon) else { return horizon };
            self.attempt(index, now);
            reached = now;
        }
        reached - 2.0 * INSTANT
    }

    fn attempt(&mut self, index: usize, now: f64) {
        let ways = self.ways;
        let train = &mut self.situation.trains[index];
        (train.is_ready, train.is_held) = (true, false);
        let (route, from) = (train.route, train.stage);
        if ways.onward(route, from).is_empty() {
            return self.make_move(index, None, now);
        }
        let mut is_anything = from.is_none() && self.situation.inside >= ways.limit;
        let (mut resources, mut retry, mut awaited) = (SmallVec::new(), f64::INFINITY, None);
        for &to in ways.onward(route, from).iter().take(if is_anything { 0 } else { usize::MAX }) {
            let stage = &ways.layout.stages[to];
            let closures = ways.closures[stage.section].iter().filter(|_| stage.part == 0);
            if let Some(opens) = closures.filter_map(|closure| closure.until(now)).reduce(f64::max) {
                retry = retry.min(opens);
                continue;
            }
            let resource = ways.layout.map.stand(to).resource;
            let clearing = || self.situation.clearing_for(route, resource, now);
            if !ways.layout.map.holds(from, resource)
                && self.situation.free.free(resource) as usize <= clearing().count()
            {
                retry = clearing().fold(retry, f64::min);
                resources.push(resource);
                continue;
            }
            if let Some(turn) = self.situation.out_of_turn(ways, route, Move { from, to: Some(to) }, now) {
                retry = retry.min(turn.until);
                awaited = awaited.or(turn.awaited);
                resources.push(resource);
                continue;
            }
            match self.search.judge(Move { from, to: Some(to) }) {
                Err(Refusal::Knot) => resources.extend_from_slice(self.search.knot()),
                Err(Refusal::NotFound) => is_anything = true,
                Ok(()) => {
                    self.situation.rivals(ways, index, to, now, &mut self.rivals);
                    return match give_way(&self.rivals) {
                        Some(rival) => self.hold(index, &rival, now),
                        None => self.make_move(index, Some(to), now),
                    };
                }
            }
            self.situation.trains[index].keep_out(now);
        }
        self.tries[index] = retry;
        self.waits[index] = if is_anything { Wait::AnyMove } else { Wait::Resources(resources, awaited) };
    }

    fn hold(&mut self, index: usize, rival: &Rival, now: f64) {
        self.situation.hold(index, rival, now);
        self.tries[index] = rival.comes;
        self.waits[index] = Wait::Track(rival.track);
    }

    fn make_move(&mut self, index: usize, to: Option<StageId>, now: f64) {
        let (ways, train) = (self.ways, self.situation.trains[index]);
        let step = Move { from: train.stage, to };
        if let Some(stage) = train.stage {
            self.cost += ways.cost_of_leaving(train.route, stage, now);
        }
        #[cfg(test)]
        self.moves.push((step, now));
        self.search.make_move(step);
        self.situation.advance(ways, index, to, now);
        self.waits[index] = Wait::Nothing;
        self.has_left[index] = to.is_none();
        if to.is_none() {
            self.situation.trains[index].ready = f64::INFINITY;
            self.situation.trains[index].is_ready = false;
        }
        self.tries[index] = self.situation.trains[index].ready;

        let left = step.from.map(|from| ways.layout.map.stand(from));
        let entered = ways.begun_by(step).map(|passage| passage.track);
        for ((wait, tries), other) in self.waits.iter_mut().zip(&mut self.tries).zip(&self.situation.trains) {
            let is_over = match wait {
                Wait::Nothing => false,
                Wait::Resources(resources, awaited) => {
                    *awaited == Some(train.route)
                        || left.is_some_and(|left| resources.iter().any(|resource| left.holds(*resource)))
                }
                Wait::Stock => other.has_stock.is_finite(),
                Wait::AnyMove => true,
                Wait::Track(track) => Some(*track) == entered,
            };
            if is_over {
                *wait = Wait::Nothing;
                *tries = other.expected(now);
            }
        }
    }

    /// What has been lost so far, and what each train would still lose unhindered.
    fn total(&self, horizon: f64) -> f64 {
        let (ways, mut cost) = (self.ways, self.cost);
        for (index, train) in
            self.situation.trains.iter().enumerate().filter(|(index, _)| !self.has_left[*index])
        {
            let step = Move { from: train.stage, to: ways.onward(train.route, train.stage).first().copied() };
            let mut goes =
                if self.tries[index].is_finite() { self.tries[index].max(horizon) } else { horizon };
            if let Some(passage) = ways.begun_by(step) {
                goes = goes.max(self.situation.clears(ways, passage.track, horizon));
            }
            cost += ways.cost(train.route, step, goes);
        }
        cost
    }
}
