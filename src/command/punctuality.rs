//! `railnet punctuality`.

use serde_json::json;

use super::Answer;
use super::job::{self, Finished, Prepared};
use super::session::Session;
use super::sweep::Combination;
use crate::fault::{Fault, Result};
use crate::message::{all_stored, plain};
use crate::rail::{Layout, given_limit};
use crate::report::{Publication, findings, train_graph};
use crate::results::{self, Record};
use crate::settings;
use crate::study::{Paths, Punctuality, Tally};
use crate::words::distinct;

pub(super) fn study(session: &Session) -> Punctuality {
    Punctuality {
        limits: session
            .settings
            .get(&settings::LIMITS)
            .unwrap_or_default()
            .into_iter()
            .map(given_limit)
            .collect(),
        runs: session.runs(),
        lateness: session.settings.or_usual(&settings::LATENESS),
        as_planned: session.settings.is_given(&settings::AS_PLANNED),
    }
}

/// Adds the study's settings and assumptions to a record. The scenarios are as they will run.
pub(super) fn describe(session: &Session, study: &Punctuality, layouts: &[Layout], record: &mut Record) {
    let scenarios: Vec<_> = layouts.iter().map(|layout| &layout.scenario).collect();
    let dispatchers: Vec<String> = scenarios.iter().map(|scenario| scenario.dispatch.to_string()).collect();
    record.set_all(json!({
        "study": "punctuality", "limits": study.limits, "dispatch": dispatchers, "horizon_min": scenarios[0].horizon,
        "lateness_min": study.lateness, "as_planned": study.as_planned,
    }));
    let mut notes = distinct(scenarios.iter().map(|scenario| session.settings_but_limit(scenario)));
    notes
        .extend(distinct(scenarios.iter().map(|scenario| findings::assumptions(scenario, study.as_planned))));
    record.notes.splice(..0, plain(notes));
}

fn prepare<'a>(session: &'a Session) -> Result<Prepared<'a>> {
    let (files, study) = (session.railways()?, study(session));
    let mut layouts = Vec::new();
    for file in &files {
        let located = |fault: Fault| if files.len() > 1 { fault.at(&file.scenario.name) } else { fault };
        layouts.extend(session.variants(&study.settle(&file.layout()?).map_err(located)?)?);
    }
    let mut record = session.record(&files[0]);
    super::record::widen(&mut record, &files, &layouts, files.len() > 1);
    describe(session, &study, &layouts, &mut record);

    let mut cases = study.cases_reusing(&layouts, session.combination.as_ref().map(|one| one.reuse))?;
    let stretch = session.stretch(&cases[0].layout)?;
    Ok(Prepared::new(record, move |record, watcher| {
        let tally = Tally::Punctuality(study.tally(&cases, watcher)?);
        let combination = session.combination.as_ref();
        if study.runs.shard.is_some_and(|shard| shard.number > 1)
            || combination.is_some_and(|one| !one.is_shown)
        {
            return Ok(Finished::Tally(tally, Vec::new()));
        }
        cases.truncate(1);
        let mut paths = Paths::of_timetable(cases.remove(0), study.runs.seed, 0)?;
        let (mut actual, mut title) = (results::actual(&paths), format!("{}: run 0", files[0].scenario.name));
        if let Some(Combination { sweep, number, .. }) = combination {
            actual = sweep.keyed(*number, actual);
            title += &format!(", with {}", sweep.label(*number));
        }
        let (actual, (start, duration)) =
            (String::from_utf8_lossy(&actual.to_csv()).into_owned(), session.window());
        paths.focus(start, duration);
        let graph = train_graph(&paths, stretch, &title, &all_stored(&record.notes)).svg;
        Ok(Finished::Tally(
            tally,
            vec![("actual.csv".to_owned(), actual), ("train-graph.svg".to_owned(), graph)],
        ))
    }))
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    job::run(session, Publication::PUNCTUALITY_FILES, prepare, || {
        format!(
            "`railnet schedule{}{} --buffer 2{}` retimes the trains so that delays spread less.",
            session.railway_in_words(),
            session.lateness_in_words(),
            session.free_folder("retimed")
        )
    })
}
