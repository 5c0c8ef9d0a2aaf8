//! Watches one run of a timetable: how late each train is, and who holds whom.

use crate::movement::{Blame, Holder, INSTANT, Made, Program, Witness};
use crate::plan::Windows;
use crate::rail::{Event, Heading, PerStage, RunningDay};

/// What held a train, where that was no other train. These follow the routes in a list of holders.
pub(in crate::study) const OTHER_HOLDERS: [&str; 3] = ["(admission limit)", "(closure)", "(dispatcher)"];

fn position_of(holder: Holder, routes: usize) -> u32 {
    let position = match holder {
        Holder::Train(route) => route.index(),
        Holder::Limit => routes,
        Holder::Closure => routes + 1,
        Holder::Dispatcher => routes + 2,
    };
    position as u32
}

/// A stage that is a row of its train's stop table.
#[derive(Clone, Copy)]
struct TimingPoint {
    arrival: f64,
    departure: f64,
    weight: f64,
    section: u32,
    /// Among its train's rows.
    row: u32,
}

/// What the records need of any stage.
#[derive(Clone, Copy)]
struct StageNote {
    /// Its position among the timing points.
    point: Option<u32>,
    /// That a wait here counts for: its own section, or else the next station on the train's way.
    station: u32,
    heading: Heading,
    is_first: bool,
}

/// The facts of a layout that the records of every run need, packed.
pub(in crate::study) struct TimingPoints {
    stages: PerStage<StageNote>,
    points: Vec<TimingPoint>,
    pub windows: Windows,
}

impl TimingPoints {
    pub fn new(program: &Program) -> Self {
        let (layout, mut stages, mut points) = (&*program.layout, PerStage::new(), Vec::new());
        for (id, stage) in layout.stages.iter_enumerated() {
            let (section, mut point) = (stage.section as u32, None);
            if let Some((call, row)) = layout.call_at(id).zip(stage.call) {
                point = Some(points.len() as u32);
                let (arrival, departure) = (call.arrival.as_minutes(), call.departure.as_minutes());
                points.push(TimingPoint {
                    arrival,
                    departure,
                    weight: layout.weight_at(id),
                    section,
                    row: row as u32,
                });
            }
            let is_first = layout.route_of(id).starts.contains(id);
            stages.push(StageNote { point, station: section, heading: stage.heading, is_first });
        }
        for (id, stage) in layout.stages.iter_enumerated().rev() {
            if let Some(&next) = stage.next.first().filter(|_| !layout.section_of(id).is_station()) {
                stages[id].station = stages[next].station;
            }
        }
        Self { stages, points, windows: Windows::new(program) }
    }
}

#[derive(Clone, Copy, Default)]
pub(in crate::study) struct TrainDay {
    /// On arrival at its last station, if it got there.
    pub delay: Option<f64>,
    /// The part of that which it would not have had with the line to itself.
    pub knock_on: f64,
    /// How far it is behind where it would be with the line to itself.
    behind: f64,
    pub held: f64,
}

#[derive(Clone, Copy, Default)]
pub(in crate::study) struct StationDay {
    /// Down, then up.
    pub calls: [u64; 2],
    pub delay: [f64; 2],
    pub on_time: u64,
    pub held: f64,
}

/// The train held, the position of what held it among the holders, and the section.
pub(crate) type Conflict = (u32, (u32, u32));

/// A part of one wait.
pub(in crate::study) struct Held {
    pub conflict: Conflict,
    pub minutes: f64,
    /// Those of them that fall after the move's latest time.
    pub late: f64,
}

pub(in crate::study) struct TrainRecorder<'a> {
    program: &'a Program,
    pub points: &'a TimingPoints,
    blame: Blame<'a>,
    lateness: f64,
    /// The routes that come before the timetable's.
    services: usize,
    pub trains: Vec<TrainDay>,
    /// Per section.
    pub stations: Vec<StationDay>,
    pub conflicts: Vec<Held>,
    /// When sections opened to a train that was waiting for that.
    pub reopenings: Vec<f64>,
    pub rows: u64,
    pub weighted_delay: f64,
    /// If wanted, every train's times.
    pub log: Option<RunningDay>,
}

impl<'a> TrainRecorder<'a> {
    pub fn new(program: &'a Program, limit: u32, points: &'a TimingPoints, lateness: f64) -> Self {
        let (layout, trains) = (&program.layout, program.layout.scenario.trains().len());
        Self {
            program,
            points,
            blame: Blame::new(program, limit),
            lateness: lateness + INSTANT,
            services: layout.routes.len() - trains,
            trains: vec![TrainDay::default(); trains],
            stations: vec![StationDay::default(); layout.order.len()],
            conflicts: Vec::new(),
            reopenings: Vec::new(),
            rows: 0,
            weighted_delay: 0.0,
            log: None,
        }
    }

