//! Which dispatcher a log's trains ran under. One that keeps the planned order passes on far more delay.

use std::collections::BTreeMap;

use super::bench::Bench;
use super::sample::{Events, Sample};
use crate::fault::Result;
use crate::rail::{Dispatch, Layout, Scenario};
use crate::stats::mean;

/// How often two opposing trains took a single track in the other order than was planned.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OrderChanges {
    /// The times that both trains of such a pair were seen.
    pub chances: f64,
    pub observed: f64,
    pub give_way: f64,
    /// None if the timetable cannot be run in its planned order.
    pub planned_order: Option<f64>,
}

impl OrderChanges {
    /// Whether the two dispatchers differ by enough for the log to tell them apart.
    pub fn are_telling(&self) -> bool {
        /// One late train changes several orders, so fewer can be absent by chance.
        const LEAST: f64 = 10.0;
        self.planned_order.is_some_and(|planned_order| self.give_way - planned_order >= LEAST)
    }

    /// Whether what was observed lies in the middle half between the two.
    pub fn lie_between(&self) -> bool {
        let place = |planned_order: f64| (self.observed - planned_order) / (self.give_way - planned_order);
        self.planned_order.is_some_and(|changes| (0.25..0.75).contains(&place(changes)))
    }

    pub fn in_words(&self) -> String {
        let [observed, give_way, planned_order] =
            [self.observed, self.give_way, self.planned_order.unwrap_or(0.0)]
                .map(|times| 100.0 * times / self.chances);
        format!(
            "opposing trains were seen to change their planned order {observed:.1}% of the time, where give-way gives {give_way:.1}% and planned-order {planned_order:.1}%"
        )
    }

    pub fn dispatch(&self) -> Dispatch {
        let miss = |changes: f64| (changes - self.observed).abs();
        match self.planned_order {
            Some(changes) if self.are_telling() && miss(changes) < miss(self.give_way) => {
                Dispatch::PlannedOrder
            }
            _ => Dispatch::GiveWay,
        }
    }
}

/// The pairs of opposing trains that are planned to follow each other over a single track, as their arrivals beyond it.
fn successions(layout: &Layout, events: &Events) -> Vec<[usize; 2]> {
    let mut passages = BTreeMap::<[usize; 2], Vec<(usize, usize)>>::new();
    for ((route, _), own) in layout.trains().zip(&events.of_trains) {
        let (mut from, mut is_single) = (None, true);
        for stage in layout.unhindered(route).map(|(stage, ..)| &layout.stages[stage]) {
            let (here, section) = (stage.section, &layout.scenario.sections[stage.section]);
            let Some(row) = stage.call else {
                is_single &= section.width() == 1;
                continue;
            };
            if let Some(from) = from.replace(here).filter(|_| is_single) {
                passages
                    .entry([from.min(here), from.max(here)])
                    .or_default()
                    .push((own.start + 2 * row, here));
            }
            is_single = true;
        }
    }
    let mut pairs = Vec::new();
    for mut arrivals in passages.into_values() {
        arrivals.sort_by(|a, b| events.due[a.0].total_cmp(&events.due[b.0]));
        let opposing = arrivals.array_windows().filter(|[first, second]| first.1 != second.1);
        pairs.extend(opposing.map(|[first, second]| [first.0, second.0]));
    }
    pairs
}

/// For each day on which both arrivals were seen, 1 if the second came first, and else 0.
fn changes(events: &Events, days: &Sample, [first, second]: [usize; 2]) -> impl Iterator<Item = f64> {
    let planned_gap = events.due[second] - events.due[first];
    let gaps =
        days.at(first).iter().zip(days.at(second)).map(move |(first, second)| planned_gap + second - first);
    gaps.filter(|gap| !gap.is_nan()).map(|gap| f64::from(gap < 0.0))
}

impl Bench<'_> {
    /// Under the delays of a fit. None if the timetable has no such pair of trains, or the fit has another dispatcher.
    pub fn order_changes(&self, fitted: &Scenario, observed: &Sample) -> Result<Option<OrderChanges>> {
        if ![Dispatch::GiveWay, Dispatch::PlannedOrder].contains(&fitted.dispatch) {
            return Ok(None);
        }
        let (events, mut pairs, mut seen) = (&self.gauge.events, Vec::new(), 0.0);
        for pair in successions(self.layout, events) {
            pairs.push((pair, changes(events, observed, pair).count() as f64));
            seen += changes(events, observed, pair).sum::<f64>();
        }
        let chances: f64 = pairs.iter().map(|(_, chances)| chances).sum();
        if pairs.is_empty() {
            return Ok(None);
        }
        let under = |dispatch: Dispatch| -> Result<f64> {
            let days = self.days(&Scenario { dispatch, ..fitted.clone() }, self.runs())?;
            Ok(pairs
                .iter()
                .map(|(pair, chances)| chances * mean(changes(events, &days, *pair)).unwrap_or(0.0))
                .sum())
        };
        let (give_way, planned_order) = (under(Dispatch::GiveWay)?, under(Dispatch::PlannedOrder).ok());
        self.progress.check()?;
        Ok(Some(OrderChanges { chances, observed: seen, give_way, planned_order }))
    }
}
