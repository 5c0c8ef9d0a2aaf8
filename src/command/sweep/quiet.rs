//! What stands between one combination and the sweep's host.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::command::Host;
use crate::command::job::Following;
use crate::fault::Result;
use crate::message::{Listener, Message, Remark};
use crate::model::Reuse;
use crate::results::Sweep;
use crate::runs::Progress;
use crate::study::{Case, RawRow, Watcher};

/// It keeps what is said, since most combinations say the same.
#[derive(Default)]
pub(super) struct Quiet(Mutex<Vec<(Remark, Message)>>);

impl Quiet {
    pub fn told(self) -> Vec<(Remark, Message)> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Quiet {}

impl Watcher for Quiet {}

impl Listener for Quiet {
    fn tell(&self, kind: Remark, message: Message) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((kind, message));
    }
}

impl Host for Quiet {}

/// It shows no progress of its own, and passes raw rows on with their combination's columns.
pub(super) struct Keyed<'a> {
    pub following: &'a Following<'a>,
    pub sweep: &'a Sweep,
    pub number: usize,
    pub cases: &'a [Case],
    pub has_raw_rows: &'a AtomicBool,
    pub reuse: &'a Reuse,
}

impl Progress for Keyed<'_> {
    fn check(&self) -> Result<()> {
        self.following.check()
    }
}

impl Watcher for Keyed<'_> {
    fn reuse(&self) -> Option<&Reuse> {
        Some(self.reuse)
    }

    fn wants_raw(&self) -> bool {
        self.following.wants_raw()
    }

    fn raw(&self, rows: &[RawRow]) -> Result<()> {
        self.has_raw_rows.fetch_or(!rows.is_empty(), Ordering::Relaxed);
        self.following.write_raw(rows, self.cases, |table| self.sweep.keyed(self.number, table))
    }
}
