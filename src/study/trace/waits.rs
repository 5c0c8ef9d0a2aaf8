//! What held each train in a run, and for how long.

use std::collections::{BTreeMap, HashMap};

use super::Trace;
use crate::fault::Result;
use crate::model::{Obstacle, RailNet};
use crate::net::{Control, PlaceId, TransitionId};
use crate::rail::{Dispatch, RouteId};
use crate::safety::StageConstraint;

/// The time for which one move was refused before it was made.
#[derive(Default)]
pub(crate) struct Wait {
    pub minutes: f64,
    /// By their positions among all obstacles.
    pub obstacles: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Waits {
    /// Each with the minutes for which it held trains within the window. Several can hold one train at once.
    pub obstacles: Vec<(Obstacle, f64)>,
    /// By the position of the event that ended each.
    pub before_events: HashMap<usize, Wait>,
}

impl Waits {
    /// Those that held a train within the window.
    pub fn longest_first(&self) -> Vec<(&Obstacle, f64)> {
        let mut all: Vec<_> = self.obstacles.iter().map(|(obstacle, minutes)| (obstacle, *minutes)).collect();
        all.retain(|(_, minutes)| *minutes > 0.0);
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all
    }
}

/// Under race timing an endless service's next train has no token until it enters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Waiter {
    Train(usize),
    NextOf(RouteId),
}

struct Replaying<'a> {
    built: &'a RailNet,
    liveness: &'a [StageConstraint],
    marking: Vec<u32>,
    /// Each one's ways on, and its wait so far.
    waiters: BTreeMap<Waiter, (&'a [TransitionId], Wait)>,
    /// Per train, when the dispatcher's last hold on it ends.
    dispatched_until: HashMap<usize, f64>,
    waits: Waits,
    at_places: HashMap<PlaceId, usize>,
    numbers: HashMap<String, usize>,
}

impl Replaying<'_> {
    fn number_of(&mut self, obstacle: Obstacle) -> usize {
        *self.numbers.entry(obstacle.to_string()).or_insert_with(|| {
            self.waits.obstacles.push((obstacle, 0.0));
            self.waits.obstacles.len() - 1
        })
    }

    fn number_at(&mut self, place: PlaceId) -> usize {
        if !self.at_places.contains_key(&place) {
            let number = self.number_of(self.built.obstacle_at(place));
            self.at_places.insert(place, number);
        }
        self.at_places[&place]
    }

    /// Whether the supervisor refuses a move that its arcs allow, while time passes from `now` on.
    fn is_forbidden(&self, id: TransitionId, waiter: Waiter, now: f64) -> bool {
        let (net, is_in_order) =
            (&self.built.net, self.built.layout.scenario.dispatch == Dispatch::PlannedOrder);
        match waiter {
            // A ready train goes at once unless it is held, so the supervisor need not be asked again.
            Waiter::Train(train) if net.transition(id).priority().is_some() => {
                net.is_guarded(id)
                    && !is_in_order
                    && self.dispatched_until.get(&train).is_none_or(|until| *until <= now)
            }
            _ => !net.is_enabled(id, &self.marking),
        }
    }

    /// It is empty if one of the ways on is open.
    fn obstacles_of(&mut self, waiter: Waiter, now: f64) -> Vec<usize> {
        let (built, ways) = (self.built, self.waiters[&waiter].0);
        let (mut places, mut forbidden) = (Vec::new(), Vec::new());
        for &id in ways {
            let before = places.len();
            places.extend(built.net.transition(id).disabling_arcs(&self.marking).map(|(place, ..)| place));
            if places.len() == before && !self.is_forbidden(id, waiter, now) {
                return Vec::new();
            }
            forbidden.extend((places.len() == before).then_some(id));
        }
        // In a traversal, a service may have no next train.
        let is_rule = |place: &PlaceId| *place == built.idle || built.monitors.contains_key(place);
        let lacks_train = |place: &PlaceId| !is_rule(place) && self.marking[place.index()] == 0;
        if matches!(waiter, Waiter::NextOf(_)) && places.iter().any(lacks_train) {
            return Vec::new();
        }
        let mut numbers: Vec<usize> = places.into_iter().map(|place| self.number_at(place)).collect();
        for id in forbidden {
            let number = match built.broken_monitor(id, &self.marking, self.liveness) {
                Some(monitor) => self.number_of(monitor),
                None => self.pattern_of(waiter, id),
            };
            numbers.push(number);
        }
        crate::words::distinct(numbers)
    }

    /// A pattern takes long to find, so a wait keeps its first.
    fn pattern_of(&mut self, waiter: Waiter, id: TransitionId) -> usize {
        let name = self.built.supervisor_name();
        let mut earlier = self.waiters[&waiter].1.obstacles.iter().copied();
        let known = earlier.find(|number| self.waits.obstacles[*number].0.name == name);
        known.unwrap_or_else(|| self.number_of(self.built.forbidden_pattern(id, &self.marking)))
    }

    /// Lets time pass with no firing. Only what lies after `window_start` counts toward the totals.
    fn pass(&mut self, from: f64, until: f64, window_start: f64) {
        for waiter in Vec::from_iter(self.waiters.keys().copied()) {
            let numbers = self.obstacles_of(waiter, from);
            if numbers.is_empty() {
                continue;
            }
            let (_, wait) = self.waiters.get_mut(&waiter).expect("it is one of the keys");
            wait.minutes += until - from;
            for number in numbers {
                self.waits.obstacles[number].1 += (until - from.max(window_start)).max(0.0);
                wait.obstacles.extend((!wait.obstacles.contains(&number)).then_some(number));
            }
        }
    }
}

