//! Finds circular waits in one marking, without exploring.

use crate::net::Net;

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
