//! Finds circular waits in one marking, without exploring.

use crate::net::{Net, TransitionId};

/// Per transition, whether it surely never fires again: it lacks tokens in a place that only
/// such transitions could fill. Guards and inhibitor arcs are taken to allow everything.
pub(crate) fn never_again(net: &Net, marking: &[u32]) -> Vec<bool> {
    let mut waiting = vec![Vec::new(); net.places.len()];
    let mut lacks = vec![0; net.transitions.len()];
    for (index, transition) in net.transitions.iter().enumerate() {
        for (place, _) in transition.inputs.iter().filter(|(place, weight)| marking[place.index()] < *weight)
        {
            waiting[place.index()].push(index);
            lacks[index] += 1;
        }
    }
    let mut hopeful: Vec<usize> = (0..lacks.len()).filter(|index| lacks[*index] == 0).collect();
    while let Some(index) = hopeful.pop() {
        for (place, _) in net.transitions[index].changes.iter().filter(|(_, change)| *change > 0) {
            for served in std::mem::take(&mut waiting[place.index()]) {
                lacks[served] -= 1;
                if lacks[served] == 0 {
                    hopeful.push(served);
                }
            }
        }
    }
    lacks.into_iter().map(|lacking| lacking > 0).collect()
}

/// Finds partial deadlocks in markings of a net that is meant to go on for ever.
pub(crate) struct Stalling<'a> {
    net: &'a Net,
    /// Per transition, whether the arcs would let it recur. One that only uses up the initial tokens does not.
    may_recur: Vec<bool>,
}

impl<'a> Stalling<'a> {
    pub fn new(net: &'a Net) -> Self {
        let mut may_recur: Vec<bool> =
            never_again(net, &net.initial_marking()).into_iter().map(|is_lost| !is_lost).collect();
        let (mut feeders, mut drains) = (vec![0usize; net.places.len()], vec![Vec::new(); net.places.len()]);
        for (index, transition) in net.transitions.iter().enumerate().filter(|(index, _)| may_recur[*index]) {
            for &(place, change) in &transition.changes {
                if change > 0 { feeders[place.index()] += 1 } else { drains[place.index()].push(index) }
            }
        }
        let mut unfed: Vec<usize> = (0..feeders.len()).filter(|place| feeders[*place] == 0).collect();
        while let Some(place) = unfed.pop() {
            for index in drains[place].iter().filter(|index| std::mem::take(&mut may_recur[**index])) {
                for (fed, _) in net.transitions[*index].changes.iter().filter(|(_, change)| *change > 0) {
                    feeders[fed.index()] -= 1;
                    unfed.extend((feeders[fed.index()] == 0).then_some(fed.index()));
                }
            }
        }
        Self { net, may_recur }
    }

    /// The first of those transitions that surely never fires again.
    pub fn lost_in(&self, marking: &[u32]) -> Option<TransitionId> {
        let is_lost = never_again(self.net, marking);
        self.net.transitions().find(|id| self.may_recur[id.index()] && is_lost[id.index()])
    }
}
