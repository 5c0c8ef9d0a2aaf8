//! Follows a study: a bar on a terminal, raw rows to their file, and finished rows for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{host, interrupt};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::results;
use crate::results::{Draft, Folder};
use crate::runs::Progress;
use crate::study::{Case, Partial, RawRow, Watcher};

struct RawFile {
    draft: Draft,
    cases: Vec<Case>,
    has_header: bool,
}

pub(super) struct Terminal {
    /// It draws on standard error, and only if that is a terminal.
    bar: ProgressBar,
    /// Where an interrupted study is kept.
    output: Option<Folder>,
    raw: Option<Mutex<RawFile>>,
    /// A host's way to end the work.
    is_cancelled: Option<Arc<AtomicBool>>,
}

impl Terminal {
    pub fn new() -> Self {
        let is_cancelled = host::with(|host| host.is_cancelled.clone());
        let bar = if is_cancelled.is_some() { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self { bar: bar.with_finish(ProgressFinish::AndClear), output: None, raw: None, is_cancelled }
    }

    pub fn of_study(output: Option<Folder>, raw: Option<Draft>, cases: Vec<Case>) -> Self {
        Self {
            output,
            raw: raw.map(|draft| Mutex::new(RawFile { draft, cases, has_header: false })),
            ..Self::new()
        }
    }

    /// Shows a spinner for as long as the work takes.
    pub fn during<T>(name: &str, work: impl FnOnce() -> T) -> T {
        let progress = Self::new();
        progress.began(name, None);
        work()
    }

    /// Clears the bar, and gives up the raw file.
    pub fn finish(self) -> Result<Option<Draft>> {
        self.check()?;
        let Some(raw) = self.raw else { return Ok(None) };
        let mut raw = raw.into_inner().unwrap_or_else(PoisonError::into_inner);
        if !raw.has_header {
            raw.draft.write(&results::raw(&[], &raw.cases).to_csv())?;
        }
        Ok(Some(raw.draft))
    }
}

impl Progress for Terminal {
    fn began(&self, work: &str, runs: Option<u64>) {
        if self.bar.is_hidden() {
            return;
        }
        let template = if runs.is_some() {
            "{msg} {wide_bar} {human_pos}/{human_len} runs, {eta} left"
        } else {
            "{spinner} {msg} {elapsed}"
        };
        self.bar.set_message(work.to_owned());
        self.bar.set_length(runs.unwrap_or(0));
        self.bar.reset();
        self.bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        self.bar.enable_steady_tick(Duration::from_millis(150));
    }

    fn check(&self) -> Result<()> {
        match self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled.load(Ordering::Relaxed)) {
            true => Err(Fault::Failed(message!("interrupted"))),
            false => Ok(()),
        }
    }

    fn advanced(&self, runs: u64) {
        self.bar.inc(runs);
    }
}

impl Watcher for Terminal {
    fn so_far(&self, finished: Partial) {
        interrupt::keep(self.output.clone().map(|output| (output, finished)));
    }

    fn wants_raw(&self) -> bool {
        self.raw.is_some()
    }

    fn raw(&self, rows: &[RawRow]) -> Result<()> {
        let Some(raw) = self.raw.as_ref().filter(|_| !rows.is_empty()) else { return Ok(()) };
        let mut raw = raw.lock().unwrap_or_else(PoisonError::into_inner);
        for rows in rows.chunks(4096) {
            let table = results::raw(rows, &raw.cases);
            let bytes = if std::mem::replace(&mut raw.has_header, true) {
                table.to_csv_rows()
            } else {
                table.to_csv()
            };
            raw.draft.write(&bytes)?;
        }
        Ok(())
    }
}
