//! The fast path: a random walk over the table.

use rand::Rng;

use super::random::{Key, below, exponential};
use super::table::{Handle, Table};
use super::tokens::Tokens;
use super::{End, Firing, Observer, Outcome, Reach};
use crate::Result;
use crate::net::{Net, PlaceId, Time};

/// What a transition does with a tracked token.
#[derive(Clone, Copy)]
struct Carry {
    from: Option<PlaceId>,
    to: Option<PlaceId>,
    /// With a memoryless clock each, any token is as likely to be the one.
    picks_any: bool,
}

pub(super) struct Walker<'a> {
    table: &'a Table,
    place_count: usize,
    carries: Vec<Carry>,
    tokens: Tokens,
    last: Handle,
}

impl<'a> Walker<'a> {
    pub fn new(net: &Net, table: &'a Table) -> Self {
        let carries = net.transitions.iter().map(|t| Carry {
            from: t.takes,
            to: t.gives,
            picks_any: t.has_clock_per_token(),
        });
        Self {
            table,
            place_count: net.places.len(),
            carries: carries.collect(),
            tokens: Tokens::new(net),
            last: table.start,
        }
    }

    #[inline]
    pub fn run<O: Observer>(&mut self, key: Key, reach: Reach, observer: &mut O) -> Result<Outcome> {
        let table = self.table;
        let mut stream = key.stream(0);
        // Tokens are picked from a stream of their own, so that watching leaves the walk as it is.
        let mut picks = key.stream(1);
        if O::WATCHES {
            self.tokens.reset()?;
        }
        let (mut state, mut now) = (table.start, 0.0);
        for _ in 0..reach.steps {
            if state.degree() == 0 {
                self.last = state;
                return Ok(Outcome::at(now, if state == Handle::STOPPED { End::Stopped } else { End::Dead }));
            }
            let bits = stream.next_u64();
            let index = state.first_slot() + below((bits >> 32) as u32, state.degree());
            let slot = &table.slots[index];
            now += exponential(&mut stream) * f64::from(slot.mean_stay);
            if now > reach.horizon {
                self.last = state;
                return Ok(Outcome::at(reach.horizon, End::OutOfTime));
            }
            let side = usize::from(bits as u32 >= slot.threshold);
            state = slot.next[side];
            if O::WATCHES {
                for &transition in &table.cascades[table.slot_cascades[index][side] as usize] {
                    let Carry { from, to, picks_any } = self.carries[transition.index()];
                    let waiting = from.filter(|_| picks_any).map_or(1, |place| self.tokens.at(place).len());
                    let token = self.tokens.carry(from, below(picks.next_u32(), waiting), to)?;
                    observer.fired(Firing {
                        time: Time(now),
                        transition,
                        token: token.map(|token| token as usize),
                    });
                }
            }
        }
        Err(reach.exhausted())
    }

    pub fn marking(&self) -> Vec<u32> {
        let mut state = self.table.states.get(self.table.owners[self.last.first_slot()]);
        state.truncate(self.place_count);
        state
    }
}
