//! Fits a timetable's primary delays to its observed running, or to one known share on time.

mod bench;
mod delays;
mod figures;
mod fit;
mod missing_loops;
mod needed_times;
mod sample;
mod search;
mod steps;

use bench::Bench;
use figures::Gauge;
pub(crate) use figures::Subject;
use fit::scaled;
use sample::Sample;

use super::{Punctuality, Runs, Watcher};
use crate::fault::{Result, refuse};
use crate::format::Source;
use crate::format::scenarios::{Observed, read_observed};
use crate::message::{Message, Spelling, all_spelt, message};
use crate::net::Time;
use crate::rail::{Actual, Layout, RunningDay, Scenario};
use crate::settings;
use crate::stats::Estimate;
use crate::words::{count, list};

/// Fewer days than this say little, and fewer than the second cannot be halved.
const ENOUGH_DAYS: usize = 10;
const DAYS_TO_HALVE: usize = 4;
/// What a fit has to come within: of the share on time, and as a share of the mean delay.
const MOST_MISSES: [f64; 2] = [0.04, 0.2];

/// The settings for fitting a timetable's primary delays to how its trains really ran.
///
/// ```
/// let valley = railnet::format::read_scenario("scenarios/valley.toml")?;
/// let fit = railnet::study::Calibrate::default().run_to_share(&valley, 0.8)?;
/// let lateness = railnet::study::Punctuality::default().run(fit.scenario())?;
/// assert!((lateness.cases[0].on_time.mean - 0.8).abs() < 0.03);
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Calibrate {
    /// A train is on time if it reaches its last station at most this late. The default is 5 minutes.
    pub lateness: Time,
    /// The runs of each trial.
    pub runs: Runs,
}

impl Default for Calibrate {
    fn default() -> Self {
        let Punctuality { lateness, runs, .. } = Punctuality::default();
        Self { lateness, runs }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Measure {
    pub subject: Subject,
    pub observed: Option<Estimate>,
    pub assumed: Option<f64>,
    pub fitted: Option<f64>,
}

/// Shares on time, where the first half of the days is fitted and the second predicted.
#[derive(Debug, Clone)]
pub(crate) struct Prediction {
    pub first_half: f64,
    pub second_half: f64,
    pub predicted: f64,
}

/// A scenario whose delays are fitted to the real railway.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Calibration {
    /// The days that were observed, or 0 if only a share on time was known.
    pub days: usize,
    /// Reasons for caution, such as a fit that misses.
    pub warnings: Vec<String>,
    /// The same, for a front end to spell.
    pub(crate) cautions: Vec<Message>,
    pub(crate) fitted: Layout,
    /// The share on time and the mean delay come first.
    pub(crate) measures: Vec<Measure>,
    pub(crate) lateness: Time,
    pub(crate) prediction: Option<Prediction>,
    /// Of the journeys in the log, those that were cancelled, and all.
    pub(crate) cancelled: [usize; 2],
}

impl Calibration {
    /// The fitted railway.
    pub fn scenario(&self) -> &Scenario {
        &self.fitted.scenario
    }
}

impl Bench<'_> {
    fn figures(&self, scenario: &Scenario, observed: Option<&Sample>) -> Result<Vec<Option<f64>>> {
        let days = self.days(scenario, self.runs())?;
        Ok(self.gauge.figures(&days, observed.unwrap_or(&days)))
    }

    /// The figures of the scenario as it was given and as it is fitted, beside any that were observed.
    fn measures(&self, observed: Option<&Sample>, fitted: &Scenario) -> Result<Vec<Measure>> {
        let (assumed, fitted) =
            (self.figures(&self.layout.scenario, observed)?, self.figures(fitted, observed)?);
        let mut measures = Vec::new();
        for (((subject, _), assumed), fitted) in self.gauge.subjects.iter().zip(assumed).zip(fitted) {
            measures.push(Measure { subject: subject.clone(), observed: None, assumed, fitted });
        }
        if let Some(days) = observed {
            let (means, intervals) =
                (self.gauge.figures(days, days), self.gauge.intervals(days, self.study.runs.seed));
            for ((measure, mean), ci95) in measures.iter_mut().zip(means).zip(intervals) {
                measure.observed = mean.map(|mean| Estimate { mean, ci95 });
            }
        }
        Ok(measures)
    }
}

