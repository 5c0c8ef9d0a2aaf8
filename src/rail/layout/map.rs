//! The moves over a layout and what they take and free, packed for those that walk over them.

use std::ops::Range;

use super::{Layout, PerResource, PerStage, ResourceId, StageId, Track};

/// A train's step from one stage to another. Outside the railway there is no stage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Move {
    pub from: Option<StageId>,
    pub to: Option<StageId>,
}

impl Move {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stand {
    pub resource: ResourceId,
    /// The resource behind that the train keeps.
    pub tail: Option<ResourceId>,
    next: Range<u32>,
    /// The next stage, if there is just one.
    pub only_next: Option<StageId>,
    /// Whether another train can get past one that stands here.
    pub is_passing_place: bool,
    /// Whether it is in a loop, which no other train needs.
    pub is_aside: bool,
    /// Whether the next stage is in the same section.
    pub is_inner: bool,
    /// What a train here counts in each of the map's bounds. It is empty where that is nothing.
    pub weights: Box<[u32]>,
}

/// How far the trains are from breaking a user's constraint.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Slack {
    pub left: i64,
    /// The most that one train counts anywhere. With so much left, the constraint stops no train that runs alone.
    pub heaviest: i64,
}

impl Stand {
    #[inline]
    pub fn holds(&self, resource: ResourceId) -> bool {
        self.resource == resource || self.tail == Some(resource)
    }
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Map {
    pub stands: PerStage<Stand>,
    nexts: Vec<StageId>,
    pub capacities: PerResource<u32>,
    /// On an empty railway, of each constraint that can stop a train inside.
    pub bounds: Vec<Slack>,
    pub has_choices: bool,
}

impl Map {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut map = Self::default();
        let constraints: Vec<_> =
            layout.constraints.iter().filter(|constraint| layout.holds_trains_inside(constraint)).collect();
        map.bounds = constraints.iter().map(|own| Slack { left: own.bound.into(), heaviest: 0 }).collect();
        for (id, stage) in layout.stages.iter_enumerated() {
            let mut weights: Vec<u32> = constraints.iter().map(|own| layout.weight_in(own, id)).collect();
            for (bound, weight) in map.bounds.iter_mut().zip(&weights) {
                bound.heaviest = bound.heaviest.max((*weight).into());
            }
            if weights.iter().all(|weight| *weight == 0) {
                weights.clear();
            }
            let (resource, first) = (&layout.resources[stage.resource], map.nexts.len() as u32);
            map.nexts.extend(&stage.next);
            map.has_choices |= stage.next.len() > 1;
            let has_neighbour =
                resource.capacity > 1 || resource.track != Track::Any || layout.is_bypassed[stage.section];
            map.stands.push(Stand {
                resource: stage.resource,
                tail: stage.tail,
                next: first..map.nexts.len() as u32,
                only_next: stage.next.first().copied().filter(|_| stage.next.len() == 1),
                is_passing_place: has_neighbour && stage.tail.is_none(),
                is_aside: resource.track == Track::Loops,
                is_inner: stage.part + 1 < layout.scenario.sections[stage.section].cells(),
                weights: weights.into(),
            });
        }
        map.capacities = layout.resources.iter().map(|resource| resource.capacity).collect();
        map
    }

    #[inline(always)]
    pub fn stand(&self, stage: StageId) -> &Stand {
        &self.stands[stage]
    }

    #[inline(always)]
    pub fn next(&self, stage: StageId) -> &[StageId] {
        let Stand { next, only_next, .. } = self.stand(stage);
        if only_next.is_some() {
            only_next.as_slice()
        } else {
            &self.nexts[next.start as usize..next.end as usize]
        }
    }

    /// To each next stage, or out of the railway.
    pub fn moves_from(&self, stage: StageId) -> impl Iterator<Item = Move> + '_ {
        let out = self.next(stage).is_empty().then_some(None);
        self.next(stage).iter().copied().map(Some).chain(out).map(move |to| Move { from: Some(stage), to })
    }

    /// Whether a train in this stage takes up a track of the resource.
    #[inline]
    pub fn holds(&self, stage: Option<StageId>, resource: ResourceId) -> bool {
        stage.is_some_and(|stage| self.stand(stage).holds(resource))
    }

    /// Whether a move keeps within the constraints, which have this much slack before it.
    #[inline]
    pub fn keeps_bounds(&self, slacks: &[Slack], step: Move) -> bool {
        let weight = |stage: Option<StageId>, index: usize| {
            stage
                .and_then(|stage| self.stand(stage).weights.get(index))
                .map_or(0, |weight| i64::from(*weight))
        };
        let mut slacks = slacks.iter().enumerate();
        slacks.all(|(index, slack)| weight(step.to, index) - weight(step.from, index) <= slack.left)
    }

    /// The resources that a train holds before a move and not after it.
    #[inline]
    pub fn frees(&self, step: Move) -> impl Iterator<Item = ResourceId> + use<> {
        let left = step.from.map(|from| self.stand(from));
        let if_freed = |held: Option<ResourceId>| held.filter(|held| !self.holds(step.to, *held));
        let head = if_freed(left.map(|stand| stand.resource));
        head.into_iter().chain(if_freed(left.and_then(|stand| stand.tail)))
    }

    /// The resources that it holds after a move and not before it.
    #[inline]
    pub fn takes(&self, step: Move) -> impl Iterator<Item = ResourceId> + use<> {
        self.frees(step.reversed())
    }
}
