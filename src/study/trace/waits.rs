//! What held each train in a run, and for how long.
//!
//! Hundreds of trains can queue outside, so one that arcs hold is looked at again only when their places change.

use std::collections::{BTreeMap, BTreeSet, HashMap};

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

struct Waiting<'a> {
    ways: &'a [TransitionId],
    /// Its wait up to `since`, and the obstacles that have held it from then on.
    wait: Wait,
    since: f64,
    held_by: Vec<usize>,
}

struct Replaying<'a> {
    built: &'a RailNet,
    liveness: &'a [StageConstraint],
    marking: Vec<u32>,
    /// Only what lies after it counts toward the totals.
    window_start: f64,
    waiters: BTreeMap<Waiter, Waiting<'a>>,
    /// Those whose obstacles may have changed, and per place, those whose obstacles change with it.
    to_look_at: BTreeSet<Waiter>,
    watchers: HashMap<PlaceId, BTreeSet<Waiter>>,
    /// The places that firings have touched since time last passed, with the tokens that they had then.
    touched: BTreeMap<PlaceId, u32>,
    /// Per train, when the dispatcher's last hold on it ends.
    dispatched_until: HashMap<usize, f64>,
    waits: Waits,
    at_places: HashMap<PlaceId, usize>,
    numbers: HashMap<String, usize>,
}

impl<'a> Replaying<'a> {
    fn add(&mut self, waiter: Waiter, ways: &'a [TransitionId]) {
        self.waiters.insert(waiter, Waiting { ways, wait: Wait::default(), since: 0.0, held_by: Vec::new() });
        self.to_look_at.insert(waiter);
    }

    fn fire(&mut self, id: TransitionId) -> Result<()> {
        for &(place, _) in &self.built.net.transition(id).changes {
            self.touched.entry(place).or_insert(self.marking[place.index()]);
        }
        Ok(self.built.net.fire(id, &mut self.marking)?)
    }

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
        let (built, ways) = (self.built, self.waiters[&waiter].ways);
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
        let mut earlier = self.waiters[&waiter].wait.obstacles.iter().copied();
        let known = earlier.find(|number| self.waits.obstacles[*number].0.name == name);
        known.unwrap_or_else(|| self.number_of(self.built.forbidden_pattern(id, &self.marking)))
    }

    /// Finds what holds each train, as time is about to pass with no firing.
    fn look_around(&mut self, now: f64) {
        for (place, tokens) in std::mem::take(&mut self.touched) {
            if self.marking[place.index()] != tokens {
                self.to_look_at.extend(self.watchers.remove(&place).unwrap_or_default());
            }
        }
        for waiter in std::mem::take(&mut self.to_look_at) {
            if !self.waiters.contains_key(&waiter) {
                continue;
            }
            self.count_wait(waiter, now);
            let held_by = self.obstacles_of(waiter, now);
            let waiting = self.waiters.get_mut(&waiter).expect("it is one of the keys");
            for &number in &held_by {
                waiting.wait.obstacles.extend((!waiting.wait.obstacles.contains(&number)).then_some(number));
            }
            waiting.held_by = held_by;
            for transition in waiting.ways.iter().map(|id| self.built.net.transition(*id)) {
                // A supervisor's answer can change with any place.
                if transition.arcs_allow(&self.marking) {
                    self.to_look_at.insert(waiter);
                }
                for &(place, _) in transition.inputs.iter().chain(&transition.inhibitors) {
                    self.watchers.entry(place).or_default().insert(waiter);
                }
            }
        }
    }

    /// Adds the time since a waiter was last looked at.
    fn count_wait(&mut self, waiter: Waiter, now: f64) {
        let Some(waiting) = self.waiters.get_mut(&waiter) else { return };
        let since = std::mem::replace(&mut waiting.since, now);
        if !waiting.held_by.is_empty() {
            waiting.wait.minutes += now - since;
        }
        for &number in &waiting.held_by {
            self.waits.obstacles[number].1 += (now - since.max(self.window_start)).max(0.0);
        }
    }

    /// A service's next train begins to wait as the last one enters.
    fn end_wait(&mut self, waiter: Waiter, now: f64) -> Option<Wait> {
        self.count_wait(waiter, now);
        let Waiting { ways, wait, .. } = self.waiters.remove(&waiter)?;
        if matches!(waiter, Waiter::NextOf(_)) {
            self.add(waiter, ways);
        }
        Some(wait)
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
            window_start: self.paths.start,
            waiters: BTreeMap::new(),
            to_look_at: BTreeSet::new(),
            watchers: HashMap::new(),
            touched: BTreeMap::new(),
            dispatched_until: HashMap::new(),
            waits: Waits::default(),
            at_places: HashMap::new(),
            numbers: HashMap::new(),
        };
        for (route, ways) in &entries {
            replaying.add(Waiter::NextOf(*route), ways);
        }
        let can_be_held = |(_, place): &(usize, PlaceId)| !from_places[place.index()].is_empty();
        for (train, place) in self.first_places().enumerate().filter(can_be_held) {
            replaying.add(Waiter::Train(train), &from_places[place.index()]);
        }
        let mut now = -self.built.layout.scenario.clock_ahead();
        for (position, event) in self.events.iter().enumerate() {
            if event.time > now {
                replaying.look_around(now);
                now = event.time;
            }
            if let Some(hold) = event.hold {
                replaying.dispatched_until.extend(event.train.map(|train| (train, hold.until)));
                continue;
            }
            replaying.fire(event.transition)?;
            let (transition, Some(train)) = (net.transition(event.transition), event.train) else { continue };
            let admitted = built.event(event.transition).admits().filter(|_| transition.takes.is_none());
            let ended = replaying.end_wait(admitted.map_or(Waiter::Train(train), Waiter::NextOf), now);
            replaying
                .waits
                .before_events
                .extend(ended.filter(|wait| wait.minutes > 0.0).map(|wait| (position, wait)));
            if let Some(ways) =
                transition.gives.map(|place| &from_places[place.index()]).filter(|ways| !ways.is_empty())
            {
                replaying.add(Waiter::Train(train), ways);
            }
        }
        replaying.look_around(now);
        for waiter in Vec::from_iter(replaying.waiters.keys().copied()) {
            replaying.count_wait(waiter, self.paths.end.max(now));
        }
        Ok(replaying.waits)
    }
}
