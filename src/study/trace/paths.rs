//! What a train graph shows of one run: each train's path, the dispatcher's holds, and the closures.

use std::sync::Arc;

use crate::model::Spot;
use crate::net::Hold;
use crate::rail::{Event, Heading, Layout, RouteId};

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

impl Journey {
    pub(super) fn new(route: RouteId) -> Self {
        Self { route, waypoints: Vec::new(), is_stuck: false, has_left: false }
    }

    /// Spreads a spot's stretch over the time that the train's clock ran there. `switches` are when it came, each time
    /// that its clock stopped or started, and when it left or the run ended.
    pub(super) fn pass(&mut self, spot: &Spot, switches: &[f64], has_left: bool) {
        let Some(section) = spot.section else { return };
        let ran: f64 = switches.chunks_exact(2).map(|pair| pair[1] - pair[0]).sum();
        let needed = ran + if has_left { 0.0 } else { spot.running.as_minutes() };
        let (heading, mut so_far) = (spot.heading, 0.0);
        for (index, &time) in switches.iter().enumerate() {
            so_far += if index % 2 == 1 { time - switches[index - 1] } else { 0.0 };
            let share = if needed > 0.0 { so_far / needed } else { f64::from(index + 1 == switches.len()) };
            let along = spot.span.0 + (spot.span.1 - spot.span.0) * share;
            let waypoint =
                Waypoint { time, section, position: heading.along(along), heading, track: spot.track };
            if self.waypoints.last() != Some(&waypoint) {
                self.waypoints.push(waypoint);
            }
        }
    }
}

/// One train's time in one section.
pub(crate) struct Visit<'a> {
    pub train: usize,
    pub section: usize,
    pub from: f64,
    pub until: f64,
    pub waypoints: &'a [Waypoint],
}

/// A hold, whose reason is the route that it was for, and where its train stood.
pub(crate) struct HeldAt {
    pub hold: Hold,
    pub spot: Spot,
}

impl HeldAt {
    pub fn phrase(&self, layout: &Layout) -> String {
        let Self { hold, spot } = self;
        let place =
            spot.section.map_or("outside".to_owned(), |section| layout.scenario.sections[section].located());
        format!(
            "{} is held {place} for {:.1} min, for {}",
            layout.a_train(spot.route),
            hold.until - hold.from,
            layout.a_train(hold.reason.into())
        )
    }
}

pub(crate) struct ClosedSpan {
    pub section: usize,
    pub from: f64,
    /// It is infinite if the run ended first.
    pub until: f64,
}

pub(crate) struct Paths {
    pub layout: Arc<Layout>,
    /// The window, in minutes.
    pub start: f64,
    pub end: f64,
    pub journeys: Vec<Journey>,
    /// By their starts, those before the window included.
    pub holds: Vec<HeldAt>,
    pub closures: Vec<ClosedSpan>,
    /// The trains and their waits at the end, if some are deadlocked.
    pub deadlock: Option<Vec<String>>,
}

impl Paths {
    pub(super) fn new(layout: Arc<Layout>, start: f64, end: f64) -> Self {
        Self {
            layout,
            start,
            end,
            journeys: Vec::new(),
            holds: Vec::new(),
            closures: Vec::new(),
            deadlock: None,
        }
    }

    /// Takes back the days by which the run's clock was ahead of the stop table's.
    pub(super) fn put_clock_back(&mut self) {
        let ahead = self.layout.scenario.clock_ahead();
        if ahead == 0.0 {
            return;
        }
        self.layout = Arc::new(self.layout.with_clock_put_forward(-ahead));
        let moves =
            self.journeys.iter_mut().flat_map(|journey| &mut journey.waypoints).map(|at| &mut at.time);
        let holds = self.holds.iter_mut().flat_map(|held| [&mut held.hold.from, &mut held.hold.until]);
        let closures = self.closures.iter_mut().flat_map(|span| [&mut span.from, &mut span.until]);
        for time in moves.chain(holds).chain(closures).chain([&mut self.start, &mut self.end]) {
            *time -= ahead;
        }
    }

    /// Takes note of a section that closes or opens.
    pub(super) fn note(&mut self, event: Event, now: f64) {
        match event {
            Event::Closes(section, _) => {
                self.closures.push(ClosedSpan { section: section as usize, from: now, until: f64::INFINITY })
            }
            Event::Opens(section, _) => {
                let is_open_ended =
                    |span: &&mut ClosedSpan| span.section == section as usize && span.until.is_infinite();
                if let Some(span) = self.closures.iter_mut().rfind(is_open_ended) {
                    span.until = now;
                }
            }
            _ => {}
        }
    }

    /// In the order of their start.
    pub fn visits(&self) -> Vec<Visit<'_>> {
        let mut visits = Vec::new();
        for (train, journey) in self.journeys.iter().enumerate() {
            for waypoints in journey.waypoints.chunk_by(|a, b| a.section == b.section) {
                let (first, last) = (waypoints[0], waypoints[waypoints.len() - 1]);
                visits.push(Visit {
                    train,
                    section: first.section,
                    from: first.time,
                    until: last.time,
                    waypoints,
                });
            }
        }
        visits.sort_by(|a, b| a.from.total_cmp(&b.from));
        visits
    }
}

/// By their start, with each that is renewed for the same reason made one.
pub(super) fn joined(mut holds: Vec<Hold>) -> Vec<Hold> {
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
