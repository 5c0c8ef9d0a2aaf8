//! Computes a supervisor's monitors, and puts them into words.

use std::sync::Arc;

use crate::control::{
    Es2pr, Maximal, SiphonMonitor, SiphonSupervisor, add_numbered_monitors, find_maximal, siphon_supervisor,
};
use crate::fault::{Fault, Result, refuse};
use crate::message::{Message, message};
use crate::model::{Purpose, RailNet, Railway, siphon_monitors};
use crate::net::{Constraint, Net, PlaceId};
use crate::rail::{Layout, Model, Supervisor};
use crate::safety::StageConstraint;
use crate::settings;
use crate::words::{count, grouped, list};

#[derive(Clone, serde::Serialize)]
pub(crate) struct MonitorRow {
    pub weights: serde_json::Map<String, serde_json::Value>,
    pub bound: i64,
    pub formula: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meaning: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub siphon: Vec<String>,
    /// On a railway.
    #[serde(skip)]
    pub on_stages: Option<StageConstraint>,
}

impl MonitorRow {
    /// In the names of the net's places.
    pub(super) fn of(constraint: &Constraint, net: &Net) -> Self {
        let named = |&(place, weight): &(PlaceId, i64)| (net.place_name(place).to_owned(), weight.into());
        Self {
            weights: constraint.weights().iter().map(named).collect(),
            bound: constraint.bound(),
            formula: constraint.inequality(net, usize::MAX),
            meaning: None,
            limit: None,
            siphon: Vec::new(),
            on_stages: None,
        }
    }
}

pub(crate) enum Supervision {
    Siphon {
        monitors: Vec<MonitorRow>,
        live_up_to: u32,
        stopped: Option<String>,
        uncontrollable: Vec<MonitorRow>,
    },
    Maximal {
        monitors: Vec<MonitorRow>,
        patterns: Vec<String>,
        found: Box<Maximal>,
    },
}

/// Names things by their places, and on a railway by their trains too.
struct Namer<'a> {
    net: &'a Net,
    railway: Option<&'a RailNet>,
}

impl Namer<'_> {
    fn row(&self, constraint: &Constraint) -> MonitorRow {
        let on_stages = self.railway.map(|built| built.on_stages(constraint));
        let meaning = self.railway.zip(on_stages.as_ref()).map(|(built, own)| built.layout.sentence(own));
        MonitorRow { meaning, on_stages, ..MonitorRow::of(constraint, self.net) }
    }

    fn siphon(&self, found: SiphonSupervisor) -> Supervision {
        let row = |monitor: SiphonMonitor| MonitorRow {
            limit: Some(monitor.limit),
            siphon: monitor.siphon,
            ..self.row(&monitor.constraint)
        };
        let [monitors, uncontrollable] =
            [found.monitors, found.uncontrollable].map(|list| list.into_iter().map(row).collect());
        Supervision::Siphon { monitors, live_up_to: found.live_up_to, stopped: found.stopped, uncontrollable }
    }

    fn maximal(&self, found: Maximal) -> Supervision {
        let part = |&(place, tokens): &(PlaceId, u32)| {
            let trains = self.railway.and_then(|built| Some((built, built.spot(Some(place))?.stage?)));
            trains.map_or_else(
                || format!("{tokens} in {}", self.net.place_name(place)),
                |(built, stage)| format!("{} {}", count(tokens, "train"), built.layout.whereabouts(stage)),
            )
        };
        Supervision::Maximal {
            monitors: found.monitors.iter().map(|constraint| self.row(constraint)).collect(),
            patterns: found.patterns.iter().map(|pattern| list(pattern.iter().map(part), "and")).collect(),
            found: Box::new(found),
        }
    }
}

fn without_monitors<T>(supervisor: Supervisor) -> Result<T> {
    refuse!(
        "the {supervisor} supervisor has no monitors to compute; use {} or siphon",
        settings::SUPERVISOR.with("maximal")
    )
}

fn maximal_monitors(layout: &Arc<Layout>, limit: u32, most_markings: usize) -> Result<(RailNet, Maximal)> {
    let skeleton = Railway::unsupervised(layout.clone()).undisrupted().net_as(
        Model::Skeleton,
        limit,
        &Purpose::Untimed,
    )?;
    // Not every occupancy of trains can be reached, so only a wide margin spares the exploration.
    let found = match layout.has_more_occupancies_than(4.0 * most_markings as f64, limit) {
        true => Err(Fault::TooLarge(message!(
            "finding monitors would take more than {} markings; use a lower limit, or {}",
            grouped(most_markings),
            settings::SUPERVISOR.with("none")
        ))),
        false => find_maximal(&skeleton.net, most_markings),
    };
    let found = found.map_err(|error| match error {
        Fault::TooLarge(text) if layout.is_plain_line() => {
            Fault::TooLarge(message!("{}. Studies need no monitors: they scan a line of any length", text))
        }
        Fault::TooLarge(text) => Fault::TooLarge(message!(
            "{}. Studies can use {} at any size",
            text,
            settings::SUPERVISOR.with("search")
        )),
        other => other,
    })?;
    Ok((skeleton, found))
}

