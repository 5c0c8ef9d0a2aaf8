//! Which placings of trains can be emptied. A placing is the trains per stage of a layout, so one
//! rule serves both models.

mod banker;
mod enumerated;
mod running_scan;
mod scan;
mod word;

use std::sync::Arc;

pub(crate) use enumerated::Recoverable;
pub(crate) use running_scan::RunningScan;
pub(crate) use scan::Line;

use crate::rail::Layout;

pub(crate) type Trains = smallvec::SmallVec<[u32; 32]>;

/// A train's step from one stage to another. Outside the railway there is no stage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Move {
    pub from: Option<usize>,
    pub to: Option<usize>,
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
    Banker(Arc<Layout>),
    /// Each with the lowest limit that needs it. With none, everything is allowed.
    Monitors(Vec<(u32, StageConstraint)>),
}

impl Rule {
    pub fn accepts(&self, trains: &[u32]) -> bool {
        match self {
            Self::Scan(line) => line.is_recoverable(trains),
            Self::Enumerated(set) => set.contains(trains),
            Self::Banker(layout) => banker::can_leave_in_turn(layout, trains),
            Self::Monitors(monitors) => monitors.iter().all(|(_, constraint)| constraint.holds(trains)),
        }
    }
}
