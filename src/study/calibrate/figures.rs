//! The figures by which observed days and simulated ones are compared, worked out alike for both.

use super::sample::{Events, Sample, spread_of_days};
use crate::movement::INSTANT;
use crate::rail::{Heading, Layout};
use crate::stats::{Resamples, percentile};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Subject {
    OnTime,
    Delay,
    P95,
    /// The standard deviation of the days' mean delays.
    DailySpread,
    Station(String, Heading),
    Train(String),
}

impl Subject {
    pub fn name(&self) -> String {
        match self {
            Self::OnTime => "on_time".to_owned(),
            Self::Delay => "delay_min".to_owned(),
            Self::P95 => "p95_min".to_owned(),
            Self::DailySpread => "daily_spread_min".to_owned(),
            Self::Station(name, heading) => format!("{}_delay_min at {name}", heading.word()),
            Self::Train(name) => format!("delay_min of {name}"),
        }
    }
}

pub(super) struct Gauge {
    pub events: Events,
    lateness: f64,
    /// Each with the events that count for it.
    pub subjects: Vec<(Subject, Vec<usize>)>,
}

pub(super) fn delay(late: f64) -> f64 {
    late.max(0.0)
}

impl Gauge {
    /// A station counts the departures of trains that start there, and else arrivals.
    pub fn new(layout: &Layout, lateness: f64) -> Self {
        let events = Events::of(layout.scenario.trains());
        let mut at_stations = vec![[Vec::new(), Vec::new()]; layout.order.len()];
        for ((route, _), own) in layout.trains().zip(&events.of_trains) {
            for stage in layout.unhindered(route).map(|(stage, ..)| &layout.stages[stage]) {
                let event = stage.call.map(|row| own.start + (2 * row).max(1));
                at_stations[stage.section][stage.heading as usize].extend(event);
            }
        }
        let of_the_whole = [Subject::OnTime, Subject::Delay, Subject::P95, Subject::DailySpread];
        let mut subjects = Vec::from(of_the_whole.map(|subject| (subject, events.ends().collect())));
        for heading in [Heading::Down, Heading::Up] {
            for &index in &layout.order {
                let counted: Vec<usize> = std::mem::take(&mut at_stations[index][heading as usize]);
                let name = &layout.scenario.sections[index].name;
                subjects.extend(
                    (!counted.is_empty()).then(|| (Subject::Station(name.clone(), heading), counted)),
                );
            }
        }
        for (train, end) in layout.scenario.trains().iter().zip(events.ends()) {
            subjects.push((Subject::Train(train.name.clone()), vec![end]));
        }
        Self { events, lateness: lateness + INSTANT, subjects }
    }

    /// It is 1 or 0.
    pub fn on_time(&self, late: f64) -> f64 {
        f64::from(late <= self.lateness)
    }

    fn value(&self, subject: &Subject, late: f64) -> f64 {
        if *subject == Subject::OnTime { self.on_time(late) } else { delay(late) }
    }

    /// One for each subject. Each event counts as often as `pattern` has it, unless that has none of the subject's.
    pub fn figures(&self, days: &Sample, pattern: &Sample) -> Vec<Option<f64>> {
        let figure = |(subject, events): &(Subject, Vec<usize>)| {
            let is_seen = events.iter().any(|event| pattern.times_seen(*event) > 0.0);
            let (pattern, events) = (if is_seen { pattern } else { days }, events.iter().copied());
            match subject {
                Subject::P95 => weighted_p95(days, pattern, events),
                Subject::DailySpread => spread_of_days(&days.daily(pattern, events, delay)),
                _ => {
                    let means = pattern.beside(days, events, |late| self.value(subject, late));
                    (means.observations > 0.0).then_some(means.simulated)
                }
            }
        };
        self.subjects.iter().map(figure).collect()
    }

    /// The half-widths of their 95% intervals.
    pub fn intervals(&self, observed: &Sample, seed: u64) -> Vec<Option<f64>> {
        let resamples = Resamples::of(observed.days(), seed);
        let interval = |(subject, events): &(Subject, Vec<usize>)| {
            let days = observed.daily(observed, events.iter().copied(), |late| self.value(subject, late));
            match subject {
                Subject::P95 => resamples.of_figure(|set| {
                    let of_event = |event: &usize| {
                        set.iter().map({
                            let days = observed.at(*event);
                            |day| days[*day as usize]
                        })
                    };
                    let seen = events.iter().flat_map(of_event).filter(|late| !late.is_nan());
                    percentile(&mut Vec::from_iter(seen), 95).map(delay)
                }),
                Subject::DailySpread => {
                    resamples.of_figure(|set| spread_of_days(set.iter().map(|day| &days[*day as usize])))
                }
                Subject::OnTime => Resamples::of_share(&days),
                _ => resamples.of_mean(&days),
            }
        };
        self.subjects.iter().map(interval).collect()
    }
}

fn weighted_p95(days: &Sample, pattern: &Sample, events: impl Iterator<Item = usize>) -> Option<f64> {
    let mut delays = Vec::new();
    for event in events {
        let weight = pattern.times_seen(event) / days.times_seen(event);
        delays.extend(days.seen(event).map(|late| (delay(late), weight)));
    }
    delays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (all, mut so_far) = (delays.iter().map(|(_, weight)| weight).sum::<f64>(), 0.0);
    let is_past = |(_, weight): &(f64, f64)| {
        so_far += weight;
        100.0 * so_far > 95.0 * all
    };
    delays.into_iter().find(is_past).map(|(delay, _)| delay)
}
