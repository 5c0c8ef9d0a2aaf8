//! One clock per train without rates that depend on the marking, for readers such as Storm.

use crate::fault::{Fault, Result};
use crate::message::message;
use crate::model::RailNet;
use crate::net::{Clock, Servers};
use crate::settings;

/// Gives a move one transition for each train that its place can hold. The nth needs n trains there.
///
/// The markings and all times stay the same. The result is for writing only, as its tokens lose their identity.
pub(crate) fn with_constant_rates(mut built: RailNet) -> Result<RailNet> {
    if !built.net.choices.is_empty() {
        return Err(Fault::Failed(message!(
            "where a train chooses among ways, its rate has to depend on the marking; leave out {}",
            settings::CONSTANT_RATES
        )));
    }
    let mut most = vec![i64::from(built.limit); built.net.places.len()];
    let constraints = built.monitors.values().map(|monitor| &monitor.constraint);
    for monitor in constraints.filter(|monitor| monitor.weights().iter().all(|(_, weight)| *weight > 0)) {
        for (place, weight) in monitor.weights() {
            most[place.index()] = most[place.index()].min(monitor.bound() / weight)
        }
    }
    let mut copies = Vec::new();
    for transition in &mut built.net.transitions {
        let (Clock::Exponential { servers: servers @ Servers::PerToken, .. }, Some(place)) =
            (&mut transition.clock, transition.takes)
        else {
            continue;
        };
        *servers = Servers::Single;
        for trains in 2..=most[place.index()] as u32 {
            let mut copy = transition.clone();
            copy.name = format!("{} ({trains})", copy.name);
            for (_, weight) in copy.inputs.iter_mut().filter(|(input, _)| *input == place) {
                *weight = trains;
            }
            copies.push(copy.output(place, trains - 1));
        }
    }
    built.net.transitions.append(&mut copies);
    Ok(built)
}
