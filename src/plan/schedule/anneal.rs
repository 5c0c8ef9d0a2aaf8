//! Improves a plan by freeing a patch of its orders at a time.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::branch::Search;
use super::graph::{Plan, below};
use super::orders::{Loosening, Ordered, Succession};
use super::task::{MINUTE, Task, Tick};
/// The share of steps in which one wait is made to go the other way. Without that the search stalls.
const FORCED: f64 = 0.85;
const NODES: u64 = 150;
const MOST_NEIGHBOURS: usize = 3;

/// Which stays around one wait are set free, within a span of time.
#[derive(Clone, Copy)]
enum Patch {
    /// All on a stretch of the line.
    Stretch,
    /// Those of the two trains, and of some that wait for them or are waited for.
    Neighbours,
    OneTrain,
}

#[derive(Clone)]
pub(super) struct Annealer<'a> {
    pub search: Search<'a>,
    random: Xoshiro256PlusPlus,
    pub current: Ordered,
    pub best: Plan,
    /// Per kind of patch, in hours either way. It grows while searches finish.
    sizes: [f64; 3],
    is_free: Vec<bool>,
}

fn is_within(task: &Task, times: &[Tick], stay: usize, span: &Range<Tick>) -> bool {
    let stay = &task.stays[stay];
    times[stay.leaves] + stay.offset >= span.start && times[stay.enters] + stay.offset < span.end
}

impl<'a> Annealer<'a> {
    pub fn new(search: Search<'a>, start: Plan, seed: u64) -> Self {
        let task = search.graph.task;
        Self {
            search,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            current: Ordered::new(task, start.clone()),
            best: start,
            sizes: [1.0; 3],
            is_free: vec![false; task.stays.len()],
        }
    }

    /// A plan is accepted that is worse by about `heat` times the cost of a typical wait.
    pub fn run(&mut self, steps: u64, heat: f64) {
        let last = self.search.graph.steps.saturating_add(steps);
        while self.search.graph.steps < last && !self.current.waits.is_empty() && self.best.cost > 0.0 {
            self.step(heat, steps);
        }
    }

    fn step(&mut self, heat: f64, most_steps: u64) {
        let task = self.search.graph.task;
        let wait = self.current.waits[self.random.random_range(0..self.current.waits.len())];
        let patch = [Patch::Stretch, Patch::Neighbours, Patch::OneTrain][self.random.random_range(0..3)];
        self.set_free(patch, wait);
        let (is_free, shifts) = (|stay: usize| self.is_free[stay], &self.current.plan.shifts);
        if !self.search.loosen(&self.current, Loosening { is_free, keeps_tracks: true, shifts, more: &[] }) {
            return;
        }
        let mut bound = below(self.current.plan.cost);
        if self.random.random_bool(FORCED) {
            let typical = self.best.cost / self.current.waits.len() as f64;
            bound -= heat * typical * (1.0 - self.random.random::<f64>()).ln();
            if !self.search.graph.add(task.link(wait.follower, wait.leader), bound) {
                return;
            }
        }
        let outcome = self.search.solve(bound, NODES, most_steps);
        let size = &mut self.sizes[patch as usize];
        *size = (*size * if outcome.is_complete { 1.02 } else { 0.96 }).clamp(0.1, 30.0);
        if let Some(plan) = outcome.best {
            if plan.is_better_than(&self.best) {
                self.best = plan.clone();
            }
            self.search.graph.steps += 2 * task.stays.len() as u64;
            self.current.change_to(task, plan);
        }
    }

    fn set_free(&mut self, patch: Patch, wait: Succession) {
        const STAYS_PER_HOUR: f64 = 8.0;
        let task = self.search.graph.task;
        let size = self.sizes[patch as usize] * self.random.random_range(0.6..1.4);
        let (follower, reach) = (task.stays[wait.follower], size * 60.0 * MINUTE as f64);
        let back = (reach * self.random.random_range(0.2..1.2)) as Tick;
        let start = self.current.plan.times[follower.enters] + follower.offset - back;
        let span = start..start + 2 * reach as Tick;
        let mut services = vec![follower.service, task.stays[wait.leader].service];
        let stays: Vec<&[usize]> = match patch {
            Patch::Stretch => {
                let own = &task.services[follower.service].stays;
                let position = own.partition_point(|stay| task.stays[*stay].enters < follower.enters);
                let width = (size * STAYS_PER_HOUR * self.random.random_range(0.5..1.5)) as usize + 2;
                let near = &own[position.saturating_sub(width)..(position + width + 1).min(own.len())];
                near.iter().map(|stay| &task.resources[task.stays[*stay].resource].stays[..]).collect()
            }
            Patch::Neighbours => {
                self.add_neighbours(&mut services, &span);
                services.iter().map(|service| &task.services[*service].stays[..]).collect()
            }
            Patch::OneTrain => vec![&task.services[services[self.random.random_range(0..2)]].stays],
        };
        self.is_free.fill(false);
        for &stay in stays.into_iter().flatten() {
            self.is_free[stay] = is_within(task, &self.current.plan.times, stay, &span);
        }
    }

    fn add_neighbours(&mut self, services: &mut Vec<usize>, span: &Range<Tick>) {
        let task = self.search.graph.task;
        for _ in 0..self.random.random_range(0..=MOST_NEIGHBOURS) {
            let mut near = Vec::new();
            for wait in &self.current.waits {
                let pair = [wait.leader, wait.follower].map(|stay| task.stays[stay].service);
                let [has_leader, has_follower] = pair.map(|service| services.contains(&service));
                if has_leader != has_follower
                    && is_within(task, &self.current.plan.times, wait.follower, span)
                {
                    near.push(pair[usize::from(has_leader)]);
                }
            }
            if !near.is_empty() {
                services.push(near[self.random.random_range(0..near.len())]);
            }
        }
    }
}
