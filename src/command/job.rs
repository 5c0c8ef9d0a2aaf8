//! Runs a study that can be sharded, interrupted and asked for its raw rows.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::session::Session;
use super::{Answer, Host};
use crate::fault::{Result, refuse};
use crate::format::Table;
use crate::format::scenarios::stop_table;
use crate::message::Listener;
use crate::rail::Layout;
use crate::report::Publication;
use crate::results::{self, Attachments, Draft, Folder, Part, Record, SweptParts};
use crate::runs::{Progress, Shard};
use crate::settings;
use crate::study::sensitivity::Variation;
use crate::study::{Case, Partial, RawRow, Sets, Tally, Watcher};

type Work<'a> = Box<dyn FnOnce(&Record, &dyn Watcher) -> Result<Finished> + 'a>;

/// A study whose inputs have been read and checked.
pub(super) struct Prepared<'a> {
    pub record: Record,
    /// For the raw rows of a comparison.
    pub cases: Vec<Case>,
    pub work: Work<'a>,
}

impl<'a> Prepared<'a> {
    pub fn new(record: Record, work: impl FnOnce(&Record, &dyn Watcher) -> Result<Finished> + 'a) -> Self {
        Self { record, cases: Vec::new(), work: Box::new(work) }
    }
}

pub(super) type Prepare = for<'a> fn(&'a Session) -> Result<Prepared<'a>>;

/// Prepares a study and runs it, or does so for each combination of a sweep. A sweep gets no `next` step, which
/// would lead to a railway with none of the swept values.
pub(super) fn run(
    session: &Session,
    files: &[&'static str],
    prepare: Prepare,
    next: impl FnOnce() -> String,
) -> Result<Answer> {
    if session.settings.is_given(&settings::SWEEP) {
        return super::sweep::run(session, files, prepare);
    }
    let Prepared { record, cases, work } = prepare(session)?;
    let job = Job { cases, ..Job::new(session, record, files)? };
    let mut answer = job.run(|record, following| work(record, following))?;
    answer.next = Some(next());
    Ok(answer)
}

/// A study with the folder for its results.
pub(super) struct Job<'a> {
    session: &'a Session<'a>,
    record: Record,
    /// Those that it may write, the main table first.
    files: Vec<&'static str>,
    pub folder: Option<Folder>,
    cases: Vec<Case>,
}

pub(super) enum Finished {
    /// Sums, which may be one shard's.
    Tally(Tally, Attachments),
    /// Whole sums, and the same study on sets of other times.
    Varied(Tally, Variation, Sets),
    Whole(Box<Publication>),
    /// One shard's share of a sweep.
    Swept(SweptParts),
}

impl Finished {
    pub fn published(self, record: Record) -> Publication {
        match self {
            Self::Whole(publication) => *publication,
            Self::Varied(tally, variation, sets) => {
                Publication::of_tally(record, &tally, Vec::new()).with_sensitivity(variation, &sets)
            }
            Self::Tally(tally, attachments) => Publication::of_tally(record, &tally, attachments),
            Self::Swept(_) => unreachable!("only a shard has a share of a sweep"),
        }
    }

    pub fn into_part(self, record: Record, shard: Shard) -> Part {
        let (tally, swept, attachments) = match self {
            Self::Tally(tally, attachments) => (Some(tally), None, attachments),
            Self::Swept(swept) => (None, Some(swept), Vec::new()),
            Self::Varied(..) | Self::Whole(_) => unreachable!("the table of settings gives these no shards"),
        };
        Part { record, shard, tally, swept, attachments }
    }
}

impl From<Publication> for Finished {
    fn from(publication: Publication) -> Self {
        Self::Whole(Box::new(publication))
    }
}

