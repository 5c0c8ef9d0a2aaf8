//! Where each token with an identity is.

use std::collections::VecDeque;

use crate::net::{Net, PlaceId};
use crate::words::grouped;
use crate::{Error, Result};

const MOST_TOKENS: u32 = 5_000_000;

pub(super) struct Tokens {
    /// Per place, the tokens in the order of their arrival.
    queues: Vec<VecDeque<u32>>,
    initial: Vec<(PlaceId, u32)>,
    unused: Vec<u32>,
    made: u32,
}

impl Tokens {
    pub fn new(net: &Net) -> Self {
        let tracked = net.places().zip(&net.places).filter(|(_, place)| place.tracked);
        let initial = tracked.map(|(id, place)| (id, place.initial)).collect();
        Self { queues: vec![VecDeque::new(); net.places.len()], initial, unused: Vec::new(), made: 0 }
    }

    /// Puts the initial tokens in their places and returns their number.
    pub fn reset(&mut self) -> Result<u32> {
        self.unused.clear();
        self.made = 0;
        for index in 0..self.initial.len() {
            let (place, count) = self.initial[index];
            self.queues[place.index()].clear();
            for _ in 0..count {
                let token = self.make()?;
                self.queues[place.index()].push_back(token);
            }
        }
        Ok(self.made)
    }

    #[inline]
    pub fn at(&self, place: PlaceId) -> &VecDeque<u32> {
        &self.queues[place.index()]
    }

    /// Carries the token at `position` of one place to the back of another. With no source a
    /// token is made, and with no destination it is removed.
    #[inline(always)]
    pub fn carry(
        &mut self,
        from: Option<PlaceId>,
        position: usize,
        to: Option<PlaceId>,
    ) -> Result<Option<u32>> {
        let token = match (from, to) {
            (Some(place), _) if position == 0 => self.queues[place.index()].pop_front(),
            (Some(place), _) => self.queues[place.index()].remove(position),
            (None, Some(_)) => Some(self.make()?),
            (None, None) => None,
        };
        match (token, to) {
            (Some(token), Some(place)) => self.queues[place.index()].push_back(token),
            (Some(token), None) => self.unused.push(token),
            (None, _) => {}
        }
        Ok(token)
    }

    fn make(&mut self) -> Result<u32> {
        if let Some(token) = self.unused.pop() {
            return Ok(token);
        }
        if self.made == MOST_TOKENS {
            return Err(Error::TooLarge(format!(
                "more than {} tokens with an identity piled up; lower the inflow or shorten the run",
                grouped(MOST_TOKENS)
            )));
        }
        self.made += 1;
        Ok(self.made - 1)
    }
}
