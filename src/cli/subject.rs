//! Opens what a command works on: a railway or a net.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::console;
use super::flags::{NetFlags, Shared};
use super::invocation::Invocation;
use crate::Result;
use crate::error::refuse;
use crate::format::nets::{NetFile, is_net};
use crate::format::{Input, Reading, Record, ScenarioFile, Source};
use crate::net::Time;
use crate::rail::{Demand, Dispatch, Scenario, Supervisor};
use crate::report::findings;

pub(super) enum Subject {
    Railway(ScenarioFile),
    Net(NetFile, Input),
}

pub(super) fn source(path: Option<&Path>, shared: &Shared) -> Result<Source> {
    path.map_or_else(ScenarioFile::built_in, |path| {
        super::host::table(path).unwrap_or_else(|| Source::open(path, &shared.opening()))
    })
}

/// The railway for a study of its services, which leaves any timetable out.
pub(super) fn services_in(source: &Source, shared: &Shared) -> Result<ScenarioFile> {
    if shared.timetable.is_some() {
        refuse!(
            "this command runs services, not a timetable; use `railnet punctuality`, or leave out --timetable"
        );
    }
    read(source, shared, true)
}

fn read(scenario: &Source, shared: &Shared, skips_timetable: bool) -> Result<ScenarioFile> {
    let timetable = shared.timetable.as_deref().map(|path| source(Some(path), shared)).transpose()?;
    let reading = Reading {
        day: shared.day,
        timetable: timetable.as_ref(),
        skips_timetable,
        distribution: shared.distribution,
        spread: shared.spread,
        speed: shared.speed,
        opening: shared.opening(),
        adjust: Some(&|scenario| shared.apply(scenario)),
    };
    let file = ScenarioFile::parse(scenario, &reading)?;
    for notice in &file.notices {
        console::tell("note", notice);
    }
    for warning in &file.warnings {
        console::tell("warning", warning);
    }
    Ok(file)
}

pub(super) fn railway(path: Option<&Path>, shared: &Shared) -> Result<ScenarioFile> {
    shared.one_supervisor()?;
    read(&source(path, shared)?, shared, false)
}

pub(super) fn net_in(source: &Source, flags: &NetFlags) -> Result<NetFile> {
    if !is_net(source) {
        return Err(source.fault("this is not a net in PNML, PIPE's XML or PNPRO; for a railway use `study` or `compare`, or `export` its net first"));
    }
    let file = NetFile::parse(source, &flags.set, flags.net.as_deref())?;
    for notice in &file.notices {
        console::tell("note", notice);
    }
    Ok(file)
}

impl Subject {
    pub fn inputs(&self) -> &[Input] {
        match self {
            Self::Railway(file) => &file.inputs,
            Self::Net(_, input) => std::slice::from_ref(input),
        }
    }
}

// The arguments of a command that takes a railway or a net.
#[derive(clap::Args)]
pub(super) struct Either {
    /// A line table, a TOML scenario, or a net in PNML, PIPE's XML or PNPRO [default: the reference line]
    #[arg(value_name = "SCENARIO or NET")]
    file: Option<PathBuf>,
    #[command(flatten)]
    net: NetFlags,
    #[command(flatten)]
    pub shared: Shared,
}

impl Either {
    pub fn open(&self, invocation: &Invocation) -> Result<Subject> {
        let Self { file, net: flags, shared } = self;
        let source = source(file.as_deref(), shared)?;
        if is_net(&source) {
            invocation.notice_railway_flags(shared.supervisor == [Supervisor::Siphon]);
            return Ok(Subject::Net(net_in(&source, flags)?, source.input));
        }
        if !flags.set.is_empty() || flags.net.is_some() {
            refuse!(
                "{}: --set and --net are for net files, and this is a railway; leave them out",
                source.input.file
            );
        }
        shared.one_supervisor()?;
        shared.check_one_dispatcher()?;
        read(&source, shared, false).map(Subject::Railway)
    }
}

