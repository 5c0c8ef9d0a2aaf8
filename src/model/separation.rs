//! The places of tracks that are not yet available again.

use super::builder::Builder;
use crate::fault::Result;
use crate::movement::{MoveRule, Program};
use crate::net::{Family, PlaceId, Time};
use crate::rail::{Event, PerResource, ResourceId, RouteId};

pub(super) struct ClearingPlaces {
    /// All that count against each one's capacity.
    pub places: PerResource<Vec<PlaceId>>,
    /// Per return of the program, the place that this train alone may clear early.
    own: Vec<PlaceId>,
}

impl ClearingPlaces {
    /// The places that a move marks as it frees its tracks.
    pub fn marked_by(&self, program: &Program, rule: &MoveRule) -> Vec<PlaceId> {
        let mut marked = Vec::new();
        rule.for_each_freed(|resource, comes_back| {
            let own = self.own(program, resource, rule.route).filter(|_| comes_back);
            marked.extend(own.or(self.places[resource].first().copied()));
        });
        marked
    }

    pub fn own(&self, program: &Program, resource: ResourceId, route: RouteId) -> Option<PlaceId> {
        self.own.get(program.return_to(resource, route)?).copied()
    }
}

impl Builder {
    /// With no clocks there is no separation.
    pub(super) fn separate(&mut self) -> Result<ClearingPlaces> {
        let (layout, program) = (self.layout(), self.built.program.clone());
        let mut clearing =
            ClearingPlaces { places: vec![Vec::new(); layout.resources.len()].into(), own: Vec::new() };
        let Some(duration) = program.separation.duration().filter(|_| self.timing.is_some()) else {
            return Ok(clearing);
        };
        let mut returns = program.returns.iter().peekable();
        for (id, resource) in
            layout.resources.iter_enumerated().filter(|(_, resource)| !resource.stages.is_empty())
        {
            let (name, places) = (&resource.name, &mut clearing.places[id]);
            places.push(self.place(format!("{name}:just left"), 0, String::new()));
            // Each track needs its own clock, and only tokens with an identity have one each.
            if resource.capacity > 1 {
                self.built.spots.push(None);
                places.push(self.built.net.add_tracked_place(format!("{name}:clearing"), 0));
                let start =
                    self.instant(format!("{name}: start to clear")).input(places[0], 1).output(places[1], 1);
                self.add(start, Event::Clearing(id))?;
            }
            self.add_clearing(format!("{name}: clear"), duration, places[places.len() - 1], id)?;
            while let Some(back) = returns.next_if(|back| back.resource == id) {
                let train = &layout.routes[back.route].service.name;
                let place = self.place(format!("{name}:just left by {train}"), 0, String::new());
                self.add_clearing(format!("{name}: clear behind {train}"), duration, place, id)?;
                places.push(place);
                clearing.own.push(place);
            }
        }
        Ok(clearing)
    }

    fn add_clearing(
        &mut self,
        name: String,
        takes: Time,
        place: PlaceId,
        resource: ResourceId,
    ) -> Result<()> {
        let clear = self.step(name, takes, Family::Fixed.into());
        self.add(clear.input(place, 1), Event::Cleared(resource)).map(drop)
    }
}
