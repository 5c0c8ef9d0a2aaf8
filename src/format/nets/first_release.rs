//! Recognises the PNPRO exports of railnet's first release.
//!
//! That release multiplied every rate by the busy servers, which GreatSPN does not, and its files keep that meaning.
//! They carry no mark, so they are known by their exact form. GreatSPN saves with a comment and with sorted
//! attributes, and later exports have a comment too.

use super::xml::Element;

pub(super) fn wrote(project: Element) -> bool {
    let title = project.attribute("name");
    project.attribute("version") == Some("121")
        && !project.source.text.contains("<!--")
        && project.children().all(|net| net.attribute("name") == title)
        && project.descendants().all(has_its_form)
}

fn has_its_form(element: Element) -> bool {
    let attributes: &[&str] = match (element.tag(), element.attribute("type")) {
        ("project", _) => &["name", "version"],
        ("gspn", _) => &["name"],
        ("nodes" | "edges", _) => &[],
        ("place", _) => &["name", "marking", "x", "y"],
        ("transition", Some("IMM")) => &["name", "type", "priority", "weight", "x", "y"],
        ("transition", _) => &["name", "type", "delay", "nservers", "x", "y"],
        ("arc", _) => &["head", "tail", "kind", "mult"],
        _ => return false,
    };
    element.attribute_names().eq(attributes.iter().copied())
        && is_on_grid(element, "x", 7)
        && is_on_grid(element, "y", 5)
}

/// Nodes stood at 3 plus a multiple of `step`.
fn is_on_grid(element: Element, axis: &str, step: u64) -> bool {
    let Some(position) = element.attribute(axis) else { return true };
    let whole = position.strip_suffix(".0").and_then(|digits| digits.parse::<u64>().ok());
    whole.is_some_and(|position| position % step == 3)
}
