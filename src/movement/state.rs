//! Who is where, and when each track is free again. It is flat, so that a copy costs little.

use typed_index_collections::TiVec;

use super::program::{MoveId, Program};
use super::room::Room;
use super::separation::FreeTracks;
use crate::rail::{RouteId, Span, StageId, index_types};

index_types!(TrainId);

pub(crate) type PerTrain<T> = TiVec<TrainId, T>;

impl TrainId {
    /// A timetabled train, or the next train of a service that is still outside. The services' other trains follow these.
    #[inline(always)]
    pub fn of(route: RouteId) -> Self {
        route.index().into()
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Train {
    pub route: RouteId,
    /// None while it is outside.
    pub stage: Option<StageId>,
    /// The moves that it can make from there.
    pub moves: Span<MoveId>,
    /// When it became ready to go on. Until it has, when it would at its mean time.
    pub ready: f64,
    /// When it was handed its stock, which is never until the train that brings it has arrived.
    pub stock_handed_on: f64,
    pub is_ready: bool,
    pub has_left: bool,
}

impl Train {
    pub fn outside(program: &Program, route: RouteId, due: f64) -> Self {
        Self {
            route,
            stage: None,
            moves: program.routes[route].entries,
            ready: due,
            stock_handed_on: f64::INFINITY,
            is_ready: false,
            has_left: false,
        }
    }

    /// Whether it has come into this stage of its route, or gone past it.
    #[inline]
    pub fn has_reached(&self, stage: StageId) -> bool {
        self.has_left || self.stage >= Some(stage)
    }
}

#[derive(Clone)]
pub(crate) struct State {
    pub trains: PerTrain<Train>,
    pub room: Room,
    pub(super) free_tracks: FreeTracks,
    /// Per section, the closures and failures that are in force. It is empty if none can be.
    pub(super) outages: Vec<u32>,
    pub inside: u32,
    pub limit: u32,
}

impl State {
    /// An empty railway. A service has no next train until it is given one.
    pub fn new(program: &Program, limit: u32) -> Self {
        let layout = &program.layout;
        let mut trains = PerTrain::new();
        for route in layout.routes.keys() {
            let due =
                layout.train_of(route).map_or(f64::INFINITY, |train| train.first().arrival.as_minutes());
            trains.push(Train::outside(program, route, due));
        }
        Self {
            trains,
            room: Room::new(&layout.map),
            free_tracks: FreeTracks::new(&layout.map, program.separation),
            outages: vec![0; if program.outages.is_empty() { 0 } else { layout.order.len() }],
            inside: 0,
            limit,
        }
    }

    /// Makes this the same as another, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.trains.raw.clone_from(&other.trains.raw);
        self.room.clone_from(&other.room);
        self.free_tracks.copy_from(&other.free_tracks);
        self.outages.clone_from(&other.outages);
        (self.inside, self.limit) = (other.inside, other.limit);
    }

    #[inline]
    pub fn is_at_limit(&self) -> bool {
        self.inside >= self.limit
    }

    #[inline]
    pub fn make_ready(&mut self, train: TrainId, now: f64) {
        let train = &mut self.trains[train];
        (train.ready, train.is_ready) = (now, true);
    }

    /// The stages of the trains that are on the railway.
    pub fn stages(&self) -> Vec<StageId> {
        self.trains.iter().filter_map(|train| train.stage).collect()
    }
}
