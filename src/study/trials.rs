//! Runs variants of a railway side by side on the same random numbers, for a few totals of each.

use std::ops::Range;

use super::capacity::stretch_use::{Crossings, StretchUse};
use super::limits::lone;
use super::runner::days::OnNet;
use super::runner::services::{ServiceRecorder, total as of_service};
use super::runner::trains::TrainRecorder;
use super::runner::{Engine, Recorder, time_limit};
use crate::fault::Result;
use crate::model::{Purpose, RailNet, Railway};
use crate::net::Time;
use crate::rail::{Layout, Scenario, Timing};
use crate::runs::{Counts, Experiment, Progress, Runs};
use crate::sim::{Firing, Observer, Outcome, Runner};
use crate::stats::{Covariance, ExactSum, Linearised, Merge};

/// Indices into a variant's totals of one run.
pub(super) mod total {
    /// The services' trains that left, and that were due.
    pub const TRAINS: usize = 0;
    pub const DUE: usize = 1;
    /// Their journeys, and how much longer those were than a lone train's.
    pub const JOURNEY: usize = 2;
    pub const DELAY: usize = 3;
    /// Of the timetable.
    pub const ROWS: usize = 4;
    pub const WEIGHTED_DELAY: usize = 5;
    pub const ON_TIME: usize = 6;
    /// Its trains that reached their last station, their delay there, and the same with early ones counted below 0.
    pub const ARRIVED: usize = 7;
    pub const LATE: usize = 8;
    pub const OFF_TIME: usize = 9;
    pub const COUNT: usize = 10;
}

/// What is measured in a run.
#[derive(Clone)]
pub(super) struct Window {
    pub warm_up: Time,
    /// A timetable runs to its end instead.
    pub duration: Time,
    /// The timetabled trains whose share on time counts, and how late they may be.
    pub trains: Range<usize>,
    pub lateness: Time,
}

/// A railway that is ready to be tried.
pub(super) struct Variant {
    pub built: RailNet,
    /// Per service with a finite demand, a lone train's journey.
    lone: Vec<Option<f64>>,
    pub window: Window,
    /// Set if the use of its stretches is wanted.
    pub crossings: Option<Crossings>,
}

impl Variant {
    pub fn new(scenario: &Scenario, limit: u32, window: Window) -> Result<Self> {
        let railway = Railway::new(Layout::new(scenario)?.ready_to_run()?, limit, &Purpose::Traffic)?;
        let mut built = railway.net(limit, &Purpose::Traffic)?;
        built.net.name_streams();
        // Whichever way a dispatcher sends a train, its delay counts from the quickest.
        let mut lone = lone::deadlines(&built.layout, Time::ZERO)?;
        for (lone, route) in lone.iter_mut().zip(&built.layout.routes) {
            let detour = route.lone_time.as_minutes() - built.layout.stages[route.starts.first()].to_go;
            *lone = lone.map(|minutes| minutes - detour);
        }
        Ok(Self { lone, built, window, crossings: None })
    }
}

#[derive(Clone, Default)]
pub(super) struct Sums {
    /// Each variant's totals in turn.
    pub totals: Covariance,
    /// Per variant, the runs that deadlocked.
    pub deadlocks: Vec<u64>,
    /// Per variant, the share of each section's capacity that was in use and then of each stretch's time, added up over runs.
    pub usage: Vec<Vec<ExactSum>>,
}

impl Merge for Sums {
    fn merge(&mut self, other: &Self) {
        self.totals.merge(&other.totals);
        self.deadlocks.merge(&other.deadlocks);
        self.usage.merge(&other.usage);
    }
}

impl Sums {
    pub fn mean(&self, variant: usize, total: usize) -> Linearised {
        self.totals.mean(variant * total::COUNT + total)
    }

    pub fn ratio(&self, variant: usize, above: usize, below: usize) -> Option<Linearised> {
        self.totals.ratio(variant * total::COUNT + above, variant * total::COUNT + below)
    }
}

