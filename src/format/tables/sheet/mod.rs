//! The one reader of tables, which takes them as spreadsheets save them.

mod header;
mod quotes;
mod rearranged;
mod rows;
mod unused;

use std::cmp::Reverse;

pub(crate) use header::{Column, Unit, words_of};
use header::{Match, Vocabulary, column_name};
pub(crate) use rearranged::Borrowed;
pub(crate) use rows::MOST_COLUMNS;
pub(crate) use rows::Row;
pub(crate) use rows::normal_form;
use rows::rows_of;

use crate::cells::number::{ambiguous, may_group_thousands, number};
use crate::fault::{Fault, Result};
use crate::format::Source;
use crate::message::Piece;
use crate::words::{closest, grouped, list};

const DELIMITERS: [u8; 4] = *b",;\t|";
const MOST_ROWS_ABOVE_HEADER: usize = 100;
const MOST_ROWS: usize = 2_000_000;
const MOST_LISTED: usize = 30;

pub(crate) struct Sheet<'a> {
    pub source: &'a Source,
    /// The known name of each column, or else its header in lower case with `_` between words.
    pub columns: Vec<String>,
    known: Vec<String>,
    /// What each header means, even where another header for the same column is the one read.
    matches: Vec<Option<Match>>,
    header: Row,
    pub rows: Vec<Row>,
    delimiter: u8,
    /// The cells of the shortest row.
    fewest_cells: usize,
    /// Whether some cell can only be read with a decimal comma.
    has_decimal_commas: bool,
    /// On what had to be assumed.
    remarks: Vec<String>,
}

/// How much a row looks like the header. The greatest wins.
fn header_score(row: &Row, vocabulary: &Vocabulary) -> (usize, usize, usize) {
    let (mut found, mut by_name, mut cleanly_split) = (Vec::new(), Vec::new(), 0);
    for cell in &row.cells {
        let Some(meant) = vocabulary.find(cell) else { continue };
        if meant.rank == 0 && !by_name.contains(&meant.known) {
            by_name.push(meant.known);
        }
        if !found.contains(&meant.known) {
            found.push(meant.known);
            cleanly_split += usize::from(!cell.bytes().any(|byte| DELIMITERS.contains(&byte)));
        }
    }
    (found.len(), by_name.len(), if found.is_empty() { row.cells.len() } else { cleanly_split })
}

impl<'a> Sheet<'a> {
    /// Reads a table that a program wrote, whose columns have just these names.
    pub fn read(source: &'a Source, known: &[&str]) -> Result<Self> {
        Self::with_columns(source, &known.iter().copied().map(Column::verbatim).collect::<Vec<_>>())
    }

