//! Watches one long run and counts what the trains do after the warm-up.

use super::recorder::Recorder;
use crate::model::RailNet;
use crate::net::{Time, Transition};
use crate::rail::Event;
use crate::sim::{Firing, Observer, Outcome, Runner};
use crate::stats::Histogram;
use crate::study::tail::count_journey;

/// Indices into a service's totals of one run. Times are sums over its trains that left.
pub(in crate::study) mod total {
    pub const TRAINS: usize = 0;
    /// From admission to leaving.
    pub const TIME: usize = 1;
    /// From being due to leaving.
    pub const JOURNEY: usize = 2;
    pub const ON_TIME: usize = 3;
    pub const DUE: usize = 4;
    /// The integral of the trains inside.
    pub const PRESENCE: usize = 5;
    /// Trains and journeys in the first half, which show a drift.
    pub const EARLY_TRAINS: usize = 6;
    pub const EARLY_JOURNEY: usize = 7;
    pub const COUNT: usize = 8;
}

/// A transition's event, with its train's place before and after. One past the last place stands for none.
#[derive(Clone, Copy)]
struct Crossing {
    event: Event,
    from: u32,
    to: u32,
    /// Whether a journey begins or ends with it. Most firings only move a train.
    is_end: bool,
}

impl Crossing {
    fn of(built: &RailNet, transition: &Transition, event: Event) -> Self {
        let nowhere = built.net.places.len() as u32;
        // Tracks that are clearing have tokens with an identity too.
        let [from, to] = [transition.takes, transition.gives]
            .map(|place| place.filter(|_| built.spot(place).is_some()).map_or(nowhere, |place| place.0));
        let is_end = (from == nowhere) != (to == nowhere) || event.admits().is_some();
        Self { event, from, to, is_end }
    }
}

#[derive(Clone, Copy, Default)]
struct Train {
    due: f64,
    admitted: f64,
    /// None once it has left.
    service: Option<usize>,
}

/// The time that trains spent in a place, and how many left it.
#[derive(Clone, Copy, Default)]
pub(in crate::study) struct PlaceTime {
    /// The times of leaving less those of entering, so that a move need not look up its train.
    pub minutes: f64,
    pub exits: u64,
}

pub(in crate::study) struct ServiceRecorder<'a> {
    pub built: &'a RailNet,
    crossings: Vec<Crossing>,
    /// Per service with a finite demand, the longest journey that is on time.
    deadlines: &'a [Option<f64>],
    start: f64,
    end: f64,
    halfway: f64,
    trains: Vec<Train>,
    pub stays: Vec<PlaceTime>,
    pub totals: Vec<[f64; total::COUNT]>,
    pub is_deadlocked: bool,
    /// Per service, of times and of journeys. They carry on from run to run.
    pub histograms: Vec<[Histogram; 2]>,
    /// The times of the tail in rising order, and for each the journeys that took longer.
    pub tail_times: &'a [f64],
    over: Vec<u64>,
    /// If wanted, each train's service and when it was due, admitted and gone.
    pub log: Option<Vec<(usize, [f64; 3])>>,
}

impl<'a> ServiceRecorder<'a> {
    pub fn new(built: &'a RailNet, deadlines: &'a [Option<f64>], warm_up: Time, duration: Time) -> Self {
        let (start, end) = (warm_up.as_minutes(), warm_up.as_minutes() + duration.as_minutes());
        let (layout, transitions) = (&built.layout, built.net.transitions.iter().zip(&*built.events));
        Self {
            built,
            crossings: transitions
                .map(|(transition, event)| Crossing::of(built, transition, *event))
                .collect(),
            deadlines,
            start,
            end,
            halfway: start.midpoint(end),
            trains: Vec::new(),
            stays: vec![PlaceTime::default(); built.net.places.len() + 1],
            totals: vec![[0.0; total::COUNT]; layout.routes.len()],
            is_deadlocked: false,
            histograms: vec![Default::default(); layout.routes.len()],
            tail_times: &[],
            over: Vec::new(),
            log: None,
        }
    }

    /// Ends the measuring at this time, which for a timetable is known only now.
    pub fn finish_at(&mut self, runner: &Runner, end: f64) {
        self.end = end;
        for ((spot, stay), trains) in self.built.spots.iter().zip(&mut self.stays).zip(runner.marking()) {
            let Some(spot) = spot else { continue };
            stay.minutes = (stay.minutes + end * f64::from(trains)).max(0.0);
            if spot.is_admitted {
                self.totals[spot.route.index()][total::PRESENCE] += stay.minutes;
            }
        }
        let is_empty = self.trains.iter().all(|train| train.service.is_none());
        self.is_deadlocked = !is_empty && self.built.is_deadlocked(runner);
    }

