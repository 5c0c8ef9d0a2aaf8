//! One run, move by move, with each train's path for drawing.

use std::ops::Range;
use std::sync::Arc;

use crate::model::{Happening, RailNet};
use crate::net::{Hold, PlaceId, Stop, Time, TransitionId};
use crate::rail::{Heading, Timing};
use crate::sim::{End, Firing, Simulator};
use crate::words::grouped;
use crate::{Error, Result};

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

#[derive(Default)]
pub(crate) struct Journey {
    pub service: usize,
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

pub(crate) struct Event {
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
    pub events: Vec<Event>,
    pub journeys: Vec<Journey>,
    /// The trains and their waits at the end, if some are deadlocked.
    pub deadlock: Option<Vec<String>>,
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
            Error::TooLarge(format!(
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
                (Some(super::punctuality::patience(&layout)), 5 * (MOST_FIRINGS + layout.stages.len()));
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

    pub fn of_timetable(built: RailNet, seed: u64, run: u64) -> Result<Self> {
        let stop = built.at_end_of_timetable();
        Self::record(built, stop, 0.0..f64::INFINITY, seed, run)
    }

    fn narrow_to(&mut self, start: f64, end: f64) {
        (self.start, self.end) = (start, end);
        self.events.retain(|event| event.time <= end);
        for journey in &mut self.journeys {
            journey.waypoints = clipped(&journey.waypoints, start, end);
        }
    }

    /// Narrows a timetable's run to a window. What is not given is chosen to be readable.
    pub fn focus(&mut self, start: Option<Time>, duration: Option<Time>) {
        let (telling_start, telling_end) = self.telling_window(duration);
        let start = start.map_or(telling_start, Time::as_minutes);
        self.narrow_to(start, start + telling_end - telling_start);
    }

    /// The start and end of as much of a timetable's run as one picture can show: all of it, or the
    /// hours in which trains stand longest.
    fn telling_window(&self, duration: Option<Time>) -> (f64, f64) {
        const MOST_TRAINS_IN_A_DAY: usize = 60;
        let layout = &self.built.layout;
        let first = layout
            .scenario
            .timetable
            .as_ref()
            .map_or(0.0, |timetable| (timetable.span().0 / 60.0).floor() * 60.0);
        let last = (self.end / 60.0).ceil().max(first / 60.0 + 1.0) * 60.0;
        let fits = last - first <= 1440.0 && self.journeys.len() <= MOST_TRAINS_IN_A_DAY;
        let length = duration.map_or(
            if fits {
                last - first
            } else if self.journeys.len() as f64 > 100.0 * (last - first) / 1440.0 {
                360.0
            } else {
                720.0
            },
            Time::as_minutes,
        );
        let mut held_by_hour = vec![0.0; ((last - first) / 60.0) as usize + 1];
        for pair in self.journeys.iter().flat_map(|journey| journey.waypoints.windows(2)) {
            if pair[0].position == pair[1].position && pair[0].section == pair[1].section {
                let hour = ((pair[0].time - first).max(0.0) / 60.0) as usize;
                held_by_hour[hour] += pair[1].time - pair[0].time;
            }
        }
        let (hours, mut best) = ((length / 60.0).ceil().max(1.0) as usize, (0.0, 0));
        for (hour, window) in held_by_hour[..held_by_hour.len() - 1].windows(hours).enumerate() {
            let held: f64 = window.iter().sum();
            if held > best.0 {
                best = (held, hour);
            }
        }
        let start = first + 60.0 * best.1 as f64;
        (start, if duration.is_some() { start + length } else { last.min(start + length) })
    }

    /// Each section and span of time for which it was closed, within the window.
    pub fn closures(&self) -> Vec<(usize, (f64, f64))> {
        let happenings: std::collections::HashMap<_, _> = self.built.happenings.iter().copied().collect();
        let mut spans: Vec<(usize, (f64, f64))> = Vec::new();
        for event in &self.events {
            match happenings.get(&event.transition) {
                Some(&Happening::Closes(section)) => spans.push((section, (event.time, f64::INFINITY))),
                Some(&Happening::Opens(section)) => {
                    if let Some((_, span)) =
                        spans.iter_mut().rfind(|(other, span)| *other == section && span.1.is_infinite())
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
    pub fn phrase(&self, event: &Event) -> String {
        let (built, layout) = (&self.built, &self.built.layout);
        let held = event.hold.zip(built.spot(built.net.transition(event.transition).takes));
        let Some((hold, spot)) = held else { return built.phrases[event.transition.index()].clone() };
        let place =
            spot.section.map_or("outside".to_owned(), |section| layout.scenario.sections[section].located());
        format!(
            "{} is held {place} for {:.1} min, for {}",
            layout.a_train(spot.service),
            hold.until - hold.from,
            layout.a_train(hold.reason)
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

    fn follow(&mut self, firings: &[Firing], mut holds: &[Hold], last: f64) -> Result<()> {
        let built = self.built.clone();
        let net = &built.net;
        let mut marking = net.initial_marking();
        let mut exits = vec![Vec::new(); marking.len()];
        for (id, transition) in net.transitions().zip(&net.transitions) {
            if let Some(place) = transition.takes {
                exits[place.index()].push(id);
            }
        }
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
            while let Some(&hold) = holds.first().filter(|hold| hold.from < now && hold.from <= self.end) {
                let train = stays.get(hold.token).and_then(|stay| Some(stay.as_ref()?.train));
                self.events.push(Event {
                    time: hold.from,
                    transition: hold.transition,
                    train,
                    hold: Some(hold),
                });
                holds = &holds[1..];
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
            if let Some(train) = train.filter(|_| transition.gives.is_none()) {
                self.journeys[train].has_left = true;
            }
            self.events.extend((now <= self.end).then_some(Event {
                time: now,
                transition: firing.transition,
                train,
                hold: None,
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
        Ok(())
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
        for stay in stays.iter().flatten() {
            self.journeys[stay.train].is_stuck = stuck.contains(&stay.place);
        }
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