pub(super) struct Trials<'a> {
    pub work: String,
    pub variants: Vec<&'a Variant>,
    /// Trials that must not share random numbers have different rounds.
    pub round: u64,
    pub usual_runs: u64,
    /// The interval that a precision applies to, as a share of its mean.
    pub width: &'a (dyn Fn(&Sums) -> Option<f64> + Sync),
}

struct Prepared<'a> {
    trials: &'a Trials<'a>,
    engines: Vec<Engine<'a>>,
}

impl Trials<'_> {
    /// Also says whether any precision was reached.
    pub fn run(&self, runs: &Runs, progress: &dyn Progress) -> Result<(Sums, bool)> {
        use rayon::prelude::*;
        let engines = self.variants.par_iter().map(|variant| Engine::new(&variant.built));
        runs.perform(&Prepared { trials: self, engines: engines.collect::<Result<_>>()? }, progress)
    }
}

/// Watches a variant's services, and its timetable if it has one.
struct Both<'a> {
    variant: &'a Variant,
    services: ServiceRecorder<'a>,
    time_limit: Time,
    trains: Option<OnNet<'a, TrainRecorder<'a>>>,
    stretches: Option<StretchUse<'a>>,
}

impl Observer for Both<'_> {
    #[inline(always)]
    fn fired(&mut self, firing: Firing) {
        if let Some(trains) = &mut self.trains {
            trains.fired(firing);
        }
        if let Some(stretches) = &mut self.stretches {
            stretches.fired(firing);
        }
        self.services.fired(firing);
    }
}

impl Recorder for Both<'_> {
    fn begin(&mut self) -> Time {
        let end_of_measuring = self.services.begin();
        if let Some(stretches) = &mut self.stretches {
            stretches.begin(self.variant.window.warm_up.as_minutes());
        }
        let Some(trains) = &mut self.trains else { return end_of_measuring };
        trains.witness.reset();
        self.time_limit
    }

    fn finish(&mut self, run: &Runner, outcome: &Outcome) {
        let warm_up = self.variant.window.warm_up;
        match self.trains {
            Some(_) => self.services.finish_at(run, outcome.time.as_minutes().max(warm_up.as_minutes())),
            None => self.services.finish(run, outcome),
        }
    }
}

