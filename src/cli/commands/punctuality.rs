//! `railnet punctuality`.

use std::path::PathBuf;

use serde_json::json;

use crate::Result;
use crate::cli::flags::{self, Batch, OptionalLimits, Shared, Window};
use crate::cli::invocation::Invocation;
use crate::cli::job::{Finished, Job};
use crate::cli::{Outcome, subject};
use crate::format::{Record, results};
use crate::net::Time;
use crate::rail::Scenario;
use crate::report::{Publication, Stretch, findings, train_graph};
use crate::runs::Shard;
use crate::study::{self, Runs, Tally, Trace};
use crate::words::distinct;

#[derive(clap::Args)]
pub(in crate::cli) struct Punctuality {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The admission limits, as in none,20 or 4..8 [default: none]
    #[arg(long, value_name = "LIST", conflicts_with = "limit")]
    limits: Option<OptionalLimits>,
    /// A train is on time if it reaches its last station at most this late
    #[arg(long, value_name = "TIME", default_value = "5min")]
    lateness: Time,
    /// Do part I of N of the runs, for `railnet merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "as_planned", value_parser = flags::shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    shared: Shared,
}

/// Adds the study's settings and assumptions to a record. The scenarios are as they will run.
pub(super) fn describe(study: &study::Punctuality, scenarios: &[Scenario], record: &mut Record) {
    let dispatchers: Vec<String> = scenarios.iter().map(|scenario| scenario.dispatch.to_string()).collect();
    record.set_all(json!({
        "study": "punctuality",
        "limits": study.limits,
        "dispatch": dispatchers,
    "horizon_min": scenarios[0].horizon,
        "lateness_min": study.lateness,
        "as_planned": study.as_planned,
    }));
    let mut notes = distinct(scenarios.iter().map(findings::settings));
    notes.push(findings::assumptions(&scenarios[0], study.as_planned));
    record.notes.splice(..0, notes);
}

impl Punctuality {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, limits, lateness, shard, window, shared } = self;
        let mut file = subject::railway(scenario.as_deref(), &shared)?;
        let study = study::Punctuality {
            limits: limits.map_or(Vec::new(), |limits| limits.0),
            runs: Runs { shard, ..shared.runs() },
            lateness,
            as_planned: shared.as_planned,
        };
        file.scenario = study.settle(&file.scenario)?;
        let scenarios = shared.variants(&file.scenario);
        let mut record = subject::record(&file, &shared, invocation);
        describe(&study, &scenarios, &mut record);

        let mut nets = study.nets(&scenarios)?;
        let stretch = Stretch::between(&nets[0].layout, &window.between)?;
        window.check()?;
        let (title, notes) = (format!("{}: run 0", record.title), record.notes.clone());
        let batch = Batch { raw: None, shard };
        let job = Job { batch: &batch, ..Job::new(record, Publication::PUNCTUALITY_FILES, &shared) };
        job.run(|_, watcher| {
            let tally = Tally::Punctuality(study.tally(&nets, watcher)?);
            if shard.is_some_and(|shard| shard.number > 1) {
                return Ok(Finished::Tally(tally, Vec::new()));
            }
            nets.truncate(1);
            let mut trace = Trace::of_timetable(nets.remove(0), shared.seed, 0)?;
            let actual = String::from_utf8_lossy(&results::actual(&trace).to_csv()).into_owned();
            trace.focus(window.start, window.duration);
            let graph = train_graph(&trace, stretch, &title, &notes).svg;
            Ok(Finished::Tally(
                tally,
                vec![("actual.csv".to_owned(), actual), ("train-graph.svg".to_owned(), graph)],
            ))
        })
    }
}
