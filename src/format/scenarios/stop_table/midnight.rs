//! On which day a time is that has no date, and where a table's clock starts.

use std::collections::HashMap;

use jiff::civil::Date;

use crate::cells::clock::{DAY, HALF_A_DAY};
use crate::fault::Result;
use crate::format::Sheet;
use crate::format::tables::times_of_day::TimesOfDay;
use crate::net::Time;
use crate::rail::Train;

/// A table's time 0, which is the midnight before its earliest time.
#[derive(Clone, Copy, Default)]
pub(in crate::format::scenarios) struct Origin {
    pub first_date: Option<Date>,
    /// As the table writes its times.
    pub minutes: f64,
}

impl Origin {
    /// How much later this is than another table's. Without dates on both, the two share their first day.
    pub fn since(self, other: Self) -> f64 {
        match (self.first_date, other.first_date) {
            (Some(own), Some(first)) => {
                own.duration_since(first).as_mins() as f64 + self.minutes - other.minutes
            }
            (None, None) => self.minutes - other.minutes,
            _ => self.minutes,
        }
    }
}

/// Whether a printed train's journey is the shorter from the bottom up.
pub(super) fn runs_upward(
    sheet: &Sheet,
    rows: &[usize],
    columns: &[usize],
    times: &TimesOfDay,
) -> Result<bool> {
    let mut minutes = Vec::new();
    for row in rows {
        let cells =
            columns.iter().map(|column| times.get(&sheet.rows[*row], *column)).collect::<Result<Vec<_>>>()?;
        minutes.extend(cells.into_iter().flatten().next().map(Time::as_minutes));
    }
    let length = |sign: f64| {
        minutes.windows(2).map(|pair| (sign * (pair[1] - pair[0])).rem_euclid(DAY.as_minutes())).sum::<f64>()
    };
    Ok(length(-1.0) < length(1.0))
}

/// A train that starts over half a day before its stock arrives runs on the next day.
pub(super) fn follow_stock_past_midnight(trains: &mut [Train]) {
    let mut formed: HashMap<String, Vec<usize>> = HashMap::new();
    let mut settled = Vec::new();
    for (index, train) in trains.iter().enumerate() {
        match &train.formed_from {
            Some(name) => formed.entry(name.clone()).or_default().push(index),
            None => settled.push(index),
        }
    }
    while let Some(earlier) = settled.pop() {
        let arrives = trains[earlier].last().departure.as_minutes();
        for later in formed.remove(&trains[earlier].name).unwrap_or_default() {
            let too_early = arrives - trains[later].first().arrival.as_minutes() - HALF_A_DAY;
            trains[later].shift((too_early / DAY.as_minutes()).ceil().max(0.0) * DAY.as_minutes());
            settled.push(later);
        }
    }
}
