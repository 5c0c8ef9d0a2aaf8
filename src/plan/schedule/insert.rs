//! Fits one service in among others that do not move.

use super::branch::Search;
use super::clashes::{Clash, Role};

/// The clashes that a service had to wait out, up to the one that it could not.
pub(super) struct Blocked(pub Vec<Clash>);

impl Search<'_> {
    /// Moves a service's times on until it clashes with no train that is placed. For a train that does not repeat,
    /// each time is then the earliest possible.
    pub fn fit_in(&mut self, service: usize, is_placed: &[bool]) -> Result<(), Blocked> {
        /// Trains that repeat can push each other on for ever.
        const MOST_WAITS: usize = 100_000;
        let task = self.graph.task;
        let role = |other: usize| match is_placed[other] {
            _ if other == service => Role::Free,
            true => Role::Fixed,
            false => Role::Absent,
        };
        let (stays, mut position) = (&task.services[service].stays, 0);
        let (mut met, mut clashes) = (Vec::new(), Vec::new());
        while let Some(stay) = stays.get(position) {
            self.finder.scan(&mut self.graph, task.stays[*stay].resource, role, &mut clashes);
            let Some(clash) = clashes.drain(..).next() else {
                position += 1;
                continue;
            };
            let own = clash.stays.iter().filter(|stay| task.stays[**stay].service == service);
            let mut ways: Vec<_> = own.flat_map(|follower| clash.ways_out(&self.graph, *follower)).collect();
            ways.sort_by_key(|link| self.graph.push_of(*link));
            met.push(clash);
            let mark = self.graph.mark();
            let mut is_taken = |link: &super::task::Link| {
                self.graph.undo(mark);
                self.graph.add(*link, f64::INFINITY)
            };
            if met.len() > MOST_WAITS || !ways.iter().any(&mut is_taken) {
                return Err(Blocked(met));
            }
            let moved = self.graph.changes_since(mark).iter().map(|(event, _)| *event as usize);
            let first_moved = moved.filter(|event| task.events[*event].service == service).min().unwrap_or(0);
            let has_moved =
                |stay: &usize| task.stays[*stay].returns.unwrap_or(task.stays[*stay].leaves) >= first_moved;
            position = stays.iter().position(has_moved).unwrap_or(0);
        }
        Ok(())
    }

    /// Fits the services in one by one, each after its stock. A train can always wait outside for the others to pass.
    pub fn fit_all_in(&mut self, order: &[usize]) -> Result<(), (usize, Blocked)> {
        let mut is_placed = vec![false; order.len()];
        for &service in order {
            self.fit_in(service, &is_placed).map_err(|blocked| (service, blocked))?;
            is_placed[service] = true;
        }
        Ok(())
    }
}
