//! Turns a timetable into a task, and a plan back into trains.

use std::collections::HashMap;

use super::Rules;
use super::graph::Plan;
use super::legs::{Row, TrainEvents, on_the_second};
use super::task::{
    self, Event, Link, MINUTE, NEVER, Resource, Service, Stay, Task, Tick, duration, instant, minutes,
};
use crate::movement::{Program, StockNeed};
use crate::net::Time;
use crate::plan::Order;
use crate::rail::{
    Call, DAY, Layout, MOST_DAYS_APART, Move, PerResource, PerRoute, RouteId, StageId, TimetablePeriod,
    Track, Train,
};

/// A train's place in the task.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub route: RouteId,
    pub service: usize,
    pub offset: Tick,
}

pub(super) struct Draft<'a> {
    pub layout: &'a Layout,
    pub task: Task,
    /// Each train is one member.
    pub members: Vec<Member>,
    /// The same trains on the days after, as far as they may be in the way. Their stays count on from the members'.
    next_days: Vec<Member>,
    /// When the first train of a later day starts that is not among those, in minutes.
    pub unminded_from: f64,
    /// Per service, its first train.
    pub leaders: Vec<RouteId>,
    rows: Vec<Vec<Row>>,
    /// Per resource of the task, unless it is the admission limit.
    pub sections: Vec<Option<usize>>,
    order: Order,
    program: Program,
}

/// What a stay takes up besides a track.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    MainTrack(usize),
    Open(usize),
    Admission,
}

impl<'a> Draft<'a> {
    /// Only the trains that may move use their windows, and keep their repeats alike. The others have their own rules.
    pub fn new(
        layout: &'a Layout,
        [rules, of_others]: [&Rules; 2],
        may_move: impl Fn(&Train) -> bool,
    ) -> Self {
        let task = Task {
            events: vec![Event::blank(0)],
            services: Vec::new(),
            stays: Vec::new(),
            resources: Vec::new(),
            links: Vec::new(),
            round: on_the_second(rules.round),
            horizon: 0,
        };
        let (members, next_days, leaders, rows, sections) = Default::default();
        let (order, program) = (Order::new(layout, layout.scenario.usual_limit()), Program::of(layout));
        let mut draft = Self {
            layout,
            task,
            members,
            next_days,
            unminded_from: f64::INFINITY,
            leaders,
            rows,
            sections,
            order,
            program,
        };
        let mut of_series = HashMap::new();
        for (route, train) in layout.trains() {
            let (series, new) = (train.series.as_ref().filter(|_| may_move(train)), draft.leaders.len());
            let service = series.map_or(new, |name| *of_series.entry(name).or_insert(new));
            if service == new {
                match may_move(train) {
                    true => draft.add_service(route, train.window, rules),
                    false => draft.add_service(route, Time::ZERO, of_others),
                }
            }
            let first = draft.task.events[draft.task.services[service].events.start].written;
            draft.members.push(Member {
                route,
                service,
                offset: on_the_second(train.first().arrival) - first,
            });
        }
        draft.weigh_repeats();
        draft.add_next_days(rules);
        let clears_in = duration(draft.program.separation.free_again(rules.buffer.as_minutes()));
        if clears_in == 0 {
            draft.order_repeats();
        }
        draft.add_stays(clears_in.max(1));
        draft.add_stock();
        draft.set_horizon();
        draft
    }

    /// A daily timetable is one more kind of repeat. What meets yesterday's trains also meets its own run of tomorrow.
    fn add_next_days(&mut self, rules: &Rules) {
        /// In minutes. Few trains are moved by more.
        const USUAL_WAIT: f64 = 240.0;
        let scenario = &self.layout.scenario;
        let (first, last) = scenario.own_span();
        let last = last + scenario.trains().iter().map(|train| train.window.as_minutes()).fold(0.0, f64::max);
        let is_near = self.program.separation.free_again(last + rules.buffer.as_minutes()) >= first + DAY;
        let reach = match rules.minds_all_of_tomorrow {
            _ if scenario.period_of_timetable() == TimetablePeriod::Once => return,
            true => last + DAY,
            false if is_near => last + USUAL_WAIT,
            false => last,
        };
        for later in (1..=MOST_DAYS_APART).map(|day| f64::from(day) * DAY) {
            for &member in &self.members {
                let starts = self.train(member).first().arrival.as_minutes() + later;
                if starts <= reach {
                    self.next_days.push(Member { offset: member.offset + duration(later), ..member });
                } else {
                    self.unminded_from = self.unminded_from.min(starts);
                }
            }
        }
    }

