//! The fast path's table: each state's mean stay and successors, ready for one draw per step.

use rustc_hash::FxHashMap;

use super::rings::{Carry, Rings};
use crate::net::{Net, Stop, Transition, TransitionId};
use crate::space::{Chain, STOPPED, Store};
use crate::{Error, Result};

pub(crate) const MOST_STATES: usize = 400_000;
/// Finding a state costs time in proportion to the net, so large nets give up sooner.
const MOST_STATES_TIMES_NODES: usize = 24_000_000;
const LONGEST_CASCADE: usize = 200;
const DEGREE_BITS: u32 = 6;
const MOST_SLOTS: usize = 4_000_000;

/// Where a state's slots start, and how many it has. A state without slots ends the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Handle(u32);

impl Handle {
    pub const STOPPED: Self = Self(0);

    fn new(first_slot: usize, degree: usize) -> Self {
        Self((first_slot as u32) << DEGREE_BITS | degree as u32)
    }

    #[inline]
    pub fn first_slot(self) -> usize {
        (self.0 >> DEGREE_BITS) as usize
    }

    #[inline]
    pub fn degree(self) -> usize {
        (self.0 & ((1 << DEGREE_BITS) - 1)) as usize
    }
}

/// One column of a state's alias table. A step reads just one, so it costs one cache line.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Slot {
    /// A draw below this takes the first successor.
    pub threshold: u32,
    pub next: [Handle; 2],
    pub mean_stay: f32,
}

/// A timed firing with the immediate ones that follow it.
#[derive(Clone, Copy)]
struct Jump {
    target: u32,
    cascade: u32,
    probability: f64,
}

/// One firing of a cascade.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub transition: TransitionId,
    pub carry: Carry,
    pub is_last: bool,
}

pub(super) struct Table {
    pub start: Handle,
    pub slots: Vec<Slot>,
    /// Per slot and side, where its cascade starts among the links.
    pub slot_cascades: Vec<[u32; 2]>,
    pub links: Vec<Link>,
    /// The tokens with an identity at the start.
    pub rings: Rings,
    /// Per slot, its state. A dead state has one slot that is never drawn.
    pub owners: Vec<u32>,
    pub states: Store,
}

fn does_not_fit(reason: &str) -> Error {
    Error::TooLarge(format!("the net does not fit the table path: {reason}; use the event list"))
}

impl Table {
    pub fn build(net: &Net, stop: &Stop, most_states: usize) -> Result<Self> {
        let is_source = |t: &Transition| {
            t.inputs.is_empty() && t.inhibitors.is_empty() && !t.guarded && !t.changes.is_empty()
        };
        if matches!(stop, Stop::Dead) && net.transitions.iter().any(is_source) {
            return Err(does_not_fit("it is unbounded"));
        }
        let takers = |picks_any: bool| {
            net.transitions
                .iter()
                .filter(move |t| t.has_clock_per_token() == picks_any)
                .filter_map(|t| t.takes)
        };
        let is_picked_from: rustc_hash::FxHashSet<_> = takers(true).collect();
        if takers(false).any(|place| is_picked_from.contains(&place)) {
            return Err(does_not_fit("a place's tokens are taken both in their order and at random"));
        }
        let nodes = net.places.len() + net.transitions.len();
        let chain = Chain::build(net, stop, most_states.min(MOST_STATES_TIMES_NODES / nodes.max(1)))?;

        let rings = rings_for(net, &chain)?;
        let mut finder = JumpFinder {
            net,
            chain: &chain,
            numbers: FxHashMap::default(),
            links: Vec::new(),
            path: Vec::new(),
            jumps: Vec::new(),
        };
        // The run may also rest in the start, for no time if that is vanishing.
        let resting = (0..chain.len() as u32).filter(|state| *state == 0 || !chain.is_vanishing(*state));
        let mut handles = vec![Handle::STOPPED; chain.len()];
        // Slot 0 is kept for the stop.
        let mut owners = vec![0];
        let mut rows = Vec::new();
        for state in resting {
            let first = finder.jumps.len();
            finder.follow(state, 1.0, first)?;
            let degree = finder.jumps.len() - first;
            handles[state as usize] = Handle::new(owners.len(), degree);
            owners.extend(std::iter::repeat_n(state, degree.max(1)));
            rows.push((state, first..first + degree));
            if owners.len() > MOST_SLOTS {
                return Err(does_not_fit("it has too many edges"));
            }
        }

        let mut slots = vec![Slot { threshold: 0, next: [Handle::STOPPED; 2], mean_stay: 0.0 }; owners.len()];
        let mut slot_cascades = vec![[0; 2]; owners.len()];
        let handle_of =
            |jump: Jump| if jump.target == STOPPED { Handle::STOPPED } else { handles[jump.target as usize] };
        for (state, range) in rows {
            let mean_stay = chain.mean_stay[state as usize] as f32;
            if !range.is_empty() && !mean_stay.is_normal() && !chain.is_vanishing(state) {
                return Err(does_not_fit("a rate is too extreme"));
            }
            let first_slot = handles[state as usize].first_slot();
            for (index, (threshold, pair)) in (first_slot..).zip(alias_columns(&finder.jumps[range])) {
                slots[index] = Slot { threshold, next: pair.map(handle_of), mean_stay };
                slot_cascades[index] = pair.map(|jump| jump.cascade);
            }
        }
        let links = finder.links;
        Ok(Self { start: handles[0], slots, slot_cascades, links, rings, owners, states: chain.states })
    }
}

