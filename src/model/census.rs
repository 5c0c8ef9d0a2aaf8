//! Reads a marking of either model as trains per stage of the skeleton.

use crate::net::{Constraint, PlaceId};
use crate::rail::StageId;
use crate::safety::{StageConstraint, Trains};

#[derive(Clone, Default)]
pub(crate) struct Census {
    stages: usize,
    direct: Vec<(PlaceId, usize)>,
    /// Per track with blocks and direction, its places from the front backward, each with its
    /// service's last stage there. Trains count as packed toward that end.
    convoys: Vec<Vec<(PlaceId, usize)>>,
}

impl Census {
    /// `claims` holds, per place, the stage that its trains have claimed.
    pub fn new(stages: usize, claims: &[Option<StageId>], convoys: Vec<Vec<PlaceId>>) -> Self {
        let claim = |place: PlaceId| Some((place, claims[place.index()]?.index()));
        let packed: std::collections::HashSet<PlaceId> = convoys.iter().flatten().copied().collect();
        let places = (0..claims.len() as u32).map(PlaceId);
        Self {
            stages,
            direct: places.filter(|place| !packed.contains(place)).filter_map(claim).collect(),
            convoys: convoys
                .into_iter()
                .map(|places| places.into_iter().filter_map(claim).collect())
                .collect(),
        }
    }

    /// Whether each place always counts for the same stage.
    pub fn is_linear(&self) -> bool {
        self.convoys.is_empty()
    }

    pub fn trains(&self, tokens: impl Fn(PlaceId) -> u32) -> Trains {
        let mut trains = Trains::from_elem(0, self.stages);
        let counts = &mut trains[..];
        for &(place, stage) in &self.direct {
            counts[stage] += tokens(place);
        }
        for convoy in &self.convoys {
            let in_order =
                convoy.iter().flat_map(|&(place, last)| std::iter::repeat_n(last, tokens(place) as usize));
            for (ahead, last) in in_order.enumerate() {
                trains[last - ahead] += 1;
            }
        }
        trains
    }

    /// The same once a train has gone from the first of these places to the second.
    #[inline]
    pub fn trains_after(&self, [left, reached]: [Option<PlaceId>; 2], marking: &[u32]) -> Trains {
        self.trains(|place| {
            marking[place.index()] + u32::from(Some(place) == reached) - u32::from(Some(place) == left)
        })
    }

    pub fn on_places(&self, constraint: &StageConstraint) -> Constraint {
        let mut weights = vec![0; self.stages];
        for &(stage, weight) in &constraint.weights {
            weights[stage.index()] = weight;
        }
        Constraint::new(self.direct.iter().map(|&(place, stage)| (place, weights[stage])), constraint.bound)
    }
}