    /// Where tracks are free again at once, a later repeat also comes later within an instant. Otherwise a service
    /// that needs all of a track's time would have to wait for itself.
    fn order_repeats(&mut self) {
        for member in self.members.iter_mut().chain(&mut self.next_days) {
            member.offset += task::ticks_for_repeat(member.offset);
        }
    }

    /// The train that a stay counts as its own.
    pub fn member(&self, train: usize) -> Member {
        self.members.get(train).copied().unwrap_or_else(|| self.next_days[train - self.members.len()])
    }

    pub fn has_repeats(&self) -> bool {
        self.members.len() > self.leaders.len()
    }

    pub fn has_next_days(&self) -> bool {
        !self.next_days.is_empty()
    }

    fn add_service(&mut self, route: RouteId, window: Time, rules: &Rules) {
        let (task, first) = (&mut self.task, self.rows.len());
        let journey = TrainEvents::new(self.layout, route, &self.order.paths[route], first, rules);
        let events = task.events.len()..task.events.len() + journey.events.len();
        let window = on_the_second(window) / task.round * task.round;
        task.services.push(Service { events, window, stays: Vec::new() });
        task.events.extend(journey.events);
        self.rows.push(journey.rows);
        self.leaders.push(route);
    }

    fn weigh_repeats(&mut self) {
        let mut counts = vec![0.0; self.leaders.len()];
        self.members.iter().for_each(|member| counts[member.service] += 1.0);
        self.task.events.iter_mut().for_each(|event| event.weight *= counts[event.service]);
    }

    fn add_resource(&mut self, section: Option<usize>, resource: Resource) -> usize {
        self.sections.push(section);
        self.task.resources.push(resource);
        self.sections.len() - 1
    }

    /// Per resource of the layout, that of the task. A station's loops and its main track count together.
    fn add_tracks(&mut self, clears_in: Tick) -> PerResource<usize> {
        let mut indices = PerResource::<usize>::new();
        for resource in self.layout.resources.iter() {
            if let (Track::Main, Some(loops)) = (resource.track, self.task.resources.last_mut()) {
                (loops.capacity, loops.has_main_track) = (loops.capacity + 1, true);
            } else {
                let tracks =
                    Resource { capacity: resource.capacity as usize, clears_in, ..Resource::default() };
                self.add_resource(Some(resource.section), tracks);
            }
            indices.push(self.sections.len() - 1);
        }
        indices
    }

    fn add_need(&mut self, need: Need, clears_in: Tick) -> usize {
        let scenario = &self.layout.scenario;
        let plain = Resource::default();
        match need {
            Need::MainTrack(section) => {
                self.add_resource(Some(section), Resource { capacity: 1, clears_in, ..plain })
            }
            Need::Open(section) => {
                let closures = self.program.closures_of(section).map(task::Closure).collect();
                self.add_resource(Some(section), Resource { closures, ..plain })
            }
            Need::Admission => self.add_resource(
                None,
                Resource { capacity: scenario.usual_limit() as usize, clears_in: 1, ..plain },
            ),
        }
    }

