//! A railway's stations and legs with its trains, and what the user and a map say of them. No track is inferred yet.

use std::collections::{HashMap, HashSet};

use rustc_hash::FxHashMap;

use super::graph::{Graph, pair};
use super::journeys::Journey;
use super::known::Placed;
use super::link::Link;
use crate::format::feeds::Stop;
use crate::format::scenarios::KnownSection;
use crate::rail::Kind;

/// Why the track is divided at a place. Only the trains' own stations take time.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    Timetabled,
    /// A station or a loop at which no train calls.
    Loop,
    /// The open line gets more tracks there, or fewer.
    Change,
}

/// What a map shows of a place.
#[derive(Clone, Copy)]
pub(super) struct Mapped {
    pub tracks: u32,
    pub loop_length: Option<f64>,
}

impl Mapped {
    /// The more tracks and the longer loop of the two.
    pub fn or_more(self, other: Self) -> Self {
        let loop_length = self.loop_length.into_iter().chain(other.loop_length).reduce(f64::max);
        Self { tracks: self.tracks.max(other.tracks), loop_length }
    }
}

#[derive(Clone, Default)]
pub(super) struct Place {
    pub name: String,
    pub role: Role,
    /// Its number among the trains' stations, and its position in radians as the feed has it.
    pub station: Option<u32>,
    pub position: Option<(f64, f64)>,
    pub known: KnownSection,
    pub mapped: Option<Mapped>,
    /// Those that a log shows, if they are enough to believe.
    pub seen_meets: usize,
}

pub(super) struct Sketch {
    /// The links' ends and the journeys' stops count these.
    pub places: Vec<Place>,
    /// The places from left to right.
    pub order: Vec<usize>,
    pub links: Vec<Link>,
    /// Each stop's `run` is the least time in which the next leg could be run.
    pub journeys: Vec<Journey>,
    /// The names of the places.
    pub taken: HashSet<String>,
}

/// A name that no other has, and that is not too long.
pub(super) fn unique(wanted: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 180;
    let wanted: String = wanted.trim().chars().filter(|letter| !letter.is_control()).take(LONGEST).collect();
    let names = std::iter::once(wanted.clone())
        .chain((2..).map(|number| format!("{wanted} ({number})").trim().to_owned()));
    names.into_iter().find(|name| !name.is_empty() && taken.insert(name.clone())).unwrap_or_default()
}

impl Sketch {
    /// `order` has the graph's stations from left to right.
    pub fn new(graph: &Graph, order: &[u32], mut journeys: Vec<Journey>, known: &Placed) -> Self {
        let mut positions: FxHashMap<u32, usize> = order.iter().copied().zip(0..).collect();
        for stop in journeys.iter_mut().flat_map(|journey| &mut journey.stops) {
            stop.station = positions[&stop.station] as u32;
        }
        let (places, links, taken) = (Vec::new(), Vec::new(), HashSet::new());
        let mut sketch = Self { places, order: (0..order.len()).collect(), links, journeys, taken };
        for (right, &number) in order.iter().enumerate() {
            let station = &graph.stations[number as usize];
            let is_taken = sketch.taken.contains(&station.name);
            let wanted =
                if is_taken { format!("{} ({})", station.name, station.id) } else { station.name.clone() };
            let name = unique(&wanted, &mut sketch.taken);
            sketch.places.push(Place {
                name,
                station: Some(number),
                position: station.position,
                ..Place::default()
            });
            for (other, minutes) in
                graph.links[number as usize].iter().filter(|(other, _)| positions[other] < right)
            {
                let ends = [positions[other], right];
                sketch.links.push(Link::new(sketch.name_between(ends), ends, *minutes));
            }
        }
        let mut numbers = order.to_vec();
        for added in &known.added {
            let [Some(&from), Some(&to)] = added.between.map(|station| positions.get(&station)) else {
                continue;
            };
            let joins_them = |link: &Link| link.ends == [from, to] || link.ends == [to, from];
            let Some(link) = sketch.links.iter().position(joins_them) else { continue };
            let share = if sketch.links[link].ends[0] == from { added.share } else { 1.0 - added.share };
            positions.insert(added.number, sketch.places.len());
            numbers.push(added.number);
            let parts = sketch.divide(
                link,
                vec![(share, Place { name: added.name.clone(), role: added.role, ..Place::default() })],
            );
            for part in parts {
                sketch.links[part].name = sketch.name_between(sketch.links[part].ends);
            }
        }
        let said = |one: usize, other: usize| {
            known.sections.get(&pair(numbers[one], numbers[other])).cloned().unwrap_or_default()
        };
        for (index, place) in sketch.places.iter_mut().enumerate() {
            place.known = said(index, index);
        }
        for link in &mut sketch.links {
            let known = said(link.ends[0], link.ends[1]);
            if let Some(name) =
                known.name.as_ref().filter(|_| link.ends.iter().any(|end| *end >= order.len()))
            {
                link.name.clone_from(name);
            }
            link.take_as_known(known);
        }
        sketch
    }

