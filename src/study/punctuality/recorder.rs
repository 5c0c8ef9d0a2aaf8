//! Watches one run of a timetable: how late each train is, and who holds whom.

use crate::model::{Happening, RailNet};
use crate::safety::NONE;
use crate::sim::{Firing, Observer};

/// Shorter times are rounding.
const NO_TIME: f64 = 1e-6;

/// What held a train, where that was no other train. These follow the routes in a list of holders.
pub(super) const OTHER_HOLDERS: [&str; 3] = ["(admission limit)", "(closure)", "(dispatcher)"];
const LIMIT: u32 = 0;
const CLOSURE: u32 = 1;
const DISPATCHER: u32 = 2;

/// What a firing means for the records.
#[derive(Clone, Copy)]
enum Role {
    None,
    /// The token's wait for its next move starts.
    Ready,
    Move(u32),
    Happens(Happening),
}

#[derive(Clone, Copy)]
struct MoveFacts {
    route: u32,
    /// Its position in the timetable.
    train: u32,
    left: [u32; 2],
    entered: u32,
    /// Where the train waits for this move, and the station that the wait counts for.
    section: u32,
    station: u32,
    /// The timetabled departure and its weight, if the move leaves a listed station.
    departure: Option<(f64, f64)>,
    /// The time against which the move counts for a station's lateness, with that station.
    timed: Option<(f64, u32)>,
    /// Arrival in the last station.
    arrival: Option<f64>,
    heads_up: bool,
    enters_railway: bool,
}

/// The facts of a net that every run needs.
pub(in crate::study) struct Script {
    roles: Vec<Role>,
    moves: Vec<MoveFacts>,
    /// Per route, the one whose stock it uses.
    predecessors: Vec<u32>,
}

impl Script {
    pub fn new(built: &RailNet) -> Self {
        let layout = &built.layout;
        let (mut roles, mut moves) = (Vec::new(), Vec::new());
        for (id, transition) in built.net.transitions().zip(&built.net.transitions) {
            roles.push(match built.move_by(id) {
                Some(step) => {
                    moves.push(MoveFacts::new(built, step.from, step.to));
                    Role::Move(moves.len() as u32 - 1)
                }
                None if built.spot(transition.gives).is_some() => Role::Ready,
                None => Role::None,
            });
        }
        for &(id, happening) in &built.happenings {
            roles[id.index()] = Role::Happens(happening);
        }
        let services = layout.routes.len() - layout.scenario.trains().len();
        let of_trains = crate::rail::predecessors(layout.scenario.trains()).unwrap_or_default();
        let as_route = |train: Option<usize>| train.map_or(NONE, |train| (services + train) as u32);
        Self {
            roles,
            moves,
            predecessors: std::iter::repeat_n(NONE, services)
                .chain(of_trains.into_iter().map(as_route))
                .collect(),
        }
    }
}

