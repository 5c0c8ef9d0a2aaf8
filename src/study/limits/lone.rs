//! The journey of a train that has the railway to itself, against which lateness is measured.

use crate::fault::Result;
use crate::model::Purpose;
use crate::net::{Stop, Time};
use crate::rail::{Demand, Layout, Model, Route, Scenario, Service, Supervisor};
use crate::sim::{Path, Simulator};
use crate::study::runner::record;
use crate::study::runner::services::{ServiceRecorder, total};

/// Per service with a finite demand, the longest journey that is on time.
pub(in crate::study) fn deadlines(layout: &Layout, lateness: Time) -> Result<Vec<Option<f64>>> {
    const ROUNDING: f64 = 1e-6;
    let mut deadlines = vec![None; layout.routes.len()];
    for (deadline, route) in deadlines.iter_mut().zip(&layout.routes) {
        if route.service.demand != Demand::Endless {
            let running = layout.scenario.entry.as_minutes() + route.lone_time.as_minutes();
            *deadline =
                Some(running + wait_for_points(&layout.scenario, route)? + lateness.as_minutes() + ROUNDING);
        }
    }
    Ok(deadlines)
}

/// It depends on how the points lie and which of them move together, so lone trains are run to see.
fn wait_for_points(scenario: &Scenario, route: &Route) -> Result<f64> {
    const JOURNEYS: f64 = 500.0;
    if scenario.model == Model::Skeleton || scenario.points_time == Time::ZERO {
        return Ok(0.0);
    }
    let alone = Scenario {
        services: vec![Service { demand: Demand::Endless, offset: Time::ZERO, ..route.service.clone() }],
        supervisor: Supervisor::None,
        constraints: Vec::new(),
        ..scenario.undisrupted()
    };
    let built = alone.built(1, &Purpose::Traffic)?;
    let simulator = Simulator::on_path(&built.net, Stop::Dead, Path::Events)?;
    let at_most_points = 2.0 * route.stages.len() as f64 * scenario.points_time.as_minutes();
    let journey = scenario.entry.as_minutes() + route.lone_time.as_minutes() + at_most_points;
    let mut recorder = ServiceRecorder::new(&built, &[], Time::ZERO, Time(JOURNEYS * journey));
    // A seed of its own makes this a property of the railway.
    record(&mut simulator.runner(), &mut recorder, None, 0, 0)?;
    let mut waited = 0.0;
    for (spot, stay) in built.spots.iter().zip(&recorder.stays) {
        if spot.is_some_and(|spot| spot.is_admitted && spot.running == Time::ZERO) {
            waited += stay.minutes;
        }
    }
    Ok(waited / recorder.total(total::TRAINS).max(1.0))
}
