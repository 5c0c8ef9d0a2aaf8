//! Divides a railway's net into a panel for each section.
//!
//! The monitors' arcs are most of a detailed net's, and would hide the rest. So a panel draws the ways of the trains and
//! the workings of the points, and lists each other place under a number, by which its transitions name it.

use std::collections::{BTreeMap, BTreeSet};

use super::RailNet;
use super::grid::train_columns;
use crate::format::nets::{Grid, ListedPlace, Panel, Role, Wish};
use crate::net::{Net, PlaceId, Transition, TransitionId};
use crate::rail::{Event, Heading, RouteId};
use crate::words::count;

impl RailNet {
    /// A move belongs to the section that it starts in, and one from outside to the first of its way.
    fn section_of_transition(&self, id: TransitionId) -> Option<usize> {
        let (transition, layout) = (self.net.transition(id), &self.layout);
        let first_of = |route: RouteId| layout.section_index(layout.routes[route].stages.first());
        match self.event(id) {
            Event::Closes(section, _) | Event::Opens(section, _) => Some(section as usize),
            Event::Clearing(resource) | Event::Cleared(resource) => Some(layout.resources[resource].section),
            Event::StockComes(route) | Event::StockTurned(route) => Some(first_of(route)),
            Event::Points => {
                let is_changed = |set: &PlaceId| transition.changes.iter().any(|(place, _)| place == set);
                let mut all = self.lineside.points.iter();
                all.find(|points| points.positions.iter().any(|(_, set)| is_changed(set)))
                    .map(|points| points.section)
            }
            _ => {
                let spot = self.spot(transition.takes).or(self.spot(transition.gives))?;
                Some(spot.section.unwrap_or(first_of(spot.route)))
            }
        }
    }

    /// The places to which its arcs are drawn: those of its train, or with no train those that it changes.
    fn drawn_places(&self, transition: &Transition) -> Vec<PlaceId> {
        let of_train: Vec<PlaceId> = [transition.takes, transition.gives]
            .into_iter()
            .flatten()
            .filter(|place| self.spot(Some(*place)).is_some())
            .collect();
        let changed = transition.changes.iter().map(|(place, _)| *place);
        if of_train.is_empty() {
            changed.filter(|place| self.role(*place) == Role::Plain).collect()
        } else {
            of_train
        }
    }

    /// A panel for each of these sections that any train passes.
    pub fn panels(&self, sections: &[usize]) -> Vec<Panel> {
        let (columns, mut by_section) = (train_columns(self), BTreeMap::<usize, Vec<TransitionId>>::new());
        for id in self.net.transitions() {
            if let Some(section) = self.section_of_transition(id) {
                by_section.entry(section).or_default().push(id);
            }
        }
        let panel = |section: &usize| Some(self.panel_of(*section, by_section.get(section)?, &columns));
        sections.iter().filter_map(panel).collect()
    }

    fn panel_of(
        &self,
        section: usize,
        transitions: &[TransitionId],
        columns: &[Option<(RouteId, i64)>],
    ) -> Panel {
        let (mut drawn, mut listed) = (BTreeSet::new(), BTreeSet::new());
        for transition in transitions.iter().map(|id| self.net.transition(*id)) {
            let own = self.drawn_places(transition);
            let arcs = transition.inputs.iter().chain(&transition.outputs).chain(&transition.inhibitors);
            listed.extend(arcs.map(|(place, _)| *place).filter(|place| !own.contains(place)));
            drawn.extend(own);
        }
        let (drawn, listed) = (Vec::from_iter(drawn), Vec::from_iter(listed));
        let mut net = Net::new("");
        net.places = drawn.iter().map(|place| self.net.places[place.index()].clone()).collect();
        let mut captions = Vec::new();
        for transition in transitions.iter().map(|id| self.net.transition(*id)) {
            let own = self.drawn_places(transition);
            let kept = |arcs: &[(PlaceId, u32)]| -> Vec<(PlaceId, u32)> {
                let renumbered = |(place, weight): &(PlaceId, u32)| {
                    Some((PlaceId(drawn.binary_search(place).ok()? as u32), *weight))
                };
                arcs.iter().filter(|(place, _)| own.contains(place)).filter_map(renumbered).collect()
            };
            let (inputs, outputs) = (kept(&transition.inputs), kept(&transition.outputs));
            net.transitions.push(Transition {
                inputs,
                outputs,
                inhibitors: Vec::new(),
                ..transition.clone()
            });
            captions.push(caption(transition, &listed, &own));
        }
        let nodes = drawn.iter().map(|place| place.index());
        let nodes = nodes.chain(transitions.iter().map(|id| self.net.places.len() + id.index()));
        Panel {
            title: self.layout.scenario.sections[section].name.clone(),
            grid: self.grid_of_panel(&net, &Vec::from_iter(nodes.map(|node| columns[node]))),
            net,
            captions,
            listed: listed.iter().map(|place| self.listed(*place)).collect(),
        }
    }

