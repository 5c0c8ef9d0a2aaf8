//! The capacity study: the most trains a day within a delay, or beside a timetable that stays on time.

mod point;
pub(super) mod stretch_use;
mod traffic;

pub(crate) use point::Point;
use rayon::prelude::*;
use traffic::{Repetition, Traffic};

use super::trials::{Sums, Trials, Variant};
use super::warning::Cause;
use super::{Partial, Runs, Warning, Watcher};
use crate::fault::{Result, refuse};
use crate::model::Purpose;
use crate::movement::Separation;
use crate::net::Time;
use crate::rail::{DAY, Kind, Layout, MOST_TRAINS, Scenario, Stretches};
use crate::settings;
use crate::stats::Estimate;

/// The answer is read off between points this share apart.
const STEP: f64 = 0.05;
/// As a share of the bound. Less traffic than this counts as none.
const LEAST: f64 = 0.002;
/// As a share of the bound, the first level tried.
const FIRST_LEVEL: f64 = 1.0 / 16.0;
/// By default, the share on time that a timetable may lose to the extra trains.
const ON_TIME_LOST: f64 = 0.05;
/// The share of the day for which Scott's rule lets a track be used.
const SCOTT_EFFICIENCY: f64 = 0.7;

/// The settings for finding the most trains a day. All services are scaled together, beside any timetable.
///
/// ```
/// let mut study = railnet::study::Capacity::default();
/// study.max_delay = "10 min".parse()?;
/// let headroom = study.run(&railnet::format::read_scenario("scenarios/valley/line.csv")?)?;
/// println!("{:.0} trains a day", headroom.most_trains_per_day.mean);
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Capacity {
    /// With no timetable, the longest mean delay that is accepted. The default is 15 minutes.
    pub max_delay: Time,
    /// With one, the least share of its trains on time. By default it is five points below the timetable's own.
    pub min_on_time: Option<f64>,
    /// A timetabled train is on time if it is at most this late. The default is 5 minutes.
    pub lateness: Time,
    /// The runs at each level of traffic.
    pub runs: Runs,
}

impl Default for Capacity {
    fn default() -> Self {
        let super::Punctuality { lateness, runs, .. } = Default::default();
        Self { max_delay: settings::MAX_DELAY.usual(), min_on_time: None, lateness, runs }
    }
}

/// How many trains fit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Headroom {
    /// Besides those of any timetable.
    pub most_trains_per_day: Estimate,
    /// Whether it is the line that gives out, before the delay or the punctuality reaches its bound.
    pub is_saturated: bool,
    /// Each section in the order of the line, and the share of the day for which it is in use at the answer.
    pub usage: Vec<(String, f64)>,
    /// Each stretch from one passing place to the next, and the share of the day for which it has a train in it.
    pub stretches: Vec<(String, f64)>,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    /// Per section, its position among the stretches.
    pub(crate) stretch_of: Vec<Option<usize>>,
    pub(crate) repetition: Option<Repetition>,
    /// Whether it is deadlocks that rule out more.
    pub(crate) is_deadlocking: bool,
    /// Whether the trains that were tried all come at random.
    pub(crate) is_random: bool,
    pub(crate) max_delay: Time,
    pub(crate) lateness: Time,
    /// With a timetable, its share on time alone and the least that is accepted.
    pub(crate) on_time: Option<(f64, f64)>,
    pub(crate) curve: Vec<Point>,
    pub(crate) scott: Option<Scott>,
}

/// Scott's rule of thumb, for the stretch that takes longest.
#[derive(Debug, Clone)]
pub(crate) struct Scott {
    pub stretch: String,
    pub minutes: f64,
    pub trains_per_day: f64,
}

/// What has to stay low.
#[derive(Clone, Copy)]
struct Bounds {
    delay: f64,
    /// The share on time that a timetable may lose, with the noise in that bound.
    on_time_lost: Option<Estimate>,
}

impl Bounds {
    fn admit(self, point: &Point) -> bool {
        let is_within =
            |value: Option<Estimate>, bound: f64| value.is_none_or(|value| value.mean <= bound + 1e-9);
        point.is_carried()
            && is_within(point.delay_min, self.delay)
            && is_within(point.on_time_lost, self.on_time_lost.map_or(1.0, |share| share.mean))
    }

