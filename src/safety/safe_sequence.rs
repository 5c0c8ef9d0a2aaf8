//! The trains and a safe sequence for them, kept by resource, so that a move costs only what is near it.

use crate::movement::Room;
use crate::rail::{Map, Move, PerResource, ResourceId, StageId, Stand};

/// A move with its stages looked up in the map, once for all that is done with it.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    pub from: Option<(StageId, &'a Stand)>,
    pub to: Option<(StageId, &'a Stand)>,
}

impl<'a> Located<'a> {
    #[inline(always)]
    pub fn new(map: &'a Map, step: Move) -> Self {
        let locate = |stage: StageId| (stage, map.stand(stage));
        Self { from: step.from.map(locate), to: step.to.map(locate) }
    }

    #[inline(always)]
    pub fn step(self) -> Move {
        Move { from: self.from.map(|(stage, _)| stage), to: self.to.map(|(stage, _)| stage) }
    }
}

/// A step of the sequence, as one of its two resources lists it.
#[derive(Clone, Copy)]
pub(super) struct LocalStep {
    step: Move,
    /// The resource at its other end, unless that is outside.
    pub other: Option<ResourceId>,
    enters: bool,
}

#[derive(Clone, Default)]
pub(super) struct InResource {
    /// In rising order. A long train is in two.
    pub trains: Vec<StageId>,
    /// The steps of the sequence that leave or enter it. The next comes last.
    pub steps: Vec<LocalStep>,
    /// How many of those enter it.
    pub entering: u32,
}

#[derive(Default)]
pub(crate) struct SafeSequence {
    pub(super) resources: PerResource<InResource>,
    /// The steps of the sequence in all.
    pub(super) steps: usize,
    /// False only after a start or a move that this supervisor had no say in.
    pub(super) is_known: bool,
    pub(super) room: Room,
    /// The work that may still go into searches that fail.
    pub(super) credit: i64,
}

/// These lists hold a few items, for which a plain loop is quicker than a call that moves memory.
#[inline(always)]
fn remove_last<T: Copy>(list: &mut Vec<T>, is_it: impl Fn(&T) -> bool) {
    let Some(mut carried) = list.pop() else { return };
    for earlier in list.iter_mut().rev() {
        if is_it(&carried) {
            return;
        }
        carried = std::mem::replace(earlier, carried);
    }
    if !is_it(&carried) {
        list.insert(0, carried);
    }
}

impl SafeSequence {
    /// Makes this the sequence of an empty railway.
    pub(super) fn clear(&mut self, map: &Map) {
        self.resources.resize_with(map.capacities.len(), InResource::default);
        for here in &mut self.resources {
            here.trains.clear();
            here.steps.clear();
            here.entering = 0;
        }
        (self.room, self.steps) = (Room::new(map), 0);
    }

    /// Makes this the same as another, in the memory that it has.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.resources.resize_with(other.resources.len(), InResource::default);
        for (here, other) in self.resources.iter_mut().zip(&other.resources) {
            here.trains.clear();
            here.steps.clear();
            other.trains.iter().for_each(|train| here.trains.push(*train));
            other.steps.iter().for_each(|step| here.steps.push(*step));
            here.entering = other.entering;
        }
        self.room.clone_from(&other.room);
        (self.steps, self.is_known, self.credit) = (other.steps, other.is_known, other.credit);
    }

    /// It goes over the whole railway, so this is for the rare case.
    pub(super) fn trains(&self, map: &Map) -> Vec<StageId> {
        let mut trains = Vec::new();
        for (resource, here) in self.resources.iter_enumerated() {
            trains.extend(here.trains.iter().filter(|stage| map.stand(**stage).resource == resource));
        }
        trains
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, Located { from, to }: Located) {
        if let Some((from, stand)) = from {
            self.take_off(stand.resource, from);
            if let Some(tail) = stand.tail {
                self.take_off(tail, from);
            }
        }
        if let Some((to, stand)) = to {
            self.put_on(stand.resource, to);
            if let Some(tail) = stand.tail {
                self.put_on(tail, to);
            }
        }
    }

    #[inline(always)]
    fn take_off(&mut self, resource: ResourceId, stage: StageId) {
        remove_last(&mut self.resources[resource].trains, |train| *train == stage);
        self.room.give_back(resource);
    }

    #[inline(always)]
    fn put_on(&mut self, resource: ResourceId, stage: StageId) {
        let (trains, mut carried) = (&mut self.resources[resource].trains, stage);
        for train in trains.iter_mut() {
            (*train, carried) = (carried.min(*train), carried.max(*train));
        }
        trains.push(carried);
        self.room.take(resource);
    }

    /// None if the sequence does not move a train from there. Else whether this is that train's next step, and
    /// the next into its resource.
    #[inline(always)]
    pub(super) fn is_next(&self, located: Located) -> Option<bool> {
        let (step, own) = (located.step(), &self.resources[located.from?.1.resource].steps);
        let planned = own.iter().rfind(|local| local.step.from == step.from)?.step;
        let Some((_, wanted)) = located.to.filter(|_| planned.to == step.to) else {
            return Some(planned.to == step.to);
        };
        let next_in = self.resources[wanted.resource].steps.iter().rfind(|local| local.enters);
        Some(next_in.is_some_and(|local| local.step == step))
    }

    /// Drops the first such step.
    #[inline(always)]
    pub(super) fn tick_off(&mut self, located: Located) {
        let step = located.step();
        if let Some((_, stand)) = located.from {
            remove_last(&mut self.resources[stand.resource].steps, |local| local.step == step);
        }
        if let Some((_, stand)) = located.to {
            let here = &mut self.resources[stand.resource];
            remove_last(&mut here.steps, |local| local.step == step);
            here.entering -= 1;
        }
        self.steps -= 1;
    }

    /// No step may lead from one of these to another resource.
    #[inline(never)]
    pub(super) fn drop_steps_in(&mut self, resources: impl Iterator<Item = ResourceId>) {
        for resource in resources {
            let here = &mut self.resources[resource];
            let gets_out = |local: &&LocalStep| local.step.to.is_none();
            self.steps -= here.entering as usize + here.steps.iter().filter(gets_out).count();
            here.steps.clear();
            here.entering = 0;
        }
    }

    #[inline(always)]
    pub(super) fn put_first(&mut self, map: &Map, steps: &[Move]) {
        for &step in steps.iter().rev() {
            let resource_of = |stage: StageId| map.stand(stage).resource;
            let (left, entered) = (step.from.map(resource_of), step.to.map(resource_of));
            if let Some(left) = left {
                self.resources[left].steps.push(LocalStep { step, other: entered, enters: false });
            }
            if let Some(entered) = entered {
                let here = &mut self.resources[entered];
                here.steps.push(LocalStep { step, other: left, enters: true });
                here.entering += 1;
            }
        }
        self.steps += steps.len();
    }
}
