//! The recoverable occupancies of any layout, found by running trains backward from the empty railway.

use crate::fault::{Fault, Result};
use crate::message::message;
use crate::movement::Room;
use crate::rail::{Layout, Move, Resource, Stage};
use crate::settings;

use crate::space::{Store, has_memory_for};
use crate::words::{count, grouped};

const MOST_OCCUPANCIES: f64 = 5e6;
/// Each occupancy costs time in proportion to the stages.
const MOST_OCCUPANCIES_TIMES_STAGES: f64 = 4e8;

pub(crate) struct Recoverable(Store);

fn most_occupancies(layout: &Layout) -> f64 {
    MOST_OCCUPANCIES.min(MOST_OCCUPANCIES_TIMES_STAGES / layout.stages.len() as f64)
}

impl Recoverable {
    pub fn is_in_reach(layout: &Layout, limit: u32, supply: &[u32], most: f64) -> bool {
        let most = most.min(most_occupancies(layout));
        occupancies_by_supply(layout, limit, supply) <= most || !layout.has_more_occupancies_than(most, limit)
    }

    pub fn check_reach(layout: &Layout, limit: u32, supply: &[u32]) -> Result<()> {
        let most = most_occupancies(layout);
        if Self::is_in_reach(layout, limit, supply, most) {
            return Ok(());
        }
        Err(Fault::TooLarge(message!(
            "off a plain line, or under a constraint that can hold a train on its way, the maximal supervisor lists every placing of trains, and for {} there may be more than {}; use {} or banker, which work at any size, or a lower limit",
            count(limit, "train"),
            grouped(most as u64),
            settings::SUPERVISOR.with("search")
        )))
    }

    /// `supply` holds the most trains of each service that can ever be inside.
    pub fn new(layout: &Layout, limit: u32, supply: &[u32]) -> Result<Self> {
        Self::check_reach(layout, limit, supply)?;
        let mut trains = vec![0; layout.stages.len()];
        let mut store = Store::new(&trains);
        let (empty, mut room, mut slacks) = (Room::new(&layout.map), Room::default(), Vec::new());
        let mut done = 0;
        while done < store.len() {
            if !has_memory_for(done, store.bytes()) {
                return Err(Fault::TooLarge(message!(
                    "there is not enough memory for the maximal supervisor; allow more, or use {}",
                    settings::SUPERVISOR.with("search")
                )));
            }
            let later = done as u32;
            store.read(later, &mut trains);
            room.clone_from(&empty);
            for (stand, trains) in layout.map.stands.iter().zip(&trains) {
                for _ in 0..*trains {
                    room.occupy(stand);
                }
            }
            slacks.clone_from(&layout.map.bounds);
            for (stand, trains) in
                layout.map.stands.iter().zip(&trains).filter(|_| !layout.map.bounds.is_empty())
            {
                for (slack, weight) in slacks.iter_mut().zip(&stand.weights) {
                    slack.left -= i64::from(*weight) * i64::from(*trains);
                }
            }
            let has_space = trains.iter().sum::<u32>() < limit;
            for (id, stage) in layout.stages.iter_enumerated() {
                let fits_back = |from| {
                    let back = Move { from, to: Some(id) };
                    room.allows(&layout.map, back) && layout.map.keeps_bounds(&slacks, back)
                };
                let put_back = (id.index(), trains[id.index()] + 1);
                let of_route = || trains[layout.routes[stage.route].stages.range()].iter().sum::<u32>();
                if stage.next.is_empty()
                    && has_space
                    && fits_back(None)
                    && of_route() < supply[stage.route.index()]
                {
                    store.insert_changed(later, &[put_back]);
                }
                for &next in &stage.next {
                    if trains[next.index()] > 0 && fits_back(Some(next)) {
                        store.insert_changed(later, &[put_back, (next.index(), trains[next.index()] - 1)]);
                    }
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

/// A bound on the occupancies that ignores capacities.
fn occupancies_by_supply(layout: &Layout, limit: u32, supply: &[u32]) -> f64 {
    layout
        .routes
        .iter()
        .enumerate()
        .map(|(service, route)| multisets(route.stages.len() + 1, supply[service].min(limit)))
        .product()
}

impl Layout {
    /// Counts the occupancies within the capacities and the limit, resource by resource.
    pub fn has_more_occupancies_than(&self, most: f64, limit: u32) -> bool {
        self.occupancies_exceed(most, limit, |resource| resource.stages.len())
    }

    /// Trains of one service never block each other for good, so every supervisor allows all their occupancies.
    pub fn surely_has_more_markings_than(&self, most: f64, limit: u32) -> bool {
        // That does not hold for one that turns or is too long, or under a constraint, and a timetabled train is only one.
        let is_plain = |stage: &Stage| !stage.is_turn && stage.tail.is_none();
        let first = &self.routes.raw[0];
        if first.train.is_some()
            || !self.constraints.is_empty()
            || !first.stages.iter().all(|stage| is_plain(&self.stages[stage]))
        {
            return false;
        }
        self.occupancies_exceed(most, limit, |resource| {
            resource.stages.iter().filter(|stage| first.stages.contains(**stage)).count()
        })
    }

    fn occupancies_exceed(&self, most: f64, limit: u32, stages_in: impl Fn(&Resource) -> usize) -> bool {
        let mut by_trains = vec![1.0];
        self.resources.iter().any(|resource| {
            let mut grown = vec![0.0; (by_trains.len() + resource.capacity as usize).min(limit as usize + 1)];
            for here in 0..=resource.capacity {
                let ways = multisets(stages_in(resource), here);
                for (total, elsewhere) in grown.iter_mut().skip(here as usize).zip(&by_trains) {
                    *total += ways * elsewhere;
                }
            }
            by_trains = grown;
            by_trains.iter().sum::<f64>() > most
        })
    }
}
