//! Times at which a section admits no train.

use super::{DAY, INSTANT, Scenario};
use crate::net::Time;

/// A planned closure. Trains that are inside the section go on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Closure {
    /// The section's name.
    pub section: String,
    /// When it closes.
    pub from: Time,
    /// When it opens again, which is later.
    pub to: Time,
    /// How often this repeats, the time before `from` included. By default it does every 24 hours, except beside a
    /// timetable whose trains start over more than that.
    pub period: Option<Time>,
    /// Whether it happens only once, whatever the period.
    pub is_once: bool,
}

impl Closure {
    /// A closure with the default period.
    pub fn new(section: impl Into<String>, from: Time, to: Time) -> Self {
        Self { section: section.into(), from, to, period: None, is_once: false }
    }

    pub(crate) fn minutes(&self) -> f64 {
        self.to.as_minutes() - self.from.as_minutes()
    }
}

impl Scenario {
    pub(crate) fn period_of(&self, closure: &Closure) -> Option<Time> {
        /// An imported day also has the trains that are under way when it starts, at 3:00.
        const NIGHT: f64 = 180.0;
        let is_daily = || match &self.timetable {
            Some(timetable) => {
                (timetable.spread_of_starts() <= DAY
                    || self.is_guessed() && timetable.spread_of_starts() <= DAY + NIGHT)
                    && closure.minutes() < DAY
            }
            None => true,
        };
        closure.period.or_else(|| is_daily().then_some(Time(DAY))).filter(|_| !closure.is_once)
    }

    /// Per section, its planned closures.
    pub(crate) fn closed_times(&self) -> Vec<Vec<ClosedTimes>> {
        let of_section = |section: &super::Section| {
            let own = self.closures.iter().filter(|closure| closure.section == section.name);
            own.map(|closure| self.times_of(closure)).collect()
        };
        self.sections.iter().map(of_section).collect()
    }

    pub(crate) fn times_of(&self, closure: &Closure) -> ClosedTimes {
        let (from, period) = (closure.from.as_minutes(), self.period_of(closure).map(Time::as_minutes));
        ClosedTimes { from: period.map_or(from, |period| from % period), minutes: closure.minutes(), period }
    }

    pub(crate) fn is_disrupted(&self) -> bool {
        !self.closures.is_empty() || self.sections.iter().any(|section| section.failures_per_day > 0.0)
    }

    pub(super) fn remove_failures(&mut self) {
        for section in &mut self.sections {
            section.failures_per_day = 0.0;
            section.repair = Time::ZERO;
        }
    }

    pub(crate) fn undisrupted(&self) -> Self {
        let mut scenario = Self { closures: Vec::new(), ..self.clone() };
        scenario.remove_failures();
        scenario
    }
}

/// When one closure is in force, in minutes.
#[derive(Clone, Copy)]
pub(crate) struct ClosedTimes {
    /// Its first start from time 0 on.
    pub from: f64,
    pub minutes: f64,
    pub period: Option<f64>,
}

impl ClosedTimes {
    /// The start and the end of the first time that it ends after this one.
    pub fn next(self, time: f64) -> Option<(f64, f64)> {
        let since_end = time + INSTANT - self.from - self.minutes;
        let start = match self.period {
            Some(period) => self.from + ((since_end / period).floor() + 1.0) * period,
            None if since_end < 0.0 => self.from,
            None => return None,
        };
        Some((start, start + self.minutes))
    }

    /// Its end, if it is in force at this time.
    pub fn until(self, time: f64) -> Option<f64> {
        self.next(time).filter(|(start, _)| *start <= time).map(|(_, end)| end)
    }
}
