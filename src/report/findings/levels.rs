//! Picks the values of a swept key that a finding sets beside each other.

use std::collections::BTreeMap;

use super::changes::differ;
use super::headline::{Aspect, Headline};
use crate::results::{Factor, Sweep};

pub(super) struct Levels<'a> {
    factor: &'a Factor,
    /// Per level, the case in each combination of the other keys.
    cases: Vec<BTreeMap<usize, &'a Headline>>,
}

impl<'a> Levels<'a> {
    /// Each case comes with the number of its combination.
    pub fn of(sweep: &'a Sweep, index: usize, numbered: impl Iterator<Item = (usize, &'a Headline)>) -> Self {
        let factor = &sweep.factors[index];
        let mut cases = vec![BTreeMap::new(); factor.levels.len()];
        for (number, headline) in numbered {
            cases[sweep.position(number, index)].insert(sweep.apart_from(number, index), headline);
        }
        Self { factor, cases }
    }

    /// The cases at two levels that agree in all other keys.
    pub fn pairs(&self, from: usize, to: usize) -> Vec<[&'a Headline; 2]> {
        let mut pairs = Vec::new();
        for (others, before) in &self.cases[from] {
            pairs.extend(self.cases[to].get(others).map(|after| [*before, *after]));
        }
        pairs
    }

    /// Words are told each beside the first, and numbers by their two ends and any turn between those.
    pub fn steps(&self, aspects: &[&Aspect], most_words: usize) -> Vec<(usize, usize)> {
        let mut used: Vec<usize> =
            (0..self.cases.len()).filter(|level| !self.cases[*level].is_empty()).collect();
        let numbers: Option<Vec<f64>> = self.factor.levels.iter().map(|level| level.number).collect();
        let Some(numbers) = numbers else {
            return used.iter().skip(1).take(most_words).map(|other| (used[0], *other)).collect();
        };
        used.sort_by(|a, b| numbers[*a].total_cmp(&numbers[*b]));
        let [first, ref between @ .., last] = used[..] else { return Vec::new() };
        for aspect in aspects {
            let turn = |level: &usize| Some((self.height_of_turn(aspect, [first, last], *level)?, *level));
            if let Some((_, level)) = between.iter().filter_map(turn).max_by(|a, b| a.0.total_cmp(&b.0)) {
                return vec![(first, level), (level, last)];
            }
        }
        vec![(first, last)]
    }

    /// How far a level lies beyond both ends in all, if it shows on the same side of them in every pair.
    fn height_of_turn(&self, aspect: &Aspect, ends: [usize; 2], level: usize) -> Option<f64> {
        let from_ends = ends.map(|end| self.pairs(end, level));
        if from_ends.iter().any(Vec::is_empty) {
            return None;
        }
        let mut rises = Vec::new();
        for [end, between] in from_ends.concat() {
            let (end, between) = end.get(aspect).zip(between.get(aspect)).filter(|(a, b)| differ(*a, *b))?;
            rises.push(between.mean - end.mean);
        }
        let is_one_sided = rises.iter().all(|rise| *rise > 0.0) || rises.iter().all(|rise| *rise < 0.0);
        is_one_sided.then(|| rises.iter().sum::<f64>().abs())
    }
}
