//! A layout with its supervisor, from which nets are built.

use std::sync::Arc;

use super::builder::Builder;
use super::guard::Ruling;
use super::{DayEngine, Purpose, RailNet, Reuse, detailed, dispatching, guard, skeleton, supervisor};
use crate::dispatch::too_large;
use crate::fault::Result;
use crate::movement::{Program, Streams};
use crate::net::{Constraint, Net, Stop};
use crate::plan::Order;
use crate::rail::{Dispatch, Layout, Model, Scenario, Supervisor, check_limit};
use crate::safety::Rule;
use crate::sim::Shapes;

pub(crate) struct Railway {
    pub layout: Arc<Layout>,
    rule: Ruling,
    /// For a dispatcher that goes by a timetable.
    order: Option<Arc<Order>>,
    shapes: Option<Arc<Shapes>>,
}

impl Railway {
    /// Works out the scenario's supervisor for nets of up to `limit` trains and this supply.
    pub fn new(layout: Layout, limit: u32, largest: &Purpose) -> Result<Self> {
        Self::reusing(layout, limit, largest, None)
    }

    /// The same, with less work if `reuse` has met a railway that differs only in its times.
    pub fn reusing(layout: Layout, limit: u32, largest: &Purpose, reuse: Option<&Reuse>) -> Result<Self> {
        check_limit(limit)?;
        let layout = layout.with_supervisor_for(limit, largest);
        if layout.scenario.dispatch == Dispatch::Optimal && layout.scenario.supervisor == Supervisor::Search {
            return Err(too_large());
        }
        let layout = Arc::new(layout);
        let has_order = layout.scenario.timetable.is_some()
            && layout.scenario.dispatch.plans()
            && *largest != Purpose::Untimed;
        let order = has_order.then(|| Arc::new(Order::new(&layout, limit)));
        let work_out =
            || Ok(Ruling::new(&layout, supervisor::rule_for(&layout, limit, largest, order.as_deref())?));
        // An order goes by times, and so does the guard of any other dispatcher.
        let Some(reuse) = reuse.filter(|_| order.is_none()) else {
            return Ok(Self { rule: work_out()?, layout, order, shapes: None });
        };
        let (rule, shapes) = reuse.supervisor(&layout, limit, largest, work_out)?;
        let shapes = (layout.scenario.dispatch == Dispatch::FirstCome).then_some(shapes);
        Ok(Self { layout, rule, order, shapes })
    }

    /// The railway with its capacities and safety rules, but nothing against deadlock.
    pub fn unsupervised(layout: Arc<Layout>) -> Self {
        Self { rule: Ruling::new(&layout, Rule::Monitors(Vec::new())), layout, order: None, shapes: None }
    }

    /// The same railway under monitors on the places of its untimed skeleton.
    pub fn with_monitors(layout: Arc<Layout>, skeleton: &RailNet, monitors: &[Constraint]) -> Self {
        let monitors = monitors.iter().map(|constraint| (0, skeleton.on_stages(constraint)));
        Self {
            rule: Ruling::new(&layout, Rule::Monitors(monitors.collect())),
            layout,
            order: None,
            shapes: None,
        }
    }

    #[cfg(test)]
    pub fn forgetful(self) -> Self {
        Self { rule: self.rule.forgetful(), ..self }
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
        Self { layout, rule: self.rule.clone(), order: self.order.clone(), shapes: self.shapes.clone() }
    }

    /// The net for a study of traffic, with its undisrupted twin if it is disrupted.
    pub fn with_twin(&self, limit: u32) -> Result<RailNet> {
        let twin =
            self.layout.scenario.is_disrupted().then(|| self.undisrupted().net(limit, &Purpose::Traffic));
        Ok(RailNet { undisrupted: twin.transpose()?.map(Box::new), ..self.net(limit, &Purpose::Traffic)? })
    }

    /// Its timetable under this limit. The railway must have no services.
    pub fn day(&self, limit: u32, streams: Streams) -> Result<DayEngine> {
        check_limit(limit)?;
        let program = Arc::new(Program::new(self.layout.clone()));
        let working = match self.layout.scenario.dispatch.plans() {
            true => Some(dispatching::working_timetable(program.clone(), self.order.clone(), limit)?),
            false => None,
        };
        Ok(DayEngine::new(program, limit, self.rule.rule.clone(), working, streams))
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
        dispatching::dispatch(&mut built, purpose, self.order.clone())?;
        Ok(RailNet { shapes: self.shapes.clone(), ..built })
    }
}

impl Scenario {
    /// The supervised net under the scenario's limit, with no clocks, as it is explored and played.
    pub(crate) fn untimed_net(&self) -> Result<RailNet> {
        self.built(self.usual_limit(), &Purpose::Untimed)
    }

    pub(crate) fn built(&self, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        Railway::new(Layout::new(self)?, limit, purpose)?.net(limit, purpose)
    }

    /// The supervised, timed net that the long-run study runs under this limit.
    pub fn traffic_net(&self, limit: u32) -> crate::Result<Net> {
        Ok(self.without_timetable().built(limit, &Purpose::Traffic)?.net)
    }

    /// The supervised, timed net of one row of the traversal study, and the condition that ends a run.
    pub fn traversal_net(&self, opposing: u32) -> crate::Result<(Net, Stop)> {
        let layout = Layout::new(&self.without_timetable())?;
        let purpose = Purpose::traversal(&layout, 0.into(), opposing)?;
        let limit = self.traversal_limit(opposing);
        let built = Railway::new(layout, limit, &purpose)?.net(limit, &purpose)?;
        let stop = built.on_leaving(0.into());
        Ok((built.net, stop))
    }
}
