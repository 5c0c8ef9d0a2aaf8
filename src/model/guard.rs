//! Puts a supervisor's rule on a net: as monitors where it is linear, and else as the net's guard.

use std::sync::Arc;

use super::RailNet;
use super::census::Census;
use crate::Result;
use crate::net::{Guard, Moment, PlaceId, RunningGuard, TransitionId};
use crate::safety::{Judge, Move, Rule, StageConstraint};

pub(super) fn supervise(built: &mut RailNet, rule: &Arc<Rule>) -> Result<()> {
    let Rule::Monitors(monitors) = &**rule else {
        install(built, rule.clone());
        return Ok(());
    };
    let needed: Vec<(u32, StageConstraint)> =
        monitors.iter().filter(|(lowest, _)| *lowest <= built.limit).cloned().collect();
    if !built.census.is_linear() && !needed.is_empty() {
        install(built, Arc::new(Rule::Monitors(needed)));
        return Ok(());
    }
    let mut places = Vec::new();
    for (number, (_, constraint)) in (1..).zip(&needed) {
        let rule = format!("monitor M{number}, by which {}", built.layout.sentence(constraint));
        places.push((format!("M{number}"), rule, built.census.on_places(constraint)));
    }
    built.supervising = places.len();
    built.add_monitors(places)
}

/// A firing that changes a train's claim, with the train's place before and after.
#[derive(Clone, Copy)]
struct Claim {
    places: [Option<PlaceId>; 2],
    step: Move,
}

struct RailGuard {
    rule: Arc<Rule>,
    census: Census,
    /// Per transition.
    claims: Vec<Option<Claim>>,
}

fn install(built: &mut RailNet, rule: Arc<Rule>) {
    let mut claims = Vec::new();
    for id in built.net.transitions() {
        let places = [built.net.transition(id).takes, built.net.transition(id).gives];
        let claim = built.move_by(id).map(|step| Claim { places, step });
        // A train that leaves only makes room.
        built.net.transitions[id.index()].guarded = claim.is_some_and(|claim| claim.step.to.is_some());
        claims.push(claim);
    }
    built.net.set_guard(RailGuard { rule, census: built.census.clone(), claims });
}

impl Guard for RailGuard {
    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let Some(Claim { places: [left, reached], step }) = self.claims[transition.index()] else {
            return true;
        };
        let after = |place: PlaceId| {
            marking[place.index()] + u32::from(Some(place) == reached) - u32::from(Some(place) == left)
        };
        self.rule
            .allows(step, &self.census.trains(after), || self.census.trains(|place| marking[place.index()]))
    }

    fn notices(&self, transition: TransitionId) -> bool {
        self.claims[transition.index()].is_some()
    }

    fn judges_results(&self) -> bool {
        !self.has_memory()
    }

    fn has_memory(&self) -> bool {
        matches!(*self.rule, Rule::Search(_))
    }

    fn running(&self) -> Option<Box<dyn RunningGuard + '_>> {
        let judge = self.rule.judge(!self.census.is_linear())?;
        Some(Box::new(Judging { guard: self, judge }))
    }
}

struct Judging<'a> {
    guard: &'a RailGuard,
    judge: Box<dyn Judge + 'a>,
}

impl RunningGuard for Judging<'_> {
    fn reset(&mut self, marking: &[u32]) {
        self.judge.reset(&self.guard.census.trains(|place| marking[place.index()]));
    }

    fn allows(&mut self, transition: TransitionId, _moment: Moment) -> bool {
        self.guard.claims[transition.index()].is_none_or(|claim| self.judge.allows(transition, claim.step))
    }

    fn fired(&mut self, transition: TransitionId, _moment: Moment, lifted: &mut Vec<TransitionId>) {
        if let Some(claim) = self.guard.claims[transition.index()] {
            self.judge.moved(claim.step, lifted);
        }
    }
}
