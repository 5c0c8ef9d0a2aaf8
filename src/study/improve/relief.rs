//! The cheapest sets of changes after which every stretch has the time for its trains.
//!
//! That is needed for a service to fit and is quick to tell, so many sets can be tried. Each must relieve the
//! fullest stretch somehow, which leaves few ways to go on from any one.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{Change, Improve};
use crate::fault::Result;
use crate::plan::Load;
use crate::rail::{Layout, Scenario};
use crate::study::{Schedule, Watcher};

/// How many stages may be laid out in all.
const EFFORT: usize = 4_000_000;

#[derive(Clone, Default)]
pub(super) struct Way {
    pub changes: Vec<Change>,
    pub cost: f64,
}

impl Way {
    pub fn and(&self, change: &Change, study: &Improve) -> Self {
        let changes = self.changes.iter().chain([change]).cloned().collect();
        Self { changes, cost: self.cost + study.cost_of(change).unwrap_or(1.0) }
    }

    pub fn built_on(&self, given: &Scenario) -> Scenario {
        self.changes.iter().fold(given.clone(), |scenario, change| change.applied_to(&scenario))
    }

    fn in_any_order(&self) -> Vec<String> {
        let mut names = Vec::from_iter(self.changes.iter().map(Change::to_string));
        names.sort();
        names
    }
}

impl Improve {
    /// Up to `most` that cost less than `bound`, the cheapest first.
    pub(super) fn ways_to_relieve(
        &self,
        search: &Schedule,
        given: &Scenario,
        bound: f64,
        most: usize,
        watcher: &dyn Watcher,
    ) -> Result<Vec<Way>> {
        let layout = Layout::new(given)?;
        let mut tries_left = EFFORT / layout.stages.len();
        let mut open = Vec::from_iter(
            Load::fullest(search.overloads(&layout)?).map(|load| (Way::default(), Some(load))),
        );
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some((way, fullest)) = open.pop().filter(|_| found.len() < most) {
            watcher.check()?;
            let Some(fullest) = fullest else {
                found.push(way);
                continue;
            };
            if way.changes.len() == self.steps as usize || tries_left == 0 {
                continue;
            }
            let scenario = way.built_on(given);
            let mut longer =
                Vec::from_iter(self.changes(&scenario)?.iter().map(|change| way.and(change, self)));
            longer.retain(|way| way.cost < bound - 1e-9 && !seen.contains(&way.in_any_order()));
            tries_left = tries_left.saturating_sub(longer.len());
            let with_load = |way: Way| {
                let layout = Layout::new(&way.changes.last()?.applied_to(&scenario)).ok()?;
                let loads = search.overloads(&layout).ok()?;
                let is_relieved =
                    loads.iter().all(|load| load.place != fullest.place || load.share() < fullest.share());
                is_relieved.then(|| (way, Load::fullest(loads)))
            };
            let relieved: Vec<_> = longer.into_par_iter().filter_map(with_load).collect();
            seen.extend(relieved.iter().map(|(way, _)| way.in_any_order()));
            open.extend(relieved);
            open.sort_by(|(a, _), (b, _)| b.cost.total_cmp(&a.cost));
        }
        Ok(found)
    }
}
