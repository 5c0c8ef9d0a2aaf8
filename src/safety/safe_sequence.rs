//! Looks for a way to empty the railway, greedily and without ever going back.
//!
//! A train is *in the way* if it stands in a full resource that others may need. Once none is, each
//! can leave alone, so a safe sequence lists only the moves up to there.

use super::occupancy::{Marks, Occupancy, Scout};
use std::cmp::Reverse;

use priority_queue::PriorityQueue;

use crate::plan::Sequence;
use crate::rail::{Map, Move, ResourceId, StageId, Stand};

pub(super) struct Finder<'a> {
    map: &'a Map,
    pub scout: Scout,
    /// The moves of the last safe sequence, from stage to stage.
    pub steps: Vec<Move>,
    /// The full resources of the last knot.
    pub knot: Vec<ResourceId>,
    in_knot: Marks<ResourceId>,
    ahead: Vec<StageId>,
    start: Vec<StageId>,
}

#[inline]
fn is_in_the_way(occupancy: &Occupancy, stand: &Stand) -> bool {
    stand.tail.is_some() || !stand.is_aside && occupancy.free_in(stand) == 0
}

/// Whether a train could come and stand here out of the way, with `spare` more tracks left free.
#[inline]
pub(super) fn is_refuge(occupancy: &Occupancy, stand: &Stand, spare: u32) -> bool {
    stand.tail.is_none() && occupancy.free_in(stand) > spare + u32::from(!stand.is_aside)
}

/// The trains that are moved on by force, in the order of trying.
#[derive(Clone, Copy)]
enum Forced {
    OnOneTrainResources,
    InOtherFullResources,
    NearThem,
    /// By one step only, which can clear a junction or a train's last section.
    AnyOneStep,
}

impl<'a> Finder<'a> {
    pub fn new(map: &'a Map) -> Self {
        let in_knot = Marks::new(map.capacities.len());
        Self {
            map,
            scout: Scout::new(map),
            steps: Vec::new(),
            knot: Vec::new(),
            in_knot,
            ahead: Vec::new(),
            start: Vec::new(),
        }
    }

    /// Whether it finds one. The occupancy is left as it was.
    pub fn find(&mut self, occupancy: &mut Occupancy) -> bool {
        self.start.clone_from(&occupancy.trains);
        self.steps.clear();
        let is_found = self.work_out(occupancy);
        while let Some(stage) = occupancy.trains.pop() {
            occupancy.vacate(self.map.stand(stage));
        }
        for &stage in &self.start {
            occupancy.occupy(self.map.stand(stage));
        }
        std::mem::swap(&mut occupancy.trains, &mut self.start);
        is_found
    }

    /// Whether the trains all get out if they move in the timetable's order.
    pub fn follow(&mut self, occupancy: &Occupancy, planned: &Sequence) -> bool {
        let (mut free, mut waiting) =
            (occupancy.free.clone(), PriorityQueue::<_, _, rustc_hash::FxBuildHasher>::default());
        let mut stages = occupancy.trains.clone();
        for (train, stage) in stages.iter().enumerate() {
            let Some((number, _)) = planned[*stage] else { return false };
            waiting.push(train, Reverse(number));
        }
        self.steps.clear();
        while let Some((&train, _)) = waiting.peek() {
            let Some((_, step)) = planned[stages[train]] else { return false };
            for taken in self.map.takes(step) {
                let Some(left) = free[taken].checked_sub(1) else { return false };
                free[taken] = left;
            }
            self.map.frees(step).for_each(|freed| free[freed] += 1);
            self.steps.push(step);
            match step.to.and_then(|to| Some((to, planned[to]?.0))) {
                Some((to, number)) => {
                    stages[train] = to;
                    waiting.change_priority(&train, Reverse(number));
                }
                None => _ = waiting.pop(),
            }
        }
        true
    }

    fn work_out(&mut self, occupancy: &mut Occupancy) -> bool {
        use Forced::{AnyOneStep, InOtherFullResources, NearThem, OnOneTrainResources};
        loop {
            self.scout.seen_resources.clear();
            let (has_moved, is_settled) = self.settle(occupancy, true);
            if is_settled {
                return true;
            }
            let mut kinds = [OnOneTrainResources, InOtherFullResources, NearThem, AnyOneStep].into_iter();
            if !has_moved && !self.settle_others(occupancy) && !kinds.any(|kind| self.force(occupancy, kind))
            {
                return false;
            }
        }
    }

