//! `railnet improve`.

use serde_json::json;

use super::job::Job;
use super::session::Session;
use super::{Answer, schedule};
use crate::fault::{Result, parsed};
use crate::report::Publication;
use crate::settings;
use crate::study::{Improve, Work};
use crate::words::distinct;

pub(super) fn study(session: &Session) -> Result<Improve> {
    let works: Vec<Work> = session.settings.read_with(&settings::CHANGES, parsed)?;
    Ok(Improve {
        works: if works.is_empty() { Work::ALL.to_vec() } else { distinct(works) },
        steps: session.settings.or_usual(&settings::STEPS) as u32,
        costs: session.settings.read_with(&settings::COSTS, parsed)?,
        runs: session.runs(),
        lateness: session.settings.or_usual(&settings::LATENESS),
        retime: session.settings.is_given(&settings::RETIME).then(|| schedule::study(session)),
    })
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (study, mut file) = (study(session)?, session.railway()?);
    file.scenario = study.settle(&file.scenario)?;
    let mut record = session.record(&file);
    let changes: Vec<String> = study.works.iter().map(Work::to_string).collect();
    record.set_all(json!({ "study": "improve", "changes": changes, "steps": study.steps }));
    if let Some(search) = &study.retime {
        record.set_all(json!({ "retime": true, "buffer_min": search.buffer, "round_min": search.round, "effort": search.effort }));
    }
    if file.scenario.timetable.is_some() {
        record.set_all(json!({ "lateness_min": study.lateness }));
    }
    record.notes.splice(..0, session.planning_notes(&file.scenario));
    let (mut is_improved, mut fits) = (false, None);
    let mut answer = Job::new(session, record, Publication::IMPROVE_FILES)?.run(|record, watcher| {
        let ranking = study.watched(&file.scenario, watcher)?;
        is_improved = ranking.steps.iter().any(|step| step.is_kept);
        session.note_all(ranking.retimed.iter().flat_map(|retimed| retimed.notes.iter().cloned()));
        fits = ranking.retimed.as_ref().map(|retimed| retimed.fits);
        Ok(Publication::of_improvements(record.clone(), &file.scenario, &ranking)?.into())
    })?;
    let improved = session.path_in_words(&file.inputs, "improved.toml");
    let railway = if is_improved { "the improved railway" } else { "the railway, which is unchanged" };
    let search = schedule::search_in_words(session);
    answer.fails = fits == Some(false);
    answer.next = match fits {
        None => Some(format!("`railnet report {improved}` makes a page on {railway}.")),
        Some(true) => {
            Some(format!("`railnet schedule {improved}{search}` writes the timetable for {railway}."))
        }
        Some(false) => is_improved
            .then(|| format!("`railnet improve {improved}{search} --retime --steps 5` goes on from there.")),
    };
    Ok(answer)
}
