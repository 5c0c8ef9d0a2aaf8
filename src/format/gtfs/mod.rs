//! Makes a line and its timetable from a GTFS feed.

mod calendar;
mod corridor;
mod day;
mod feed;
mod network;

pub(crate) use calendar::date;
use corridor::Corridor;
use day::{Day, Meet};
pub(crate) use feed::Feed;
use jiff::civil::Date;
use network::Network;

use super::clock::as_clock;
use super::{Cell, Table};
use crate::Result;
use crate::error::refuse;
use crate::net::Time;
use crate::words::{count, list};

pub(crate) const FILES: [&str; 3] = ["line.csv", "stops.csv", "scenario.toml"];
const MOST_LISTED: usize = 10;

pub(crate) struct Imported {
    pub files: Vec<(&'static str, Vec<u8>)>,
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
}

pub(crate) fn import(mut feed: Feed, ends: [&str; 2], date: Date) -> Result<Imported> {
    let network = Network::read(&mut feed, date)?;
    let [first, last] = ends.map(|name| network.find(name).map_err(|error| error.at(&feed.name)));
    let ends = [first?, last?];
    let name = |station: u32| network.stations[station as usize].name.as_str();
    let title = format!("{} to {}", name(ends[0]), name(ends[1]));
    let Some(corridor) = Corridor::between(&network, ends).filter(|_| ends[0] != ends[1]) else {
        refuse!("{}: no trains lead from {title}; give two different stations of one line", feed.name);
    };
    let day = Day::on(&network, &corridor)?;
    if day.trains.is_empty() {
        refuse!(
            "{}: on {date} no train calls at two stations from {title}, so perhaps buses replace them; try another --date",
            feed.name
        );
    }

    let mut names: Vec<String> = Vec::new();
    for station in corridor.stations.iter().map(|(station, _)| &network.stations[*station as usize]) {
        names.push(if names.contains(&station.name) {
            format!("{} ({})", station.name, station.id)
        } else {
            station.name.clone()
        });
    }
    let (tracks, meets) = day.tracks_and_meets();
    let mut findings = vec![format!(
        "{title} on {date}: {} and {}.",
        count(names.len(), "station"),
        count(day.trains.len(), "train")
    )];
    if !meets.is_empty() {
        findings.push(
            "These trains meet between two stations, so a loop or a double track is missing from line.csv:"
                .to_owned(),
        );
    }
    for Meet { track, trains, time } in &meets {
        let [one, other] = trains.map(|train| &day.trains[train].name);
        findings.push(format!(
            "  {one} and {other}, soon after {} on {}-{}",
            as_clock(Time(time.floor())),
            names[*track],
            names[track + 1]
        ));
    }
    let mut warnings = Vec::new();
    if !day.left_out.is_empty() {
        warnings.push(format!(
            "left out {} whose times are missing or go backwards: {}",
            count(day.left_out.len(), "trip"),
            list(day.left_out.iter().take(MOST_LISTED), "and")
        ));
    }
    if !corridor.bypassed.is_empty() {
        let by = list(corridor.bypassed.iter().take(MOST_LISTED).map(|station| name(*station)), "and");
        warnings.push(format!("some trips take another way, by {by}, and that part of them is left out; to follow it, give stations on it with --between"));
    }
    let contents =
        [line_table(&names, &tracks, &day, &meets), stop_table(&names, &day), scenario(&title, date)];
    Ok(Imported { files: FILES.into_iter().zip(contents).collect(), findings, warnings })
}

fn line_table(names: &[String], tracks: &[u32], day: &Day, meets: &[Meet]) -> Vec<u8> {
    let mut table = Table::headed(&["name", "kind", "tracks", "minutes", "guess"]);
    for (index, (name, tracks)) in names.iter().zip(tracks).enumerate() {
        let guess = "tracks: the fewest that this timetable needs; minutes: assumed";
        table.push(vec![
            name.as_str().into(),
            "station".into(),
            (*tracks).min(100).into(),
            1u32.into(),
            guess.into(),
        ]);
        if let Some(next) = names.get(index + 1) {
            let guess = match meets.iter().filter(|meet| meet.track == index).count() {
                0 => "kind: assumed; minutes: from the timetable".to_owned(),
                meets => format!(
                    "kind: probably wrong, with {} here; minutes: from the timetable",
                    count(meets, "meet")
                ),
            };
            table.push(vec![
                format!("{name}-{next}").as_str().into(),
                "single".into(),
                Cell::Empty,
                day.minutes[index].into(),
                guess.as_str().into(),
            ]);
        }
    }
    table.to_csv()
}

fn stop_table(names: &[String], day: &Day) -> Vec<u8> {
    let mut table = Table::headed(&["train", "station", "arrival", "departure", "stop"]);
    for train in &day.trains {
        for passing in &train.passings {
            let Some(stops) = passing.stops else { continue };
            let [arrival, departure] =
                [passing.arrival, passing.departure].map(|minutes| as_clock(Time(minutes)));
            let cells: [&str; 5] = [
                &train.name,
                &names[passing.station],
                &arrival,
                &departure,
                if stops { "yes" } else { "no" },
            ];
            table.push(cells.into_iter().map(Cell::from).collect());
        }
    }
    table.to_csv()
}

fn scenario(title: &str, date: Date) -> Vec<u8> {
    let name = toml::Value::from(title);
    let note = format!(
        "The trains of {date}, from a GTFS feed. It has no tracks, so those in line.csv are guesses."
    );
    format!("format = 1\nname = {name}\nnote = \"{note}\"\nline = \"line.csv\"\ntimetable = \"stops.csv\"\n")
        .into_bytes()
}
