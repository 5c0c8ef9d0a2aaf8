//! Stochastic timed Petri nets: places, transitions, delays, guards and linear constraints.

mod constraint;
mod delay;
mod disturbance;
mod expr;
mod guard;
mod reward;
mod time;
mod transition;

use std::sync::Arc;

pub use constraint::Constraint;
pub(crate) use delay::Sampler;
pub use delay::{Distribution, Family};
pub(crate) use disturbance::Disturbance;
pub use expr::Expr;
pub(crate) use expr::Operator;
pub use guard::Guard;
pub(crate) use guard::{Hold, Moment, RunningGuard, running};
pub(crate) use reward::{Reward, Rewarded};
pub use time::Time;
pub(crate) use transition::Clock;
pub use transition::{Control, Servers, Transition};

use crate::fault::{Fault, refuse};
use crate::{Error, Result};

/// Names a place of the net that returned it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub(crate) u32);

/// Names a transition of the net that returned it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId(pub(crate) u32);

impl PlaceId {
    /// The place's position in a marking.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl TransitionId {
    /// The transition's position in the order of adding.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Place {
    pub name: String,
    pub initial: u32,
    /// Whether its tokens keep their identity.
    pub tracked: bool,
    /// For a monitor, the rule that it enforces.
    pub rule: Option<String>,
    /// With so many tokens here the net has done its work, which is no deadlock.
    pub end: Option<u32>,
}

/// One arc, for those who draw or write a net.
#[derive(Clone, Copy)]
pub(crate) struct NetArc {
    pub place: PlaceId,
    pub transition: TransitionId,
    pub weight: u32,
    pub is_output: bool,
    pub inhibits: bool,
}

impl NetArc {
    /// Puts what stands for the place and for the transition in the order of tail and head.
    pub fn ends<T>(self, place: T, transition: T) -> (T, T) {
        if self.is_output { (transition, place) } else { (place, transition) }
    }
}

/// When a run ends, besides a dead marking or the end of its time.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// Only a dead marking ends the run early.
    #[default]
    Dead,
    /// One of these transitions has fired.
    Firing(Vec<TransitionId>),
    /// The expression is not zero. It is tested at the start and after every firing.
    When(Expr),
}

impl Stop {
    pub(crate) fn check(&self, net: &Net) -> Result<()> {
        if matches!(self, Self::When(condition) if condition.reads().iter().any(|place| place.index() >= net.places.len()))
        {
            refuse!("the stop condition reads a place of another net");
        }
        Ok(())
    }

    /// Whether the run ends in `marking`, which `fired` has just produced.
    #[inline(always)]
    pub(crate) fn is_met(&self, fired: Option<TransitionId>, marking: &[u32]) -> bool {
        match self {
            Self::Dead => false,
            Self::Firing(last) => fired.is_some_and(|id| last.contains(&id)),
            Self::When(condition) => condition.value(marking) != 0.0,
        }
    }

    /// Whether firing this transition can meet it.
    pub(crate) fn may_follow(&self, id: TransitionId, transition: &Transition) -> bool {
        match self {
            Self::Dead => false,
            Self::Firing(last) => last.contains(&id),
            Self::When(condition) => {
                let watched = condition.reads();
                transition.changes.iter().any(|(place, _)| watched.contains(place))
            }
        }
    }
}

/// A net with its initial marking. A marking is a slice of token counts, indexed by place.
#[derive(Clone, Default)]
pub struct Net {
    pub(crate) name: String,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    /// Groups of exponential transitions that share a clock.
    pub(crate) choices: Vec<Vec<TransitionId>>,
    pub(crate) guard: Option<Arc<dyn Guard>>,
}

impl std::fmt::Debug for Net {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (places, transitions) = (self.places.len(), self.transitions.len());
        write!(out, "Net({:?}, {places} places, {transitions} transitions)", self.name)
    }
}

