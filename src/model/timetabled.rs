//! How a timetabled train comes to the railway and leaves it, and how it hands on its stock.

use super::Spot;
use super::builder::{Berth, Builder};
use crate::fault::Result;
use crate::movement::{MoveRule, StockNeed, TurnRound};
use crate::net::{Control, Family, PlaceId, Time, Transition};
use crate::rail::{Event, PerRoute, RouteId};

/// The places by which one route's moves are tied to the rest of the timetable.
#[derive(Default, Clone)]
pub(super) struct Ties {
    /// Of the trains formed from it, marked when it reaches its last station.
    hands_on: Vec<PlaceId>,
    /// If it is formed from another, what it needs to come in and what it needs to depart.
    stock: Option<[PlaceId; 2]>,
    /// Marked when it leaves the railway.
    on_leaving: Option<PlaceId>,
}

impl Builder {
    pub(super) fn timetabled_entry(&mut self, route: RouteId) -> Result<Berth> {
        let layout = self.layout();
        let (name, spot) = (&layout.routes[route].service.name, Spot::outside(&layout, route));
        let departure = match self.built.program.start_of(route).filter(|_| self.timing.is_some()) {
            Some((clock, bad_days)) => {
                let planned = self.train_place(format!("{name}:planned"), spot);
                let due = self.train_place(format!("{name}:due"), spot);
                self.set_tokens(planned, 1);
                let mut comes =
                    Transition::with_clock(format!("{name}: arrive"), clock).control(Control::Observable);
                comes.disturbance = bad_days.map(Box::new);
                self.add(comes.input(planned, 1).output(due, 1), Event::Ready(route, None))?;
                self.when_ready(route, due)
            }
            None => {
                let to_come =
                    self.place(format!("{name}:to come"), 1, format!("train {name} is on the railway"));
                self.instant(String::new()).control(Control::Controllable).input(to_come, 1)
            }
        };
        Ok(Berth { places: Vec::new(), spot, departure: departure.input(self.built.idle, 1) })
    }

    /// With no clocks, a train may run again once it has left, and stock plays no part.
    pub(super) fn tie_timetable(&mut self) -> Result<PerRoute<Ties>> {
        let layout = self.layout();
        let mut ties = PerRoute::from(vec![Ties::default(); layout.routes.len()]);
        if self.timing.is_none() {
            for (route, _) in layout.trains() {
                ties[route].on_leaving = Some(self.entries[route].departure.inputs[0].0);
            }
        } else if layout.scenario.timetable.is_some() {
            let finished = self.place("timetable:finished".to_owned(), 0, String::new());
            self.built.net.places[finished.index()].end = Some(layout.scenario.trains().len() as u32);
            self.built.finished = Some(finished);
            for (route, _) in layout.trains() {
                ties[route].on_leaving = self.built.finished;
                if let Some(turn_round) = self.built.program.routes[route].turn_round {
                    let [arrived, here, turned] = self.turn_round(route, turn_round)?;
                    ties[turn_round.from].hands_on.push(arrived);
                    ties[route].stock = Some([here, turned]);
                }
            }
        }
        Ok(ties)
    }

    fn turn_round(&mut self, route: RouteId, times: TurnRound) -> Result<[PlaceId; 3]> {
        let layout = self.layout();
        let name = &layout.routes[route].service.name;
        let [arrived, here, turning, turned] = ["arrived", "here", "turning", "turned"].map(|state| {
            self.place(format!("{name}:stock {state}"), 0, format!("the stock of train {name} is not ready"))
        });
        let comes = self.step(format!("{name}: stock comes"), Time(times.away), Family::Fixed.into());
        let turns = self.step(format!("{name}: stock turns"), Time(times.at_platform), Family::Fixed.into());
        self.add(comes.input(arrived, 1).output(here, 1).output(turning, 1), Event::StockComes(route))?;
        self.add(turns.input(turning, 1).output(turned, 1), Event::StockTurned(route))?;
        Ok([arrived, here, turned])
    }
}

impl Ties {
    pub fn apply(&self, mut transition: Transition, rule: &MoveRule) -> Transition {
        match self.stock.zip(rule.needs_stock) {
            Some(([here, _], StockNeed::Here)) => transition = transition.input(here, 1),
            Some(([_, turned], StockNeed::Turned)) => transition = transition.input(turned, 1),
            None => {}
        }
        let marked = match rule.step.to {
            None => self.on_leaving.as_slice(),
            Some(_) if rule.is_arrival => &self.hands_on,
            Some(_) => &[],
        };
        for &place in marked {
            transition = transition.output(place, 1);
        }
        transition
    }
}
