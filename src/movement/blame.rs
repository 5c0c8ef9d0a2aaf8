//! Who blocked whom: shares each wait out among the trains and rules that caused it.

use super::instant::INSTANT;
use super::program::Program;
use super::roles::Made;
use crate::rail::{PerResource, PerRoute, RouteId};

/// What held a train.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Holder {
    Train(RouteId),
    Limit,
    Closure,
    Dispatcher,
}

/// A train leaving a resource.
#[derive(Clone, Copy)]
struct Departure {
    free_again: f64,
    route: RouteId,
    /// The position of the one before it from the same resource.
    earlier: Option<u32>,
}

/// It has to hear of every move of a run, and of every opening of a section.
pub(crate) struct Blame<'a> {
    program: &'a Program,
    limit: u32,
    /// All departures in the order of the run, and the position of each resource's last.
    departures: Vec<Departure>,
    last_from: PerResource<Option<u32>>,
    /// The departures that bear on one wait, the last first.
    recent: Vec<Departure>,
    /// When each came into its last stage.
    arrived: PerRoute<f64>,
    /// Per section, when it last opened.
    opened: Vec<f64>,
    last_move: Option<(f64, RouteId)>,
    inside: u32,
    /// When the railway last stopped being at its limit.
    full_until: f64,
}

impl<'a> Blame<'a> {
    pub fn new(program: &'a Program, limit: u32) -> Self {
        let layout = &program.layout;
        Self {
            program,
            limit,
            departures: Vec::new(),
            last_from: vec![None; layout.resources.len()].into(),
            recent: Vec::new(),
            arrived: vec![0.0; layout.routes.len()].into(),
            opened: vec![0.0; layout.order.len()],
            last_move: None,
            inside: 0,
            full_until: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.departures.clear();
        self.last_from.fill(None);
        self.opened.fill(0.0);
        (self.last_move, self.inside, self.full_until) = (None, 0, 0.0);
    }

    pub fn opened(&mut self, section: u32, now: f64) {
        self.opened[section as usize] = now;
    }

    #[inline(always)]
    pub fn moved(&mut self, Made { rule, now, .. }: Made) {
        rule.for_each_freed(|resource, _| {
            let earlier = self.last_from[resource].replace(self.departures.len() as u32);
            self.departures.push(Departure {
                free_again: self.program.separation.free_again(now),
                route: rule.route,
                earlier,
            });
        });
        if rule.is_arrival {
            self.arrived[rule.route] = now;
        }
        if rule.step.to.is_none() && self.inside == self.limit {
            self.full_until = now;
        }
        self.inside = self.inside + u32::from(rule.step.from.is_none()) - u32::from(rule.step.to.is_none());
        self.last_move = Some((now, rule.route));
    }

    /// When the section that a move comes into opened, if its train was waiting by then.
    pub fn reopening(&self, made: Made) -> Option<f64> {
        let opened = self.opened[made.rule.needs_open? as usize];
        (opened > made.ready + INSTANT).then_some(opened)
    }

    /// Tells each holder of the wait before a move, with the start and the end of its share. The stock, the limit and a
    /// closure answer first. Then each train that left the resource ahead does, until its track was free again, and the
    /// rest goes to the train whose move ended the wait. It is asked before it hears of that move.
    #[inline]
    pub fn share_out(&mut self, made: Made, mut tell: impl FnMut(Holder, f64, f64)) {
        let Made { rule, ready, now, .. } = made;
        let mut explained = ready;
        let mut charge = |holder: Holder, until: f64| {
            let until = if until < now { until } else { now };
            if until - explained > INSTANT {
                tell(holder, explained, until);
                explained = until;
            }
        };
        if let Some(need) = rule.needs_stock
            && let Some(turn_round) = self.program.routes[rule.route].turn_round
        {
            charge(Holder::Train(turn_round.from), turn_round.meets(need, self.arrived[turn_round.from]));
        }
        if rule.step.from.is_none() {
            charge(Holder::Limit, self.full_until);
        }
        if let Some(opened) = self.reopening(made) {
            charge(Holder::Closure, opened);
        }
        let mut next = rule.takes.and_then(|resource| self.last_from[resource]);
        while let Some(departure) =
            next.map(|next| self.departures[next as usize]).filter(|one| one.free_again > ready)
        {
            self.recent.push(departure);
            next = departure.earlier;
        }
        while let Some(Departure { free_again, route, .. }) = self.recent.pop() {
            if route != rule.route {
                charge(Holder::Train(route), free_again);
            }
        }
        let just_moved = self.last_move.filter(|(time, other)| now - time <= INSTANT && *other != rule.route);
        charge(just_moved.map_or(Holder::Dispatcher, |(_, route)| Holder::Train(route)), now);
    }
}
