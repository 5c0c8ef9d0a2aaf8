//! `railnet init`.

use std::path::PathBuf;

use crate::cli::{Outcome, console};
use crate::fault::{Result, refuse};
use crate::format::{Reading, ScenarioFile, Source, extension_of, scenarios::starter};
use crate::rail::Layout;

#[derive(clap::Args)]
pub(in crate::cli) struct Init {
    /// A name that ends in .toml for a scenario, or in .csv for a line table
    #[arg(default_value = "my-line.toml")]
    file: PathBuf,
    /// Write a station list, with one row for each station, in place of a line table
    #[arg(long)]
    stations: bool,
    /// Write a timetable for this line or scenario
    #[arg(long, value_name = "LINE", conflicts_with = "stations")]
    timetable_for: Option<PathBuf>,
}

impl Init {
    pub fn run(self) -> Result<Outcome> {
        let name = self.file.display();
        let mut next = format!("report {name}");
        let template: Vec<u8> = match (extension_of(&self.file).as_str(), &self.timetable_for) {
            ("csv", Some(line)) => {
                next = format!("punctuality {} --timetable {name}", line.display());
                let reading = Reading { skips_timetable: true, ..Reading::default() };
                starter::stop_table(&Layout::new(
                    &ScenarioFile::parse(&Source::read(line)?, &reading)?.scenario,
                )?)?
            }
            ("csv", None) if self.stations => include_str!("../../command/templates/stations.csv").into(),
            ("csv", None) => include_str!("../../command/templates/line.csv").into(),
            ("toml", None) if !self.stations => include_str!("../../command/templates/scenario.toml").into(),
            ("toml", _) => {
                refuse!("{name}: a station list or a timetable is a table; give a name that ends with .csv")
            }
            _ => refuse!("{name}: the name says neither scenario nor line table; end it with .toml or .csv"),
        };
        crate::results::write_template(&self.file, &template)?;
        console::wrote(std::slice::from_ref(&self.file));
        console::next(false, format_args!("edit it, then run `railnet {next}`."));
        Ok(Outcome::Done)
    }
}