    /// Gets ready for the next run.
    pub fn reset(&mut self) {
        self.blame.reset();
        self.trains.fill(TrainDay::default());
        self.stations.fill(StationDay::default());
        self.conflicts.clear();
        self.reopenings.clear();
        (self.rows, self.weighted_delay) = (0, 0.0);
    }

    /// The trains that reached their last station, and their delay in all.
    pub fn arrivals(&self) -> [f64; 2] {
        let delays = || self.trains.iter().filter_map(|train| train.delay);
        [delays().count() as f64, delays().sum()]
    }

    #[inline]
    pub fn is_on_time(&self, delay: f64) -> bool {
        delay <= self.lateness
    }

    /// Holds a move against the timetable. A station counts departures of trains that start there, and else arrivals.
    #[inline(always)]
    fn time(&mut self, train: usize, Made { rule, now, .. }: Made) {
        let late = |planned: f64| if now - planned > INSTANT { now - planned } else { 0.0 };
        let TimingPoints { stages, points, .. } = self.points;
        let (from, to) = (rule.step.from.map(|from| &stages[from]), rule.step.to.map(|to| &stages[to]));
        let mut counted = None;
        if let Some(point) = to.and_then(|to| to.point).map(|point| &points[point as usize]) {
            counted = from.map(|_| (point.section, late(point.arrival)));
            if rule.is_arrival {
                let day = &mut self.trains[train];
                (day.delay, day.knock_on) = (Some(late(point.arrival)), day.behind.min(late(point.arrival)));
            }
            if let Some(log) = &mut self.log {
                log.0[train][point.row as usize].arrival = Some(now);
            }
        }
        if let Some(point) = from.and_then(|from| from.point).map(|point| &points[point as usize]) {
            if let Some(log) = &mut self.log {
                log.0[train][point.row as usize].departure = Some(now);
            }
            self.rows += 1;
            self.weighted_delay += point.weight * late(point.departure);
            if from.is_some_and(|from| from.is_first) {
                counted = Some((point.section, late(point.departure)));
            }
        }
        if let Some(((section, delay), stage)) = counted.zip(to.or(from)) {
            let is_on_time = self.is_on_time(delay);
            let station = &mut self.stations[section as usize];
            station.calls[stage.heading as usize] += 1;
            station.delay[stage.heading as usize] += delay;
            station.on_time += u64::from(is_on_time);
        }
    }

    fn count_wait(&mut self, train: usize, made: Made) {
        let (layout, Made { rule, ready, now, .. }) = (&*self.program.layout, made);
        let Some(stage) = rule.step.from.or(rule.step.to) else { return };
        let (day, note) = (&mut self.trains[train], &self.points.stages[stage]);
        day.held += now - ready;
        day.behind += now - ready;
        self.stations[note.station as usize].held += now - ready;
        if let Some(opened) = self.blame.reopening(made) {
            self.reopenings.push(opened);
            // A closure would have held it alone too.
            day.behind = day.behind.min(now - opened);
        }
        let at_point = note.point.map(|point| self.points.points[point as usize].section);
        let section = at_point.unwrap_or_else(|| layout.section_index(stage) as u32);
        let latest = self.points.windows.latest(rule.step);
        self.blame.share_out(made, |holder, from, until| {
            let conflict = (train as u32, (position_of(holder, layout.routes.len()), section));
            let late = if until - latest > INSTANT { until - from.max(latest) } else { 0.0 };
            self.conflicts.push(Held { conflict, minutes: until - from, late });
        });
    }
}

impl Witness for TrainRecorder<'_> {
    #[inline(always)]
    fn moved(&mut self, made: Made) {
        if let Some(train) = made.rule.route.index().checked_sub(self.services) {
            // Alone, it would have lost its lead waiting for the timetable.
            if let Some(from) = made.rule.step.from {
                let (behind, overdue) =
                    (&mut self.trains[train].behind, made.ready - self.program.stages[from].not_before);
                if overdue < *behind {
                    *behind = overdue.max(0.0);
                }
            }
            if made.now - made.ready > INSTANT {
                self.count_wait(train, made);
            }
            self.time(train, made);
        }
        self.blame.moved(made);
    }

    #[inline(always)]
    fn saw(&mut self, event: Event, now: f64) {
        if let Event::Opens(section, _) = event {
            self.blame.opened(section, now);
        }
    }
}
