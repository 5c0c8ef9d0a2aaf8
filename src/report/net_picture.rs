//! Draws a net on its grid, whole or in panels.

use super::Picture;
use super::canvas::{Canvas, Key, MARGIN, Point};
use super::style::{BAND, INK, Mark, PAPER, Pen, Type, colour};
use crate::format::nets::{Grid, ListedPlace, Panel, Role};
use crate::net::{Control, Net, NetArc};

const RADIUS: f64 = 11.0;
const WIDEST_LABEL: f64 = 120.0;
const HIDDEN: &str = "#b4b4b4";

fn pen(role: Role) -> Pen {
    match role {
        Role::Plain => Pen::new(INK, 1.3),
        Role::Monitor => Pen::new(colour(0), 0.8),
        Role::User => Pen { dashes: "2 2", ..Pen::new(colour(2), 1.1) },
        Role::Supervisor => Pen { dashes: "5 2", ..Pen::new(colour(1), 0.8) },
    }
}

fn ink_of(control: Control) -> &'static str {
    match control {
        Control::Controllable => INK,
        Control::Observable => colour(3),
        Control::Hidden => HIDDEN,
    }
}

/// A key for each of these kinds of monitor and of transition.
fn keys(roles: &[Role], transitions: &[Control]) -> Vec<Key> {
    let of_monitors = [
        (Role::Monitor, "capacity or safety monitor"),
        (Role::User, "your constraint"),
        (Role::Supervisor, "monitor against deadlock"),
    ];
    let mut keys = Vec::new();
    for (role, name) in of_monitors.into_iter().filter(|(role, _)| roles.contains(role)) {
        keys.push(Key {
            name: name.to_owned(),
            pen: Some(pen(role)),
            mark: Some((Mark::Ring, pen(role).colour)),
        });
    }
    let of_transitions = [
        (Control::Controllable, "controllable transition"),
        (Control::Observable, "only observable"),
        (Control::Hidden, "not even observable"),
    ];
    for (control, name) in of_transitions.into_iter().filter(|(control, _)| transitions.contains(control)) {
        keys.push(Key { name: name.to_owned(), pen: None, mark: Some((Mark::Square, ink_of(control))) });
    }
    keys
}

/// A net on its grid, measured and ready to draw.
struct Drawing<'a> {
    net: &'a Net,
    grid: &'a Grid,
    /// The text under each transition, if they have any.
    captions: &'a [String],
    label_width: f64,
    caption_width: f64,
    pitch: Point,
    /// The last column and the last row.
    last: (u32, u32),
}

impl<'a> Drawing<'a> {
    /// Captions are as wide as the places' labels, or if `are_narrow` fit between those.
    fn new(net: &'a Net, grid: &'a Grid, captions: &'a [String], are_narrow: bool) -> Self {
        const NARROW: f64 = 62.0;
        let names = || net.places.iter().map(|place| &place.name);
        let label_width = Type::SMALL
            .widest(names().chain(captions.iter().filter(|_| !are_narrow)))
            .clamp(50.0, WIDEST_LABEL);
        let caption_width = match captions {
            [] => 0.0,
            _ if are_narrow => NARROW,
            _ => label_width,
        };
        let lines = names().map(|name| Type::SMALL.wrap(name, label_width).len());
        let lines =
            lines.chain(captions.iter().map(|caption| Type::SMALL.wrap(caption, caption_width).len()));
        let label_height = lines.max().unwrap_or(1) as f64 * Type::SMALL.line_height();
        let gap = if are_narrow { 30.0 } else { 44.0 };
        let pitch = (label_width.midpoint(caption_width) + 10.0, 2.0 * RADIUS + label_height + gap);
        let cells = grid.places.iter().map(|spot| spot.cell).chain(grid.twin.map(|(_, cell)| cell));
        let cells = cells.chain(grid.transitions.iter().copied());
        let last = cells.fold((0, 0), |(columns, rows), (column, row)| (column.max(columns), row.max(rows)));
        Self { net, grid, captions, label_width, caption_width, pitch, last }
    }

