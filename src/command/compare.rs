//! `railnet compare`.

use serde_json::json;

use super::Answer;
use super::job::{self, Finished, Prepared};
use super::session::Session;
use crate::fault::Result;
use crate::message::plain;
use crate::rail::Scenario;
use crate::report::Publication;
use crate::results::Record;
use crate::settings;
use crate::study::{Limits, Tally};
use crate::words::distinct;

/// The study that the settings ask for. Where they give no limits, the scenario's own joins the `usual` ones.
pub(super) fn study(
    session: &Session,
    scenario: &Scenario,
    mut usual: Vec<u32>,
    record: &mut Record,
) -> Limits {
    let given = session.settings;
    usual.extend(scenario.limit);
    usual.sort_unstable();
    usual.dedup();
    let one_limit = given.get(&settings::LIMIT).map(|limit| vec![limit]);
    let study = Limits {
        limits: given.get(&settings::LIMITS).or(one_limit).unwrap_or(usual),
        duration: given.or_usual(&settings::DURATION),
        keeps_duration: given.is_given(&settings::DURATION),
        warm_up: given.get(&settings::WARM_UP),
        lateness: given.or_usual(&settings::JOURNEY_LATENESS),
        max_mean: given.get(&settings::MAX_MEAN),
        max_p95: given.get(&settings::MAX_P95),
        exceed: given.get(&settings::EXCEED).unwrap_or_default(),
        runs: session.runs(),
        exact: given.is_given(&settings::EXACT),
    };
    record.set_all(json!({
        "study": "limits", "limits": study.limits, "duration_min": given.get(&settings::DURATION), "warm_up_min": study.warm_up,
        "lateness_min": study.lateness, "max_mean_min": study.max_mean, "max_p95_min": study.max_p95,
    }));
    study
}

fn prepare<'a>(session: &'a Session) -> Result<Prepared<'a>> {
    let files = session.railways()?;
    let mut record = session.record(&files[0]);
    let study = study(session, &files[0].scenario, Limits::default().limits, &mut record);
    let mut layouts = Vec::new();
    for file in &files {
        for variant in session.variants(&file.layout()?)? {
            layouts.push(study.settle(&variant)?);
        }
    }
    super::record::widen(&mut record, &files, &layouts, layouts.len() > 1);
    record.inputs = files.iter().flat_map(|file| file.inputs.clone()).collect();
    record.notes.splice(
        ..0,
        plain(distinct(layouts.iter().map(|layout| session.settings_but_limit(&layout.scenario)))),
    );

    let (variation, cases) = (session.variation(&mut record), study.cases(&layouts)?);
    let prepared = Prepared::new(record, move |_, watcher| {
        let tally = Tally::Limits(study.tally(&layouts, watcher)?);
        let Some(variation) = variation else { return Ok(Finished::Tally(tally, Vec::new())) };
        Ok(Finished::Varied(tally, variation, variation.of_limits(&study, &layouts, watcher)?))
    });
    Ok(Prepared { cases, ..prepared })
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    job::run(session, Publication::LIMITS_FILES, prepare, || {
        let railway = session.railway_in_words();
        format!(
            "`railnet capacity{railway}` finds the most trains a day, and `railnet report{railway}` makes a page to send."
        )
    })
}
