//! `--sweep`: a command's own work, once for each combination of some keys' values.

mod keys;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use keys::Keys;
use serde_json::{Value, json};

use super::job::{Finished, Job, Prepare, Prepared};
use super::session::Session;
use super::{Answer, Host};
use crate::fault::{Fault, Result};
use crate::format::{Opening, Table};
use crate::message::{Listener, Message, Remark, message};
use crate::report::{Publication, gathered};
use crate::results::{Record, Sweep};
use crate::runs::Progress;
use crate::settings;
use crate::study::{Partial, Watcher};

/// What a sweep tells the session of one of its combinations.
pub(super) struct Combination<'a> {
    pub sweep: &'a Sweep,
    pub number: usize,
    pub edits: &'a [crate::format::Edit],
    /// The keys of the settings that the other combinations do not share.
    pub varying: &'a [&'static str],
    /// Whether it is the one whose first run is drawn.
    pub is_shown: bool,
}

/// The host of one combination. It keeps what is said, since most combinations say the same.
struct Quiet<'a> {
    host: &'a dyn Host,
    told: Mutex<Vec<(Remark, Message)>>,
}

impl Progress for Quiet<'_> {
    fn check(&self) -> Result<()> {
        self.host.check()
    }
}

impl Watcher for Quiet<'_> {}

impl Listener for Quiet<'_> {
    fn tell(&self, kind: Remark, message: Message) {
        locked(&self.told).push((kind, message));
    }
}

impl Host for Quiet<'_> {}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Done {
    number: usize,
    told: Vec<(Remark, Message)>,
    outcome: Result<Publication>,
}

struct Sweeper<'a> {
    session: &'a Session<'a>,
    prepare: Prepare,
    keys: Keys,
    varying: Vec<&'static str>,
    opening: Opening,
}

