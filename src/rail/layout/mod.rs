//! A checked scenario with its routes worked out.

mod build;
mod check;
mod features;
mod itinerary;
mod paths;
mod stock;

use std::ops::Range;

pub(crate) use check::{Flaw, Item, MOST_SECTIONS, MOST_TRAINS, check_limit};
pub(crate) use stock::predecessors;

use super::{Call, Scenario, Section, Service, Train};
use crate::net::{Distribution, Time};
use crate::words::count;

/// Down is left to right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Heading {
    Down,
    Up,
}

impl Heading {
    pub fn reversed(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }

    /// Turns a share of a section in the direction of travel into one from its left end.
    pub fn along(self, share: f64) -> f64 {
        if self == Self::Down { share } else { 1.0 - share }
    }

    pub fn word(self) -> &'static str {
        if self == Self::Down { "down" } else { "up" }
    }
}

/// A section of the skeleton: a whole section, or a share of a track with blocks.
#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub name: String,
    pub section: usize,
    pub rooms: Range<usize>,
}

/// Which of its cell's tracks a room is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Track {
    Any,
    /// One direction of a double track.
    Lane(Heading),
    Main,
    /// No train needs these, since it can pass on the main track.
    Loops,
}

impl Track {
    fn suffix(self) -> &'static str {
        match self {
            Self::Any => "",
            Self::Lane(Heading::Down) => " (down)",
            Self::Lane(Heading::Up) => " (up)",
            Self::Main => " (main)",
            Self::Loops => " (loop)",
        }
    }
}

/// Space that trains compete for: a cell, or some of its tracks.
#[derive(Debug, Clone)]
pub(crate) struct Room {
    pub name: String,
    pub capacity: u32,
    pub track: Track,
    pub section: usize,
    /// Those whose trains take up a track of it.
    pub stages: Vec<usize>,
}

/// One route in one room. A route's stages in one section are numbered in a row.
#[derive(Debug, Clone)]
pub(crate) struct Stage {
    /// Its route.
    pub service: usize,
    pub cell: usize,
    pub room: usize,
    /// The room behind, which a train that is too long for the station keeps.
    pub tail: Option<usize>,
    /// In rising order, and empty where the trains leave.
    pub next: Vec<usize>,
    /// As the train comes in.
    pub heading: Heading,
    /// How many cells of the same section come before it.
    pub part: u32,
    /// How often the train has reversed before, and whether it does so here.
    pub turns: u32,
    pub is_turn: bool,
    /// The mean time in the whole section.
    pub time: Time,
    /// The row of a timetabled train's stop table, counted from its first.
    pub call: Option<usize>,
    /// The mean minutes from coming in here to leaving the railway, by the quickest path.
    pub to_go: f64,
}

impl Stage {
    pub fn holds(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.room).chain(self.tail)
    }
}

/// The way of a service, or of one timetabled train. The services come first.
#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub service: Service,
    /// Its position in the timetable.
    pub train: Option<usize>,
    /// As it starts.
    pub heading: Heading,
    /// In an order that trains can pass them in, from the first to the last.
    pub stages: Range<usize>,
    /// The stages that a train can enter from outside.
    pub starts: Range<usize>,
    /// The mean time that a lone train runs.
    pub lone_time: Time,
}

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub scenario: Scenario,
    /// Per section, its neighbours on the left.
    pub lefts: Vec<Vec<usize>>,
    /// The sections, each after all those to its left.
    pub order: Vec<usize>,
    /// Per section, whether trains can pass it on a parallel way.
    pub is_bypassed: Vec<bool>,
    pub cells: Vec<Cell>,
    pub rooms: Vec<Room>,
    pub stages: Vec<Stage>,
    pub routes: Vec<Route>,
}

impl Layout {
    fn is_chain(&self) -> bool {
        self.lefts.iter().enumerate().all(|(index, lefts)| lefts[..] == *index.checked_sub(1).as_slice())
    }

    /// Whether the sections form one row and every service runs from end to end.
    pub fn is_plain_line(&self) -> bool {
        let runs_through = |route: &Route| route.stages.len() == self.cells.len();
        let is_plain = |stage: &Stage| !stage.is_turn && stage.tail.is_none();
        let has_loops = self.rooms.iter().any(|room| room.track == Track::Loops);
        self.is_chain()
            && !has_loops
            && self.routes.iter().all(runs_through)
            && self.stages.iter().all(is_plain)
    }

