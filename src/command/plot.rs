//! `railnet plot`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::Answer;
use super::session::Session;
use crate::fault::{Result, refuse};
use crate::format::extension_of;
use crate::report::{Choices, Figure};
use crate::results::Folder;
use crate::settings::{self, Settings};
use crate::words::distinct;

/// Those that are given, or else the shortest names that tell the files apart.
fn labels(tables: &[PathBuf], given: Vec<String>) -> Result<Vec<String>> {
    let ways: [fn(&Path) -> Option<&OsStr>; 3] =
        [|path| path.file_stem(), |path| path.parent()?.file_name(), |path| Some(path.as_os_str())];
    let named = |way: fn(&Path) -> Option<&OsStr>| {
        distinct(tables.iter().filter_map(|path| Some(way(path)?.to_string_lossy().into_owned())))
    };
    match (given.len(), tables.len()) {
        (0, 1) => Ok(vec![String::new()]),
        (0, tables) => {
            let numbered = || (1..=tables).map(|number| format!("table {number}")).collect();
            Ok(ways.into_iter().map(named).find(|names| names.len() == tables).unwrap_or_else(numbered))
        }
        (labels, tables) if labels == tables => Ok(given),
        (labels, tables) => {
            refuse!("there are {labels} labels for {tables} tables; give one {} for each", settings::LABEL)
        }
    }
}

fn choices(given: &Settings) -> Choices {
    Choices {
        x: given.get(&settings::X),
        y: given.get(&settings::Y),
        by: given.all(&settings::BY),
        panels: given.get(&settings::PANELS),
        only: given.all(&settings::WHERE),
        x_label: given.get(&settings::X_LABEL),
        y_label: given.get(&settings::Y_LABEL),
        y_range: given.get(&settings::Y_RANGE),
        log_y: given.is_given(&settings::LOG_Y),
        histogram: given.is_given(&settings::HISTOGRAM),
    }
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    const USUAL_NAME: &str = "plot.svg";
    let given = session.settings;
    let sources = session.inputs.iter().map(|path| session.open(path)).collect::<Result<Vec<_>>>()?;
    session.note_all(sources.iter().filter_map(|source| source.notice.clone()));
    session.note_idle(&[]);
    let record = session.plain_record("", sources.iter().map(|source| source.input.clone()).collect());
    let tables: Vec<_> =
        labels(session.inputs, given.all(&settings::LABEL))?.into_iter().zip(sources).collect();
    let in_folder = given.path(&settings::OUT).map(|folder| folder.join(USUAL_NAME));
    let beside_table = session.host.writes_by_default().then(|| session.inputs[0].with_file_name(USUAL_NAME));
    let to = given.path(&settings::PICTURE).map(Path::to_owned).or(in_folder).or(beside_table);
    let path = to.as_deref().unwrap_or(Path::new(USUAL_NAME));
    let extension = extension_of(path);
    if extension != "svg" && extension != "png" {
        refuse!("{}: a chart is written as .svg or .png; end the name with one of them", path.display());
    }
    let mut figure = Figure::of_tables(&tables, &choices(given))?;
    session.note_all(figure.remarks.clone());
    (figure.title, figure.notes) =
        (given.get(&settings::TITLE).unwrap_or(figure.title), given.all(&settings::NOTE));
    let folder = to.as_ref().map(|path| Folder::prepare_file(path, &record)).transpose()?;
    let mut answer = Answer::default();
    answer.files.push((
        path.file_name().unwrap_or_default().into(),
        session.picture_bytes(&figure.draw(), extension == "png")?,
    ));
    session.write(answer, folder.as_ref().map(|(folder, _)| folder), None)
}
