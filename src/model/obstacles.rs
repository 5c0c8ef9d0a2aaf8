//! Why a train may not move: the monitor that holds it, as its inequality and in words.

use super::RailNet;
use crate::net::{PlaceId, TransitionId};
use crate::rail::{StageId, Supervisor};
use crate::safety::{StageConstraint, Trains};
use crate::words::{count, list};

/// A longer inequality is cut short. `supervise --all` has it whole.
const MOST_TERMS: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Obstacle {
    /// That of the monitor, of the place or of the supervisor.
    pub name: String,
    /// Only a monitor has one.
    pub inequality: Option<String>,
    pub rule: String,
}

impl std::fmt::Display for Obstacle {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.inequality {
            Some(inequality) => write!(out, "{} (monitor {}: {inequality})", self.rule, self.name),
            None => out.write_str(&self.rule),
        }
    }
}

impl RailNet {
    /// What a place stands for, where it disables a transition.
    pub fn obstacle_at(&self, place: PlaceId) -> Obstacle {
        let limit = (place == self.idle).then(|| self.limit_monitor());
        let own = &self.net.places[place.index()];
        Obstacle {
            name: own.name.clone(),
            inequality: limit
                .as_ref()
                .or(self.monitors.get(&place))
                .map(|monitor| self.inequality(monitor, MOST_TERMS)),
            rule: own.rule.clone().unwrap_or_else(|| format!("no token is in \"{}\"", own.name)),
        }
    }

    /// The trains per stage once a transition has moved its train.
    fn trains_after(&self, id: TransitionId, marking: &[u32]) -> Trains {
        let transition = self.net.transition(id);
        self.census.trains_after([transition.takes, transition.gives], marking)
    }

    /// The first of the supervisor's monitors that a move would break. They are numbered as `supervise` lists them.
    pub fn broken_monitor(
        &self,
        id: TransitionId,
        marking: &[u32],
        liveness: &[StageConstraint],
    ) -> Option<Obstacle> {
        let after = (!liveness.is_empty()).then(|| self.trains_after(id, marking))?;
        let index = liveness.iter().position(|monitor| !monitor.holds(&after))?;
        Some(Obstacle {
            name: format!("M{}", index + 1),
            inequality: Some(self.layout.inequality(&liveness[index], MOST_TERMS)),
            rule: self.layout.sentence(&liveness[index]),
        })
    }

    pub fn supervisor_name(&self) -> String {
        format!("the {} supervisor", self.layout.scenario.supervisor)
    }

    /// The supervisor's refusal where no monitor is known, with the fewest trains for which it still refuses.
    pub fn forbidden_pattern(&self, id: TransitionId, marking: &[u32]) -> Obstacle {
        let supervisor = self.layout.scenario.supervisor;
        let mut rule =
            format!("the {supervisor} supervisor forbids it, since the trains might never all get out");
        // The search goes by its plan too, so fewer trains would say nothing of its answer.
        if let Some(guard) = self.net.guard.as_ref().filter(|_| supervisor != Supervisor::Search) {
            let mut fewer = marking.to_vec();
            for (place, trains) in self.occupied(marking) {
                for _ in u32::from(Some(place) == self.net.transition(id).takes)..trains {
                    fewer[place.index()] -= 1;
                    if guard.allows(id, &fewer) {
                        fewer[place.index()] += 1;
                    }
                }
            }
            let after = self.trains_after(id, &fewer);
            let occupied = after.iter().enumerate().filter(|(_, trains)| **trains > 0);
            let parts = occupied.map(|(stage, trains)| {
                format!("{} {}", count(*trains, "train"), self.layout.whereabouts(StageId::from(stage)))
            });
            rule += &format!(" with {}", list(parts, "and"));
        }
        Obstacle { name: self.supervisor_name(), inequality: None, rule }
    }

    /// All that refuses a transition. `liveness` has the supervisor's monitors where the net has a guard in their place.
    pub fn refusals(&self, id: TransitionId, marking: &[u32], liveness: &[StageConstraint]) -> Vec<String> {
        let mut obstacles: Vec<Obstacle> = self
            .net
            .transition(id)
            .disabling_arcs(marking)
            .map(|(place, ..)| self.obstacle_at(place))
            .collect();
        if obstacles.is_empty() && !self.net.is_enabled(id, marking) {
            obstacles.push(
                self.broken_monitor(id, marking, liveness)
                    .unwrap_or_else(|| self.forbidden_pattern(id, marking)),
            );
        }
        obstacles.iter().map(Obstacle::to_string).collect()
    }
}
