//! A layout with its supervisor, from which nets are built.

use std::sync::Arc;

use super::builder::Builder;
use super::{Purpose, RailNet, detailed, dispatching, guard, skeleton};
use crate::control::{SiphonSupervisor, siphon_supervisor};
use crate::dispatch::too_large;
use crate::net::{Constraint, Net, Stop};
use crate::rail::{Dispatch, Layout, Model, Scenario, Supervisor, check_limit};
use crate::safety::{Line, Map, Recoverable, Rule};
use crate::{Error, Result};

pub(crate) struct Railway {
    pub layout: Arc<Layout>,
    rule: Arc<Rule>,
}

impl Railway {
    /// Works out the scenario's supervisor for nets of up to `limit` trains and this supply.
    pub fn new(mut layout: Layout, limit: u32, largest: &Purpose) -> Result<Self> {
        check_limit(limit)?;
        layout.scenario.supervisor = supervisor_for(&layout, limit, largest);
        if layout.scenario.dispatch == Dispatch::Optimal && layout.scenario.supervisor == Supervisor::Search {
            return Err(too_large());
        }
        let layout = Arc::new(layout);
        let rule = match layout.scenario.supervisor {
            Supervisor::None => Rule::Monitors(Vec::new()),
            Supervisor::Siphon => by_siphons(&layout, limit)?,
            Supervisor::Maximal if layout.is_plain_line() => Rule::Scan(Line::new(&layout)),
            Supervisor::Maximal => {
                Rule::Enumerated(Recoverable::new(&layout, limit, &largest.supply(&layout))?)
            }
            Supervisor::Banker => Rule::Banker(Map::new(&layout)),
            Supervisor::Search => Rule::Search(Map::new(&layout)),
        };
        Ok(Self { layout, rule: Arc::new(rule) })
    }

    /// The railway with its capacities and safety rules, but nothing against deadlock.
    pub fn unsupervised(layout: Arc<Layout>) -> Self {
        Self { layout, rule: Arc::new(Rule::Monitors(Vec::new())) }
    }

    /// The same railway under monitors on the places of its untimed skeleton.
    pub fn with_monitors(layout: Arc<Layout>, skeleton: &RailNet, monitors: &[Constraint]) -> Self {
        let monitors = monitors.iter().map(|constraint| (0, skeleton.on_stages(constraint)));
        Self { layout, rule: Arc::new(Rule::Monitors(monitors.collect())) }
    }

    pub fn net(&self, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        self.net_as(self.layout.scenario.model, limit, purpose)
    }

    /// The same under the same supervisor, with no closure or failure.
    pub fn undisrupted(&self) -> Self {
        let layout = match self.layout.scenario.is_disrupted() {
            true => Arc::new(Layout {
                scenario: self.layout.scenario.undisrupted(),
                ..Layout::clone(&self.layout)
            }),
            false => self.layout.clone(),
        };
        Self { layout, rule: self.rule.clone() }
    }

    /// The net for a study of traffic, with its undisrupted twin if it is disrupted.
    pub fn with_twin(&self, limit: u32) -> Result<RailNet> {
        let twin =
            self.layout.scenario.is_disrupted().then(|| self.undisrupted().net(limit, &Purpose::Traffic));
        Ok(RailNet { undisrupted: twin.transpose()?.map(Box::new), ..self.net(limit, &Purpose::Traffic)? })
    }

    /// The limit goes into the net here, and whoever needs it later reads it from the net.
    pub fn net_as(&self, model: Model, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        check_limit(limit)?;
        let mut builder = Builder::new(self.layout.clone(), limit, purpose)?;
        match model {
            Model::Skeleton => skeleton::build(&mut builder)?,
            Model::Detailed => detailed::build(&mut builder)?,
        }
        builder.disrupt()?;
        let mut built = builder.finish()?;
        guard::supervise(&mut built, &self.rule)?;
        dispatching::dispatch(&mut built, purpose)?;
        Ok(built)
    }
}

/// The scenario's own, unless that is `maximal` by default and out of reach.
fn supervisor_for(layout: &Layout, limit: u32, largest: &Purpose) -> Supervisor {
    /// Few of a timetable's placings ever occur, so listing more would be most of the work.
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
        return Err(Error::Failed(format!(
            "the siphon supervisor reaches a limit of {} on this railway, not {limit}: {reason}. Lower the limit, or use --supervisor maximal",
            found.live_up_to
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

impl Scenario {
    /// The same, naming the supervisor that will run, so that a result can say which did.
    pub(crate) fn with_supervisor_for(&self, limit: u32, largest: &Purpose) -> Result<Self> {
        if self.supervisor != Supervisor::Maximal {
            return Ok(self.clone());
        }
        Ok(Self { supervisor: supervisor_for(&Layout::new(self)?, limit, largest), ..self.clone() })
    }

    /// The supervised net under the scenario's limit, with no clocks, as it is explored and played.
    pub(crate) fn untimed_net(&self) -> Result<RailNet> {
        self.built(self.usual_limit(), &Purpose::Untimed)
    }

    pub(crate) fn built(&self, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        Railway::new(Layout::new(self)?, limit, purpose)?.net(limit, purpose)
    }

    /// The supervised, timed net that the long-run study runs under this limit.
    pub fn traffic_net(&self, limit: u32) -> Result<Net> {
        Ok(self.without_timetable().built(limit, &Purpose::Traffic)?.net)
    }

    /// The supervised, timed net of one row of the traversal study, and the condition that ends a run.
    pub fn traversal_net(&self, opposing: u32) -> Result<(Net, Stop)> {
        let layout = Layout::new(&self.without_timetable())?;
        let purpose = Purpose::traversal(&layout, 0, opposing)?;
        let limit = self.traversal_limit(opposing);
        let built = Railway::new(layout, limit, &purpose)?.net(limit, &purpose)?;
        let stop = built.on_leaving(0);
        Ok((built.net, stop))
    }
}
