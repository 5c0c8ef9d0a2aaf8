//! What a user's constraints mean on a layout's stages.

use super::{Flaw, Item, Layout, RouteId, StageId};
use crate::message::{Message, message};
use crate::rail::constraints::MOST_CONSTRAINTS;
use crate::rail::{Scenario, UserConstraint};

impl Flaw {
    /// It quotes the constraint at this position.
    pub(super) fn of_constraint(scenario: &Scenario, index: usize, cause: Message) -> Self {
        const LONGEST_SHOWN: usize = 200;
        let letters = scenario.constraints[index].chars().filter(|letter| !letter.is_control());
        let shown: String = letters.take(LONGEST_SHOWN).collect();
        Self::at(Item::Constraint(index), "constraints", message!("\"{shown}\": {}", cause))
    }
}

impl Layout {
    /// Reads the scenario's constraints, each of which has to leave every service all its ways.
    pub(super) fn read_constraints(&self) -> Result<Vec<UserConstraint>, Flaw> {
        let (services, mut constraints) = (self.scenario.services_or_default(), Vec::new());
        for (index, text) in self.scenario.constraints.iter().enumerate() {
            let flaw = |cause: Message| Flaw::of_constraint(&self.scenario, index, cause);
            if index == MOST_CONSTRAINTS {
                return Err(flaw(message!("there are more than {MOST_CONSTRAINTS} constraints; use fewer")));
            }
            let constraint =
                UserConstraint::parse(text, &self.scenario, &services).map_err(|fault| flaw(fault.into()))?;
            if let Some(term) = constraint.idle_term(self.stages.keys().map(|stage| self.names_at(stage))) {
                return Err(flaw(message!(
                    "no train is ever counted by {term}, since no such service passes there; leave it out"
                )));
            }
            if let Some(stage) =
                self.stages.keys().find(|stage| self.weight_in(&constraint, *stage) > constraint.bound)
            {
                return Err(flaw(self.shutting_out(&constraint, stage)));
            }
            constraints.push(constraint);
        }
        Ok(constraints)
    }

    fn shutting_out(&self, constraint: &UserConstraint, stage: StageId) -> Message {
        let ((service, section), weight) = (self.names_at(stage), self.weight_in(constraint, stage));
        let or_via = match self.is_bypassed[self.section_index(stage)] {
            true => ", or send the service another way with `via`",
            false => "",
        };
        message!(
            "it shuts service \"{service}\" out of {section}, where one train alone counts {weight}; raise the bound to {weight} or more{or_via}"
        )
    }

    fn names_at(&self, stage: StageId) -> (&str, &str) {
        (&self.route_of(stage).service.name, &self.section_of(stage).name)
    }

    /// What a train in this stage counts. A long train counts once, where its head is.
    pub fn weight_in(&self, constraint: &UserConstraint, stage: StageId) -> u32 {
        let (service, section) = self.names_at(stage);
        constraint.weight(service, section)
    }

    /// Of those that count each train against a service wherever it is, the one that lets in the fewest, and how many.
    pub fn tightest_against(&self, subject: RouteId) -> Option<(&UserConstraint, u32)> {
        let is_against = |stage: &StageId| self.route_of(*stage).heading != self.routes[subject].heading;
        let most = |own: &UserConstraint| {
            let lightest =
                self.stages.keys().filter(is_against).map(|stage| self.weight_in(own, stage)).min()?;
            own.bound.checked_div(lightest)
        };
        self.constraints.iter().filter_map(|own| Some((own, most(own)?))).min_by_key(|(_, most)| *most)
    }

    /// Whether it can stop a train that is inside. One that stops only entries, or that the capacities imply, makes
    /// no deadlock, so no supervisor needs to know of it.
    pub(super) fn holds_trains_inside(&self, constraint: &UserConstraint) -> bool {
        let rises_after = |stage: StageId| {
            let own = self.weight_in(constraint, stage);
            self.stages[stage].next.iter().any(|next| self.weight_in(constraint, *next) > own)
        };
        let mut when_full = vec![0; self.resources.len()];
        for (id, stage) in self.stages.iter_enumerated() {
            let own = u64::from(self.weight_in(constraint, id))
                * u64::from(self.resources[stage.resource].capacity);
            when_full[stage.resource.index()] = own.max(when_full[stage.resource.index()]);
        }
        when_full.iter().sum::<u64>() > constraint.bound.into() && self.stages.keys().any(rises_after)
    }
}
