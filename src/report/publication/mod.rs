//! Everything that a study has to show: one value, from which its files and its printout are made.

mod calibrate;
mod capacity;
mod check;
mod improve;
mod limits;
mod measures;
mod punctuality;
mod schedule;
mod sensitivity;
mod sweep;
mod tail;
mod traversal;

pub(crate) use sweep::{gathered, none_could_run};

use serde_json::{Value, json};

use super::findings::Headline;
use super::{Figure, Listing, Picture};
use crate::fault::Result;
use crate::format::Table;
use crate::message::{Message, all_stored};
use crate::results::{Attachments, File, Part, Record, pretty};
use crate::study::{Tally, Warning};

pub(crate) struct Publication {
    pub title: String,
    pub record: Record,
    /// The stem of the main table's file, and of its record and its chart.
    pub name: &'static str,
    pub table: Table,
    /// Each with the stem of its file.
    pub more_tables: Vec<(&'static str, Table)>,
    /// The stems of the tables that are drawn, each with that of its chart. The first is the main one.
    pub charts: Vec<(&'static str, &'static str)>,
    /// Those that are drawn from no table, each with its stem.
    pub pictures: Vec<(&'static str, Picture)>,
    pub attachments: Attachments,
    /// Each with its caption, which may be empty.
    pub listings: Vec<(String, Listing)>,
    pub findings: Vec<Message>,
    /// For a sweep to go by, if its command has one.
    pub headlines: Vec<Headline>,
    /// The same, if any time was asked for.
    tails: Vec<tail::CaseTail>,
    pub warnings: Vec<Message>,
    /// An object with what a script may want besides the rows.
    pub facts: Value,
}

impl Publication {
    pub const TRAVERSAL_FILES: &[&str] = &[
        "traversal.csv",
        "traversal.json",
        "traversal.svg",
        "traversal.png",
        "sensitivity.csv",
        "sensitivity.svg",
        "sensitivity.png",
        "tail.csv",
        "tail.svg",
        "tail.png",
    ];
    pub const LIMITS_FILES: &[&str] = &[
        "limits.csv",
        "limits.json",
        "limits.svg",
        "limits.png",
        "differences.csv",
        "sections.csv",
        "frontier.csv",
        "frontier.svg",
        "frontier.png",
        "sensitivity.csv",
        "sensitivity.svg",
        "sensitivity.png",
        "tail.csv",
        "tail.svg",
        "tail.png",
    ];

    pub const PUNCTUALITY_FILES: &[&str] = &[
        "punctuality.csv",
        "punctuality.json",
        "trains.csv",
        "stations.csv",
        "conflicts.csv",
        "actual.csv",
        "lateness.svg",
        "lateness.png",
        "train-graph.svg",
        // A trace leaves this, and it goes with the graph that it shows.
        "train-graph.png",
    ];

    fn new(record: Record, subject: &str, name: &'static str, table: Table, warnings: &[Warning]) -> Self {
        Self {
            title: format!("{}: {subject}", record.title),
            record,
            name,
            table,
            more_tables: Vec::new(),
            charts: vec![(name, name)],
            pictures: Vec::new(),
            attachments: Vec::new(),
            listings: Vec::new(),
            findings: Vec::new(),
            headlines: Vec::new(),
            tails: Vec::new(),
            warnings: warnings.iter().map(Warning::message).collect(),
            facts: json!({}),
        }
    }

    /// The same for a whole run and for merged parts.
    pub fn of_tally(record: Record, tally: &Tally, attachments: Attachments) -> Self {
        match tally {
            Tally::Punctuality(tally) => {
                Self { attachments, ..Self::of_punctuality(record, &tally.result()) }
            }
            Tally::Traversal(tally) => Self::of_traversal(record, &tally.result()),
            Tally::Limits(tally) => Self::of_limits(record, &tally.result()),
        }
    }

    /// Of all the parts of a study, joined.
    pub fn of_part(Part { record, tally, swept, attachments, .. }: Part) -> Result<Self> {
        let Some(swept) = swept else {
            return Ok(Self::of_tally(record, &tally.expect("a part was checked to have sums"), attachments));
        };
        let sweep = swept.sweep.clone();
        let outcomes = swept.outcomes().into_iter().map(|outcome| Self::of_part(outcome?)).collect();
        Self::of_sweep(record, &sweep, outcomes)
    }

    /// The names of the files that a study which can be sharded may write.
    pub fn possible_files(&self) -> &'static [&'static str] {
        match self.name {
            "traversal" => Self::TRAVERSAL_FILES,
            "limits" => Self::LIMITS_FILES,
            _ => Self::PUNCTUALITY_FILES,
        }
    }

    /// The one that says most.
    pub fn picture(&self) -> Result<Picture> {
        self.pictures.first().map_or_else(|| self.chart(self.charts[0].0), |(_, picture)| Ok(picture.clone()))
    }

    fn more_table(&self, stem: &str) -> Option<&Table> {
        self.more_tables.iter().find(|(name, _)| *name == stem).map(|(_, table)| table)
    }

    /// Draws the table with this stem.
    fn chart(&self, stem: &str) -> Result<Picture> {
        let mut figure = Figure::of_table(self.more_table(stem).unwrap_or(&self.table))?;
        if stem == self.charts[0].0 {
            figure.title.clone_from(&self.title);
        }
        figure.notes = all_stored(&self.record.notes);
        Ok(figure.draw())
    }

    /// The record, with the facts, the findings and the warnings.
    pub fn to_json(&self) -> Value {
        let mut facts = self.facts.clone();
        if let Some(tail) = self.more_table("tail") {
            facts["tail"] = tail.to_json();
        }
        facts["findings"] = json!(self.findings);
        facts["warnings"] = json!(self.warnings);
        self.record.to_json(facts)
    }

    pub fn files(&self) -> Result<Vec<File>> {
        let name = self.name;
        let mut files = vec![
            (format!("{name}.csv"), self.table.to_csv()),
            (format!("{name}.json"), pretty(&self.to_json())),
        ];
        for (table, chart) in &self.charts {
            files.extend(self.chart(table)?.files(chart)?);
        }
        for (stem, picture) in &self.pictures {
            files.extend(picture.files(stem)?);
        }
        files.extend(self.attachments.iter().map(|(name, text)| (name.clone(), text.clone().into_bytes())));
        files.extend(self.more_tables.iter().map(|(name, table)| (format!("{name}.csv"), table.to_csv())));
        Ok(files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect())
    }
}
