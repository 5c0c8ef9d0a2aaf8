//! Means, ratios and differences with 95% intervals over independent runs.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{ExactSum, Merge};

/// A variance below this share of the mean square is rounding noise.
const NOISE: f64 = 1e-14;

/// An estimate with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimated value.
    pub mean: f64,
    /// The half-width of its 95% interval. One run alone gives none.
    pub ci95: Option<f64>,
}

impl Estimate {
    pub(crate) fn exact(mean: f64) -> Self {
        Self { mean, ci95: Some(0.0) }
    }

    fn over_runs(mean: f64, variance: Option<f64>, runs: u64) -> Self {
        Self { mean, ci95: variance.map(|variance| student_t(runs - 1) * (variance / runs as f64).sqrt()) }
    }

    /// Whether the interval leaves out zero.
    pub(crate) fn differs_from_zero(self) -> bool {
        self.ci95.is_some_and(|half_width| self.mean.abs() > half_width)
    }

    /// The half-width as a share of the value.
    pub(crate) fn relative_width(self) -> Option<f64> {
        self.ci95.map(|half_width| if half_width == 0.0 { 0.0 } else { half_width / self.mean.abs() })
    }
}

pub(super) fn student_t(freedom: u64) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    let freedom = freedom as f64;
    match StudentsT::new(0.0, 1.0, freedom) {
        Ok(student) if freedom < 1000.0 => student.inverse_cdf(0.975),
        // The first term of the expansion is good to 3e-6 here, where inverting gets slow.
        _ => NORMAL + (NORMAL.powi(3) + NORMAL) / (4.0 * freedom),
    }
}

fn sample_variance(squared_deviations: f64, magnitude: f64, runs: u64) -> Option<f64> {
    let cleaned = if squared_deviations > NOISE * magnitude { squared_deviations } else { 0.0 };
    (runs > 1).then(|| cleaned / (runs - 1) as f64)
}

/// The mean and variance of one value per run.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Moments {
    pub count: u64,
    sum: ExactSum,
    squares: ExactSum,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        self.sum.add(value);
        self.squares.add(value * value);
    }

    pub fn variance(&self) -> Option<f64> {
        let squares = self.squares.value();
        sample_variance(squares - self.sum.value().powi(2) / self.count as f64, squares, self.count)
    }

    pub fn estimate(&self) -> Option<Estimate> {
        (self.count > 0)
            .then(|| Estimate::over_runs(self.sum.value() / self.count as f64, self.variance(), self.count))
    }
}

impl Merge for Moments {
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum.merge(&other.sum);
        self.squares.merge(&other.squares);
    }
}

/// The means and covariances of several values per run.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Covariance {
    pub count: u64,
    sums: Vec<ExactSum>,
    /// The lower triangle, row by row.
    products: Vec<ExactSum>,
}

/// A smooth function of the means, with its slope along each: the delta method.
#[derive(Debug, Clone)]
pub(crate) struct Linearised {
    value: f64,
    slopes: Vec<(usize, f64)>,
}

impl Linearised {
    pub fn scaled(mut self, factor: f64) -> Self {
        self.value *= factor;
        for (_, slope) in &mut self.slopes {
            *slope *= factor;
        }
        self
    }

    pub fn minus(mut self, other: Self) -> Self {
        // Equal results can differ by rounding, which must not read as a difference.
        let is_rounding = (self.value - other.value).abs() <= 1e-10 * self.value.abs();
        self.value = if is_rounding { 0.0 } else { self.value - other.value };
        self.slopes.extend(other.slopes.into_iter().map(|(index, slope)| (index, -slope)));
        self
    }
}

impl Covariance {
    pub fn add(&mut self, values: &[f64]) {
        self.count += 1;
        self.sums.resize_with(values.len(), ExactSum::default);
        self.products.resize_with(values.len() * (values.len() + 1) / 2, ExactSum::default);
        let mut products = self.products.iter_mut();
        for (row, value) in values.iter().enumerate() {
            self.sums[row].add(*value);
            for (other, product) in values[..=row].iter().zip(&mut products) {
                product.add(value * other);
            }
        }
    }

    pub fn total(&self, index: usize) -> f64 {
        self.sums.get(index).map_or(0.0, ExactSum::value)
    }

    pub fn mean(&self, index: usize) -> Linearised {
        Linearised { value: self.total(index) / self.count as f64, slopes: vec![(index, 1.0)] }
    }

    /// One total over another, unless the second is zero.
    pub fn ratio(&self, above: usize, below: usize) -> Option<Linearised> {
        let divisor = self.mean(below).value;
        let value = self.mean(above).value / divisor;
        (divisor > 0.0)
            .then(|| Linearised { value, slopes: vec![(above, 1.0 / divisor), (below, -value / divisor)] })
    }

    pub fn estimate(&self, function: &Linearised) -> Estimate {
        Estimate::over_runs(function.value, self.variance(function), self.count)
    }

    /// From run to run. One run gives none.
    pub fn variance(&self, function: &Linearised) -> Option<f64> {
        let (mut deviations, mut magnitude) = (0.0, 0.0);
        for &(first, first_slope) in &function.slopes {
            for &(second, second_slope) in &function.slopes {
                let (row, column) = (first.max(second), first.min(second));
                let product = self.products.get(row * (row + 1) / 2 + column).map_or(0.0, ExactSum::value);
                let centred = product - self.total(first) * self.total(second) / self.count as f64;
                deviations += first_slope * second_slope * centred;
                magnitude += (first_slope * second_slope * product).abs();
            }
        }
        sample_variance(deviations, magnitude, self.count)
    }
}

impl Merge for Covariance {
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sums.merge(&other.sums);
        self.products.merge(&other.products);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_t_matches_the_printed_tables() {
        for (freedom, printed) in [(1, 12.706), (4, 2.776), (30, 2.042), (1000, 1.962)] {
            assert!((student_t(freedom) - printed).abs() < 5e-4);
        }
    }

    #[test]
    fn a_paired_difference_has_the_interval_of_the_differences() {
        let pairs = [[10.0, 9.0], [20.0, 18.0], [30.0, 29.5], [15.0, 12.0], [50.0, 49.0]];
        let (mut both, mut differences) = (Covariance::default(), Moments::default());
        for pair in pairs {
            both.add(&pair);
            differences.add(pair[0] - pair[1]);
        }
        let paired = both.estimate(&both.mean(0).minus(both.mean(1)));
        assert!((paired.mean - 1.5).abs() < 1e-12);
        assert!((paired.ci95.unwrap() - 2.776_445 / 5f64.sqrt()).abs() < 1e-5);
        assert!((paired.ci95.unwrap() - differences.estimate().unwrap().ci95.unwrap()).abs() < 1e-9);
    }

    #[test]
    fn a_constant_ratio_has_no_uncertainty() {
        let mut runs = Covariance::default();
        for trains in &[3.0, 7.0, 11.0] {
            runs.add(&[trains * 0.1, *trains]);
        }
        assert_eq!(runs.estimate(&runs.ratio(0, 1).unwrap()).ci95, Some(0.0));
    }
}
