//! Writes results whole or not at all, and never over an input.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::fault::{Fault, Result, refuse};
use crate::format::Input;
use crate::message::message;

/// The unfinished files. Whoever holds the lock is not interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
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

fn cannot_write(path: &Path, error: std::io::Error) -> Fault {
    Fault::Input(message!(
        "{}: cannot be written: {error}; choose a folder that has room and can be written to",
        path.display()
    ))
}

/// A file under a temporary name, which takes its real one only when it is whole.
pub(crate) struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.as_file().write_all(bytes).map_err(|error| cannot_write(&self.target, error))
    }
}

/// A folder that is known to take files.
#[derive(Clone)]
pub(crate) struct Output {
    folder: PathBuf,
    inputs: Vec<PathBuf>,
    stale: Vec<Leftover>,
}

/// A file that an earlier run of the same command may have left, and that would pass for this run's.
#[derive(Clone)]
pub(crate) struct Leftover {
    pub name: &'static str,
    /// How it starts if it is railnet's.
    pub start: String,
    /// The files that were made from it.
    pub companions: &'static [&'static str],
}

impl Leftover {
    fn remove(&self, output: &Output) {
        use std::io::Read;
        let mut start = vec![0; self.start.len()];
        let is_read = std::fs::File::open(output.folder.join(self.name))
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok();
        if !is_read || start != self.start.as_bytes() {
            return;
        }
        for path in [self.name].iter().chain(self.companions).map(|name| output.folder.join(name)) {
            if path.canonicalize().is_ok_and(|path| !output.inputs.contains(&path)) {
                // A file that cannot be removed is no reason to lose the results.
                let _ = std::fs::remove_file(path);
            }
        }
    }
}

impl Output {
    /// Checks that each of these files can be written, before any work is done.
    pub fn prepare(folder: &Path, names: &[impl AsRef<Path>], inputs: &[Input]) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        let inputs = inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        let output = Self { folder: folder.to_owned(), inputs, stale: Vec::new() };
        for name in names {
            output.draft(name)?;
        }
        Ok(output)
    }

    /// The same for one file anywhere. Also returns its name within the folder.
    pub fn prepare_file(path: &Path, inputs: &[Input]) -> Result<(Self, PathBuf)> {
        let Some((folder, name)) = path.parent().zip(path.file_name()) else {
            refuse!("{}: this names no file; give a file name", path.display());
        };
        Ok((Self::prepare(folder, &[name], inputs)?, name.into()))
    }

    /// These go when the files are written, unless they are among them.
    pub fn replacing(&self, stale: Vec<Leftover>) -> Self {
        Self { stale, ..self.clone() }
    }

    pub fn draft(&self, name: impl AsRef<Path>) -> Result<Draft> {
        let target = self.folder.join(name);
        if target.canonicalize().is_ok_and(|target| self.inputs.contains(&target)) {
            refuse!(
                "{}: this is an input, and would be overwritten; write the results elsewhere",
                target.display()
            );
        }
        if target.metadata().is_ok_and(|found| !found.is_file() || found.permissions().readonly()) {
            refuse!(
                "{}: this is read-only or not a plain file; write the results elsewhere",
                target.display()
            );
        }
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default, but a result should follow the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut drafts = drafts();
        let file = builder.prefix(".railnet-").suffix(".tmp").tempfile_in(Path::new(".").join(&self.folder));
        let file = file.map_err(|error| cannot_write(&target, error.kind().into()))?;
        drafts.push(file.path().to_owned());
        Ok(Draft { file, target })
    }

    /// Writes all the files, and only then puts them and `more` in place. Returns their paths.
    pub fn write(
        &self,
        files: Vec<(impl AsRef<Path>, Vec<u8>)>,
        more: Option<Draft>,
    ) -> Result<Vec<PathBuf>> {
        let mut whole = Vec::new();
        for (name, bytes) in files {
            let mut draft = self.draft(name)?;
            draft.write(&bytes)?;
            whole.push(draft);
        }
        whole.extend(more);
        for Draft { file, target } in &whole {
            file.as_file().sync_all().map_err(|error| cannot_write(target, error))?;
        }
        let _uninterrupted = drafts();
        // Another run into this folder waits, where the file system has locks, so that their files do not mix.
        let folder = std::fs::File::open(Path::new(".").join(&self.folder));
        let _alone = folder.and_then(|folder| folder.lock().map(|()| folder));
        for stale in self
            .stale
            .iter()
            .filter(|stale| whole.iter().all(|draft| draft.target != self.folder.join(stale.name)))
        {
            stale.remove(self);
        }
        let finish = |Draft { file, target }| match file.persist(&target) {
            Ok(_) => Ok(target),
            Err(failure) => Err(cannot_write(&target, failure.error)),
        };
        whole.into_iter().map(finish).collect()
    }
}
