//! `railnet check`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::{Shared, Window};
use crate::cli::invocation::Invocation;
use crate::cli::job::Job;
use crate::cli::{Outcome, console, edits, settings, subject};
use crate::fault::Result;
use crate::message::all_stored;
use crate::report::{Publication, Stretch, findings, plan_graph};
use crate::study;

#[derive(clap::Args)]
#[command(mut_arg("start", |start| start.help("When the train graph starts [default: where it shows the most problems]")))]
pub(in crate::cli) struct Check {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,

    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    shared: Shared,
}

impl Check {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, window, shared } = self;
        let file = subject::railway(scenario.as_deref(), &shared)?;
        file.scenario.require_timetable()?;
        window.check()?;
        let layout = file.layout()?;
        let stretch = Stretch::between(&layout, &window.between)?;
        let mut record = settings::record(&file, &shared, invocation);
        record.set_all(json!({ "study": "check", "tolerance_min": file.scenario.tolerance }));
        record.seed = None;
        record.notes.insert(0, findings::plan_settings(&file.scenario).into());

        let checked = study::Checked::of(&layout);
        let check = &checked.plan;
        let title = format!("{}: the plan", record.title);
        let graph = plan_graph(
            (&layout, check),
            None,
            (window.start, window.duration),
            stretch,
            &title,
            &all_stored(&record.notes),
        );
        Job::new(record, Publication::CHECK_FILES, &shared)
            .run(|record, _| Ok(Publication::of_check(record.clone(), &layout, &checked, graph).into()))?;
        let (subject, out) = (&invocation.subject, |name| edits::free_folder(&file.inputs, name));
        if !checked.problems.is_empty() {
            console::next(
                shared.json,
                format_args!("`railnet schedule{subject}{}` finds times that fit.", out("retimed")),
            );
            return Ok(Outcome::DoesNotHold);
        }
        console::next(
            shared.json,
            format_args!(
                "`railnet calibrate{subject}{} --observed FILE` fits its delays to real running, or `railnet punctuality{subject}` runs it with assumed ones.",
                out("fitted")
            ),
        );
        Ok(Outcome::Done)
    }
}
