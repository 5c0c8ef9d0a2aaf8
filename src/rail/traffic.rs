//! Services: the routes that trains take, and how many want to.

use crate::net::Time;

/// When a service has a train to offer.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Demand {
    /// Always.
    #[default]
    Endless,
    /// At random, with this mean time between trains.
    Poisson(Time),
    /// With exactly this time between trains, from the service's offset on.
    Regular(Time),
    /// At these times, in rising order, and again in every period of the given length.
    Timetable(Vec<Time>, Time),
}

impl Demand {
    /// The time after which it repeats, if it does.
    pub(crate) fn period(&self) -> Option<Time> {
        match self {
            Self::Regular(period) | Self::Timetable(_, period) => Some(*period),
            Self::Endless | Self::Poisson(_) => None,
        }
    }
}

/// A route over the sections, with its trains.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Service {
    /// Its name in results.
    pub name: String,
    /// The section that its trains enter from outside.
    pub from: String,
    /// The section that they leave from.
    pub to: String,
    /// Sections that they have to pass. Where several paths remain, each train takes any.
    pub via: Vec<String>,
    /// When it has a train to offer.
    pub demand: Demand,
    /// When the first train of a regular demand is due.
    pub offset: Time,
    /// Multiplies its times in sections: 1.5 is a slow train.
    pub time_factor: f64,
    /// Of several ready trains, one of the highest priority goes first.
    pub priority: u32,
    /// What a minute of its trains' time costs, if not 1 more than the priority.
    pub weight: Option<f64>,
    /// The length of its trains in metres, if they may be too long for a loop.
    pub length: Option<f64>,
    /// The station at which its trains reverse, on their way from `from` to `to`.
    pub turn_at: Option<String>,
}

impl Service {
    /// A service with endless demand, ordinary speed and priority 0.
    pub fn new(name: impl Into<String>, from: impl Into<String>, to: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            from: from.into(),
            to: to.into(),
            via: Vec::new(),
            demand: Demand::Endless,
            offset: Time::ZERO,
            time_factor: 1.0,
            priority: 0,
            weight: None,
            length: None,
            turn_at: None,
        }
    }

    /// When its train of this number, counted from 0, is due, if that is known beforehand.
    pub(crate) fn due(&self, number: u64) -> Option<f64> {
        let (times, period) = match &self.demand {
            Demand::Regular(period) => (std::slice::from_ref(&self.offset), period),
            Demand::Timetable(times, period) => (&times[..], period),
            Demand::Endless | Demand::Poisson(_) => return None,
        };
        let (round, index) = (number / times.len() as u64, number % times.len() as u64);
        Some(round as f64 * period.as_minutes() + times[index as usize].as_minutes())
    }

    pub(crate) fn cost_per_minute(&self) -> f64 {
        self.weight.unwrap_or(1.0 + f64::from(self.priority))
    }
}
