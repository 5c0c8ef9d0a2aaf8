//! The search supervisor: a move is allowed if a safe sequence is known after it.
//!
//! A greedy search can accept an occupancy and then refuse every move out of it. So the last safe sequence is
//! kept as a plan, and its first step is always allowed: the railway cannot deadlock, however weak
//! the search is.

use smallvec::SmallVec;

use super::Judge;
use super::exhaustive::Exhaustive;
use super::finder::{Finder, has_room_to_stand_aside, is_refuge};
use super::occupancy::Occupancy;
use super::refusals::{Refusals, Refused};
use super::safe_sequence::{Located, SafeSequence};
use crate::movement::{State, Ticket};
use crate::plan::Sequence;
use crate::rail::{Map, Move, ResourceId, StageId, Stand};

/// In stages looked at. Searches that fail use up credit, and moves earn it. With none left only the plan and
/// its plain extensions are allowed, so a jam costs time in proportion to its moves.
const MOST_WORK_AT_ONCE: i64 = 50_000;
const MOST_CREDIT: i64 = 1_000_000;
const CREDIT_PER_MOVE: i64 = 1000;

/// Why a move is allowed, which says what becomes of the plan.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// It is a step of the plan, taken early.
    Planned,
    /// The finder's steps take the train out of the way, and the plan still holds after them.
    Aside,
    /// The finder's steps replace those in the resources that it opened.
    Repaired,
    /// The finder's steps are a new safe sequence.
    Found,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Refusal {
    Knot,
    NotFound,
}

pub(super) struct SequenceSearch<'a> {
    map: &'a Map,
    pub sequence: SafeSequence,
    finder: Finder<'a>,
    /// It is tried where the finder fails, so that no move of a timetable that works is refused.
    planned: Option<&'a Sequence>,
    /// The last move that was allowed, if nothing has been asked since.
    allowed: Option<(Move, Reason)>,
    /// Its list of trains is the finder's, and it has the free tracks only while that works.
    lent: Occupancy,
}

impl<'a> SequenceSearch<'a> {
    pub fn new(map: &'a Map, planned: Option<&'a Sequence>) -> Self {
        Self {
            map,
            planned,
            sequence: SafeSequence::default(),
            finder: Finder::new(map),
            allowed: None,
            lent: Occupancy::default(),
        }
    }

    /// Returns whether a safe sequence was found.
    pub fn start_from(&mut self, mut occupancy: Occupancy) -> bool {
        let (map, sequence) = (self.map, &mut self.sequence);
        sequence.clear(map);
        (sequence.credit, self.allowed) = (MOST_CREDIT, None);
        occupancy
            .trains
            .iter()
            .for_each(|stage| sequence.shift(Located::new(map, Move { from: None, to: Some(*stage) })));
        sequence.is_known = self.finder.find(&mut occupancy);
        if sequence.is_known {
            sequence.put_first(map, &self.finder.steps);
        }
        sequence.is_known
    }

    #[cfg(test)]
    pub fn occupancy(&self) -> Occupancy {
        Occupancy::unconstrained(self.sequence.trains(self.map), self.sequence.room.clone())
    }

    /// There has to be room for the move.
    #[inline(always)]
    pub fn judge(&mut self, step: Move) -> Result<(), Refusal> {
        self.judge_within(step, self.sequence.credit.min(MOST_WORK_AT_ONCE))
    }

    #[inline(always)]
    fn judge_within(&mut self, step: Move, work: i64) -> Result<(), Refusal> {
        self.allowed = None;
        let located = Located::new(self.map, step);
        let reason = match self.sequence.is_next(located) {
            _ if !self.sequence.is_known => self.by_searching(step, work)?,
            Some(true) => Reason::Planned,
            None if self.steps_aside(located) => Reason::Aside,
            _ => self.by_searching(step, work)?,
        };
        self.allowed = Some((step, reason));
        Ok(())
    }

    /// Whether the train can run on to a refuge that the sequence can spare. The finder's steps then take it there.
    #[inline(always)]
    fn steps_aside(&mut self, step: Located<'a>) -> bool {
        self.finder.steps.clear();
        let Some((mut stage, mut here)) = step.to else { return true };
        let left = step.from.map(|(_, stand)| stand);
        if let Some(left) = left {
            self.sequence.room.vacate(left);
        }
        let sequence = &self.sequence;
        let finds_refuge = loop {
            if has_room_to_stand_aside(&sequence.room, here, sequence.resources[here.resource].entering) {
                break true;
            }
            let Some(next) = here.only_next else { break self.scouts_for_refuge(stage) };
            self.finder.steps.push(Move { from: Some(stage), to: Some(next) });
            (stage, here) = (next, self.map.stand(next));
            if sequence.room.free(here.resource) <= 0 {
                break false;
            }
        };
        if let Some(left) = left {
            self.sequence.room.occupy(left);
        }
        finds_refuge
    }

