//! Lays a net out in columns and rows, for every format that has positions.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::net::Net;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plain,
    /// Keeps a capacity or a safety rule.
    Monitor,
    /// Keeps a constraint of the user's.
    User,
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

/// A place that a panel lists below its drawing, in place of drawing its arcs.
pub(crate) struct ListedPlace {
    pub role: Role,
    pub text: String,
}

/// A part of a net, to be drawn on its own.
pub(crate) struct Panel {
    pub title: String,
    /// With only the arcs that are drawn.
    pub net: Net,
    pub grid: Grid,
    /// Per transition, its other arcs, by the numbers of the listed places.
    pub captions: Vec<String>,
    pub listed: Vec<ListedPlace>,
}

/// A node's band and column. Places come first, then transitions.
pub(crate) type Wish = (usize, i64);

/// Per node, those that its arcs lead to, and those on all its arcs.
pub(crate) fn neighbours(net: &Net) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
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
    pub fn stack(wishes: Vec<Option<Wish>>, roles: Vec<Role>, titles: Vec<String>) -> Self {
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
}

pub(crate) fn middle_of(nodes: &[usize], wishes: &[Option<Wish>]) -> Option<i64> {
    let columns = || nodes.iter().filter_map(|node| wishes[*node]).map(|wish| wish.1);
    Some((columns().min()? + columns().max()?).div_euclid(2))
}
