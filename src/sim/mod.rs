//! The simulator: it plays a net's token game in time and tells an observer of each firing.

mod agenda;
mod direct;
mod events;
mod jumps;
mod lineup;
mod memoryless;
mod random;
mod shape;
mod splitting;
mod sum_tree;
mod table;
mod tokens;
mod walk;

use std::ops::Range;

pub(crate) use agenda::is_due;
pub(crate) use random::{Key, SmallStream};
pub(crate) use shape::Shapes;
use shape::{MOST_STATES_TIMES_NODES, Shape};
pub(crate) use splitting::{Split, Splitter};
pub(crate) use table::MOST_STATES as MOST_TABLE_STATES;

use crate::net::{Net, Stop, Time, Transition, TransitionId};
use crate::words::{grouped, keywords};
use crate::{Error, Result};

/// A run with no time limit gives up after this many steps.
const MOST_STEPS: u64 = 200_000_000;
/// On the table path, a move costs time for each token with an identity that it passes.
const MOST_TOKENS_WORTH_A_TABLE: u32 = 1000;

/// One firing, as an observer sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Firing {
    /// When it happened.
    pub time: Time,
    /// What fired.
    pub transition: TransitionId,
    /// The tracked token that it moved, made or removed. The initial tokens are numbered from 0
    /// in the order of their places, and a removed token's number is used again.
    pub token: Option<usize>,
}

/// Watches a run from outside. Any closure `FnMut(Firing)` is an observer, and `()` sees nothing.
pub trait Observer {
    /// False lets the engine skip the work of telling it.
    const WATCHES: bool = true;

    /// Called after each firing.
    fn fired(&mut self, firing: Firing);
}

impl Observer for () {
    const WATCHES: bool = false;

    fn fired(&mut self, _: Firing) {}
}

impl<F: FnMut(Firing)> Observer for F {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        self(firing);
    }
}

/// What ended a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The [`Stop`] condition was met.
    Stopped,
    /// Nothing can fire any more.
    Dead,
    /// The time limit came.
    OutOfTime,
}

/// When and why a run ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The time of the last firing, or the time limit if that ended the run.
    pub time: Time,
    /// Why it ended.
    pub end: End,
}

impl Outcome {
    fn at(minutes: f64, end: End) -> Self {
        Self { time: Time(minutes), end }
    }
}

/// The way in which the engine finds the next firing. All give the same distribution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Path {
    /// An event list. It runs every net.
    Events,
    /// A walk over stored states, for exponential and immediate transitions and few states.
    Table,
    /// A draw from the sum of all rates, for plain exponential nets of any size.
    Direct,
    /// A shorter event list, for exponential transitions at constant rates and immediate ones.
    Memoryless,
}

keywords!(Path, "engine path", { "events" => Events, "table" => Table, "direct" => Direct, "memoryless" => Memoryless });

enum Prepared {
    Events(Box<events::Wiring>),
    Table(Box<table::Table>),
    Direct(direct::Wiring),
    Memoryless(Box<memoryless::Wiring>),
}

fn suits_memoryless(net: &Net) -> bool {
    // Picking one token of a crowd takes that path a walk past the others.
    let has_crowd = net.places.iter().any(|place| place.tracked && place.initial > MOST_TOKENS_WORTH_A_TABLE);
    !has_crowd && memoryless::fits(net)
}

/// A net made ready to run. Threads share it, each with its own [`Runner`].
pub struct Simulator<'a> {
    net: &'a Net,
    stop: Stop,
    prepared: Prepared,
}

impl<'a> Simulator<'a> {
    /// Prepares the fastest path that can run the net. The choice depends on nothing else.
    pub fn new(net: &'a Net, stop: Stop) -> Result<Self> {
        Self::reusing(net, stop, None)
    }

    /// The same, with less work if `shapes` has met a net that differs only in its rates.
    pub(crate) fn reusing(net: &'a Net, stop: Stop, shapes: Option<&Shapes>) -> Result<Self> {
        stop.check(net)?;
        // A table that outgrows the cache, or takes long to build, is no gain over a path that is quick itself.
        let most_states = match direct::Wiring::new(net).is_ok() {
            true => table::MOST_STATES / 16,
            false if suits_memoryless(net) => {
                table::MOST_STATES.min(MOST_STATES_TIMES_NODES / 6 / net.nodes())
            }
            false => table::MOST_STATES,
        };
        let shape = match shapes {
            Some(shapes) if net.transitions.iter().all(Transition::is_markovian) => {
                shapes.find(net, &stop, most_states)
            }
            _ => Shape::find(net, &stop, most_states),
        };
        let shape = shape.ok().filter(|shape| shape.most_tokens <= MOST_TOKENS_WORTH_A_TABLE);
        match shape.map(|shape| table::Table::new(shape, net)) {
            Some(Ok(table)) => Ok(Self { net, stop, prepared: Prepared::Table(Box::new(table)) }),
            _ => Self::without_table(net, stop),
        }
    }

    /// What [`Self::new`] gives for a net that is known to have too many states for a table, without trying one.
    pub(crate) fn without_table(net: &'a Net, stop: Stop) -> Result<Self> {
        let other = if suits_memoryless(net) { Path::Memoryless } else { Path::Events };
        Self::on_path(net, stop.clone(), Path::Direct).or_else(|_| Self::on_path(net, stop, other))
    }

