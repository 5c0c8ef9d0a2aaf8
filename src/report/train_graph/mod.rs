//! The train graph: time across, the line down and to scale, and a line for each train.

mod frame;
mod plan;
mod stretch;

use frame::{Frame, WIDTH};
pub(crate) use plan::plan_graph;
pub(crate) use stretch::Stretch;

use super::Picture;
use super::canvas::{Canvas, Key, MARGIN, Point};
use super::style::{INK, Mark, Pen, Type};
use crate::message::message;
use crate::plan::Check;
use crate::rail::Layout;
use crate::settings;
use crate::study::{Journey, Paths, Waypoint};

const PLAN: Pen = Pen::new("#b4b4b4", 1.0);
const HELD: Pen = Pen::new("#f0e442", 7.0);
const CLOSED: &str = "#f4c7c3";
/// More rings than this would hide the trains.
const MOST_MEETS_MARKED: usize = 400;

/// The time and station of each moment at which a train joins an opposing one there,
/// which may leave in that same instant.
fn meets(paths: &Paths) -> Vec<(f64, usize)> {
    let layout = &paths.layout;
    let mut held_until = vec![[f64::MIN; 2]; layout.order.len()];
    let mut meets = Vec::new();
    for visit in
        paths.visits().into_iter().filter(|visit| layout.scenario.sections[visit.section].is_station())
    {
        let heading = visit.waypoints[0].heading;
        let held = &mut held_until[visit.section];
        if held[heading.reversed() as usize] >= visit.from {
            meets.push((visit.from, visit.section));
        }
        held[heading as usize] = held[heading as usize].max(visit.until);
    }
    meets
}

/// Per route its pen, and the legend. Timetabled trains share a pen by priority.
fn pens(layout: &Layout, of_trains: &str) -> (Vec<Pen>, Vec<Key>) {
    let key = |name: String, pen: Pen| Key { name, pen: Some(pen), mark: None };
    let mut priorities: Vec<i32> = layout.scenario.trains().iter().map(|train| train.priority).collect();
    priorities.sort_unstable();
    priorities.dedup();
    let services = layout.routes.len() - layout.scenario.trains().len();
    let of_rank = |rank: usize| Pen::of_series(services + rank, 1.5).solid();

    let (mut pens, mut keys) = (Vec::new(), Vec::new());
    for (index, route) in layout.routes.iter().enumerate() {
        if route.train.is_some() {
            pens.push(of_rank(priorities.partition_point(|lower| *lower < route.priority)));
        } else {
            pens.push(Pen::of_series(index, 1.5));
            keys.push(key(route.service.name.clone(), pens[index]));
        }
    }
    for (rank, priority) in priorities.iter().enumerate().take(12) {
        let name = if priorities.len() > 1 { format!("priority {priority}") } else { of_trains.to_owned() };
        keys.push(key(name, of_rank(rank)));
    }

    (pens, keys)
}

/// A heading and a legend, and under them a frame for each route, which `fill` draws the trains into.
fn panels(
    (layout, stretch): (&Layout, Stretch),
    times: (f64, f64),
    (title, notes, keys): (&str, &[String], &[Key]),
    fill: impl Fn(&mut Canvas, &Frame),
) -> Picture {
    let (ways, leaves_some_out) = stretch.panels(layout);
    let mut frames: Vec<Frame> = ways.iter().map(|way| Frame::new(layout, times, way)).collect();
    let left = frames.iter().map(|frame| frame.left).fold(0.0, f64::max);
    let mut notes = notes.to_vec();
    notes.extend(
        leaves_some_out.then(|| {
            message!("These are the busiest routes; {} draws any other.", settings::BETWEEN).stored()
        }),
    );
    let mut canvas = Canvas::default();
    let mut top = canvas.heading(title, &notes, WIDTH);
    top = canvas.legend((left, frames[0].right), top, keys) + 4.0;
    for frame in &mut frames {
        (frame.left, frame.top) = (left, top);
        frame.draw(&mut canvas);
        fill(&mut canvas, frame);
        top = frame.bottom() + 34.0 + MARGIN;
    }
    canvas.finish(WIDTH, top)
}

fn draw_holds(canvas: &mut Canvas, frame: &Frame, paths: &Paths) {
    for held in &paths.holds {
        let (hold, spot) = (held.hold, held.spot);
        let Some(section) = spot.section else { continue };
        let ends =
            [hold.from, hold.until].map(|time| frame.at(time, section, spot.heading.along(spot.span.1)));
        for piece in frame.clip(&ends) {
            canvas.with_tooltip(&held.phrase(&paths.layout), |canvas| canvas.line(piece, HELD));
        }
    }
}

