//! A railway's net, with what its places and transitions mean.

use std::sync::Arc;

use super::Layout;
use super::detailed::Lineside;
use super::supervisor::Census;
use crate::net::{Constraint, Distribution, Family, Net, PlaceId, Stop, Time, Transition};

/// What a token in a tracked place means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spot {
    pub service: usize,
    /// Whether the train counts toward the limit.
    pub is_admitted: bool,
    /// Where it stands, unless that is outside.
    pub section: Option<usize>,
    /// The part of the section that it covers here, from 0 to 1 in its direction of travel.
    pub span: (f64, f64),
    /// Its track in a station, counted from 0, in the detailed model.
    pub track: Option<u32>,
    /// The stage of the skeleton that it has claimed.
    pub stage: Option<usize>,
    /// The mean time that it runs here, which is zero where it only waits.
    pub running: Time,
    /// The distribution of that time.
    pub distribution: Distribution,
}

impl Spot {
    pub(super) fn outside(service: usize) -> Self {
        Self {
            service,
            is_admitted: false,
            section: None,
            span: (0.0, 0.0),
            track: None,
            stage: None,
            running: Time::ZERO,
            distribution: Family::Fixed.into(),
        }
    }

    /// The stage's service on this part of the stage's section, for that share of its time.
    pub(super) fn along(layout: &Layout, stage: usize, part: u32, parts: u32) -> Self {
        Self {
            is_admitted: true,
            section: Some(layout.section_index(stage)),
            span: (f64::from(part) / f64::from(parts), f64::from(part + 1) / f64::from(parts)),
            stage: Some(stage),
            running: Time(layout.time_in_section(stage).as_minutes() / f64::from(parts)),
            distribution: layout.distribution_in(layout.section_index(stage)).divided(parts),
            ..Self::outside(layout.stages[stage].service)
        }
    }

    /// Standing at the end of the same stretch.
    pub fn halted(self) -> Self {
        Self { span: (self.span.1, self.span.1), running: Time::ZERO, ..self }
    }
}

/// Something that must never happen, stated on the plant and apart from any controller.
#[derive(Debug, Clone)]
pub(crate) struct Hazard {
    pub safe: Constraint,
    pub text: String,
}

pub(crate) struct RailNet {
    pub net: Net,
    pub layout: Arc<Layout>,
    pub idle: PlaceId,
    /// Per place.
    pub spots: Vec<Option<Spot>>,
    /// Per transition, what happens, in railway words.
    pub phrases: Vec<String>,
    /// The name and the constraint of each monitor. They are the last places, in this order.
    pub monitors: Vec<(String, Constraint)>,
    /// How many of the last monitors are the supervisor's.
    pub supervising: usize,
    pub hazards: Vec<Hazard>,
    pub lineside: Lineside,
    pub census: Census,
}

impl RailNet {
    pub fn spot(&self, place: Option<PlaceId>) -> Option<&Spot> {
        self.spots[place?.index()].as_ref()
    }

    /// The service whose train a transition admits.
    pub fn admitted_by(&self, transition: &Transition) -> Option<usize> {
        let was_inside = self.spot(transition.takes).is_some_and(|spot| spot.is_admitted);
        self.spot(transition.gives).filter(|spot| spot.is_admitted && !was_inside).map(|spot| spot.service)
    }

    /// The service whose train leaves by a transition.
    pub fn released_by(&self, transition: &Transition) -> Option<usize> {
        self.spot(transition.takes).filter(|_| transition.gives.is_none()).map(|spot| spot.service)
    }

    pub fn on_leaving(&self, service: usize) -> Stop {
        Stop::Firing(
            self.net
                .transitions()
                .filter(|id| self.released_by(self.net.transition(*id)) == Some(service))
                .collect(),
        )
    }
}
