//! Numbers that neither overflow nor underflow. A queue of a few thousand places already has
//! probabilities far below the least `f64`.

use std::ops::{Add, AddAssign, Div, Mul};

const FRACTION_BITS: u32 = 52;
const BIAS: i64 = 1023;

/// `mantissa * 2^exponent`, with a mantissa of zero or from 1 to 2. It cannot be negative.
/// Each operation rounds once, as that of an `f64` does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::analysis) struct Wide {
    mantissa: f64,
    exponent: i64,
}

/// Zero or infinite beyond the range of normal numbers.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS).clamp(0, 2 * BIAS + 1) as u64) << FRACTION_BITS)
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 4 };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// `value * 2^exponent`, for a value that is zero, or positive and normal.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let bits = value.to_bits();
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        Self {
            mantissa: f64::from_bits(fraction | 1f64.to_bits()),
            exponent: exponent + (bits >> FRACTION_BITS) as i64 - BIAS,
        }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// The value divided by `2^exponent`, which is exact if it is within the range of an `f64`.
    #[inline]
    pub fn in_units_of(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    pub fn to_f64(self) -> f64 {
        self.in_units_of(0)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.in_units_of(exponent) + other.in_units_of(exponent), exponent)
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl std::iter::Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
