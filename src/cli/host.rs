//! A program that has called a command in place of a terminal. It lends tables, and takes what would be printed.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::fault::Result;
use crate::format::Source;
use crate::report::Publication;
use crate::results::{Folder, Record};

#[derive(Default)]
pub(crate) struct Host {
    /// CSV texts, each with the name that stands for it among the arguments.
    pub tables: Vec<(String, String)>,
    pub is_cancelled: Arc<AtomicBool>,
    /// Each note and warning, after its kind.
    pub messages: Vec<(String, String)>,
    pub printed: Vec<u8>,
    pub publication: Option<Publication>,
    /// Those of a command that has no publication, by name.
    pub files: Vec<(String, String)>,
}

thread_local! {
    /// A command prints from its own thread only.
    pub(super) static HOST: RefCell<Option<Host>> = const { RefCell::new(None) };
}

/// Does something with the host, if there is one.
pub(super) fn with<T>(work: impl FnOnce(&mut Host) -> T) -> Option<T> {
    HOST.with_borrow_mut(|host| host.as_mut().map(work))
}

pub(super) fn table(path: &Path) -> Option<Result<Source>> {
    with(|host| {
        host.tables
            .iter()
            .find(|(name, _)| path == name)
            .map(|(_, text)| Source::decode(path, text.as_bytes()))
    })
    .flatten()
}

/// A host gets files only if it names a folder.
pub(super) fn writes(shared: &super::flags::Shared) -> bool {
    shared.out.is_some() || with(|_| ()).is_none()
}

/// Checks the folder for a study's files.
pub(super) fn output(
    shared: &super::flags::Shared,
    files: &[&str],
    record: &Record,
) -> Result<Option<Folder>> {
    let mut folder =
        writes(shared).then(|| Folder::prepare(&shared.folder(&record.inputs), files, record)).transpose()?;
    folder.iter_mut().for_each(|folder| folder.is_default = shared.out.is_none());
    Ok(folder)
}
