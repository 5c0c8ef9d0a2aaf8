//! The cells of a printed timetable, turned so that its stations are rows.

use crate::cells::clock::{HALF_A_DAY, Written};
use crate::format::Sheet;
use crate::format::tables::days::names_days;
use crate::format::tables::sheet::{Borrowed, MOST_COLUMNS, words_of};

pub(super) type Line = Vec<Borrowed>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Arrival,
    Departure,
}

pub(super) fn mark(text: &str) -> Option<Mark> {
    match text.trim_matches(['.', '(', ')', ' ']).to_lowercase().as_str() {
        "a" | "arr" | "arrive" | "arrives" | "arrival" | "an" => Some(Mark::Arrival),
        "d" | "dep" | "depart" | "departs" | "departure" | "ab" => Some(Mark::Departure),
        _ => None,
    }
}

/// A name, and the mark that follows it. A single letter may be part of the name.
pub(super) fn marked(text: &str) -> (&str, Option<Mark>) {
    let (name, last) = text.rsplit_once([' ', '_']).unwrap_or(("", text));
    mark(last).filter(|_| last.len() > 2).map_or((text, None), |mark| (name.trim(), Some(mark)))
}

/// The minutes at which the half of the day begins.
pub(super) fn half_of_day(cell: &str) -> Option<f64> {
    match cell.to_lowercase().replace(['.', ' '], "").as_str() {
        "am" | "midnight" => Some(0.0),
        "pm" | "noon" => Some(HALF_A_DAY),
        _ => None,
    }
}

pub(super) fn is_no_call(cell: &str) -> bool {
    cell.chars().all(|letter| "|-\u{2013}\u{2014}\u{2502}\u{2026}\u{2191}\u{2193}. ".contains(letter))
}

pub(super) fn is_clock_time(cell: &str) -> bool {
    matches!(cell.parse(), Ok(Written::Clock(_) | Written::Dated(_, Some(_))))
}

/// Whether it is a time, or an attempt at one.
pub(super) fn looks_like_a_time(cell: &str) -> bool {
    let digits = cell.chars().filter(char::is_ascii_digit).count();
    let is_short = cell.starts_with(|letter: char| letter.is_ascii_digit())
        && (3..=6).contains(&digits)
        && cell.len() <= digits + 4;
    is_short || digits > 0 && is_clock_time(cell)
}

fn says(cell: &str, subjects: &[&str]) -> bool {
    let is_filler = |word: &&String| {
        ["name", "names", "no", "nos", "nr", "number", "numbers", "id"].contains(&word.as_str())
    };
    let words = if cell.len() < 40 { words_of(cell) } else { Vec::new() };
    let mut rest = words.iter().filter(|word| !is_filler(word)).peekable();
    rest.peek().is_some() && rest.all(|word| subjects.contains(&word.trim_end_matches('s')))
}

pub(super) fn says_train(cell: &str) -> bool {
    says(cell, &["train", "trip", "service", "headcode"])
}

/// Whether it is what a header has over the stations' names.
pub(super) fn is_corner(cell: &str) -> bool {
    says(cell, &["station", "stop", "location", "train", "trip", "service", "headcode"])
}

pub(super) fn says_distance(cell: &str) -> bool {
    says(cell, &["km", "mile", "distance", "dist", "kilometre", "kilometer"])
}

/// All are as wide as the widest. None for a table too large to be a printed one.
pub(super) fn lines_of(sheet: &Sheet) -> Option<Vec<Line>> {
    const MOST_CELLS: usize = 4_000_000;
    let width = sheet.rows.iter().map(|row| row.width()).max().unwrap_or(0);
    // A row that wide may have been cut.
    if width >= MOST_COLUMNS || width * sheet.rows.len() > MOST_CELLS {
        return None;
    }
    let line = |(row, cells): (usize, &crate::format::tables::sheet::Row)| {
        (0..width).map(|column| Borrowed { text: cells.text(column), row, column }).collect()
    };
    let mut lines: Vec<Line> = sheet.rows.iter().enumerate().map(line).collect();
    // A merged title is the same in all its cells.
    for line in
        lines.iter_mut().filter(|line| line.len() > 2 && line.iter().all(|cell| cell.text == line[0].text))
    {
        line[1..].iter_mut().for_each(|cell| cell.text.clear());
    }
    Some(lines)
}

