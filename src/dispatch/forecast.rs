//! Plays a copy of the situation forward, at mean times and under give-way, to see what a choice costs.

use smallvec::SmallVec;

use super::INSTANT;
use super::give_way::{Rival, give_way};
use super::situation::Situation;
use super::ways::Ways;
use crate::safety::{Knowledge, NONE, Placing, Refusal, Search};

/// Where traffic is dense, a forecast ends before its horizon.
const MOST_ATTEMPTS: u32 = 1200;
const MOST_RIVALS: usize = 3;

/// What a train of the forecast waits for, besides its time.
#[derive(Clone, Default)]
enum Wait {
    #[default]
    Nothing,
    /// A train leaving one of these.
    Rooms(SmallVec<[u32; 4]>),
    AnyMove,
    /// A train coming onto this track.
    Track(u32),
}

pub(super) struct Forecast<'a> {
    ways: &'a Ways,
    search: Search<'a>,
    start: Knowledge,
    situation: Situation,
    /// Per train, when it next tries to move.
    tries: Vec<f64>,
    waits: Vec<Wait>,
    has_left: Vec<bool>,
    rivals: Vec<Rival>,
    cost: f64,
}

impl<'a> Forecast<'a> {
    pub fn new(ways: &'a Ways) -> Self {
        Self {
            ways,
            search: Search::new(&ways.map),
            start: Knowledge::default(),
            situation: Situation::default(),
            tries: Vec::new(),
            waits: Vec::new(),
            has_left: Vec::new(),
            rivals: Vec::new(),
            cost: 0.0,
        }
    }

    /// The rival to wait for, if that is cheaper than making the move.
    pub fn choose(
        &mut self,
        situation: &Situation,
        (index, to): (usize, u32),
        rivals: &[Rival],
        now: f64,
    ) -> Option<Rival> {
        let ways = self.ways;
        let track = ways.step(to).track;
        let stages = situation.trains.iter().map(|train| train.stage).filter(|stage| *stage != NONE);
        self.search.start_from(Placing { trains: stages.collect(), free: situation.free.clone() });
        self.start.clone_from(&self.search.knowledge);

        self.begin(situation, now);
        self.make_move(index, to, now);
        let horizon = self.play(now + ways.layout.scenario.horizon.as_minutes(), MOST_ATTEMPTS);
        let (mut chosen, mut least) = (None, self.total(horizon) - 1e-6);
        for rival in rivals.iter().take(MOST_RIVALS) {
            self.begin(situation, now);
            self.hold(index, rival, track, now);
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
        (self.situation.is_certain, self.cost) = (true, 0.0);
        self.tries.clear();
        for train in &mut self.situation.trains {
            self.tries.push(train.expected(now));
            if !train.is_ready {
                (train.ready, train.margin) = (train.expected(now), 0.0);
            }
        }
        self.waits.clear();
        self.waits.resize(self.tries.len(), Wait::Nothing);
        self.has_left.clear();
        self.has_left.resize(self.tries.len(), false);
    }

    /// The train that tries next: at one instant the held go last, and the others as they do in a run.
    fn next(&self) -> Option<(usize, f64)> {
        // The bits of times that are not negative sort as the times do, and compare more quickly.
        let now = f64::from_bits(self.tries.iter().map(|time| time.to_bits()).min()?);
        let rank = |index: &usize| {
            let train = &self.situation.trains[*index];
            let priority = self.ways.layout.routes[train.route as usize].service.priority;
            (train.is_held, u32::MAX - priority, train.ready.to_bits())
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
            return self.make_move(index, NONE, now);
        }
        let mut is_anything = from == NONE && self.situation.inside >= ways.limit;
        let (mut rooms, mut retry) = (SmallVec::new(), f64::INFINITY);
        for &to in ways.onward(route, from).iter().take(if is_anything { 0 } else { usize::MAX }) {
            let section = ways.layout.section_index(to as usize);
            if let Some(opens) = ways
                .layout
                .scenario
                .closed_until(section, now)
                .filter(|_| ways.layout.stages[to as usize].part == 0)
            {
                retry = retry.min(opens);
                continue;
            }
            let room = ways.map.stand(to).room;
            let clearing = || {
                self.situation.clearing.iter().filter(|(until, left)| *left == room && *until > now + INSTANT)
            };
            let is_kept = from != NONE && ways.map.stand(from).tail == room;
            if !is_kept && self.situation.free[room as usize] as usize <= clearing().count() {
                for (until, _) in clearing() {
                    retry = retry.min(*until);
                }
                rooms.push(room);
                continue;
            }
            match self.search.judge(from, to) {
                Err(Refusal::Knot) => rooms.extend_from_slice(self.search.knot()),
                Err(Refusal::NotFound) => is_anything = true,
                Ok(()) => {
                    self.situation.rivals(ways, index, to, now, &mut self.rivals);
                    return match give_way(&self.rivals) {
                        Some(rival) => self.hold(index, &rival, ways.step(to).track, now),
                        None => self.make_move(index, to, now),
                    };
                }
            }
        }
        (self.tries[index], self.waits[index]) =
            (retry, if is_anything { Wait::AnyMove } else { Wait::Rooms(rooms) });
    }

    fn hold(&mut self, index: usize, rival: &Rival, track: u32, now: f64) {
        self.situation.hold(index, rival, now);
        (self.tries[index], self.waits[index]) = (rival.comes, Wait::Track(track));
    }

    fn make_move(&mut self, index: usize, to: u32, now: f64) {
        let (ways, train) = (self.ways, self.situation.trains[index]);
        let mut left = [NONE; 2];
        if train.stage != NONE {
            self.cost += ways.cost_of_leaving(train.route, train.stage, now);
            left = [ways.map.stand(train.stage).room, ways.map.stand(train.stage).tail];
        }
        self.search.make_move(train.stage, to);
        self.situation.advance(ways, index, to, now);
        self.waits[index] = Wait::Nothing;
        self.has_left[index] = to == NONE;
        if to == NONE {
            self.situation.trains[index].ready = f64::INFINITY;
            self.situation.trains[index].is_ready = false;
        }
        self.tries[index] = self.situation.trains[index].ready;

        let entered = ways.begun_by(train.stage, to).map_or(NONE, |passage| passage.track);
        for (wait, tries) in self.waits.iter_mut().zip(&mut self.tries) {
            let is_over = match wait {
                Wait::Nothing => false,
                Wait::Rooms(rooms) => rooms.iter().any(|room| left.contains(room)),
                Wait::AnyMove => true,
                Wait::Track(track) => *track == entered,
            };
            if is_over {
                (*wait, *tries) = (Wait::Nothing, now);
            }
        }
    }

    /// What has been lost so far, and what each train would still lose unhindered.
    fn total(&self, horizon: f64) -> f64 {
        let (ways, mut cost) = (self.ways, self.cost);
        for (index, train) in
            self.situation.trains.iter().enumerate().filter(|(index, _)| !self.has_left[*index])
        {
            let next = ways.onward(train.route, train.stage).first().copied().unwrap_or(NONE);
            let mut goes =
                if self.tries[index].is_finite() { self.tries[index].max(horizon) } else { horizon };
            if let Some(passage) = ways.begun_by(train.stage, next) {
                goes = goes.max(self.situation.clears(ways, passage.track, horizon));
            }
            cost += ways.cost(train.route, train.stage, next, goes);
        }
        cost
    }
}
