//! The native half of the Python package, which is in `python/railnet`.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::Error;
use crate::command::{Answer, Host, Request, no_threads};
use crate::fault::{Fault, Result, parsed, refuse};
use crate::format::{Lent, Source};
use crate::message::{Listener, Message, Remark, Spelling};
use crate::report::{Choices, Figure};
use crate::runs::Progress;
use crate::settings::kinds::Form;
use crate::settings::{Command, Settings};
use crate::study::Watcher;
use crate::words::unknown;

mod errors {
    pyo3::import_exception!(railnet.errors, InputError);
    pyo3::import_exception!(railnet.errors, FailedError);
    pyo3::import_exception!(railnet.errors, TooLargeError);
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        match fault.into() {
            Error::Input(text) => errors::InputError::new_err(text),
            Error::Failed(text) => errors::FailedError::new_err(text),
            Error::TooLarge(text) => errors::TooLargeError::new_err(text),
        }
    }
}

/// Keeps what a command says, and ends its work after an interrupt.
#[derive(Default)]
struct Interpreter {
    is_cancelled: AtomicBool,
    told: Mutex<Vec<(Remark, Message)>>,
}

impl Progress for Interpreter {
    fn check(&self) -> Result<()> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            Err(Fault::Failed("interrupted".into()))
        } else {
            Ok(())
        }
    }
}

impl Watcher for Interpreter {}

impl Listener for Interpreter {
    fn tell(&self, kind: Remark, message: Message) {
        self.told.lock().unwrap_or_else(PoisonError::into_inner).push((kind, message));
    }
}

impl Host for Interpreter {}

#[derive(FromPyObject)]
enum Keyword {
    Switch(bool),
    Values(Vec<OsString>),
}

fn set(settings: &mut Settings, name: &str, keyword: Keyword) -> Result<()> {
    let command = settings.command;
    let Some(row) = command.row(name).ok().filter(|row| row.is_keyword()) else {
        return Err(unknown(
            "keyword",
            name,
            command.rows().filter(|row| row.is_keyword()).map(|row| row.key),
        ));
    };
    match (keyword, row.shape.form) {
        (Keyword::Switch(true), Form::Switch | Form::Optional) => settings.set(row, Vec::new()),
        (Keyword::Switch(false), Form::Switch | Form::Optional) => Ok(()),
        (Keyword::Switch(_), _) => refuse!("{} takes a value, not True or False", row.named()),
        (Keyword::Values(_), Form::Switch) => refuse!("{} takes True or False", row.named()),
        (Keyword::Values(values), _) if values.is_empty() => {
            refuse!("{} is empty; give a value, or leave it out", row.named())
        }
        (Keyword::Values(values), _) => settings.set(row, values),
    }
}

/// Runs a request on threads of its own, so that this one can hear Ctrl-C and other Python threads can go on.
fn run(python: Python, request: Request, host: &Arc<Interpreter>) -> PyResult<Answer> {
    // A pool that outlived the call would be left without its threads in a forked process.
    let (pool, (sender, mut receiver)) = (request.threads().build().map_err(no_threads)?, channel());
    let worker = host.clone();
    pool.spawn(move || {
        // Nobody listens any more after an interrupt.
        if let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| request.run_for(&*worker))) {
            _ = sender.send(outcome);
        }
    });
    loop {
        let receiver = &mut receiver;
        match python.detach(move || receiver.recv_timeout(Duration::from_millis(50))) {
            Ok(outcome) => return Ok(outcome?),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Fault::Failed(
                    "railnet has met a fault of its own; please report it with this input".into(),
                )
                .into());
            }
            Err(RecvTimeoutError::Timeout) => {
                python.check_signals().inspect_err(|_| host.is_cancelled.store(true, Ordering::Relaxed))?;
            }
        }
    }
}

/// What a result holds besides its command's JSON. Its chart is drawn only if it is looked at.
fn extras(answer: &Answer) -> Value {
    let Some(publication) = &answer.publication else {
        let texts = answer
            .files
            .iter()
            .filter_map(|(name, bytes)| Some((name.to_string_lossy(), str::from_utf8(bytes).ok()?)));
        let picture = texts.clone().find(|(name, _)| name.ends_with(".svg")).map(|(_, svg)| svg);
        return json!({ "files": texts.collect::<Value>(), "picture": picture });
    };
    let more = publication.more_tables.iter().map(|(name, table)| (*name, table));
    let tables: Vec<_> = [(publication.name, &publication.table)].into_iter().chain(more).collect();
    let charted =
        publication.charts.first().and_then(|(stem, _)| tables.iter().find(|(name, _)| name == stem));
    let tail = tables.iter().find(|(name, _)| *name == "tail");
    json!({
        "tail": tail.map(|(_, table)| String::from_utf8_lossy(&table.to_csv()).into_owned()),
        "title": publication.title,
        "tables": tables.iter().map(|(name, table)| (*name, table.to_json())).collect::<Value>(),
        "columns": tables.iter().map(|(name, table)| (*name, json!(table.columns))).collect::<Value>(),
        "files": publication.attachments.iter().cloned().collect::<Value>(),
        "charted": charted.map(|(_, table)| String::from_utf8_lossy(&table.to_csv()).into_owned()),
        "chart_notes": publication.record.notes,
        "picture": publication.pictures.first().map(|(_, picture)| &picture.svg),
    })
}

/// Runs a command. `lent` has the path, the name and the text of each file that is only in memory. Gives the JSON of
/// the command's own (`info`), its `extras`, and its `notes` and `warnings`.
#[pyfunction]
fn call(
    python: Python,
    command: &str,
    inputs: Vec<PathBuf>,
    keywords: Vec<(String, Keyword)>,
    lent: Vec<(PathBuf, String, String)>,
) -> PyResult<String> {
    let mut request = Request::of(parsed(command)?);
    request.inputs = inputs;
    request.lent = lent.into_iter().map(|(path, name, text)| Lent { path, name, text }).collect();
    for (name, keyword) in keywords {
        set(&mut request.settings, &name, keyword)?;
    }
    let host = Arc::new(Interpreter::default());
    let mut answer = run(python, request, &host)?;
    answer.prepend(
        String::new(),
        std::mem::take(&mut host.told.lock().unwrap_or_else(PoisonError::into_inner)),
    );
    let info = answer.json_in(Spelling::Keywords);
    Ok(json!({ "info": info, "extras": extras(&answer), "notes": answer.notes(), "warnings": answer.warnings() }).to_string())
}

/// Each keyword that has an effect on a command, with its help.
#[pyfunction]
fn describe(command: &str) -> PyResult<Vec<(&'static str, String)>> {
    let command: Command = parsed(command)?;
    Ok(command.keywords().map(|row| (row.key, row.help_for(command))).collect())
}

/// A result table's chart, as SVG.
#[pyfunction]
fn draw(table: &str, title: String, notes: Vec<String>) -> PyResult<String> {
    let source = Source::decode("the table".as_ref(), table.as_bytes())?;
    let mut figure = Figure::of_tables(&[(String::new(), source)], &Choices::default())?;
    (figure.title, figure.notes) = (title, notes);
    Ok(figure.draw().svg)
}

/// The `railnet` command that the package installs. Gives its exit code.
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
