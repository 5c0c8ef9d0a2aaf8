//! What closures and failures cost, from pairs of runs with and without them on the same random numbers.

use std::sync::Arc;

use crate::model::RailNet;
use crate::movement::INSTANT;
use crate::plan::Windows;
use crate::rail::{Event, Layout, Move, PerRoute};
use crate::sim::{Firing, Observer};
use crate::stats::{Covariance, Estimate, Linearised};

/// Indices into the totals of a pair of runs: each one's trains and their minutes, and then the recoveries.
mod total {
    pub const TRAINS: usize = 0;
    pub const MINUTES: usize = 1;
    pub const CALM_TRAINS: usize = 2;
    pub const CALM_MINUTES: usize = 3;
    pub const RECOVERIES: usize = 4;
    pub const RECOVERY_MINUTES: usize = 5;
}

/// Of a longer run, the recoveries in its first part are enough.
const MOST_MOVES_KEPT: usize = 2_000_000;

/// When trains moved in one run, and when sections were closed.
pub(super) struct Course {
    layout: Arc<Layout>,
    moves: Vec<(f64, Move)>,
    /// Per section, when it last closed.
    closed: Vec<f64>,
    /// Each section, when it closed and when it opened again.
    closures: Vec<(usize, f64, f64)>,
}

impl Course {
    pub fn new(layout: Arc<Layout>) -> Self {
        Self { closed: vec![0.0; layout.order.len()], layout, moves: Vec::new(), closures: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.moves.clear();
        self.closures.clear();
    }

    pub fn note(&mut self, event: Event, now: f64) {
        match event {
            _ if self.moves.len().max(self.closures.len()) == MOST_MOVES_KEPT => {}
            Event::Moves(_, step) | Event::Claims(_, step) => self.moves.push((now, step)),
            Event::Closes(section, _) => self.closed[section as usize] = now,
            Event::Opens(section, _) => {
                self.closures.push((section as usize, self.closed[section as usize], now))
            }
            _ => {}
        }
    }

    /// An observer for the next run of this net, which passes each firing on.
    pub fn beside<'a>(&'a mut self, built: &'a RailNet, other: &'a mut impl Observer) -> impl Observer + 'a {
        self.clear();
        move |firing: Firing| {
            self.note(built.event(firing.transition), firing.time.as_minutes());
            other.fired(firing);
        }
    }

    fn made_before(&self, time: f64) -> usize {
        self.moves.partition_point(|(moved, _)| *moved < time - INSTANT)
    }

    /// Services have recovered once their trains have again made as many moves as they would have. Returns how often
    /// they did, and the minutes that this took from the end of the last closure that stood in a train's way.
    pub fn recoveries(&self, calm: &Self) -> [f64; 2] {
        let is_in_the_way = |&&(section, from, until): &&(usize, f64, f64)| {
            let entered = calm.moves[calm.made_before(from)..calm.made_before(until)]
                .iter()
                .filter_map(|(_, step)| step.to);
            entered.into_iter().any(|stage| calm.layout.section_index(stage) == section)
        };
        let openings: Vec<f64> =
            self.closures.iter().filter(is_in_the_way).map(|(.., opened)| *opened).collect();
        let is_level_before = |time: f64| self.made_before(time) >= calm.made_before(time);
        let (mut count, mut minutes) = (0.0, 0.0);
        for (index, &opened) in openings.iter().enumerate().filter(|(_, opened)| !is_level_before(**opened)) {
            let next = openings.get(index + 1).copied().unwrap_or(f64::INFINITY);
            let mut later = self.moves[self.made_before(opened)..]
                .iter()
                .map(|(time, _)| *time)
                .take_while(|time| *time < next);
            if let Some(level) = later.find(|time| is_level_before(time + 2.0 * INSTANT)) {
                count += 1.0;
                minutes += (level - opened).max(0.0);
            }
        }
        [count, minutes]
    }

    fn by_train(&self) -> PerRoute<Vec<(f64, Move)>> {
        let mut by_train = PerRoute::from(vec![Vec::new(); self.layout.routes.len()]);
        for &(time, step) in &self.moves {
            let Some(route) = step.from.or(step.to).map(|stage| self.layout.stages[stage].route) else {
                continue;
            };
            if self.layout.train_of(route).is_some_and(|train| train.day == 0) {
                by_train[route].push((time, step));
            }
        }
        by_train
    }

    /// The same for a timetable, which has recovered once each train that was delayed is on time again or has left.
    /// `reopenings` are the ends of the closures that held a train.
    pub fn recoveries_of_trains(&self, calm: &Self, windows: &Windows, reopenings: &[f64]) -> [f64; 2] {
        // Each span for which a train is later than both its twin and its timetable.
        let mut delays: Vec<(f64, f64)> = Vec::new();
        for (own, twin) in self.by_train().iter().zip(&calm.by_train()) {
            let mut since = None;
            for (&(time, step), &(twin_time, _)) in own.iter().zip(twin) {
                let is_delayed = time > twin_time.max(windows.latest(step)) + INSTANT;
                if is_delayed {
                    since.get_or_insert(twin_time);
                }
                if !is_delayed || step.to.is_none() {
                    delays.extend(since.take().map(|since| (since, time)));
                }
            }
        }
        delays.sort_by(|a, b| a.0.total_cmp(&b.0));
        delays.dedup_by(|next, spell| {
            let overlaps = next.0 <= spell.1;
            spell.1 = if overlaps { spell.1.max(next.1) } else { spell.1 };
            overlaps
        });
        let (mut count, mut minutes) = (0.0, 0.0);
        for (from, until) in delays {
            if let Some(last) =
                reopenings.iter().copied().filter(|opened| (from..=until).contains(opened)).reduce(f64::max)
            {
                count += 1.0;
                minutes += until - last;
            }
        }
        [count, minutes]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct DisruptionCost {
    /// Per train.
    pub extra_min: Option<Estimate>,
    /// Per run.
    pub lost_trains: Estimate,
    /// If the railway ever fell behind and caught up.
    pub recovery_min: Option<Estimate>,
}

impl DisruptionCost {
    /// None for a railway with no disruption. `is_certain` says that one run is the whole truth.
    pub(super) fn of(sums: &Covariance, is_certain: bool) -> Option<Self> {
        if sums.count == 0 {
            return None;
        }
        let estimate = |measure: Linearised| match sums.estimate(&measure) {
            estimate if is_certain => Estimate::exact(estimate.mean),
            estimate => estimate,
        };
        let means = sums
            .ratio(total::MINUTES, total::TRAINS)
            .zip(sums.ratio(total::CALM_MINUTES, total::CALM_TRAINS));
        Some(Self {
            extra_min: means.map(|(own, calm)| estimate(own.minus(calm))),
            lost_trains: estimate(sums.mean(total::CALM_TRAINS).minus(sums.mean(total::TRAINS))),
            recovery_min: sums.ratio(total::RECOVERY_MINUTES, total::RECOVERIES).map(estimate),
        })
    }
}