    pub fn total(&self, index: usize) -> f64 {
        self.totals.iter().map(|totals| totals[index]).sum()
    }

    /// The trains that left, and their journeys in all.
    pub fn journeys(&self) -> [f64; 2] {
        [total::TRAINS, total::JOURNEY].map(|index| self.total(index))
    }

    /// Per time of the tail, the journeys that took longer, and all journeys. Those that a deadlock ended count in both.
    pub fn long_journeys(&self) -> impl Iterator<Item = [f64; 2]> {
        let stuck =
            self.trains.iter().filter(|train| self.is_deadlocked && train.service.is_some()).count() as f64;
        self.over.iter().map(move |over| [*over as f64 + stuck, self.total(total::TRAINS) + stuck])
    }

    pub fn duration(&self) -> f64 {
        self.end - self.start
    }

    /// For how long a service's oldest train had been due when the run ended.
    pub fn longest_wait(&self, service: usize) -> f64 {
        let own = self.trains.iter().filter(|train| train.service == Some(service));
        own.map(|train| self.end - train.due).fold(0.0, f64::max)
    }

    #[inline]
    fn deadline(&self, service: usize) -> Option<f64> {
        self.deadlines.get(service).copied().flatten()
    }

    #[inline(always)]
    fn train(&mut self, token: usize) -> &mut Train {
        if token >= self.trains.len() {
            std::hint::cold_path();
            self.trains.resize(token + 1, Train::default());
        }
        &mut self.trains[token]
    }

    #[inline(always)]
    fn appeared(&mut self, service: usize, token: usize, now: f64) {
        *self.train(token) = Train { due: now, admitted: now, service: Some(service) };
        self.totals[service][total::DUE] += f64::from(now > self.start);
    }

    #[inline(always)]
    fn entered(&mut self, service: usize, token: usize, now: f64) {
        let due = if self.deadline(service).is_some() { self.train(token).due } else { now };
        *self.train(token) = Train { due, admitted: now, service: Some(service) };
    }

    #[inline(always)]
    fn left(&mut self, service: usize, token: usize, now: f64) {
        let train = std::mem::take(self.train(token));
        if now <= self.start {
            return;
        }
        let (deadline, totals) = (self.deadline(service), &mut self.totals[service]);
        let (time, journey, is_early) =
            (now - train.admitted, now - train.due, f64::from(now <= self.halfway));
        totals[total::TRAINS] += 1.0;
        totals[total::TIME] += time;
        totals[total::JOURNEY] += journey;
        totals[total::EARLY_TRAINS] += is_early;
        totals[total::EARLY_JOURNEY] += is_early * journey;
        self.histograms[service][0].add(time);
        if let Some(deadline) = deadline {
            totals[total::ON_TIME] += f64::from(journey <= deadline);
            self.histograms[service][1].add(journey);
        }
        count_journey(&mut self.over, self.tail_times, journey);
        if let Some(log) = &mut self.log {
            log.push((service, [train.due, train.admitted, now]));
        }
    }
}

impl Recorder for ServiceRecorder<'_> {
    fn begin(&mut self) -> Time {
        self.trains.clear();
        self.over = vec![0; self.tail_times.len()];
        self.stays.fill(PlaceTime::default());
        self.totals.fill([0.0; total::COUNT]);
        Time(self.end)
    }

    fn finish(&mut self, run: &Runner, _outcome: &Outcome) {
        self.finish_at(run, self.end);
    }
}

impl Observer for ServiceRecorder<'_> {
    #[inline(always)]
    fn fired(&mut self, firing: Firing) {
        let Some(token) = firing.token else { return };
        let (step, now) = (&self.crossings[firing.transition.index()], firing.time.as_minutes());
        let stays = &mut self.stays[..];
        let mut measured = now;
        if now > self.start {
            stays[step.from as usize].exits += 1;
        } else {
            std::hint::cold_path();
            measured = self.start;
        }
        stays[step.from as usize].minutes += measured;
        stays[step.to as usize].minutes -= measured;
        if !step.is_end {
            return;
        }
        let is_new = step.from as usize == stays.len() - 1;
        match step.event {
            event if let Some(route) = event.releases() => self.left(route.index(), token, now),
            event if let Some(route) = event.admits().filter(|_| !is_new) => {
                self.entered(route.index(), token, now)
            }
            Event::Queues(route)
            | Event::Ready(route, _)
            | Event::Moves(route, _)
            | Event::Claims(route, _) => self.appeared(route.index(), token, now),
            _ => {}
        }
    }
}
