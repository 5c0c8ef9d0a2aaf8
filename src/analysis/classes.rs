//! The classes that a net's arcs alone put it in.

use crate::net::{Net, PlaceId};

pub(crate) fn structural_classes(net: &Net) -> Vec<&'static str> {
    let (mut feeders, mut takers) = (vec![0; net.places.len()], vec![Vec::new(); net.places.len()]);
    for transition in &net.transitions {
        let mut inputs: Vec<PlaceId> = transition.inputs.iter().map(|(place, _)| *place).collect();
        inputs.sort_unstable();
        for place in &inputs {
            takers[place.index()].push(inputs.clone());
        }
        for (place, _) in &transition.outputs {
            feeders[place.index()] += 1;
        }
    }
    let (is_weighted, has_inhibitors) =
        (net.arcs().any(|arc| arc.weight > 1), net.arcs().any(|arc| arc.inhibits));
    let is_ordinary = !is_weighted && !has_inhibitors;
    let classes = [
        ("ordinary", is_ordinary),
        ("weighted", is_weighted),
        ("with inhibitor arcs", has_inhibitors),
        (
            "with immediate transitions",
            net.transitions.iter().any(|transition| transition.priority().is_some()),
        ),
        (
            "state machine",
            is_ordinary
                && net
                    .transitions
                    .iter()
                    .all(|transition| transition.inputs.len() == 1 && transition.outputs.len() == 1),
        ),
        (
            "marked graph",
            is_ordinary
                && feeders.iter().zip(&takers).all(|(feeders, takers)| *feeders == 1 && takers.len() == 1),
        ),
        (
            "extended free choice",
            is_ordinary && takers.iter().all(|takers| takers.windows(2).all(|pair| pair[0] == pair[1])),
        ),
    ];
    classes.into_iter().filter(|(_, applies)| *applies).map(|(name, _)| name).collect()
}
