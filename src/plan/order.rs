//! The order in which a timetable's trains take each resource.

use std::cmp::Ordering;
use std::sync::Arc;

use super::day::Day;
use super::instant::ticks;
use crate::movement::{MILLISECOND, Occupation, Program, Room};
use crate::rail::{Layout, Move, PerResource, PerRoute, PerStage, ResourceId, RouteId, StageId};

/// A stage on a train's planned path.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    /// When the train is planned to come into it.
    pub time: f64,
    /// Its position in its resource's queue, unless the train has kept that resource.
    pub place: Option<u32>,
    /// Whether the plan has no problem from here on, for the train or for one that it may run into.
    pub is_firm: bool,
}

/// A train in the queue of a resource.
#[derive(Clone, Copy)]
pub(crate) struct Queued {
    pub route: RouteId,
    /// The stage by which it comes in, and when it is planned to.
    pub stage: StageId,
    pub time: f64,
}

/// A way to make all the planned moves one by one. Per stage on a planned path, the move out of it and its number.
pub(crate) type Sequence = PerStage<Option<(u32, Move)>>;

pub(crate) struct Order {
    pub turns: PerStage<Option<Turn>>,
    /// The trains that come into each, in their planned order.
    pub queues: PerResource<Vec<Queued>>,
    /// Each train's planned stages.
    pub paths: PerRoute<Vec<StageId>>,
    /// The trains' first stages, in the order of their starts.
    pub starts: Vec<StageId>,
    /// Unless the orders cannot all be kept.
    pub sequence: Option<Arc<Sequence>>,
}

impl Order {
    /// Under an admission limit, a train that leaves makes room for one that starts at the same instant.
    pub fn new(layout: &Layout, limit: u32) -> Self {
        let mut day = Day::new(layout);
        let unsettled = day.unsettled_until();
        day.settle_times(|_, _| {});
        day.hold_to_the_table();
        let mut stays = day.spread_over_resources();

        let mut order = Self {
            turns: vec![None; layout.stages.len()].into(),
            queues: PerResource::new(),
            paths: vec![Vec::new(); layout.routes.len()].into(),
            starts: Vec::new(),
            sequence: None,
        };
        for (step, stage) in day.moves.iter().filter_map(|step| Some((step, step.to?))) {
            let is_firm = step.earliest > unsettled[step.route];
            order.turns[stage] = Some(Turn { time: step.latest, place: None, is_firm });
            order.paths[step.route].push(stage);
        }
        let numbers = day.numbers(limit);
        let key = |stay: &Occupation| numbers[stay.enters];
        for stays in &mut stays {
            stays.sort_by_key(key);
            let mut queue = Vec::new();
            for (place, &stay) in (0..).zip(&*stays) {
                let (stage, time) = (day.stage_of(stay), day.moves[stay.enters].latest);
                order.turns[stage] = order.turns[stage].map(|turn| Turn { place: Some(place), ..turn });
                queue.push(Queued { route: day.route_of(stay), stage, time });
            }
            order.queues.push(queue);
        }
        let mut starts: Vec<Occupation> =
            layout.trains().filter_map(|(route, _)| day.stay_from(day.moves_of[route].start)).collect();
        starts.sort_by_key(key);
        order.starts = starts.iter().map(|stay| day.stage_of(*stay)).collect();
        order.sequence = order.play(&day.program, None).ok().map(Arc::new);
        order
    }

