//! The holds that are in force, and what ends each.

use super::working::MoveTimes;
use crate::movement::{MoveId, Ticket, TrainId};
use crate::net::Hold;
use crate::plan::TrackId;
use crate::rail::{ResourceId, RouteId};

/// Besides its time and a move of the held train, what ends a hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// A train coming onto the track.
    Track(TrackId),
    /// A move of the train whose turn it is, or a train leaving the resource.
    Turn(RouteId, ResourceId),
    /// The train waits for the track that is planned for it.
    Nothing,
}

#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub hold: Hold,
    pub train: TrainId,
    pub id: MoveId,
    pub ends_with: Ending,
}

/// Marks trains, tracks and resources by the low bits of their indices. A move that touches no mark ends no hold.
#[derive(Clone)]
struct Marks {
    trains: [u16; Marks::SLOTS],
    tracks: [u16; Marks::SLOTS],
    resources: [u16; Marks::SLOTS],
}

impl Marks {
    const SLOTS: usize = 1024;

    /// Adds 1, or takes it away. A count that wraps round to 0 would need more holds than a railway has trains.
    fn change(&mut self, pending: &Pending, by: i16) {
        let change = |slots: &mut [u16; Self::SLOTS], index: usize| {
            slots[index % Self::SLOTS] = slots[index % Self::SLOTS].wrapping_add_signed(by);
        };
        change(&mut self.trains, pending.train.index());
        match pending.ends_with {
            Ending::Track(track) => change(&mut self.tracks, track.index()),
            Ending::Turn(awaited, resource) => {
                change(&mut self.trains, awaited.index());
                change(&mut self.resources, resource.index());
            }
            Ending::Nothing => {}
        }
    }
}

pub(super) struct Holds {
    pub pending: Vec<Pending>,
    marks: Box<Marks>,
    /// When the first of them runs out.
    pub next_end: f64,
    /// The holds that have ended, if they are wanted.
    pub log: Option<Vec<Hold>>,
}

impl Holds {
    pub fn new() -> Self {
        let none = [0; Marks::SLOTS];
        let marks = Box::new(Marks { trains: none, tracks: none, resources: none });
        Self { pending: Vec::new(), marks, next_end: f64::INFINITY, log: None }
    }

    pub fn clear(&mut self) {
        for pending in self.pending.drain(..) {
            self.marks.change(&pending, -1);
        }
        self.next_end = f64::INFINITY;
        if let Some(log) = &mut self.log {
            log.clear();
        }
    }

    pub fn add(&mut self, pending: Pending) {
        self.marks.change(&pending, 1);
        self.next_end = self.next_end.min(pending.hold.until);
        self.pending.push(pending);
    }

    /// False if the move surely ends none.
    #[inline(always)]
    pub fn may_end_with(&self, train: TrainId, times: &MoveTimes) -> bool {
        let Marks { trains, tracks, resources } = &*self.marks;
        let is_marked = |slots: &[u16; Marks::SLOTS], index: usize| slots[index % Marks::SLOTS] != 0;
        !self.pending.is_empty()
            && (!times.is_clean
                || is_marked(trains, train.index())
                || times.begins.as_ref().is_some_and(|passage| is_marked(tracks, passage.track.index()))
                || times.left_resource.is_some_and(|left| is_marked(resources, left.index())))
    }

    /// Ends the holds that are over, and tells of each its train and its ticket.
    pub fn end(
        &mut self,
        now: f64,
        is_over: impl Fn(&Pending) -> bool,
        mut ended: impl FnMut(TrainId, Ticket),
    ) {
        self.next_end = f64::INFINITY;
        self.pending.retain(|pending| {
            if !is_over(pending) {
                self.next_end = self.next_end.min(pending.hold.until);
                return true;
            }
            self.marks.change(pending, -1);
            ended(pending.train, pending.hold.transition);
            let is_worth_telling = now > pending.hold.from && pending.ends_with != Ending::Nothing;
            if let Some(log) = self.log.as_mut().filter(|_| is_worth_telling) {
                log.push(Hold { until: now, ..pending.hold });
            }
            false
        });
    }
}
