//! Runs a study that can be sharded, interrupted and asked for its raw rows.

use super::flags::{Batch, Shared};
use super::progress::Terminal;
use super::publish::publish;
use super::{Outcome, console, host};
use crate::fault::{Result, refuse};
use crate::report::Publication;
use crate::results::Folder;
use crate::results::{self, Attachments, Part, Record};
use crate::study::{Case, Tally, Watcher};

/// A study that is ready to run.
pub(super) struct Job<'a> {
    pub record: Record,
    /// Those that it may write, the main table first.
    pub files: Vec<&'static str>,
    pub cases: Vec<Case>,
    pub shared: &'a Shared,
    pub batch: &'a Batch,
}

#[expect(clippy::large_enum_variant, reason = "a command makes one")]
pub(super) enum Finished {
    /// Sums, which may be one shard's.
    Tally(Tally, Attachments),
    Whole(Box<Publication>),
}

impl From<Publication> for Finished {
    fn from(publication: Publication) -> Self {
        Self::Whole(Box::new(publication))
    }
}

impl<'a> Job<'a> {
    /// With no shards and no raw rows.
    pub fn new(record: Record, files: &[&'static str], shared: &'a Shared) -> Self {
        Self {
            record,
            files: files.to_vec(),
            cases: Vec::new(),
            shared,
            batch: &Batch { raw: None, shard: None },
        }
    }

    /// Checks the output, runs the study, and publishes it or writes its part.
    pub fn run(self, study: impl FnOnce(&Record, &dyn Watcher) -> Result<Finished>) -> Result<Outcome> {
        let Self { record, files, cases, shared, batch } = self;
        let folder = shared.folder(&record.inputs);
        let suffix = batch.shard.map_or(String::new(), |shard| format!("-{}-of-{}", shard.number, shard.of));
        let output = host::output(shared, &files, &record)?;
        if files.contains(&"scenario.toml") {
            output.iter().try_for_each(Folder::require_no_other_scenario)?;
        }
        let mut raw = None;
        if let Some(path) = &batch.raw {
            if output.is_none() {
                refuse!("raw rows go to a file beside the results; give out too");
            }
            let path = path.clone().unwrap_or_else(|| folder.join(format!("raw{suffix}.csv")));
            // In `study --raw line.csv` the line was meant as the input.
            if path.is_file() && !results::holds_raw_rows(&path) {
                refuse!(
                    "{}: --raw would overwrite this file, which holds no raw rows; choose another name, or put a scenario before --raw",
                    path.display()
                );
            }
            let (raw_output, name) = Folder::prepare_file(&path, &record)?;
            if files.iter().any(|file| *name == **file) {
                refuse!("--raw {} has the name of a result; choose another", name.display());
            }
            raw = Some(raw_output.draft(&name)?);
        }
        let progress = Terminal::of_study(output.clone().filter(|_| batch.shard.is_none()), raw, cases);
        let finished = study(&record, &progress)?;
        let raw = progress.finish()?;
        match (finished, batch.shard.zip(output.as_ref())) {
            (Finished::Whole(publication), _) => publish(*publication, output.as_ref(), raw, shared.json)?,
            (Finished::Tally(tally, attachments), None) => publish(
                Publication::of_tally(record, &tally, attachments),
                output.as_ref(),
                raw,
                shared.json,
            )?,
            (Finished::Tally(tally, attachments), Some((shard, output))) => {
                let name = files[0].replace(".csv", &format!("{suffix}.part"));
                console::wrote(&output.add(
                    (name.into(), Part { record, shard, tally, attachments }.to_bytes()),
                    raw,
                    &console::Console,
                )?);
            }
        }
        Ok(Outcome::Done)
    }
}
