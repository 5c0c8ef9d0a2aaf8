//! `railnet schedule`.

use std::path::PathBuf;

use serde_json::json;

use crate::cells::number::number;
use crate::cli::flags::{Shared, Window};
use crate::cli::invocation::Invocation;
use crate::cli::job::Job;
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::message::{all_stored, plain};
use crate::net::Time;

use crate::report::{Publication, Stretch, findings, plan_graph};
use crate::study;

#[derive(clap::Args)]
#[command(
    mut_arg("supplement", |flag| flag.help("The margin that each leg keeps over its needed time, if the table gave it that much [default: 5%]")),
    mut_arg("runs", |flag| flag.help("The runs that give the share on time before and after [default: 1,000, or fewer for a large day]")),
    mut_arg("start", |flag| flag.help("When the train graph starts [default: with the first train]"))
)]
pub(in crate::cli) struct Schedule {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// A stop table of trains to fit in, while those of the timetable stay as they are
    #[arg(long, value_name = "FILE")]
    add: Option<PathBuf>,
    /// Added to the separation while planning, so that small delays do not spread
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, default_value = "0")]
    buffer: Time,
    /// New times are multiples of this
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, default_value = "1s")]
    round: Time,
    /// Multiplies the steps of the search
    #[arg(long, value_name = "X", default_value = "1", value_parser = number)]
    effort: f64,
    /// A train is on time if it reaches its last station at most this late
    #[arg(long, value_name = "TIME", default_value = "5min")]
    lateness: Time,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    shared: Shared,
}

impl Schedule {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, add, buffer, round, effort, lateness, window, shared } = self;
        shared.check_one_dispatcher()?;
        let file = subject::railway_with(scenario.as_deref(), add.as_deref(), &shared)?;
        file.scenario.require_timetable()?;
        window.check()?;
        if add.is_some() {
            invocation.notice_idle(&["effort"], "--add, which tries every gap");
        }
        let layout = file.layout()?;
        Stretch::between(&layout, &window.between)?;
        let mut record = settings::record(&file, &shared, invocation);
        record.set_all(json!({ "study": "schedule", "buffer_min": buffer, "round_min": round, "effort": effort, "lateness_min": lateness }));
        let spare =
            if buffer > Time::ZERO { format!(", and the plan leaves {buffer} more") } else { String::new() };
        let rule =
            format!("A track is free again {} after a train has left it{spare}.", file.scenario.separation);
        record.notes.splice(..0, plain([rule, findings::assumptions(&file.scenario, false)]));

        let study =
            study::Schedule { buffer, round, effort, add: file.added.clone(), runs: shared.runs(), lateness };
        let folder = shared.folder(&record.inputs);
        Job::new(record, Publication::SCHEDULE_FILES, &shared).run(|record, watcher| {
            let retimed = study.watched(&layout, watcher)?;
            let (check, title) = (study::Checked::of(&retimed.after), format!("{}: new times", record.title));
            let (times, stretch) =
                ((window.start, window.duration), Stretch::between(&retimed.after, &window.between)?);
            let graph = plan_graph(
                (&retimed.after, &check.plan),
                Some(&retimed.before),
                times,
                stretch,
                &title,
                &all_stored(&record.notes[..1]),
            );
            Ok(Publication::of_schedule(record.clone(), &retimed, &check, graph).into())
        })?;
        console::next(
            shared.json,
            format_args!("`railnet improve {}` ranks what to build.", folder.join("scenario.toml").display()),
        );
        Ok(Outcome::Done)
    }
}
