//! Timetabled trains, stop by stop.

use std::sync::Arc;

use super::{Dispatch, Service};
use crate::net::{Family, Time};

/// The trains of a stop table. A scenario's file names it with the key `timetable`.
#[derive(Debug, Clone, PartialEq)]
pub struct Timetable {
    pub(crate) trains: Arc<[Train]>,
    /// The date of time 0, if the table has dates.
    pub(crate) first_day: Option<jiff::civil::Date>,
    /// The minutes by which its times are later than the table's. Only one that is made ready to run has any.
    pub(crate) clock_ahead: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Train {
    pub name: String,
    /// In running order. There is at least one.
    pub calls: Vec<Call>,
    pub priority: i32,
    /// The first that its rows give.
    pub weight: Option<f64>,
    /// Multiplies the line's minutes, where its running times come from those.
    pub time_factor: f64,
    /// Its own late start, where that is not the scenario's.
    pub late_share: Option<f64>,
    pub late_mean: Option<Time>,
    pub length: Option<f64>,
    /// The train whose stock it uses.
    pub formed_from: Option<String>,
    /// The repeating train that its table names for that, of which `formed_from` is then one run or none.
    pub stock_series: Option<String>,
    /// Whether its table gives times past its first station.
    pub is_timed: bool,
    /// How much later a new schedule may start it at no cost.
    pub window: Time,
    /// The name of the repeating train of which it is one run.
    pub series: Option<String>,
    /// It is 0, except for the run of an earlier or a later day, which is in the way but does not count.
    pub day: i32,
}

/// One row of a stop table. Times count from the midnight before the table's earliest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Call {
    pub station: String,
    pub arrival: Time,
    pub departure: Time,
    /// A train that stops never leaves early.
    pub stops: bool,
    /// Whether the train has to keep these times. While tracks are inferred, those of the stations passed are estimates.
    pub is_binding: bool,
    pub dwell: Option<Time>,
    pub run: Option<Time>,
    /// What a minute late at its departure costs, if not the train's weight.
    pub weight: Option<f64>,
}

impl Call {
    /// The time that the train needs in the station.
    pub fn needed_dwell(&self) -> Time {
        self.dwell.unwrap_or(Time((self.departure.as_minutes() - self.arrival.as_minutes()).min(1.0)))
    }

    /// The minutes that the timetable gives it to the next call.
    pub fn minutes_to(&self, next: &Self) -> f64 {
        next.arrival.as_minutes() - self.departure.as_minutes()
    }
}

impl Train {
    pub fn new(name: String, calls: Vec<Call>) -> Self {
        Self {
            name,
            calls,
            priority: 0,
            weight: None,
            time_factor: 1.0,
            late_share: None,
            late_mean: None,
            length: None,
            formed_from: None,
            stock_series: None,
            is_timed: true,
            window: Time::ZERO,
            series: None,
            day: 0,
        }
    }

    pub fn has_own_late_start(&self) -> bool {
        self.late_share.is_some() || self.late_mean.is_some()
    }

    pub fn first(&self) -> &Call {
        &self.calls[0]
    }

    pub fn last(&self) -> &Call {
        &self.calls[self.calls.len() - 1]
    }

    /// From its first departure to its last arrival.
    pub fn booked_minutes(&self) -> f64 {
        self.first().minutes_to(self.last()).max(0.0)
    }

    pub(crate) fn ends(&self) -> [&str; 2] {
        [&self.first().station, &self.last().station]
    }

    /// Whether it is at each of the other's stations at the other's times, to the second. It may list more.
    pub fn keeps_the_times_of(&self, other: &Self) -> bool {
        let seconds =
            |call: &Call| [call.arrival, call.departure].map(|time| (60.0 * time.as_minutes()).round());
        let mut rest = self.calls.iter();
        other
            .calls
            .iter()
            .all(|old| rest.any(|new| new.station == old.station && seconds(new) == seconds(old)))
    }

    pub fn shift(&mut self, minutes: f64) {
        for time in self.calls.iter_mut().flat_map(|call| [&mut call.arrival, &mut call.departure]) {
            *time = Time(time.as_minutes() + minutes);
        }
    }

    pub fn weight_at(&self, call: &Call) -> f64 {
        let priority = f64::from(self.priority);
        let usual = if priority < 0.0 { 1.0 / (1.0 - priority) } else { 1.0 + priority };
        call.weight.or(self.weight).unwrap_or(usual)
    }

    /// What it has in common with a service's trains.
    pub fn as_service(&self) -> Service {
        Service {
            length: self.length,
            ..Service::new(&self.name, &self.first().station, &self.last().station)
        }
    }
}

/// One row of a timetable. Times are minutes from its first midnight.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StopTime<'a> {
    /// The train's name.
    pub train: &'a str,
    /// The station's name.
    pub station: &'a str,
    /// When the train is due there.
    pub arrival_min: f64,
    /// When it is due to leave.
    pub departure_min: f64,
}

impl Timetable {
    pub(crate) fn of(trains: impl Into<Arc<[Train]>>) -> Self {
        Self { trains: trains.into(), first_day: None, clock_ahead: 0.0 }
    }

    /// Each train's rows in turn, in its running order.
    pub fn stop_times(&self) -> impl Iterator<Item = StopTime<'_>> {
        self.trains.iter().flat_map(|train| {
            train.calls.iter().map(|call| StopTime {
                train: &train.name,
                station: &call.station,
                arrival_min: call.arrival.as_minutes(),
                departure_min: call.departure.as_minutes(),
            })
        })
    }

    /// What a scenario with a timetable has unless it says otherwise. The times that real trains need vary little.
    pub(crate) const DISPATCH: Dispatch = Dispatch::GiveWay;
    pub(crate) const FAMILY: Family = Family::Lognormal;
    pub(crate) const SPREAD: f64 = 0.05;

    /// The minutes from its first train's start to its last one's.
    pub(crate) fn spread_of_starts(&self) -> f64 {
        let last = self.trains.iter().map(|train| train.first().arrival.as_minutes()).fold(0.0, f64::max);
        last - self.span().0
    }

    pub(crate) fn span(&self) -> (f64, f64) {
        span_of(&self.trains)
    }
}

/// When the first train is due, and when the last is to leave.
pub(super) fn span_of(trains: &[Train]) -> (f64, f64) {
    let starts = trains.iter().map(|train| train.first().arrival.as_minutes());
    let ends = trains.iter().map(|train| train.last().departure.as_minutes());
    (starts.fold(f64::INFINITY, f64::min), ends.fold(0.0, f64::max))
}
