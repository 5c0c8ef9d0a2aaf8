//! The time for which a track stays unavailable after a train has left it.

use super::builder::Builder;
use crate::Result;
use crate::net::{Family, PlaceId, Time};

impl Builder {
    /// Per room, the places that count against its capacity besides its trains. A train that
    /// leaves marks the first.
    pub(super) fn separate(&mut self) -> Result<Vec<Vec<PlaceId>>> {
        let layout = self.layout();
        let mut clearing = vec![Vec::new(); layout.rooms.len()];
        if self.timing.is_none() || layout.scenario.separation == Time::ZERO {
            return Ok(clearing);
        }
        for (room, places) in
            layout.rooms.iter().zip(&mut clearing).filter(|(room, _)| !room.stages.is_empty())
        {
            let name = &room.name;
            places.push(self.place(format!("{name}:just left"), 0, String::new()));
            // Each track needs its own clock, and only tokens with an identity have one each.
            if room.capacity > 1 {
                self.built.spots.push(None);
                places.push(self.built.net.add_tracked_place(format!("{name}:clearing"), 0));
                let start =
                    self.instant(format!("{name}: start to clear")).input(places[0], 1).output(places[1], 1);
                self.add(start, format!("a track of {name} starts to clear"))?;
            }
            let clear = self.step(format!("{name}: clear"), layout.scenario.separation, Family::Fixed.into());
            self.add(
                clear.input(places[places.len() - 1], 1),
                format!("a track of {name} is available again"),
            )?;
        }
        Ok(clearing)
    }
}
