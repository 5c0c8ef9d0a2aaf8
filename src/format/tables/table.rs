//! Result tables, and how they are written as CSV and JSON.

use std::borrow::Cow;

use serde_json::Value;

use crate::stats::Estimate;

/// A spreadsheet takes a cell that starts with one of these for a formula.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    Count(u64),
    Number(f64),
}

fn rounded(value: f64, digits: usize) -> Cell {
    let parsed = format!("{value:.*e}", digits - 1).parse::<f64>().ok().filter(|value| value.is_finite());
    parsed.map_or(Cell::Empty, |value| Cell::Number(value + 0.0))
}

impl Cell {
    /// With ten digits, where an estimate gets seven.
    pub fn precise(value: impl Into<Option<f64>>) -> Self {
        value.into().map_or(Self::Empty, |value| rounded(value, 10))
    }

    /// The mean and the half-width of its interval.
    pub fn of_estimate(estimate: impl Into<Option<Estimate>>) -> [Self; 2] {
        let estimate = estimate.into();
        [estimate.map(|estimate| estimate.mean).into(), estimate.and_then(|estimate| estimate.ci95).into()]
    }

    fn for_csv(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) if text.trim_start_matches(' ').starts_with(FORMULA_STARTS) => {
                format!("'{text}")
            }
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Number(number) if *number != 0.0 && !(1e-6..1e15).contains(&number.abs()) => {
                format!("{number:e}")
            }
            Self::Number(number) => number.to_string(),
        }
    }

    fn for_json(&self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) => text.as_str().into(),
            Self::Count(count) => (*count).into(),
            Self::Number(number) => (*number).into(),
        }
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        rounded(value, 7)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<u32> for Cell {
    fn from(count: u32) -> Self {
        Self::Count(count.into())
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// One row, with the name of each cell's column.
pub(crate) type Fields = Vec<(&'static str, Cell)>;

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Cow<'static, str>>,
    rows: Vec<Vec<Cell>>,
}

impl FromIterator<Fields> for Table {
    fn from_iter<I: IntoIterator<Item = Fields>>(rows: I) -> Self {
        let mut table = Self::default();
        for row in rows {
            let cells;
            (table.columns, cells) = row.into_iter().map(|(column, cell)| (Cow::from(column), cell)).unzip();
            table.rows.push(cells);
        }
        table
    }
}

impl Table {
    pub fn headed(columns: &[&'static str]) -> Self {
        Self { columns: columns.iter().copied().map(Cow::from).collect(), rows: Vec::new() }
    }

    /// The same rows after these columns, each of which has one value.
    pub fn after(mut self, leading: Vec<(String, Cell)>) -> Self {
        let (columns, cells): (Vec<String>, Vec<Cell>) = leading.into_iter().unzip();
        self.columns.splice(..0, columns.into_iter().map(Cow::from));
        for row in &mut self.rows {
            row.splice(..0, cells.iter().cloned());
        }
        self
    }

    /// The rows of all, one table below another. A column that only some have is empty in the others.
    pub fn stacked(tables: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for table in tables {
            let mut next = 0;
            for column in &table.columns {
                next = 1 + all.position(column).unwrap_or_else(|| {
                    all.columns.insert(next, column.clone());
                    all.rows.iter_mut().for_each(|row| row.insert(next, Cell::Empty));
                    next
                });
            }
            let origins: Vec<Option<usize>> =
                all.columns.iter().map(|column| table.position(column)).collect();
            for row in table.rows {
                let cell = |origin: &Option<usize>| origin.map_or(Cell::Empty, |origin| row[origin].clone());
                all.rows.push(origins.iter().map(cell).collect());
            }
        }
        all
    }

    pub fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|own| own == column)
    }

    pub fn push(&mut self, row: Vec<Cell>) {
        self.rows.push(row);
    }

    /// The table, or if it has no rows, one with just these columns.
    pub fn or_headed(self, columns: &[&'static str]) -> Self {
        if self.rows.is_empty() { Self::headed(columns) } else { self }
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let header = self.columns.iter().map(|column| Cell::from(&**column)).collect();
        [as_csv(&[header]), self.to_csv_rows()].concat()
    }

    pub fn to_csv_rows(&self) -> Vec<u8> {
        as_csv(&self.rows)
    }

    /// An object for each row.
    pub fn to_json(&self) -> Value {
        let object = |row: &Vec<Cell>| {
            self.columns.iter().map(|column| &**column).zip(row.iter().map(Cell::for_json)).collect::<Value>()
        };
        self.rows.iter().map(object).collect()
    }
}

fn as_csv(rows: &[Vec<Cell>]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.iter().map(Cell::for_csv))
            .expect("rows are equally long, and memory takes any write");
    }
    writer.into_inner().expect("memory takes any write")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_tables_keep_every_column_and_a_users_heading_stays_text() {
        let table = |key: u32, row: &[(&'static str, u32)]| {
            let fields: Fields = row.iter().map(|(column, value)| (*column, (*value).into())).collect();
            Table::from_iter([fields]).after(vec![("=a,b".to_owned(), key.into())])
        };
        let all =
            Table::stacked([table(1, &[("x", 2), ("z", 3)]), table(4, &[("x", 5), ("y", 6), ("z", 7)])]);
        assert_eq!(String::from_utf8(all.to_csv()).unwrap(), "\"'=a,b\",x,y,z\n1,2,,3\n4,5,6,7\n");
    }
}