    pub fn name_between(&self, [left, right]: [usize; 2]) -> String {
        format!("{}-{}", self.places[left].name, self.places[right].name)
    }

    /// In the order of the alphabet.
    pub fn names_of_ends(&self, link: &Link) -> [String; 2] {
        let mut names = link.ends.map(|end| self.places[end].name.clone());
        names.sort();
        names
    }

    /// Lets no track that is inferred get a wider kind than it has here, by the names of its ends.
    pub fn keep_within(&mut self, kinds: &HashMap<[String; 2], Kind>) {
        for index in 0..self.links.len() {
            let widest = kinds.get(&self.names_of_ends(&self.links[index])).copied();
            self.links[index].widest = widest.unwrap_or(Kind::Multiple);
        }
    }

    /// Puts places into a link, each at a share of it from the left, and has the trains pass them. Returns its parts from
    /// the left, which are like it but for their ends and minutes.
    pub fn divide(&mut self, link: usize, places: Vec<(f64, Place)>) -> Vec<usize> {
        if places.is_empty() {
            return vec![link];
        }
        let whole = self.links[link].clone();
        let [left, right] = whole.ends;
        let mut points = vec![(0.0, left)];
        for (share, place) in places {
            points.push((share, self.places.len()));
            self.places.push(Place { name: unique(&place.name, &mut self.taken), ..place });
        }
        let before_right = self.order.iter().position(|place| *place == right).unwrap_or(0);
        self.order.splice(before_right..before_right, points[1..].iter().map(|(_, place)| *place));
        points.push((1.0, right));

        let mut parts = Vec::new();
        for &[(start, from), (end, to)] in points.array_windows() {
            let mut part = whole.clone();
            (part.ends, part.minutes) = ([from, to], whole.minutes * (end - start));
            part.known.blocks =
                whole.known.blocks.map(|blocks| ((f64::from(blocks) * (end - start)).round() as u32).max(1));
            if parts.is_empty() {
                parts.push(link);
                self.links[link] = part;
            } else {
                parts.push(self.links.len());
                self.links.push(part);
            }
        }
        let backward: Vec<(f64, usize)> =
            points.iter().rev().map(|(share, place)| (1.0 - share, *place)).collect();
        for journey in &mut self.journeys {
            for index in (0..journey.stops.len() - 1).rev() {
                let leg = [index, index + 1].map(|index| journey.stops[index].station as usize);
                if leg == [left, right] || leg == [right, left] {
                    pass(&mut journey.stops, index, if leg[0] == left { &points } else { &backward });
                }
            }
        }
        parts
    }
}

/// Has a train pass places after one of its stops. `points` has them with that stop and the next, by shares of the leg.
fn pass(stops: &mut Vec<Stop>, index: usize, points: &[(f64, usize)]) {
    let (from, to) = (stops[index], stops[index + 1]);
    let mut passed = Vec::new();
    for &[(start, place), (end, _)] in points.array_windows() {
        let passes = from.departure + start * (to.arrival - from.departure);
        let stop = if passed.is_empty() { from } else { Stop::passing(place as u32, passes) };
        passed.push(Stop { run: from.run.map(|run| run * (end - start)), ..stop });
    }
    stops.splice(index..=index, passed);
}
