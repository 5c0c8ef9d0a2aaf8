//! Refuses by name whatever a PNML file holds that the reader would pass over.

use super::colours::COLOURED;
use super::xml::Element;
use super::{own_labels, pipe};
use crate::fault::Result;

const TIMED_ARCS: &str =
    "this is a timed-arc net, which railnet does not read; export it as an untimed place/transition net";
const INTERVALS: &str = "this is a time Petri net with firing intervals, which railnet does not read; remove them, or give rates in PIPE or GreatSPN";

/// What may stand on any object and says nothing of its behaviour.
const INERT_LABELS: [&str; 5] = ["name", "graphics", "toolspecific", "label", "description"];
const INERT_ATTRIBUTES: [&str; 15] = [
    "id",
    "name",
    "label",
    "x",
    "y",
    "positionX",
    "positionY",
    "nameOffsetX",
    "nameOffsetY",
    "markingOffsetX",
    "markingOffsetY",
    "displayName",
    "angle",
    "invisible",
    "player",
];

/// What a net or a page holds. Declarations and variables act only through labels that are refused.
const PAGE_CONTENTS: [&str; 17] = [
    "page",
    "net",
    "place",
    "transition",
    "arc",
    "referencePlace",
    "referenceTransition",
    "definition",
    "token",
    "tokenclass",
    "labels",
    "note",
    "stategroup",
    "finalmarkings",
    "finalMarkings",
    "declaration",
    "variables",
];

/// The parameters of TAPAAL's distributions, which are left out with a note.
const DISTRIBUTION_ATTRIBUTES: [&str; 14] = [
    "distribution",
    "firingMode",
    "weight",
    "value",
    "rate",
    "a",
    "b",
    "c",
    "mean",
    "stddev",
    "shape",
    "scale",
    "logMean",
    "logStddev",
];

/// `objects` are the net and everything on its pages.
pub(super) fn check(root: Element, objects: &[Element]) -> Result<()> {
    if let Some(shared) = root.children().find(|child| child.tag().starts_with("shared-")) {
        return Err(shared.fault(format_args!(
            "a <{}> joins TAPAAL's components, which railnet does not do; export them as one PNML net",
            shared.tag()
        )));
    }
    // The kind of net explains more than the first odd label of it would.
    for object in objects {
        if let Some(why) = foreign_kind(*object) {
            return Err(object.fault(why));
        }
    }
    for &object in objects {
        match object.tag() {
            "net" | "page" => {
                object.allow_attributes(|name| {
                    INERT_ATTRIBUTES.contains(&name) || ["type", "active"].contains(&name)
                })?;
                object.allow_children(|tag| INERT_LABELS.contains(&tag) || PAGE_CONTENTS.contains(&tag))?;
            }
            "place" => check_node(
                object,
                &["initialMarking", "invariant"],
                &["initialMarking", "capacity", "parameter"],
            )?,
            "transition" => check_transition(object)?,
            "arc" => {
                let attributes = ["source", "target", "type", "weight", "inscription", "tagged"];
                check_node(object, &attributes, &["inscription", "type", "arctype"])?;
            }
            "referencePlace" | "referenceTransition" => check_node(object, &["ref"], &[])?,
            _ => continue,
        }
        own_labels::check(object)?;
    }
    Ok(())
}

fn foreign_kind(object: Element) -> Option<&'static str> {
    let kind = object.attribute("type").unwrap_or_default().to_lowercase();
    let has = |tags: &[&str]| object.children().any(|child| tags.contains(&child.tag()));
    // TAPAAL writes a bound on the age of tokens even where there is none.
    let differs = |attribute: &str, unbounded: &[&str]| {
        object.attribute(attribute).is_some_and(|text| !unbounded.contains(&text.replace(' ', "").as_str()))
    };
    let weight = object.attribute("weight").unwrap_or("1");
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
        "place" if differs("invariant", &["<inf"]) || has(&["invariant"]) => Some(TIMED_ARCS),
        "arc" if kind == "transport" || differs("inscription", &["[0,inf)", "1", weight]) => Some(TIMED_ARCS),
        "arc" if object.label("inscription").is_some_and(|text| text.starts_with('[')) => Some(TIMED_ARCS),
        "transition" if has(&["delay"]) => Some(INTERVALS),
        "transition" if object.labels_of("StochasticPetriNet").next().is_some() => Some(
            "the timing of ProM's StochasticPetriNet is not supported; remove it, or give rates in PIPE or GreatSPN",
        ),
        _ => None,
    }
}

fn check_transition(transition: Element) -> Result<()> {
    if let Some(guard) = transition.attribute("guard").filter(|guard| !guard.eq_ignore_ascii_case("true")) {
        return Err(transition
            .fault(format_args!("the guard \"{guard}\" is not supported; use inhibitor and read arcs")));
    }
    let mut attributes = vec!["guard", "urgent"];
    // TAPAAL writes these two on every transition, and never with another value.
    for (name, default) in [("priority", "0"), ("infiniteServer", "false")] {
        if transition.attribute(name) == Some(default) {
            attributes.push(name);
        }
    }
    if transition.attribute("distribution").is_some() {
        attributes.extend(DISTRIBUTION_ATTRIBUTES);
    }
    for label in transition.labels_of("PIPE") {
        label.allow_attributes(|name| {
            ["tool", "version", "rateDefinition", "externalClass"].contains(&name)
        })?;
    }
    check_node(transition, &attributes, &pipe::TIMING_LABELS)
}

/// `attributes` and `labels` are those that the reader looks at.
fn check_node(node: Element, attributes: &[&str], labels: &[&str]) -> Result<()> {
    let is_drawing = |tag: &str| ["orientation", "arcpath", "tagged"].contains(&tag);
    node.allow_attributes(|name| INERT_ATTRIBUTES.contains(&name) || attributes.contains(&name))?;
    node.allow_children(|tag| INERT_LABELS.contains(&tag) || is_drawing(tag) || labels.contains(&tag))?;
    for tag in labels {
        let mut found = node.children().filter(|label| label.tag() == *tag);
        if let Some(label) = found.next() {
            check_plain(label)?;
        }
        if let Some(second) = found.next() {
            return Err(second.fault(format_args!("this <{}> has a second <{tag}>; keep one", node.tag())));
        }
    }
    for (label, attribute) in [("initialMarking", "initialMarking"), ("inscription", "weight")] {
        if let (Some(inner), Some(outer)) = (node.label(label), node.attribute(attribute))
            && inner != outer
        {
            return Err(node.fault(format_args!(
                "the label <{label}> says {inner}, and the attribute {attribute} says {outer}; keep one"
            )));
        }
    }
    Ok(())
}

/// A label that is read has to hold plain text. Structure in it is not "no value".
fn check_plain(label: Element) -> Result<()> {
    label.allow_attributes(|name| name == "value" || INERT_ATTRIBUTES.contains(&name))?;
    label.allow_children(|tag| ["text", "value", "graphics", "toolspecific"].contains(&tag))?;
    let mut holders = label.children().filter(|child| matches!(child.tag(), "text" | "value"));
    if let Some(holder) = holders.next() {
        holder.allow_children(|_| false)?;
    }
    match holders.next() {
        None => Ok(()),
        Some(second) => {
            Err(second.fault(format_args!("this <{}> has a second value; keep one", label.tag())))
        }
    }
}