    fn left(&self) -> f64 {
        MARGIN + self.label_width / 2.0 + 8.0
    }

    fn width(&self) -> f64 {
        (2.0 * self.left() + RADIUS + f64::from(self.last.0) * self.pitch.0).max(560.0)
    }

    /// Returns where it ends.
    fn draw(&self, canvas: &mut Canvas, top: f64) -> f64 {
        let Self { net, grid, pitch, label_width, .. } = *self;
        let at = |(column, row): (u32, u32)| {
            (self.left() + f64::from(column) * pitch.0, top + f64::from(row) * pitch.1 + 24.0 + RADIUS)
        };
        for (title, row) in &grid.bands {
            let y = top + f64::from(*row) * pitch.1;
            canvas.line([(MARGIN, y), (self.width() - MARGIN, y)], Pen::new(BAND, 1.5));
            canvas.text((MARGIN, y + 10.0), title, Type::NOTE);
        }
        let mut weighted = Vec::new();
        for arc in net.arcs() {
            let (place, transition) =
                (&grid.places[arc.place.index()], grid.transitions[arc.transition.index()]);
            let twin = grid.twin.filter(|(index, _)| *index == arc.place.index()).map(|(_, cell)| cell);
            let cell = twin
                .filter(|twin| twin.0.abs_diff(transition.0) < place.cell.0.abs_diff(transition.0))
                .unwrap_or(place.cell);
            let is_in_line = cell.1 == transition.1 && cell.0.abs_diff(transition.0) > 1;
            let middle = draw_arc(
                canvas,
                arc,
                (at(cell), at(transition)),
                pen(place.role),
                if is_in_line { 26.0 } else { 0.0 },
            );
            if arc.weight > 1 {
                weighted.push((middle, arc.weight));
            }
        }
        for (index, cell) in grid.places.iter().map(|spot| spot.cell).enumerate().chain(grid.twin) {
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
                label(canvas, at(cell), &name, label_width, matches!(role, Role::Monitor | Role::User));
            });
        }

        for (index, (transition, cell)) in net.transitions.iter().zip(&grid.transitions).enumerate() {
            let ((x, y), ink) = (at(*cell), ink_of(transition.control));
            canvas.with_tooltip(&transition.name, |canvas| {
                let (half, fill) = if transition.priority().is_some() { (1.5, ink) } else { (4.0, PAPER) };
                canvas.rectangle(
                    (x - half, y - RADIUS),
                    (2.0 * half, 2.0 * RADIUS),
                    fill,
                    Some(Pen::new(ink, 1.6)),
                );
                if let Some(caption) = self.captions.get(index).filter(|caption| !caption.is_empty()) {
                    label(canvas, (x, y), caption, self.caption_width, false);
                }
            });
        }
        draw_weights(canvas, &weighted);
        top + f64::from(self.last.1 + 1) * pitch.1
    }
}

/// A patch of paper under each label keeps the arcs out of it.
fn label(canvas: &mut Canvas, (x, y): Point, name: &str, width: f64, is_beside: bool) {
    let lines = Type::SMALL.wrap(name, width - if is_beside { 12.0 } else { 0.0 });
    let size = (Type::SMALL.widest(&lines) + 2.0, lines.len() as f64 * Type::SMALL.line_height());
    let corner =
        if is_beside { (x + RADIUS + 2.0, y - size.1 / 2.0) } else { (x - size.0 / 2.0, y + RADIUS + 3.0) };
    canvas.rectangle(corner, size, PAPER, None);
    let mut top = corner.1;
    for line in &lines {
        top = canvas.paragraph((corner.0 + size.0 / 2.0, top), line, Type::SMALL.centred(), size.0);
    }
}

