//! What closures and failures cost, from pairs of runs with and without them on the same random numbers.

use crate::model::{Happening, RailNet};
use crate::sim::{Firing, Observer};
use crate::stats::{Covariance, Estimate, Linearised};

/// Indices into the totals of a pair of runs.
mod total {
    pub const TRAINS: usize = 0;
    pub const MINUTES: usize = 1;
    pub const CALM_TRAINS: usize = 2;
    pub const CALM_MINUTES: usize = 3;
    pub const RECOVERIES: usize = 4;
    pub const RECOVERY_MINUTES: usize = 5;
}

/// Of a longer run, the recoveries in its first part are enough.
const MOST_MOVES_KEPT: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    None,
    Move,
    Opening,
}

/// When trains moved in one run, and when sections opened again. It passes each firing on.
pub(super) struct Course {
    roles: Vec<Role>,
    moves: Vec<f64>,
    openings: Vec<f64>,
}

struct Following<'a, O>(&'a mut Course, &'a mut O);

impl<O: Observer> Observer for Following<'_, O> {
    fn fired(&mut self, firing: Firing) {
        let Self(course, other) = self;
        match course.roles[firing.transition.index()] {
            _ if course.moves.len() == MOST_MOVES_KEPT => {}
            Role::Move => course.moves.push(firing.time.as_minutes()),
            Role::Opening if course.openings.len() < MOST_MOVES_KEPT => {
                course.openings.push(firing.time.as_minutes())
            }
            Role::Opening | Role::None => {}
        }
        other.fired(firing);
    }
}

impl Course {
    pub fn new(built: &RailNet) -> Self {
        let role = |id| if built.move_by(id).is_some() { Role::Move } else { Role::None };
        let mut roles: Vec<Role> = built.net.transitions().map(role).collect();
        for (id, _) in
            built.happenings.iter().filter(|(_, happening)| matches!(happening, Happening::Opens(_)))
        {
            roles[id.index()] = Role::Opening;
        }
        Self { roles, moves: Vec::new(), openings: Vec::new() }
    }

    /// An observer for the next run.
    pub fn beside<'a>(&'a mut self, other: &'a mut impl Observer) -> impl Observer + 'a {
        self.moves.clear();
        self.openings.clear();
        Following(self, other)
    }

    /// A railway has recovered once its trains have again made as many moves as they would have.
    /// Returns how often it did, and the minutes that this took from the last opening before.
    fn recoveries(&self, calm: &Self) -> [f64; 2] {
        const INSTANT: f64 = 1e-6;
        let made_by =
            |course: &Self, time: f64| course.moves.partition_point(|moved| *moved <= time + INSTANT);
        let (mut count, mut minutes) = (0.0, 0.0);
        for (index, &opened) in self.openings.iter().enumerate() {
            if made_by(self, opened - 2.0 * INSTANT) >= made_by(calm, opened - 2.0 * INSTANT) {
                continue;
            }
            let next = self.openings.get(index + 1).copied().unwrap_or(f64::INFINITY);
            let later =
                self.moves[made_by(self, opened - 2.0 * INSTANT)..].iter().take_while(|time| **time < next);
            if let Some(level) = later.copied().find(|time| made_by(self, *time) >= made_by(calm, *time)) {
                (count, minutes) = (count + 1.0, minutes + (level - opened).max(0.0));
            }
        }
        [count, minutes]
    }

    /// The totals of a pair of runs, given each one's trains and their minutes.
    pub fn totals(&self, own: [f64; 2], calm: &Self, of_calm: [f64; 2]) -> Vec<f64> {
        [own, of_calm, self.recoveries(calm)].concat()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct DisruptionCost {
    /// Per train.
    pub extra_min: Option<Estimate>,
    /// Per run.
    pub lost_trains: Estimate,
    /// If the railway ever fell behind and caught up.
    pub recovery_min: Option<Estimate>,
}

impl DisruptionCost {
    /// None for a railway with no disruption. `is_certain` says that one run is the whole truth.
    pub(super) fn of(sums: &Covariance, is_certain: bool) -> Option<Self> {
        if sums.count == 0 {
            return None;
        }
        let estimate = |measure: Linearised| match sums.estimate(&measure) {
            estimate if is_certain => Estimate::exact(estimate.mean),
            estimate => estimate,
        };
        let means = sums
            .ratio(total::MINUTES, total::TRAINS)
            .zip(sums.ratio(total::CALM_MINUTES, total::CALM_TRAINS));
        Some(Self {
            extra_min: means.map(|(own, calm)| estimate(own.minus(calm))),
            lost_trains: estimate(sums.mean(total::CALM_TRAINS).minus(sums.mean(total::TRAINS))),
            recovery_min: sums.ratio(total::RECOVERY_MINUTES, total::RECOVERIES).map(estimate),
        })
    }
}
