//! A net laid out for the memoryless path.

use super::array::{LENGTH, NOBODY};
use super::tournament::MOST_SLOTS;
use crate::Result;
use crate::fault::refuse;
use crate::net::{Clock, Net, PlaceId, Servers, Stop, Transition, TransitionId};
use crate::sim::events::{Test, tests_of};
use crate::sim::tokens::place_or_none;

/// No place may get this many tokens, and no arc may move so many, so that a sum never wraps.
pub(super) const TOO_MANY_TOKENS: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub place: u16,
    /// It wraps around to take tokens away.
    pub by: u32,
}

/// The commonest step, for which the engine has a short cut.
pub(super) struct PlainStep {
    pub to: u16,
    /// The other places that it adds to.
    pub frees: Box<[Change]>,
}

/// A transition. Those that share a clock are one *unit*, for which the first of them stands.
pub(super) struct Node {
    pub unit: u16,
    /// The unit is looked at only while this input has a token.
    pub key: u16,
    /// The only timed unit whose key is the place that its token goes to, if there is one. It takes over the clock.
    pub heir: u16,
    /// Of one clock, or 0 if it is immediate.
    pub mean: f64,
    /// As many clocks run as its key has tokens, up to this number.
    pub most_servers: u32,
    /// All its arcs but that from its key.
    pub tests: Box<[Test]>,
    /// The changes that can enable no transition, and the others.
    pub tightens: Box<[Change]>,
    pub relaxes: Box<[Change]>,
    /// The units whose keys it adds to, apart from its heir.
    pub rouses: Box<[u16]>,
    pub members: Box<[u16]>,
    pub takes: u32,
    pub gives: u32,
    /// Whether it is a unit alone, and asks no guard.
    pub is_plain: bool,
    /// Whether those of its unit that may fire are all as likely to.
    pub is_even: bool,
    pub is_guarded: bool,
    pub is_noticed: bool,
    pub may_stop: bool,
    /// Set if all that it does is to hand its token to its heir and give back some room.
    pub passage: Option<PlainStep>,
}

pub(in crate::sim) struct Wiring {
    pub(super) nodes: Vec<Node>,
    /// With one more place, which always has a token. It is the key of a unit whose members share no input.
    pub(super) initial_marking: Vec<u32>,
    /// The units whose keys start with a token.
    pub(super) initial_units: Vec<u16>,
}

/// The mean of one clock and the most clocks, or with a mean of 0 an immediate transition.
fn clocks_of(transition: &Transition) -> Option<(f64, u32)> {
    match &transition.clock {
        Clock::Immediate { weight, .. } if !transition.oldest_first => weight.constant().map(|_| (0.0, 1)),
        Clock::Exponential { rate, servers } => {
            let mean = rate.constant()?.recip();
            let most = match servers {
                Servers::Single => 1,
                Servers::PerToken => u32::MAX,
                Servers::UpTo(_) | Servers::Infinite => return None,
            };
            (1e-100..1e100).contains(&mean).then_some((mean, most))
        }
        _ => None,
    }
}

/// An input that all have, and that is likely to be empty most of the time.
fn key_of(net: &Net, members: &[TransitionId]) -> Option<PlaceId> {
    let first = net.transition(members[0]);
    let has = |id: &TransitionId, place| net.transition(*id).inputs.iter().any(|(own, _)| *own == place);
    let shared =
        first.inputs.iter().map(|(place, _)| *place).filter(|place| members.iter().all(|id| has(id, *place)));
    first.takes.or(shared.min_by_key(|place| net.places[place.index()].initial > 0))
}

pub(in crate::sim) fn fits(net: &Net) -> bool {
    let is_small = |&(_, tokens): &(PlaceId, u32)| tokens < TOO_MANY_TOKENS;
    let suits = |transition: &Transition| {
        // Arrivals from outside, and named streams, are for common random numbers, which only the event list keeps.
        let is_common = transition.inputs.is_empty() || transition.stream.is_some();
        clocks_of(transition).is_some() && !is_common && transition.outputs.iter().all(is_small)
    };
    let are_alike = |group: &Vec<TransitionId>| {
        let own = |id: &TransitionId| (clocks_of(net.transition(*id)), net.transition(*id).takes);
        group.iter().all(|id| own(id) == own(&group[0]))
    };
    (1..=MOST_SLOTS).contains(&net.transitions.len())
        && net.places.len() < LENGTH
        && net.transitions.iter().all(suits)
        && net.transitions.iter().all(|t| t.branch.is_none() || t.choice.is_some() || t.priority().is_some())
        && net.choices.iter().all(are_alike)
        && net.places.iter().all(|place| place.initial < TOO_MANY_TOKENS)
        && net.guard.as_ref().is_none_or(|guard| !guard.has_memory())
}

