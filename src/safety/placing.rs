//! Where the trains stand, and how far one can run while the others stand still.

use super::map::{Map, NONE, Stand};

/// Trains in one stage are alike, so a train is known by its stage.
#[derive(Clone, Default)]
pub(crate) struct Placing {
    pub trains: Vec<u32>,
    /// Per room, its free tracks.
    pub free: Vec<u32>,
}

impl Placing {
    /// From the trains per stage.
    pub fn new(map: &Map, counts: &[u32]) -> Self {
        let mut placing = Self { trains: Vec::new(), free: map.capacities.clone() };
        for (stage, count) in (0..).zip(counts) {
            for _ in 0..*count {
                placing.shift(map, NONE, stage);
            }
        }
        placing
    }

    #[inline]
    pub fn vacate(&mut self, stand: &Stand) {
        self.free[stand.room as usize] += 1;
        if stand.tail != NONE {
            self.free[stand.tail as usize] += 1;
        }
    }

    #[inline]
    pub fn occupy(&mut self, stand: &Stand) {
        self.free[stand.room as usize] -= 1;
        if stand.tail != NONE {
            self.free[stand.tail as usize] -= 1;
        }
    }

    #[inline]
    pub fn free_in(&self, stand: &Stand) -> u32 {
        self.free[stand.room as usize]
    }

    /// A long train that reverses goes back onto the track that it has kept.
    #[inline]
    pub fn has_room_for(&self, map: &Map, from: u32, to: u32) -> bool {
        to == NONE
            || self.free_in(map.stand(to)) > 0
            || from != NONE && map.stand(from).tail == map.stand(to).room
    }

    /// Moves a train from one stage to another, either of which may be outside.
    #[inline]
    pub fn shift(&mut self, map: &Map, from: u32, to: u32) {
        match self.trains.iter().position(|stage| *stage == from) {
            Some(train) => {
                self.vacate(map.stand(from));
                if to == NONE {
                    self.trains.swap_remove(train);
                } else {
                    self.trains[train] = to;
                }
            }
            None if to != NONE => self.trains.push(to),
            None => {}
        }
        if to != NONE {
            self.occupy(map.stand(to));
        }
    }
}

/// A set of small numbers that is emptied in no time.
#[derive(Default)]
pub(super) struct Marks {
    stamps: Vec<u64>,
    present: u64,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], present: 1 }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.present += 1;
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: u32) -> bool {
        std::mem::replace(&mut self.stamps[number as usize], self.present) != self.present
    }

    pub fn members(&self) -> impl Iterator<Item = u32> {
        (0..self.stamps.len() as u32).filter(|number| self.contains(*number))
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        self.stamps[number as usize] == self.present
    }
}

/// Finds one train's path through free rooms.
pub(super) struct Scout {
    /// The stages from the start on, each with the number of its next stages that have been tried.
    trail: Vec<(u32, u32)>,
    tried: Marks,
    /// The rooms that the searches since the last clearing have looked at.
    pub seen_rooms: Marks,
}

impl Scout {
    pub fn new(map: &Map) -> Self {
        let tried = Marks::new(if map.has_choices { map.stands.len() } else { 0 });
        Self { trail: Vec::new(), tried, seen_rooms: Marks::new(map.capacities.len()) }
    }

    /// Returns the first stage that is a goal, or [`NONE`] if the train gets out first. The train
    /// must have vacated its rooms.
    #[inline]
    pub fn run(
        &mut self,
        map: &Map,
        placing: &Placing,
        start: u32,
        is_goal: impl Fn(&Stand) -> bool,
    ) -> Option<u32> {
        self.trail.clear();
        self.trail.push((start, 0));
        self.tried.clear();
        while let Some((stage, tried)) = self.trail.last_mut() {
            let onward = map.next(*stage);
            if onward.is_empty() {
                self.trail.push((NONE, 0));
                return Some(NONE);
            }
            let Some(&next) = onward.get(*tried as usize) else {
                if !map.has_choices {
                    break;
                }
                self.trail.pop();
                continue;
            };
            *tried += 1;
            let stand = map.stand(next);
            self.seen_rooms.insert(stand.room);
            if placing.free_in(stand) > 0 && (!map.has_choices || self.tried.insert(next)) {
                self.trail.push((next, 0));
                if is_goal(stand) {
                    return Some(next);
                }
            }
        }
        None
    }

    /// The moves of the last path that was found.
    #[inline]
    pub fn steps(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        self.trail.windows(2).map(|pair| (pair[0].0, pair[1].0))
    }
}
