//! Files under temporary names, which take their real ones only when they are whole.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::fault::{Fault, Result};
use crate::format::in_hex;
use crate::message::message;

/// The paths of the unfinished files. Whoever holds the lock is not interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the unfinished files, and lets no other begin or finish while the result is held.
pub(crate) fn abandon_drafts() -> impl Sized {
    let drafts = drafts();
    for path in drafts.iter() {
        // Most are gone already, having been finished or dropped.
        let _ = std::fs::remove_file(path);
    }
    drafts
}

pub(super) fn cannot_write(path: &Path, error: std::io::Error) -> Fault {
    Fault::Input(message!(
        "{}: cannot be written: {error}; choose a folder that has room and can be written to",
        path.display()
    ))
}

/// A folder's path as the system takes it, which for the current one is not empty.
pub(super) fn openable(folder: &Path) -> PathBuf {
    Path::new(".").join(folder)
}

pub(crate) struct Draft {
    pub(super) file: NamedTempFile,
    pub(super) target: PathBuf,
    hash: Sha256,
}

impl Draft {
    pub(super) fn new(target: PathBuf, drafts: &mut Vec<PathBuf>) -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default, but a result should follow the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = openable(target.parent().unwrap_or(&target));
        let file = builder.prefix(".railnet-").suffix(".tmp").tempfile_in(folder);
        let file = file.map_err(|error| cannot_write(&target, error.kind().into()))?;
        drafts.push(file.path().to_owned());
        Ok(Self { file, target, hash: Sha256::new() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hash.update(bytes);
        self.file.as_file().write_all(bytes).map_err(|error| cannot_write(&self.target, error))
    }

    pub(super) fn flush(&self) -> Result<()> {
        self.file.as_file().sync_all().map_err(|error| cannot_write(&self.target, error))
    }

    pub(super) fn name(&self) -> String {
        self.target.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn sha256(&self) -> String {
        in_hex(&self.hash.clone().finalize())
    }

    /// Takes its real name, in place of the file that has it.
    pub(super) fn replace(self) -> Result<()> {
        self.file.persist(&self.target).map(drop).map_err(|failure| cannot_write(&self.target, failure.error))
    }

    /// Takes its real name, or comes back if a file has that.
    pub(super) fn create(self) -> Result<Option<Self>> {
        let Self { file, target, hash } = self;
        let Err(failure) = file.persist_noclobber(&target) else { return Ok(None) };
        let draft = Self { file: failure.file, target, hash };
        match draft.target.symlink_metadata() {
            Ok(_) => Ok(Some(draft)),
            // Some file systems have no rename that spares an existing file.
            Err(_) => draft.replace().map(|()| None),
        }
    }
}
