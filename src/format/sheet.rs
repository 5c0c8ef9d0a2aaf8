//! The one reader of tables, which takes them as spreadsheets save them.

use std::ops::Range;

use super::Source;
use super::number::{ambiguous, may_group_thousands, number};
use crate::words::{closest, grouped, list};
use crate::{Error, Result};

const DELIMITERS: [u8; 4] = *b",;\t|";
const MOST_ROWS_ABOVE_HEADER: usize = 100;
const MOST_ROWS: usize = 2_000_000;
const MOST_COLUMNS: usize = 20_000;

pub(crate) struct Row {
    cells: csv::StringRecord,
    span: Range<usize>,
}

pub(crate) struct Sheet<'a> {
    pub source: &'a Source,
    /// In lower case, with `_` between words.
    pub columns: Vec<String>,
    header: Row,
    pub rows: Vec<Row>,
    delimiter: u8,
    /// The cells of the shortest row.
    fewest_cells: usize,
    /// Whether some cell can only be read with a decimal comma.
    has_decimal_commas: bool,
}

fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || ['\u{200b}', '\u{feff}'].contains(&letter)
}

fn column_name(cell: &str) -> String {
    let words = cell.split(|letter| is_padding(letter) || ['-', '_', '"'].contains(&letter));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// The rows that hold anything but a `#` comment.
fn rows_of(text: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    std::iter::from_fn(move || {
        loop {
            let after_last = reader.position().byte() as usize;
            reader.read_record(&mut record).ok().filter(|found| *found)?;
            let mut filled = record.iter().filter(|cell| !cell.chars().all(is_padding));
            if filled.next().is_some_and(|first| !first.starts_with('#') || filled.next().is_some()) {
                let start = text.len() - text[after_last..].trim_start_matches('\n').len();
                return Some(Row {
                    cells: record.iter().take(MOST_COLUMNS).collect(),
                    span: start..reader.position().byte() as usize,
                });
            }
        }
    })
}

impl Row {
    /// The cell without padding, line breaks, or the apostrophe that keeps it from being a formula.
    pub fn text(&self, column: usize) -> String {
        let cell = self.cells.get(column).unwrap_or_default().trim_matches(is_padding);
        // A space after the delimiter hides the quotes from the CSV reader.
        let is_padded = self.cells.get(column).is_some_and(|cell| cell.starts_with(' '));
        let cell = cell
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|_| is_padded)
            .unwrap_or(cell);
        let cell = cell
            .strip_prefix('\'')
            .filter(|rest| rest.starts_with(super::table::FORMULA_STARTS))
            .unwrap_or(cell);
        cell.replace(['\n', '\t', '\u{a0}'], " ")
    }
}

