//! Divides a railway into rooms, and its trains' itineraries into stages.

use std::ops::Range;

use super::itinerary::{Planner, Visit};
use super::paths::Network;
use super::{Cell, Flaw, Heading, Layout, Room, Route, Stage, Track, check};
use crate::net::Time;
use crate::rail::{Kind, Scenario, Service};
use crate::space::can_allocate;
use crate::words::grouped;

const MOST_STAGES: usize = 500_000;
const BYTES_PER_STAGE: usize = 400;

impl Layout {
    pub fn new(scenario: &Scenario) -> Result<Self, Flaw> {
        check::scenario(scenario)?;
        let network = Network::new(scenario)?;
        let mut layout = Self {
            scenario: scenario.clone(),
            lefts: network.lefts.clone(),
            order: network.order.clone(),
            is_bypassed: network.bypassed(),
            cells: Vec::new(),
            rooms: Vec::new(),
            stages: Vec::new(),
            routes: Vec::new(),
        };
        if scenario.services.is_empty() && scenario.timetable.is_none() && !layout.is_chain() {
            return Err(Flaw::general(
                "a railway with branches needs its services; add a [[service]] with name, from and to for each",
            ));
        }
        let services = scenario.services_or_default();
        let lengths = services
            .iter()
            .map(|service| service.length)
            .chain(scenario.trains().iter().map(|train| train.length));
        let longest = lengths.flatten().reduce(f64::max);
        let mut cells_of_section = vec![0..0; scenario.sections.len()];
        for &index in &network.order {
            cells_of_section[index] = layout.add_cells(index, longest);
        }
        let planner = Planner { scenario, network: &network };
        for (index, service) in services.into_iter().enumerate() {
            let visits = planner.of_service(&service, index)?;
            layout.add_route(service, None, &visits, &cells_of_section)?;
        }
        for (index, train) in scenario.trains().iter().enumerate() {
            layout.add_route(
                train.as_service(),
                Some(index),
                &planner.of_train(train, index)?,
                &cells_of_section,
            )?;
        }
        Ok(layout)
    }

    /// A station's loops are told from its main track only if some train is too long for them.
    fn add_cells(&mut self, index: usize, longest_train: Option<f64>) -> Range<usize> {
        let (section, first) = (&self.scenario.sections[index], self.cells.len());
        let tracks = match section.kind {
            Kind::Double => vec![(Track::Lane(Heading::Down), 1), (Track::Lane(Heading::Up), 1)],
            Kind::Station if section.tracks > 1 && section.is_too_short_for(longest_train) => {
                vec![(Track::Loops, section.tracks - 1), (Track::Main, 1)]
            }
            _ => vec![(Track::Any, section.width())],
        };
        for part in 1..=section.cells() {
            let name =
                if section.cells() == 1 { section.name.clone() } else { format!("{}#{part}", section.name) };
            let first_room = self.rooms.len();
            for &(track, capacity) in &tracks {
                let name = format!("{name}{}", track.suffix());
                self.rooms.push(Room { name, capacity, track, section: index, stages: Vec::new() });
            }
            self.cells.push(Cell { name, section: index, rooms: first_room..self.rooms.len() });
        }
        first..self.cells.len()
    }

