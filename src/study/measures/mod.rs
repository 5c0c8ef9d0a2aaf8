//! Measures of any net, by Monte Carlo or exactly.

mod lengths;
mod trials;

use lengths::Lengths;
use trials::Trials;

use super::warning::Cause;
use super::{Runs, Warning, Watcher};
use crate::analysis::{Solver, long_run_with, time_to_stop};
use crate::fault::{Result, refuse};
use crate::net::{Expr, Net, Reward, Rewarded, Stop, Time};
use crate::settings;
use crate::sim::Simulator;
use crate::stats::{Estimate, Moments, clopper_pearson};

pub(crate) struct Measure {
    pub kind: &'static str,
    pub name: String,
    /// The time that it is for, if it is for one.
    pub at: Option<f64>,
    /// A place that keeps growing has none, nor has a formula that gives no number.
    pub value: Option<Estimate>,
    /// Beside an estimate, if asked for.
    pub exact: Option<f64>,
}

pub(crate) struct Solved {
    pub measures: Vec<Measure>,
    /// The states of the chain, where they are known.
    pub states: Option<usize>,
    /// For a long run, a bound on the relative error.
    pub error: Option<f64>,
    pub warnings: Vec<Warning>,
}

pub(crate) struct Simulated {
    pub measures: Vec<Measure>,
    pub runs: u64,
    /// Those of a long run.
    pub lengths: Option<Lengths>,
    pub warnings: Vec<Warning>,
}

/// Lists of times are rising.
pub(crate) enum Question {
    /// Mean tokens, throughputs and rewards. A simulation measures for `duration` after `warm_up`, and picks
    /// those that are not given.
    LongRun { rewards: Vec<Reward>, warm_up: Option<Time>, duration: Option<Time> },
    /// Mean tokens and rewards at each time, from the initial marking.
    At { rewards: Vec<Reward>, times: Vec<f64> },
    /// A simulation gives up at `until`.
    TimeToStop { stop: Stop, name: String, until: Option<Time> },
    /// The chance of having stopped by each time.
    StoppedBy { stop: Stop, name: String, times: Vec<f64> },
}

/// The tokens, the throughputs and then the rewards, of which those that are throughputs are filled in here.
fn long_run_values(tokens: Vec<f64>, throughputs: Vec<f64>, rewards: &[Reward], rates: &[f64]) -> Vec<f64> {
    let mean = |(reward, rate): (&Reward, &f64)| match reward.of {
        Rewarded::Marking(_) => *rate,
        Rewarded::Throughput(id) => throughputs[id.index()],
    };
    let rewards = rewards.iter().zip(rates).map(mean).collect();
    [tokens, throughputs, rewards].concat()
}

/// Its square has to be one too.
fn is_number(value: f64) -> bool {
    value.abs() <= 1e150
}

/// Empties the file's formulas that have no number, and names them.
fn without_non_numbers(measures: &mut [Measure]) -> Vec<Cause> {
    let mut names = Vec::new();
    for measure in measures.iter_mut().filter(|measure| measure.kind == "reward") {
        names.extend(measure.value.take_if(|value| !is_number(value.mean)).map(|_| measure.name.clone()));
    }
    crate::words::distinct(names).into_iter().map(|formula| Cause::NoNumber { formula }).collect()
}

fn check_rewards(rewards: &[Reward], means: &[f64]) -> Result<()> {
    if let Some((reward, _)) =
        rewards.iter().zip(means).find(|(reward, mean)| !reward.is_of_file && !is_number(**mean))
    {
        refuse!(
            "the measure \"{}\" is infinite or no number in a marking that the net reaches; guard any division, as in If[q > 0, p / q, 0]",
            reward.name
        );
    }
    Ok(())
}

impl Question {
    /// A measure for each of the values that a run or a solution gives, in their order.
    fn label(&self, net: &Net, values: impl Iterator<Item = Estimate>) -> Vec<Measure> {
        let tokens = net.places.iter().map(|place| ("tokens", place.name.as_str()));
        let rewards = self.rewards().iter().map(|reward| ("reward", reward.name.as_str()));
        let names: Vec<(&'static str, &str)> = match self {
            Self::TimeToStop { name, .. } => vec![("time_to_stop", name)],
            Self::StoppedBy { name, .. } => vec![("stopped", name)],
            Self::At { .. } => tokens.chain(rewards).collect(),
            Self::LongRun { .. } => {
                let throughputs = net.transitions.iter().map(|transition| ("throughput", transition.name()));
                tokens.chain(throughputs).chain(rewards).collect()
            }
        };
        let times: &[f64] =
            if let Self::At { times, .. } | Self::StoppedBy { times, .. } = self { times } else { &[] };
        let mut measures = Vec::new();
        for (index, value) in values.enumerate() {
            let ((kind, name), at) = (names[index % names.len()], times.get(index / names.len()).copied());
            measures.push(Measure { kind, name: name.to_owned(), at, value: Some(value), exact: None });
        }
        measures
    }

    fn rewards(&self) -> &[Reward] {
        if let Self::LongRun { rewards, .. } | Self::At { rewards, .. } = self { rewards } else { &[] }
    }