/// The monitors that do what the maximal supervisor's guard does, to name its refusals by. There are none where
/// finding them would take more than a moment.
pub(crate) fn monitors_behind_guard(built: &RailNet) -> Vec<StageConstraint> {
    const MOST_MARKINGS: usize = 100_000;
    let scenario = &built.layout.scenario;
    if scenario.supervisor != Supervisor::Maximal || scenario.timetable.is_some() {
        return Vec::new();
    }
    let Ok((skeleton, found)) = maximal_monitors(&built.layout, built.limit, MOST_MARKINGS) else {
        return Vec::new();
    };
    found.monitors.iter().map(|monitor| skeleton.on_stages(monitor)).collect()
}

/// Up to the limit, or else up to the net's own idle tokens.
fn by_siphons(net: &Net, limit: Option<u32>) -> Result<SiphonSupervisor> {
    let own_limit = || Es2pr::of(net).map_or(0, |class| net.places[class.idle().index()].initial);
    Ok(siphon_supervisor(net, limit.unwrap_or_else(own_limit))?)
}

/// A net from a file, under a supervisor if one is asked for. Its monitors are the last places.
pub(crate) fn supervised(
    net: &Net,
    supervisor: Option<Supervisor>,
    limit: Option<u32>,
    most_markings: usize,
) -> Result<Net> {
    match supervisor {
        None | Some(Supervisor::None) => Ok(net.clone()),
        Some(Supervisor::Maximal) => Ok(find_maximal(net, most_markings)?.supervised(net)?),
        Some(Supervisor::Siphon) => {
            let (found, mut closed) = (by_siphons(net, limit)?, net.clone());
            if let Some(reason) = found.stopped {
                return Err(Fault::Failed(message!(
                    "the siphon supervisor stops after a limit of {}: {reason}; use the maximal one",
                    found.live_up_to
                )));
            }
            if let Some(limit) = limit {
                closed.places[Es2pr::of(net)?.idle().index()].initial = limit;
            }
            add_numbered_monitors(&mut closed, found.monitors.iter().map(|monitor| &monitor.constraint))?;
            Ok(closed)
        }
        Some(other) => without_monitors(other),
    }
}

impl Supervision {
    /// The monitors are those of the skeleton, which the detailed net obeys too.
    pub fn of_railway(layout: Arc<Layout>, limit: u32, most_markings: usize) -> Result<Self> {
        match layout.scenario.supervisor {
            Supervisor::Siphon => siphon_monitors(layout, limit)
                .map(|(built, found)| Namer { net: &built.net, railway: Some(&built) }.siphon(found)),
            Supervisor::Maximal => maximal_monitors(&layout, limit, most_markings)
                .map(|(built, found)| Namer { net: &built.net, railway: Some(&built) }.maximal(found)),
            other => without_monitors(other),
        }
    }

    pub fn of_net(
        net: &Net,
        supervisor: Supervisor,
        limit: Option<u32>,
        most_markings: usize,
    ) -> Result<Self> {
        let namer = Namer { net, railway: None };
        match supervisor {
            Supervisor::Siphon => Ok(namer.siphon(by_siphons(net, limit)?)),
            Supervisor::Maximal => Ok(namer.maximal(find_maximal(net, most_markings)?)),
            other => without_monitors(other),
        }
    }

    pub fn monitors(&self) -> &[MonitorRow] {
        let (Self::Siphon { monitors, .. } | Self::Maximal { monitors, .. }) = self;
        monitors
    }
}

/// The railway's net with its supervisor made of places alone, as a file needs it.
pub(crate) fn as_monitors(
    layout: Layout,
    limit: u32,
    purpose: &Purpose,
    most_markings: usize,
) -> Result<RailNet> {
    let supervisor = layout.scenario.supervisor;
    let not_a_net = |why: &str, remedy: Message| {
        Fault::Failed(message!(
            "the {supervisor} supervisor cannot be written as monitors here: {why}; {}",
            remedy
        ))
    };
    let railway = match supervisor {
        Supervisor::Banker | Supervisor::Search => {
            return Err(not_a_net(
                "it is a test on the whole marking",
                message!("use {} or none", settings::SUPERVISOR.with("maximal")),
            ));
        }
        Supervisor::Maximal => {
            let layout = Arc::new(layout);
            let (skeleton, found) = maximal_monitors(&layout, limit, most_markings)?;
            if !found.patterns.is_empty() {
                let why = format!(
                    "no linear constraint cuts off {} that `railnet supervise` lists",
                    count(found.patterns.len(), "forbidden pattern")
                );
                return Err(not_a_net(
                    &why,
                    message!("use a lower limit, or {}", settings::SUPERVISOR.with("none")),
                ));
            }
            Railway::with_monitors(layout, &skeleton, &found.monitors)
        }
        _ => Railway::new(layout, limit, purpose)?,
    };
    let built = railway.net(limit, purpose)?;
    if built.net.guard.is_some() {
        return Err(not_a_net(
            "it counts the trains on block sections by their order, which no monitor can",
            message!("use {}, or {}", settings::MODEL.with("skeleton"), settings::SUPERVISOR.with("none")),
        ));
    }
    Ok(built)
}
