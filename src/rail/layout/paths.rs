//! How sections join, and which of them a service can pass.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, VecDeque};

use super::{Flaw, Heading, Item};
use crate::rail::Scenario;
use crate::words::unknown;

/// A section on a train's way. A path lists these in an order that they can be passed in.
pub(super) struct Waypoint {
    pub section: usize,
    /// The positions in the path that a train can go on to.
    pub onward: Vec<usize>,
}

pub(super) struct Network<'a> {
    scenario: &'a Scenario,
    numbers: HashMap<&'a str, usize>,
    pub lefts: Vec<Vec<usize>>,
    rights: Vec<Vec<usize>>,
    pub order: Vec<usize>,
    ranks: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, Flaw> {
        let sections = &scenario.sections;
        let numbers =
            sections.iter().enumerate().map(|(index, section)| (section.name.as_str(), index)).collect();
        let rights = vec![Vec::new(); sections.len()];
        let mut network = Self {
            scenario,
            numbers,
            lefts: Vec::new(),
            rights,
            order: Vec::new(),
            ranks: vec![0; sections.len()],
        };
        for (index, section) in sections.iter().enumerate() {
            let lefts: BTreeSet<usize> = match &section.follows {
                Some(names) => names
                    .iter()
                    .map(|name| network.find(name, Item::Section(index), "follows"))
                    .collect::<Result<_, _>>()?,
                None => index.checked_sub(1).into_iter().collect(),
            };
            for left in &lefts {
                network.rights[*left].push(index);
            }
            network.lefts.push(lefts.into_iter().collect());
        }
        network.sort()?;
        Ok(network)
    }

    pub fn find(&self, name: &str, item: Item, key: &'static str) -> Result<usize, Flaw> {
        let names = self.scenario.sections.iter().map(|section| section.name.as_str());
        self.numbers.get(name).copied().ok_or_else(|| Flaw::at(item, key, unknown("section", name, names)))
    }

    pub fn find_station(&self, name: &str, item: Item) -> Result<usize, Flaw> {
        let sections = &self.scenario.sections;
        self.numbers.get(name).copied().filter(|section| sections[*section].is_station()).ok_or_else(|| {
            let stations = sections.iter().filter(|section| section.is_station());
            Flaw::at(item, "station", unknown("station", name, stations.map(|station| station.name.as_str())))
        })
    }

    /// Orders the sections left to right, as close to the file's order as their links allow.
    fn sort(&mut self) -> Result<(), Flaw> {
        let mut waiting: Vec<usize> = self.lefts.iter().map(Vec::len).collect();
        let mut ready: BinaryHeap<_> =
            (0..waiting.len()).filter(|index| waiting[*index] == 0).map(Reverse).collect();
        while let Some(Reverse(index)) = ready.pop() {
            self.ranks[index] = self.order.len();
            self.order.push(index);
            for &right in &self.rights[index] {
                waiting[right] -= 1;
                if waiting[right] == 0 {
                    ready.push(Reverse(right));
                }
            }
        }
        let Some(mut index) = waiting.iter().position(|lefts| *lefts > 0) else { return Ok(()) };
        // Going left among the unsorted for long enough ends up inside the cycle.
        for _ in 0..waiting.len() {
            index = self.lefts[index].iter().copied().find(|left| waiting[*left] > 0).unwrap_or(index);
        }
        let name = &self.scenario.sections[index].name;
        Err(Flaw::at(
            Item::Section(index),
            "follows",
            format!(
                "section \"{name}\" is on a cycle of sections; change a `follows` so that the railway runs left to right"
            ),
        ))
    }

    pub fn heading(&self, from: usize, to: usize) -> Heading {
        if self.ranks[from] > self.ranks[to] { Heading::Up } else { Heading::Down }
    }

    /// A number that rises in the direction of travel.
    pub fn rank(&self, section: usize, heading: Heading) -> usize {
        if heading == Heading::Down { self.ranks[section] } else { usize::MAX - self.ranks[section] }
    }

    /// Every way from one section to another without reversing, over the sections that are allowed.
    pub fn leg(
        &self,
        from: usize,
        to: usize,
        heading: Heading,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Option<Vec<Waypoint>> {
        let (ahead, behind) =
            if heading == Heading::Down { (&self.rights, &self.lefts) } else { (&self.lefts, &self.rights) };
        let rank = |section: &usize| self.rank(*section, heading);
        let reached = reach(from, ahead, |section| rank(&section) <= rank(&to) && is_allowed(section));
        if !reached.contains(&to) {
            return None;
        }
        let mut passed: Vec<usize> =
            reach(to, behind, |section| reached.contains(&section)).into_iter().collect();
        passed.sort_by_key(rank);
        let position = |section: &usize| passed.binary_search_by_key(&rank(section), rank).ok();
        let step = |section: &usize| Waypoint {
            section: *section,
            onward: ahead[*section].iter().filter_map(position).collect(),
        };
        Some(passed.iter().map(step).collect())
    }

    /// Per section, whether it lies on one of two ways that part and join again.
    pub fn bypassed(&self) -> Vec<bool> {
        // Each link that closes a cycle marks the way between its ends in a spanning tree.
        let count = self.order.len();
        let (mut parents, mut depths) = (vec![usize::MAX; count], vec![usize::MAX; count]);
        for root in 0..count {
            if depths[root] != usize::MAX {
                continue;
            }
            depths[root] = 0;
            let mut open = VecDeque::from([root]);
            while let Some(section) = open.pop_front() {
                for &next in self.lefts[section].iter().chain(&self.rights[section]) {
                    if depths[next] == usize::MAX {
                        (parents[next], depths[next]) = (section, depths[section] + 1);
                        open.push_back(next);
                    }
                }
            }
        }
        let mut is_on_cycle = vec![false; count];
        for (section, lefts) in self.lefts.iter().enumerate() {
            for &left in lefts.iter().filter(|left| parents[section] != **left && parents[**left] != section)
            {
                let (mut deeper, mut other) = (section, left);
                while deeper != other {
                    if depths[deeper] < depths[other] {
                        (deeper, other) = (other, deeper);
                    }
                    (is_on_cycle[deeper], deeper) = (true, parents[deeper]);
                }
                is_on_cycle[deeper] = true;
            }
        }
        let is_junction = |section: usize| self.lefts[section].len() > 1 || self.rights[section].len() > 1;
        (0..count).map(|section| is_on_cycle[section] && !is_junction(section)).collect()
    }
}

fn reach(start: usize, links: &[Vec<usize>], is_allowed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
    let (mut reached, mut open) = (BTreeSet::from([start]), vec![start]);
    while let Some(section) = open.pop() {
        open.extend(links[section].iter().filter(|next| is_allowed(**next) && reached.insert(**next)));
    }
    reached
}
