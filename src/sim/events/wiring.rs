//! A net laid out flat for the event list, worked out once for all runs.

use std::ops::Range;

use crate::net::{
    Clock, Distribution, Family, Net, PlaceId, Sampler, Servers, Stop, Transition, TransitionId,
};
use crate::sim::tokens::place_or_none;

/// An input or inhibitor arc, which wants from `least` to `least + span` tokens.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Test {
    pub place: u32,
    pub least: u32,
    pub span: u32,
}

impl Test {
    #[inline(always)]
    pub fn fails(&self, tokens: u32) -> bool {
        tokens.wrapping_sub(self.least) > self.span
    }
}

pub(in crate::sim) fn tests_of(transition: &Transition) -> impl Iterator<Item = Test> {
    let inputs = transition.inputs.iter().map(|&(place, least)| Test {
        place: place.0,
        least,
        span: u32::MAX - least,
    });
    inputs.chain(transition.inhibitors.iter().map(|&(place, tokens)| Test {
        place: place.0,
        least: 0,
        span: tokens - 1,
    }))
}

#[derive(Clone)]
pub(super) struct Change {
    pub place: PlaceId,
    pub by: i64,
    /// The part of [`Wiring::lists`] with the watchful transitions that read the place.
    pub watchers: Range<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ClockKind {
    Immediate,
    /// One exponential clock for all servers, drawn again when the rate changes.
    Rate,
    Single,
    PerToken,
    Timetable,
}

#[derive(Clone)]
pub(super) struct Node {
    pub tests: Range<u32>,
    pub changes: Range<u32>,
    /// The part of [`Wiring::lists`] with those that a token in `gives` concerns.
    pub takers: Range<u32>,
    pub takes: u32,
    pub gives: u32,
    pub mean: f64,
    /// A clock rings no earlier than `not_before`, and `extra` after its delay.
    pub not_before: f64,
    pub extra: f64,
    pub sampler: u32,
    pub priority: u32,
    pub kind: ClockKind,
    /// Whether it must hear of every change to its places. The others are looked at when they are
    /// about to fire: they are immediate, or memoryless, or cannot be disabled.
    pub is_watchful: bool,
    pub is_exponential: bool,
    pub is_disturbed: bool,
    pub is_guarded: bool,
    pub is_noticed: bool,
    pub is_oldest_first: bool,
    pub shares_clock: bool,
    /// Whether its weight needs no look, if it has no rival.
    pub has_fixed_weight: bool,
    /// Whether its firing can meet the stop condition.
    pub may_stop: bool,
}

#[derive(Default)]
pub(in crate::sim) struct Wiring {
    pub(super) nodes: Vec<Node>,
    pub(super) tests: Vec<Test>,
    pub(super) changes: Vec<Change>,
    pub(super) lists: Vec<TransitionId>,
    pub(super) samplers: Vec<Sampler>,
    /// Per transition, the number of its random stream.
    pub(super) streams: Vec<u64>,
    pub(super) initial_marking: Vec<u32>,
}

#[inline]
pub(super) fn part<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    &items[range.start as usize..range.end as usize]
}

fn append<T>(items: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = items.len() as u32;
    items.extend(more);
    start..items.len() as u32
}

impl Wiring {
    pub fn new(net: &Net, stop: &Stop) -> Self {
        let mut wiring = Self { initial_marking: net.initial_marking(), ..Self::default() };
        let mut consumers = vec![0u32; net.places.len()];
        for (place, change) in net.transitions.iter().flat_map(|transition| &transition.changes) {
            consumers[place.index()] += u32::from(*change < 0);
        }
        let (mut watchers, mut takers) =
            (vec![Vec::new(); net.places.len()], vec![Vec::new(); net.places.len()]);
        for (id, transition) in net.transitions().zip(&net.transitions) {
            let node = wiring.node(net, id, &consumers);
            if node.is_watchful {
                let arcs = transition.inputs.iter().chain(&transition.inhibitors).map(|arc| arc.0);
                for place in arcs.chain(transition.rate_reads()) {
                    watchers[place.index()].push(id);
                }
            }
            if let (ClockKind::Immediate | ClockKind::PerToken, Some(place)) = (node.kind, transition.takes) {
                takers[place.index()].push(id);
            }
            wiring.nodes.push(node);
            wiring.streams.push(transition.stream.unwrap_or(u64::from(id.0) + 1));
        }
        let [watchers, takers] = [watchers, takers].map(|lists| {
            let ranges = lists.into_iter().map(|mut list| {
                list.dedup();
                append(&mut wiring.lists, list)
            });
            ranges.collect::<Vec<Range<u32>>>()
        });
        for ((node, transition), id) in wiring.nodes.iter_mut().zip(&net.transitions).zip(net.transitions()) {
            node.may_stop = stop.may_follow(id, transition);
            let change = |&(place, by): &(PlaceId, i64)| Change {
                place,
                by,
                watchers: watchers[place.index()].clone(),
            };
            node.changes = append(&mut wiring.changes, transition.changes.iter().map(change));
            node.takers = transition.gives.map_or(0..0, |place| takers[place.index()].clone());
        }
        wiring
    }

