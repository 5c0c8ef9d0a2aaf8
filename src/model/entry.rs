//! How trains come to the railway: demand, the queue outside and the entry clock.

use super::builder::{Berth, Builder};
use super::{Purpose, Spot};
use crate::fault::Result;
use crate::net::{Clock, Control, Family, PlaceId, Servers, Transition};
use crate::rail::{Demand, Event, RouteId, Timing};

impl Builder {
    pub(super) fn entry(&mut self, route: RouteId, purpose: &Purpose) -> Result<Berth> {
        let layout = self.layout();
        let (scenario, name) = (&layout.scenario, &layout.routes[route].service.name);
        let outside = Spot::outside(&layout, route);
        let source = match purpose {
            Purpose::Untimed => None,
            Purpose::Traffic => self.queue(route)?,
            Purpose::Traversal { waiting, .. } => {
                let (trains, rule) = (waiting[route.index()], format!("no {name} train is left"));
                let place = self.place(format!("{name}:to come"), trains, rule);
                self.built.to_come.push((place, route));
                Some(place)
            }
        };
        let from_source = |transition: Transition| match source {
            Some(place) => transition.input(place, 1),
            None => transition,
        };
        let mut approach = self.step(format!("{name}: approach"), scenario.entry, scenario.distribution);
        let departure = if self.timing == Some(Timing::RunThenWait) {
            let turn =
                self.place(format!("{name}:next"), 1, format!("one {name} train approaches at a time"));
            let ready = self.train_place(format!("{name}:ready"), outside);
            if source.is_some_and(|place| self.built.spots[place.index()].is_some()) {
                // Only the head of the queue has a clock.
                let head = self.train_place(format!("{name}:approaching"), outside);
                let call = from_source(self.instant(format!("{name}: call"))).input(turn, 1).output(head, 1);
                self.add(call, Event::Approaches(route))?;
                approach = approach.input(head, 1);
            } else {
                approach = from_source(approach).input(turn, 1);
            }
            self.add(approach.output(ready, 1), Event::Ready(route, None))?;
            self.when_ready(route, ready).output(turn, 1)
        } else {
            if let Clock::General { mean, .. } = approach.clock {
                approach.clock =
                    Clock::Exponential { rate: mean.as_minutes().recip().into(), servers: Servers::Single };
            }
            from_source(approach).control(Control::Controllable)
        };
        Ok(Berth { places: Vec::new(), spot: outside, departure: departure.input(self.built.idle, 1) })
    }

    /// The place where trains of a finite demand line up.
    fn queue(&mut self, route: RouteId) -> Result<Option<PlaceId>> {
        let layout = self.layout();
        let name = &layout.routes[route].service.name;
        let label = format!("{name}: arrive");
        let arrival = match &layout.routes[route].service.demand {
            Demand::Endless => return Ok(None),
            Demand::Poisson(gap) => Transition::delayed(label, *gap, Family::Exponential),
            Demand::Regular(gap) => {
                let times = [layout.routes[route].service.offset].into();
                Transition::with_clock(label, Clock::Timetable { times, period: *gap })
            }
            Demand::Timetable(times, period) => {
                Transition::with_clock(label, Clock::Timetable { times: times[..].into(), period: *period })
            }
        };
        let queue = self.train_place(format!("{name}:queue"), Spot::outside(&layout, route));
        self.add(arrival.control(Control::Observable).output(queue, 1), Event::Queues(route))?;
        Ok(Some(queue))
    }
}
