//! `railnet calibrate`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::Shared;
use crate::cli::invocation::Invocation;
use crate::cli::job::Job;
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::{Result, refuse};
use crate::message::Message;

use crate::cells::number::share;
use crate::format::scenarios::read_observed;
use crate::net::Time;
use crate::report::{Publication, findings};
use crate::study::{Punctuality, calibrate};

#[derive(clap::Args)]
pub(in crate::cli) struct Calibrate {
    /// A line table or a TOML scenario
    scenario: Option<PathBuf>,
    /// Observed running, with the columns date, train, station, arrival and departure
    #[arg(long, value_name = "FILE", conflicts_with = "on_time")]
    observed: Option<PathBuf>,
    /// The share of trains that the railway has on time, if that is all you know
    #[arg(long, value_name = "SHARE", value_parser = share)]
    on_time: Option<f64>,
    /// A train is on time if it reaches its last station at most this late
    #[arg(long, value_name = "TIME", default_value = "5min")]
    lateness: Time,
    #[command(flatten)]
    shared: Shared,
}

impl Calibrate {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, observed, on_time, lateness, mut shared } = self;
        shared.as_planned = false;
        let file = subject::railway(scenario.as_deref(), &shared)?;
        file.scenario.require_timetable()?;
        let layout = file.layout()?;
        let mut record = settings::record(&file, &shared, invocation);
        record.set_all(json!({ "study": "calibrate", "lateness_min": lateness }));

        let mut days = Vec::new();
        if let Some(path) = &observed {
            let (source, mut notices) = (subject::source(Some(path), &shared)?, Vec::new());
            days = read_observed(&source, file.scenario.trains(), &mut notices)?;
            notices.iter().for_each(|notice| console::tell("note", notice));
            record.inputs.push(source.input);
        } else if on_time.is_none() {
            refuse!(
                "there is nothing to fit to; give observed running with --observed, or a share with --on-time"
            );
        }
        let study = calibrate::Calibrate { lateness, runs: shared.runs() };
        let folder = shared.folder(&record.inputs);
        Job::new(record, Publication::FIT_FILES, &shared).run(|record, watcher| {
            let calibration = match on_time {
                Some(share) => study.to_share(&layout, share, watcher)?,
                None => study.to_days(&layout, &days, watcher)?,
            };
            let mut record = record.clone();
            record.notes = vec![
                findings::settings(&Punctuality::default().settle(&calibration.fitted)?.scenario).into(),
            ];
            record.notes.extend(calibration.fitted.scenario.note.clone().map(Message::from));
            record.notes.push(findings::assumptions(&calibration.fitted.scenario, false).into());
            Ok(Publication::of_calibration(record, &calibration).into())
        })?;
        let fitted = folder.join("scenario.toml");
        console::next(
            shared.json,
            format_args!(
                "`railnet punctuality {}{}` runs the fitted railway, beside any changed copy that you add.",
                fitted.display(),
                invocation.lateness
            ),
        );
        Ok(Outcome::Done)
    }
}
