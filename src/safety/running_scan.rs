//! The line scan during a run: it rescans only the stretch that a move can affect.
//!
//! The words at every boundary are kept for the present state, which is recoverable. A move is
//! safe as soon as its words are as good as those, and a refusal stands until something changes
//! in the stretch that was scanned to reach it.

use std::ops::RangeInclusive;

use super::Judge;
use super::automaton::{Automaton, START, STUCK};
use super::scan::Line;
use super::word::Load;
use crate::movement::Ticket;
use crate::rail::Move;

pub(super) struct RunningScan<'a> {
    line: &'a Line,
    loads: Vec<Load>,
    /// The words on the left of each cell, and on the right of the last.
    boundaries: Vec<u32>,
    automaton: Automaton,
    refusals: Vec<(Ticket, RangeInclusive<usize>)>,
}

impl<'a> RunningScan<'a> {
    pub fn new(line: &'a Line) -> Self {
        let boundaries = vec![START; line.empty.len() + 1];
        Self {
            line,
            loads: line.empty.clone(),
            boundaries,
            automaton: Automaton::new(),
            refusals: Vec::new(),
        }
    }

    /// Moves a train between stages, and returns the first and the last cell that changed.
    #[inline(always)]
    fn shift(&mut self, Move { from, to }: Move) -> (usize, usize) {
        let (mut first, mut last) = (usize::MAX, 0);
        if let Some((cell, heading)) = from.map(|stage| self.line.positions[stage]) {
            self.loads[cell].trains[heading] -= 1;
            (first, last) = (cell, cell);
        }
        if let Some((cell, heading)) = to.map(|stage| self.line.positions[stage]) {
            self.loads[cell].trains[heading] += 1;
            (first, last) = (first.min(cell), last.max(cell));
        }
        (first, last)
    }

    /// The cell at which the scan fails, if it does, after cells up to `last` have changed.
    fn failure(&mut self, first: usize, last: usize) -> Option<usize> {
        let mut words = self.boundaries[first];
        for cell in first..self.loads.len() {
            words = self.automaton.pass(words, self.loads[cell]);
            if words == STUCK {
                return Some(cell);
            }
            if cell >= last && self.automaton.is_as_good(words, self.boundaries[cell + 1]) {
                break;
            }
        }
        None
    }

    /// Brings the boundaries up to date, and returns the last cell whose load or words changed.
    fn rescan(&mut self, first: usize, last: usize) -> usize {
        let mut words = self.boundaries[first];
        for cell in first..self.loads.len() {
            words = self.automaton.pass(words, self.loads[cell]);
            if words != self.boundaries[cell + 1] {
                self.boundaries[cell + 1] = words;
            } else if cell >= last {
                return cell;
            }
        }
        self.loads.len()
    }
}

impl Judge for RunningScan<'_> {
    fn reset(&mut self, trains: &[u32]) {
        self.loads.copy_from_slice(&self.line.loads(trains));
        self.rescan(0, self.loads.len());
        self.refusals.clear();
    }

    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        let (first, last) = self.shift(step);
        let failure = self.failure(first, last);
        self.shift(step.reversed());
        if let Some(cell) = failure {
            self.refusals.push((ticket, first..=cell.max(last)));
        }
        failure.is_none()
    }

    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        let (first, last) = self.shift(step);
        let last = self.rescan(first, last);
        if self.automaton.is_full() {
            self.automaton = Automaton::new();
            self.rescan(0, self.loads.len());
        }
        if self.refusals.is_empty() {
            return;
        }
        let is_touched = |(_, scanned): &mut (Ticket, RangeInclusive<usize>)| {
            *scanned.start() <= last && first <= *scanned.end()
        };
        lifted.extend(self.refusals.extract_if(.., is_touched).map(|(refused, _)| refused));
    }
}
