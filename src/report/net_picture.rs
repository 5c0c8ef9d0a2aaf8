//! Draws a net on its grid.

use super::Picture;
use super::canvas::{Canvas, Key, MARGIN, Point};
use super::style::{BAND, INK, Mark, PAPER, Pen, Type, colour};
use crate::format::nets::{Grid, Role};
use crate::net::{Net, NetArc};

const RADIUS: f64 = 11.0;
const WIDEST_LABEL: f64 = 120.0;

fn pen(role: Role) -> Pen {
    match role {
        Role::Plain => Pen::new(INK, 1.3),
        Role::Monitor => Pen::new(colour(0), 0.8),
        Role::User => Pen { dashes: "2 2", ..Pen::new(colour(2), 1.1) },
        Role::Supervisor => Pen { dashes: "5 2", ..Pen::new(colour(1), 0.8) },
    }
}

/// A railway's transitions are named by the places that they join, so they can go without a label.
pub(crate) fn net_picture(net: &Net, grid: &Grid, labels_transitions: bool, notes: &[String]) -> Picture {
    let transition_names =
        net.transitions.iter().filter(|_| labels_transitions).map(|transition| &transition.name);
    let names = || net.places.iter().map(|place| &place.name).chain(transition_names.clone());
    let label_width = Type::SMALL.widest(names()).clamp(50.0, WIDEST_LABEL);
    let label_height = names().map(|name| Type::SMALL.wrap(name, label_width).len()).max().unwrap_or(1)
        as f64
        * Type::SMALL.line_height();
    let pitch = (
        if labels_transitions { label_width + 14.0 } else { label_width / 2.0 + 10.0 },
        2.0 * RADIUS + label_height + 44.0,
    );
    let spots = || grid.places.iter().map(|spot| spot.cell).enumerate().chain(grid.twin);
    let cells = || spots().map(|(_, cell)| cell).chain(grid.transitions.iter().copied());
    let (columns, rows) =
        cells().fold((0, 0), |(columns, rows), (column, row)| (column.max(columns), row.max(rows)));
    let left = MARGIN + label_width / 2.0 + 8.0;
    let width = (2.0 * left + RADIUS + f64::from(columns) * pitch.0).max(560.0);

    let mut canvas = Canvas::default();
    let top = canvas.heading(&net.name, notes, width);
    let roles = [
        (Role::Monitor, "capacity or safety monitor"),
        (Role::User, "your constraint"),
        (Role::Supervisor, "monitor against deadlock"),
    ];
    let used = roles.into_iter().filter(|(role, _)| grid.places.iter().any(|spot| spot.role == *role));
    let keys: Vec<Key> = used
        .map(|(role, name)| Key {
            name: name.to_owned(),
            pen: Some(pen(role)),
            mark: Some((Mark::Ring, pen(role).colour)),
        })
        .collect();
    let top = canvas.legend((MARGIN, width - MARGIN), top, &keys);
    let at = |(column, row): (u32, u32)| {
        (left + f64::from(column) * pitch.0, top + f64::from(row) * pitch.1 + 24.0 + RADIUS)
    };
    for (title, row) in &grid.bands {
        let y = top + f64::from(*row) * pitch.1;
        canvas.line([(MARGIN, y), (width - MARGIN, y)], Pen::new(BAND, 1.5));
        canvas.text((MARGIN, y + 10.0), title, Type::NOTE);
    }
    let mut weighted = Vec::new();
    for arc in net.arcs() {
        let (place, transition) = (&grid.places[arc.place.index()], grid.transitions[arc.transition.index()]);
        let twin = grid.twin.filter(|(index, _)| *index == arc.place.index()).map(|(_, cell)| cell);
        let cell = twin
            .filter(|twin| twin.0.abs_diff(transition.0) < place.cell.0.abs_diff(transition.0))
            .unwrap_or(place.cell);
        let is_in_line = cell.1 == transition.1 && cell.0.abs_diff(transition.0) > 1;
        let middle = draw_arc(
            &mut canvas,
            arc,
            (at(cell), at(transition)),
            pen(place.role),
            if is_in_line { 26.0 } else { 0.0 },
        );
        if arc.weight > 1 {
            weighted.push((middle, arc.weight));
        }
    }
    // A patch of paper under each label keeps the arcs out of it.
    let label = |canvas: &mut Canvas, (x, y): Point, name: &str, is_beside: bool| {
        let lines = Type::SMALL.wrap(name, label_width - if is_beside { 12.0 } else { 0.0 });
        let size = (Type::SMALL.widest(&lines) + 2.0, lines.len() as f64 * Type::SMALL.line_height());
        let corner = if is_beside {
            (x + RADIUS + 2.0, y - size.1 / 2.0)
        } else {
            (x - size.0 / 2.0, y + RADIUS + 3.0)
        };
        canvas.rectangle(corner, size, PAPER, None);
        let mut top = corner.1;
        for line in &lines {
            top = canvas.paragraph((corner.0 + size.0 / 2.0, top), line, Type::SMALL.centred(), size.0);
        }
    };
    for (index, cell) in spots() {
        let (place, role) = (&net.places[index], grid.places[index].role);
        canvas.with_tooltip(place.rule.as_ref().unwrap_or(&place.name), |canvas| {
            canvas.circle(at(cell), RADIUS, PAPER, Some(Pen { width: 1.5, ..pen(role).solid() }));
            match place.initial {
                0 => {}
                1 => canvas.mark(at(cell), Mark::Dot, INK),
                tokens => canvas.text(at(cell), &tokens.to_string(), Type::BODY.centred()),
            }
            // A monitor's arcs run up and down, and a train's left and right.
            let name = if grid.twin == Some((index, cell)) {
                format!("{} (again)", place.name)
            } else {
                place.name.clone()
            };
            label(canvas, at(cell), &name, matches!(role, Role::Monitor | Role::User));
        });
    }
    for (transition, (x, y)) in net.transitions.iter().zip(grid.transitions.iter().copied().map(at)) {
        canvas.with_tooltip(&transition.name, |canvas| {
            let (half, fill) = if transition.priority().is_some() { (1.5, INK) } else { (4.0, PAPER) };
            canvas.rectangle(
                (x - half, y - RADIUS),
                (2.0 * half, 2.0 * RADIUS),
                fill,
                Some(Pen::new(INK, 1.3)),
            );
            if labels_transitions {
                label(canvas, (x, y), &transition.name, false);
            }
        });
    }
    draw_weights(&mut canvas, &weighted);
    canvas.finish(width, top + f64::from(rows + 1) * pitch.1)
}

