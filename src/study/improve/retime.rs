//! Judges each change by the timetable that can then be found: what is the least that makes a service fit?
//!
//! One change seldom mends a line with several long stretches, so until the service fits, a change counts for how much
//! it relieves the stretches that lack time.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Change, Choice, Gain, Improve, Ranking, Yardstick, is_worth_building};
use crate::fault::Result;
use crate::rail::{Layout, Scenario};
use crate::stats::Estimate;
use crate::study::schedule::Verdict;
use crate::study::warning::Cause;
use crate::study::watcher::Quiet;
use crate::study::{Partial, Schedule, Warning, Watcher};

struct Trial {
    gain: Gain,
    verdict: Verdict,
}

impl Trial {
    fn cost(&self) -> f64 {
        self.gain.cost.unwrap_or(1.0)
    }

    /// The higher the better. Where the service does not fit yet, a change that makes it fit is best for being cheap.
    fn merit(&self, before: &Verdict, is_last_step: bool) -> [f64; 3] {
        let fitting = f64::from(self.verdict.fits) / self.cost();
        let relief = (1e6 * (before.excess - self.verdict.excess) / self.cost()).round();
        match before.fits {
            true => [f64::from(self.verdict.fits), self.gain.per_cost(), 0.0],
            false if is_last_step => [fitting, relief, self.gain.per_cost()],
            false => [relief, fitting, self.gain.per_cost()],
        }
    }
}

/// A way to make the service fit: so many of the changes that were kept, and then one more of that step's.
#[derive(Clone, Copy)]
struct Shortcut {
    step: usize,
    position: usize,
    cost: f64,
}

struct Bench<'a> {
    study: &'a Improve,
    search: &'a Schedule,
    watcher: &'a dyn Watcher,
    warnings: Vec<Warning>,
}

impl Bench<'_> {
    fn judge(&self, scenario: &Scenario) -> Result<Verdict> {
        self.search.verdict_on(&Layout::new(scenario)?, &Quiet(self.watcher))
    }

    fn try_all(&mut self, scenario: &Scenario, before: &Verdict, step: usize) -> Result<Vec<Trial>> {
        let (changes, done) = (self.study.changes(scenario)?, AtomicUsize::new(0));
        let work = format!("retiming after each change of step {}", step + 1);
        self.watcher.reached(&work, 0.0);
        let judge = |change: &Change| {
            let verdict = self.judge(&change.applied_to(scenario));
            self.watcher
                .reached(&work, (1 + done.fetch_add(1, Ordering::Relaxed)) as f64 / changes.len() as f64);
            verdict
        };
        let verdicts: Vec<Result<Verdict>> = changes.par_iter().with_max_len(1).map(judge).collect();
        self.watcher.check()?;
        let (mut trials, mut failures) = (Vec::new(), Vec::new());
        for (change, verdict) in changes.into_iter().zip(verdicts) {
            match verdict {
                Ok(verdict) => trials.push(Trial { gain: self.gain_of(change, before, &verdict), verdict }),
                Err(fault) => failures.push((change.to_string(), fault.message().clone())),
            }
        }
        self.warnings.extend(Cause::not_tried(&failures));
        Ok(trials)
    }

    fn gain_of(&self, change: Change, before: &Verdict, after: &Verdict) -> Gain {
        // Minutes against an attempt that does not fit are no saving.
        let saved = (before.fits && after.fits)
            .then(|| Estimate::exact(before.minutes_per_day - after.minutes_per_day));
        Gain {
            cost: self.study.cost_of(&change),
            change,
            gain: Estimate::exact(before.weighted_delay - after.weighted_delay),
            minutes_per_day: saved,
            on_time: None,
            journey: None,
            fits: Some(after.fits),
            runs: 0,
        }
    }
}

impl Improve {
    pub(super) fn by_retiming(
        &self,
        search: &Schedule,
        given: Scenario,
        watcher: &dyn Watcher,
    ) -> Result<Ranking> {
        let mut bench = Bench { study: self, search, watcher, warnings: Vec::new() };
        watcher.began("retiming the timetable as it is", None);
        let mut before = bench.judge(&given)?;
        // Trains that do not repeat nearly always fit somehow, so for them the question is only the delay.
        let ends_when_it_fits = !before.fits || !given.series().is_empty();
        let (steps, improved, warnings) = (Vec::new(), given.clone(), Vec::new());
        let mut ranking =
            Ranking { yardstick: Yardstick::Retiming, steps, improved, retimed: None, warnings };
        let (mut spent, mut cheapest) = (0.0, None::<Shortcut>);
        for step in 0..self.steps as usize {
            let mut trials = bench.try_all(&ranking.improved, &before, step)?;
            let merit = |trial: &Trial| trial.merit(&before, step + 1 == self.steps as usize);
            trials.sort_by(|a, b| merit(b).partial_cmp(&merit(a)).unwrap_or(std::cmp::Ordering::Equal));
            for (position, trial) in
                trials.iter().enumerate().filter(|(_, trial)| trial.verdict.fits && !before.fits)
            {
                if cheapest.is_none_or(|known| spent + trial.cost() < known.cost) {
                    cheapest = Some(Shortcut { step, position, cost: spent + trial.cost() });
                }
            }
            let kept = trials.first().filter(|best| match before.fits {
                true => !ends_when_it_fits && best.verdict.fits && is_worth_building(&best.gain, &given),
                false => best.verdict.fits || best.verdict.excess < before.excess - 1e-9 || best.gain.shows(),
            });
            let gains = trials.iter().map(|trial| trial.gain.clone()).collect();
            let (delay, fitted_before) = (Estimate::exact(before.weighted_delay), Some(before.fits));
            ranking.steps.push(Choice { before: delay, gains, is_kept: kept.is_some(), fitted_before });
            watcher.so_far(Partial::Improvements(Box::new(ranking.clone())));
            let Some(best) = kept else { break };
            ranking.improved = best.gain.change.applied_to(&ranking.improved);
            (before, spent) = (best.verdict, spent + best.cost());
            if before.fits && ends_when_it_fits || cheapest.is_some_and(|known| spent >= known.cost) {
                break;
            }
        }
        if let Some(Shortcut { step, position, .. }) = cheapest {
            ranking.steps.truncate(step + 1);
            ranking.steps[step].gains[..=position].rotate_right(1);
            ranking.steps[step].is_kept = true;
            let build = |scenario: Scenario, step: &Choice| step.gains[0].change.applied_to(&scenario);
            ranking.improved = ranking.steps.iter().fold(given, build);
        }
        watcher.began("running the new timetable", None);
        let retimed = search.watched(&Layout::new(&ranking.improved)?, &Quiet(watcher))?;
        Ok(Ranking { retimed: Some(retimed), warnings: crate::words::distinct(bench.warnings), ..ranking })
    }
}
