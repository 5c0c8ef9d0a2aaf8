//! The chance that a run lasts very long, by splitting in time.
//!
//! A batch of weighted runs goes on together. At each pause those that are still going are copied until the batch is
//! whole again, and the copies share their weight. The weight that is left is an unbiased estimate. Each copy gets
//! fresh clocks, so the net has to be a Markov chain.
//!
//! The runs that last longest are often slow from the start, long before any run stops. So the runs are sorted into
//! strata by how far they have come, and each stratum gets as many copies, as in a weighted ensemble (Huber and Kim
//! 1996). The choice of strata changes the variance, and never the mean.

use std::sync::Arc;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::random::Key;
use super::table::Handle;
use super::{End, Engine, Runner};
use crate::fault::Result;
use crate::net::{PlaceId, Time};

/// A run with less weight is given up.
const NEGLIGIBLE: f64 = 1e-290;

/// Where a run can start, other than in the initial marking.
pub(super) struct Resumed {
    pub marking: Vec<u32>,
    /// The place of each token with an identity, the one that has been there longest first, where that matters.
    pub tokens: Vec<PlaceId>,
}

#[derive(Clone)]
enum Position {
    Start,
    InTable(Handle),
    Marked(Arc<Resumed>),
}

/// One batch's answer for one time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Split {
    pub probability: f64,
    /// How many of the first runs the survivors in effect descend from. With few, chance rules the batch.
    pub founders: f64,
}

impl Runner<'_> {
    fn start_from(&mut self, position: &Position) {
        let marked = || if let Position::Marked(marked) = position { Some(marked.clone()) } else { None };
        match &mut self.engine {
            Engine::Table(walker) => {
                walker.start_from(if let Position::InTable(state) = position { Some(*state) } else { None })
            }
            Engine::Events(engine) => engine.resumed = marked(),
            Engine::Memoryless(engine) => engine.resumed = marked(),
            Engine::Direct(engine) => engine.resumed = marked(),
        }
    }

    fn position(&self) -> Position {
        let tokens = match &self.engine {
            Engine::Table(walker) => return Position::InTable(walker.last),
            Engine::Events(engine) => engine.tokens_by_age(),
            Engine::Memoryless(_) | Engine::Direct(_) => Vec::new(),
        };
        Position::Marked(Arc::new(Resumed { marking: self.marking(), tokens }))
    }
}

#[derive(Clone)]
struct Member {
    position: Position,
    stratum: u32,
    weight: f64,
    /// The first run that it descends from.
    founder: u32,
}

pub(crate) struct Splitter<'a> {
    /// The runs in a batch.
    pub size: usize,
    /// The time between two copyings.
    pub pause: f64,
    pub stratum_of: &'a (dyn Fn(&[u32]) -> u32 + Sync),
}

struct Batch<'a, 'b> {
    splitter: &'a Splitter<'a>,
    runner: &'a mut Runner<'b>,
    seed: u64,
    last_run: u64,
    /// By their strata.
    going: Vec<Member>,
    /// The weight of the runs that are dead, and so never stop.
    dead: f64,
    strata_in_table: FxHashMap<usize, u32>,
}

impl Batch<'_, '_> {
    /// Gives each stratum its share of the batch. Copies are drawn evenly along the weights from a random start.
    fn refill(&mut self) {
        let strata = || self.going.chunk_by(|a, b| a.stratum == b.stratum);
        let (copies, mut all) =
            (self.splitter.size.div_ceil(strata().count()), Vec::with_capacity(self.splitter.size));
        self.last_run += 1;
        let mut starts = Key::of_run(self.seed, self.last_run).stream(0);
        for stratum in strata() {
            let weight = stratum.iter().map(|copy| copy.weight).sum::<f64>() / copies as f64;
            let (mut ahead, mut index) = (weight * starts.random::<f64>(), 0);
            for _ in 0..if weight > NEGLIGIBLE { copies } else { 0 } {
                while ahead >= stratum[index].weight && index + 1 < stratum.len() {
                    (ahead, index) = (ahead - stratum[index].weight, index + 1);
                }
                all.push(Member { weight, ..stratum[index].clone() });
                ahead += weight;
            }
        }
        self.going = all;
    }

    fn run_for(&mut self, time: Time) -> Result<()> {
        let room = Vec::with_capacity(self.going.len());
        for copy in std::mem::replace(&mut self.going, room) {
            self.last_run += 1;
            self.runner.start_from(&copy.position);
            match self.runner.run(self.seed, self.last_run, Some(time), &mut ())?.end {
                End::Stopped => {}
                End::Dead => self.dead += copy.weight,
                End::OutOfTime => {
                    let position = self.runner.position();
                    let stratum = self.stratum_at(&position);
                    self.going.push(Member { stratum, position, ..copy });
                }
            }
        }
        self.going.sort_by_key(|copy| copy.stratum);
        Ok(())
    }

    /// Of the position in which the runner has just ended.
    fn stratum_at(&mut self, position: &Position) -> u32 {
        let stratum_of = self.splitter.stratum_of;
        match position {
            Position::Start => 0,
            Position::Marked(resumed) => stratum_of(&resumed.marking),
            Position::InTable(state) => *self
                .strata_in_table
                .entry(state.first_slot())
                .or_insert_with(|| stratum_of(&self.runner.marking())),
        }
    }

    fn split(&self) -> Split {
        let going: f64 = self.going.iter().map(|copy| copy.weight).sum();
        let mut shares = vec![0.0; self.splitter.size];
        self.going.iter().for_each(|copy| shares[copy.founder as usize] += copy.weight / (going + self.dead));
        let squares: f64 = shares.iter().map(|share| share * share).sum();
        let founders =
            if going + self.dead > 0.0 { squares.recip().min(self.splitter.size as f64) } else { 0.0 };
        Split { probability: going + self.dead, founders }
    }
}

impl Splitter<'_> {
    /// One batch's chance of not having stopped by each of these rising times. `is_wanted` is asked at each pause.
    pub fn run(
        &self,
        runner: &mut Runner,
        (seed, number): (u64, u64),
        times: &[f64],
        is_wanted: impl Fn() -> Result<()>,
    ) -> Result<Vec<Split>> {
        /// No other run has a number from here on, apart from the pilots at the very end.
        const FIRST_RUN: u64 = 1 << 62;
        let weight = (self.size as f64).recip();
        let first = |founder| Member { position: Position::Start, stratum: 0, weight, founder };
        let mut batch = Batch {
            splitter: self,
            runner,
            seed,
            last_run: FIRST_RUN + (number << 44),
            going: (0..self.size as u32).map(first).collect(),
            dead: 0.0,
            strata_in_table: FxHashMap::default(),
        };
        let (mut splits, mut now, mut pauses) = (Vec::new(), 0.0, 1.0);
        for &time in times {
            while now < time && !batch.going.is_empty() {
                is_wanted()?;
                if now >= pauses * self.pause {
                    batch.refill();
                    pauses += 1.0;
                }
                let until = time.min(pauses * self.pause);
                batch.run_for(Time(until - std::mem::replace(&mut now, until)))?;
            }
            splits.push(batch.split());
        }
        batch.runner.start_from(&Position::Start);
        Ok(splits)
    }
}
