//! Lays a railway's net out along its line.

use std::collections::BTreeMap;

use super::{MonitorKind, RailNet};
use crate::format::nets::{Grid, Role, Wish, middle_of, neighbours};
use crate::net::PlaceId;
use crate::rail::{Heading, PerRoute, RouteId};

impl RailNet {
    pub(super) fn role(&self, place: PlaceId) -> Role {
        match self.monitors.get(&place).map(|monitor| &monitor.kind) {
            Some(MonitorKind::Liveness) => Role::Supervisor,
            Some(MonitorKind::User(_)) => Role::User,
            None if place != self.idle => Role::Plain,
            _ => Role::Monitor,
        }
    }
}

impl Grid {
    /// Along the line: down services above, up services below, and the monitors between them.
    pub fn of_railway(built: &RailNet) -> Self {
        let (net, routes) = (&built.net, &built.layout.routes);
        let mut titles = Vec::new();
        let mut band_of_service = PerRoute::from(vec![0; routes.len()]);
        let mut add_services = |heading: Heading, titles: &mut Vec<String>| {
            for (id, route) in routes.iter_enumerated().filter(|(_, route)| route.heading == heading) {
                band_of_service[id] = titles.len();
                titles.push(route.service.name.clone());
            }
        };
        add_services(Heading::Down, &mut titles);
        let equipment = titles.len();
        titles.extend(["equipment", "monitors"].map(str::to_owned));
        add_services(Heading::Up, &mut titles);
        titles.push("supervisor".to_owned());

        let role = |place: usize| built.role(PlaceId(place as u32));
        let mut wishes: Vec<Option<Wish>> = train_columns(built)
            .into_iter()
            .map(|found| found.map(|(route, column)| (band_of_service[route], column)))
            .collect();
        let left = wishes.iter().flatten().map(|wish| wish.1).min().unwrap_or(0);
        wishes[built.idle.index()] = Some((equipment + 1, left - 2 + left.rem_euclid(2)));
        let (_, all) = neighbours(net);
        // The rest follow their neighbours, and places keep to even columns as the trains' do.
        for is_last_round in [false, false, true] {
            for node in 0..wishes.len() {
                let is_place = node < net.places.len();
                let band = match is_place.then(|| role(node)) {
                    Some(Role::Supervisor) => titles.len() - 1,
                    Some(Role::Monitor | Role::User) => equipment + 1,
                    _ => equipment,
                };
                let column = || middle_of(&all[node], &wishes).or(is_last_round.then_some(left));
                wishes[node] = wishes[node].or_else(|| {
                    column().map(|column| (band, column - column.rem_euclid(2) + i64::from(!is_place)))
                });
            }
        }
        let mut grid = Self::stack(wishes, (0..net.places.len()).map(role).collect(), titles);
        let right = grid.transitions.iter().map(|(column, _)| column + 1).max().unwrap_or(0);
        grid.twin = Some((built.idle.index(), (right, grid.places[built.idle.index()].cell.1)));
        grid
    }
}

/// Per node that a train passes, its service and column. Sections line up across the services.
pub(super) fn train_columns(built: &RailNet) -> Vec<Option<(RouteId, i64)>> {
    let (net, layout) = (&built.net, &built.layout);
    let steps: Vec<_> =
        net.transitions.iter().filter_map(|transition| transition.takes.zip(transition.gives)).collect();
    let section = |place| built.spot(Some(place)).and_then(|spot| spot.section);
    // The steps from a section's start; outside, minus the steps to the railway.
    let mut depths: Vec<i64> =
        net.places().map(|place| if section(place).is_some() { 0 } else { -1 }).collect();
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for &(from, to) in steps.iter().filter(|(from, to)| section(*from) == section(*to)) {
            if depths[to.index()] <= depths[from.index()] {
                is_settled = false;
                match section(from) {
                    Some(_) => depths[to.index()] = depths[from.index()] + 1,
                    None => depths[from.index()] = depths[to.index()] - 1,
                }
            }
        }
    }
    let mut deepest: BTreeMap<usize, i64> = BTreeMap::new();
    for (place, section) in net.places().filter_map(|place| Some((place, section(place)?))) {
        let known = deepest.entry(section).or_default();
        *known = depths[place.index()].max(*known);
    }
    let (mut ends, mut next) = (vec![[0, 0]; layout.order.len()], 0);
    for section in &layout.order {
        ends[*section] = [next, next + 2 * deepest.get(section).unwrap_or(&0)];
        next = ends[*section][1] + 2;
    }
    let forward = |route: RouteId| if layout.routes[route].heading == Heading::Down { 1 } else { -1 };
    let of_place = |place: Option<_>| {
        let spot = built.spot(place)?;
        let route = &layout.routes[spot.route];
        let start =
            ends[spot.section.unwrap_or(layout.section_index(route.stages.first()))][route.heading as usize];
        Some((spot.route, start + 2 * forward(spot.route) * depths[place?.index()]))
    };
    let of_transition = |transition: &crate::net::Transition| {
        let beside =
            |place, side: i64| of_place(place).map(|(route, column)| (route, column + side * forward(route)));
        beside(transition.takes, 1).or(beside(transition.gives, -1))
    };
    net.places().map(|place| of_place(Some(place))).chain(net.transitions.iter().map(of_transition)).collect()
}
