//! A folder's list of the files that railnet wrote there, each with its hash.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::format::{in_hex, sha256};
use crate::results::record::{LEDGER, Record, pretty};

const FORMAT: u32 = 1;

/// What a file was written by. It holds no time and no folder, so that a result is the same bytes anywhere.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Origin {
    pub command: String,
    /// A hash, which tells when a scenario's file has changed a setting.
    pub settings: String,
    /// The railway's file, as it was given.
    pub input: Option<String>,
    /// As in `-2-of-8`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<String>,
}

impl Origin {
    pub fn of(record: &Record) -> Self {
        let mut settings = serde_json::json!([record.settings, record.seed]);
        settings.sort_all_objects();
        Self {
            command: record.command.clone(),
            settings: sha256(settings.to_string().as_bytes())[..16].to_owned(),
            input: record.inputs.first().map(|input| input.file.clone()),
            shard: None,
        }
    }

    /// Its shard, if the other is a different shard of the same study.
    pub fn shard_beside(&self, other: &Self) -> Option<&str> {
        let is_sibling =
            (&self.command, &self.settings) == (&other.command, &other.settings) && other.shard.is_some();
        self.shard.as_deref().filter(|_| is_sibling && self.shard != other.shard)
    }

    /// Such as `study`.
    pub fn command_name(&self) -> &str {
        self.command.split(' ').nth(1).unwrap_or_default()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    pub sha256: String,
    #[serde(flatten)]
    pub origin: Origin,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ledger {
    format: u32,
    pub files: BTreeMap<String, Entry>,
}

impl Default for Ledger {
    fn default() -> Self {
        Self { format: FORMAT, files: BTreeMap::new() }
    }
}

impl Ledger {
    /// None if there is no such file, or if it is not a list that this release can read.
    pub fn read(folder: &Path) -> Option<Self> {
        let file = open_plain(&folder.join(LEDGER))?;
        serde_json::from_reader(std::io::BufReader::new(file))
            .ok()
            .filter(|read: &Self| read.format == FORMAT)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        pretty(&serde_json::json!(self))
    }
}

/// A link is the user's own, whatever it leads to, and a pipe would wait for ever.
pub(super) fn open_plain(path: &Path) -> Option<std::fs::File> {
    path.symlink_metadata().ok().filter(std::fs::Metadata::is_file)?;
    std::fs::File::open(path).ok()
}

/// None unless it is a plain file that can be read.
pub(super) fn hash_of(path: &Path) -> Option<String> {
    let (mut file, mut hash, mut buffer) = (open_plain(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(in_hex(&hash.finalize())),
            length => hash.update(&buffer[..length]),
        }
    }
}
