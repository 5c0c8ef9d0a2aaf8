//! The search supervisor: a move is allowed if a safe sequence is known after it.
//!
//! A greedy search can accept an occupancy and then refuse every move out of it. So the last safe sequence is
//! kept as a plan, and its first step is always allowed: the railway cannot deadlock, however weak
//! the search is.

use smallvec::SmallVec;

use super::Judge;
use super::exhaustive::Exhaustive;
use super::finder::{Finder, is_refuge};
use super::occupancy::Occupancy;
use super::safe_sequence::{InResource, SafeSequence};
use crate::movement::{Room, State, Ticket};
use crate::plan::Sequence;
use crate::rail::{Map, Move, ResourceId, StageId, Stand};

/// In stages looked at. Searches that fail use up credit, and moves earn it. With none left only the plan and
/// its plain extensions are allowed, so a jam costs time in proportion to its moves.
const MOST_WORK_AT_ONCE: i64 = 50_000;
const MOST_CREDIT: i64 = 1_000_000;
const CREDIT_PER_MOVE: i64 = 1000;

/// Why a move is allowed, which says what becomes of the plan.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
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
        sequence.resources.clear();
        sequence.resources.resize(map.capacities.len(), InResource::default());
        sequence.room = Room::new(map);
        (sequence.steps, sequence.credit, self.allowed) = (0, MOST_CREDIT, None);
        occupancy.trains.iter().for_each(|stage| sequence.shift(map, Move { from: None, to: Some(*stage) }));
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
    #[inline]
    pub fn judge(&mut self, step: Move) -> Result<(), Refusal> {
        self.judge_within(step, self.sequence.credit.min(MOST_WORK_AT_ONCE))
    }

    #[inline]
    fn judge_within(&mut self, step: Move, work: i64) -> Result<(), Refusal> {
        self.allowed = None;
        let reason = match self.sequence.is_next(self.map, step) {
            _ if !self.sequence.is_known => self.by_searching(step, work)?,
            Some(true) => Reason::Planned,
            None if self.steps_aside(step) => Reason::Aside,
            _ => self.by_searching(step, work)?,
        };
        self.allowed = Some((step, reason));
        Ok(())
    }

    fn steps_aside(&mut self, step: Move) -> bool {
        self.finder.steps.clear();
        let Some(to) = step.to else { return true };
        let (map, sequence, occupancy) = (self.map, &mut self.sequence, &mut self.lent);
        std::mem::swap(&mut occupancy.room, &mut sequence.room);
        if let Some(from) = step.from {
            occupancy.vacate(map.stand(from));
        }
        let is_goal =
            |stand: &Stand| is_refuge(occupancy, stand, sequence.resources[stand.resource].entering);
        let stays = is_goal(map.stand(to));
        self.finder.scout.seen_resources.clear();
        let runs_on = !stays && self.finder.scout.run(map, occupancy, to, is_goal);
        if runs_on {
            self.finder.scout.add_steps_to(&mut self.finder.steps);
        }
        if let Some(from) = step.from {
            occupancy.occupy(map.stand(from));
        }
        std::mem::swap(&mut occupancy.room, &mut sequence.room);
        stays || runs_on
    }

    fn by_searching(&mut self, step: Move, work: i64) -> Result<Reason, Refusal> {
        let (map, sequence, finder) = (self.map, &mut self.sequence, &mut self.finder);
        sequence.shift(map, step);
        std::mem::swap(&mut self.lent.room, &mut sequence.room);
        let (before, around) =
            (finder.scout.work, [step.from, step.to].map(|stage| Some(map.stand(stage?).resource)));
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
        sequence.shift(map, step.reversed());
        verdict
    }

    #[inline]
    pub fn make_move(&mut self, step: Move) {
        // A move once allowed has to be allowed again when it is made, whatever has been spent on others since.
        if self.allowed.is_none_or(|(allowed, _)| allowed != step) {
            self.sequence.is_known &= self.judge_within(step, i64::MAX).is_ok();
        }
        let (map, sequence) = (self.map, &mut self.sequence);
        sequence.shift(map, step);
        sequence.credit = MOST_CREDIT.min(sequence.credit + CREDIT_PER_MOVE);
        let reason = self.allowed.take().map(|(_, reason)| reason);
        match reason {
            Some(Reason::Planned) => return sequence.tick_off(map, step),
            Some(Reason::Aside) => {}
            Some(Reason::Repaired) => sequence.drop_steps_in(map, self.finder.opened.members.iter().copied()),
            Some(Reason::Found) | None => sequence.drop_steps_in(map, map.capacities.keys()),
        }
        if reason.is_some() {
            sequence.is_known = true;
            sequence.put_first(map, &self.finder.steps);
        }
    }

    /// The full resources that caused the last refusal of a knot.
    pub fn knot(&self) -> &[ResourceId] {
        &self.finder.knot.members
    }
}

