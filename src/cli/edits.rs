//! Keeps a command from replacing a scenario that its user has edited, or the results of another railway.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::flags::Shared;
use crate::fault::{Fault, Result};
use crate::format::Input;
use crate::message::message;
use crate::results::Output;

pub(super) fn may_hold_edits(file: &Path) -> Fault {
    Fault::Input(message!(
        "{}: this file exists and may hold your edits, so nothing is written; choose another --out, or remove it",
        file.display()
    ))
}

/// The time between the writing of two files.
fn apart(one: &Path, other: &Path) -> Option<Duration> {
    let [one, other] = [one, other].map(|path| path.metadata().and_then(|file| file.modified()).ok());
    Some(one?.duration_since(other?).unwrap_or_else(|earlier| earlier.duration()))
}

/// The folder for results. A scenario's files in it must have been written with this record, and not touched since.
pub(super) fn spared(shared: &Shared, inputs: &[Input], record: &str) -> Result<PathBuf> {
    const MOST_APART: Duration = Duration::from_secs(2);
    let folder = shared.folder(inputs);
    for name in ["scenario.toml", "line.csv", "stops.csv", "departures.csv"] {
        let is_there = super::host::writes(shared) && folder.join(name).exists();
        if is_there && apart(&folder.join(name), &folder.join(record)).is_none_or(|time| time > MOST_APART) {
            return Err(may_hold_edits(&folder.join(name)));
        }
    }
    Ok(folder)
}

/// For a step that writes a scenario: the words that send it past one that the default folder holds.
pub(super) fn free_folder(inputs: &[Input], name: &str) -> String {
    let folder = Shared::default_folder(inputs);
    match folder.join("scenario.toml").exists() {
        true => format!(" --out {}", folder.join(name).display()),
        false => String::new(),
    }
}

/// The first input that a record or a report names.
fn input_of(result: &Path) -> Option<PathBuf> {
    let text = std::fs::read_to_string(result).ok()?;
    if let Ok(record) = serde_json::from_str::<serde_json::Value>(&text) {
        return Some(record["inputs"][0]["file"].as_str()?.into());
    }
    Some(text.split_once("SHA-256 of ")?.1.lines().next()?.rsplit_once(": ")?.0.into())
}

/// Every imported railway is a `scenario.toml`, and so has the same default folder. Those of these files that
/// hold another railway's results are copied to a folder with its name before they are replaced.
pub(super) fn keep_results_of_others(folder: &Path, files: &[&str], inputs: &[Input]) -> Result<()> {
    let Some(own) = inputs.first().and_then(|own| own.path.canonicalize().ok()) else { return Ok(()) };
    let is_record =
        |path: &PathBuf| path.extension().is_some_and(|ending| ending == "json" || ending == "html");
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let records: Vec<PathBuf> = paths.filter(is_record).collect();
    // A file belongs to the record that was written with it.
    let mut by_record: BTreeMap<&PathBuf, Vec<&str>> = BTreeMap::new();
    for name in files.iter().filter(|name| folder.join(name).exists()) {
        if let Some(record) =
            records.iter().min_by_key(|record| apart(&folder.join(name), record).unwrap_or(Duration::MAX))
        {
            by_record.entry(record).or_default().push(name);
        }
    }
    for (record, names) in by_record {
        let earlier = input_of(record).and_then(|input| input.canonicalize().ok());
        let Some(earlier) = earlier.filter(|earlier| earlier.parent() != own.parent()) else { continue };
        let home = earlier.parent().and_then(Path::file_name).unwrap_or_default();
        let aside = folder.with_file_name(format!(
            "{}-{}",
            home.display(),
            folder.file_name().unwrap_or_default().display()
        ));
        let kept =
            names.iter().filter_map(|name| Some((name, std::fs::read(folder.join(name)).ok()?))).collect();
        Output::prepare(&aside, &names, inputs)?.write(kept, None)?;
        let [folder, earlier, aside] = [folder, &earlier, &aside].map(Path::display);
        super::console::tell(
            "note",
            format_args!(
                "{folder} held the results of {earlier}; those that are replaced are now in {aside}, and --out chooses a folder"
            ),
        );
    }
    Ok(())
}
