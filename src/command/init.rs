//! `railnet init`.

use std::path::{Path, PathBuf};

use super::Answer;
use super::session::{Session, as_word};
use crate::fault::{Result, refuse};
use crate::format::scenarios::starter;
use crate::format::{Reading, ScenarioFile, extension_of};
use crate::rail::Layout;
use crate::results::write_template;
use crate::settings;

pub(super) fn run(session: &Session) -> Result<Answer> {
    let path = session.inputs.first().map_or(Path::new("my-line.toml"), PathBuf::as_path);
    let (name, is_list) = (path.display(), session.settings.is_given(&settings::STATIONS));
    let mut next = format!("report {}", as_word(path));
    let template: Vec<u8> =
        match (extension_of(path).as_str(), session.settings.path(&settings::TIMETABLE_FOR)) {
            ("csv", Some(line)) => {
                next = format!("punctuality {} --timetable {}", as_word(line), as_word(path));
                let reading = Reading { skips_timetable: true, ..Reading::default() };
                starter::stop_table(&Layout::new(
                    &ScenarioFile::parse(&session.open(line)?, &reading)?.scenario,
                )?)?
            }
            ("csv", None) if is_list => include_str!("templates/stations.csv").into(),
            ("csv", None) => include_str!("templates/line.csv").into(),
            ("toml", None) if !is_list => include_str!("templates/scenario.toml").into(),
            ("toml", _) => {
                refuse!("{name}: a station list or a timetable is a table; give a name that ends with .csv")
            }
            _ => refuse!("{name}: the name says neither scenario nor line table; end it with .toml or .csv"),
        };
    let mut answer = Answer::default();
    if session.host.writes_by_default() || !session.inputs.is_empty() {
        write_template(path, &template)?;
        answer.written.push(path.to_owned());
    }
    answer.files.push((path.file_name().unwrap_or_default().into(), template));
    answer.next = Some(format!("edit it, then run `railnet {next}`."));
    Ok(answer)
}
