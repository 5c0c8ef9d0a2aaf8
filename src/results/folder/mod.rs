//! Writes every file that railnet makes, whole or not at all, and never destroys one that is not railnet's.
//!
//! Each folder that is written to has a ledger with the hash of each file. A file that still has its hash may be
//! replaced. Any other is moved aside first, with a note. That is decided as the files go into place, under the
//! folder's lock, so a file that appears during a long run is safe too.

mod draft;
mod earlier;
mod ledger;
mod neighbours;
mod owner;
mod placing;

use std::path::{Path, PathBuf};

pub(crate) use draft::{Draft, abandon_drafts};
use draft::{cannot_write, drafts};
use ledger::Origin;
use owner::{Contents, Owner};

use super::record::{LEDGER, Record};
use crate::fault::{Fault, Result, refuse};
use crate::message::{Listener, message};
use crate::runs::Shard;
use crate::settings;

/// A file's name and its contents.
pub(crate) type File = (PathBuf, Vec<u8>);

/// A folder that is known to take the files of one result.
#[derive(Clone)]
pub(crate) struct Folder {
    pub path: PathBuf,
    inputs: Vec<PathBuf>,
    origin: Origin,
    /// All that the command may write.
    names: Vec<PathBuf>,
    /// Whether railnet chose it, and so may have chosen it for another railway too.
    pub is_default: bool,
}

fn may_hold_edits(file: &Path) -> Fault {
    Fault::Input(message!(
        "{}: this file exists and may hold your edits, so nothing is written; choose another {}, or remove it",
        file.display(),
        settings::OUT
    ))
}

fn of_another_scenario(file: &Path, command: &str) -> Fault {
    Fault::Input(message!(
        "{}: this belongs to the scenario that `{command}` wrote, so nothing is written; choose another {}, or remove it",
        file.display(),
        settings::OUT
    ))
}

impl Folder {
    /// Checks that each of these files can be written, before any work is done.
    pub fn prepare(path: &Path, names: &[impl AsRef<Path>], record: &Record) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|error| cannot_write(path, error))?;
        let folder = Self {
            path: path.to_owned(),
            inputs: record.inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect(),
            origin: Origin::of(record),
            names: names.iter().map(|name| name.as_ref().to_owned()).collect(),
            is_default: false,
        };
        for name in &folder.names {
            let target = path.join(name);
            folder.draft(name)?;
            if target.metadata().is_ok_and(|found| !found.is_file() || found.permissions().readonly()) {
                refuse!(
                    "{}: this is read-only or not a plain file; write the results elsewhere",
                    target.display()
                );
            }
        }
        Ok(folder)
    }

    /// Shards that are given one name for their raw rows must not replace each other's.
    pub fn for_shard(mut self, shard: Option<Shard>) -> Self {
        self.origin.shard = shard.map(Shard::suffix);
        self
    }

    /// The same for one file anywhere. Also returns its name within the folder.
    pub fn prepare_file(path: &Path, record: &Record) -> Result<(Self, PathBuf)> {
        let Some((folder, name)) = path.parent().zip(path.file_name()) else {
            refuse!("{}: this names no file; give a file name", path.display());
        };
        Ok((Self::prepare(folder, &[name], record)?, name.into()))
    }

    /// Refuses a folder with a scenario that this command did not leave just so. The files of one scenario belong
    /// together, so moving some of them aside would break it.
    pub fn require_no_other_scenario(&self) -> Result<()> {
        let contents = Contents::of(&self.path);
        for name in ["scenario.toml", "line.csv", "stops.csv", "departures.csv"] {
            let is_free = match contents.owner_of_name(name) {
                Owner::Railnet(Some(origin)) if origin.command_name() != self.origin.command_name() => {
                    return Err(of_another_scenario(&self.path.join(name), origin.command_name()));
                }
                Owner::Nobody | Owner::Railnet(_) => true,
                Owner::Editor => false,
                // Without a hash nobody can tell, so it will be moved aside.
                Owner::User => self.names.iter().any(|name| contents.is_unlisted_record(name)),
            };
            if !is_free {
                return Err(may_hold_edits(&self.path.join(name)));
            }
        }
        Ok(())
    }

    /// Refuses a folder in which any of these files exists with other contents.
    pub fn require_no_other(&self, files: &[File]) -> Result<()> {
        for (name, contents) in files {
            let path = self.path.join(name);
            if std::fs::read(&path).is_ok_and(|there| there != *contents) {
                return Err(match Contents::of(&self.path).owner(&path) {
                    Owner::Railnet(Some(origin)) => of_another_scenario(&path, &origin.command),
                    _ => may_hold_edits(&path),
                });
            }
        }
        Ok(())
    }

    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    pub fn draft(&self, name: &Path) -> Result<Draft> {
        let target = self.path.join(name);
        if self.is_input(&target) {
            refuse!(
                "{}: this is an input, and would be overwritten; write the results elsewhere",
                target.display()
            );
        } else if name == Path::new(LEDGER) {
            refuse!("{}: railnet keeps its list of files under this name; choose another", target.display());
        }
        Draft::new(target, &mut drafts())
    }

    fn drafts_of(&self, files: Vec<File>) -> Result<Vec<Draft>> {
        let mut whole = Vec::new();
        for (name, bytes) in files {
            let mut draft = self.draft(&name)?;
            draft.write(&bytes)?;
            whole.push(draft);
        }
        Ok(whole)
    }

    /// Writes a whole result, and `more`, which may be for another folder. Files that only the result before it had
    /// are removed, since they would pass for this one's. Returns the paths.
    pub fn write(
        &self,
        files: Vec<File>,
        more: Option<Draft>,
        listener: &dyn Listener,
    ) -> Result<Vec<PathBuf>> {
        let mut whole = self.drafts_of(files)?;
        let is_told = self.is_default && self.keep_results_of_others(&whole, listener)?;
        let stale: Vec<&PathBuf> = self
            .names
            .iter()
            .filter(|name| whole.iter().all(|draft| draft.target != self.path.join(name)))
            .collect();
        whole.extend(more);
        self.put_in_place(whole, &stale, is_told, listener)
    }

    /// Writes one file and leaves the result beside it, as for a shard's part or the rows of an interrupted study.
    pub fn add(&self, file: File, more: Option<Draft>, listener: &dyn Listener) -> Result<Vec<PathBuf>> {
        let whole = self.drafts_of(vec![file])?.into_iter().chain(more).collect();
        self.put_in_place(whole, &[], false, listener)
    }
}

/// Writes a file for the user to fill in. It is theirs from the start, so no ledger lists it.
pub(crate) fn write_template(path: &Path, contents: &[u8]) -> Result<()> {
    let Some(folder) = path.parent() else {
        refuse!("{}: this names no file; give a file name", path.display())
    };
    std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
    let mut draft = Draft::new(path.to_owned(), &mut drafts())?;
    draft.write(contents)?;
    draft.flush()?;
    match draft.create()? {
        Some(_) => refuse!("{}: this file exists, and is left as it is; choose another name", path.display()),
        None => Ok(()),
    }
}
