//! Measures primary delays in observed running. What one train did to another is left to the simulation.
//!
//! - Late starts are a through train's lateness on arrival at its first station, and else that of departures which
//!   waited for no other train. A train's are pooled with its entry point's.
//! - Incidents are legs that lose over 5 min. Their exponential tail tells how many shorter ones there were.
//! - `run` and the spread come from the other legs, less those short incidents and the rounding of times.
//! - `dwell` comes from trains that arrived after their departure time and waited for no other.
//! - The day's spread comes from how much more alike two delays are on one day than on two.

use std::collections::HashMap;

use super::hindrance::Legs;
use crate::movement::{INSTANT, TurnRound};
use crate::net::{Distribution, Family, Time};
use crate::rail::{Layout, RunningDay, Scenario, Train};

/// In minutes. A leg that loses more than this had an incident.
const INCIDENT: f64 = 5.0;
/// In minutes. A train that starts later than this is late, and not just rounded.
const LATE: f64 = 0.5;
/// A train's own figure is pooled with its group's as if that had been seen on so many days. Late starts vary more.
const POOLED_STARTS: f64 = 15.0;
const POOLED_TIMES: f64 = 3.0;
/// A station's dwell is not measured from fewer stops.
const LEAST_STOPS: f64 = 5.0;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    fn add(&mut self, sum: f64, weight: f64) {
        (self.sum, self.weight) = (self.sum + sum, self.weight + weight);
    }

    fn value(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }

    fn pooled_with(self, usual: f64, weight: f64) -> f64 {
        (self.sum + weight * usual) / (self.weight + weight)
    }
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// One train's time from a row to the next on one day.
struct Run {
    day: usize,
    train: usize,
    row: usize,
    planned: f64,
    taken: f64,
}

struct Survey<'a> {
    trains: &'a [Train],
    /// Per train, the days on which its start tells of itself alone, and how late that was.
    starts: Vec<Vec<(usize, f64)>>,
    runs: Vec<Run>,
    /// Per station, of stops by trains that were too late to wait for their time and waited for no other.
    dwells: HashMap<&'a str, Vec<f64>>,
}

impl<'a> Survey<'a> {
    fn new(layout: &'a Layout, days: &[RunningDay]) -> Self {
        let (trains, legs) = (layout.scenario.trains(), Legs::new(layout));
        let turn_rounds = Vec::from_iter(layout.trains().map(|(route, _)| TurnRound::of(layout, route)));
        let mut survey =
            Self { trains, starts: vec![Vec::new(); trains.len()], runs: Vec::new(), dwells: HashMap::new() };
        for (day, running) in days.iter().enumerate() {
            let clearings = legs.clearings(running);
            for (number, (train, times)) in trains.iter().zip(&running.0).enumerate() {
                let is_free = |row: usize, time: f64| !legs.was_hindered(&clearings, number, row, time);
                let first = train.first();
                let stock_lacks = |turn_round: TurnRound| {
                    let handed_on = running.0[layout.routes[turn_round.from].train?].last()?.arrival?;
                    let departs = first.departure.as_minutes();
                    Some(turn_round.lack(handed_on, departs - first.needed_dwell().as_minutes(), departs))
                };
                let waits_for_stock =
                    turn_rounds[number].and_then(stock_lacks).is_some_and(|lack| lack > INSTANT);
                // A through train's departure includes waiting for the line, and its arrival does not.
                let on_arrival = times[0]
                    .arrival
                    .filter(|_| first.arrival < first.departure)
                    .map(|time| time - first.arrival.as_minutes());
                let on_departure = || {
                    let late = times[0].departure? - first.departure.as_minutes();
                    (late <= LATE || is_free(0, times[0].departure?)).then_some(late)
                };
                let late = on_arrival.or_else(on_departure).filter(|_| !waits_for_stock);
                survey.starts[number].extend(late.map(|late| (day, late.max(0.0))));

                for (row, ([call, next], [here, there])) in
                    train.calls.array_windows().zip(times.array_windows()).enumerate()
                {
                    let Some(departure) = here.departure else { continue };
                    if let Some(arrival) = there.arrival.filter(|_| call.minutes_to(next) > 0.0) {
                        let (planned, taken) = (call.minutes_to(next), (arrival - departure).max(0.0));
                        survey.runs.push(Run { day, train: number, row, planned, taken });
                    }
                    let is_pressed =
                        |arrival: &f64| row > 0 && call.stops && *arrival >= call.departure.as_minutes();
                    if let Some(arrival) = here.arrival.filter(is_pressed).filter(|_| is_free(row, departure))
                    {
                        survey.dwells.entry(&call.station).or_default().push((departure - arrival).max(0.0));
                    }
                }
            }
        }
        survey
    }

