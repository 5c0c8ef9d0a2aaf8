//! The ready trains of a run, and the order in which they try their moves.

use super::program::MoveId;
use super::state::{PerTrain, TrainId};

#[derive(Clone, Default)]
struct Waiting {
    /// Higher goes first. It is 0 while the train is not ready.
    rank: u64,
    is_called: bool,
    refused: Vec<MoveId>,
}

#[derive(Default)]
pub(super) struct Line {
    trains: PerTrain<Waiting>,
    /// The ready trains that may be able to move. Most often there is just one, and else they are listed with their ranks.
    only_called: Option<TrainId>,
    called: Vec<(u64, TrainId)>,
    is_sorted: bool,
    joined: u32,
}

impl Line {
    pub fn clear(&mut self, trains: usize) {
        self.trains.resize_with(trains, Waiting::default);
        for waiting in &mut self.trains {
            (waiting.rank, waiting.is_called) = (0, false);
            waiting.refused.clear();
        }
        self.called.clear();
        (self.only_called, self.joined) = (None, 0);
    }

    /// Takes in a train that has become ready, behind those of its precedence.
    #[inline(always)]
    pub fn join(&mut self, train: TrainId, precedence: u32) {
        self.joined += 1;
        self.trains[train].rank = u64::from(precedence) << u32::BITS | u64::from(!self.joined);
        self.call(train);
    }

    /// Lets a train try again. This does no harm to one that has gone on since it began to wait.
    #[inline(always)]
    pub fn call(&mut self, train: TrainId) {
        let waiting = &mut self.trains[train];
        if waiting.rank != 0 && !waiting.is_called {
            waiting.is_called = true;
            if self.only_called.is_none() && self.called.is_empty() {
                self.only_called = Some(train);
            } else {
                self.list(train);
            }
        }
    }

    #[inline(never)]
    fn list(&mut self, train: TrainId) {
        for train in self.only_called.take().into_iter().chain([train]) {
            self.called.push((self.trains[train].rank, train));
        }
        self.is_sorted = false;
    }

    #[inline(always)]
    pub fn next(&mut self) -> Option<TrainId> {
        let train = match self.only_called.take() {
            Some(only) => only,
            None if self.called.is_empty() => return None,
            None => self.first_listed()?,
        };
        self.trains[train].is_called = false;
        Some(train)
    }

    #[inline(never)]
    fn first_listed(&mut self) -> Option<TrainId> {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.called.sort_by_key(|(rank, _)| *rank);
        }
        self.called.pop().map(|(_, train)| train)
    }

    pub fn take_out(&mut self, train: TrainId) {
        self.only_called.take_if(|only| *only == train);
        self.called.retain(|(_, other)| *other != train);
        self.trains[train].is_called = false;
    }

    #[inline(always)]
    pub fn has_moved(&mut self, train: TrainId) {
        let waiting = &mut self.trains[train];
        waiting.rank = 0;
        waiting.refused.clear();
    }

    pub fn refuse(&mut self, train: TrainId, id: MoveId) {
        self.trains[train].refused.push(id);
    }

    #[inline(always)]
    pub fn is_refused(&self, train: TrainId, id: MoveId) -> bool {
        let refused = &self.trains[train].refused;
        !refused.is_empty() && refused.contains(&id)
    }

    pub fn lift(&mut self, train: TrainId, id: MoveId) {
        let refused = &mut self.trains[train].refused;
        if let Some(position) = refused.iter().position(|other| *other == id) {
            refused.swap_remove(position);
            self.call(train);
        }
    }
}
