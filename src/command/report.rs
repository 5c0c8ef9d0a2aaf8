//! `railnet report`.

use super::session::Session;
use super::{Answer, capacity, compare, improve, punctuality};
use crate::fault::{Fault, Result, refuse};
use crate::format::ScenarioFile;
use crate::message::{Remark, message};
use crate::rail::Scenario;
use crate::report::{Page, Publication, findings};
use crate::results::Record;
use crate::settings;
use crate::study::{Checked, Survey, Trace};
use crate::words::distinct;

const FILE: &str = "report.html";
const MOST_GRAPHS: usize = 4;

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (building, files) = (improve::study(session)?, session.railways()?);
    // Room for more trains, and what to build, are asked of the last timetable: the one after a change.
    let file = &files[files.len() - 1];
    let mut record = session.record(&files[0]);
    record.inputs = distinct(files.iter().flat_map(|file| file.inputs.clone()));
    record.title.clone_from(&files[0].title);
    if let Some(other) = files.iter().find(|file| file.scenario.timetable.is_none() && files.len() > 1) {
        refuse!(
            "{}: a report compares timetables, and this railway has none; give one with {}, or use `railnet compare` for services",
            other.inputs[0].file,
            settings::TIMETABLE
        );
    }
    let folder = session.folder(&[FILE], &record)?;
    let (mut page, limit) = match file.scenario.timetable {
        Some(_) => (of_timetables(session, &files, &mut record)?, None),
        None => of_services(session, file, &mut record).map(|(page, limit)| (page, Some(limit)))?,
    };
    page.grounds.extend(distinct(files.iter().flat_map(ScenarioFile::notes)));

    let [has_capacity, has_building] =
        [settings::CAPACITY, settings::IMPROVE].map(|part| session.settings.is_given(&part));
    if files.len() > 1 && (has_capacity || has_building) {
        page.answers.push(message!("What follows holds under {}.", file.scenario.name));
    }
    let part = Record { notes: Vec::new(), ..record.clone() };
    if has_capacity {
        let headroom = capacity::study(session).watched(&file.scenario, session.host)?;
        page.add("How many trains fit", &Publication::of_capacity(part.clone(), &headroom))?;
    }
    if has_building {
        // Endless demand needs a limit, and the page has just recommended one.
        let is_endless = file.scenario.has_endless_demand();
        let scenario =
            Scenario { limit: file.scenario.limit.or(limit.filter(|_| is_endless)), ..file.scenario.clone() };
        let ranking = building.watched(&scenario, session.host)?;
        page.add("What to build", &Publication::of_improvements(part, &scenario, &ranking)?)?;
    }

    let mut answer = Answer::default();
    answer.files.push((FILE.into(), page.to_html(&record).into_bytes()));
    answer.say(message!("{}: {}", record.title, record.notes[0]));
    answer.say_all(page.answers.iter().chain(&page.differences).chain(&page.grounds));
    answer.warnings = page.warnings;
    session.write(answer, folder.as_ref(), None)
}

fn of_timetables(session: &Session, files: &[ScenarioFile], record: &mut Record) -> Result<Page> {
    let study = punctuality::study(session);
    let settled = |file: &ScenarioFile| {
        let located = |fault: Fault| if files.len() > 1 { fault.at(&file.scenario.name) } else { fault };
        study.settle(&file.layout()?).map_err(located)
    };
    let layouts = files.iter().map(settled).collect::<Result<Vec<_>>>()?;
    punctuality::describe(session, &study, &layouts, record);
    let mut cases = study.cases(&layouts)?;
    let lateness = study.tally(&cases, session.host)?.result();
    for warning in lateness.warnings.iter().filter(|warning| warning.failing_plan().is_some()) {
        session.host.tell(Remark::Warning, warning.message());
    }
    cases.dedup_by(|a, b| a.layout.scenario.name == b.layout.scenario.name);
    let traces =
        cases.into_iter().take(MOST_GRAPHS).map(|case| Trace::of_timetable(case, study.runs.seed, 0));
    let checks = layouts.iter().map(Checked::of).collect::<Result<Vec<_>>>()?;
    let plans = Vec::from_iter(layouts.iter().zip(&checks));
    Page::of_timetables(&lateness, &plans, traces.collect::<Result<_>>()?, study.as_planned)
}

/// Also gives the limit that the page is about.
fn of_services(session: &Session, file: &ScenarioFile, record: &mut Record) -> Result<(Page, u32)> {
    let given = session.settings;
    let limits = compare::study(session, &file.scenario, Survey::usual_limits(&file.scenario), record);
    let layout = limits.settle(&file.layout()?)?;
    record.notes.insert(0, findings::settings(&layout.scenario).into());
    let picks_limits = !given.is_given(&settings::LIMITS) && !given.is_given(&settings::LIMIT);
    let survey =
        Survey::run(layout, limits, picks_limits, given.or_usual(&settings::OPPOSING), session.host)?;
    Ok((Page::of_survey(&survey)?, survey.comparison.baseline().limit))
}
