//! Every study of one railway, each at a size that suits it, for the report.

use std::sync::Arc;

use super::{Comparison, Limits, Replay, Runs, Trace, Traversal, TraversalTimes, Watcher};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::net::Time;
use crate::proof::Supervision;
use crate::rail::{Demand, Dispatch, Layout, Model, Scenario, Supervisor, Timing};

/// Past this many stages, the chains and the monitors take longer than a report should.
const MOST_STAGES_SOLVED: usize = 24;
const MOST_MARKINGS: usize = 150_000;
const MOVES_AT_THE_HIGHEST_LIMIT: f64 = 1e6;
const MOST_MOVES_TRACED: usize = 20_000;
const MOST_SECTIONS_TRAVERSED: usize = 2000;

/// A part that cannot be had holds the reason.
pub(crate) struct Survey {
    pub layout: Arc<Layout>,
    pub comparison: Comparison,
    pub traversal: Result<TraversalTimes>,
    /// It completes "Exact values are left out".
    pub without_exact: Option<String>,
    /// The recommended limit under first come and under a dispatcher, where one fits.
    pub dispatchers: Option<Comparison>,
    pub trace: Result<Trace>,
    pub supervision: Option<Result<Supervision>>,
}

impl Survey {
    pub fn warnings(&self) -> impl Iterator<Item = &super::Warning> {
        self.traversal.iter().flat_map(|times| &times.warnings).chain(&self.comparison.warnings)
    }

    /// Up to ten limits, from 1 to about what the railway's stations could keep busy.
    pub fn usual_limits(scenario: &Scenario) -> Vec<u32> {
        let stations = scenario.sections.iter().filter(|section| section.is_station()).count() as u32;
        let highest = match scenario.supervisor {
            Supervisor::Siphon => 7,
            _ => (2 * stations).clamp(8, 200),
        };
        // On a very long line each train makes so many moves in a run that only low limits are affordable.
        let (sections, minutes) = (
            scenario.sections.len() as f64,
            scenario.sections.iter().map(|section| section.time.as_minutes()).sum::<f64>(),
        );
        let moves_per_train = sections * (10.0 + Limits::default().duration.as_minutes() / minutes);
        let highest = if stations > 60 {
            highest.min((MOVES_AT_THE_HIGHEST_LIMIT / moves_per_train) as u32).max(2)
        } else {
            highest
        };
        let step = highest.div_ceil(10);
        (1..=highest.div_ceil(step)).map(|index| index * step).collect()
    }

    /// `picks_limits` says that the limits are only a sweep, and not the user's.
    pub fn run(
        layout: Layout,
        mut limits: Limits,
        picks_limits: bool,
        opposing: Vec<u32>,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let layout = Arc::new(layout);
        let scenario = &layout.scenario;
        let is_endless = scenario.services.iter().all(|service| service.demand == Demand::Endless);
        let no_chain = match scenario.non_exponential() {
            None if scenario.check_exponential().is_err() => {
                Some("since this supervisor, dispatcher or separation has no Markov chain")
            }
            Some(_) => Some("since the times are not exponential"),
            None if scenario.model == Model::Detailed || layout.stages.len() > MOST_STAGES_SOLVED => {
                Some("since this net's Markov chain is too large to solve in a moment")
            }
            None => None,
        };
        let no_long_run = (scenario.timing != Timing::Race || !is_endless)
            .then_some("of the long run, where they need race timing and endless demand");
        limits.exact |= no_chain.or(no_long_run).is_none();
        // A long line's runs hold many more moves, so fewer of them do.
        let is_long = layout.stages.len() > MOST_STAGES_SOLVED;
        let fewer = |count: u64, applies: bool| Runs {
            count: limits.runs.count.or((applies && limits.runs.precision.is_none()).then_some(count)),
            ..limits.runs.clone()
        };
        let runs = fewer((120_000 / layout.order.len() as u64).clamp(100, 4000), no_chain.is_some());
        limits.runs = fewer(if layout.order.len() > 100 { 4 } else { 8 }, is_long);
        if picks_limits && is_long && is_endless {
            Self::stop_at_the_plateau(&layout, &mut limits, watcher)?;
        }
        let mut comparison = limits.tally(std::slice::from_ref(&layout), watcher)?.result();
        if picks_limits && comparison.recommended.is_some() {
            // The page shows why the sweep's other limits fail, and they are no reason to doubt the answer.
            let best = comparison.baseline().case.label.clone();
            comparison.warnings.retain(|warning| warning.concerns(&best));
        }
        (limits.warm_up, limits.duration, limits.keeps_duration) =
            (Some(comparison.warm_up), comparison.duration, true);

        let traversal = match layout.order.len() > MOST_SECTIONS_TRAVERSED {
            true => Err(Fault::TooLarge(message!(
                "the line has more than {MOST_SECTIONS_TRAVERSED} sections. `railnet study` runs it"
            ))),
            false => Traversal { opposing, runs, exact: no_chain.is_none(), ..Traversal::default() }
                .tally(&layout, watcher)
                .map(|tally| tally.result()),
        };

        let limit = comparison.baseline().limit;
        let dispatchers = Self::dispatchers(
            &layout,
            Limits { limits: vec![limit], exact: false, ..limits.clone() },
            watcher,
        );
        let journey = comparison.baseline().all.mean_min.map_or(0.0, |time| time.mean);
        let has_timetable =
            scenario.services.iter().any(|service| matches!(service.demand, Demand::Timetable(..)));
        let duration =
            Time(if has_timetable { 1440.0 } else { ((journey / 10.0).ceil() * 60.0).clamp(120.0, 1440.0) });
        let trace = Replay::Traffic { start: Time::ZERO, duration }.trace(
            &layout.changed_to(&Scenario { limit: Some(limit), ..scenario.clone() })?,
            limits.runs.seed,
            0,
        );
        let trace = trace.and_then(|trace| match trace.events.len() > MOST_MOVES_TRACED {
            true => Err(Fault::TooLarge(message!(
                "the run has too many moves for one page. `railnet trace` draws it"
            ))),
            false => Ok(trace),
        });

        watcher.began("finding the rules", None);
        let supervision = matches!(scenario.supervisor, Supervisor::Maximal | Supervisor::Siphon).then(|| {
            let too_large = || Fault::TooLarge(message!("the railway has too many states to turn the test into a short list. The studies apply it in full"));
            if layout.stages.len() > 2 * MOST_STAGES_SOLVED {
                return Err(too_large());
            }
            Supervision::of_railway(layout.clone(), limit, MOST_MARKINGS).map_err(|error| if matches!(error, Fault::TooLarge(_)) { too_large() } else { error })
        });
        let without_exact = no_chain.or(no_long_run).map(str::to_owned);
        Ok(Self { layout, comparison, traversal, without_exact, dispatchers, trace, supervision })
    }

