//! The search as a whole: a first plan, a try for a proof, and annealing where that is out of reach.

use rayon::prelude::*;

use super::anneal::Annealer;
use super::branch::Search;
use super::graph::{Graph, Plan, below};
use super::insert::Blocked;
use super::orders::{Ordered, links_of};
use super::shifts::with_windows;
use super::task::{Task, Tick};
use crate::fault::Result;

/// One core does about 50 million steps a second.
const FIRST_TRY: f64 = 2e6;
const PROOF: f64 = 8e7;
const WINDOWS: f64 = 6e7;
const SHORT_ANNEALING: f64 = 2e7;
const LONG_ANNEALING: f64 = 4.2e8;
const ROUNDS: f64 = 40.0;
/// The number is fixed, so that the result does not depend on the threads.
const CHAINS: u64 = 2;
/// A day in which trains wait for each other more often than this is not proved in time.
const MOST_WAITS_TO_PROVE: usize = 150;

pub(super) struct Solver<'a> {
    search: Search<'a>,
    pub best: Plan,
    /// Whether no plan with the same starts costs less.
    pub is_proved: bool,
    effort: f64,
    seed: u64,
}

impl Search<'_> {
    /// A plan in the order of these times, as far as that is free of deadlock.
    pub fn guided_by(&mut self, times: &[Tick]) -> Option<Plan> {
        const MOST_STEPS: u64 = 50_000_000;
        let (task, last) = (self.graph.task, self.graph.steps + MOST_STEPS);
        self.restart(&vec![0; task.services.len()]).then_some(())?;
        let mut links = links_of(task, times, task.round);
        links.sort_by_key(|link| times[link.to]);
        for link in links {
            let mark = self.graph.mark();
            if !self.graph.add(link, f64::INFINITY) {
                self.graph.undo(mark);
            }
            (self.graph.steps < last).then_some(())?;
        }
        self.solve(f64::INFINITY, 2000, MOST_STEPS / 10).best
    }
}

impl<'a> Solver<'a> {
    /// Starts from the planned order, or from fitting the services in one by one.
    /// Fails with the service that found no way, if it knows one.
    pub fn new(
        task: &'a Task,
        (planned, order): (&[Tick], &[usize]),
        (effort, seed): (f64, u64),
    ) -> std::result::Result<Self, Option<(usize, Blocked)>> {
        let (mut search, shifts) = (Search::new(Graph::new(task)), vec![0; task.services.len()]);
        let mut plans = Vec::from_iter(search.guided_by(planned));
        if !search.restart(&shifts) {
            return Err(None);
        }
        let blocked = search.fit_all_in(order).err();
        if blocked.is_some() {
            search.restart(&shifts);
        }
        plans.extend(search.solve(f64::INFINITY, u64::MAX, (effort.max(1.0) * SHORT_ANNEALING) as u64).best);
        let best = plans.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).ok_or(blocked)?;
        let mut solver = Self { search, best, is_proved: false, effort, seed };
        solver.prove(FIRST_TRY);
        solver.use_windows();
        Ok(solver)
    }

    fn steps(&self, usual: f64) -> u64 {
        (usual * self.effort) as u64
    }

    fn prove(&mut self, steps: f64) {
        self.search.restart(&self.best.shifts);
        let outcome = self.search.solve(below(self.best.cost), u64::MAX, self.steps(steps));
        self.best.keep_better(outcome.best);
        self.is_proved = outcome.is_complete;
    }

    fn use_windows(&mut self) {
        const MOST_TURNS: usize = 3;
        for _ in 0..MOST_TURNS * with_windows(self.search.graph.task).len().min(1) {
            let (before, steps) = (self.best.clone(), self.steps(WINDOWS));
            self.search.use_windows(&mut self.best, steps, self.seed);
            if !self.best.is_better_than(&before) {
                break;
            }
            self.prove(FIRST_TRY);
        }
    }

    pub fn consider(&mut self, times: &[Tick]) {
        let plan = self.search.guided_by(times);
        self.best.keep_better(plan);
    }

    /// `so_far` sees the best plan from time to time, with the share of the steps that are done, and can end the work.
    pub fn improve(&mut self, so_far: &dyn Fn(&Plan, f64) -> Result<()>) -> Result<()> {
        let task = self.search.graph.task;
        let waits = Ordered::new(task, self.best.clone()).waits.len();
        let size = (waits as f64 / MOST_WAITS_TO_PROVE as f64).min(1.0);
        let (short, long) =
            (SHORT_ANNEALING * waits as f64 / MOST_WAITS_TO_PROVE as f64, LONG_ANNEALING * size * size);
        let mut done = 0.0;
        if waits <= MOST_WAITS_TO_PROVE {
            let all = short + PROOF + long;
            self.anneal(short, &|plan, share| so_far(plan, share * short / all))?;
            self.prove(PROOF);
            done = (short + PROOF) / all;
        }
        if !self.is_proved {
            self.anneal(long, &|plan, share| so_far(plan, done + share * (1.0 - done)))?;
        }
        self.use_windows();
        Ok(())
    }

    /// The chains cool together, and from time to time all go on from the best of their plans.
    fn anneal(&mut self, steps: f64, so_far: &dyn Fn(&Plan, f64) -> Result<()>) -> Result<()> {
        let rounds = (ROUNDS * self.effort.max(1.0)) as u32;
        let steps = self.steps(steps / f64::from(rounds));
        let chain = |number| {
            Annealer::new(self.search.clone(), self.best.clone(), self.seed.wrapping_mul(CHAINS) + number)
        };
        let mut chains: Vec<Annealer> = (0..CHAINS).map(chain).collect();
        for round in 0..rounds {
            let done = f64::from(round) / f64::from(rounds);
            so_far(&self.best, done)?;
            let heat = 1.0 - done;
            chains.par_iter_mut().for_each(|chain| chain.run(steps, heat));
            let leader =
                chains.iter().map(|chain| &chain.current).min_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost));
            let leader = leader.expect("there are chains").clone();
            for chain in &mut chains {
                chain.current.clone_from(&leader);
                self.best.keep_better(Some(chain.best.clone()));
            }
        }
        Ok(())
    }
}
