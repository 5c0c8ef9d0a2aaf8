//! The native half of the Python package, which is in `python/railnet`.

use std::ffi::OsString;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::cli::host::Host;
use crate::cli::keywords::{self, Given};
use crate::fault::Fault;
use crate::format::Source;
use crate::report::{Columns, Figure, Publication};

mod errors {
    pyo3::import_exception!(railnet.errors, InputError);
    pyo3::import_exception!(railnet.errors, FailedError);
    pyo3::import_exception!(railnet.errors, TooLargeError);
}

fn raised(error: Fault) -> PyErr {
    match crate::Error::from(error) {
        crate::Error::Input(text) => errors::InputError::new_err(text),
        crate::Error::Failed(text) => errors::FailedError::new_err(text),
        crate::Error::TooLarge(text) => errors::TooLargeError::new_err(text),
    }
}

type Pairs = Vec<(String, String)>;

#[derive(FromPyObject)]
enum Keyword {
    Switch(bool),
    Values(Vec<String>),
}

/// What is not in a command's JSON. Its chart is drawn only if it is looked at.
fn extras(publication: &Publication) -> Value {
    let tables = || {
        [(publication.name, &publication.table)]
            .into_iter()
            .chain(publication.more_tables.iter().map(|(name, table)| (*name, table)))
    };
    let charted = publication.charts.first().and_then(|(stem, _)| tables().find(|(name, _)| name == stem));
    json!({
        "title": publication.title,
        "tables": tables().map(|(name, table)| (name, table.to_json())).collect::<Value>(),
        "columns": tables().map(|(name, table)| (name, json!(table.columns))).collect::<Value>(),
        "files": publication.attachments.iter().cloned().collect::<Value>(),
        "charted": charted.map(|(_, table)| String::from_utf8_lossy(&table.to_csv()).into_owned()),
        "picture": publication.pictures.first().map(|(_, picture)| &picture.svg),
    })
}

/// Runs a command. Gives its JSON, the JSON of its extras, and each of its messages after its kind.
#[pyfunction]
fn call(
    python: Python,
    command: &str,
    files: Vec<String>,
    given: Vec<(String, Keyword)>,
    tables: Vec<(String, String)>,
) -> PyResult<(String, String, Pairs)> {
    let given = given.into_iter().map(|(name, value)| match value {
        Keyword::Switch(is_on) => (name, Given::Switch(is_on)),
        Keyword::Values(values) => (name, Given::Values(values)),
    });
    let (host, (sender, mut receiver)) = (Host { tables, ..Host::default() }, channel());
    let is_cancelled = host.is_cancelled.clone();
    // Nobody listens any more after an interrupt.
    keywords::start(command, files, given.collect(), host, move |outcome| _ = sender.send(outcome))
        .map_err(raised)?;
    let host = loop {
        let receiver = &mut receiver;
        match python.detach(move || receiver.recv_timeout(Duration::from_millis(50))) {
            Ok(outcome) => break outcome.map_err(raised)?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(errors::FailedError::new_err("the work ended with no result"));
            }
            Err(RecvTimeoutError::Timeout) => {
                python.check_signals().inspect_err(|_| is_cancelled.store(true, Ordering::Relaxed))?
            }
        }
    };
    let extras = host
        .publication
        .as_ref()
        .map_or_else(|| json!({ "files": host.files.iter().cloned().collect::<Value>() }), extras);
    Ok((String::from_utf8_lossy(&host.printed).into_owned(), extras.to_string(), host.messages))
}

/// Each keyword of a command, with its help.
#[pyfunction]
fn describe(command: &str) -> Vec<(String, String)> {
    keywords::describe(command)
}

/// A result table's chart, as SVG.
#[pyfunction]
fn draw(table: &str, title: String, notes: Vec<String>) -> PyResult<String> {
    let source = Source::decode("the table".as_ref(), table.as_bytes()).map_err(raised)?;
    let mut figure = Figure::of_tables(&[(String::new(), source)], &Columns::default()).map_err(raised)?;
    (figure.title, figure.notes) = (title, notes);
    Ok(figure.draw().svg)
}

/// Runs the program, and gives its exit code.
#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| crate::cli::exit_code_of(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{call, describe, draw, main};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
