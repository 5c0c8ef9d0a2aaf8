//! Where each token with an identity is.

use crate::net::{Net, PlaceId};
use crate::words::grouped;
use crate::{Error, Result};

const MOST_TOKENS: u32 = 5_000_000;
/// No token, or no place.
pub(super) const NONE: u32 = u32::MAX;

/// A place's tokens are a list, in the order of their arrival.
#[derive(Clone, Copy)]
struct Queue {
    first: u32,
    last: u32,
}

const EMPTY: Queue = Queue { first: NONE, last: NONE };

#[derive(Clone, Copy)]
struct Links {
    before: u32,
    after: u32,
}

pub(super) struct Tokens {
    queues: Vec<Queue>,
    links: Vec<Links>,
    initial: Vec<(PlaceId, u32)>,
    unused: Vec<u32>,
}

impl Tokens {
    pub fn new(net: &Net) -> Self {
        let marked = net.places().zip(&net.places).filter(|(_, place)| place.tracked && place.initial > 0);
        let initial = marked.map(|(id, place)| (id, place.initial)).collect();
        Self { queues: vec![EMPTY; net.places.len()], links: Vec::new(), initial, unused: Vec::new() }
    }

    /// Puts the initial tokens in their places and returns their number.
    pub fn reset(&mut self) -> Result<usize> {
        self.reset_to(&[])?;
        for index in 0..self.initial.len() {
            let (place, count) = self.initial[index];
            for _ in 0..count {
                self.carry(NONE, NONE, place.0)?;
            }
        }
        Ok(self.links.len())
    }

    /// The same with a token in each of these places, numbered in this order.
    pub fn reset_to(&mut self, places: &[PlaceId]) -> Result<usize> {
        self.queues.fill(EMPTY);
        self.links.clear();
        self.unused.clear();
        for place in places {
            self.carry(NONE, NONE, place.0)?;
        }
        Ok(places.len())
    }

    #[inline]
    pub fn oldest_at(&self, place: u32) -> u32 {
        self.queues[place as usize].first
    }

    /// The token that came into the same place next.
    #[inline]
    pub fn after(&self, token: u32) -> u32 {
        self.links[token as usize].after
    }

    /// Carries a token from its place to the back of another, and returns it. With no source a
    /// token is made, and with no destination it is removed.
    #[inline(always)]
    pub fn carry(&mut self, mut token: u32, from: u32, to: u32) -> Result<u32> {
        if from != NONE {
            self.unlink(token, from);
        } else if to != NONE {
            token = self.make()?;
        }
        if to != NONE {
            let queue = &mut self.queues[to as usize];
            self.links[token as usize] = Links { before: queue.last, after: NONE };
            match queue.last {
                NONE => queue.first = token,
                last => self.links[last as usize].after = token,
            }
            queue.last = token;
        } else if from != NONE {
            self.unused.push(token);
        }
        Ok(token)
    }

    #[inline(always)]
    fn unlink(&mut self, token: u32, place: u32) {
        let (Links { before, after }, queue) = (self.links[token as usize], &mut self.queues[place as usize]);

        match before {
            NONE => queue.first = after,
            before => self.links[before as usize].after = after,
        }
        match after {
            NONE => queue.last = before,
            after => self.links[after as usize].before = before,
        }
    }

    fn make(&mut self) -> Result<u32> {
        if let Some(token) = self.unused.pop() {
            return Ok(token);
        }
        if self.links.len() == MOST_TOKENS as usize {
            return Err(Error::TooLarge(format!(
                "more than {} tokens with an identity piled up; lower the inflow or shorten the run",
                grouped(MOST_TOKENS)
            )));
        }
        self.links.push(Links { before: NONE, after: NONE });
        Ok(self.links.len() as u32 - 1)
    }
}

pub(super) fn place_or_none(place: Option<PlaceId>) -> u32 {
    place.map_or(NONE, |place| place.0)
}
