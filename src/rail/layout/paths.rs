//! How sections join, and which of them a service can pass.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};

use super::{Flaw, Heading, Item};
use crate::rail::{Scenario, Service};
use crate::words::unknown;

/// Sections in travel order, each with the positions in this list that a train can go on to.
type Path = Vec<(usize, Vec<usize>)>;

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
            lefts.iter().for_each(|left| network.rights[*left].push(index));
            network.lefts.push(lefts.into_iter().collect());
        }
        network.sort()?;
        Ok(network)
    }

    fn find(&self, name: &str, item: Item, key: &'static str) -> Result<usize, Flaw> {
        let names = self.scenario.sections.iter().map(|section| section.name.as_str());
        self.numbers
            .get(name)
            .copied()
            .ok_or_else(|| Flaw::at(item, key, unknown("section", name, names).to_string()))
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
                ready.extend((waiting[right] == 0).then_some(Reverse(right)));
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

    pub fn path(&self, service: &Service, index: usize) -> Result<(Heading, Path), Flaw> {
        let item = Item::Service(index);
        let (from, to) = (self.find(&service.from, item, "from")?, self.find(&service.to, item, "to")?);
        let is_default_up = self.scenario.services.is_empty() && index == 1;
        let heading =
            if self.ranks[from] > self.ranks[to] || is_default_up { Heading::Up } else { Heading::Down };
        let (ahead, behind) =
            if heading == Heading::Down { (&self.rights, &self.lefts) } else { (&self.lefts, &self.rights) };
        let rank = |section: &usize| {
            if heading == Heading::Down { self.ranks[*section] } else { usize::MAX - self.ranks[*section] }
        };

        let mut via: Vec<usize> =
            service.via.iter().map(|name| self.find(name, item, "via")).collect::<Result<_, _>>()?;
        via.sort_by_key(rank);
        let waypoints: Vec<usize> = [from].into_iter().chain(via).chain([to]).collect();
        let mut path: Path = vec![(from, Vec::new())];
        for leg in waypoints.windows(2) {
            let is_between = |section: usize| (rank(&leg[0])..=rank(&leg[1])).contains(&rank(&section));
            let reached = reach(leg[0], ahead, is_between);
            if !reached.contains(&leg[1]) {
                let name = |section: usize| &self.scenario.sections[section].name;
                let text = format!(
                    "service \"{}\" has no path from \"{}\" to \"{}\" without reversing; check its from, to and via, and the sections' follows",
                    service.name,
                    name(leg[0]),
                    name(leg[1])
                );
                return Err(Flaw::at(item, "to", text));
            }
            let mut passed: Vec<usize> =
                reach(leg[1], behind, |section| reached.contains(&section)).into_iter().collect();
            passed.sort_by_key(rank);
            // The leg starts where the last one ended.
            path.pop();
            let offset = path.len();
            let position = |section: &usize| {
                passed.binary_search_by_key(&rank(section), rank).ok().map(|position| offset + position)
            };
            path.extend(
                passed
                    .iter()
                    .map(|section| (*section, ahead[*section].iter().filter_map(position).collect())),
            );
        }
        Ok((heading, path))
    }
}

fn reach(start: usize, links: &[Vec<usize>], is_allowed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
    let (mut reached, mut open) = (BTreeSet::from([start]), vec![start]);
    while let Some(section) = open.pop() {
        open.extend(links[section].iter().filter(|next| is_allowed(**next) && reached.insert(**next)));
    }
    reached
}