impl Net {
    /// An empty net.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a place that starts with `tokens` tokens.
    pub fn add_place(&mut self, name: impl Into<String>, tokens: u32) -> PlaceId {
        self.places.push(Place { name: name.into(), initial: tokens, tracked: false, rule: None, end: None });
        PlaceId(self.places.len() as u32 - 1)
    }

    /// Adds a place whose tokens keep their identity.
    ///
    /// A transition carries at most one such token, from a tracked input to a tracked output.
    pub fn add_tracked_place(&mut self, name: impl Into<String>, tokens: u32) -> PlaceId {
        let id = self.add_place(name, tokens);
        self.places[id.index()].tracked = true;
        id
    }

    /// Adds a transition, or says what is wrong with it.
    pub fn add_transition(&mut self, mut transition: Transition) -> Result<TransitionId> {
        transition
            .settle(&self.places)
            .map_err(|error| Fault::from(error).at(format_args!("transition \"{}\"", transition.name)))?;
        self.transitions.push(transition);
        Ok(TransitionId(self.transitions.len() as u32 - 1))
    }

    /// Sets the guard that every [`Transition::guarded`] transition has to satisfy.
    pub fn set_guard(&mut self, guard: impl Guard + 'static) {
        self.guard = Some(Arc::new(guard));
    }

    pub(crate) fn nodes(&self) -> usize {
        self.places.len() + self.transitions.len()
    }

    pub(crate) fn is_guarded(&self, id: TransitionId) -> bool {
        self.transition(id).guarded && self.guard.is_some()
    }

    /// Makes exponential transitions share their clock: it rings at the rate of one of them, and
    /// one of those that may fire is picked evenly.
    pub(crate) fn share_clock(&mut self, group: Vec<TransitionId>) -> Result<()> {
        for id in &group {
            let transition = &mut self.transitions[id.index()];
            if !matches!(transition.clock, Clock::Exponential { .. }) || transition.choice.is_some() {
                refuse!(
                    "transition \"{}\" cannot share a clock; it must be exponential and in one group",
                    transition.name
                );
            }
            transition.choice = Some(self.choices.len());
        }
        self.choices.push(group);
        Ok(())
    }

    /// The share of its rate or weight that a transition keeps while all of `open` can fire.
    ///
    /// A shared clock is split evenly among the branches, and a branch among its transitions.
    pub(crate) fn share(&self, id: TransitionId, open: &[TransitionId]) -> f64 {
        let within_branch = |member: &Transition| {
            if member.branch.is_none() {
                return 1.0;
            }
            let siblings = || {
                open.iter().map(|other| self.transition(*other)).filter(|other| other.branch == member.branch)
            };
            if siblings().any(|other| other.fallback < member.fallback) {
                return 0.0;
            }
            1.0 / siblings().filter(|other| other.fallback == member.fallback).count() as f64
        };
        let transition = self.transition(id);
        if transition.choice.is_none() {
            return within_branch(transition);
        }
        let mut branches = 0.0;
        for rival in open.iter().map(|rival| self.transition(*rival)) {
            if rival.choice == transition.choice {
                branches += within_branch(rival);
            }
        }
        within_branch(transition) / branches
    }