    fn node(&mut self, net: &Net, id: TransitionId, consumers: &[u32]) -> Node {
        let transition = net.transition(id);
        let Timing { kind, mean, sampler, not_before, extra } = Timing::of(transition);
        // The token that a transition moves is seen to apart from its other arcs.
        let has_own_token = matches!(kind, ClockKind::Immediate | ClockKind::PerToken);
        let is_of_own_token =
            |test: &Test| has_own_token && test.least > 0 && test.place == place_or_none(transition.takes);

        let is_memoryless = matches!(transition.clock, Clock::Exponential { .. });
        let is_only_consumer = |(place, _): &(PlaceId, u32)| {
            let consumes = transition.changes.iter().any(|(changed, by)| changed == place && *by < 0);
            consumers[place.index()] == u32::from(consumes)
        };
        let is_persistent = transition.inhibitors.is_empty()
            && match kind {
                ClockKind::PerToken => transition.inputs.len() == 1,
                _ => transition.inputs.iter().all(is_only_consumer),
            };
        Node {
            tests: append(&mut self.tests, tests_of(transition).filter(|test| !is_of_own_token(test))),
            changes: 0..0,
            takers: 0..0,
            takes: place_or_none(transition.takes),
            gives: place_or_none(transition.gives),
            mean,
            not_before,
            extra,
            sampler: self.number_of(sampler),
            priority: transition.priority().unwrap_or(0),
            kind,
            is_watchful: kind == ClockKind::Rate
                || kind != ClockKind::Immediate && !is_memoryless && !is_persistent,
            is_exponential: is_memoryless,
            is_disturbed: transition.disturbance.is_some(),
            is_guarded: net.is_guarded(id),
            is_noticed: net.guard.as_ref().is_some_and(|guard| guard.notices(id)),
            is_oldest_first: transition.oldest_first,
            shares_clock: transition.choice.is_some(),
            has_fixed_weight: matches!(&transition.clock, Clock::Immediate { weight, .. } if weight.constant().is_some()),
            may_stop: false,
        }
    }

    /// Most transitions share one of the last few samplers.
    fn number_of(&mut self, sampler: Sampler) -> u32 {
        let recent = self.samplers.len().saturating_sub(8)..self.samplers.len();
        let known = recent.into_iter().find(|number| self.samplers[*number] == sampler);
        known.unwrap_or_else(|| {
            self.samplers.push(sampler);
            self.samplers.len() - 1
        }) as u32
    }
}

struct Timing {
    kind: ClockKind,
    mean: f64,
    sampler: Sampler,
    not_before: f64,
    extra: f64,
}

impl Timing {
    fn of(transition: &Transition) -> Self {
        let without_delay =
            |kind| Self { kind, mean: 0.0, sampler: Sampler::Fixed, not_before: 0.0, extra: 0.0 };
        let kind = if transition.has_clock_per_token() { ClockKind::PerToken } else { ClockKind::Single };
        let delayed = |mean: f64, distribution: Distribution| Self {
            mean,
            sampler: distribution.sampler(),
            ..without_delay(kind)
        };
        match &transition.clock {
            Clock::Immediate { .. } => without_delay(ClockKind::Immediate),
            Clock::Timetable { .. } => without_delay(ClockKind::Timetable),
            Clock::Exponential { rate, servers } => match (rate.constant(), servers) {
                (Some(rate), Servers::Single | Servers::PerToken) if rate > 0.0 => {
                    delayed(rate.recip(), Family::Exponential.into())
                }
                _ => without_delay(ClockKind::Rate),
            },
            Clock::General { mean, distribution } => delayed(mean.as_minutes(), *distribution),
            Clock::Planned { needs, distribution, not_before } => {
                Self { not_before: not_before.as_minutes(), ..delayed(needs.as_minutes(), *distribution) }
            }
            Clock::Due { at, late_share, late_mean } => Self {
                mean: late_mean.as_minutes(),
                sampler: Sampler::Sometimes { share: *late_share },
                extra: at.as_minutes(),
                ..without_delay(kind)
            },
        }
    }
}
