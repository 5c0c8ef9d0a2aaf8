//! Which placings of trains can be emptied. A placing is the trains per stage of a layout, so one
//! rule serves both models.

mod automaton;
mod banker;
mod enumerated;
mod map;
mod placing;
mod running_scan;
mod scan;
mod search;
#[cfg(test)]
mod tests;
mod way_out;
mod word;

pub(crate) use enumerated::Recoverable;
pub(crate) use map::{Map, NONE};
pub(crate) use placing::Placing;
use placing::Scout;
use running_scan::RunningScan;
pub(crate) use scan::Line;
use search::RunningSearch;
pub(crate) use search::{Knowledge, Refusal, Search};

use crate::net::TransitionId;

pub(crate) type Trains = smallvec::SmallVec<[u32; 32]>;

/// A train's step from one stage to another. Outside the railway there is no stage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Move {
    pub from: Option<usize>,
    pub to: Option<usize>,
}

impl Move {
    #[inline]
    pub fn as_numbers(self) -> (u32, u32) {
        let number = |stage: Option<usize>| stage.map_or(NONE, |stage| stage as u32);
        (number(self.from), number(self.to))
    }
}

/// A linear constraint on the trains per stage.
#[derive(Debug, Clone)]
pub(crate) struct StageConstraint {
    pub weights: Vec<(usize, i64)>,
    pub bound: i64,
}

impl StageConstraint {
    fn holds(&self, trains: &[u32]) -> bool {
        self.weights.iter().map(|&(stage, weight)| weight * i64::from(trains[stage])).sum::<i64>()
            <= self.bound
    }
}

/// Says which placings are allowed.
pub(crate) enum Rule {
    Scan(Line),
    Enumerated(Recoverable),
    Search(Map),
    Banker(Map),
    /// Each with the lowest limit that needs it. With none, everything is allowed.
    Monitors(Vec<(u32, StageConstraint)>),
}

impl Rule {
    /// Whether a move may lead to the placing `after`. Only the search asks for the one before it.
    pub fn allows(&self, step: Move, after: &[u32], before: impl FnOnce() -> Trains) -> bool {
        match self {
            Self::Scan(line) => line.is_recoverable(after),
            Self::Enumerated(set) => set.contains(after),
            Self::Search(map) => search::allows_unplanned(map, &before(), after, step),
            Self::Banker(map) => {
                banker::can_leave_in_turn(map, Placing::new(map, after), &mut Scout::new(map))
            }
            Self::Monitors(monitors) => monitors.iter().all(|(_, constraint)| constraint.holds(after)),
        }
    }

    /// The rule during a run, where that is quicker than asking afresh or has a memory. `packs` says
    /// that the trains on a track with blocks count as packed toward its end.
    pub fn judge(&self, packs: bool) -> Option<Box<dyn Judge + '_>> {
        match self {
            Self::Search(map) => Some(Box::new(RunningSearch::new(map, packs))),
            Self::Scan(line) if !packs => Some(Box::new(RunningScan::new(line))),
            Self::Banker(map) if !packs => Some(Box::new(banker::RunningBanker::new(map))),
            _ => None,
        }
    }
}

/// A rule that follows one run, move by move.
pub(crate) trait Judge {
    fn reset(&mut self, trains: &[u32]);

    /// There is room for the move. A refusal stands until it is lifted.
    fn allows(&mut self, transition: TransitionId, step: Move) -> bool;

    fn moved(&mut self, step: Move, lifted: &mut Vec<TransitionId>);
}
