//! How well a fit foresees days that it has not seen, beside how well the fitted days' own figures do.

use super::bench::Bench;
use super::figures::Subject;
use super::sample::Sample;
use crate::fault::Result;
use crate::rail::Scenario;
use crate::stats::mean;

/// Fewer days cannot be halved.
const LEAST_DAYS: usize = 4;

/// A mean absolute error.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Errors {
    pub fitted: f64,
    /// That of repeating the fitted days' own figure.
    pub history: f64,
}

/// Over four fits: to each half of the days, and to the odd and the even ones.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct OtherDays {
    pub on_time: Option<Errors>,
    pub delay_min: Option<Errors>,
    pub train_delay_min: Option<Errors>,
    pub station_delay_min: Option<Errors>,
}

impl Bench<'_> {
    pub fn other_days(&self, scenario: &Scenario, observed: &Sample) -> Result<Option<OtherDays>> {
        let days = observed.days();
        if days < LEAST_DAYS {
            return Ok(None);
        }
        self.progress.began("trying the fit on other days", None);
        let (runs, mut misses) = (self.runs().div_ceil(2), Vec::new());
        let splits: [&dyn Fn(usize) -> bool; 2] = [&|day| day < days / 2, &|day| day % 2 == 0];
        for is_first in splits {
            let parts = [true, false].map(|side| observed.only(|day| is_first(day) == side));
            for [fitted_to, foreseen] in [[&parts[0], &parts[1]], [&parts[1], &parts[0]]] {
                let simulated = self.days(&self.fit(scenario, fitted_to, runs)?, runs)?;
                let model = self.gauge.figures(&simulated, foreseen);
                let [history, truth] = [fitted_to, foreseen].map(|days| self.gauge.figures(days, days));
                for (index, (subject, _)) in self.gauge.subjects.iter().enumerate() {
                    if let (Some(model), Some(history), Some(truth)) =
                        (model[index], history[index], truth[index])
                    {
                        misses.push((
                            subject,
                            Errors { fitted: (model - truth).abs(), history: (history - truth).abs() },
                        ));
                    }
                }
            }
        }
        let of = |is_meant: fn(&Subject) -> bool| {
            let errors = || misses.iter().filter(|(subject, _)| is_meant(subject)).map(|(_, errors)| errors);
            let (fitted, history) = (errors().map(|own| own.fitted), errors().map(|own| own.history));
            Some(Errors { fitted: mean(fitted)?, history: mean(history)? })
        };
        Ok(Some(OtherDays {
            on_time: of(|subject| *subject == Subject::OnTime),
            delay_min: of(|subject| *subject == Subject::Delay),
            train_delay_min: of(|subject| matches!(subject, Subject::Train(_))),
            station_delay_min: of(|subject| matches!(subject, Subject::Station(..))),
        }))
    }
}
