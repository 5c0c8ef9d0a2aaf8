//! One run, move by move, with each train's path for drawing.

mod day;
mod journeys;
mod paths;
mod waits;
mod window;

use std::ops::Range;
use std::sync::Arc;

use paths::{HeldAt, joined};
pub(crate) use paths::{Journey, Paths, Waypoint};
pub(crate) use waits::Waits;

use super::runner::days::{Basis, TimetableCase};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::model::RailNet;
use crate::net::{Hold, Stop, Time, TransitionId};
use crate::sim::{End, Simulator};
use crate::words::grouped;

const MOST_FIRINGS: usize = 1_000_000;

pub(crate) struct Occurrence {
    pub time: f64,
    pub transition: TransitionId,
    /// The train's position among the journeys.
    pub train: Option<usize>,
    /// Set where the transition did not fire, but was held. The reason is the route that it was held for.
    pub hold: Option<Hold>,
}

pub(crate) struct Trace {
    pub built: Arc<RailNet>,
    /// Every firing up to the end, those before the window included.
    pub events: Vec<Occurrence>,
    pub paths: Paths,
}

impl Trace {
    /// Does a run and keeps a window of it, whose end may be infinite.
    pub(super) fn record(
        built: RailNet,
        stop: Stop,
        window: Range<f64>,
        seed: u64,
        run: u64,
    ) -> Result<Self> {
        let layout = built.layout.clone();
        let too_long = || {
            Fault::TooLarge(message!(
                "the run is too long to trace, with more than about {} moves; give a shorter duration or an earlier start",
                grouped(MOST_FIRINGS)
            ))
        };
        // A train's speed is known only once it arrives, so the run goes on past the window.
        let longest = built.spots.iter().flatten().map(|spot| spot.running.as_minutes()).fold(0.0, f64::max);
        let mut until = window.end.is_finite().then_some(Time(window.end + 10.0 * longest));
        let moves = layout
            .routes
            .iter()
            .map(|route| route.stages.len() as f64 / route.lone_time.as_minutes())
            .fold(0.0, f64::max);
        if until.is_some_and(|until| until.as_minutes() * moves > MOST_FIRINGS as f64) {
            return Err(too_long());
        }
        let mut most = MOST_FIRINGS;
        if layout.scenario.timetable.is_some() {
            (until, most) =
                (Some(super::runner::time_limit(&layout)), 5 * (MOST_FIRINGS + layout.stages.len()));
        }
        let mut firings = Vec::new();
        let simulator = Simulator::new(&built.net, stop)?;
        let mut runner = simulator.runner();
        runner.holds();
        let outcome = runner
            .run(seed, run, until, &mut |firing| firings.extend((firings.len() <= most).then_some(firing)))?;
        let holds = joined(runner.holds().to_vec());
        drop(runner);
        drop(simulator);
        if firings.len() > most {
            return Err(too_long());
        }
        // A little time after a deadlock shows the trains standing.
        let last = outcome.time.as_minutes() * if outcome.end == End::Dead { 1.2 } else { 1.0 };
        let end =
            if last > window.start { last.min(window.end) } else { window.end.min(window.start + 60.0) };
        let mut trace =
            Self { built: Arc::new(built), events: Vec::new(), paths: Paths::new(layout, window.start, end) };
        trace.follow(&firings, &holds, last.max(end))?;
        trace.paths.narrow_to(window.start, end);
        Ok(trace)
    }

    pub fn of_timetable(case: TimetableCase, seed: u64, run: u64) -> Result<Self> {
        let built = case.into_net()?;
        let stop = built.at_end_of_timetable();
        let mut trace = Self::record(built, stop, 0.0..f64::INFINITY, seed, run)?;
        let ahead = trace.paths.layout.scenario.clock_ahead();
        for event in &mut trace.events {
            event.time -= ahead;
            event.hold =
                event.hold.map(|hold| Hold { from: hold.from - ahead, until: hold.until - ahead, ..hold });
        }
        trace.paths.put_clock_back();
        Ok(trace)
    }

    /// Narrows a timetable's run to a window. What is not given is chosen to be readable.
    pub fn focus(&mut self, start: Option<Time>, duration: Option<Time>) {
        self.paths.focus(start, duration);
        self.events.retain(|event| event.time <= self.paths.end);
    }

    fn held_at(&self, hold: Hold) -> Option<HeldAt> {
        Some(HeldAt { hold, spot: *self.built.spot(self.built.net.transition(hold.transition).takes)? })
    }

    /// What happened, in railway words.
    pub fn phrase(&self, event: &Occurrence) -> String {
        match event.hold.and_then(|hold| self.held_at(hold)) {
            Some(held) => held.phrase(&self.built.layout),
            None => self.built.phrase(event.transition),
        }
    }
}

impl Paths {
    pub fn of_timetable(case: TimetableCase, seed: u64, run: u64) -> Result<Self> {
        if let Basis::Program(engine) = &case.basis
            && let Some(paths) = day::paths_of(engine, seed, run)
        {
            return Ok(paths);
        }
        Ok(Trace::of_timetable(case, seed, run)?.paths)
    }
}
