//! Whether one occupancy can be emptied, by trying every order of moves. A run meets few, so that beats listing all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::finder::Finder;
use super::occupancy::Occupancy;
use crate::rail::{Map, StageId};

const MOST_REMEMBERED: usize = 200_000;

pub(super) struct Exhaustive<'a> {
    map: &'a Map,
    pub finder: Finder<'a>,
    /// By the trains' stages in rising order.
    known: FxHashMap<Vec<StageId>, bool>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(map: &'a Map) -> Self {
        Self { map, finder: Finder::new(map), known: FxHashMap::default() }
    }

    pub fn is_recoverable(&mut self, occupancy: &mut Occupancy) -> bool {
        occupancy.trains.sort_unstable();
        if let Some(known) = self.known.get(&occupancy.trains) {
            return *known;
        } else if self.known.len() > MOST_REMEMBERED {
            self.known.clear();
        }
        let is_recoverable =
            self.finder.find(occupancy) || !self.is_surely_stuck(occupancy.clone(), usize::MAX);
        self.known.insert(occupancy.trains.clone(), is_recoverable);
        is_recoverable
    }

    /// It gives up after so many occupancies.
    pub fn is_surely_stuck(&mut self, start: Occupancy, most: usize) -> bool {
        let (map, mut seen, mut open) = (self.map, FxHashSet::default(), vec![start]);
        while let Some(mut occupancy) = open.pop() {
            occupancy.trains.sort_unstable();
            if self.known.get(&occupancy.trains) == Some(&false)
                || !seen.insert(occupancy.trains.clone())
                || !occupancy.clone().deadlocked(map).is_empty()
            {
                continue;
            }
            if seen.len() > most || self.finder.find(&mut occupancy) {
                return false;
            }
            for &from in &occupancy.trains {
                for step in map.moves_from(from).filter(|step| occupancy.has_room_for(map, *step)) {
                    let mut moved = occupancy.clone();
                    moved.shift(map, step);
                    open.push(moved);
                }
            }
        }
        self.known.extend(seen.into_iter().map(|trains| (trains, false)));
        true
    }
}
