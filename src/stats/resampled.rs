//! Intervals from a few days of observation, whose values are far from normal.
//!
//! Whole days are drawn again, since one day's trains are late together.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Moments;
use super::moments::student_t;

const DRAWS: usize = 600;

/// Sets of days that are drawn with replacement, each as the days' positions.
pub(crate) struct Resamples(Vec<Vec<u32>>);

impl Resamples {
    pub fn of(days: usize, seed: u64) -> Self {
        /// In all the sets. Of a long series few are needed, since its mean is near to normal.
        const MOST_POSITIONS: usize = 2_000_000;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let draws = if days > 1 { (MOST_POSITIONS / days).clamp(40, DRAWS) } else { 0 };
        Self((0..draws).map(|_| (0..days).map(|_| random.random_range(0..days as u32)).collect()).collect())
    }

    /// The half-width of the 95% interval of a mean, from each day's sum and count.
    ///
    /// A month that lacks its bad day has a low mean and a small spread at once, so Student's interval falls short.
    /// This is the longer side of the bootstrap-t interval, and at least Student's.
    pub fn of_mean(&self, days: &[(f64, f64)]) -> Option<f64> {
        /// Times Student's. A set that happens to hold only equal days would make the interval endless.
        const WIDEST: f64 = 3.0;
        let (mean, error) = mean_and_error(days.iter())?;
        let student = critical_value(days);
        let mut errors_off = Vec::new();
        for set in &self.0 {
            if let Some((own, error)) = mean_and_error(set.iter().map(|day| &days[*day as usize])) {
                errors_off.extend((error > 0.0).then(|| (own - mean) / error));
            }
        }
        errors_off.sort_by(f64::total_cmp);
        let tail = errors_off.len() / 40;
        let sides = errors_off.get(tail).into_iter().chain(errors_off.iter().rev().nth(tail));
        Some(error * sides.fold(student, |widest, side| widest.max(side.abs())).min(WIDEST * student))
    }

    /// The same for a share. That has no long tail, so Student's interval holds.
    pub fn of_share(days: &[(f64, f64)]) -> Option<f64> {
        mean_and_error(days.iter()).map(|(_, error)| error * critical_value(days))
    }

    /// The same for any other figure of a set of days, from its spread over the sets.
    pub fn of_figure(&self, figure: impl Fn(&[u32]) -> Option<f64>) -> Option<f64> {
        let mut spread = Moments::default();
        self.0.iter().filter_map(|set| figure(set)).for_each(|value| spread.add(value));
        Some(spread.variance()?.sqrt() * student_t(self.0[0].len() as u64 - 1))
    }
}

fn critical_value(days: &[(f64, f64)]) -> f64 {
    student_t(days.iter().filter(|(_, count)| *count > 0.0).count() as u64 - 1)
}

/// The ratio of the sums to the counts, and its standard error. It takes two days that count.
fn mean_and_error<'a>(days: impl Iterator<Item = &'a (f64, f64)> + Clone) -> Option<(f64, f64)> {
    let (mut sums, mut counts, mut number) = (0.0, 0.0, 0.0);
    for (sum, count) in days.clone().filter(|(_, count)| *count > 0.0) {
        (sums, counts, number) = (sums + sum, counts + count, number + 1.0);
    }
    let mean = sums / counts;
    let squares: f64 = days.map(|(sum, count)| (sum - mean * count).powi(2)).sum();
    let error = (squares * number / (number - 1.0)).sqrt() / counts;
    (number > 1.0).then_some((mean, if error > 1e-9 * mean.abs() { error } else { 0.0 }))
}

#[cfg(test)]
mod tests {
    use rand_distr::{Distribution, Exp1, LogNormal, StandardNormal};

    use super::*;

    const MONTHS: u32 = 1000;

    /// The share of made-up months of 20 days in which the interval holds the true mean of one.
    fn coverage(day: impl Fn(&mut Xoshiro256PlusPlus) -> f64) -> f64 {
        let (mut random, resamples) = (Xoshiro256PlusPlus::seed_from_u64(1), Resamples::of(20, 2));
        let mut held = 0;
        for _ in 0..MONTHS {
            let days: Vec<(f64, f64)> = (0..20).map(|_| (day(&mut random), 1.0)).collect();
            let mean = days.iter().map(|(sum, _)| sum).sum::<f64>() / 20.0;
            held += u32::from((mean - 1.0).abs() <= resamples.of_mean(&days).unwrap());
        }
        f64::from(held) / f64::from(MONTHS)
    }

    #[test]
    fn the_interval_covers_for_even_days_and_for_very_uneven_ones() {
        let error = (0.95 * 0.05 / f64::from(MONTHS)).sqrt();
        let normal = coverage(|random| 1.0 + 0.2 * random.sample::<f64, _>(StandardNormal));
        assert!((0.95 - 3.0 * error..0.99).contains(&normal), "{normal}");
        let bad_days = LogNormal::from_mean_cv(1.0, 1.0).unwrap();
        let trains = |random: &mut Xoshiro256PlusPlus| {
            (0..8).map(|_| random.sample::<f64, _>(Exp1)).sum::<f64>() / 8.0
        };
        let uneven = coverage(|random| bad_days.sample(random) * trains(random));
        assert!(uneven > 0.95 - 3.0 * error, "{uneven}");
    }

    #[test]
    fn one_day_gives_no_interval_and_equal_days_one_of_no_width() {
        assert_eq!(Resamples::of(2, 1).of_mean(&[(3.0, 2.0), (0.0, 0.0)]), None);
        assert_eq!(Resamples::of(3, 1).of_mean(&[(0.3, 1.0), (0.6, 2.0), (0.9, 3.0)]), Some(0.0));
    }
}