    fn stations_of(&self, train: usize, row: usize) -> [&'a str; 2] {
        [row, row + 1].map(|row| self.trains[train].calls[row].station.as_str())
    }

    /// Sets each train's late start, pooled with those of its entry point.
    fn fit_starts(&self, scenario: &mut Scenario) {
        let means = |starts: &[(usize, f64)], means: &mut [Mean; 2]| {
            for (_, late) in starts {
                means[0].add(f64::from(*late > LATE), 1.0);
                means[1].add(*late, 1.0);
            }
        };
        let (mut all, mut by_entry) = ([Mean::default(); 2], HashMap::<&str, [Mean; 2]>::new());
        for (train, starts) in self.trains.iter().zip(&self.starts) {
            means(starts, &mut all);
            means(starts, by_entry.entry(&train.first().station).or_default());
        }
        let [Some(share), Some(minutes)] = all.map(Mean::value) else { return };
        // Exponential starts are sometimes late by too little to be seen.
        let late_start = |[seen, minutes]: [f64; 2]| {
            let mean = if seen > 0.0 { (minutes / seen - LATE).max(minutes).max(LATE) } else { LATE };
            (minutes / mean, Time(mean))
        };
        (scenario.late_share, scenario.late_mean) = late_start([share, minutes]);
        scenario.change_trains(|number, train| {
            let (entry, mut own) = (by_entry[train.first().station.as_str()], [Mean::default(); 2]);
            means(&self.starts[number], &mut own);
            let pooled = |index: usize| {
                own[index].pooled_with(entry[index].value().unwrap_or([share, minutes][index]), POOLED_STARTS)
            };
            let (share, mean) = late_start([pooled(0), pooled(1)]);
            (train.late_share, train.late_mean) = (Some(share), Some(mean));
        });
    }

    fn fit_dwells(&mut self, scenario: &mut Scenario) {
        let mut by_station = HashMap::new();
        for (station, dwells) in &mut self.dwells {
            let (longest, mut mean) = (median(dwells) + INCIDENT, Mean::default());
            dwells.iter().filter(|dwell| **dwell <= longest).for_each(|dwell| mean.add(*dwell, 1.0));
            by_station.insert(*station, mean.value().filter(|_| mean.weight >= LEAST_STOPS));
        }
        scenario.change_trains(|_, train| {
            let last = train.calls.len() - 1;
            for call in train.calls[..last].iter_mut().skip(1).filter(|call| call.stops) {
                call.dwell =
                    by_station.get(call.station.as_str()).copied().flatten().map(Time).or(call.dwell);
            }
        });
    }

