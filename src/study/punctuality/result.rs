//! The result of the punctuality study, worked out from its tally.

use super::Journeys;
use super::tally::{Case, CaseSums, Plan, PunctualityTally, Roster, TrainSums, total};
use crate::net::Time;
use crate::stats::{Estimate, Linearised, Merge};
use crate::study::warning::Cause;
use crate::study::{DisruptionCost, Warning};

/// The result of the punctuality study. Times are in minutes, and lateness is never negative.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Lateness {
    /// One for each dispatcher and limit.
    pub cases: Vec<CaseLateness>,
    /// The runs of each.
    pub runs: u64,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    pub(crate) on_time_within: Time,
}

/// The timetable under one dispatcher and limit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CaseLateness {
    /// The admission limit, if one applied.
    pub limit: Option<u32>,
    /// The share of trains that reach their last station within the lateness.
    pub on_time: Estimate,
    /// Their mean lateness there, if any got there.
    pub delay_min: Option<Estimate>,
    /// The part of that mean which trains would not have had with the line to themselves. The rest is primary.
    pub knock_on_min: Option<f64>,
    /// The 95th percentile of their lateness, to within 0.8%.
    pub p95_min: Option<f64>,
    /// The mean over the stop table's rows of weight times lateness at departure.
    pub weighted_delay_min: Option<Estimate>,
    /// The runs that deadlocked, even in part.
    pub deadlocked: u64,
    /// Each train, in the order of the stop table.
    pub trains: Vec<TrainLateness>,
    pub(crate) case: Case,
    pub(crate) stations: Vec<StationLateness>,
    /// Which trains held which, the costliest first.
    pub conflicts: Vec<ConflictCost>,
    /// Paired, and less the first case: of the share on time, the delay and the weighted delay.
    pub(crate) difference: [Option<Estimate>; 3],
    pub(crate) journeys: Journeys,
    pub(crate) disruption: Option<DisruptionCost>,
    pub(crate) worst_run: Option<u64>,
    pub(crate) first_deadlock: Option<u64>,
}

/// One train over all runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TrainLateness {
    /// Its name in the stop table.
    pub name: String,
    /// The share of runs in which it was on time.
    pub on_time: f64,
    /// Its mean lateness at its last station, if it ever got there.
    pub delay_min: Option<Estimate>,
    /// The 95th percentile of that, to within 0.8%.
    pub p95_min: Option<f64>,
    /// The part of its mean lateness which it would not have had with the line to itself.
    pub knock_on_min: Option<f64>,
    /// The mean time for which it was ready and could not go.
    pub held_min: f64,
    pub(crate) alone_delay_min: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct StationLateness {
    pub name: String,
    pub on_time: Option<f64>,
    pub delay_min: Option<f64>,
    /// Heading down, then up.
    pub delay_by_heading: [Option<f64>; 2],
    /// Per run, of all trains in it or waiting to come in.
    pub held_min: f64,
}

/// One train's waits for another in one place.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ConflictCost {
    /// The train that was held.
    pub train: String,
    /// Another train, or `(admission limit)`, `(closure)` or `(dispatcher)`.
    pub held_by: String,
    /// Where it waited.
    pub section: String,
    /// How often that happened.
    pub share_of_runs: f64,
    /// The mean wait over all runs.
    pub held_min: f64,
    /// The part of that which made the train late.
    pub late_min: Option<f64>,
}

impl ConflictCost {
    /// Waiting that the timetable provides for costs nothing.
    pub(crate) fn cost(&self) -> f64 {
        self.late_min.unwrap_or(self.held_min)
    }
}

impl TrainSums {
    fn knock_on_min(&self) -> Option<f64> {
        Some(self.knock_on?.per(self.delay.count).min(self.delay.estimate()?.mean))
    }
}

impl PunctualityTally {
    /// The share on time, the delay and the weighted delay of a case.
    pub(super) fn measures(
        plan: &Plan,
        totals: &crate::stats::Covariance,
        case: usize,
    ) -> [Option<Linearised>; 3] {
        let at = |index: usize| case * total::COUNT + index;
        [
            Some(totals.mean(at(total::ON_TIME)).scaled(1.0 / plan.roster_of(case).trains.len() as f64)),
            totals.ratio(at(total::DELAY), at(total::ARRIVED)),
            totals.ratio(at(total::WEIGHTED_DELAY), at(total::ROWS)),
        ]
    }

    /// With no chance in it, one run is the whole truth.
    fn certain(&self, estimate: Estimate) -> Estimate {
        if self.plan.is_as_planned { Estimate::exact(estimate.mean) } else { estimate }
    }

