//! Everything that a study has to show: one value, from which its files and its printout are made.

mod limits;
mod traversal;

use serde_json::{Value, json};

use super::{Figure, Listing, Picture};
use crate::Result;
use crate::format::{Record, Table};
use crate::study::{Tally, Warning};

pub(crate) struct Publication {
    pub title: String,
    pub record: Record,
    /// The stem of the main table's file, and of its record and its chart.
    pub name: &'static str,
    pub table: Table,
    /// Each with the stem of its file.
    pub more_tables: Vec<(&'static str, Table)>,
    /// Each with its caption, which may be empty.
    pub listings: Vec<(String, Listing)>,
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    /// An object with what a script may want besides the rows.
    pub facts: Value,
}

impl Publication {
    pub const TRAVERSAL_FILES: &[&str] =
        &["traversal.csv", "traversal.json", "traversal.svg", "traversal.png"];
    pub const LIMITS_FILES: &[&str] =
        &["limits.csv", "limits.json", "limits.svg", "limits.png", "differences.csv", "sections.csv"];

    fn new(record: Record, subject: &str, name: &'static str, table: Table, warnings: &[Warning]) -> Self {
        Self {
            title: format!("{}: {subject}", record.title),
            record,
            name,
            table,
            more_tables: Vec::new(),
            listings: Vec::new(),
            findings: Vec::new(),
            warnings: warnings.iter().map(ToString::to_string).collect(),
            facts: json!({}),
        }
    }

    /// The same for a whole run and for merged parts.
    pub fn of_tally(record: Record, tally: &Tally) -> Self {
        match tally {
            Tally::Traversal(tally) => Self::of_traversal(record, &tally.result()),
            Tally::Limits(tally) => Self::of_limits(record, &tally.result()),
        }
    }

    /// The names of the files that a tally's publication has.
    pub fn files_of(tally: &Tally) -> &'static [&'static str] {
        match tally {
            Tally::Traversal(_) => Self::TRAVERSAL_FILES,
            Tally::Limits(_) => Self::LIMITS_FILES,
        }
    }

    pub fn chart(&self) -> Result<Picture> {
        let mut figure = Figure::of_table(&self.table)?;
        (figure.title, figure.notes) = (self.title.clone(), self.record.notes.clone());
        Ok(figure.draw())
    }

    fn all_facts(&self) -> Value {
        let mut facts = self.facts.clone();
        facts["findings"] = json!(self.findings);
        facts["warnings"] = json!(self.warnings);
        facts
    }

    pub fn json_with_rows(&self) -> Vec<u8> {
        let mut facts = self.all_facts();
        facts["rows"] = self.table.to_json();
        self.record.to_json(facts)
    }

    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let name = self.name;
        let mut files = vec![
            (format!("{name}.csv"), self.table.to_csv()),
            (format!("{name}.json"), self.record.to_json(self.all_facts())),
        ];
        files.extend(self.chart()?.files(name)?);
        files.extend(self.more_tables.iter().map(|(name, table)| (format!("{name}.csv"), table.to_csv())));
        Ok(files)
    }
}
