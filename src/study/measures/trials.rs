//! The runs that measure a net.

use std::ops::Range;

use super::lengths::Lengths;
use super::{Question, check_rewards, long_run_values};
use crate::analysis::Stalling;
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::net::{Net, Reward, Stop, Time, TransitionId};
use crate::runs::{Counts, Experiment};
use crate::settings;
use crate::sim::{End, Firing, Observer, Outcome, Runner, Simulator};
use crate::stats::{Merge, Moments};
use crate::study::warning::Cause;
use crate::words::{count, grouped};

#[derive(Default)]
pub(super) struct Sums {
    pub runs: u64,
    pub values: Vec<Moments>,
    /// The long runs that ended in a dead marking, and in a partial deadlock.
    dead: u64,
    stalled: u64,
    first_lost: Option<TransitionId>,
}

impl Merge for Sums {
    fn merge(&mut self, other: &Self) {
        self.values.merge(&other.values);
        (self.runs, self.dead, self.stalled) =
            (self.runs + other.runs, self.dead + other.dead, self.stalled + other.stalled);
        self.first_lost = self.first_lost.into_iter().chain(other.first_lost).min();
    }
}

impl Sums {
    pub fn deadlocks(&self, net: &Net) -> Vec<Cause> {
        let how_often = |runs: u64| format!("in {} of {}", grouped(runs), count(self.runs, "run"));
        let dead = (self.dead > 0).then(|| Cause::DeadNet { how_often: how_often(self.dead) });
        let stalled = self.first_lost.map(|lost| Cause::StalledNet {
            how_often: how_often(self.stalled),
            lost: net.transition(lost).name().to_owned(),
        });
        dead.into_iter().chain(stalled).collect()
    }
}

/// Follows a run's marking. The engine has checked each firing, so none can fail here.
fn follow(net: &Net, marking: &mut [u32], firing: Firing) {
    _ = net.fire(firing.transition, marking);
}

/// The integrals of the rewards over a stretch of a run.
struct Earnings<'a> {
    rewards: &'a [Reward],
    marking: Vec<u32>,
    until: f64,
    totals: Vec<f64>,
}

impl Earnings<'_> {
    fn advance(&mut self, time: f64) {
        if time > self.until {
            let stay = time - std::mem::replace(&mut self.until, time);
            for (total, reward) in self.totals.iter_mut().zip(self.rewards) {
                *total += stay * reward.rate(&self.marking);
            }
        }
    }
}

pub(super) struct Trials<'a> {
    question: &'a Question,
    lengths: Option<&'a Lengths>,
    net: &'a Net,
    simulator: Simulator<'a>,
    stalling: Stalling<'a>,
}

impl<'a> Trials<'a> {
    pub fn new(
        question: &'a Question,
        lengths: Option<&'a Lengths>,
        net: &'a Net,
        simulator: Simulator<'a>,
    ) -> Self {
        Self { question, lengths, net, simulator, stalling: Stalling::new(net) }
    }

    /// A firing changes its places for the rest of the run, so summing that rest per transition
    /// gives every place's integral. Only rewards need the marking to be followed.
    fn long_run(&self, runner: &mut Runner, (seed, run): (u64, u64), all: &mut Sums) -> Result<Vec<f64>> {
        let Lengths { warm_up, duration, .. } = self.lengths.expect("a long run has its lengths");
        let (net, rewards, start, length) =
            (self.net, self.question.rewards(), warm_up.as_minutes(), duration.as_minutes());
        let mut sums = vec![(0.0, 0u64); net.transitions.len()];
        let mut add = |firing: Firing| {
            let (since_start, (rest, firings)) =
                (firing.time.as_minutes() - start, &mut sums[firing.transition.index()]);
            *rest += if since_start > 0.0 { length - since_start } else { length };
            *firings += u64::from(since_start >= 0.0);
        };
        let mut earnings = Earnings {
            rewards,
            marking: net.initial_marking(),
            until: start,
            totals: vec![0.0; rewards.len()],
        };
        let outcome = match rewards {
            [] => runner.run(seed, run, Some(Time(start + length)), &mut add)?,
            _ => runner.run(seed, run, Some(Time(start + length)), &mut |firing: Firing| {
                add(firing);
                earnings.advance(firing.time.as_minutes());
                follow(net, &mut earnings.marking, firing);
            })?,
        };
        earnings.advance(start + length);
        let rates: Vec<f64> = earnings.totals.iter().map(|total| total / length).collect();
        check_rewards(rewards, &rates)?;
        let lost = (outcome.end != End::Dead).then(|| self.stalling.lost_in(&runner.marking())).flatten();
        all.merge(&Sums {
            dead: (outcome.end == End::Dead).into(),
            stalled: lost.is_some().into(),
            first_lost: lost,
            ..Sums::default()
        });

        let mut tokens: Vec<f64> = net.places.iter().map(|place| place.initial.into()).collect();
        for (transition, (rest, _)) in net.transitions.iter().zip(&sums) {
            for (place, change) in &transition.changes {
                tokens[place.index()] += *change as f64 * rest / length;
            }
        }
        // What cancellation leaves of an empty place is rounding, not tokens.
        let tokens = tokens.into_iter().map(|mean| if mean < 1e-9 { 0.0 } else { mean });
        let throughputs = sums.iter().map(|(_, firings)| *firings as f64 / length);
        Ok(long_run_values(tokens.collect(), throughputs.collect(), rewards, &rates))
    }

