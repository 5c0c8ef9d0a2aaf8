//! `railnet plot`.

use std::path::{Path, PathBuf};

use crate::cli::flags::Shared;
use crate::cli::publish::picture_bytes;
use crate::cli::{Outcome, console};
use crate::fault::{Result, refuse};
use crate::format::{Source, extension_of};
use crate::report::{Columns, Figure};
use crate::results::Folder;
use crate::words::distinct;

#[derive(clap::Args)]
pub(in crate::cli) struct Plot {
    /// Tables of one kind that railnet wrote, or any CSV with --x and --y
    #[arg(required = true, value_name = "CSV")]
    tables: Vec<PathBuf>,
    /// The picture, as .svg or .png [default: plot.svg beside the first table, or in --out]
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,
    /// The column to draw across
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// The column to draw upward
    #[arg(long, value_name = "COLUMN")]
    y: Option<String>,
    /// The chart's title
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// A line under the title
    #[arg(long, value_name = "TEXT")]
    note: Vec<String>,
    /// A table's name in the legend; give one for each table [default: from their paths]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    #[command(flatten)]
    shared: Shared,
}

impl Plot {
    /// The shortest names that tell the files apart.
    fn labels(&self) -> Result<Vec<String>> {
        let ways: [fn(&Path) -> Option<&std::ffi::OsStr>; 3] =
            [|path| path.file_stem(), |path| path.parent()?.file_name(), |path| Some(path.as_os_str())];
        let named = |way: fn(&Path) -> Option<&std::ffi::OsStr>| {
            distinct(self.tables.iter().filter_map(|path| Some(way(path)?.to_string_lossy().into_owned())))
        };
        match (self.label.len(), self.tables.len()) {
            (0, 1) => Ok(vec![String::new()]),
            (0, tables) => Ok(ways
                .into_iter()
                .map(named)
                .find(|names| names.len() == tables)
                .unwrap_or_else(|| (1..=tables).map(|number| format!("table {number}")).collect())),
            (labels, tables) if labels == tables => Ok(self.label.clone()),
            (labels, tables) => {
                refuse!("there are {labels} labels for {tables} tables; give one --label for each")
            }
        }
    }

    pub fn run(self, invocation: &crate::cli::invocation::Invocation) -> Result<Outcome> {
        let sources = self
            .tables
            .iter()
            .map(|path| Source::open(path, &self.shared.opening()))
            .collect::<Result<Vec<_>>>()?;
        for notice in sources.iter().filter_map(|source| source.notice.as_ref()) {
            console::tell("note", notice);
        }
        let inputs: Vec<_> = sources.iter().map(|source| source.input.clone()).collect();
        let tables: Vec<_> = self.labels()?.into_iter().zip(sources).collect();
        let path = self
            .to
            .or(self.shared.out.map(|folder| folder.join("plot.svg")))
            .unwrap_or_else(|| self.tables[0].with_file_name("plot.svg"));
        let extension = extension_of(&path);
        if extension != "svg" && extension != "png" {
            refuse!("{}: a chart is written as .svg or .png; end the name with one of them", path.display());
        }
        let mut figure = Figure::of_tables(&tables, &Columns { x: self.x, y: self.y })?;
        (figure.title, figure.notes) = (self.title.unwrap_or(figure.title), self.note);
        let (output, name) = Folder::prepare_file(&path, &invocation.record(&inputs))?;
        let bytes = picture_bytes(&figure.draw(), extension == "png")?;
        console::wrote(&output.write(vec![(name, bytes)], None, &console::Console)?);
        Ok(Outcome::Done)
    }
}
