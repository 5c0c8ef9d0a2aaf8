//! Signals and points as an operator sees them in a marking.

use std::collections::HashMap;

use crate::net::{Net, PlaceId, TransitionId};
use crate::rail::Heading;

pub(super) enum Aspect {
    /// Green while none of these places holds a train.
    WhileFree(Vec<PlaceId>),
    /// Green while one of these semaphores can fire, or its train is in the place just past it.
    WhileCleared(Vec<(TransitionId, PlaceId)>),
}

pub(crate) struct Signal {
    pub name: String,
    pub section: usize,
    pub heading: Heading,
    /// From 0 at the section's left end to 1 at its right.
    pub position: f64,
    pub track: Option<u32>,
    pub(super) aspect: Aspect,
}

impl Signal {
    pub fn is_green(&self, net: &Net, marking: &[u32]) -> bool {
        match &self.aspect {
            Aspect::WhileFree(places) => places.iter().all(|place| marking[place.index()] == 0),
            Aspect::WhileCleared(ways) => ways.iter().any(|&(semaphore, beyond)| {
                marking[beyond.index()] > 0 || net.is_enabled(semaphore, marking)
            }),
        }
    }
}

pub(crate) struct PointsView {
    pub name: String,
    pub section: usize,
    /// The heading of the trains that leave the station over them.
    pub outward: Heading,
    pub(super) positions: Vec<(u32, PlaceId)>,
    /// A switch that lies no way is moving; other points are off.
    pub is_switch: bool,
}

impl PointsView {
    /// The track that they are set for, counted from 0.
    pub fn track(&self, marking: &[u32]) -> Option<u32> {
        self.positions.iter().find(|(_, place)| marking[place.index()] > 0).map(|(track, _)| *track)
    }
}

/// Empty in the skeleton.
#[derive(Default)]
pub(crate) struct Lineside {
    pub signals: Vec<Signal>,
    pub points: Vec<PointsView>,
    semaphores: HashMap<(usize, String), usize>,
    /// What happens in each step among them, and where in its section each place of a train is.
    pub(super) phrases: HashMap<TransitionId, String>,
    pub(super) details: HashMap<PlaceId, String>,
}

impl Lineside {
    /// Several transitions can stand for one signal, one for each service and route.
    pub(super) fn add_semaphore(&mut self, signal: Signal) {
        let index =
            *self.semaphores.entry((signal.section, signal.name.clone())).or_insert(self.signals.len());
        match (self.signals.get_mut(index), &signal.aspect) {
            (Some(Signal { aspect: Aspect::WhileCleared(known), .. }), Aspect::WhileCleared(more)) => {
                known.extend(more)
            }
            _ => self.signals.push(signal),
        }
    }
}
