//! Closures and failures. While one lasts no train comes into its section, and those that are inside go on.

use super::instant::INSTANT;
use crate::net::Time;
use crate::rail::{Closure, DAY, Outage, Scenario};

/// One reason for a section to close.
#[derive(Clone)]
pub(crate) struct Cause {
    pub section: usize,
    pub name: String,
    pub occurs: Occurs,
}

#[derive(Clone, Copy)]
pub(crate) enum Occurs {
    /// Both times are the means of exponential ones.
    AtRandom {
        works_for: Time,
        repair: Time,
    },
    AsPlanned(ClosedTimes),
}

impl Cause {
    /// Section by section, with a failure before the closures.
    pub(super) fn all(scenario: &Scenario) -> Vec<Self> {
        let mut causes = Vec::new();
        for (index, (section, closures)) in scenario.sections.iter().zip(scenario.closed_times()).enumerate()
        {
            if section.failures_per_day > 0.0 {
                let works_for = Time(DAY / section.failures_per_day);
                let occurs = Occurs::AtRandom { works_for, repair: section.repair };
                causes.push(Self { section: index, name: section.name.clone(), occurs });
            }
            for (number, times) in (1..).zip(closures) {
                let name = format!("{} closure {number}", section.name);
                causes.push(Self { section: index, name, occurs: Occurs::AsPlanned(times) });
            }
        }
        causes
    }

    pub fn outage(&self) -> Outage {
        match self.occurs {
            Occurs::AtRandom { .. } => Outage::Failure,
            Occurs::AsPlanned(_) => Outage::Closure,
        }
    }
}

impl Scenario {
    /// Per section, its planned closures.
    pub(crate) fn closed_times(&self) -> Vec<Vec<ClosedTimes>> {
        let mut of_sections = Vec::new();
        for section in &self.sections {
            let own = self.closures.iter().filter(|closure| closure.section == section.name);
            of_sections.push(own.map(|closure| self.times_of(closure)).collect());
        }
        of_sections
    }

    pub(crate) fn times_of(&self, closure: &Closure) -> ClosedTimes {
        let (from, period) = (closure.from.as_minutes(), self.period_of(closure).map(Time::as_minutes));
        ClosedTimes {
            from: period.map_or(from, |period| from.rem_euclid(period)),
            minutes: closure.minutes(),
            period,
        }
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

    /// The time after the one that ends then. Asking from half a period on keeps rounding from giving the same one again.
    pub fn following(self, end: f64) -> Option<(f64, f64)> {
        self.next(end + self.period? / 2.0)
    }

    /// Its end, if it is in force at this time.
    pub fn until(self, time: f64) -> Option<f64> {
        self.next(time).filter(|(start, _)| *start <= time).map(|(_, end)| end)
    }

    /// When it ends, if it began on the day before and is still in force at time 0.
    pub fn end_of_the_day_before(self) -> Option<f64> {
        self.until(0.0).filter(|_| self.from > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_closure_is_followed_by_the_next_even_where_times_are_too_large_to_tell_instants_apart() {
        let daily = ClosedTimes { from: 100.1, minutes: 30.7, period: Some(DAY) };
        let (mut start, mut end) = daily.next(1e12).unwrap();
        for _ in 0..100 {
            let before = start;
            (start, end) = daily.following(end).unwrap();
            assert!((start - before - DAY).abs() < 1e-3);
        }
        assert!(ClosedTimes { period: None, ..daily }.following(130.8).is_none());
    }
}
