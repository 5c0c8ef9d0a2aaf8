//! `railnet merge`.

use std::path::{Path, PathBuf};

use super::Answer;
use super::session::Session;
use crate::fault::Result;
use crate::format::{Input, Source, extension_of};
use crate::message::message;
use crate::report::Publication;
use crate::results::{Folder, Part, Record};
use crate::settings;

/// A folder's parts in order, or the path itself.
fn parts_at(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let mut parts: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| extension_of(path) == "part").collect();
    parts.sort();
    parts
}

/// Whether `raw-1-of-2.csv` lies beside `traversal-1-of-2.part`.
fn has_raw_rows(part: &Path) -> bool {
    let stem = part.file_stem().unwrap_or_default().to_string_lossy();
    stem.split_once('-').is_some_and(|(_, shard)| part.with_file_name(format!("raw-{shard}.csv")).is_file())
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (mut read, mut parts) = (Vec::new(), Vec::new());
    for path in session.inputs.iter().flat_map(|path| parts_at(path)) {
        let source = Source::read(&path)?;
        parts.push((source.input.file.clone(), Part::parse(&source)?));
        read.push(source.input);
    }
    let whole = Part::merge(parts)?;
    if read.iter().any(|part| has_raw_rows(&part.path)) {
        session.note_all([message!(
            "raw rows are not merged; each shard's stay in their own file beside its part"
        )]);
    }
    let record = whole.record.clone();
    let publication = Publication::of_part(whole)?;
    let beside_parts = session.host.writes_by_default().then(|| read[0].path.with_file_name(""));
    let path = session.settings.path(&settings::OUT).map(Path::to_owned).or(beside_parts);
    // The scenario is still an input, if it is where the shards found it.
    let scenario =
        record.inputs.iter().map(|input| Input { path: input.file.clone().into(), ..input.clone() });
    let with_parts = Record { inputs: scenario.chain(read).collect(), ..record.clone() };
    let folder =
        path.map(|path| Folder::prepare(&path, publication.possible_files(), &with_parts)).transpose()?;
    session.write(Answer::of_publication(publication), folder.as_ref(), None)
}