    fn add_stays(&mut self, clears_in: Tick) {
        let (layout, tracks, mut of_need) = (self.layout, self.add_tracks(clears_in), HashMap::new());
        let all = [&self.members[..], &self.next_days].concat();
        let is_limited = (layout.scenario.usual_limit() as usize) < all.len();
        for (train, Member { route, service, offset }) in all.into_iter().enumerate() {
            let is_of_today = train < self.members.len();
            let (leader, events) = (self.leaders[service], self.task.services[service].events.clone());
            let path = self.order.paths[leader].clone();
            let whole = Stay {
                resource: 0,
                service,
                train,
                enters: events.start,
                leaves: events.end - 1,
                offset,
                returns: None,
                needs_main_track: false,
            };
            let mut resource_for = |draft: &mut Self, need| {
                *of_need.entry(need).or_insert_with(|| draft.add_need(need, clears_in))
            };
            let mut stays = Vec::from_iter(
                is_limited.then(|| Stay { resource: resource_for(self, Need::Admission), ..whole }),
            );
            let mut occupations = layout.occupations_along(&path).into_iter().peekable();
            for (position, &stage) in path.iter().enumerate() {
                let (enters, index) = (events.start + position, layout.section_index(stage));
                let section = &layout.scenario.sections[index];
                if let Some((occupation, returns)) = occupations.next_if(|(next, _)| next.enters == position)
                {
                    let resource = tracks[occupation.resource];
                    let needs_main_track = self.task.resources[resource].has_main_track
                        && section.is_too_short_for(layout.routes[route].service.length);
                    let (leaves, returns) =
                        (events.start + occupation.leaves, returns.map(|back| events.start + back));
                    let own = Stay { resource, enters, leaves, returns, needs_main_track, ..whole };
                    stays.push(own);
                    if needs_main_track {
                        stays.push(Stay { resource: resource_for(self, Need::MainTrack(index)), ..own });
                    }
                }
                let step = Move { from: position.checked_sub(1).map(|before| path[before]), to: Some(stage) };
                if is_of_today
                    && self.program.needs_open(step).is_some()
                    && self.program.closures_of(index).next().is_some()
                {
                    let leaves = enters + section.cells() as usize;
                    stays.push(Stay {
                        resource: resource_for(self, Need::Open(index)),
                        enters,
                        leaves,
                        ..whole
                    });
                }
            }
            for stay in stays {
                self.task.resources[stay.resource].stays.push(self.task.stays.len());
                self.task.services[service]
                    .stays
                    .extend((is_of_today && route == leader).then_some(self.task.stays.len()));
                self.task.stays.push(stay);
            }
        }
    }

    pub fn stock_of(&self, member: Member) -> Option<Member> {
        let route = self.layout.routes[member.route].formed_from?;
        Some(self.members[self.layout.routes[route].train?])
    }

    fn add_stock(&mut self) {
        for member in self.members.clone() {
            let turn_round = self.program.routes[member.route].turn_round;
            let Some((stock, turn_round)) = self.stock_of(member).zip(turn_round) else { continue };
            let (from, comes) = (
                self.task.services[stock.service].events.end - 2,
                self.task.services[member.service].events.start,
            );
            for (need, to) in [(StockNeed::Here, comes), (StockNeed::Turned, comes + 1)] {
                let link = Link {
                    from,
                    to,
                    gap: duration(turn_round.meets(need, 0.0)) + stock.offset - member.offset,
                };
                if member.offset == 0 || !self.task.links.contains(&link) {
                    self.task.links.push(link);
                }
            }
        }
    }

    /// Far enough for the trains to run one by one after every closure.
    fn set_horizon(&mut self) {
        const SPARE_DAYS: f64 = 30.0;
        let (scenario, task) = (&self.layout.scenario, &self.task);
        let running: f64 = task
            .stays
            .iter()
            .map(|stay| {
                minutes(task.events[stay.enters].gap + task.resources[stay.resource].clears_in + task.round)
            })
            .sum();
        let pauses: f64 = scenario
            .trains()
            .iter()
            .map(|train| {
                train.window.as_minutes()
                    + scenario.turnaround.as_minutes()
                    + train.last().departure.as_minutes()
                    - train.first().arrival.as_minutes()
            })
            .sum();
        let closed = scenario.closures.iter().map(|closure| closure.to.as_minutes()).fold(0.0, f64::max);
        let end = scenario.timetable.as_ref().map_or(0.0, |timetable| timetable.span().1);
        self.task.horizon =
            ((end + closed + running + pauses + SPARE_DAYS * DAY) as Tick).min(NEVER / MINUTE / 2) * MINUTE;
    }

