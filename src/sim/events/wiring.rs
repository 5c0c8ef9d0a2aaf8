//! Who is affected when a place changes, worked out once for all runs.

use crate::net::{Clock, Distribution, Family, Net, Sampler, Transition, TransitionId};

/// An input or inhibitor arc, seen from its place.
#[derive(Clone, Copy)]
pub(super) struct Threshold {
    pub transition: TransitionId,
    pub tokens: u32,
    /// Whether reaching `tokens` blocks the transition, in place of unblocking it.
    pub inhibits: bool,
}

#[derive(Default, Clone)]
pub(super) struct Readers {
    pub thresholds: Vec<Threshold>,
    /// Transitions with one clock, whose rate depends on the place.
    pub rates: Vec<TransitionId>,
    /// Transitions with a clock for each token of the place.
    pub clocks: Vec<TransitionId>,
}

/// How a transition's clocks are kept.
#[derive(Clone, Copy)]
pub(super) enum ClockKind {
    Immediate,
    /// One exponential clock for all servers, drawn again when the rate changes.
    Rate,
    Single {
        mean: f64,
        sampler: Sampler,
    },
    PerToken {
        mean: f64,
        sampler: Sampler,
    },
    Timetable,
}

pub(in crate::sim) struct Wiring {
    pub(super) readers: Vec<Readers>,
    pub(super) kinds: Vec<ClockKind>,
    pub(super) initial_marking: Vec<u32>,
    /// Per transition, the number of arcs that block it at the start.
    pub(super) initial_blocks: Vec<u32>,
}

impl Wiring {
    pub fn new(net: &Net) -> Self {
        let initial_marking = net.initial_marking();
        let kinds: Vec<ClockKind> = net.transitions.iter().map(clock_kind).collect();
        let mut readers = vec![Readers::default(); net.places.len()];
        let mut initial_blocks = vec![0; net.transitions.len()];
        for (id, transition) in net.transitions().zip(&net.transitions) {
            for (arcs, inhibits) in [(&transition.inputs, false), (&transition.inhibitors, true)] {
                for &(place, tokens) in arcs {
                    readers[place.index()].thresholds.push(Threshold { transition: id, tokens, inhibits });
                    initial_blocks[id.index()] +=
                        u32::from((initial_marking[place.index()] >= tokens) == inhibits);
                }
            }
            match (kinds[id.index()], transition.takes) {
                (ClockKind::PerToken { .. }, Some(place)) => readers[place.index()].clocks.push(id),
                _ => transition.rate_reads().iter().for_each(|place| readers[place.index()].rates.push(id)),
            }
        }
        Self { readers, kinds, initial_marking, initial_blocks }
    }
}

fn clock_kind(transition: &Transition) -> ClockKind {
    let per_token = transition.has_clock_per_token();
    match &transition.clock {
        Clock::Immediate { .. } => ClockKind::Immediate,
        Clock::Timetable { .. } => ClockKind::Timetable,
        Clock::Exponential { rate, .. } => match rate.constant() {
            Some(rate) if per_token && rate > 0.0 => ClockKind::PerToken {
                mean: rate.recip(),
                sampler: Distribution::from(Family::Exponential).sampler(),
            },
            _ => ClockKind::Rate,
        },
        Clock::General { mean, distribution } => {
            let (mean, sampler) = (mean.as_minutes(), distribution.sampler());
            if per_token {
                ClockKind::PerToken { mean, sampler }
            } else {
                ClockKind::Single { mean, sampler }
            }
        }
    }
}
