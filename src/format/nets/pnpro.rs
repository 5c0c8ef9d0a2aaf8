//! Reads GreatSPN's PNPRO projects.

use super::NetFile;
use super::sketch::{ArcKind, Node, Sketch};
use super::xml::Element;
use crate::Result;
use crate::error::refuse;
use crate::net::{Servers, Transition};

const COLOURED: &str = "this is a coloured net, which railnet does not read; unfold it in GreatSPN";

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

    let mut sketch = Sketch::default();
    sketch.net.name = net.attribute("name").map_or_else(|| project.source.stem(), str::to_owned);
    sketch.notices.extend(notice);
    for item in items() {
        let definition = match item.tag() {
            "constant" => item.attribute("value"),
            "template" => item.attribute("last-binding"),
            "place" | "transition" | "arc" | "text-box" => continue,
            "color-class" | "color-var" => return Err(item.fault(COLOURED)),
            other => {
                return Err(item.fault(format_args!(
                    "<{other}> is not supported, and may change what the net does; remove it"
                )));
            }
        };
        let name = item.required("name")?;
        item.blame(sketch.parameters.define(name, definition))?;
        if let Some(value) =
            definition.filter(|_| item.tag() == "template" && bindings.iter().all(|(bound, _)| bound != name))
        {
            sketch
                .notices
                .push(format!("{name} is {value}, its last binding in the file; change it with --set"));
        }
    }
    sketch.parameters.bind(bindings).map_err(|error| project.source.fault(error))?;
    for element in of("place") {
        let name = element.required("name")?;
        element.blame(place(element, name, &mut sketch))?;
    }
    for element in of("transition") {
        let name = element.required("name")?;
        let transition = element.blame(transition(element, name, &mut sketch))?;
        element.blame(sketch.add_transition(element, name, transition))?;
    }
    for element in of("arc") {
        let (tail, head) = (element.required("tail")?, element.required("head")?);
        element.blame(arc(element, tail, head, &mut sketch))?;
    }
    sketch.finish(net)
}

fn place<'a>(element: Element, name: &'a str, sketch: &mut Sketch<'a>) -> Result<()> {
    if element.attribute("domain").is_some() {
        refuse!("{COLOURED}");
    }
    if element.attribute("type") == Some("CONTINUOUS") {
        refuse!("the continuous place \"{name}\" is not supported; make it discrete");
    }
    let tokens = sketch.parameters.count(element.attribute("marking").unwrap_or("0"))?;
    sketch.add_place(name, name, tokens).map(|_| ())
}

fn transition(element: Element, name: &str, sketch: &mut Sketch) -> Result<Transition> {
    let value = |key: &str| element.attribute(key).unwrap_or("1");
    if let Some(guard) = element.attribute("guard").filter(|guard| !guard.eq_ignore_ascii_case("true")) {
        refuse!(
            "the guard expression \"{guard}\" of \"{name}\" is not supported; use inhibitor and read arcs"
        );
    }
    match element.attribute("type").unwrap_or("EXP") {
        "IMM" => Ok(Transition::immediate(
            name,
            sketch.parameters.count(value("priority"))?,
            sketch.expression(value("weight"))?,
        )),
        "EXP" => {
            let servers = match element.attribute("nservers") {
                None => {
                    sketch.notices.push(
                        "a transition with no nservers has infinite servers, as in GreatSPN".to_owned(),
                    );
                    Servers::Infinite
                }
                Some(text) if text.eq_ignore_ascii_case("infinite") => Servers::Infinite,
                Some(text) => match sketch.parameters.count(text)? {
                    1 => Servers::Single,
                    most => Servers::UpTo(most),
                },
            };
            let rate = sketch.expression(value("delay"))?;
            if rate.constant().is_none() && servers != Servers::Single {
                sketch.notices.push("a rate that depends on the marking is multiplied by the busy servers; set nservers=\"1\" if it is the whole rate".to_owned());
            }
            Ok(Transition::exponential(name, rate, servers))
        }
        other => refuse!(
            "transition \"{name}\" is of the general or continuous type {other}, which is not supported; use EXP or IMM"
        ),
    }
}

fn arc(element: Element, tail: &str, head: &str, sketch: &mut Sketch) -> Result<()> {
    let from_place = matches!(sketch.node(tail)?, Node::Place(_));
    let kind = match element.attribute("kind").or(element.attribute("type")) {
        Some("INHIBITOR") => ArcKind::Inhibitor,
        Some("INPUT") if from_place => ArcKind::Normal,
        Some("OUTPUT") if !from_place => ArcKind::Normal,
        _ => refuse!(
            "the arc from \"{tail}\" to \"{head}\" has no kind that fits it; give INPUT or INHIBITOR from a place, or OUTPUT to one"
        ),
    };
    let weight = sketch.parameters.count(element.attribute("mult").unwrap_or("1"))?;
    sketch.add_arc(tail, head, kind, weight)
}
