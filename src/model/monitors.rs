//! A railway's monitors: what each is for, and how it is written.

use super::RailNet;
use super::builder::Builder;
use crate::control::add_monitors;
use crate::fault::Result;
use crate::net::{Constraint, PlaceId};
use crate::rail::Resource;
use crate::safety::StageConstraint;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum MonitorKind {
    /// The admission limit.
    Limit,
    /// Of the resource with this name.
    Capacity(String),
    /// By its position among the scenario's constraints.
    User(usize),
    Liveness,
    /// With the rule as it is stated, where Moody's transformation has changed it.
    Safety(Option<Constraint>),
}

impl MonitorKind {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Limit | Self::Capacity(_) => "capacity",
            Self::User(_) => "user",
            Self::Liveness => "liveness",
            Self::Safety(_) => "safety",
        }
    }
}

pub(crate) struct Monitor {
    pub name: String,
    pub kind: MonitorKind,
    /// In words.
    pub rule: String,
    pub constraint: Constraint,
}

impl Monitor {
    /// `places` are those whose tokens take up a track of the resource.
    pub(super) fn of_capacity(resource: &Resource, places: impl IntoIterator<Item = PlaceId>) -> Self {
        Self {
            name: format!("room:{}", resource.name),
            kind: MonitorKind::Capacity(resource.name.clone()),
            rule: resource.rule(),
            constraint: Constraint::at_most(resource.capacity, places),
        }
    }
}

impl Builder {
    /// A train of the detailed net counts in the section that it claimed last, until it has left the railway.
    pub(super) fn add_user_monitors(&mut self) {
        let layout = self.layout();
        for (index, own) in layout.constraints.iter().enumerate() {
            let mut weights = Vec::new();
            for (place, spot) in self.built.net.places().zip(&self.built.spots) {
                let Some(spot) = spot.filter(|spot| spot.is_admitted) else { continue };
                let Some(section) = spot.stage.map(|stage| layout.section_index(stage)).or(spot.section)
                else {
                    continue;
                };
                let (service, section) =
                    (&layout.routes[spot.route].service, &layout.scenario.sections[section]);
                weights.push((place, own.weight(&service.name, &section.name).into()));
            }
            self.monitors.push(Monitor {
                name: format!("C{}", index + 1),
                kind: MonitorKind::User(index),
                rule: own.sentence(&layout.scenario),
                constraint: Constraint::new(weights, own.bound.into()),
            });
        }
    }
}

impl RailNet {
    /// Gives each monitor its place.
    pub(super) fn add_monitors(&mut self, monitors: Vec<Monitor>) -> Result<()> {
        if monitors.is_empty() {
            return Ok(());
        }
        let first = self.net.places.len() as u32;
        let parts =
            |monitor: &Monitor| (monitor.name.clone(), monitor.rule.clone(), monitor.constraint.clone());
        add_monitors(&mut self.net, monitors.iter().map(parts))?;
        self.monitors.extend((first..).map(PlaceId).zip(monitors));
        self.spots.resize(self.net.places.len(), None);
        Ok(())
    }

    /// The admission limit, as the monitor that `idle` is.
    pub fn limit_monitor(&self) -> Monitor {
        let inside =
            self.net.places().filter(|place| self.spot(Some(*place)).is_some_and(|spot| spot.is_admitted));
        let idle = &self.net.places[self.idle.index()];
        Monitor {
            name: idle.name.clone(),
            kind: MonitorKind::Limit,
            rule: idle.rule.clone().unwrap_or_default(),
            constraint: Constraint::at_most(self.limit, inside),
        }
    }

    /// Reads a constraint on the places of trains as one on the stages that they have claimed.
    pub fn on_stages(&self, constraint: &Constraint) -> StageConstraint {
        let on_stage = |&(place, weight): &(PlaceId, i64)| Some((self.spot(Some(place))?.stage?, weight));
        let mut weights: Vec<_> = constraint.weights().iter().filter_map(on_stage).collect();
        weights.sort_unstable();
        weights.dedup();
        StageConstraint { weights, bound: constraint.bound() }
    }

    /// A monitor's inequality in the shortest terms: those of the skeleton, unless it is about signals and points.
    pub fn inequality(&self, monitor: &Monitor, most_terms: usize) -> String {
        let layout = &self.layout;
        // A timetable has a term for each train, and the first few would only mislead.
        match &monitor.kind {
            MonitorKind::Limit if layout.routes.len() > most_terms => format!("all trains <= {}", self.limit),
            MonitorKind::Limit => {
                let services = layout.routes.iter().map(|route| (route.service.name.clone(), 1));
                crate::words::inequality(services, self.limit.into(), most_terms)
            }
            MonitorKind::Capacity(resource) => {
                let on_stages = self.on_stages(&monitor.constraint);
                if on_stages.weights.len() > most_terms {
                    format!("{resource} <= {}", on_stages.bound)
                } else {
                    layout.inequality(&on_stages, most_terms)
                }
            }
            MonitorKind::User(index) => layout.constraints[*index].to_string(),
            MonitorKind::Liveness => layout.inequality(&self.on_stages(&monitor.constraint), most_terms),
            MonitorKind::Safety(_) => monitor.constraint.inequality(&self.net, most_terms),
        }
    }
}