/// The days that a title such as "Saturday service" names.
pub(super) fn days_of_title(line: &Line) -> Option<Borrowed> {
    let is_filler = |word: &&str| {
        ["service", "train", "timetable"].contains(&word.to_lowercase().trim_end_matches([':', 's']))
    };
    let text = line[0].text.split(' ').filter(|word| !is_filler(word)).collect::<Vec<_>>().join(" ");
    names_days(text.trim_end_matches(':'))
        .then(|| Borrowed { text: text.trim_end_matches(':').to_owned(), ..line[0].clone() })
}

/// Tables that stand side by side each have their own column of the same stations.
fn side_by_side(lines: Vec<Line>) -> Vec<Vec<Line>> {
    let timed: Vec<&Line> =
        lines.iter().filter(|line| line.iter().any(|cell| looks_like_a_time(&cell.text))).collect();
    let names_in = |column: usize| {
        let cells = timed.iter().map(|line| line[column].text.as_str());
        cells
            .filter(|cell| {
                cell.contains(char::is_alphabetic)
                    && !looks_like_a_time(cell)
                    && !is_corner(cell)
                    && mark(cell).is_none_or(|_| cell.len() == 1)
            })
            .collect::<std::collections::HashSet<_>>()
    };
    let width = lines.first().map_or(0, Vec::len);
    let Some(first) = (0..width).find(|column| names_in(*column).len() > 1) else { return vec![lines] };
    let stations = names_in(first);
    let starts = (first + 2..width.saturating_sub(1))
        .filter(|column| names_in(*column).intersection(&stations).count() > 1);
    let edges: Vec<usize> = [0].into_iter().chain(starts).chain([width]).collect();
    edges
        .array_windows()
        .map(|[start, end]| lines.iter().map(|line| line[*start..*end].to_vec()).collect())
        .collect()
}

/// A row that holds only days, or only am or pm, says so of the trains below it. Each gets a cell for both.
fn with_dividers_as_cells(lines: Vec<Line>, header: usize, has_titles: bool) -> Vec<Line> {
    let (mut days, mut half, mut trains) = (Borrowed::default(), Borrowed::default(), Vec::new());
    for (index, mut line) in lines.into_iter().enumerate() {
        let mut filled = line.iter().filter(|cell| !cell.text.is_empty());
        if let (Some(only), None) = (filled.next(), filled.next()) {
            days = days_of_title(&line).filter(|_| has_titles).unwrap_or(days);
            half = if half_of_day(&only.text).is_some() { only.clone() } else { half };
        } else if index >= header {
            let is_train = line.iter().any(|cell| looks_like_a_time(&cell.text));
            line.extend([&days, &half].map(|cell| if is_train { cell.clone() } else { Borrowed::default() }));
            trains.push(line);
        }
    }
    trains
}

/// The tables in it with a row for each station. They are turned for that if `header` is a row of stations.
pub(super) fn upright(lines: Vec<Line>, header: Option<usize>, has_titles: bool) -> Vec<Vec<Line>> {
    let Some(header) = header else { return side_by_side(lines) };
    let lines = with_dividers_as_cells(lines, header, has_titles);
    if lines.is_empty() {
        return Vec::new();
    }
    let names: Vec<String> = lines[0][1..]
        .iter()
        .map(|cell| cell.text.clone())
        .filter(|name| !name.is_empty() && mark(name).is_none())
        .collect();
    let starts_block = |line: &Line| line[1..].iter().filter(|cell| names.contains(&cell.text)).count() > 1;
    let turned = |block: &[Line]| {
        let mut lines: Vec<Line> = (0..block[0].len())
            .map(|column| block.iter().map(|line| line[column].clone()).collect())
            .collect();
        let of_trains = lines.iter().position(|line| says_train(&line[0].text));
        // With times in the first column too, no column names the trains.
        if of_trains.is_some() || !lines[0].iter().any(|cell| is_clock_time(&cell.text)) {
            lines[..=of_trains.unwrap_or(0)].rotate_right(1);
            "station".clone_into(&mut lines[0][0].text);
            lines[1..].rotate_right(2);
        }
        lines
    };
    lines.chunk_by(|_, next| !starts_block(next)).map(turned).collect()
}