/// A railway's transitions are named by the places that they join, so they can go without a label.
pub(crate) fn net_picture(net: &Net, grid: &Grid, labels_transitions: bool, notes: &[String]) -> Picture {
    let names: Vec<String> =
        net.transitions.iter().filter(|_| labels_transitions).map(|own| own.name.clone()).collect();
    let (drawing, mut canvas) = (Drawing::new(net, grid, &names, false), Canvas::default());
    let (width, roles) = (drawing.width(), Vec::from_iter(grid.places.iter().map(|spot| spot.role)));
    // A net from another tool says nothing of control.
    let mut controls: Vec<Control> = net.transitions.iter().map(|transition| transition.control).collect();
    if labels_transitions && controls.iter().all(|control| *control == Control::Controllable) {
        controls.clear();
    }
    let top = canvas.heading(&net.name, notes, width);
    let top = canvas.legend((MARGIN, width - MARGIN), top, &keys(&roles, &controls));
    let bottom = drawing.draw(&mut canvas, top);
    canvas.finish(width, bottom)
}

/// Lists a panel's places in columns. Returns where they end.
fn draw_list(canvas: &mut Canvas, listed: &[ListedPlace], top: f64, width: f64) -> f64 {
    const COLUMN: f64 = 520.0;
    const NUMBER: f64 = 26.0;
    let per_column = listed.len().div_ceil(((width - 2.0 * MARGIN) / COLUMN).max(1.0) as usize).max(1);
    let mut bottom = top;
    for (column, places) in listed.chunks(per_column).enumerate() {
        let (x, mut y) = (MARGIN + column as f64 * COLUMN, top);
        for (index, ListedPlace { role, text }) in places.iter().enumerate() {
            let style = Type { colour: pen(*role).colour, ..Type::SMALL };
            canvas.paragraph(
                (x + NUMBER - 8.0, y),
                &(column * per_column + index + 1).to_string(),
                style.right(),
                NUMBER,
            );
            y = canvas.paragraph((x + NUMBER, y), text, style, COLUMN - NUMBER - 12.0);
        }
        bottom = bottom.max(y);
    }
    bottom
}

/// One panel below another.
pub(crate) fn panels_picture(title: &str, panels: &[Panel], notes: &[String]) -> Picture {
    const HOW_TO_READ: &str = "The numbers under a transition are the places listed below it: −n takes a token, +n gives one, ?n needs one and leaves it, and !n needs the place empty. ×2 doubles that. A thin, filled transition takes no time. A place where two sections meet is drawn in both.";
    let drawings: Vec<Drawing> =
        panels.iter().map(|panel| Drawing::new(&panel.net, &panel.grid, &panel.captions, true)).collect();
    let (width, mut canvas) = (drawings.iter().map(Drawing::width).fold(800.0, f64::max), Canvas::default());
    let roles: Vec<Role> = panels.iter().flat_map(|panel| &panel.listed).map(|place| place.role).collect();
    let controls: Vec<Control> =
        panels.iter().flat_map(|panel| &panel.net.transitions).map(|own| own.control).collect();
    let mut keys = keys(&roles, &controls);
    keys.iter_mut().for_each(|key| key.pen = None);
    let top = canvas.heading(title, &[notes, &[HOW_TO_READ.to_owned()]].concat(), width);
    let mut top = canvas.legend((MARGIN, width - MARGIN), top, &keys);
    for (panel, drawing) in panels.iter().zip(&drawings) {
        canvas.line([(MARGIN, top + 8.0), (width - MARGIN, top + 8.0)], Pen::new(INK, 1.0));
        top = canvas.paragraph((MARGIN, top + 14.0), &panel.title, Type::TITLE, width - 2.0 * MARGIN);
        top = drawing.draw(&mut canvas, top + 4.0);
        top = draw_list(&mut canvas, &panel.listed, top, width) + MARGIN;
    }
    canvas.finish(width, top)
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
