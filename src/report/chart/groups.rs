//! Splits a table's rows into series, and reads their values.

use super::Reading;
use super::kinds::Kind;
use crate::fault::Result;
use crate::format::{Row, Sheet};

/// The rows of one series.
pub(super) struct Group<'a> {
    pub name: String,
    pub sheet: &'a Sheet<'a>,
    pub rows: Vec<&'a Row>,
}

/// Splits rows by a key, in the order of first appearance.
pub(super) fn split<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    key: impl Fn(&Row) -> String,
) -> Vec<(String, Vec<&'a Row>)> {
    let (mut groups, mut positions) = (Vec::new(), std::collections::HashMap::new());
    for row in rows {
        let position = *positions.entry(key(row)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(row);
    }
    groups
}

impl<'a> Group<'a> {
    pub fn all_in(file: &str, sheet: &'a Sheet<'a>, kind: &Kind) -> Vec<Self> {
        let is_total = |row: &Row| sheet.column("service").is_some_and(|column| row.text(column) == "all");
        let has_totals = sheet.rows.iter().any(is_total);
        // Unless a traversal study compares limits, its limit only rises along its one curve.
        let is_one_curve = kind.x == "opposing" && sheet.column("last_through_min").is_none();
        let series = if is_one_curve { &[] } else { kind.series };
        let columns: Vec<(&str, usize)> =
            series.iter().filter_map(|name| Some((*name, sheet.column(name)?))).collect();
        let name = |row: &Row| {
            let part = |&(name, column): &(&str, usize)| match name {
                "limit" if row.text(column).is_empty() => "no limit".to_owned(),
                "limit" => format!("B = {}", row.text(column)),
                "step" => format!("step {}", row.text(column)),
                "opposing" => format!("{} opposing", row.text(column)),
                _ => row.text(column),
            };
            (!file.is_empty())
                .then(|| file.to_owned())
                .into_iter()
                .chain(columns.iter().map(part))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let groups = split(sheet.rows.iter().filter(|row| !has_totals || is_total(row)), name);
        groups.into_iter().map(|(name, rows)| Self { name, sheet, rows }).collect()
    }

    /// Each row that has a value in the column.
    pub fn readings(&self, column: &str) -> Result<Vec<(&'a Row, Reading)>> {
        let interval = if column == "mean" {
            "ci95".to_owned()
        } else {
            format!("{}_ci95", column.trim_end_matches("_min"))
        };
        let (values, intervals) = (self.sheet.required(column)?, self.sheet.column(&interval));
        let mut readings = Vec::new();
        for &row in &self.rows {
            let ci95 =
                intervals.map_or(Ok(None), |column| self.sheet.measurement(row, column))?.unwrap_or(0.0);
            readings.extend(self.sheet.measurement(row, values)?.map(|value| (row, Reading { value, ci95 })));
        }
        Ok(readings)
    }

    pub fn points(&self, x: &str, y: &str) -> Result<Vec<(f64, Reading)>> {
        let (column, mut points) = (self.sheet.required(x)?, Vec::new());
        for (row, reading) in self.readings(y)? {
            points.extend(self.sheet.measurement(row, column)?.map(|x| (x, reading)));
        }
        // Time against throughput doubles back, so a curve of two results follows the table's order.
        if ["opposing", "limit", "time_min", "trains_per_day"].contains(&x) {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        Ok(points)
    }

    /// The rows that have a 1 in any of these columns.
    pub fn flagged(&self, columns: &[&str]) -> Self {
        let columns: Vec<usize> = columns.iter().filter_map(|name| self.sheet.column(name)).collect();
        self.part(
            self.rows
                .iter()
                .copied()
                .filter(|row| columns.iter().any(|column| row.text(*column) == "1"))
                .collect(),
        )
    }

    pub fn part(&self, rows: Vec<&'a Row>) -> Self {
        Self { name: self.name.clone(), sheet: self.sheet, rows }
    }
}