    /// Prepares one path, or says why it cannot run the net.
    pub fn on_path(net: &'a Net, stop: Stop, path: Path) -> Result<Self> {
        stop.check(net)?;
        let prepared = match path {
            Path::Events => Prepared::Events(Box::new(events::Wiring::new(net, &stop))),
            Path::Table => Prepared::Table(Box::new(table::Table::new(
                Shape::find(net, &stop, table::MOST_STATES)?,
                net,
            )?)),
            Path::Direct => Prepared::Direct(direct::Wiring::new(net)?),
            Path::Memoryless => Prepared::Memoryless(Box::new(memoryless::Wiring::new(net, &stop)?)),
        };
        Ok(Self { net, stop, prepared })
    }

    /// The path in use.
    pub fn path(&self) -> Path {
        match self.prepared {
            Prepared::Events(_) => Path::Events,
            Prepared::Table(_) => Path::Table,
            Prepared::Direct(_) => Path::Direct,
            Prepared::Memoryless(_) => Path::Memoryless,
        }
    }

    /// The working memory for runs on one thread.
    pub fn runner(&self) -> Runner<'_> {
        let (net, stop) = (self.net, &self.stop);
        let engine = match &self.prepared {
            Prepared::Events(wiring) => Engine::Events(Box::new(events::Engine::new(net, wiring, stop))),
            Prepared::Table(table) => Engine::Table(walk::Walker::new(net, table)),
            Prepared::Direct(wiring) => Engine::Direct(direct::Engine::new(net, wiring, stop)),
            Prepared::Memoryless(wiring) => {
                Engine::Memoryless(Box::new(memoryless::Engine::new(net, wiring, stop)))
            }
        };
        Runner { engine, starts_stopped: stop.is_met(None, &net.initial_marking()) }
    }
}

enum Engine<'a> {
    Events(Box<events::Engine<'a>>),
    Table(walk::Walker<'a>),
    Direct(direct::Engine<'a>),
    Memoryless(Box<memoryless::Engine<'a>>),
}

/// Does runs one after another, reusing its memory.
pub struct Runner<'a> {
    engine: Engine<'a>,
    starts_stopped: bool,
}

impl Runner<'_> {
    /// Runs from the initial marking. The same `seed` and `run` number give the same run,
    /// whoever watches, and different numbers give independent ones.
    #[inline]
    pub fn run(
        &mut self,
        seed: u64,
        run: u64,
        until: Option<Time>,
        observer: &mut impl Observer,
    ) -> Result<Outcome> {
        let bounds = match until {
            Some(time) => Bounds { horizon: time.as_minutes(), steps: u64::MAX },
            None => Bounds::UNTIMED,
        };
        self.run_within(seed, run, bounds, observer)
    }

    /// A run that is [too large](Error::TooLarge) if it takes more than `most_firings`.
    pub(crate) fn run_at_most(
        &mut self,
        seed: u64,
        run: u64,
        until: Time,
        most_firings: u64,
        observer: &mut impl Observer,
    ) -> Result<Outcome> {
        self.run_within(seed, run, Bounds { horizon: until.as_minutes(), steps: most_firings }, observer)
    }

    #[inline]
    fn run_within(
        &mut self,
        seed: u64,
        run: u64,
        bounds: Bounds,
        observer: &mut impl Observer,
    ) -> Result<Outcome> {
        if self.starts_stopped {
            return Ok(Outcome::at(0.0, End::Stopped));
        }
        let key = Key::of_run(seed, run);
        match &mut self.engine {
            Engine::Events(engine) => engine.run(key, bounds, observer),
            Engine::Table(walker) => walker.run(key, bounds, observer),
            Engine::Direct(engine) => engine.run(key, bounds, observer),
            Engine::Memoryless(engine) => engine.run(key, bounds, observer),
        }
    }

    /// Does many unwatched runs with no time limit, and reports each in no particular order.
    /// The outcomes are those of [`Self::run`].
    pub(crate) fn run_each(
        &mut self,
        seed: u64,
        runs: Range<u64>,
        mut report: impl FnMut(u64, Outcome),
    ) -> Result<()> {
        match &self.engine {
            Engine::Table(walker) if !self.starts_stopped => walker.run_each(seed, runs, report),
            _ => {
                for run in runs {
                    report(run, self.run(seed, run, None, &mut ())?);
                }
                Ok(())
            }
        }
    }

    /// Whether a transition could still fire when the last run was dead or out of time.
    pub(crate) fn may_fire(&self, net: &Net, id: TransitionId, marking: &[u32]) -> bool {
        match &self.engine {
            Engine::Events(engine) => engine.may_fire(id),
            Engine::Table(_) | Engine::Direct(_) | Engine::Memoryless(_) => net.is_enabled(id, marking),
        }
    }

    /// The holds of the last run. They are kept from the first call on.
    pub(crate) fn holds(&mut self) -> &[crate::net::Hold] {
        match &mut self.engine {
            Engine::Events(engine) => engine.guard.holds(),
            Engine::Table(_) | Engine::Direct(_) | Engine::Memoryless(_) => &[],
        }
    }

    /// The marking in which the last run was dead or out of time.
    pub(crate) fn marking(&self) -> Vec<u32> {
        match &self.engine {
            Engine::Events(engine) => engine.marking.clone(),
            Engine::Table(walker) => walker.marking(),
            Engine::Direct(engine) => engine.marking.clone(),
            Engine::Memoryless(engine) => engine.marking().to_vec(),
        }
    }
}

/// How far a run may go.
#[derive(Clone, Copy)]
struct Bounds {
    horizon: f64,
    steps: u64,
}

impl Bounds {
    const UNTIMED: Self = Self { horizon: f64::INFINITY, steps: MOST_STEPS };

    #[cold]
    fn exhausted(self) -> Error {
        Error::TooLarge(format!(
            "a run had not stopped after {} firings; check that its stop condition can be met",
            grouped(self.steps)
        ))
    }
}
