//! The rows over a block of times, which say what train each column is.

use super::grid::{Line, Mark, half_of_day, is_corner, mark, marked};
use crate::cells::clock::{HALF_A_DAY, Written, as_clock, with_colon};
use crate::format::tables::days::names_days;
use crate::format::tables::sheet::Borrowed;
use crate::net::Time;

/// British tables mark a weekday train "Saturdays only" or "Saturdays excepted".
fn saturday_code(cell: &str) -> Option<&'static str> {
    [("SO", "Sat"), ("SX", "Mon-Fri")].into_iter().find(|(code, _)| *code == cell).map(|(_, days)| days)
}

#[derive(Default)]
pub(super) struct Head<'a> {
    pub names: Option<&'a Line>,
    pub marks: Option<&'a Line>,
    halves: Option<&'a Line>,
    codes: Option<&'a Line>,
    /// With whether an empty cell repeats the one on its left, as it does above the names.
    days: Option<(&'a Line, bool)>,
    /// Those of the whole block.
    pub title: Option<Borrowed>,
    /// Those with cells over the trains that mean nothing known.
    pub unused: Vec<&'a Line>,
}

/// The last cell that says something, from this column leftward.
fn from_the_left<'a, T>(
    line: &'a Line,
    columns: &[usize],
    column: usize,
    meaning: impl Fn(&str) -> Option<T>,
) -> Option<(&'a Borrowed, T)> {
    line[columns[0].saturating_sub(1)..=column]
        .iter()
        .rev()
        .find_map(|cell| Some((cell, meaning(&cell.text)?)))
}

impl<'a> Head<'a> {
    /// `stations` and `columns` are where the stations' names and the times stand.
    pub fn new(
        lines: &[&'a Line],
        stations: usize,
        columns: &[usize],
        says_days: impl Fn(&str) -> bool,
    ) -> Self {
        let mut head = Self::default();
        for &line in lines {
            let cells: Vec<&str> = columns
                .iter()
                .map(|column| line[*column].text.as_str())
                .filter(|cell| !cell.is_empty())
                .collect();
            let is_half = |cell: &&str| half_of_day(cell).is_some();
            if cells.is_empty() {
            } else if cells.iter().all(|cell| is_half(cell) || saturday_code(cell).is_some()) {
                head.halves = head.halves.or(cells.iter().any(is_half).then_some(line));
                head.codes = head.codes.or((!cells.iter().all(is_half)).then_some(line));
            } else if says_days(&line[stations].text) || cells.iter().all(|cell| names_days(cell)) {
                head.days = Some((line, head.names.is_none()));
            } else if cells.iter().all(|cell| mark(cell).is_some() && cell.len() > 1) {
                head.marks = Some(line);
            } else if head.names.is_some_and(|names| is_corner(&names[stations].text))
                || 2 * cells.len() < columns.len() && !is_corner(&line[stations].text)
            {
                head.unused.push(line);
            } else {
                head.unused.extend(head.names.replace(line));
            }
        }
        head
    }

    /// Whether it can stand over a timetable that names no trains.
    pub fn has_other_rows(&self) -> bool {
        self.halves.is_some() || self.days.is_some()
    }

    pub fn name_and_mark(&self, column: usize) -> (&'a str, Option<Mark>) {
        let (name, own) = self.names.map_or(("", None), |names| marked(&names[column].text));
        (name, own.or(self.marks.and_then(|marks| mark(&marks[column].text))))
    }

    pub fn days(&self, columns: &[usize], column: usize) -> Option<Borrowed> {
        let code_in = |column: usize| {
            self.codes.and_then(|line| Some((&line[column], saturday_code(&line[column].text)?)))
        };
        if let Some((cell, days)) = code_in(column) {
            return Some(Borrowed { text: days.to_owned(), ..cell.clone() });
        }
        let own = self.days.and_then(|(line, repeats)| {
            let (cell, ()) = from_the_left(line, columns, column, |text| (!text.is_empty()).then_some(()))?;
            (cell.column == line[column].column && cell.row == line[column].row
                || repeats && names_days(&cell.text))
            .then_some(cell)
        });
        let cell = own.or(self.title.as_ref())?;
        // Beside such codes, the weekdays take in Saturday.
        let has_saturday = cell.text.eq_ignore_ascii_case("weekdays")
            && columns.iter().any(|column| code_in(*column).is_some());
        Some(Borrowed {
            text: if has_saturday { "Mon-Sat".to_owned() } else { cell.text.clone() },
            ..cell.clone()
        })
    }

    /// Rewrites a train's times by the 24-hour clock, if its column is under am or pm. That is the half of its start.
    pub fn apply_half(&self, columns: &[usize], column: usize, cells: Vec<&mut Borrowed>) {
        let Some((_, half)) = self.halves.and_then(|line| from_the_left(line, columns, column, half_of_day))
        else {
            return;
        };
        let on_the_dial = |cell: &Borrowed| match with_colon(&cell.text).parse() {
            Ok(Written::Clock(time)) if !cell.text.to_lowercase().contains(['a', 'p']) => {
                Some(time.as_minutes()).filter(|time| *time < 780.0)
            }
            _ => None,
        };
        let mut times: Vec<(f64, &mut Borrowed)> =
            cells.into_iter().filter_map(|cell| Some((on_the_dial(cell)?, cell))).collect();
        // Either of a station's two rows may come first, so a small step back is no new round of the dial.
        let step = |from: f64, to: f64| (to - from + 60.0).rem_euclid(HALF_A_DAY) - 60.0;
        if times
            .windows(2)
            .map(|pair| (pair[1].0 - pair[0].0 + 360.0).rem_euclid(HALF_A_DAY) - 360.0)
            .sum::<f64>()
            < 0.0
        {
            times.reverse();
        }
        let mut last = None;
        for (time, cell) in times {
            let minutes = last.map_or(half + time % HALF_A_DAY, |last: f64| last + step(last, time));
            (cell.text, last) = (as_clock(Time(minutes.rem_euclid(2.0 * HALF_A_DAY))), Some(minutes));
        }
    }
}
