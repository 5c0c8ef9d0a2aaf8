//! Opens what a command works on: a railway or a net.

use std::path::{Path, PathBuf};

use super::console;
use super::flags::{NetFlags, Shared};
use super::invocation::Invocation;
use crate::fault::{Result, refuse};
use crate::format::nets::{NetFile, is_net};
use crate::format::{Input, Reading, ScenarioFile, Source};
use crate::rail::Supervisor;

#[expect(clippy::large_enum_variant, reason = "a command makes one")]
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
    if !shared.timetable.is_empty() {
        refuse!(
            "this command runs services, not a timetable; use `railnet punctuality`, or leave out --timetable"
        );
    }
    read(source, [None, None], shared, true)
}

fn with_its_timetable(scenario: &Source, added: Option<&Path>, shared: &Shared) -> Result<ScenarioFile> {
    if shared.timetable.len() > 1 {
        refuse!("only `punctuality` and `report` take several timetables; give one");
    }
    read(scenario, [shared.timetable.first().map(PathBuf::as_path), added], shared, false)
}

/// Each of these scenarios, or the built-in one, with each timetable that the flags name. All get names of their own.
pub(super) fn several(
    paths: &[PathBuf],
    shared: &Shared,
    runs_timetables: bool,
) -> Result<Vec<ScenarioFile>> {
    fn or_none(paths: &[PathBuf]) -> impl Iterator<Item = Option<&Path>> {
        paths.iter().map(|path| Some(path.as_path())).chain(paths.is_empty().then_some(None))
    }
    for given in [paths, &shared.timetable] {
        if let Some((_, path)) = given.iter().enumerate().find(|(index, path)| given[..*index].contains(path))
        {
            refuse!("{} is given twice; give each file once", path.display());
        }
    }
    // Results go by name, so files that share one go by their paths.
    let mut named: Vec<(ScenarioFile, String)> = Vec::new();
    for path in or_none(paths) {
        let source = source(path, shared)?;
        for timetable in or_none(&shared.timetable) {
            let mut file = if runs_timetables {
                read(&source, [timetable, None], shared, false)?
            } else {
                services_in(&source, shared)?
            };
            let mut by_path = source.input.file.clone();
            if let Some(timetable) = timetable.filter(|_| shared.timetable.len() > 1) {
                let with = |line: &str, trains: &dyn std::fmt::Display| {
                    if paths.len() > 1 { format!("{line} with {trains}") } else { trains.to_string() }
                };
                file.scenario.name =
                    with(&file.scenario.name, &timetable.file_stem().unwrap_or_default().display());
                by_path = with(&by_path, &timetable.display());
            }
            named.push((file, by_path));
        }
    }
    let names: Vec<String> = named.iter().map(|(file, _)| file.scenario.name.clone()).collect();
    for (file, by_path) in &mut named {
        if names.iter().filter(|name| **name == file.scenario.name).count() > 1 {
            file.scenario.name.clone_from(by_path);
        }
    }
    Ok(named.into_iter().map(|(file, _)| file).collect())
}

fn read(
    scenario: &Source,
    [timetable, added]: [Option<&Path>; 2],
    shared: &Shared,
    skips_timetable: bool,
) -> Result<ScenarioFile> {
    let timetable = timetable.map(|path| source(Some(path), shared)).transpose()?;
    let added = added.map(|path| source(Some(path), shared)).transpose()?;
    let reading = Reading {
        added: added.as_ref(),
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
    if file.scenario.timetable.is_some()
        && file.scenario.services.is_empty()
        && !file.scenario.closures.is_empty()
    {
        for closure in crate::plan::idle_closures(&file.layout()?)
            .into_iter()
            .map(|index| &file.scenario.closures[index])
        {
            let [from, to] = [closure.from, closure.to].map(crate::cells::clock::as_clock);
            console::tell(
                "note",
                format_args!(
                    "the closure of {} from {from} to {to} touches no train that is on time",
                    closure.section
                ),
            );
        }
    }
    for warning in &file.warnings {
        console::tell("warning", warning);
    }
    Ok(file)
}

pub(super) fn railway(path: Option<&Path>, shared: &Shared) -> Result<ScenarioFile> {
    railway_with(path, None, shared)
}

/// With the trains of a second table.
pub(super) fn railway_with(
    path: Option<&Path>,
    added: Option<&Path>,
    shared: &Shared,
) -> Result<ScenarioFile> {
    shared.one_supervisor()?;
    with_its_timetable(&source(path, shared)?, added, shared)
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
        with_its_timetable(&source, None, shared).map(Subject::Railway)
    }
}
