//! Opens what a command works on: a railway or a net.

use std::path::{Path, PathBuf};

use super::session::Session;
use crate::cells::clock::as_clock;
use crate::fault::{Result, refuse};
use crate::format::nets::{NetFile, is_net};
use crate::format::{Input, Reading, ScenarioFile, Source};
use crate::message::{Remark, message};
use crate::rail::{Layout, Scenario};
use crate::settings;
use crate::words::{count, distinct, is_generic};

#[expect(clippy::large_enum_variant, reason = "a command makes one")]
pub(super) enum Subject {
    Railway(ScenarioFile),
    Net(NetFile, Input),
}

impl Subject {
    pub fn inputs(&self) -> Vec<Input> {
        match self {
            Self::Railway(file) => file.inputs.clone(),
            Self::Net(_, input) => vec![input.clone()],
        }
    }
}

fn or_none<'a>(paths: &[&'a Path]) -> Vec<Option<&'a Path>> {
    if paths.is_empty() { vec![None] } else { paths.iter().copied().map(Some).collect() }
}

impl Session<'_> {
    fn source(&self, path: Option<&Path>) -> Result<Source> {
        path.map_or_else(ScenarioFile::built_in, |path| self.open(path))
    }

    fn read(&self, scenario: &Source, timetable: Option<&Path>) -> Result<ScenarioFile> {
        let runs_services =
            matches!(self.settings.command, settings::Command::Study | settings::Command::Compare);
        if runs_services && timetable.is_some() {
            refuse!(
                "this command runs services, not a timetable; use `railnet punctuality`, or leave out {}",
                settings::TIMETABLE
            );
        }
        let timetable = timetable.map(|path| self.open(path)).transpose()?;
        let added = self.settings.path(&settings::ADD).map(|path| self.open(path)).transpose()?;
        let reading = Reading {
            added: added.as_ref(),
            day: self.day,
            timetable: timetable.as_ref(),
            skips_timetable: runs_services,
            opening: self.opening.clone(),
            settings: Some(self.settings),
            edits: self.combination.as_ref().map_or(&[], |combination| combination.edits),
        };
        let file = ScenarioFile::parse(scenario, &reading)?;
        self.note_all(file.notices.iter().cloned());
        let retimed = self.settings.retimes().then(|| file.scenario.with_stock_within_windows());
        self.note_all(crate::rail::note_on_stock(retimed.as_ref().unwrap_or(&file.scenario).trains()));
        let Scenario { timetable, services, closures, .. } = &file.scenario;
        if timetable.is_some() && services.is_empty() && !closures.is_empty() {
            for closure in
                crate::plan::idle_closures(&file.layout()?).into_iter().map(|index| &closures[index])
            {
                let (section, from, to) = (&closure.section, as_clock(closure.from), as_clock(closure.to));
                self.note_all([message!(
                    "the closure of {section} from {from} to {to} touches no train that is on time"
                )]);
            }
        }
        for warning in &file.warnings {
            self.host.tell(Remark::Warning, warning.as_str().into());
        }
        Ok(file)
    }

    /// Each scenario, or the built-in one, with each timetable that is given. All get names of their own.
    pub fn railways(&self) -> Result<Vec<ScenarioFile>> {
        let paths: Vec<&Path> = self.inputs.iter().map(PathBuf::as_path).collect();
        let timetables = self.settings.paths(&settings::TIMETABLE);
        for given in [&paths, &timetables] {
            if let Some((_, path)) =
                given.iter().enumerate().find(|(index, path)| given[..*index].contains(path))
            {
                refuse!("{} is given twice; give each file once", path.display());
            }
        }
        // Results go by name, so files that share one go by their paths.
        let (mut files, mut names_by_path) = (Vec::new(), Vec::new());
        for path in or_none(&paths) {
            let source = self.source(path)?;
            for timetable in or_none(&timetables) {
                let (mut file, mut by_path) = (self.read(&source, timetable)?, source.input.file.clone());
                // Beside others, a railway's ends would not tell which file is meant.
                if !file.has_a_name && paths.len() > 1 {
                    file.scenario.name.clone_from(&by_path);
                }
                if let Some(timetable) = timetable.filter(|_| timetables.len() > 1) {
                    let with = |line: &str, trains: &dyn std::fmt::Display| {
                        if paths.len() > 1 { format!("{line} with {trains}") } else { trains.to_string() }
                    };
                    let (stem, path) = (
                        timetable.file_stem().unwrap_or_default().to_string_lossy(),
                        self.opening.name_of(timetable),
                    );
                    file.scenario.name =
                        with(&file.scenario.name, if is_generic(&stem) { &path } else { &stem });
                    by_path = with(&by_path, &timetable.display());
                }
                files.push(file);
                names_by_path.push(by_path);
            }
        }
        let names: Vec<String> = files.iter().map(|file| file.scenario.name.clone()).collect();
        for (file, by_path) in files.iter_mut().zip(names_by_path) {
            if names.iter().filter(|name| **name == file.scenario.name).count() > 1 {
                file.scenario.name = by_path;
            }
        }
        self.label(&mut files)?;
        self.note_idle(&files);
        Ok(files)
    }

    fn label(&self, files: &mut [ScenarioFile]) -> Result<()> {
        let labels = self.settings.all(&settings::LABEL);
        if !labels.is_empty() && labels.len() != files.len() {
            refuse!(
                "{} is given {} for {}; give it once for each scenario or timetable, in their order",
                settings::LABEL,
                count(labels.len(), "time"),
                count(files.len(), "case")
            );
        } else if distinct(&labels).len() < labels.len() {
            refuse!("two cases have the same {}; give each its own", settings::LABEL);
        }
        if let ([file], [label]) = (&mut *files, &labels[..]) {
            file.title.clone_from(label);
        }
        files.iter_mut().zip(labels).for_each(|(file, label)| file.scenario.name = label);
        Ok(())
    }

    /// For a command that takes one scenario and one timetable.
    pub fn railway(&self) -> Result<ScenarioFile> {
        Ok(self.railways()?.remove(0))
    }

    /// The railway under each supervisor and dispatcher that is listed.
    pub fn variants(&self, layout: &Layout) -> Result<Vec<Layout>> {
        fn or_own<T: PartialEq>(listed: Vec<T>, own: T) -> Vec<T> {
            if listed.is_empty() { vec![own] } else { distinct(listed) }
        }
        let (scenario, mut variants) = (&layout.scenario, Vec::new());
        for supervisor in or_own(self.settings.all(&settings::SUPERVISOR), scenario.supervisor) {
            for dispatch in or_own(self.settings.all(&settings::DISPATCH), scenario.dispatch) {
                variants.push(layout.changed_to(&Scenario { supervisor, dispatch, ..scenario.clone() })?);
            }
        }
        Ok(variants)
    }

    pub fn net_in(&self, source: &Source) -> Result<NetFile> {
        if !is_net(source) {
            return Err(source.fault("this is not a net in PNML, PIPE's XML or PNPRO; for a railway use `study` or `compare`, or `export` its net first"));
        }
        let file = NetFile::parse(
            source,
            &self.settings.all(&settings::SET),
            self.settings.get(&settings::NET).as_deref(),
        )?;
        self.note_all(file.notices.iter().cloned());
        self.note_idle(&[]);
        Ok(file)
    }

    pub fn railway_or_net(&self) -> Result<Subject> {
        let source = self.source(self.inputs.first().map(PathBuf::as_path))?;
        if is_net(&source) {
            return Ok(Subject::Net(self.net_in(&source)?, source.input));
        }
        if self.settings.is_given(&settings::SET) || self.settings.is_given(&settings::NET) {
            refuse!(
                "{}: {} and {} are for net files, and this is a railway; leave them out",
                source.input.file,
                settings::SET,
                settings::NET
            );
        }
        let file = self.read(&source, self.settings.path(&settings::TIMETABLE))?;
        self.note_idle(std::slice::from_ref(&file));
        Ok(Subject::Railway(file))
    }
}
