//! Measures of any net, by Monte Carlo or exactly.

use std::ops::Range;

use super::net_lengths::Lengths;
use super::warning::Cause;
use super::{Runs, Warning, Watcher};
use crate::analysis::{long_run, time_to_stop};
use crate::fault::{Fault, Result, refuse};
use crate::message::message;
use crate::net::{Net, Stop, Time};
use crate::runs::{Counts, Experiment};
use crate::settings;
use crate::sim::{End, Firing, Runner, Simulator};
use crate::stats::{Estimate, Moments};

pub(crate) struct Measure {
    pub kind: &'static str,
    pub name: String,
    /// A place that keeps growing has none.
    pub value: Option<Estimate>,
    /// Beside an estimate, if asked for.
    pub exact: Option<f64>,
}

pub(crate) struct Solved {
    pub measures: Vec<Measure>,
    /// For a long run, the states of the chain and a bound on the relative error.
    pub chain: Option<(usize, f64)>,
}

pub(crate) struct Simulated {
    pub measures: Vec<Measure>,
    pub runs: u64,
    /// Those of a long run.
    pub lengths: Option<Lengths>,
    pub warnings: Vec<Warning>,
}

pub(crate) enum Question {
    /// Mean tokens and throughputs. A simulation measures for `duration` after `warm_up`, and picks
    /// those that are not given.
    LongRun { warm_up: Option<Time>, duration: Option<Time> },
    /// A simulation gives up at `until`.
    TimeToStop { stop: Stop, name: String, until: Option<Time> },
}

impl Question {
    fn label(&self, net: &Net, values: impl Iterator<Item = Estimate>) -> Vec<Measure> {
        let names: Vec<(&'static str, &str)> = match self {
            Self::TimeToStop { name, .. } => vec![("time_to_stop", name)],
            Self::LongRun { .. } => {
                let places = net.places.iter().map(|place| ("tokens", place.name.as_str()));
                places
                    .chain(net.transitions.iter().map(|transition| ("throughput", transition.name())))
                    .collect()
            }
        };
        names
            .into_iter()
            .zip(values)
            .map(|((kind, name), value)| Measure {
                kind,
                name: name.to_owned(),
                value: Some(value),
                exact: None,
            })
            .collect()
    }

    pub fn solve(&self, net: &Net) -> Result<Solved> {
        let (values, chain) = match self {
            Self::TimeToStop { stop, .. } => (vec![time_to_stop(net, stop)?.as_minutes()], None),
            Self::LongRun { .. } => {
                let solved = long_run(net)?;
                ([solved.tokens, solved.throughput].concat(), Some((solved.states, solved.residual)))
            }
        };
        Ok(Solved { measures: self.label(net, values.into_iter().map(Estimate::exact)), chain })
    }

    pub fn simulate(&self, net: &Net, runs: &Runs, watcher: &dyn Watcher) -> Result<Simulated> {
        runs.check()?;
        let stop = match self {
            Self::LongRun { duration: Some(Time::ZERO), .. } => {
                refuse!("nothing can be measured in no time; give {} above 0", settings::UNTIL)
            }
            Self::LongRun { .. } => Stop::Dead,
            Self::TimeToStop { stop, .. } => stop.clone(),
        };
        let simulator = Simulator::reusing(net, stop, watcher.reuse().map(|reuse| &reuse.shapes))?;
        let mut lengths = None;
        if let Self::LongRun { warm_up, duration } = *self {
            watcher.began("doing pilot runs", None);
            lengths = Some(Lengths::pick(net, &simulator, runs.seed, warm_up, duration)?);
        }
        let trials = Trials { question: self, lengths: lengths.as_ref(), net, simulator };
        let (sums, is_precise) = runs.perform(&trials, watcher)?;
        let runs = sums.first().map_or(0, |sums| sums.count);
        let causes =
            [(!is_precise).then_some(Cause::Imprecise { runs }), (runs == 1).then_some(Cause::OneRun)];
        let mut warnings: Vec<Warning> = causes.into_iter().flatten().map(|cause| cause.of("")).collect();
        let estimates: Vec<Estimate> = sums.iter().filter_map(Moments::estimate).collect();
        let mut measures = self.label(net, estimates.iter().copied());
        if let Some(lengths) = &lengths {
            let means: Vec<f64> = estimates.iter().map(|estimate| estimate.mean).collect();
            warnings.extend(lengths.warnings(net, &means, runs));
            // The mean over a time that the user chose is still a fact about that time.
            if matches!(self, Self::LongRun { duration: None, .. }) {
                for place in lengths.growing_places() {
                    measures[place.index()].value = None;
                }
            }
        }
        Ok(Simulated { measures, runs, lengths, warnings })
    }
}

