//! How long to run a net for its long-run measures, from its rates and from pilot runs.

use crate::fault::Result;
use crate::net::{Clock, Net, PlaceId, Time, Transition};
use crate::runs::settling::{Gauges, Trend, pilot_run};
use crate::sim::{Firing, Simulator};
use crate::study::Warning;
use crate::study::warning::Cause;
use crate::words::list;

/// A run starts out no longer than this many firings, and is lengthened only where that is needed.
const USUAL_FIRINGS: u64 = 1_000_000;
const MOST_FIRINGS: u64 = 25_000_000;
/// Of a larger net, an even sample of the places is watched.
const MOST_WATCHED: usize = 10_000;
/// A run should give the slowest transition the time to fire this often.
const SLOWEST_FIRINGS: f64 = 100.0;

pub(crate) struct Lengths {
    pub warm_up: Time,
    pub duration: Time,
    trends: Vec<(PlaceId, Trend)>,
}

/// The mean delay of one clock, as far as the initial marking tells.
fn mean_delay(transition: &Transition, marking: &[u32]) -> Option<f64> {
    let delay = match &transition.clock {
        Clock::Exponential { rate, .. } => rate.value(marking).recip(),
        Clock::General { mean, .. } => mean.as_minutes(),
        Clock::Timetable { times, period } => period.as_minutes() / times.len() as f64,
        Clock::Planned { needs, .. } => needs.as_minutes(),
        Clock::Immediate { .. } | Clock::Due { .. } => return None,
    };
    (delay.is_finite() && delay > 0.0).then_some(delay)
}

/// The least of 1, 2 and 5 times a power of ten that is no less than the value.
fn round_above(value: f64) -> f64 {
    let exponent = value.log10().floor().clamp(-200.0, 14.0);
    let mut rounds = [1, 2, 5, 10].into_iter().filter_map(|digit| format!("{digit}e{exponent}").parse().ok());
    rounds.find(|round: &f64| *round >= value * (1.0 - 1e-9)).unwrap_or(1e15)
}

impl Lengths {
    /// Takes each length that is given, and picks the others.
    pub fn pick(
        net: &Net,
        simulator: &Simulator,
        seed: u64,
        warm_up: Option<Time>,
        duration: Option<Time>,
    ) -> Result<Self> {
        let usual = usual_duration(net, simulator, seed)?;
        let watched: Vec<PlaceId> =
            net.places().step_by(net.places.len().div_ceil(MOST_WATCHED).max(1)).collect();
        let initial = watched.iter().map(|place| net.places[place.index()].initial.into()).collect();
        let changes_by = |transition: &Transition| {
            let gauge = |&(place, change): &(PlaceId, i64)| {
                Some((watched.binary_search(&place).ok()?, change as f64))
            };
            transition.changes.iter().filter_map(gauge).collect()
        };
        let changes = net.transitions.iter().map(changes_by).collect();
        let gauges = Gauges { initial, changes, may_stay_apart: true };
        let trends = gauges.trends(simulator, seed, Time(usual), MOST_FIRINGS)?;

        let (mut to_forget, mut to_measure) = (0f64, usual);
        for (own_warm_up, own_duration) in trends.iter().map(|trend| trend.needs()) {
            (to_forget, to_measure) = (to_forget.max(own_warm_up), to_measure.max(own_duration));
        }
        let duration = duration.unwrap_or(Time(round_above(to_measure)));
        let tenth = duration.as_minutes() / 10.0;
        let warm_up = warm_up.unwrap_or(Time(if to_forget > tenth { round_above(to_forget) } else { tenth }));
        Ok(Self { warm_up, duration, trends: watched.into_iter().zip(trends).collect() })
    }

    pub fn growing_places(&self) -> impl Iterator<Item = PlaceId> + '_ {
        self.trends.iter().filter(|(_, trend)| matches!(trend, Trend::Grows { .. })).map(|(place, _)| *place)
    }

    /// `means` holds the measured tokens per place, and then the throughput per transition.
    pub fn warnings(&self, net: &Net, means: &[f64], runs: u64) -> Vec<Warning> {
        const MOST_NAMED: usize = 3;
        let (mut causes, mut unsettled, mut slow) = (Vec::new(), None, None);
        for &(place, trend) in &self.trends {
            let name = net.place_name(place);
            match trend {
                Trend::Grows { per_minute } => {
                    causes.push(Cause::Growing { place: name.to_owned(), rate: per_minute })
                }
                // A user who has outrun the pilots by far has done what the warning would ask.
                Trend::Unknown { tried } if self.duration < tried.scaled(100.0) => {
                    unsettled.get_or_insert((Vec::new(), tried)).0.push(format!("\"{name}\""));
                }
                _ if trend.is_rushed_by(self.warm_up, self.duration, runs) => {
                    let (warm_up, duration) = trend.needs();
                    if slow.is_none_or(|(_, _, longest)| duration > longest) {
                        slow = Some((name, warm_up, duration));
                    }
                }
                _ => {}
            }
        }
        if let Some((names, tried)) = unsettled {
            causes.push(Cause::NeverSettled { places: list(names.iter().take(MOST_NAMED), "and"), tried });
        }
        if let Some((place, warm_up, duration)) = slow {
            causes.push(Cause::SlowPlace {
                place: place.to_owned(),
                warm_up: Time(warm_up),
                duration: Time(duration),
            });
        }
        causes.extend(self.rare_firing(net, means));
        causes.into_iter().map(|cause| cause.of("")).collect()
    }

    /// A net can look settled only because a slow transition has not had its turn.
    fn rare_firing(&self, net: &Net, means: &[f64]) -> Option<Cause> {
        let (tokens, throughputs) = means.split_at(net.places.len());
        let (initial, duration) = (net.initial_marking(), self.duration.as_minutes());
        for (transition, throughput) in net.transitions.iter().zip(throughputs) {
            let has_tokens = transition.inputs.iter().all(|(place, _)| tokens[place.index()] > 0.0);
            let delay = mean_delay(transition, &initial).unwrap_or(0.0);
            if has_tokens && delay > duration / 10.0 && throughput * duration < 10.0 {
                return Some(Cause::RareFiring {
                    transition: transition.name().to_owned(),
                    delay: Time(delay),
                });
            }
        }
        None
    }
}

/// A round time in which a transition of the median rate could fire 10,000 times and the slowest
/// 100 times, or less where that would take too many firings.
fn usual_duration(net: &Net, simulator: &Simulator, seed: u64) -> Result<f64> {
    let initial = net.initial_marking();
    let mut delays: Vec<f64> =
        net.transitions.iter().filter_map(|transition| mean_delay(transition, &initial)).collect();
    delays.sort_by(f64::total_cmp);
    let median = delays.get(delays.len() / 2).map_or(1.0, |delay| 10f64.powf(delay.log10().round()));
    let slowest = delays.last().copied().unwrap_or(0.0);
    let wanted = round_above((1e4 * median).max(SLOWEST_FIRINGS * slowest).min(1e13));
    let mut reached = 0.0;
    let mut note_time = |firing: Firing| reached = firing.time.as_minutes();
    match simulator.runner().run_at_most(seed, pilot_run(0), Time(wanted), USUAL_FIRINGS, &mut note_time) {
        Err(crate::Error::TooLarge(_)) if reached > 0.0 => Ok(round_above(reached / 2.5)),
        Ok(_) | Err(crate::Error::TooLarge(_)) => Ok(wanted),
        Err(error) => Err(error.into()),
    }
}
