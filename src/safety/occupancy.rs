//! Where the trains stand, and how far one can run while the others stand still.

use std::marker::PhantomData;

use crate::movement::Room;
use crate::rail::{Map, Move, ResourceId, Slack, StageId, Stand};

/// Trains in one stage are alike, so a train is known by its stage.
#[derive(Clone, Default)]
pub(crate) struct Occupancy {
    pub trains: Vec<StageId>,
    pub room: Room,
    /// What is left of each of the map's bounds.
    pub slacks: Vec<Slack>,
}

impl Occupancy {
    /// From the trains per stage.
    pub fn new(map: &Map, counts: &[u32]) -> Self {
        let mut occupancy = Self { trains: Vec::new(), room: Room::new(map), slacks: map.bounds.clone() };
        for (stage, count) in map.stands.keys().zip(counts) {
            for _ in 0..*count {
                occupancy.shift(map, Move { from: None, to: Some(stage) });
            }
        }
        occupancy
    }

    /// One that passes over the user's constraints.
    pub fn unconstrained(trains: Vec<StageId>, room: Room) -> Self {
        Self { trains, room, slacks: Vec::new() }
    }

    /// Makes this the same as another, in the memory that it has.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.trains.clone_from(&other.trains);
        self.room.clone_from(&other.room);
        self.slacks.clone_from(&other.slacks);
    }

    #[inline(always)]
    pub fn vacate(&mut self, stand: &Stand) {
        self.room.vacate(stand);
        if !self.slacks.is_empty() {
            self.add_to_slacks(stand, 1);
        }
    }

    #[inline(always)]
    pub fn occupy(&mut self, stand: &Stand) {
        self.room.occupy(stand);
        if !self.slacks.is_empty() {
            self.add_to_slacks(stand, -1);
        }
    }

    fn add_to_slacks(&mut self, stand: &Stand, sign: i64) {
        for (slack, weight) in self.slacks.iter_mut().zip(&stand.weights) {
            slack.left += sign * i64::from(*weight);
        }
    }

    #[inline(always)]
    pub fn free_in(&self, stand: &Stand) -> i32 {
        self.room.free(stand.resource)
    }

    /// Whether a test holds for each constraint that counts a train here, given what it counts.
    #[inline(always)]
    pub fn all_slacks_at(&self, stand: &Stand, test: impl Fn(&Slack, i64) -> bool) -> bool {
        self.slacks.is_empty()
            || self
                .slacks
                .iter()
                .zip(&stand.weights)
                .all(|(slack, weight)| *weight == 0 || test(slack, (*weight).into()))
    }

    /// Whether one more train can come here.
    #[inline(always)]
    fn admits(&self, stand: &Stand) -> bool {
        self.free_in(stand) > 0 && self.all_slacks_at(stand, |slack, weight| weight <= slack.left)
    }

    #[inline]
    pub fn has_room_for(&self, map: &Map, step: Move) -> bool {
        self.room.allows(map, step) && map.keeps_bounds(&self.slacks, step)
    }

    #[inline]
    pub fn shift(&mut self, map: &Map, Move { from, to }: Move) {
        match self.trains.iter().position(|stage| Some(*stage) == from) {
            Some(train) => {
                self.vacate(map.stand(self.trains[train]));
                self.put(map, train, to);
            }
            None => {
                if let Some(to) = to {
                    self.trains.push(to);
                    self.occupy(map.stand(to));
                }
            }
        }
    }

    /// The trains that each wait only for what they themselves fill.
    pub fn deadlocked(mut self, map: &Map) -> Vec<StageId> {
        let can_move =
            |rest: &Self, stage: StageId| map.moves_from(stage).any(|step| rest.has_room_for(map, step));
        while let Some(train) = self.trains.iter().position(|stage| can_move(&self, *stage)) {
            let stage = self.trains.swap_remove(train);
            self.vacate(map.stand(stage));
        }
        self.trains
    }

    /// Puts a train that has vacated its resources in a stage, or outside.
    #[inline(always)]
    pub(super) fn put(&mut self, map: &Map, train: usize, to: Option<StageId>) {
        match to {
            Some(to) => {
                self.trains[train] = to;
                self.occupy(map.stand(to));
            }
            None => _ = self.trains.swap_remove(train),
        }
    }
}

