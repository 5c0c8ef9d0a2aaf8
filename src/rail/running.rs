//! When a timetable's trains really came and went, as observed or as simulated.

use super::Train;

/// In the timetable's minutes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Actual {
    pub arrival: Option<f64>,
    pub departure: Option<f64>,
}

/// Per train and row of the stop table.
#[derive(Debug, Clone)]
pub(crate) struct RunningDay(pub Vec<Vec<Actual>>);

impl RunningDay {
    pub fn blank(trains: &[Train]) -> Self {
        Self(trains.iter().map(|train| vec![Actual::default(); train.calls.len()]).collect())
    }
}
