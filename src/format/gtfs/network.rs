//! A feed's stations and rail trips.

use jiff::civil::Date;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Feed, calendar};
use crate::error::refuse;
use crate::format::sheet::normal_form;
use crate::space::has_room;
use crate::words::{closest, grouped, list};
use crate::{Error, Result};

const MOST_CALLS: usize = 20_000_000;
const MOST_STOPS_OR_TRIPS: usize = 3_000_000;
const MOST_REPEATS: usize = 1440;
/// In place of a time that the feed leaves out.
pub(super) const UNTIMED: u32 = u32::MAX;

pub(super) struct Station {
    pub id: String,
    pub name: String,
    /// East and north, in rough kilometres.
    pub position: Option<(f64, f64)>,
}

pub(super) struct Trip {
    pub name: Box<str>,
    pub runs_today: bool,
}

/// One row of stop_times. Times are seconds.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub trip: u32,
    sequence: u32,
    pub station: u32,
    pub arrival: u32,
    pub departure: u32,
    pub stops: bool,
}

pub(super) struct Network {
    pub stations: Vec<Station>,
    pub trips: Vec<Trip>,
    /// By trip, and in running order.
    pub calls: Vec<Call>,
    /// Of the trips that run at a headway, each start.
    pub starts: FxHashMap<u32, Vec<u32>>,
}

/// Rail and its extended types. 110 stands for whatever replaces a train.
fn is_rail(route_type: &str) -> bool {
    matches!(route_type.parse(), Ok(2 | 100..=109 | 111..=117 | 300))
}

fn seconds(text: &str) -> Result<u32> {
    const LATEST_HOUR: u32 = 1000;
    if text.is_empty() {
        return Ok(UNTIMED);
    }
    let mut parts = text.split(':').map(|part| part.parse::<u32>().ok());
    match (parts.next(), parts.next(), parts.next().unwrap_or(Some(0)), parts.next()) {
        (Some(Some(hours @ ..LATEST_HOUR)), Some(Some(minutes @ ..60)), Some(seconds @ ..60), None) => {
            Ok(3600 * hours + 60 * minutes + seconds)
        }
        _ => refuse!("\"{text}\" is not a time; write it as in 25:10:00"),
    }
}

fn check_room(rows: usize, bytes_each: usize, most: usize) -> Result<()> {
    if rows >= most || !has_room(rows, rows * bytes_each) {
        return Err(Error::TooLarge(format!(
            "the feed is too large, at {} rows here; allow more memory, or cut it down to one operator or region",
            grouped(rows)
        )));
    }
    Ok(())
}

impl Station {
    pub fn km_to(&self, other: &Self) -> Option<f64> {
        self.position.zip(other.position).map(|(own, other)| (own.0 - other.0).hypot(own.1 - other.1))
    }
}

/// The stations, and each stop's. Platforms belong to their parent, or to a stop of the same name close by.
fn stations(feed: &mut Feed) -> Result<(Vec<Station>, FxHashMap<String, u32>)> {
    const KM_PER_DEGREE: f64 = 111.2;
    let (mut stations, mut of_stop, mut children) = (Vec::<Station>::new(), FxHashMap::default(), Vec::new());
    let mut by_name: FxHashMap<String, u32> = FxHashMap::default();
    feed.each_needed_row(
        "stops.txt",
        ["stop_id", "stop_name?", "parent_station?", "stop_lat?", "stop_lon?"],
        |[id, name, parent, north, east]| {
            check_room(of_stop.len(), 300, MOST_STOPS_OR_TRIPS)?;
            let degrees = north
                .parse::<f64>()
                .ok()
                .zip(east.parse::<f64>().ok())
                .filter(|(north, east)| (north + east).is_finite() && (*north, *east) != (0.0, 0.0));
            let position = degrees.map(|(north, east)| {
                (KM_PER_DEGREE * east * north.to_radians().cos(), KM_PER_DEGREE * north)
            });
            let name = normal_form(&if name.is_empty() { id } else { name }.replace(char::is_control, " "));
            let station = Station { id: id.to_owned(), name, position };
            let namesake = by_name.get(&station.name).copied().filter(|other| {
                parent.is_empty() && station.km_to(&stations[*other as usize]).is_none_or(|km| km < 1.0)
            });
            let number = namesake.unwrap_or(stations.len() as u32);
            of_stop.insert(id.to_owned(), number);
            if parent.is_empty() {
                by_name.insert(station.name.clone(), number);
            } else {
                children.push((id.to_owned(), parent.to_owned()));
            }
            if namesake.is_none() {
                stations.push(station);
            }
            Ok(())
        },
    )?;
    for (child, parent) in children {
        if let Some(&station) = of_stop.get(&parent) {
            of_stop.insert(child, station);
        }
    }
    Ok((stations, of_stop))
}

