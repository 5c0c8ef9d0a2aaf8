//! `railnet improve`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::Shared;
use crate::cli::invocation::Invocation;
use crate::cli::job::Job;
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::report::Publication;
use crate::study::improve::{self, Cost, Work};
use crate::words::distinct;

// The flags of the improvement study, which the report has too.
#[derive(clap::Args)]
pub(super) struct Building {
    /// The changes to try, of track, loop, double and lengthen [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    changes: Vec<Work>,
    /// Keep the best change and look for the next, so many times
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=100))]
    steps: u32,
    /// Rank by gain per cost, as in track=1,loop=3,double=10,double:alpha-beta=25
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    costs: Vec<Cost>,
}

impl Building {
    pub fn study(&self, shared: &Shared) -> improve::Improve {
        let works =
            if self.changes.is_empty() { Work::ALL.to_vec() } else { distinct(self.changes.iter().copied()) };
        improve::Improve { works, steps: self.steps, costs: self.costs.clone(), runs: shared.runs() }
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Improve {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    building: Building,
    #[command(flatten)]
    shared: Shared,
}

impl Improve {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let (shared, study) = (&self.shared, self.building.study(&self.shared));
        shared.check_one_dispatcher()?;
        let mut file = subject::railway(self.scenario.as_deref(), shared)?;
        invocation.notice_timetable_flags(&file.scenario);
        file.scenario = study.settle(&file.scenario)?;
        let mut record = settings::record(&file, shared, invocation);
        record.set_all(json!({ "study": "improve", "changes": study.works.iter().map(Work::to_string).collect::<Vec<_>>(), "steps": study.steps }));
        record.notes.splice(..0, settings::planning_notes(&file.scenario, shared));
        Job::new(record, Publication::IMPROVE_FILES, shared).run(|record, watcher| {
            Ok(Publication::of_improvements(
                record.clone(),
                &file.scenario,
                &study.watched(&file.scenario, watcher)?,
            )?
            .into())
        })?;
        let improved = shared.folder(&file.inputs).join("improved.toml");
        console::next(
            shared.json,
            format_args!("`railnet report {}` makes a page on the improved railway.", improved.display()),
        );
        Ok(Outcome::Done)
    }
}
