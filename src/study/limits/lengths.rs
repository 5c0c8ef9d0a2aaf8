//! Picks how much of each run to leave out and how much to measure, from pilot runs.

use super::Limits;
use crate::fault::Result;
use crate::model::RailNet;
use crate::net::Time;
use crate::rail::Demand;
use crate::runs::settling::{Gauges, Trend, pilot_run};
use crate::sim::Simulator;
use crate::study::runner::services::{ServiceRecorder, total};
use crate::study::runner::{Engine, record};

/// A railway has forgotten its empty start once its trains have been replaced this many times.
pub(super) const JOURNEYS_PER_WARM_UP: f64 = 10.0;
/// A run should see this many mean journeys.
pub(super) const JOURNEYS_PER_RUN: f64 = 20.0;
const MOST_FIRINGS_PER_PILOT: u64 = 3_000_000;

/// What the pilot runs of one case show.
pub(super) struct Scouted {
    /// The mean journey in minutes, or 0 where the user has given both lengths.
    journey: f64,
    /// Per service, the trend of its backlog if its demand is finite.
    pub backlogs: Vec<Option<Trend>>,
    /// The same for the trains inside, of services with endless demand.
    spells: Vec<Trend>,
}

impl Limits {
    fn picks_duration(&self) -> bool {
        !self.keeps_duration && self.duration == Self::default().duration
    }

    /// The warm-up and the measured time for one net, and whether its demand may be too much for it.
    pub(in crate::study) fn lengths_for(&self, built: &RailNet) -> Result<(Time, Time, bool)> {
        let scouted = self.scout(built, &Engine::new(built)?.simulator)?;
        let is_overloaded =
            scouted.backlogs.iter().flatten().any(|trend| !matches!(trend, Trend::Settles { .. }));
        let (warm_up, duration) = self.lengths(std::slice::from_ref(built), &[scouted]);
        Ok((warm_up, duration, is_overloaded))
    }

    pub(super) fn scout(&self, built: &RailNet, simulator: &Simulator) -> Result<Scouted> {
        let is_needed = self.warm_up.is_none() || self.picks_duration();
        let mut scouted =
            Scouted { journey: 0.0, backlogs: self.backlogs(built, simulator)?, spells: Vec::new() };
        if is_needed {
            (scouted.journey, scouted.spells) =
                (self.mean_journey(built, simulator)?, self.spells(built, simulator)?);
        }
        Ok(scouted)
    }

    /// The warm-up and the measured time for all cases, in whole hours or whole periods of the demand.
    pub(super) fn lengths(&self, nets: &[RailNet], cases: &[Scouted]) -> (Time, Time) {
        let (mut warm_up, mut duration) = (0f64, 0f64);
        for case in cases {
            warm_up = warm_up.max(JOURNEYS_PER_WARM_UP * case.journey);
            // With a margin, since the pilots' journeys are rough.
            duration = duration.max(1.25 * JOURNEYS_PER_RUN * case.journey);
            for (to_forget, to_measure) in
                case.backlogs.iter().flatten().chain(&case.spells).map(|trend| trend.needs())
            {
                (warm_up, duration) = (warm_up.max(to_forget), duration.max(to_measure));
            }
        }
        let asked = self.duration.as_minutes();
        let duration = if self.picks_duration() { rounded_up(duration, 60.0).max(asked) } else { asked };
        let period = common_period(nets, duration);
        let warm_up = self.warm_up.unwrap_or(Time(rounded_up(warm_up, period.unwrap_or(60.0))));
        (warm_up, Time(period.map_or(duration, |period| rounded_up(duration, period))))
    }

    /// Congestion lengthens journeys, so pilot runs measure them, and are repeated with the result.
    fn mean_journey(&self, built: &RailNet, simulator: &Simulator) -> Result<f64> {
        const PILOTS: u64 = 2;
        const MOST_ROUNDS: usize = 3;
        let mut journey = lone_journey(built);
        // Starved trains make journeys grow with the run. Past this, the study warns that it is too short.
        let longest = journey.max(self.duration.as_minutes() / JOURNEYS_PER_WARM_UP);
        let mut runner = simulator.runner();
        for _ in 0..MOST_ROUNDS {
            let (mut trains, mut time) = (0.0, 0.0);
            let half = Time(JOURNEYS_PER_WARM_UP * journey);
            let mut recorder = ServiceRecorder::new(built, &[], half, half);
            for index in 0..PILOTS {
                record(&mut runner, &mut recorder, None, self.runs.seed, pilot_run(index))?;
                trains += recorder.total(total::TRAINS);
                time += recorder.total(total::TIME);
            }
            let measured = if trains > 0.0 { longest.min(time / trains) } else { 0.0 };
            let has_settled = measured <= 1.5 * journey;
            journey = journey.max(measured);
            if has_settled {
                break;
            }
        }
        Ok(journey)
    }

