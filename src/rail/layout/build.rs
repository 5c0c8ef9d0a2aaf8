//! Divides a railway into resources, and its trains' itineraries into stages.

use std::ops::Range;
use std::sync::Arc;

use super::itinerary::{Planner, Visit};
use super::paths::Network;
use super::{
    Cell, Flaw, Heading, Layout, Map, PerResource, PerRoute, PerStage, Resource, ResourceId, Route, RouteId,
    Span, Stage, StageId, Track, check, stock,
};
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
        if scenario.services.is_empty() && scenario.timetable.is_none() && !super::is_chain(&network.lefts) {
            return Err(Flaw::general(
                "a railway with branches needs its services; add a [[service]] with name, from and to for each",
            ));
        }
        let mut division = Division::new(scenario, &network.order);
        let planner = Planner { scenario, network: &network };
        for (index, service) in scenario.services_or_default().into_iter().enumerate() {
            let visits = planner.of_service(&service, index)?;
            division.add_route(service, None, &visits)?;
        }
        let services = division.routes.len();
        for (index, predecessor) in stock::predecessors(scenario.trains())?.into_iter().enumerate() {
            let train = &scenario.trains()[index];
            let (visits, legs) = planner.of_train(train, index)?;
            let route = division.add_route(train.as_service(), Some(index), &visits)?;
            let route = &mut division.routes[route];
            route.priority = train.priority;
            route.legs = legs.into();
            route.formed_from = predecessor.map(|train| RouteId::from(services + train));
        }
        let mut layout = Self {
            scenario: scenario.clone(),
            is_bypassed: network.bypassed(),
            lefts: network.lefts,
            order: network.order,
            lowest_priority: division.routes.iter().map(|route| route.priority).fold(0, i32::min),
            cells: division.cells,
            resources: Arc::new(division.resources),
            stages: Arc::new(division.stages),
            routes: division.routes,
            map: Arc::default(),
            constraints: Vec::new(),
        };
        layout.constraints = layout.read_constraints()?;
        layout.map = Arc::new(Map::new(&layout));
        layout.time_routes();
        Ok(layout)
    }

    /// The layout of another scenario. Where only settings differ, it shares this one's stages.
    pub fn changed_to(&self, scenario: &Scenario) -> Result<Self, Flaw> {
        if !self.scenario.has_the_routes_of(scenario) {
            return Self::new(scenario);
        }
        check::scenario(scenario)?;
        let mut layout = Self { scenario: scenario.clone(), ..self.clone() };
        for (route, service) in layout.routes.iter_mut().zip(scenario.services_or_default()) {
            route.service = service;
        }
        layout.time_routes();
        Ok(layout)
    }

    fn time_routes(&mut self) {
        for route in self.routes.keys() {
            let stages = self.routes[route].stages;
            let minutes = match self.takes_quickest_path(route) {
                true => self.stages[stages.first()].to_go,
                false => self.mean_over_branches(stages),
            };
            self.routes[route].lone_time = Time(minutes);
        }
    }

    fn mean_over_branches(&self, stages: Span<StageId>) -> f64 {
        let mut to_go = vec![0.0; stages.len()];
        for stage in stages.iter().rev() {
            let onward: f64 = self.branches(stage).map(|branch| to_go[stages.offset(branch[0])]).sum();
            let ways = self.branches(stage).count().max(1);
            to_go[stages.offset(stage)] = self.stages[stage].minutes + onward / ways as f64;
        }
        to_go[0]
    }
}

struct Division<'a> {
    scenario: &'a Scenario,
    cells: Vec<Cell>,
    cells_of_section: Vec<Range<usize>>,
    resources: PerResource<Resource>,
    stages: PerStage<Stage>,
    routes: PerRoute<Route>,
}

impl<'a> Division<'a> {
    fn new(scenario: &'a Scenario, order: &[usize]) -> Self {
        let mut division = Self {
            scenario,
            cells: Vec::new(),
            cells_of_section: vec![0..0; order.len()],
            resources: PerResource::new(),
            stages: PerStage::new(),
            routes: PerRoute::new(),
        };
        let longest_train = scenario.longest_train();
        for &section in order {
            division.add_cells(section, longest_train);
        }
        division
    }

