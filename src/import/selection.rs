//! The part of a network that a user asks for.

use super::graph::{Graph, Measure, pair};
use crate::fault::{Result, refuse};

impl<'a> Graph<'a> {
    fn way(&self, from: u32, to: u32) -> Result<Vec<u32>> {
        let [one, other] = [from, to].map(|station| &self.stations[station as usize].name);
        match self.quickest(from, to).filter(|_| from != to) {
            Some(way) => Ok(way),
            None => refuse!("no trains lead from {one} to {other}; give two different stations of one line"),
        }
    }

    fn along(&self, ways: &[Vec<u32>]) -> Self {
        let mut part = Self::new(self.stations);
        for &[one, other] in ways.iter().flat_map(|way| way.array_windows()) {
            part.join(pair(one, other), self.links[one as usize][&other]);
        }
        part
    }

    /// The quickest line through these stations in turn.
    pub fn line(&self, stations: &[u32]) -> Result<Self> {
        let ways = stations.array_windows().map(|[from, to]| self.way(*from, *to));
        Ok(self.along(&ways.collect::<Result<Vec<_>>>()?))
    }

    /// The quickest ways between each two of these.
    pub fn joining(&self, stations: &[u32]) -> Result<Self> {
        let pairs = stations
            .iter()
            .enumerate()
            .flat_map(|(index, from)| stations[index + 1..].iter().map(move |to| self.way(*from, *to)));
        Ok(self.along(&pairs.collect::<Result<Vec<_>>>()?))
    }

    /// A station on the next quickest railway between the ends of a line, if that is a real choice.
    pub fn rival_of(&self, line: &Self, from: u32, to: u32) -> Option<u32> {
        const MOST_TIMES_AS_LONG: f64 = 1.5;
        let most = MOST_TIMES_AS_LONG * self.total(&line.quickest(from, to)?, Measure::Minutes);
        let ways = line.pairs().filter_map(|track| self.path(from, to, Measure::Minutes, most, Some(track)));
        let off_the_line = |way: Vec<u32>| {
            let others: Vec<u32> =
                way.iter().copied().filter(|station| line.links[*station as usize].is_empty()).collect();
            Some((self.total(&way, Measure::Minutes), *others.get(others.len() / 2)?))
        };
        ways.filter_map(off_the_line).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, station)| station)
    }

    /// Its stations, each branch to its end before the next, starting from this one or from an end.
    pub fn in_order(&self, first: Option<u32>) -> Vec<u32> {
        let mut roots = self.served();
        roots.sort_by_key(|station| self.links[*station as usize].len() != 1);
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.links.len()]);
        for root in first.filter(|first| self.links[*first as usize].len() == 1).into_iter().chain(roots) {
            let mut open = vec![root];
            while let Some(station) = open.pop() {
                if !std::mem::replace(&mut is_seen[station as usize], true) {
                    order.push(station);
                    open.extend(self.neighbours(station).rev());
                }
            }
        }
        order
    }
}
