//! Sentences that keep settings and sections' names as values, for each front end to spell in its own way.
//!
//! [`message!`] is written like `format!`. A setting, a section's name or another message among its arguments stays
//! what it is. None of those has `Display`, so none can become plain text by mistake.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

/// How a front end's users write a setting.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    /// `--late-mean 3`, on the command line and in every file, so that a file is the same whoever asked for it.
    Flags,
    /// `late_mean=3`, in Python and Rust.
    Keywords,
}

/// Per section whose name has one, its form without the words that all stations start with.
pub(crate) type ShortNames = HashMap<String, String>;

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Text(String),
    Setting { key: &'static str, value: Option<String> },
    Section(String),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Message(Vec<Part>);

/// What kind of thing a command says while it works.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Remark {
    Note,
    Warning,
    /// The message names a result that has been replaced.
    Replaced,
}

impl Remark {
    pub fn word(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Replaced => "replaced",
        }
    }

    /// The message for a list of notes, where no word stands before it.
    pub fn on_its_own(self, message: Message) -> Message {
        match self {
            Self::Replaced => Message([vec![Part::Text("replaced ".to_owned())], message.0].concat()),
            Self::Note | Self::Warning => message,
        }
    }
}

/// Hears what a command says while it works.
pub(crate) trait Listener {
    fn tell(&self, kind: Remark, message: Message);
}

pub(crate) fn flag_name(key: &str) -> String {
    key.replace('_', "-")
}

/// A word as a shell needs it.
pub(crate) fn for_shell(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|letter| letter.is_alphanumeric() || "_-./,:=%@+".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl Spelling {
    fn setting(self, key: &str, value: Option<&str>) -> String {
        match (self, value) {
            (Self::Flags, None) => format!("--{}", flag_name(key)),
            (Self::Flags, Some(value)) => format!("--{} {}", flag_name(key), for_shell(value)),
            (Self::Keywords, None) => format!("`{key}`"),
            (Self::Keywords, Some(value)) if value.parse::<u64>().is_ok() => format!("`{key}={value}`"),
            (Self::Keywords, Some(value)) => format!("`{key}={value:?}`"),
        }
    }
}

impl Message {
    pub fn setting(key: &'static str, value: Option<String>) -> Self {
        Self(vec![Part::Setting { key, value }])
    }

    pub fn section(name: &str) -> Self {
        Self(vec![Part::Section(name.to_owned())])
    }

    /// "a, b or c".
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>, joiner: &str) -> Self {
        let (mut items, mut list) = (items.into_iter().peekable(), Vec::new());
        while let Some(item) = items.next() {
            if !list.is_empty() {
                list.push(Part::Text(if items.peek().is_some() {
                    ", ".to_owned()
                } else {
                    format!(" {joiner} ")
                }));
            }
            list.extend(item.into().0);
        }
        Self(list)
    }

    pub fn spelt(&self, spelling: Spelling) -> String {
        self.with_short_names(spelling, &ShortNames::new())
    }

    /// As files and pictures hold it.
    pub fn stored(&self) -> String {
        self.spelt(Spelling::Flags)
    }

    pub fn with_short_names(&self, spelling: Spelling, short_names: &ShortNames) -> String {
        let mut text = String::new();
        for part in &self.0 {
            match part {
                Part::Text(words) => text += words,
                Part::Setting { key, value } => text += &spelling.setting(key, value.as_deref()),
                Part::Section(name) => text += &short_name(name, short_names),
            }
        }
        text
    }
}

/// Of a section, or of a stretch that is called after its two ends.
fn short_name(name: &str, short_names: &ShortNames) -> String {
    let of_ends = || {
        let (first, last) = name.split_once(" to ")?;
        Some(format!("{} to {}", short_names.get(first)?, short_names.get(last)?))
    };
    short_names.get(name).cloned().or_else(of_ends).unwrap_or_else(|| name.to_owned())
}

/// Sentences that name no setting and no section.
pub(crate) fn plain(sentences: impl IntoIterator<Item = String>) -> Vec<Message> {
    sentences.into_iter().map(Message::from).collect()
}

pub(crate) fn all_spelt(messages: &[Message], spelling: Spelling) -> Vec<String> {
    messages.iter().map(|message| message.spelt(spelling)).collect()
}

pub(crate) fn all_stored(messages: &[Message]) -> Vec<String> {
    all_spelt(messages, Spelling::Flags)
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl serde::Serialize for Message {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.stored().serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Message {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

/// A message that is being written. Formatting goes from left to right, so its parts arrive in order.
#[derive(Default)]
pub(crate) struct Draft(RefCell<Vec<Part>>);

impl Draft {
    pub fn add(&self, message: &Message) -> fmt::Result {
        for part in &message.0 {
            match part {
                Part::Text(text) => fmt::Write::write_str(&mut &*self, text)?,
                value => self.0.borrow_mut().push(value.clone()),
            }
        }
        Ok(())
    }

    pub fn slot<'a>(&'a self, piece: &'a (impl Piece + ?Sized)) -> impl Display + 'a {
        fmt::from_fn(move |out| piece.put(self, out))
    }

    pub fn finish(&self, words: fmt::Arguments) -> Message {
        fmt::write(&mut &*self, words).expect("memory takes any write");
        Message(self.0.take())
    }
}

impl fmt::Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut parts = self.0.borrow_mut();
        match parts.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ => parts.push(Part::Text(text.to_owned())),
        }
        Ok(())
    }
}

/// What can stand in a message.
pub(crate) trait Piece {
    fn put(&self, draft: &Draft, out: &mut Formatter) -> fmt::Result;
}

impl<T: Display + ?Sized> Piece for T {
    fn put(&self, _draft: &Draft, out: &mut Formatter) -> fmt::Result {
        self.fmt(out)
    }
}

impl Piece for Message {
    fn put(&self, draft: &Draft, _out: &mut Formatter) -> fmt::Result {
        draft.add(self)
    }
}

impl Piece for &Message {
    fn put(&self, draft: &Draft, _out: &mut Formatter) -> fmt::Result {
        draft.add(self)
    }
}

macro_rules! message {
    ($text:literal $(, $piece:expr)* $(,)?) => {
        match &$crate::message::Draft::default() {
            draft => draft.finish(format_args!($text $(, draft.slot(&$piece))*)),
        }
    };
}
pub(crate) use message;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings;

    #[test]
    fn each_front_end_spells_settings_its_own_way_and_leaves_a_users_text_alone() {
        let (train, share) = ("--late-mean", 0.456);
        let remedy = message!("give {} or {}", settings::LATE_MEAN, settings::VIA.with("St Anne's"));
        let told = message!("train {train} has {:.1}; {}", share, remedy);
        assert_eq!(
            told.spelt(Spelling::Flags),
            r"train --late-mean has 0.5; give --late-mean or --via 'St Anne'\''s'"
        );
        assert_eq!(
            told.spelt(Spelling::Keywords),
            r#"train --late-mean has 0.5; give `late_mean` or `via="St Anne's"`"#
        );
    }

    #[test]
    fn only_a_section_is_shortened() {
        let short = ShortNames::from([("San Luca".to_owned(), "Luca".to_owned())]);
        let stations = Message::list(["San Luca", "Rome", "Pisa"].map(Message::section), "and");
        let told = message!("the San Luca Express calls at {}", stations);
        assert_eq!(
            told.with_short_names(Spelling::Flags, &short),
            "the San Luca Express calls at Luca, Rome and Pisa"
        );
    }
}
