//! `railnet calibrate`.

use serde_json::json;

use super::Answer;
use super::job::Job;
use super::session::Session;
use crate::fault::{Result, refuse};
use crate::format::scenarios::read_observed;
use crate::message::{Message, message, plain};
use crate::report::{Publication, findings};
use crate::results::Record;
use crate::settings;
use crate::study::{Calibrate, Punctuality};

pub(super) fn run(session: &Session) -> Result<Answer> {
    let observed = session.settings.path(&settings::OBSERVED).map(|path| session.open(path)).transpose()?;
    let file = session.railway()?;
    file.scenario.require_timetable()?;
    let study = Calibrate {
        lateness: session.settings.or_usual(&settings::LATENESS),
        runs: session.runs(),
        keeps_dispatch: file.names_dispatch,
    };
    let (layout, on_time) = (file.layout()?, session.settings.get(&settings::ON_TIME));
    let mut record = session.record(&file);
    record.set_all(json!({ "study": "calibrate", "lateness_min": study.lateness }));

    let mut running = None;
    if let Some(source) = observed {
        let mut notices = Vec::new();
        running = Some(read_observed(&source, file.scenario.trains(), &mut notices)?);
        let fitted = [
            &settings::DISTRIBUTION.row,
            &settings::SPREAD.row,
            &settings::LATE_SHARE.row,
            &settings::LATE_MEAN.row,
            &settings::INCIDENTS_PER_HOUR.row,
            &settings::INCIDENT_MEAN.row,
            &settings::DAY_SPREAD.row,
        ];
        for row in fitted.into_iter().filter(|row| session.settings.has(row.key)) {
            let setting = Message::setting(row.key, None);
            notices.push(message!(
                "{} is fitted to the log, so its value changes only the column \"assumed\"",
                setting
            ));
        }
        session.note_all(notices);
        record.inputs.push(source.input);
    } else if on_time.is_none() {
        refuse!(
            "there is nothing to fit to; give observed running with {}, or a share with {}",
            settings::OBSERVED,
            settings::ON_TIME
        );
    }
    let mut has_failed = false;
    let mut answer = Job::for_scenario(session, record, Publication::FIT_FILES)?.run(|record, watcher| {
        let calibration = match &running {
            Some(running) => study.to_days(&layout, running, watcher)?,
            None => study.to_share(&layout, on_time.expect("one of the two was given"), watcher)?,
        };
        has_failed = calibration.has_failed;
        let mut notes =
            vec![findings::settings(&Punctuality::default().settle(&calibration.fitted)?.scenario)];
        notes.extend(calibration.scenario().note.clone());
        notes.push(findings::assumptions(calibration.scenario(), false));
        Ok(Publication::of_calibration(Record { notes: plain(notes), ..record.clone() }, &calibration).into())
    })?;
    answer.fails = has_failed;
    answer.next = Some(match has_failed {
        true => format!(
            "compare the line's tracks with the real railway's, and see what `railnet check{}` finds.",
            session.railway_in_words()
        ),
        false => format!(
            "`railnet punctuality {}{}` runs the fitted railway, beside any changed copy that you add.",
            session.path_in_words(&file.inputs, "scenario.toml"),
            session.lateness_in_words()
        ),
    });
    Ok(answer)
}
