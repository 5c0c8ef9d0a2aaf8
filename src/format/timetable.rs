//! A timetable: a CSV with one departure a row.

use super::number::time_of_day;
use super::{Sheet, Source};
use crate::Result;
use crate::net::Time;
use crate::words::{closest, unknown};

/// A service's departures in rising order. With a `service` column, one file serves all `services`.
pub(crate) fn departures(source: &Source, service: &str, services: &[String]) -> Result<Vec<Time>> {
    let sheet = Sheet::read(source, &["departure", "service"])?;
    let (departure, owner) = (sheet.required("departure")?, sheet.column("service"));
    if owner.is_none() && closest("service", sheet.columns.iter().map(String::as_str)).is_some() {
        sheet.required("service")?;
    }
    let mut times = Vec::new();
    for row in &sheet.rows {
        let name = owner.map_or(service.to_owned(), |column| row.text(column));
        if !services.contains(&name) {
            return Err(sheet.fault(
                row,
                owner,
                unknown("service", &name, services.iter().map(String::as_str)),
            ));
        }
        let time = sheet.parse(row, departure, time_of_day)?;
        let time = time.ok_or_else(|| {
            sheet.fault(row, None, "this row has no departure; give a time of day such as 6:30")
        })?;
        times.extend((name == service).then_some(time));
    }
    if times.is_empty() {
        return Err(source.fault(format_args!(
            "service \"{service}\" has no departures here; add a row for each of its trains"
        )));
    }
    times.sort_by(|a, b| a.as_minutes().total_cmp(&b.as_minutes()));
    Ok(times)
}
