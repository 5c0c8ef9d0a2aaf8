//! Completes the trains of which a table gives only the start, or only the first of many runs.

use std::collections::{HashMap, HashSet};

use super::{Flaw, Layout, Running, Scenario, Train};
use crate::net::Time;

/// A train that is formed from one which repeats takes the last run to arrive before it leaves, if there is one.
pub(crate) fn pair_stock(trains: &mut [Train]) {
    let mut runs: HashMap<String, Vec<(Time, String)>> = HashMap::new();
    for train in trains.iter() {
        if let Some(series) = &train.series {
            runs.entry(series.clone()).or_default().push((train.last().arrival, train.name.clone()));
        }
    }
    let mut taken = HashSet::new();
    for train in trains {
        let Some(runs) = train.formed_from.as_ref().and_then(|name| runs.get(name)) else { continue };
        let arrived = runs.partition_point(|(arrival, _)| *arrival <= train.first().departure);
        // Two runs of one train cannot share their stock.
        let last = runs[..arrived]
            .last()
            .filter(|(_, name)| taken.insert((train.series.clone().unwrap_or(train.name.clone()), name)));
        train.formed_from = last.map(|(_, name)| name.clone());
    }
}

impl Scenario {
    /// With these trains, each due at every station when it could be there unless it has its own times.
    pub(crate) fn with_wishes(&self, mut trains: Vec<Train>) -> Result<Self, Flaw> {
        if trains.iter().any(|train| !train.is_timed) {
            let unlinked = trains.iter().map(|train| Train { formed_from: None, ..train.clone() }).collect();
            let layout = Layout::new(&Self { running: Running::Line, ..self.with_trains(unlinked) })?;
            let minutes_in: HashMap<&str, Time> =
                self.sections.iter().map(|section| (section.name.as_str(), section.time)).collect();
            for (train, (route, _)) in
                trains.iter_mut().zip(layout.trains()).filter(|(train, _)| !train.is_timed)
            {
                let after = |time: Time, needed: Time| {
                    Time((60.0 * (time.as_minutes() + needed.as_minutes()) - 1e-3).ceil() / 60.0)
                };
                for (row, leg) in layout.routes[route].legs.iter().enumerate() {
                    let (before, call) = train.calls.split_at_mut(row + 1);
                    let (before, call) = (&mut before[row], &mut call[0]);
                    let usual = minutes_in
                        .get(call.station.as_str())
                        .copied()
                        .unwrap_or_default()
                        .scaled(train.time_factor);
                    call.arrival = after(before.departure, *before.run.insert(Time(leg.needed)));
                    call.departure = after(call.arrival, *call.dwell.get_or_insert(usual));
                }
            }
        }
        pair_stock(&mut trains);
        Ok(self.with_trains(trains))
    }
}