    /// Makes the moves in any order that the queues allow. A train that may move stays so until it does, so
    /// that delays cannot change the outcome. Fails with the first stage that a train never gets into.
    pub fn play(&self, program: &Program, limit: Option<u32>) -> Result<Sequence, StageId> {
        let layout = &program.layout;
        let mut sequence = Sequence::from(vec![None; layout.stages.len()]);
        let mut room = Room::new(&layout.map);
        let mut served = PerResource::from(vec![0; layout.resources.len()]);
        let mut made = PerRoute::from(vec![0usize; layout.routes.len()]);
        let mut open: Vec<RouteId> = layout.trains().map(|(route, _)| route).collect();
        let (mut number, mut started, mut inside) = (0, 0, 0);
        while let Some(route) = open.pop() {
            let path = &self.paths[route];
            let from = made[route].checked_sub(1).and_then(|last| path.get(last)).copied();
            let step = Move { from, to: path.get(made[route]).copied() };
            let place = step.to.and_then(|to| self.turns[to]?.place);
            let has_stock =
                layout.routes[route].formed_from.is_none_or(|other| made[other] >= self.paths[other].len());
            let is_admitted =
                limit.is_none_or(|limit| inside < limit && self.starts.get(started).copied() == step.to);
            let may_go = room.allows(&layout.map, step)
                && layout.map.takes(step).all(|taken| place == Some(served[taken]));
            if !may_go || from.is_none() && !(step.to.is_some() && has_stock && is_admitted) {
                continue;
            }
            for taken in layout.map.takes(step) {
                served[taken] += 1;
            }
            room.shift(&layout.map, step);
            made[route] += 1;
            number += 1;
            started += usize::from(from.is_none());
            inside = inside + u32::from(from.is_none()) - u32::from(step.to.is_none());
            if let Some(from) = from {
                sequence[from] = Some((number, step));
            }
            let changed = layout.map.frees(step).chain(layout.map.takes(step));
            let next_in_line = changed
                .filter_map(|resource| self.queues[resource].get(served[resource] as usize))
                .map(|queued| &queued.stage);
            let next_to_start = self.starts.get(started).filter(|_| limit.is_some());
            open.extend(next_in_line.chain(next_to_start).map(|stage| layout.stages[*stage].route));
            open.extend(program.routes[route].hands_on_to.iter().filter(|_| made[route] == path.len()));
            open.push(route);
        }
        let unreached = self.paths.iter().zip(&made).filter_map(|(path, made)| path.get(*made).copied());
        unreached
            .min_by_key(|stage| self.turns[*stage].map(|turn| ticks(turn.time)))
            .map_or(Ok(sequence), Err)
    }
}

