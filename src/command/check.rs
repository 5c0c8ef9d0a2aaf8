//! `railnet check`.

use serde_json::json;

use super::Answer;
use super::job::Job;
use super::session::Session;
use crate::fault::Result;
use crate::message::all_stored;
use crate::report::{Publication, findings, plan_graph};
use crate::study::Checked;

pub(super) fn run(session: &Session) -> Result<Answer> {
    let file = session.railway()?;
    file.scenario.require_timetable()?;
    let layout = file.layout()?;
    let stretch = session.stretch(&layout)?;
    let mut record = session.record(&file);
    record.set_all(json!({ "study": "check", "tolerance_min": file.scenario.tolerance }));
    record.seed = None;
    record.notes.insert(0, findings::plan_settings(&file.scenario).into());

    let checked = Checked::of(&layout)?;
    let mut answer = Job::new(session, record, Publication::CHECK_FILES)?.run(|record, _| {
        let title = format!("{}: the plan", record.title);
        let graph = plan_graph(
            (&checked.layout, &checked.plan),
            None,
            session.window(),
            stretch,
            &title,
            &all_stored(&record.notes),
        );
        Ok(Publication::of_check(record.clone(), &checked, graph).into())
    })?;
    answer.fails = !checked.problems.is_empty();
    let (railway, out) = (session.railway_in_words(), |name| session.free_folder(name));
    answer.next = Some(match checked.passes() {
        false => format!("`railnet schedule{railway}{}` finds times that fit.", out("retimed")),
        true => format!(
            "`railnet calibrate{railway}{} --observed FILE` fits its delays to real running, or `railnet punctuality{railway}` runs it with assumed ones.",
            out("fitted")
        ),
    });
    Ok(answer)
}
