//! `railnet import`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console};
use crate::error::refuse;
use crate::format::{Output, gtfs};

#[derive(clap::Args)]
pub(in crate::cli) struct Import {
    /// A GTFS feed, as a zip or a folder
    feed: PathBuf,
    /// The two end stations, each by its name or a part that only it has
    #[arg(long, required = true, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set)]
    between: Vec<String>,
    /// The day whose trains are taken
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = gtfs::date)]
    date: jiff::civil::Date,
    /// The folder for line.csv, stops.csv and scenario.toml
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
}

impl Import {
    pub fn run(self) -> Result<Outcome> {
        let output = Output::prepare(&self.out, &gtfs::FILES, &[])?;
        let ends = [self.between[0].as_str(), self.between[1].as_str()];
        let imported = Terminal::during("reading the feed", || {
            gtfs::import(gtfs::Feed::open(&self.feed)?, ends, self.date)
        })?;
        for (name, contents) in &imported.files {
            let path = self.out.join(name);
            if std::fs::read(&path).is_ok_and(|there| there != *contents) {
                refuse!(
                    "{}: this file exists and may hold your edits, so nothing is written; choose another --out, or remove it",
                    path.display()
                );
            }
        }
        let paths = output.write(imported.files, None)?;
        for sentence in &imported.findings {
            console::say(sentence);
        }
        console::say(format_args!(
            "Check the guesses in line.csv, then run `railnet punctuality {}`.",
            paths[2].display()
        ));
        for warning in &imported.warnings {
            console::tell("warning", warning);
        }
        console::wrote(&paths);
        Ok(Outcome::Done)
    }
}
