//! The classes S2P and ES2PR (Giua and Seatzu 2008, Definitions 2 and 3, Theorem 7).

use super::Incidence;
use crate::net::{Constraint, Net, PlaceId};
use crate::{Error, Result};

fn no<T>(reason: String) -> Result<T> {
    Err(Error::Failed(reason))
}

/// Checks that the whole net is a simple sequential process: a strongly connected state machine
/// whose circuits all pass through `idle`. The error gives the reason for a no.
pub fn check_s2p(net: &Net, idle: PlaceId) -> Result<()> {
    process_steps(net, idle, |_| true).map(|_| ())
}

/// A transition of the process, by its number, with the places before and after it.
type Step = (usize, PlaceId, PlaceId);

/// The steps of the state machine on some of the places, each after a step that leads to it.
fn process_steps(net: &Net, idle: PlaceId, is_in: impl Fn(PlaceId) -> bool) -> Result<Vec<Step>> {
    if idle.index() >= net.places.len() || !net.places().any(|place| place != idle && is_in(place)) {
        return no("a process needs its idle place and at least one more".to_owned());
    }
    let mut leaving = vec![Vec::new(); net.places.len()];
    let mut arriving = vec![0; net.places.len()];
    for (index, transition) in net.transitions.iter().enumerate() {
        let inside = |arcs: &[(PlaceId, u32)]| {
            arcs.iter().copied().filter(|(place, _)| is_in(*place)).collect::<Vec<_>>()
        };
        let (inputs, outputs) = (inside(&transition.inputs), inside(&transition.outputs));
        let (&[(from, 1)], &[(to, 1)], [], false) =
            (&inputs[..], &outputs[..], &transition.inhibitors[..], transition.guarded)
        else {
            return no(format!(
                "\"{}\" does not simply move one token from one place of the process to the next",
                transition.name
            ));
        };
        leaving[from.index()].push((index, from, to));
        arriving[to.index()] += 1;
    }
    if let Some(place) = net
        .places()
        .find(|place| is_in(*place) && (leaving[place.index()].is_empty() || arriving[place.index()] == 0))
    {
        return no(format!("the process is not strongly connected at \"{}\"", net.place_name(place)));
    }
    let (mut steps, mut ready) = (Vec::new(), vec![idle]);
    while let Some(place) = ready.pop() {
        for &(index, from, to) in &leaving[place.index()] {
            steps.push((index, from, to));
            arriving[to.index()] -= 1;
            if arriving[to.index()] == 0 && to != idle {
                ready.push(to);
            }
        }
    }
    match net.places().find(|place| *place != idle && arriving[place.index()] > 0) {
        Some(place) => {
            no(format!("\"{}\" is on or after a circuit that avoids the idle place", net.place_name(place)))
        }
        None => Ok(steps),
    }
}

/// A resource, and how many of its tokens each place of the process holds.
#[derive(Debug, Clone)]
pub(crate) struct Resource {
    pub place: PlaceId,
    pub holders: Vec<(PlaceId, i64)>,
}

/// The proof that a net is an extended simple sequential process with resources.
#[derive(Debug, Clone)]
pub struct Es2pr {
    pub(crate) idle: PlaceId,
    pub(crate) process: Vec<PlaceId>,
    pub(crate) resources: Vec<Resource>,
}

impl Es2pr {
    /// Tests a net at rest, whose empty places are the process and whose marked ones are the idle
    /// place and the resources. The error gives the reason for a no.
    pub fn of(net: &Net) -> Result<Self> {
        let (marked, process): (Vec<PlaceId>, Vec<PlaceId>) =
            net.places().partition(|place| net.places[place.index()].initial > 0);
        let is_marked = |(place, _): &(PlaceId, u32)| net.places[place.index()].initial > 0;
        // The idle place feeds every transition that starts the process.
        let start = net.transitions.iter().find(|transition| transition.inputs.iter().all(is_marked));
        let mut reason = no("no transition takes its tokens from an idle place".to_owned());
        for (attempt, &(idle, _)) in start.into_iter().flat_map(|start| &start.inputs).enumerate() {
            let resources =
                process_steps(net, idle, |place| place == idle || net.places[place.index()].initial == 0)
                    .and_then(|steps| {
                        marked
                            .iter()
                            .filter(|place| **place != idle)
                            .map(|place| resource(net, *place, idle, &steps))
                            .collect()
                    });
            match resources {
                Ok(resources) => return Ok(Self { idle, process, resources }),
                Err(error) if attempt == 0 => reason = Err(error),
                Err(_) => {}
            }
        }
        reason
    }

    /// The place that every circuit of the process passes through.
    pub fn idle(&self) -> PlaceId {
        self.idle
    }

    /// Theorem 7: whether the net stays in the class with the monitor of this constraint.
    /// The error gives the reason for a no.
    pub fn check_monitor(&self, net: &Net, constraint: &Constraint) -> Result<()> {
        constraint.check(net.places.len(), net.transitions.len())?;
        for &(place, weight) in constraint.weights() {
            if self.process.binary_search(&place).is_err() || weight < 0 {
                return no(format!(
                    "it weighs \"{}\", and only places of the process may have a weight, a positive one",
                    net.place_name(place)
                ));
            }
        }
        if constraint.weights().is_empty() || constraint.bound() <= 0 || !constraint.firing().is_empty() {
            return no("it needs a weight, a positive bound and no term of the firing vector".to_owned());
        }
        match Incidence::of(net).growth(constraint).into_iter().find(|(_, growth)| *growth > 1) {
            Some((id, growth)) => no(format!(
                "its monitor has an output arc of weight {growth} to \"{}\"",
                net.transition(id).name
            )),
            None => Ok(()),
        }
    }
}

fn resource(net: &Net, place: PlaceId, idle: PlaceId, steps: &[Step]) -> Result<Resource> {
    let name = net.place_name(place);
    let mut held = vec![None; net.places.len()];
    held[idle.index()] = Some(0);
    for &(index, from, to) in steps {
        let transition = &net.transitions[index];
        let weight = |arcs: &[(PlaceId, u32)]| {
            arcs.iter().find(|arc| arc.0 == place).map_or(0, |arc| i64::from(arc.1))
        };
        let (taken, given) = (weight(&transition.inputs), weight(&transition.outputs));
        if taken > 1 || taken > 0 && given > 0 {
            return no(format!(
                "\"{name}\" has a weighted output arc or a self-loop at \"{}\"",
                transition.name
            ));
        }
        let after = held[from.index()].unwrap_or(0) + taken - given;
        if after < 0 || *held[to.index()].get_or_insert(after) != after {
            return no(format!(
                "\"{name}\" is no resource: at \"{}\" the process does not give back what it took",
                transition.name
            ));
        }
    }
    let holders: Vec<_> = net
        .places()
        .filter_map(|place| Some((place, held[place.index()].filter(|held| *held > 0)?)))
        .collect();
    if holders.is_empty() {
        return no(format!("the process never uses \"{name}\""));
    }
    Ok(Resource { place, holders })
}
