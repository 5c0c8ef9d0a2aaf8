//! Picks how much of each run to leave out.

use rayon::prelude::*;

use super::recorder::{Recorder, total};
use crate::Result;
use crate::net::Time;
use crate::rail::{Demand, RailNet};
use crate::sim::Simulator;

/// A railway has forgotten its empty start once its trains have been replaced this many times.
pub(super) const JOURNEYS: f64 = 10.0;
const PILOT_RUNS: u64 = 2;
const MOST_ROUNDS: usize = 3;

/// Ten mean journeys of the slowest case, in whole hours and whole timetable periods.
pub(super) fn pick(nets: &[RailNet], simulators: &[Simulator], seed: u64, duration: Time) -> Result<Time> {
    let each =
        nets.par_iter().zip(simulators).map(|(built, simulator)| for_one(built, simulator, seed, duration));
    let longest = each.collect::<Result<Vec<f64>>>()?.into_iter().fold(0.0, f64::max);
    let periods =
        nets.iter().flat_map(|built| &built.layout.routes).filter_map(|route| match route.service.demand {
            Demand::Timetable(_, period) => Some(period.as_minutes()),
            _ => None,
        });
    let unit = periods.reduce(f64::max).unwrap_or(60.0);
    Ok(Time((longest / unit).ceil() * unit))
}

/// Congestion lengthens journeys, so pilot runs measure them, and are repeated with the result.
fn for_one(built: &RailNet, simulator: &Simulator, seed: u64, duration: Time) -> Result<f64> {
    let lone = built.layout.routes.iter().map(|route| route.lone_time.as_minutes()).fold(0.0, f64::max);
    let mut warm_up = JOURNEYS * (lone + built.layout.scenario.entry.as_minutes());
    // Starved trains make journeys grow with the run. Past this, the study warns that it is too short.
    let longest = warm_up.max(duration.as_minutes());
    let (mut recorder, mut runner) = (Recorder::new(built, Time::ZERO), simulator.runner());
    for _ in 0..MOST_ROUNDS {
        let (mut trains, mut time) = (0.0, 0.0);
        // Pilots count down from the top, so they share no random numbers with measured runs.
        for run in u64::MAX - PILOT_RUNS..u64::MAX {
            recorder.record(&mut runner, seed, run, Time(warm_up), Time(warm_up))?;
            trains += recorder.total(total::TRAINS);
            time += recorder.total(total::TIME);
        }
        let needed = if trains > 0.0 { longest.min(JOURNEYS * time / trains) } else { 0.0 };
        let has_settled = needed <= 1.5 * warm_up;
        warm_up = warm_up.max(needed);
        if has_settled {
            break;
        }
    }
    Ok(warm_up)
}
