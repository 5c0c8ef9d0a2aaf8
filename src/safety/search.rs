//! The search supervisor: a move is allowed if a way out is known after it.
//!
//! A greedy search can accept a placing and then refuse every move out of it. So the last way out is
//! kept as a plan, and its first step is always allowed: the railway cannot deadlock, however weak
//! the search is.

use smallvec::SmallVec;

use super::map::{Map, NONE};
use super::placing::Placing;
use super::way_out::{Finder, is_refuge};
use super::{Judge, Move};
use crate::net::TransitionId;

/// The trains, and a way out for them.
#[derive(Clone, Default)]
pub(crate) struct Knowledge {
    pub placing: Placing,
    /// The next step comes last.
    plan: Vec<(u32, u32)>,
    /// Per room, the steps of the plan that enter it.
    entering: Vec<u32>,
    /// False only after a start or a move that this supervisor had no say in.
    has_way_out: bool,
}

/// Why a move is allowed, which says what becomes of the plan.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// It is this step of the plan, taken early.
    Planned(usize),
    /// The finder's steps take the train out of the way, and the plan still holds after them.
    Aside,
    /// The finder's steps are a new way out.
    Found,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Refusal {
    Knot,
    NotFound,
}

pub(crate) struct Search<'a> {
    map: &'a Map,
    pub knowledge: Knowledge,
    finder: Finder<'a>,
    /// The last move that was allowed, if nothing has been asked since.
    allowed: Option<((u32, u32), Reason)>,
    /// The trains as they were listed before a move was tried.
    listed: Vec<u32>,
}

impl<'a> Search<'a> {
    pub fn new(map: &'a Map) -> Self {
        Self {
            map,
            knowledge: Knowledge::default(),
            finder: Finder::new(map),
            allowed: None,
            listed: Vec::new(),
        }
    }

    /// Returns whether a way out was found.
    pub fn start_from(&mut self, placing: Placing) -> bool {
        self.knowledge = Knowledge { entering: vec![0; placing.free.len()], placing, ..Knowledge::default() };
        self.allowed = None;
        self.knowledge.has_way_out = self.finder.find(&mut self.knowledge.placing);
        if self.knowledge.has_way_out {
            self.put_steps_first();
        }
        self.knowledge.has_way_out
    }

    pub fn restore(&mut self, knowledge: &Knowledge) {
        self.knowledge.clone_from(knowledge);
        self.allowed = None;
    }

    pub fn first_step(&self) -> Option<(u32, u32)> {
        self.knowledge.plan.last().copied()
    }

    /// There has to be room for the move.
    #[inline]
    pub fn judge(&mut self, from: u32, to: u32) -> Result<(), Refusal> {
        self.allowed = None;
        let reason = match self.by_the_plan(from, to) {
            Some(reason) => reason,
            None => self.by_searching(from, to)?,
        };
        self.allowed = Some(((from, to), reason));
        Ok(())
    }

    #[inline]
    fn by_the_plan(&mut self, from: u32, to: u32) -> Option<Reason> {
        let (map, Knowledge { placing, plan, entering, has_way_out }) = (self.map, &mut self.knowledge);
        if !*has_way_out {
            return None;
        }
        if let Some(position) = plan.iter().rposition(|step| step.0 == from) {
            let is_rival = |step: &(u32, u32)| step.1 != NONE && map.stand(step.1).room == map.stand(to).room;
            let is_first = to == NONE || !plan[position + 1..].iter().any(is_rival);
            return (plan[position].1 == to && is_first).then_some(Reason::Planned(position));
        }
        self.finder.steps.clear();
        if to == NONE {
            return Some(Reason::Aside);
        }
        if from != NONE {
            placing.vacate(map.stand(from));
        }
        let is_goal = |stand: &super::map::Stand| is_refuge(placing, stand, entering[stand.room as usize]);
        let stays = is_goal(map.stand(to));
        let runs_on = !stays && self.finder.scout.run(map, placing, to, is_goal).is_some();
        if runs_on {
            self.finder.steps.extend(self.finder.scout.steps());
        }
        if from != NONE {
            placing.occupy(map.stand(from));
        }
        (stays || runs_on).then_some(Reason::Aside)
    }

    fn by_searching(&mut self, from: u32, to: u32) -> Result<Reason, Refusal> {
        let placing = &mut self.knowledge.placing;
        self.listed.clone_from(&placing.trains);
        placing.shift(self.map, from, to);
        let verdict = if to != NONE && self.finder.is_knotted(placing, to) {
            Err(Refusal::Knot)
        } else if self.finder.find(placing) {
            Ok(Reason::Found)
        } else {
            Err(Refusal::NotFound)
        };
        placing.shift(self.map, to, from);
        // The finder goes by the trains' order, and a move once allowed has to be allowed again when it is made.
        std::mem::swap(&mut placing.trains, &mut self.listed);
        verdict
    }

    #[inline]
    pub fn make_move(&mut self, from: u32, to: u32) {
        if self.allowed.is_none_or(|(step, _)| step != (from, to)) {
            self.knowledge.has_way_out &= self.judge(from, to).is_ok();
        }
        let Knowledge { placing, plan, entering, has_way_out } = &mut self.knowledge;
        placing.shift(self.map, from, to);
        let reason = self.allowed.take().map(|(_, reason)| reason);
        let dropped = match reason {
            Some(Reason::Planned(position)) => position..position + 1,
            Some(Reason::Aside) => plan.len()..plan.len(),
            Some(Reason::Found) | None => 0..plan.len(),
        };
        for (_, to) in plan.drain(dropped).filter(|(_, to)| *to != NONE) {
            entering[self.map.stand(to).room as usize] -= 1;
        }
        if matches!(reason, Some(Reason::Aside | Reason::Found)) {
            *has_way_out = true;
            self.put_steps_first();
        }
    }

