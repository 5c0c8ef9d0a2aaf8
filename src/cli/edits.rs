//! Keeps a command that writes a scenario from replacing one that its user has edited.

use std::path::PathBuf;
use std::time::Duration;

use super::flags::Shared;
use crate::Result;
use crate::error::refuse;
use crate::format::Input;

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
