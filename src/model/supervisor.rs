//! Which supervisor a railway gets, and its rule.

use std::sync::Arc;

use super::{Purpose, RailNet, Railway};
use crate::control::{SiphonSupervisor, siphon_supervisor};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::plan::Order;
use crate::rail::{Demand, Dispatch, Layout, Model, Supervisor};
use crate::safety::{Line, Recoverable, Rule};
use crate::settings;

impl Layout {
    /// The same, naming the supervisor that will run, so that a result can say which did.
    pub fn with_supervisor_for(mut self, limit: u32, largest: &Purpose) -> Self {
        self.scenario.supervisor = supervisor_for(&self, limit, largest);
        self
    }
}

pub(super) fn rule_for(
    layout: &Arc<Layout>,
    limit: u32,
    largest: &Purpose,
    order: Option<&Order>,
) -> Result<Rule> {
    Ok(match layout.scenario.supervisor {
        // That order is its own safe sequence, and a refusal could only stall it.
        _ if order.is_some() && layout.scenario.dispatch == Dispatch::PlannedOrder => {
            Rule::Monitors(Vec::new())
        }
        Supervisor::None => Rule::Monitors(Vec::new()),
        Supervisor::Siphon => by_siphons(layout, limit)?,
        Supervisor::Maximal if layout.is_plain_line() => Rule::Scan(Line::new(layout)),
        Supervisor::Maximal if is_only_run(layout, largest) => {
            Recoverable::check_reach(layout, limit, &largest.supply(layout))?;
            Rule::Exhaustive(layout.map.clone())
        }
        Supervisor::Maximal => Rule::Enumerated(Recoverable::new(layout, limit, &largest.supply(layout))?),
        Supervisor::Banker => Rule::Banker(layout.map.clone()),
        Supervisor::Search => {
            Rule::Search(layout.map.clone(), order.and_then(|order| order.sequence.clone()))
        }
    })
}

/// Whether its net can only go on the event list, so that nothing will visit all its markings.
fn is_only_run(layout: &Layout, purpose: &Purpose) -> bool {
    let scenario = &layout.scenario;
    let has_queues = scenario.services.iter().any(|service| service.demand != Demand::Endless);
    *purpose == Purpose::Traffic
        && scenario.model == Model::Skeleton
        && (has_queues || scenario.timetable.is_some() || scenario.non_exponential().is_some())
}

/// The scenario's own, unless that is `maximal` by default and out of reach.
fn supervisor_for(layout: &Layout, limit: u32, largest: &Purpose) -> Supervisor {
    /// Few of a timetable's occupancies ever occur, so listing more would be most of the work.
    const MOST_FOR_A_TIMETABLE: f64 = 100_000.0;
    let scenario = &layout.scenario;
    if scenario.supervisor != Supervisor::Maximal || !scenario.may_search || layout.is_plain_line() {
        return scenario.supervisor;
    }
    let most = if scenario.timetable.is_some() { MOST_FOR_A_TIMETABLE } else { f64::INFINITY };
    if Recoverable::is_in_reach(layout, limit, &largest.supply(layout), most) {
        Supervisor::Maximal
    } else {
        Supervisor::Search
    }
}

fn by_siphons(layout: &Arc<Layout>, limit: u32) -> Result<Rule> {
    let (skeleton, found) = siphon_monitors(layout.clone(), limit)?;
    if let Some(reason) = found.stopped {
        return Err(Fault::Failed(message!(
            "the siphon supervisor reaches a limit of {} on this railway, not {limit}: {reason}. Lower the limit, or use {}",
            found.live_up_to,
            settings::SUPERVISOR.with("maximal")
        )));
    }
    let monitors =
        found.monitors.iter().map(|monitor| (monitor.limit, skeleton.on_stages(&monitor.constraint)));
    Ok(Rule::Monitors(monitors.collect()))
}

/// The untimed skeleton with no supervisor, and what Algorithm 14 makes of it.
pub(crate) fn siphon_monitors(layout: Arc<Layout>, limit: u32) -> Result<(RailNet, SiphonSupervisor)> {
    let skeleton =
        Railway::unsupervised(layout).undisrupted().net_as(Model::Skeleton, limit, &Purpose::Untimed)?;
    let found = siphon_supervisor(&skeleton.net, limit)?;
    Ok((skeleton, found))
}
