//! Values that move, round by round, until a simulation agrees with what was observed.

use std::collections::HashMap;
use std::hash::Hash;

/// The least factor on a step.
pub(super) const STRONGEST_DAMPING: f64 = 0.1;

/// By how many minutes a value should rise, as so many days of observation have it.
#[derive(Clone, Copy, Default)]
pub(super) struct Miss {
    days: f64,
    sum: f64,
}

impl Miss {
    pub fn add(&mut self, minutes: f64, days: f64) {
        (self.sum, self.days) = (self.sum + days * minutes, self.days + days);
    }
}

/// Minutes for each of some items, as the sum of a part for each group that it is in. A part is held towards 0 as
/// if some more days had shown that, so an item with few observations goes with its group.
#[derive(Default)]
pub(super) struct Pooled(Vec<Grouping>);

struct Grouping {
    /// Per item.
    groups: Vec<usize>,
    parts: Vec<f64>,
    days_at_zero: f64,
}

impl Pooled {
    /// Adds a finer grouping, by each item's key.
    pub fn by<K: Hash + Eq>(mut self, keys: impl IntoIterator<Item = K>, days_at_zero: f64) -> Self {
        let (mut numbers, mut groups) = (HashMap::new(), Vec::new());
        for key in keys {
            let next = numbers.len();
            groups.push(*numbers.entry(key).or_insert(next));
        }
        self.0.push(Grouping { groups, parts: vec![0.0; numbers.len()], days_at_zero });
        self
    }

    pub fn of(&self, item: usize) -> f64 {
        self.0.iter().map(|grouping| grouping.parts[grouping.groups[item]]).sum()
    }

    /// The part that all items share, if the first grouping is of all.
    pub fn shared(&self) -> f64 {
        self.0[0].parts[0]
    }

    /// Makes up this share of each item's miss. A finer grouping takes what the coarser ones leave.
    pub fn step(&mut self, mut misses: Vec<Miss>, share: f64) {
        for Grouping { groups, parts, days_at_zero } in &mut self.0 {
            let at_zero = |part: &f64| Miss { days: *days_at_zero, sum: -*days_at_zero * part };
            let mut totals: Vec<Miss> = parts.iter().map(at_zero).collect();
            for (group, miss) in groups.iter().zip(&misses) {
                totals[*group] =
                    Miss { days: totals[*group].days + miss.days, sum: totals[*group].sum + miss.sum };
            }
            let changes = Vec::from_iter(
                totals.iter().map(|all| if all.days > 0.0 { all.sum / all.days } else { 0.0 }),
            );
            parts.iter_mut().zip(&changes).for_each(|(part, change)| *part += share * change);
            groups.iter().zip(&mut misses).for_each(|(group, miss)| miss.sum -= miss.days * changes[*group]);
        }
    }
}

/// One value whose effect depends on the railway. Its steps grow while they go one way, and halve when they turn.
#[derive(Clone, Copy)]
pub(super) struct Adaptive {
    pub value: f64,
    gain: f64,
    last_miss: f64,
}

impl Adaptive {
    pub fn at(value: f64) -> Self {
        Self { value, gain: 0.5, last_miss: 0.0 }
    }

    /// `miss` is the change that would do if the value acted as on a lone train.
    pub fn step(&mut self, miss: f64) {
        const HIGHEST_GAIN: f64 = 2.0;
        let agreement = miss * std::mem::replace(&mut self.last_miss, miss);
        if agreement != 0.0 {
            self.gain = if agreement > 0.0 { (1.25 * self.gain).min(HIGHEST_GAIN) } else { 0.5 * self.gain };
        }
        self.value += self.gain * miss;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a free shared part, each own part is the item's distance from that, times days / (days + 2).
    #[test]
    fn pooled_values_settle_where_the_closed_form_has_them() {
        let (seen, mut pooled) =
            ([(4.0, 6.0), (10.0, 6.0), (99.0, 0.0)], Pooled::default().by([0; 3], 0.0).by(0..3, 2.0));
        for _ in 0..200 {
            let mut misses = vec![Miss::default(); 3];
            for (item, (minutes, days)) in seen.into_iter().enumerate() {
                misses[item].add(minutes - pooled.of(item), days);
            }
            pooled.step(misses, 0.8);
        }
        for (item, exact) in [7.0 - 2.25, 7.0 + 2.25, 7.0].into_iter().enumerate() {
            assert!((pooled.of(item) - exact).abs() < 1e-6, "{item}: {}", pooled.of(item));
        }
    }

    #[test]
    fn an_adaptive_value_settles_whether_its_effect_is_weak_or_strong() {
        for effect in [0.3, 1.0, 8.0] {
            let mut value = Adaptive::at(0.0);
            (0..14).for_each(|_| value.step(effect * (1.0 - value.value)));
            assert!((value.value - 1.0).abs() < 0.02, "{effect}: {}", value.value);
        }
    }
}
