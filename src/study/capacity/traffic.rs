//! A railway's traffic at any level: its services scaled together, beside any timetable.

use std::collections::HashSet;

use super::stretch_use::Crossings;
use crate::fault::{Result, refuse};
use crate::net::Time;
use crate::rail::{
    Closure, DAY, Demand, IMPORTED_DAY_STARTS, Layout, MOST_TRAINS, Scenario, StageId, Timetable,
    TimetablePeriod, Train,
};
use crate::study::trials::{Variant, Window};

/// The moves in one run of services, and the fewest and the most trains.
const MOVES_PER_RUN: f64 = 100_000.0;
const TRAINS_PER_RUN: (f64, f64) = (300.0, 20_000.0);

pub(super) struct Traffic {
    /// With the services that are scaled, and any timetable repeated.
    pub scenario: Scenario,
    /// Per service, its share of the trains.
    shares: Vec<f64>,
    /// Set if there is a timetable.
    pub window: Option<Window>,
    pub repetition: Option<Repetition>,
    /// Trains a day that no railway of these sections could carry.
    pub bound: f64,
    longest_journey: f64,
    moves_per_train: f64,
    pub stages: usize,
}

fn per_minute(demand: &Demand) -> Option<f64> {
    match demand {
        Demand::Endless => None,
        Demand::Poisson(gap) | Demand::Regular(gap) => Some(gap.as_minutes().recip()),
        Demand::Timetable(times, period) => Some(times.len() as f64 / period.as_minutes()),
    }
}

/// How a timetable is repeated.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Repetition {
    pub period: Time,
    /// The trains that an import took from the days around its own.
    pub left_out: usize,
}

/// An imported day that is repeated has those of the days around it anyway. One that runs wholly within the day, and
/// has no namesake there, is the day's only run of that train.
fn without_other_dates(scenario: &Scenario) -> Scenario {
    let own_names: HashSet<&str> = scenario.trains().iter().map(|train| train.name.as_str()).collect();
    scenario.without_trains(|train| {
        let is_within_the_day = train.first().departure.as_minutes() > IMPORTED_DAY_STARTS
            && train.last().arrival.as_minutes() < IMPORTED_DAY_STARTS + DAY;
        train.name_on_its_own_date().is_some_and(|name| own_names.contains(name) || !is_within_the_day)
    })
}

/// Repeats the timetable after so many minutes. The first and last copies are not measured.
fn repeat_timetable(scenario: &mut Scenario, timetable: &Timetable, period: f64, lateness: Time) -> Window {
    const ROWS_MEASURED: usize = 1000;
    let (first, end) = timetable.span();
    let margin = (((end - first) / period).ceil() as usize - usize::from(end > first)).clamp(1, 5);
    let rows: usize = timetable.trains.iter().map(|train| train.calls.len()).sum();
    let measured = (ROWS_MEASURED / rows).clamp(1, 10);

    let mut trains = Vec::new();
    for copy in 0..2 * margin + measured {
        let rename = |name: &String| format!("{copy}/{}", name.chars().take(190).collect::<String>());
        for train in timetable.trains.iter() {
            let formed_from = train.formed_from.as_ref().map(rename);
            let mut train = Train { name: rename(&train.name), formed_from, ..train.clone() };
            train.shift(copy as f64 * period);
            trains.push(train);
        }
    }
    // A closure that happens once in the timetable happens in each copy of it.
    let repeated = |closure: &Closure| {
        let period =
            scenario.period_of(closure).or(Some(Time(period)).filter(|_| closure.minutes() < period));
        Closure { period, is_once: period.is_none(), ..closure.clone() }
    };
    scenario.closures = scenario.closures.iter().map(repeated).collect();
    scenario.timetable = Some(Timetable::of(trains));
    scenario.timetable_period = Some(TimetablePeriod::Once);
    let count = timetable.trains.len();
    Window {
        warm_up: Time(first + margin as f64 * period),
        duration: Time::ZERO,
        trains: margin * count..(margin + measured) * count,
        lateness,
    }
}

