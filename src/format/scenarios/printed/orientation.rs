//! Whether a printed timetable has a row for each station or for each train.

use super::grid::{Line, is_clock_time, is_corner, looks_like_a_time, mark, marked, says_train};
use crate::format::tables::sheet::Borrowed;

#[derive(Default)]
pub(super) struct Orientation {
    /// The first of the rows that name the stations, if each train has a row.
    pub header_of_stations: Option<usize>,
    /// Whether the table would make as much sense the other way round.
    pub is_guessed: bool,
}

impl Orientation {
    /// The known stations decide where the table has two of them, and else the names do.
    pub fn of(lines: &[Line], stations: &[&str]) -> Self {
        if !has_two_stations(lines.iter().flatten(), stations) {
            return by_names(lines).unwrap_or_default();
        }
        let is_header = |line: &Line| {
            has_two_stations(line.iter(), stations) && !line.iter().any(|cell| is_clock_time(&cell.text))
        };
        Self { header_of_stations: lines.iter().position(is_header), is_guessed: false }
    }
}

fn has_two_stations<'a>(cells: impl Iterator<Item = &'a Borrowed>, stations: &[&str]) -> bool {
    let mut found = cells.map(|cell| cell.text.as_str()).filter(|text| stations.contains(&marked(text).0));
    found.next().is_some_and(|first| found.any(|other| other != first))
}

/// The names along one edge of a table.
struct Edge<'a>(Vec<&'a str>);

impl Edge<'_> {
    fn share_with_digits(&self) -> f64 {
        let numbered = self.0.iter().filter(|name| name.contains(|letter: char| letter.is_ascii_digit()));
        numbered.count() as f64 / self.0.len() as f64
    }

    /// Such as "Loop 1" or "Km12", which may be a place as well as a train.
    fn has_numbered_words(&self) -> bool {
        self.0.iter().any(|name| {
            name.contains(|letter: char| letter.is_ascii_digit()) && name.contains(char::is_lowercase)
        })
    }

    fn has_only_numbers(&self) -> bool {
        !self.0.is_empty() && !self.0.iter().any(|name| name.contains(char::is_alphabetic))
    }
}

/// Trains have numbers more often than stations do. The corner may head the first row as well as the first column,
/// so it only settles what the numbers leave open. None if the stations must be rows.
fn by_names(lines: &[Line]) -> Option<Orientation> {
    let first_timed = lines
        .iter()
        .position(|line| line.iter().skip(1).filter(|cell| looks_like_a_time(&cell.text)).count() > 1)?;
    let header = lines[..first_timed]
        .iter()
        .rposition(|line| line.iter().any(|cell| !cell.text.is_empty() && mark(&cell.text).is_none()))?;
    let corner = lines[header][0].text.as_str();
    // A first column of distances has the stations' names after it.
    let mut before_times = lines[first_timed][1..].iter().take_while(|cell| !looks_like_a_time(&cell.text));
    if before_times.any(|cell| cell.text.contains(char::is_alphabetic)) && !says_train(corner) {
        return None;
    }
    let across = lines[header][1..].iter().map(|cell| cell.text.as_str());
    let across = Edge(across.filter(|name| !name.is_empty()).collect());
    let down = lines[first_timed..].iter().map(|line| line[0].text.as_str());
    let down = Edge(down.filter(|name| !name.is_empty() && *name != corner).collect());

    let are_numbered_as_trains = |trains: &Edge, stations: &Edge| {
        trains.share_with_digits() > 0.5 && stations.share_with_digits() < 0.5
    };
    let are_numbers_beside_names =
        |trains: &Edge, stations: &Edge| trains.has_only_numbers() && !stations.has_only_numbers();
    let is_turned = are_numbered_as_trains(&down, &across)
        || says_train(corner) && are_numbers_beside_names(&down, &across);

    let (trains, stations) = if is_turned { (&down, &across) } else { (&across, &down) };
    let is_clear = match is_corner(corner) {
        true if says_train(corner) == is_turned => !trains.has_numbered_words(),
        true => are_numbers_beside_names(trains, stations),
        false => are_numbers_beside_names(trains, stations) && are_numbered_as_trains(trains, stations),
    };
    Some(Orientation { header_of_stations: is_turned.then_some(header), is_guessed: !is_clear })
}
