//! `railnet import`.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, host};
use crate::fault::{Result, refuse};
use crate::format::scenarios::{imported_files, stop_table};
use crate::format::{Day, Opening, Source, encoding_named};
use crate::report::findings;
use crate::results::Folder;
use crate::study;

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
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<String>,
    /// A station list or a line table of the tracks that you know, with any rows and columns left out
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// Further GTFS route types that count as trains, such as 0 for trams
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    route_types: Vec<u32>,
    /// The folder for line.csv, stops.csv and scenario.toml [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print JSON in place of text
    #[arg(long)]
    json: bool,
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

/// The same import again may replace its files.
fn write(
    folder: &Path,
    files: Vec<(&str, Vec<u8>)>,
    record: &crate::results::Record,
) -> Result<Vec<PathBuf>> {
    let files: Vec<_> = files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect();
    let folder = Folder::prepare(folder, &[""; 0], record)?;
    folder.require_no_other(&files)?;
    folder.write(files, None, &console::Console)
}

impl Import {
    pub fn run(mut self, invocation: &crate::cli::invocation::Invocation) -> Result<Outcome> {
        if self.inputs.is_empty() {
            // The list of stations takes a feed that follows it.
            let Some(last) = self.between.pop().filter(|_| self.between.len() >= 2) else {
                refuse!("there is nothing to import; give a GTFS feed or a timetable");
            };
            self.inputs.push(last.into());
        }
        let Self { inputs, between, via, date, known, route_types, out, json, day, sheet, encoding } = self;
        let folder = out.or(host::with(|_| ()).is_none().then(|| ".".into()));
        folder
            .iter()
            .try_for_each(|folder| Folder::prepare(folder, &FILES, &invocation.record(&[])).map(drop))?;
        let (mut read, opening) = (Vec::new(), Opening { encoding, sheets: sheet, ..Opening::default() });
        let mut open = |path: &Path| {
            let source = host::table(path).unwrap_or_else(|| Source::open(path, &opening))?;
            read.push(source.input.clone());
            Ok(source)
        };
        let imported = study::Import { between, via, date, known, route_types, day }.watched(
            &inputs,
            &mut open,
            &Terminal::new(),
        )?;
        let files = imported_files(&imported.layout);
        let texts = files
            .iter()
            .map(|(name, bytes)| ((*name).to_owned(), String::from_utf8_lossy(bytes).into_owned()));
        host::with(|host| host.files.extend(texts));
        let paths =
            folder.map_or(Ok(Vec::new()), |folder| write(&folder, files, &invocation.record(&read)))?;
        imported.notices.iter().for_each(|note| console::tell("note", note));
        let findings = findings::import(&imported);
        if json {
            console::json(&json!({
                "title": imported.scenario().name,
                "on_time": imported.on_time,
                "delay_min": imported.delay_min,
                "findings": findings,
                "warnings": imported.cautions,
                "rows": stop_table(&imported.layout).to_json(),
            }));
        } else {
            findings.iter().for_each(console::say);
        }
        imported.cautions.iter().for_each(|warning| console::tell("warning", warning));
        console::wrote(&paths);
        if let [guesses, _, scenario] | [_, scenario @ guesses] = &paths[..] {
            let (guesses, scenario) = (guesses.display(), scenario.display());
            console::next(
                json,
                format_args!("look over the guesses in {guesses}, then run `railnet check {scenario}`."),
            );
        }
        Ok(Outcome::Done)
    }
}
