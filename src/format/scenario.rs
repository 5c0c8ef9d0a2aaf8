//! Opens a scenario of either kind.

use std::path::Path;

use super::days::DayChoice;
use super::line_table::LineTable;
use super::{Day, Input, Source, toml_scenario};
use crate::Result;
use crate::rail::{Layout, Scenario, Section, Timing};

/// Reads a line table, or a TOML scenario if the name ends in `.toml`.
pub fn read_scenario(path: impl AsRef<Path>) -> Result<Scenario> {
    Ok(ScenarioFile::parse(&Source::read(path.as_ref())?, &|_| ())?.scenario)
}

/// The Chilivani-Olbia line of Giua and Seatzu, under race timing. Its minutes are assumed.
pub fn reference_line() -> Scenario {
    let file = ScenarioFile::built_in().and_then(|source| ScenarioFile::parse(&source, &|_| ()));
    file.expect("the built-in scenario is valid").scenario
}

pub(crate) struct ScenarioFile {
    pub scenario: Scenario,
    /// The file itself, then those that it names.
    pub inputs: Vec<Input>,
    pub notices: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether the distribution was chosen, and is not just the default.
    pub names_distribution: bool,
    pub(super) day: DayChoice,
}

impl ScenarioFile {
    pub fn built_in() -> Result<Source> {
        let mut source =
            Source::decode(Path::new("reference.toml"), include_bytes!("../../scenarios/reference.toml"))?;
        source.input.file = "the built-in reference line".to_owned();
        Ok(source)
    }

    /// The scenario is checked after `adjust`, so that a flag can mend what the file says.
    pub fn parse(source: &Source, adjust: &dyn Fn(&mut Scenario)) -> Result<Self> {
        Self::parse_for_day(source, None, adjust)
    }

    /// Where tables name days of running, only the rows of this day are read.
    pub fn parse_for_day(source: &Source, day: Option<Day>, adjust: &dyn Fn(&mut Scenario)) -> Result<Self> {
        let mut file = Self {
            scenario: Scenario::new(source.stem(), Vec::new()),
            inputs: Vec::new(),
            notices: Vec::new(),
            warnings: Vec::new(),
            names_distribution: false,
            day: DayChoice::new(day),
        };
        file.depend_on(source);
        let has_toml_header = || source.text.lines().any(|line| line.trim() == "[[section]]");
        if super::nets::is_net(source) {
            return Err(source.fault("this is a Petri net, not a railway; give a line table or a TOML scenario, or use `railnet simulate`"));
        } else if source.extension() == "toml" || has_toml_header() {
            toml_scenario::read(source, &mut file, adjust)?;
        } else {
            let table = LineTable::read(source)?;
            file.notices.extend(table.notices());
            file.scenario.sections = table.sections()?;
            adjust(&mut file.scenario);
            Layout::new(&file.scenario).map_err(|flaw| table.locate(&flaw))?;
        }
        file.notices.extend(file.day.note_if_idle());
        let sections = &file.scenario.sections;
        if sections.len() > 1 && sections.iter().all(Section::is_station) {
            file.warnings.push(format!(
                "{}: there is no track between the stations, so trains step straight from one into the next; add a section of kind single or double between each two",
                source.input.file
            ));
        }
        Ok(file)
    }

    /// What to show with every result.
    pub fn notes(&self) -> Vec<String> {
        let Scenario { timing, sections, note, .. } = &self.scenario;
        let has_default_times = !self.names_distribution
            && *timing != Timing::Race
            && sections.iter().any(|section| section.distribution.is_none());
        let advice = "Exponential times are the default, and vary far more than real ones. For a real line, add --distribution lognormal.";
        note.iter().cloned().chain(has_default_times.then(|| advice.to_owned())).collect()
    }

    pub(super) fn depend_on(&mut self, source: &Source) {
        if !self.inputs.contains(&source.input) {
            self.inputs.push(source.input.clone());
            self.notices.extend(source.notice.clone());
        }
    }
}
