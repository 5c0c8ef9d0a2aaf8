//! One run of a timetable as data, from which the page's script draws a train graph to explore.

use serde_json::{Value, json};

use crate::rail::{Event, Heading};
use crate::report::Stretch;
use crate::study::Trace;

/// Past this the page would take tens of megabytes.
const MOST_STAGES: usize = 150_000;

fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// Each train's stays, as `[section, from, to, comes, is ready, goes]`. The second and third are shares of the
/// section from its left end. A row of the stop table adds its arrival and its departure.
fn stays(trace: &Trace) -> Vec<Vec<Vec<f64>>> {
    let layout = &trace.paths.layout;
    let mut stays = vec![Vec::<Vec<f64>>::new(); trace.paths.journeys.len()];
    for event in trace.events.iter().filter(|event| event.hold.is_none()) {
        let (Some(own), time) = (event.train.map(|train| &mut stays[train]), hundredths(event.time)) else {
            continue;
        };
        match (trace.built.event(event.transition), own.last_mut()) {
            (Event::Ready(..), Some(last)) => last[4..6].fill(time),
            (Event::Moves(_, step), last) => {
                last.into_iter().for_each(|last| last[5] = time);
                let Some((id, stage)) = step.to.map(|to| (to, &layout.stages[to])) else { continue };
                let cells = f64::from(layout.section_of(id).cells());
                let along = |part: u32| Heading::along(stage.heading, f64::from(part) / cells);
                let [from, to] =
                    [stage.part, stage.part + u32::from(!stage.is_turn)].map(along).map(hundredths);
                let planned = layout.call_at(id).into_iter().flat_map(|call| [call.arrival, call.departure]);
                let planned = planned.map(|time| hundredths(time.as_minutes()));
                own.push(
                    [stage.section as f64, from, to, time, time, time].into_iter().chain(planned).collect(),
                );
            }
            _ => {}
        }
    }
    stays
}

/// The trace has to be of the whole run.
pub(super) fn data(trace: &Trace) -> Option<Value> {
    let layout = Some(&trace.built.layout).filter(|layout| layout.stages.len() <= MOST_STAGES)?;
    let (sections, short_names) = (&layout.scenario.sections, layout.scenario.short_names());
    let route = |way: &Vec<usize>| {
        let scale = layout.scale_along(way);
        let ends =
            |section: &usize| [0.0, 1.0].map(|share| scale.at(*section, share) / scale.length.max(1e-9));
        way.iter().map(|section| json!([section, ends(section)[0], ends(section)[1]])).collect::<Value>()
    };
    let section = |section: &crate::rail::Section| {
        json!([short_names.get(&section.name).unwrap_or(&section.name), section.is_station()])
    };
    let train = |(journey, stays): (&crate::study::Journey, Vec<Vec<f64>>)| {
        json!([layout.routes[journey.route].service.name, stays])
    };
    Some(json!({
        "sections": sections.iter().map(section).collect::<Value>(),
        "routes": Stretch::WHOLE.panels(layout).0.iter().map(route).collect::<Value>(),
        "trains": trace.paths.journeys.iter().zip(stays(trace)).filter(|(_, stays)| !stays.is_empty()).map(train).collect::<Value>(),
    }))
}
