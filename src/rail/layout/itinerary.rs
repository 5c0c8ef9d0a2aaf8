//! The sections that a service or a timetabled train passes, with its time in each.

use super::paths::{Network, Waypoint};
use super::{Flaw, Heading, Item, Leg};
use crate::net::Time;
use crate::rail::{Running, Scenario, Service, Train};

/// One stay in one section.
pub(super) struct Visit {
    pub section: usize,
    /// The positions in the itinerary that a train can go on to.
    pub onward: Vec<usize>,
    /// As the train comes in.
    pub heading: Heading,
    pub time: Time,
    /// The row of the train's stop table, counted from its first.
    pub call: Option<usize>,
}

pub(super) struct Planner<'a> {
    pub scenario: &'a Scenario,
    pub network: &'a Network<'a>,
}

/// Adds a leg that starts where the itinerary ends.
fn join(visits: &mut Vec<Visit>, leg: Vec<Waypoint>, heading: Heading, time_in: impl Fn(usize) -> Time) {
    let offset = visits.len().saturating_sub(1);
    for (position, Waypoint { section, onward }) in (offset..).zip(leg) {
        let onward = onward.into_iter().map(|step| offset + step).collect();
        match visits.get_mut(position) {
            Some(last) => last.onward = onward,
            None => visits.push(Visit { section, onward, heading, time: time_in(section), call: None }),
        }
    }
}

