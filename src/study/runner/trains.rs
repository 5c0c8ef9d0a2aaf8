//! Watches one run of a timetable: how late each train is, and who holds whom.

use typed_index_collections::TiVec;

use crate::movement::{Blame, Holder, INSTANT, Made, MoveId, MoveRule, Program, Witness, prefetch_move};
use crate::plan::Windows;
use crate::rail::{Event, Heading, Move, PerStage, RunningDay};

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

/// What the records need of one move.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct TimingPoint {
    /// When it is to leave a row of the stop table, which is never for any other move, and what a minute late costs.
    departure: f64,
    weight: f64,
    /// A station counts the departures of trains that start there, and else arrivals.
    call: Option<StationCall>,
    /// When it is to come into a row.
    arrival: f64,
    /// The time before which its train may not make it.
    not_before: f64,
    /// Past this time it makes its train late, or later.
    latest: f64,
    /// Where its train waits for it, and the station that such a wait counts for: that one, or the next on the way.
    section: u32,
    station: u32,
}

#[derive(Clone, Copy)]
struct StationCall {
    planned: f64,
    section: u32,
    heading: Heading,
}

/// The facts of a program that the records of every run need, packed.
pub(in crate::study) struct TimingPoints {
    of_moves: TiVec<MoveId, TimingPoint>,
    pub windows: Windows,
}

impl TimingPoints {
    pub fn new(program: &Program) -> Self {
        let (layout, windows) = (&*program.layout, Windows::new(program));
        let mut stations: PerStage<u32> = layout.stages.iter().map(|stage| stage.section as u32).collect();
        for (id, stage) in layout.stages.iter_enumerated().rev() {
            if let Some(&next) = stage.next.first().filter(|_| !layout.section_of(id).is_station()) {
                stations[id] = stations[next];
            }
        }
        let mut of_moves = TiVec::with_capacity(program.moves.len());
        for rule in &program.moves {
            let Move { from, to } = rule.step;
            let [left, reached] = [from, to].map(|stage| Some((stage?, layout.call_at(stage?)?)));
            let counted = match left.filter(|(stage, _)| layout.routes[rule.route].starts.contains(*stage)) {
                Some((stage, call)) => Some((stage, call.departure)),
                None => reached.filter(|_| from.is_some()).map(|(stage, call)| (stage, call.arrival)),
            };
            let waits_in = from.or(to).expect("a move has a stage");
            of_moves.push(TimingPoint {
                departure: left.map_or(f64::INFINITY, |(_, call)| call.departure.as_minutes()),
                weight: left.map_or(0.0, |(stage, _)| layout.weight_at(stage)),
                call: counted.map(|(stage, planned)| StationCall {
                    planned: planned.as_minutes(),
                    section: layout.section_index(stage) as u32,
                    heading: layout.stages[to.unwrap_or(waits_in)].heading,
                }),
                arrival: reached.map_or(f64::INFINITY, |(_, call)| call.arrival.as_minutes()),
                not_before: from.map_or(f64::NEG_INFINITY, |from| program.stages[from].not_before),
                latest: windows.latest(rule.step),
                section: layout.section_index(waits_in) as u32,
                station: stations[waits_in],
            });
        }
        Self { of_moves, windows }
    }
}

/// The minutes by which something is after its time.
#[inline(always)]
fn lateness(planned: f64, now: f64) -> f64 {
    if now - planned > INSTANT { now - planned } else { 0.0 }
}

#[derive(Clone, Copy, Default)]
pub(in crate::study) struct TrainDay {
    /// On arrival at its last station, if it got there.
    pub delay: Option<f64>,
    /// The same, but below 0 if it was early.
    pub off_time: f64,
    /// The part of its delay which it would not have had with the line to itself.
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
    /// The minutes that fall after the move's latest time.
    pub late: f64,
}

pub(in crate::study) struct TrainRecorder<'a> {
    program: &'a Program,
    pub points: &'a TimingPoints,
    blame: Blame<'a>,
    lateness: f64,
    /// The routes that come before the timetable's.
    services: usize,
    /// Those of other days are not recorded.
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
        let (layout, trains) = (&program.layout, program.layout.scenario.own_trains().len());
        Self {
            program,
            points,
            blame: Blame::new(program, limit),
            lateness: lateness + INSTANT,
            services: layout.scenario.services.len(),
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

    /// Holds a move against the timetable.
    #[inline(always)]
    fn time(&mut self, point: &TimingPoint, now: f64) {
        self.rows += u64::from(point.departure < f64::INFINITY);
        self.weighted_delay += point.weight * lateness(point.departure, now);
        if let Some(StationCall { planned, section, heading }) = point.call {
            let delay = lateness(planned, now);
            let is_on_time = self.is_on_time(delay);
            let station = &mut self.stations[section as usize];
            station.calls[heading as usize] += 1;
            station.delay[heading as usize] += delay;
            station.on_time += u64::from(is_on_time);
        }
    }

    #[inline(never)]
    fn add_to_log(&mut self, train: usize, rule: &MoveRule, now: f64) {
        let layout = &self.program.layout;
        let now = now - layout.scenario.clock_ahead();
        let Some(rows) = self.log.as_mut().map(|log| &mut log.0[train]) else { return };
        if let Some(row) = rule.step.to.and_then(|to| layout.stages[to].call) {
            rows[row].arrival = Some(now);
        }
        if let Some(row) = rule.step.from.and_then(|from| layout.stages[from].call) {
            rows[row].departure = Some(now);
        }
    }

    fn count_wait(&mut self, train: usize, point: &TimingPoint, made: Made) {
        let (day, routes, minutes) =
            (&mut self.trains[train], self.program.routes.len(), made.now - made.ready);
        day.held += minutes;
        day.behind += minutes;
        self.stations[point.station as usize].held += minutes;
        if let Some(opened) = self.blame.reopening(made) {
            self.reopenings.push(opened);
            // A closure would have held it alone too.
            day.behind = day.behind.min(made.now - opened);
        }
        self.blame.share_out(made, |holder, from, until| {
            let conflict = (train as u32, (position_of(holder, routes), point.section));
            let late = if until - point.latest > INSTANT { until - from.max(point.latest) } else { 0.0 };
            self.conflicts.push(Held { conflict, minutes: until - from, late });
        });
    }
}

impl Witness for TrainRecorder<'_> {
    #[inline(always)]
    fn moved(&mut self, made: Made) {
        let train = made.rule.route.index().checked_sub(self.services);
        if let Some(train) = train.filter(|train| *train < self.trains.len()) {
            let point = &self.points.of_moves[made.id];
            // Alone, it would have lost its lead waiting for the timetable.
            let (behind, overdue) = (&mut self.trains[train].behind, made.ready - point.not_before);
            if overdue < *behind {
                *behind = overdue.max(0.0);
            }
            if made.now - made.ready > INSTANT {
                self.count_wait(train, point, made);
            }
            self.time(point, made.now);
            if made.rule.is_arrival {
                let (day, delay) = (&mut self.trains[train], lateness(point.arrival, made.now));
                (day.delay, day.knock_on) = (Some(delay), day.behind.min(delay));
                day.off_time = made.now - point.arrival;
            }
            if self.log.is_some() {
                self.add_to_log(train, made.rule, made.now);
            }
        }
        self.blame.moved(made);
    }

    #[inline(always)]
    fn prefetch(&self, id: MoveId) {
        prefetch_move(&self.points.of_moves, id);
    }

    #[inline(always)]
    fn saw(&mut self, event: Event, now: f64) {
        if let Event::Opens(section, _) = event {
            self.blame.opened(section, now);
        }
    }
}