    /// Looks for such a refuge from a stage with a choice of ways, or with none.
    #[inline(never)]
    fn scouts_for_refuge(&mut self, from: StageId) -> bool {
        let (sequence, occupancy, finder) = (&mut self.sequence, &mut self.lent, &mut self.finder);
        std::mem::swap(&mut occupancy.room, &mut sequence.room);
        let is_goal =
            |stand: &Stand| is_refuge(occupancy, stand, sequence.resources[stand.resource].entering);
        let runs_on = finder.scout.run(self.map, occupancy, from, is_goal);
        if runs_on {
            finder.scout.add_steps_to(&mut finder.steps);
        }
        std::mem::swap(&mut occupancy.room, &mut sequence.room);
        runs_on
    }

    #[inline(never)]
    fn by_searching(&mut self, step: Move, work: i64) -> Result<Reason, Refusal> {
        let (map, sequence, finder) = (self.map, &mut self.sequence, &mut self.finder);
        let Located { from, to } = Located::new(map, step);
        sequence.shift(Located { from, to });
        std::mem::swap(&mut self.lent.room, &mut sequence.room);
        let before = finder.scout.work;
        // An array's `map` would not be inlined here.
        let around = [from.map(|(_, stand)| stand.resource), to.map(|(_, stand)| stand.resource)];
        let mut verdict = Err(Refusal::NotFound);
        if step.to.is_some_and(|to| finder.is_knotted(&self.lent, &sequence.resources, to)) {
            verdict = Err(Refusal::Knot);
        } else if work <= 0 && sequence.is_known {
            finder.scout.seen_resources.clear();
        } else if sequence.is_known && finder.repair(&mut self.lent, &sequence.resources, around, work) {
            verdict = Ok(Reason::Repaired);
        } else if !sequence.is_known || self.planned.is_some() {
            let mut whole = Occupancy::unconstrained(sequence.trains(map), self.lent.room.clone());
            if !sequence.is_known && finder.find(&mut whole)
                || self.planned.is_some_and(|planned| finder.follow(&whole, planned))
            {
                verdict = Ok(Reason::Found);
            }
        }
        if verdict == Err(Refusal::NotFound) {
            sequence.credit -= finder.scout.work - before;
        }
        std::mem::swap(&mut self.lent.room, &mut sequence.room);
        sequence.shift(Located { from: to, to: from });
        verdict
    }

    /// Returns why it was allowed, if it was.
    #[inline(always)]
    pub fn make_move(&mut self, located: Located) -> Option<Reason> {
        let step = located.step();
        // A move once allowed has to be allowed again when it is made, whatever has been spent on others since.
        if self.allowed.is_none_or(|(allowed, _)| allowed != step) {
            self.judge_again(step);
        }
        let (map, sequence) = (self.map, &mut self.sequence);
        sequence.shift(located);
        sequence.credit = MOST_CREDIT.min(sequence.credit + CREDIT_PER_MOVE);
        let reason = self.allowed.take().map(|(_, reason)| reason);
        match reason {
            Some(Reason::Planned) => {
                sequence.tick_off(located);
                return reason;
            }
            Some(Reason::Aside) => {}
            Some(Reason::Repaired) => sequence.drop_steps_in(self.finder.opened.members.iter().copied()),
            Some(Reason::Found) | None => sequence.drop_steps_in(map.capacities.keys()),
        }
        if reason.is_some() {
            sequence.is_known = true;
            sequence.put_first(map, &self.finder.steps);
        }
        reason
    }

    #[inline(never)]
    fn judge_again(&mut self, step: Move) {
        self.sequence.is_known &= self.judge_within(step, i64::MAX).is_ok();
    }

    /// The full resources that caused the last refusal of a knot.
    pub fn knot(&self) -> &[ResourceId] {
        &self.finder.knot.members
    }
}

/// A packed train claims the last stage of a section, and comes in by the first.
pub(super) fn unpacked(map: &Map, packs: bool, mut step: Move) -> Move {
    while packs
        && let Some(before) = step.to.and_then(|to| to.index().checked_sub(1)).map(StageId::from)
        && map.stand(before).is_inner
    {
        step.to = Some(before);
    }
    step
}

/// The search during a run.
pub(crate) struct RunningSearch<'a> {
    search: SequenceSearch<'a>,
    refused: Refusals,
    /// Whether trains on a track with blocks count as packed toward its end.
    packs: bool,
    /// If so, those that are not yet there.
    inner: Vec<StageId>,
}

impl<'a> RunningSearch<'a> {
    pub fn new(map: &'a Map, planned: Option<&'a Sequence>, packs: bool) -> Self {
        Self {
            search: SequenceSearch::new(map, planned),
            refused: Refusals::new(map),
            packs,
            inner: Vec::new(),
        }
    }

