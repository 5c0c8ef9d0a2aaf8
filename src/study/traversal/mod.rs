//! The traversal study: one train's time over the railway against a number of opposing trains.

mod exact;
mod rare;
mod result;
mod runs;
pub(crate) mod tally;

use rare::Splitting;
pub use result::{TraversalRow, TraversalTimes};
use runs::{Encounters, UnderLimit};
use tally::RowTally;
pub(crate) use tally::TraversalTally;

use super::warning::Cause;
use super::{Runs, Tally, Watcher};
use crate::fault::{Result, refuse};
use crate::model::{Purpose, RailNet, Railway, Reuse};
use crate::net::{Net, Stop, Time};
use crate::rail::{Layout, Model, RouteId, Scenario, StageId, check_limit};
use crate::settings;
use crate::sim::{Path, Simulator};

const MOST_LIMITS: usize = 20;

/// The settings of the traversal study (Giua and Seatzu 2008, section 5.4).
///
/// One train starts in its first section while the opposing ones wait outside the far end.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Traversal {
    /// The numbers of opposing trains, one row each. The default is 0 to 6.
    pub opposing: Vec<u32>,
    /// The admission limits to compare, with a row each for every number of opposing trains. With none, the limit
    /// is the scenario's, or one more than the opposing trains.
    pub limits: Vec<u32>,
    /// The service of the timed train, if not the first.
    pub service: Option<String>,
    /// The runs of each row. By default there are enough for intervals of about 0.5%.
    pub runs: Runs,
    /// Whether to solve the Markov chains too.
    pub exact: bool,
    /// Each row gives the chance of taking longer than each of these times.
    pub exceed: Vec<Time>,
}

impl Default for Traversal {
    fn default() -> Self {
        Self {
            opposing: settings::OPPOSING.usual(),
            limits: Vec::new(),
            service: None,
            runs: Runs::default(),
            exact: false,
            exceed: Vec::new(),
        }
    }
}

impl Traversal {
    /// Runs the study.
    pub fn run(&self, scenario: &Scenario) -> crate::Result<TraversalTimes> {
        Ok(self.tally(&Layout::new(&scenario.without_timetable())?, &())?.result())
    }

    /// The railway with a supervisor for the largest row, and the timed service.
    pub(super) fn prepare(&self, layout: &Layout, reuse: Option<&Reuse>) -> Result<(Railway, RouteId)> {
        let layout = self.settle(layout)?;
        let (subject, limit, largest) = self.largest_row(&layout)?;
        Ok((Railway::reusing(layout, limit, &largest, reuse)?, subject))
    }

    /// The timed service, and the limit and the trains of the row with the most.
    fn largest_row(&self, layout: &Layout) -> Result<(RouteId, u32, Purpose)> {
        let Some(&most) = self.opposing.iter().max() else {
            refuse!("there is no number of opposing trains; give one or more")
        };
        let subject = self.service.as_deref().map_or(Ok(0.into()), |name| layout.find_service(name))?;
        let highest = self.limits_against(most, &layout.scenario).into_iter().fold(1, u32::max);
        Ok((subject, highest, Purpose::traversal(layout, subject, most)?))
    }

    fn limits_against(&self, opposing: u32, scenario: &Scenario) -> Vec<u32> {
        if self.limits.is_empty() {
            vec![scenario.traversal_limit(opposing)]
        } else {
            crate::words::distinct(self.limits.clone())
        }
    }

    /// The railway as it will run.
    pub(crate) fn settle(&self, layout: &Layout) -> Result<Layout> {
        self.runs.check()?;
        if self.limits.len() > MOST_LIMITS {
            refuse!("one traversal study takes up to {MOST_LIMITS} limits; give fewer");
        }
        self.limits.iter().copied().try_for_each(check_limit)?;
        let layout = layout.changed_to(&layout.scenario.without_timetable())?;
        let (_, limit, largest) = self.largest_row(&layout)?;
        let layout = layout.with_supervisor_for(limit, &largest);
        if self.exact {
            layout.scenario.check_exponential()?;
        }
        Ok(layout)
    }

    pub(crate) fn tally(&self, layout: &Layout, watcher: &dyn Watcher) -> Result<TraversalTally> {
        watcher.began("preparing the supervisor", None);
        let (railway, subject) = self.prepare(layout, watcher.reuse())?;
        let scenario = &railway.layout.scenario;
        let mut tally = TraversalTally {
            rows: Vec::new(),
            limits: crate::words::distinct(self.limits.clone()),
            exceed: super::tail::in_order(&self.exceed)?,
            has_exact: self.exact,
            warnings: Cause::unsafe_rules(scenario).into_iter().collect(),
        };
        let most_opposing = self.opposing.iter().copied().max().unwrap_or(0);
        let cap = railway.layout.tightest_against(subject).filter(|(_, most)| *most < most_opposing);
        let kept_outside = cap.map(|(own, most)| Cause::KeptOutside { constraint: own.to_string(), most });
        tally.warnings.extend(kept_outside.map(|cause| cause.of("")));
        for &opposing in &self.opposing {
            self.add_rows(&railway, subject, opposing, &mut tally, watcher)?;
            watcher.so_far(super::Partial::Tally(Box::new(Tally::Traversal(tally.clone()))));
        }
        Ok(tally)
    }

