//! Puts a rule on a net, as the guard of the transitions that claim a section.

use std::sync::Arc;

use super::follower::Follower;
use super::{Census, Rule};
use crate::net::{Gate, PlaceId, Tracker, TransitionId};
use crate::rail::RailNet;

/// A firing that changes a train's claim: its place and stage before and after.
#[derive(Clone, Copy)]
pub(super) struct Move {
    places: [Option<PlaceId>; 2],
    pub from: Option<usize>,
    pub to: Option<usize>,
}

pub(super) struct Dispatcher {
    rule: Arc<Rule>,
    pub census: Census,
    /// Per transition.
    pub moves: Vec<Option<Move>>,
}

pub(super) fn install(built: &mut RailNet, rule: Arc<Rule>) {
    let mut moves = Vec::new();
    for index in 0..built.net.transitions.len() {
        let places = [built.net.transitions[index].takes, built.net.transitions[index].gives];
        let [from, to] = places.map(|place| built.spot(place).and_then(|spot| spot.stage));
        // A train that leaves only makes room.
        built.net.transitions[index].guarded = from != to && to.is_some();
        moves.push((from != to).then_some(Move { places, from, to }));
    }
    built.net.gate = Some(Arc::new(Dispatcher { rule, census: built.census.clone(), moves }));
}

impl Gate for Dispatcher {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let Some(Move { places: [left, reached], .. }) = self.moves[transition.index()] else { return true };
        let after = |place: PlaceId| {
            marking[place.index()] + u32::from(Some(place) == reached) - u32::from(Some(place) == left)
        };
        self.rule.accepts(&self.census.trains(after))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        self.moves[transition.index()].is_some()
    }

    fn judges_results(&self) -> bool {
        true
    }

    fn tracker(&self) -> Option<Box<dyn Tracker + '_>> {
        match &*self.rule {
            Rule::Scan(line) if self.census.is_linear() => Some(Box::new(Follower::new(line, self))),
            _ => None,
        }
    }
}
