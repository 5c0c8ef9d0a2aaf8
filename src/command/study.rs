//! `railnet study`.

use serde_json::json;

use super::Answer;
use super::job::{self, Finished, Prepared};
use super::session::Session;
use crate::fault::Result;
use crate::message::message;
use crate::report::{Publication, findings};
use crate::settings;
use crate::study::{Tally, Traversal};
use crate::words::list;

fn prepare<'a>(session: &'a Session) -> Result<Prepared<'a>> {
    let mut file = session.railway()?;
    let study = Traversal {
        opposing: session.settings.or_usual(&settings::OPPOSING),
        limits: session.settings.get(&settings::LIMITS).unwrap_or_default(),
        service: session.settings.get(&settings::SERVICE),
        runs: session.runs(),
        exact: session.settings.is_given(&settings::EXACT),
        exceed: session.settings.get(&settings::EXCEED).unwrap_or_default(),
    };
    let layout = study.settle(&file.layout()?)?;
    file.scenario = layout.scenario.clone();
    let mut record = session.record(&file);
    record.set_all(json!({ "study": "traversal", "opposing": study.opposing, "service": study.service }));
    if study.limits.is_empty() {
        record.notes.insert(0, session.settings_in_words(&file.scenario, "opposing + 1"));
    } else {
        record.set_all(json!({ "limit": null, "limits": study.limits }));
        let limits = list(study.limits.iter().map(u32::to_string), "and");
        record.notes.insert(0, session.settings_under(&file.scenario, message!("B = {limits}")));
    }
    record.notes.extend(findings::on_closures(&file.scenario));
    let variation = session.variation(&mut record);
    Ok(Prepared::new(record, move |_, watcher| {
        let tally = Tally::Traversal(study.tally(&layout, watcher)?);
        let Some(variation) = variation else { return Ok(Finished::Tally(tally, Vec::new())) };
        Ok(Finished::Varied(tally, variation, variation.of_traversal(&study, &layout, watcher)?))
    }))
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    job::run(session, Publication::TRAVERSAL_FILES, prepare, || {
        let railway = session.railway_in_words();
        format!("`railnet compare{railway} --limits 1..8` finds the best admission limit.")
    })
}
