//! The search supervisor: a move is allowed if a safe sequence is known after it.
//!
//! A greedy search can accept an occupancy and then refuse every move out of it. So the last safe sequence is
//! kept as a plan, and its first step is always allowed: the railway cannot deadlock, however weak
//! the search is.

use smallvec::SmallVec;

use super::Judge;
use super::occupancy::Occupancy;
use super::safe_sequence::{Finder, is_refuge};
use crate::net::TransitionId;
use crate::plan::Sequence;
use crate::rail::{Map, Move, PerResource, ResourceId, StageId, Stand};

/// The trains, and a safe sequence for them.
#[derive(Clone, Default)]
pub(crate) struct Knowledge {
    pub occupancy: Occupancy,
    /// The next step comes last.
    plan: Vec<Move>,
    /// The steps of the plan that enter each.
    entering: PerResource<u32>,
    /// False only after a start or a move that this supervisor had no say in.
    has_safe_sequence: bool,
}

/// Why a move is allowed, which says what becomes of the plan.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// It is this step of the plan, taken early.
    Planned(usize),
    /// The finder's steps take the train out of the way, and the plan still holds after them.
    Aside,
    /// The finder's steps are a new safe sequence.
    Found,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Refusal {
    Knot,
    NotFound,
}

pub(crate) struct SequenceSearch<'a> {
    map: &'a Map,
    pub knowledge: Knowledge,
    finder: Finder<'a>,
    /// It is tried where the finder fails, so that no move of a timetable that works is refused.
    planned: Option<&'a Sequence>,
    /// The last move that was allowed, if nothing has been asked since.
    allowed: Option<(Move, Reason)>,
    /// The trains as they were listed before a move was tried.
    listed: Vec<StageId>,
}

impl<'a> SequenceSearch<'a> {
    pub fn new(map: &'a Map, planned: Option<&'a Sequence>) -> Self {
        Self {
            map,
            planned,
            knowledge: Knowledge::default(),
            finder: Finder::new(map),
            allowed: None,
            listed: Vec::new(),
        }
    }

    /// Returns whether a safe sequence was found.
    pub fn start_from(&mut self, occupancy: Occupancy) -> bool {
        self.knowledge =
            Knowledge { entering: vec![0; occupancy.free.len()].into(), occupancy, ..Knowledge::default() };
        self.allowed = None;
        self.knowledge.has_safe_sequence = self.finder.find(&mut self.knowledge.occupancy);
        if self.knowledge.has_safe_sequence {
            self.put_steps_first();
        }
        self.knowledge.has_safe_sequence
    }

    pub fn restore(&mut self, knowledge: &Knowledge) {
        self.knowledge.clone_from(knowledge);
        self.allowed = None;
    }

    pub fn first_step(&self) -> Option<Move> {
        self.knowledge.plan.last().copied()
    }

    /// There has to be room for the move.
    #[inline]
    pub fn judge(&mut self, step: Move) -> Result<(), Refusal> {
        self.allowed = None;
        let reason = match self.by_the_plan(step) {
            Some(reason) => reason,
            None => self.by_searching(step)?,
        };
        self.allowed = Some((step, reason));
        Ok(())
    }

    #[inline]
    fn by_the_plan(&mut self, step: Move) -> Option<Reason> {
        let (map, Knowledge { occupancy, plan, entering, has_safe_sequence }) =
            (self.map, &mut self.knowledge);
        if !*has_safe_sequence {
            return None;
        }
        let entered = |step: &Move| step.to.map(|to| map.stand(to).resource);
        if let Some(position) = plan.iter().rposition(|planned| planned.from == step.from) {
            let wanted = entered(&step);
            let is_first =
                wanted.is_none() || plan[position + 1..].iter().all(|other| entered(other) != wanted);
            return (plan[position] == step && is_first).then_some(Reason::Planned(position));
        }
        self.finder.steps.clear();
        let Some(to) = step.to else { return Some(Reason::Aside) };
        if let Some(from) = step.from {
            occupancy.vacate(map.stand(from));
        }
        let is_goal = |stand: &Stand| is_refuge(occupancy, stand, entering[stand.resource]);
        let stays = is_goal(map.stand(to));
        let runs_on = !stays && self.finder.scout.run(map, occupancy, to, is_goal);
        if runs_on {
            self.finder.scout.add_steps_to(&mut self.finder.steps);
        }
        if let Some(from) = step.from {
            occupancy.occupy(map.stand(from));
        }
        (stays || runs_on).then_some(Reason::Aside)
    }

    fn by_searching(&mut self, step: Move) -> Result<Reason, Refusal> {
        let occupancy = &mut self.knowledge.occupancy;
        self.listed.clone_from(&occupancy.trains);
        occupancy.shift(self.map, step);
        let verdict = if step.to.is_some_and(|to| self.finder.is_knotted(occupancy, to)) {
            Err(Refusal::Knot)
        } else if self.finder.find(occupancy)
            || self.planned.is_some_and(|planned| self.finder.follow(occupancy, planned))
        {
            Ok(Reason::Found)
        } else {
            Err(Refusal::NotFound)
        };
        occupancy.shift(self.map, step.reversed());
        // The finder goes by the trains' order, and a move once allowed has to be allowed again when it is made.
        std::mem::swap(&mut occupancy.trains, &mut self.listed);
        verdict
    }

