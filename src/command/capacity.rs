//! `railnet capacity`.

use serde_json::json;

use super::Answer;
use super::job::Job;
use super::session::Session;
use crate::fault::Result;
use crate::report::Publication;
use crate::settings;
use crate::study::Capacity;

pub(super) fn study(session: &Session) -> Capacity {
    Capacity {
        max_delay: session.settings.or_usual(&settings::MAX_DELAY),
        min_on_time: session.settings.get(&settings::MIN_ON_TIME),
        lateness: session.settings.or_usual(&settings::LATENESS),
        runs: session.runs(),
    }
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (mut file, study) = (session.railway()?, study(session));
    file.scenario = study.settle(&file.scenario)?;
    let mut record = session.record(&file);
    record.set_all(json!({
        "study": "capacity", "max_delay_min": study.max_delay, "min_on_time": study.min_on_time, "lateness_min": study.lateness,
    }));
    record.notes.splice(..0, session.planning_notes(&file.scenario));
    let mut answer = Job::new(session, record, Publication::CAPACITY_FILES)?.run(|record, watcher| {
        Ok(Publication::of_capacity(record.clone(), &study.watched(&file.scenario, watcher)?).into())
    })?;
    // Endless demand would fill the railway without one.
    let limit = if file.scenario.has_endless_demand() { " --limit 5" } else { "" };
    answer.next =
        Some(format!("`railnet improve{}{limit}` ranks what to build.", session.railway_in_words()));
    Ok(answer)
}