    /// The marking at a time is that after all the firings of that instant.
    fn at_times(&self, runner: &mut Runner, (seed, run): (u64, u64), times: &[f64]) -> Result<Vec<f64>> {
        let (rewards, mut marking, mut values) =
            (self.question.rewards(), self.net.initial_marking(), Vec::new());
        let mut waiting = times.iter().peekable();
        let mut note_before = |time: f64, marking: &[u32]| {
            while waiting.next_if(|at| **at < time).is_some() {
                values.extend(marking.iter().map(|tokens| f64::from(*tokens)));
                values.extend(rewards.iter().map(|reward| reward.rate(marking)));
            }
        };
        Self::run_through(runner, (seed, run), times, &mut |firing: Firing| {
            note_before(firing.time.as_minutes(), &marking);
            follow(self.net, &mut marking, firing);
        })?;
        note_before(f64::INFINITY, &marking);
        for snapshot in values.chunks((marking.len() + rewards.len()).max(1)) {
            check_rewards(rewards, &snapshot[marking.len()..])?;
        }
        Ok(values)
    }

    fn run_through(
        runner: &mut Runner,
        (seed, run): (u64, u64),
        times: &[f64],
        observer: &mut impl Observer,
    ) -> Result<Outcome> {
        const MOST_FIRINGS: u64 = 50_000_000;
        let last = times[times.len() - 1];
        let mut firings = 0;
        let outcome = runner.run_at_most(seed, run, Time(last), MOST_FIRINGS, &mut |firing: Firing| {
            firings += 1;
            observer.fired(firing);
        });
        outcome.map_err(|error| match firings >= MOST_FIRINGS / 2 {
            true => Fault::TooLarge(message!(
                "a run takes more than {} firings to reach {last}; give an earlier time with {}, or leave that out for the long run",
                grouped(MOST_FIRINGS),
                settings::AT
            )),
            false => error.into(),
        })
    }

    fn time_to_stop(
        runner: &mut Runner,
        (seed, run): (u64, u64),
        stop: &Stop,
        until: Option<Time>,
    ) -> Result<f64> {
        let outcome = runner.run(seed, run, until, &mut ())?;
        match outcome.end {
            End::OutOfTime => Err(Fault::TooLarge(message!(
                "a run had not stopped at the time limit, so the mean is unknown; raise {}",
                settings::UNTIL
            ))),
            End::Dead if !matches!(stop, Stop::Dead) => Err(Fault::Failed(message!(
                "a run deadlocked before it met the stop condition, so the mean time is infinite; check the condition, or ask with {} for the chance of stopping by some time",
                settings::AT
            ))),
            _ => Ok(outcome.time.as_minutes()),
        }
    }
}

impl Experiment for Trials<'_> {
    type Sums = Sums;
    type Row = ();

    fn work(&self) -> String {
        "runs".to_owned()
    }

    fn counts(&self) -> Counts {
        match self.question {
            Question::LongRun { .. } => Counts { usual: 20, first: 20, most: 100_000 },
            _ => Counts { usual: 10_000, first: 1000, most: 100_000_000 },
        }
    }

    fn run(&self, seed: u64, runs: Range<u64>, _rows: &mut Vec<()>) -> Result<Sums> {
        let (mut runner, mut sums) =
            (self.simulator.runner(), Sums { runs: runs.end - runs.start, ..Sums::default() });
        for run in runs {
            let values = match self.question {
                Question::LongRun { .. } => self.long_run(&mut runner, (seed, run), &mut sums)?,
                Question::At { times, .. } => self.at_times(&mut runner, (seed, run), times)?,
                Question::TimeToStop { stop, until, .. } => {
                    vec![Self::time_to_stop(&mut runner, (seed, run), stop, *until)?]
                }
                Question::StoppedBy { stop, times, .. } => {
                    let Outcome { time, end } = Self::run_through(&mut runner, (seed, run), times, &mut ())?;
                    let has_stopped = end == End::Stopped || end == End::Dead && matches!(stop, Stop::Dead);
                    times.iter().map(|at| f64::from(has_stopped && time.as_minutes() <= *at)).collect()
                }
            };
            sums.values.resize_with(values.len(), Moments::default);
            for (sums, value) in sums.values.iter_mut().zip(values) {
                sums.add(value);
            }
        }
        Ok(sums)
    }

    fn width(&self, sums: &Sums) -> Option<f64> {
        sums.values.iter().filter_map(|sums| sums.estimate()?.relative_width()).reduce(f64::max)
    }
}
