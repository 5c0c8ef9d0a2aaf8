//! What the limits study adds up, with enough about its cases to give the result later.

use super::fairness::Shares;
use crate::net::Time;
use crate::rail::{Demand, Kind, Layout, Scenario, Timing};
use crate::runs::Deadlocks;
use crate::runs::settling::Trend;
use crate::stats::{Covariance, ExactSum, Histogram, Merge};
use crate::study::Warning;
use crate::study::runner::services::{ServiceRecorder, total};

/// One scenario under one limit.
#[derive(Debug, Clone)]
pub(crate) struct Case {
    /// What sets it apart from the others: "B = 5", or "with a loop, banker, B = 5".
    pub label: String,
    pub scenario: String,
    pub supervisor: String,
    /// Empty in parts from before there were dispatchers.
    pub dispatch: String,
    pub limit: u32,
    /// Each name, and whether its demand is finite.
    pub services: Vec<(String, bool)>,
    /// Each name, and the trains that it holds.
    pub sections: Vec<(String, u32)>,
    pub exact: Vec<Exact>,
    /// Per service, what pilot runs showed of its backlog, if its demand is finite.
    pub backlogs: Vec<Option<Trend>>,
    pub optimum: Option<Optimum>,
    /// Whether neither its supervisor nor its limit rules out a deadlock.
    pub may_deadlock: bool,
}

/// What is known exactly of a case under the optimal dispatcher.
#[derive(Debug, Clone)]
pub(crate) struct Optimum {
    /// From the most trains to the quickest.
    pub frontier: Vec<FrontierPoint>,
    pub first_come: FrontierPoint,
    /// Sentences on the moves that it holds most.
    pub habits: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct FrontierPoint {
    /// The trains that a minute of one train inside is worth, for which this policy is the best.
    pub price: f64,
    pub trains_per_hour: f64,
    pub mean_min: f64,
    /// The services that hardly run under it.
    pub shuts_out: Vec<String>,
}

impl Case {
    pub(super) fn new(layout: &Layout, limit: u32, all: &[Scenario]) -> Self {
        let scenario = &layout.scenario;
        let name = all.iter().any(|other| other.name != scenario.name).then(|| scenario.name.clone());
        let supervisor = all
            .iter()
            .any(|other| other.supervisor != scenario.supervisor)
            .then(|| scenario.supervisor.to_string());
        let dispatch = all
            .iter()
            .any(|other| other.dispatch != scenario.dispatch)
            .then(|| scenario.dispatch.to_string());
        let sections =
            scenario.sections.iter().map(|section| (section.name.clone(), section.width() * section.cells()));
        Self {
            label: name
                .into_iter()
                .chain(supervisor)
                .chain(dispatch)
                .chain([crate::rail::limit_label(limit)])
                .collect::<Vec<_>>()
                .join(", "),
            scenario: scenario.name.clone(),
            supervisor: scenario.supervisor.to_string(),
            limit,
            services: layout
                .routes
                .iter()
                .map(|route| (route.service.name.clone(), route.service.demand != Demand::Endless))
                .collect(),
            sections: sections.collect(),
            exact: Vec::new(),
            backlogs: Vec::new(),
            dispatch: scenario.dispatch.to_string(),
            optimum: None,
            may_deadlock: layout.scenario.may_deadlock() && limit > 1,
        }
    }

    pub(super) fn backlog(&self, service: usize) -> Option<Trend> {
        self.backlogs.get(service).copied().flatten()
    }

