//! Writes Graphviz DOT. `neato -n` keeps the positions, and `dot` finds its own.

use super::{Grid, Role, Written};
use crate::net::{Control, Net};

/// Graphviz reads escapes and HTML entities in a label.
fn quoted(lines: &[&str]) -> String {
    let plain = |line: &&str| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.iter().map(plain).collect::<Vec<_>>().join("\\n"))
}

pub(crate) fn write_dot(net: &Net, grid: &Grid, notes: &[String]) -> Written {
    let position = |(column, row): (u32, u32)| format!("pos=\"{},-{}\"", 150 * column, 90 * row);
    let title: Vec<&str> = [&net.name].into_iter().chain(notes).map(String::as_str).collect();
    let mut lines = vec![format!(
        "digraph net {{\n  label={};\n  labelloc=t;\n  rankdir=LR;\n  node [fontsize=10];",
        quoted(&title)
    )];
    for (index, (place, spot)) in net.places.iter().zip(&grid.places).enumerate() {
        let tokens = if place.initial > 0 { place.initial.to_string() } else { String::new() };
        let style = match spot.role {
            Role::Plain => "solid",
            Role::Monitor => "dashed",
            Role::User => "dotted",
            Role::Supervisor => "bold",
        };
        lines.push(format!(
            "  p{index} [shape=circle, style={style}, label=\"{tokens}\", xlabel={}, {}];",
            quoted(&[&place.name]),
            position(spot.cell)
        ));
    }
    for (index, (transition, cell)) in net.transitions.iter().zip(&grid.transitions).enumerate() {
        let colour = match transition.control {
            Control::Controllable => "black",
            Control::Observable => "orchid",
            Control::Hidden => "gray",
        };
        let style = if transition.priority().is_some() { "filled" } else { "solid" };
        lines.push(format!(
            "  t{index} [shape=box, style={style}, color={colour}, fillcolor=lightgray, tooltip={}, label={}, {}];",
            transition.control,
            quoted(&[&transition.name]),
            position(*cell)
        ));
    }
    for arc in net.arcs() {
        let (tail, head) =
            arc.ends(format!("p{}", arc.place.index()), format!("t{}", arc.transition.index()));
        let weight = if arc.weight > 1 { arc.weight.to_string() } else { String::new() };
        lines.push(format!(
            "  {tail} -> {head} [arrowhead={}, label=\"{weight}\"];",
            if arc.inhibits { "odot" } else { "normal" }
        ));
    }
    lines.push("}\n".to_owned());
    Written { text: lines.join("\n"), notices: Vec::new() }
}
