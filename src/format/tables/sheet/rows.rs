//! Splits a table's text into rows and cells.

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::header::is_padding;

pub(crate) const MOST_COLUMNS: usize = 20_000;

pub(crate) struct Row {
    pub(super) cells: csv::StringRecord,
    /// Where it stands in the file's text.
    pub(super) span: Range<usize>,
    /// For a row that is put together from others, where each of its cells stands.
    pub(super) origins: Box<[Range<usize>]>,
}

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn set(&mut self, column: usize, text: &str) {
        self.cells = self
            .cells
            .iter()
            .enumerate()
            .map(|(own, cell)| if own == column { text } else { cell })
            .collect();
    }
    /// The cell without padding, line breaks, or the apostrophe that keeps it from being a formula.
    pub fn text(&self, column: usize) -> String {
        self.cell(column).into_owned()
    }

    pub fn cell(&self, column: usize) -> Cow<'_, str> {
        let cell = self.cells.get(column).unwrap_or_default();
        if cell.bytes().all(|byte| (b' '..=b'~').contains(&byte) && byte != b'\'') {
            return cell.trim_ascii().into();
        }
        let cell = cell.trim_matches(is_padding);
        let cell = cell
            .strip_prefix('\'')
            .filter(|rest| rest.starts_with(crate::format::tables::table::FORMULA_STARTS))
            .unwrap_or(cell);
        normal_form(&cell.replace(['\n', '\t', '\u{a0}'], " ")).into()
    }
}

/// Text in Unicode's composed form, so that names which are the same text are the same bytes.
pub(crate) fn normal_form(text: &str) -> String {
    if text.is_ascii() { text.to_owned() } else { text.nfc().collect() }
}

/// The rows that hold anything but a `#` comment, or the fence of a table pasted from Markdown.
pub(super) fn rows_of(text: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(Cursor::new(with_quotes_first(text.as_bytes(), delimiter)));
    let mut record = csv::StringRecord::new();
    let is_remark = |cell: &str| cell.starts_with('#') || cell.starts_with("```");
    std::iter::from_fn(move || {
        loop {
            let after_last = reader.position().byte() as usize;
            reader.read_record(&mut record).ok().filter(|found| *found)?;
            let mut filled = record.iter().filter(|cell| !cell.chars().all(is_padding));
            if filled.next().is_some_and(|first| !is_remark(first) || filled.any(|cell| cell != first)) {
                let start = text.len() - text[after_last..].trim_start_matches('\n').len();
                return Some(Row {
                    cells: record.iter().take(MOST_COLUMNS).collect(),
                    span: start..reader.position().byte() as usize,
                    origins: Box::default(),
                });
            }
        }
    })
}

/// Moves each opening quote ahead of the spaces before it, which would hide it from the CSV reader.
/// The length stays the same, so positions still point into the file.
fn with_quotes_first(text: &[u8], delimiter: u8) -> Cow<'_, [u8]> {
    let ends_cell = |byte: &u8| *byte == delimiter || *byte == b'\n';
    let after_spaces = |from: usize| {
        from + text[from..].iter().take_while(|byte| b" \t".contains(byte) && **byte != delimiter).count()
    };
    let mut moved = Cow::Borrowed(text);
    let mut start = 0;
    while start < text.len() {
        let first = after_spaces(start);
        let mut rest = first;
        if text.get(first) == Some(&b'"') {
            let Some(closing) = closing_quote(text, first) else { break };
            let is_whole_cell = text.get(after_spaces(closing + 1)).is_none_or(ends_cell);
            if first == start {
                rest = closing;
            } else if is_whole_cell {
                moved.to_mut()[start..=first].rotate_right(1);
                rest = closing;
            }
        }
        start = rest + text[rest..].iter().take_while(|byte| !ends_cell(byte)).count() + 1;
    }
    moved
}

fn closing_quote(text: &[u8], opening: usize) -> Option<usize> {
    let mut position = opening + 1;
    loop {
        position += text.get(position..)?.iter().position(|byte| *byte == b'"')?;
        if text.get(position + 1) != Some(&b'"') {
            return Some(position);
        }
        position += 2;
    }
}
