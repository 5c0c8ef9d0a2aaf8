//! Puts a supervisor's rule on a net: as monitors where it is linear, and else as the net's guard.

use std::sync::Arc;

use super::census::Census;
use super::{Monitor, MonitorKind, RailNet};
use crate::fault::Result;
use crate::net::{Guard, Moment, PlaceId, RunningGuard, TransitionId};
use crate::rail::{Event, Layout, Map};
use crate::safety::{Judge, MOST_RECALLED, Rule, StageConstraint, Verdicts};

/// A rule, with the answers that it has given if those are kept.
#[derive(Clone)]
pub(super) struct Ruling {
    pub rule: Arc<Rule>,
    verdicts: Option<Arc<Verdicts>>,
}

impl Ruling {
    pub fn new(layout: &Layout, rule: Rule) -> Self {
        Self { verdicts: Verdicts::new(layout, &rule).map(Arc::new), rule: Arc::new(rule) }
    }

    #[cfg(test)]
    pub fn forgetful(self) -> Self {
        Self { verdicts: None, ..self }
    }
}

pub(super) fn supervise(built: &mut RailNet, ruling: &Ruling) -> Result<()> {
    let Rule::Monitors(monitors) = &*ruling.rule else {
        install(built, ruling.clone());
        return Ok(());
    };
    let needed: Vec<(u32, StageConstraint)> =
        monitors.iter().filter(|(lowest, _)| *lowest <= built.limit).cloned().collect();
    if !built.census.is_linear() && !needed.is_empty() {
        install(built, Ruling::new(&built.layout, Rule::Monitors(needed)));
        return Ok(());
    }
    let mut places = Vec::new();
    for (number, (_, constraint)) in (1..).zip(&needed) {
        places.push(Monitor {
            name: format!("M{number}"),
            kind: MonitorKind::Liveness,
            rule: built.layout.sentence(constraint),
            constraint: built.census.on_places(constraint),
        });
    }
    built.add_monitors(places)
}

struct RailGuard {
    rule: Arc<Rule>,
    verdicts: Option<Arc<Verdicts>>,
    map: Arc<Map>,
    census: Census,
    events: Arc<[Event]>,
    /// Per transition, its train's place before and after.
    places: Vec<[Option<PlaceId>; 2]>,
}

fn install(built: &mut RailNet, Ruling { rule, verdicts }: Ruling) {
    let mut places = Vec::new();
    for (transition, event) in built.net.transitions.iter_mut().zip(&*built.events) {
        // A train that leaves only makes room.
        transition.guarded = event.step().is_some_and(|step| step.to.is_some());
        places.push([transition.takes, transition.gives]);
    }
    built.net.set_guard(RailGuard {
        rule,
        verdicts: verdicts.filter(|_| !built.layout.has_more_occupancies_than(MOST_RECALLED, built.limit)),
        map: built.layout.map.clone(),
        census: built.census.clone(),
        events: built.events.clone(),
        places,
    });
}

impl RailGuard {
    #[inline]
    fn step(&self, transition: TransitionId) -> Option<crate::rail::Move> {
        self.events[transition.index()].step()
    }
}

impl Guard for RailGuard {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let Some(step) = self.step(transition) else { return true };
        let after = self.census.trains_after(self.places[transition.index()], marking);
        let ask = || self.rule.allows(step, &after, || self.census.trains(|place| marking[place.index()]));
        self.verdicts.as_ref().map_or_else(ask, |verdicts| verdicts.allows(&after, ask))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        self.step(transition).is_some()
    }

    fn judges_results(&self) -> bool {
        !self.has_memory()
    }

    fn has_memory(&self) -> bool {
        matches!(*self.rule, Rule::Search(..))
    }

    fn running(&self) -> Option<Box<dyn RunningGuard + '_>> {
        Some(match &self.verdicts {
            Some(verdicts) if self.census.is_linear() => {
                Judging::boxed(self, Box::new(verdicts.judge(&self.rule, &self.map)))
            }
            _ => Judging::boxed(self, self.rule.judge(!self.census.is_linear())?),
        })
    }
}

struct Judging<'a, J: ?Sized> {
    guard: &'a RailGuard,
    judge: Box<J>,
}

impl<'a, J: Judge + ?Sized + 'a> Judging<'a, J> {
    fn boxed(guard: &'a RailGuard, judge: Box<J>) -> Box<dyn RunningGuard + 'a> {
        Box::new(Self { guard, judge })
    }
}

impl<J: Judge + ?Sized> RunningGuard for Judging<'_, J> {
    fn reset(&mut self, marking: &[u32]) {
        self.judge.reset(&self.guard.census.trains(|place| marking[place.index()]));
    }

    fn allows(&mut self, transition: TransitionId, _moment: Moment) -> bool {
        let Some(step) = self.guard.step(transition) else { return true };
        self.judge.allows(transition, step)
    }

    fn fired(&mut self, transition: TransitionId, _moment: Moment, lifted: &mut Vec<TransitionId>) {
        if let Some(step) = self.guard.step(transition) {
            self.judge.moved(step, lifted);
        }
    }
}
