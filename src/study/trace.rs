//! One run, move by move, with each train's path for drawing.

use super::Traversal;
use crate::error::refuse;
use crate::model::{Purpose, RailNet};
use crate::net::{PlaceId, Stop, Time, TransitionId};
use crate::rail::{Heading, Scenario, Timing};
use crate::sim::{End, Firing, Simulator};
use crate::words::grouped;
use crate::{Error, Result};

const MOST_FIRINGS: usize = 1_000_000;

/// Which run to trace. The same seed and number give the same run as in the study.
pub(crate) enum Replay {
    /// The window from `start` for `duration` of a long run.
    Traffic {
        start: Time,
        duration: Time,
    },
    Traversal {
        opposing: u32,
        service: Option<String>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Waypoint {
    pub time: f64,
    pub section: usize,
    /// From 0 at the section's left end to 1 at its right.
    pub position: f64,
    pub heading: Heading,
    pub track: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Journey {
    pub service: usize,
    /// Straight lines between these give the train's path. Sections change in no time.
    pub waypoints: Vec<Waypoint>,
    pub is_stuck: bool,
}

/// One train's time in one section.
pub(crate) struct Visit<'a> {
    pub train: usize,
    pub section: usize,
    pub from: f64,
    pub until: f64,
    pub waypoints: &'a [Waypoint],
}

pub(crate) struct Event {
    pub time: f64,
    pub transition: TransitionId,
    /// The train's position in [`Trace::journeys`].
    pub train: Option<usize>,
}

pub(crate) struct Trace {
    pub built: RailNet,

    /// The window, in minutes.
    pub start: f64,
    pub end: f64,
    /// Every firing up to the end, those before the window included.
    pub events: Vec<Event>,
    pub journeys: Vec<Journey>,
    /// The trains and their waits at the end, if some are deadlocked.
    pub deadlock: Option<Vec<String>>,
}

impl Replay {
    pub fn trace(&self, scenario: &Scenario, seed: u64, run: u64) -> Result<Trace> {
        let (built, stop, window) = match self {
            Self::Traffic { duration: Time::ZERO, .. } => {
                refuse!("nothing happens in no time; give a duration above 0")
            }
            Self::Traffic { start, duration } => {
                let limit = scenario.usual_limit();
                let built = scenario.built(limit, &Purpose::Traffic)?;
                (built, Stop::Dead, start.as_minutes()..start.as_minutes() + duration.as_minutes())
            }
            Self::Traversal { opposing, service } => {
                let (railway, subject) =
                    Traversal { opposing: vec![*opposing], service: service.clone(), ..Traversal::default() }
                        .prepare(scenario)?;
                let limit = scenario.traversal_limit(*opposing);
                let built = railway.net(limit, &Purpose::traversal(&railway.layout, subject, *opposing)?)?;
                let stop = built.on_leaving(subject);
                (built, stop, 0.0..f64::INFINITY)
            }
        };
        // A train's speed is known only once it arrives, so the run goes on past the window.
        let longest = built.spots.iter().flatten().map(|spot| spot.running.as_minutes()).fold(0.0, f64::max);
        let until = window.end.is_finite().then_some(Time(window.end + 10.0 * longest));
        let moves = built
            .layout
            .routes
            .iter()
            .map(|route| route.stages.len() as f64 / route.lone_time.as_minutes())
            .fold(0.0, f64::max);
        let too_long = || {
            Error::TooLarge(format!(
                "the run is too long to trace, with more than about {} moves; give a shorter duration or an earlier start",
                grouped(MOST_FIRINGS)
            ))
        };
        if until.is_some_and(|until| until.as_minutes() * moves > MOST_FIRINGS as f64) {
            return Err(too_long());
        }
        let mut firings = Vec::new();
        let simulator = Simulator::new(&built.net, stop)?;
        let outcome = simulator.runner().run(seed, run, until, &mut |firing| {
            firings.extend((firings.len() <= MOST_FIRINGS).then_some(firing))
        })?;
        drop(simulator);
        if firings.len() > MOST_FIRINGS {
            return Err(too_long());
        }
        // A little time after a deadlock shows the trains standing.
        let last = outcome.time.as_minutes() * if outcome.end == End::Dead { 1.2 } else { 1.0 };
        let end =
            if last > window.start { last.min(window.end) } else { window.end.min(window.start + 60.0) };
        Trace { built, start: window.start, end, events: Vec::new(), journeys: Vec::new(), deadlock: None }
            .follow(&firings, last.max(end))
    }
}

/// A train in one place.
struct Stay {
    train: usize,
    place: PlaceId,
    /// When it arrived, and then each time that its clock stopped or started.
    switches: Vec<f64>,
}

impl Stay {
    fn is_running(&self) -> bool {
        self.switches.len() % 2 == 1
    }
}

impl Trace {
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

    fn follow(mut self, firings: &[Firing], last: f64) -> Result<Self> {
        let net = self.built.net.clone();
        let mut marking = net.initial_marking();
        let mut exits = vec![Vec::new(); marking.len()];
        net.transitions().for_each(|id| {
            net.transition(id).takes.into_iter().for_each(|place| exits[place.index()].push(id))
        });
        let first_places =
            net.places().filter(|place| net.places[place.index()].tracked && marking[place.index()] > 0);
        let mut stays: Vec<Option<Stay>> = first_places
            .map(|place| Some(Stay { train: self.new_train(place), place, switches: vec![0.0] }))
            .collect();
        let is_race = self.built.layout.scenario.timing == Timing::Race;
        let mut is_judged = false;
        for firing in firings {
            let (now, transition) = (firing.time.as_minutes(), net.transition(firing.transition));
            if now > self.end && !std::mem::replace(&mut is_judged, true) {
                self.judge(&marking, &stays);
            }
            net.fire(firing.transition, &mut marking)?;
            let mut train = None;
            let moves_train = self.built.spot(transition.takes.or(transition.gives)).is_some();
            if let Some(token) = firing.token.filter(|_| moves_train) {
                stays.resize_with(stays.len().max(token + 1), || None);
                train = stays[token]
                    .take()
                    .map(|stay| self.close(stay, now, true))
                    .or_else(|| Some(self.new_train(transition.gives?)));
                stays[token] = train.zip(transition.gives).map(|(train, place)| Stay {
                    train,
                    place,
                    switches: vec![now],
                });
            }
            self.events.extend((now <= self.end).then_some(Event {
                time: now,
                transition: firing.transition,
                train,
            }));
            // Under race a clock runs only while the move is allowed.
            for stay in stays.iter_mut().filter(|_| is_race).flatten() {
                if stay.is_running()
                    != exits[stay.place.index()].iter().any(|id| net.is_enabled(*id, &marking))
                {
                    stay.switches.push(now);
                }
            }
        }
        if !is_judged {
            self.judge(&marking, &stays);
        }
        for stay in stays.into_iter().flatten() {
            self.close(stay, last, false);
        }
        self.journeys
            .iter_mut()
            .for_each(|journey| journey.waypoints = clipped(&journey.waypoints, self.start, self.end));
        Ok(self)
    }

    fn new_train(&mut self, place: PlaceId) -> usize {
        self.journeys.push(Journey {
            service: self.built.spot(Some(place)).map_or(0, |spot| spot.service),
            ..Journey::default()
        });
        self.journeys.len() - 1
    }

    fn judge(&mut self, marking: &[u32], stays: &[Option<Stay>]) {
        let stuck = self.built.stuck(marking);
        stays
            .iter()
            .flatten()
            .for_each(|stay| self.journeys[stay.train].is_stuck = stuck.contains(&stay.place));
        self.deadlock = (!stuck.is_empty()).then(|| self.built.situation(marking));
    }

    /// Spreads the place's stretch over the time that the train's clock ran. Returns the train.
    fn close(&mut self, mut stay: Stay, now: f64, has_left: bool) -> usize {
        let Some((spot, section)) =
            self.built.spot(Some(stay.place)).and_then(|spot| Some((spot, spot.section?)))
        else {
            return stay.train;
        };
        stay.switches.push(now);
        let ran: f64 = stay.switches.chunks_exact(2).map(|pair| pair[1] - pair[0]).sum();
        let needed = ran + if has_left { 0.0 } else { spot.running.as_minutes() };
        let heading = spot.heading;
        let (waypoints, mut so_far) = (&mut self.journeys[stay.train].waypoints, 0.0);
        for (index, &time) in stay.switches.iter().enumerate() {
            so_far += if index % 2 == 1 { time - stay.switches[index - 1] } else { 0.0 };
            let share =
                if needed > 0.0 { so_far / needed } else { f64::from(index + 1 == stay.switches.len()) };
            let along = spot.span.0 + (spot.span.1 - spot.span.0) * share;
            let waypoint =
                Waypoint { time, section, position: heading.along(along), heading, track: spot.track };
            waypoints.extend((waypoints.last() != Some(&waypoint)).then_some(waypoint));
        }
        stay.train
    }
}

fn clipped(waypoints: &[Waypoint], start: f64, end: f64) -> Vec<Waypoint> {
    let mut kept = Vec::new();
    for (index, &here) in waypoints.iter().enumerate() {
        kept.extend((start..=end).contains(&here.time).then_some(here));
        let Some(next) = waypoints.get(index + 1) else { break };
        for time in [start, end].into_iter().filter(|time| here.time < *time && *time < next.time) {
            let share = (time - here.time) / (next.time - here.time);
            kept.push(Waypoint {
                time,
                position: here.position + share * (next.position - here.position),
                ..here
            });
        }
    }
    kept
}
