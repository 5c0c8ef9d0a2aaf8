//! Reads PNML place/transition nets, with the habits of each tool that writes them.

use std::collections::{HashMap, HashSet};

use super::net_builder::{ArcKind, NetBuilder, Node};
use super::xml::Element;
use super::{NetFile, left_out, own_labels, pipe, pnml_checks};
use crate::fault::{Result, refuse};
use crate::message::{Message, message};
use crate::net::{Servers, Transition};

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
    let mut all = vec![net];
    all.extend(objects.iter().map(|(object, _)| *object));
    pnml_checks::check(root, &all)?;

    let mut reader = Reader { builder: NetBuilder::default(), is_pipe: pipe::wrote(net), untimed: 0 };
    reader.builder.net.name = net.label("name").map_or_else(|| root.source.stem(), str::to_owned);
    reader.builder.notices.extend(notice);
    for (token, _) in of("token").chain(of("tokenclass")) {
        reader.builder.colours.declare(token.required("id")?);
    }
    let mut definitions = pipe::Definitions::new();
    for (definition, _) in of("definition") {
        let name = definition.attribute("name").map_or_else(|| definition.required("id"), Ok)?;
        definition.blame(reader.builder.parameters.define(name, definition.attribute("expression")))?;
        definitions.insert(definition.attribute("id").unwrap_or(name), name);
    }
    // TAPAAL keeps its constants beside the net.
    for constant in root.children().filter(|child| child.tag() == "constant") {
        constant.blame(
            reader.builder.parameters.define(constant.required("name")?, constant.attribute("value")),
        )?;
    }
    reader.builder.parameters.bind(bindings).map_err(|error| root.source.fault(error))?;
    for (place, is_in_subprocess) in of("place") {
        let id = place.required("id")?;
        // WoPeD repeats the places around a subprocess inside it.
        if !(is_in_subprocess && matches!(reader.builder.nodes.get(id), Some(Node::Place(_)))) {
            place.blame(reader.place(place, id))?;
        }
    }
    // A subprocess's page stands for the transition of the same id.
    let refined: HashSet<&str> = of("page")
        .filter(|(page, _)| page.child("net").is_some())
        .filter_map(|(page, _)| page.attribute("id"))
        .collect();
    // A rate may count tokens of one colour, so the arcs' colours are read before the transitions.
    let mut arcs = Vec::new();
    for (arc, _) in of("arc") {
        let (source, target) = (arc.required("source")?, arc.required("target")?);
        if !refined.contains(source) && !refined.contains(target) {
            let kind = arc.blame(arc_kind(arc))?;
            arcs.push((arc, source, target, kind, arc.blame(reader.weight(arc, kind))?));
        }
    }
    for (transition, _) in of("transition") {
        let id = transition.required("id")?;
        if !refined.contains(id) {
            transition.blame(reader.transition(transition, id, &definitions))?;
        }
    }
    follow_references(
        &mut reader.builder,
        of("referencePlace").chain(of("referenceTransition")).map(|(node, _)| node).collect(),
    )?;
    for (arc, source, target, kind, weight) in arcs {
        arc.blame(reader.builder.add_arc(source, target, kind, weight))?;
    }
    if reader.is_pipe {
        pipe::check_sources(&reader.builder)?;
    }
    reader.add_notices(&all, !refined.is_empty());
    reader.builder.finish(net)
}

/// The objects of all pages, outer ones first, each with whether it is in a WoPeD subprocess.
fn collect<'a>(page: Element<'a>, is_in_subprocess: bool, objects: &mut Vec<(Element<'a>, bool)>) {
    objects.extend(page.children().map(|object| (object, is_in_subprocess)));
    for inner in page.children().filter(|inner| matches!(inner.tag(), "page" | "net")) {
        collect(inner, is_in_subprocess || inner.tag() == "net", objects);
    }
}

/// Tools mark an arc's kind in three ways, and some use several at once.
fn arc_kind(arc: Element) -> Result<ArcKind> {
    let mut found = None;
    for word in [arc.label("type"), arc.label("arctype"), arc.attribute("type")].into_iter().flatten() {
        let kind = match word.to_lowercase().as_str() {
            // TAPAAL calls every input arc timed, even one that takes tokens of any age.
            "normal" | "timed" => ArcKind::Normal,
            "inhibitor" | "inhibition" | "tapninhibitor" => ArcKind::Inhibitor,
            "read" | "test" => ArcKind::Read,
            _ => refuse!("{word} arcs are not supported; use normal, read and inhibitor arcs only"),
        };
        if *found.get_or_insert(kind) != kind {
            refuse!("this arc is marked as {word} and as another kind; keep one of them");
        }
    }
    Ok(found.unwrap_or(ArcKind::Normal))
}

