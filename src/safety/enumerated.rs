//! The recoverable placings of any layout, found by running trains backward from the empty railway.

use crate::rail::Layout;
use crate::rail::{Room, Stage};

use crate::space::{Store, has_room};
use crate::words::{count, grouped};
use crate::{Error, Result};

const MOST_PLACINGS: f64 = 5e6;
/// Each placing costs time in proportion to the stages.
const MOST_PLACINGS_TIMES_STAGES: f64 = 4e8;

pub(crate) struct Recoverable(Store);

fn most_placings(layout: &Layout) -> f64 {
    MOST_PLACINGS.min(MOST_PLACINGS_TIMES_STAGES / layout.stages.len() as f64)
}

impl Recoverable {
    pub fn is_in_reach(layout: &Layout, limit: u32, supply: &[u32], most: f64) -> bool {
        let most = most.min(most_placings(layout));
        placings_by_supply(layout, limit, supply) <= most || !layout.has_more_placings_than(most, limit)
    }

    /// `supply` holds the most trains of each service that can ever be inside.
    pub fn new(layout: &Layout, limit: u32, supply: &[u32]) -> Result<Self> {
        let most = most_placings(layout);
        let too_large = || {
            Error::TooLarge(format!(
                "off a plain line the maximal supervisor lists every placing of trains, and for {} there may be more than {}; use --supervisor search or banker, which work at any size, or a lower limit",
                count(limit, "train"),
                grouped(most as u64)
            ))
        };
        if !Self::is_in_reach(layout, limit, supply, most) {
            return Err(too_large());
        }
        let mut trains = vec![0; layout.stages.len()];
        let mut store = Store::new(&trains);
        let mut free = Vec::new();
        let mut done = 0;
        while done < store.len() {
            if !has_room(done, store.bytes()) {
                return Err(too_large());
            }
            let later = done as u32;
            store.read(later, &mut trains);
            free.clear();
            free.extend(layout.rooms.iter().map(|room| room.capacity));
            for (stage, trains) in layout.stages.iter().zip(&trains) {
                for room in stage.holds() {
                    free[room] -= trains;
                }
            }
            let has_space = trains.iter().sum::<u32>() < limit;
            for (index, stage) in layout.stages.iter().enumerate() {
                // A long train that is put back may take rooms that it holds now.
                let fits_from = |next: Option<usize>| {
                    stage.holds().all(|room| {
                        free[room] > 0
                            || next.is_some_and(|next| layout.stages[next].holds().any(|held| held == room))
                    })
                };
                let put_back = (index, trains[index] + 1);
                let of_service = || trains[layout.routes[stage.service].stages.clone()].iter().sum::<u32>();
                if stage.next.is_empty()
                    && has_space
                    && fits_from(None)
                    && of_service() < supply[stage.service]
                {
                    store.insert_changed(later, &[put_back]);
                }
                for &next in stage.next.iter().filter(|next| trains[**next] > 0 && fits_from(Some(**next))) {
                    store.insert_changed(later, &[put_back, (next, trains[next] - 1)]);
                }
            }
            done += 1;
        }
        Ok(Self(store))
    }

    pub fn contains(&self, trains: &[u32]) -> bool {
        self.0.find(trains).is_some()
    }
}

/// The ways to put exactly `trains` trains into `stages` stages.
fn multisets(stages: usize, trains: u32) -> f64 {
    (1..=trains).fold(1.0, |ways, train| ways * (stages as f64 + f64::from(train) - 1.0) / f64::from(train))
}

/// A bound on the placings that ignores capacities.
fn placings_by_supply(layout: &Layout, limit: u32, supply: &[u32]) -> f64 {
    layout
        .routes
        .iter()
        .enumerate()
        .map(|(service, route)| multisets(route.stages.len() + 1, supply[service].min(limit)))
        .product()
}

impl Layout {
    /// Counts the placings within the capacities and the limit, room by room.
    pub fn has_more_placings_than(&self, most: f64, limit: u32) -> bool {
        self.placings_exceed(most, limit, |room| room.stages.len())
    }

    /// Trains of one service never block each other for good, so every supervisor allows all their placings.
    pub fn surely_has_more_markings_than(&self, most: f64, limit: u32) -> bool {
        // That does not hold for one that turns or is too long, and a timetabled train is only one.
        let is_plain = |stage: &Stage| !stage.is_turn && stage.tail.is_none();
        if self.routes[0].train.is_some() || !self.stages[self.routes[0].stages.clone()].iter().all(is_plain)
        {
            return false;
        }
        self.placings_exceed(most, limit, |room| {
            room.stages.iter().filter(|stage| self.stages[**stage].service == 0).count()
        })
    }

    fn placings_exceed(&self, most: f64, limit: u32, stages_in: impl Fn(&Room) -> usize) -> bool {
        let mut by_trains = vec![1.0];
        self.rooms.iter().any(|room| {
            let mut grown = vec![0.0; (by_trains.len() + room.capacity as usize).min(limit as usize + 1)];
            for here in 0..=room.capacity {
                let ways = multisets(stages_in(room), here);
                for (total, elsewhere) in grown.iter_mut().skip(here as usize).zip(&by_trains) {
                    *total += ways * elsewhere;
                }
            }
            by_trains = grown;
            by_trains.iter().sum::<f64>() > most
        })
    }
}