    /// The places, in the order of a marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + use<> {
        (0..self.places.len() as u32).map(PlaceId)
    }

    /// The transitions, in the order of adding.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> + use<> {
        (0..self.transitions.len() as u32).map(TransitionId)
    }

    /// The name of a place of this net.
    pub fn place_name(&self, id: PlaceId) -> &str {
        &self.places[id.index()].name
    }

    /// A transition of this net.
    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }

    /// The first place with this name.
    pub fn find_place(&self, name: &str) -> Option<PlaceId> {
        self.places().find(|id| self.place_name(*id) == name)
    }

    /// The tokens at time 0.
    pub fn initial_marking(&self) -> Vec<u32> {
        self.places.iter().map(|place| place.initial).collect()
    }

    /// Whether the arcs and the guard let a transition fire. Priorities are not considered.
    pub fn is_enabled(&self, id: TransitionId, marking: &[u32]) -> bool {
        let transition = self.transition(id);
        transition.arcs_allow(marking)
            && (!transition.guarded || self.guard.as_ref().is_none_or(|guard| guard.allows(id, marking)))
    }

    pub(crate) fn arcs(&self) -> impl Iterator<Item = NetArc> + '_ {
        self.transitions().flat_map(|transition| {
            let Transition { inputs, outputs, inhibitors, .. } = self.transition(transition);
            [(inputs, false, false), (outputs, true, false), (inhibitors, false, true)].into_iter().flat_map(
                move |(arcs, is_output, inhibits)| {
                    arcs.iter().map(move |&(place, weight)| NetArc {
                        place,
                        transition,
                        weight,
                        is_output,
                        inhibits,
                    })
                },
            )
        })
    }

    /// "name: tokens" for each place that has any.
    pub(crate) fn marked_places(&self, marking: &[u32]) -> Vec<String> {
        self.places
            .iter()
            .zip(marking)
            .filter(|(_, tokens)| **tokens > 0)
            .map(|(place, tokens)| format!("{}: {tokens}", place.name))
            .collect()
    }

    /// The arcs that disable a transition, each by its place's rule if it has one.
    pub(crate) fn obstacles(&self, id: TransitionId, marking: &[u32]) -> Vec<String> {
        let explain = |(place, tokens, inhibits): (PlaceId, u32, bool)| {
            let verb = if inhibits { "is inhibited by" } else { "needs" };
            let Place { name, rule, .. } = &self.places[place.index()];
            rule.clone().unwrap_or_else(|| {
                format!(
                    "it {verb} {} in \"{name}\", which holds {}",
                    crate::words::count(tokens, "token"),
                    marking[place.index()]
                )
            })
        };
        self.transition(id).disabling_arcs(marking).map(explain).collect()
    }

    /// Collects the transitions that can fire next.
    pub(crate) fn firable(&self, marking: &[u32], found: &mut Vec<TransitionId>) {
        found.clear();
        found.extend(self.transitions().filter(|id| self.is_enabled(*id, marking)));
        self.keep_highest_priority(found);
    }

    /// Immediate transitions of the highest priority shut out the rest.
    pub(crate) fn keep_highest_priority(&self, enabled: &mut Vec<TransitionId>) {
        let priority = |id: &TransitionId| self.transition(*id).priority();
        if let highest @ Some(_) = enabled.iter().map(priority).max().flatten() {
            enabled.retain(|id| priority(id) == highest);
        }
    }

    /// Whether more tokens can never stop a transition from firing.
    pub(crate) fn is_monotone(&self) -> bool {
        let priority = self.transitions.first().and_then(Transition::priority);
        self.transitions.iter().all(|t| t.inhibitors.is_empty() && !t.guarded && t.priority() == priority)
    }

    /// Fires a transition whose arcs allow it.
    pub(crate) fn fire(&self, id: TransitionId, marking: &mut [u32]) -> Result<()> {
        for &(place, change) in &self.transition(id).changes {
            marking[place.index()] = self.tokens_after(place, marking[place.index()], change)?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn tokens_after(&self, place: PlaceId, tokens: u32, change: i64) -> Result<u32> {
        u32::try_from(i64::from(tokens) + change).map_err(|_| self.overflow(place))
    }

    #[cold]
    fn overflow(&self, place: PlaceId) -> Error {
        Error::TooLarge(format!(
            "place \"{}\" would hold more than {} tokens; the net is probably unbounded",
            self.place_name(place),
            u32::MAX
        ))
    }
}

impl Net {
    /// Lets each transition's random numbers follow from its name, so that two nets which differ in
    /// part draw the same numbers in the rest.
    pub(crate) fn name_streams(&mut self) {
        for transition in &mut self.transitions {
            transition.stream = Some(crate::words::fingerprint(&transition.name));
        }
    }
}
