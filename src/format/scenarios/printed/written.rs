//! Lays a timetable out as it is printed: stations down the side, and a block of trains for each direction and route.

use std::collections::HashMap;

use crate::format::scenarios::stop_table::{StopTable, as_written};
use crate::format::tables::days::DayChoice;
use crate::format::{Cell, Source, Table};
use crate::message::{Message, message};
use crate::rail::{Call, Heading, Layout, Train};

/// A station on a way, with the heading on which trains leave it or, at the end, come in.
type Passed = (usize, Heading);

/// One train with every station that it passes.
struct Journey<'a> {
    train: &'a Train,
    way: Vec<Passed>,
    /// Per station, its row of the stop table if it has one, and when it could be there.
    calls: Vec<(Option<&'a Call>, f64)>,
}

/// The trains of one direction and route.
pub(crate) struct PrintedBlock {
    /// As in "A to D".
    pub title: String,
    /// The first row names the trains. Each row starts with a station and `arr` or `dep`.
    pub rows: Vec<Vec<String>>,
}

fn journeys(layout: &Layout) -> Vec<Journey<'_>> {
    let mut journeys = Vec::new();
    for (route, train) in layout.trains() {
        let mut journey = Journey { train, way: Vec::new(), calls: Vec::new() };
        for (id, comes, _) in layout.unhindered(route).filter(|(id, ..)| layout.section_of(*id).is_station())
        {
            let stage = &layout.stages[id];
            journey
                .way
                .push((stage.section, if stage.is_turn { stage.heading.reversed() } else { stage.heading }));
            journey.calls.push((layout.call_at(id), comes));
        }
        journeys.push(journey);
    }
    journeys
}

fn position_in(way: &[Passed], part: &[Passed]) -> Option<usize> {
    way.windows(part.len()).position(|own| own == part)
}

/// One way that holds both, if one runs on where the other ends and no station would come twice.
fn joined(first: &[Passed], second: &[Passed]) -> Option<Vec<Passed>> {
    let shared = (1..first.len().min(second.len())).find(|count| first.ends_with(&second[..*count]))?;
    let is_new = |(station, _): &Passed| first.iter().all(|(other, _)| other != station);
    second[shared..].iter().all(is_new).then(|| [first, &second[shared..]].concat())
}

/// Few ways, of which one holds each train's.
fn ways(journeys: &[Journey]) -> Vec<Vec<Passed>> {
    let mut wanted: Vec<&Vec<Passed>> = journeys.iter().map(|journey| &journey.way).collect();
    wanted.sort_by_key(|way| (std::cmp::Reverse(way.len()), *way));
    wanted.dedup();
    let mut ways: Vec<Vec<Passed>> = Vec::new();
    for way in wanted {
        if ways.iter().any(|known| position_in(known, way).is_some()) {
            continue;
        }
        let mut way = way.clone();
        let longer = |way: &[Passed], known: &[Passed]| joined(known, way).or_else(|| joined(way, known));
        while let Some((position, both)) =
            ways.iter().enumerate().find_map(|(position, known)| Some((position, longer(&way, known)?)))
        {
            ways.remove(position);
            way = both;
        }
        ways.push(way);
    }
    ways.sort_by_key(|way| {
        (way[0].0.min(way[way.len() - 1].0), way[0].0.max(way[way.len() - 1].0), way[0].1)
    });
    ways
}

/// So that each row reads in order of time, a train that starts on the way stands where it would have started at the top.
fn sort_by_time(trains: &mut [(usize, &Journey)], stations: usize) {
    let mut legs = vec![0.0; stations];
    for (first, journey) in trains.iter() {
        for (leg, [from, to]) in legs[*first..].iter_mut().zip(journey.calls.array_windows()) {
            *leg = if *leg > 0.0 { f64::min(*leg, to.1 - from.1) } else { to.1 - from.1 };
        }
    }
    let at_the_top = |(first, journey): &(usize, &Journey)| {
        journey.train.first().departure.as_minutes() - legs[..*first].iter().sum::<f64>()
    };
    trains.sort_by(|a, b| at_the_top(a).total_cmp(&at_the_top(b)));
}

