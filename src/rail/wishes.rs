//! Completes the trains of which a table gives only the start, or only the first of many runs.

use std::collections::HashMap;

use super::{Flaw, Layout, Running, Scenario, Train};
use crate::net::Time;
use crate::words::one_of_such;

/// The runs of one train that repeats.
pub(crate) struct Series<'a> {
    pub name: &'a str,
    /// The position of its first run among all trains.
    pub first: usize,
    /// There are two or more.
    pub runs: &'a [Train],
    pub every: Time,
}

/// Per repeating train, when each of its runs arrives and what it is called.
fn arrivals_of_series(trains: &[Train]) -> HashMap<String, Vec<(f64, String)>> {
    let mut runs: HashMap<String, Vec<(f64, String)>> = HashMap::new();
    for train in trains {
        if let Some(series) = &train.series {
            runs.entry(series.clone())
                .or_default()
                .push((train.last().arrival.as_minutes(), train.name.clone()));
        }
    }
    runs
}

fn is_same_service(one: &Train, other: &Train) -> bool {
    one.series.is_some() && one.series == other.series
}

/// Gives each of a train's runs the last stock to arrive before it leaves, were it so much later. No two share any.
fn take_stock(runs: &mut [Train], stock: &[(f64, String)], later: f64) {
    let mut taken = None;
    for train in runs {
        let leaves = train.first().departure.as_minutes() + later + 1e-9;
        let last = stock.partition_point(|(arrival, _)| *arrival <= leaves).checked_sub(1);
        let is_free = std::mem::replace(&mut taken, last) != last;
        train.formed_from = last.filter(|_| is_free).map(|last| stock[last].1.clone());
    }
}

/// A train that is formed from one which repeats takes the last run to arrive before it leaves, if there is one.
pub(crate) fn pair_stock(trains: &mut [Train]) {
    let arrivals = arrivals_of_series(trains);
    for runs in trains.chunk_by_mut(is_same_service) {
        if let Some((name, stock)) =
            runs[0].formed_from.as_ref().and_then(|name| arrivals.get_key_value(name))
        {
            runs.iter_mut().for_each(|train| train.stock_series = Some(name.clone()));
            take_stock(runs, stock, 0.0);
        }
    }
}

/// Such a train starts without waiting, which flatters the timetable.
pub(crate) fn note_on_stock(trains: &[Train]) -> Option<String> {
    let mut lacking =
        trains.iter().filter(|train| train.stock_series.is_some() && train.formed_from.is_none());
    let (train, others) = (lacking.next()?, one_of_such(1 + lacking.count(), "trains"));
    Some(format!(
        "train \"{}\" has no stock{others}, since no run of \"{}\" is there for it, so it starts without waiting for any",
        train.name,
        train.stock_series.as_ref()?
    ))
}

impl Scenario {
    pub(crate) fn series(&self) -> Vec<Series<'_>> {
        let (mut all, mut first) = (Vec::new(), 0);
        for runs in self.own_trains().chunk_by(is_same_service) {
            if let [one @ Train { series: Some(name), .. }, next, ..] = runs {
                let seconds =
                    60.0 * (next.first().departure.as_minutes() - one.first().departure.as_minutes());
                all.push(Series { name, first, runs, every: Time(seconds.round() / 60.0) });
            }
            first += runs.len();
        }
        all
    }

    /// For a new schedule. A train whose first run has no stock gets the first that arrives, if its window allows that.
    pub(crate) fn with_stock_within_windows(&self) -> Self {
        let (mut trains, arrivals) = (self.trains().to_vec(), arrivals_of_series(self.trains()));
        let mut stock_of: HashMap<String, String> = trains
            .iter()
            .filter_map(|train| Some((train.name.clone(), train.formed_from.clone()?)))
            .collect();
        let mut services = Vec::from_iter(trains.chunk_by_mut(is_same_service));
        // Of trains that are formed from each other, the earliest is left to begin the day.
        services.sort_by(|a, b| {
            a[0].first().departure.as_minutes().total_cmp(&b[0].first().departure.as_minutes())
        });
        for runs in services.into_iter().rev().filter(|runs| runs[0].formed_from.is_none()) {
            let Some(stock) = runs[0].stock_series.as_ref().and_then(|name| arrivals.get(name)) else {
                continue;
            };
            let later = stock[0].0 - runs[0].first().departure.as_minutes();
            let mut chain =
                std::iter::successors(Some(&stock[0].1), |name| stock_of.get(*name)).take(stock_of.len() + 1);
            if later + self.turnaround.as_minutes() <= runs[0].window.as_minutes() + 1e-9
                && chain.all(|name| *name != runs[0].name)
            {
                take_stock(runs, stock, later);
                stock_of.insert(runs[0].name.clone(), stock[0].1.clone());
            }
        }
        if self.timetable.is_some() { self.with_trains(trains) } else { self.clone() }
    }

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
