//! Which occupancies of trains can be emptied. An occupancy is the trains per stage of a layout, so one
//! rule serves both models.

mod automaton;
mod banker;
mod constrained_search;
mod enumerated;
mod exhaustive;
mod finder;
mod occupancy;
mod refusals;
mod running_scan;
mod safe_sequence;
mod scan;
mod search;
#[cfg(test)]
mod tests;
mod verdicts;
mod word;

use constrained_search::ConstrainedSearch;
pub(crate) use enumerated::Recoverable;
use exhaustive::Exhaustive;
pub(crate) use occupancy::Occupancy;
use occupancy::Scout;
use running_scan::RunningScan;
pub(crate) use safe_sequence::SafeSequence;
pub(crate) use scan::Line;
pub(crate) use search::RunningSearch;
pub(crate) use verdicts::{MOST_OCCUPANCIES as MOST_RECALLED, Verdicts};

use std::sync::Arc;

use crate::movement::Ticket;
use crate::plan::Sequence;
use crate::rail::{Map, Move, StageId};

pub(crate) type Trains = smallvec::SmallVec<[u32; 32]>;

/// A linear constraint on the trains per stage.
#[derive(Debug, Clone)]
pub(crate) struct StageConstraint {
    pub weights: Vec<(StageId, i64)>,
    pub bound: i64,
}

impl StageConstraint {
    pub fn holds(&self, trains: &[u32]) -> bool {
        self.weights.iter().map(|&(stage, weight)| weight * i64::from(trains[stage.index()])).sum::<i64>()
            <= self.bound
    }
}

/// Says which occupancies are allowed.
pub(crate) enum Rule {
    Scan(Line),
    Enumerated(Recoverable),
    /// The same answers, each worked out when it is wanted.
    Exhaustive(Arc<Map>),
    /// With any timetable's own safe sequence.
    Search(Arc<Map>, Option<Arc<Sequence>>),
    Banker(Arc<Map>),
    /// Each with the lowest limit that needs it. With none, everything is allowed.
    Monitors(Vec<(u32, StageConstraint)>),
}

impl Rule {
    /// Whether a move may lead to the occupancy `after`. Only the search asks for the one before it.
    pub fn allows(&self, step: Move, after: &[u32], before: impl FnOnce() -> Trains) -> bool {
        match self {
            Self::Scan(line) => line.is_recoverable(after),
            Self::Enumerated(set) => set.contains(after),
            Self::Search(map, _) => search::allows_unplanned(map, &before(), after, step),
            Self::Exhaustive(map) => Exhaustive::new(map).is_recoverable(&mut Occupancy::new(map, after)),
            Self::Banker(map) => {
                banker::can_leave_in_turn(map, &mut Occupancy::new(map, after), &mut Scout::new(map))
            }
            Self::Monitors(monitors) => monitors.iter().all(|(_, constraint)| constraint.holds(after)),
        }
    }

    /// The rule during a run, where that is quicker than asking afresh or has a memory. `packs` says
    /// that the trains on a track with blocks count as packed toward its end.
    pub fn judge(&self, packs: bool) -> Option<Box<dyn Judge + '_>> {
        match self {
            Self::Search(map, _) if !map.bounds.is_empty() => {
                Some(Box::new(ConstrainedSearch::new(map, packs)))
            }
            Self::Search(map, planned) => Some(Box::new(RunningSearch::new(map, planned.as_deref(), packs))),
            Self::Scan(line) if !packs => Some(Box::new(RunningScan::new(line))),
            Self::Exhaustive(map) if !packs => {
                let mut exhaustive = Exhaustive::new(map);
                Some(Afresh::boxed(map, move |after| exhaustive.is_recoverable(after)))
            }
            Self::Banker(map) if !packs => {
                let mut scout = Scout::new(map);
                Some(Afresh::boxed(map, move |after| banker::can_leave_in_turn(map, after, &mut scout)))
            }
            _ => None,
        }
    }

    /// A timetable is never enumerated, and has no monitors.
    pub fn judge_of_timetable(&self) -> TimetableJudge<'_> {
        match self {
            Self::Search(map, planned) => {
                TimetableJudge::Search(RunningSearch::new(map, planned.as_deref(), false))
            }
            Self::Monitors(monitors) if monitors.is_empty() => TimetableJudge::Unsupervised,
            _ => TimetableJudge::Other(self.judge(false).expect("a timetable's supervisor follows a run")),
        }
    }
}

/// Large days have the search, which a run asks directly.
#[expect(clippy::large_enum_variant, reason = "a thread has one")]
pub(crate) enum TimetableJudge<'a> {
    Search(RunningSearch<'a>),
    Other(Box<dyn Judge + 'a>),
    Unsupervised,
}

impl Judge for TimetableJudge<'_> {
    fn reset(&mut self, trains: &[u32]) {
        match self {
            Self::Search(search) => search.reset(trains),
            Self::Other(judge) => judge.reset(trains),
            Self::Unsupervised => {}
        }
    }

    #[inline(always)]
    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        match self {
            Self::Search(search) => search.allows(ticket, step),
            Self::Other(judge) => judge.allows(ticket, step),
            Self::Unsupervised => true,
        }
    }

    #[inline(always)]
    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        match self {
            Self::Search(search) => search.moved(step, lifted),
            Self::Other(judge) => judge.moved(step, lifted),
            Self::Unsupervised => {}
        }
    }
}

/// A rule that follows one run, move by move.
pub(crate) trait Judge {
    /// Takes the trains per stage. Those of an empty railway may be left out.
    fn reset(&mut self, trains: &[u32]);

    /// There is room for the move. A refusal stands until it is lifted.
    fn allows(&mut self, ticket: Ticket, step: Move) -> bool;

    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>);
}

/// Tests the occupancy after each move that is asked about.
struct Afresh<'a, Test> {
    map: &'a Map,
    is_allowed: Test,
    occupancy: Occupancy,
    /// The test may change this as it likes.
    after: Occupancy,
    refused: Vec<Ticket>,
}

impl<'a, Test: FnMut(&mut Occupancy) -> bool + 'a> Afresh<'a, Test> {
    fn boxed(map: &'a Map, is_allowed: Test) -> Box<dyn Judge + 'a> {
        Box::new(Self {
            map,
            is_allowed,
            occupancy: Occupancy::default(),
            after: Occupancy::default(),
            refused: Vec::new(),
        })
    }
}

impl<Test: FnMut(&mut Occupancy) -> bool> Judge for Afresh<'_, Test> {
    fn reset(&mut self, trains: &[u32]) {
        self.occupancy = Occupancy::new(self.map, trains);
        self.refused.clear();
    }

    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        self.after.copy_from(&self.occupancy);
        self.after.shift(self.map, step);
        let is_allowed = (self.is_allowed)(&mut self.after);
        self.refused.extend((!is_allowed).then_some(ticket));
        is_allowed
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        self.occupancy.shift(self.map, step);
        lifted.append(&mut self.refused);
    }
}
