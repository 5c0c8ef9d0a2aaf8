//! Watches one run of a timetable: how late each train is, and who holds whom.

use super::recorder::Recorder;
use crate::model::RailNet;
use crate::net::Time;
use crate::plan::Windows;
use crate::rail::{
    Event, Heading, INSTANT, Layout, Move, PerResource, PerRoute, PerStage, RouteId, RunningDay, StageId,
};
use crate::sim::{Firing, Observer};

/// What held a train, where that was no other train. These follow the routes in a list of holders.
pub(in crate::study) const OTHER_HOLDERS: [&str; 3] = ["(admission limit)", "(closure)", "(dispatcher)"];
#[derive(Clone, Copy)]
enum Holder {
    Train(RouteId),
    Limit,
    Closure,
    Dispatcher,
}

impl Holder {
    fn position(self, layout: &Layout) -> u32 {
        let routes = layout.routes.len() as u32;
        match self {
            Self::Train(route) => route.index() as u32,
            Self::Limit => routes,
            Self::Closure => routes + 1,
            Self::Dispatcher => routes + 2,
        }
    }
}

/// What the records need of a stage.
struct Post {
    section: u32,
    /// That a wait here counts for: its own section, or else the next on the train's way.
    station: u32,
    is_first: bool,
    is_last: bool,
    heading: Heading,
    not_before: f64,
    row: Option<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    /// Among its train's.
    position: usize,
    arrival: f64,
    departure: f64,
    weight: f64,
}

/// The facts of a layout that every run needs, packed.
pub(in crate::study) struct Script {
    posts: PerStage<Post>,
    pub windows: Windows,
}

impl Script {
    pub fn new(layout: &Layout) -> Self {
        let post = |id: StageId| {
            let (stage, route) = (&layout.stages[id], layout.route_of(id));
            Post {
                section: stage.section as u32,
                station: stage.section as u32,
                is_first: route.starts.contains(id),
                is_last: stage.next.is_empty(),
                heading: stage.heading,
                not_before: layout.not_before(id).as_minutes(),
                row: layout.call_at(id).map(|call| Row {
                    position: stage.call.unwrap_or_default(),
                    arrival: call.arrival.as_minutes(),
                    departure: call.departure.as_minutes(),
                    weight: layout.weight_at(id),
                }),
            }
        };
        let mut posts: PerStage<Post> = layout.stages.keys().map(post).collect();
        for (id, stage) in
            layout.stages.iter_enumerated().rev().filter(|(id, _)| !layout.section_of(*id).is_station())
        {
            posts[id].station = posts[stage.next.first().copied().unwrap_or(id)].station;
        }
        Self { posts, windows: Windows::new(layout) }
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

pub(in crate::study) struct TrainRecorder<'a> {
    built: &'a RailNet,
    pub script: &'a Script,
    lateness: f64,
    time_limit: Time,
    /// Per token, when it last fired.
    since: Vec<f64>,
    /// When trains left each, with their routes.
    departures: PerResource<Vec<(f64, RouteId)>>,
    /// When each one's stock was last made ready.
    stock_ready: PerRoute<f64>,
    /// Per section, when it last opened.
    opened: Vec<f64>,
    last_move: Option<(f64, RouteId)>,
    inside: u32,
    /// When the railway last stopped being at its limit.
    full_until: f64,
    pub trains: Vec<TrainDay>,
    /// Per section.
    pub stations: Vec<StationDay>,
    /// Each with its minutes, and those of them that fall after the move's latest time.
    pub conflicts: Vec<(Conflict, [f64; 2])>,
    /// When sections opened to a train that was waiting for that.
    pub reopenings: Vec<f64>,
    pub rows: u64,
    pub weighted_delay: f64,
    /// If wanted, every train's times.
    pub log: Option<RunningDay>,
}

impl<'a> TrainRecorder<'a> {
    pub fn new(built: &'a RailNet, script: &'a Script, lateness: f64, time_limit: Time) -> Self {
        let layout = &built.layout;
        Self {
            built,
            script,
            lateness: lateness + INSTANT,
            time_limit,
            since: Vec::new(),
            departures: vec![Vec::new(); layout.resources.len()].into(),
            stock_ready: vec![0.0; layout.routes.len()].into(),
            opened: vec![0.0; layout.order.len()],
            last_move: None,
            inside: 0,
            full_until: -1.0,
            trains: vec![TrainDay::default(); layout.scenario.trains().len()],
            stations: vec![StationDay::default(); layout.order.len()],
            conflicts: Vec::new(),
            reopenings: Vec::new(),
            rows: 0,
            weighted_delay: 0.0,
            log: None,
        }
    }

    /// The trains that reached their last station, and their delay in all.
    pub fn arrivals(&self) -> [f64; 2] {
        let delays = || self.trains.iter().filter_map(|train| train.delay);
        [delays().count() as f64, delays().sum()]
    }

    pub fn is_on_time(&self, delay: f64) -> bool {
        delay <= self.lateness
    }

