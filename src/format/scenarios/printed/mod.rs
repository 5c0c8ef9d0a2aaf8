//! A printed timetable: stations down and trains across or the other way round, in one block or several.

mod blocks;
mod columns;
mod grid;
mod head;
mod orientation;
mod written;

use std::collections::HashSet;

use blocks::Block;
use columns::Columns;
use grid::{Line, Mark, is_no_call, looks_like_a_time, mark};
use head::Head;
use orientation::Orientation;
pub(crate) use written::{printed_blocks, printed_timetable};

use crate::fault::Result;
use crate::format::tables::sheet::{Borrowed, Column};
use crate::format::{Sheet, Source};
use crate::message::{Message, message};
use crate::settings;

/// A row with one of these in place of a station says something of each train.
const OF_TRAINS: [&str; 9] =
    ["days", "priority", "weight", "length", "formed_from", "time_factor", "every", "until", "window"];
const OF_CALLS: [&str; 4] = ["station", "train", "arrival", "departure"];

struct Reader<'a, 'b> {
    sheet: &'b Sheet<'a>,
    /// The known column that a heading stands for.
    meaning: &'b dyn Fn(&str) -> Option<&'b str>,
    notices: Vec<Message>,
    /// A cell for each of `OF_CALLS` and `OF_TRAINS`.
    rows: Vec<Vec<Borrowed>>,
    names: HashSet<String>,
    /// Whether titles tell the blocks of some days from those of others. One title alone picks nothing.
    has_titles: bool,
}

/// Its name, and its one or two rows.
type Station<'a> = (Borrowed, Vec<(&'a Line, Option<Mark>)>);

/// The table as the rows of a stop table, each train's from the top down, if it is a printed timetable.
/// `known` are a stop table's columns, and `stations` those that are known.
pub(super) fn as_stops<'a>(
    source: &'a Source,
    known: &[Column],
    stations: &[&str],
    notices: &mut Vec<Message>,
) -> Result<Option<Sheet<'a>>> {
    let Ok(sheet) = Sheet::whole(source, looks_like_a_time) else { return Ok(None) };
    let too_large = "this is too large for a printed timetable, which has under 20,000 columns and 4,000,000 cells; \
        give it a row for each call, with the columns train, station, arrival and departure";
    let lines = grid::lines_of(&sheet).ok_or_else(|| source.fault(too_large))?;
    let meaning = Sheet::meaning(known);
    let has_titles =
        crate::words::distinct(lines.iter().filter_map(grid::days_of_title).map(|days| days.text)).len() > 1;
    let says_repeats = |cell: &&Borrowed| {
        ["then every", "and every", "hourly", "each hour"]
            .iter()
            .any(|words| cell.text.to_lowercase().contains(words))
    };
    let repeats = lines.iter().flatten().find(says_repeats).map(|cell| {
        format!("\"{}\" adds no trains; to repeat a train, give it the cells every and until", cell.text)
    });
    let mut reader = Reader {
        has_titles,
        sheet: &sheet,
        meaning: &|heading| meaning(heading),
        notices: Vec::from_iter(repeats.map(Message::from)),
        rows: Vec::new(),
        names: HashSet::new(),
    };
    let Orientation { header_of_stations, is_guessed } = Orientation::of(&lines, stations);
    let are_turned = header_of_stations.is_some();
    for lines in &grid::upright(lines, header_of_stations, has_titles) {
        let columns = Columns::of(lines, are_turned);
        let mut title = None;
        for block in reader.blocks(lines, &columns, are_turned) {
            let own = block.head.iter().rev().find_map(|line| grid::days_of_title(line));
            title = own.filter(|_| reader.has_titles).or(title);
            if !reader.add(&block, &columns, title.clone())? {
                return Ok(None);
            }
        }
    }
    // A table whose trains have no names can only be read one way.
    if let Some(call) = reader.rows.first().filter(|_| is_guessed && reader.names.is_empty()) {
        reader.notices.push(message!(
            "\"{}\" is read as a station and \"{}\" as a train; if it is the other way round, list two stations in a file for {}",
            call[0].text,
            call[1].text,
            settings::KNOWN
        ));
    }
    let is_used =
        |column: usize| column < OF_CALLS.len() || reader.rows.iter().any(|row| !row[column].text.is_empty());
    let used: Vec<usize> = (0..OF_CALLS.len() + OF_TRAINS.len()).filter(|column| is_used(*column)).collect();
    let headings: Vec<&str> =
        used.iter().map(|column| [&OF_CALLS[..], &OF_TRAINS].concat()[*column]).collect();
    let rows: Vec<Vec<Borrowed>> =
        reader.rows.iter().map(|row| used.iter().map(|column| row[*column].clone()).collect()).collect();
    notices.extend(
        crate::words::distinct(reader.notices)
            .into_iter()
            .map(|notice| message!("{}: {}", source.input.file, notice)),
    );
    Ok((!rows.is_empty()).then(|| sheet.rearranged(&headings, rows)))
}

impl Reader<'_, '_> {
    fn note_unused(&mut self, heading: &str) {
        if !heading.is_empty() {
            self.notices.push(message!("the column \"{heading}\" has no times, and is not used"));
        }
    }

