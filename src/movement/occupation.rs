//! A train's time in one resource, for those who plan with whole paths in place of single moves.

use crate::rail::{Layout, ResourceId, RouteId, StageId};

/// Its moves are counted along the path: the first comes into the first stage, and the last leaves the railway.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Occupation {
    pub resource: ResourceId,
    /// The move that takes the resource, and the one that frees it.
    pub enters: usize,
    pub leaves: usize,
}

impl Layout {
    /// The occupation that a move begins, unless its train has kept that resource. `stage_after` gives the stage that
    /// each move leads into, and none for a move that leaves the railway.
    pub fn occupation_from(
        &self,
        enters: usize,
        stage_after: impl Fn(usize) -> Option<StageId>,
    ) -> Option<Occupation> {
        let resource = self.map.stand(stage_after(enters)?).resource;
        if enters > 0 && self.map.holds(stage_after(enters - 1), resource) {
            return None;
        }
        let mut leaves = enters + 1;
        while self.map.holds(stage_after(leaves), resource) {
            leaves += 1;
        }
        Some(Occupation { resource, enters, leaves })
    }

    /// A timetabled train that is alone and on time, at mean times: each stage of its quickest path,
    /// with when it comes in and when it leaves.
    pub fn unhindered(&self, route: RouteId) -> impl Iterator<Item = (StageId, f64, f64)> + '_ {
        let quickest = |stage: &StageId| {
            let next = self.stages[*stage].next.iter().copied();
            next.min_by(|a, b| self.stages[*a].to_go.total_cmp(&self.stages[*b].to_go))
        };
        let due = self.train_of(route).map_or(0.0, |train| train.first().arrival.as_minutes());
        std::iter::successors(Some(self.routes[route].starts.first()), quickest).scan(due, |now, stage| {
            let leaves = super::program::StageRule::of(self, stage).ready_at(*now);
            Some((stage, std::mem::replace(now, leaves), leaves))
        })
    }
}
