//! A printed timetable: a row for each station and a column for each train.

use crate::Result;
use crate::format::cells::clock::Written;
use crate::format::tables::sheet::{Borrowed, Column, Row};
use crate::format::{Sheet, Source};

const STATION: Column = Column::plain(
    "station",
    &["stations", "station name", "stop", "stop name", "location", "train", "train no", "train number"],
);
const KM: Column = Column::plain("km", &["miles", "distance"]);
/// A row with one of these in place of a station says something of each train.
const OF_TRAINS: [&str; 8] =
    ["priority", "weight", "length", "formed_from", "days", "every", "until", "window"];

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Arrival,
    Departure,
}

type MarkedRow = (usize, Option<Mark>);

fn mark(text: &str) -> Option<Mark> {
    match text.trim_matches(['.', '(', ')', ' ']).to_lowercase().as_str() {
        "a" | "arr" | "arrive" | "arrives" | "arrival" | "an" => Some(Mark::Arrival),
        "d" | "dep" | "depart" | "departs" | "departure" | "ab" => Some(Mark::Departure),
        _ => None,
    }
}

fn is_no_call(cell: &str) -> bool {
    cell.chars().all(|letter| "|-\u{2013}\u{2014}\u{2502}\u{2026}. ".contains(letter))
}

struct Printed<'a> {
    sheet: Sheet<'a>,
    stations: usize,
    marks: Option<usize>,
}

/// The table as the rows of a stop table, each train's from the top down, if it is a printed timetable.
/// `known` are a stop table's columns.
pub(super) fn as_stops<'a>(
    source: &'a Source,
    known: &[Column],
    notices: &mut Vec<String>,
) -> Result<Option<Sheet<'a>>> {
    let Ok(sheet) = Sheet::with_columns(source, &[STATION, KM]) else { return Ok(None) };
    let (meaning, stations) = (Sheet::meaning(known), sheet.column("station").unwrap_or(0));
    let mut others: Vec<usize> =
        sheet.unused_but_filled().into_iter().filter(|column| *column != stations).collect();
    let marks = others.iter().copied().find(|column| sheet.filled(*column).all(|cell| mark(&cell).is_some()));
    others.retain(|column| Some(*column) != marks);
    if others.iter().any(|column| matches!(meaning(&sheet.heading(*column)), Some("arrival" | "departure"))) {
        return Ok(None);
    }
    let is_time = |cell: String| match cell.parse() {
        Ok(Written::Bare(_)) => cell.len() >= 3,
        written => matches!(written, Ok(Written::Clock(_) | Written::Dated(..))),
    };
    let (trains, unused): (Vec<usize>, Vec<usize>) =
        others.into_iter().partition(|column| sheet.filled(*column).any(is_time));
    if trains.is_empty() {
        return Ok(None);
    }
    for column in unused {
        notices.push(format!(
            "{}: the column {} has no times, and is not used",
            source.input.file,
            sheet.label(column)
        ));
    }
    Printed { sheet, stations, marks }.rearrange(&trains, &meaning).map(Some)
}

impl<'a> Printed<'a> {
    /// The mark may have a column of its own, or follow the name.
    fn station_in(&self, row: &Row) -> (String, Option<Mark>) {
        let text = row.text(self.stations);
        if let Some(column) = self.marks {
            return (text, mark(&row.text(column)));
        }
        // A single letter may be part of the name.
        match text
            .rsplit_once(' ')
            .or(Some(("", &text)))
            .filter(|(_, last)| last.len() > 2 && mark(last).is_some())
        {
            Some((name, last)) => (name.trim().to_owned(), mark(last)),
            None => (text, None),
        }
    }

    fn rearrange<'b>(
        &self,
        trains: &[usize],
        meaning: &impl Fn(&str) -> Option<&'b str>,
    ) -> Result<Sheet<'a>> {
        let sheet = &self.sheet;
        // Each station's name, and its one or two rows.
        let mut stations: Vec<(Borrowed, Vec<MarkedRow>)> = Vec::new();
        let (mut columns, mut of_trains) = (vec!["station", "train", "arrival", "departure"], Vec::new());
        for (index, row) in sheet.rows.iter().enumerate() {
            let (name, mark) = self.station_in(row);
            if let Some(key) = meaning(&name)
                .and_then(|key| OF_TRAINS.into_iter().find(|known| *known == key && !columns.contains(known)))
            {
                columns.push(key);
                of_trains.push(index);
                continue;
            }
            match stations
                .last_mut()
                .filter(|(last, rows)| (name.is_empty() || name == last.text) && rows.len() == 1)
            {
                Some((_, rows)) if mark.is_some() && rows[0].1 != mark => rows.push((index, mark)),
                _ if name.is_empty() => {
                    return Err(sheet.fault(
                        row,
                        None,
                        "this row names no station; add its name, and mark a station's two rows arr and dep",
                    ));
                }
                _ => stations.push((
                    Borrowed { text: name, row: Some(index), column: self.stations },
                    vec![(index, mark)],
                )),
            }
        }

        let (mut rows, mut names) = (Vec::new(), std::collections::HashSet::new());
        for &column in trains {
            let name = sheet.heading(column);
            if name.is_empty() || !names.insert(name.clone()) {
                return Err(sheet.header_fault(format_args!(
                    "the column {} needs a train's name that no other has; give it one",
                    sheet.label(column)
                )));
            }
            let cell = |row: usize| Borrowed { text: sheet.rows[row].text(column), row: Some(row), column };
            for (station, own_rows) in &stations {
                let mut times = [Borrowed::default(), Borrowed::default()];
                for &(row, mark) in own_rows.iter().filter(|(row, _)| !is_no_call(&cell(*row).text)) {
                    let is_arrival = mark == Some(Mark::Arrival)
                        || mark.is_none() && own_rows.len() > 1 && own_rows[1].1 == Some(Mark::Departure);
                    times[usize::from(!is_arrival)] = cell(row);
                }
                if times.iter().any(|time| !time.text.is_empty()) {
                    let train = Borrowed { text: name.clone(), row: None, column };
                    rows.push(
                        [station.clone(), train]
                            .into_iter()
                            .chain(times)
                            .chain(of_trains.iter().map(|row| cell(*row)))
                            .collect(),
                    );
                }
            }
        }
        Ok(sheet.rearranged(&columns, rows))
    }
}
