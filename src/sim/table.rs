//! The fast path's table: each state's mean stay and successors, ready for one draw per step.

use std::cmp::Reverse;

use super::jumps::{DEGREE_BITS, Jump, Jumps, Link};
use crate::net::{Net, Stop, Transition};
use crate::space::{Chain, STOPPED, Store};
use crate::{Error, Result};

pub(crate) const MOST_STATES: usize = 400_000;
/// Finding a state costs time in proportion to the net, so large nets give up sooner.
const MOST_STATES_TIMES_NODES: usize = 24_000_000;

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

/// Two numbers in one word, so that both can be fetched before it is known which is wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair(u64);

impl Pair {
    fn new([first, second]: [u32; 2]) -> Self {
        Self(u64::from(second) << 32 | u64::from(first))
    }

    #[inline(always)]
    pub fn get(self, is_second: bool) -> u32 {
        std::hint::select_unpredictable(is_second, self.0 >> 32, self.0) as u32
    }
}

/// One column of a state's alias table. A step reads just one, so it costs one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Slot {
    /// A draw below this takes the first successor.
    pub threshold: u32,
    handles: Pair,
    pub mean_stay: f32,
}

impl Slot {
    #[inline(always)]
    pub fn successor(self, is_second: bool) -> Handle {
        Handle(self.handles.get(is_second))
    }
}

pub(super) struct Table {
    pub start: Handle,
    pub slots: Vec<Slot>,
    /// Per slot and side, where its cascade starts among the links.
    pub slot_cascades: Vec<Pair>,
    pub links: Vec<Link>,
    /// With an identity, at any one time.
    pub most_tokens: u32,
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
        let nodes = net.places.len() + net.transitions.len();
        let chain = Chain::build(net, stop, most_states.min(MOST_STATES_TIMES_NODES / nodes.max(1)))?;
        let jumps = Jumps::find(net, &chain).map_err(does_not_fit)?;

        // The busiest states lie together, so that they stay in the cache.
        let (visits, mut resting) = (jumps.visits(), jumps.resting.clone());
        resting.sort_by_key(|state| Reverse(visits[*state as usize]));
        let mut handles = vec![Handle::STOPPED; chain.len()];
        // Slot 0 is kept for the stop.
        let mut owners = vec![0];
        for &state in &resting {
            let degree = jumps.leaving(state).len();
            handles[state as usize] = Handle::new(owners.len(), degree);
            owners.extend(std::iter::repeat_n(state, degree.max(1)));
        }

        let mut slots = vec![Slot::default(); owners.len()];
        let mut slot_cascades = vec![Pair::default(); owners.len()];
        let handle_of =
            |jump: Jump| if jump.target == STOPPED { Handle::STOPPED } else { handles[jump.target as usize] };
        for state in jumps.resting.iter().copied() {
            let (leaving, mean_stay) = (jumps.leaving(state), chain.mean_stay[state as usize] as f32);
            if !leaving.is_empty() && !mean_stay.is_normal() && !chain.is_vanishing(state) {
                return Err(does_not_fit("a rate is too extreme"));
            }
            let first_slot = handles[state as usize].first_slot();
            for (index, (threshold, pair)) in (first_slot..).zip(alias_columns(leaving)) {
                let handles = Pair::new(pair.map(|jump| handle_of(jump).0));
                slots[index] = Slot { threshold, handles, mean_stay };
                slot_cascades[index] = Pair::new(pair.map(|jump| jump.cascade));
            }
        }
        let Jumps { links, most_tokens, .. } = jumps;
        Ok(Self { start: handles[0], slots, slot_cascades, links, most_tokens, owners, states: chain.states })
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
