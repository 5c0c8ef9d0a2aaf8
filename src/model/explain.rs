//! Markings, waits and monitors in railway words.

use super::{Hazard, RailNet};
use crate::analysis::never_again;
use crate::net::{PlaceId, TransitionId};
use crate::rail::{Event, Layout, RouteId, StageId};
use crate::safety::StageConstraint;
use crate::sim::Runner;
use crate::words::{count, list};

impl Layout {
    /// "a down train", or "train 4752".
    pub fn a_train(&self, route: RouteId) -> String {
        let route = &self.routes[route];
        let name = &route.service.name;
        if route.train.is_some() {
            return format!("train {name}");
        }
        format!("{} {name} train", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
    }

    /// "heading down on alpha-beta".
    pub fn whereabouts(&self, stage: StageId) -> String {
        let (route, cell) = (self.route_of(stage), self.place_of(stage));
        let preposition = if self.section_of(stage).is_station() { "in" } else { "on" };
        let role = match route.train {
            Some(_) => "as train",
            None if route.service.name == route.heading.word() => "heading",
            None => "of service",
        };
        format!("{role} {} {preposition} {cell}", route.service.name)
    }

    pub fn inequality(&self, constraint: &StageConstraint, most_terms: usize) -> String {
        let terms = constraint.weights.iter().map(|(stage, weight)| (self.stage_name(*stage), *weight));
        crate::words::inequality(terms, constraint.bound, most_terms)
    }

    pub fn sentence(&self, constraint: &StageConstraint) -> String {
        let mut weights = constraint.weights.clone();
        weights.sort_by_key(|(stage, _)| self.stages[*stage].cell);
        if weights.iter().all(|(_, weight)| *weight == 1) {
            let either = if weights.len() == 2 { "either " } else { "" };
            let places = list(weights.iter().map(|(stage, _)| self.whereabouts(*stage)), "or");
            return format!("at most {} may be {either}{places}", count(constraint.bound, "train"));
        }
        let terms =
            weights.iter().map(|(stage, weight)| format!("{weight} for each {}", self.whereabouts(*stage)));
        format!("the trains may score at most {}, counting {}", constraint.bound, list(terms, "and"))
    }
}

impl RailNet {
    /// What happens when a transition fires.
    pub fn phrase(&self, id: TransitionId) -> String {
        if let Some(phrase) = self.lineside.phrases.get(&id) {
            return phrase.clone();
        }
        let layout = &self.layout;
        let train = |route: RouteId| layout.a_train(route);
        let section = |section: u32| &layout.scenario.sections[section as usize].name;
        match self.event(id) {
            Event::Ready(route, None) if layout.routes[route].train.is_none() => {
                format!("{} is ready to enter", train(route))
            }
            Event::Queues(route) | Event::Ready(route, None) => format!("{} is due", train(route)),
            Event::Approaches(route) => format!("{} starts to approach", train(route)),
            Event::Ready(route, Some(stage)) => {
                format!("{} is ready {}", train(route), layout.section_of(stage).located())
            }
            Event::Moves(route, step) => {
                match [step.from, step.to].map(|stage| Some(layout.place_of(stage?))) {
                    [Some(from), Some(to)] => format!("{} moves from {from} to {to}", train(route)),
                    [Some(from), None] => format!("{} leaves from {from}", train(route)),
                    [None, to] => format!("{} enters {}", train(route), to.unwrap_or_default()),
                }
            }
            Event::Clearing(left) => format!("a track of {} starts to clear", layout.resources[left].name),
            Event::Cleared(left) => format!("a track of {} is available again", layout.resources[left].name),
            Event::StockComes(route) => format!("the stock of {} comes to its station", train(route)),
            Event::StockTurned(route) => format!("the stock of {} has been turned round", train(route)),
            Event::Closes(closed, outage) => format!("{} {}", section(closed), outage.verbs()[0]),
            Event::Opens(closed, outage) => format!("{} {}", section(closed), outage.verbs()[1]),
            Event::Claims(..) | Event::Passes(_) | Event::Leaves(_) | Event::Points => {
                self.net.transition(id).name().to_owned()
            }
        }
    }

