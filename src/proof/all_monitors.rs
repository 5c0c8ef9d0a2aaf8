//! Every monitor of a railway's net, whatever it is for.

use std::sync::Arc;

use super::MonitorRow;
use crate::fault::Result;
use crate::model::{Monitor, MonitorKind, Purpose, RailNet, Railway};
use crate::rail::Layout;

#[derive(serde::Serialize)]
pub(crate) struct ListedMonitor {
    pub name: String,
    pub kind: &'static str,
    #[serde(flatten)]
    pub row: MonitorRow,
    /// The weights of the transitions that may fire only while it has so much slack.
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    pub firing: serde_json::Map<String, serde_json::Value>,
    /// A safety rule as it is stated, before Moody's transformation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stated: Option<MonitorRow>,
}

impl ListedMonitor {
    fn of(monitor: &Monitor, built: &RailNet) -> Self {
        let (net, formula) = (&built.net, built.inequality(monitor, usize::MAX));
        let firing = monitor.constraint.firing().iter();
        Self {
            name: monitor.name.clone(),
            kind: monitor.kind.word(),
            row: MonitorRow {
                formula,
                meaning: Some(monitor.rule.clone()),
                ..MonitorRow::of(&monitor.constraint, net)
            },
            firing: firing
                .map(|&(id, weight)| (net.transition(id).name().to_owned(), weight.into()))
                .collect(),
            stated: match &monitor.kind {
                MonitorKind::Safety(stated) => {
                    Some(MonitorRow::of(stated.as_ref().unwrap_or(&monitor.constraint), net))
                }
                _ => None,
            },
        }
    }

    /// A supervisor's own, as they are.
    pub fn against_deadlock(rows: &[MonitorRow]) -> Vec<Self> {
        let listed = |(number, row): (usize, &MonitorRow)| Self {
            name: format!("M{number}"),
            kind: MonitorKind::Liveness.word(),
            row: row.clone(),
            firing: Default::default(),
            stated: None,
        };
        (1..).zip(rows).map(listed).collect()
    }

    /// The capacities, the user's, those of `liveness` and the safety rules, in this order.
    pub fn of_railway(layout: &Arc<Layout>, liveness: &[MonitorRow]) -> Result<Vec<Self>> {
        let railway = Railway::unsupervised(layout.clone()).undisrupted();
        let built = railway.net(layout.scenario.binding_limit(), &Purpose::Untimed)?;
        let limit = built.limit_monitor();
        let (safety, others): (Vec<&Monitor>, Vec<&Monitor>) = std::iter::once(&limit)
            .chain(built.monitors.values())
            .partition(|monitor| matches!(monitor.kind, MonitorKind::Safety(_)));
        let mut against_deadlock = Self::against_deadlock(liveness);
        // Where trains on blocks count by their order, no weights on places say the same.
        for Self { row, .. } in against_deadlock.iter_mut().filter(|_| built.census.is_linear()) {
            if let Some(on_stages) = &row.on_stages {
                row.weights = MonitorRow::of(&built.census.on_places(on_stages), &built.net).weights;
            }
        }
        let listed = |monitor: &Monitor| Self::of(monitor, &built);
        Ok(others
            .into_iter()
            .map(listed)
            .chain(against_deadlock)
            .chain(safety.into_iter().map(listed))
            .collect())
    }
}
