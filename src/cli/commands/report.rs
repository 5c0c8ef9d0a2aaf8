//! `railnet report`.

use std::path::PathBuf;

use super::compare::LongRun;
use crate::Result;
use crate::cli::flags::{Counts, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, subject};
use crate::format::Output;
use crate::report::{findings, page};
use crate::study::Survey;

const FILE: &str = "report.html";

#[derive(clap::Args)]
pub(in crate::cli) struct Report {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The numbers of opposing trains in the traversal study
    #[arg(long, value_name = "LIST", default_value = "0..6")]
    opposing: Counts,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    shared: Shared,
}

impl Report {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let file = subject::railway(self.scenario.as_deref(), &self.shared)?;
        let mut record = subject::record(&file, &self.shared, invocation);
        let limits = self.long_run.study(
            &self.shared,
            &file.scenario,
            Survey::usual_limits(&file.scenario),
            &mut record,
        );
        let output = Output::prepare(&self.shared.folder(&file.inputs), &[FILE], &file.inputs)?;
        let survey = Survey::run(&file.scenario, limits, self.opposing.0, &Terminal::new())?;
        let paths = output.write(vec![(FILE, page(&survey, &record)?.into_bytes())], None)?;
        console::say(format_args!("{}: {}", record.title, findings::settings(&file.scenario)));
        record.notes.iter().chain(&findings::comparison(&survey.comparison)).for_each(console::say);
        survey.warnings().for_each(|warning| console::tell("warning", warning));
        console::wrote(&paths);
        Ok(Outcome::Done)
    }
}