/// With room for the most tracked tokens of any state, and for one that the last firing makes.
fn rings_for(net: &Net, chain: &Chain) -> Result<Rings> {
    const MOST_SLOTS_IN_RINGS: u64 = 4_000_000;
    // States are numbered as they are reached, so the first edge into each comes from one that is done.
    let mut tokens = vec![
        net.places.iter().filter(|place| place.tracked).map(|place| u64::from(place.initial)).sum::<u64>(),
    ];
    for state in 0..chain.len() {
        for edge in chain.edges_from(state as u32) {
            if edge.target as usize == tokens.len() {
                let transition = net.transition(edge.transition);
                tokens.push(
                    tokens[state] + u64::from(transition.gives.is_some())
                        - u64::from(transition.takes.is_some()),
                );
            }
        }
    }
    let most = tokens.into_iter().max().unwrap_or(0) + 1;
    if 2 * most * net.places.len() as u64 > MOST_SLOTS_IN_RINGS {
        return Err(does_not_fit("it has too many tokens with an identity"));
    }
    Ok(Rings::new(net, most as u32))
}

/// Follows edges through vanishing states to where time passes again.
struct JumpFinder<'a> {
    net: &'a Net,
    chain: &'a Chain,
    numbers: FxHashMap<Vec<TransitionId>, u32>,
    links: Vec<Link>,
    path: Vec<TransitionId>,
    jumps: Vec<Jump>,
}

impl JumpFinder<'_> {
    fn follow(&mut self, state: u32, probability: f64, first_jump: usize) -> Result<()> {
        for edge in self.chain.edges_from(state) {
            if self.path.len() == LONGEST_CASCADE || self.jumps.len() - first_jump + 1 == 1 << DEGREE_BITS {
                return Err(does_not_fit(
                    "a state has too many successors, or immediate transitions form a loop",
                ));
            }
            let probability = probability * edge.probability;
            self.path.push(edge.transition);
            if edge.target != STOPPED && self.chain.is_vanishing(edge.target) {
                self.follow(edge.target, probability, first_jump)?;
            } else {
                let cascade = self.number_of_path();
                self.jumps.push(Jump { target: edge.target, cascade, probability });
            }
            self.path.pop();
        }
        Ok(())
    }

    fn number_of_path(&mut self) -> u32 {
        if let Some(number) = self.numbers.get(&self.path) {
            return *number;
        }
        let number = self.links.len() as u32;
        self.numbers.insert(self.path.clone(), number);
        for (count, &transition) in (1..).zip(&self.path) {
            self.links.push(Link {
                transition,
                carry: Carry::of(self.net, self.net.transition(transition)),
                is_last: count == self.path.len(),
            });
        }
        number
    }
}

/// Vose's alias method: equally likely columns, each split between two jumps.
fn alias_columns(jumps: &[Jump]) -> Vec<(u32, [Jump; 2])> {
    let mut heights: Vec<f64> = jumps.iter().map(|jump| jump.probability * jumps.len() as f64).collect();
    let mut columns: Vec<_> = jumps.iter().map(|jump| (u32::MAX, [*jump; 2])).collect();
    let (mut short, mut tall): (Vec<usize>, Vec<usize>) =
        (0..jumps.len()).partition(|index| heights[*index] < 1.0);
    while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
        columns[low] = ((heights[low] * 2f64.powi(32)).round() as u32, [jumps[low], jumps[high]]);
        heights[high] -= 1.0 - heights[low];
        if heights[high] < 1.0 {
            short.extend(tall.pop());
        }
    }
    columns
}