    /// The services by their starts, each after its stock.
    pub fn by_start(&self) -> Vec<usize> {
        let (mut services, mut is_taken): (Vec<usize>, _) =
            ((0..self.leaders.len()).collect(), vec![false; self.leaders.len()]);
        services.sort_by_key(|service| self.task.events[self.task.services[*service].events.start].written);
        let mut order = Vec::new();
        for service in services {
            let leader = self.layout.routes[self.leaders[service]].train.map(|train| self.members[train]);
            let chain =
                std::iter::successors(leader, |member| self.stock_of(*member)).map(|member| member.service);
            let new: Vec<usize> =
                chain.take_while(|service| !std::mem::replace(&mut is_taken[*service], true)).collect();
            order.extend(new.into_iter().rev());
        }
        order
    }

    /// Per event, from each train's moves with their minutes and their numbers in the order of all.
    pub fn times_of(&self, moves: &PerRoute<Vec<(f64, usize)>>) -> Option<Vec<Tick>> {
        let mut timed = Vec::new();
        for (service, leader) in self.task.services.iter().zip(&self.leaders) {
            (moves[*leader].len() == service.events.len()).then_some(())?;
            timed.extend(
                moves[*leader]
                    .iter()
                    .zip(service.events.clone())
                    .map(|((time, number), event)| (duration(*time), *number, event)),
            );
        }
        timed.sort_unstable();
        let mut times = vec![0; self.task.events.len()];
        for group in timed.chunk_by(|a, b| a.0 == b.0) {
            (0..).zip(group).for_each(|(rank, (time, _, event))| times[*event] = time + 2 * rank);
        }
        Some(times)
    }

    /// The times at which the table itself has each move.
    pub fn planned_times(&self) -> Vec<Tick> {
        let number = |stage: &StageId| {
            self.order.sequence.as_ref().and_then(|all| all[*stage]).map_or(0, |(number, _)| number as usize)
        };
        let moves_on = |(route, path): (RouteId, &Vec<StageId>)| {
            let mut times: Vec<f64> =
                path.iter().filter_map(|stage| Some(self.order.turns[*stage]?.time)).collect();
            let leaves = self.layout.train_of(route).map_or(0.0, |train| train.last().departure.as_minutes());
            times.push(leaves.max(times.last().copied().unwrap_or(0.0)));
            let comes = path.first().map_or(0, |stage| number(stage).saturating_sub(1));
            times.into_iter().zip([comes].into_iter().chain(path.iter().map(number))).collect()
        };
        self.times_of(&self.order.paths.iter_enumerated().map(moves_on).collect())
            .expect("the paths are the task's own")
    }

    pub fn train(&self, member: Member) -> &'a Train {
        self.layout.train_of(member.route).expect("a member is a train")
    }

    pub fn retimed(&self, member: Member, plan: &Plan) -> Train {
        let (old, first) = (self.train(member), self.task.services[member.service].events.start);
        let time = |position: usize| Time(minutes(plan.times[first + position] + member.offset));
        let call = |row: &Row| Call {
            arrival: time(row.position),
            departure: time(row.position + 1),
            ..row.call.clone()
        };
        let mut calls: Vec<Call> = self.rows[member.service].iter().map(call).collect();
        // A train with one time at its first station does not come sooner than it must.
        let comes =
            instant(plan.times[first + 1] - self.task.events[first].gap) / self.task.round * self.task.round;
        let later = if old.first().arrival == old.first().departure && self.task.events[first].gap == 0 {
            Some(calls[0].departure)
        } else {
            (!old.is_timed && comes > plan.times[first]).then(|| Time(minutes(comes + member.offset)))
        };
        // But it has to be in before the station closes.
        let station = self.layout.section_index(self.order.paths[member.route][0]);
        let is_open = |time: &Time| {
            self.program.closures_of(station).all(|closure| closure.until(time.as_minutes()).is_none())
        };
        calls[0].arrival = later.filter(is_open).unwrap_or(calls[0].arrival);
        Train { calls, is_timed: true, window: Time::ZERO, series: None, stock_series: None, ..old.clone() }
    }
}
