//! Reads GreatSPN's PNPRO projects.

use std::collections::HashSet;

use super::net_builder::{ArcKind, NetBuilder, Node};
use super::xml::Element;
use super::{NetFile, densities, first_and_more, first_release, formulas};
use crate::fault::{Result, refuse};
use crate::message::{Message, message};
use crate::net::{Servers, Transition};
use crate::settings;

const COLOURED: &str = "this is a coloured net, which railnet does not read; unfold it in GreatSPN";

/// GreatSPN's first version of the format, and the one that renamed `multiplicity` to `mult`.
const FIRST_VERSION: u32 = 100;
const MULT_VERSION: u32 = 120;

/// Attributes that concern the picture, or how nets are composed and solved.
const INERT_ATTRIBUTES: [&str; 15] = [
    "x",
    "y",
    "width",
    "height",
    "rotation",
    "magnets",
    "head-magnet",
    "tail-magnet",
    "broken",
    "mult-k",
    "multiplicity-k",
    "superposition-tags",
    "partition",
    "shown-as",
    "alt-name-fn",
];

pub(super) fn read(project: Element, bindings: &[(String, f64)], wanted: Option<&str>) -> Result<NetFile> {
    let is_net = |page: &Element| {
        page.tag() == "gspn" && page.descendants().any(|node| matches!(node.tag(), "place" | "transition"))
    };
    let nets: Vec<_> = project
        .children()
        .filter(is_net)
        .map(|net| (net, net.attribute("name").unwrap_or_default()))
        .collect();
    let (net, notice) = project.choose(&nets, wanted)?;
    let items = || {
        net.children().filter(|group| matches!(group.tag(), "nodes" | "edges")).flat_map(Element::children)
    };
    let of = |tag: &'static str| items().filter(move |item| item.tag() == tag);

    net.allow_children(|tag| matches!(tag, "nodes" | "edges"))?;
    for item in items() {
        check(item)?;
    }

    let mut reader = Reader {
        builder: NetBuilder::default(),
        version: project.attribute("version").and_then(|version| version.parse().ok()),
        is_first_release: first_release::wrote(project),
        reals: HashSet::new(),
        computed_rates: Vec::new(),
    };
    reader.builder.net.name = net.attribute("name").map_or_else(|| project.source.stem(), str::to_owned);
    reader.builder.notices.extend(notice);
    for element in items().filter(|item| matches!(item.tag(), "constant" | "template")) {
        let name = element.required("name")?;
        let is_bound = bindings.iter().any(|(bound, _)| bound == name);
        element.blame(reader.parameter(element, name, is_bound))?;
    }
    reader.builder.parameters.bind(bindings).map_err(|error| project.source.fault(error))?;
    for element in of("place") {
        let name = element.required("name")?;
        element.blame(reader.place(element, name))?;
    }
    for element in of("transition") {
        let name = element.required("name")?;
        let transition = element.blame(reader.transition(element, name))?;
        element.blame(reader.builder.add_transition(element, name, transition))?;
    }
    for element in of("arc") {
        let (tail, head) = (element.required("tail")?, element.required("head")?);
        element.blame(reader.arc(element, tail, head))?;
    }
    reader.add_notices();
    let formulas = formulas::of_project(project, net.attribute("name").unwrap_or_default());
    Ok(NetFile { formulas, ..reader.builder.finish(net)? })
}

/// Refuses whatever the reader would pass over.
fn check(item: Element) -> Result<()> {
    if item.attribute("domain").is_some() {
        return Err(item.fault(COLOURED));
    }
    let read: &[&str] = match item.tag() {
        "constant" => &["name", "value", "consttype"],
        "template" => &["name", "last-binding", "type"],
        "place" => &["name", "marking", "type"],
        "transition" => &["name", "type", "delay", "nservers", "priority", "weight", "guard"],
        "arc" => &["head", "tail", "kind", "type", "mult", "multiplicity"],
        "text-box" => return Ok(()),
        "color-class" | "color-var" => return Err(item.fault(COLOURED)),
        other => {
            return Err(item.fault(format_args!(
                "<{other}> is not supported, and may change what the net does; remove it"
            )));
        }
    };
    let is_label_position = |name: &str| name.ends_with("-x") || name.ends_with("-y");
    item.allow_attributes(|name| {
        read.contains(&name) || INERT_ATTRIBUTES.contains(&name) || is_label_position(name)
    })?;
    item.allow_children(|tag| tag == "point")
}

