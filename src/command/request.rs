//! A command with its inputs and its settings.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::session::Session;
use super::{
    Answer, Host, calibrate, capacity, check, compare, export, import, improve, info, init, measure, merge,
    play, plot, punctuality, report, schedule, study, supervise, trace, verify,
};
use crate::fault::{Fault, Result, refuse};
use crate::format::Lent;
use crate::message::{Listener, Message, Remark, message};
use crate::runs::Progress;
use crate::settings::kinds::Form;
use crate::settings::{self, Command, Settings};
use crate::study::Watcher;

/// Any command of the program, with each flag as a setting of the same name.
///
/// It gives what the program would print and write. No result goes to disk unless `out` or `to` says where.
///
/// ```
/// let answer = railnet::Request::new("compare")?
///     .input("scenarios/valley/line.csv")
///     .set("limits", "2,3")?
///     .set("distribution", "lognormal")?
///     .set("runs", "4")?
///     .run()?;
/// assert!(answer.text().contains("is recommended"));
/// assert!(answer.files()?.iter().any(|(name, _)| name.ends_with("limits.svg")));
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Clone)]
pub struct Request {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) settings: Settings,
    /// Files that exist only in the caller's memory.
    pub(crate) lent: Vec<Lent>,
    typed: Vec<String>,
}

impl std::fmt::Debug for Request {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "Request({} {:?}{})",
            self.settings.command,
            self.inputs,
            self.settings.as_flags(|_| true)
        )
    }
}

impl Request {
    /// A command by its name, such as `"study"`.
    pub fn new(command: &str) -> crate::Result<Self> {
        command.parse().map(Self::of)
    }

    pub(crate) fn of(command: Command) -> Self {
        Self { inputs: Vec::new(), settings: Settings::new(command), lent: Vec::new(), typed: Vec::new() }
    }

    /// Adds a file to work on, such as a scenario or a net.
    #[must_use]
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(path.into());
        self
    }

    /// Gives a setting its value, written as for its flag. A switch is `"true"` or `"false"`.
    pub fn set(self, key: &str, value: impl Into<OsString>) -> crate::Result<Self> {
        self.set_all(key, [value])
    }

    /// Gives several values to a setting whose flag can be repeated, such as `timetable`.
    pub fn set_all(
        mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> crate::Result<Self> {
        let row = self.settings.command.row(key)?;
        let values: Vec<OsString> = values.into_iter().map(Into::into).collect();
        match (row.shape.form, &values[..]) {
            (Form::Switch | Form::Optional, [value]) if value == "true" => {
                self.settings.set(row, Vec::new())?
            }
            (Form::Switch | Form::Optional, [value]) if value == "false" => self.settings.unset(row),
            (Form::Switch, _) => refuse!("{} takes \"true\" or \"false\"", row.named()),
            _ => self.settings.set(row, values)?,
        }
        Ok(self)
    }

    /// Adds a line for `play` to read, as if it were typed.
    #[must_use]
    pub fn type_line(mut self, line: impl Into<String>) -> Self {
        self.typed.push(line.into());
        self
    }

    /// Runs the command, on the current rayon pool unless `threads` is set.
    pub fn run(&self) -> crate::Result<Answer> {
        let caller =
            Caller(Mutex::new(Heard { typed: self.typed.iter().cloned().collect(), ..Heard::default() }));
        let mut answer = match self.settings.is_given(&settings::THREADS) {
            true => self.threads().build().map_err(no_threads)?.install(|| self.run_for(&caller))?,
            false => self.run_for(&caller)?,
        };
        let Heard { told, shown, .. } = std::mem::take(&mut *caller.heard());
        answer.prepend(shown, told);
        Ok(answer)
    }

    pub(crate) fn threads(&self) -> rayon::ThreadPoolBuilder {
        // Zero stands for all cores.
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.settings.get(&settings::THREADS).unwrap_or(0) as usize)
    }

    pub(crate) fn run_for(&self, host: &dyn Host) -> Result<Answer> {
        let session = &Session::new(&self.inputs, &self.settings, &self.lent, host)?;
        match self.settings.command {
            Command::Study => study::run(session),
            Command::Compare => compare::run(session),
            Command::Check => check::run(session),
            Command::Calibrate => calibrate::run(session),
            Command::Punctuality => punctuality::run(session),
            Command::Schedule => schedule::run(session),
            Command::Capacity => capacity::run(session),
            Command::Improve => improve::run(session),
            Command::Report => report::run(session),
            Command::Trace => trace::run(session),
            Command::Import => import::run(session),
            Command::Plot => plot::run(session),
            Command::Verify => verify::run(session),
            Command::Supervise => supervise::run(session),
            Command::Play => play::run(session),
            Command::Export => export::run(session),
            Command::Simulate | Command::Solve => measure::run(session),
            Command::Info => info::run(session),
            Command::Merge => merge::run(session),
            Command::Init => init::run(session),
        }
    }
}

pub(crate) fn no_threads(error: rayon::ThreadPoolBuildError) -> Fault {
    Fault::TooLarge(message!(
        "the threads could not be started: {error}; give fewer with {}",
        settings::THREADS
    ))
}

#[derive(Default)]
struct Heard {
    told: Vec<(Remark, Message)>,
    shown: String,
    typed: VecDeque<String>,
}

/// The host for a caller of the library, who gets everything at the end.
struct Caller(Mutex<Heard>);

impl Caller {
    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Caller {}

impl Watcher for Caller {}

impl Listener for Caller {
    fn tell(&self, kind: Remark, message: Message) {
        self.heard().told.push((kind, message));
    }
}

impl Host for Caller {
    fn converse(&self, shown: &str) -> Option<String> {
        let mut heard = self.heard();
        let line = heard.typed.pop_front();
        heard.shown += &format!("{shown}{}\n", line.as_deref().unwrap_or_default());
        line
    }
}
