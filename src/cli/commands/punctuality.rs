//! `railnet punctuality`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::{self, Batch, Counts, Shared, Window};
use crate::cli::invocation::Invocation;
use crate::cli::job::{Finished, Job};
use crate::cli::{Outcome, console, edits, settings, subject};
use crate::fault::Result;
use crate::message::{all_stored, plain};
use crate::net::Time;
use crate::rail::Layout;
use crate::report::{Publication, Stretch, findings, train_graph};
use crate::results::{self, Record};
use crate::runs::Shard;
use crate::study::{self, Runs, Tally, Trace};
use crate::words::distinct;

#[derive(clap::Args)]
pub(in crate::cli) struct Punctuality {
    /// Line tables or TOML scenarios, each compared with the first [default: the reference line]
    scenarios: Vec<PathBuf>,
    /// The admission limits, as in none,20 or 4..8 [default: none]
    #[arg(long, value_name = "LIST", conflicts_with = "limit", value_parser = flags::limits)]
    limits: Option<Counts>,
    /// A train is on time if it reaches its last station at most this late
    #[arg(long, value_name = "TIME", default_value = "5min")]
    lateness: Time,
    /// Also write every run's times, in the layout of observed running [default FILE: raw.csv beside the results]
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    raw: Option<Option<PathBuf>>,
    /// Do part I of N of the runs, for `railnet merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "as_planned", value_parser = flags::shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    shared: Shared,
}

/// Adds the study's settings and assumptions to a record. The scenarios are as they will run.
pub(super) fn describe(study: &study::Punctuality, layouts: &[Layout], record: &mut Record) {
    let scenarios: Vec<_> = layouts.iter().map(|layout| &layout.scenario).collect();
    let dispatchers: Vec<String> = scenarios.iter().map(|scenario| scenario.dispatch.to_string()).collect();
    record.set_all(json!({
        "study": "punctuality",
        "limits": study.limits,
        "dispatch": dispatchers,
    "horizon_min": scenarios[0].horizon,
        "lateness_min": study.lateness,
        "as_planned": study.as_planned,
    }));
    let mut notes = distinct(scenarios.iter().copied().map(findings::settings));
    notes
        .extend(distinct(scenarios.iter().map(|scenario| findings::assumptions(scenario, study.as_planned))));
    record.notes.splice(..0, plain(notes));
}

impl Punctuality {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenarios, limits, lateness, raw, shard, window, shared } = self;
        shared.one_supervisor()?;
        let files = subject::several(&scenarios, &shared, true)?;
        let study = study::Punctuality {
            limits: limits.map_or(Vec::new(), |limits| limits.optional()),
            runs: Runs { shard, ..shared.runs() },
            lateness,
            as_planned: shared.as_planned,
        };
        let trains = || files.iter().flat_map(|file| file.scenario.trains());
        if trains().next().is_some()
            && trains().all(|train| train.late_share.is_some() && train.late_mean.is_some())
        {
            invocation
                .notice_idle(&["late_share", "late_mean"], "a stop table that gives each train its own");
        }
        let mut layouts = Vec::new();
        for file in &files {
            let settled = study.settle(&file.layout()?);
            let settled = if files.len() > 1 {
                settled.map_err(|error| error.at(&file.scenario.name))
            } else {
                settled
            };
            layouts.extend(shared.variants(&settled?)?);
        }
        let mut record = settings::record_of_all(&files, &layouts, &shared, invocation);
        describe(&study, &layouts, &mut record);

        let mut nets = study.nets(&layouts)?;
        let stretch = Stretch::between(&nets[0].layout, &window.between)?;
        window.check()?;
        let (title, notes) = (format!("{}: run 0", files[0].scenario.name), all_stored(&record.notes));
        let batch = Batch { raw, shard };
        let job = Job { batch: &batch, ..Job::new(record, Publication::PUNCTUALITY_FILES, &shared) };
        let outcome = job.run(|_, watcher| {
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
        })?;
        let Invocation { subject, lateness, .. } = invocation;
        let out = edits::free_folder(&files[files.len() - 1].inputs, "retimed");
        console::next(
            shared.json || shard.is_some(),
            format_args!(
                "`railnet schedule{subject}{lateness} --buffer 2{out}` retimes the trains so that delays spread less."
            ),
        );
        Ok(outcome)
    }
}
