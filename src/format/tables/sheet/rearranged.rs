//! A table in another layout, made into ordinary rows whose cells still point into the file.

use super::header::{Column, Vocabulary, column_name};
use super::{Row, Sheet};
use crate::fault::Fault;
use crate::message::Piece;

/// A cell's text, and the row and column that it comes from.
#[derive(Clone, Default)]
pub(crate) struct Borrowed {
    pub text: String,
    pub row: usize,
    pub column: usize,
}

impl<'a> Sheet<'a> {
    /// The known name of the column that a header stands for.
    pub fn meaning<'b>(known: &'b [Column<'b>]) -> impl Fn(&str) -> Option<&'b str> {
        let vocabulary = Vocabulary::new(known);
        move |header| Some(known[vocabulary.find(header)?.known].name)
    }

    pub fn fault_in(&self, cell: &Borrowed, text: impl Piece) -> Fault {
        self.fault(&self.rows[cell.row], Some(cell.column), text)
    }

    /// The rows have a cell for each of the `columns`. Each row as a whole stands where its first cell's does.
    pub fn rearranged(&self, columns: &[&str], rows: Vec<Vec<Borrowed>>) -> Self {
        let home = |cell: &Borrowed| &self.rows[cell.row];
        let row = |cells: Vec<Borrowed>| Row {
            span: home(&cells[0]).span.clone(),
            origins: cells.iter().map(|cell| self.span_of(home(cell), Some(cell.column))).collect(),
            cells: cells.into_iter().map(|cell| cell.text).collect(),
        };
        let names: Vec<String> = columns.iter().map(|name| column_name(name)).collect();
        Self {
            source: self.source,
            header: Row {
                cells: names.iter().collect(),
                span: self.header.span.clone(),
                origins: Box::default(),
            },
            matches: vec![None; names.len()],
            fewest_cells: names.len(),
            known: names.clone(),
            columns: names,
            rows: rows.into_iter().map(row).collect(),
            delimiter: self.delimiter,
            has_decimal_commas: self.has_decimal_commas,
            remarks: Vec::new(),
        }
    }
}