impl Sweeper<'_> {
    /// Prepares a combination as the command would alone, and hands it to `go_on`. Also gives what was said.
    fn with_prepared<T>(
        &self,
        number: usize,
        is_shown: bool,
        go_on: impl FnOnce(Prepared, &dyn Watcher) -> Result<T>,
    ) -> (Result<T>, Vec<(Remark, Message)>) {
        let quiet = Quiet { host: self.session.host, told: Mutex::default() };
        let outcome = self.keys.applied(number, self.session.settings).and_then(|(settings, edits)| {
            let mut session = Session::new(self.session.inputs, &settings, &[], &quiet)?;
            let Opening { lent, kept, .. } = self.opening.clone();
            session.opening = Opening { lent, kept, ..session.opening };
            let (sweep, varying) = (&self.keys.sweep, &self.varying);
            session.combination = Some(Combination { sweep, number, edits: &edits, varying, is_shown });
            go_on((self.prepare)(&session)?, &quiet)
        });
        (outcome, std::mem::take(&mut locked(&quiet.told)))
    }

    /// Some combination that can be read, and its record. A mistyped name fails them all, and so ends the sweep here.
    fn first_readable(&self) -> Result<(usize, Record)> {
        /// So many failures in the same words, from all over the sweep, have one cause.
        const ENOUGH_ALIKE: usize = 200;
        const PRIME_PAST_ANY_SWEEP: usize = 6_180_341;
        let (count, mut faults) = (self.keys.sweep.combinations(), Vec::<Fault>::new());
        for number in
            (0..count).map(|step| (step as u64 * PRIME_PAST_ANY_SWEEP as u64 % count as u64) as usize)
        {
            self.session.host.check()?;
            match self.with_prepared(number, false, |prepared, _| Ok(prepared.record)).0 {
                Ok(record) => return Ok((number, record)),
                Err(fault) => faults.push(fault),
            }
            if faults.len() == ENOUGH_ALIKE && faults.iter().all(|fault| *fault == faults[0]) {
                break;
            }
        }
        Err(crate::report::none_could_run(&self.keys.sweep, &faults))
    }

    /// That of the whole sweep. What its combinations do not share is taken out once they have run.
    fn record(&self, of_one: Record) -> Result<Record> {
        let mut record = Record { command: self.session.plain_record("", Vec::new()).command, ..of_one };
        let factors = &self.keys.sweep.factors;
        let texts = |factor: &crate::results::Factor| {
            factor.levels.iter().map(|level| level.text.clone()).collect::<Value>()
        };
        record.set_all(
            json!({ "sweep": factors.iter().map(|factor| (&factor.key, texts(factor))).collect::<Value>() }),
        );
        for timetables in factors.iter().filter(|factor| factor.key == settings::TIMETABLE.row.key) {
            for level in &timetables.levels {
                record.inputs.push(crate::format::Source::open(level.text.as_ref(), &self.opening)?.input);
            }
        }
        record.inputs = crate::words::distinct(record.inputs);
        Ok(record)
    }

    fn run_one(&self, number: usize, is_shown: bool) -> Done {
        let (outcome, told) =
            self.with_prepared(number, is_shown, |Prepared { record, work, .. }, watcher| {
                Ok(work(&record, watcher)?.published(record))
            });
        Done { number, told, outcome }
    }

    /// Each thread takes one combination after another, and helps with the others' runs once none is left.
    fn run_all(&self, shown: usize, stem: &'static str, watcher: &dyn Watcher) -> Result<Vec<Done>> {
        let (sweep, host) = (&self.keys.sweep, self.session.host);
        let (next, has_one, done) =
            (AtomicUsize::new(0), AtomicBool::new(false), Arc::new(Mutex::new(Vec::<Done>::new())));
        let (so_far, own_sweep) = (done.clone(), sweep.clone());
        let finished_rows: Arc<dyn Fn() -> Table + Send + Sync> = Arc::new(move || {
            let mut done = locked(&so_far);
            done.sort_by_key(|one| one.number);
            let table =
                |one: &Done| Some(own_sweep.keyed(one.number, one.outcome.as_ref().ok()?.table.clone()));
            Table::stacked(done.iter().filter_map(table))
        });
        host.began_sweep(sweep.combinations() as u64);
        rayon::broadcast(|_| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for number in numbers.take_while(|number| *number < sweep.combinations() && host.check().is_ok())
            {
                let one = self.run_one(number, number == shown);
                let is_first = one.outcome.is_ok() && !has_one.swap(true, Ordering::Relaxed);
                locked(&done).push(one);
                if is_first {
                    watcher.so_far(Partial::Rows(stem, finished_rows.clone()));
                }
                host.advanced(1);
            }
        });
        host.check()?;
        // Drawing and writing take a while yet, and may be interrupted too.
        if has_one.into_inner() {
            let whole = finished_rows();
            watcher.so_far(Partial::Rows(stem, Arc::new(move || whole.clone())));
        }
        let mut done = std::mem::take(&mut *locked(&done));
        done.sort_by_key(|one| one.number);
        Ok(done)
    }

    /// Says once what the combinations said as they were read.
    fn pass_on(&self, done: &[Done]) {
        for kind in [Remark::Note, Remark::Warning] {
            let of_kind = |one: &Done| {
                let told =
                    one.told.iter().filter(|(own, _)| *own == kind).map(|(_, message)| message.clone());
                (one.number, told.collect())
            };
            let told: Vec<(usize, Vec<Message>)> =
                done.iter().filter(|one| one.outcome.is_ok()).map(of_kind).collect();
            let (messages, more) = gathered(&self.keys.sweep, &told);
            let rest = (more > 0).then(|| message!("{more} more like these are left out"));
            messages.into_iter().chain(rest).for_each(|message| self.session.host.tell(kind, message));
        }
    }
}

pub(super) fn run(session: &Session, files: &[&'static str], prepare: Prepare) -> Result<Answer> {
    let keys = Keys::of(session.settings)?;
    let opening = Opening { kept: Some(Arc::default()), ..session.opening.clone() };
    let sweeper = Sweeper { session, prepare, varying: keys.varying_settings(), keys, opening };
    let (shown, record) = sweeper.first_readable()?;
    Job::new(session, sweeper.record(record)?, files)?.run(|record, watcher| {
        let done = sweeper.run_all(shown, files[0].trim_end_matches(".csv"), watcher)?;
        sweeper.pass_on(&done);
        let outcomes = done.into_iter().map(|one| one.outcome).collect();
        Publication::of_sweep(record.clone(), &sweeper.keys.sweep, outcomes).map(Finished::from)
    })
}
