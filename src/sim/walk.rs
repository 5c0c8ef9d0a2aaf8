//! The fast path: a random walk over the table.

use std::ops::Range;

use rand::Rng;

use super::jumps::Link;
use super::lineup::Lineup;
use super::random::{Key, Stream, exponential};
use super::table::{Handle, Pair, Table};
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
        Self { run, stream: Key::of_run(seed, run).stream(0), state: table.shape.start, now: 0.0 }
    }
}

/// One step from a state.
#[derive(Clone, Copy)]
struct Hop {
    next: Handle,
    cascade: u32,
    /// The time before it.
    stay: f64,
    /// Random bits that say nothing of the step, for picking a token.
    spare_bits: u32,
}

/// The cascade is looked up only for an observer that watches.
#[inline(always)]
fn draw<O: Observer>(table: &Table, state: Handle, stream: &mut Stream) -> Hop {
    let bits = stream.next_u64();
    // The whole part is the column, and the fraction is uniform whatever that is.
    let column = (bits >> 32) * state.degree() as u64;
    let index = state.first_slot() + (column >> 32) as usize;
    let slot = table.slots[index];
    let cascades = if O::WATCHES { table.slot_cascades[index] } else { Pair::default() };
    let is_second = bits as u32 >= slot.threshold;
    Hop {
        next: slot.successor(is_second),
        cascade: cascades.get(is_second),
        stay: exponential(stream) * f64::from(slot.mean_stay),
        spare_bits: column as u32,
    }
}

/// Tells the observer of each firing in a step.
#[inline(always)]
fn tell<O: Observer>(links: &[Link], lineup: &mut Lineup, time: f64, step: Hop, observer: &mut O) {
    if !O::WATCHES {
        return;
    }
    let mut index = step.cascade as usize;
    loop {
        let link = &links[index];
        // Only a cascade's first firing is timed, so no two use the bits.
        let token = lineup.shift(link.shift, step.spare_bits);
        let token = link.has_token.then_some(token as usize);
        observer.fired(Firing { time: Time(time), transition: link.transition, token });
        if link.is_last {
            return;
        }
        index += 1;
    }
}

fn ended(state: Handle, now: f64) -> Outcome {
    Outcome::at(now, if state == Handle::STOPPED { End::Stopped } else { End::Dead })
}

pub(super) struct Walker<'a> {
    table: &'a Table,
    place_count: usize,
    start: Handle,
    pub last: Handle,
}

impl<'a> Walker<'a> {
    pub fn new(net: &Net, table: &'a Table) -> Self {
        Self { table, place_count: net.places.len(), start: table.shape.start, last: table.shape.start }
    }

    /// Or else from the initial marking again.
    pub fn start_from(&mut self, state: Option<Handle>) {
        self.start = state.unwrap_or(self.table.shape.start);
    }

    /// Kept out of line, so that the other paths do not compete for its registers.
    #[inline(never)]
    pub fn run<O: Observer>(&mut self, key: Key, bounds: Bounds, observer: &mut O) -> Result<Outcome> {
        let table = self.table;
        let (links, mut stream) = (&table.shape.links[..], key.stream(0));
        let mut lineup = Lineup::new(if O::WATCHES { table.shape.most_tokens } else { 0 });
        self.last = self.start;
        if self.start.degree() == 0 {
            return Ok(ended(self.start, 0.0));
        }
        let (mut step, mut now) = (draw::<O>(table, self.start, &mut stream), 0.0);
        for _ in 0..bounds.steps {
            now += step.stay;
            if now > bounds.horizon {
                return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
            }
            self.last = step.next;
            if step.next.degree() == 0 {
                std::hint::cold_path();
                tell(links, &mut lineup, now, step, observer);
                return Ok(ended(step.next, now));
            }
            // A step is told of only once the next is under way, so that the wait for memory is not idle.
            let following = draw::<O>(table, step.next, &mut stream);
            tell(links, &mut lineup, now, step, observer);
            step = following;
        }
        if now + step.stay > bounds.horizon {
            return Ok(Outcome::at(bounds.horizon, End::OutOfTime));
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
                let step = draw::<()>(table, lane.state, &mut lane.stream);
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
        let mut state = self.table.shape.states.get(self.table.shape.owners[self.last.first_slot()]);
        state.truncate(self.place_count);
        state
    }
}
