//! `railnet compare`.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::flags::{self, Batch, Counts, Shared, Vary};
use crate::cli::invocation::Invocation;
use crate::cli::job::{Finished, Job};
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::message::Message;

use crate::format::ScenarioFile;
use crate::net::Time;
use crate::rail::Scenario;
use crate::report::Publication;
use crate::report::findings;
use crate::results::Record;
use crate::study::{Limits, Punctuality, Tally};
use crate::words::{distinct, list};

// The flags of the limits study, which the report has too.
#[derive(clap::Args)]
pub(super) struct LongRun {
    /// The admission limits, as in 5,7 or 1..12 [default: 5,7 in compare, a sweep in report]
    #[arg(long, value_name = "LIST", conflicts_with = "limit", value_parser = flags::limits)]
    limits: Option<Counts>,
    /// The measured time of each run, after the warm-up [default: 1000h, or more if pilot runs call for it]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    duration: Option<Time>,
    /// The time left out at the start of each run [default: from pilot runs]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    warm_up: Option<Time>,
    /// With a demand, a train is on time within this much of a lone train's mean journey [default: 15min]
    #[arg(long, value_name = "TIME")]
    pub lateness: Option<Time>,
    /// Recommend no limit whose mean time is longer
    #[arg(long, value_name = "TIME")]
    max_mean: Option<Time>,
    /// Recommend no limit whose 95th percentile is longer
    #[arg(long, value_name = "TIME")]
    max_p95: Option<Time>,
}

impl LongRun {
    pub fn names_limits(&self) -> bool {
        self.limits.is_some()
    }

    /// The same flags for a report on a timetable.
    pub fn punctuality(&self, shared: &Shared) -> Punctuality {
        Punctuality {
            limits: self.limits.iter().flat_map(Counts::optional).collect(),
            runs: shared.runs(),
            lateness: self.lateness.unwrap_or(Punctuality::default().lateness),
            as_planned: shared.as_planned,
        }
    }

    /// Where no flag gives the limits, the scenario's own joins the `usual` ones.
    pub fn study(
        &self,
        shared: &Shared,
        scenario: &Scenario,
        mut usual: Vec<u32>,
        record: &mut Record,
    ) -> Limits {
        let Self { ref limits, duration, warm_up, lateness, max_mean, max_p95 } = *self;
        let (keeps_duration, duration) = (duration.is_some(), duration.unwrap_or(Limits::default().duration));
        let lateness = lateness.unwrap_or(Limits::default().lateness);
        usual.extend(scenario.limit);
        usual.sort_unstable();
        usual.dedup();
        let limits =
            limits.clone().map(|counts| counts.0).or(shared.limit.map(|limit| vec![limit])).unwrap_or(usual);
        record.set_all(json!({
            "study": "limits", "limits": limits, "duration_min": keeps_duration.then_some(duration), "warm_up_min": warm_up,
            "lateness_min": lateness, "max_mean_min": max_mean, "max_p95_min": max_p95,
        }));
        Limits {
            limits,
            duration,
            keeps_duration,
            warm_up,
            lateness,
            max_mean,
            max_p95,
            runs: shared.runs(),
            exact: shared.exact,
        }
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Compare {
    /// Line tables or TOML scenarios, each run under every limit [default: the reference line]
    scenarios: Vec<PathBuf>,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    vary: Vary,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    shared: Shared,
}

impl Compare {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let files = subject::several(&self.scenarios, &self.shared, false)?;
        let Self { long_run, vary, batch, shared, .. } = self;
        let mut record = settings::record(&files[0], &shared, invocation);
        let mut study = long_run.study(&shared, &files[0].scenario, Limits::default().limits, &mut record);
        study.runs.shard = batch.shard;
        let mut layouts = Vec::new();
        for file in &files {
            for variant in shared.variants(&file.layout()?)? {
                layouts.push(study.settle(&variant)?);
            }
        }
        let scenarios: Vec<_> = layouts.iter().map(|layout| layout.scenario.clone()).collect();
        record.set_all(settings::settings_of(&scenarios[0]));
        if scenarios.len() > 1 {
            record
                .set_all(json!({ "cases": scenarios.iter().map(settings::settings_of).collect::<Value>() }));
        }
        record.title = list(files.iter().map(|file| &file.scenario.name), "and");
        record.inputs = files.iter().flat_map(|file| file.inputs.clone()).collect();
        record.notes = distinct(
            scenarios
                .iter()
                .map(findings::settings)
                .map(Message::from)
                .chain(files.iter().flat_map(ScenarioFile::notes)),
        );

        let variation = vary.variation(&shared, &mut record);
        let files = Publication::LIMITS_FILES.to_vec();
        Job { batch: &batch, cases: study.cases(&layouts)?, ..Job::new(record, &files, &shared) }.run(
            |record, watcher| {
                let tally = Tally::Limits(study.tally(&layouts, watcher)?);
                let Some(variation) = variation else { return Ok(Finished::Tally(tally, Vec::new())) };
                let sets = variation.of_limits(&study, &layouts, watcher)?;
                Ok(Publication::of_tally(record.clone(), &tally, Vec::new())
                    .with_sensitivity(variation, &sets)
                    .into())
            },
        )?;
        let subject = &invocation.subject;
        console::next(
            shared.json || batch.shard.is_some(),
            format_args!(
                "`railnet capacity{subject}` finds the most trains a day, and `railnet report{subject}` makes a page to send."
            ),
        );
        Ok(Outcome::Done)
    }
}
