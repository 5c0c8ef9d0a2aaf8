//! `--sweep`: a command's own work, once for each combination of some keys' values.

mod keys;
mod quiet;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use keys::Keys;
use quiet::{Keyed, Quiet};
use serde_json::{Value, json};

use super::Answer;
use super::job::{Finished, Following, Job, Prepare, Prepared};
use super::session::Session;
use crate::fault::{Fault, Result};
use crate::format::{Opening, Table};
use crate::message::{Message, Remark, message};
use crate::model::Reuse;
use crate::report::{Publication, gathered};
use crate::results::{Record, Sweep, SweptParts};
use crate::runs::Shard;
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
    pub reuse: &'a Reuse,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A combination's publication, or in a shard its part.
struct Done<T> {
    number: usize,
    told: Vec<(Remark, Message)>,
    outcome: Result<T>,
}

type Shared<T> = Arc<Mutex<Vec<Done<T>>>>;

fn main_table(sweep: &Sweep, done: &mut [Done<Publication>]) -> Table {
    done.sort_by_key(|one| one.number);
    let table =
        |one: &Done<Publication>| Some(sweep.keyed(one.number, one.outcome.as_ref().ok()?.table.clone()));
    Table::stacked(done.iter().filter_map(table))
}

struct Sweeper<'a> {
    session: &'a Session<'a>,
    prepare: Prepare,
    keys: Keys,
    varying: Vec<&'static str>,
    opening: Opening,
    reuse: Reuse,
}

impl Sweeper<'_> {
    /// Prepares a combination as the command would alone, and hands it to `go_on`. Also gives what was said.
    fn with_prepared<T>(
        &self,
        number: usize,
        is_shown: bool,
        go_on: impl FnOnce(Prepared) -> Result<T>,
    ) -> Done<T> {
        let quiet = Quiet::default();
        let outcome = self.keys.applied(number, self.session.settings).and_then(|(mut settings, edits)| {
            if let Some(Shard { number, of }) = self.share_of(number) {
                settings.set(&settings::SHARD.row, vec![format!("{number}/{of}").into()])?;
            }
            let mut session = Session::new(self.session.inputs, &settings, &[], &quiet)?;
            let Opening { lent, kept, .. } = self.opening.clone();
            session.opening = Opening { lent, kept, ..session.opening };
            let (sweep, varying) = (&self.keys.sweep, &self.varying);
            session.combination =
                Some(Combination { sweep, number, edits: &edits, varying, is_shown, reuse: &self.reuse });
            go_on((self.prepare)(&session)?)
        });
        Done { number, told: quiet.told(), outcome }
    }

    fn share_of(&self, number: usize) -> Option<Shard> {
        self.keys.sweep.share_of(number, self.session.shard()?)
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
            match self.with_prepared(number, false, |prepared| Ok(prepared.record)).outcome {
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

    /// Each thread takes one combination after another, and helps with the others' runs once none is left. `finish`
    /// makes of each what is kept in `done`, and `after_each` is called when one has run.
    fn run_all<T: Send>(
        &self,
        shown: usize,
        following: &Following,
        done: &Shared<T>,
        finish: impl Fn(usize, Record, Finished) -> T + Sync,
        after_each: impl Fn() + Sync,
    ) -> Result<()> {
        let (sweep, host, next) = (&self.keys.sweep, self.session.host, AtomicUsize::new(0));
        let is_own = |number: &usize| self.session.shard().is_none() || self.share_of(*number).is_some();
        let numbers: Vec<usize> = (0..sweep.combinations()).filter(is_own).collect();
        host.began_sweep(numbers.len() as u64);
        let take_turns = || {
            while let Some(&number) = numbers.get(next.fetch_add(1, Ordering::Relaxed)) {
                let (has_raw_rows, reuse) = (&AtomicBool::new(false), &self.reuse);
                let one = self.with_prepared(number, number == shown, |Prepared { record, cases, work }| {
                    let finished = work(
                        &record,
                        &Keyed { following, sweep, number, cases: &cases, has_raw_rows, reuse },
                    )?;
                    Ok(finish(number, record, finished))
                });
                host.check()?;
                // Its raw rows cannot be taken back, and would pass for all of them.
                if let (Err(fault), true) = (&one.outcome, has_raw_rows.load(Ordering::Relaxed)) {
                    return Err(fault.clone().at(sweep.label(number)));
                }
                let has_run = one.outcome.is_ok();
                locked(done).push(one);
                if has_run {
                    after_each();
                }
                host.advanced(1);
            }
            Ok(())
        };
        // Raw rows go to their file in order.
        match following.wants_raw() {
            true => take_turns()?,
            false => rayon::broadcast(|_| take_turns()).into_iter().collect::<Result<()>>()?,
        }
        locked(done).sort_by_key(|one| one.number);
        self.pass_on(&locked(done));
        Ok(())
    }

    fn whole(
        &self,
        shown: usize,
        record: &Record,
        stem: &'static str,
        following: &Following,
    ) -> Result<Finished> {
        let (sweep, done) = (&self.keys.sweep, Shared::default());
        let (own_sweep, so_far) = (sweep.clone(), done.clone());
        let finished_rows: Arc<dyn Fn() -> Table + Send + Sync> =
            Arc::new(move || main_table(&own_sweep, &mut locked(&so_far)));
        let keep = || following.so_far(Partial::Rows(stem, finished_rows.clone()));
        self.run_all(shown, following, &done, |_, record, finished| finished.published(record), keep)?;
        // Drawing and writing take a while yet, and may be interrupted too.
        if locked(&done).iter().any(|one| one.outcome.is_ok()) {
            let all_rows = finished_rows();
            following.so_far(Partial::Rows(stem, Arc::new(move || all_rows.clone())));
        }
        let outcomes = std::mem::take(&mut *locked(&done)).into_iter().map(|one| one.outcome).collect();
        Publication::of_sweep(record.clone(), sweep, outcomes).map(Finished::from)
    }

    fn shard(&self, shown: usize, following: &Following) -> Result<Finished> {
        let into_part = |number, record, finished: Finished| {
            finished.into_part(record, self.share_of(number).expect("only the shard's own are run"))
        };
        let all = Shared::default();
        self.run_all(shown, following, &all, into_part, || ())?;
        let mut parts = SweptParts { sweep: self.keys.sweep.clone(), done: Vec::new(), left_out: Vec::new() };
        for Done { number, outcome, .. } in std::mem::take(&mut *locked(&all)) {
            match outcome {
                Ok(part) => parts.done.push((number as u32, part)),
                Err(fault) => parts.left_out.push((number as u32, fault.into())),
            }
        }
        Ok(Finished::Swept(parts))
    }

    /// Says once what the combinations said as they were read.
    fn pass_on<T>(&self, done: &[Done<T>]) {
        for kind in [Remark::Note, Remark::Warning] {
            let of_kind = |one: &Done<T>| {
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
    let sweeper = Sweeper {
        session,
        prepare,
        varying: keys.varying_settings(),
        keys,
        opening,
        reuse: Reuse::default(),
    };
    let (shown, record) = sweeper.first_readable()?;
    Job::new(session, sweeper.record(record)?, files)?.run(|record, following| match session.shard() {
        Some(_) => sweeper.shard(shown, following),
        None => sweeper.whole(shown, record, files[0].trim_end_matches(".csv"), following),
    })
}
