//! The supervisors against deadlock. Each judges the trains per stage of the skeleton, so one
//! serves both models.

mod banker;
mod census;
mod enumerated;
mod follower;
mod gate;
mod scan;
mod word;

use std::sync::Arc;

pub(crate) use census::Census;

use super::builder::Builder;
use super::{Layout, Model, Purpose, RailNet, Railway, Supervisor};
use crate::control::{SiphonSupervisor, siphon_supervisor};
use crate::net::Constraint;
use crate::{Error, Result};

/// A linear constraint on the trains per stage.
#[derive(Debug, Clone)]
pub(crate) struct StageConstraint {
    pub weights: Vec<(usize, i64)>,
    pub bound: i64,
}

/// Says which placings of trains are allowed.
pub(super) enum Rule {
    Scan(scan::Line),
    Enumerated(enumerated::Recoverable),
    Banker(Arc<Layout>),
    Linear(Vec<StageConstraint>),
}

impl Rule {
    fn accepts(&self, trains: &[u32]) -> bool {
        match self {
            Self::Scan(line) => line.is_recoverable(trains),
            Self::Enumerated(set) => set.contains(trains),
            Self::Banker(layout) => banker::can_leave_in_turn(layout, trains),
            Self::Linear(constraints) => constraints.iter().all(|constraint| {
                constraint
                    .weights
                    .iter()
                    .map(|&(stage, weight)| weight * i64::from(trains[stage]))
                    .sum::<i64>()
                    <= constraint.bound
            }),
        }
    }
}

pub(super) enum Policy {
    /// Each with the lowest limit that needs it.
    Monitors(Vec<(u32, StageConstraint)>),
    Guard(Arc<Rule>),
}

impl Policy {
    pub fn new(layout: &Arc<Layout>, limit: u32, purpose: &Purpose) -> Result<Self> {
        let rule = match layout.scenario.supervisor {
            Supervisor::None => return Ok(Self::Monitors(Vec::new())),
            Supervisor::Siphon => return Self::by_siphons(layout, limit),
            Supervisor::Maximal if layout.is_plain_line() => Rule::Scan(scan::Line::new(layout)),
            Supervisor::Maximal => Rule::Enumerated(enumerated::Recoverable::new(layout, limit, purpose)?),
            Supervisor::Banker => Rule::Banker(layout.clone()),
        };
        Ok(Self::Guard(Arc::new(rule)))
    }

    fn by_siphons(layout: &Arc<Layout>, limit: u32) -> Result<Self> {
        let (skeleton, found) = siphon_monitors(layout.clone(), limit)?;
        if let Some(reason) = found.stopped {
            return Err(Error::Failed(format!(
                "the siphon supervisor reaches a limit of {} on this railway, not {limit}: {reason}. Lower the limit, or use --supervisor maximal",
                found.live_up_to
            )));
        }
        Ok(Self::Monitors(
            found
                .monitors
                .iter()
                .map(|monitor| (monitor.limit, skeleton.on_stages(&monitor.constraint)))
                .collect(),
        ))
    }

    pub fn impose(&self, builder: &mut Builder, limit: u32) {
        let monitors = match self {
            Self::Guard(rule) => return gate::install(&mut builder.built, rule.clone()),
            Self::Monitors(monitors) => {
                monitors.iter().filter(|(lowest, _)| *lowest <= limit).map(|(_, constraint)| constraint)
            }
        };
        let monitors: Vec<StageConstraint> = monitors.cloned().collect();
        if !builder.built.census.is_linear() && !monitors.is_empty() {
            return gate::install(&mut builder.built, Arc::new(Rule::Linear(monitors)));
        }
        builder.built.supervising = monitors.len();
        for (number, constraint) in (1..).zip(&monitors) {
            let rule = format!("monitor M{number}, by which {}", builder.built.layout.sentence(constraint));
            builder.monitor(format!("M{number}"), rule, builder.built.census.on_places(constraint));
        }
    }
}

/// The untimed skeleton with no supervisor, and what Algorithm 14 makes of it.
pub(crate) fn siphon_monitors(layout: Arc<Layout>, limit: u32) -> Result<(RailNet, SiphonSupervisor)> {
    let skeleton = Railway::unsupervised(layout).net_as(Model::Skeleton, limit, &Purpose::Untimed)?;
    let found = siphon_supervisor(&skeleton.net, limit)?;
    Ok((skeleton, found))
}

impl RailNet {
    /// Reads a constraint on the untimed skeleton's train places as one on stages.
    pub(crate) fn on_stages(&self, constraint: &Constraint) -> StageConstraint {
        let weights = constraint
            .weights()
            .iter()
            .filter_map(|&(place, weight)| Some((self.spot(Some(place))?.stage?, weight)));
        StageConstraint { weights: weights.collect(), bound: constraint.bound() }
    }
}
