//! Looks for a way to empty the railway, greedily and without ever going back.
//!
//! A train is *in the way* if it stands in a full resource that others may need, or counts in a user's constraint that
//! has too little slack for another. Once none is, each can leave alone, so a safe sequence lists only the moves up to there.
//!
//! A known sequence is repaired rather than found again. Its steps tie resources into groups that do not depend on
//! each other, and the search *opens* only the groups in which it puts a train or finds one in its way.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use typed_index_collections::TiSlice;

use super::occupancy::{Listed, Occupancy, Scout};
use super::safe_sequence::InResource;
use crate::movement::Room;
use crate::plan::Sequence;
use crate::rail::{Map, Move, ResourceId, StageId, Stand};

/// The trains that the occupancy does not list, with their sequence. It is empty where all are listed.
pub(super) type Rest<'a> = &'a TiSlice<ResourceId, InResource>;

pub(super) struct Finder<'a> {
    map: &'a Map,
    pub scout: Scout,
    /// The moves of the last safe sequence, from stage to stage.
    pub steps: Vec<Move>,
    /// The full resources of the last knot.
    pub knot: Listed,
    /// The resources whose trains the last search has taken on.
    pub opened: Listed,
    ahead: Vec<StageId>,
    start: Vec<StageId>,
}

#[inline(always)]
fn is_in_the_way(occupancy: &Occupancy, stand: &Stand) -> bool {
    stand.tail.is_some()
        || !stand.is_aside && occupancy.free_in(stand) == 0
        || !occupancy.all_slacks_at(stand, |slack, _| slack.left >= slack.heaviest)
}

/// Whether a train could come and stand here out of the way, with `spare` more tracks left free.
#[inline(always)]
pub(super) fn has_room_to_stand_aside(room: &Room, stand: &Stand, spare: u32) -> bool {
    stand.tail.is_none() && room.free(stand.resource) > spare as i32 + i32::from(!stand.is_aside)
}