    /// The furthest that the answer may be from this, going by the levels that are clearly within the bounds or beyond.
    fn doubt(self, tried: &[Point], answer: f64) -> f64 {
        let at_the_end = |point: &Point, end: f64| {
            let moved = |lost: Estimate| {
                let noise = lost
                    .ci95
                    .unwrap_or(1.0)
                    .hypot(self.on_time_lost.and_then(|bound| bound.ci95).unwrap_or(0.0));
                Estimate { mean: lost.mean + end * noise, ..lost }
            };
            self.admit(&Point { on_time_lost: point.on_time_lost.map(moved), ..point.clone() })
        };
        let levels = |is_clear: &dyn Fn(&Point) -> bool| {
            Vec::from_iter(tried.iter().filter(|point| is_clear(point)).map(|point| point.trains_per_day))
        };
        let within = levels(&|point| point.trains_per_day <= answer && at_the_end(point, 1.0));
        let beyond = levels(&|point| point.trains_per_day > answer && !at_the_end(point, -1.0));
        let highest = levels(&|_| true).into_iter().fold(answer, f64::max);
        (answer - within.into_iter().fold(0.0, f64::max))
            .max(beyond.into_iter().fold(highest, f64::min) - answer)
    }

    /// Where the first of them is reached, and whether that is the delay.
    fn crossing(self, points: &[Point]) -> Option<(Estimate, bool)> {
        let of_delay =
            crossing(points, |point| point.delay_min, Estimate::exact(self.delay)).map(|found| (found, true));
        let of_share = self
            .on_time_lost
            .and_then(|bound| crossing(points, |point| point.on_time_lost, bound))
            .map(|found| (found, false));
        of_delay.into_iter().chain(of_share).min_by(|a, b| a.0.mean.total_cmp(&b.0.mean))
    }
}

/// Where a value reaches its bound, by the middle of three points and the slope of its logarithm between the others.
fn crossing(points: &[Point], value: fn(&Point) -> Option<Estimate>, bound: Estimate) -> Option<Estimate> {
    let [below, middle, above] = points else { return None };
    let here = value(middle)
        .filter(|here| here.mean > 0.0 && here.ci95.is_some_and(|width| width > 1e-3 * here.mean))?;
    let slope =
        (value(above)?.mean / value(below)?.mean).ln() / (above.trains_per_day - below.trains_per_day);
    let mean = middle.trains_per_day + (bound.mean / here.mean).ln() / slope;
    let ci95 = here.ci95.map(|width| width.hypot(bound.ci95.unwrap_or(0.0)) / here.mean / slope);
    (slope > 0.0 && slope.is_finite() && mean.is_finite() && points.iter().all(Point::is_carried))
        .then_some(Estimate { mean, ci95 })
}

struct Bisection<'a> {
    traffic: Traffic,
    /// Any timetable with no extra trains.
    alone: Option<Variant>,
    runs: &'a Runs,
    usual_runs: u64,
    watcher: &'a dyn Watcher,
    bounds: Bounds,
    tried: Vec<Point>,
}

impl Bisection<'_> {
    /// Round 0 looks for the answer in few runs, and later ones measure it in all. Also says whether any precision was reached.
    fn measure(&mut self, levels: &[f64], round: u64) -> Result<(Vec<Point>, bool)> {
        let variants: Vec<Variant> =
            levels.par_iter().map(|level| self.traffic.at(*level)).collect::<Result<_>>()?;
        // The timetable's own noise would hide what the extra trains do to it.
        let alone = self.alone.as_ref().map(|_| levels.len());
        let points = |sums: &Sums| {
            levels
                .iter()
                .enumerate()
                .map(|(index, level)| Point::of(sums, index, *level, alone))
                .collect::<Vec<_>>()
        };
        let width = |sums: &Sums| {
            self.bounds.crossing(&points(sums)).map_or(Some(0.0), |(found, _)| found.relative_width())
        };
        let rough = Runs {
            count: Some((self.runs.count.unwrap_or(self.usual_runs).min(self.usual_runs) / 5).max(4)),
            precision: None,
            ..self.runs.clone()
        };
        let work = format!("{:.1} trains a day", levels[levels.len() / 2]);
        let trials = Trials {
            work,
            variants: variants.iter().chain(&self.alone).collect(),
            round,
            usual_runs: self.usual_runs,
            width: &width,
        };
        let (sums, is_precise) = trials.run(if round == 0 { &rough } else { self.runs }, self.watcher)?;
        self.tried.extend(points(&sums));
        self.watcher.so_far(Partial::Capacity(self.tried.clone()));
        Ok((points(&sums), is_precise))
    }

    /// The last level within the bound and the first past it, from below, since regular traffic can fit again higher up.
    fn bracket(&mut self) -> Result<(f64, Point)> {
        let bound = self.traffic.bound;
        let (mut low, mut level) = (0.0, FIRST_LEVEL * bound);
        let mut high = loop {
            let point = self.measure(&[level], 0)?.0.remove(0);
            if !self.bounds.admit(&point) || level > 2.0 * bound {
                break point;
            }
            low = level;
            level += level.min(bound / 6.0);
        };
        // Noisy points are better read by their slope than by closing in on them.
        let close_enough = |high: &Point| {
            let is_noisy =
                high.delay_min.and_then(Estimate::relative_width).is_some_and(|width| width > 0.01);
            high.trains_per_day * if is_noisy { 0.92 } else { 0.995 }
        };
        while high.trains_per_day > LEAST * bound && low < close_enough(&high) {
            let point = self.measure(&[low.midpoint(high.trains_per_day)], 0)?.0.remove(0);
            if self.bounds.admit(&point) { low = point.trains_per_day } else { high = point }
        }
        Ok((low, high))
    }
}

