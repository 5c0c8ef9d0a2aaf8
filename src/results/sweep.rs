//! The combinations of a sweep: their order, their names, and their columns in a table.

use serde::{Deserialize, Serialize};

use crate::format::{Cell, Table};
use crate::runs::Shard;
use crate::settings::Level;
use crate::words::{grouped, list};

/// A swept key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Factor {
    pub key: String,
    pub levels: Vec<Level>,
    /// The column that holds its value in tables that have one of their own.
    pub shown_as: Option<String>,
}

/// Every combination of the factors' levels. They are numbered from 0, and the last factor changes fastest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub factors: Vec<Factor>,
}

impl Sweep {
    pub fn combinations(&self) -> usize {
        self.factors.iter().fold(1, |product, factor| product.saturating_mul(factor.levels.len()))
    }

    /// How far apart two combinations are that differ by one level of this factor.
    fn stride(&self, factor: usize) -> usize {
        self.factors[factor + 1..].iter().map(|later| later.levels.len()).product()
    }

    pub fn position(&self, combination: usize, factor: usize) -> usize {
        combination / self.stride(factor) % self.factors[factor].levels.len()
    }

    /// The same number for all combinations that differ in this factor alone.
    pub fn apart_from(&self, combination: usize, factor: usize) -> usize {
        combination - self.position(combination, factor) * self.stride(factor)
    }

    pub fn levels(&self, combination: usize) -> impl Iterator<Item = (&Factor, &Level)> {
        self.factors
            .iter()
            .enumerate()
            .map(move |(index, factor)| (factor, &factor.levels[self.position(combination, index)]))
    }

    /// The runs of a combination that fall to a shard of the sweep, if any do. Each shard repeats the pilots and the
    /// exact solution of what it has a share in, so combinations are divided only where there are more shards.
    pub fn share_of(&self, combination: usize, Shard { number, of }: Shard) -> Option<Shard> {
        let (shard, shards, count) = (number as usize - 1, of as usize, self.combinations());
        if count >= shards {
            // Each round starts one shard on, so that none gets the dearest level every time.
            return ((combination + combination / shards) % shards == shard)
                .then_some(Shard { number: 1, of: 1 });
        }
        let own =
            Shard { number: (shard / count + 1) as u32, of: (shards - combination).div_ceil(count) as u32 };
        (shard % count == combination).then_some(own)
    }

    /// "model = detailed and timing = race". A key with one value is left out, unless all are.
    pub fn label(&self, combination: usize) -> String {
        let varies = |(factor, _): &(&Factor, _)| factor.levels.len() > 1 || self.combinations() == 1;
        let levels = self.levels(combination).filter(varies);
        list(levels.map(|(factor, level)| format!("{} = {}", factor.key, level.text)), "and")
    }

    /// "with model = detailed", or "in 7 of the 12 combinations, such as …". `some` are among `all`, in rising order.
    pub fn describe(&self, some: &[usize], all: &[usize]) -> String {
        const MOST_NAMED: usize = 3;
        if some.len() == all.len() && all.len() > 1 {
            return "in every combination".to_owned();
        }
        // Per factor, the levels that some of them have, unless any will do.
        let mut wanted: Vec<Option<Vec<bool>>> = Vec::new();
        for (index, factor) in self.factors.iter().enumerate() {
            let mut is_used = vec![false; factor.levels.len()];
            some.iter().for_each(|combination| is_used[self.position(*combination, index)] = true);
            wanted.push(Some(is_used));
        }
        let picks_just_those = |wanted: &[Option<Vec<bool>>]| {
            let fits = |combination: &&usize| {
                let mut levels = wanted.iter().enumerate();
                levels.all(|(index, used)| {
                    used.as_ref().is_none_or(|used| used[self.position(**combination, index)])
                })
            };
            all.iter().filter(fits).count() == some.len()
        };
        if all.len() > 1 && picks_just_those(&wanted) {
            for index in 0..wanted.len() {
                let used = wanted[index].take();
                if !picks_just_those(&wanted) {
                    wanted[index] = used;
                }
            }
            let named = self
                .factors
                .iter()
                .zip(&wanted)
                .filter_map(|(factor, used)| Some(factor.some_of(used.as_ref()?)));
            if let Some(named) = named.collect::<Option<Vec<String>>>() {
                return format!("with {}", list(named, "and"));
            }
        }
        if some.len() <= MOST_NAMED {
            return some
                .iter()
                .map(|one| format!("with {}", self.label(*one)))
                .collect::<Vec<_>>()
                .join(", or ");
        }
        let (count, of, example) = (grouped(some.len()), grouped(all.len()), self.label(some[0]));
        format!("in {count} of the {of} combinations, such as {example}")
    }

