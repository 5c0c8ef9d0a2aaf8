//! Finds the run that a user asks for by what happened in it.

use super::{Replay, Runs, Traversal, Watcher};
use crate::error::refuse;
use crate::model::Purpose;
use crate::net::{Stop, Time};
use crate::rail::Scenario;
use crate::sim::Simulator;
use crate::study::Limits;
use crate::words::count;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Pick {
    Number(u64),
    Slowest,
    Deadlocked,
}

impl Replay {
    /// The run's number, and the replay with its window moved to the deadlock if one was asked for.
    pub fn find(
        self,
        pick: Pick,
        scenario: &Scenario,
        runs: &Runs,
        watcher: &dyn Watcher,
    ) -> Result<(Self, u64)> {
        match (pick, &self) {
            (Pick::Number(run), _) => Ok((self, run)),
            (Pick::Slowest, Self::Traffic { .. }) => {
                refuse!("only the traversal study has a slowest run; add --opposing")
            }
            (Pick::Deadlocked, Self::Traffic { duration, .. }) => first_deadlock(scenario, runs, *duration),
            (_, Self::Traversal { opposing, service }) => {
                let study = Traversal {
                    opposing: vec![*opposing],
                    service: service.clone(),
                    runs: runs.clone(),
                    exact: false,
                };
                let row = study.tally(scenario, watcher)?.result().rows.remove(0);
                let (run, what) = if matches!(pick, Pick::Slowest) {
                    (row.slowest_run, "got through")
                } else {
                    (row.first_deadlock, "deadlocked")
                };
                run.map(|run| (self, run)).ok_or_else(|| {
                    Error::Failed(format!("none of {} {what}; try more with --runs", count(row.runs, "run")))
                })
            }
        }
    }
}

fn first_deadlock(scenario: &Scenario, runs: &Runs, shown: Time) -> Result<(Replay, u64)> {
    let (limit, longest, most_runs) =
        (scenario.usual_limit(), Limits::default().duration, runs.count.unwrap_or(40));
    let built = scenario.built(limit, &Purpose::Traffic)?;
    let simulator = Simulator::new(&built.net, Stop::Dead)?;
    let mut runner = simulator.runner();
    let mut is_stuck_at = |run: u64, minutes: f64| {
        runner.run(runs.seed, run, Some(Time(minutes)), &mut ()).map(|_| built.is_deadlocked(&runner))
    };
    for run in 0..most_runs {
        if is_stuck_at(run, longest.as_minutes())? {
            // A deadlock is for ever, so halving finds its start.
            let (mut free, mut stuck) = (0.0, longest.as_minutes());
            while stuck - free > 1.0 {
                let middle = f64::midpoint(free, stuck);
                *if is_stuck_at(run, middle)? { &mut stuck } else { &mut free } = middle;
            }
            let duration = shown.as_minutes().min(stuck / 0.8);
            return Ok((
                Replay::Traffic { start: Time((stuck - 0.8 * duration).max(0.0)), duration: Time(duration) },
                run,
            ));
        }
    }
    Err(Error::Failed(format!(
        "none of {} of {longest} deadlocked; try more with --runs",
        count(most_runs, "run")
    )))
}