impl Calibrate {
    /// Fits it to a table of observed running, with the columns `date`, `train`, `station`, `arrival` and `departure`.
    pub fn run(
        &self,
        scenario: &Scenario,
        observed: impl AsRef<std::path::Path>,
    ) -> crate::Result<Calibration> {
        scenario.require_timetable()?;
        let mut notes = Vec::new();
        let observed = read_observed(&Source::read(observed.as_ref())?, scenario.trains(), &mut notes)?;
        let mut calibration = self.to_days(&Layout::new(scenario)?, &observed, &())?;
        calibration.warnings.extend(all_spelt(&notes, Spelling::Keywords));
        Ok(calibration)
    }

    /// Scales its delays until this share of trains is on time.
    pub fn run_to_share(&self, scenario: &Scenario, on_time: f64) -> crate::Result<Calibration> {
        scenario.require_timetable()?;
        Ok(self.to_share(&Layout::new(scenario)?, on_time, &())?)
    }

    fn bench<'a>(&self, layout: &'a Layout, progress: &'a dyn Watcher) -> Bench<'a> {
        let usual = (750_000 / layout.stages.len() as u64).clamp(100, 4000);
        let runs = Runs { count: self.runs.count.or(Some(usual)), precision: None, ..self.runs.clone() };
        let study = Punctuality { runs, lateness: self.lateness, ..Punctuality::default() };
        progress.began("fitting the delays", None);
        Bench { layout, gauge: Gauge::new(layout, self.lateness.as_minutes()), study, progress }
    }

    pub(crate) fn to_days(
        &self,
        layout: &Layout,
        observed: &Observed,
        progress: &dyn Watcher,
    ) -> Result<Calibration> {
        let days = &observed.days[..];
        let bench = self.bench(layout, progress);
        let sample = Sample::of(&bench.gauge.events, days);
        let mut fitted = bench.fit(&layout.scenario, &sample, bench.runs())?;
        let measures = bench.measures(Some(&sample), &fitted)?;

        let mut prediction = None;
        if days.len() >= DAYS_TO_HALVE {
            let (first, second) =
                (sample.only(|day| day < days.len() / 2), sample.only(|day| day >= days.len() / 2));
            let predicted =
                bench.figures(&bench.fit(&layout.scenario, &first, bench.runs())?, Some(&second))?[0];
            let shares = predicted
                .zip(bench.gauge.figures(&first, &first)[0])
                .zip(bench.gauge.figures(&second, &second)[0]);
            prediction = shares.map(|((predicted, first_half), second_half)| Prediction {
                first_half,
                second_half,
                predicted,
            });
        }
        let cautions = warnings(layout, days, &measures);
        note(&mut fitted, &format!("{} of observed running", count(days.len(), "day")));
        Ok(Calibration {
            fitted: Layout::new(&fitted)?,
            measures,
            lateness: self.lateness,
            days: days.len(),
            prediction,
            cancelled: [observed.cancelled, observed.journeys],
            warnings: all_spelt(&cautions, Spelling::Keywords),
            cautions,
        })
    }