/// Whether it could also do so within the constraints.
#[inline(always)]
pub(super) fn is_refuge(occupancy: &Occupancy, stand: &Stand, spare: u32) -> bool {
    has_room_to_stand_aside(&occupancy.room, stand, spare)
        && occupancy.all_slacks_at(stand, |slack, weight| slack.left - weight >= slack.heaviest)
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
        Self {
            map,
            scout: Scout::new(map),
            steps: Vec::new(),
            knot: Listed::new(map),
            opened: Listed::new(map),
            ahead: Vec::new(),
            start: Vec::new(),
        }
    }

    /// Whether it finds one. The occupancy is left as it was.
    pub fn find(&mut self, occupancy: &mut Occupancy) -> bool {
        self.repair(occupancy, TiSlice::from_ref(&[]), [None, None], i64::MAX)
    }

    /// Finds one for just the groups around these resources, within about so much work.
    pub fn repair(
        &mut self,
        occupancy: &mut Occupancy,
        rest: Rest,
        around: [Option<ResourceId>; 2],
        work: i64,
    ) -> bool {
        self.start.clear();
        if !occupancy.trains.is_empty() {
            self.start.extend_from_slice(&occupancy.trains);
        }
        self.steps.clear();
        self.opened.clear();
        for resource in around.into_iter().flatten() {
            self.open(occupancy, rest, resource);
        }
        let listed = if rest.is_empty() { self.start.len() } else { 0 };
        let is_found = self.work_out(occupancy, rest, self.scout.work.saturating_add(work));
        while let Some(stage) = occupancy.trains.pop() {
            occupancy.vacate(self.map.stand(stage));
        }
        for &stage in &self.start {
            occupancy.occupy(self.map.stand(stage));
        }
        std::mem::swap(&mut occupancy.trains, &mut self.start);
        occupancy.trains.truncate(listed);
        is_found
    }

    /// Takes on the trains of a resource's group.
    #[inline(always)]
    fn open(&mut self, occupancy: &mut Occupancy, rest: Rest, resource: ResourceId) {
        if !rest.is_empty() && !self.opened.contains(resource) {
            self.open_new(occupancy, rest, resource);
        }
    }

    fn open_new(&mut self, occupancy: &mut Occupancy, rest: Rest, resource: ResourceId) {
        let mut done = self.opened.members.len();
        self.opened.insert(resource);
        while let Some(&resource) = self.opened.members.get(done) {
            done += 1;
            let here = &rest[resource];
            for &stage in &here.trains {
                let stand = self.map.stand(stage);
                if stand.resource == resource {
                    occupancy.trains.push(stage);
                    self.start.push(stage);
                }
                if let Some(tail) = stand.tail {
                    self.opened.insert(tail);
                    self.opened.insert(stand.resource);
                }
            }
            for step in &here.steps {
                if let Some(other) = step.other {
                    self.opened.insert(other);
                }
            }
            self.scout.work += 1 + here.steps.len() as i64;
        }
    }

    /// Takes on the trains that failed runs have come across, and returns whether any are new.
    fn open_seen(&mut self, occupancy: &mut Occupancy, rest: Rest) -> bool {
        let before = self.start.len();
        for index in 0..self.scout.seen_resources.members.len() {
            let resource = self.scout.seen_resources.members[index];
            if rest.get(resource).is_some_and(|here| !here.trains.is_empty()) {
                self.open(occupancy, rest, resource);
            }
        }
        self.start.len() > before
    }

    /// Whether the trains all get out if they move in the timetable's order.
    pub fn follow(&mut self, occupancy: &Occupancy, planned: &Sequence) -> bool {
        let (mut room, mut waiting) =
            (occupancy.room.clone(), PriorityQueue::<_, _, rustc_hash::FxBuildHasher>::default());
        let mut stages = occupancy.trains.clone();
        for (train, stage) in stages.iter().enumerate() {
            let Some((number, _)) = planned[*stage] else { return false };
            waiting.push(train, Reverse(number));
        }
        self.steps.clear();
        self.scout.work += 4 * stages.len() as i64;
        while let Some((&train, _)) = waiting.peek() {
            self.scout.work += 4;
            let Some((_, step)) = planned[stages[train]] else { return false };
            if !room.allows(self.map, step) {
                return false;
            }
            room.shift(self.map, step);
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

    fn work_out(&mut self, occupancy: &mut Occupancy, rest: Rest, most_work: i64) -> bool {
        use Forced::{AnyOneStep, InOtherFullResources, NearThem, OnOneTrainResources};
        while self.scout.work <= most_work {
            self.scout.seen_resources.clear();
            let known = self.start.len();
            let (has_moved, is_settled) = self.settle(occupancy, rest, true);
            if is_settled && self.start.len() == known {
                return true;
            } else if has_moved || self.open_seen(occupancy, rest) {
                continue;
            }
            // A failed run of one of the others shows more resources, and so more trains that could help.
            let helps = |_| self.settle(occupancy, rest, false).0 || self.open_seen(occupancy, rest);
            let mut kinds = [OnOneTrainResources, InOtherFullResources, NearThem, AnyOneStep].into_iter();
            if !(0..2).any(helps)
                && !kinds.any(|kind| self.force(occupancy, rest, kind))
                && self.start.len() == known
            {
                return false;
            }
        }
        false
    }

    /// Runs to a refuge each train that is in the way, or else each other one that stands where a
    /// failed run has looked. Returns whether any moved, and whether all did.
    fn settle(&mut self, occupancy: &mut Occupancy, rest: Rest, in_the_way: bool) -> (bool, bool) {
        let (mut any, mut all) = (false, true);
        self.scout.work += occupancy.trains.len() as i64;
        for train in (0..occupancy.trains.len()).rev() {
            let (stage, stand) = (occupancy.trains[train], self.map.stand(occupancy.trains[train]));
            if is_in_the_way(occupancy, stand) != in_the_way
                || !in_the_way && !self.scout.seen_resources.contains(stand.resource)
            {
                continue;
            }
            occupancy.vacate(stand);
            if self.scout.run(self.map, occupancy, stage, |stand| is_refuge(occupancy, stand, 0)) {
                self.arrive(occupancy, rest, train);
                any = true;
            } else {
                occupancy.occupy(stand);
                all = false;
            }
        }
        (any, all)
    }

    /// Puts a train that has vacated its resources at the end of the scout's path.
    #[inline]
    fn arrive(&mut self, occupancy: &mut Occupancy, rest: Rest, train: usize) {
        if let Some(goal) = self.scout.goal().map(|goal| self.map.stand(goal)) {
            self.open(occupancy, rest, goal.resource);
            goal.tail.into_iter().for_each(|tail| self.open(occupancy, rest, tail));
        }
        self.scout.add_steps_to(&mut self.steps);
        occupancy.put(self.map, train, self.scout.goal());
    }

    /// Moves trains on to the next passing place even if they fill it, unless that makes a knot.
    fn force(&mut self, occupancy: &mut Occupancy, rest: Rest, kind: Forced) -> bool {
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
            self.arrive(occupancy, rest, train);
            if let Some(goal) = self.scout.goal()
                && self.is_knotted(occupancy, rest, goal)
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
    pub fn is_knotted(&mut self, occupancy: &Occupancy, rest: Rest, stage: StageId) -> bool {
        self.knot.clear();
        if self.gets_on(occupancy, stage) {
            return false;
        }
        let mut done = 0;
        while let Some(&resource) = self.knot.members.get(done) {
            done += 1;
            let is_listed = rest.is_empty() || !occupancy.trains.is_empty() && self.opened.contains(resource);
            let trains = if is_listed { &occupancy.trains[..] } else { &rest[resource].trains };
            self.scout.work += 1 + trains.len() as i64 / 2;
            for &other in trains {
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
                    self.knot.insert(stand.resource);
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
