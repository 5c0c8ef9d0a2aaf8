//! `railnet import`.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console};
use crate::error::refuse;
use crate::format::scenarios::{Known, imported_files, read_trains};
use crate::format::{Day, Input, Opening, Output, Source, encoding_named, extension_of, feeds};
use crate::report::findings;
use crate::runs::Progress;
use crate::study::import::{self, Imported};

const FILES: [&str; 3] = ["line.csv", "stops.csv", "scenario.toml"];

#[derive(clap::Args)]
pub(in crate::cli) struct Import {
    /// A GTFS feed as a zip or a folder, or stop tables or printed timetables
    #[arg(value_name = "FEED or TABLE")]
    inputs: Vec<PathBuf>,
    /// The two ends of a line, or more stations of a network, each by its name or a part that only it has [default: everything]
    #[arg(long, num_args = 2.., value_name = "STATION", action = clap::ArgAction::Set)]
    between: Vec<String>,
    /// A station on the way, where two railways join the ends; repeat it for more
    #[arg(long, value_name = "STATION")]
    via: Vec<String>,
    /// The day whose trains a feed gives, from 3:00 to 3:00
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = feeds::date)]
    date: Option<jiff::civil::Date>,
    /// A station list or a line table of the tracks that you know, with any rows and columns left out
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// Further GTFS route types that count as trains, such as 0 for trams
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    route_types: Vec<u32>,
    /// The folder for line.csv, stops.csv and scenario.toml
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// The day of the week to take, where a table names days [default: Wednesday]
    #[arg(long, value_name = "DAY")]
    day: Option<Day>,
    /// The sheet to read, where several of a workbook fit
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The encoding of tables that are not Unicode, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    encoding: Option<&'static encoding_rs::Encoding>,
}

fn is_feed(path: &Path) -> bool {
    path.is_dir()
        || !["csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods"].contains(&extension_of(path).as_str())
}

impl Import {
    fn open(&self, path: &Path, read: &mut Vec<Input>) -> Result<Source> {
        let source = Source::open(path, &Opening { encoding: self.encoding, sheets: self.sheet.clone() })?;
        read.push(source.input.clone());
        Ok(source)
    }

    fn import(&self, read: &mut Vec<Input>, notices: &mut Vec<String>) -> Result<Imported> {
        let known =
            self.known.as_ref().map(|path| Known::read(&self.open(path, read)?, notices)).transpose()?;
        let study = import::Import {
            between: self.between.clone(),
            via: self.via.clone(),
            known: known.unwrap_or_default(),
        };
        let (progress, name) =
            (Terminal::new(), self.inputs[0].file_stem().unwrap_or("feed".as_ref()).to_string_lossy());
        if !self.inputs.iter().any(|path| is_feed(path)) {
            if self.date.is_some() || !self.route_types.is_empty() {
                refuse!(
                    "--date and --route-types are for a GTFS feed, and this is a table; leave them out, and pick a weekday with --day"
                );
            }
            let mut trains = Vec::new();
            for path in &self.inputs {
                trains.extend(read_trains(&self.open(path, read)?, self.day, notices)?);
            }
            return study.of_trains(&trains, &name, &progress);
        }
        let ([path], Some(date)) = (&self.inputs[..], self.date) else {
            refuse!(
                "a feed is imported by itself and for one day; give one zip or folder, and --date, as in --date 2025-03-12"
            );
        };
        progress.began("reading the feed", None);
        study.of_feed(
            &feeds::Network::read(&mut feeds::Feed::open(path)?, date, &self.route_types)?,
            date,
            &name,
            &progress,
        )
    }

    pub fn run(mut self) -> Result<Outcome> {
        if self.inputs.is_empty() {
            // The list of stations takes a feed that follows it.
            let Some(last) = self.between.pop().filter(|_| self.between.len() >= 2) else {
                refuse!("there is nothing to import; give a GTFS feed or a timetable");
            };
            self.inputs.push(last.into());
        }
        Output::prepare(&self.out, &FILES, &[])?;
        let (mut read, mut notices) = (Vec::new(), Vec::new());
        let imported = self.import(&mut read, &mut notices)?;
        let files = imported_files(&imported.layout);
        for (name, contents) in &files {
            let path = self.out.join(name);
            if std::fs::read(&path).is_ok_and(|there| there != *contents) {
                refuse!(
                    "{}: this file exists and may hold your edits, so nothing is written; choose another --out, or remove it",
                    path.display()
                );
            }
        }
        let paths = Output::prepare(&self.out, &[""; 0], &read)?.write(files, None)?;
        notices.iter().for_each(|notice| console::tell("note", notice));
        findings::import(&imported).iter().for_each(console::say);
        let scenario = &paths[paths.len() - 1];
        let guesses = if paths.len() == FILES.len() { &paths[0] } else { scenario };
        console::say(format_args!(
            "Check the guesses in {}, then run `railnet punctuality {}`.",
            guesses.display(),
            scenario.display()
        ));
        imported.warnings.iter().for_each(|warning| console::tell("warning", warning));
        console::wrote(&paths);
        Ok(Outcome::Done)
    }
}
