//! Chooses when each service starts within its window.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::branch::Search;
use super::graph::{Plan, below};
use super::orders::{Loosening, Ordered, events_by_time, links_of};
use super::task::{Task, Tick};

/// The starts that are tried across a window. Each then slides to the best one near it.
const TRIED: Tick = 24;
const NODES: u64 = 200;

pub(super) fn with_windows(task: &Task) -> Vec<usize> {
    (0..task.services.len()).filter(|service| task.services[*service].window > 0).collect()
}

impl Search<'_> {
    /// Moves one service after another until none gains. While steps are left, it then tries again from random starts.
    pub fn use_windows(&mut self, best: &mut Plan, steps: u64, seed: u64) {
        const MOST_RESTARTS_IN_VAIN: u32 = 30;
        let (task, last) = (self.graph.task, self.graph.steps.saturating_add(steps));
        let (services, mut random) = (with_windows(task), Xoshiro256PlusPlus::seed_from_u64(seed));
        self.descend(best, &services, last);
        let mut in_vain = 0;
        while services.len() > 1 && in_vain < MOST_RESTARTS_IN_VAIN && self.graph.steps < last {
            let mut plan = best.clone();
            for _ in 0..random.random_range(2..=services.len().min(4)) {
                let service = services[random.random_range(0..services.len())];
                let shift = random.random_range(0..=task.services[service].window / task.round) * task.round;
                plan = self.started_at(&Ordered::new(task, plan.clone()), service, shift).unwrap_or(plan);
            }
            self.descend(&mut plan, &services, last);
            in_vain = if best.keep_better(Some(plan)) { 0 } else { in_vain + 1 };
        }
    }

    fn descend(&mut self, best: &mut Plan, services: &[usize], last: u64) {
        let task = self.graph.task;
        // Sliding takes so few steps that every service gets it.
        for &service in services {
            let slid = self.slide(best, service);
            best.keep_better(slid);
        }
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            for &service in services {
                let (ordered, window) = (Ordered::new(task, best.clone()), task.services[service].window);
                let mut shifts: Vec<Tick> =
                    (0..=TRIED).map(|part| window / task.round * part / TRIED * task.round).collect();
                shifts.dedup();
                for shift in shifts {
                    if self.graph.steps > last || best.cost <= 0.0 && shift >= best.shifts[service] {
                        break;
                    }
                    let Some(mut plan) = self.started_at(&ordered, service, shift) else { continue };
                    let slid = self.slide(&plan, service);
                    plan.keep_better(slid);
                    has_gained |= best.keep_better(Some(plan));
                }
            }
        }
    }

    /// The best plan with this start in which the other trains keep their orders.
    fn started_at(&mut self, ordered: &Ordered, service: usize, shift: Tick) -> Option<Plan> {
        let (task, mut shifts) = (self.graph.task, ordered.plan.shifts.clone());
        shifts[service] = shift;
        let is_free = |stay: usize| task.stays[stay].service == service;
        self.loosen(ordered, Loosening { is_free, keeps_tracks: false, shifts: &shifts, more: &[] }).then(
            || self.solve(f64::INFINITY, NODES + task.services[service].stays.len() as u64, u64::MAX).best,
        )?
    }

    /// The earliest of the best starts under the plan's orders. The cost is convex in the start.
    fn slide(&mut self, plan: &Plan, service: usize) -> Option<Plan> {
        let (task, mut shifts) = (self.graph.task, plan.shifts.clone());
        shifts[service] = 0;
        let links = links_of(task, &plan.times, plan.shifts[service] + task.round);
        self.finder.is_settled.fill(false);
        self.graph.steps += 4 * task.stays.len() as u64;
        if !self.graph.rebuild(&shifts, &links, &events_by_time(&plan.times)) {
            return None;
        }
        let mark = self.graph.mark();
        let mut cost_at = |rounds: Tick| {
            let cost =
                if self.graph.shift(service, rounds * task.round) { self.graph.cost } else { f64::INFINITY };
            self.graph.undo_shift(service, 0, mark);
            cost
        };
        let (mut first, mut last) = (0, task.services[service].window / task.round);
        while first < last {
            let middle = first.midpoint(last);
            if cost_at(middle + 1) < below(cost_at(middle)) { first = middle + 1 } else { last = middle }
        }
        self.graph
            .shift(service, first * task.round)
            .then(|| self.solve(f64::INFINITY, NODES, u64::MAX).best)?
    }
}