impl Network {
    pub fn read(feed: &mut Feed, day: Date) -> Result<Self> {
        let today = calendar::services_on(feed, day)?;
        let mut rail = FxHashSet::default();
        feed.each_needed_row("routes.txt", ["route_id", "route_type"], |[route, kind]| {
            if is_rail(kind) {
                rail.insert(route.to_owned());
            }
            check_room(rail.len(), 100, MOST_STOPS_OR_TRIPS)
        })?;
        let (mut trips, mut numbers) = (Vec::new(), FxHashMap::<Box<str>, u32>::default());
        feed.each_needed_row(
            "trips.txt",
            ["route_id", "service_id", "trip_id", "trip_short_name?"],
            |[route, service, id, name]| {
                if rail.contains(route) {
                    check_room(trips.len(), 150, MOST_STOPS_OR_TRIPS)?;
                    if numbers.insert(id.into(), trips.len() as u32).is_some() {
                        refuse!("the trip \"{id}\" appears twice; give each its own trip_id");
                    }
                    let runs_today = today.contains(service);
                    trips.push(Trip {
                        name: if !runs_today {
                            ""
                        } else if name.is_empty() {
                            id
                        } else {
                            name
                        }
                        .into(),
                        runs_today,
                    });
                }
                Ok(())
            },
        )?;
        if trips.is_empty() {
            refuse!(
                "{}: it has no rail trips, whose route_type is 2 or from 100 to 117; give a railway's feed",
                feed.name
            );
        }

        let ((stations, of_stop), mut calls) = (stations(feed)?, Vec::new());
        let columns = [
            "trip_id",
            "stop_sequence",
            "stop_id",
            "arrival_time?",
            "departure_time?",
            "pickup_type?",
            "drop_off_type?",
        ];
        feed.each_needed_row(
            "stop_times.txt",
            columns,
            |[trip, sequence, stop, arrival, departure, pickup, drop_off]| {
                let Some(&trip) = numbers.get(trip) else { return Ok(()) };
                let Some(&station) = of_stop.get(stop) else {
                    refuse!("the stop \"{stop}\" is not in stops.txt; add it there")
                };
                let Ok(sequence) = sequence.parse() else {
                    refuse!("the stop_sequence \"{sequence}\" is not a count; write a whole number")
                };
                check_room(calls.len(), size_of::<Call>(), MOST_CALLS)?;
                calls.push(Call {
                    trip,
                    sequence,
                    station,
                    arrival: seconds(arrival)?,
                    departure: seconds(departure)?,
                    stops: (pickup, drop_off) != ("1", "1"),
                });
                Ok(())
            },
        )?;
        calls.sort_unstable_by_key(|call| (call.trip, call.sequence, call.station));

        let mut starts: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        feed.each_row("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], |[trip, start, end, headway]| {
            let Some(&trip) = numbers.get(trip).filter(|trip| trips[**trip as usize].runs_today) else { return Ok(()) };
            let (start, end, own) = (seconds(start)?, seconds(end)?, starts.entry(trip).or_default());
            match headway.parse() {
                Ok(headway @ 1..) if start.max(end) != UNTIMED && own.len() + (start..end).step_by(headway).len() <= MOST_REPEATS => own.extend((start..end).step_by(headway)),
                _ => refuse!("this frequency cannot be used; give a start, an end and a headway that make at most {MOST_REPEATS} trains"),
            }
            Ok(())
        })?;
        Ok(Self { stations, trips, calls, starts })
    }

    pub fn journeys(&self) -> impl Iterator<Item = &[Call]> {
        self.calls.chunk_by(|a, b| a.trip == b.trip)
    }

    /// The one station with trains that has this name, this stop_id, or this as a part of its name.
    pub fn find(&self, typed: &str) -> Result<u32> {
        const MOST_LISTED: usize = 12;
        let mut has_trains = vec![false; self.stations.len()];
        for call in &self.calls {
            has_trains[call.station as usize] = true;
        }
        let served = || (0u32..).zip(&self.stations).filter(|(number, _)| has_trains[*number as usize]);
        let wanted = normal_form(typed.trim()).to_lowercase();
        let tests: [&dyn Fn(&Station) -> bool; 3] =
            [&|station| station.name.to_lowercase() == wanted, &|station| station.id == typed, &|station| {
                station.name.to_lowercase().contains(&wanted)
            }];
        for test in tests {
            match &served().filter(|(_, station)| test(station)).collect::<Vec<_>>()[..] {
                [] => {}
                [(number, _)] => return Ok(*number),
                several => {
                    let names = several
                        .iter()
                        .take(MOST_LISTED)
                        .map(|(_, station)| format!("\"{}\" ({})", station.name, station.id));
                    refuse!(
                        "\"{typed}\" fits {} stations, such as {}; give more of the name, or the stop_id in brackets",
                        several.len(),
                        list(names, "and")
                    );
                }
            }
        }
        let words = |name: &str| closest(&wanted, name.split([' ', '-']).chain([name])).is_some();
        let near: Vec<String> = served()
            .filter(|(_, station)| words(&station.name))
            .take(MOST_LISTED)
            .map(|(_, station)| format!("\"{}\"", station.name))
            .collect();
        match near.is_empty() {
            true => Err(crate::words::unknown(
                "station",
                typed,
                served().map(|(_, station)| station.name.as_str()),
            )),
            false => refuse!("no train calls at \"{typed}\"; did you mean {}?", list(near, "or")),
        }
    }
}

