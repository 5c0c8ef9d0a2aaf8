//! Every move over a layout, with what it takes, frees and waits for, and each stage's time.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::instant::later;
use super::outages::{Cause, ClosedTimes, Occurs};
use super::separation::{OwnTrack, Return, Separation};
use super::stock::{StockNeed, TurnRound};
use crate::net::{Clock, Disturbance, Time};
use crate::rail::{Layout, Move, PerRoute, PerStage, ResourceId, RouteId, Span, StageId, index_types};

index_types!(MoveId);

/// It fills one line of the cache, as do the records that others keep of each move.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(crate) struct MoveRule {
    pub route: RouteId,
    pub step: Move,
    /// A train that reverses onto the track that its tail holds takes nothing.
    pub takes: Option<ResourceId>,
    /// A long train frees two.
    frees: [Option<ResourceId>; 2],
    /// For each of those, whether the train may take that track again before its separation is over.
    comes_back: [bool; 2],
    pub own_track: OwnTrack,
    /// The section that it comes into, if that can be closed.
    pub needs_open: Option<u32>,
    pub needs_stock: Option<StockNeed>,
    /// Whether it brings the train into its last stage, and so hands on its stock.
    pub is_arrival: bool,
    /// Whether it needs more than a free track.
    pub has_conditions: bool,
    /// A copy of the rule of the stage that it leads into, so that a run finds all in one place.
    pub then: StageRule,
    pub starts_clock: bool,
}