fn follow_references<'a>(builder: &mut NetBuilder<'a>, references: Vec<Element<'a>>) -> Result<()> {
    let mut targets = HashMap::new();
    for reference in &references {
        let id = reference.required("id")?;
        if builder.nodes.contains_key(id) || targets.insert(id, reference.required("ref")?).is_some() {
            return Err(reference.fault(format_args!("\"{id}\" names two nodes; give each its own id")));
        }
    }
    for reference in references {
        let (mut chain, mut id) = (Vec::new(), reference.required("id")?);
        while let Some(next) = targets.get(id).filter(|_| !builder.nodes.contains_key(id)) {
            chain.push(std::mem::replace(&mut id, next));
            if chain.len() > targets.len() {
                return Err(reference.fault(format_args!(
                    "\"{}\" is a cyclic reference; make it lead to a place or a transition",
                    chain[0]
                )));
            }
        }
        let node = reference.blame(builder.node(id))?;
        builder.nodes.extend(chain.into_iter().map(|link| (link, node)));
    }
    Ok(())
}

struct Reader<'a> {
    builder: NetBuilder<'a>,
    is_pipe: bool,
    untimed: usize,
}

impl<'a> Reader<'a> {
    fn count(&mut self, text: &str) -> Result<u32> {
        let NetBuilder { colours, parameters, .. } = &mut self.builder;
        if self.is_pipe { colours.count(text, parameters) } else { parameters.count(text) }
    }

    fn place(&mut self, place: Element<'a>, id: &'a str) -> Result<()> {
        let marking = place.label("initialMarking").or(place.attribute("initialMarking"));
        let mut tokens = self.count(marking.unwrap_or("0"))?;
        // Older PIPEs bind a marking to a parameter, and keep its last value beside it.
        if let Some(parameter) = place.label("parameter") {
            tokens = self.builder.parameters.count(parameter)?;
        }
        let added = self.builder.add_place(id, place.label("name").unwrap_or(id), tokens)?;
        self.builder.net.places[added.index()].tracked = own_labels::is_tracked(place);
        self.builder.net.places[added.index()].end = own_labels::end(place)?;
        match self.builder.parameters.count(place.label("capacity").unwrap_or("0"))? {
            0 => {}
            capacity if capacity < tokens => {
                refuse!("place \"{id}\" holds more than its capacity; raise the capacity")
            }
            capacity => self.builder.capacities.extend([(added, capacity)]),
        }
        Ok(())
    }

    fn transition(
        &mut self,
        element: Element<'a>,
        id: &'a str,
        definitions: &pipe::Definitions,
    ) -> Result<()> {
        let name = element.label("name").unwrap_or(id);
        let pipe_label = pipe::TIMING_LABELS.into_iter().find(|label| element.child(label).is_some());
        let own_timing = own_labels::timing(element);
        let transition = match (own_timing, pipe_label) {
            (Some(timing), None) => own_labels::read_timing(timing, name, &self.builder)?,
            (Some(_), Some(label)) => {
                refuse!("\"{name}\" has both railnet's timing and a <{label}>; keep one of them")
            }
            (None, _) if self.is_pipe => pipe::transition(element, name, definitions, &mut self.builder)?,
            (None, Some(label)) => refuse!(
                "the <{label}> of \"{name}\" is not standard PNML; save the net from PIPE or GreatSPN"
            ),
            (None, None) => {
                self.untimed += 1;
                Transition::exponential(name, 1.0, Servers::Single)
            }
        };
        let added = self.builder.add_transition(element, id, transition)?;
        if let Some(group) = own_timing.and_then(|timing| timing.attribute("clock")) {
            self.builder.choices.entry(group).or_default().push(added);
        }
        Ok(())
    }

    fn weight(&mut self, arc: Element<'a>, kind: ArcKind) -> Result<u32> {
        let text = arc.label("inscription").or(arc.attribute("weight")).unwrap_or("1");
        if self.is_pipe && kind == ArcKind::Inhibitor {
            return Ok(pipe::inhibitor_weight(text, &mut self.builder));
        }
        if self.is_pipe && arc.child("inscription").is_some() && arc.label("inscription").is_none() {
            refuse!(
                "this arc's inscription is empty, so in PIPE it carries no token; give it a weight such as Default,1, or remove the arc"
            );
        }
        self.count(text)
    }

    fn add_notices(&mut self, objects: &[Element], has_subprocesses: bool) {
        let is_all_untimed = self.untimed == self.builder.transitions.len();
        let timing_left_out = left_out::timing(objects);
        let unread_labels = left_out::labels(objects, self.is_pipe);
        let notices = &mut self.builder.notices;
        let lack = if timing_left_out.is_empty() && unread_labels.is_none() {
            "no timing"
        } else {
            "nothing that railnet reads as timing"
        };
        notices.extend(timing_left_out);
        notices.extend(unread_labels.map(Message::from));
        match self.untimed {
            0 => {}
            _ if is_all_untimed => notices.push(message!(
                "the net has {lack}, so every transition is exponential with rate 1 and a single server"
            )),
            some => notices
                .push(message!("{some} of the transitions have {lack}, and get rate 1 and a single server")),
        }
        if has_subprocesses {
            notices.push("each subprocess was put in the place of its transition".into());
        }
    }
}