impl Planner<'_> {
    fn name(&self, section: usize) -> &str {
        &self.scenario.sections[section].name
    }

    fn line_time(&self, section: usize, heading: Heading) -> Time {
        let section = &self.scenario.sections[section];
        section.time_up.filter(|_| heading == Heading::Up).unwrap_or(section.time)
    }

    pub fn of_service(&self, service: &Service, index: usize) -> Result<Vec<Visit>, Flaw> {
        let (network, item) = (self.network, Item::Service(index));
        let (from, to) = (network.find(&service.from, item, "from")?, network.find(&service.to, item, "to")?);
        let via: Vec<usize> =
            service.via.iter().map(|name| network.find(name, item, "via")).collect::<Result<_, _>>()?;
        let mut visits = Vec::new();
        let Some(turn) = &service.turn_at else {
            let is_default_up = self.scenario.services.is_empty() && index == 1;
            let heading = if is_default_up { Heading::Up } else { network.heading(from, to) };
            self.run_via(&mut visits, (service, item), (from, to), heading, via)?;
            return Ok(visits);
        };
        let turn = network.find(turn, item, "turn_at")?;
        let heading = network.heading(from, turn);
        let reverses = turn != from && turn != to && network.heading(turn, to) != heading;
        if !reverses || !self.scenario.sections[turn].is_station() {
            let text = format!(
                "service \"{}\" cannot reverse at \"{}\"; name a station that lies beyond both its from and its to",
                service.name,
                self.name(turn)
            );
            return Err(Flaw::at(item, "turn_at", text));
        }
        // A via belongs to each half that can pass it. One that fits neither fails in the first.
        let is_on = |end: usize, via: usize| {
            [(end, via), (via, turn)]
                .into_iter()
                .all(|(from, to)| network.leg(from, to, heading, |_| true).is_some())
        };
        let outward = via.iter().copied().filter(|via| is_on(from, *via) || !is_on(to, *via)).collect();
        let homeward = via.iter().copied().filter(|via| is_on(to, *via)).collect();
        self.run_via(&mut visits, (service, item), (from, turn), heading, outward)?;
        self.run_via(&mut visits, (service, item), (turn, to), heading.reversed(), homeward)?;
        Ok(visits)
    }

    fn run_via(
        &self,
        visits: &mut Vec<Visit>,
        (service, item): (&Service, Item),
        (from, to): (usize, usize),
        heading: Heading,
        mut via: Vec<usize>,
    ) -> Result<(), Flaw> {
        via.sort_by_key(|section| self.network.rank(*section, heading));
        let waypoints: Vec<usize> = [from].into_iter().chain(via).chain([to]).collect();
        for ends in waypoints.windows(2) {
            let leg = self.network.leg(ends[0], ends[1], heading, |_| true).ok_or_else(|| {
                let text = format!(
                    "service \"{}\" has no path from \"{}\" to \"{}\" without reversing; check its from, to and via, and the sections' follows",
                    service.name,
                    self.name(ends[0]),
                    self.name(ends[1])
                );
                Flaw::at(item, "to", text)
            })?;
            join(visits, leg, heading, |section| {
                self.line_time(section, heading).scaled(service.time_factor)
            });
        }
        Ok(())
    }

    pub fn of_train(&self, train: &Train, index: usize) -> Result<(Vec<Visit>, Vec<Leg>), Flaw> {
        let (mut visits, mut legs) = (Vec::<Visit>::new(), Vec::new());
        for (position, call) in train.calls.iter().enumerate() {
            let item = Item::Call { train: index, call: position };
            let flaw = |text: String| Flaw::at(item, "station", format!("train \"{}\" {text}", train.name));
            let station = self.network.find_station(&call.station, item)?;
            if let Some(from) = visits.last().map(|last| last.section) {
                let (heading, names) =
                    (self.network.heading(from, station), (self.name(from), self.name(station)));
                let (leg, minutes) = self.quickest_leg(from, station, heading).ok_or_else(|| {
                    flaw(format!("has no path from \"{}\" to \"{}\"; if it reverses on the way, give it a row at that station", names.0, names.1))
                })?;
                let (before, by_line) = (&train.calls[position - 1], minutes * train.time_factor);
                let run = before.run.unwrap_or(Time(match self.scenario.running {
                    Running::Timetable => before.minutes_to(call) / (1.0 + self.scenario.supplement),
                    Running::Line => by_line,
                }));
                legs.push(Leg { needed: run.as_minutes(), by_line });
                let between = leg.len().saturating_sub(2);
                if between == 0 && run > Time::ZERO {
                    return Err(flaw(format!(
                        "has no track to run on between \"{}\" and \"{}\"; add one to the line",
                        names.0, names.1
                    )));
                }
                let share_of = |section: usize| match minutes {
                    0.0 => 1.0 / between.max(1) as f64,
                    _ => self.line_time(section, heading).as_minutes() / minutes,
                };
                join(&mut visits, leg, heading, |section| run.scaled(share_of(section)));
                if position == 1 {
                    visits[0].heading = heading;
                }
            } else {
                visits.push(Visit {
                    section: station,
                    onward: Vec::new(),
                    heading: Heading::Down,
                    time: Time::ZERO,
                    call: None,
                });
            }
            let last = visits.len() - 1;
            visits[last].time = call.needed_dwell();
            visits[last].call = Some(position);
        }
        Ok((visits, legs))
    }

    /// The ways that pass just the stations of the quickest one, and its minutes between the two ends.
    fn quickest_leg(&self, from: usize, to: usize, heading: Heading) -> Option<(Vec<Waypoint>, f64)> {
        let leg = self.network.leg(from, to, heading, |_| true)?;
        let (mut to_go, mut best) = (vec![0.0; leg.len()], vec![None; leg.len()]);
        for (position, step) in leg.iter().enumerate().rev() {
            best[position] =
                step.onward.iter().copied().min_by(|a, b| f64::total_cmp(&to_go[*a], &to_go[*b]));
            if let Some(next) = best[position] {
                let own = if position == 0 { Time::ZERO } else { self.line_time(step.section, heading) };
                to_go[position] = own.as_minutes() + to_go[next];
            }
        }
        if leg.iter().all(|step| step.onward.len() <= 1) {
            return Some((leg, to_go[0]));
        }
        let is_station = |section: &usize| self.scenario.sections[*section].is_station();
        let quickest =
            std::iter::successors(Some(0), |position| best[*position]).map(|position| leg[position].section);
        let stations: Vec<usize> = quickest.filter(is_station).collect();
        let mut joined = Vec::new();
        for ends in stations.windows(2) {
            let part = self
                .network
                .leg(ends[0], ends[1], heading, |section| section == ends[1] || !is_station(&section))?;
            join(&mut joined, part, heading, |_| Time::ZERO);
        }
        Some((
            joined
                .into_iter()
                .map(|visit| Waypoint { section: visit.section, onward: visit.onward })
                .collect(),
            to_go[0],
        ))
    }
}