/// A trip's calls with every time filled in, and a station's platforms as one. None if its times do not allow that.
pub(super) fn timed(journey: &[Call]) -> Option<Vec<Call>> {
    const DAY: u32 = 86_400;
    let (mut calls, mut last_timed, mut days) = (Vec::<Call>::new(), None::<usize>, 0);
    for &call in journey {
        let mut times = [call.arrival, call.departure];
        if times != [UNTIMED; 2] {
            times = times.map(|time| if time == UNTIMED { call.arrival.min(call.departure) } else { time });
            let mut latest = last_timed.map_or(0, |last| calls[last].departure);
            for time in &mut times {
                // Some feeds start again from 0:00 at midnight.
                days += u32::from(*time + days * DAY + DAY / 2 < latest && days < 10);
                *time += days * DAY;
                latest = Some(*time).filter(|time| *time >= latest)?;
            }
            if let Some(last) = last_timed {
                let (left, steps) = (calls[last].departure, (calls.len() - last) as u64);
                for (step, between) in (1..).zip(&mut calls[last + 1..]) {
                    between.arrival = left + (u64::from(times[0] - left) * step / steps) as u32;
                    between.departure = between.arrival;
                }
            }
            last_timed = Some(calls.len());
        }
        last_timed?;
        calls.push(Call { arrival: times[0], departure: times[1], ..call });
    }
    calls.truncate(last_timed? + 1);
    calls.dedup_by(|next, call| {
        let is_same = next.station == call.station;
        call.departure = if is_same { next.departure } else { call.departure };
        is_same
    });
    Some(calls)
}
