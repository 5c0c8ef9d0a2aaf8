//! A timetable as it is written, with its problems.

use super::frame::Frame;
use super::{CLOSED, MOST_MEETS_MARKED, PLAN, Stretch, draw_names, panels, pens};
use crate::net::Time;
use crate::plan::{Check, Passing, Problem};
use crate::rail::{DAY, Layout};
use crate::report::Picture;
use crate::report::canvas::{Canvas, Key, Point};
use crate::report::findings;
use crate::report::style::{INK, Mark, Pen};

const ALARM: &str = "#d00000";

/// The pieces of a train's line that are inside the frame.
pub(super) fn planned_line(frame: &Frame, layout: &Layout, passings: &[Passing]) -> Vec<Vec<Point>> {
    let mut points = Vec::new();
    for passing in passings {
        let stage = &layout.stages[passing.stage];
        points.push(frame.at(passing.comes, stage.section, stage.heading.along(0.0)));
        points.push(frame.at(passing.goes, stage.section, stage.heading.along(f64::from(!stage.is_turn))));
    }
    frame.clip(&points)
}

pub(super) fn problem_key() -> Key {
    Key { name: "a problem in the plan".to_owned(), pen: None, mark: Some((Mark::Alert, ALARM)) }
}

pub(super) fn mark_problems(canvas: &mut Canvas, frame: &Frame, layout: &Layout, problems: &[Problem]) {
    let places = problems.iter().map(|problem| (problem, frame.at(problem.time, problem.section, 0.5)));
    for (problem, point) in places.filter(|(_, point)| frame.holds(*point)).take(MOST_MEETS_MARKED) {
        canvas.with_tooltip(&findings::plan::problem(layout, problem).stored(), |canvas| {
            canvas.mark(point, Mark::Alert, ALARM)
        });
    }
}

/// All of the timetable if that stays readable, and else the hours with the most problems.
fn telling_times(layout: &Layout, check: &Check, start: Option<Time>, duration: Option<Time>) -> (f64, f64) {
    const MOST_TRAINS: f64 = 60.0;
    let (first, last) = layout.scenario.own_span();
    let first = (first / 60.0).floor() * 60.0;
    let whole = (((last - first) / 60.0).ceil() * 60.0).max(60.0);
    let readable = (whole * MOST_TRAINS / layout.scenario.trains().len() as f64 / 60.0).ceil() * 60.0;
    let length = duration.map_or(whole.min(readable.clamp(240.0, DAY)), Time::as_minutes);
    let problems_by = |time: f64| check.problems.partition_point(|problem| problem.time <= time);
    let hours = (0..=((whole - length) / 60.0) as usize).rev().map(|hour| first + 60.0 * hour as f64);
    let busiest = hours.max_by_key(|hour| problems_by(hour + length) - problems_by(*hour));
    let start = start.map_or(busiest.unwrap_or(first), Time::as_minutes);
    (start, start + length)
}

/// It is drawn over the old plan, if there is one.
pub(crate) fn plan_graph(
    (layout, check): (&Layout, &Check),
    old: Option<&Layout>,
    (start, duration): (Option<Time>, Option<Time>),
    stretch: Stretch,
    title: &str,
    notes: &[String],
) -> Picture {
    let times = telling_times(layout, check, start, duration);

    let (pens, mut keys) = pens(layout, "timetable");
    let old = old.map(|old| (old, Check::of(old).passings));
    keys.extend(old.as_ref().map(|_| Key { name: "before".to_owned(), pen: Some(PLAN), mark: None }));
    keys.push(Key { name: "trains meet".to_owned(), pen: None, mark: Some((Mark::Ring, INK)) });
    keys.extend((!check.problems.is_empty()).then(problem_key));
    if !layout.scenario.closures.is_empty() {
        keys.push(Key { name: "closed".to_owned(), pen: Some(Pen::new(CLOSED, 10.0)), mark: None });
    }
    panels((layout, stretch), times, (title, notes, &keys), |canvas, frame| {
        for (section, closures) in layout.scenario.closed_times().into_iter().enumerate() {
            for closure in closures {
                let spans = std::iter::successors(closure.next(times.0), |(_, end)| closure.next(*end));
                for span in spans.take_while(|(start, _)| *start < times.1).take(MOST_MEETS_MARKED) {
                    frame.shade(canvas, section, span, CLOSED);
                }
            }
        }
        if let Some((old, passings)) = &old {
            for piece in passings.iter().flat_map(|passings| planned_line(frame, old, passings)) {
                canvas.line(piece, PLAN);
            }
        }
        let mut named = Vec::new();
        for (route, train) in layout.trains() {
            let (pieces, pen) = (planned_line(frame, layout, &check.passings[route]), pens[route.index()]);
            for piece in &pieces {
                canvas.with_tooltip(&format!("train {}", train.name), |canvas| {
                    canvas.line(piece.iter().copied(), pen)
                });
            }
            named.push((train.name.as_str(), pen, pieces.concat()));
        }
        let meets = check.meets.iter().map(|meet| frame.at(meet.time, meet.station, 0.5));
        for point in meets.filter(|point| frame.holds(*point)).take(MOST_MEETS_MARKED) {
            canvas.mark(point, Mark::Ring, INK);
        }
        mark_problems(canvas, frame, layout, &check.problems);
        draw_names(canvas, frame, &named);
    })
}