    /// The header is the first row that has the most of the `known` columns, under any delimiter.
    pub fn with_columns(source: &'a Source, known: &[Column]) -> Result<Self> {
        let vocabulary = Vocabulary::new(known);
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            rows_of(&source.text, delimiter).take(MOST_ROWS_ABOVE_HEADER).map(move |row| (delimiter, row))
        });
        let Some((delimiter, header)) =
            candidates.min_by_key(|(_, row)| Reverse(header_score(row, &vocabulary)))
        else {
            return Err(source.fault("the file is empty; it needs a header row and rows below it"));
        };
        // A header comes again over each block of rows.
        let is_below = |row: &Row| row.span.start > header.span.start && row.cells != header.cells;
        let rows = rows_of(&source.text, delimiter).filter(is_below).take(MOST_ROWS + 1).collect();
        let mut sheet = Self::new(source, header, rows, delimiter)?;
        sheet.known = known.iter().map(|column| column_name(column.name)).collect();
        sheet.matches = sheet.header.cells.iter().map(|cell| vocabulary.find(cell)).collect();
        sheet.name_columns()?;
        sheet.check_quotes()?;
        sheet.check_lengths()?;
        sheet.take_row_of_units();
        sheet.take_cells_as_hours();
        Ok(sheet)
    }

    /// Every row of a table whose header is not yet known, split where that gives the most cells of a kind.
    pub fn whole(source: &'a Source, is_of_kind: impl Fn(&str) -> bool) -> Result<Self> {
        let count = |delimiter: &u8| {
            let rows = rows_of(&source.text, *delimiter).take(MOST_ROWS_ABOVE_HEADER);
            Reverse(
                rows.map(|row| row.cells.iter().filter(|cell| is_of_kind(cell.trim())).count())
                    .sum::<usize>(),
            )
        };
        let delimiter = DELIMITERS.into_iter().min_by_key(count).unwrap_or(b',');
        let first =
            rows_of(&source.text, delimiter).next().ok_or_else(|| source.fault("the file is empty"))?;
        Self::new(source, first, rows_of(&source.text, delimiter).take(MOST_ROWS + 1).collect(), delimiter)
    }

    fn new(source: &'a Source, header: Row, rows: Vec<Row>, delimiter: u8) -> Result<Self> {
        if rows.len() > MOST_ROWS {
            return Err(
                source.fault(format_args!("the table has more than {} rows; split it", grouped(MOST_ROWS)))
            );
        }
        let is_decimal = |cell: &str| cell.contains(',') && number(cell).is_ok();
        let has_decimal_commas = rows.iter().flat_map(|row| &row.cells).any(is_decimal);
        let fewest_cells = rows.iter().map(|row| row.cells.len()).min().unwrap_or(0);
        Ok(Self {
            source,
            columns: header.cells.iter().map(column_name).collect(),
            known: Vec::new(),
            matches: vec![None; header.cells.len()],
            header,
            rows,
            delimiter,
            fewest_cells,
            has_decimal_commas,
            remarks: Vec::new(),
        })
    }

    /// Gives each known name to the header that fits it best.
    fn name_columns(&mut self) -> Result<()> {
        for (known, name) in self.known.iter().enumerate() {
            let mut rivals = Vec::new();
            for (column, meant) in self.matches.iter().enumerate() {
                rivals.extend(meant.filter(|meant| meant.known == known).map(|meant| (meant.rank, column)));
            }
            // A merged header stands over several columns, of which the first is read.
            let is_merged = |column: usize| column > 0 && self.heading(column - 1) == self.heading(column);
            for (_, column) in rivals
                .extract_if(.., |(_, column)| self.source.is_sheet() && is_merged(*column))
                .collect::<Vec<_>>()
            {
                self.columns[column].push('_');
            }
            rivals.sort_unstable();
            match rivals[..] {
                [(best, first), (next, second), ..] if best == next => {
                    return Err(self.header_fault(format_args!(
                        "the column \"{name}\" appears twice, as \"{}\" and \"{}\"; remove or rename one",
                        self.heading(first),
                        self.heading(second)
                    )));
                }
                [(_, column), ..] => self.columns[column].clone_from(name),
                [] => {}
            }
        }
        Ok(())
    }

    /// A first row that holds only units and dashes in the known columns is part of the header.
    fn take_row_of_units(&mut self) {
        let Some(row) = self.rows.first() else { return };
        let mut units = Vec::new();
        for (column, meant) in self.matches.iter().enumerate() {
            let (Some(meant), cell) = (meant, row.text(column)) else { continue };
            match Unit::named_by(&cell).filter(|_| meant.takes_unit) {
                None if cell.is_empty() => {}
                _ if cell == self.heading(column) => units.push((column, None)),
                None if !words_of(&cell).is_empty() => return,
                unit => units.push((column, unit)),
            }
        }
        if units.is_empty() {
            return;
        }
        self.rows.remove(0);
        for (column, unit) in units {
            if let Some(meant) = &mut self.matches[column] {
                meant.unit = unit.or(meant.unit);
            }
        }
    }

    /// A workbook keeps `0:20` as hours and minutes. That is taken for a duration unless it would be very long.
    fn take_cells_as_hours(&mut self) {
        const MOST_HOURS: u32 = 3;
        for column in (0..self.columns.len()).filter(|_| self.source.is_sheet()) {
            let is_open = self.matches[column]
                .is_some_and(|meant| meant.is_duration && matches!(meant.unit, None | Some(Unit::Minutes)));
            let is_short = |cell: &str| {
                let parts = cell.split_once(':').filter(|(_, rest)| !rest.contains(':'));
                parts.is_some_and(|(hours, _)| hours.parse().is_ok_and(|hours: u32| hours < MOST_HOURS))
            };
            let mut first = None;
            for row in self.rows.iter_mut().filter(|row| is_open && is_short(&row.cell(column))) {
                let cell = row.text(column);
                row.set(column, &format!("{cell}:00"));
                first.get_or_insert(cell);
            }
            if let Some(first) = first {
                self.remarks.push(format!("{first} under {} is read as hours and minutes; for minutes and seconds, add (mm:ss) to the header", self.label(column)));
            }
        }
    }

    pub fn assume_unit(&mut self, column: usize, unit: Unit) {
        let plain = Match { known: 0, rank: 0, unit: None, takes_unit: true, is_duration: false };
        self.matches[column].get_or_insert(plain).unit = Some(unit);
    }

    fn check_lengths(&self) -> Result<()> {
        let is_too_long =
            |row: &&Row| (self.columns.len()..row.cells.len()).any(|column| !row.text(column).is_empty());
        self.rows.iter().find(is_too_long).map_or(Ok(()), |row| Err(self.too_long(row)))
    }

    /// A column's header as it was typed.
    pub fn heading(&self, column: usize) -> String {
        self.header.text(column)
    }

    /// A column as messages name it.
    pub fn label(&self, column: usize) -> String {
        match self.heading(column).as_str() {
            "" => format!("number {} (no header)", column + 1),
            heading => format!("\"{heading}\""),
        }
    }

    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.matches[column]?.unit
    }

    fn is_read(&self, column: usize) -> bool {
        self.known.contains(&self.columns[column])
    }

    fn too_long(&self, row: &Row) -> Fault {
        let text = "the row has more cells than the header; give the column a header, or put quotes around a cell with a comma in it, such as \"2,5\"";
        self.source.fault_at(row.span.clone(), text)
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        let is_tidy = name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let tidied = if is_tidy { String::new() } else { column_name(name) };
        self.columns.iter().position(|column| column == if is_tidy { name } else { &tidied })
    }

    pub fn required(&self, name: &str) -> Result<usize> {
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

    pub fn header_fault(&self, text: impl Piece) -> Fault {
        self.source.fault_at(self.header.span.clone(), text)
    }

    /// An error that underlines a cell, or the whole row if the cell is empty.
    pub fn fault(&self, row: &Row, column: Option<usize>, text: impl Piece) -> Fault {
        self.source.fault_at(self.span_of(row, column), text)
    }

    fn span_of(&self, row: &Row, column: Option<usize>) -> std::ops::Range<usize> {
        let of_cell = |column: usize| {
            if let Some(origin) = row.origins.get(column) {
                return Some(origin.clone());
            }
            let cell = row.cells.get(column).map(str::trim).filter(|cell| !cell.is_empty())?;
            let earliest =
                row.span.start + row.cells.iter().take(column).map(|cell| cell.len() + 1).sum::<usize>();
            let start = earliest + self.source.text.get(earliest..row.span.end)?.find(cell)?;
            Some(start..start + cell.len())
        };
        column.and_then(of_cell).unwrap_or(row.span.clone())
    }

    /// Parses a cell, in the unit of its header, unless it is empty.
    pub fn parse<T>(
        &self,
        row: &Row,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.parse_as_typed(row, column, |text| match self.unit(column) {
            Some(unit) => parse(&unit.spell_out(text)?),
            None => parse(text),
        })
    }

    /// Parses a cell unless it is empty, with no regard to the unit of its header.
    pub fn parse_as_typed<T>(
        &self,
        row: &Row,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let text = row.cell(column);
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
        let parsed = match &*text {
            "" => return Ok(None),
            text if self.has_decimal_commas && may_group_thousands(text, '.') => Err(ambiguous(text, '.')),
            text => parse(text),
        };
        parsed.map(Some).map_err(|error| self.fault(row, Some(column), error.at(&self.columns[column])))
    }

    /// A number of a result table. These have many decimals, so the other cells settle what a comma means.
    pub fn measurement(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        self.parse(row, column, |text| {
            if self.has_decimal_commas { number(&text.replace(',', ".")) } else { number(text) }
        })
    }
}