    /// The column of a key whose name a result has already.
    pub fn column_beside(key: &str) -> String {
        format!("swept_{key}")
    }

    /// A combination's table, after a column for each key that it does not show already.
    pub fn keyed(&self, combination: usize, table: Table) -> Table {
        let mut leading = Vec::new();
        for (Factor { key, shown_as, .. }, level) in self.levels(combination) {
            if shown_as.as_ref().is_some_and(|column| table.position(column).is_some()) {
                continue;
            }
            let column = if table.position(key).is_some() { Self::column_beside(key) } else { key.clone() };
            let cell = match level.number {
                Some(number) if number.fract() == 0.0 && (0.0..1e15).contains(&number) => {
                    Cell::Count(number as u64)
                }
                // A seed may have more digits than a float holds.
                Some(number) => level.text.parse().map_or(Cell::Number(number), Cell::Count),
                None => level.text.as_str().into(),
            };
            leading.push((column, cell));
        }
        table.after(leading)
    }
}

impl Factor {
    /// "tracks = 1 or 2", or "time = 10 to 40". Many scattered levels have no short name.
    fn some_of(&self, is_used: &[bool]) -> Option<String> {
        const MOST_LISTED: usize = 4;
        let used =
            || self.levels.iter().zip(is_used).filter(|(_, is_used)| **is_used).map(|(level, _)| level);
        if used().count() <= MOST_LISTED {
            return Some(format!("{} = {}", self.key, list(used().map(|level| &level.text), "or")));
        }
        let by_number =
            |a: &&Level, b: &&Level| a.number.partial_cmp(&b.number).unwrap_or(std::cmp::Ordering::Equal);
        let (lowest, highest) = (used().min_by(by_number)?, used().max_by(by_number)?);
        let span = lowest.number?..=highest.number?;
        let within =
            self.levels.iter().filter(|level| level.number.is_some_and(|number| span.contains(&number)));
        (within.count() == used().count())
            .then(|| format!("{} = {} to {}", self.key, lowest.text, highest.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Quantity;

    #[test]
    fn a_set_of_combinations_gets_the_shortest_name_that_is_true_of_it_alone() {
        let factor = |key: &str, values| Factor {
            key: key.to_owned(),
            levels: Quantity::Number.levels(values).unwrap(),
            shown_as: None,
        };
        let sweep = Sweep { factors: vec![factor("a", "1,2"), factor("b", "1..6")] };
        let all: Vec<usize> = (0..12).collect();
        for (some, expected) in [
            (&all[..], "in every combination"),
            (&all[6..], "with a = 2"),
            (&[1, 2, 7, 8], "with b = 2 or 3"),
            (&[1, 2, 3, 4, 5], "with a = 1 and b = 2 to 6"),
            (&[0, 7], "with a = 1 and b = 1, or with a = 2 and b = 2"),
            (&[0, 1, 2, 4, 5], "in 5 of the 12 combinations, such as a = 1 and b = 1"),
        ] {
            assert_eq!(sweep.describe(some, &all), expected);
        }
    }
}