impl MoveRule {
    /// Tells each resource that it frees, and whether the train may take that track again early.
    #[inline(always)]
    pub fn for_each_freed(&self, mut tell: impl FnMut(ResourceId, bool)) {
        if let Some(resource) = self.frees[0] {
            tell(resource, self.comes_back[0]);
            if let Some(resource) = self.frees[1] {
                std::hint::cold_path();
                tell(resource, self.comes_back[1]);
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct StageRule {
    /// The mean time that a train needs here.
    pub minutes: f64,
    /// A train that stops never leaves early.
    pub not_before: f64,
    /// The moves out of it, in the order in which a train tries them.
    pub moves: Span<MoveId>,
}

impl StageRule {
    const OUTSIDE: Self = Self { minutes: 0.0, not_before: f64::INFINITY, moves: Span::new(0, 0) };

    /// The rule lacks its moves, which only a program has.
    pub(super) fn of(layout: &Layout, stage: StageId) -> Self {
        let stop = layout.call_at(stage).filter(|call| call.stops);
        let (minutes, not_before) = (
            layout.stages[stage].minutes,
            stop.map_or(f64::NEG_INFINITY, |call| call.departure.as_minutes()),
        );
        Self { minutes, not_before, moves: Span::new(0, 0) }
    }

    /// When a train that comes in at this time is ready to go on, if it takes just the time that it needs.
    #[inline]
    pub fn ready_at(&self, comes: f64) -> f64 {
        self.ready_after(comes, self.minutes)
    }

    /// When it is ready if it takes these minutes.
    #[inline]
    pub fn ready_after(&self, comes: f64, minutes: f64) -> f64 {
        later(comes + minutes, self.not_before)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct RouteRule {
    /// The moves from outside.
    pub entries: Span<MoveId>,
    /// Its priority, counted from 1. Of several ready trains, one of the highest goes first.
    pub precedence: u32,
    pub turn_round: Option<TurnRound>,
    /// The trains that are formed from it.
    pub hands_on_to: Vec<RouteId>,
}

/// The earliest that a train can come into a stage, and leave it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Earliest {
    pub comes: f64,
    pub leaves: f64,
}

pub(crate) struct Program {
    pub layout: Arc<Layout>,
    pub moves: TiVec<MoveId, MoveRule>,
    pub stages: PerStage<StageRule>,
    pub routes: PerRoute<RouteRule>,
    pub separation: Separation,
    pub returns: Vec<Return>,
    pub outages: Vec<Cause>,
}

impl Program {
    pub fn new(layout: Arc<Layout>) -> Self {
        let separation = Separation::of(&layout.scenario);
        let mut program = Self {
            layout: layout.clone(),
            moves: TiVec::with_capacity(layout.stages.len() + layout.routes.len()),
            stages: PerStage::with_capacity(layout.stages.len()),
            routes: PerRoute::new(),
            separation,
            returns: separation.returns(&layout),
            outages: Cause::all(&layout.scenario),
        };
        for (id, route) in layout.routes.iter_enumerated() {
            let entries = program.add_moves(id, None, &Vec::from_iter(route.starts.iter()));
            let turn_round = TurnRound::of(&layout, id);
            let precedence = (1 + route.priority - layout.lowest_priority) as u32;
            program.routes.push(RouteRule { entries, precedence, turn_round, hands_on_to: Vec::new() });
            for stage in route.stages.iter() {
                let moves = program.add_moves(id, Some(stage), &layout.stages[stage].next);
                program.stages.push(StageRule { moves, ..StageRule::of(&layout, stage) });
            }
        }
        for (id, route) in layout.routes.iter_enumerated() {
            if let Some(predecessor) = route.formed_from {
                program.routes[predecessor].hands_on_to.push(id);
            }
        }
        for id in program.moves.keys() {
            let rule = program.moves[id];
            program.moves[id] = MoveRule {
                has_conditions: rule.step.from.is_none()
                    || rule.needs_open.is_some()
                    || rule.needs_stock.is_some()
                    || rule.own_track != OwnTrack::None,
                then: rule.step.to.map_or(StageRule::OUTSIDE, |to| program.stages[to]),
                starts_clock: rule.step.to.is_some_and(|to| program.has_clock(to)),
                ..rule
            };
        }
        program
    }

    pub fn of(layout: &Layout) -> Self {
        Self::new(Arc::new(layout.clone()))
    }

    /// The moves from one stage, or from outside, to each of the stages onward.
    fn add_moves(&mut self, route: RouteId, from: Option<StageId>, onward: &[StageId]) -> Span<MoveId> {
        let first = self.moves.len();
        if onward.is_empty() {
            self.moves.push(self.rule(route, Move { from, to: None }));
        }
        for &to in onward {
            let rule = self.rule(route, Move { from, to: Some(to) });
            let is_back = self.layout.stages[to].turns > 0
                && rule.takes.is_some_and(|taken| self.return_to(taken, route).is_some());
            if is_back {
                self.moves.push(MoveRule { own_track: OwnTrack::Cleared, ..rule });
                self.moves.push(MoveRule { own_track: OwnTrack::Again, ..rule });
            } else {
                self.moves.push(rule);
            }
        }
        if onward.len() > 1 && self.layout.takes_quickest_path(route) {
            let to_go = |rule: &MoveRule| rule.step.to.map_or(0.0, |to| self.layout.stages[to].to_go);
            self.moves.raw[first..].sort_by(|a, b| to_go(a).total_cmp(&to_go(b)));
        }
        Span::new(first, self.moves.len())
    }

    fn rule(&self, route: RouteId, step: Move) -> MoveRule {
        let layout = &self.layout;
        let mut freed = layout.map.frees(step);
        let frees = [freed.next(), freed.next()];
        let comes_back = |freed: Option<ResourceId>| {
            let later = freed.and_then(|freed| self.return_to(freed, route));
            later.is_some_and(|position| step.from < Some(self.returns[position].last))
        };
        let needs_stock = match step.from {
            _ if layout.routes[route].formed_from.is_none() => None,
            None => Some(StockNeed::Here),
            Some(from) => layout.routes[route].starts.contains(from).then_some(StockNeed::Turned),
        };
        MoveRule {
            route,
            step,
            takes: layout.map.takes(step).next(),
            frees,
            comes_back: frees.map(comes_back),
            own_track: OwnTrack::None,
            needs_open: self.needs_open(step),
            needs_stock,
            has_conditions: false,
            then: StageRule::OUTSIDE,
            starts_clock: false,
            is_arrival: step.to.is_some_and(|to| layout.stages[to].next.is_empty()),
        }
    }

    /// Most stations of a timetable are passed in no time, and there a train is ready as it comes in.
    pub fn has_clock(&self, stage: StageId) -> bool {
        let StageRule { minutes, not_before, .. } = self.stages[stage];
        minutes > 0.0 || not_before > 0.0 || self.layout.route_of(stage).train.is_none()
    }

    /// The section that a move comes into, if that can be closed.
    pub fn needs_open(&self, step: Move) -> Option<u32> {
        let entered = self.layout.section_index(step.to?);
        self.outages.binary_search_by_key(&entered, |cause| cause.section).ok()?;
        step.from.is_none_or(|from| self.layout.section_index(from) != entered).then_some(entered as u32)
    }

    /// Its position among the returns, if the train comes back to this resource.
    pub fn return_to(&self, resource: ResourceId, route: RouteId) -> Option<usize> {
        self.returns.binary_search_by_key(&(resource, route), |back| (back.resource, back.route)).ok()
    }

    /// The moves that a train can make from a stage, or from outside.
    #[inline]
    pub fn moves_from(&self, route: RouteId, stage: Option<StageId>) -> Span<MoveId> {
        stage.map_or_else(|| self.routes[route].entries, |stage| self.stages[stage].moves)
    }

    /// The first move that a train tries from there.
    #[inline]
    pub fn preferred(&self, route: RouteId, stage: Option<StageId>) -> &MoveRule {
        &self.moves[self.moves_from(route, stage).first()]
    }

    /// When a planned closure ends that would block a move at this time.
    pub fn closed_until(&self, rule: &MoveRule, time: f64) -> Option<f64> {
        let section = rule.needs_open? as usize;
        self.closures_of(section).filter_map(|times| times.until(time)).reduce(f64::max)
    }

    pub fn closures_of(&self, section: usize) -> impl Iterator<Item = ClosedTimes> {
        let own = &self.outages[self.outages.partition_point(|cause| cause.section < section)..];
        own.iter().take_while(move |cause| cause.section == section).filter_map(|cause| match cause.occurs {
            Occurs::AsPlanned(times) => Some(times),
            Occurs::AtRandom { .. } => None,
        })
    }

    /// Per stage, for a train that starts on time and is alone, at mean times. A service's train starts at 0.
    pub fn earliest_times(&self) -> PerStage<Earliest> {
        let layout = &self.layout;
        let never = Earliest { comes: f64::INFINITY, leaves: f64::INFINITY };
        let mut earliest = PerStage::from(vec![never; layout.stages.len()]);
        for (id, stage) in layout.stages.iter_enumerated() {
            if layout.routes[stage.route].starts.contains(id) {
                earliest[id].comes =
                    layout.train_of(stage.route).map_or(0.0, |train| train.first().arrival.as_minutes());
            }
            let leaves = self.stages[id].ready_at(earliest[id].comes);
            earliest[id].leaves = leaves;
            for &next in &stage.next {
                earliest[next].comes = earliest[next].comes.min(leaves);
            }
        }
        earliest
    }

    /// The clock by which a timetabled train becomes due, and what a bad day does to it.
    pub fn start_of(&self, route: RouteId) -> Option<(Clock, Option<Disturbance>)> {
        let (scenario, train) = (&self.layout.scenario, self.layout.train_of(route)?);
        let ((late_share, late_mean), day_spread) = (scenario.late_start(train), scenario.day_spread);
        let bad_days = (day_spread > 0.0).then(|| Disturbance { day_spread, ..Disturbance::default() });
        Some((Clock::Due { at: train.first().arrival, late_share, late_mean }, bad_days))
    }

    /// Incidents strike timetabled trains between stations.
    pub fn incidents_in(&self, stage: StageId) -> Option<Disturbance> {
        let (layout, scenario) = (&self.layout, &self.layout.scenario);
        let incidents = scenario.incidents_per_hour * Time(self.stages[stage].minutes).as_hours();
        let is_struck = incidents > 0.0
            && layout.route_of(stage).train.is_some()
            && !layout.section_of(stage).is_station();
        let (incident_mean, day_spread) = (scenario.incident_mean, scenario.day_spread);
        is_struck.then_some(Disturbance { incidents, incident_mean, day_spread })
    }
}
