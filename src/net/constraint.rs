//! Linear constraints on markings and on the firing vector.

use std::collections::BTreeMap;

use super::{Net, PlaceId, TransitionId};
use crate::Result;
use crate::fault::refuse;

/// `weights · marking + firing weights · q <= bound`, where `q` marks the transition about to fire.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Constraint {
    weights: Vec<(PlaceId, i64)>,
    firing: Vec<(TransitionId, u32)>,
    bound: i64,
}

impl Constraint {
    /// A weighted sum of places that may not exceed `bound`. Repeated places add up.
    pub fn new(weights: impl IntoIterator<Item = (PlaceId, i64)>, bound: i64) -> Self {
        let mut summed = BTreeMap::new();
        for (place, weight) in weights {
            *summed.entry(place).or_insert(0) += weight;
        }
        let weights = summed.into_iter().filter(|(_, weight)| *weight != 0).collect();
        Self { weights, firing: Vec::new(), bound }
    }

    /// These places may hold at most `bound` tokens together.
    pub fn at_most(bound: u32, places: impl IntoIterator<Item = PlaceId>) -> Self {
        Self::new(places.into_iter().map(|place| (place, 1)), bound.into())
    }

    /// Adds a term of the firing vector: `transition` needs `weight` of slack to fire.
    pub fn with_firing(mut self, transition: TransitionId, weight: u32) -> Self {
        self.firing.push((transition, weight));
        self
    }

    /// The non-zero weights, in the order of the places.
    pub fn weights(&self) -> &[(PlaceId, i64)] {
        &self.weights
    }

    /// The right-hand side.
    pub fn bound(&self) -> i64 {
        self.bound
    }

    /// Whether the marking satisfies the constraint.
    #[inline]
    pub fn holds(&self, marking: &[u32]) -> bool {
        self.slack(marking) >= 0
    }

    /// In the names of its net. The term `q(t)` is 1 while the transition `t` fires.
    pub(crate) fn inequality(&self, net: &Net, most_terms: usize) -> String {
        let places = self.weights.iter().map(|&(place, weight)| (net.place_name(place).to_owned(), weight));
        let firings = self
            .firing
            .iter()
            .map(|&(id, weight)| (format!("q({})", net.transition(id).name), weight.into()));
        crate::words::inequality(places.chain(firings), self.bound, most_terms)
    }

    pub(crate) fn firing(&self) -> &[(TransitionId, u32)] {
        &self.firing
    }

    #[inline]
    pub(crate) fn slack(&self, marking: &[u32]) -> i64 {
        let mut slack = self.bound;
        for &(place, weight) in &self.weights {
            slack -= weight * i64::from(marking[place.index()]);
        }
        slack
    }

    pub(crate) fn weight(&self, place: PlaceId) -> i64 {
        let found = self.weights.binary_search_by_key(&place, |(place, _)| *place);
        found.map_or(0, |index| self.weights[index].1)
    }

    pub(crate) fn check(&self, places: usize, transitions: usize) -> Result<()> {
        let is_foreign = self.weights.iter().any(|(place, _)| place.index() >= places)
            || self.firing.iter().any(|(id, _)| id.index() >= transitions);
        if is_foreign {
            refuse!("the constraint names a place or a transition of another net");
        }
        if self.weights.iter().any(|(_, weight)| weight.unsigned_abs() > 1 << 24) {
            refuse!("a weight of the constraint is above 16,777,216; scale it down");
        }
        Ok(())
    }

    /// Whether every marking that satisfies this constraint satisfies the other.
    pub(crate) fn implies(&self, other: &Self) -> bool {
        let mut places = self.weights.iter().chain(&other.weights).map(|(place, _)| *place);
        self.bound <= other.bound && places.all(|place| self.weight(place) >= other.weight(place))
    }

    /// The same constraint in multiples of `scale`, with more weight on one place.
    pub(crate) fn tightened(&self, scale: i64, place: PlaceId, extra: i64) -> Self {
        let weights =
            self.weights.iter().map(|&(place, weight)| (place, weight * scale)).chain([(place, extra)]);
        let firing =
            self.firing.iter().map(|&(id, weight)| (id, weight.saturating_mul(scale as u32))).collect();
        Self { firing, ..Self::new(weights, self.bound.saturating_add(1).saturating_mul(scale) - 1) }
    }
}