    /// The next stages, grouped by their cell. Within a group a train takes the first that it can.
    pub fn branches(&self, stage: usize) -> impl Iterator<Item = &[usize]> {
        self.stages[stage].next.chunk_by(|a, b| self.stages[*a].cell == self.stages[*b].cell)
    }

    /// Otherwise a train picks evenly among the branches that are open to it.
    pub fn takes_quickest_path(&self, route: usize) -> bool {
        self.routes[route].train.is_some() || self.scenario.dispatch.plans()
    }

    pub fn train_of(&self, route: usize) -> Option<&Train> {
        self.routes[route].train.map(|train| &self.scenario.trains()[train])
    }

    pub fn call_at(&self, stage: usize) -> Option<&Call> {
        let Stage { service, call, .. } = self.stages[stage];
        Some(&self.train_of(service)?.calls[call?])
    }

    /// A timetabled train that is alone and on time, at mean times: each stage of its quickest path,
    /// with when it comes in and when it leaves.
    pub fn unhindered(&self, route: usize) -> impl Iterator<Item = (usize, f64, f64)> + '_ {
        let quickest = |stage: &usize| {
            self.stages[*stage]
                .next
                .iter()
                .copied()
                .min_by(|a, b| self.stages[*a].to_go.total_cmp(&self.stages[*b].to_go))
        };
        let due = self.train_of(route).map_or(0.0, |train| train.first().arrival.as_minutes());
        std::iter::successors(Some(self.routes[route].starts.start), quickest).scan(due, |now, stage| {
            let leaves =
                (*now + self.time_in_stage(stage).as_minutes()).max(self.not_before(stage).as_minutes());
            Some((stage, std::mem::replace(now, leaves), leaves))
        })
    }

    /// The time before which a train may not leave the stage.
    pub fn not_before(&self, stage: usize) -> Time {
        self.call_at(stage).filter(|call| call.stops).map_or(Time::ZERO, |call| call.departure)
    }

    pub fn section_index(&self, stage: usize) -> usize {
        self.cells[self.stages[stage].cell].section
    }

    pub fn section_of(&self, stage: usize) -> &Section {
        &self.scenario.sections[self.section_index(stage)]
    }

    pub fn route_of(&self, stage: usize) -> &Route {
        &self.routes[self.stages[stage].service]
    }

    /// The stage's share of its section's mean time.
    pub fn time_in_stage(&self, stage: usize) -> Time {
        Time(self.stages[stage].time.as_minutes() / f64::from(self.section_of(stage).cells()))
    }

    pub fn distribution_in(&self, section: usize) -> Distribution {
        self.scenario.sections[section].distribution.unwrap_or(self.scenario.distribution)
    }

    /// `SERVICE@SECTION`.
    pub fn stage_name(&self, stage: usize) -> String {
        format!("{}@{}", self.route_of(stage).service.name, self.place_of(stage))
    }

    /// The stage's cell, with whatever tells it from the route's other stages there.
    pub fn place_of(&self, stage: usize) -> String {
        let Stage { cell, room, tail, turns, .. } = self.stages[stage];
        let mut name = match self.rooms[room].track {
            Track::Main | Track::Loops => self.rooms[room].name.clone(),
            Track::Any | Track::Lane(_) => self.cells[cell].name.clone(),
        };
        if let Some(tail) = tail {
            name += &format!(" and {}", self.rooms[tail].name);
        }
        match turns {
            0 => name,
            1 => name + " (back)",
            _ => format!("{name} (leg {})", turns + 1),
        }
    }

    pub fn find_service(&self, name: &str) -> crate::Result<usize> {
        let names = || self.routes.iter().map(|route| route.service.name.as_str());
        names().position(|known| known == name).ok_or_else(|| crate::words::unknown("service", name, names()))
    }
}

/// The sections end to end, each as long as its mean time. Per section, its start and its length.
pub(crate) struct Scale(Vec<(f64, f64)>);

impl Scale {
    pub fn at(&self, section: usize, share: f64) -> f64 {
        self.0[section].0 + share * self.0[section].1
    }
}

impl Layout {
    pub fn scale(&self) -> Scale {
        let (mut spans, mut start) = (vec![(0.0, 0.0); self.order.len()], 0.0);
        for &index in &self.order {
            let section = &self.scenario.sections[index];
            spans[index] = (
                start,
                section.time.as_minutes().midpoint(section.time_up.unwrap_or(section.time).as_minutes()),
            );
            start += spans[index].1;
        }
        Scale(spans)
    }
}

impl Room {
    pub fn rule(&self) -> String {
        format!("{} holds at most {}", self.name, count(self.capacity, "train"))
    }
}
