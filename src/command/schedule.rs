//! `railnet schedule`.

use serde_json::json;

use super::Answer;
use super::job::Job;
use super::session::Session;
use crate::fault::Result;
use crate::message::{message, plain};
use crate::net::Time;
use crate::report::{Publication, findings, plan_graph};
use crate::settings;
use crate::study::Schedule;

pub(super) fn study(session: &Session) -> Schedule {
    Schedule {
        buffer: session.settings.or_usual(&settings::BUFFER),
        round: session.settings.or_usual(&settings::ROUND),
        effort: session.settings.or_usual(&settings::EFFORT),
        lateness: session.settings.or_usual(&settings::LATENESS),
        add: Vec::new(),
        runs: session.runs(),
    }
}

/// For a next step: the flags that make its search the same as this one's.
pub(super) fn search_in_words(session: &Session) -> String {
    let rows = [settings::BUFFER.row, settings::ROUND.row, settings::EFFORT.row, settings::SEED.row];
    session.settings.as_flags(|row| rows.iter().any(|own| own.key == row.key))
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let file = session.railway()?;
    file.scenario.require_timetable()?;
    let layout = file.layout()?;
    session.stretch(&layout)?;
    let study = Schedule { add: file.added.clone(), ..study(session) };
    let Schedule { buffer, round, effort, lateness, .. } = study;
    let mut record = session.record(&file);
    record.set_all(json!({ "study": "schedule", "buffer_min": buffer, "round_min": round, "effort": effort, "lateness_min": lateness }));
    let spare =
        if buffer > Time::ZERO { format!(", and the plan leaves {buffer} more") } else { String::new() };
    let rule =
        format!("A track is free again {} after a train has left it{spare}.", file.scenario.separation);
    record.notes.splice(..0, plain([rule.clone(), findings::assumptions(&file.scenario, false)]));

    if file.scenario.tolerance > Time::ZERO && study.add.is_empty() {
        record.notes.push(message!(
            "The new times mend the problems within the tolerance of {} too.",
            file.scenario.tolerance
        ));
    }

    let (mut fits, mut fails) = (true, false);
    let mut answer =
        Job::for_scenario(session, record, Publication::SCHEDULE_FILES)?.run(|record, watcher| {
            let retimed = study.watched(&layout, watcher)?;
            session.note_all(retimed.notes.iter().cloned());
            // The added trains have their paths, which is what was asked.
            (fits, fails) = (retimed.fits, !retimed.fits && !retimed.is_misfit_inherited);
            let subject = if fails { "the best attempt, which does not fit" } else { "new times" };
            let (checked, title) = (&retimed.checked, format!("{}: {subject}", record.title));
            let (plan, stretch) = ((&checked.layout, &checked.plan), session.stretch(&retimed.after)?);
            let graph = plan_graph(plan, Some(&retimed.before), session.window(), stretch, &title, &[rule]);
            Ok(Publication::of_schedule(record.clone(), &retimed, subject, graph).into())
        })?;
    let retimed = session.path_in_words(&file.inputs, "scenario.toml");
    answer.fails = fails;
    answer.next = match fits {
        true => Some(format!("`railnet improve {retimed}` ranks what to build.")),
        false => fails.then(|| {
            let (railway, search) = (session.railway_in_words(), search_in_words(session));
            format!(
                "`railnet improve{railway}{search} --retime --steps 5` finds what to build so that it fits."
            )
        }),
    };
    Ok(answer)
}
