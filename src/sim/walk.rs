//! The fast path: a random walk over the table.

use std::ops::Range;

use rand::Rng;

use super::random::{Key, SmallStream, Stream, below, exponential};
use super::rings::Rings;
use super::table::{Handle, Slot, Table};
use super::{Bounds, End, Firing, MOST_STEPS, Observer, Outcome};
use crate::Result;
use crate::net::{Net, Time};

struct Lane {
    run: u64,
    stream: Stream,
    state: Handle,
    now: f64,
}

impl Lane {
    #[inline]
    fn start(table: &Table, seed: u64, run: u64) -> Self {
        Self { run, stream: Key::of_run(seed, run).stream(0), state: table.start, now: 0.0 }
    }
}

/// One step from a state.
struct Step {
    slot: usize,
    is_second: bool,
    next: Handle,
    /// The time before it.
    stay: f64,
}

#[inline(always)]
fn draw(table: &Table, state: Handle, stream: &mut Stream) -> Step {
    let bits = stream.next_u64();
    let slot = state.first_slot() + below((bits >> 32) as u32, state.degree());
    let Slot { threshold, next: [first, second], mean_stay } = table.slots[slot];
    let is_second = bits as u32 >= threshold;
    let next = std::hint::select_unpredictable(is_second, second, first);
    Step { slot, is_second, next, stay: exponential(stream) * f64::from(mean_stay) }
}

fn ended(state: Handle, now: f64) -> Outcome {
    Outcome::at(now, if state == Handle::STOPPED { End::Stopped } else { End::Dead })
}

pub(super) struct Walker<'a> {
    table: &'a Table,
    place_count: usize,
    rings: Rings,
    last: Handle,
}

impl<'a> Walker<'a> {
    pub fn new(net: &Net, table: &'a Table) -> Self {
        Self { table, place_count: net.places.len(), rings: table.rings.clone(), last: table.start }
    }

    #[inline]
    pub fn run<O: Observer>(&mut self, key: Key, bounds: Bounds, observer: &mut O) -> Result<Outcome> {
        let table = self.table;
        // Tokens are picked from a stream of their own, so that watching leaves the walk as it is.
        let (mut stream, mut picks) = (key.stream(0), key.small_stream(1));
        if O::WATCHES {
            self.rings.clone_from(&table.rings);
        }
        let (mut state, mut now, mut steps) = (table.start, 0.0, 0);
        // A step is told of only once the next is under way, so that the wait for memory is not idle.
        let mut untold = None;
        let outcome = loop {
            if state.degree() == 0 {
                break ended(state, now);
            }
            let step = draw(table, state, &mut stream);
            now += step.stay;
            if now > bounds.horizon {
                break Outcome::at(bounds.horizon, End::OutOfTime);
            }
            (state, steps) = (step.next, steps + 1);
            if O::WATCHES
                && let Some((time, cascade)) =
                    untold.replace((now, table.slot_cascades[step.slot][usize::from(step.is_second)]))
            {
                self.tell(time, cascade, &mut picks, observer);
            }
            if steps > bounds.steps {
                return Err(bounds.exhausted());
            }
        };
        if let Some((time, cascade)) = untold {
            self.tell(time, cascade, &mut picks, observer);
        }
        self.last = state;
        Ok(outcome)
    }

    #[inline(always)]
    fn tell(&mut self, time: f64, cascade: u32, picks: &mut SmallStream, observer: &mut impl Observer) {
        for link in &self.table.links[cascade as usize..] {
            let token = self.rings.carry(link.carry, picks.next_u32());
            observer.fired(Firing {
                time: Time(time),
                transition: link.transition,
                token: link.carry.has_token.then_some(token as usize),
            });
            if link.is_last {
                break;
            }
        }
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
        let mut lanes: Vec<Lane> =
            runs.by_ref().take(LANES).map(|run| Lane::start(table, seed, run)).collect();
        let mut rounds = 0;
        'rounds: while !lanes.is_empty() {
            for (position, lane) in lanes.iter_mut().enumerate() {
                while lane.state.degree() == 0 {
                    report(lane.run, ended(lane.state, lane.now));
                    let Some(run) = runs.next() else {
                        lanes.swap_remove(position);
                        continue 'rounds;
                    };
                    (*lane, rounds) = (Lane::start(table, seed, run), 0);
                }
                let step = draw(table, lane.state, &mut lane.stream);
                (lane.state, lane.now) = (step.next, lane.now + step.stay);
            }
            rounds += 1;
            if rounds > MOST_STEPS {
                return Err(Bounds::UNTIMED.exhausted());
            }
        }
        Ok(())
    }

    pub fn marking(&self) -> Vec<u32> {
        let mut state = self.table.states.get(self.table.owners[self.last.first_slot()]);
        state.truncate(self.place_count);
        state
    }
}
