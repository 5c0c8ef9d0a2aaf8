//! A first stop table for a line, to edit.

use crate::cells::clock::as_clock;
use crate::fault::{Result, refuse};
use crate::format::Table;
use crate::net::Time;
use crate::rail::Layout;

/// One train of each service, calling everywhere. Each starts on the hour after the last has finished.
pub(crate) fn stop_table(layout: &Layout) -> Result<Vec<u8>> {
    let mut table = Table::headed(&["train", "station", "arrival", "departure", "dwell", "run"]);
    let mut clock: f64 = 8.0 * 60.0;
    for (index, route) in layout.routes.iter_enumerated() {
        let (mut calls, mut running) = (Vec::new(), 0.0);
        for (stage, comes, leaves) in layout.unhindered(index) {
            let section = layout.section_of(stage);
            if !section.is_station() {
                running += leaves - comes;
                continue;
            }
            let arrival = clock + (running * (1.0 + layout.scenario.supplement)).ceil();
            clock = arrival + (leaves - comes).ceil();
            calls.push((&section.name, arrival, clock, leaves - comes, std::mem::take(&mut running)));
        }
        if calls.len() < 2 {
            refuse!(
                "service \"{}\" passes fewer than two stations, so it has no timetable; add stations to the line",
                route.service.name
            );
        }
        for (index, &(station, arrival, departure, dwell, _)) in calls.iter().enumerate() {
            let cells = [
                format!("{} 1", route.service.name),
                station.clone(),
                as_clock(Time(arrival)),
                as_clock(Time(departure)),
            ];
            let run = calls.get(index + 1).map(|(.., run)| *run);
            table.push(
                cells.iter().map(|cell| cell.as_str().into()).chain([dwell.into(), run.into()]).collect(),
            );
        }
        clock = (clock / 60.0).ceil() * 60.0;
    }
    Ok(table.to_csv())
}
