//! Keeps a command from replacing a scenario that its user has edited, or the results of another railway.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::flags::Shared;
use crate::Result;
use crate::error::refuse;
use crate::format::{Input, Output};

/// The folder for results. A scenario's files in it must have been written with this record, and not touched since.
pub(super) fn spared(shared: &Shared, inputs: &[Input], record: &str) -> Result<PathBuf> {
    const MOST_APART: Duration = Duration::from_secs(2);
    let folder = shared.folder(inputs);
    let modified = |name: &str| folder.join(name).metadata().and_then(|file| file.modified()).ok();
    for name in ["scenario.toml", "line.csv", "stops.csv", "departures.csv"] {
        let Some(own) = modified(name).filter(|_| super::host::writes(shared)) else { continue };
        let apart = |written| own.duration_since(written).unwrap_or_else(|earlier| earlier.duration());
        if modified(record).is_none_or(|written| apart(written) > MOST_APART) {
            refuse!(
                "{}: this file exists and may hold your edits, so nothing is written; choose another --out, or remove it",
                folder.join(name).display()
            );
        }
    }
    Ok(folder)
}

/// The first input that a record or a report names.
fn input_of(result: &Path) -> Option<PathBuf> {
    let text = std::fs::read_to_string(result).ok()?;
    if let Ok(record) = serde_json::from_str::<serde_json::Value>(&text) {
        return Some(record["inputs"][0]["file"].as_str()?.into());
    }
    Some(text.split_once("SHA-256 of ")?.1.lines().next()?.rsplit_once(": ")?.0.into())
}

/// Every imported railway is a `scenario.toml`, and so has the same default folder. These files of another
/// railway's results are copied to a folder with its name before they are replaced.
pub(super) fn keep_results_of_others(folder: &Path, files: &[&str], inputs: &[Input]) -> Result<()> {
    let record = files.iter().find(|name| name.ends_with(".json") || name.ends_with(".html"));
    let earlier = record.and_then(|name| input_of(&folder.join(name))?.canonicalize().ok());
    let Some(earlier) = earlier.filter(|earlier| {
        inputs
            .first()
            .is_some_and(|own| own.path.canonicalize().is_ok_and(|own| own.parent() != earlier.parent()))
    }) else {
        return Ok(());
    };
    let home = earlier.parent().and_then(Path::file_name).unwrap_or_default();
    let aside = folder.with_file_name(format!(
        "{}-{}",
        home.display(),
        folder.file_name().unwrap_or_default().display()
    ));
    let kept = files.iter().filter_map(|name| Some((name, std::fs::read(folder.join(name)).ok()?))).collect();
    Output::prepare(&aside, files, inputs)?.write(kept, None)?;
    super::console::tell(
        "note",
        format_args!(
            "{} held the results of {}, which are now in {}; --out chooses a folder",
            folder.display(),
            earlier.display(),
            aside.display()
        ),
    );
    Ok(())
}