    /// The measured time, unless that is longer than usual.
    fn pilot_length(&self) -> f64 {
        self.duration.as_minutes().min(Self::default().duration.as_minutes())
    }

    /// A backlog is the trains that are due and have not left.
    fn backlogs(&self, built: &RailNet, simulator: &Simulator) -> Result<Vec<Option<Trend>>> {
        let are_finite: Vec<bool> =
            built.layout.routes.iter().map(|route| route.service.demand != Demand::Endless).collect();
        if !are_finite.contains(&true) {
            return Ok(vec![None; are_finite.len()]);
        }
        let length = whole_quarters(built, self.pilot_length());
        let trends = trains_of(built, &are_finite).trends(
            simulator,
            self.runs.seed,
            length,
            MOST_FIRINGS_PER_PILOT,
        )?;
        Ok(trends.into_iter().zip(are_finite).map(|(trend, is_finite)| is_finite.then_some(trend)).collect())
    }

    /// Under endless demand one service may keep the line for far longer than a journey, while the others wait.
    fn spells(&self, built: &RailNet, simulator: &Simulator) -> Result<Vec<Trend>> {
        let are_endless: Vec<bool> =
            built.layout.routes.iter().map(|route| route.service.demand == Demand::Endless).collect();
        // A deadlock is a spell that no run outlasts.
        if are_endless.len() < 2 || !are_endless.contains(&true) || built.layout.scenario.may_deadlock() {
            return Ok(Vec::new());
        }
        // Most lines have no long spells, and short pilots show that.
        let length = whole_quarters(built, self.pilot_length() / 4.0);
        let gauges = Gauges { may_stay_apart: false, ..trains_of(built, &are_endless) };
        gauges.trends(simulator, self.runs.seed, length, MOST_FIRINGS_PER_PILOT / 3)
    }
}

/// Per service, its trains that are waiting or inside. Only those marked are followed.
fn trains_of(built: &RailNet, are_followed: &[bool]) -> Gauges {
    let mut gauges =
        Gauges { initial: vec![0.0; are_followed.len()], changes: Vec::new(), may_stay_apart: true };
    for transition in &built.net.transitions {
        let change = match (built.spot(transition.takes), built.spot(transition.gives)) {
            (None, Some(spot)) => Some((spot.route.index(), 1.0)),
            (Some(spot), None) => Some((spot.route.index(), -1.0)),
            _ => None,
        };
        gauges.changes.push(change.into_iter().filter(|(service, _)| are_followed[*service]).collect());
    }
    gauges
}

/// A pilot's length of at least so many minutes. Its quarters are compared, so each has to hold whole periods.
fn whole_quarters(built: &RailNet, minutes: f64) -> Time {
    let length = minutes.max(2.0 * JOURNEYS_PER_RUN * lone_journey(built));
    let period = common_period(std::slice::from_ref(built), length);
    Time(period.map_or(length, |period| rounded_up(length, 4.0 * period)))
}

fn lone_journey(built: &RailNet) -> f64 {
    let slowest = built.layout.routes.iter().map(|route| route.lone_time.as_minutes()).fold(0.0, f64::max);
    slowest + built.layout.scenario.entry.as_minutes()
}

fn rounded_up(minutes: f64, unit: f64) -> f64 {
    (minutes / unit - 1e-9).ceil().max(1.0) * unit
}

/// The least time that is a whole number of each demand's period. A period that would push it past
/// `longest` is left out, and regular services are the first to be, since they lose one train at most.
fn common_period(nets: &[RailNet], longest: f64) -> Option<f64> {
    const MOST_MULTIPLES: u32 = 10_000;
    let mut periods = Vec::new();
    for route in nets.iter().flat_map(|built| &built.layout.routes) {
        let is_regular = matches!(route.service.demand, Demand::Regular(_));
        periods.extend(route.service.demand.period().map(|period| (is_regular, period.as_minutes())));
    }
    for scenario in nets.iter().map(|built| &built.layout.scenario) {
        let of_closures = scenario.closures.iter().filter_map(|closure| scenario.period_of(closure));
        periods.extend(of_closures.map(|period| (false, period.as_minutes())));
    }
    periods.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    periods.dedup();
    let longest = periods.iter().map(|(_, period)| *period).fold(longest, f64::max);
    let mut common = periods.first()?.1;
    for (_, period) in periods {
        let multiples = (1..=MOST_MULTIPLES).map(|count| f64::from(count) * common);
        let is_whole = |time: &f64| (time / period - (time / period).round()).abs() < 1e-9;
        common = multiples.take_while(|time| *time <= longest).find(is_whole).unwrap_or(common);
    }
    Some(common)
}
