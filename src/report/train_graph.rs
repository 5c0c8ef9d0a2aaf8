//! The train graph: time across, the line down and to scale, and a line for each train.

use super::Picture;
use super::canvas::{Canvas, Key, MARGIN};
use super::style::{BAND, GRID, INK, Mark, Pen, Type};
use crate::rail::{Layout, Scale};
use crate::study::{Trace, Waypoint};

const WIDTH: f64 = 1300.0;
const LABEL_HEIGHT: f64 = 13.0;
const WIDEST_LABEL: f64 = 260.0;

/// The stations, or every section if that leaves too few, each with the position of its middle.
fn labels<'a>(layout: &'a Layout, scale: &Scale) -> Vec<(&'a str, f64)> {
    let sections = &layout.scenario.sections;
    let names_all = sections.iter().filter(|section| section.is_station()).count() < 2;
    let named = layout.order.iter().filter(|index| names_all || sections[**index].is_station());
    named.map(|index| (sections[*index].name.as_str(), scale.at(*index, 0.5))).collect()
}

/// Each tick's minute and label, at a round spacing.
fn time_ticks(start: f64, end: f64) -> Vec<(f64, String)> {
    let span = end - start;
    let mut steps = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0]
        .into_iter()
        .chain((0..40).map(|power| 1440.0 * 2f64.powi(power)));
    let step = steps.find(|step| span / step <= 14.0).unwrap_or(span);
    let minutes = (0..)
        .map(|index| ((start / step).ceil() + f64::from(index)) * step)
        .take(20)
        .take_while(|minute| *minute <= end);
    minutes.map(|minute| (minute, format!("{}:{:02}", (minute / 60.0).floor(), minute % 60.0))).collect()
}

/// The time and station of each moment at which a train joins an opposing one there,
/// which may leave in that same instant.
fn meets(trace: &Trace) -> Vec<(f64, usize)> {
    let layout = &trace.built.layout;
    let mut held_until = vec![[f64::MIN; 2]; layout.order.len()];
    let mut meets = Vec::new();
    for visit in
        trace.visits().into_iter().filter(|visit| layout.scenario.sections[visit.section].is_station())
    {
        let heading = visit.waypoints[0].heading;
        let held = &mut held_until[visit.section];
        meets
            .extend((held[heading.reversed() as usize] >= visit.from).then_some((visit.from, visit.section)));
        held[heading as usize] = held[heading as usize].max(visit.until);
    }
    meets
}

pub(crate) fn train_graph(trace: &Trace, title: &str, notes: &[String]) -> Picture {
    let layout = &trace.built.layout;
    let scale = layout.scale();
    let labels = labels(layout, &scale);
    let length = layout.order.last().map_or(1.0, |last| scale.at(*last, 1.0)).max(1e-9);
    let closest = labels.windows(2).map(|pair| pair[1].1 - pair[0].1).fold(length, f64::min);
    let height = (LABEL_HEIGHT * length / closest).min(40.0 * labels.len() as f64).clamp(380.0, 2400.0);
    let label_width = Type::NOTE.widest(labels.iter().map(|(name, _)| name)).min(WIDEST_LABEL);
    let (left, right) = (MARGIN + 26.0 + label_width, WIDTH - 2.0 * MARGIN);

    let mut canvas = Canvas::default();
    let top = canvas.heading(title, notes, WIDTH);
    let services = layout.routes.iter().enumerate().map(|(index, route)| Key {
        name: route.service.name.clone(),
        pen: Some(Pen::of_series(index, 1.5)),
        mark: None,
    });
    let marks =
        [("trains meet", Mark::Ring, true), ("stuck in a deadlock", Mark::Cross, trace.deadlock.is_some())];
    let marks = marks.into_iter().filter(|(_, _, is_used)| *is_used).map(|(name, mark, _)| Key {
        name: name.to_owned(),
        pen: None,
        mark: Some((mark, INK)),
    });
    let top = canvas.legend((left, right), top, &services.chain(marks).collect::<Vec<_>>()) + 4.0;
    let x = |time: f64| left + (right - left) * (time - trace.start) / (trace.end - trace.start);
    let y = |position: f64| top + height * position / length;

    for (index, _) in layout.scenario.sections.iter().enumerate().filter(|(_, section)| section.is_station())
    {
        let (upper, lower) = (y(scale.at(index, 0.0)), y(scale.at(index, 1.0)));
        canvas.rectangle(
            (left, upper - 0.5),
            (right - left, lower - upper + 1.0),
            if lower - upper < 4.0 { GRID } else { BAND },
            None,
        );
    }
    let mut free_from = f64::MIN;
    for (name, position) in labels {
        let half = Type::NOTE.wrap(name, label_width).len() as f64 * Type::NOTE.line_height() / 2.0;
        if y(position) - half >= free_from - 3.0 {
            free_from = canvas.paragraph(
                (left - 6.0, y(position) - half),
                name,
                Type { colour: INK, ..Type::NOTE.right() },
                label_width,
            );
        }
    }
    for (minute, label) in time_ticks(trace.start, trace.end) {
        canvas.line([(x(minute), top), (x(minute), top + height + 4.0)], Pen::new(GRID, 1.0));
        canvas.text((x(minute), top + height + 15.0), &label, Type::BODY.centred());
    }
    canvas.text((left.midpoint(right), top + height + 34.0), "time (h:mm)", Type::BODY.centred());
    canvas.upright_text(
        (MARGIN + 8.0, top + height / 2.0),
        "the line, to the scale of its running times",
        Type::BODY,
    );

    let at = |waypoint: &Waypoint| (x(waypoint.time), y(scale.at(waypoint.section, waypoint.position)));
    for (number, journey) in (1..).zip(&trace.journeys).filter(|(_, journey)| !journey.waypoints.is_empty()) {
        let pen = Pen::of_series(journey.service, 1.5);
        canvas.with_tooltip(
            &format!("train {number}, {}", layout.routes[journey.service].service.name),
            |canvas| {
                // Branches are drawn one below the other, so a train can jump a stretch that is not on its way.
                let is_joined =
                    |a: &Waypoint, b: &Waypoint| a.section == b.section || (at(a).1 - at(b).1).abs() < 0.5;
                journey
                    .waypoints
                    .chunk_by(is_joined)
                    .for_each(|stretch| canvas.line(stretch.iter().map(at), pen));
                let jumps = journey.waypoints.windows(2).filter(|pair| !is_joined(&pair[0], &pair[1]));
                jumps.for_each(|pair| canvas.line(pair.iter().map(at), Pen::new(pen.colour, 0.5).dotted()));
                journey
                    .waypoints
                    .last()
                    .filter(|_| journey.is_stuck)
                    .into_iter()
                    .for_each(|last| canvas.mark(at(last), Mark::Cross, INK));
            },
        );
    }
    meets(trace)
        .into_iter()
        .for_each(|(time, station)| canvas.mark((x(time), y(scale.at(station, 0.5))), Mark::Ring, INK));
    canvas.finish(WIDTH, top + height + 34.0 + MARGIN)
}
