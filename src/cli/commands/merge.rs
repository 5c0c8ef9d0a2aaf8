//! `railnet merge`.

use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::flags::Shared;
use crate::cli::publish::publish;
use crate::fault::Result;
use crate::format::{Input, Source, extension_of};
use crate::report::Publication;
use crate::results::Folder;
use crate::results::Part;

#[derive(clap::Args)]
#[command(mut_arg("out", |out| out.help("The folder for results [default: that of the first part]")))]
pub(in crate::cli) struct Merge {
    /// The .part files, or folders that hold them
    #[arg(required = true)]
    parts: Vec<PathBuf>,
    #[command(flatten)]
    shared: Shared,
}

/// A folder's parts in order, or the path itself.
fn parts_at(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let mut parts: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| extension_of(path) == "part").collect();
    parts.sort();
    parts
}

impl Merge {
    pub fn run(self) -> Result<Outcome> {
        let (mut inputs, mut parts) = (Vec::new(), Vec::new());
        for path in self.parts.iter().flat_map(|path| parts_at(path)) {
            let source = Source::read(&path)?;
            parts.push((source.input.file.clone(), Part::parse(&source)?));
            inputs.push(source.input);
        }
        let Part { record, tally, attachments, .. } = Part::merge(parts)?;
        let folder = self.shared.out.unwrap_or_else(|| inputs[0].path.with_file_name(""));
        // The scenario is still an input, if it is where the shards found it.
        inputs.extend(
            record.inputs.iter().map(|input| Input { path: input.file.clone().into(), ..input.clone() }),
        );
        inputs.rotate_right(record.inputs.len());
        let output = Folder::prepare(
            &folder,
            Publication::files_of(&tally),
            &crate::results::Record { inputs, ..record.clone() },
        )?;
        publish(Publication::of_tally(record, &tally, attachments), Some(&output), None, self.shared.json)?;
        Ok(Outcome::Done)
    }
}
