//! Fits a timetable's primary delays to its observed running, or to one known share on time.

mod bench;
mod cautions;
mod delays;
mod dispatcher;
mod figures;
mod fit;
mod missing_loops;
mod needed_times;
mod other_days;
mod sample;
mod search;
mod steps;

use bench::Bench;
pub(crate) use dispatcher::OrderChanges;
use figures::Gauge;
pub(crate) use figures::Subject;
use fit::scaled;
pub(crate) use other_days::{Errors, OtherDays};
use sample::Sample;

use super::{Punctuality, Runs, Watcher};
use crate::fault::{Result, refuse};
use crate::format::Source;
use crate::format::scenarios::{Observed, read_observed};
use crate::message::{Message, Spelling, all_spelt};
use crate::net::Time;
use crate::rail::{Dispatch, Layout, Scenario};
use crate::settings;
use crate::stats::Estimate;
use crate::words::count;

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
    /// Whether `give-way` stays, even where the observed trains keep their planned order. Any other dispatcher does.
    pub keeps_dispatch: bool,
}

impl Default for Calibrate {
    fn default() -> Self {
        let Punctuality { lateness, runs, .. } = Punctuality::default();
        Self { lateness, runs, keeps_dispatch: false }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Measure {
    pub subject: Subject,
    pub observed: Option<Estimate>,
    pub assumed: Option<f64>,
    pub fitted: Option<f64>,
}

impl Measure {
    /// By how much the fit is above what was observed.
    pub fn miss(&self) -> Option<f64> {
        Some(self.fitted? - self.observed?.mean)
    }
}

/// The share on time or the mean delay, if the fit misses it by far, and by more than its interval.
pub(crate) fn failure(measures: &[Measure]) -> Option<&Measure> {
    const MOST_OF_THE_SHARE: f64 = 0.05;
    /// As a share of it, and in minutes. Where few trains are on time, that share fits whatever the delays are.
    const MOST_OF_THE_MEAN: [f64; 2] = [0.5, 2.0];
    measures[..2].iter().find(|measure| {
        let Some(observed) = measure.observed else { return false };
        let most = match measure.subject {
            Subject::OnTime => MOST_OF_THE_SHARE,
            _ => (MOST_OF_THE_MEAN[0] * observed.mean).max(MOST_OF_THE_MEAN[1]),
        };
        measure.miss().is_none_or(|miss| miss.abs() > most.max(observed.ci95.unwrap_or(0.0)))
    })
}

/// A scenario whose delays are fitted to the real railway.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Calibration {
    /// The days that were observed, or 0 if only a share on time was known.
    pub days: usize,
    /// Whether it misses the observed share on time by over 5 points, or the mean delay by over half and 2 minutes, and
    /// by more than that figure's 95% interval.
    pub has_failed: bool,
    /// Reasons for caution, such as a fit that misses.
    pub warnings: Vec<String>,
    /// The same, for a front end to spell.
    pub(crate) cautions: Vec<Message>,
    pub(crate) fitted: Layout,
    /// The share on time and the mean delay come first.
    pub(crate) measures: Vec<Measure>,
    pub(crate) lateness: Time,
    /// If the dispatcher was to be chosen, and the log has meets.
    pub(crate) order_changes: Option<OrderChanges>,
    pub(crate) other_days: Option<OtherDays>,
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
        let mut days = self.days(scenario, self.runs())?;
        let mut figures = self.gauge.figures(&days, observed.unwrap_or(&days));
        // A train that a deadlock keeps from arriving is not on time.
        self.gauge.events.ends().for_each(|end| days.fill_gaps(end, f64::INFINITY));
        let share = observed
            .unwrap_or(&days)
            .beside(&days, self.gauge.events.ends(), |late| self.gauge.on_time(late));
        figures[0] = Some(share.simulated);
        Ok(figures)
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
    /// Fits it to a log of running, with a row for each day, train and station.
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
        let bench = self.bench(layout, progress);
        let (mut given, sample) = (layout.scenario.clone(), Sample::of(&bench.gauge.events, &observed.days));
        let mut fitted = bench.fit(&given, &sample, bench.runs())?;
        let mut order_changes = bench.order_changes(&fitted, &sample)?;
        let mut cautions = cautions::of_log(layout, observed, &bench.gauge.events, &sample);
        if self.keeps_dispatch || given.dispatch != Dispatch::GiveWay {
            cautions.extend(
                order_changes.take().and_then(|changes| cautions::of_dispatcher(given.dispatch, &changes)),
            );
        } else if let Some(dispatch) =
            order_changes.map(|changes| changes.dispatch()).filter(|own| *own != given.dispatch)
        {
            given.dispatch = dispatch;
            fitted = bench.fit(&given, &sample, bench.runs())?;
        }
        let measures = bench.measures(Some(&sample), &fitted)?;
        cautions.extend(cautions::of_fit(&measures));
        let source = format!("{} of observed running", count(sample.days(), "day"));
        Ok(Calibration {
            days: sample.days(),
            warnings: all_spelt(&cautions, Spelling::Keywords),
            cautions,
            cancelled: [observed.cancelled, observed.journeys],
            order_changes,
            other_days: if failure(&measures).is_some() {
                None
            } else {
                bench.other_days(&given, &sample)?
            },
            ..self.result(fitted, measures, &source)?
        })
    }

    /// `source` says what it is fitted to.
    fn result(&self, mut fitted: Scenario, measures: Vec<Measure>, source: &str) -> Result<Calibration> {
        const OPENINGS: [&str; 2] =
            ["The delays are fitted to ", "The delays are not the railway's, since a fit to "];
        let has_failed = failure(&measures).is_some();
        // The note keeps the user's words, and tells only of the last fit.
        let own = OPENINGS.iter().fold(fitted.note.as_deref().unwrap_or_default(), |note, opening| {
            note.split(opening).next().unwrap_or_default()
        });
        let (opening, ending) = if has_failed { (OPENINGS[1], " has failed") } else { (OPENINGS[0], "") };
        fitted.note = Some(format!("{} {opening}{source}{ending}.", own.trim_end()).trim_start().to_owned());
        Ok(Calibration {
            days: 0,
            has_failed,
            warnings: Vec::new(),
            cautions: Vec::new(),
            fitted: Layout::new(&fitted)?,
            measures,
            lateness: self.lateness,
            cancelled: [0; 2],
            order_changes: None,
            other_days: None,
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
        let fitted = at(low.midpoint(high));
        let mut measures = bench.measures(None, &fitted)?;
        measures[0].observed = Some(Estimate { mean: on_time, ci95: None });
        let reached = measures[0].fitted.unwrap_or(0.0);
        if (reached - on_time).abs() > NEAR_ENOUGH && (low == -WIDEST_LOG || high == WIDEST_LOG) {
            let remedy = if reached < on_time {
                "see what `railnet check` finds in the plan"
            } else {
                "give more late starts or incidents to scale"
            };
            refuse!(
                "no scaling of the delays gives {:.1}% on time, and the nearest is {:.1}%; {remedy}",
                100.0 * on_time,
                100.0 * reached
            );
        }
        self.result(fitted, measures, &format!("{:.1}% on time within {}", 100.0 * on_time, self.lateness))
    }
}