struct Reader<'a> {
    builder: NetBuilder<'a>,
    version: Option<u32>,
    is_first_release: bool,
    /// The constants and templates that are not integers.
    reals: HashSet<&'a str>,
    /// The transitions that ask for several servers, and whose rate is not a plain number or real parameter.
    computed_rates: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    fn parameter(&mut self, element: Element<'a>, name: &'a str, is_bound: bool) -> Result<()> {
        let is_template = element.tag() == "template";
        let (definition, kind) = if is_template { ("last-binding", "type") } else { ("value", "consttype") };
        let definition = element.attribute(definition);
        self.builder.parameters.define(name, definition)?;
        if element.attribute(kind) != Some("INTEGER") {
            self.reals.insert(name);
        }
        if let Some(value) = definition.filter(|_| is_template && !is_bound) {
            let notice =
                message!("{name} is {value}, its last binding in the file; change it with {}", settings::SET);
            self.builder.notices.push(notice);
        }
        Ok(())
    }

    fn place(&mut self, element: Element, name: &'a str) -> Result<()> {
        if let Some(kind) = element.attribute("type").filter(|kind| *kind != "DISCRETE") {
            refuse!("the {} place \"{name}\" is not supported; make it discrete", kind.to_lowercase());
        }
        let tokens = self.builder.parameters.count(element.attribute("marking").unwrap_or("0"))?;
        self.builder.add_place(name, name, tokens).map(|_| ())
    }

    fn transition(&mut self, element: Element, name: &'a str) -> Result<Transition> {
        let value = |key: &str| element.attribute(key).unwrap_or("1");
        if let Some(guard) = element.attribute("guard").filter(|guard| !guard.eq_ignore_ascii_case("true")) {
            refuse!(
                "the guard expression \"{guard}\" of \"{name}\" is not supported; use inhibitor and read arcs"
            );
        }
        match element.attribute("type").unwrap_or("EXP") {
            "IMM" => {
                let priority = self.builder.parameters.count(value("priority"))?;
                Ok(Transition::immediate(name, priority, self.builder.expression(value("weight"))?))
            }
            "EXP" => {
                let rate = self.builder.expression(value("delay"))?;
                Ok(Transition::exponential(name, rate, self.servers(element, name)?))
            }
            "GEN" => {
                for key in ["priority", "weight"] {
                    if self.builder.parameters.constant(value(key))? != 1.0 {
                        refuse!(
                            "the {key} of the general transition \"{name}\" is not supported; remove it, and let immediate transitions choose"
                        );
                    }
                }
                let (mean, distribution) = densities::read(value("delay"), &self.builder.parameters)?;
                Ok(Transition::delayed(name, mean, distribution))
            }
            other => refuse!(
                "transition \"{name}\" is of the continuous or unknown type {other}, which is not supported; use EXP, IMM or GEN"
            ),
        }
    }

    fn servers(&mut self, element: Element, name: &'a str) -> Result<Servers> {
        let stated = element.attribute("nservers");
        let servers = match stated {
            Some(text) if !text.eq_ignore_ascii_case("infinite") => {
                match self.builder.parameters.count(text)? {
                    1 => return Ok(Servers::Single),
                    most => Servers::UpTo(most),
                }
            }
            _ => Servers::Infinite,
        };
        // GreatSPN hands any other rate to its solvers as a function of the marking, with one server.
        let rate = element.attribute("delay").unwrap_or("1");
        let is_number = rate.parse::<f64>().is_ok_and(f64::is_finite);
        if !is_number && !self.reals.contains(rate) {
            self.computed_rates.push(name);
            return Ok(if self.is_first_release { servers } else { Servers::Single });
        }
        if stated.is_none() {
            self.builder
                .notices
                .push("a transition with no nservers has infinite servers, as in GreatSPN".into());
        }
        Ok(servers)
    }

    fn arc(&mut self, element: Element, tail: &str, head: &str) -> Result<()> {
        let from_place = matches!(self.builder.node(tail)?, Node::Place(_));
        let (kind, old_kind) = (element.attribute("kind"), element.attribute("type"));
        if kind.is_some() && old_kind.is_some() && kind != old_kind {
            refuse!(
                "the arc from \"{tail}\" to \"{head}\" has a kind and a different type; keep one of them"
            );
        }
        let kind = match kind.or(old_kind) {
            Some("INHIBITOR") => ArcKind::Inhibitor,
            Some("INPUT") if from_place => ArcKind::Normal,
            Some("OUTPUT") if !from_place => ArcKind::Normal,
            _ => refuse!(
                "the arc from \"{tail}\" to \"{head}\" has no kind that fits it; give INPUT or INHIBITOR from a place, or OUTPUT to one"
            ),
        };
        let weight = self.weight(element)?;
        self.builder.add_arc(tail, head, kind, weight)
    }

    fn weight(&self, arc: Element) -> Result<u32> {
        let is_old = match self.version {
            Some(version) if version >= FIRST_VERSION => version < MULT_VERSION,
            // Files from other hands have no version of GreatSPN's, and may use either word.
            _ => arc.attribute("mult").is_none(),
        };
        let (word, other) = if is_old { ("multiplicity", "mult") } else { ("mult", "multiplicity") };
        let weight = arc.attribute(word).unwrap_or("1");
        if let Some(stray) = arc.attribute(other).filter(|stray| *stray != weight) {
            refuse!(
                "in a project of this version an arc's weight is {word}, so GreatSPN would pass over {other}=\"{stray}\"; give the weight as {word} only"
            );
        }
        self.builder.parameters.count(weight)
    }

    fn add_notices(&mut self) {
        if let Some(names) = first_and_more(&self.computed_rates) {
            self.builder.notices.push(if self.is_first_release {
                message!(
                    "this is an export of railnet's first release, so the rate of {names} is multiplied by the busy servers; GreatSPN would not do that, so export it again before you open it there"
                )
            } else {
                message!(
                    "the rate of {names} is not a number or one real parameter, so it has one server whatever nservers says, as in GreatSPN"
                )
            });
        }
        let transitions = self.builder.transitions.iter().map(|(_, _, transition)| transition);
        self.builder.notices.extend(densities::tie_notice(transitions).map(Message::from));
        let sources: Vec<&str> = self.builder.infinite_sources().map(|(_, name)| name).collect();
        if let Some(names) = first_and_more(&sources) {
            self.builder.notices.push(message!(
                "with no input arc to count, the infinite servers of {names} are taken as one; set nservers to be sure of the rate"
            ));
        }
    }
}
