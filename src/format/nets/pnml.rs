//! Reads PNML place/transition nets, with the habits of each tool that writes them.

use std::collections::{HashMap, HashSet};

use super::sketch::{ArcKind, Node, Sketch};
use super::xml::Element;
use super::{NetFile, own_labels, pipe};
use crate::Result;
use crate::error::refuse;
use crate::net::{Servers, Transition};

const COLOURED: &str =
    "this is a coloured net, which railnet does not read; unfold it to a place/transition net";
const TIMED_ARCS: &str =
    "this is a timed-arc net, which railnet does not read; export it as an untimed place/transition net";
const INTERVALS: &str = "this is a time Petri net with firing intervals, which railnet does not read; remove them, or give rates in PIPE or GreatSPN";

/// The labels that are read, and those that only concern the picture.
const KNOWN_LABELS: [&str; 18] = [
    "name",
    "graphics",
    "toolspecific",
    "initialMarking",
    "capacity",
    "inscription",
    "type",
    "arctype",
    "rate",
    "timed",
    "infiniteServer",
    "priority",
    "parameter",
    "orientation",
    "tagged",
    "arcpath",
    "label",
    "description",
];

pub(super) fn read(root: Element, bindings: &[(String, f64)], wanted: Option<&str>) -> Result<NetFile> {
    let has_nodes = |net: &Element| {
        net.tag() == "net" && net.descendants().any(|node| matches!(node.tag(), "place" | "transition"))
    };
    let nets: Vec<_> =
        root.children().filter(has_nodes).map(|net| (net, net.attribute("id").unwrap_or_default())).collect();
    let (net, notice) = root.choose(&nets, wanted)?;
    let mut objects = Vec::new();
    collect(net, false, &mut objects);
    let of = |tag: &'static str| objects.iter().copied().filter(move |(object, _)| object.tag() == tag);
    objects
        .iter()
        .map(|(object, _)| *object)
        .chain([net])
        .try_for_each(|object| unsupported(object).map_or(Ok(()), |why| Err(object.fault(why))))?;

    let mut reader =
        Reader { sketch: Sketch::default(), is_pipe: pipe::wrote(net), colour: None, untimed: 0 };
    reader.sketch.net.name = net.label("name").map_or_else(|| root.source.stem(), str::to_owned);
    reader.sketch.notices.extend(notice);
    for (definition, _) in of("definition") {
        let name = definition.attribute("name").map_or_else(|| definition.required("id"), Ok)?;
        definition.blame(reader.sketch.parameters.define(name, definition.attribute("expression")))?;
    }
    reader.sketch.parameters.bind(bindings).map_err(|error| root.source.fault(error))?;
    for (place, is_in_subprocess) in of("place") {
        let id = place.required("id")?;
        // WoPeD repeats the places around a subprocess inside it.
        if !(is_in_subprocess && matches!(reader.sketch.nodes.get(id), Some(Node::Place(_)))) {
            place.blame(reader.place(place, id))?;
        }
    }
    // A subprocess's page stands for the transition of the same id.
    let refined: HashSet<&str> = of("page")
        .filter(|(page, _)| page.child("net").is_some())
        .filter_map(|(page, _)| page.attribute("id"))
        .collect();
    for (transition, _) in of("transition") {
        let id = transition.required("id")?;
        if !refined.contains(id) {
            transition.blame(reader.transition(transition, id))?;
        }
    }
    follow_references(
        &mut reader.sketch,
        of("referencePlace").chain(of("referenceTransition")).map(|(node, _)| node).collect(),
    )?;
    for (arc, _) in of("arc") {
        let (source, target) = (arc.required("source")?, arc.required("target")?);
        if !refined.contains(source) && !refined.contains(target) {
            arc.blame(reader.arc(arc, source, target))?;
        }
    }
    for label in
        of("place").chain(of("transition")).chain(of("arc")).flat_map(|(object, _)| object.children())
    {
        if !KNOWN_LABELS.contains(&label.tag()) {
            return Err(label.fault(format_args!(
                "the label <{}> is not supported, and may change what the net does; remove it",
                label.tag()
            )));
        }
    }
    reader.add_notices(of("transition").count() - refined.len().min(of("transition").count()), &refined);
    reader.sketch.finish(net)
}

/// The objects of all pages, outer ones first, each with whether it is in a WoPeD subprocess.
fn collect<'a>(page: Element<'a>, is_in_subprocess: bool, objects: &mut Vec<(Element<'a>, bool)>) {
    objects.extend(page.children().map(|object| (object, is_in_subprocess)));
    for inner in page.children().filter(|inner| matches!(inner.tag(), "page" | "net")) {
        collect(inner, is_in_subprocess || inner.tag() == "net", objects);
    }
}

fn unsupported(object: Element) -> Option<&'static str> {
    let kind = object.attribute("type").unwrap_or_default().to_lowercase();
    let has = |tags: &[&str]| object.children().any(|child| tags.contains(&child.tag()));
    let is_stochastic = |child: Element| child.attribute("tool") == Some("StochasticPetriNet");
    match object.tag() {
        "net" if ["symmetric", "highlevel", "hlpn", "pt-hlpng"].iter().any(|word| kind.contains(word)) => {
            Some(COLOURED)
        }
        "net" if kind.ends_with("/tpn") && object.descendants().any(|node| node.tag() == "delay") => {
            Some(INTERVALS)
        }
        "place" | "transition" | "arc" if has(&["hlinitialMarking", "hlinscription", "condition"]) => {
            Some(COLOURED)
        }
        "inputArc" | "outputArc" | "transportArc" | "inhibitorArc" => Some(TIMED_ARCS),
        "place" if object.attribute("invariant").is_some() || has(&["invariant"]) => Some(TIMED_ARCS),
        "arc"
            if ["timed", "transport", "tapninhibitor"].contains(&kind.as_str())
                || object.attribute("inscription").is_some() =>
        {
            Some(TIMED_ARCS)
        }
        "arc" if object.label("inscription").is_some_and(|text| text.starts_with('[')) => Some(TIMED_ARCS),
        "transition" if has(&["delay"]) => Some(INTERVALS),
        "transition" if object.children().any(is_stochastic) => Some(
            "the timing of ProM's StochasticPetriNet is not supported; remove it, or give rates in PIPE or GreatSPN",
        ),
        _ => None,
    }
}

