//! The timetable as it is printed, in tables that fit across a page.

use super::html::Html;
use crate::format::scenarios::printed_blocks;
use crate::rail::Layout;
use crate::report::Listing;

/// The letters of times and names that fit across a printed page, beside the stations.
const LETTERS_ACROSS: usize = 84;
const MOST_ROWS: usize = 40_000;
/// A row starts with a station and `arr` or `dep`.
const HEADS: usize = 2;

/// The columns of the trains, divided into tables.
fn pages(rows: &[Vec<String>]) -> Vec<Vec<usize>> {
    const LONGEST_UNBROKEN: usize = 10;
    let (mut pages, mut room) = (Vec::<Vec<usize>>::new(), 0);
    for column in HEADS..rows[0].len() {
        let words = rows.iter().flat_map(|row| row[column].split(' '));
        let width = 2 + words.map(|word| word.chars().count()).max().unwrap_or(0).min(LONGEST_UNBROKEN);
        if width > room {
            pages.push(Vec::new());
            room = LETTERS_ACROSS;
        }
        room -= width;
        pages.last_mut().expect("the first column starts a page").push(column);
    }
    pages
}

pub(super) fn printed_timetable(html: &mut Html, layout: &Layout, whose: &str) {
    if layout.scenario.trains().iter().map(|train| train.calls.len()).sum::<usize>() > MOST_ROWS {
        return html.note(
            "This timetable is too large to print here. `railnet export --to timetable.csv` writes it.",
        );
    }
    html.note("A bar is a station that the train passes with no time given.");
    html.markup("<div class=\"timetable\">\n");
    for block in printed_blocks(layout) {
        html.element(
            "h3",
            format!(
                "{}{}",
                block.title,
                if whose.is_empty() { String::new() } else { format!(", in the timetable{whose}") }
            ),
        );
        for columns in pages(&block.rows) {
            let cells = |row: &Vec<String>| {
                Vec::from_iter((0..HEADS).chain(columns.iter().copied()).map(|column| row[column].clone()))
            };
            let has_a_cell =
                |row: &Vec<String>| row[HEADS..].iter().any(|cell| !cell.is_empty() && cell != "|");
            let rows = block.rows[1..].iter().map(cells).filter(has_a_cell).collect();
            html.table(&Listing { headers: cells(&block.rows[0]), rows, word_columns: HEADS });
        }
    }
    html.markup("</div>\n");
}