    /// Sets the incidents, and then the running times and their spread from the rest. Returns each incident's day and minutes.
    fn fit_runs(&self, scenario: &mut Scenario) -> Vec<(usize, f64)> {
        let mut paces = HashMap::<[&str; 2], Vec<f64>>::new();
        for run in &self.runs {
            paces.entry(self.stations_of(run.train, run.row)).or_default().push(run.taken / run.planned);
        }
        let usual: HashMap<_, f64> =
            paces.into_iter().map(|(pair, mut paces)| (pair, median(&mut paces))).collect();
        let lost = |run: &Run| run.taken - run.planned * usual[&self.stations_of(run.train, run.row)];
        let (struck, ordinary): (Vec<&Run>, Vec<&Run>) =
            self.runs.iter().partition(|run| lost(run) > INCIDENT);
        let incidents: Vec<(usize, f64)> = struck.into_iter().map(|run| (run.day, lost(run))).collect();

        let (mut all, mut by_pair, mut by_row) =
            (Mean::default(), HashMap::<_, Mean>::new(), HashMap::<_, Mean>::new());
        for run in &ordinary {
            all.add(run.taken, run.planned);
            by_pair.entry(self.stations_of(run.train, run.row)).or_default().add(run.taken, run.planned);
            by_row.entry((run.train, run.row)).or_default().add(run.taken / run.planned, 1.0);
        }
        let Some(overall) = all.value().filter(|pace| *pace > 0.0) else { return incidents };
        let pace = |train: usize, row: usize| {
            let of_pair =
                by_pair.get(&self.stations_of(train, row)).and_then(|mean| mean.value()).unwrap_or(overall);
            by_row.get(&(train, row)).map_or(of_pair, |own| own.pooled_with(of_pair, POOLED_TIMES))
        };

        // An exponential time forgets its start, so those that were seen tell of the shorter ones too.
        let beyond: f64 = incidents.iter().map(|(_, lost)| lost - INCIDENT).sum();
        let mean = (beyond / incidents.len().max(1) as f64).max(INCIDENT);
        let seen = (-INCIDENT / mean).exp();
        let per_minute =
            incidents.len() as f64 / seen / (overall * self.runs.iter().map(|run| run.planned).sum::<f64>());
        (scenario.incidents_per_hour, scenario.incident_mean) = ((60.0 * per_minute).min(60.0), Time(mean));
        let unseen_minutes = per_minute * (mean - seen * (INCIDENT + mean));
        let unseen_variance =
            per_minute * (2.0 * mean * mean - seen * ((INCIDENT + mean).powi(2) + mean * mean));

        // Each of two times that are rounded to the minute adds a twelfth.
        let rounding = if ordinary.iter().all(|run| (run.taken - run.taken.round()).abs() < 1e-6) {
            1.0 / 6.0
        } else {
            0.0
        };
        let mut variance = Mean::default();
        for run in &ordinary {
            let expected = run.planned * pace(run.train, run.row);
            variance.add(
                (run.taken - expected).powi(2) - rounding - unseen_variance * expected,
                expected * expected,
            );
        }
        let spread = (100.0 * variance.value().unwrap_or(0.0).clamp(0.0, 1.0).sqrt()).round() / 100.0;
        scenario.distribution = Distribution::new(Family::Lognormal, spread).unwrap_or(Family::Fixed.into());
        scenario.change_trains(|number, train| {
            for row in 0..train.calls.len() - 1 {
                let planned = train.calls[row].minutes_to(&train.calls[row + 1]);
                if planned > 0.0 {
                    train.calls[row].run = Some(Time(planned * pace(number, row) / (1.0 + unseen_minutes)));
                }
            }
        });
        incidents
    }

    /// Two delays of one day share its factor, so their product is larger than that of two days by one plus its variance.
    fn day_spread(&self, incidents: &[(usize, f64)], days: usize) -> f64 {
        const NARROWEST: f64 = 0.2;
        const WIDEST: f64 = 1.5;
        let (mut totals, mut within) = (vec![0.0; days], 0.0);
        for &(day, minutes) in self.starts.iter().flatten().chain(incidents) {
            totals[day] += minutes;
            within -= minutes * minutes;
        }
        let across = |sum: f64, squares: f64| (sum * sum - squares) / (days - 1).max(1) as f64;
        let squares: f64 = totals.iter().map(|total| total * total).sum();
        let mut between = across(totals.iter().sum(), squares);
        // A train has one start a day, so its starts on two days have no counterpart within one.
        for starts in &self.starts {
            between -= across(
                starts.iter().map(|(_, late)| late).sum(),
                starts.iter().map(|(_, late)| late * late).sum(),
            );
        }
        let spread = if between > 1e-9 { ((within + squares) / between - 1.0).max(0.0).sqrt() } else { 0.0 };
        if spread < NARROWEST { 0.0 } else { spread.min(WIDEST) }
    }
}

/// The scenario with the needed times and primary delays of these days.
pub(super) fn measured(layout: &Layout, days: &[RunningDay]) -> Scenario {
    let (mut survey, mut scenario) = (Survey::new(layout, days), layout.scenario.clone());
    // Arrivals alone do not show where delay arises, so the scenario's own delays are left to be scaled.
    if survey.runs.is_empty() {
        return scenario;
    }
    survey.fit_starts(&mut scenario);
    survey.fit_dwells(&mut scenario);
    let incidents = survey.fit_runs(&mut scenario);
    scenario.day_spread = survey.day_spread(&incidents, days.len());
    scenario
}
