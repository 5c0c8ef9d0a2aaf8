//! Finds quotation marks that hide cells or rows.

use super::Sheet;
use super::header::is_padding;
use super::rows::{Row, rows_of};
use crate::fault::Result;

impl Sheet<'_> {
    pub(super) fn check_quotes(&self) -> Result<()> {
        // An open quote would swallow a row added after it, as it has swallowed all the others.
        let last = self.rows.last().unwrap_or(&self.header);
        if rows_of(&format!("{}\nend", &self.source.text[last.span.clone()]), self.delimiter).count() < 2 {
            return Err(self
                .source
                .fault_at(last.span.clone(), "a quotation mark is never closed; close it, or remove it"));
        }
        let read: Vec<usize> = (0..self.columns.len()).filter(|column| self.is_read(*column)).collect();
        for row in [&self.header].into_iter().chain(&self.rows) {
            let swallowed = if self.swallows_rows(row, &read) {
                "the rows below it"
            } else if self.swallows_cells(row) {
                "the next cell"
            } else {
                continue;
            };
            return Err(self.source.fault_at(row.span.clone(), format_args!(
                "a quotation mark here opens a cell that swallows {swallowed}; remove it, and write out what a ditto mark stands for"
            )));
        }
        Ok(())
    }

    /// Whether two lines of one row have values in the same column, or a line of the header has any.
    fn swallows_rows(&self, row: &Row, read: &[usize]) -> bool {
        let text = self.source.text[row.span.clone()].trim_end();
        if !text.contains('\n') {
            return false;
        }
        let mut has_value = vec![row.span == self.header.span; read.len()];
        for line in text.lines() {
            let is_split = self.fewest_cells < 2 || line.contains(char::from(self.delimiter));
            for (seen, is_value) in has_value.iter_mut().zip(values_in(line, self.delimiter, read)) {
                if *seen && is_value && is_split {
                    return true;
                }
                *seen |= is_value;
            }
        }
        false
    }

    /// Two ditto marks side by side make one cell that holds only the delimiter.
    fn swallows_cells(&self, row: &Row) -> bool {
        let delimiter = char::from(self.delimiter);
        let is_joint = |cell: &str| {
            cell.contains(delimiter) && cell.chars().all(|letter| letter == delimiter || is_padding(letter))
        };
        let before_last = row.cells.len().saturating_sub(1);
        row.cells.len() < self.columns.len() && row.cells.iter().take(before_last).any(is_joint)
    }
}

/// Whether a line, split with no regard to quotes, has a number or a time in each of these columns.
/// A line that lies inside quotes and has one where a row would is probably a row.
fn values_in(line: &str, delimiter: u8, columns: &[usize]) -> Vec<bool> {
    const MOST_LETTERS: usize = 3;
    let cells: Vec<&str> =
        line.split(char::from(delimiter)).take(columns.last().map_or(0, |last| last + 1)).collect();
    let is_value = |cell: &&str| {
        let cell = cell.trim_matches(|letter| is_padding(letter) || letter == '"');
        cell.starts_with(|letter: char| letter.is_ascii_digit())
            && cell.chars().filter(|letter| letter.is_alphabetic()).count() <= MOST_LETTERS
    };
    columns.iter().map(|column| cells.get(*column).is_some_and(is_value)).collect()
}
