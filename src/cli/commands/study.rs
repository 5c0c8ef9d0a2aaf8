//! `railnet study`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::{self, Batch, Counts, Shared, Vary};
use crate::cli::invocation::Invocation;
use crate::cli::job::{Finished, Job};
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::message::message;
use crate::report::{Publication, findings};
use crate::study::{Runs, Tally, Traversal};

#[derive(clap::Args)]
pub(in crate::cli) struct Study {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The numbers of opposing trains, as in 0..6 or 2,4
    #[arg(long, value_name = "LIST", default_value = "0..6")]
    opposing: Counts,
    /// The admission limits to compare, with a curve for each, as in 5,7
    #[arg(long, value_name = "LIST", conflicts_with = "limit", value_parser = flags::limits)]
    limits: Option<Counts>,
    /// The service of the timed train [default: the first]
    #[arg(long, value_name = "NAME")]
    service: Option<String>,
    #[command(flatten)]
    vary: Vary,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    shared: Shared,
}

impl Study {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, opposing: Counts(opposing), limits, service, vary, batch, shared } = self;
        shared.one_supervisor()?;
        shared.check_one_dispatcher()?;
        let mut file = subject::services_in(&subject::source(scenario.as_deref(), &shared)?, &shared)?;
        let runs = Runs { shard: batch.shard, ..shared.runs() };
        let limits = limits.map_or(Vec::new(), |limits| limits.0);
        let study = Traversal { opposing, limits, service, runs, exact: shared.exact };
        let layout = study.settle(&file.layout()?)?;
        file.scenario = layout.scenario.clone();
        let mut record = settings::record(&file, &shared, invocation);
        record.set_all(json!({ "study": "traversal", "opposing": study.opposing, "service": study.service }));
        if study.limits.is_empty() {
            record.notes.insert(0, settings::in_words(&file.scenario, &shared, "opposing + 1"));
        } else {
            record.set_all(json!({ "limit": null, "limits": study.limits }));
            let limits = crate::words::list(study.limits.iter().map(u32::to_string), "and");
            record.notes.insert(0, message!("{}, B = {limits}", findings::settings(&file.scenario)));
        }
        let variation = vary.variation(&shared, &mut record);
        let files = Publication::TRAVERSAL_FILES.to_vec();
        Job { batch: &batch, ..Job::new(record, &files, &shared) }.run(|record, watcher| {
            let tally = Tally::Traversal(study.tally(&layout, watcher)?);
            let Some(variation) = variation else { return Ok(Finished::Tally(tally, Vec::new())) };
            let sets = variation.of_traversal(&study, &layout, watcher)?;
            Ok(Publication::of_tally(record.clone(), &tally, Vec::new())
                .with_sensitivity(variation, &sets)
                .into())
        })?;
        let subject = &invocation.subject;
        console::next(
            shared.json || batch.shard.is_some(),
            format_args!("`railnet compare{subject} --limits 1..8` finds the best admission limit."),
        );
        Ok(Outcome::Done)
    }
}
