//! Looks for a way to empty the railway, greedily and without ever going back.
//!
//! A train is *in the way* if it stands in a full room that others may need. Once none is, each
//! can leave alone, so a way out lists only the moves up to there.

use super::map::{Map, NONE, Stand};
use super::placing::{Marks, Placing, Scout};

pub(super) struct Finder<'a> {
    map: &'a Map,
    pub scout: Scout,
    /// The moves of the last way out, from stage to stage.
    pub steps: Vec<(u32, u32)>,
    /// The full rooms of the last knot.
    pub knot: Vec<u32>,
    in_knot: Marks,
    ahead: Vec<u32>,
    start: Vec<u32>,
}

#[inline]
fn is_in_the_way(placing: &Placing, stand: &Stand) -> bool {
    stand.tail != NONE || !stand.is_aside && placing.free_in(stand) == 0
}

/// Whether a train could come and stand here out of the way, with `spare` more tracks left free.
#[inline]
pub(super) fn is_refuge(placing: &Placing, stand: &Stand, spare: u32) -> bool {
    stand.tail == NONE && placing.free_in(stand) > spare + u32::from(!stand.is_aside)
}

/// The trains that are moved on by force, in the order of trying.
#[derive(Clone, Copy)]
enum Forced {
    OnOneTrainRooms,
    InOtherFullRooms,
    NearThem,
    /// By one step only, which can clear a junction or a train's last section.
    AnyOneStep,
}

impl<'a> Finder<'a> {
    pub fn new(map: &'a Map) -> Self {
        let in_knot = Marks::new(map.capacities.len());
        Self {
            map,
            scout: Scout::new(map),
            steps: Vec::new(),
            knot: Vec::new(),
            in_knot,
            ahead: Vec::new(),
            start: Vec::new(),
        }
    }

    /// Whether it finds one. The placing is left as it was.
    pub fn find(&mut self, placing: &mut Placing) -> bool {
        self.start.clone_from(&placing.trains);
        self.steps.clear();
        let is_found = self.work_out(placing);
        while let Some(stage) = placing.trains.pop() {
            placing.vacate(self.map.stand(stage));
        }
        for &stage in &self.start {
            placing.occupy(self.map.stand(stage));
        }
        std::mem::swap(&mut placing.trains, &mut self.start);
        is_found
    }

    fn work_out(&mut self, placing: &mut Placing) -> bool {
        use Forced::{AnyOneStep, InOtherFullRooms, NearThem, OnOneTrainRooms};
        loop {
            self.scout.seen_rooms.clear();
            let (has_moved, is_settled) = self.settle(placing, true);
            if is_settled {
                return true;
            }
            let mut kinds = [OnOneTrainRooms, InOtherFullRooms, NearThem, AnyOneStep].into_iter();
            if !has_moved && !self.settle_others(placing) && !kinds.any(|kind| self.force(placing, kind)) {
                return false;
            }
        }
    }

    /// Runs to a refuge each train that is in the way, or else each other one that stands where a
    /// failed run has looked. Returns whether any moved, and whether all did.
    fn settle(&mut self, placing: &mut Placing, in_the_way: bool) -> (bool, bool) {
        let (mut any, mut all) = (false, true);
        for train in (0..placing.trains.len()).rev() {
            let (stage, stand) = (placing.trains[train], self.map.stand(placing.trains[train]));
            if is_in_the_way(placing, stand) != in_the_way
                || !in_the_way && !self.scout.seen_rooms.contains(stand.room)
            {
                continue;
            }
            placing.vacate(stand);
            match self.scout.run(self.map, placing, stage, |stand| is_refuge(placing, stand, 0)) {
                Some(goal) => {
                    self.arrive(placing, train, goal);
                    any = true;
                }
                None => {
                    placing.occupy(stand);
                    all = false;
                }
            }
        }
        (any, all)
    }

    /// A failed run of one of them shows more rooms, and so more trains that could help.
    fn settle_others(&mut self, placing: &mut Placing) -> bool {
        self.settle(placing, false).0 || self.settle(placing, false).0
    }

    /// Puts a train that has vacated its rooms at the end of the scout's path.
    #[inline]
    fn arrive(&mut self, placing: &mut Placing, train: usize, goal: u32) {
        self.steps.extend(self.scout.steps());
        if goal == NONE {
            placing.trains.swap_remove(train);
        } else {
            placing.trains[train] = goal;
            placing.occupy(self.map.stand(goal));
        }
    }

    /// Moves trains on to the next passing place even if they fill it, unless that makes a knot.
    fn force(&mut self, placing: &mut Placing, kind: Forced) -> bool {
        let mut has_moved = false;
        for train in (0..placing.trains.len()).rev() {
            let (stage, stand) = (placing.trains[train], self.map.stand(placing.trains[train]));
            let is_of_kind = match kind {
                Forced::OnOneTrainRooms => is_in_the_way(placing, stand) && !stand.is_passing_place,
                Forced::InOtherFullRooms | Forced::AnyOneStep => is_in_the_way(placing, stand),
                Forced::NearThem => self.scout.seen_rooms.contains(stand.room),
            };
            if !is_of_kind {
                continue;
            }
            placing.vacate(stand);
            let is_goal = |next: &Stand| next.is_passing_place || matches!(kind, Forced::AnyOneStep);
            let Some(goal) = self.scout.run(self.map, placing, stage, is_goal) else {
                placing.occupy(stand);
                continue;
            };
            let steps_before = self.steps.len();
            self.arrive(placing, train, goal);
            if goal != NONE && self.is_knotted(placing, goal) {
                self.steps.truncate(steps_before);
                placing.vacate(self.map.stand(goal));
                placing.occupy(stand);
                placing.trains[train] = stage;
            } else {
                has_moved = true;
            }
        }
        has_moved
    }

    /// Whether a train in this stage waits, through any free one-train rooms, for a set of full
    /// rooms whose trains all wait for each other.
    pub fn is_knotted(&mut self, placing: &Placing, stage: u32) -> bool {
        self.knot.clear();
        self.in_knot.clear();
        if self.gets_on(placing, stage) {
            return false;
        }
        let mut done = 0;
        while let Some(&room) = self.knot.get(done) {
            done += 1;
            for &other in &placing.trains {
                let stand = self.map.stand(other);
                if (stand.room == room || stand.tail == room) && self.gets_on(placing, other) {
                    return false;
                }
            }
        }
        true
    }

    /// Whether a train can reach a passing place or get out. The full rooms that stop it join the knot.
    fn gets_on(&mut self, placing: &Placing, stage: u32) -> bool {
        let own = self.map.stand(stage);
        self.ahead.clear();
        self.ahead.push(stage);
        while let Some(stage) = self.ahead.pop() {
            if self.map.next(stage).is_empty() {
                return true;
            }
            for &next in self.map.next(stage) {
                let stand = self.map.stand(next);
                if placing.free_in(stand) == 0 && stand.room != own.room && stand.room != own.tail {
                    if self.in_knot.insert(stand.room) {
                        self.knot.push(stand.room);
                    }
                } else if stand.is_passing_place || self.map.next(stage).len() > 1 {
                    return true;
                } else {
                    self.ahead.push(next);
                }
            }
        }
        false
    }
}