    fn listed(&self, id: PlaceId) -> ListedPlace {
        let (place, role) = (&self.net.places[id.index()], self.role(id));
        let rule = place
            .rule
            .as_ref()
            .filter(|_| role != Role::Plain)
            .map_or(String::new(), |rule| format!(": {rule}"));
        let tokens = if place.initial > 0 {
            format!(", with {}", count(place.initial, "token"))
        } else {
            String::new()
        };
        ListedPlace { role, text: format!("{}{tokens}{rule}", place.name) }
    }

    /// A band for each service, down before up, and below them the equipment. `columns` is per node of the panel.
    fn grid_of_panel(&self, net: &Net, columns: &[Option<(RouteId, i64)>]) -> Grid {
        let routes = &self.layout.routes;
        let passing: BTreeSet<(Heading, RouteId)> =
            columns.iter().flatten().map(|(route, _)| (routes[*route].heading, *route)).collect();
        // On a railway that branches, a neighbour may lie far off in the whole net's columns.
        let (mut narrowed, mut last) = (BTreeMap::new(), None::<(i64, i64)>);
        for column in columns.iter().flatten().map(|(_, column)| *column).collect::<BTreeSet<_>>() {
            let own =
                last.map_or(column.rem_euclid(2), |(before, its)| its + 2 - (column - before).rem_euclid(2));
            narrowed.insert(column, own);
            last = Some((column, own));
        }
        let in_band = |(route, column): (RouteId, i64)| {
            (passing.iter().take_while(|(_, other)| *other != route).count(), narrowed[&column])
        };
        let mut wishes: Vec<Option<Wish>> = columns.iter().map(|own| own.map(in_band)).collect();
        let marked = (0..net.places.len()).filter(|place| net.places[*place].initial > 0);
        let (onward, _) = crate::format::nets::neighbours(net);
        let mut first_free = 0;
        // Each set of points stands to the right of the last, in the order in which it works.
        for start in marked.chain(0..wishes.len()) {
            let mut open = std::collections::VecDeque::from([(
                start,
                first_free + i64::from(start >= net.places.len()),
            )]);
            while let Some((node, column)) = open.pop_front() {
                if wishes[node].is_none() {
                    wishes[node] = Some((passing.len(), column));
                    first_free = first_free.max(column + 2 + column.rem_euclid(2));
                    open.extend(onward[node].iter().map(|next| (*next, column + 1)));
                }
            }
        }
        let titles = passing
            .iter()
            .map(|(_, route)| routes[*route].service.name.clone())
            .chain(["equipment".to_owned()]);
        Grid::stack(wishes, vec![Role::Plain; net.places.len()], titles.collect())
    }
}

/// A transition's arcs to the listed places, apart from those that are `drawn`.
fn caption(transition: &Transition, listed: &[PlaceId], drawn: &[PlaceId]) -> String {
    let mut marks: Vec<(usize, String)> = Vec::new();
    let mut mark = |order: usize, place: &PlaceId, tokens: u64| {
        if let Ok(index) = listed.binary_search(place)
            && !drawn.contains(place)
        {
            let times = if tokens > 1 { format!("×{tokens}") } else { String::new() };
            marks.push((order, format!("{}{}{times}", ["−", "+", "?", "!"][order], index + 1)));
        }
    };
    for (place, change) in &transition.changes {
        mark(usize::from(*change > 0), place, change.unsigned_abs());
    }
    for (place, tokens) in
        transition.inputs.iter().filter(|(place, _)| transition.outputs.iter().any(|(own, _)| own == place))
    {
        mark(2, place, (*tokens).into());
    }
    transition.inhibitors.iter().for_each(|(place, tokens)| mark(3, place, (*tokens).into()));
    marks.sort_by_key(|(order, _)| *order);
    marks.into_iter().map(|(_, mark)| mark).collect::<Vec<_>>().join(" ")
}