/// Returns the points that were drawn.
fn draw_journey(canvas: &mut Canvas, frame: &Frame, journey: &Journey, pen: Pen) -> Vec<Point> {
    let at = |waypoint: &Waypoint| frame.at(waypoint.time, waypoint.section, waypoint.position);
    // A train may leave the route that is shown, or turn in one of its stations.
    let is_joined = |a: &Waypoint, b: &Waypoint| a.section == b.section || (at(a).1 - at(b).1).abs() < 0.5;
    let mut drawn = Vec::new();
    for stretch in journey.waypoints.chunk_by(is_joined) {
        for piece in frame.clip(&stretch.iter().map(at).collect::<Vec<_>>()) {
            drawn.extend_from_slice(&piece);
            canvas.line(piece, pen);
        }
    }
    for jump in journey.waypoints.windows(2).filter(|pair| !is_joined(&pair[0], &pair[1])) {
        for piece in frame.clip(&[at(&jump[0]), at(&jump[1])]) {
            canvas.line(piece, Pen::new(pen.colour, 0.5).dotted());
        }
    }
    if let Some(last) = journey.waypoints.last().map(at).filter(|last| journey.is_stuck && frame.holds(*last))
    {
        canvas.mark(last, Mark::Cross, INK);
    }
    drawn
}

/// Writes each train's name beside its line, at the first place where it runs into no other name.
fn draw_names(canvas: &mut Canvas, frame: &Frame, trains: &[(&str, Pen, Vec<Point>)]) {
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (name, pen, points) in trains {
        let width = Type::SMALL.width(name);
        let runs = points.windows(2).filter(|pair| (pair[0].1 - pair[1].1).abs() > 8.0);
        let mut places =
            runs.map(|pair| (pair[0].0.midpoint(pair[1].0) + 4.0, pair[0].1.midpoint(pair[1].1)));
        let is_free = |&(x, y): &Point| {
            let overlaps = |&((other_x, other_y), other_width): &(Point, f64)| {
                (other_y - y).abs() < 11.0 && x < other_x + other_width + 3.0 && other_x < x + width + 3.0
            };
            x + width < frame.right && !taken.iter().any(overlaps)
        };
        if let Some(place) = places.find(is_free) {
            canvas.text(place, name, Type { colour: pen.colour, ..Type::SMALL });
            taken.push((place, width));
        }
    }
}

pub(crate) fn train_graph(paths: &Paths, stretch: Stretch, title: &str, notes: &[String]) -> Picture {
    let layout = &*paths.layout;

    let (pens, mut keys) = pens(layout, "as run");
    let Check { problems, passings, .. } = Check::of(layout);
    if layout.scenario.timetable.is_some() {
        keys.push(Key { name: "timetable".to_owned(), pen: Some(PLAN), mark: None });
        keys.extend((!problems.is_empty()).then(plan::problem_key));
    }
    let mut meets = meets(paths);
    let marks_meets = layout.scenario.timetable.is_none() || meets.len() <= MOST_MEETS_MARKED;
    if !marks_meets {
        meets.clear();
    }
    let marks = [
        ("trains meet", Mark::Ring, marks_meets),
        ("stuck in a deadlock", Mark::Cross, paths.deadlock.is_some()),
    ];
    for (name, mark, _) in marks.into_iter().filter(|(.., is_used)| *is_used) {
        keys.push(Key { name: name.to_owned(), pen: None, mark: Some((mark, INK)) });
    }
    if paths.holds.iter().any(|held| held.hold.until > paths.start) {
        keys.push(Key { name: "held by the dispatcher".to_owned(), pen: Some(HELD), mark: None });
    }
    if !paths.closures.is_empty() {
        keys.push(Key { name: "closed".to_owned(), pen: Some(Pen::new(CLOSED, 10.0)), mark: None });
    }
    panels((layout, stretch), (paths.start, paths.end), (title, notes, &keys), |canvas, frame| {
        for span in &paths.closures {
            frame.shade(canvas, span.section, (span.from, span.until), CLOSED);
        }
        draw_holds(canvas, frame, paths);
        for piece in passings.iter().flat_map(|passings| plan::planned_line(frame, layout, passings)) {
            canvas.line(piece, PLAN);
        }
        let mut named = Vec::new();
        for (number, journey) in
            (1..).zip(&paths.journeys).filter(|(_, journey)| !journey.waypoints.is_empty())
        {
            let (route, pen) = (&layout.routes[journey.route], pens[journey.route.index()]);
            let name = route.service.name.as_str();
            let tooltip = if route.train.is_some() {
                format!("train {name}")
            } else {
                format!("train {number}, {name}")
            };
            canvas.with_tooltip(&tooltip, |canvas| {
                let points = draw_journey(canvas, frame, journey, pen);
                named.extend(route.train.map(|_| (name, pen, points)));
            });
        }
        let points = meets.iter().map(|(time, station)| frame.at(*time, *station, 0.5));
        for point in points.filter(|point| frame.holds(*point)) {
            canvas.mark(point, Mark::Ring, INK);
        }
        plan::mark_problems(canvas, frame, layout, &problems);
        draw_names(canvas, frame, &named);
    })
}