    #[inline]
    pub fn make_move(&mut self, step: Move) {
        if self.allowed.is_none_or(|(allowed, _)| allowed != step) {
            self.knowledge.has_safe_sequence &= self.judge(step).is_ok();
        }
        let Knowledge { occupancy, plan, entering, has_safe_sequence } = &mut self.knowledge;
        occupancy.shift(self.map, step);
        let reason = self.allowed.take().map(|(_, reason)| reason);
        let dropped = match reason {
            Some(Reason::Planned(position)) => position..position + 1,
            Some(Reason::Aside) => plan.len()..plan.len(),
            Some(Reason::Found) | None => 0..plan.len(),
        };
        for to in plan.drain(dropped).filter_map(|step| step.to) {
            entering[self.map.stand(to).resource] -= 1;
        }
        if matches!(reason, Some(Reason::Aside | Reason::Found)) {
            *has_safe_sequence = true;
            self.put_steps_first();
        }
    }

    #[inline]
    fn put_steps_first(&mut self) {
        for &step in self.finder.steps.iter().rev() {
            self.knowledge.plan.push(step);
            if let Some(to) = step.to {
                self.knowledge.entering[self.map.stand(to).resource] += 1;
            }
        }
    }

    /// The full resources that caused the last refusal of a knot.
    pub fn knot(&self) -> &[ResourceId] {
        &self.finder.knot
    }
}

struct Refused {
    transition: TransitionId,
    step: Move,
    /// The resources of its knot, or those where the search got stuck. It is not asked about again until a
    /// train leaves one, or the plan comes to it.
    knot: SmallVec<[ResourceId; 6]>,
}

/// The search during a run.
pub(super) struct RunningSearch<'a> {
    search: SequenceSearch<'a>,
    refused: Vec<Refused>,
    /// Whether trains on a track with blocks count as packed toward its end.
    packs: bool,
}

impl<'a> RunningSearch<'a> {
    pub fn new(map: &'a Map, planned: Option<&'a Sequence>, packs: bool) -> Self {
        Self { search: SequenceSearch::new(map, planned), refused: Vec::new(), packs }
    }

    /// A packed train claims the last stage of a section, and comes in by the first.
    fn step(&self, mut step: Move) -> Move {
        while self.packs
            && let Some(before) = step.to.and_then(|to| to.index().checked_sub(1)).map(StageId::from)
            && self.search.map.stand(before).is_inner
        {
            step.to = Some(before);
        }
        step
    }

    fn make_move(&mut self, step: Move, lifted: &mut Vec<TransitionId>) {
        self.search.make_move(step);
        if self.refused.is_empty() {
            return;
        }
        let left = step.from.map(|from| self.search.map.stand(from));
        let first_step = self.search.first_step();
        let may_pass = |refused: &mut Refused| {
            refused.knot.is_empty()
                || left.is_some_and(|left| refused.knot.iter().any(|resource| left.holds(*resource)))
                || first_step.is_none_or(|step| step == refused.step)
        };
        lifted.extend(self.refused.extract_if(.., may_pass).map(|refused| refused.transition));
    }

    fn next_to_close_up(&self) -> Option<Move> {
        let (map, occupancy) = (self.search.map, &self.search.knowledge.occupancy);
        let inner = occupancy.trains.iter().filter(|stage| map.stand(**stage).is_inner);
        inner.flat_map(|stage| map.moves_from(*stage)).find(|step| occupancy.has_room_for(map, *step))
    }
}

impl Judge for RunningSearch<'_> {
    fn reset(&mut self, trains: &[u32]) {
        self.search.start_from(Occupancy::new(self.search.map, trains));
        self.refused.clear();
    }

    fn allows(&mut self, transition: TransitionId, step: Move) -> bool {
        let step = self.step(step);
        let Err(refusal) = self.search.judge(step) else { return true };
        let knot = if refusal == Refusal::Knot {
            self.search.knot().into()
        } else {
            self.search.finder.scout.seen_resources.members().collect()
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
/// It allows the first step of the safe sequence that it finds before the move. Where it finds none, a plan
/// has led there, and it allows each move that trying every order of moves cannot show to be unsafe.
pub(super) fn allows_unplanned(map: &Map, before: &[u32], after: &[u32], step: Move) -> bool {
    let mut search = SequenceSearch::new(map, None);
    if search.start_from(Occupancy::new(map, after)) {
        return true;
    }
    let after = std::mem::take(&mut search.knowledge.occupancy);
    if search.start_from(Occupancy::new(map, before)) {
        // A packed train's claim skips ahead to the end of the section that the step enters.
        return search.first_step().is_some_and(|first| {
            let skips_to = |(first, to): (StageId, StageId)| {
                first <= to && map.stands[first..to].iter().all(|stand| stand.is_inner)
            };
            first == step || first.from == step.from && first.to.zip(step.to).is_some_and(skips_to)
        });
    }
    !surely_has_no_safe_sequence(map, after, &mut search.finder)
}

fn surely_has_no_safe_sequence(map: &Map, start: Occupancy, finder: &mut Finder) -> bool {
    const MOST_OCCUPANCIES: usize = 2000;
    let (mut seen, mut open) = (rustc_hash::FxHashSet::default(), vec![start]);
    while let Some(mut occupancy) = open.pop() {
        occupancy.trains.sort_unstable();
        if !seen.insert(occupancy.trains.clone()) {
            continue;
        }
        if seen.len() > MOST_OCCUPANCIES || finder.find(&mut occupancy) {
            return false;
        }
        for &from in &occupancy.trains {
            for step in map.moves_from(from).filter(|step| occupancy.has_room_for(map, *step)) {
                let mut moved = occupancy.clone();
                moved.shift(map, step);
                open.push(moved);
            }
        }
    }
    true
}
