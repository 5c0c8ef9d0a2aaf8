//! Lays a net out in columns and rows, for every format that has positions.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use crate::model::RailNet;
use crate::net::Net;
use crate::rail::Heading;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plain,
    /// Keeps a capacity or a safety rule.
    Monitor,
    /// Keeps the railway from deadlock.
    Supervisor,
}

pub(crate) struct PlaceSpot {
    /// Column and row.
    pub cell: (u32, u32),
    pub role: Role,
}

pub(crate) struct Grid {
    pub places: Vec<PlaceSpot>,
    pub transitions: Vec<(u32, u32)>,
    /// A place that a picture may show a second time, at the far end, to spare long arcs.
    pub twin: Option<(usize, (u32, u32))>,
    /// Each band's title and first row.
    pub bands: Vec<(String, u32)>,
}

/// A node's band and column. Places come first, then transitions.
type Wish = (usize, i64);

/// Per node, those that its arcs lead to, and those on all its arcs.
fn neighbours(net: &Net) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
    let mut onward = vec![Vec::new(); net.places.len() + net.transitions.len()];
    let mut all = onward.clone();
    for arc in net.arcs() {
        let (from, to) = arc.ends(arc.place.index(), net.places.len() + arc.transition.index());
        onward[from].push(to);
        all[from].push(to);
        all[to].push(from);
    }
    (onward, all)
}

impl Grid {
    /// Stacks the nodes that wish for the same band and column.
    fn stack(wishes: Vec<Option<Wish>>, roles: Vec<Role>, titles: Vec<String>) -> Self {
        let mut wishes: Vec<Wish> = wishes.into_iter().flatten().collect();
        // A supervisor's monitors have many long arcs, so they stand side by side.
        let mut taken = HashSet::new();
        for (wish, _) in wishes.iter_mut().zip(&roles).filter(|(_, role)| **role == Role::Supervisor) {
            wish.1 = (0..)
                .flat_map(|step| [wish.1 - 2 * step, wish.1 + 2 * step])
                .find(|column| taken.insert(*column))
                .unwrap_or(wish.1);
        }
        let mut stacks: HashMap<Wish, u32> = HashMap::new();
        let mut heights = vec![0; titles.len()];
        let mut level = |wish: &Wish| {
            let stacked = stacks.entry(*wish).or_default();
            *stacked += 1;
            heights[wish.0] = (*stacked).max(heights[wish.0]);
            *stacked - 1
        };
        let levels: Vec<u32> = wishes.iter().map(&mut level).collect();
        let tops: Vec<u32> =
            heights.iter().scan(0, |top, height| Some(std::mem::replace(top, *top + height))).collect();
        let left = wishes.iter().map(|wish| wish.1).min().unwrap_or(0);
        let mut cells =
            wishes.iter().zip(levels).map(|(wish, level)| ((wish.1 - left) as u32, tops[wish.0] + level));
        let places = roles.into_iter().zip(&mut cells).map(|(role, cell)| PlaceSpot { cell, role }).collect();
        let bands = titles
            .into_iter()
            .zip(tops.iter().copied())
            .zip(heights)
            .filter(|(_, height)| *height > 0)
            .map(|(band, _)| band)
            .collect();
        Self { places, transitions: cells.collect(), twin: None, bands }
    }

    /// By distance from the marked places. The last `supervising` places get a band of their own.
    pub fn of_net(net: &Net, supervising: usize) -> Self {
        let (onward, all) = neighbours(net);
        let monitors = net.places.len() - supervising..net.places.len();
        let mut wishes: Vec<Option<Wish>> = vec![None; onward.len()];
        let marked = (0..monitors.start).filter(|place| net.places[*place].initial > 0);
        for start in marked.chain(0..onward.len()).filter(|node| !monitors.contains(node)) {
            let mut open = VecDeque::from([(start, i64::from(start >= monitors.end))]);
            while let Some((node, column)) = open.pop_front() {
                if wishes[node].is_none() && !monitors.contains(&node) {
                    wishes[node] = Some((0, column));
                    open.extend(onward[node].iter().map(|next| (*next, column + 1)));
                }
            }
        }
        for monitor in monitors.clone() {
            wishes[monitor] = Some((1, middle_of(&all[monitor], &wishes).unwrap_or(0)));
        }
        let roles = (0..monitors.end)
            .map(|place| if monitors.contains(&place) { Role::Supervisor } else { Role::Plain });
        Self::stack(wishes, roles.collect(), vec![String::new(), "supervisor".to_owned()])
    }

    /// Along the line: down services above, up services below, and the monitors between them.
    pub fn of_railway(built: &RailNet) -> Self {
        let (net, routes) = (&built.net, &built.layout.routes);
        let mut titles = Vec::new();
        let mut band_of_service = vec![0; routes.len()];
        let mut add_services = |heading: Heading, titles: &mut Vec<String>| {
            for (service, route) in routes.iter().enumerate().filter(|(_, route)| route.heading == heading) {
                band_of_service[service] = titles.len();
                titles.push(route.service.name.clone());
            }
        };
        add_services(Heading::Down, &mut titles);
        let equipment = titles.len();
        titles.extend(["equipment", "monitors"].map(str::to_owned));
        add_services(Heading::Up, &mut titles);
        titles.push("supervisor".to_owned());

        let first_monitor = net.places.len() - built.monitors.len();
        let role = |place: usize| match place {
            _ if place >= net.places.len() - built.supervising => Role::Supervisor,
            _ if place >= first_monitor || place == built.idle.index() => Role::Monitor,
            _ => Role::Plain,
        };
        let mut wishes: Vec<Option<Wish>> = train_columns(built)
            .into_iter()
            .map(|found| found.map(|(service, column)| (band_of_service[service], column)))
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
                    Some(Role::Monitor) => equipment + 1,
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

fn middle_of(nodes: &[usize], wishes: &[Option<Wish>]) -> Option<i64> {
    let columns = || nodes.iter().filter_map(|node| wishes[*node]).map(|wish| wish.1);
    Some((columns().min()? + columns().max()?).div_euclid(2))
}

/// Per node that a train passes, its service and column. Sections line up across the services.
fn train_columns(built: &RailNet) -> Vec<Option<(usize, i64)>> {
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
    let forward = |service: usize| if layout.routes[service].heading == Heading::Down { 1 } else { -1 };
    let of_place = |place: Option<_>| {
        let spot = built.spot(place)?;
        let route = &layout.routes[spot.service];
        let start =
            ends[spot.section.unwrap_or(layout.section_index(route.stages.start))][route.heading as usize];
        Some((spot.service, start + 2 * forward(spot.service) * depths[place?.index()]))
    };
    let of_transition = |transition: &crate::net::Transition| {
        let beside = |place, side: i64| {
            of_place(place).map(|(service, column)| (service, column + side * forward(service)))
        };
        beside(transition.takes, 1).or(beside(transition.gives, -1))
    };
    net.places().map(|place| of_place(Some(place))).chain(net.transitions.iter().map(of_transition)).collect()
}
