//! Judges each change by the timetable that can then be found: what is the least that makes a service fit?
//!
//! One change seldom mends a line with several long stretches, so until the service fits, a change counts for how much
//! it relieves the stretches that lack time.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::relief::Way;
use super::{Change, Choice, Gain, Improve, Ranking, Yardstick, is_worth_building};
use crate::fault::Result;
use crate::rail::{Layout, Scenario};
use crate::stats::Estimate;
use crate::study::schedule::Verdict;
use crate::study::warning::Cause;
use crate::study::watcher::Quiet;
use crate::study::{Partial, Schedule, Warning, Watcher};

/// How many sets of changes that might be cheaper are retimed.
const MOST_SECOND_THOUGHTS: usize = 6;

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

    /// The first of the ways that relieve every stretch for less than `bound`, and by which the service then fits.
    fn cheaper_way(&self, given: &Scenario, bound: f64) -> Result<Option<Way>> {
        self.watcher.began("looking for a cheaper way", None);
        let ways =
            self.study.ways_to_relieve(self.search, given, bound, MOST_SECOND_THOUGHTS, self.watcher)?;
        let fits = |way: &Way| self.judge(&way.built_on(given)).is_ok_and(|verdict| verdict.fits);
        let way = ways.into_par_iter().find_first(fits);
        self.watcher.check()?;
        Ok(way)
    }

    /// Makes the steps go that way. Once it has left those that were taken, a step lists only its own change.
    fn redirect(&self, steps: &mut Vec<Choice>, way: &Way, given: &Scenario) -> Result<()> {
        let is_taken = |(step, change): &(&Choice, &Change)| {
            step.gains.first().is_some_and(|gain| step.is_kept && gain.change == **change)
        };
        let shared = steps.iter().zip(&way.changes).take_while(is_taken).count();
        let mut known = steps.get(shared).map_or(Vec::new(), |step| step.gains.clone());
        steps.truncate(shared);
        if shared == way.changes.len() {
            return Ok(());
        }
        let mut scenario = Way { changes: way.changes[..shared].to_vec(), cost: 0.0 }.built_on(given);
        let mut before = self.judge(&scenario)?;
        for change in &way.changes[shared..] {
            scenario = change.applied_to(&scenario);
            let after = self.judge(&scenario)?;
            let mut gains = vec![self.gain_of(change.clone(), &before, &after)];
            gains.extend(known.drain(..).filter(|gain| gain.change != *change));
            let (delay, fitted_before) = (Estimate::exact(before.weighted_delay), Some(before.fits));
            steps.push(Choice { before: delay, gains, is_kept: true, fitted_before });
            before = after;
        }
        Ok(())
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
        let (fits_as_it_is, mut taken, mut cheapest) = (before.fits, Way::default(), None::<Way>);
        for step in 0..self.steps as usize {
            let mut trials = bench.try_all(&ranking.improved, &before, step)?;
            let merit = |trial: &Trial| trial.merit(&before, step + 1 == self.steps as usize);
            trials.sort_by(|a, b| merit(b).partial_cmp(&merit(a)).unwrap_or(std::cmp::Ordering::Equal));
            for trial in trials.iter().filter(|trial| trial.verdict.fits && !before.fits) {
                if cheapest.as_ref().is_none_or(|known| taken.cost + trial.cost() < known.cost) {
                    cheapest = Some(taken.and(&trial.gain.change, self));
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
            (before, taken) = (best.verdict, taken.and(&best.gain.change, self));
            if before.fits && ends_when_it_fits
                || cheapest.as_ref().is_some_and(|known| taken.cost >= known.cost)
            {
                break;
            }
        }
        if !fits_as_it_is {
            let bound = cheapest.as_ref().map_or(f64::INFINITY, |way| way.cost);
            if let Some(way) = bench.cheaper_way(&given, bound)?.or(cheapest) {
                bench.redirect(&mut ranking.steps, &way, &given)?;
                ranking.improved = way.built_on(&given);
            }
        }
        watcher.began("running the new timetable", None);
        let retimed = search.watched(&Layout::new(&ranking.improved)?, &Quiet(watcher))?;
        Ok(Ranking { retimed: Some(retimed), warnings: crate::words::distinct(bench.warnings), ..ranking })
    }
}