struct Refused {
    ticket: Ticket,
    step: Move,
    /// The resources of its knot, or those where the search got stuck. It is not asked about again until a
    /// train leaves one, or the plan comes to it.
    knot: SmallVec<[ResourceId; 6]>,
    /// Those resources as bits, which spare most moves a closer look.
    bits: u64,
}

fn bit(resource: ResourceId) -> u64 {
    1 << (resource.index() % 64)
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
    refused: Vec<Refused>,
    /// Whether trains on a track with blocks count as packed toward its end.
    packs: bool,
    /// If so, those that are not yet there.
    inner: Vec<StageId>,
}

impl<'a> RunningSearch<'a> {
    pub fn new(map: &'a Map, planned: Option<&'a Sequence>, packs: bool) -> Self {
        Self { search: SequenceSearch::new(map, planned), refused: Vec::new(), packs, inner: Vec::new() }
    }

    /// Finds a safe sequence for the trains of a state, passing over the user's constraints.
    pub fn find_sequence(&mut self, state: &State, found: &mut SafeSequence) {
        self.search.start_from(Occupancy::unconstrained(state.stages(), state.room.clone()));
        std::mem::swap(found, &mut self.search.sequence);
    }

    /// Goes on from such a sequence, with nothing refused.
    pub fn restore(&mut self, sequence: &SafeSequence) {
        self.search.sequence.clone_from(sequence);
        self.search.allowed = None;
        self.refused.clear();
    }

    fn step(&self, step: Move) -> Move {
        unpacked(self.search.map, self.packs, step)
    }

    fn make_move(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        self.search.make_move(step);
        let (map, sequence) = (self.search.map, &self.search.sequence);
        if self.packs {
            if let Some(position) = self.inner.iter().position(|stage| Some(*stage) == step.from) {
                self.inner.remove(position);
            }
            self.inner.extend(step.to.filter(|to| map.stand(*to).is_inner));
        }
        if self.refused.is_empty() {
            return;
        }
        let left = step.from.map(|from| map.stand(from));
        let bits = left.map_or(0, |left| bit(left.resource) | left.tail.map_or(0, bit));
        let may_pass = |refused: &mut Refused| {
            refused.bits & bits != 0
                && left.is_some_and(|left| refused.knot.iter().any(|resource| left.holds(*resource)))
                || sequence.steps == 0
                || sequence.is_next(map, refused.step) == Some(true)
        };
        lifted.extend(self.refused.extract_if(.., may_pass).map(|refused| refused.ticket));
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

    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        let step = self.step(step);
        let Err(why) = self.search.judge(step) else { return true };
        let (map, seen) = (self.search.map, &self.search.finder.scout.seen_resources.members);
        let mut knot: SmallVec<_> = if why == Refusal::Knot { self.search.knot() } else { seen }.into();
        // With no search to go by, it waits for a train to leave a resource next to it.
        if knot.is_empty() {
            let ahead = step.to.iter().flat_map(|to| [to].into_iter().chain(map.next(*to)));
            knot.extend(ahead.map(|stage| map.stand(*stage).resource));
        }
        let bits = knot.iter().fold(0, |bits, resource| bits | bit(*resource));
        self.refused.push(Refused { ticket, step, knot, bits });
        false
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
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