impl Traffic {
    pub fn of(given: &Scenario, lateness: Time) -> Result<Self> {
        let layout = Layout::new(&given.without_timetable())?;
        let mut scenario = Scenario {
            services: layout.routes.iter().map(|route| route.service.clone()).collect(),
            ..given.clone()
        };
        let known: Vec<f64> =
            scenario.services.iter().filter_map(|service| per_minute(&service.demand)).collect();
        let usual = if known.is_empty() { 1.0 } else { known.iter().sum::<f64>() / known.len() as f64 };
        let rates: Vec<f64> =
            scenario.services.iter().map(|service| per_minute(&service.demand).unwrap_or(usual)).collect();
        let shares: Vec<f64> = rates.iter().map(|rate| rate / rates.iter().sum::<f64>()).collect();

        // Each train takes its share of one place under the limit, for its whole journey at the least.
        let journey: f64 = layout
            .routes
            .iter()
            .zip(&shares)
            .map(|(route, share)| share * route.lone_time.as_minutes())
            .sum();
        let places: u32 = layout.resources.iter().map(|resource| resource.capacity).sum();
        let mut bound = DAY * f64::from(places.min(given.limit.unwrap_or(MOST_TRAINS))) / journey;
        for resource in layout.resources.iter().filter(|resource| {
            !layout.is_bypassed[resource.section]
                && resource.track != crate::rail::Track::Main
                && resource.track != crate::rail::Track::Loops
        }) {
            let minutes =
                |stage: &StageId| shares[layout.stages[*stage].route.index()] * layout.stages[*stage].minutes;
            let own = resource.stages.iter().filter(|stage| layout.stages[**stage].tail.is_none());
            bound = bound.min(
                DAY * f64::from(resource.capacity) / own.map(minutes).fold(0.0, |sum, minutes| sum + minutes),
            );
        }
        if !(0.01..=1e6).contains(&bound) {
            refuse!(
                "this railway's times give it room for {bound:.0e} trains a day, which cannot be searched; check their units"
            );
        }
        let (mut window, mut repetition) = (None, None);
        if let Some(whole) = &given.timetable {
            let own = without_other_dates(given).timetable.filter(|own| !own.trains.is_empty());
            let own = own.as_ref().unwrap_or(whole);
            let period = given.days_of_timetable() * DAY;
            window = Some(repeat_timetable(&mut scenario, own, period, lateness));
            repetition =
                Some(Repetition { period: Time(period), left_out: whole.trains.len() - own.trains.len() });
        }
        Ok(Self {
            repetition,
            stages: if window.is_some() { Layout::new(&scenario)?.stages.len() } else { 0 },
            longest_journey: layout
                .routes
                .iter()
                .map(|route| route.lone_time.as_minutes())
                .fold(0.0, f64::max),
            moves_per_train: layout.stages.len() as f64 / layout.routes.len() as f64,
            scenario,
            shares,
            window,
            bound,
        })
    }

    /// Extra trains that lose this much, in minutes, do not fit beside a timetable, however punctual that stays.
    pub fn jam_delay(&self) -> f64 {
        (self.longest_journey / 2.0).max(240.0)
    }

    pub fn at(&self, trains_per_day: f64) -> Result<Variant> {
        let (mut scenario, mut period) = (self.scenario.clone(), 0f64);
        for (service, share) in scenario.services.iter_mut().zip(&self.shares) {
            let gap = DAY / (share * trains_per_day);
            let stretch = gap * per_minute(&service.demand).unwrap_or(1.0);
            service.offset = service.offset.scaled(stretch);
            service.demand = match &service.demand {
                Demand::Endless | Demand::Poisson(_) => Demand::Poisson(Time(gap)),
                Demand::Regular(_) => Demand::Regular(Time(gap)),
                Demand::Timetable(times, period) => Demand::Timetable(
                    times.iter().map(|time| time.scaled(stretch)).collect(),
                    period.scaled(stretch),
                ),
            };
            period = period.max(service.demand.period().unwrap_or_default().as_minutes());
        }
        if trains_per_day == 0.0 {
            scenario.services.clear();
        }
        let window = self.window.clone().unwrap_or_else(|| {
            let trains = (MOVES_PER_RUN / self.moves_per_train).clamp(TRAINS_PER_RUN.0, TRAINS_PER_RUN.1);
            let whole =
                |minutes: f64| if period > 0.0 { (minutes / period).ceil() * period } else { minutes };
            let duration = (DAY * trains / trains_per_day).max(25.0 * self.longest_journey);
            Window {
                warm_up: Time(whole((0.1 * duration).max(10.0 * self.longest_journey))),
                duration: Time(whole(duration)),
                trains: 0..0,
                lateness: Time::ZERO,
            }
        });
        let mut variant = Variant::new(&scenario, scenario.limit.unwrap_or(MOST_TRAINS), window)?;
        variant.crossings = Some(Crossings::new(&variant.built));
        Ok(variant)
    }
}
