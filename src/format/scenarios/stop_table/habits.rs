//! Ways of writing a stop table that only the table as a whole gives away.

use std::collections::HashMap;

use super::StopTable;
use crate::cells::clock::{Written, with_colon};
use crate::cells::number::is_digits;
use crate::format::tables::sheet::Unit;
use crate::rail::{Section, Train};

impl StopTable<'_> {
    /// Some programs write midnight where a train has no time: before its first station and after its last.
    pub(super) fn drop_zero_ends(&mut self) -> Option<String> {
        let [arrival, departure] = [self.sheet.column("arrival")?, self.sheet.column("departure")?];
        let firsts = self.rows.iter().map(|rows| (rows[0], arrival, departure));
        let ends: Vec<_> =
            firsts.chain(self.rows.iter().map(|rows| (rows[rows.len() - 1], departure, arrival))).collect();
        let is_zero = |&(row, column, other): &(usize, usize, usize)| {
            let row = &self.sheet.rows[row];
            matches!(row.text(column).parse(), Ok(Written::Clock(crate::net::Time(0.0)) | Written::Bare(0.0)))
                && !row.text(other).is_empty()
        };
        (self.rows.iter().all(|rows| rows.len() > 1) && ends.iter().all(is_zero)).then_some(())?;
        ends.into_iter().for_each(|(row, column, _)| self.sheet.rows[row].set(column, ""));
        Some("0:00 stands at every first arrival and last departure, so it is read as no time".to_owned())
    }

    /// `655` is 6:55 if every time could be a clock's, and the line's minutes fit that better. With no line,
    /// there have to be too many such times for chance.
    pub(super) fn take_digits_as_clock(&mut self, columns: &[usize], line: &[Section]) -> Option<String> {
        const BEYOND_CHANCE: usize = 12;
        is_digits(&columns.iter().find_map(|column| self.sheet.filled(*column).next())?).then_some(())?;
        let cells: Vec<String> = columns.iter().flat_map(|column| self.sheet.filled(*column)).collect();
        let could_be = |cell: &String| {
            is_digits(cell) && (3..=4).contains(&cell.len()) && cell[cell.len() - 2..] < *"60"
        };
        let is_open = columns.iter().all(|column| self.sheet.unit(*column).is_none())
            && !cells.iter().any(|cell| cell.starts_with('0'));
        (is_open && cells.iter().all(could_be)).then_some(())?;
        let mut position = 0.0;
        let along = line.iter().map(|section| {
            position += section.time.as_minutes();
            (section.name.as_str(), position)
        });
        let (along, mut misfits): (HashMap<&str, f64>, _) = (along.collect(), [0.0; 2]);
        let call = |row: usize| {
            let row = &self.sheet.rows[row];
            let digits: f64 = columns.iter().find_map(|column| row.text(*column).parse().ok())?;
            Some((
                *along.get(self.text(row, "station").as_str())?,
                [digits, digits - 40.0 * (digits / 100.0).floor()],
            ))
        };
        for (from, to) in self
            .rows
            .iter()
            .flat_map(|rows| rows.windows(2))
            .filter_map(|pair| call(pair[0]).zip(call(pair[1])))
        {
            for (reading, misfit) in misfits.iter_mut().enumerate() {
                *misfit += (((to.1[reading] - from.1[reading]).abs() + 1.0) / ((to.0 - from.0).abs() + 1.0))
                    .ln()
                    .abs();
            }
        }
        (if line.is_empty() { cells.len() >= BEYOND_CHANCE } else { misfits[1] < misfits[0] })
            .then_some(())?;
        columns.iter().for_each(|column| self.sheet.assume_unit(*column, Unit::HoursAndMinutes));
        Some(format!(
            "bare numbers fit better as clock times than as minutes after midnight, so {} is {}",
            cells[0],
            with_colon(&cells[0])
        ))
    }
}

/// A slip in one row's name makes a second train.
pub(super) fn note_on_lone_rows(trains: &[Train]) -> Option<String> {
    let squeezed = |train: &Train| train.name.to_lowercase().replace(char::is_whitespace, "");
    let mut by_name: HashMap<String, &Train> = HashMap::new();
    trains.iter().find_map(|train| {
        let other = by_name.insert(squeezed(train), train)?;
        let [lone, other] = if other.calls.len() == 1 { [other, train] } else { [train, other] };
        (lone.calls.len() == 1).then(|| format!("train \"{}\" has one row, and is not the same as \"{}\"; if it is meant to be, spell them alike", lone.name, other.name))
    })
}