fn follow_references<'a>(sketch: &mut Sketch<'a>, references: Vec<Element<'a>>) -> Result<()> {
    let mut targets = HashMap::new();
    for reference in &references {
        let id = reference.required("id")?;
        if sketch.nodes.contains_key(id) || targets.insert(id, reference.required("ref")?).is_some() {
            return Err(reference.fault(format_args!("\"{id}\" names two nodes; give each its own id")));
        }
    }
    for reference in references {
        let (mut chain, mut id) = (Vec::new(), reference.required("id")?);
        while let Some(next) = targets.get(id).filter(|_| !sketch.nodes.contains_key(id)) {
            chain.push(std::mem::replace(&mut id, next));
            if chain.len() > targets.len() {
                return Err(reference.fault(format_args!(
                    "\"{}\" is a cyclic reference; make it lead to a place or a transition",
                    chain[0]
                )));
            }
        }
        let node = reference.blame(sketch.node(id))?;
        sketch.nodes.extend(chain.into_iter().map(|link| (link, node)));
    }
    Ok(())
}

struct Reader<'a> {
    sketch: Sketch<'a>,
    is_pipe: bool,
    /// The one token colour that a PIPE net may use.
    colour: Option<&'a str>,
    untimed: usize,
}

impl<'a> Reader<'a> {
    /// PIPE writes `2` or `Default,2`, and in a coloured net several such pairs.
    fn count(&mut self, text: &'a str) -> Result<u32> {
        let parts: Vec<&str> = text.split(',').map(str::trim).collect();
        if parts.len() == 1 || !self.is_pipe || parts.len() % 2 == 1 {
            return self.sketch.parameters.count(text);
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let count = self.sketch.parameters.count(pair[1])?;
            if count > 0 && (total > 0 || *self.colour.get_or_insert(pair[0]) != pair[0]) {
                refuse!("{COLOURED}");
            }
            total += count;
        }
        Ok(total)
    }

    fn place(&mut self, place: Element<'a>, id: &'a str) -> Result<()> {
        let tokens =
            self.count(place.label("initialMarking").or(place.attribute("initialMarking")).unwrap_or("0"))?;
        let added = self.sketch.add_place(id, place.label("name").unwrap_or(id), tokens)?;
        self.sketch.net.places[added.index()].tracked = own_labels::is_tracked(place);
        match self.count(place.label("capacity").unwrap_or("0"))? {
            0 => {}
            capacity if capacity < tokens => {
                refuse!("place \"{id}\" holds more than its capacity; raise the capacity")
            }
            capacity => self.sketch.capacities.extend([(added, capacity)]),
        }
        Ok(())
    }

    fn transition(&mut self, element: Element<'a>, id: &'a str) -> Result<()> {
        let name = element.label("name").unwrap_or(id);
        let has_timing = ["rate", "timed", "priority"].iter().any(|label| element.child(label).is_some());
        let (transition, group) = match own_labels::timing(element) {
            Some(timing) => (own_labels::read_timing(timing, name, &self.sketch)?, timing.attribute("clock")),
            None if self.is_pipe => (pipe::transition(element, name, &mut self.sketch)?, None),
            None if has_timing => refuse!(
                "the rate or priority of \"{name}\" is not standard PNML; save the net from PIPE or GreatSPN"
            ),
            None => {
                self.untimed += 1;
                (Transition::exponential(name, 1.0, Servers::Single), None)
            }
        };
        let added = self.sketch.add_transition(element, id, transition)?;
        group.into_iter().for_each(|group| self.sketch.choices.entry(group).or_default().push(added));
        Ok(())
    }

    fn arc(&mut self, arc: Element<'a>, source: &str, target: &str) -> Result<()> {
        let kind = arc.label("type").or(arc.label("arctype")).or(arc.attribute("type")).unwrap_or("normal");
        let kind = match kind.to_lowercase().as_str() {
            "normal" => ArcKind::Normal,
            "inhibitor" | "inhibition" => ArcKind::Inhibitor,
            "read" | "test" => ArcKind::Read,
            _ => refuse!("{kind} arcs are not supported; use normal, read and inhibitor arcs only"),
        };
        let weight = self.count(arc.label("inscription").or(arc.attribute("weight")).unwrap_or("1"))?;
        // PIPE leaves an inhibitor's weight empty or at 0.
        self.sketch.add_arc(
            source,
            target,
            kind,
            if self.is_pipe && kind == ArcKind::Inhibitor { weight.max(1) } else { weight },
        )
    }

    fn add_notices(&mut self, transitions: usize, subprocesses: &HashSet<&str>) {
        let untimed = match self.untimed {
            0 => None,
            all if all >= transitions => Some(
                "the net has no timing, so every transition is exponential with rate 1 and a single server"
                    .to_owned(),
            ),
            some => {
                Some(format!("{some} of the transitions have no timing, and get rate 1 and a single server"))
            }
        };
        self.sketch.notices.extend(untimed);
        self.sketch.notices.extend(
            (!subprocesses.is_empty())
                .then(|| "each subprocess was put in the place of its transition".to_owned()),
        );
    }
}