impl Trace {
    /// `liveness` has the supervisor's monitors, where the net has a guard in their place.
    pub fn waits(&self, liveness: &[StageConstraint]) -> Result<Waits> {
        let (built, net) = (&*self.built, &self.built.net);
        let (mut from_places, mut entries) =
            (vec![Vec::new(); net.places.len()], BTreeMap::<_, Vec<_>>::new());
        for id in net.transitions().filter(|id| net.transition(*id).control == Control::Controllable) {
            match (net.transition(id).takes, built.event(id).admits()) {
                (Some(place), _) => from_places[place.index()].push(id),
                (None, Some(route)) => entries.entry(route).or_default().push(id),
                (None, None) => {}
            }
        }
        let mut replaying = Replaying {
            built,
            liveness,
            marking: net.initial_marking(),
            waiters: BTreeMap::new(),
            dispatched_until: HashMap::new(),
            waits: Waits::default(),
            at_places: HashMap::new(),
            numbers: HashMap::new(),
        };
        for (route, ways) in &entries {
            replaying.waiters.insert(Waiter::NextOf(*route), (ways, Wait::default()));
        }
        let can_be_held = |(_, place): &(usize, PlaceId)| !from_places[place.index()].is_empty();
        for (train, place) in self.first_places().enumerate().filter(can_be_held) {
            replaying.waiters.insert(Waiter::Train(train), (&from_places[place.index()], Wait::default()));
        }
        let mut now = 0.0;
        for (position, event) in self.events.iter().enumerate() {
            if event.time > now {
                replaying.pass(std::mem::replace(&mut now, event.time), event.time, self.paths.start);
            }
            if let Some(hold) = event.hold {
                replaying.dispatched_until.extend(event.train.map(|train| (train, hold.until)));
                continue;
            }
            net.fire(event.transition, &mut replaying.marking)?;
            let (transition, Some(train)) = (net.transition(event.transition), event.train) else { continue };
            let ended = match built.event(event.transition).admits().filter(|_| transition.takes.is_none()) {
                Some(route) => {
                    replaying.waiters.get_mut(&Waiter::NextOf(route)).map(|(_, wait)| std::mem::take(wait))
                }
                None => replaying.waiters.remove(&Waiter::Train(train)).map(|(_, wait)| wait),
            };
            replaying
                .waits
                .before_events
                .extend(ended.filter(|wait| wait.minutes > 0.0).map(|wait| (position, wait)));
            if let Some(ways) =
                transition.gives.map(|place| &from_places[place.index()]).filter(|ways| !ways.is_empty())
            {
                replaying.waiters.insert(Waiter::Train(train), (ways, Wait::default()));
            }
        }
        replaying.pass(now, self.paths.end.max(now), self.paths.start);
        Ok(replaying.waits)
    }
}
