//! Whose each file in a folder is.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::earlier;
use super::ledger::{Ledger, Origin, hash_of, open_plain};
use crate::format::extension_of;
use crate::results::Record;
use crate::results::part::is_whole_part;

pub(super) enum Owner<'a> {
    /// There is no such file.
    Nobody,
    /// It is as railnet left it. A shard's part can prove that without saying by which command.
    Railnet(Option<&'a Origin>),
    /// railnet wrote it, and it has been changed since.
    Editor,
    User,
}

pub(super) struct Contents {
    folder: PathBuf,
    pub ledger: Ledger,
    earlier: BTreeMap<String, Origin>,
}

impl Contents {
    pub fn of(folder: &Path) -> Self {
        let ledger = Ledger::read(folder).unwrap_or_default();
        Self { folder: folder.to_owned(), ledger, earlier: earlier::files_in(folder) }
    }

    /// It looks at the file as it is now.
    pub fn owner(&self, path: &Path) -> Owner<'_> {
        let Ok(found) = path.symlink_metadata() else { return Owner::Nobody };
        let name = &*path.file_name().unwrap_or_default().to_string_lossy();
        let entry = self.ledger.files.get(name);
        match (entry, self.earlier.get(name)) {
            _ if !found.is_file() => Owner::User,
            (Some(entry), _) if hash_of(path).as_ref() == Some(&entry.sha256) => {
                Owner::Railnet(Some(&entry.origin))
            }
            // Shards on several machines may share a folder that has no locks, and lose each other's entries.
            _ if extension_of(path) == "part" && text_of(path).is_some_and(|text| is_whole_part(&text)) => {
                Owner::Railnet(None)
            }
            (Some(_), _) => Owner::Editor,
            (None, Some(origin)) => Owner::Railnet(Some(origin)),
            (None, None) => Owner::User,
        }
    }

    /// What wrote each of railnet's files.
    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.ledger.files.values().map(|entry| &entry.origin).chain(self.earlier.values())
    }

    pub fn owner_of_name(&self, name: &str) -> Owner<'_> {
        self.owner(&self.folder.join(name))
    }

    /// Whether this is a record that the ledger lacks, as in an earlier release's folder or a copy of a later one.
    pub fn is_unlisted_record(&self, name: &Path) -> bool {
        let is_listed = self.ledger.files.contains_key(&*name.to_string_lossy());
        extension_of(name) == "json"
            && !is_listed
            && open_plain(&self.folder.join(name)).and_then(Record::read).is_some()
    }
}

fn text_of(path: &Path) -> Option<String> {
    let mut text = String::new();
    open_plain(path)?.read_to_string(&mut text).ok().map(|_| text)
}
