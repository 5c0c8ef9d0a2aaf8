//! The moves that the search has refused, and when each is worth asking about again.

use smallvec::SmallVec;

use super::safe_sequence::{Located, SafeSequence};
use crate::movement::Ticket;
use crate::rail::{Map, Move, PerResource, ResourceId, Stand};

pub(super) struct Refused {
    pub ticket: Ticket,
    pub step: Move,
    /// The resources of its knot, or those where the search got stuck. It is not asked about again until a
    /// train leaves one, or the plan comes to it.
    pub knot: SmallVec<[ResourceId; 6]>,
}

impl Refused {
    /// Counts it, or stops counting it, in each resource where a change could lift it.
    fn count_in(&self, map: &Map, watchers: &mut PerResource<i32>, by: i32) {
        for &resource in &self.knot {
            watchers[resource] += by;
        }
        for stage in [self.step.from, self.step.to].into_iter().flatten() {
            watchers[map.stand(stage).resource] += by;
        }
    }
}

pub(super) struct Refusals {
    all: Vec<Refused>,
    /// They spare most moves a look at the list.
    watchers: PerResource<i32>,
}

impl Refusals {
    pub fn new(map: &Map) -> Self {
        Self { all: Vec::new(), watchers: vec![0; map.capacities.len()].into() }
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.watchers.fill(0);
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn add(&mut self, map: &Map, refused: Refused) {
        refused.count_in(map, &mut self.watchers, 1);
        self.all.push(refused);
    }

    #[inline(always)]
    pub fn watch_resource(&self, resource: ResourceId) -> bool {
        self.watchers[resource] > 0
    }

    #[inline(always)]
    pub fn watch(&self, stand: &Stand) -> bool {
        self.watch_resource(stand.resource) || stand.tail.is_some()
    }

    /// Lifts those that may pass now that this move has been made.
    pub fn lift(&mut self, map: &Map, sequence: &SafeSequence, made: Move, lifted: &mut Vec<Ticket>) {
        let left = made.from.map(|from| map.stand(from));
        self.all.retain(|refused| {
            let may_pass = sequence.steps == 0
                || left.is_some_and(|left| refused.knot.iter().any(|resource| left.holds(*resource)))
                || sequence.is_next(Located::new(map, refused.step)) == Some(true);
            if may_pass {
                refused.count_in(map, &mut self.watchers, -1);
                lifted.push(refused.ticket);
            }
            !may_pass
        });
    }
}