    #[inline]
    fn moved(&mut self, route: RouteId, step: Move, ready: f64, now: f64) {
        let layout = &*self.built.layout;
        if let Some(train) = layout.routes[route].train {
            // Alone, it would have lost its lead waiting for the timetable.
            if self.trains[train].behind > 0.0
                && let Some(from) = step.from
            {
                let behind = &mut self.trains[train].behind;
                *behind = behind.min(ready - self.script.posts[from].not_before).max(0.0);
            }
            if now - ready > INSTANT {
                self.blame(route, train, step, ready, now);
            }
            self.time(train, step, now);
        }
        layout.map.frees(step).for_each(|resource| self.departures[resource].push((now, route)));
        if step.to.is_none() && self.inside == self.built.limit {
            self.full_until = now;
        }
        self.inside = self.inside + u32::from(step.from.is_none()) - u32::from(step.to.is_none());
        self.last_move = Some((now, route));
    }

    /// Holds a move against the timetable. A station counts departures of trains that start there, and else arrivals.
    #[inline]
    fn time(&mut self, train: usize, step: Move, now: f64) {
        let late = |planned: f64| if now - planned > INSTANT { now - planned } else { 0.0 };
        let [from, to] = [step.from, step.to].map(|stage| Some(&self.script.posts[stage?]));
        let mut timed = None;
        if let Some(post @ &Post { row: Some(row), .. }) = to {
            timed = from.map(|_| (post.section, row.arrival));
            if post.is_last {
                let day = &mut self.trains[train];
                (day.delay, day.knock_on) = (Some(late(row.arrival)), day.behind.min(late(row.arrival)));
            }
            if let Some(log) = &mut self.log {
                log.0[train][row.position].arrival = Some(now);
            }
        }
        if let Some(post @ &Post { row: Some(row), .. }) = from {
            if let Some(log) = &mut self.log {
                log.0[train][row.position].departure = Some(now);
            }
            self.rows += 1;
            self.weighted_delay += row.weight * late(row.departure);
            if post.is_first {
                timed = Some((post.section, row.departure));
            }
        }
        if let Some(((section, planned), post)) = timed.zip(to.or(from)) {
            let is_on_time = self.is_on_time(late(planned));
            let station = &mut self.stations[section as usize];
            station.calls[post.heading as usize] += 1;
            station.delay[post.heading as usize] += late(planned);
            station.on_time += u64::from(is_on_time);
        }
    }

    /// Shares a wait out. Each train that left the resource ahead answers for the wait up to then, and
    /// the rest goes to the train whose move ended it.
    fn blame(&mut self, route: RouteId, train: usize, step: Move, ready: f64, now: f64) {
        let layout = &*self.built.layout;
        let Some(&Post { section, station, .. }) =
            step.from.or(step.to).map(|stage| &self.script.posts[stage])
        else {
            return;
        };
        self.trains[train].held += now - ready;
        self.trains[train].behind += now - ready;
        self.stations[station as usize].held += now - ready;
        let (mut explained, latest) = (ready, self.script.windows.latest(step));
        let mut charge = |holder: Holder, until: f64| {
            let until = until.min(now);
            if until - explained > INSTANT {
                let late = if until - latest > INSTANT { until - explained.max(latest) } else { 0.0 };
                self.conflicts
                    .push(((train as u32, (holder.position(layout), section)), [until - explained, late]));
                explained = until;
            }
        };
        if let Some(predecessor) = layout.routes[route].formed_from {
            charge(Holder::Train(predecessor), self.stock_ready[route]);
        }
        if step.from.is_none() {
            charge(Holder::Limit, self.full_until);
        }
        if let Some(to) = step.to.map(|to| &layout.stages[to]) {
            if self.opened[to.section] > ready + INSTANT && to.part == 0 {
                charge(Holder::Closure, self.opened[to.section]);
                self.reopenings.push(self.opened[to.section]);
                // A closure would have held it alone too.
                self.trains[train].behind = self.trains[train].behind.min(now - self.opened[to.section]);
            }
            let (departures, separation) =
                (&self.departures[to.resource], layout.scenario.separation.as_minutes());
            let recent = departures.iter().rev().take_while(|(time, _)| time + separation > ready).count();
            for &(time, other) in
                departures[departures.len() - recent..].iter().filter(|(_, other)| *other != route)
            {
                charge(Holder::Train(other), time + separation);
            }
        }
        let just_moved = self.last_move.filter(|(time, other)| now - time <= INSTANT && *other != route);
        charge(just_moved.map_or(Holder::Dispatcher, |(_, route)| Holder::Train(route)), now);
    }
}

impl Recorder for TrainRecorder<'_> {
    fn begin(&mut self) -> Time {
        for departures in &mut self.departures {
            departures.clear();
        }
        self.stock_ready.fill(0.0);
        self.opened.fill(0.0);
        self.trains.fill(TrainDay::default());
        self.stations.fill(StationDay::default());
        self.conflicts.clear();
        self.reopenings.clear();
        self.last_move = None;
        self.inside = 0;
        self.full_until = -1.0;
        self.rows = 0;
        self.weighted_delay = 0.0;
        self.time_limit
    }
}

impl Observer for TrainRecorder<'_> {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        let (now, token) = (firing.time.as_minutes(), firing.token.unwrap_or(0));
        if token >= self.since.len() {
            self.since.resize(token + 1, 0.0);
        }
        match self.built.event(firing.transition) {
            Event::Ready(..) => self.since[token] = now,
            Event::Moves(route, step) => {
                let ready = std::mem::replace(&mut self.since[token], now);
                self.moved(route, step, ready, now);
            }
            Event::StockComes(route) | Event::StockTurned(route) => self.stock_ready[route] = now,
            Event::Opens(section, _) => self.opened[section as usize] = now,
            _ => {}
        }
    }
}
