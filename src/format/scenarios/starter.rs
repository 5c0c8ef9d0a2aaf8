//! A first stop table for a line, to edit.

use crate::cells::clock::as_clock;
use crate::fault::{Result, refuse};
use crate::format::Table;
use crate::net::Time;
use crate::rail::{Layout, RouteId};

/// A row of the table, in minutes.
struct Stop<'a> {
    station: &'a str,
    arrival: f64,
    departure: f64,
    dwell: f64,
    /// What the train needs from the stop before.
    run_here: f64,
}

/// A train that starts at this time and calls everywhere, at whole minutes.
fn stops_of(layout: &Layout, route: RouteId, start: f64) -> Vec<Stop<'_>> {
    let (mut stops, mut clock, mut run_here) = (Vec::new(), start, 0.0);
    for (stage, comes, leaves) in layout.unhindered(route) {
        let (section, minutes) = (layout.section_of(stage), leaves - comes);
        if !section.is_station() {
            run_here += minutes;
            continue;
        }
        let arrival = clock + (run_here * (1.0 + layout.scenario.supplement)).ceil();
        let departure = arrival + minutes.ceil();
        stops.push(Stop { station: &section.name, arrival, departure, dwell: minutes, run_here });
        (clock, run_here) = (departure, 0.0);
    }
    stops
}

/// One train of each service. Each starts on the hour after the last has finished.
pub(crate) fn stop_table(layout: &Layout) -> Result<Vec<u8>> {
    let mut table = Table::headed(&["train", "station", "arrival", "departure", "dwell", "run"]);
    let mut start = 8.0 * 60.0;
    for (id, route) in layout.routes.iter_enumerated() {
        let stops = stops_of(layout, id, start);
        let [_, .., last] = &stops[..] else {
            refuse!(
                "service \"{}\" passes fewer than two stations, so it has no timetable; add stations to the line",
                route.service.name
            );
        };
        let train = format!("{} 1", route.service.name);
        for (index, stop) in stops.iter().enumerate() {
            let run = stops.get(index + 1).map(|next| next.run_here);
            table.push(vec![
                train.as_str().into(),
                stop.station.into(),
                as_clock(Time(stop.arrival)).as_str().into(),
                as_clock(Time(stop.departure)).as_str().into(),
                stop.dwell.into(),
                run.into(),
            ]);
        }
        start = (last.departure / 60.0).ceil() * 60.0;
    }
    Ok(table.to_csv())
}
