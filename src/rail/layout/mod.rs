//! A checked scenario with its routes worked out.

mod check;
mod paths;

use std::ops::Range;

pub(crate) use check::{Flaw, Item, MOST_SECTIONS, MOST_TRAINS, check_limit};
use paths::Network;

use super::{Kind, Scenario, Section, Service};
use crate::net::{Distribution, Time};
use crate::words::{count, grouped};

const MOST_STAGES: usize = 500_000;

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
}

/// Space that trains compete for: a cell, or one direction of a double track's cell.
#[derive(Debug, Clone)]
pub(crate) struct Room {
    pub name: String,
    pub capacity: u32,
    pub section: usize,
    pub stages: Vec<usize>,
}

/// One service in one cell. A service's stages in one section are numbered in a row.
#[derive(Debug, Clone)]
pub(crate) struct Stage {
    pub service: usize,
    pub cell: usize,
    pub room: usize,
    /// Empty where the trains leave.
    pub next: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub service: Service,
    pub heading: Heading,
    /// In an order that trains can pass them in, from the first to the last.
    pub stages: Range<usize>,
    /// The mean time that a lone train runs, which picks evenly at each fork.
    pub lone_time: Time,
}

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub scenario: Scenario,
    /// Per section, its neighbours on the left.
    pub lefts: Vec<Vec<usize>>,
    /// The sections, each after all those to its left.
    pub order: Vec<usize>,
    pub cells: Vec<Cell>,
    pub rooms: Vec<Room>,
    pub stages: Vec<Stage>,
    pub routes: Vec<Route>,
}

impl Layout {
    pub fn new(scenario: &Scenario) -> Result<Self, Flaw> {
        check::scenario(scenario)?;
        let network = Network::new(scenario)?;
        let mut layout = Self {
            scenario: scenario.clone(),
            lefts: network.lefts.clone(),
            order: network.order.clone(),
            cells: Vec::new(),
            rooms: Vec::new(),
            stages: Vec::new(),
            routes: Vec::new(),
        };
        if scenario.services.is_empty() && !layout.is_chain() {
            return Err(Flaw::general(
                "a railway with branches needs its services; add a [[service]] with name, from and to for each",
            ));
        }
        let mut rooms_of_cell = Vec::new();
        let mut cells_of_section = vec![0..0; scenario.sections.len()];
        for &index in &network.order {
            let first = layout.cells.len();
            layout.add_cells(index, &mut rooms_of_cell);
            cells_of_section[index] = first..layout.cells.len();
        }
        for (index, service) in scenario.services_or_default().into_iter().enumerate() {
            let (heading, path) = network.path(&service, index)?;
            let first = layout.stages.len();
            let mut first_stages = Vec::new();
            for (section, _) in &path {
                first_stages.push(layout.stages.len());
                let mut cells: Vec<usize> = cells_of_section[*section].clone().collect();
                if heading == Heading::Up {
                    cells.reverse();
                }
                for cell in cells {
                    let (stage, room): (usize, usize) =
                        (layout.stages.len(), rooms_of_cell[cell][heading as usize]);
                    layout.rooms[room].stages.push(stage);
                    layout.stages.push(Stage { service: index, cell, room, next: vec![stage + 1] });
                }
            }
            for ((section, onward), first_stage) in path.iter().zip(&first_stages) {
                let last_stage = first_stage + cells_of_section[*section].len() - 1;
                layout.stages[last_stage].next = onward.iter().map(|step| first_stages[*step]).collect();
            }
            layout.add_route(service, heading, first..layout.stages.len())?;
        }
        Ok(layout)
    }

    fn add_cells(&mut self, index: usize, rooms_of_cell: &mut Vec<[usize; 2]>) {
        let section = &self.scenario.sections[index];
        for part in 1..=section.cells() {
            let name =
                if section.cells() == 1 { section.name.clone() } else { format!("{}#{part}", section.name) };
            let capacity = if section.is_station() { section.tracks } else { 1 };
            let first_room = self.rooms.len();
            let suffixes = if section.kind == Kind::Double { &[" (down)", " (up)"][..] } else { &[""] };
            self.rooms.extend(suffixes.iter().map(|suffix| Room {
                name: format!("{name}{suffix}"),
                capacity,
                section: index,
                stages: Vec::new(),
            }));
            rooms_of_cell.push([first_room, self.rooms.len() - 1]);
            self.cells.push(Cell { name, section: index });
        }
    }

    fn add_route(&mut self, service: Service, heading: Heading, stages: Range<usize>) -> Result<(), Flaw> {
        if stages.end > MOST_STAGES {
            return Err(Flaw::general(format!(
                "the services together pass more than {} sections; use fewer",
                grouped(MOST_STAGES)
            )));
        }
        let index = self.routes.len();
        self.routes.push(Route { service, heading, stages: stages.clone(), lone_time: Time::ZERO });
        // From each stage to the end: the mean time, and that of the quickest path.
        let (mut mean, mut quickest) = (vec![0.0; stages.len()], vec![0.0; stages.len()]);
        for stage in stages.clone().rev() {
            let onward = || self.stages[stage].next.iter().map(|next| next - stages.start);
            let here = self.time_in_stage(stage).as_minutes();
            let ways = onward().len().max(1) as f64;
            mean[stage - stages.start] = here + onward().map(|next| mean[next]).sum::<f64>() / ways;
            quickest[stage - stages.start] =
                here + onward().map(|next| quickest[next]).reduce(f64::min).unwrap_or(0.0);
        }
        if quickest[0] == 0.0 {
            let name = &self.routes[index].service.name;
            return Err(Flaw::general(format!(
                "service \"{name}\" can cross the railway in no time; give a section on its way a time above 0"
            )));
        }
        self.routes[index].lone_time = Time(mean[0]);
        Ok(())
    }

    fn is_chain(&self) -> bool {
        self.lefts.iter().enumerate().all(|(index, lefts)| lefts[..] == *index.checked_sub(1).as_slice())
    }

    /// Whether the sections form one row and every service runs from end to end.
    pub fn is_plain_line(&self) -> bool {
        self.is_chain() && self.routes.iter().all(|route| route.stages.len() == self.cells.len())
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

    /// The mean time of the stage's service in the stage's whole section.
    pub fn time_in_section(&self, stage: usize) -> Time {
        let (section, route) = (self.section_of(stage), self.route_of(stage));
        section
            .time_up
            .filter(|_| route.heading == Heading::Up)
            .unwrap_or(section.time)
            .scaled(route.service.time_factor)
    }

    /// The share of that time in the stage's own cell.
    pub fn time_in_stage(&self, stage: usize) -> Time {
        Time(self.time_in_section(stage).as_minutes() / f64::from(self.section_of(stage).cells()))
    }

    pub fn distribution_in(&self, section: usize) -> Distribution {
        self.scenario.sections[section].distribution.unwrap_or(self.scenario.distribution)
    }

    /// `SERVICE@SECTION`.
    pub fn stage_name(&self, stage: usize) -> String {
        format!("{}@{}", self.route_of(stage).service.name, self.cells[self.stages[stage].cell].name)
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
