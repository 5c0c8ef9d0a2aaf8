//! Which columns of a printed timetable hold its stations, their marks and the times.

use super::grid::{Line, Mark, is_clock_time, is_corner, looks_like_a_time, mark, marked, says_distance};

/// Where things stand in one table.
pub(super) struct Columns {
    pub stations: usize,
    marks: Option<usize>,
    /// All that may hold times.
    pub others: Vec<usize>,
    /// Whether the times are marked as such, so that a bare number is none.
    pub has_clock_times: bool,
}

impl Columns {
    pub fn of(lines: &[Line], are_turned: bool) -> Self {
        let all = || 0..lines.first().map_or(0, Vec::len);
        let cells = |column: usize| {
            lines.iter().map(move |line| line[column].text.as_str()).filter(|cell| !cell.is_empty())
        };
        let mostly = |column: usize, fits: &dyn Fn(&str) -> bool| {
            2 * cells(column).filter(|cell| fits(cell)).count() > cells(column).count()
        };
        let is_name = |cell: &str| {
            cell.contains(char::is_alphabetic)
                && !looks_like_a_time(cell)
                && !(cell.len() > 1 && mark(cell).is_some())
        };
        let named =
            all().find(|column| cells(*column).any(is_corner) && !mostly(*column, &looks_like_a_time));
        let stations = named
            .or_else(|| all().find(|column| mostly(*column, &is_name)))
            .filter(|_| !are_turned)
            .unwrap_or(0);
        let has_a_time = |line: &&Line| {
            line.iter().any(|cell| {
                is_clock_time(&cell.text) || cell.text.len() <= 4 && looks_like_a_time(&cell.text)
            })
        };
        let timed: Vec<&Line> = lines.iter().filter(has_a_time).collect();
        let holds_marks = |column: usize| {
            let (marks, others): (Vec<&Line>, Vec<&Line>) = timed
                .iter()
                .copied()
                .filter(|line| !line[column].text.is_empty())
                .partition(|line| mark(&line[column].text).is_some());
            marks.len() > others.len()
                || !marks.is_empty() && others.iter().all(|line| !looks_like_a_time(&line[column].text))
        };
        let marks = all().find(|column| *column != stations && holds_marks(*column));
        let mut others: Vec<usize> = all()
            .filter(|column| {
                *column != stations && Some(*column) != marks && !cells(*column).any(says_distance)
            })
            .collect();
        let count = |fits: fn(&str) -> bool| {
            others.iter().flat_map(|column| cells(*column)).filter(|cell| fits(cell)).count()
        };
        let has_clock_times = 2 * count(is_clock_time) >= count(looks_like_a_time).max(1);
        // Distances may stand before the stations under no heading.
        others.retain(|column| {
            *column > stations || !mostly(*column, &|cell| cell.contains(['.', ',']) || cell.len() < 3)
        });
        Self { stations, marks, others, has_clock_times }
    }

    pub fn is_time(&self, cell: &str) -> bool {
        looks_like_a_time(cell)
            && (!self.has_clock_times || cell.len() <= 6 && cell.contains(':') || is_clock_time(cell))
    }

    pub fn station_in<'a>(&self, line: &'a Line) -> (&'a str, Option<Mark>) {
        let text = &line[self.stations].text;
        self.marks.map_or_else(|| marked(text), |column| (text, mark(&line[column].text)))
    }
}
