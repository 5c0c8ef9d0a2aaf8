//! A line table: a CSV with one section a row.

use super::section::Fields;
use super::sheet::{Column, Row};
use super::{Sheet, Source};
use crate::rail::{Flaw, Item, MOST_SECTIONS, Section};
use crate::words::grouped;
use crate::{Error, Result};

const COLUMNS: &[Column] = &[
    Column::plain("name", &["section", "section name", "station", "station name", "location", "place"]),
    Column::plain("kind", &["type", "section kind", "section type", "track type"]),
    Column::plain(
        "tracks",
        &["number tracks", "no tracks", "num tracks", "n tracks", "track count", "station tracks"],
    ),
    Column::duration(
        "minutes",
        &[
            "time",
            "down time",
            "running time",
            "run time",
            "runtime",
            "travel time",
            "journey time",
            "mean time",
            "duration",
            "down running time",
            "down run time",
            "down runtime",
            "down travel time",
            "down duration",
            "mean running time",
        ],
    ),
    Column::duration(
        "minutes_up",
        &[
            "time_up",
            "up running time",
            "up run time",
            "up runtime",
            "up travel time",
            "up journey time",
            "up mean time",
            "up duration",
        ],
    ),
    Column::plain("distribution", &["time distribution"]),
    Column::share("spread", &["coefficient variation"]),
    Column::plain("blocks", &["number blocks", "no blocks", "block sections", "block count"]),
    Column::plain("gap", &["block gap"]),
    Column::plain("loop_length", &["loop length m", "loop length metres", "loop length meters"]),
    Column::plain("failures_per_day", &[]),
    Column::duration("repair", &["repair time"]),
];
const REQUIRED: [&str; 4] = ["name", "kind", "tracks", "minutes"];

pub(super) struct LineTable<'a>(Sheet<'a>);

struct Cells<'a> {
    sheet: &'a Sheet<'a>,
    row: &'a Row,
}

/// Tables say `minutes` where TOML says `time`.
fn column_for(sheet: &Sheet, key: &str) -> Option<usize> {
    sheet.column(&key.replace("time", "minutes"))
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
        let sheet = Sheet::with_columns(source, COLUMNS)?;
        for column in REQUIRED {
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

    pub fn notices(&self) -> Vec<String> {
        let mut notices = Vec::from_iter(self.0.note_on_unused());
        if let Some(name) =
            self.0.filled(0).find(|cell| cell.starts_with('#') && !cell[1..].starts_with(char::is_numeric))
        {
            notices.push(format!(
                "{}: the row of \"{name}\" has further cells, so it is read as a section; to leave it out, delete it",
                self.0.source.input.file
            ));
        }
        notices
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