    /// Needs at least one run.
    pub fn result(&self) -> Lateness {
        let (plan, totals, runs) = (&self.plan, &self.sums.totals, self.sums.totals.count);
        let estimate = |measure: Option<Linearised>| Some(self.certain(totals.estimate(&measure?)));
        let (mut cases, mut warnings) = (Vec::new(), plan.warnings.clone());
        for (index, (case, sums)) in plan.cases.iter().zip(&self.sums.cases).enumerate() {
            let (own, first) = (Self::measures(plan, totals, index), Self::measures(plan, totals, 0));
            let difference = std::array::from_fn(|measure| {
                estimate(Some(own[measure].clone()?.minus(first[measure].clone()?)))
            });
            let [on_time, delay_min, weighted_delay_min] = own.map(estimate);
            let unfinished =
                (sums.unfinished > 0).then_some(Cause::Unfinished { runs: sums.unfinished, of: runs });
            let causes = Cause::deadlocks(sums.deadlocks, runs).into_iter().chain(unfinished);
            warnings.extend(causes.map(|cause| cause.of(&case.label)));
            let mut all = TrainSums::default();
            sums.trains.iter().for_each(|train| all.merge(train));
            cases.push(CaseLateness {
                knock_on_min: all.knock_on_min(),
                p95_min: all.histogram.quantile(0.95),
                limit: case.limit,
                on_time: on_time.unwrap_or(Estimate::exact(0.0)),
                delay_min,
                weighted_delay_min,
                deadlocked: sums.deadlocks.count,
                trains: self.trains(plan.roster_of(index), sums, runs),
                case: case.clone(),
                stations: Self::stations(plan.roster_of(index), sums, runs),
                conflicts: self.conflicts(plan.roster_of(index), sums, runs),
                difference,
                journeys: plan.pairing_of(index).journeys(&sums.journeys, |estimate| self.certain(estimate)),
                disruption: DisruptionCost::of(&sums.disruption, plan.is_as_planned),
                worst_run: sums.worst.map(|(_, run)| run),
                first_deadlock: sums.deadlocks.first,
            });
        }
        if runs == 1 && !plan.is_as_planned {
            warnings.push(Cause::OneRun.of(""));
        }
        Lateness { cases, runs, warnings, on_time_within: plan.lateness }
    }

    fn trains(&self, roster: &Roster, sums: &CaseSums, runs: u64) -> Vec<TrainLateness> {
        let mut trains = Vec::new();
        for ((name, alone_delay_min), sums) in roster.trains.iter().cloned().zip(&sums.trains) {
            trains.push(TrainLateness {
                name,
                on_time: sums.on_time as f64 / runs as f64,
                delay_min: sums.delay.estimate().map(|delay| self.certain(delay)),
                p95_min: sums.histogram.quantile(0.95),
                knock_on_min: sums.knock_on_min(),
                held_min: sums.held.per(runs),
                alone_delay_min,
            });
        }
        trains
    }

    fn stations(roster: &Roster, sums: &CaseSums, runs: u64) -> Vec<StationLateness> {
        let mut stations = Vec::new();
        for section in roster.stations.iter().map(|section| *section as usize) {
            // A study that is cut short keeps only its main table.
            let Some(sums) = sums.stations.get(section) else { break };
            let mut both = sums.down;
            both.merge(&sums.up);
            let [delay_min, down, up] =
                [both, sums.down, sums.up].map(|(calls, delay)| (calls > 0).then(|| delay.per(calls)));
            stations.push(StationLateness {
                name: roster.sections[section].clone(),
                on_time: (both.0 > 0).then(|| sums.on_time as f64 / both.0 as f64),
                delay_min,
                delay_by_heading: [down, up],
                held_min: sums.held.per(runs),
            });
        }
        stations
    }

    fn conflicts(&self, roster: &Roster, sums: &CaseSums, runs: u64) -> Vec<ConflictCost> {
        let mut conflicts = Vec::new();
        for (conflict, (count, held)) in &sums.conflicts {
            let (train, (holder, section)) = *conflict;
            let position = sums.late.binary_search_by_key(conflict, |(conflict, _)| *conflict);
            let late = position.map(|position| sums.late[position].1).unwrap_or_default();
            conflicts.push(ConflictCost {
                train: roster.trains[train as usize].0.clone(),
                held_by: roster.holders[holder as usize].clone(),
                section: roster.sections[section as usize].clone(),
                share_of_runs: *count as f64 / runs as f64,
                held_min: held.per(runs),
                late_min: self.plan.has_late_minutes.then(|| late.per(runs)),
            });
        }
        conflicts.sort_by(|a, b| b.cost().total_cmp(&a.cost()).then(b.held_min.total_cmp(&a.held_min)));
        conflicts
    }
}

/// Less than this would print as nothing.
const WORTH_TELLING: f64 = 0.05;

impl CaseLateness {
    /// The mean timetabled journey, from the first departure to the last arrival.
    pub fn booked_min(&self) -> Option<f64> {
        self.journeys.booked
    }

    /// The mean time from the timetabled departure to the real arrival.
    pub fn journey_min(&self) -> Option<Estimate> {
        self.journeys.real
    }

    /// Those that are late to speak of, the latest first.
    pub(crate) fn latest_trains(&self) -> Vec<&TrainLateness> {
        let delay = |train: &TrainLateness| train.delay_min.map_or(0.0, |delay| delay.mean);
        let mut trains: Vec<&TrainLateness> =
            self.trains.iter().filter(|train| delay(train) >= WORTH_TELLING).collect();
        trains.sort_by(|a, b| delay(b).total_cmp(&delay(a)));
        trains
    }

    /// Those where trains are held to speak of, the worst first.
    pub(crate) fn worst_stations(&self) -> Vec<&StationLateness> {
        let mut stations: Vec<&StationLateness> =
            self.stations.iter().filter(|station| station.held_min >= WORTH_TELLING).collect();
        stations.sort_by(|a, b| b.held_min.total_cmp(&a.held_min));
        stations
    }

    pub(crate) fn costly_conflicts(&self) -> impl Iterator<Item = &ConflictCost> {
        self.conflicts.iter().filter(|conflict| conflict.cost() >= WORTH_TELLING)
    }
}
