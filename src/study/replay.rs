//! Repeats one run of a study, which a user may ask for by what happened in it.

use super::{Punctuality, Runs, Trace, Traversal, Watcher};
use crate::fault::{Fault, Result, refuse};
use crate::message::message;
use crate::model::{Purpose, RailNet, Railway};
use crate::net::{Stop, Time};
use crate::rail::Layout;
use crate::settings;
use crate::sim::Simulator;
use crate::study::Limits;
use crate::words::count;

/// Which run to trace. The same seed and number give the same run as in the study.
pub(crate) enum Replay {
    /// The window from `start` for `duration` of a long run.
    Traffic {
        start: Time,
        duration: Time,
    },
    /// The whole of a timetable.
    Timetable {
        as_planned: bool,
    },
    Traversal {
        opposing: u32,
        service: Option<String>,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Pick {
    Number(u64),
    Slowest,
    Deadlocked,
}

impl Replay {
    /// The railway as it will run.
    pub fn settle(&self, layout: Layout) -> Result<Layout> {
        match self {
            Self::Traffic { .. } => {
                let limit = layout.scenario.usual_limit();
                Ok(layout.with_supervisor_for(limit, &Purpose::Traffic))
            }
            Self::Timetable { as_planned } => {
                Punctuality { as_planned: *as_planned, ..Punctuality::default() }.settle(&layout)
            }
            Self::Traversal { opposing, service } => traversal(*opposing, service).settle(&layout),
        }
    }

    pub fn trace(&self, layout: &Layout, seed: u64, run: u64) -> Result<Trace> {
        match self {
            Self::Traffic { duration: Time::ZERO, .. } => {
                refuse!("nothing happens in no time; give a duration above 0")
            }
            Self::Traffic { start, duration } => {
                let built = traffic_net(layout)?;
                Trace::record(
                    built,
                    Stop::Dead,
                    start.as_minutes()..start.as_minutes() + duration.as_minutes(),
                    seed,
                    run,
                )
            }
            Self::Timetable { as_planned } => {
                let study = Punctuality { as_planned: *as_planned, ..Punctuality::default() };
                Trace::of_timetable(study.cases(std::slice::from_ref(layout))?.remove(0), seed, run)
            }
            Self::Traversal { opposing, service } => {
                let (railway, subject) = traversal(*opposing, service).prepare(layout, None)?;
                let built = railway.net(
                    layout.scenario.traversal_limit(*opposing),
                    &Purpose::traversal(&railway.layout, subject, *opposing)?,
                )?;
                let stop = built.on_leaving(subject);
                Trace::record(built, stop, 0.0..f64::INFINITY, seed, run)
            }
        }
    }

    /// The run's number, and the replay with its window moved to the deadlock if one was asked for.
    pub fn find(
        self,
        pick: Pick,
        layout: &Layout,
        runs: &Runs,
        watcher: &dyn Watcher,
    ) -> Result<(Self, u64)> {
        match (pick, &self) {
            (Pick::Number(run), _) => Ok((self, run)),
            (Pick::Slowest, Self::Traffic { .. }) => {
                refuse!("only the traversal study has a slowest run; add {}", settings::OPPOSING)
            }
            (Pick::Deadlocked, Self::Traffic { duration, .. }) => first_deadlock(layout, runs, *duration),
            (_, Self::Traversal { opposing, service }) => {
                let study = Traversal { runs: runs.clone(), ..traversal(*opposing, service) };
                let row = study.tally(layout, watcher)?.result().rows.remove(0);
                Ok((self, pick.among(row.slowest_run, row.first_deadlock, row.runs)?))
            }
            (_, Self::Timetable { as_planned }) => {
                let study =
                    Punctuality { runs: runs.clone(), as_planned: *as_planned, ..Punctuality::default() };
                let result = study.tally(&study.cases(std::slice::from_ref(layout))?, watcher)?.result();
                Ok((
                    self,
                    pick.among(result.cases[0].worst_run, result.cases[0].first_deadlock, result.runs)?,
                ))
            }
        }
    }
}

impl Pick {
    fn among(self, slowest: Option<u64>, deadlocked: Option<u64>, runs: u64) -> Result<u64> {
        let (run, what) =
            if matches!(self, Self::Slowest) { (slowest, "got through") } else { (deadlocked, "deadlocked") };
        run.ok_or_else(|| {
            Fault::Failed(message!("none of {} {what}; try more with {}", count(runs, "run"), settings::RUNS))
        })
    }
}

fn traffic_net(layout: &Layout) -> Result<RailNet> {
    let limit = layout.scenario.usual_limit();
    Railway::new(layout.clone(), limit, &Purpose::Traffic)?.net(limit, &Purpose::Traffic)
}

fn traversal(opposing: u32, service: &Option<String>) -> Traversal {
    Traversal { opposing: vec![opposing], service: service.clone(), ..Traversal::default() }
}

fn first_deadlock(layout: &Layout, runs: &Runs, shown: Time) -> Result<(Replay, u64)> {
    let (longest, most_runs) = (Limits::default().duration, runs.count.unwrap_or(40));
    let built = traffic_net(layout)?;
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
    Err(Fault::Failed(message!(
        "none of {} of {longest} deadlocked; try more with {}",
        count(most_runs, "run"),
        settings::RUNS
    )))
}
