//! Gillespie's direct method, for exponential nets with too many states for the table.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;

use super::random::{Key, exponential};
use super::splitting::Resumed;
use super::sum_tree::SumTree;
use super::{Bounds, End, Firing, Observer, Outcome};
use crate::Result;
use crate::fault::refuse;
use crate::net::{Clock, Net, PlaceId, Servers, Stop, Time, Transition, TransitionId};

/// Past this many dependencies, the event list's per-place wiring is the smaller.
const MOST_DEPENDENCIES: usize = 4_000_000;

/// A rate to work out again after a firing.
#[derive(Clone, Copy)]
struct Update {
    transition: TransitionId,
    shortcut: Option<OneInput>,
}

/// The common case of a constant rate and one plain input arc.
#[derive(Clone, Copy)]
struct OneInput {
    place: PlaceId,
    /// The firing's change to that place is made here, which spares the rate a wait for memory.
    change: i64,
    servers: u32,
    rate: f64,
}

pub(super) struct Wiring {
    /// Per transition, its part of `changes` and of `updates`.
    spans: Vec<(Range<u32>, Range<u32>)>,
    changes: Vec<(PlaceId, i64)>,
    updates: Vec<Update>,
    initial_marking: Vec<u32>,
    initial_rates: SumTree,
}

impl Wiring {
    pub fn new(net: &Net) -> Result<Self> {
        let is_plain =
            |t: &Transition| matches!(t.clock, Clock::Exponential { .. }) && !t.guarded && t.choice.is_none();
        if !net.transitions.iter().all(is_plain) || net.places.iter().any(|place| place.tracked) {
            refuse!(
                "the direct path needs exponential transitions, with no guard and no tracked place; use the event list"
            );
        }
        let initial_marking = net.initial_marking();
        let mut initial_rates = SumTree::new(net.transitions.len());
        let mut readers = vec![Vec::new(); net.places.len()];
        for (id, transition) in net.transitions().zip(&net.transitions) {
            let arcs = transition.inputs.iter().chain(&transition.inhibitors).map(|arc| arc.0);
            for place in arcs.chain(transition.rate_reads()) {
                readers[place.index()].push(id);
            }
            initial_rates.set(id.index(), rate_of(transition, &initial_marking)?);
        }
        let mut wiring = Self {
            spans: Vec::new(),
            changes: Vec::new(),
            updates: Vec::new(),
            initial_marking,
            initial_rates,
        };
        for transition in &net.transitions {
            let mut affected: Vec<TransitionId> =
                transition.changes.iter().flat_map(|(place, _)| &readers[place.index()]).copied().collect();
            affected.sort_unstable();
            affected.dedup();
            let (first_change, first_update) = (wiring.changes.len() as u32, wiring.updates.len() as u32);
            let update = |id| Update { transition: id, shortcut: shortcut_for(net.transition(id)) };
            let mut updates: Vec<Update> = affected.into_iter().map(update).collect();
            // The others come last, when every change has been made.
            updates.sort_by_key(|update| update.shortcut.is_none());
            let mut changes: BTreeMap<PlaceId, i64> = transition.changes.iter().copied().collect();
            for shortcut in updates.iter_mut().filter_map(|update| update.shortcut.as_mut()) {
                shortcut.change = changes.remove(&shortcut.place).unwrap_or(0);
            }
            wiring.changes.extend(changes);
            wiring.updates.extend(updates);
            wiring
                .spans
                .push((first_change..wiring.changes.len() as u32, first_update..wiring.updates.len() as u32));
            if wiring.updates.len() > MOST_DEPENDENCIES {
                refuse!("too many transitions share places for the direct path; use the event list");
            }
        }
        Ok(wiring)
    }
}

fn shortcut_for(transition: &Transition) -> Option<OneInput> {
    let (Clock::Exponential { rate, servers }, &[(place, 1)], []) =
        (&transition.clock, &transition.inputs[..], &transition.inhibitors[..])
    else {
        return None;
    };
    let servers = match servers {
        Servers::Single => 1,
        Servers::UpTo(most) => *most,
        Servers::Infinite | Servers::PerToken => u32::MAX,
    };
    Some(OneInput { place, change: 0, servers, rate: rate.constant().filter(|rate| *rate < 1e200)? })
}

fn rate_of(transition: &Transition, marking: &[u32]) -> Result<f64> {
    if transition.arcs_allow(marking) { transition.intensity(marking) } else { Ok(0.0) }
}

pub(super) struct Engine<'a> {
    net: &'a Net,
    wiring: &'a Wiring,
    stop: &'a Stop,
    pub resumed: Option<Arc<Resumed>>,
    pub marking: Vec<u32>,
    rates: SumTree,
}

impl<'a> Engine<'a> {
    pub fn new(net: &'a Net, wiring: &'a Wiring, stop: &'a Stop) -> Self {
        Self {
            net,
            wiring,
            stop,
            resumed: None,
            marking: wiring.initial_marking.clone(),
            rates: wiring.initial_rates.clone(),
        }
    }

    pub fn run(&mut self, key: Key, bounds: Bounds, observer: &mut impl Observer) -> Result<Outcome> {
        self.marking.copy_from_slice(&self.wiring.initial_marking);
        self.rates.copy_from(&self.wiring.initial_rates);
        if let Some(resumed) = &self.resumed {
            self.marking.copy_from_slice(&resumed.marking);
            for (index, transition) in self.net.transitions.iter().enumerate() {
                self.rates.set(index, rate_of(transition, &self.marking)?);
            }
        }
        let mut stream = key.stream(0);
        let mut now = 0.0;
        for _ in 0..bounds.steps {
            let total = self.rates.total();
            if total == 0.0 {
                return Ok(Outcome::at(now, End::Dead));
            }
            if total.is_infinite() {
                refuse!("the rates add up to more than a number can hold; scale them down");
            }
            let Some(index) = self.rates.pick(stream.random()) else { continue };
            now += exponential(&mut stream) / total;
            if now > bounds.horizon {
                return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
            }
            self.fire(index)?;
            let transition = TransitionId(index as u32);
            observer.fired(Firing { time: Time(now), transition, token: None });
            if self.stop.is_met(Some(transition), &self.marking) {
                return Ok(Outcome::at(now, End::Stopped));
            }
        }
        Err(bounds.exhausted())
    }

    #[inline(always)]
    fn fire(&mut self, index: usize) -> Result<()> {
        let (changes, updates) = &self.wiring.spans[index];
        for &(place, change) in &self.wiring.changes[changes.start as usize..changes.end as usize] {
            let tokens = &mut self.marking[place.index()];
            *tokens = self.net.tokens_after(place, *tokens, change)?;
        }
        for update in &self.wiring.updates[updates.start as usize..updates.end as usize] {
            let rate = match update.shortcut {
                Some(OneInput { place, change, servers, rate }) => {
                    let tokens = &mut self.marking[place.index()];
                    *tokens = self.net.tokens_after(place, *tokens, change)?;
                    rate * f64::from(servers.min(*tokens))
                }
                None => rate_of(self.net.transition(update.transition), &self.marking)?,
            };
            self.rates.set(update.transition.index(), rate);
        }
        Ok(())
    }
}
