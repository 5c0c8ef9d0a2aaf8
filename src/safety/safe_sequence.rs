//! The trains and a safe sequence for them, kept by resource, so that a move costs only what is near it.

use smallvec::SmallVec;

use crate::movement::Room;
use crate::rail::{Map, Move, PerResource, ResourceId, StageId};

#[derive(Clone, Default)]
pub(super) struct InResource {
    /// In rising order. A long train is in two.
    pub trains: SmallVec<[StageId; 4]>,
    /// The steps of the sequence that leave or enter it. The next comes last.
    pub steps: SmallVec<[Move; 2]>,
    /// How many of those enter it.
    pub entering: u32,
}

#[derive(Clone, Default)]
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

impl SafeSequence {
    /// Of the whole railway, so this is for the rare case.
    pub(super) fn trains(&self, map: &Map) -> Vec<StageId> {
        let mut trains = Vec::new();
        for (resource, here) in self.resources.iter_enumerated() {
            trains.extend(here.trains.iter().filter(|stage| map.stand(**stage).resource == resource));
        }
        trains
    }

    #[inline]
    pub(super) fn shift(&mut self, map: &Map, Move { from, to }: Move) {
        if let Some(from) = from {
            let stand = map.stand(from);
            self.take_off(stand.resource, from);
            if let Some(tail) = stand.tail {
                self.take_off(tail, from);
            }
        }
        if let Some(to) = to {
            let stand = map.stand(to);
            self.put_on(stand.resource, to);
            if let Some(tail) = stand.tail {
                self.put_on(tail, to);
            }
        }
    }

    #[inline]
    fn take_off(&mut self, resource: ResourceId, stage: StageId) {
        let trains = &mut self.resources[resource].trains;
        if trains.last() == Some(&stage) {
            trains.pop();
        } else if let Some(position) = trains.iter().position(|train| *train == stage) {
            trains.remove(position);
        }
        self.room.give_back(resource);
    }

    #[inline]
    fn put_on(&mut self, resource: ResourceId, stage: StageId) {
        let trains = &mut self.resources[resource].trains;
        match trains.iter().position(|train| *train > stage) {
            Some(position) => trains.insert(position, stage),
            None => trains.push(stage),
        }
        self.room.take(resource);
    }

    /// None if the sequence does not move a train from there. Else whether this is that train's next step, and
    /// the next into its resource.
    #[inline]
    pub(super) fn is_next(&self, map: &Map, step: Move) -> Option<bool> {
        let own = &self.resources[map.stand(step.from?).resource].steps;
        let planned = own.iter().rfind(|planned| planned.from == step.from)?;
        let Some(wanted) = step.to.map(|to| map.stand(to).resource).filter(|_| *planned == step) else {
            return Some(*planned == step);
        };
        let enters =
            |other: &&Move| **other == step || other.to.is_some_and(|to| map.stand(to).resource == wanted);
        Some(self.resources[wanted].steps.iter().rfind(enters) == Some(&step))
    }

    /// Drops the first such step.
    #[inline]
    pub(super) fn tick_off(&mut self, map: &Map, step: Move) {
        for (stage, enters) in [(step.from, 0), (step.to, 1)] {
            let Some(stage) = stage else { continue };
            let here = &mut self.resources[map.stand(stage).resource];
            if here.steps.last() == Some(&step) {
                here.steps.pop();
            } else if let Some(position) = here.steps.iter().rposition(|planned| *planned == step) {
                here.steps.remove(position);
            }
            here.entering -= enters;
        }
        self.steps -= 1;
    }

    /// No step may lead from one of these to another resource.
    pub(super) fn drop_steps_in(&mut self, map: &Map, resources: impl Iterator<Item = ResourceId>) {
        for resource in resources {
            let here = &mut self.resources[resource];
            let gets_out = |step: &&Move| {
                step.to.is_none() && step.from.is_some_and(|from| map.stand(from).resource == resource)
            };
            self.steps -= here.entering as usize + here.steps.iter().filter(gets_out).count();
            here.steps.clear();
            here.entering = 0;
        }
    }

    #[inline]
    pub(super) fn put_first(&mut self, map: &Map, steps: &[Move]) {
        for &step in steps.iter().rev() {
            if let Some(from) = step.from {
                self.resources[map.stand(from).resource].steps.push(step);
            }
            if let Some(to) = step.to {
                let here = &mut self.resources[map.stand(to).resource];
                here.steps.push(step);
                here.entering += 1;
            }
        }
        self.steps += steps.len();
    }
}
