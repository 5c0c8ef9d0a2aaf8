//! A section's keys, which mean the same in a line table and in TOML.

use crate::cells::number::{metres, number, share, whole};
use crate::fault::{Fault, Result, parsed};
use crate::format::tables::sheet::normal_form;
use crate::message::Piece;
use crate::net::{Distribution, Family};
use crate::rail::{Kind, Section};

/// A kind in the usual words, with the tracks that the word itself implies.
pub(super) fn kind_of(text: &str) -> Result<(Kind, Option<u32>)> {
    let plain = text.trim().to_lowercase().replace(['_', '-'], " ");
    Ok(match plain.as_str() {
        "halt" => (Kind::Station, Some(1)),
        "loop" | "passing loop" | "crossing loop" => (Kind::Station, Some(2)),
        "terminus" | "terminal" | "junction" => (Kind::Station, None),
        "single track" | "single line" => (Kind::Single, None),
        "double track" | "double line" => (Kind::Double, None),
        "multiple track" => (Kind::Multiple, None),
        _ => (text.parse()?, None),
    })
}

/// A row of a table or a table of TOML.
pub(super) trait Fields {
    /// Parses a key's value, if it has one.
    fn get<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>>;

    /// An error that points at a key's value, or at the whole item if there is none.
    fn fault(&self, key: &str, text: impl Piece) -> Fault;

    fn text(&self, key: &str) -> Result<Option<String>> {
        self.get(key, |text| Ok(normal_form(text)))
    }

    fn distribution(&self) -> Result<Option<Distribution>> {
        let Some(family) = self.get("distribution", parsed::<Family>)? else {
            return match self.text("spread")? {
                Some(_) => Err(self.fault(
                    "spread",
                    "a spread needs its distribution beside it; add one, such as lognormal",
                )),
                None => Ok(None),
            };
        };
        Ok(self.get("spread", |text| Ok(Distribution::new(family, share(text)?)?))?.or(Some(family.into())))
    }

    fn section(&self) -> Result<Section> {
        let name =
            self.text("name")?.ok_or_else(|| self.fault("name", "this section has no name; give it one"))?;
        let lacks = |key: &str, remedy: &str| {
            self.fault(key, format!("section \"{name}\" has no {key}; give {remedy}"))
        };
        let (kind, usual_tracks) =
            self.get("kind", kind_of)?.ok_or_else(|| lacks("kind", "station, single, double or multiple"))?;
        let time = self.get("time", parsed)?.ok_or_else(|| lacks("time", "its mean minutes"))?;
        let tracks = match (kind, self.get("tracks", whole)?) {
            (Kind::Station | Kind::Multiple, tracks) => tracks
                .or(usual_tracks)
                .ok_or_else(|| lacks("tracks", "the number of trains that it holds"))?,
            (_, None) | (Kind::Single, Some(1)) | (Kind::Double, Some(2)) => 1,
            (_, Some(tracks)) => {
                let text = format!(
                    "section \"{name}\" is {kind} track, so it cannot have {tracks} tracks; leave the tracks out, or change the kind"
                );
                return Err(self.fault("tracks", &text));
            }
        };
        let (failures_per_day, repair) = (self.get("failures_per_day", number)?, self.get("repair", parsed)?);
        if failures_per_day.is_none() && repair.is_some() {
            return Err(self.fault(
                "repair",
                format!("section \"{name}\" has a repair time and never fails; add failures_per_day"),
            ));
        }
        Ok(Section {
            tracks,
            failures_per_day: failures_per_day.unwrap_or(0.0),
            repair: repair.unwrap_or_default(),
            time_up: self.get("time_up", parsed)?,
            distribution: self.distribution()?,
            blocks: self.get("blocks", whole)?.unwrap_or(1),
            gap: self.get("gap", whole)?,
            guess: self.text("guess")?,
            loop_length: self.get("loop_length", metres)?,
            ..Section::new(name, kind, time)
        })
    }
}