impl<'a> Sheet<'a> {
    /// The header is the first row that has the most of the `known` columns, under any delimiter.
    pub fn read(source: &'a Source, known: &[&str]) -> Result<Self> {
        let score = |row: &Row| {
            let names: Vec<String> = row.cells.iter().map(column_name).collect();
            let found = known.iter().filter(|column| names.iter().any(|name| name == *column)).count();
            (found, if found == 0 { names.len() } else { 0 })
        };
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            rows_of(&source.text, delimiter).take(MOST_ROWS_ABOVE_HEADER).map(move |row| (delimiter, row))
        });
        let Some((delimiter, header)) = candidates.min_by_key(|(_, row)| std::cmp::Reverse(score(row)))
        else {
            return Err(source.fault("the file is empty; it needs a header row and rows below it"));
        };
        let rows: Vec<Row> = rows_of(&source.text, delimiter)
            .filter(|row| row.span.start > header.span.start)
            .take(MOST_ROWS + 1)
            .collect();
        if rows.len() > MOST_ROWS {
            return Err(
                source.fault(format_args!("the table has more than {} rows; split it", grouped(MOST_ROWS)))
            );
        }
        let is_decimal = |cell: &str| cell.contains(',') && number(cell).is_ok();
        let has_decimal_commas = rows.iter().flat_map(|row| &row.cells).any(is_decimal);
        let fewest_cells = rows.iter().map(|row| row.cells.len()).min().unwrap_or(0);
        let sheet = Self {
            source,
            columns: header.cells.iter().map(column_name).collect(),
            header,
            rows,
            delimiter,
            fewest_cells,
            has_decimal_commas,
        };
        sheet.check_shape(known)?;
        Ok(sheet)
    }

    fn check_shape(&self, known: &[&str]) -> Result<()> {
        if let Some(twice) =
            known.iter().find(|known| self.columns.iter().filter(|name| name == known).count() > 1)
        {
            return Err(
                self.header_fault(format_args!("the column \"{twice}\" appears twice; remove or rename one"))
            );
        }
        // An open quote would swallow a row added after it, as it has swallowed all the others.
        let last = self.rows.last().unwrap_or(&self.header);
        if rows_of(&format!("{}\nend", &self.source.text[last.span.clone()]), self.delimiter).count() < 2 {
            return Err(self
                .source
                .fault_at(last.span.clone(), "a quotation mark is never closed; close it, or remove it"));
        }
        let is_too_long =
            |row: &&Row| (self.columns.len()..row.cells.len()).any(|column| !row.text(column).is_empty());
        self.rows.iter().find(is_too_long).map_or(Ok(()), |row| Err(self.too_long(row)))
    }

    fn too_long(&self, row: &Row) -> Error {
        let text = "the row has more cells than the header; give the column a header, or put quotes around a cell with a comma in it, such as \"2,5\"";
        self.source.fault_at(row.span.clone(), text)
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        let name = column_name(name);
        self.columns.iter().position(|column| *column == name)
    }

    pub fn required(&self, name: &str) -> Result<usize> {
        const MOST_LISTED: usize = 30;
        self.column(name).ok_or_else(|| {
            let present = || self.columns.iter().map(String::as_str).filter(|column| !column.is_empty());
            let remedy = match closest(name, present()) {
                Some(near) => format!("did you mean it by \"{near}\"?"),
                None => {
                    format!("add it to the header, which has {}", list(present().take(MOST_LISTED), "and"))
                }
            };
            self.header_fault(format_args!("the column \"{name}\" is missing; {remedy}"))
        })
    }

    pub fn header_fault(&self, text: impl std::fmt::Display) -> Error {
        self.source.fault_at(self.header.span.clone(), text)
    }

    /// An error that underlines a cell, or the whole row if the cell is empty.
    pub fn fault(&self, row: &Row, column: Option<usize>, text: impl std::fmt::Display) -> Error {
        let underlined = column.and_then(|column| {
            let cell = row.cells.get(column).filter(|cell| !cell.is_empty())?;
            let earliest =
                row.span.start + row.cells.iter().take(column).map(|cell| cell.len() + 1).sum::<usize>();
            let start = earliest + self.source.text.get(earliest..row.span.end)?.find(cell)?;
            Some(start..start + cell.len())
        });
        self.source.fault_at(underlined.unwrap_or(row.span.clone()), text)
    }

    /// Parses a cell unless it is empty.
    pub fn parse<T>(
        &self,
        row: &Row,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let text = row.text(column);
        let is_whole = |text: &str| text.parse::<u32>().is_ok();
        // An unquoted decimal comma pushes the rest of the row one cell along.
        if self.delimiter == b','
            && row.cells.len() > self.columns.len()
            && column + 2 == self.columns.len()
            && is_whole(&text)
            && is_whole(&row.text(column + 1))
            && self.fewest_cells < row.cells.len()
        {
            return Err(self.too_long(row));
        }
        let parsed = match text.as_str() {
            "" => return Ok(None),
            text if self.has_decimal_commas && may_group_thousands(text, '.') => Err(ambiguous(text, '.')),
            text => parse(text),
        };
        parsed
            .map(Some)
            .map_err(|error| self.fault(row, Some(column), format_args!("{}: {error}", self.columns[column])))
    }

    /// A number of a result table. These have many decimals, so the other cells settle what a comma means.
    pub fn measurement(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        self.parse(row, column, |text| {
            if self.has_decimal_commas { number(&text.replace(',', ".")) } else { number(text) }
        })
    }
}
