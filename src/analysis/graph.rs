//! The reachability graph, explored breadth first with whole markings stored.

use crate::fault::{Fault, Result};
use crate::message::message;
use crate::net::{Net, Transition, TransitionId};
use crate::settings;
use crate::space::{Components, Store, has_memory_for};
use crate::words::{count, grouped, list};

/// Markings are numbered by their distance from the initial one, which is 0.
pub(crate) struct Graph<'a> {
    pub net: &'a Net,
    pub markings: Store,
    /// The edges of marking `n` are `offsets[n]..offsets[n + 1]`.
    offsets: Vec<u32>,
    targets: Vec<u32>,
    parents: Vec<u32>,
    /// Per place, the transitions whose first input it is. The last entry has those without input.
    triggers: Vec<Vec<TransitionId>>,
}

impl<'a> Graph<'a> {
    /// Immediate transitions take priority, and vanishing markings count.
    pub fn explore(net: &'a Net, most_markings: usize) -> Result<Self> {
        let mut marking = net.initial_marking();
        let mut triggers = vec![Vec::new(); marking.len() + 1];
        for id in net.transitions() {
            triggers[net.transition(id).inputs.first().map_or(marking.len(), |arc| arc.0.index())].push(id);
        }
        let markings = Store::new(&marking);
        let mut graph =
            Self { net, markings, offsets: vec![0], targets: Vec::new(), parents: vec![0], triggers };
        let is_monotone = net.is_monotone();
        // Most edges lead to a known marking, and need no asking if the guard judges by the result.
        // A guarded immediate transition has to be asked first, since it would shut out the others.
        let is_timed = |transition: &Transition| !transition.guarded || transition.priority().is_none();
        let asks_late = net.guard.as_ref().is_some_and(|guard| guard.judges_results())
            && net.transitions.iter().all(is_timed);
        let (mut enabled, mut changes) = (Vec::new(), Vec::new());
        let mut most_tokens = 0;
        while graph.len() < graph.markings.len() {
            let bytes = graph.markings.bytes() + 4 * (graph.targets.len() + 2 * graph.parents.len());
            if graph.markings.len() > most_markings || !has_memory_for(graph.len(), bytes) {
                return Err(graph.too_large(most_markings));
            }
            let source = graph.len() as u32;
            graph.markings.read(source, &mut marking);
            // An unbounded net breaks every record, so looking at each doubling is enough.
            let tokens: u64 = marking.iter().map(|tokens| u64::from(*tokens)).sum();
            if is_monotone && tokens > most_tokens {
                most_tokens = if tokens < 100 { tokens } else { 2 * tokens };
                graph.check_for_pump(source, &marking)?;
            }
            graph.passing(&marking, &mut enabled, |id| {
                if asks_late { net.transition(id).arcs_allow(&marking) } else { net.is_enabled(id, &marking) }
            });
            for &id in &enabled {
                changes.clear();
                for &(place, change) in &net.transition(id).changes {
                    changes.push((place.index(), net.tokens_after(place, marking[place.index()], change)?));
                }
                let is_allowed = || !asks_late || net.is_enabled(id, &marking);
                let Some(target) = graph.markings.insert_changed_if(source, &changes, is_allowed) else {
                    continue;
                };
                if target as usize == graph.parents.len() {
                    graph.parents.push(source);
                }
                graph.targets.push(target);
            }
            graph.offsets.push(graph.targets.len() as u32);
        }
        Ok(graph)
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    pub fn successors(&self, marking: u32) -> &[u32] {
        &self.targets[self.offsets[marking as usize] as usize..self.offsets[marking as usize + 1] as usize]
    }

    pub fn components(&self) -> Components {
        Components::find(&self.offsets, |edge| Some(self.targets[edge]))
    }

    /// The transitions that can fire, in the order of the marking's edges.
    pub fn enabled(&self, marking: &[u32], found: &mut Vec<TransitionId>) {
        self.passing(marking, found, |id| self.net.is_enabled(id, marking));
    }

    fn passing(&self, marking: &[u32], found: &mut Vec<TransitionId>, test: impl Fn(TransitionId) -> bool) {
        found.clear();
        for (&tokens, triggered) in marking.iter().chain([&1]).zip(&self.triggers) {
            if tokens == 0 {
                continue;
            }
            for &id in triggered {
                if test(id) {
                    found.push(id);
                }
            }
        }
        self.net.keep_highest_priority(found);
    }

    /// The nearest marking that passes the test.
    pub fn nearest(&self, mut test: impl FnMut(u32, &[u32]) -> bool) -> Option<u32> {
        let mut marking = Vec::new();
        (0..self.len() as u32).find(|number| {
            self.markings.read(*number, &mut marking);
            test(*number, &marking)
        })
    }

    /// A shortest sequence of firings that leads to a marking.
    pub fn trace_to(&self, mut marking: u32) -> Vec<TransitionId> {
        let (mut trace, mut enabled) = (Vec::new(), Vec::new());
        while marking != 0 {
            let parent = self.parents[marking as usize];
            self.enabled(&self.markings.get(parent), &mut enabled);
            trace.extend(
                self.successors(parent).iter().position(|next| *next == marking).map(|edge| enabled[edge]),
            );
            marking = parent;
        }
        trace.reverse();
        trace
    }

    /// Fails if a marking has all the tokens of an ancestor and more, for then the firings
    /// between them can repeat for ever.
    fn check_for_pump(&self, number: u32, marking: &[u32]) -> Result<()> {
        let (mut ancestor, mut earlier) = (number, Vec::new());
        while ancestor != 0 {
            ancestor = self.parents[ancestor as usize];
            self.markings.read(ancestor, &mut earlier);
            if earlier.iter().zip(marking).all(|(before, after)| before <= after) {
                let trace = self.trace_to(number);
                let (lead, pump) = trace.split_at(self.trace_to(ancestor).len());
                let names = |ids: &[TransitionId]| {
                    ids.iter().map(|id| self.net.transition(*id).name()).collect::<Vec<_>>().join(", ")
                };
                let growing =
                    self.net.places().filter(|place| earlier[place.index()] < marking[place.index()]);
                return Err(Fault::Failed(message!(
                    "the net is unbounded: {}, the sequence [{}] can repeat for ever and adds tokens to {} each time; bound those places",
                    if lead.is_empty() {
                        "from the start".to_owned()
                    } else {
                        format!("after [{}]", names(lead))
                    },
                    names(pump),
                    list(growing.map(|place| self.net.place_name(place)), "and"),
                )));
            }
        }
        Ok(())
    }

    fn too_large(&self, most_markings: usize) -> Fault {
        let (limit, remedy) = if self.markings.len() > most_markings {
            (
                format!("the limit of {} markings", grouped(most_markings)),
                message!("raise {} or try a smaller case", settings::MAX_MARKINGS),
            )
        } else {
            ("the limit on memory".to_owned(), "try a smaller case".into())
        };
        Fault::TooLarge(message!(
            "no verdict: {limit} was reached with {} found and {} of them explored; {}",
            count(self.markings.len(), "marking"),
            grouped(self.len()),
            remedy
        ))
    }
}
