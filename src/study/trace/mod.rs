//! One run, move by move, with each train's path for drawing.

mod journeys;
mod waits;
mod window;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use waits::Waits;

use super::TimetableCase;
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::model::RailNet;
use crate::net::{Hold, Stop, Time, TransitionId};
use crate::rail::{Event, Heading, RouteId};
use crate::sim::{End, Simulator};
use crate::words::grouped;

const MOST_FIRINGS: usize = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Waypoint {
    pub time: f64,
    pub section: usize,
    /// From 0 at the section's left end to 1 at its right.
    pub position: f64,
    pub heading: Heading,
    pub track: Option<u32>,
}

pub(crate) struct Journey {
    pub route: RouteId,
    /// Straight lines between these give the train's path. Sections change in no time.
    pub waypoints: Vec<Waypoint>,
    pub is_stuck: bool,
    pub has_left: bool,
}

/// One train's time in one section.
pub(crate) struct Visit<'a> {
    pub train: usize,
    pub section: usize,
    pub from: f64,
    pub until: f64,
    pub waypoints: &'a [Waypoint],
}

pub(crate) struct Occurrence {
    pub time: f64,
    pub transition: TransitionId,
    /// The train's position in [`Trace::journeys`].
    pub train: Option<usize>,
    /// Set where the transition did not fire, but was held. The reason is the route that it was held for.
    pub hold: Option<Hold>,
}

pub(crate) struct Trace {
    pub built: Arc<RailNet>,

    /// The window, in minutes.
    pub start: f64,
    pub end: f64,
    /// Every firing up to the end, those before the window included.
    pub events: Vec<Occurrence>,
    pub journeys: Vec<Journey>,
    /// The trains and their waits at the end, if some are deadlocked.
    pub deadlock: Option<Vec<String>>,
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
        let holds = joined(runner.holds());
        drop(runner);
        drop(simulator);
        if firings.len() > most {
            return Err(too_long());
        }
        // A little time after a deadlock shows the trains standing.
        let last = outcome.time.as_minutes() * if outcome.end == End::Dead { 1.2 } else { 1.0 };
        let end =
            if last > window.start { last.min(window.end) } else { window.end.min(window.start + 60.0) };
        let mut trace = Self {
            built: Arc::new(built),
            start: window.start,
            end,
            events: Vec::new(),
            journeys: Vec::new(),
            deadlock: None,
        };
        trace.follow(&firings, &holds, last.max(end))?;
        trace.narrow_to(window.start, end);
        Ok(trace)
    }

    pub fn of_timetable(case: TimetableCase, seed: u64, run: u64) -> Result<Self> {
        let built = case.into_net()?;
        let stop = built.at_end_of_timetable();
        Self::record(built, stop, 0.0..f64::INFINITY, seed, run)
    }

    /// Each section and span of time for which it was closed, within the window.
    pub fn closures(&self) -> Vec<(usize, (f64, f64))> {
        let mut spans: Vec<(usize, (f64, f64))> = Vec::new();
        for event in &self.events {
            match self.built.event(event.transition) {
                Event::Closes(section, _) => spans.push((section as usize, (event.time, f64::INFINITY))),
                Event::Opens(section, _) => {
                    if let Some((_, span)) = spans
                        .iter_mut()
                        .rfind(|(other, span)| *other == section as usize && span.1.is_infinite())
                    {
                        span.1 = event.time;
                    }
                }
                _ => {}
            }
        }
        spans.retain(|(_, span)| span.1 > self.start);
        spans
    }

    /// What happened, in railway words.
    pub fn phrase(&self, event: &Occurrence) -> String {
        let (built, layout) = (&self.built, &self.built.layout);
        let held = event.hold.zip(built.spot(built.net.transition(event.transition).takes));
        let Some((hold, spot)) = held else { return built.phrase(event.transition) };
        let place =
            spot.section.map_or("outside".to_owned(), |section| layout.scenario.sections[section].located());
        format!(
            "{} is held {place} for {:.1} min, for {}",
            layout.a_train(spot.route),
            hold.until - hold.from,
            layout.a_train(hold.reason.into())
        )
    }

    /// In the order of their start.
    pub fn visits(&self) -> Vec<Visit<'_>> {
        let visits = self.journeys.iter().enumerate().flat_map(|(train, journey)| {
            journey.waypoints.chunk_by(|a, b| a.section == b.section).map(move |waypoints| {
                let (first, last) = (waypoints[0], waypoints[waypoints.len() - 1]);
                Visit { train, section: first.section, from: first.time, until: last.time, waypoints }
            })
        });
        let mut visits: Vec<Visit> = visits.collect();
        visits.sort_by(|a, b| a.from.total_cmp(&b.from));
        visits
    }
}

/// By their start, with each that is renewed for the same reason made one.
fn joined(holds: &[Hold]) -> Vec<Hold> {
    let mut holds = holds.to_vec();
    holds.sort_by(|a, b| a.token.cmp(&b.token).then(a.from.total_cmp(&b.from)));
    holds.dedup_by(|next, hold| {
        let is_renewal = (next.token, next.transition, next.reason, next.from)
            == (hold.token, hold.transition, hold.reason, hold.until);
        hold.until = if is_renewal { next.until } else { hold.until };
        is_renewal
    });
    holds.sort_by(|a, b| a.from.total_cmp(&b.from));
    holds
}