    fn add_route(
        &mut self,
        service: Service,
        train: Option<usize>,
        visits: &[Visit],
        cells_of_section: &[Range<usize>],
    ) -> Result<(), Flaw> {
        let (first, heading) = (self.stages.len(), visits[0].heading);
        let route = Route {
            service,
            train,
            heading,
            stages: first..first,
            starts: first..first,
            lone_time: Time::ZERO,
        };
        self.routes.push(route);
        let index = self.routes.len() - 1;
        // Per visit, the stages from which a train comes into it.
        let mut entering = vec![Vec::new(); visits.len()];
        let mut turns = 0;
        for (position, visit) in visits.iter().enumerate() {
            let is_turn = visit.onward.first().is_some_and(|next| visits[*next].heading != visit.heading);
            let mut cells: Vec<usize> = cells_of_section[visit.section].clone().collect();
            if visit.heading == Heading::Up {
                cells.reverse();
            }
            let mut before = std::mem::take(&mut entering[position]);
            for (part, cell) in (0..).zip(cells) {
                let Visit { heading, time, call, .. } = *visit;
                let stage = Stage {
                    service: index,
                    cell,
                    room: 0,
                    tail: None,
                    next: Vec::new(),
                    heading,
                    part,
                    turns,
                    is_turn,
                    time,
                    call,
                    to_go: 0.0,
                };
                let added = self.add_stages(stage, &before);
                if position == 0 && part == 0 {
                    self.routes[index].starts = added.clone();
                }
                before = added.collect();
            }
            turns += u32::from(is_turn);
            for &next in &visit.onward {
                entering[next].extend_from_slice(&before);
            }
        }
        self.routes[index].stages.end = self.stages.len();
        if self.stages.len() > MOST_STAGES {
            let most = grouped(MOST_STAGES);
            return Err(Flaw::general(format!(
                "the services and trains together pass more than {most} sections; use fewer"
            )));
        }
        if self.stages.len() / 10_000 > first / 10_000 && !can_allocate(self.stages.len() * BYTES_PER_STAGE) {
            return Err(Flaw::general(
                "there is not enough memory for so many trains; allow more, or use fewer",
            ));
        }
        self.time_route(index)
    }

    /// Adds a stage for each room of the cell that the train can take, the one that it prefers first.
    fn add_stages(&mut self, stage: Stage, before: &[usize]) -> Range<usize> {
        let (cell, first) = (self.cells[stage.cell].clone(), self.stages.len());
        let is_long =
            self.scenario.sections[cell.section].is_too_short_for(self.routes[stage.service].service.length);
        for room in cell.rooms {
            match self.rooms[room].track {
                Track::Lane(heading) if heading != stage.heading => {}
                Track::Loops if is_long => {}
                _ if is_long && !before.is_empty() => {
                    for &from in before {
                        self.add_stage(
                            Stage { room, tail: Some(self.stages[from].room), ..stage.clone() },
                            &[from],
                        );
                    }
                }
                _ => self.add_stage(Stage { room, ..stage.clone() }, before),
            }
        }
        first..self.stages.len()
    }

    fn add_stage(&mut self, stage: Stage, before: &[usize]) {
        let index = self.stages.len();
        for &from in before {
            self.stages[from].next.push(index);
        }
        for room in stage.holds() {
            self.rooms[room].stages.push(index);
        }
        self.stages.push(stage);
    }

    fn time_route(&mut self, index: usize) -> Result<(), Flaw> {
        let stages = self.routes[index].stages.clone();
        let mut mean = vec![0.0; stages.len()];
        for stage in stages.clone().rev() {
            let here = self.time_in_stage(stage).as_minutes();
            let (mut sum, mut ways, mut quickest) = (0.0, 0.0, f64::INFINITY);
            for branch in self.branches(stage) {
                sum += mean[branch[0] - stages.start];
                ways += 1.0;
                quickest = quickest.min(self.stages[branch[0]].to_go);
            }
            let (onward, quickest) = if ways > 0.0 { (sum / ways, quickest) } else { (0.0, 0.0) };
            (mean[stage - stages.start], self.stages[stage].to_go) = (here + onward, here + quickest);
        }
        let (quickest, picks_evenly) = (self.stages[stages.start].to_go, !self.takes_quickest_path(index));
        let route = &mut self.routes[index];
        if quickest == 0.0 && route.train.is_none() {
            let name = &route.service.name;
            return Err(Flaw::general(format!(
                "service \"{name}\" can cross the railway in no time; give a section on its way a time above 0"
            )));
        }
        route.lone_time = Time(if picks_evenly { mean[0] } else { quickest });
        Ok(())
    }
}