    /// Each train's columns, of which it has two if its arrivals and its departures stand side by side.
    fn trains(head: &Head, columns: &[usize]) -> Vec<Vec<usize>> {
        let mut trains: Vec<Vec<usize>> = Vec::new();
        for &column in columns {
            let (name, mark) = head.name_and_mark(column);
            let is_partner = |train: &&mut Vec<usize>| {
                let (other, its_mark) = head.name_and_mark(train[0]);
                train.len() == 1 && mark.is_some() && its_mark != mark && (name.is_empty() || name == other)
            };
            match trains.last_mut().filter(is_partner) {
                Some(train) => train.push(column),
                None => trains.push(vec![column]),
            }
        }
        trains
    }

    fn stations<'c>(&self, block: &Block<'c>, columns: &Columns) -> Result<Vec<Station<'c>>> {
        let mut stations: Vec<Station> = Vec::new();
        for &line in &block.stations {
            let (name, mark) = columns.station_in(line);
            match stations.last_mut().filter(|(last, rows)| {
                (name == last.text || name.is_empty() && mark.is_some()) && rows.len() == 1
            }) {
                Some((_, rows)) if mark.is_none() || rows[0].1 != mark => {
                    let first = rows[0].1.unwrap_or(if mark == Some(Mark::Arrival) {
                        Mark::Departure
                    } else {
                        Mark::Arrival
                    });
                    let second = if first == Mark::Arrival { Mark::Departure } else { Mark::Arrival };
                    *rows = vec![(rows[0].0, Some(first)), (line, Some(second))];
                }
                _ if name.is_empty() => {
                    let text =
                        "this row names no station; add its name, and mark a station's two rows arr and dep";
                    return Err(self.sheet.fault_in(&line[columns.stations], text));
                }
                _ => stations.push((
                    Borrowed { text: name.to_owned(), ..line[columns.stations].clone() },
                    vec![(line, mark)],
                )),
            }
        }
        Ok(stations)
    }

    /// Returns false if its header is that of a stop table.
    fn add(&mut self, block: &Block, columns: &Columns, title: Option<Borrowed>) -> Result<bool> {
        let holds_times =
            |column: &usize| block.stations.iter().any(|line| columns.is_time(&line[*column].text));
        let (timed, others): (Vec<usize>, Vec<usize>) =
            columns.others.iter().partition(|column| holds_times(column));
        let mut head = Head::new(&block.head, columns.stations, &timed, |heading| {
            (self.meaning)(heading) == Some("days")
        });
        head.title = title;
        let is_of_calls =
            |cell: &Borrowed| matches!((self.meaning)(&cell.text), Some("arrival" | "departure"));
        match head.names {
            Some(names)
                if head.marks.is_none()
                    && timed.iter().any(|column| {
                        is_of_calls(&names[*column]) && mark(&names[*column].text).is_none()
                    }) =>
            {
                return Ok(false);
            }
            None if head.marks.is_some() || block.head.is_empty() => return Ok(false),
            None if !head.has_other_rows() => {
                return Err(self
                    .sheet
                    .fault_in(&block.stations[0][timed[0]], "no row above this names the trains; add one"));
            }
            _ => {}
        }
        for column in others
            .into_iter()
            .filter(|column| block.stations.iter().any(|line| !is_no_call(&line[*column].text)))
        {
            self.note_unused(&head.names.map_or(String::new(), |names| names[column].text.clone()));
        }
        for line in &head.unused {
            let cells = timed.iter().map(|column| &line[*column].text).filter(|cell| !cell.is_empty());
            self.notices.extend(
                cells.take(1).map(|cell| message!("the row with \"{cell}\" above the times is not used")),
            );
        }
        let (stations, mut names) = (self.stations(block, columns)?, HashSet::new());
        for own in Self::trains(&head, &timed) {
            let mut calls: Vec<(&Borrowed, [Borrowed; 2])> = Vec::new();
            for (station, lines) in &stations {
                let mut times = [Borrowed::default(), Borrowed::default()];
                for (line, mark) in lines {
                    for &column in own.iter().filter(|column| !is_no_call(&line[**column].text)) {
                        times[usize::from(head.name_and_mark(column).1.or(*mark) != Some(Mark::Arrival))] =
                            line[column].clone();
                    }
                }
                calls.extend(times.iter().any(|time| !time.text.is_empty()).then_some((station, times)));
            }
            head.apply_half(&timed, own[0], calls.iter_mut().flat_map(|(_, times)| times).collect());
            let mut name = head.names.unwrap_or(block.stations[0])[own[0]].clone();
            name.text = match head.names {
                Some(_) => head.name_and_mark(own[0]).0.to_owned(),
                None => self.made_up_name(&calls[0]),
            };
            if name.text.is_empty() || !names.insert(name.text.clone()) {
                return Err(self
                    .sheet
                    .fault_in(&name, "this train needs a name that no other has; give it one"));
            }
            let mut of_train = vec![Borrowed::default(); OF_TRAINS.len()];
            of_train[0] = head.days(&timed, own[0]).unwrap_or_default();
            block.of_trains.iter().for_each(|(key, line)| of_train[*key] = line[own[0]].clone());
            for (station, times) in calls {
                self.rows.push(
                    [station.clone(), name.clone()]
                        .into_iter()
                        .chain(times)
                        .chain(of_train.clone())
                        .collect(),
                );
            }
        }
        Ok(true)
    }

    /// As in "Havant 6:35".
    fn made_up_name(&mut self, (station, times): &(&Borrowed, [Borrowed; 2])) -> String {
        let plain = format!("{} {}", station.text, times[usize::from(!times[1].text.is_empty())].text);
        let mut names =
            std::iter::once(plain.clone()).chain((2..).map(|number| format!("{plain} ({number})")));
        names.find(|name| self.names.insert(name.clone())).unwrap_or_default()
    }
}
