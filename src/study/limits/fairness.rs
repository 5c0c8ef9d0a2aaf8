//! Whether each service got its share in one run.

use crate::movement::Separation;
use crate::rail::{Demand, Layout, PerResource, PerStage, Route};
use crate::study::runner::services::{ServiceRecorder, total};

/// With fewer trains to expect, a small share can be chance.
const FEWEST: f64 = 10.0;
const STARVING_SHARE: f64 = 0.1;
/// A train has been given up on once it has waited this many lone journeys, and a quarter of the run.
const MOST_JOURNEYS_WAITED: f64 = 20.0;

pub(super) struct Shares {
    /// Per service, its trains a minute if all took turns at the limit and in every section.
    by_turns: Vec<f64>,
    /// Per service, the ones that bring its trains back, where both have endless demand.
    opposites: Vec<Vec<usize>>,
}

impl Shares {
    pub fn new(layout: &Layout, limit: u32) -> Self {
        let routes = &layout.routes;
        let mut visits = PerStage::from(vec![0.0; layout.stages.len()]);
        let mut minutes_per_round = PerResource::from(vec![0.0; layout.resources.len()]);
        for (index, stage) in layout.stages.iter_enumerated() {
            if index == routes[stage.route].stages.first() {
                visits[index] = 1.0;
            }
            for resource in stage.holds() {
                minutes_per_round[resource] +=
                    visits[index] * Separation::of(&layout.scenario).blocking_time(stage.minutes);
            }
            let ways = layout.branches(index).count() as f64;
            for branch in layout.branches(index) {
                visits[branch[0]] += visits[index] / ways;
            }
        }
        let all_journeys: f64 = routes.iter().map(|route| route.lone_time.as_minutes()).sum();
        let anywhere = (f64::from(limit) / all_journeys).min(layout.scenario.entry.as_minutes().recip());
        let by_turns = |route: &Route| {
            let resources = route.stages.iter().map(|stage| layout.stages[stage].resource);
            resources
                .map(|resource| f64::from(layout.resources[resource].capacity) / minutes_per_round[resource])
                .fold(anywhere, f64::min)
        };
        Self {
            by_turns: routes.iter().map(by_turns).collect(),
            opposites: routes.iter().map(|route| opposites(route, &routes.raw)).collect(),
        }
    }

    /// Whether a service got under a tenth of what it asked for and its route could give it, or nothing at all.
    pub fn starved(&self, recorder: &ServiceRecorder, service: usize) -> bool {
        let (route, trains) =
            (&recorder.built.layout.routes.raw[service], recorder.totals[service][total::TRAINS]);
        let is_endless = route.service.demand == Demand::Endless;
        let even_split = recorder.total(total::TRAINS) / recorder.totals.len() as f64;
        let asked = if is_endless { even_split } else { recorder.totals[service][total::DUE] };
        let fair = asked.min(self.by_turns[service] * recorder.duration());
        if fair >= FEWEST {
            return trains < STARVING_SHARE * fair;
        }
        let waited = if is_endless { recorder.duration() } else { recorder.longest_wait(service) };
        let time_limit = (MOST_JOURNEYS_WAITED * route.lone_time.as_minutes()).max(recorder.duration() / 4.0);
        trains == 0.0 && waited > time_limit && recorder.total(total::TRAINS) >= FEWEST
    }

    /// Whether a service carried under half as many trains as came the other way.
    pub fn fell_behind(&self, recorder: &ServiceRecorder, service: usize) -> bool {
        let trains = |service: &usize| recorder.totals[*service][total::TRAINS];
        let opposite = self.opposites[service].iter().map(trains).reduce(f64::min);
        opposite.is_some_and(|opposite| opposite >= 2.0 * FEWEST && trains(&service) < opposite / 2.0)
    }
}

/// Where several services run the other way, those of the same speed and priority are the counterpart.
fn opposites(route: &Route, routes: &[Route]) -> Vec<usize> {
    let own = &route.service;
    let (mut all, mut alike) = (Vec::new(), Vec::new());
    for (index, Route { service: other, heading, .. }) in routes.iter().enumerate() {
        let are_endless = own.demand == Demand::Endless && other.demand == Demand::Endless;
        if are_endless && *heading != route.heading && (&other.from, &other.to) == (&own.to, &own.from) {
            all.push(index);
            if (other.time_factor, other.priority) == (own.time_factor, own.priority) {
                alike.push(index);
            }
        }
    }
    if alike.is_empty() { all } else { alike }
}
