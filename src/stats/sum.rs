//! Sums of floating-point numbers without rounding.

use super::{Merge, Window};

/// A sum kept in wide integers, one for each range of 32 binary exponents.
///
/// It has room for 2^42 terms. Only reading it rounds, so the order of the terms cannot matter.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct ExactSum(Window<i128>);

impl ExactSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let exponent = (term.to_bits() >> 52) as u32 & 0x7ff;
        if exponent == 0 {
            return;
        }
        let mantissa = i128::from(term.to_bits() & ((1 << 52) - 1) | 1 << 52) << (exponent % 32);
        self.0.add(exponent / 32, if term < 0.0 { -mantissa } else { mantissa });
    }

    pub fn value(&self) -> f64 {
        // Two factors, since the smallest scale alone is below the range of a float.
        let scaled =
            |(range, total): (u32, i128)| total as f64 * 2f64.powi(-75) * 2f64.powi(32 * range as i32 - 1000);
        self.0.iter().map(scaled).fold(0.0, |sum, part| sum + part)
    }
}

impl Merge for ExactSum {
    fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum_of(terms: impl Iterator<Item = f64>) -> f64 {
        let mut sum = ExactSum::default();
        for term in terms {
            sum.add(term);
        }
        sum.value()
    }

    #[test]
    fn nothing_is_lost_beside_a_huge_term() {
        assert_eq!(sum_of([1e100, 0.25, -1e100, 3.0].into_iter()), 3.25);
    }

    #[test]
    fn the_order_does_not_matter() {
        let terms = || (1..5000).map(|n| 1.0 / f64::from(n));
        assert_ne!(terms().sum::<f64>(), terms().rev().sum::<f64>());
        assert_eq!(sum_of(terms()), sum_of(terms().rev()));
    }
}