/// A set of indices that is emptied in no time.
pub(super) struct Marks<I> {
    stamps: Vec<u64>,
    present: u64,
    of: PhantomData<I>,
}

impl<I: Copy + From<usize> + Into<usize>> Marks<I> {
    pub fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], present: 1, of: PhantomData }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.present += 1;
    }

    /// Returns whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, index: I) -> bool {
        std::mem::replace(&mut self.stamps[index.into()], self.present) != self.present
    }

    #[inline]
    pub fn contains(&self, index: I) -> bool {
        self.stamps[index.into()] == self.present
    }
}

/// The same, with a list of its members.
pub(super) struct Listed {
    marks: Marks<ResourceId>,
    pub members: Vec<ResourceId>,
}

impl Listed {
    pub fn new(map: &Map) -> Self {
        Self { marks: Marks::new(map.capacities.len()), members: Vec::new() }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.marks.clear();
        self.members.clear();
    }

    #[inline(always)]
    pub fn insert(&mut self, resource: ResourceId) {
        if self.marks.insert(resource) {
            self.members.push(resource);
        }
    }

    #[inline]
    pub fn contains(&self, resource: ResourceId) -> bool {
        self.marks.contains(resource)
    }
}

/// Finds one train's path through free resources.
pub(super) struct Scout {
    /// The stages from the start on, each with the number of its next stages that have been tried.
    trail: Vec<(StageId, u32)>,
    gets_out: bool,
    tried: Marks<StageId>,
    /// The resources that the searches since the last clearing have looked at.
    pub seen_resources: Listed,
    /// The stages that it has looked at in all.
    pub work: i64,
}

impl Scout {
    pub fn new(map: &Map) -> Self {
        let tried = Marks::new(if map.has_choices { map.stands.len() } else { 0 });
        Self { trail: Vec::new(), gets_out: false, tried, seen_resources: Listed::new(map), work: 0 }
    }

    /// Whether the train reaches a goal or gets out. It must have vacated its resources.
    #[inline]
    pub fn run(
        &mut self,
        map: &Map,
        occupancy: &Occupancy,
        start: StageId,
        is_goal: impl Fn(&Stand) -> bool,
    ) -> bool {
        self.trail.clear();
        // Up to the first choice of ways there is nothing to come back to.
        let (mut stage, mut here) = (start, map.stand(start));
        while let Some(next) = here.only_next {
            self.trail.push((stage, 1));
            (stage, here) = (next, map.stand(next));
            self.work += 1;
            self.seen_resources.insert(here.resource);
            if !occupancy.admits(here) {
                return false;
            } else if is_goal(here) {
                self.trail.push((stage, 0));
                self.gets_out = false;
                return true;
            }
        }
        self.trail.push((stage, 0));
        self.tried.clear();
        while let Some((stage, tried)) = self.trail.last_mut() {
            let onward = map.next(*stage);
            self.gets_out = onward.is_empty();
            if self.gets_out {
                return true;
            }
            let Some(&next) = onward.get(*tried as usize) else {
                self.trail.pop();
                continue;
            };
            *tried += 1;
            self.work += 1;
            let stand = map.stand(next);
            self.seen_resources.insert(stand.resource);
            if occupancy.admits(stand) && self.tried.insert(next) {
                self.trail.push((next, 0));
                if is_goal(stand) {
                    return true;
                }
            }
        }
        false
    }

    /// Where the last path that was found ends, unless that is outside.
    #[inline]
    pub fn goal(&self) -> Option<StageId> {
        self.trail.last().filter(|_| !self.gets_out).map(|(stage, _)| *stage)
    }

    /// Adds the moves of that path.
    #[inline]
    pub fn add_steps_to(&self, steps: &mut Vec<Move>) {
        for [(from, _), (to, _)] in self.trail.array_windows() {
            steps.push(Move { from: Some(*from), to: Some(*to) });
        }
        if self.gets_out {
            steps.push(Move { from: self.trail.last().map(|(stage, _)| *stage), to: None });
        }
    }
}
