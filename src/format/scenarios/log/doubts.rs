//! Ways of writing a log that would be misread in silence.

use super::Record;
use super::columns::{Columns, NONE};
use crate::cells::clock::Written;
use crate::fault::Result;
use crate::format::{Row, Sheet};

/// Only a time's clock is read. So the times of a row have to be in one zone, and UTC gets a note.
pub(super) fn on_time_zones(sheet: &Sheet, columns: &Columns) -> Result<Option<String>> {
    let times = columns.times();
    let zones = |row: &Row| {
        let zone = |column: &usize| match row.cell(*column).parse() {
            Ok(Written::Dated(date, _)) => Some(date.zone).filter(|zone| !zone.is_empty()),
            _ => None,
        };
        Vec::from_iter(times.iter().filter_map(zone))
    };
    // The clocks may change within a later row.
    let Some((row, zones)) =
        sheet.rows.iter().take(100).map(|row| (row, zones(row))).find(|(_, zones)| zones.len() > 1)
    else {
        return Ok(None);
    };
    if zones.iter().any(|zone| *zone != zones[0]) {
        return Err(sheet.fault(row, None, "the times are in different time zones; write all in local time"));
    }
    Ok((zones[0] == "z").then(|| {
        "the times are in UTC and are read as they stand, so days beyond a change of the clocks seem to have another plan; local times avoid that".to_owned()
    }))
}

/// Where delays are all that a log has of what happened.
pub(super) fn on_delays(sheet: &Sheet, columns: &Columns, records: &[Record]) -> Option<String> {
    /// Fewer say nothing of a column's habits.
    const LEAST_ROWS: usize = 20;
    /// In minutes.
    const UNUSUAL: f64 = 30.0;
    const A_FEW_HOURS_AS_DAYS: f64 = 0.25;
    let column = columns.delays[0].filter(|_| columns.actual == NONE)?;
    let (label, delays) = (sheet.label(column), || records.iter().filter_map(|record| record.delays[0]));
    let late = delays().filter(|delay| *delay != 0.0).count();
    if late < LEAST_ROWS {
        None
    } else if delays().all(|delay| delay.abs() < A_FEW_HOURS_AS_DAYS) {
        Some(format!(
            "{label} is read in minutes, and all its delays are then a few seconds; if they are fractions of a day, multiply them by 1440"
        ))
    } else if sheet.unit(column).is_none()
        && 2 * delays().filter(|delay| delay.abs() >= UNUSUAL).count() > late
    {
        Some(format!(
            "{label} is read in minutes, and most of its delays are then half an hour or more; if they are seconds, add (s) to the header"
        ))
    } else {
        (late == delays().count() && late < records.len()).then(|| {
            format!("{label} has empty cells and no 0. They are taken as not observed; if they mean on time, fill in 0")
        })
    }
}