struct Trials<'a> {
    question: &'a Question,
    lengths: Option<&'a Lengths>,
    net: &'a Net,
    simulator: Simulator<'a>,
}

impl Trials<'_> {
    /// A firing changes its places for the rest of the run, so summing that rest per transition
    /// gives every place's integral without following the marking.
    fn long_run(
        &self,
        runner: &mut Runner,
        seed: u64,
        run: u64,
        start: f64,
        length: f64,
    ) -> Result<Vec<f64>> {
        let mut sums = vec![(0.0, 0u64); self.net.transitions.len()];
        runner.run(seed, run, Some(Time(start + length)), &mut |firing: Firing| {
            let (since_start, (rest, firings)) =
                (firing.time.as_minutes() - start, &mut sums[firing.transition.index()]);
            *rest += if since_start > 0.0 { length - since_start } else { length };
            *firings += u64::from(since_start >= 0.0);
        })?;
        let mut tokens: Vec<f64> = self.net.places.iter().map(|place| place.initial.into()).collect();
        for (transition, (rest, _)) in self.net.transitions.iter().zip(&sums) {
            for (place, change) in &transition.changes {
                tokens[place.index()] += *change as f64 * rest / length;
            }
        }
        // What cancellation leaves of an empty place is rounding, not tokens.
        let tokens = tokens.into_iter().map(|mean| if mean < 1e-9 { 0.0 } else { mean });
        Ok(tokens.chain(sums.iter().map(|(_, firings)| *firings as f64 / length)).collect())
    }
}

impl Experiment for Trials<'_> {
    type Sums = Vec<Moments>;
    type Row = ();

    fn work(&self) -> String {
        "runs".to_owned()
    }

    fn counts(&self) -> Counts {
        match self.question {
            Question::LongRun { .. } => Counts { usual: 20, first: 20, most: 100_000 },
            Question::TimeToStop { .. } => Counts { usual: 10_000, first: 1000, most: 100_000_000 },
        }
    }

    fn run(&self, seed: u64, runs: Range<u64>, _rows: &mut Vec<()>) -> Result<Vec<Moments>> {
        let (mut runner, mut sums) = (self.simulator.runner(), Vec::new());
        for run in runs {
            let values = match (self.question, self.lengths) {
                (Question::LongRun { .. }, lengths) => {
                    let Lengths { warm_up, duration, .. } = lengths.expect("a long run has its lengths");
                    self.long_run(&mut runner, seed, run, warm_up.as_minutes(), duration.as_minutes())?
                }
                (Question::TimeToStop { stop, until, .. }, _) => {
                    let outcome = runner.run(seed, run, *until, &mut ())?;
                    match outcome.end {
                        End::OutOfTime => {
                            return Err(Fault::TooLarge(message!(
                                "a run had not stopped at the time limit, so the mean is unknown; raise {}",
                                settings::UNTIL
                            )));
                        }
                        End::Dead if !matches!(stop, Stop::Dead) => {
                            return Err(Fault::Failed(message!(
                                "a run deadlocked before it met the stop condition, so the mean time is infinite; check the condition"
                            )));
                        }
                        _ => vec![outcome.time.as_minutes()],
                    }
                }
            };
            sums.resize_with(values.len(), Moments::default);
            for (sums, value) in sums.iter_mut().zip(values) {
                sums.add(value);
            }
        }
        Ok(sums)
    }

    fn width(&self, sums: &Vec<Moments>) -> Option<f64> {
        sums.iter().filter_map(|sums| sums.estimate()?.relative_width()).reduce(f64::max)
    }
}
