//! From a feed or a stop table to a railway on which its trains run on time.
//!
//! What the user knows comes first, then what a map shows, and the timetable adds what it still needs.

mod day;
mod draft;
mod files;
mod graph;
mod infer;
mod journeys;
mod known;
mod link;
mod listed;
mod map;
mod peaks;
mod railway;
mod running_times;
mod seen;
mod selection;
mod sketch;
mod stock;
mod stretches;
mod survey;
mod trial;

use std::collections::BTreeMap;

pub use files::Import;
use graph::Graph;
use jiff::civil::Date;
use journeys::{Journey, Router, uncouple};
use railway::{MOST_TRAINS_COMPARED, Trains};
use survey::Survey;

use crate::fault::{Result, refuse};
use crate::format::feeds::{Network, Station, Stop, find_station};
use crate::format::maps::RailMap;
use crate::format::scenarios::Known;
use crate::message::{Message, Spelling, all_spelt, message};
use crate::net::Time;
use crate::rail::{FROM_A_FEED, Layout, Timetable, TimetablePeriod, Train};
use crate::runs::Progress;
use crate::settings;
use crate::words::{count, list};

#[derive(Default)]
pub(crate) struct Wanted<'a> {
    /// Two ends of a line, or more of a network. With none, everything is taken.
    pub between: Vec<String>,
    pub via: Vec<String>,
    pub known: Option<Known<'a>>,
    /// It reads the map, which may take a while, and so waits until the rest is in order.
    pub map: Option<&'a dyn Fn() -> Result<RailMap>>,
    /// Whether the map's trams and metros may be the railway.
    pub takes_urban: bool,
    /// Those of a log, if the trains are from one.
    pub seen: Option<seen::Seen>,
}

/// A railway with enough track for its trains.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    /// The share of its trains that arrive within 5 minutes, in a run with no chance in it.
    pub on_time: f64,
    /// Their mean delay in that run.
    pub delay_min: f64,
    /// What was assumed in reading the tables.
    pub notes: Vec<String>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
    /// The same two, for a front end to spell.
    pub(crate) notices: Vec<Message>,
    pub(crate) cautions: Vec<Message>,
    pub(crate) layout: Layout,
    /// The trips that run coupled to another.
    pub(crate) coupled: Vec<String>,
    /// The trains' own stations, and the loops at which none calls.
    pub(crate) stations: usize,
    pub(crate) loops: usize,
}

impl Imported {
    fn with_notes(self, mut notices: Vec<Message>) -> Self {
        notices.extend(self.notices);
        Self { notes: all_spelt(&notices, Spelling::Keywords), notices, ..self }
    }

    /// The railway with its timetable.
    pub fn scenario(&self) -> &crate::rail::Scenario {
        &self.layout.scenario
    }
}

#[derive(Default)]
struct Remarks {
    notes: Vec<Message>,
    warnings: Vec<Message>,
}

/// The part of a network that is asked for.
struct Selection<'a> {
    network: &'a Graph<'a>,
    graph: Graph<'a>,
    first: Option<u32>,
    title: Option<String>,
    /// None leaves it to the trains' times.
    period: Option<TimetablePeriod>,
    warnings: Vec<Message>,
}

