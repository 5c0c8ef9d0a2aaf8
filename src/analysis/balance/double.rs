//! Sums kept to about 32 digits, in which a residual survives cancellation.

/// The exact sum of two `f64`s, of which the second is what the first had to round off.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Double {
    pub high: f64,
    low: f64,
}

impl Double {
    /// The most that one operation errs by, as a share of its larger operand.
    pub const ROUNDING: f64 = 4.0 * f64::EPSILON * f64::EPSILON;

    /// Knuth's two-sum.
    #[inline]
    fn sum_of(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_taken = high - a;
        Self { high, low: (a - (high - b_taken)) + (b - b_taken) }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let sum = Self::sum_of(self.high, other.high);
        Self::sum_of(sum.high, sum.low + self.low + other.low)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let rounded_off = self.high.mul_add(other.high, -high);
        Self { high, low: rounded_off + self.high * other.low + self.low * other.high }
    }

    pub fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl From<f64> for Double {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}
