//! A train's time in one resource, for those who plan with whole paths in place of single moves.

use crate::rail::{Layout, ResourceId, RouteId, Stage, StageId};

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

    /// The occupations of a whole path, each with the move by which the train comes back to the resource, if it does.
    pub fn occupations_along(&self, path: &[StageId]) -> Vec<(Occupation, Option<usize>)> {
        let begun = (0..path.len())
            .filter_map(|enters| self.occupation_from(enters, |index| path.get(index).copied()));
        let (all, mut with_returns) = (Vec::from_iter(begun), Vec::new());
        let last_turns = path.last().map_or(0, |last| self.stages[*last].turns);
        for (position, &occupation) in all.iter().enumerate() {
            let turns_later = self.stages[path[occupation.enters]].turns < last_turns;
            let later = if turns_later { &all[position + 1..] } else { &[] };
            let back = later.iter().find(|other| other.resource == occupation.resource);
            with_returns.push((occupation, back.map(|back| back.enters)));
        }
        with_returns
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

    /// That way, cut wherever the train turns or comes into another place.
    pub fn transits<Place: PartialEq>(
        &self,
        route: RouteId,
        place: impl Fn(&Stage) -> Place,
    ) -> Vec<Vec<&Stage>> {
        let path = Vec::from_iter(self.unhindered(route).map(|(stage, ..)| &self.stages[stage]));
        path.chunk_by(|a, b| place(a) == place(b) && a.heading == b.heading).map(<[_]>::to_vec).collect()
    }
}