impl Wanted<'_> {
    fn select<'a>(&self, network: &'a Graph<'a>) -> Result<Selection<'a>> {
        let served = network.served();
        let find = |names: &[String]| {
            names
                .iter()
                .map(|name| find_station(network.stations, &served, name))
                .collect::<Result<Vec<u32>>>()
        };
        let (ends, via) = (find(&self.between)?, find(&self.via)?);
        let opening = crate::words::shared_opening(
            served.iter().map(|station| network.stations[*station as usize].name.as_str()),
        );
        let name = |station: &u32| &network.stations[*station as usize].name[opening.len()..];
        let mut warnings = Vec::new();
        let (graph, title) = match ends[..] {
            [from, to] => {
                let line = network.line(&[&[from], &via[..], &[to]].concat())?;
                if let Some(other) = network.rival_of(&line, from, to).filter(|_| via.is_empty()) {
                    let other = name(&other);
                    warnings.push(message!("another railway joins these stations, by {other}, and is left out; to take it, add {}", settings::VIA.with(other)));
                }
                (line, Some(format!("{} to {}", name(&from), name(&to))))
            }
            _ if !via.is_empty() => refuse!(
                "{} chooses a line between two stations; give just two with {}, or name this one there too",
                settings::VIA,
                settings::BETWEEN
            ),
            [] => (network.clone(), None),
            _ => (network.joining(&ends)?, Some(list(ends.iter().map(name), "and"))),
        };
        Ok(Selection { network, graph, first: ends.first().copied(), title, period: None, warnings })
    }

    pub fn of_feed(
        &self,
        feed: &Network,
        date: Date,
        name: &str,
        progress: &dyn Progress,
    ) -> Result<Imported> {
        let mut survey = Survey::default();
        feed.journeys().filter_map(|(_, stops)| stops.ok()).for_each(|stops| survey.add(&stops));
        let network = survey.graph(&feed.stations);
        let mut selection = self.select(&network).map_err(|error| error.at(&feed.name))?;
        let (line, warnings) = (&selection.graph, &mut selection.warnings);
        let (pieces, mut coupled) =
            day::trains(feed, date, &network, line, !self.between.is_empty(), warnings)?;
        if pieces.is_empty() {
            let place = selection.title.map_or(String::new(), |title| format!(" on {title}"));
            refuse!(
                "{}: on {date} no train runs{place}, so perhaps buses replace them; try another {}",
                feed.name,
                settings::DATE
            );
        }
        let mut others: BTreeMap<u32, u32> = BTreeMap::new();
        for (kind, _) in feed.others.iter().filter(|(_, station)| !line.links[*station as usize].is_empty()) {
            *others.entry(*kind).or_default() += 1;
        }
        for (kind, stations) in others.into_iter().filter(|(_, stations)| *stations >= 2) {
            warnings.push(message!("trams or other rail vehicles of route_type {kind} call at {} here, and are left out; if they share the tracks, add {}", count(stations, "station"), settings::ROUTE_TYPES.with(kind)));
        }
        coupled.dedup();
        selection.period = Some(TimetablePeriod::Once);
        let note = format!("The trains of {date}, {FROM_A_FEED}.");
        let of_the_network = &|| {
            let trips = feed.trips.iter().filter(|trip| trip.days().any(|day| day == 0)).count();
            let all = (trips <= MOST_TRAINS_COMPARED)
                .then(|| day::trains(feed, date, &network, &network, false, &mut Vec::new()));
            Some(all?.ok()?.0)
        };
        self.railway(selection, Trains { journeys: pieces, coupled, note, of_the_network }, name, progress)
    }

    /// `note` says where they are from.
    pub fn of_trains(
        &self,
        tables: &[Timetable],
        note: String,
        name: &str,
        progress: &dyn Progress,
    ) -> Result<Imported> {
        let trains: Vec<&Train> = tables.iter().flat_map(|table| &*table.trains).collect();
        let (mut stations, mut numbers, mut journeys, mut survey) =
            (Vec::new(), BTreeMap::new(), Vec::new(), Survey::default());
        let positions: BTreeMap<&str, usize> =
            trains.iter().map(|train| train.name.as_str()).zip(0..).collect();
        for (number, train) in trains.iter().enumerate().filter(|(_, train)| train.calls.len() > 1) {
            let mut stops = Vec::new();
            for call in &train.calls {
                let station = *numbers.entry(&call.station).or_insert_with(|| {
                    stations.push(Station {
                        id: call.station.clone(),
                        name: call.station.clone(),
                        position: None,
                    });
                    stations.len() as u32 - 1
                });
                let [dwell, run] = [call.dwell, call.run].map(|time| time.map(Time::as_minutes));
                let (arrival, departure) = (call.arrival.as_minutes(), call.departure.as_minutes());
                stops.push(Stop {
                    station,
                    arrival,
                    departure,
                    stops: call.stops,
                    is_published: true,
                    dwell,
                    run,
                });
            }
            survey.add(&stops);
            let formed_from = train.formed_from.as_deref().and_then(|name| positions.get(name).copied());
            journeys.push(Journey {
                name: train.name.clone(),
                number,
                stops,
                formed_from,
                listed: Some(Train::clone(train)),
            });
        }
        if journeys.is_empty() {
            refuse!(
                "{name}: no train has two rows, so nothing shows where the tracks are; give each train's stations"
            );
        }
        let network = survey.graph(&stations);
        let mut selection = self.select(&network)?;
        selection.period =
            tables.iter().any(|table| table.first_day.is_some()).then_some(TimetablePeriod::Once);
        if journeys.len() < trains.len() {
            selection.warnings.push(message!(
                "left out {} with one row only",
                count(trains.len() - journeys.len(), "train")
            ));
        }
        if trains.iter().any(|train| train.series.is_some()) {
            selection.warnings.push(message!("trains that repeat are written out one by one, so `railnet schedule` may move them apart; to keep them alike, give it your own table with {}", settings::TIMETABLE));
        }
        let (journeys, coupled) = uncouple(journeys);
        let on = |line: &Graph| -> Vec<Journey> {
            let mut router = Router::new(&network, line);
            journeys.iter().flat_map(|journey| router.cut(journey)).collect()
        };
        let trains = Trains {
            journeys: on(&selection.graph),
            coupled,
            note,
            of_the_network: &|| (journeys.len() <= MOST_TRAINS_COMPARED).then(|| on(&network)),
        };
        self.railway(selection, trains, name, progress)
    }
}
