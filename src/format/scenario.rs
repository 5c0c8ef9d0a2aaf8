//! Opens a scenario of either kind.

use std::path::Path;

use super::line_table::LineTable;
use super::{Input, Source, toml_scenario};
use crate::Result;
use crate::rail::{Layout, Scenario};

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
        let mut file = Self {
            scenario: Scenario::new(source.stem(), Vec::new()),
            inputs: Vec::new(),
            notices: Vec::new(),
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
        Ok(file)
    }

    pub(super) fn depend_on(&mut self, source: &Source) {
        if !self.inputs.contains(&source.input) {
            self.inputs.push(source.input.clone());
            self.notices.extend(source.notice.clone());
        }
    }
}