/// "B = 5 (the default)".
fn limit_in_words(scenario: &Scenario, shared: &Shared, otherwise: &str) -> String {
    match (shared.limit, scenario.limit) {
        (Some(limit), _) => format!("B = {limit} (from --limit)"),
        (None, Some(limit)) => format!("B = {limit} (from the scenario)"),
        (None, None) => format!("B = {otherwise} (the default)"),
    }
}

/// The settings and the limit, for commands that use the timed net. `otherwise` is their default limit.
pub(super) fn settings_in_words(scenario: &Scenario, shared: &Shared, otherwise: &str) -> String {
    format!("{}, {}", findings::settings(scenario), limit_in_words(scenario, shared, otherwise))
}

/// The notes of a planning study, where no limit applies unless one is given.
pub(super) fn planning_notes(scenario: &Scenario, shared: &Shared) -> Vec<String> {
    let assumptions = scenario.timetable.as_ref().map(|_| findings::assumptions(scenario, false));
    [settings_in_words(scenario, shared, "none")].into_iter().chain(assumptions).collect()
}

/// The name, the model and the limit, for commands that explore the untimed net.
pub(super) fn untimed_heading(scenario: &Scenario, shared: &Shared) -> String {
    format!(
        "{}: {}, {}, {}",
        scenario.name,
        findings::model(scenario),
        findings::supervisor(scenario),
        limit_in_words(scenario, shared, "5")
    )
}

pub(super) fn settings_of(scenario: &Scenario) -> Value {
    let demand = |demand: &Demand| match demand {
        Demand::Endless => json!("endless"),
        Demand::Poisson(gap) => json!({ "poisson_gap_min": gap }),
        Demand::Regular(gap) => json!({ "regular_gap_min": gap }),
        Demand::Timetable(times, period) => json!({ "departures": times.len(), "period_min": period }),
    };
    let mut settings = json!({ "name": scenario.name,
        "model": scenario.model.to_string(),
        "timing": scenario.timing.to_string(),
        "supervisor": scenario.supervisor.to_string(),
        "station_rules": scenario.station_rules.to_string(),
        "distribution": scenario.distribution.to_string(),
        "sections_with_own_distribution": scenario.sections.iter().filter(|section| section.distribution.is_some()).count(),
        "entry_min": scenario.entry,
        "points_time_min": scenario.points_time,
        "limit": scenario.limit,
        "demand": scenario.services_or_default().iter().map(|service| (service.name.clone(), demand(&service.demand))).collect::<Value>(),
    });
    // Settings at their defaults stay out, so that parts from before they existed still merge.
    if scenario.separation > Time::ZERO {
        settings["separation_min"] = json!(scenario.separation);
    }
    if scenario.dispatch != Dispatch::FirstCome {
        settings["dispatch"] = json!(scenario.dispatch.to_string());
    }
    if scenario.dispatch == Dispatch::LookAhead {
        settings["horizon_min"] = json!(scenario.horizon);
    }
    if scenario.timetable.is_some() {
        settings["supplement"] = json!(scenario.supplement);
        settings["late_share"] = json!(scenario.late_share);
        settings["late_mean_min"] = json!(scenario.late_mean);
        settings["turnaround_min"] = json!(scenario.turnaround);
    }
    settings
}

/// The record of a study of this railway, to which the command adds its own settings.
pub(super) fn record(file: &ScenarioFile, shared: &Shared, invocation: &Invocation) -> Record {
    let mut record = Record::new(invocation.command.clone(), file.scenario.name.clone(), file.inputs.clone());
    record.seed = Some(shared.seed);
    record.notes = file.notes();
    record.set_all(settings_of(&file.scenario));
    if shared.speed.is_some() || !shared.opening().sheets.is_empty() {
        record.set_all(json!({ "speed": shared.speed, "sheet": shared.opening().sheets }));
    }
    if let Some(day) = shared.day {
        record.set_all(json!({ "day": day.to_string() }));
    }
    record.set_all(json!({ "runs": shared.runs, "precision": shared.precision, "exact": shared.exact }));
    record
}
