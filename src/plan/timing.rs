//! Planned times for the moves that a table does not list, as at a loop that a train passes.
//!
//! Each encounter on a track gets an order, and that narrows both trains' windows. The latest times then keep every
//! order, and are the table's own wherever the table can be run as written.

use smallvec::SmallVec;

use super::day::Day;
use super::encounters::Encounter;
use crate::movement::{INSTANT, MILLISECOND};

/// Per move, the moves of other trains that free a track for it, and those that wait for the track that it frees.
pub(super) struct Links {
    before: Vec<SmallVec<[u32; 2]>>,
    after: Vec<SmallVec<[u32; 2]>>,
}

impl Day<'_> {
    /// A train may be as late as the scenario's tolerance where no order fits otherwise. Each encounter that
    /// fits in neither order is shown to `clash`, with the windows as they then are.
    pub fn settle_times(&mut self, mut clash: impl FnMut(&Self, &Encounter)) -> Links {
        const MOST_ROUNDS: usize = 10;
        let none = vec![SmallVec::new(); self.moves.len()];
        let mut links = Links { before: none.clone(), after: none };
        let deadlines: Vec<f64> = self.moves.iter().map(|step| step.latest).collect();
        self.allow_tolerance();
        let mut open = self.encounters();
        for _ in 0..MOST_ROUNDS {
            let before = open.len();
            open.retain(|encounter| !self.decide(encounter, false, &mut links, &mut clash));
            if open.len() == before {
                break;
            }
        }
        for encounter in &open {
            self.decide(encounter, true, &mut links, &mut clash);
        }
        for (index, deadline) in deadlines.into_iter().enumerate() {
            let step = &mut self.moves[index];
            if deadline.max(step.earliest) < step.latest {
                step.latest = deadline.max(step.earliest);
                self.lower_latest(index, &links);
            }
        }
        links
    }

    pub fn allow_tolerance(&mut self) {
        let tolerance = self.layout.scenario.tolerance.as_minutes();
        self.moves.iter_mut().for_each(|step| step.latest += tolerance);
    }

    /// Lets each train take these minutes after each move, as far as the latest times allow.
    pub fn slow_down(&mut self, links: &Links, minutes_after: impl Fn(&Self, usize) -> f64) {
        for index in 0..self.moves.len() {
            self.raise_earliest(index, links, &minutes_after);
        }
    }

    /// Returns whether it is dealt with.
    fn decide(
        &mut self,
        encounter: &Encounter,
        may_choose: bool,
        links: &mut Links,
        clash: &mut impl FnMut(&Self, &Encounter),
    ) -> bool {
        let fits = encounter
            .in_each_order(|leader, follower| self.lack(leader, follower))
            .map(|lack| lack <= MILLISECOND);
        let leader = match fits {
            [false, false] => {
                clash(self, encounter);
                return true;
            }
            [true, true] if !may_choose => return false,
            [true, true] => {
                let overlaps = encounter.in_each_order(|leader, follower| {
                    self.moves[leader.leaves].written - self.moves[follower.enters].written
                });
                usize::from(overlaps[1] < overlaps[0])
            }
            [_, other_first] => usize::from(other_first),
        };
        for stays in &encounter.stays {
            let (leaves, enters) = (stays[leader].leaves, stays[1 - leader].enters);
            links.after[leaves].push(enters as u32);
            links.before[enters].push(leaves as u32);
            self.raise_earliest(leaves, links, &Self::minutes_after);
            self.lower_latest(enters, links);
        }
        true
    }

    /// The forward pass from one move: each move that has to follow it gets a later earliest time, within its window.
    fn raise_earliest(&mut self, start: usize, links: &Links, minutes_after: &impl Fn(&Self, usize) -> f64) {
        let mut changed = vec![start];
        while let Some(index) = changed.pop() {
            let (from, own_minutes) = (self.moves[index].earliest, minutes_after(self, index));
            let free_again = self.free_again(from);
            let own = self.moves[index].to.map(|_| (index + 1, from + own_minutes));
            for (later, time) in
                links.after[index].iter().map(|later| (*later as usize, free_again)).chain(own)
            {
                let earliest = time.min(self.moves[later].latest);
                if earliest > self.moves[later].earliest + INSTANT {
                    self.moves[later].earliest = earliest;
                    changed.push(later);
                }
            }
        }
    }

    /// The backward pass from one move: each move that has to precede it gets a sooner latest time, within its window.
    fn lower_latest(&mut self, start: usize, links: &Links) {
        let mut changed = vec![start];
        while let Some(index) = changed.pop() {
            let by = self.moves[index].latest;
            let leave_by = self.program.separation.leave_by(by);
            let own = index.checked_sub(1).filter(|earlier| self.moves[*earlier].to.is_some());
            let own = own.map(|earlier| (earlier, by - self.minutes_after(earlier)));
            for (earlier, time) in
                links.before[index].iter().map(|earlier| (*earlier as usize, leave_by)).chain(own)
            {
                let latest = time.max(self.moves[earlier].earliest);
                if latest < self.moves[earlier].latest - INSTANT {
                    self.moves[earlier].latest = latest;
                    changed.push(earlier);
                }
            }
        }
    }
}
