//! What observed trains did to each other: who may have waited for whom.

use crate::movement::Separation;
use crate::rail::{Layout, RunningDay};

/// In minutes. Observed times are rounded, and a signal takes a while to clear.
const SLACK: f64 = 2.0;

/// From one row of a train to its next.
struct Leg {
    /// Those between the two stations.
    sections: Vec<usize>,
}

pub(super) struct Legs<'a> {
    layout: &'a Layout,
    /// Per train and row but its last.
    legs: Vec<Vec<Leg>>,
}

/// Per section, when trains that passed it reached their next row, in order, each with its position.
pub(super) struct Clearings(Vec<Vec<(f64, usize)>>);

impl<'a> Legs<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let of_route = |route| {
            let (mut legs, mut sections) = (Vec::new(), Vec::new());
            for stage in layout.unhindered(route).skip(1).map(|(stage, ..)| &layout.stages[stage]) {
                match stage.call {
                    Some(_) => legs.push(Leg { sections: std::mem::take(&mut sections) }),
                    None if sections.last() == Some(&stage.section) => {}
                    None => sections.push(stage.section),
                }
            }
            legs
        };
        Self { layout, legs: layout.trains().map(|(route, _)| of_route(route)).collect() }
    }

    pub fn clearings(&self, day: &RunningDay) -> Clearings {
        let mut clearings = vec![Vec::new(); self.layout.order.len()];
        for (train, (legs, times)) in self.legs.iter().zip(&day.0).enumerate() {
            for (leg, next) in legs.iter().zip(&times[1..]) {
                for section in &leg.sections {
                    clearings[*section].extend(next.arrival.or(next.departure).map(|time| (time, train)));
                }
            }
        }
        clearings.iter_mut().for_each(|times| times.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Clearings(clearings)
    }

    /// Whether a train left a row soon after another had cleared the track ahead, and so may have waited for it.
    pub fn was_hindered(&self, clearings: &Clearings, train: usize, row: usize, departure: f64) -> bool {
        let Some(track) = self.legs[train].get(row).and_then(|leg| leg.sections.first()) else {
            return false;
        };
        let (times, since) =
            (&clearings.0[*track], Separation::of(&self.layout.scenario).leave_by(departure) - SLACK);
        let recent = times[times.partition_point(|(time, _)| *time < since)..].iter();
        recent.take_while(|(time, _)| *time <= departure + SLACK / 2.0).any(|(_, other)| *other != train)
    }
}