    /// Runs to a refuge each train that is in the way, or else each other one that stands where a
    /// failed run has looked. Returns whether any moved, and whether all did.
    fn settle(&mut self, occupancy: &mut Occupancy, in_the_way: bool) -> (bool, bool) {
        let (mut any, mut all) = (false, true);
        for train in (0..occupancy.trains.len()).rev() {
            let (stage, stand) = (occupancy.trains[train], self.map.stand(occupancy.trains[train]));
            if is_in_the_way(occupancy, stand) != in_the_way
                || !in_the_way && !self.scout.seen_resources.contains(stand.resource)
            {
                continue;
            }
            occupancy.vacate(stand);
            if self.scout.run(self.map, occupancy, stage, |stand| is_refuge(occupancy, stand, 0)) {
                self.arrive(occupancy, train);
                any = true;
            } else {
                occupancy.occupy(stand);
                all = false;
            }
        }
        (any, all)
    }

    /// A failed run of one of them shows more resources, and so more trains that could help.
    fn settle_others(&mut self, occupancy: &mut Occupancy) -> bool {
        self.settle(occupancy, false).0 || self.settle(occupancy, false).0
    }

    /// Puts a train that has vacated its resources at the end of the scout's path.
    #[inline]
    fn arrive(&mut self, occupancy: &mut Occupancy, train: usize) {
        self.scout.add_steps_to(&mut self.steps);
        occupancy.put(self.map, train, self.scout.goal());
    }

    /// Moves trains on to the next passing place even if they fill it, unless that makes a knot.
    fn force(&mut self, occupancy: &mut Occupancy, kind: Forced) -> bool {
        let mut has_moved = false;
        for train in (0..occupancy.trains.len()).rev() {
            let (stage, stand) = (occupancy.trains[train], self.map.stand(occupancy.trains[train]));
            let is_of_kind = match kind {
                Forced::OnOneTrainResources => is_in_the_way(occupancy, stand) && !stand.is_passing_place,
                Forced::InOtherFullResources | Forced::AnyOneStep => is_in_the_way(occupancy, stand),
                Forced::NearThem => self.scout.seen_resources.contains(stand.resource),
            };
            if !is_of_kind {
                continue;
            }
            occupancy.vacate(stand);
            let is_goal = |next: &Stand| next.is_passing_place || matches!(kind, Forced::AnyOneStep);
            if !self.scout.run(self.map, occupancy, stage, is_goal) {
                occupancy.occupy(stand);
                continue;
            }
            let steps_before = self.steps.len();
            self.arrive(occupancy, train);
            if let Some(goal) = self.scout.goal()
                && self.is_knotted(occupancy, goal)
            {
                self.steps.truncate(steps_before);
                occupancy.vacate(self.map.stand(goal));
                occupancy.occupy(stand);
                occupancy.trains[train] = stage;
            } else {
                has_moved = true;
            }
        }
        has_moved
    }

    /// Whether a train in this stage waits, through any free one-train resources, for a set of full
    /// resources whose trains all wait for each other.
    pub fn is_knotted(&mut self, occupancy: &Occupancy, stage: StageId) -> bool {
        self.knot.clear();
        self.in_knot.clear();
        if self.gets_on(occupancy, stage) {
            return false;
        }
        let mut done = 0;
        while let Some(&resource) = self.knot.get(done) {
            done += 1;
            for &other in &occupancy.trains {
                if self.map.stand(other).holds(resource) && self.gets_on(occupancy, other) {
                    return false;
                }
            }
        }
        true
    }

    /// Whether a train can reach a passing place or get out. The full resources that stop it join the knot.
    fn gets_on(&mut self, occupancy: &Occupancy, stage: StageId) -> bool {
        let own = self.map.stand(stage);
        self.ahead.clear();
        self.ahead.push(stage);
        while let Some(stage) = self.ahead.pop() {
            if self.map.next(stage).is_empty() {
                return true;
            }
            for &next in self.map.next(stage) {
                let stand = self.map.stand(next);
                if occupancy.free_in(stand) == 0 && !own.holds(stand.resource) {
                    if self.in_knot.insert(stand.resource) {
                        self.knot.push(stand.resource);
                    }
                } else if stand.is_passing_place || self.map.next(stage).len() > 1 {
                    return true;
                } else {
                    self.ahead.push(next);
                }
            }
        }
        false
    }
}
