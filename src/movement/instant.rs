//! What counts as the same time, in minutes.
//!
//! A run orders its events as the net engine does, by [`is_due`]. The other two are for those who compare times.

pub(crate) use crate::sim::is_due;

/// Computed times that are closer than this are one instant, reached by sums that round differently.
pub(crate) const INSTANT: f64 = 1e-7;

/// Tables give times to the second, and planned times within a millisecond are equal.
pub(crate) const MILLISECOND: f64 = 1.0 / 60_000.0;

/// Times are never "not a number", and without a care for that the comparison is one instruction.
#[inline(always)]
pub(crate) fn later(one: f64, other: f64) -> f64 {
    if one < other { other } else { one }
}

#[inline(always)]
pub(super) fn earlier(one: f64, other: f64) -> f64 {
    if other < one { other } else { one }
}