impl MoveFacts {
    fn new(built: &RailNet, from: Option<usize>, to: Option<usize>) -> Self {
        let layout = &built.layout;
        let here = from.or(to).unwrap_or(0);
        let (route, section) = (layout.route_of(here), layout.section_index(here));
        let holds = |stage: Option<usize>| stage.into_iter().flat_map(|stage| layout.stages[stage].holds());
        let mut left = holds(from).filter(|room| holds(to).all(|kept| kept != *room)).map(|room| room as u32);
        let station = [from, to].into_iter().flatten().find(|stage| layout.section_of(*stage).is_station());
        let [leaves, reaches] = [from, to].map(|stage| layout.call_at(stage?));
        let starts_journey = from.is_some_and(|from| route.starts.contains(&from));
        let timed = match (leaves, reaches.zip(to)) {
            (Some(call), _) if starts_journey => Some((call.departure.as_minutes(), section as u32)),
            (_, Some((call, to))) if from.is_some() => {
                Some((call.arrival.as_minutes(), layout.section_index(to) as u32))
            }
            _ => None,
        };
        Self {
            route: layout.stages[here].service as u32,
            train: route.train.map_or(NONE, |train| train as u32),
            left: [(); 2].map(|()| left.next().unwrap_or(NONE)),
            entered: to.map_or(NONE, |to| layout.stages[to].room as u32),
            section: section as u32,
            station: station.map_or(NONE, |stage| layout.section_index(stage) as u32),
            departure: leaves.map(|call| (call.departure.as_minutes(), route.service.cost_per_minute())),
            timed,
            arrival: reaches
                .filter(|_| to.is_some_and(|to| layout.stages[to].next.is_empty()))
                .map(|call| call.arrival.as_minutes()),
            heads_up: layout.stages[to.unwrap_or(here)].heading == crate::rail::Heading::Up,
            enters_railway: from.is_none(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(in crate::study) struct TrainDay {
    /// On arrival at its last station, if it got there.
    pub delay: Option<f64>,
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

pub(in crate::study) struct Recorder<'a> {
    built: &'a RailNet,
    script: &'a Script,
    lateness: f64,
    /// Per token, when it last fired.
    since: Vec<f64>,
    /// Per room, when trains left it, with their routes.
    departures: Vec<Vec<(f64, u32)>>,
    /// Per route, when its stock was last made ready.
    stock_ready: Vec<f64>,
    /// Per section, when it last opened.
    opened: Vec<f64>,
    last_move: (f64, u32),
    inside: u32,
    /// When the railway last stopped being at its limit.
    full_until: f64,
    pub trains: Vec<TrainDay>,
    /// Per section.
    pub stations: Vec<StationDay>,
    pub conflicts: Vec<(Conflict, f64)>,
    pub rows: u64,
    pub weighted_delay: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(built: &'a RailNet, script: &'a Script, lateness: f64) -> Self {
        let layout = &built.layout;
        Self {
            built,
            script,
            lateness: lateness + NO_TIME,
            since: Vec::new(),
            departures: vec![Vec::new(); layout.rooms.len()],
            stock_ready: vec![0.0; layout.routes.len()],
            opened: vec![0.0; layout.order.len()],
            last_move: (0.0, NONE),
            inside: 0,
            full_until: -1.0,
            trains: vec![TrainDay::default(); layout.scenario.trains().len()],
            stations: vec![StationDay::default(); layout.order.len()],
            conflicts: Vec::new(),
            rows: 0,
            weighted_delay: 0.0,
        }
    }

    pub fn reset(&mut self) {
        for departures in &mut self.departures {
            departures.clear();
        }
        self.stock_ready.fill(0.0);
        self.opened.fill(0.0);
        self.trains.fill(TrainDay::default());
        self.stations.fill(StationDay::default());
        self.conflicts.clear();
        (self.last_move, self.inside, self.full_until) = ((0.0, NONE), 0, -1.0);
        (self.rows, self.weighted_delay) = (0, 0.0);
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
    fn moved(&mut self, facts: &MoveFacts, ready: f64, now: f64) {
        let late = |planned: f64| if now - planned > NO_TIME { now - planned } else { 0.0 };
        if facts.train != NONE && now - ready > NO_TIME {
            self.blame(facts, ready, now);
        }
        if let Some((planned, weight)) = facts.departure {
            self.rows += 1;
            self.weighted_delay += weight * late(planned);
        }
        if let Some((planned, station)) = facts.timed {
            let (is_on_time, heading) = (self.is_on_time(late(planned)), usize::from(facts.heads_up));
            let station = &mut self.stations[station as usize];
            station.calls[heading] += 1;
            station.delay[heading] += late(planned);
            station.on_time += u64::from(is_on_time);
        }
        if let Some(planned) = facts.arrival {
            self.trains[facts.train as usize].delay = Some(late(planned));
        }
        for room in facts.left.into_iter().filter(|room| *room != NONE) {
            self.departures[room as usize].push((now, facts.route));
        }
        if facts.entered == NONE && self.inside == self.built.limit {
            self.full_until = now;
        }
        self.inside = self.inside + u32::from(facts.enters_railway) - u32::from(facts.entered == NONE);
        self.last_move = (now, facts.route);
    }

    /// Shares a wait out. Each train that left the room ahead answers for the wait up to then, and
    /// the rest goes to the train whose move ended it.
    fn blame(&mut self, facts: &MoveFacts, ready: f64, now: f64) {
        self.trains[facts.train as usize].held += now - ready;
        if facts.station != NONE {
            self.stations[facts.station as usize].held += now - ready;
        }
        let other = |holder: u32| self.built.layout.routes.len() as u32 + holder;
        let mut explained = ready;
        let mut charge = |holder: u32, until: f64| {
            if until.min(now) - explained > NO_TIME {
                self.conflicts.push(((facts.train, (holder, facts.section)), until.min(now) - explained));
                explained = until.min(now);
            }
        };
        charge(self.script.predecessors[facts.route as usize], self.stock_ready[facts.route as usize]);
        if facts.enters_railway {
            charge(other(LIMIT), self.full_until);
        }
        if let Some(departures) = self.departures.get(facts.entered as usize) {
            charge(other(CLOSURE), self.opened[self.built.layout.rooms[facts.entered as usize].section]);
            let separation = self.built.layout.scenario.separation.as_minutes();
            let recent = departures.iter().rev().take_while(|(time, _)| time + separation > ready).count();
            for &(time, route) in &departures[departures.len() - recent..] {
                charge(route, time + separation);
            }
        }
        let (time, route) = self.last_move;
        charge(if now - time <= NO_TIME && route != NONE { route } else { other(DISPATCHER) }, now);
    }
}

impl Observer for Recorder<'_> {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        let (now, token) = (firing.time.as_minutes(), firing.token.unwrap_or(0));
        if token >= self.since.len() {
            self.since.resize(token + 1, 0.0);
        }
        match self.script.roles[firing.transition.index()] {
            Role::None => {}
            Role::Ready => self.since[token] = now,
            Role::Move(index) => {
                let ready = std::mem::replace(&mut self.since[token], now);
                self.moved(&self.script.moves[index as usize], ready, now);
            }
            Role::Happens(Happening::Stock(route)) => self.stock_ready[route] = now,
            Role::Happens(Happening::Opens(section)) => self.opened[section] = now,
            Role::Happens(Happening::Closes(_)) => {}
        }
    }
}
