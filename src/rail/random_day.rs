//! Seeded random railways with a timetable, for tests. Nothing keeps their trains out of each other's way.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Call, Closure, Kind, Scenario, Section, Timetable, Train};
use crate::net::{Family, Time};

/// What a day may have besides a plain line with loops.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub halts: bool,
    /// Double track and blocks.
    pub richer_track: bool,
    pub branch: bool,
    pub lengths: bool,
    pub reversals: bool,
    pub stock: bool,
    pub separation: bool,
    /// Whole minutes make ties, and let a search try every time.
    pub whole_minutes: bool,
}

impl Features {
    /// Each with an even chance, except for whole minutes.
    pub fn of_seed(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let [halts, richer_track, branch, lengths, reversals, stock, separation] =
            [(); 7].map(|()| random.random());
        Self { halts, richer_track, branch, lengths, reversals, stock, separation, whole_minutes: false }
    }
}

struct Maker {
    random: Xoshiro256PlusPlus,
    features: Features,
    /// Per station, the one to its left and the minutes from there.
    links: Vec<(usize, f64)>,
}

impl Maker {
    fn minutes(&mut self, least: f64, most: f64) -> f64 {
        let minutes = self.random.random_range(least..=most);
        if self.features.whole_minutes { minutes.round() } else { minutes }
    }

    fn maybe(&mut self, is_allowed: bool, chance: f64) -> bool {
        is_allowed && self.random.random_bool(chance)
    }

    fn sections(&mut self, stations: usize) -> Vec<Section> {
        let (mut sections, features) = (Vec::new(), self.features);
        for station in 0..stations {
            let is_branch = features.branch && station > 2 && station == stations - 1;
            let left = station.saturating_sub(if is_branch { 2 } else { 1 });
            let minutes = self.minutes(3.0, 9.0);
            self.links.push((left, minutes));
            if station > 0 {
                let kind = if self.maybe(features.richer_track, 0.25) { Kind::Double } else { Kind::Single };
                let mut track = Section::new(format!("S{left}-S{station}"), kind, Time(minutes));
                track.blocks =
                    if self.maybe(features.richer_track && !features.whole_minutes, 0.25) { 3 } else { 1 };
                track.follows = Some(vec![format!("S{left}")]);
                sections.push(track);
            }
            let tracks =
                if self.maybe(features.halts, 0.3) { 1 } else { 2 + u32::from(self.maybe(true, 0.2)) };
            let loop_length = self.maybe(features.lengths, 0.5).then_some(400.0);
            sections
                .push(Section { loop_length, ..Section::station(format!("S{station}"), tracks, Time(1.0)) });
        }
        sections
    }

    /// The stations of a journey from one station to the left, or the other way.
    fn way(&mut self) -> Vec<usize> {
        let mut way = vec![self.random.random_range(1..self.links.len())];
        while way[way.len() - 1] > 0 && (way.len() < 2 || self.random.random_bool(0.85)) {
            way.push(self.links[way[way.len() - 1]].0);
        }
        if self.random.random() {
            way.reverse();
        }
        if self.maybe(self.features.reversals, 0.25) {
            way.push(way[way.len() - 2]);
        }
        way
    }

    fn train(&mut self, name: String, way: &[usize], start: f64) -> Train {
        let (mut calls, mut clock) = (Vec::new(), start);
        for (position, &station) in way.iter().enumerate() {
            let stops = position == 0 || self.random.random_bool(0.7);
            let dwell = if stops { self.minutes(0.5, 1.4) } else { 0.0 };
            let wait = if self.maybe(stops, 0.3) { self.minutes(0.0, 6.0) } else { 0.0 };
            let run =
                way.get(position + 1).map(|next| self.links[station.max(*next)].1 + self.minutes(0.0, 1.0));
            calls.push(Call {
                station: format!("S{station}"),
                arrival: Time(clock),
                departure: Time(clock + dwell + wait),
                stops,
                is_binding: true,
                dwell: Some(Time(dwell)),
                run: run.map(Time),
                weight: None,
            });
            clock += dwell + wait + run.unwrap_or(0.0) + self.minutes(0.0, 2.0);
        }
        let length = self.maybe(self.features.lengths, 0.4).then_some(700.0);
        Train { priority: self.random.random_range(0..3), length, ..Train::new(name, calls) }
    }
}

/// So many trains start within so many minutes, with no chance in their times.
pub(crate) fn random_day(seed: u64, features: Features, trains: usize, minutes: f64) -> Scenario {
    let mut maker = Maker { random: Xoshiro256PlusPlus::seed_from_u64(seed), features, links: Vec::new() };
    let stations = maker.random.random_range(3..=if features.whole_minutes { 4 } else { 7 });
    let mut scenario = Scenario::new("random", maker.sections(stations));
    scenario.separation = Time(if features.separation { maker.minutes(0.5, 2.0) } else { 0.0 });
    let (mut all, mut way): (Vec<Train>, _) = (Vec::new(), Vec::new());
    for number in 0..trains {
        let formed_from = all.last().filter(|_| maker.maybe(features.stock, 0.3));
        let start = match formed_from {
            Some(earlier) => {
                way.reverse();
                earlier.last().departure.as_minutes() + maker.minutes(2.0, 15.0)
            }
            None => {
                way = maker.way();
                maker.minutes(1.0, minutes)
            }
        };
        let formed_from = formed_from.map(|earlier| earlier.name.clone());
        all.push(Train { formed_from, ..maker.train(format!("T{number}"), &way, start) });
    }
    scenario.timetable = Some(Timetable::of(all));
    scenario.without_chance()
}

/// A random day, to which come any of parallel ways, closures, failures, a limit and chance in its times.
pub(crate) fn busy_railway(seed: u64, trains: usize) -> Scenario {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let features = Features { whole_minutes: random.random_bool(0.3), ..Features::of_seed(seed) };
    let mut day = random_day(seed, features, trains, 90.0);
    if random.random_bool(0.4) {
        let (beside, station) = (day.sections[1].time, day.sections[2].clone());
        let minutes = Time(beside.0 + f64::from(random.random_range(0..3)));
        let bypass =
            Section { follows: Some(vec!["S0".to_owned()]), ..Section::new("bypass", Kind::Single, minutes) };
        day.sections[2] = Section { follows: Some(vec!["S0-S1".to_owned(), "bypass".to_owned()]), ..station };
        day.sections.insert(2, bypass);
    }
    for _ in 0..random.random_range(0..3) {
        let section = day.sections[random.random_range(0..day.sections.len())].name.clone();
        let from = f64::from(random.random_range(0..70));
        let closure = Closure::new(section, Time(from), Time(from + f64::from(random.random_range(1..25))));
        day.closures.push(Closure { period: Some(Time(60.0)), is_once: random.random(), ..closure });
    }
    if random.random_bool(0.25) {
        let section = random.random_range(0..day.sections.len());
        (day.sections[section].failures_per_day, day.sections[section].repair) = (30.0, Time(10.0));
    }
    if random.random() {
        day.distribution =
            [Family::Lognormal, Family::Exponential, Family::Erlang][random.random_range(0..3)].into();
        (day.late_share, day.late_mean) = (0.5, Time(6.0));
        (day.incidents_per_hour, day.incident_mean, day.day_spread) =
            (f64::from(random.random_range(0..2)), Time(4.0), 0.5);
    }
    day.limit = random.random_bool(0.3).then(|| random.random_range(1..6));
    day.turnaround = Time([0.0, 0.5, 5.0, 20.0][random.random_range(0..4)]);
    day
}