impl Both<'_> {
    fn totals(&self) -> [f64; total::COUNT] {
        let Variant { built, lone, window, .. } = self.variant;
        let mut totals = [0.0; total::COUNT];
        if let Some(OnNet { witness: trains, .. }) = &self.trains {
            let counted = &trains.trains[window.trains.clone()];
            let on_time =
                counted.iter().filter(|train| train.delay.is_some_and(|delay| trains.is_on_time(delay)));
            totals[total::ON_TIME] = on_time.count() as f64 / counted.len().max(1) as f64;
            [totals[total::ARRIVED], totals[total::LATE]] = trains.arrivals();
            totals[total::OFF_TIME] = trains.trains.iter().map(|train| train.off_time).sum();
            totals[total::ROWS] = trains.rows as f64;
            totals[total::WEIGHTED_DELAY] = trains.weighted_delay;
        }
        let mut alone = 0.0;
        for (service, own) in self
            .services
            .totals
            .iter()
            .enumerate()
            .filter(|(service, _)| built.layout.routes.raw[*service].train.is_none())
        {
            totals[total::TRAINS] += own[of_service::TRAINS];
            totals[total::DUE] += own[of_service::DUE];
            totals[total::JOURNEY] += own[of_service::JOURNEY];
            alone += own[of_service::TRAINS] * lone[service].unwrap_or(0.0);
        }
        if self.trains.is_none() {
            totals[total::JOURNEY] -= self.control_variate();
        }
        totals[total::DELAY] = totals[total::JOURNEY] - alone;
        totals
    }

    /// How much longer trains ran than their means. That is zero on average, and most of a journey's noise.
    fn control_variate(&self) -> f64 {
        let (built, mut minutes) = (&self.variant.built, 0.0);
        if built.layout.scenario.timing == Timing::Race {
            return 0.0;
        }
        for (spot, stay) in built.spots.iter().zip(&self.services.stays) {
            if let Some(spot) =
                spot.filter(|spot| spot.running > Time::ZERO && spot.distribution.spread() > 0.0)
            {
                minutes += stay.minutes - spot.running.as_minutes() * stay.exits as f64;
            }
        }
        minutes
    }

    fn add_usage(&self, usage: &mut Vec<ExactSum>) {
        let (built, measured) = (&self.variant.built, self.services.duration().max(1e-9));
        let scenario = &built.layout.scenario;
        let mut minutes = vec![0.0; scenario.sections.len()];
        for (spot, stay) in built.spots.iter().zip(&self.services.stays) {
            if let Some(section) = spot.and_then(|spot| spot.section) {
                minutes[section] += stay.minutes;
            }
        }
        // A track stays blocked for a while after each train has left it.
        let mut is_counted = vec![false; built.net.places.len()];
        for (transition, event) in built.net.transitions.iter().zip(&*built.events) {
            if let Some((place, from)) = transition.takes.zip(event.step().and_then(|step| step.from))
                && !std::mem::replace(&mut is_counted[place.index()], true)
            {
                let exits = self.services.stays[place.index()].exits as f64;
                minutes[built.layout.section_index(from)] +=
                    built.program.separation.blocking_time(0.0) * exits;
            }
        }
        for (minutes, section) in minutes.iter_mut().zip(&scenario.sections) {
            *minutes /= f64::from(section.width() * section.cells());
        }
        let end = self.variant.window.warm_up.as_minutes() + measured;
        minutes.extend(self.stretches.iter().flat_map(|stretches| stretches.minutes(end)));
        usage.resize_with(minutes.len(), ExactSum::default);
        for (sum, minutes) in usage.iter_mut().zip(minutes) {
            sum.add(minutes / measured);
        }
    }
}

impl Experiment for Prepared<'_> {
    type Sums = Sums;
    type Row = ();

    fn work(&self) -> String {
        self.trials.work.clone()
    }

    fn counts(&self) -> Counts {
        Counts {
            usual: self.trials.usual_runs,
            first: self.trials.usual_runs.min(20),
            most: 100 * self.trials.usual_runs,
        }
    }

    fn longest_block(&self) -> u64 {
        64
    }

    fn run(&self, seed: u64, runs: Range<u64>, _rows: &mut Vec<()>) -> Result<Sums> {
        let variants = &self.trials.variants;
        let mut sums = Sums {
            deadlocks: vec![0; variants.len()],
            usage: vec![Vec::new(); variants.len()],
            ..Sums::default()
        };
        let mut totals = vec![Vec::new(); (runs.end - runs.start) as usize];
        for (index, (variant, engine)) in variants.iter().zip(&self.engines).enumerate() {
            let Window { warm_up, duration, lateness, .. } = variant.window;
            let mut runner = engine.runner(&|engine| Both {
                variant,
                services: engine.services(&variant.lone, warm_up, duration),
                time_limit: time_limit(&variant.built.layout),
                trains: engine.trains(lateness),
                stretches: variant.crossings.as_ref().map(StretchUse::new),
            });
            for (run, totals) in runs.clone().zip(&mut totals) {
                runner.run(seed, (self.trials.round << 44) + run)?;
                totals.extend(runner.recorder.totals());
                sums.deadlocks[index] += u64::from(runner.recorder.services.is_deadlocked);
                runner.recorder.add_usage(&mut sums.usage[index]);
            }
        }
        for totals in &totals {
            sums.totals.add(totals);
        }
        Ok(sums)
    }

    fn width(&self, sums: &Sums) -> Option<f64> {
        (self.trials.width)(sums)
    }
}