    pub(super) fn has_only_finite_demand(&self) -> bool {
        self.services.iter().all(|(_, is_finite)| *is_finite)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Exact {
    pub trains_per_hour: f64,
    pub mean_min: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub cases: Vec<Case>,
    pub warm_up: Time,
    pub duration: Time,
    pub lateness: Time,
    pub max_mean: Option<Time>,
    pub max_p95: Option<Time>,
    /// The times of the tail, in rising order.
    pub exceed: Vec<f64>,
    pub has_exact: bool,
    pub warnings: Vec<Warning>,
}

impl Plan {
    pub(super) fn has_only_finite_demand(&self) -> bool {
        self.cases.iter().all(Case::has_only_finite_demand)
    }
}

#[derive(Clone, Default)]
pub(crate) struct CaseSums {
    /// The recorder's totals per service, and then for all.
    pub services: Vec<Covariance>,
    /// Per service, of times and of journeys.
    pub histograms: Vec<Vec<Histogram>>,
    /// Per section, the minutes that trains spent there, and those that they spent running.
    pub presence: Vec<ExactSum>,
    pub running: Vec<ExactSum>,
    pub deadlocks: Deadlocks,
    /// Of pairs of runs with the closures and failures and without, if there are any.
    pub disruption: Covariance,
    /// Per service, the runs in which it starved. Which one starves can differ from run to run.
    pub starved: Vec<u64>,
    /// Per service, the runs in which it carried under half of what came the other way.
    pub fell_behind: Vec<u64>,
    /// Per section, the minutes run on each track of a double one: down, then up.
    pub running_by_track: Vec<Vec<ExactSum>>,
    /// Per time of the tail, each run's longer journeys and all its journeys.
    pub over: Vec<Covariance>,
}

impl Merge for CaseSums {
    fn merge(&mut self, other: &Self) {
        self.services.merge(&other.services);
        self.histograms.merge(&other.histograms);
        self.presence.merge(&other.presence);
        self.running.merge(&other.running);
        self.deadlocks.merge(&other.deadlocks);
        self.disruption.merge(&other.disruption);
        self.starved.merge(&other.starved);
        self.fell_behind.merge(&other.fell_behind);
        self.running_by_track.merge(&other.running_by_track);
        self.over.merge(&other.over);
    }
}

/// The totals of each case that enter the paired differences, in this order.
pub(super) const PAIRED: [usize; 3] = [total::TRAINS, total::TIME, total::JOURNEY];

#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub cases: Vec<CaseSums>,
    pub paired: Covariance,
}

impl Merge for Sums {
    fn merge(&mut self, other: &Self) {
        self.cases.merge(&other.cases);
        self.paired.merge(&other.paired);
    }
}

impl Sums {
    pub fn runs(&self) -> u64 {
        self.paired.count
    }

    pub(super) fn add_run<'a>(
        &mut self,
        run: u64,
        recorders: impl ExactSizeIterator<Item = (&'a ServiceRecorder<'a>, &'a Shares)>,
    ) {
        self.cases.resize_with(recorders.len(), CaseSums::default);
        let mut paired = Vec::new();
        for (sums, (recorder, shares)) in self.cases.iter_mut().zip(recorders) {
            let all: [f64; total::COUNT] = std::array::from_fn(|index| recorder.total(index));
            sums.services.resize_with(recorder.totals.len() + 1, Covariance::default);
            for (sums, totals) in sums.services.iter_mut().zip(recorder.totals.iter().chain([&all])) {
                sums.add(totals);
            }
            paired.extend(PAIRED.map(|index| all[index]));
            sums.add_sections(recorder);
            sums.over.resize_with(recorder.tail_times.len(), Covariance::default);
            sums.over
                .iter_mut()
                .zip(recorder.long_journeys())
                .for_each(|(sums, journeys)| sums.add(&journeys));
            let services = 0..recorder.totals.len();
            sums.starved
                .merge(&services.clone().map(|service| shares.starved(recorder, service).into()).collect());
            sums.fell_behind
                .merge(&services.map(|service| shares.fell_behind(recorder, service).into()).collect());
            if recorder.is_deadlocked {
                sums.deadlocks.add(run);
            }
        }
        self.paired.add(&paired);
    }

    pub(super) fn take_histograms<'a>(&mut self, recorders: impl Iterator<Item = ServiceRecorder<'a>>) {
        for (sums, recorder) in self.cases.iter_mut().zip(recorders) {
            sums.histograms = recorder.histograms.into_iter().map(Vec::from).collect()
        }
    }
}

impl CaseSums {
    fn add_sections(&mut self, recorder: &ServiceRecorder) {
        let scenario = &recorder.built.layout.scenario;
        self.presence.resize_with(scenario.sections.len(), ExactSum::default);
        self.running.resize_with(scenario.sections.len(), ExactSum::default);
        self.running_by_track.resize_with(scenario.sections.len(), Vec::new);
        for (spot, stay) in recorder.built.spots.iter().zip(&recorder.stays) {
            let Some((spot, section)) = spot.and_then(|spot| Some((spot, spot.section?))) else { continue };
            self.presence[section].add(stay.minutes);
            let running = match scenario.timing {
                // Under race a train runs and waits in one place, and its running is known in the mean.
                Timing::Race => spot.running.as_minutes() * stay.exits as f64,
                _ if spot.running > Time::ZERO => stay.minutes,
                _ => continue,
            };
            self.running[section].add(running);
            if scenario.sections[section].kind == Kind::Double {
                let tracks = &mut self.running_by_track[section];
                tracks.resize_with(2, ExactSum::default);
                tracks[spot.heading as usize].add(running);
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct LimitsTally {
    pub plan: Plan,
    pub sums: Sums,
}

impl Merge for LimitsTally {
    fn merge(&mut self, other: &Self) {
        self.sums.merge(&other.sums);
    }
}