    /// Scales the scenario's own late starts and incidents together, by bisection.
    pub(crate) fn to_share(
        &self,
        layout: &Layout,
        on_time: f64,
        progress: &dyn Watcher,
    ) -> Result<Calibration> {
        const HALVINGS: usize = 11;
        const WIDEST_LOG: f64 = 4.0;
        const NEAR_ENOUGH: f64 = 0.01;
        if !(0.0..=1.0).contains(&on_time) {
            refuse!("{} takes a share, as in 76%", settings::ON_TIME);
        }
        let bench = self.bench(layout, progress);
        let at = |log: f64| scaled(&layout.scenario, [log.exp(); 2]);
        let (mut low, mut high) = (-WIDEST_LOG, WIDEST_LOG);
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            if bench.figures(&at(middle), None)?[0].unwrap_or(0.0) > on_time {
                low = middle
            } else {
                high = middle
            }
        }
        let mut fitted = at(low.midpoint(high));
        let mut measures = bench.measures(None, &fitted)?;
        measures[0].observed = Some(Estimate { mean: on_time, ci95: None });
        let reached = measures[0].fitted.unwrap_or(0.0);
        if (reached - on_time).abs() > NEAR_ENOUGH && (low == -WIDEST_LOG || high == WIDEST_LOG) {
            let remedy = if reached < on_time {
                "see what `railnet check` finds in the plan"
            } else {
                "give some late starts or incidents to scale"
            };
            refuse!(
                "no scaling of the delays gives {:.1}% on time, and the nearest is {:.1}%; {remedy}",
                100.0 * on_time,
                100.0 * reached
            );
        }
        note(&mut fitted, &format!("{:.1}% on time within {}", 100.0 * on_time, self.lateness));
        Ok(Calibration {
            fitted: Layout::new(&fitted)?,
            measures,
            lateness: self.lateness,
            days: 0,
            prediction: None,
            cancelled: [0; 2],
            warnings: Vec::new(),
            cautions: Vec::new(),
        })
    }
}

/// Says in a scenario's note what it was last fitted to.
fn note(scenario: &mut Scenario, source: &str) {
    const OPENING: &str = "The delays are fitted to ";
    let own = scenario.note.as_deref().and_then(|note| note.split(OPENING).next()).unwrap_or_default();
    scenario.note = Some(format!("{} {OPENING}{source}.", own.trim_end()).trim_start().to_owned());
}

fn warnings(layout: &Layout, days: &[RunningDay], measures: &[Measure]) -> Vec<Message> {
    const MOST_NAMED: usize = 3;
    const USUAL_LATENESS: std::ops::Range<f64> = -15.0..50.0;
    let mut warnings = Vec::new();
    if days.len() < ENOUGH_DAYS {
        warnings.push(message!(
            "a few bad days hold much of a line's delay, so a fit to {} is rough; give {ENOUGH_DAYS} or more",
            count(days.len(), "day")
        ));
    }
    let [share, delay] = [0, 1].map(|index| {
        [measures[index].fitted, measures[index].observed.map(|seen| seen.mean)]
            .map(Option::unwrap_or_default)
    });
    if (share[0] - share[1]).abs() > MOST_MISSES[0]
        || (delay[0] - delay[1]).abs() > (MOST_MISSES[1] * delay[1]).max(0.2)
    {
        warnings.push(message!("the fitted model stays far from what was observed; compare the line's tracks and {} with the real railway's", settings::DISPATCH));
    }
    let rows = || {
        days.iter()
            .flat_map(|day| day.0.iter().zip(layout.scenario.trains()))
            .flat_map(|(times, train)| times.iter().zip(&train.calls))
    };
    let stations_seen =
        |rows: &Vec<Actual>| rows.iter().filter(|row| row.arrival.or(row.departure).is_some()).count();
    if days.iter().flat_map(|day| &day.0).all(|rows| stations_seen(rows) < 2) {
        warnings.push("each train is seen at one station only, so all its own delay is put at its start; add other stations to show where delay arises".into());
    }
    let lateness = || rows().filter_map(|(actual, call)| Some(actual.arrival? - call.arrival.as_minutes()));
    if 2 * lateness().filter(|late| !USUAL_LATENESS.contains(late)).count() > lateness().count() {
        warnings.push("most trains are far from their times, as if by another clock; give the observed times in the timetable's time zone".into());
    }
    let places: Vec<String> = missing_loops::missing_loops(layout, days)
        .into_iter()
        .map(|(section, times)| format!("{times} times {}", layout.scenario.sections[section].located()))
        .collect();
    if !places.is_empty() {
        let places = list(places.iter().take(MOST_NAMED), "and");
        warnings.push(message!(
            "trains were seen to meet where the line has no loop, {places}; add it if it exists"
        ));
    }
    warnings
}