    fn add_rows(
        &self,
        railway: &Railway,
        subject: RouteId,
        opposing: u32,
        tally: &mut TraversalTally,
        watcher: &dyn Watcher,
    ) -> Result<()> {
        let purpose = Purpose::traversal(&railway.layout, subject, opposing)?;
        let mut cases = Vec::new();
        for limit in self.limits_against(opposing, &railway.layout.scenario) {
            let built = railway.net(limit, &purpose)?;
            let times_last = !self.limits.is_empty() && opposing > 0;
            let until_last = times_last.then(|| built.until_others_have_left(subject, opposing));
            cases.push(Case { stop: built.on_leaving(subject), until_last, built, opposing });
        }
        let limits = cases.iter().map(Case::prepare).collect::<Result<_>>()?;
        let (tail_times, usual_runs) = (&tally.exceed.clone(), usual_runs(&cases[0].built, subject));
        let compares_limits = !self.limits.is_empty();
        let encounters = Encounters { limits, opposing, compares_limits, usual_runs, tail_times, watcher };
        let (mut all_sums, is_precise) = self.runs.perform(&encounters, watcher)?;
        // A shard may have no run to do.
        all_sums.resize_with(cases.len(), Default::default);
        let can_split = !tail_times.is_empty() && railway.layout.scenario.check_exponential().is_ok();
        for ((case, sums), UnderLimit { timed, .. }) in cases.iter().zip(all_sums).zip(&encounters.limits) {
            let mut row = RowTally { opposing, limit: case.built.limit, sums, ..RowTally::default() };
            let mut causes =
                Vec::from_iter((!is_precise).then_some(Cause::Imprecise { runs: row.sums.runs() }));
            if can_split {
                let all_runs =
                    self.runs.shard.map_or(row.sums.runs(), |_| self.runs.count.unwrap_or(usual_runs));
                let splitting = Splitting::new(&case.built, subject, timed, tail_times, all_runs, watcher);
                row.batches = splitting.perform_if_needed(&row.sums.over, &self.runs)?;
            }
            if self.exact {
                watcher.began("solving exactly", None);
                causes.extend(case.solve(tail_times, &mut row));
            }
            let name = tally.case_name(opposing, row.limit);
            tally.warnings.extend(causes.into_iter().map(|cause| cause.of(&name)));
            tally.rows.push(row);
        }
        Ok(())
    }
}

/// One row's net, with what ends a run.
struct Case {
    built: RailNet,
    stop: Stop,
    until_last: Option<(Net, Stop)>,
    opposing: u32,
}

impl Case {
    fn prepare(&self) -> Result<UnderLimit<'_>> {
        let (limit, shapes) = (self.built.limit, self.built.shapes.as_deref());
        // With so many trains its states would not fit a table, and finding that out takes time.
        let is_large =
            self.built.layout.scenario.model == Model::Detailed && self.opposing.min(limit - 1) > 2;
        let timed = match is_large {
            true => Simulator::without_table(&self.built.net, self.stop.clone())?,
            false => Simulator::reusing(&self.built.net, self.stop.clone(), shapes)?,
        };
        let opposing = self.until_last.as_ref().map(|(net, stop)| match timed.path() {
            Path::Table => Simulator::reusing(net, stop.clone(), shapes),
            _ => Simulator::without_table(net, stop.clone()),
        });
        Ok(UnderLimit { limit, opposing: opposing.transpose()?, timed })
    }
}

/// Enough runs for an interval of 0.45% on a lone train, whose spread is known beforehand and
/// is usually the widest for its mean.
fn usual_runs(built: &RailNet, subject: RouteId) -> u64 {
    const WIDTH: f64 = 0.0045;
    let layout = &built.layout;
    // The longest place of each section stands for its equal parts.
    let mut variance_per_minute = vec![0.0f64; layout.scenario.sections.len()];
    for spot in built.spots.iter().flatten().filter(|spot| spot.route == subject) {
        if let Some(section) = spot.section {
            let own = spot.running.as_minutes() * spot.distribution.spread().powi(2);
            variance_per_minute[section] = variance_per_minute[section].max(own);
        }
    }
    let route = &layout.routes[subject];
    let variance =
        |stage: StageId| layout.stages[stage].minutes * variance_per_minute[layout.section_index(stage)];
    let relative_variance =
        route.stages.iter().map(variance).sum::<f64>() / route.lone_time.as_minutes().powi(2);
    ((relative_variance * (1.96 / WIDTH).powi(2) / 1000.0).ceil() as u64).clamp(2, 200) * 1000
}
