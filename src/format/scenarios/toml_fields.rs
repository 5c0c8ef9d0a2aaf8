//! TOML tables whose every value knows its place in the file.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::section::Fields;
use crate::fault::{Fault, Result};
use crate::format::Source;
use crate::format::tables::sheet::normal_form;
use crate::message::{Piece, message};
use crate::space::can_allocate;
use crate::words::unknown;

type Value<'a> = Spanned<DeValue<'a>>;

pub(super) struct Keys<'a> {
    source: &'a Source,
    table: &'a DeTable<'a>,
    /// The `[[header]]`, which the top level lacks.
    span: Option<Range<usize>>,
}

/// A generous guess. The parser keeps every token, and a table costs a whole node of a B-tree.
fn memory_to_parse(text: &str) -> usize {
    let mut bytes: usize = 0;
    for byte in text.bytes() {
        bytes = bytes.saturating_add(match byte {
            b'.' | b'{' | b'[' => 1800,
            b',' | b'=' => 500,
            b'\n' | b' ' | b'\t' | b']' | b'}' | b'"' | b'\'' | b'#' => 200,
            _ => 6,
        });
    }
    bytes
}

pub(super) fn parse(source: &Source) -> Result<DeTable<'_>> {
    if !can_allocate(memory_to_parse(&source.text)) {
        return Err(Fault::TooLarge(message!(
            "{}: there is not enough memory to read so many values; allow more, or move the sections to a line table",
            source.input.file
        )));
    }
    DeTable::parse(&source.text).map(Spanned::into_inner).map_err(|error| {
        let text = format!(
            "this is not valid TOML: {}; text needs straight quotes, as in time = \"20 min\"",
            error.message().trim()
        );
        error.span().map_or_else(|| source.fault(&text), |span| source.fault_at(span, &text))
    })
}

impl<'a> Keys<'a> {
    pub fn top(source: &'a Source, table: &'a DeTable<'a>) -> Self {
        Self { source, table, span: None }
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Refuses any other key. One of `top_level` was probably put below a header by mistake.
    pub fn allow(&self, known: &[&str], top_level: &[&str]) -> Result<()> {
        let Some(key) = self.table.keys().find(|key| !known.contains(&key.get_ref().as_ref())) else {
            return Ok(());
        };
        let name: &str = key.get_ref();
        let text = match top_level.contains(&name) {
            true => message!(
                "\"{name}\" is a key of the whole scenario; move it above the first [[section]] or [[service]]"
            ),
            false => unknown("key", name, known.iter().copied()).into(),
        };
        Err(self.source.fault_at(key.span(), text))
    }

    /// The tables under `[[key]]`.
    pub fn tables(&self, key: &str) -> Result<Vec<Self>> {
        let wrong = || self.fault(key, format!("each {key} needs its own [[{key}]] line, with two brackets"));
        let Some(value) = self.table.get(key) else { return Ok(Vec::new()) };
        let DeValue::Array(items) = value.get_ref() else { return Err(wrong()) };
        let keys = |item: &'a Value| match item.get_ref() {
            DeValue::Table(table) => Ok(Self { source: self.source, table, span: Some(item.span()) }),
            _ => Err(wrong()),
        };
        items.iter().map(keys).collect()
    }

    fn scalar<T>(&self, key: &str, value: &Value, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let parsed = match value.get_ref() {
            DeValue::String(text) => parse(text),
            DeValue::Integer(number) if number.radix() == 10 => parse(number.as_str()),
            DeValue::Float(number) => parse(number.as_str()),
            DeValue::Datetime(_) => parse(self.source.text.get(value.span()).unwrap_or_default()),
            _ => Err(Fault::Input(message!("this must be one decimal number, or text in quotes"))),
        };
        parsed.map_err(|error| self.source.fault_at(value.span(), error.at(key)))
    }

    fn items<T>(&self, key: &str, value: &Value, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        match value.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| self.scalar(key, item, &parse)).collect(),
            _ => Ok(vec![self.scalar(key, value, parse)?]),
        }
    }

    /// A list of names, or one name alone.
    pub fn names(&self, key: &str) -> Result<Option<Vec<String>>> {
        self.table.get(key).map(|value| self.items(key, value, |name| Ok(normal_form(name)))).transpose()
    }

    /// Points at one item of a key's list, or else at the key's value.
    pub fn fault_in_list(&self, key: &str, index: usize, text: impl Piece) -> Fault {
        match self.table.get(key).map(Spanned::get_ref) {
            Some(DeValue::Array(items)) if index < items.len() => {
                self.source.fault_at(items[index].span(), text)
            }
            _ => self.fault(key, text),
        }
    }

    /// Lists of counts, as in `[[1, 2], [3]]`.
    pub fn groups(&self, key: &str) -> Result<Vec<Vec<u32>>> {
        let is_list = |value: &Value| matches!(value.get_ref(), DeValue::Array(_));
        match self.table.get(key).map(Spanned::get_ref) {
            None => Ok(Vec::new()),
            Some(DeValue::Array(groups)) if groups.iter().all(is_list) => {
                groups.iter().map(|group| self.items(key, group, crate::cells::number::whole)).collect()
            }
            Some(_) => Err(self
                .fault(key, format!("{key} needs a list of tracks for each approach, as in [[1, 2], [3]]"))),
        }
    }
}

impl Fields for Keys<'_> {
    fn get<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.table.get(key).map(|value| self.scalar(key, value, parse)).transpose()
    }

    fn fault(&self, key: &str, text: impl Piece) -> Fault {
        let span = self.table.get(key).map(Spanned::span).or(self.span.clone());
        match span {
            Some(span) => self.source.fault_at(span, text),
            None => self.source.fault(text),
        }
    }
}
