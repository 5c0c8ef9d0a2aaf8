//! `railnet capacity`.

use std::path::PathBuf;

use serde_json::json;

use crate::cells::number::share;
use crate::cli::flags::Shared;
use crate::cli::invocation::Invocation;
use crate::cli::job::Job;
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::net::Time;
use crate::report::Publication;
use crate::study::{Punctuality, capacity};

// The flags of the capacity study, which the report has too.
#[derive(clap::Args)]
pub(super) struct Accepted {
    /// The longest mean delay that is accepted, against a train that has the railway to itself
    #[arg(long, value_name = "TIME", default_value = "15min")]
    max_delay: Time,
    /// With a timetable, the least share of it on time [default: five points below its own]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    min_on_time: Option<f64>,
}

impl Accepted {
    pub fn study(&self, lateness: Option<Time>, shared: &Shared) -> capacity::Capacity {
        let lateness = lateness.unwrap_or(Punctuality::default().lateness);
        capacity::Capacity {
            max_delay: self.max_delay,
            min_on_time: self.min_on_time,
            lateness,
            runs: shared.runs(),
        }
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Capacity {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    accepted: Accepted,
    /// A timetabled train is on time if it reaches its last station at most this late [default: 5min]
    #[arg(long, value_name = "TIME")]
    lateness: Option<Time>,
    #[command(flatten)]
    shared: Shared,
}

impl Capacity {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let (shared, study) = (&self.shared, self.accepted.study(self.lateness, &self.shared));
        shared.check_one_dispatcher()?;
        let mut file = subject::railway(self.scenario.as_deref(), shared)?;
        invocation.notice_timetable_flags(&file.scenario);
        match file.scenario.timetable {
            Some(_) => invocation.notice_idle(&["max_delay"], "a timetable, which goes by --min-on-time"),
            None => invocation.notice_idle(&["min_on_time", "lateness"], "a railway with no timetable"),
        }
        file.scenario = study.settle(&file.scenario)?;
        let mut record = settings::record(&file, shared, invocation);
        record.set_all(json!({ "study": "capacity", "max_delay_min": study.max_delay, "min_on_time": study.min_on_time, "lateness_min": study.lateness }));
        record.notes.splice(..0, settings::planning_notes(&file.scenario, shared));
        Job::new(record, Publication::CAPACITY_FILES, shared).run(|record, watcher| {
            Ok(Publication::of_capacity(record.clone(), &study.watched(&file.scenario, watcher)?).into())
        })?;
        // Endless demand would fill the railway without one.
        let limit = if file.scenario.has_endless_demand() { " --limit 5" } else { "" };
        console::next(
            shared.json,
            format_args!("`railnet improve{}{limit}` ranks what to build.", invocation.subject),
        );
        Ok(Outcome::Done)
    }
}