impl<'a> Job<'a> {
    pub fn new(session: &'a Session, record: Record, files: &[&'static str]) -> Result<Self> {
        let folder = session.folder(files, &record)?.map(|folder| folder.for_shard(session.shard()));
        Ok(Self { session, record, files: files.to_vec(), folder, cases: Vec::new() })
    }

    /// The same for a study that writes a scenario.
    pub fn for_scenario(session: &'a Session, record: Record, files: &[&'static str]) -> Result<Self> {
        let job = Self::new(session, record, files)?;
        job.folder.iter().try_for_each(Folder::require_no_other_scenario)?;
        Ok(job)
    }

    /// As in `traversal-2-of-8.part`.
    fn suffix(&self) -> String {
        self.session.shard().map_or(String::new(), Shard::suffix)
    }

    fn raw_draft(&self) -> Result<Option<Draft>> {
        let settings = self.session.settings;
        if !settings.is_given(&settings::RAW) {
            return Ok(None);
        }
        let Some(folder) = &self.folder else {
            refuse!("raw rows go to a file beside the results; give {} too", settings::OUT);
        };
        let usual = || folder.path.join(format!("raw{}.csv", self.suffix()));
        let path = settings.path(&settings::RAW).map_or_else(usual, PathBuf::from);
        // In `study --raw line.csv` the line was meant as the input.
        if path.is_file() && !results::holds_raw_rows(&path) {
            refuse!(
                "{}: {} would overwrite this file, which holds no raw rows; choose another name, or put a scenario before {}",
                path.display(),
                settings::RAW,
                settings::RAW
            );
        }
        let (raw_folder, name) = Folder::prepare_file(&path, &self.record)?;
        if self.files.iter().any(|file| *name == **file) {
            refuse!("{} has the name of a result; choose another", settings::RAW.with(name.display()));
        }
        raw_folder.draft(&name).map(Some)
    }

    /// Runs the study, and publishes it or writes its part.
    pub fn run(self, study: impl FnOnce(&Record, &Following) -> Result<Finished>) -> Result<Answer> {
        let (session, shard) = (self.session, self.session.shard());
        let following = Following {
            host: session.host,
            folder: self.folder.as_ref().filter(|_| shard.is_none()),
            raw: self.raw_draft()?.map(|draft| Mutex::new(RawFile { draft, has_header: false })),
            cases: &self.cases,
        };
        let finished = study(&self.record, &following)?;
        let (raw, suffix) = (following.finish()?, self.suffix());
        let Self { record, files, folder, .. } = self;
        let Some(shard) = shard else {
            return session.write(Answer::of_publication(finished.published(record)), folder.as_ref(), raw);
        };
        let name = format!("{}{suffix}.part", files[0].trim_end_matches(".csv"));
        let part = (PathBuf::from(name), finished.into_part(record, shard).to_bytes());
        let mut answer = Answer::default();
        answer.files.push(part.clone());
        if let Some(folder) = folder {
            answer.written = folder.add(part, raw, session.host)?;
        }
        Ok(answer)
    }
}

struct RawFile {
    draft: Draft,
    has_header: bool,
}

/// Passes a study's progress and its finished rows to the host, and its raw rows to their file.
pub(super) struct Following<'a> {
    host: &'a dyn Host,
    /// Where an interrupted study is kept.
    folder: Option<&'a Folder>,
    raw: Option<Mutex<RawFile>>,
    cases: &'a [Case],
}

impl Following<'_> {
    /// Adds rows to the raw file, each table of them as `keyed` makes it.
    pub fn write_raw(&self, rows: &[RawRow], cases: &[Case], keyed: impl Fn(Table) -> Table) -> Result<()> {
        let Some(raw) = &self.raw else { return Ok(()) };
        let mut raw = raw.lock().unwrap_or_else(PoisonError::into_inner);
        for rows in rows.chunks(4096) {
            let table = keyed(results::raw(rows, cases));
            let had_header = std::mem::replace(&mut raw.has_header, true);
            raw.draft.write(&if had_header { table.to_csv_rows() } else { table.to_csv() })?;
        }
        Ok(())
    }

    fn finish(self) -> Result<Option<Draft>> {
        self.check()?;
        let Some(raw) = self.raw else { return Ok(None) };
        let mut raw = raw.into_inner().unwrap_or_else(PoisonError::into_inner);
        if !raw.has_header {
            raw.draft.write(&results::raw(&[], self.cases).to_csv())?;
        }
        Ok(Some(raw.draft))
    }
}

impl Progress for Following<'_> {
    fn began(&self, work: &str, runs: Option<u64>) {
        self.host.began(work, runs);
    }

    fn advanced(&self, runs: u64) {
        self.host.advanced(runs);
    }

    fn reached(&self, work: &str, share: f64) {
        self.host.reached(work, share);
    }

    fn check(&self) -> Result<()> {
        self.host.check()
    }
}

impl Watcher for Following<'_> {
    fn so_far(&self, finished: Partial) {
        self.host.keep(self.folder.map(|folder| (folder.clone(), finished)));
    }

    fn wants_raw(&self) -> bool {
        self.raw.is_some()
    }

    fn raw(&self, rows: &[RawRow]) -> Result<()> {
        self.write_raw(rows, self.cases, |table| table)
    }
}

/// Writes what an interrupted study has finished, in a file marked partial. Returns its path.
pub(crate) fn keep_partial(folder: &Folder, finished: &Partial, listener: &dyn Listener) -> Result<PathBuf> {
    let (stem, table) = match finished {
        Partial::Tally(tally) => match &**tally {
            Tally::Traversal(tally) => ("traversal", results::traversal(&tally.result())),
            Tally::Limits(tally) => ("limits", results::limits(&tally.result())),
            Tally::Punctuality(tally) => ("punctuality", results::punctuality(&tally.result())),
        },
        Partial::Capacity(points) => ("capacity", results::capacity(points)),
        Partial::Improvements(ranking) => ("improvements", results::improvements(ranking)),
        Partial::Sensitivity(sets) => ("sensitivity", results::sensitivity(sets)),
        Partial::Rows(stem, table) => (*stem, table()),
        Partial::Schedule(scenario) => ("stops", stop_table(&Layout::new(scenario)?)),
    };
    Ok(folder.add((format!("{stem}.partial.csv").into(), table.to_csv()), None, listener)?.remove(0))
}