    #[inline]
    fn put_steps_first(&mut self) {
        for &(from, to) in self.finder.steps.iter().rev() {
            self.knowledge.plan.push((from, to));
            if to != NONE {
                self.knowledge.entering[self.map.stand(to).room as usize] += 1;
            }
        }
    }

    /// The full rooms that caused the last refusal of a knot.
    pub fn knot(&self) -> &[u32] {
        &self.finder.knot
    }
}

struct Refused {
    transition: TransitionId,
    step: (u32, u32),
    /// The rooms of its knot, or those where the search got stuck. It is not asked about again until a
    /// train leaves one, or the plan comes to it.
    knot: SmallVec<[u32; 6]>,
}

/// The search during a run.
pub(super) struct RunningSearch<'a> {
    search: Search<'a>,
    refused: Vec<Refused>,
    /// Whether trains on a track with blocks count as packed toward its end.
    packs: bool,
}

impl<'a> RunningSearch<'a> {
    pub fn new(map: &'a Map, packs: bool) -> Self {
        Self { search: Search::new(map), refused: Vec::new(), packs }
    }

    /// A packed train claims the last stage of a section, and comes in by the first.
    fn step(&self, step: Move) -> (u32, u32) {
        let (from, mut to) = step.as_numbers();
        while self.packs && to != NONE && to > 0 && self.search.map.stand(to - 1).is_inner {
            to -= 1;
        }
        (from, to)
    }

    fn make_move(&mut self, (from, to): (u32, u32), lifted: &mut Vec<TransitionId>) {
        self.search.make_move(from, to);
        if self.refused.is_empty() {
            return;
        }
        let left = if from == NONE {
            [NONE; 2]
        } else {
            [self.search.map.stand(from).room, self.search.map.stand(from).tail]
        };
        let first_step = self.search.first_step();
        let may_pass = |refused: &mut Refused| {
            refused.knot.is_empty()
                || refused.knot.iter().any(|room| left.contains(room))
                || first_step.is_none_or(|step| step == refused.step)
        };
        lifted.extend(self.refused.extract_if(.., may_pass).map(|refused| refused.transition));
    }

    fn next_to_close_up(&self) -> Option<(u32, u32)> {
        let (map, placing) = (self.search.map, &self.search.knowledge.placing);
        let can_close_up =
            |stage: &u32| map.stand(*stage).is_inner && placing.free_in(map.stand(stage + 1)) > 0;
        placing.trains.iter().copied().find(can_close_up).map(|stage| (stage, stage + 1))
    }
}

impl Judge for RunningSearch<'_> {
    fn reset(&mut self, trains: &[u32]) {
        self.search.start_from(Placing::new(self.search.map, trains));
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, step: Move) -> bool {
        let step = self.step(step);
        let Err(refusal) = self.search.judge(step.0, step.1) else { return true };
        let knot = if refusal == Refusal::Knot {
            self.search.knot().into()
        } else {
            self.search.finder.scout.seen_rooms.members().collect()
        };
        self.refused.push(Refused { transition, step, knot });
        false
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<TransitionId>) {
        self.make_move(self.step(step), lifted);
        while self.packs
            && let Some(step) = self.next_to_close_up()
        {
            self.make_move(step, lifted);
        }
    }
}

/// What the search allows with no plan to go by, as when markings are explored.
///
/// It allows the first step of the way out that it finds before the move. Where it finds none, a plan
/// has led there, and it allows each move that trying every order of moves cannot show to be unsafe.
pub(super) fn allows_unplanned(map: &Map, before: &[u32], after: &[u32], step: Move) -> bool {
    let mut search = Search::new(map);
    if search.start_from(Placing::new(map, after)) {
        return true;
    }
    let after = std::mem::take(&mut search.knowledge.placing);
    if search.start_from(Placing::new(map, before)) {
        let (from, to) = step.as_numbers();
        // A packed train's claim skips ahead to the end of the section that the step enters.
        return search.first_step().is_some_and(|first| {
            first.0 == from && (first.1..to).all(|stage| map.stand(stage).is_inner) && first.1 <= to
        });
    }
    !surely_has_no_way_out(map, after, &mut search.finder)
}

fn surely_has_no_way_out(map: &Map, start: Placing, finder: &mut Finder) -> bool {
    const MOST_PLACINGS: usize = 2000;
    let (mut seen, mut open) = (rustc_hash::FxHashSet::default(), vec![start]);
    while let Some(mut placing) = open.pop() {
        placing.trains.sort_unstable();
        if !seen.insert(placing.trains.clone()) {
            continue;
        }
        if seen.len() > MOST_PLACINGS || finder.find(&mut placing) {
            return false;
        }
        for &from in &placing.trains {
            for &to in map.ways_on(from).iter().filter(|to| placing.has_room_for(map, from, **to)) {
                let mut moved = placing.clone();
                moved.shift(map, from, to);
                open.push(moved);
            }
        }
    }
    true
}
