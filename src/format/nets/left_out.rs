//! Notes on what a PNML file says and railnet leaves out: timing that has no exact match here, and unknown tools' labels.

use std::collections::BTreeSet;

use super::first_and_more;
use super::xml::Element;
use crate::message::{Message, message};

/// Tools whose labels are read, noted on their own, or hold nothing on behaviour.
const UNDERSTOOD_TOOLS: [&str; 5] = ["railnet", "WoPeD", "ProM", "nupn", "GreatSPN-tags"];

/// Whether an object has a setting other than the default that its tool writes everywhere.
type IsSet = fn(Element) -> bool;

const TIMINGS: [(&str, IsSet); 6] = [
    ("WoPeD's mean service time", |object| woped(object, |label| differs(label.label("time"), 0.0))),
    ("WoPeD's branch probability", |object| woped(object, |label| differs(label.label("probability"), 1.0))),
    ("WoPeD's resource", |object| woped(object, |label| label.child("transitionResource").is_some())),
    ("TAPAAL's distribution", |object| match object.attribute("distribution") {
        Some("constant") => differs(object.attribute("value"), 1.0),
        other => other.is_some(),
    }),
    ("TAPAAL's weight", |object| object.tag() == "transition" && differs(object.attribute("weight"), 1.0)),
    ("TAPAAL's urgency", |object| object.attribute("urgent").is_some_and(|urgent| urgent != "false")),
];

fn woped(object: Element, test: IsSet) -> bool {
    object.labels_of("WoPeD").any(test)
}

fn differs(text: Option<&str>, default: f64) -> bool {
    text.is_some_and(|text| text.parse() != Ok(default))
}

/// A sentence for each kind of timing that is left out. None of them changes the markings that can be reached.
pub(super) fn timing(objects: &[Element]) -> Vec<Message> {
    let mut notices = Vec::new();
    for (what, is_set) in TIMINGS {
        let mut names = Vec::new();
        for &object in objects.iter().filter(|object| is_set(**object)) {
            names.push(object.label("name").or(object.attribute("id")).unwrap_or(object.tag()));
        }
        if let Some(names) = first_and_more(&names) {
            notices.push(message!(
                "{what} on {names} is left out, so times and odds differ from that tool's; for those, give rates and weights in PIPE or GreatSPN"
            ));
        }
    }
    notices
}

/// A sentence on the `<toolspecific>` labels whose meaning is unknown.
pub(super) fn labels(objects: &[Element], is_pipe: bool) -> Option<String> {
    let mut tools = BTreeSet::new();
    for label in
        objects.iter().flat_map(|object| object.children()).filter(|label| label.tag() == "toolspecific")
    {
        let tool = label.attribute("tool").unwrap_or_default();
        let is_understood =
            UNDERSTOOD_TOOLS.contains(&tool) || tool.starts_with("org.pnml.") || (is_pipe && tool == "PIPE");
        if !is_understood {
            tools.insert(tool);
        }
    }
    let tools = first_and_more(&Vec::from_iter(tools))?;
    Some(format!(
        "the <toolspecific> labels of {tools} are left out; check that they do not change what the net does"
    ))
}
