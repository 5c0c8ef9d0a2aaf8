//! The figures by which observed days and simulated ones are compared, worked out alike for both.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::movement::INSTANT;
use crate::rail::{Heading, Layout, RunningDay};
use crate::stats::Moments;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Subject {
    OnTime,
    Delay,
    P95,
    /// The standard deviation of the days' mean delays.
    DailySpread,
    Station(String, Heading),
}

impl Subject {
    pub fn name(&self) -> String {
        match self {
            Self::OnTime => "on_time".to_owned(),
            Self::Delay => "delay_min".to_owned(),
            Self::P95 => "p95_min".to_owned(),
            Self::DailySpread => "daily_spread_min".to_owned(),
            Self::Station(name, heading) => format!("{}_delay_min at {name}", heading.word()),
        }
    }
}

/// What the figures need of one day.
pub(super) struct Summary {
    /// Of each train that was seen at its last station.
    delays: Vec<f64>,
    /// Per station and heading, the calls and their delay.
    stations: Vec<(u32, f64)>,
}

pub(super) struct Gauge<'a> {
    layout: &'a Layout,
    lateness: f64,
    pub subjects: Vec<Subject>,
    /// Per train and row, its position among the stations' subjects.
    posts: Vec<Vec<usize>>,
}

const OF_THE_WHOLE: [Subject; 4] = [Subject::OnTime, Subject::Delay, Subject::P95, Subject::DailySpread];

impl<'a> Gauge<'a> {
    pub fn new(layout: &'a Layout, lateness: f64) -> Self {
        let (mut subjects, mut positions) = (OF_THE_WHOLE.to_vec(), vec![[0; 2]; layout.order.len()]);
        for heading in [Heading::Down, Heading::Up] {
            for &index in layout.order.iter().filter(|index| layout.scenario.sections[**index].is_station()) {
                positions[index][heading as usize] = subjects.len() - OF_THE_WHOLE.len();
                subjects.push(Subject::Station(layout.scenario.sections[index].name.clone(), heading));
            }
        }
        let posts_of = |route| {
            let calls = layout
                .unhindered(route)
                .map(|(stage, ..)| &layout.stages[stage])
                .filter(|stage| stage.call.is_some());
            calls.map(|stage| positions[stage.section][stage.heading as usize]).collect()
        };
        Self {
            layout,
            lateness: lateness + INSTANT,
            subjects,
            posts: layout.trains().map(|(route, _)| posts_of(route)).collect(),
        }
    }

    /// A station counts the departures of trains that start there, and else arrivals.
    pub fn summary(&self, day: &RunningDay) -> Summary {
        let stations = vec![(0, 0.0); self.subjects.len() - OF_THE_WHOLE.len()];
        let mut summary = Summary { delays: Vec::new(), stations };
        for ((train, times), posts) in self.layout.scenario.trains().iter().zip(&day.0).zip(&self.posts) {
            for (row, ((call, actual), post)) in train.calls.iter().zip(times).zip(posts).enumerate() {
                let (time, planned) = if row == 0 {
                    (actual.departure, call.departure)
                } else {
                    (actual.arrival, call.arrival)
                };
                let Some(delay) = time.map(|time| (time - planned.as_minutes()).max(0.0)) else { continue };
                summary.stations[*post].0 += 1;
                summary.stations[*post].1 += delay;
                summary.delays.extend((row + 1 == times.len()).then_some(delay));
            }
        }
        summary
    }

    /// One for each subject.
    pub fn figures<'d>(&self, days: impl IntoIterator<Item = &'d Summary>) -> Vec<Option<f64>> {
        let (mut delays, mut daily) = (Vec::new(), Moments::default());
        let mut stations = vec![(0, 0.0); self.subjects.len() - OF_THE_WHOLE.len()];
        for day in days.into_iter().filter(|day| !day.delays.is_empty()) {
            delays.extend_from_slice(&day.delays);
            daily.add(day.delays.iter().sum::<f64>() / day.delays.len() as f64);
            for (sum, (calls, delay)) in stations.iter_mut().zip(&day.stations) {
                *sum = (sum.0 + calls, sum.1 + delay);
            }
        }
        let mean = |sum: f64, count: usize| (count > 0).then(|| sum / count as f64);
        let (trains, on_time) =
            (delays.len(), delays.iter().filter(|delay| **delay <= self.lateness).count());
        let mut figures = vec![mean(on_time as f64, trains), mean(delays.iter().sum(), trains)];
        figures
            .push((trains > 0).then(|| *delays.select_nth_unstable_by(trains * 95 / 100, f64::total_cmp).1));
        figures.push(daily.variance().map(f64::sqrt));
        figures.extend(stations.into_iter().map(|(calls, delay)| mean(delay, calls as usize)));
        figures
    }

    /// Half-widths of 95% intervals. Whole days are drawn again, since one day's trains are late together.
    pub fn intervals(&self, days: &[Summary], seed: u64) -> Vec<Option<f64>> {
        const DRAWS: usize = 400;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut spreads = vec![Moments::default(); self.subjects.len()];
        for _ in (0..DRAWS).filter(|_| days.len() > 1) {
            let figures = self.figures((0..days.len()).map(|_| &days[random.random_range(0..days.len())]));
            for (spread, figure) in spreads.iter_mut().zip(figures) {
                figure.into_iter().for_each(|figure| spread.add(figure));
            }
        }
        spreads.iter().map(|spread| Some(1.96 * spread.variance()?.sqrt())).collect()
    }
}
