//! A layout with its supervisor, from which nets are built.

use std::sync::Arc;

use super::builder::Builder;
use super::supervisor::Policy;
use super::{Layout, MOST_TRAINS, Model, RailNet, Scenario, check_limit, detailed, skeleton};
use crate::Result;
use crate::error::refuse;
use crate::net::{Net, Stop};
use crate::words::grouped;

/// What a net is built for, which decides its clocks and where its trains come from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Purpose {
    /// Exploration: endless trains, and no split into running and ready.
    Untimed,
    /// The long run, with the scenario's demand.
    Traffic,
    /// One train of `subject` starts inside, and per service so many more wait outside.
    Traversal { subject: usize, waiting: Vec<u32> },
}

impl Purpose {
    /// The opposing trains are dealt out in turn to the services that run against the subject.
    pub fn traversal(layout: &Layout, subject: usize, opposing: u32) -> Result<Self> {
        let routes = &layout.routes;
        let against: Vec<usize> =
            (0..routes.len()).filter(|other| routes[*other].heading != routes[subject].heading).collect();
        if against.is_empty() && opposing > 0 {
            refuse!(
                "no service runs against \"{}\"; add one, or use --opposing 0",
                routes[subject].service.name
            );
        }
        if opposing >= MOST_TRAINS {
            refuse!("{opposing} opposing trains are too many; give fewer than {}", grouped(MOST_TRAINS));
        }
        let mut waiting = vec![0; routes.len()];
        against.iter().cycle().take(opposing as usize).for_each(|service| waiting[*service] += 1);
        Ok(Self::Traversal { subject, waiting })
    }

    /// The most trains of a service that can ever be inside.
    pub(super) fn supply(&self, service: usize) -> u32 {
        match self {
            Self::Traversal { subject, waiting } => waiting[service] + u32::from(service == *subject),
            _ => MOST_TRAINS,
        }
    }
}

pub(crate) struct Railway {
    pub layout: Arc<Layout>,
    policy: Policy,
}

impl Railway {
    /// Works out the scenario's supervisor for nets of up to `limit` trains and this supply.
    pub fn new(layout: Layout, limit: u32, largest: &Purpose) -> Result<Self> {
        check_limit(limit)?;
        let layout = Arc::new(layout);
        Ok(Self { policy: Policy::new(&layout, limit, largest)?, layout })
    }

    /// The railway with its capacities and safety rules, but nothing against deadlock.
    pub fn unsupervised(layout: Arc<Layout>) -> Self {
        Self { layout, policy: Policy::Monitors(Vec::new()) }
    }

    /// The same railway under monitors on the places of its untimed skeleton.
    pub fn with_monitors(
        layout: Arc<Layout>,
        skeleton: &RailNet,
        monitors: &[crate::net::Constraint],
    ) -> Self {
        Self {
            layout,
            policy: Policy::Monitors(
                monitors.iter().map(|constraint| (0, skeleton.on_stages(constraint))).collect(),
            ),
        }
    }

    pub fn net(&self, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        self.net_as(self.layout.scenario.model, limit, purpose)
    }

    pub fn net_as(&self, model: Model, limit: u32, purpose: &Purpose) -> Result<RailNet> {
        check_limit(limit)?;
        let mut builder = Builder::new(self.layout.clone(), limit, purpose)?;
        match model {
            Model::Skeleton => skeleton::build(&mut builder)?,
            Model::Detailed => detailed::build(&mut builder)?,
        }
        self.policy.impose(&mut builder, limit);
        builder.finish()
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
    pub fn traffic_net(&self, limit: u32) -> Result<Net> {
        Ok(self.built(limit, &Purpose::Traffic)?.net)
    }

    /// The supervised, timed net of one row of the traversal study, and the condition that ends a run.
    pub fn traversal_net(&self, opposing: u32) -> Result<(Net, Stop)> {
        let layout = Layout::new(self)?;
        let purpose = Purpose::traversal(&layout, 0, opposing)?;
        let limit = self.traversal_limit(opposing);
        let built = Railway::new(layout, limit, &purpose)?.net(limit, &purpose)?;
        let stop = built.on_leaving(0);
        Ok((built.net, stop))
    }
}
