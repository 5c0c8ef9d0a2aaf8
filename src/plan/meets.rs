//! The planned crossings and overtakings, and how much lateness each can take.

use super::day::Day;
use crate::movement::{MILLISECOND, Occupation};
use crate::rail::{RouteId, StageId};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Meet {
    /// The one that arrives first.
    pub train: RouteId,
    pub other: RouteId,
    pub station: usize,
    /// When both are there.
    pub time: f64,
    /// How late either may be before it holds the other.
    pub buffer: f64,
    pub is_overtaking: bool,
}

/// A train's time in a station, whether or not its table lists that.
#[derive(Debug, Clone)]
pub(crate) struct Passing {
    pub stage: StageId,
    pub comes: f64,
    pub goes: f64,
}

impl Day<'_> {
    /// The times have to be settled. The earliest then keep every order.
    pub fn passings(&self, route: RouteId) -> Vec<Passing> {
        let (mut passings, mut goes) = (Vec::new(), f64::INFINITY);
        for index in self.moves_of[route].clone().rev() {
            let comes = self.comes(index).min(goes);
            let station = self.moves[index].to.filter(|stage| self.layout.section_of(*stage).is_station());
            passings.extend(station.map(|stage| Passing { stage, comes, goes }));
            goes = comes;
        }
        passings.reverse();
        passings
    }

    /// Where the table is silent, a train comes as soon as it can and goes as late as it may.
    fn comes(&self, index: usize) -> f64 {
        let step = &self.moves[index];
        if step.is_listed { step.written } else { step.earliest }
    }

    fn goes(&self, index: usize) -> f64 {
        let step = &self.moves[index];
        if step.is_listed { step.written } else { step.latest }
    }

    /// The times have to be settled.
    pub fn meets(&self) -> Vec<Meet> {
        /// More than a station can hold are a problem, not a plan.
        const MOST_PRESENT: usize = 100;
        let layout = self.layout;
        let in_a_station = |stay: &Occupation| {
            layout.section_of(self.stage_of(*stay)).is_station() && self.tracks.of[stay.resource].is_none()
        };
        let mut stays: Vec<Occupation> = self.stays().filter(in_a_station).collect();
        stays.sort_by(|a, b| self.comes(a.enters).total_cmp(&self.comes(b.enters)));
        let (mut meets, mut present) = (Vec::new(), vec![Vec::<Occupation>::new(); layout.order.len()]);
        for stay in stays {
            let present = &mut present[layout.resources[stay.resource].section];
            present.retain(|earlier| self.goes(earlier.leaves) >= self.comes(stay.enters) - MILLISECOND);
            meets.extend(present.iter().take(MOST_PRESENT).filter_map(|earlier| self.meet(*earlier, stay)));
            present.push(stay);
        }
        meets
    }

    fn meet(&self, first: Occupation, second: Occupation) -> Option<Meet> {
        let routes = [first, second].map(|stay| self.route_of(stay));
        let stages = [first, second].map(|stay| &self.layout.stages[self.stage_of(stay)]);
        let is_overtaking = stages[0].heading == stages[1].heading;
        let leaves_in_order =
            self.goes(first.leaves) <= self.goes(second.leaves) || self.moves[second.leaves].to.is_none();
        let is_stock = [0, 1]
            .into_iter()
            .any(|one| self.layout.routes[routes[one]].formed_from == Some(routes[1 - one]));
        if routes[0] == routes[1] || is_stock || is_overtaking && leaves_in_order && !stages[0].is_turn {
            return None;
        }
        let mut buffer = None;
        for one in self.tracks_beside(first) {
            for other in self.tracks_beside(second).filter(|other| other.resource == one.resource) {
                let gap = |leader: Occupation, follower: Occupation| {
                    self.goes(follower.enters) - self.free_again(self.comes(leader.leaves))
                };
                let own = gap(one, other).max(gap(other, one));
                buffer = Some(own.min(buffer.unwrap_or(f64::INFINITY)));
            }
        }
        let (station, time) = (stages[0].section, self.comes(second.enters));
        let buffer = if buffer? < MILLISECOND { 0.0 } else { buffer? };
        Some(Meet { train: routes[0], other: routes[1], station, time, buffer, is_overtaking })
    }

    /// The train's stays on one-train tracks just before this one and just after it.
    fn tracks_beside(&self, stay: Occupation) -> impl Iterator<Item = Occupation> + '_ {
        let beside = stay.enters.checked_sub(1).into_iter().chain([stay.leaves]);
        beside
            .filter_map(|index| self.stay_from(index))
            .filter(|stay| self.tracks.of[stay.resource].is_some())
    }
}
