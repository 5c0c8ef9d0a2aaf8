//! The parts of a study that is spread over machines.

mod layout;
mod stored;

use stored::Stored;

use super::{Record, Sweep};
use crate::fault::{Fault, Result, refuse};
use crate::format::{Source, sha256};
use crate::message::{Message, message};
use crate::runs::Shard;
use crate::settings;
use crate::stats::Merge;
use crate::study::Tally;
use crate::words::list;

/// Files that show the first run, each as its name and its text.
pub(crate) type Attachments = Vec<(String, String)>;

/// One shard's sums. Its file is a line with a checksum, and then a line of JSON.
pub(crate) struct Part {
    pub record: Record,
    pub shard: Shard,
    /// It has these sums, or else those of a sweep.
    pub tally: Option<Tally>,
    pub swept: Option<SweptParts>,
    /// Only the first part has any.
    pub attachments: Attachments,
}

/// The combinations of which one shard had all runs or some, by their numbers.
pub(crate) struct SweptParts {
    pub sweep: Sweep,
    pub done: Vec<(u32, Part)>,
    pub left_out: Vec<(u32, Message)>,
}

impl SweptParts {
    /// Per combination, its parts in one, or why it could not run.
    pub fn outcomes(self) -> Vec<Result<Part>> {
        let mut whole: Vec<Option<Result<Part>>> = (0..self.sweep.combinations()).map(|_| None).collect();
        for (number, part) in self.done {
            match whole.get_mut(number as usize) {
                Some(Some(Ok(earlier))) => earlier.take_in(part),
                Some(none) => *none = Some(Ok(part)),
                None => {}
            }
        }
        for (number, reason) in self.left_out.into_iter().rev() {
            if let Some(outcome) = whole.get_mut(number as usize) {
                *outcome = Some(Err(Fault::Input(reason)));
            }
        }
        whole
            .into_iter()
            .map(|outcome| outcome.unwrap_or_else(|| Err(Fault::Input("no part holds it".into()))))
            .collect()
    }
}

const PART_HEADER: &str = "railnet part, format 1, sha256 ";

/// The JSON of a part's text, if that has its checksum.
fn checked_json(text: &str) -> Option<&str> {
    let (checksum, json) = text.strip_prefix(PART_HEADER)?.split_once('\n')?;
    (sha256(json.trim_end().as_bytes()) == checksum).then_some(json)
}

pub(super) fn is_whole_part(text: &str) -> bool {
    checked_json(text).is_some()
}

impl Part {
    pub fn to_bytes(&self) -> Vec<u8> {
        let json = serde_json::to_string(&self.store()).expect("all keys are text");
        format!("{PART_HEADER}{}\n{json}\n", sha256(json.as_bytes())).into_bytes()
    }

    pub fn parse(source: &Source) -> Result<Self> {
        if !source.text.starts_with(PART_HEADER) {
            let remedy = message!("give the .part files that {} writes", settings::SHARD);
            return Err(source.fault(message!("this is not a part of a study; {}", remedy)));
        }
        let part =
            checked_json(&source.text).and_then(|json| serde_json::from_str(json).ok()).map(Self::restore);
        part.filter(|part| {
            (1..=part.shard.of).contains(&part.shard.number) && part.tally.is_some() != part.swept.is_some()
        })
        .ok_or_else(|| source.fault("this part is damaged or cut short; run its shard again"))
    }

    /// Joins named parts, which must be all those of one study, each once.
    pub fn merge(mut parts: Vec<(String, Self)>) -> Result<Self> {
        const MOST_NAMED: usize = 20;
        parts.sort_by_key(|(_, part)| part.shard.number);
        let Some((first_name, first)) = parts.first() else {
            refuse!("there are no parts to merge; give the .part files that {} writes", settings::SHARD)
        };
        let of = first.shard.of;
        for ((earlier_name, earlier), (name, part)) in parts.iter().zip(&parts[1..]) {
            if part.record.version != first.record.version {
                refuse!(
                    "{name} is from railnet {} and {first_name} from {}, where a seed may give other runs; run every shard with one version",
                    part.record.version,
                    first.record.version
                );
            }
            let difference = first
                .record
                .difference(&part.record)
                .or((part.shard.of != of).then(|| "number of shards".to_owned()));
            if let Some(what) = difference {
                refuse!(
                    "{name} does not match {first_name}: the {what} differs; run every shard with the same command and files"
                );
            }
            if part.shard.number == earlier.shard.number {
                refuse!(
                    "part {} of {of} is repeated, in {earlier_name} and {name}; give each part once",
                    part.shard.number
                );
            }
        }
        let missing = (1..=of)
            .filter(|number| parts.binary_search_by_key(number, |(_, part)| part.shard.number).is_err());
        let missing: Vec<String> = missing.take(MOST_NAMED).map(|number| format!("{number}/{of}")).collect();
        if !missing.is_empty() {
            refuse!(
                "{} of {of} parts are here, and the study is missing {}; run each with {}",
                parts.len(),
                list(missing, "and"),
                settings::SHARD
            );
        }
        let mut whole = parts.remove(0).1;
        parts.into_iter().for_each(|(_, part)| whole.take_in(part));
        Ok(whole)
    }

    fn take_in(&mut self, other: Self) {
        if let Some((mine, theirs)) = self.tally.as_mut().zip(other.tally) {
            mine.merge(&theirs);
        }
        if let Some((mine, theirs)) = self.swept.as_mut().zip(other.swept) {
            mine.done.extend(theirs.done);
            mine.left_out.extend(theirs.left_out);
        }
    }
}
