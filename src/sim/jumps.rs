//! Follows a chain's edges through its vanishing states, to where time passes again.

use std::ops::Range;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::lineup::{Positions, Shift};
use super::random::SmallStream;
use crate::net::{Net, TransitionId};
use crate::space::{Chain, STOPPED};

pub(super) const DEGREE_BITS: u32 = 6;
const LONGEST_CASCADE: usize = 200;
const MOST_JUMPS: usize = 4_000_000;
const MOST_TOKENS: u32 = 1_000_000;

/// A timed firing with the immediate ones that follow it.
#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub target: u32,
    /// Where its firings start among the links.
    pub cascade: u32,
    pub probability: f64,
}

/// One firing of a cascade.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub transition: TransitionId,
    pub shift: Shift,
    pub has_token: bool,
    pub is_last: bool,
}

#[derive(Default)]
pub(super) struct Jumps {
    all: Vec<Jump>,
    /// Per state.
    ranges: Vec<Range<usize>>,
    /// The states in which a run may rest. That includes the start, for no time if it is vanishing.
    pub resting: Vec<u32>,
    pub links: Vec<Link>,
    /// With an identity, at any one time.
    pub most_tokens: u32,
}

impl Jumps {
    /// The error says why there are too many to store.
    pub fn find(net: &Net, chain: &Chain) -> Result<Self, &'static str> {
        let mut finder =
            Finder { net, chain, found: Self::default(), numbers: FxHashMap::default(), path: Vec::new() };
        for state in 0..chain.len() as u32 {
            let first = finder.found.all.len();
            if state == 0 || !chain.is_vanishing(state) {
                finder.found.resting.push(state);
                finder.follow(state, 1.0, first)?;
            }
            finder.found.ranges.push(first..finder.found.all.len());
            if finder.found.all.len().max(finder.found.links.len()) > MOST_JUMPS {
                return Err("it has too many edges");
            }
        }
        Ok(finder.found)
    }

    pub fn leaving(&self, state: u32) -> &[Jump] {
        &self.all[self.ranges[state as usize].clone()]
    }

    /// Per state, its visits in a short walk that starts again whenever it ends. `scales` speeds transitions up.
    pub fn visits(&self, scales: &[f64]) -> Vec<u32> {
        const STEPS_PER_STATE: usize = 4;
        let (mut stream, mut state) = (SmallStream::default(), 0);
        let weight =
            |jump: &Jump| jump.probability * scales[self.links[jump.cascade as usize].transition.index()];
        let mut visits = vec![0; self.ranges.len()];
        for _ in 0..STEPS_PER_STATE * self.resting.len() {
            visits[state as usize] += 1;
            let total: f64 = self.leaving(state).iter().map(weight).sum();
            let (mut left, mut next) = (total * stream.random::<f64>(), STOPPED);
            for jump in self.leaving(state) {
                (left, next) = (left - weight(jump), jump.target);
                if left < 0.0 {
                    break;
                }
            }
            state = if next == STOPPED { 0 } else { next };
        }
        visits
    }
}

struct Finder<'a> {
    net: &'a Net,
    chain: &'a Chain,
    found: Jumps,
    numbers: FxHashMap<Vec<(TransitionId, Shift)>, u32>,
    path: Vec<(TransitionId, Shift)>,
}

impl Finder<'_> {
    fn follow(&mut self, state: u32, probability: f64, first_jump: usize) -> Result<(), &'static str> {
        let positions = Positions::new(self.net, &self.chain.states.get(state));
        if positions.tokens() >= MOST_TOKENS {
            return Err("it has too many tokens with an identity");
        }
        // The last firing of a run may make one more.
        self.found.most_tokens = self.found.most_tokens.max(positions.tokens() + 1);
        for edge in self.chain.edges_from(state) {
            let degree = self.found.all.len() - first_jump;
            if self.path.len() == LONGEST_CASCADE || degree + 1 == 1 << DEGREE_BITS {
                return Err("a state has too many successors, or immediate transitions form a loop");
            }
            let probability = probability * edge.probability;
            self.path.push((edge.transition, positions.shift_by(self.net.transition(edge.transition))));
            if edge.target != STOPPED && self.chain.is_vanishing(edge.target) {
                self.follow(edge.target, probability, first_jump)?;
            } else {
                let cascade = self.number_of_path();
                self.found.all.push(Jump { target: edge.target, cascade, probability });
            }
            self.path.pop();
        }
        Ok(())
    }

    fn number_of_path(&mut self) -> u32 {
        if let Some(number) = self.numbers.get(&self.path) {
            return *number;
        }
        let number = self.found.links.len() as u32;
        self.numbers.insert(self.path.clone(), number);
        for (count, &(id, shift)) in (1..).zip(&self.path) {
            let transition = self.net.transition(id);
            let has_token = transition.takes.or(transition.gives).is_some();
            self.found.links.push(Link {
                transition: id,
                shift,
                has_token,
                is_last: count == self.path.len(),
            });
        }
        number
    }
}
