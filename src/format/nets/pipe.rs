//! What PIPE adds to PNML: its timing, and its own reading of inhibitors and servers.

use std::collections::HashMap;

use super::net_builder::NetBuilder;
use super::xml::Element;
use crate::fault::{Result, refuse};
use crate::net::{Expr, Servers, Transition};
use crate::words::keyword;

pub(super) const TIMING_LABELS: [&str; 5] = ["rate", "timed", "priority", "infiniteServer", "parameter"];

/// The name of each `<definition>`, by its id.
pub(super) type Definitions<'a> = HashMap<&'a str, &'a str>;

/// PIPE keeps its labels in `<value>`, where the standard has `<text>`.
pub(super) fn wrote(net: Element) -> bool {
    net.children().flat_map(Element::children).any(|label| label.child("value").is_some())
}

fn flag(element: Element, label: &str) -> Result<Option<bool>> {
    element.label(label).map(|text| keyword(label, text, &[("true", true), ("false", false)])).transpose()
}

pub(super) fn transition(
    element: Element,
    name: &str,
    definitions: &Definitions,
    builder: &mut NetBuilder,
) -> Result<Transition> {
    if let Some(class) = element.labels_of("PIPE").find_map(|label| label.attribute("externalClass")) {
        refuse!(
            "\"{name}\" runs the external class {class}, which is not supported; make it a plain transition"
        );
    }
    let rate = rate(element, definitions, builder)?;
    let is_timed = flag(element, "timed")?;
    if is_timed.is_none() {
        builder.notices.push("a transition that does not say it is timed is immediate, as in PIPE".into());
    }
    if is_timed != Some(true) {
        let priority = builder.parameters.count(element.label("priority").unwrap_or("0"))?;
        return Ok(Transition::immediate(name, priority, rate));
    }
    builder
        .notices
        .push("a timed transition has a single server unless it says infiniteServer, as in PIPE".into());
    let servers =
        if flag(element, "infiniteServer")? == Some(true) { Servers::Infinite } else { Servers::Single };
    Ok(Transition::exponential(name, rate, servers))
}

/// A definition wins over `<rate>`, which is only a copy of it and may be stale.
fn rate(element: Element, definitions: &Definitions, builder: &NetBuilder) -> Result<Expr> {
    let bound = element.labels_of("PIPE").find_map(|label| label.attribute("rateDefinition"));
    let Some(id) = bound.or(element.label("parameter")) else {
        return builder.expression(element.label("rate").unwrap_or("1"));
    };
    let name = definitions.get(id).copied().unwrap_or(id);
    match builder.parameters.definition(name) {
        Some(text) => builder.expression(text),
        None => builder.parameters.value(name).map(Into::into),
    }
}

/// One token inhibits, whatever the arc says.
pub(super) fn inhibitor_weight(inscription: &str, builder: &mut NetBuilder) -> u32 {
    if inscription.split(',').any(|part| part.trim().parse::<f64>().is_ok_and(|weight| weight > 1.0)) {
        builder
            .notices
            .push("an inhibitor arc's weight is ignored, so one token inhibits, as in PIPE".into());
    }
    1
}

/// PIPE counts the busy servers from the input arcs, and with none it takes the largest integer.
pub(super) fn check_sources(builder: &NetBuilder) -> Result<()> {
    match builder.infinite_sources().next() {
        None => Ok(()),
        Some((element, name)) => Err(element.fault(format_args!(
            "\"{name}\" is an infinite server with no input arc, so in PIPE its rate has no bound; set infiniteServer to false"
        ))),
    }
}
