//! `railnet study`.

use std::path::PathBuf;

use serde_json::json;

use crate::Result;
use crate::cli::flags::{Batch, Counts, Shared, Vary};
use crate::cli::invocation::Invocation;
use crate::cli::job::{Finished, Job};
use crate::cli::{Outcome, subject};
use crate::report::Publication;
use crate::study::{Runs, Tally, Traversal};

#[derive(clap::Args)]
pub(in crate::cli) struct Study {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The numbers of opposing trains, as in 0..6 or 2,4
    #[arg(long, value_name = "LIST", default_value = "0..6")]
    opposing: Counts,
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
        let Self { scenario, opposing: Counts(opposing), service, vary, batch, shared } = self;
        shared.one_supervisor()?;
        shared.check_one_dispatcher()?;
        let mut file = subject::services_in(&subject::source(scenario.as_deref(), &shared)?, &shared)?;
        let runs = Runs { shard: batch.shard, ..shared.runs() };
        let study = Traversal { opposing, service, runs, exact: shared.exact };
        file.scenario = study.settle(&file.scenario)?;
        let mut record = subject::record(&file, &shared, invocation);
        record.set_all(json!({ "study": "traversal", "opposing": study.opposing, "service": study.service }));
        record.notes.insert(0, subject::settings_in_words(&file.scenario, &shared, "opposing + 1"));
        let variation = vary.variation(&shared, &mut record);
        let files = [Publication::TRAVERSAL_FILES, Publication::SENSITIVITY_FILES].concat();
        Job { batch: &batch, ..Job::new(record, &files, &shared) }.run(|record, watcher| {
            let tally = Tally::Traversal(study.tally(&file.scenario, watcher)?);
            let Some(variation) = variation else { return Ok(Finished::Tally(tally, Vec::new())) };
            let sets = variation.of_traversal(&study, &file.scenario, watcher)?;
            Ok(Publication::of_tally(record.clone(), &tally, Vec::new())
                .with_sensitivity(variation, &sets)
                .into())
        })
    }
}
