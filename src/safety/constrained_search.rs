//! The search supervisor during a run under a user's constraints.
//!
//! A constraint ties together trains that may be far apart, so a safe sequence cannot be repaired near a move, as
//! `search` does. It is found afresh for the whole railway, or else after as much of the last one as still works. That
//! one is kept as a plan whose first step is always allowed, so the railway cannot deadlock.

use typed_index_collections::TiSlice;

use super::Judge;
use super::finder::Finder;
use super::occupancy::Occupancy;
use super::search::unpacked;
use crate::movement::Ticket;
use crate::rail::{Map, Move};

pub(super) struct ConstrainedSearch<'a> {
    map: &'a Map,
    finder: Finder<'a>,
    occupancy: Occupancy,
    after: Occupancy,
    /// The next step comes last. Once it is empty, each train can leave alone.
    plan: Vec<Move>,
    /// The steps of the plan that go before the finder's.
    kept: Vec<Move>,
    /// The move after which those and the finder's are a safe sequence, if nothing has been asked since.
    found_for: Option<Move>,
    refused: Vec<Ticket>,
    /// Whether trains on a track with blocks count as packed toward its end.
    packs: bool,
}

impl<'a> ConstrainedSearch<'a> {
    pub fn new(map: &'a Map, packs: bool) -> Self {
        Self {
            map,
            finder: Finder::new(map),
            occupancy: Occupancy::default(),
            after: Occupancy::default(),
            plan: Vec::new(),
            kept: Vec::new(),
            found_for: None,
            refused: Vec::new(),
            packs,
        }
    }

    fn step(&self, step: Move) -> Move {
        unpacked(self.map, self.packs, step)
    }

    fn finds_after(&mut self, step: Move) -> bool {
        self.after.copy_from(&self.occupancy);
        self.after.shift(self.map, step);
        let is_knotted =
            step.to.is_some_and(|to| self.finder.is_knotted(&self.after, TiSlice::from_ref(&[]), to));
        self.kept.clear();
        let is_found = !is_knotted && (self.finder.find(&mut self.after) || self.finds_after_plan(step));
        self.found_for = is_found.then_some(step);
        is_found
    }

    /// Without this, one tangle that only the plan can undo would stop every train elsewhere.
    fn finds_after_plan(&mut self, taken_early: Move) -> bool {
        let own = self.plan.iter().rposition(|planned| *planned == taken_early);
        for (position, &planned) in self.plan.iter().enumerate().rev() {
            let has_train = planned.from.is_some_and(|from| self.after.trains.contains(&from));
            if Some(position) != own && has_train && self.after.has_room_for(self.map, planned) {
                self.after.shift(self.map, planned);
                self.kept.push(planned);
            }
        }
        self.finder.find(&mut self.after)
    }

    fn adopt_found_steps(&mut self) {
        self.plan.clear();
        self.plan.extend(self.kept.iter().chain(&self.finder.steps).rev());
    }

    /// An empty plan has no first step to allow, so it gets one train's way out.
    fn extend_empty_plan(&mut self) {
        let Some(&stage) = self.occupancy.trains.first().filter(|_| self.plan.is_empty()) else { return };
        self.occupancy.vacate(self.map.stand(stage));
        self.finder.scout.seen_resources.clear();
        if self.finder.scout.run(self.map, &self.occupancy, stage, |_| false) {
            self.finder.scout.add_steps_to(&mut self.plan);
            self.plan.reverse();
        }
        self.occupancy.occupy(self.map.stand(stage));
    }

    fn make_move(&mut self, step: Move) {
        if self.plan.last() == Some(&step) {
            self.plan.pop();
        } else if self.found_for == Some(step) || self.finds_after(step) {
            self.adopt_found_steps();
        } else if let Some(position) = self.plan.iter().rposition(|planned| *planned == step) {
            // No one is asked when a train leaves or closes up. Neither takes room that an earlier step needs.
            self.plan.remove(position);
        }
        self.found_for = None;
        self.occupancy.shift(self.map, step);
        self.extend_empty_plan();
    }

    fn next_to_close_up(&self) -> Option<Move> {
        let inner = self.occupancy.trains.iter().filter(|stage| self.map.stand(**stage).is_inner);
        inner
            .flat_map(|stage| self.map.moves_from(*stage))
            .find(|step| self.occupancy.has_room_for(self.map, *step))
    }
}

impl Judge for ConstrainedSearch<'_> {
    fn reset(&mut self, trains: &[u32]) {
        (self.occupancy, self.found_for) = (Occupancy::new(self.map, trains), None);
        self.refused.clear();
        // A run starts with one train at most, which can leave alone.
        self.plan.clear();
        self.extend_empty_plan();
    }

    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        let step = self.step(step);
        let is_allowed = self.plan.last() == Some(&step) || self.finds_after(step);
        self.refused.extend((!is_allowed).then_some(ticket));
        is_allowed
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        self.make_move(self.step(step));
        while self.packs
            && let Some(step) = self.next_to_close_up()
        {
            self.make_move(step);
        }
        lifted.append(&mut self.refused);
    }
}