fn toward(from: Point, to: Point, distance: f64) -> Point {
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(1e-9);
    (from.0 + (to.0 - from.0) * distance / length, from.1 + (to.1 - from.1) * distance / length)
}

/// Each weight sits on its arc, as near to the place as the others let it.
fn draw_weights(canvas: &mut Canvas, weighted: &[((Point, Point), u32)]) {
    const MOST_AVOIDED: usize = 200;
    let mut taken: Vec<Point> = Vec::new();
    for &((from, to), weight) in weighted {
        let is_free = |spot: &Point| {
            taken
                .iter()
                .rev()
                .take(MOST_AVOIDED)
                .all(|other| (other.0 - spot.0).hypot(other.1 - spot.1) > 13.0)
        };
        let spot = (1..12).map(|step| toward(from, to, 6.0 * f64::from(step))).find(is_free).unwrap_or(from);
        canvas.circle(spot, 6.0, PAPER, None);
        canvas.text(spot, &weight.to_string(), Type::SMALL.centred());
        taken.push(spot);
    }
}

/// `bow` lifts the middle of the arc over the nodes between its ends. Returns that middle part, from the place on.
fn draw_arc(
    canvas: &mut Canvas,
    arc: NetArc,
    (place, transition): (Point, Point),
    pen: Pen,
    bow: f64,
) -> (Point, Point) {
    let lift = bow - if arc.is_output { bow / 4.0 } else { 0.0 };
    let corner = |end: Point, other: Point| {
        if bow > 0.0 { (toward(end, other, 30.0).0, end.1 - lift) } else { toward(end, other, 20.0) }
    };
    let (near_place, near_transition) = (corner(place, transition), corner(transition, place));
    let ends = (
        (toward(place, near_place, RADIUS + 1.0), near_place),
        (toward(transition, near_transition, 8.0), near_transition),
    );
    let ((tail, after_tail), (head, before_head)) = arc.ends(ends.0, ends.1);
    canvas.line([tail, after_tail, before_head, head], pen);
    if arc.inhibits {
        canvas.circle(toward(head, before_head, 2.0), 3.0, PAPER, Some(pen.solid()));
    } else {
        let back = toward(head, before_head, 7.0);
        let side = ((back.1 - head.1) * 0.4, (head.0 - back.0) * 0.4);
        canvas.polygon(
            [head, (back.0 + side.0, back.1 + side.1), (back.0 - side.0, back.1 - side.1)],
            pen.colour,
        );
    }
    (near_place, near_transition)
}