    pub fn solve(&self, net: &Net) -> Result<Solved> {
        let (mut values, mut states, mut error, mut causes) = (Vec::new(), None, None, Vec::new());
        match self {
            Self::TimeToStop { stop, .. } => values.push(time_to_stop(net, stop)?.as_minutes()),
            Self::StoppedBy { stop, times, .. } if stop.is_met(None, &net.initial_marking()) => {
                values = vec![1.0; times.len()]
            }
            Self::StoppedBy { stop, times, .. } => {
                let solver = Solver::new(net, stop)?;
                values.extend(solver.snapshots(times, &[])?.iter().map(|snapshot| snapshot.stopped));
                states = Some(solver.states());
            }
            Self::At { rewards, times } => {
                let solver = Solver::new(net, &Stop::Firing(Vec::new()))?;
                for snapshot in solver.snapshots(times, rewards)? {
                    check_rewards(rewards, &snapshot.rewards)?;
                    values.extend(snapshot.tokens.into_iter().chain(snapshot.rewards));
                }
                states = Some(solver.states());
            }
            Self::LongRun { rewards, .. } => {
                let solved = long_run_with(net, rewards)?;
                check_rewards(rewards, &solved.rewards)?;
                (states, error) = (Some(solved.states), Some(solved.residual));
                let how_often =
                    |probability: f64| format!("with probability {}", crate::words::chance(probability));
                causes.extend(
                    (solved.dead > 0.0).then(|| Cause::DeadNet { how_often: how_often(solved.dead) }),
                );
                causes.extend(solved.stalled.map(|(probability, lost)| Cause::StalledNet {
                    how_often: how_often(probability),
                    lost: net.transition(lost).name().to_owned(),
                }));
                values = long_run_values(solved.tokens, solved.throughput, rewards, &solved.rewards);
            }
        }
        let mut measures = self.label(net, values.into_iter().map(Estimate::exact));
        causes.extend(without_non_numbers(&mut measures));
        Ok(Solved {
            measures,
            states,
            error,
            warnings: causes.into_iter().map(|cause| cause.of("")).collect(),
        })
    }

    pub fn simulate(&self, net: &Net, runs: &Runs, watcher: &dyn Watcher) -> Result<Simulated> {
        runs.check()?;
        let stop = match self {
            Self::LongRun { duration: Some(Time::ZERO), .. } => {
                refuse!("nothing can be measured in no time; give {} above 0", settings::UNTIL)
            }
            Self::LongRun { .. } | Self::At { .. } => Stop::Dead,
            Self::TimeToStop { stop, .. } | Self::StoppedBy { stop, .. } => stop.clone(),
        };
        let simulator = Simulator::reusing(net, stop, watcher.reuse().map(|reuse| &reuse.shapes))?;
        let mut lengths = None;
        if let Self::LongRun { warm_up, duration, .. } = *self {
            watcher.began("doing pilot runs", None);
            lengths = Some(Lengths::pick(net, &simulator, runs.seed, warm_up, duration)?);
        }
        let (sums, is_precise) =
            runs.perform(&Trials::new(self, lengths.as_ref(), net, simulator), watcher)?;
        let runs = sums.runs;
        let estimates: Vec<Estimate> = sums.values.iter().filter_map(Moments::estimate).collect();
        let mut measures = self.label(net, estimates.iter().copied());
        let causes = [
            (!is_precise).then_some(Cause::Imprecise { runs }),
            (runs == 1).then_some(Cause::OneRun),
            self.never_seen(&measures, runs),
        ];
        let causes = sums.deadlocks(net).into_iter().chain(causes.into_iter().flatten());
        let causes = causes.chain(without_non_numbers(&mut measures));
        let mut warnings: Vec<Warning> = causes.map(|cause| cause.of("")).collect();
        if let Some(lengths) = &lengths {
            let means: Vec<f64> = estimates.iter().map(|estimate| estimate.mean).collect();
            warnings.extend(lengths.warnings(net, &means, runs));
            // The mean over a time that the user chose is still a fact about that time.
            if matches!(self, Self::LongRun { duration: None, .. }) {
                for place in lengths.growing_places() {
                    measures[place.index()].value = None;
                    let reads_it =
                        |reward: &Reward| reward.expression().is_some_and(|own| own.reads().contains(&place));
                    for (reward, measure) in self.rewards().iter().zip(&mut measures[net.nodes()..]) {
                        measure.value.take_if(|_| reads_it(reward));
                    }
                }
            }
        }
        Ok(Simulated { measures, runs, lengths, warnings })
    }

    /// A chance that all runs agree on has an interval of 0, which is no certainty.
    fn never_seen(&self, measures: &[Measure], runs: u64) -> Option<Cause> {
        let is_chance = |measure: &Measure| {
            let reward =
                self.rewards().iter().find(|reward| measure.kind == "reward" && reward.name == measure.name);
            measure.kind == "stopped" || reward.and_then(Reward::expression).is_some_and(Expr::is_condition)
        };
        let is_unanimous = |value: Estimate| {
            value.ci95 == Some(0.0) && [0.0, 1.0].iter().any(|end| (value.mean - end).abs() < 1e-9)
        };
        let measure = measures.iter().find(|measure| {
            measure.at != Some(0.0) && measure.value.is_some_and(is_unanimous) && is_chance(measure)
        })?;
        Some(Cause::Unanimous {
            name: measure.name.clone(),
            held: measure.value?.mean > 0.5,
            at: measure.at.map(|time| (time, clopper_pearson(0, runs)[1])),
        })
    }
}
