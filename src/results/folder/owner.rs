//! Whose each file in a folder is.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::earlier;
use super::ledger::{Ledger, Origin, hash_of, open_plain};
use crate::format::extension_of;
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

    pub fn owner_of_name(&self, name: &str) -> Owner<'_> {
        self.owner(&self.folder.join(name))
    }

    /// Whether an earlier release ran this command here, and no later one has.
    pub fn has_earlier_result_of(&self, command: &Origin) -> bool {
        self.earlier.values().any(|origin| origin.is_of_the_command_of(command))
    }
}

fn text_of(path: &Path) -> Option<String> {
    let mut text = String::new();
    open_plain(path)?.read_to_string(&mut text).ok().map(|_| text)
}