    /// "2 up trains in beta".
    pub fn trains_at(&self, place: PlaceId, trains: u32) -> Option<String> {
        let spot = self.spot(Some(place))?;
        let located = spot
            .section
            .map_or("outside".to_owned(), |section| self.layout.scenario.sections[section].located());
        let track = spot.track.map_or(String::new(), |track| format!(" on track {}", track + 1));
        let route = &self.layout.routes[spot.route];
        let name = &route.service.name;
        let who = if route.train.is_some() {
            format!("train {name}")
        } else {
            count(trains, &format!("{name} train"))
        };
        let tail = spot.stage.and_then(|stage| self.layout.stages[stage].tail);
        let tail = tail.map_or(String::new(), |resource| {
            format!(" with its tail on {}", self.layout.resources[resource].name)
        });
        Some(format!("{who}{track} {located}{tail}"))
    }

    /// The places of admitted trains, with their numbers.
    pub fn occupied<'a>(&'a self, marking: &'a [u32]) -> impl Iterator<Item = (PlaceId, u32)> + 'a {
        let places = self.net.places().zip(marking.iter().copied());
        places.filter(|(place, trains)| {
            *trains > 0 && self.spot(Some(*place)).is_some_and(|spot| spot.is_admitted)
        })
    }

    pub fn moves_from(&self, place: PlaceId) -> impl Iterator<Item = TransitionId> + '_ {
        self.net.transitions().filter(move |id| self.net.transition(*id).takes == Some(place))
    }

    /// The places of trains that can never move again, although others may.
    pub fn stuck(&self, marking: &[u32]) -> Vec<PlaceId> {
        self.stuck_unless(marking, |id| self.net.is_enabled(id, marking))
    }

    /// Whether a run has ended with such trains.
    pub fn is_deadlocked(&self, runner: &Runner) -> bool {
        let marking = runner.marking();
        !self.stuck_unless(&marking, |id| runner.may_fire(&self.net, id, &marking)).is_empty()
    }

    fn stuck_unless(&self, marking: &[u32], may_fire: impl Fn(TransitionId) -> bool) -> Vec<PlaceId> {
        let mut may_yet_move = vec![false; marking.len()];
        for (transition, is_lost) in self.net.transitions.iter().zip(never_again(&self.net, marking)) {
            if let Some(place) = transition.takes.filter(|_| !is_lost) {
                may_yet_move[place.index()] = true;
            }
        }
        // A supervisor that refused every move would show in no arc.
        let moves_inside = |id: &TransitionId| {
            let transition = self.net.transition(*id);
            self.spot(transition.takes).or(self.spot(transition.gives)).is_none_or(|spot| spot.is_admitted)
        };
        let is_frozen = !self.net.transitions().filter(moves_inside).any(may_fire);
        self.occupied(marking)
            .map(|(place, _)| place)
            .filter(|place| is_frozen || !may_yet_move[place.index()])
            .collect()
    }

    /// One sentence for each place with trains: where they stand, and what they wait for.
    pub fn situation(&self, marking: &[u32]) -> Vec<String> {
        let describe = |(place, trains): (PlaceId, u32)| {
            let who = self.trains_at(place, trains)?;
            if self.moves_from(place).any(|id| self.net.is_enabled(id, marking)) {
                return Some(format!("{who}, free to move"));
            }
            let mut reasons: Vec<String> =
                self.moves_from(place).flat_map(|id| self.refusals(id, marking, &[])).collect();
            reasons.sort();
            reasons.dedup();
            Some(format!("{who}, waiting because {}", reasons.join("; ")))
        };
        self.occupied(marking).filter_map(describe).collect()
    }

    pub fn hazard_in(&self, marking: &[u32]) -> Option<&Hazard> {
        self.hazards.iter().find(|hazard| !hazard.safe.holds(marking))
    }
}
