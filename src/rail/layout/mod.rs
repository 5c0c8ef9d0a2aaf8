//! A checked scenario with its routes worked out.

mod build;
mod check;
mod constraints;
mod features;
mod index;
mod itinerary;
mod map;
mod paths;
mod stock;
mod stretches;

use std::collections::HashSet;
use std::sync::Arc;

pub(crate) use check::{Flaw, Item, MOST_SECTIONS};
pub(crate) use index::{PerResource, PerRoute, PerStage, ResourceId, RouteId, Span, StageId, index_types};
pub(crate) use map::{Map, Move, Slack, Stand};
pub(crate) use stretches::Stretches;

use super::{Call, Running, Scenario, Section, Service, Train, UserConstraint};
use crate::fault::Result;
use crate::net::{Distribution, Time};
use crate::words::count;

/// Down is left to right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    pub resources: Span<ResourceId>,
}

/// Which of its cell's tracks a resource is.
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
pub(crate) struct Resource {
    pub name: String,
    pub capacity: u32,
    pub track: Track,
    pub section: usize,
    /// Those whose trains take up a track of it.
    pub stages: Vec<StageId>,
}

/// One route in one resource. A route's stages in one section are numbered in a row.
#[derive(Debug, Clone)]
pub(crate) struct Stage {
    pub route: RouteId,
    pub section: usize,
    pub cell: usize,
    pub resource: ResourceId,
    /// The resource behind, which a train that is too long for the station keeps.
    pub tail: Option<ResourceId>,
    /// In rising order, and empty where the trains leave.
    pub next: Vec<StageId>,
    /// As the train comes in.
    pub heading: Heading,
    /// How many cells of the same section come before it.
    pub part: u32,
    /// How often the train has reversed before, and whether it does so here.
    pub turns: u32,
    pub is_turn: bool,
    /// The mean time in the whole section.
    pub time: Time,
    /// Its own share of that, in minutes.
    pub minutes: f64,
    /// The row of a timetabled train's stop table, counted from its first.
    pub call: Option<usize>,
    /// The mean minutes from coming in here to leaving the railway, by the quickest path.
    pub to_go: f64,
}

impl Stage {
    pub fn holds(&self) -> impl Iterator<Item = ResourceId> + use<> {
        std::iter::once(self.resource).chain(self.tail)
    }
}

/// A timetabled train's minutes between two stations that it lists.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Leg {
    pub needed: f64,
    /// The line's, times the train's time factor.
    pub by_line: f64,
}

/// The way of a service, or of one timetabled train. The services come first.
#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub service: Service,
    /// Its position in the timetable.
    pub train: Option<usize>,
    /// The route of the train whose stock it uses.
    pub formed_from: Option<RouteId>,
    /// A train's may be below 0.
    pub priority: i32,
    /// Of a train, from each row to the next.
    pub legs: Arc<[Leg]>,
    /// As it starts.
    pub heading: Heading,
    /// In an order that trains can pass them in, from the first to the last.
    pub stages: Span<StageId>,
    /// The stages that a train can enter from outside.
    pub starts: Span<StageId>,
    /// The mean time that a lone train runs.
    pub lone_time: Time,
}

/// Its large tables are shared, so that a copy under other settings costs little.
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
    pub resources: Arc<PerResource<Resource>>,
    pub stages: Arc<PerStage<Stage>>,
    pub routes: PerRoute<Route>,
    pub map: Arc<Map>,
    pub constraints: Vec<UserConstraint>,
    /// At most 0.
    pub lowest_priority: i32,
}

fn is_chain(lefts: &[Vec<usize>]) -> bool {
    lefts.iter().enumerate().all(|(index, lefts)| lefts[..] == *index.checked_sub(1).as_slice())
}

impl Layout {
    /// Whether the sections form one row, every service runs from end to end, and no constraint stops one on its way.
    pub fn is_plain_line(&self) -> bool {
        let runs_through = |route: &Route| route.stages.len() == self.cells.len();
        let is_plain = |stage: &Stage| !stage.is_turn && stage.tail.is_none();
        let has_loops = self.resources.iter().any(|resource| resource.track == Track::Loops);
        is_chain(&self.lefts)
            && !has_loops
            && self.map.bounds.is_empty()
            && self.routes.iter().all(runs_through)
            && self.stages.iter().all(is_plain)
    }

    /// The next stages, grouped by their cell. Within a group a train takes the first that it can.
    pub fn branches(&self, stage: StageId) -> impl Iterator<Item = &[StageId]> {
        self.stages[stage].next.chunk_by(|a, b| self.stages[*a].cell == self.stages[*b].cell)
    }

    /// Otherwise a train picks evenly among the branches that are open to it.
    pub fn takes_quickest_path(&self, route: RouteId) -> bool {
        self.routes[route].train.is_some() || self.scenario.dispatch.plans()
    }

    pub fn train_of(&self, route: RouteId) -> Option<&Train> {
        self.routes[route].train.map(|train| &self.scenario.trains()[train])
    }

    /// The timetabled trains, in the order of their table.
    pub fn trains(&self) -> impl Iterator<Item = (RouteId, &Train)> {
        self.routes.keys().filter_map(|route| Some((route, self.train_of(route)?)))
    }

