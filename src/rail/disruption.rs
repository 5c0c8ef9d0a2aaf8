//! Times at which a section admits no train.

use super::Scenario;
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
    /// How often this repeats. By default it does every 24 hours, or with a timetable never.
    pub period: Option<Time>,
}

impl Closure {
    /// A closure with the default period.
    pub fn new(section: impl Into<String>, from: Time, to: Time) -> Self {
        Self { section: section.into(), from, to, period: None }
    }
}

impl Scenario {
    pub(crate) fn period_of(&self, closure: &Closure) -> Option<Time> {
        closure.period.or(self.timetable.is_none().then_some(Time(1440.0)))
    }

    pub(crate) fn is_disrupted(&self) -> bool {
        !self.closures.is_empty() || self.sections.iter().any(|section| section.failures_per_day > 0.0)
    }

    pub(super) fn remove_failures(&mut self) {
        for section in &mut self.sections {
            (section.failures_per_day, section.repair) = (0.0, Time::ZERO);
        }
    }

    pub(crate) fn undisrupted(&self) -> Self {
        let mut scenario = Self { closures: Vec::new(), ..self.clone() };
        scenario.remove_failures();
        scenario
    }

    /// The end of any planned closure that a section is under at this time.
    pub(crate) fn closed_until(&self, section: usize, time: f64) -> Option<f64> {
        let own = self.closures.iter().filter(|closure| closure.section == self.sections[section].name);
        let ends = own.filter_map(|closure| {
            let since = Some(time - closure.from.as_minutes()).filter(|since| *since >= 0.0)?;
            let since = self.period_of(closure).map_or(since, |period| since % period.as_minutes());
            Some(time - since + closure.to.as_minutes() - closure.from.as_minutes())
                .filter(|end| *end > time + 1e-6)
        });
        ends.reduce(f64::max)
    }
}
