//! A day's trains on a corridor, and what their times show of its tracks.

use std::collections::HashSet;

use super::corridor::Corridor;
use super::network::{Call, Network, timed};
use crate::Result;
use crate::error::refuse;
use crate::format::clock::as_clock;
use crate::net::Time;
use crate::words::grouped;

const MOST_PASSINGS: usize = 250_000;

/// A train at a station, which is known by its position on the corridor. Times are minutes.
#[derive(Clone, Copy)]
pub(super) struct Passing {
    pub station: usize,
    pub arrival: f64,
    pub departure: f64,
    /// Whether it stops, if the feed lists it here.
    pub stops: Option<bool>,
}

pub(super) struct Train {
    pub name: String,
    pub passings: Vec<Passing>,
}

pub(super) struct Day {
    pub trains: Vec<Train>,
    /// Per station but the last, the usual minutes to the next.
    pub minutes: Vec<f64>,
    /// The trips whose times are missing or go backwards.
    pub left_out: Vec<String>,
}

/// Two trains that are on the track after a station at once, heading toward each other.
pub(super) struct Meet {
    pub track: usize,
    pub trains: [usize; 2],
    pub time: f64,
}

impl Day {
    pub fn on(network: &Network, corridor: &Corridor) -> Result<Self> {
        let mut place = vec![None; network.stations.len()];
        for (index, (station, _)) in corridor.stations.iter().enumerate() {
            place[*station as usize] = Some(index);
        }
        let is_on = |call: &Call| place[call.station as usize].is_some();
        let mut day = Self { trains: Vec::new(), minutes: Vec::new(), left_out: Vec::new() };
        for journey in network.journeys() {
            let trip = &network.trips[journey[0].trip as usize];
            if !trip.runs_today || journey.iter().filter(|call| is_on(call)).count() < 2 {
                continue;
            }
            let Some(calls) = timed(journey) else {
                day.left_out.push(trip.name.to_string());
                continue;
            };
            let (own_start, starts) = ([calls[0].departure], network.starts.get(&journey[0].trip));
            for &start in starts.map_or(&own_start[..], Vec::as_slice) {
                let minutes = |seconds: u32| {
                    ((f64::from(seconds) + f64::from(start) - f64::from(own_start[0])) / 60.0).max(0.0)
                };
                let at = starts
                    .map_or(String::new(), |_| format!(" at {}", as_clock(Time(f64::from(start) / 60.0))));
                // A trip that leaves the line and comes back is two trains.
                for part in calls.split(|call| !is_on(call)).filter(|part| part.len() > 1) {
                    let passing = |call: &Call| {
                        Some(Passing {
                            station: place[call.station as usize]?,
                            arrival: minutes(call.arrival),
                            departure: minutes(call.departure),
                            stops: Some(call.stops),
                        })
                    };
                    day.trains.push(Train {
                        name: format!("{}{at}", trip.name.replace(char::is_control, " ")),
                        passings: part.iter().filter_map(passing).collect(),
                    });
                }
                if day.trains.len() * corridor.stations.len() > 4 * MOST_PASSINGS {
                    refuse!(
                        "the day has more than about {} passings of stations; choose two stations that are closer",
                        grouped(MOST_PASSINGS)
                    );
                }
            }
        }
        day.trains.sort_by(|a, b| {
            a.passings[0].departure.total_cmp(&b.passings[0].departure).then(a.name.cmp(&b.name))
        });
        let mut names = HashSet::new();
        for train in &mut day.trains {
            let numbered = (2..).map(|number| format!("{} ({number})", train.name));
            train.name = [train.name.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| names.insert(name.clone()))
                .unwrap_or_default();
        }
        day.time_tracks(corridor);
        day.add_unlisted_stations();
        Ok(day)
    }

    /// The median of the trains that call at both ends, or else the track's share of a longer run.
    fn time_tracks(&mut self, corridor: &Corridor) {
        let mut runs = vec![Vec::new(); corridor.stations.len() - 1];
        for pair in self.trains.iter().flat_map(|train| train.passings.windows(2)) {
            if pair[0].station.abs_diff(pair[1].station) == 1 {
                runs[pair[0].station.min(pair[1].station)].push(pair[1].arrival - pair[0].departure);
            }
        }
        for (runs, ends) in runs.iter_mut().zip(corridor.stations.windows(2)) {
            runs.sort_by(f64::total_cmp);
            let minutes = runs.get(runs.len() / 2).copied().unwrap_or((ends[1].1 - ends[0].1) / 60.0);
            self.minutes.push(((10.0 * minutes).round() / 10.0).max(0.5));
        }
    }

    /// As a run shares the time out, with a minute for each station.
    fn add_unlisted_stations(&mut self) {
        let mut positions = vec![0.0];
        for minutes in &self.minutes {
            positions.push(positions[positions.len() - 1] + minutes + 1.0);
        }
        for train in &mut self.trains {
            let mut all = vec![train.passings[0]];
            for pair in train.passings.windows(2) {
                let (from, to) = (pair[0].station, pair[1].station);
                let pace =
                    (pair[1].arrival - pair[0].departure) / ((positions[to] - positions[from]).abs() - 1.0);
                for step in 1..from.abs_diff(to) {
                    let station = if to > from { from + step } else { from - step };
                    let departure = pair[0].departure + pace * (positions[station] - positions[from]).abs();
                    all.push(Passing { station, arrival: departure - pace, departure, stops: None });
                }
                all.push(pair[1]);
            }
            train.passings = all;
        }
    }

    /// Per station the most trains that are in it at once, and the meets that fall between stations.
    pub fn tracks_and_meets(&self) -> (Vec<u32>, Vec<Meet>) {
        /// In minutes. A passing time that was worked out may be this far off.
        const DOUBT: f64 = 2.0;
        let (mut changes, mut runs) =
            (vec![Vec::new(); self.minutes.len() + 1], vec![Vec::new(); self.minutes.len()]);
        for (index, train) in self.trains.iter().enumerate() {
            for passing in &train.passings {
                changes[passing.station].extend([(passing.arrival, 1), (passing.departure + 1e-6, -1)]);
            }
            for pair in train.passings.windows(2) {
                runs[pair[0].station.min(pair[1].station)].push((index, pair[0], pair[1]));
            }
        }
        let mut tracks = Vec::new();
        for changes in &mut changes {
            changes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let inside = changes.iter().scan(0i32, |inside, (_, change)| {
                *inside += change;
                Some(*inside)
            });
            tracks.push(inside.fold(1, i32::max) as u32);
        }
        let mut meets = Vec::new();
        for (track, runs) in runs.iter_mut().enumerate() {
            runs.sort_by(|a, b| a.1.departure.total_cmp(&b.1.departure));
            for (position, &(first, start, end)) in runs.iter().enumerate() {
                let later = runs[position + 1..]
                    .iter()
                    .take_while(|(_, from, _)| from.departure < end.arrival - 1e-6)
                    .take(100);
                for &(second, from, _) in later.filter(|(_, from, _)| from.station != start.station) {
                    if end.arrival - from.departure <= DOUBT && (end.stops.is_none() || from.stops.is_none())
                    {
                        tracks[end.station] = tracks[end.station].max(2);
                    } else {
                        meets.push(Meet { track, trains: [first, second], time: from.departure });
                    }
                }
            }
        }
        (tracks, meets)
    }
}
