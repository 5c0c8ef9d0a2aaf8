//! Lengths of time.

use crate::Result;
use crate::fault::refuse;

/// A length of time: finite and not negative.
///
/// A net's unit of time is the minute. For an imported net, read "minute" as the file's own unit.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default, serde::Serialize, serde::Deserialize)]
pub struct Time(pub(crate) f64);

impl Time {
    /// No time at all.
    pub const ZERO: Self = Self(0.0);

    const LONGEST: f64 = 1e15;

    /// A time in minutes.
    pub fn minutes(minutes: f64) -> Result<Self> {
        if !(0.0..=Self::LONGEST).contains(&minutes) {
            refuse!("{minutes:?} is not a usable time; give a number of minutes from 0 to 1e15");
        }
        // Adding zero turns -0 into 0.
        Ok(Self(minutes + 0.0))
    }

    /// A time in hours.
    pub fn hours(hours: f64) -> Result<Self> {
        Self::minutes(hours * 60.0)
    }

    /// The length in minutes.
    pub fn as_minutes(self) -> f64 {
        self.0
    }

    /// The length in hours.
    pub fn as_hours(self) -> f64 {
        self.0 / 60.0
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl std::fmt::Display for Time {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (value, unit) = match self.0 {
            minutes if minutes >= 300.0 => (self.as_hours(), "h"),
            minutes if minutes >= 1.0 || minutes == 0.0 => (minutes, "min"),
            minutes => (minutes * 60.0, "s"),
        };
        write!(out, "{} {unit}", (value * 100.0).round() / 100.0)
    }
}
