//! The time for which a track stays unavailable after a train has left it.

use std::collections::HashMap;

use super::builder::Builder;
use crate::fault::Result;
use crate::net::{Family, PlaceId, Time};
use crate::rail::{Event, PerResource, ResourceId, RouteId, StageId};

/// The places of tracks that are not yet available again.
pub(super) struct Clearing {
    /// All that count against each one's capacity.
    pub places: PerResource<Vec<PlaceId>>,
    shared: PerResource<Option<PlaceId>>,
    /// Where a timetabled train comes back, the place that it alone may clear early, and its last stage there.
    own: HashMap<(RouteId, ResourceId), (PlaceId, StageId)>,
}

impl Clearing {
    /// The place that a train marks when it frees a resource.
    pub fn marked(&self, route: RouteId, from: StageId, resource: ResourceId) -> Option<PlaceId> {
        let own = self.own.get(&(route, resource)).filter(|(_, last)| from < *last);
        own.map(|(place, _)| *place).or(self.shared[resource])
    }

    pub fn own(&self, route: RouteId, resource: ResourceId) -> Option<PlaceId> {
        self.own.get(&(route, resource)).map(|(place, _)| *place)
    }
}

impl Builder {
    pub(super) fn separate(&mut self) -> Result<Clearing> {
        let layout = self.layout();
        let mut clearing = Clearing {
            places: vec![Vec::new(); layout.resources.len()].into(),
            shared: vec![None; layout.resources.len()].into(),
            own: HashMap::new(),
        };
        if self.timing.is_none() || layout.scenario.separation == Time::ZERO {
            return Ok(clearing);
        }
        for (id, resource) in
            layout.resources.iter_enumerated().filter(|(_, resource)| !resource.stages.is_empty())
        {
            let (name, places) = (&resource.name, &mut clearing.places[id]);
            places.push(self.place(format!("{name}:just left"), 0, String::new()));
            clearing.shared[id] = Some(places[0]);
            // Each track needs its own clock, and only tokens with an identity have one each.
            if resource.capacity > 1 {
                self.built.spots.push(None);
                places.push(self.built.net.add_tracked_place(format!("{name}:clearing"), 0));
                let start =
                    self.instant(format!("{name}: start to clear")).input(places[0], 1).output(places[1], 1);
                self.add(start, Event::Clearing(id))?;
            }
            self.add_clearing(format!("{name}: clear"), places[places.len() - 1], id)?;

            let entered: Vec<StageId> = resource
                .stages
                .iter()
                .copied()
                .filter(|stage| layout.stages[*stage].resource == id)
                .collect();
            for stages in entered.chunk_by(|a, b| layout.stages[*a].route == layout.stages[*b].route) {
                let (first, last) = (&layout.stages[stages[0]], stages[stages.len() - 1]);
                let route = &layout.routes[first.route];
                if route.train.is_some() && first.turns != layout.stages[last].turns {
                    let place =
                        self.place(format!("{name}:just left by {}", route.service.name), 0, String::new());
                    self.add_clearing(format!("{name}: clear behind {}", route.service.name), place, id)?;
                    places.push(place);
                    clearing.own.insert((first.route, id), (place, last));
                }
            }
        }
        Ok(clearing)
    }

    fn add_clearing(&mut self, name: String, place: PlaceId, resource: ResourceId) -> Result<()> {
        let clear = self.step(name, self.built.layout.scenario.separation, Family::Fixed.into());
        self.add(clear.input(place, 1), Event::Cleared(resource)).map(drop)
    }
}