    /// The highest limits of a long line are slow to run and of no use, so short runs find where more
    /// trains stop paying. They also tell how long the real runs have to be.
    fn stop_at_the_plateau(layout: &Layout, limits: &mut Limits, watcher: &dyn Watcher) -> Result<()> {
        const LEAST_GAIN: f64 = 1.04;
        let mut journey = layout.routes.iter().map(|route| route.lone_time.as_minutes()).fold(0.0, f64::max);
        let (mut carried, mut kept) = (0.0, Vec::new());
        for &limit in &limits.limits {
            let runs = Runs { count: Some(2), precision: None, ..limits.runs.clone() };
            let (warm_up, duration) = (Some(Time(3.0 * journey)), Time(7.0 * journey));
            let short = Limits {
                limits: vec![limit],
                warm_up,
                duration,
                keeps_duration: true,
                runs,
                ..Limits::default()
            };
            let all = short.tally(std::slice::from_ref(layout), watcher)?.result().results.remove(0).all;
            kept.push(limit);
            journey = journey.max(60.0 * f64::from(limit) / all.trains_per_hour.mean.max(carried).max(1e-3));
            if all.trains_per_hour.mean < LEAST_GAIN * carried {
                break;
            }
            carried = all.trains_per_hour.mean;
        }
        kept.extend(layout.scenario.limit.filter(|own| !kept.contains(own)));
        limits.limits = kept;
        if limits.warm_up.is_none() && !limits.keeps_duration {
            let hours = |journeys: f64| Time((journeys * journey / 60.0).ceil() * 60.0);
            (limits.warm_up, limits.duration, limits.keeps_duration) = (Some(hours(8.0)), hours(23.0), true);
        }
        Ok(())
    }

    fn dispatchers(layout: &Layout, limits: Limits, watcher: &dyn Watcher) -> Option<Comparison> {
        let scenario = &layout.scenario;
        let other = match (scenario.dispatch, scenario.timing) {
            (Dispatch::FirstCome, Timing::Race) if scenario.sections.len() <= 9 && limits.limits[0] <= 6 => {
                Dispatch::Optimal
            }
            (Dispatch::FirstCome, Timing::Race) => return None,
            (Dispatch::FirstCome, _) => Dispatch::GiveWay,
            (own, _) => own,
        };
        // The detailed model, for one, has no dispatcher.
        let under = |dispatch| layout.changed_to(&Scenario { dispatch, ..scenario.clone() }).ok();
        limits.tally(&[under(Dispatch::FirstCome)?, under(other)?], watcher).ok().map(|tally| tally.result())
    }
}
