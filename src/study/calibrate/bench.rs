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
        let events = &self.gauge.events;
        let collector = Collector { events, days: Sample::of(events, []).into(), progress: self.progress };
        let study =
            Punctuality { runs: Runs { count: Some(runs), ..self.study.runs.clone() }, ..self.study.clone() };
        study.tally(&study.cases(&[Layout::new(scenario)?])?, &collector)?;
        Ok(collector.days.into_inner().unwrap_or_else(PoisonError::into_inner))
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