impl Capacity {
    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> crate::Result<Headroom> {
        Ok(self.watched(scenario, &())?)
    }

    /// The scenario as it will run.
    pub(crate) fn settle(&self, scenario: &Scenario) -> Result<Scenario> {
        self.runs.check()?;
        if scenario.dispatch == crate::rail::Dispatch::Optimal {
            refuse!(
                "the optimal dispatcher needs endless demand, and capacity tries finite ones; use {}",
                settings::DISPATCH.with("give-way")
            );
        } else if self.min_on_time.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            refuse!("that share on time cannot be used; give one from 0 to 100%");
        }
        let traffic = Layout::new(&Traffic::of(scenario, self.lateness)?.scenario)?;
        let traffic = traffic.with_supervisor_for(scenario.limit.unwrap_or(MOST_TRAINS), &Purpose::Traffic);
        Ok(Scenario { supervisor: traffic.scenario.supervisor, ..scenario.clone() })
    }

    pub(crate) fn watched(&self, scenario: &Scenario, watcher: &dyn Watcher) -> Result<Headroom> {
        let layout = Layout::new(scenario)?;
        let traffic = Traffic::of(&self.settle(scenario)?, self.lateness)?;
        let has_timetable = traffic.window.is_some();
        let usual_runs = if has_timetable { (800_000 / traffic.stages as u64).clamp(20, 300) } else { 20 };
        let bounds = Bounds {
            delay: if has_timetable { traffic.jam_delay() } else { self.max_delay.as_minutes() },
            on_time_lost: None,
        };
        let alone = has_timetable.then(|| traffic.at(0.0)).transpose()?;
        let mut search =
            Bisection { traffic, alone, runs: &self.runs, usual_runs, watcher, bounds, tried: Vec::new() };
        let (mut on_time, mut curve) = (None, Vec::new());
        if has_timetable {
            curve = search.measure(&[0.0], 1)?.0;
            let alone = curve[0].on_time.unwrap_or(Estimate::exact(0.0));
            let given = self.min_on_time.map(|least| Estimate { mean: alone.mean - least, ..alone });
            search.bounds.on_time_lost = Some(given.unwrap_or(Estimate::exact(ON_TIME_LOST)));
            on_time = Some((alone.mean, self.min_on_time.unwrap_or((alone.mean - ON_TIME_LOST).max(0.0))));
        }

        let (low, high) = search.bracket()?;
        let mut answer = Estimate { mean: low, ci95: Some(high.trains_per_day - low) };
        let is_jammed = has_timetable && high.delay_min.is_some_and(|delay| delay.mean > bounds.delay);
        let mut is_saturated = !high.is_carried() || is_jammed;
        let (mut centre, mut is_read_off) = (low, false);
        let mut warnings = Vec::new();
        // A share on time changes slowly with the traffic, so its slope needs points further apart.
        let step = if has_timetable { 4.0 * STEP } else { STEP };
        let mut near: Vec<Point> = Vec::new();
        for round in (1..=3).filter(|_| low > 0.0) {
            let (points, is_precise) =
                search.measure(&[1.0 - step, 1.0, 1.0 + step].map(|share| share * centre), round)?;
            warnings =
                Vec::from_iter((!is_precise).then(|| Cause::Imprecise { runs: points[0].runs }.of("")));
            near = points;
            let Some((found, is_by_delay)) = search.bounds.crossing(&near) else {
                break;
            };
            if (found.mean / centre - 1.0).abs() <= 1.5 * step {
                (answer, is_read_off) = (found, true);
                is_saturated = has_timetable && is_by_delay;
                break;
            }
            centre = found.mean.clamp(0.6 * centre, 1.5 * centre);
            answer.ci95 = answer.ci95.map(|width| width.max((centre - low).abs()));
        }

        if has_timetable && !is_read_off {
            answer = Estimate { mean: centre, ci95: Some(search.bounds.doubt(&search.tried, centre)) };
        }

        let scale = if low > 0.0 { answer.mean } else { FIRST_LEVEL * search.traffic.bound };
        let levels = [0.2, 0.4, 0.6, if has_timetable { 0.1 } else { 1.3 }].map(|share| share * scale);
        curve.extend(search.measure(&levels, 0)?.0);
        curve.extend(near);
        curve.sort_by(|a, b| a.trains_per_day.total_cmp(&b.trains_per_day));
        if search.tried.iter().any(|point| point.has_deadlocked) {
            warnings.push(Cause::Deadlocks.of(""));
        }
        if warnings.is_empty() && low > 0.0 && answer.relative_width().is_some_and(|width| width > 0.5) {
            warnings.push(Cause::Rough.of(""));
        }
        warnings.extend(Cause::unsafe_rules(scenario));
        warnings.extend(Warning::of_plan(&layout, ""));
        let shares = if has_timetable || low > 0.0 { usage_at(&curve, answer.mean) } else { Vec::new() };
        let (stretches, mut shares) = (Stretches::new(&layout), shares.into_iter());
        let usage = scenario.sections.iter().map(|section| section.name.clone()).zip(&mut shares).collect();
        Ok(Headroom {
            stretches: stretches.names.iter().cloned().zip(shares).collect(),
            repetition: search.traffic.repetition,
            is_deadlocking: high.has_deadlocked,
            is_random: search
                .traffic
                .scenario
                .services
                .iter()
                .all(|service| service.demand.period().is_none()),
            most_trains_per_day: answer,
            is_saturated,
            max_delay: self.max_delay,
            lateness: self.lateness,
            on_time,
            usage,
            scott: scott(&layout, &stretches),
            stretch_of: stretches.of,
            curve,
            warnings,
        })
    }
}