    /// Finds a safe sequence for the trains of a state, passing over the user's constraints.
    pub fn find_sequence(&mut self, state: &State, found: &mut SafeSequence) {
        self.search.start_from(Occupancy::unconstrained(state.stages(), state.room.clone()));
        std::mem::swap(found, &mut self.search.sequence);
    }

    /// Goes on from such a sequence, with nothing refused.
    pub fn restore(&mut self, sequence: &SafeSequence) {
        self.search.sequence.copy_from(sequence);
        self.search.allowed = None;
        self.refused.clear();
    }

    fn step(&self, step: Move) -> Move {
        unpacked(self.search.map, self.packs, step)
    }

    #[inline(always)]
    fn make_move(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        let located = Located::new(self.search.map, step);
        let reason = self.search.make_move(located);
        if self.refused.is_empty() {
            return;
        }
        let SequenceSearch { map, sequence, finder, .. } = &self.search;
        let is_near =
            |end: Option<(StageId, &Stand)>| end.is_some_and(|(_, stand)| self.refused.watch(stand));
        // Each step begins where one before it has ended, or in a resource that the finder has opened.
        let new_step_is_near =
            || finder.steps.iter().any(|new| new.to.is_some_and(|to| self.refused.watch(map.stand(to))));
        let is_touched = match reason {
            Some(Reason::Planned) => false,
            Some(Reason::Aside) => new_step_is_near(),
            Some(Reason::Repaired) => {
                finder.opened.members.iter().any(|resource| self.refused.watch_resource(*resource))
                    || new_step_is_near()
            }
            Some(Reason::Found) | None => true,
        };
        if is_touched || sequence.steps == 0 || is_near(located.from) || is_near(located.to) {
            self.refused.lift(map, sequence, step, lifted);
        }
    }

    /// Trains on a track with blocks close up toward its end.
    #[inline(never)]
    fn make_packed_move(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        let mut next = Some(self.step(step));
        while let Some(step) = next {
            self.make_move(step, lifted);
            if let Some(position) = self.inner.iter().position(|stage| Some(*stage) == step.from) {
                self.inner.remove(position);
            }
            self.inner.extend(step.to.filter(|to| self.search.map.stand(*to).is_inner));
            next = self.next_to_close_up();
        }
    }

    #[inline(never)]
    fn note_refusal(&mut self, ticket: Ticket, step: Move, why: Refusal) {
        let (map, seen) = (self.search.map, &self.search.finder.scout.seen_resources.members);
        let mut knot = SmallVec::from_slice(if why == Refusal::Knot { self.search.knot() } else { seen });
        // With no search to go by, it waits for a train to leave a resource next to it.
        if knot.is_empty() {
            let ahead = step.to.iter().flat_map(|to| [to].into_iter().chain(map.next(*to)));
            knot.extend(ahead.map(|stage| map.stand(*stage).resource));
        }
        self.refused.add(map, Refused { ticket, step, knot });
    }

    fn next_to_close_up(&self) -> Option<Move> {
        let map = self.search.map;
        let has_room = |step: &Move| self.search.sequence.room.allows(map, *step);
        self.inner.iter().flat_map(|stage| map.moves_from(*stage)).find(has_room)
    }
}

impl Judge for RunningSearch<'_> {
    fn reset(&mut self, trains: &[u32]) {
        let (map, occupancy) = (self.search.map, Occupancy::new(self.search.map, trains));
        self.inner = occupancy.trains.iter().copied().filter(|stage| map.stand(*stage).is_inner).collect();
        self.search.start_from(occupancy);
        self.refused.clear();
    }

    #[inline(always)]
    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        let step = if self.packs { self.step(step) } else { step };
        let Err(why) = self.search.judge(step) else { return true };
        self.note_refusal(ticket, step, why);
        false
    }

    #[inline(always)]
    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        if self.packs { self.make_packed_move(step, lifted) } else { self.make_move(step, lifted) }
    }
}

/// What the search allows with no plan to go by, as when markings are explored.
///
/// It allows the first step of the safe sequence that it finds before the move. Where it finds none, a plan
/// has led there, and it allows each move that trying every order of moves cannot show to be unsafe.
pub(super) fn allows_unplanned(map: &Map, before: &[u32], after: &[u32], step: Move) -> bool {
    const MOST_OCCUPANCIES: usize = 2000;
    let (mut exhaustive, mut after) = (Exhaustive::new(map), Occupancy::new(map, after));
    let finder = &mut exhaustive.finder;
    if finder.find(&mut after) {
        return true;
    }
    if finder.find(&mut Occupancy::new(map, before)) {
        // A packed train's claim skips ahead to the end of the section that the step enters.
        return finder.steps.first().is_some_and(|&first| {
            let skips_to = |(first, to): (StageId, StageId)| {
                first <= to && map.stands[first..to].iter().all(|stand| stand.is_inner)
            };
            first == step || first.from == step.from && first.to.zip(step.to).is_some_and(skips_to)
        });
    }
    !exhaustive.is_surely_stuck(after, MOST_OCCUPANCIES)
}
