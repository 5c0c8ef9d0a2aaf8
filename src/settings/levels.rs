//! The values that a sweep gives one key: lists, and ranges with a step.

use serde::{Deserialize, Serialize};

use crate::cells::clock::{as_clock, since_midnight};
use crate::cells::number::{number, share};
use crate::fault::{Result, parsed, refuse};
use crate::net::Time;
use crate::words::grouped;

pub(crate) const MOST_COMBINATIONS: usize = 10_000;

/// What a key's values are, as far as ranges and tables need to know.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Word,
    Number,
    Share,
    Time,
    TimeOfDay,
}

/// One value of a key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Level {
    /// As the key's reader takes it.
    pub text: String,
    /// Times are in minutes.
    pub number: Option<f64>,
}

impl Quantity {
    fn read(self, text: &str) -> Result<f64> {
        match self {
            Self::Word => refuse!("\"{text}\" is a word"),
            Self::Number => number(text),
            Self::Share => share(text),
            Self::Time => parsed(text).map(Time::as_minutes),
            Self::TimeOfDay => since_midnight(text).map(Time::as_minutes),
        }
    }

    fn level_at(self, value: f64) -> Level {
        // 0.1 + 2 × 0.1 has to be the 0.3 that a user would type.
        let value = format!("{value:.11e}").parse().unwrap_or(value);
        let text = if self == Self::TimeOfDay { as_clock(Time(value)) } else { value.to_string() };
        Level { text, number: Some(value) }
    }

    /// `LOW..HIGH` or `LOW..HIGH/STEP`, with both ends included.
    fn range(self, range: &str, low: &str, rest: &str, most: usize, what: &str) -> Result<Vec<Level>> {
        let (high, step) = rest.split_once('/').map_or((rest, None), |(high, step)| (high, Some(step)));
        let (low, high) = (self.read(low.trim())?, self.read(high.trim_start_matches('=').trim())?);
        let are_counts =
            low.fract() == 0.0 && high.fract() == 0.0 && matches!(self, Self::Number | Self::Time);
        let step = match step {
            Some(step) => self.read(step.trim())?,
            None if are_counts => 1.0,
            None => {
                refuse!("\"{range}\" needs a step; add one after a slash, as in 0.5..2/0.5 or 6:00..20:00/2h")
            }
        };
        if high < low && self == Self::TimeOfDay {
            refuse!("\"{range}\" holds no value; after midnight go on counting, as in 22:00..26:00/1h");
        } else if step <= 0.0 || high < low {
            refuse!("\"{range}\" holds no value; write the lower end first, and a step above 0");
        }
        let steps = ((high - low) / step + 1e-9).floor();
        if steps >= most as f64 {
            refuse!(
                "\"{range}\" holds more than the {} {what}; give a longer step after a slash",
                grouped(most)
            );
        }
        // Rounding must not leave a speck where the range passes 0.
        let at = |index: u32| {
            Some(low + f64::from(index) * step).filter(|value| index == 0 || value.abs() > 1e-9 * step)
        };
        Ok((0..=steps as u32).map(|index| self.level_at(at(index).unwrap_or(0.0))).collect())
    }

    /// Each value once, in the order given. Whether the key takes it is for the key's reader to say.
    pub fn levels(self, values: &str) -> Result<Vec<Level>> {
        self.levels_up_to(values, MOST_COMBINATIONS, "combinations that a sweep takes")
    }

    /// `what` follows the highest number in the error for more.
    pub(super) fn levels_up_to(self, values: &str, most: usize, what: &str) -> Result<Vec<Level>> {
        let (mut levels, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for item in values.split(',').map(str::trim) {
            let own = match item.split_once("..").filter(|_| self != Self::Word) {
                Some((low, rest)) => self.range(item, low, rest, most, what)?,
                None if item.is_empty() => refuse!("a value is missing; write them as in 2,3 or 10..30/5"),
                None => vec![Level { text: item.to_owned(), number: self.read(item).ok() }],
            };
            let key = |level: &Level| level.number.map_or(level.text.clone(), |number| number.to_string());
            levels.extend(own.into_iter().filter(|level| seen.insert(key(level))));
            if levels.len() > most {
                refuse!("these are more than the {} {what}; give fewer values", grouped(most));
            }
        }
        Ok(levels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(quantity: Quantity, values: &str) -> Result<String> {
        Ok(quantity.levels(values)?.into_iter().map(|level| level.text).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn ranges_give_the_values_that_a_user_would_type() {
        for (quantity, values, expected) in [
            (Quantity::Number, "1..3, 2.0, none", "1 2 3 none"),
            (Quantity::Number, "-0.3..0.35/0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"),
            (Quantity::Share, "10%..30%/10%", "0.1 0.2 0.3"),
            (Quantity::Time, "30s..2min/45s,1h,60", "0.5 1.25 2 1h"),
            (Quantity::TimeOfDay, "6:00..9:00/90min", "6:00 7:30 9:00"),
            (Quantity::Word, "../a.csv,race", "../a.csv race"),
        ] {
            assert_eq!(texts(quantity, values).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn a_range_that_is_empty_vague_or_too_long_is_refused() {
        for values in ["3..1", "1..3/0", "0.1..0.5", "1,,2", "", "0..10000", "0..1e300/1e-300", "1..x"] {
            assert!(texts(Quantity::Number, values).is_err(), "{values}");
        }
        assert!(texts(Quantity::TimeOfDay, "6:00..9:00").is_err());
        assert!(texts(Quantity::TimeOfDay, "6:00..9:00/2").is_err());
        assert_eq!(Quantity::Number.levels("1..10000").map(|levels| levels.len()), Ok(10_000));
    }
}
