//! The columns that a reader does not know by their headers.

use super::header::{is_padding, nearest};
use super::{MOST_LISTED, Sheet};
use crate::words::{grouped, list};

impl Sheet<'_> {
    /// The columns that are none of the known ones.
    fn unused(&self) -> Vec<usize> {
        (0..self.columns.len()).filter(|column| !self.is_read(*column)).collect()
    }

    /// The cells of a column that are not empty.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = String> {
        self.rows.iter().map(move |row| row.text(column)).filter(|text| !text.is_empty())
    }

    /// The unused columns that hold anything, which a reader may yet know by their cells.
    pub fn unused_but_filled(&self) -> Vec<usize> {
        let mut is_filled = vec![false; self.columns.len()];
        for row in &self.rows {
            for (is_filled, cell) in is_filled.iter_mut().zip(&row.cells) {
                *is_filled |= !cell.chars().all(is_padding);
            }
        }
        self.unused().into_iter().filter(|column| is_filled[*column]).collect()
    }

    /// Reads a column under a known name, because of what it holds.
    pub fn adopt(&mut self, column: usize, name: &str) {
        name.clone_into(&mut self.columns[column]);
    }

    /// On what was assumed, and on what is not read.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let remarks = self.remarks.iter().map(|remark| format!("{}: {remark}", self.source.input.file));
        remarks.chain(self.note_on_unused())
    }

    fn note_on_unused(&self) -> Option<String> {
        let absent: Vec<&str> =
            self.known.iter().map(String::as_str).filter(|name| self.column(name).is_none()).collect();
        let filled = self.unused_but_filled();
        let mut unused = self.unused();
        unused.retain(|column| !self.columns[*column].is_empty() || filled.binary_search(column).is_ok());
        let mut labels = Vec::new();
        for &column in unused.iter().take(MOST_LISTED) {
            let rival = self.matches[column].and_then(|meant| self.column(&self.known[meant.known]));
            let hint = match (rival, nearest(&self.columns[column], &absent)) {
                (Some(rival), _) => format!(" ({} is read in its place)", self.label(rival)),
                (None, Some(name)) => format!(" (did you mean \"{name}\"?)"),
                (None, None) => String::new(),
            };
            labels.push(self.label(column) + &hint);
        }
        if unused.len() > MOST_LISTED {
            labels.push(format!("{} more", grouped(unused.len() - MOST_LISTED)));
        }
        let file = &self.source.input.file;
        match &labels[..] {
            [] => None,
            [only] => Some(format!("{file}: the column {only} is not used")),
            _ => Some(format!("{file}: the columns {} are not used", list(labels, "and"))),
        }
    }
}
