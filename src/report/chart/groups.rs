//! Splits a table's rows into series, and reads their values.

use std::collections::{HashMap, HashSet};

use super::Reading;
use crate::cells::number::number;
use crate::fault::Result;
use crate::format::{Row, Sheet};
use crate::report::style::Look;

/// The rows of one series.
#[derive(Clone)]
pub(super) struct Group<'a> {
    /// What sets it apart: its table's name, and then its value in each column that the rows were split by.
    pub parts: Vec<String>,
    pub look: Look,
    pub sheet: &'a Sheet<'a>,
    pub rows: Vec<&'a Row>,
}

/// Splits items by a key, in the order of first appearance.
pub(super) fn split<T>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for item in items {
        let position = *positions.entry(key(&item)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(item);
    }
    groups
}

/// A net's parameters may differ in case alone, so the very heading comes first.
pub(super) fn find_column(sheet: &Sheet, name: &str) -> Option<usize> {
    (0..sheet.columns.len()).find(|column| sheet.heading(*column) == name).or_else(|| sheet.column(name))
}

pub(super) fn require_column(sheet: &Sheet, name: &str) -> Result<usize> {
    find_column(sheet, name).map_or_else(|| sheet.required(name), Ok)
}

/// A value as a legend has it. A word speaks for itself, and a number needs its column.
fn in_words(column: &str, value: &str) -> String {
    match column {
        "limit" if value.is_empty() => "no limit".to_owned(),
        "limit" => format!("B = {value}"),
        "step" => format!("step {value}"),
        "opposing" => format!("{value} opposing"),
        "scenario" => value.to_owned(),
        _ if value.is_empty() => format!("no {column}"),
        _ if number(value).is_ok() => format!("{column} = {value}"),
        _ => value.to_owned(),
    }
}

impl<'a> Group<'a> {
    pub fn name(&self) -> String {
        self.parts.iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(", ")
    }

    /// Each row's text in a column, or nothing if the table lacks it.
    pub fn texts(&self, name: &str) -> impl Iterator<Item = String> {
        let column = find_column(self.sheet, name);
        self.rows.iter().filter_map(move |row| Some(row.text(column?)))
    }

    /// Whether two rows have the same value in this column.
    pub fn repeats(&self, name: &str) -> bool {
        let mut seen = HashSet::new();
        self.texts(name).any(|text| !text.is_empty() && !seen.insert(text))
    }

    /// A group for each value in a column.
    pub fn split_by(&self, name: &str) -> Vec<Self> {
        let column = find_column(self.sheet, name);
        let value = |row: &&Row| column.map_or(String::new(), |column| in_words(name, &row.text(column)));
        let with_part = |(part, rows)| {
            let mut group = self.with_rows(rows);
            group.parts.push(part);
            group
        };
        split(self.rows.iter().copied(), value).into_iter().map(with_part).collect()
    }

    /// Each row that has a value in the column.
    pub fn readings(&self, column: &str) -> Result<Vec<(&'a Row, Reading)>> {
        let interval = if column == "mean" {
            "ci95".to_owned()
        } else {
            format!("{}_ci95", column.trim_end_matches("_min"))
        };
        let values = require_column(self.sheet, column)?;
        let others = [interval, format!("{column}_low"), format!("{column}_high")];
        let others = others.map(|name| self.sheet.column(&name));
        let mut readings = Vec::new();
        for &row in &self.rows {
            let [ci95, low, high] =
                others.map(|column| column.map_or(Ok(None), |column| self.sheet.measurement(row, column)));
            let Some(value) = self.sheet.measurement(row, values)? else { continue };
            readings.push(match low?.zip(high?) {
                Some((low, high)) => (row, Reading { value, ends: [low, high] }),
                None => (row, Reading::new(value, ci95?.unwrap_or(0.0))),
            });
        }
        Ok(readings)
    }

    /// In the table's order.
    pub fn points(&self, x: &str, y: &str) -> Result<Vec<(f64, Reading)>> {
        let (column, mut points) = (require_column(self.sheet, x)?, Vec::new());
        for (row, reading) in self.readings(y)? {
            points.extend(self.sheet.measurement(row, column)?.map(|x| (x, reading)));
        }
        Ok(points)
    }

    /// The rows that have a number above 0 in any of these columns.
    pub fn flagged(&self, columns: &[&str]) -> Self {
        let columns: Vec<usize> = columns.iter().filter_map(|name| self.sheet.column(name)).collect();
        self.keeping(|row| {
            columns.iter().any(|column| number(&row.text(*column)).is_ok_and(|value| value > 0.0))
        })
    }

    pub fn keeping(&self, is_kept: impl Fn(&Row) -> bool) -> Self {
        self.with_rows(self.rows.iter().copied().filter(|row| is_kept(row)).collect())
    }

    pub fn with_rows(&self, rows: Vec<&'a Row>) -> Self {
        Self { parts: self.parts.clone(), look: self.look, sheet: self.sheet, rows }
    }
}