impl Day<'_> {
    /// Per train, the time up to which it is in a problem, or may run into a train that is.
    fn unsettled_until(&self) -> PerRoute<f64> {
        let mut until = PerRoute::from(vec![f64::MIN; self.layout.routes.len()]);
        for problem in self.problems() {
            for route in problem.other.into_iter().chain([problem.train]) {
                until[route] = problem.time;
            }
        }
        let in_a_problem = until.clone();
        for encounter in self.encounters() {
            let [one, other] = encounter.stays[0];
            for (own, other) in [(one, other), (other, one)] {
                if self.moves[other.enters].earliest <= in_a_problem[self.route_of(other)] {
                    until[self.route_of(own)] = until[self.route_of(own)].max(self.moves[own.leaves].latest);
                }
            }
        }
        until
    }

    /// A train that cannot keep its times still has its place by them.
    fn hold_to_the_table(&mut self) {
        let mut next_listed = f64::INFINITY;
        for index in (0..self.moves.len()).rev() {
            let is_start = self.moves_of[self.moves[index].route].start == index;
            let step = &mut self.moves[index];
            if step.is_listed && !is_start {
                next_listed = step.written + self.layout.scenario.tolerance.as_minutes();
            }
            step.latest = step.latest.min(next_listed);
        }
    }

    fn span(&self, stay: Occupation) -> (i64, i64) {
        (ticks(self.moves[stay.enters].latest), ticks(self.free_again(self.moves[stay.leaves].latest)))
    }

    /// Whether all of a resource's tracks are taken just before this tick.
    fn is_full(&self, resource: ResourceId, tick: i64) -> bool {
        let layout = self.layout;
        let is_there = |stage: &&StageId| {
            let mut own = self.moves_of[layout.stages[**stage].route].clone();
            let stay = own
                .find(|index| self.moves[*index].to == Some(**stage))
                .and_then(|index| self.stay_from(index));
            stay.is_some_and(|stay| self.span(stay).0 < tick && tick <= self.span(stay).1)
        };
        layout.resources[resource].stages.iter().filter(is_there).count()
            >= layout.resources[resource].capacity as usize
    }

    /// Whether two trains need a track each. They do if one leaves at the instant that the other comes, by the same way,
    /// and that has no track to spare.
    fn overlap(&self, one: Occupation, other: Occupation) -> bool {
        let way = |index: usize| {
            let resource = self.layout.map.stand(self.moves.get(index)?.to?).resource;
            Some(self.tracks.of[resource].ok_or(resource))
        };
        let outlasts =
            |leaver: Occupation, comer: Occupation| match self.span(leaver).1.cmp(&self.span(comer).0) {
                Ordering::Equal => way(leaver.leaves).is_some_and(|own| {
                    comer.enters.checked_sub(1).and_then(way) == Some(own)
                        && own.err().is_none_or(|resource| self.is_full(resource, self.span(comer).0))
                }),
                order => order.is_gt(),
            };
        outlasts(one, other) && outlasts(other, one) && self.route_of(one) != self.route_of(other)
    }

    /// The stays in each resource, after trains that would overfill one have been sent to another beside it.
    fn spread_over_resources(&mut self) -> PerResource<Vec<Occupation>> {
        let layout = self.layout;
        let mut all = PerResource::from(vec![Vec::new(); layout.resources.len()]);
        for stay in self.stays() {
            all[stay.resource].push(stay);
        }
        let has_choices = layout.map.has_choices || layout.routes.iter().any(|route| route.starts.len() > 1);
        for (id, resource) in layout.resources.iter_enumerated().filter(|_| has_choices) {
            let mut stays = std::mem::take(&mut all[id]);
            stays.sort_by_key(|stay| self.span(*stay));
            let mut present: Vec<Occupation> = Vec::new();
            for stay in stays {
                all[id].extend(present.extract_if(.., |earlier| self.span(*earlier).1 < self.span(stay).0));
                let others = present.iter().filter(|earlier| self.overlap(**earlier, stay)).count();
                present.push(stay);
                // More than one too many is a problem that no other way would solve.
                if others == resource.capacity as usize {
                    present.sort_by_key(|stay| std::cmp::Reverse(self.span(*stay).1));
                    let way_round = |(position, other): (usize, &Occupation)| {
                        let would_help = other.enters == stay.enters || self.overlap(*other, stay);
                        would_help.then(|| Some((position, self.other_stage(*other, &all, i64::MIN)?)))?
                    };
                    // Where it has to wait in any case, it takes the track that comes free first.
                    let shorter_wait = || {
                        let in_the_way = present.iter().filter(|earlier| self.overlap(**earlier, stay));
                        let free_from = in_the_way.map(|earlier| self.span(*earlier).1).min()?;
                        let position = present.iter().position(|other| other.enters == stay.enters)?;
                        Some((position, self.other_stage(stay, &all, free_from)?))
                    };
                    if let Some((position, stage)) =
                        present.iter().enumerate().find_map(way_round).or_else(shorter_wait)
                    {
                        let moved = Occupation {
                            resource: layout.stages[stage].resource,
                            ..present.remove(position)
                        };
                        self.moves[moved.enters].to = Some(stage);
                        all[moved.resource].push(moved);
                    }
                }
            }
            all[id].append(&mut present);
        }
        all
    }

    /// A stage between the same two as this stay's, which can be passed in its time, and has room from this tick on.
    fn other_stage(
        &self,
        stay: Occupation,
        all: &PerResource<Vec<Occupation>>,
        tick: i64,
    ) -> Option<StageId> {
        let (layout, route) = (self.layout, self.route_of(stay));
        let has_room = |resource: ResourceId| {
            all[resource]
                .iter()
                .filter(|other| self.overlap(**other, stay) && self.span(**other).1 >= tick)
                .count()
                < layout.resources[resource].capacity as usize
        };
        let minutes = self.moves[stay.enters + 1].latest - self.moves[stay.enters].latest;
        let fits = |id: &StageId| {
            let stage = &layout.stages[*id];
            let leads_on = self.moves[stay.enters + 1].to.is_none_or(|next| stage.next.contains(&next));
            stage.resource != stay.resource
                && leads_on
                && stage.minutes <= minutes + MILLISECOND
                && has_room(stage.resource)
        };
        match stay.enters.checked_sub(1).and_then(|before| self.moves[before].to) {
            Some(before) => layout.stages[before].next.iter().copied().find(fits),
            None => layout.routes[route].starts.iter().find(fits),
        }
    }
}
