//! A net as a file gives it, piece by piece and by id, until it is whole.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::colours::Colours;
use super::expression::Mention;
use super::parameters::Parameters;
use super::xml::Element;
use super::{NetFile, expression};
use crate::fault::{Result, refuse};
use crate::message::Message;
use crate::net::{Clock, Expr, Net, PlaceId, Servers, Transition, TransitionId};
use crate::words::{distinct, unknown};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ArcKind {
    Normal,
    Inhibitor,
    /// Needs tokens and leaves them.
    Read,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Place(PlaceId),
    Transition(usize),
}

#[derive(Default)]
pub(super) struct NetBuilder<'a> {
    pub net: Net,
    pub parameters: Parameters,
    pub colours: Colours,
    pub notices: Vec<Message>,
    pub nodes: HashMap<&'a str, Node>,
    pub capacities: HashMap<PlaceId, u32>,
    /// Transitions that share a clock, by the name of their group.
    pub choices: BTreeMap<&'a str, Vec<TransitionId>>,
    place_ids: Vec<&'a str>,
    /// Each with its element and its id.
    pub transitions: Vec<(Element<'a>, &'a str, Transition)>,
    /// The tokens that read arcs need, by transition and place.
    reads: BTreeMap<(usize, PlaceId), u32>,
}

impl<'a> NetBuilder<'a> {
    pub fn register(&mut self, id: &'a str, node: Node) -> Result<()> {
        if self.nodes.insert(id, node).is_some() {
            refuse!("\"{id}\" names two nodes; give each its own id");
        }
        Ok(())
    }

    pub fn add_place(&mut self, id: &'a str, name: &str, tokens: u32) -> Result<PlaceId> {
        let place = self.net.add_place(name, tokens);
        self.place_ids.push(id);
        self.register(id, Node::Place(place)).map(|()| place)
    }

    pub fn add_transition(
        &mut self,
        element: Element<'a>,
        id: &'a str,
        transition: Transition,
    ) -> Result<TransitionId> {
        self.register(id, Node::Transition(self.transitions.len()))?;
        self.transitions.push((element, id, transition));
        Ok(TransitionId(self.transitions.len() as u32 - 1))
    }

    pub fn node(&self, id: &str) -> Result<Node> {
        self.nodes.get(id).copied().ok_or_else(|| {
            let known = self.place_ids.iter().copied().chain(self.transitions.iter().map(|(_, id, _)| *id));
            unknown("node", id, known).at("this refers to a missing node")
        })
    }

    pub fn add_arc(&mut self, source: &str, target: &str, kind: ArcKind, weight: u32) -> Result<()> {
        let (place, index, is_input) = match (self.node(source)?, self.node(target)?) {
            (Node::Place(place), Node::Transition(index)) => (place, index, true),
            (Node::Transition(index), Node::Place(place)) if kind != ArcKind::Inhibitor => {
                (place, index, false)
            }
            _ => refuse!(
                "the arc from \"{source}\" to \"{target}\" is not supported; an arc joins a place and a transition, and an inhibitor starts at the place"
            ),
        };
        if weight == 0 {
            refuse!("the arc from \"{source}\" to \"{target}\" has weight 0; give 1 or more, or remove it");
        }
        let transition = &mut self.transitions[index].2;
        match kind {
            ArcKind::Inhibitor => transition.inhibitors.push((place, weight)),
            ArcKind::Normal if is_input => transition.inputs.push((place, weight)),
            ArcKind::Normal => transition.outputs.push((place, weight)),
            ArcKind::Read => {
                let needed = self.reads.entry((index, place)).or_default();
                *needed = weight.max(*needed);
            }
        }
        Ok(())
    }

    /// A rate or a weight, which may depend on the marking.
    pub fn expression(&self, text: &str) -> Result<Expr> {
        expression::parse(text, &|name, mention| {
            if mention == Mention::Bare {
                return self.parameters.value(name).map(Into::into);
            }
            let place = match self.nodes.get(name) {
                Some(Node::Place(place)) => Some(*place),
                _ => self.net.find_place(name),
            };
            let place = place.ok_or_else(|| unknown("place", name, self.place_ids.iter().copied()))?;
            self.colours.tokens(place, mention)
        })
    }

    /// The infinite servers that have no input arc to count, each with its name.
    pub fn infinite_sources(&self) -> impl Iterator<Item = (Element<'a>, &str)> {
        self.transitions.iter().filter_map(|(element, _, transition)| {
            let is_infinite =
                matches!(transition.clock, Clock::Exponential { servers: Servers::Infinite, .. });
            (is_infinite && transition.inputs.is_empty()).then_some((*element, transition.name()))
        })
    }

    /// A read arc may look at the very tokens that an input arc takes, so only the excess is borrowed.
    fn add_read_arcs(&mut self) {
        for (&(index, place), &needed) in &self.reads {
            let transition = &mut self.transitions[index].2;
            let mut excess = needed;
            for (_, taken) in transition.inputs.iter().filter(|(input, _)| *input == place) {
                excess = excess.saturating_sub(*taken);
            }
            if excess > 0 {
                transition.inputs.push((place, excess));
                transition.outputs.push((place, excess));
            }
        }
    }

    pub fn finish(mut self, element: Element) -> Result<NetFile> {
        self.add_read_arcs();
        // Results go by name, so where names repeat the ids stand in for them.
        if has_repeats(self.net.places.iter().map(|place| &place.name)) {
            for (place, id) in self.net.places.iter_mut().zip(&self.place_ids) {
                place.name = (*id).to_owned();
            }
        }
        if has_repeats(self.transitions.iter().map(|(_, _, transition)| &transition.name)) {
            for (_, id, transition) in &mut self.transitions {
                transition.name = (*id).to_owned();
            }
        }
        for (element, _, transition) in self.transitions {
            let id = element.blame(Ok(self.net.add_transition(transition)?))?;
            keep_within(&self.capacities, &mut self.net.transitions[id.index()]);
        }
        for group in self.choices.into_values() {
            element.blame(Ok(self.net.share_clock(group)?))?;
        }
        let place_ids = self.place_ids.into_iter().map(str::to_owned).collect();
        Ok(NetFile {
            net: self.net,
            place_ids,
            parameters: self.parameters,
            colours: self.colours,
            formulas: Vec::new(),
            notices: distinct(self.notices),
        })
    }
}

fn has_repeats<'a>(mut names: impl Iterator<Item = &'a String>) -> bool {
    let mut seen = HashSet::new();
    !names.all(|name| seen.insert(name))
}

/// A capacity is an inhibitor arc to each transition that would overfill the place.
fn keep_within(capacities: &HashMap<PlaceId, u32>, transition: &mut Transition) {
    for &(place, change) in transition.changes.iter().filter(|(_, change)| *change > 0) {
        let Some(&capacity) = capacities.get(&place) else { continue };
        let threshold = i64::from(capacity) - change + 1;
        transition.inhibitors.push((place, threshold.max(1) as u32));
        if threshold < 1 && transition.inputs.iter().all(|(input, _)| *input != place) {
            // Needing a token as well as none, it never fires.
            transition.inputs.push((place, 1));
            for (_, weight) in transition.outputs.iter_mut().filter(|(output, _)| *output == place) {
                *weight = weight.saturating_add(1);
            }
        }
    }
}
