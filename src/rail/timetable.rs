//! Timetabled trains, stop by stop.

use std::sync::Arc;

use super::Service;
use crate::net::Time;

/// The trains of a stop table. A scenario's file names it with the key `timetable`.
#[derive(Debug, Clone, PartialEq)]
pub struct Timetable {
    pub(crate) trains: Arc<[Train]>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Train {
    pub name: String,
    /// In running order. There is at least one.
    pub calls: Vec<Call>,
    pub priority: u32,
    pub weight: Option<f64>,
    pub length: Option<f64>,
    /// The train whose stock it uses.
    pub formed_from: Option<String>,
}

/// One row of a stop table. Times count from the midnight before the table's earliest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Call {
    pub station: String,
    pub arrival: Time,
    pub departure: Time,
    /// A train that stops never leaves early.
    pub stops: bool,
    pub dwell: Option<Time>,
    pub run: Option<Time>,
}

impl Call {
    /// The time that the train needs in the station.
    pub fn needed_dwell(&self) -> Time {
        self.dwell.unwrap_or(Time((self.departure.as_minutes() - self.arrival.as_minutes()).min(1.0)))
    }

    /// The time that it needs to the next call.
    pub fn needed_run(&self, next: &Self, supplement: f64) -> Time {
        self.run
            .unwrap_or(Time((next.arrival.as_minutes() - self.departure.as_minutes()) / (1.0 + supplement)))
    }
}

impl Train {
    pub fn first(&self) -> &Call {
        &self.calls[0]
    }

    pub fn last(&self) -> &Call {
        &self.calls[self.calls.len() - 1]
    }

    /// What it has in common with a service's trains.
    pub fn as_service(&self) -> Service {
        let Self { priority, weight, length, .. } = *self;
        Service {
            priority,
            weight,
            length,
            ..Service::new(&self.name, &self.first().station, &self.last().station)
        }
    }
}

impl Timetable {
    /// When the first train is due, and when the last is to leave.
    pub(crate) fn span(&self) -> (f64, f64) {
        let starts = self.trains.iter().map(|train| train.first().arrival.as_minutes());
        let ends = self.trains.iter().map(|train| train.last().departure.as_minutes());
        (starts.fold(f64::INFINITY, f64::min), ends.fold(0.0, f64::max))
    }
}
