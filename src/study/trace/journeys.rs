//! Turns a run's firings into each train's path.

use super::{Journey, Occurrence, Trace};
use crate::fault::Result;
use crate::net::{Hold, PlaceId};
use crate::rail::Timing;
use crate::sim::Firing;

struct InPlace {
    train: usize,
    place: PlaceId,
    /// When it arrived, and then each time that its clock stopped or started.
    switches: Vec<f64>,
}

impl InPlace {
    fn is_running(&self) -> bool {
        self.switches.len() % 2 == 1
    }
}

impl Trace {
    /// Where the trains are that a run starts with, in the order of their numbers.
    pub(super) fn first_places(&self) -> impl Iterator<Item = PlaceId> + '_ {
        let net = &self.built.net;
        net.places()
            .filter(|place| net.places[place.index()].tracked && net.places[place.index()].initial > 0)
    }

    pub(super) fn follow(&mut self, firings: &[Firing], mut holds: &[Hold], last: f64) -> Result<()> {
        let built = self.built.clone();
        let net = &built.net;
        let mut marking = net.initial_marking();
        let mut exits = vec![Vec::new(); marking.len()];
        for (id, transition) in net.transitions().zip(&net.transitions) {
            if let Some(place) = transition.takes {
                exits[place.index()].push(id);
            }
        }
        let mut stays: Vec<Option<InPlace>> = Vec::from_iter(self.first_places())
            .into_iter()
            .map(|place| Some(InPlace { train: self.new_train(place), place, switches: vec![0.0] }))
            .collect();
        let is_race = self.built.layout.scenario.timing == Timing::Race;
        let mut is_judged = false;
        for firing in firings {
            let (now, transition) = (firing.time.as_minutes(), net.transition(firing.transition));
            if now > self.paths.end && !std::mem::replace(&mut is_judged, true) {
                self.judge(&marking, &stays);
            }
            while let Some(&hold) =
                holds.first().filter(|hold| hold.from < now && hold.from <= self.paths.end)
            {
                let train = stays.get(hold.token).and_then(|stay| Some(stay.as_ref()?.train));
                self.events.push(Occurrence {
                    time: hold.from,
                    transition: hold.transition,
                    train,
                    hold: Some(hold),
                });
                self.paths.holds.extend(self.held_at(hold));
                holds = &holds[1..];
            }
            net.fire(firing.transition, &mut marking)?;
            let mut train = None;
            let moves_train = self.built.spot(transition.takes.or(transition.gives)).is_some();
            if let Some(token) = firing.token.filter(|_| moves_train) {
                stays.resize_with(stays.len().max(token + 1), || None);
                train = stays[token]
                    .take()
                    .map(|stay| self.close(stay, now, true))
                    .or_else(|| Some(self.new_train(transition.gives?)));
                stays[token] = train.zip(transition.gives).map(|(train, place)| InPlace {
                    train,
                    place,
                    switches: vec![now],
                });
            }
            if let Some(train) = train.filter(|_| built.event(firing.transition).releases().is_some()) {
                self.paths.journeys[train].has_left = true;
            }
            if now <= self.paths.end {
                self.events.push(Occurrence { time: now, transition: firing.transition, train, hold: None });
                self.paths.note(built.event(firing.transition), now);
            }
            if !is_race {
                continue;
            }
            // Under race a clock runs only while the move is allowed.
            for stay in stays.iter_mut().flatten() {
                if stay.is_running()
                    != exits[stay.place.index()].iter().any(|id| net.is_enabled(*id, &marking))
                {
                    stay.switches.push(now);
                }
            }
        }
        if !is_judged {
            self.judge(&marking, &stays);
        }
        for stay in stays.into_iter().flatten() {
            self.close(stay, last, false);
        }
        Ok(())
    }

    fn new_train(&mut self, place: PlaceId) -> usize {
        let route = self.built.spot(Some(place)).expect("a train starts in a train's place").route;
        self.paths.journeys.push(Journey::new(route));
        self.paths.journeys.len() - 1
    }

    fn judge(&mut self, marking: &[u32], stays: &[Option<InPlace>]) {
        let stuck = self.built.stuck(marking);
        for stay in stays.iter().flatten() {
            self.paths.journeys[stay.train].is_stuck = stuck.contains(&stay.place);
        }
        self.paths.deadlock = (!stuck.is_empty()).then(|| self.built.situation(marking));
    }

    /// Returns the train.
    fn close(&mut self, mut stay: InPlace, now: f64, has_left: bool) -> usize {
        stay.switches.push(now);
        if let Some(spot) = self.built.spot(Some(stay.place)) {
            self.paths.journeys[stay.train].pass(spot, &stay.switches, has_left);
        }
        stay.train
    }
}
