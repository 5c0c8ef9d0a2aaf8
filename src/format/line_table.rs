//! A line table: a CSV with one section a row.

use super::section::Fields;
use super::sheet::Row;
use super::{Sheet, Source};
use crate::rail::{Flaw, Item, MOST_SECTIONS, Section};
use crate::words::{closest, grouped};
use crate::{Error, Result};

const COLUMNS: [&str; 11] = [
    "name",
    "kind",
    "tracks",
    "minutes",
    "time",
    "minutes_up",
    "time_up",
    "distribution",
    "spread",
    "blocks",
    "gap",
];

pub(super) struct LineTable<'a>(Sheet<'a>);

struct Cells<'a> {
    sheet: &'a Sheet<'a>,
    row: &'a Row,
}

/// Tables say `minutes` where TOML says `time`, and may say either.
fn column_for(sheet: &Sheet, key: &str) -> Option<usize> {
    let position = |name: &str| sheet.columns.iter().position(|column| column == name);
    position(&key.replace("time", "minutes")).or_else(|| position(key))
}

impl Fields for Cells<'_> {
    fn get<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        column_for(self.sheet, key).map_or(Ok(None), |column| self.sheet.parse(self.row, column, parse))
    }

    fn fault(&self, key: &str, text: &str) -> Error {
        self.sheet.fault(self.row, column_for(self.sheet, key), text)
    }
}

impl<'a> LineTable<'a> {
    pub fn read(source: &'a Source) -> Result<Self> {
        let sheet = Sheet::read(source, &COLUMNS)?;
        for column in
            COLUMNS[..4].iter().filter(|column| **column != "minutes" || sheet.column("time").is_none())
        {
            sheet.required(column)?;
        }
        if sheet.column("follows").is_some() {
            return Err(sheet.header_fault("a line table is one row of sections, so it has no \"follows\"; describe branches in a TOML scenario"));
        }
        if sheet.rows.len() > MOST_SECTIONS {
            return Err(source.fault(format_args!(
                "the line has more than {} sections; split it",
                grouped(MOST_SECTIONS)
            )));
        }
        Ok(Self(sheet))
    }

    pub fn sections(&self) -> Result<Vec<Section>> {
        self.0.rows.iter().map(|row| Cells { sheet: &self.0, row }.section()).collect()
    }

    /// Extra columns are welcome, but one that is nearly ours is probably a slip.
    pub fn notices(&self) -> impl Iterator<Item = String> {
        let absent = || COLUMNS[5..].iter().copied().filter(|known| self.0.column(known).is_none());
        self.0.columns.iter().filter(|column| !COLUMNS.contains(&column.as_str())).filter_map(move |column| {
            let known = closest(column, absent())?;
            Some(format!(
                "{}: the column \"{column}\" is not read; did you mean \"{known}\"?",
                self.0.source.input.file
            ))
        })
    }

    pub fn locate(&self, flaw: &Flaw) -> Error {
        match flaw.item {
            Item::Section(index) => {
                Cells { sheet: &self.0, row: &self.0.rows[index] }.fault(flaw.key, &flaw.text)
            }
            _ if self.0.rows.is_empty() => self.0.header_fault(&flaw.text),
            _ => self.0.source.fault(&flaw.text),
        }
    }
}
