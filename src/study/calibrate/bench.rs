//! Runs variants of one timetable, and keeps every train's times.

use std::sync::{Mutex, PoisonError};

use super::figures::Gauge;
use super::sample::{Events, Sample};
use crate::fault::Result;
use crate::rail::{Layout, Scenario};
use crate::runs::{Progress, Runs};
use crate::study::{Punctuality, RawRow, Watcher};

pub(super) struct Bench<'a> {
    pub layout: &'a Layout,
    pub gauge: Gauge,
    /// The runs of a trial whose figures are shown.
    pub study: Punctuality,
    pub progress: &'a dyn Watcher,
}

impl Bench<'_> {
    pub fn runs(&self) -> u64 {
        self.study.runs.count.unwrap_or(1)
    }

    /// So many days, under the same random numbers in every call.
    pub fn days(&self, scenario: &Scenario, runs: u64) -> Result<Sample> {
        Ok(self.trial(scenario, runs)?.0)
    }

    /// The same, with the share of the delay at the last stations that is knock-on.
    pub fn trial(&self, scenario: &Scenario, runs: u64) -> Result<(Sample, f64)> {
        let events = &self.gauge.events;
        let collector = Collector { events, days: Sample::of(events, []).into(), progress: self.progress };
        let study =
            Punctuality { runs: Runs { count: Some(runs), ..self.study.runs.clone() }, ..self.study.clone() };
        let case =
            study.tally(&study.cases(&[Layout::new(scenario)?])?, &collector)?.result().cases.remove(0);
        let knock_on = case.knock_on_min.zip(case.delay_min).filter(|(_, delay)| delay.mean > 0.0);
        let days = collector.days.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok((days, knock_on.map_or(0.0, |(minutes, delay)| minutes / delay.mean)))
    }
}

struct Collector<'a> {
    events: &'a Events,
    days: Mutex<Sample>,
    progress: &'a dyn Watcher,
}

impl Progress for Collector<'_> {
    fn check(&self) -> Result<()> {
        self.progress.check()
    }
}

impl Watcher for Collector<'_> {
    fn wants_raw(&self) -> bool {
        true
    }

    fn raw(&self, rows: &[RawRow]) -> Result<()> {
        let mut days = self.days.lock().unwrap_or_else(PoisonError::into_inner);
        for row in rows {
            if let RawRow::Day { times, .. } = row {
                days.add(self.events, times);
            }
        }
        Ok(())
    }
}