/// Between the two levels on either side that the railway carries, or else in proportion to the nearest.
fn usage_at(curve: &[Point], trains_per_day: f64) -> Vec<f64> {
    let carried: Vec<&Point> = curve.iter().filter(|point| point.is_carried()).collect();
    let above = carried
        .partition_point(|point| point.trains_per_day < trains_per_day)
        .clamp(1, carried.len().max(2) - 1);
    let Some([low, high]) = carried.get(above - 1..).and_then(|rest| rest.first_chunk()) else {
        return carried.first().map_or(Vec::new(), |only| only.usage.clone());
    };
    let share = (trains_per_day - low.trains_per_day) / (high.trains_per_day - low.trains_per_day).max(1e-9);
    low.usage
        .iter()
        .zip(&high.usage)
        .map(|(low, high)| (low + share * (high - low)).clamp(0.0, 1.0))
        .collect()
}

/// It goes by the slowest train over the slowest stretch of single track.
fn scott(layout: &Layout, stretches: &Stretches) -> Option<Scott> {
    let mut slowest: Option<(usize, f64)> = None;
    for route in layout.routes.keys() {
        for transit in layout.transits(route, |stage| stretches.of[stage.section]) {
            let minutes: f64 = transit.iter().map(|stage| stage.minutes).sum();
            let is_single =
                transit.iter().any(|stage| layout.scenario.sections[stage.section].kind == Kind::Single);
            if is_single && minutes > slowest.map_or(0.0, |(_, longest)| longest + 1e-9) {
                slowest = stretches.of[transit[0].section].map(|stretch| (stretch, minutes));
            }
        }
    }
    let (stretch, minutes) = slowest?;
    let trains_per_day = DAY * SCOTT_EFFICIENCY / Separation::of(&layout.scenario).blocking_time(minutes);
    Some(Scott { stretch: stretches.names[stretch].clone(), minutes, trains_per_day })
}
