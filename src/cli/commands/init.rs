//! `railnet init`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::{Outcome, console};
use crate::error::refuse;
use crate::format::{Output, extension_of};

#[derive(clap::Args)]
pub(in crate::cli) struct Init {
    /// A name that ends in .toml for a scenario, or in .csv for a line table
    #[arg(default_value = "my-line.toml")]
    file: PathBuf,
}

impl Init {
    pub fn run(self) -> Result<Outcome> {
        let name = self.file.display();
        let template = match extension_of(&self.file).as_str() {
            "toml" => include_str!("../templates/scenario.toml"),
            "csv" => include_str!("../templates/line.csv"),
            _ => refuse!("{name}: the name says neither scenario nor line table; end it with .toml or .csv"),
        };
        if self.file.symlink_metadata().is_ok() {
            refuse!("{name}: this file exists, and is left as it is; choose another name");
        }
        let (output, file) = Output::prepare_file(&self.file, &[])?;
        console::wrote(&output.write(vec![(file, template.into())], None)?);
        console::say(format_args!("Edit it, then run `railnet report {name}`."));
        Ok(Outcome::Done)
    }
}
