//! One run as data for the page's script, in the coordinates of the track diagram.

use serde_json::{Value, json};

use crate::fault::Result;
use crate::rail::{Heading, Kind};
use crate::report::style::colour;
use crate::report::track_plan::TrackPlan;
use crate::study::Trace;

fn short(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// Per train, its `[minute, x, y]` points. The skeleton has no tracks, so each train takes a free one.
fn paths(trace: &Trace, plan: &TrackPlan) -> Vec<Vec<[f64; 3]>> {
    let layout = plan.layout;
    let mut free_from: Vec<Vec<f64>> =
        layout.scenario.sections.iter().map(|section| vec![f64::MIN; section.width() as usize]).collect();
    let mut paths = vec![Vec::new(); trace.paths.journeys.len()];
    for visit in trace.paths.visits() {
        let (section, free_from) = (&layout.scenario.sections[visit.section], &mut free_from[visit.section]);
        let track = match section.kind {
            Kind::Double => visit.waypoints[0].heading as usize,
            _ => visit
                .waypoints
                .iter()
                .find_map(|waypoint| waypoint.track)
                .map(|track| track as usize)
                .or(free_from.iter().position(|free| *free <= visit.from))
                .unwrap_or(0),
        };
        free_from[track] = visit.until;
        // A train that waits at the very end of a station would seem to block its points.
        let (low, high) = if section.is_station() && trace.built.lineside.points.is_empty() {
            (0.33, 0.67)
        } else {
            (0.0, 1.0)
        };
        let mut add = |time: f64, share: f64| {
            let (x, y) = plan.at(visit.section, low + share * (high - low), track as u32);
            paths[visit.train].push([time, x, y].map(short));
        };
        add(visit.from, visit.waypoints[0].position);
        for pair in visit.waypoints.windows(2) {
            let (here, next) = (pair[0], pair[1]);
            let mut bends: Vec<f64> = TrackPlan::bends(section)
                .into_iter()
                .map(|bend| (bend - here.position) / (next.position - here.position))
                .filter(|part| 0.0 < *part && *part < 1.0 && section.kind == Kind::Double)
                .collect();
            bends.sort_by(f64::total_cmp);
            for part in bends.into_iter().chain([1.0]) {
                add(
                    here.time + part * (next.time - here.time),
                    here.position + part * (next.position - here.position),
                )
            }
        }
    }
    paths
}

/// Per signal and then per set of points, the `[minute, state]` of each change. -1 is red, or unset.
fn changes(trace: &Trace) -> Result<Vec<Vec<(f64, i64)>>> {
    let (net, lineside) = (&trace.built.net, &trace.built.lineside);
    let mut changes = vec![Vec::new(); lineside.signals.len() + lineside.points.len()];
    let mut marking = net.initial_marking();
    let mut note = |time: f64, marking: &[u32]| {
        let aspects = lineside.signals.iter().map(|signal| i64::from(signal.is_green(net, marking)) - 1);
        let positions = lineside.points.iter().map(|points| points.track(marking).map_or(-1, i64::from));
        for (changes, state) in changes.iter_mut().zip(aspects.chain(positions)) {
            if changes.last().is_none_or(|(_, last)| *last != state) {
                changes.push((short(time), state));
            }
        }
    };
    note(0.0, &marking);
    for instant in trace.events.chunk_by(|a, b| a.time == b.time) {
        for event in instant {
            net.fire(event.transition, &mut marking)?;
        }
        note(instant[0].time, &marking);
    }
    Ok(changes)
}

pub(super) fn film(trace: &Trace, plan: &TrackPlan) -> Result<Value> {
    let (layout, lineside) = (plan.layout, &trace.built.lineside);
    let trains = (1..).zip(&trace.paths.journeys).zip(paths(trace, plan)).filter(|(_, path)| !path.is_empty()).map(|((number, journey), path)| {
        let route = &layout.routes[journey.route];
        json!({ "name": format!("train {number}, {}", route.service.name), "colour": colour(journey.route.index()), "down": route.heading == Heading::Down, "path": path })
    });
    let mut changes = changes(trace)?.into_iter();
    let signals: Vec<Value> = lineside.signals.iter().zip(&mut changes).map(|(signal, changes)| {
        let lane = if layout.scenario.sections[signal.section].kind == Kind::Double { signal.heading as u32 } else { 0 };
        let (x, y) = plan.at(signal.section, signal.position, signal.track.unwrap_or(lane));
        let side = if signal.heading == Heading::Down { -1.0 } else { 1.0 };
        json!({ "name": signal.name, "at": [short(x - 5.0 * side * f64::from(signal.track.is_some())), short(y + 6.0 * side)], "changes": changes })
    }).collect();
    let points = lineside.points.iter().zip(changes).map(|(points, changes)| {
        let section = &layout.scenario.sections[points.section];
        let bends = TrackPlan::bends(section);
        let shares = if points.outward == Heading::Up { [bends[1], bends[2]] } else { [bends[3], bends[4]] };
        let blade = |track: u32| {
            shares.map(|share| plan.at(points.section, share, track)).map(|(x, y)| [short(x), short(y)])
        };
        json!({ "blades": (0..section.tracks).map(blade).collect::<Vec<_>>(), "changes": changes })
    });
    Ok(
        json!({ "start": trace.paths.start, "end": trace.paths.end, "trains": trains.collect::<Value>(), "signals": signals, "points": points.collect::<Value>() }),
    )
}
