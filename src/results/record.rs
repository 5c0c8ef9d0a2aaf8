//! What it takes to repeat a result.

use std::io::{BufReader, Read};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::format::Input;
use crate::message::{Message, ShortNames};

const FORMAT: u32 = 1;

/// The name of a folder's list of hashes. A record that does not name it is from a release that kept none.
pub(super) const LEDGER: &str = ".railnet-files.json";
const LEDGER_KEY: &str = "file_hashes";

/// The JSON file beside a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub format: u32,
    pub version: String,
    /// Without the flags that cannot change the result.
    pub command: String,
    pub title: String,
    pub notes: Vec<Message>,
    pub seed: Option<u64>,
    pub settings: Map<String, Value>,
    pub inputs: Vec<Input>,
    /// For the sentences that are printed.
    #[serde(skip)]
    pub short_names: ShortNames,
}

/// As the JSON files are written.
pub(crate) fn pretty(value: &Value) -> Vec<u8> {
    format!("{value:#}\n").into_bytes()
}

impl Record {
    pub fn new(command: String, title: String, inputs: Vec<Input>) -> Self {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Self {
            format: FORMAT,
            version,
            command,
            title,
            notes: Vec::new(),
            short_names: ShortNames::new(),
            seed: None,
            settings: Map::new(),
            inputs,
        }
    }

    /// Takes each key of an object as a setting.
    pub fn set_all(&mut self, settings: Value) {
        if let Value::Object(settings) = settings {
            self.settings.extend(settings);
        }
    }

    /// The record with the keys of the object `findings` after its own.
    pub fn to_json(&self, findings: Value) -> Value {
        let mut all = serde_json::to_value(self).expect("all keys are text");
        all[LEDGER_KEY] = LEDGER.into();
        if let (Value::Object(all), Value::Object(findings)) = (&mut all, findings) {
            all.extend(findings);
        }
        all
    }

    /// The record in this file, and whether it names a ledger.
    pub(super) fn read(file: std::fs::File) -> Option<(Self, bool)> {
        const MOST_BYTES: u64 = 16 << 20;
        let all: Value = serde_json::from_reader(BufReader::new(file.take(MOST_BYTES))).ok()?;
        let names_ledger = all.get(LEDGER_KEY).is_some();
        let record: Self = serde_json::from_value(all).ok()?;
        record.command.starts_with("railnet ").then_some((record, names_ledger))
    }

    /// The first thing that differs and could change a result. Paths cannot.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let hashes =
            |record: &Self| record.inputs.iter().map(|input| input.sha256.clone()).collect::<Vec<_>>();
        let setting = self
            .settings
            .keys()
            .chain(other.settings.keys())
            .find(|key| self.settings.get(*key) != other.settings.get(*key));
        let others = [("input", hashes(self) != hashes(other)), ("seed", self.seed != other.seed)];
        others
            .into_iter()
            .find(|(_, differs)| *differs)
            .map(|(what, _)| what.to_owned())
            .or(setting.map(|key| format!("setting \"{key}\"")))
    }
}
