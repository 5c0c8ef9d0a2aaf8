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
    /// The ready trains that may be able to move, with their ranks. Most often there is just one.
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
        self.joined = 0;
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
            self.is_sorted =
                self.called.last().is_none_or(|(last, _)| self.is_sorted && *last < waiting.rank);
            self.called.push((waiting.rank, train));
        }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Option<TrainId> {
        if !self.is_sorted {
            self.sort();
        }
        let (_, train) = self.called.pop()?;
        self.trains[train].is_called = false;
        Some(train)
    }

    #[inline(never)]
    fn sort(&mut self) {
        self.called.sort_by_key(|(rank, _)| *rank);
        self.is_sorted = true;
    }

    pub fn take_out(&mut self, train: TrainId) {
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