    /// A station's loops are told from its main track only if some train is too long for them.
    fn add_cells(&mut self, index: usize, longest_train: Option<f64>) {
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
            let resources = Span::new(self.resources.len(), self.resources.len() + tracks.len());
            for &(track, capacity) in &tracks {
                let name = format!("{name}{}", track.suffix());
                self.resources.push(Resource { name, capacity, track, section: index, stages: Vec::new() });
            }
            self.cells.push(Cell { name, section: index, resources });
        }
        self.cells_of_section[index] = first..self.cells.len();
    }

    fn add_route(
        &mut self,
        service: Service,
        train: Option<usize>,
        visits: &[Visit],
    ) -> Result<RouteId, Flaw> {
        let (route, first): (RouteId, _) = (self.routes.next_key(), self.stages.len());
        let mut starts: Option<Span<StageId>> = None;
        // Per visit, the stages from which a train comes into it.
        let mut entering: Vec<Vec<StageId>> = vec![Vec::new(); visits.len()];
        let mut turns = 0;
        for (position, visit) in visits.iter().enumerate() {
            let Visit { section, heading, time, call, .. } = *visit;
            let is_turn = visit.onward.first().is_some_and(|next| visits[*next].heading != heading);
            let is_long = self.scenario.sections[section].is_too_short_for(service.length);
            let mut cells: Vec<usize> = self.cells_of_section[section].clone().collect();
            if heading == Heading::Up {
                cells.reverse();
            }
            let minutes = time.as_minutes() / cells.len() as f64;
            let mut before = std::mem::take(&mut entering[position]);
            for (part, cell) in (0..).zip(cells) {
                let stage_in = |resource, tail| Stage {
                    route,
                    section,
                    cell,
                    resource,
                    tail,
                    next: Vec::new(),
                    heading,
                    part,
                    turns,
                    is_turn,
                    time,
                    minutes,
                    call,
                    to_go: 0.0,
                };
                let added = self.add_stages(cell, heading, is_long, &before, stage_in);
                starts.get_or_insert(added);
                before = added.iter().collect();
            }
            turns += u32::from(is_turn);
            for &next in &visit.onward {
                entering[next].extend_from_slice(&before);
            }
        }
        self.check_size(first)?;
        let stages = Span::<StageId>::new(first, self.stages.len());
        for stage in stages.iter().rev() {
            let onward = self.stages[stage].next.iter().map(|next| self.stages[*next].to_go).reduce(f64::min);
            self.stages[stage].to_go = self.stages[stage].minutes + onward.unwrap_or(0.0);
        }
        if self.stages[stages.first()].to_go == 0.0 && train.is_none() {
            return Err(Flaw::general(format!(
                "service \"{}\" can cross the railway in no time; give a section on its way a time above 0",
                service.name
            )));
        }
        let (heading, starts) = (visits[0].heading, starts.unwrap_or(stages));
        self.routes.push(Route {
            priority: service.priority as i32,
            legs: Arc::default(),
            service,
            train,
            formed_from: None,
            heading,
            stages,
            starts,
            lone_time: Time::ZERO,
        });
        Ok(route)
    }

    fn check_size(&self, stages_before: usize) -> Result<(), Flaw> {
        const BETWEEN_LOOKS: usize = 10_000;
        let stages = self.stages.len();
        if stages > MOST_STAGES {
            let most = grouped(MOST_STAGES);
            return Err(Flaw::general(format!(
                "the services and trains together pass more than {most} sections; use fewer"
            )));
        }
        if stages / BETWEEN_LOOKS > stages_before / BETWEEN_LOOKS && !can_allocate(stages * BYTES_PER_STAGE) {
            return Err(Flaw::general(
                "there is not enough memory for so many trains; allow more, or use fewer",
            ));
        }
        Ok(())
    }

    /// Adds a stage for each resource of the cell that the train can take, the one that it prefers first.
    fn add_stages(
        &mut self,
        cell: usize,
        heading: Heading,
        is_long: bool,
        before: &[StageId],
        stage_in: impl Fn(ResourceId, Option<ResourceId>) -> Stage,
    ) -> Span<StageId> {
        let first = self.stages.len();
        for resource in self.cells[cell].resources.iter() {
            match self.resources[resource].track {
                Track::Lane(lane) if lane != heading => {}
                Track::Loops if is_long => {}
                _ if is_long && !before.is_empty() => {
                    for &from in before {
                        self.add_stage(stage_in(resource, Some(self.stages[from].resource)), &[from]);
                    }
                }
                _ => self.add_stage(stage_in(resource, None), before),
            }
        }
        Span::new(first, self.stages.len())
    }

    fn add_stage(&mut self, stage: Stage, before: &[StageId]) {
        let id = self.stages.next_key();
        for &from in before {
            self.stages[from].next.push(id);
        }
        for resource in stage.holds() {
            self.resources[resource].stages.push(id);
        }
        self.stages.push(stage);
    }
}
