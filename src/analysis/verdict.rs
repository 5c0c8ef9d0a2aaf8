//! Deadlocks and liveness, read off the reachability graph.

use super::Graph;
use crate::Result;
use crate::net::{Net, TransitionId};
use crate::space::Components;

/// The usual size limit of an exploration.
pub const MOST_MARKINGS: usize = 10_000_000;

/// What exploring every reachable marking showed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Reachable markings.
    pub markings: usize,
    /// Pairs of a marking and a transition enabled in it.
    pub edges: usize,
    /// Markings in which nothing can fire.
    pub dead: usize,
    /// Markings in which something can fire for ever, but some transition never again.
    pub partial_deadlocks: usize,
    /// Markings that can return to the initial one.
    pub recoverable: usize,
    /// Whether every transition can always fire again, or for an exported timetable, whether all its trains get through.
    pub live: bool,
    /// If the net is not live, a shortest way into a dead marking or a partial deadlock.
    pub counterexample: Vec<TransitionId>,
    /// The transitions that can never fire after the counterexample.
    pub lost: Vec<TransitionId>,
}

/// Explores every marking. Immediate transitions take priority, and vanishing markings count.
///
/// An unbounded net gives [`Failed`](crate::Error::Failed) with a witness, or like any net with
/// more than `most_markings` markings, [`TooLarge`](crate::Error::TooLarge).
pub fn verify(net: &Net, most_markings: usize) -> Result<Verdict> {
    let graph = Graph::explore(net, most_markings)?;
    Ok(graph.verdict(&graph.components()))
}

impl Graph<'_> {
    /// Every run ends up in a bottom component, so the net is live if each of those fires everything.
    pub(crate) fn verdict(&self, components: &Components) -> Verdict {
        let numbers = 0..self.len() as u32;
        let ends: Vec<(usize, u32)> = self
            .net
            .places
            .iter()
            .enumerate()
            .filter_map(|(index, place)| Some((index, place.end?)))
            .collect();
        let is_end =
            |number: u32| ends.iter().any(|&(place, tokens)| self.markings.get(number)[place] >= tokens);
        let is_dead = |number: &u32| self.successors(*number).is_empty() && !is_end(*number);
        let mut verdict = Verdict {
            markings: self.len(),
            edges: self.edge_count(),
            dead: numbers.clone().filter(is_dead).count(),
            partial_deadlocks: 0,
            recoverable: numbers.clone().filter(|number| components.returns_to_start(*number)).count(),
            live: true,
            counterexample: Vec::new(),
            lost: Vec::new(),
        };
        let mut in_bottom: Vec<u32> = numbers.filter(|number| components.is_in_bottom(*number)).collect();
        in_bottom.sort_by_key(|number| components.of_node[*number as usize]);
        let mut nearest = None;
        for members in components.groups(&in_bottom).filter(|members| !is_end(members[0])) {
            let is_dead = is_dead(&members[0]);
            if is_dead || !self.missing_from(members).is_empty() {
                verdict.partial_deadlocks += if is_dead { 0 } else { members.len() };
                nearest = nearest.filter(|known: &&[u32]| known[0] < members[0]).or(Some(members));
            }
        }
        if let Some(members) = nearest {
            verdict.live = false;
            verdict.counterexample = self.trace_to(members[0]);
            verdict.lost = self.missing_from(members);
        }
        verdict
    }

    /// The transitions that none of these markings enables.
    fn missing_from(&self, markings: &[u32]) -> Vec<TransitionId> {
        let mut is_seen = vec![false; self.net.transitions.len()];
        let mut unseen = is_seen.len();
        let (mut marking, mut enabled) = (Vec::new(), Vec::new());
        for &number in markings {
            if unseen == 0 {
                break;
            }
            self.markings.read(number, &mut marking);
            self.enabled(&marking, &mut enabled);
            unseen -= enabled.iter().filter(|id| !std::mem::replace(&mut is_seen[id.index()], true)).count();
        }
        self.net.transitions().filter(|id| !is_seen[id.index()]).collect()
    }
}
