//! The fast path: a random walk over the table.

use std::ops::Range;

use rand::Rng;

use super::random::{Key, Stream, below, exponential};
use super::table::{Handle, Table};
use super::tokens::{NONE, Tokens, place_or_none};
use super::{Bounds, End, Firing, MOST_STEPS, Observer, Outcome};
use crate::Result;
use crate::net::{Net, Time};

/// What a transition does with a tracked token.
#[derive(Clone, Copy)]
struct Carry {
    from: u32,
    to: u32,
    /// With a memoryless clock each, any token is as likely to be the one.
    picks_any: bool,
}

struct Lane {
    run: u64,
    stream: Stream,
    state: Handle,
    now: f64,
}

/// Draws a state's slot, the side of it, and the time spent in the state.
#[inline(always)]
fn draw(table: &Table, state: Handle, stream: &mut Stream) -> (usize, usize, f64) {
    let bits = stream.next_u64();
    let index = state.first_slot() + below((bits >> 32) as u32, state.degree());
    let slot = &table.slots[index];
    (index, usize::from(bits as u32 >= slot.threshold), exponential(stream) * f64::from(slot.mean_stay))
}

fn ended(state: Handle, now: f64) -> Outcome {
    Outcome::at(now, if state == Handle::STOPPED { End::Stopped } else { End::Dead })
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
            from: place_or_none(t.takes),
            to: place_or_none(t.gives),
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
    pub fn run<O: Observer>(&mut self, key: Key, bounds: Bounds, observer: &mut O) -> Result<Outcome> {
        let table = self.table;
        let mut stream = key.stream(0);
        // Tokens are picked from a stream of their own, so that watching leaves the walk as it is.
        let mut picks = key.stream(1);
        if O::WATCHES {
            self.tokens.reset()?;
        }
        let mut step_from = |state: Handle| {
            let (index, side, stay) = draw(table, state, &mut stream);
            (table.slots[index].next[side], table.slot_cascades[index][side], stay)
        };
        let (mut state, mut now, mut step) = (table.start, 0.0, step_from(table.start));
        for _ in 0..bounds.steps {
            if state.degree() == 0 {
                self.last = state;
                return Ok(ended(state, now));
            }
            let (next, cascade, stay) = step;
            now += stay;
            if now > bounds.horizon {
                self.last = state;
                return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
            }
            // Drawing one step ahead lets the table be fetched while the observer works.
            (state, step) = (next, step_from(next));
            if O::WATCHES {
                for &transition in &table.cascades[cascade as usize] {
                    let Carry { from, to, picks_any } = self.carries[transition.index()];
                    let mut token = if from == NONE { NONE } else { self.tokens.oldest_at(from) };
                    if picks_any {
                        for _ in 0..below(picks.next_u32(), self.tokens.count_at(from)) {
                            token = self.tokens.after(token);
                        }
                    }
                    let token = self.tokens.carry(token, from, to)?;
                    observer.fired(Firing {
                        time: Time(now),
                        transition,
                        token: (token != NONE).then_some(token as usize),
                    });
                }
            }
        }
        Err(bounds.exhausted())
    }

    /// Advances several runs in turn, so that one's wait for memory is another's time to work.
    pub fn run_each(
        &self,
        seed: u64,
        mut runs: Range<u64>,
        mut report: impl FnMut(u64, Outcome),
    ) -> Result<()> {
        const LANES: usize = 4;
        let table = self.table;
        let start =
            |run: u64| Lane { run, stream: Key::of_run(seed, run).stream(0), state: table.start, now: 0.0 };
        let mut lanes: Vec<Lane> = runs.by_ref().take(LANES).map(start).collect();
        let mut rounds = 0;
        while !lanes.is_empty() {
            while lanes.iter().all(|lane| lane.state.degree() > 0) {
                for lane in &mut lanes {
                    let (index, side, stay) = draw(table, lane.state, &mut lane.stream);
                    (lane.state, lane.now) = (table.slots[index].next[side], lane.now + stay);
                }
                rounds += 1;
                if rounds > MOST_STEPS {
                    return Err(Bounds::UNTIMED.exhausted());
                }
            }
            rounds = 0;
            lanes.retain_mut(|lane| {
                if lane.state.degree() > 0 {
                    return true;
                }
                report(lane.run, ended(lane.state, lane.now));
                runs.next().map(|run| *lane = start(run)).is_some()
            });
        }
        Ok(())
    }

    pub fn marking(&self) -> Vec<u32> {
        let mut state = self.table.states.get(self.table.owners[self.last.first_slot()]);
        state.truncate(self.place_count);
        state
    }
}