    pub fn call_at(&self, stage: StageId) -> Option<&Call> {
        let Stage { route, call, .. } = self.stages[stage];
        Some(&self.train_of(route)?.calls[call?])
    }

    /// Whether the leg after a row has no `run`, and far less time than the line takes.
    pub fn is_too_fast_for_the_line(&self, route: RouteId, row: usize) -> bool {
        /// With nothing else to go by, a train may be this much quicker than the line's minutes.
        const LEAST_SHARE: f64 = 0.5;
        const ROUNDING: f64 = 1.0 / 60_000.0;
        let Some([call, next, ..]) = self.train_of(route).map(|train| &train.calls[row..]) else {
            return false;
        };
        let (given, by_line) = (call.minutes_to(next), self.routes[route].legs[row].by_line);
        call.run.is_none()
            && self.scenario.running == Running::Timetable
            && given + ROUNDING < (LEAST_SHARE * by_line).min(by_line - self.scenario.tolerance.as_minutes())
    }

    /// What a minute late in leaving a stage costs.
    pub fn weight_at(&self, stage: StageId) -> f64 {
        let train = self.train_of(self.stages[stage].route);
        train.zip(self.call_at(stage)).map_or(0.0, |(train, call)| train.weight_at(call))
    }

    pub fn section_index(&self, stage: StageId) -> usize {
        self.stages[stage].section
    }

    pub fn section_of(&self, stage: StageId) -> &Section {
        &self.scenario.sections[self.section_index(stage)]
    }

    pub fn route_of(&self, stage: StageId) -> &Route {
        &self.routes[self.stages[stage].route]
    }

    pub fn distribution_in(&self, section: usize) -> Distribution {
        self.scenario.sections[section].distribution.unwrap_or(self.scenario.distribution)
    }

    /// As in "A to D", for a railway whose name says nothing. On a network they are the ends of its longest route.
    pub fn name_by_its_ends(&self) -> String {
        let mut way = self.order.clone();
        if let Some(route) =
            self.routes.iter().rev().max_by_key(|route| route.stages.len()).filter(|_| !is_chain(&self.lefts))
        {
            let passed: HashSet<usize> = route.stages.iter().map(|stage| self.section_index(stage)).collect();
            way.retain(|section| passed.contains(section));
        }
        if way.iter().filter(|section| self.scenario.sections[**section].is_station()).count() > 1 {
            way.retain(|section| self.scenario.sections[*section].is_station());
        }
        let [first, last] = [way[0], way[way.len() - 1]].map(|section| &self.scenario.sections[section].name);
        let short_names = self.scenario.short_names();
        let [first, last] = [first, last].map(|name| short_names.get(name).unwrap_or(name));
        if first == last { first.clone() } else { format!("{first} to {last}") }
    }

    /// `SERVICE@SECTION`.
    pub fn stage_name(&self, stage: StageId) -> String {
        format!("{}@{}", self.route_of(stage).service.name, self.place_of(stage))
    }

    /// The stage's cell, with whatever tells it from the route's other stages there.
    pub fn place_of(&self, stage: StageId) -> String {
        let Stage { cell, resource, tail, turns, .. } = self.stages[stage];
        let mut name = match self.resources[resource].track {
            Track::Main | Track::Loops => self.resources[resource].name.clone(),
            Track::Any | Track::Lane(_) => self.cells[cell].name.clone(),
        };
        if let Some(tail) = tail {
            name += &format!(" and {}", self.resources[tail].name);
        }
        match turns {
            0 => name,
            1 => name + " (back)",
            _ => format!("{name} (leg {})", turns + 1),
        }
    }

    pub fn find_service(&self, name: &str) -> Result<RouteId> {
        let names = self.routes.iter().map(|route| route.service.name.as_str());
        let found = self.routes.position(|route| route.service.name == name);
        found.ok_or_else(|| crate::words::unknown("service", name, names))
    }
}

/// Sections end to end, each as long as its mean time.
pub(crate) struct Scale {
    /// Per section, where its left end is, and how far on its right end.
    spans: Vec<(f64, f64)>,
    pub length: f64,
}

impl Scale {
    /// Not a number for a section that is not on it.
    pub fn at(&self, section: usize, share: f64) -> f64 {
        self.spans[section].0 + share * self.spans[section].1
    }
}

impl Layout {
    pub fn scale_along(&self, way: &[usize]) -> Scale {
        let mut scale = Scale { spans: vec![(f64::NAN, 0.0); self.order.len()], length: 0.0 };
        for (position, &index) in way.iter().enumerate() {
            let section = &self.scenario.sections[index];
            let minutes =
                section.time.as_minutes().midpoint(section.time_up.unwrap_or(section.time).as_minutes());
            let is_reversed = match position.checked_sub(1) {
                Some(before) => self.lefts[way[before]].contains(&index),
                None => way.get(1).is_some_and(|next| self.lefts[index].contains(next)),
            };
            scale.spans[index] =
                if is_reversed { (scale.length + minutes, -minutes) } else { (scale.length, minutes) };
            scale.length += minutes;
        }
        scale
    }
}

impl Resource {
    pub fn rule(&self) -> String {
        format!("{} holds at most {}", self.name, count(self.capacity, "train"))
    }
}