/// Each train comes with the position of its first station on the way.
fn block(layout: &Layout, way: &[Passed], trains: &[(usize, &Journey)]) -> PrintedBlock {
    let name = |position: usize| layout.scenario.sections[way[position].0].name.clone();
    let row = |head: [&str; 2], cell: &dyn Fn(usize, &Journey) -> String| {
        head.into_iter()
            .map(str::to_owned)
            .chain(trains.iter().map(|(first, journey)| cell(*first, journey)))
            .collect::<Vec<_>>()
    };
    let mut rows = vec![row(["station", ""], &|_, journey| journey.train.name.clone())];
    type Fact = fn(&Train) -> Option<String>;
    let of_trains: [(&str, Fact); 4] = [
        ("priority", |train| (train.priority != 0).then(|| train.priority.to_string())),
        ("length", |train| train.length.map(|metres| metres.to_string())),
        ("formed_from", |train| train.formed_from.clone()),
        ("window", |train| (train.window.as_minutes() > 0.0).then(|| train.window.as_minutes().to_string())),
    ];
    for (key, value) in of_trains
        .into_iter()
        .filter(|(_, value)| trains.iter().any(|(_, journey)| value(journey.train).is_some()))
    {
        rows.push(row([key, ""], &|_, journey| value(journey.train).unwrap_or_default()));
    }
    let mut served = Vec::new();
    for position in 0..way.len() {
        let call = |first: usize, journey: &'_ Journey| {
            journey.calls.get(position.checked_sub(first)?).map(|(call, _)| call.cloned())
        };
        let calls = Vec::from_iter(trains.iter().filter_map(|(first, journey)| call(*first, journey)?));
        if calls.is_empty() {
            continue;
        }
        served.push(position);
        let marks = match calls.iter().any(|call| call.arrival != call.departure) {
            true => &["arr", "dep"][..],
            false if position + 1 == way.len() => &["arr"],
            false => &["dep"],
        };
        for &mark in marks {
            let cell = |first: usize, journey: &Journey| match call(first, journey) {
                None => String::new(),
                Some(None) => "|".to_owned(),
                Some(Some(call)) => {
                    let (time, end) = if mark == "arr" {
                        (call.arrival, first)
                    } else {
                        (call.departure, first + journey.way.len() - 1)
                    };
                    let is_needless = marks.len() == 2
                        && position == end
                        && call.arrival == call.departure
                        && journey.way.len() > 1;
                    if is_needless { String::new() } else { as_written(&layout.scenario, time) }
                }
            };
            rows.push(row([&name(position), mark], &cell));
        }
    }
    let turn = (1..way.len()).find(|position| way[*position].1 != way[0].1);
    let via = turn.map_or(String::new(), |turn| format!(", reversing at {}", name(turn)));
    PrintedBlock { title: format!("{} to {}{via}", name(served[0]), name(served[served.len() - 1])), rows }
}

pub(crate) fn printed_blocks(layout: &Layout) -> Vec<PrintedBlock> {
    let journeys = journeys(layout);
    let ways = ways(&journeys);
    let (mut trains, mut places) = (vec![Vec::new(); ways.len()], HashMap::new());
    for journey in &journeys {
        let holding = ways
            .iter()
            .enumerate()
            .filter_map(|(number, way)| Some((number, position_in(way, &journey.way)?)));
        // A train that does not reverse belongs with the others that do not.
        let plainest = || {
            holding.min_by_key(|(number, _)| {
                ways[*number].iter().any(|(_, heading)| *heading != ways[*number][0].1)
            })
        };
        let (number, first) =
            places.entry(&journey.way).or_insert_with(plainest).expect("some way holds each train's");
        trains[number].push((first, journey));
    }
    let mut blocks = Vec::new();
    for (way, mut trains) in ways.iter().zip(trains).filter(|(_, trains)| !trains.is_empty()) {
        sort_by_time(&mut trains, way.len());
        blocks.push(block(layout, way, &trains));
    }
    blocks
}

/// The blocks one below another, as CSV. It comes with a warning if reading it would not give the same times.
pub(crate) fn printed_timetable(layout: &Layout) -> (Vec<u8>, Option<Message>) {
    let blocks = printed_blocks(layout);
    let width = blocks.iter().map(|block| block.rows[0].len()).max().unwrap_or(0);
    let mut table = Table::headed(&vec![""; width]);
    for (number, block) in blocks.iter().enumerate() {
        let head = [(number > 0).then(Vec::new), Some(vec![block.title.clone()])];
        for row in head.iter().flatten().chain(&block.rows) {
            table.push(
                (0..width)
                    .map(|column| row.get(column).map_or(Cell::Empty, |text| text.as_str().into()))
                    .collect(),
            );
        }
    }
    let bytes = table.to_csv_rows();
    let warning = misreading(layout, &bytes).map(|reason| {
        message!("railnet would not read this timetable back as it is, since {}; keep the stop table for further work", reason)
    });
    (bytes, warning)
}

/// A train that is named like a day or a mark, or a leg of over half a day, has another meaning in this layout.
fn misreading(layout: &Layout, bytes: &[u8]) -> Option<Message> {
    let read = Source::decode("the timetable".as_ref(), bytes).and_then(|source| {
        Ok(StopTable::read(&source, &layout.scenario.sections, DayChoice::new(None), &mut Vec::new())?.1)
    });
    let Ok(read) = read else { return Some("some name in it has another meaning there".into()) };
    let by_name: HashMap<&str, &Train> =
        read.trains.iter().map(|train| (train.name.as_str(), train)).collect();
    let is_misread = |train: &&Train| {
        by_name.get(train.name.as_str()).is_none_or(|again| !again.keeps_the_times_of(train))
    };
    let train = layout.scenario.trains().iter().find(is_misread)?;
    Some(message!("train \"{}\" would have other times", train.name))
}