impl PlainStep {
    fn of(node: &Node) -> Option<Self> {
        let is_quiet = node.is_plain && !node.is_noticed && !node.may_stop && node.rouses.is_empty();
        let (to, others): (Vec<Change>, Vec<Change>) =
            node.relaxes.iter().partition(|change| u32::from(change.place) == node.gives);
        let takes_only_its_token =
            matches!(node.tightens[..], [Change { place, by: u32::MAX }] if place == node.key);
        let is_passage = is_quiet && takes_only_its_token && node.heir != NOBODY && node.mean > 0.0;
        to.first().filter(|_| is_passage).map(|to| Self { to: to.place, frees: others.into() })
    }
}

impl Wiring {
    pub fn new(net: &Net, stop: &Stop) -> Result<Self> {
        if !fits(net) {
            refuse!(
                "the memoryless path needs up to {MOST_SLOTS} transitions with inputs, each immediate or exponential at a constant rate, and no oldest-first; use the event list"
            );
        }
        let initial_marking = [net.initial_marking(), vec![1]].concat();
        let members_of =
            |id: TransitionId| net.transition(id).choice.map_or(vec![id], |group| net.choices[group].clone());
        let key_of = |id| key_of(net, &members_of(id)).map_or(net.places.len(), PlaceId::index);
        let (mut keyed, mut inhibits) =
            (vec![Vec::new(); initial_marking.len()], vec![false; net.places.len()]);
        for (id, transition) in net.transitions().zip(&net.transitions) {
            keyed[key_of(id)].extend((members_of(id)[0] == id).then_some(id.0 as u16));
            transition.inhibitors.iter().for_each(|(place, _)| inhibits[place.index()] = true);
        }
        let is_timed = |unit: u16| net.transitions[usize::from(unit)].priority().is_none();
        let node = |(id, transition): (TransitionId, &Transition)| {
            let (members, key) = (members_of(id), key_of(id));
            let (unit, (mean, most_servers)) =
                (members[0].0 as u16, clocks_of(transition).expect("the net fits"));
            let heir = match transition.gives.map(|place| &keyed[place.index()][..]) {
                Some(&[only]) if only != unit && is_timed(only) => only,
                _ => NOBODY,
            };
            let filled = transition.changes.iter().filter(|(_, by)| *by > 0);
            let changes = |relax: bool| {
                let own = transition
                    .changes
                    .iter()
                    .filter(|(place, by)| (*by > 0 || inhibits[place.index()]) == relax);
                own.map(|(place, by)| Change { place: place.0 as u16, by: *by as u32 }).collect()
            };
            let mut node = Node {
                unit,
                key: key as u16,
                heir,
                mean,
                most_servers,
                tests: tests_of(transition)
                    .filter(|test| (test.place as usize, test.least) != (key, 1))
                    .collect(),
                tightens: changes(false),
                relaxes: changes(true),
                rouses: filled
                    .flat_map(|(place, _)| &keyed[place.index()])
                    .copied()
                    .filter(|other| *other != heir)
                    .collect(),
                takes: place_or_none(transition.takes),
                gives: place_or_none(transition.gives),
                is_plain: members.len() == 1 && !net.is_guarded(id),
                is_even: members.iter().all(|member| net.transition(*member).branch.is_none()),
                members: members.iter().map(|member| member.0 as u16).collect(),
                is_guarded: net.is_guarded(id),
                is_noticed: net.guard.as_ref().is_some_and(|guard| guard.notices(id)),
                may_stop: stop.may_follow(id, transition),
                passage: None,
            };
            node.passage = PlainStep::of(&node);
            node
        };
        let nodes = net.transitions().zip(&net.transitions).map(node).collect();
        let marked = keyed.iter().zip(&initial_marking).filter(|(_, tokens)| **tokens > 0);
        Ok(Self {
            nodes,
            initial_units: marked.flat_map(|(units, _)| units).copied().collect(),
            initial_marking,
        })
    }
}
