//! One run of a command: what it was given, and where its results go.

use std::path::{Path, PathBuf};

use super::sweep::Combination;
use super::{Answer, Host};
use crate::fault::{Result, parsed, refuse};
use crate::format::{Day, Input, Lent, Opening, ScenarioFile, Source, encoding_named};
use crate::message::{Message, Remark, for_shell};
use crate::net::{Net, Time};
use crate::proof::supervised;
use crate::rail::Layout;
use crate::report::{Picture, Stretch, missing_letters};
use crate::results::{Draft, Folder, Record};
use crate::runs::{Runs, Shard};
use crate::settings::{self, Settings};
use crate::words::count;

pub(super) struct Session<'a> {
    pub inputs: &'a [PathBuf],
    pub settings: &'a Settings,
    pub host: &'a dyn Host,
    pub opening: Opening,
    pub day: Option<Day>,
    /// If it is one of a sweep's.
    pub combination: Option<Combination<'a>>,
}

impl<'a> Session<'a> {
    pub fn new(
        inputs: &'a [PathBuf],
        settings: &'a Settings,
        lent: &[Lent],
        host: &'a dyn Host,
    ) -> Result<Self> {
        settings.check()?;
        let (command, taken) = (settings.command, settings.command.inputs());
        if inputs.len() < *taken.start() {
            refuse!("`{command}` has nothing to work on; give it a file");
        } else if inputs.len() > *taken.end() {
            refuse!("`{command}` takes one file, not {}; give one", count(inputs.len(), "file"));
        }
        let opening = Opening {
            encoding: settings.read_with(&settings::ENCODING, encoding_named)?.pop(),
            sheets: settings.all(&settings::SHEET),
            lent: lent.into(),
            ..Opening::default()
        };
        let day = settings.read_with(&settings::DAY, parsed)?.pop();
        let session = Self { inputs, settings, host, opening, day, combination: None };
        // A sweep's combinations say this themselves.
        if !settings.is_given(&settings::SWEEP) {
            session.note_all(super::idle::of_other_commands(settings));
        }
        Ok(session)
    }

    pub fn note_all(&self, notes: impl IntoIterator<Item = impl Into<Message>>) {
        notes.into_iter().for_each(|note| self.host.tell(Remark::Note, note.into()));
    }

    /// Notes each input that has no effect on these railways, or with none on a net. All files have been read.
    pub fn note_idle(&self, files: &[ScenarioFile]) {
        self.note_all(super::idle::of_inputs(self.settings, files, &self.opening.asked));
    }

    pub fn open(&self, path: &Path) -> Result<Source> {
        Source::open(path, &self.opening)
    }

    pub fn runs(&self) -> Runs {
        Runs {
            count: self.settings.get(&settings::RUNS),
            seed: self.settings.or_usual(&settings::SEED),
            precision: self.settings.get(&settings::PRECISION),
            shard: self.shard(),
        }
    }

    pub fn shard(&self) -> Option<Shard> {
        self.settings.get(&settings::SHARD).map(|(number, of)| Shard { number, of })
    }

    /// The net of a file, under any supervisor and limit that are given.
    pub fn supervised(&self, net: &Net, most_markings: usize) -> Result<Net> {
        supervised(
            net,
            self.settings.get(&settings::SUPERVISOR),
            self.settings.get(&settings::LIMIT),
            most_markings,
        )
    }

    pub fn most_markings(&self) -> usize {
        self.settings.or_usual(&settings::MAX_MARKINGS).try_into().unwrap_or(usize::MAX)
    }

    /// When a train graph starts, and how much time it shows.
    pub fn window(&self) -> (Option<Time>, Option<Time>) {
        (self.settings.get(&settings::START), self.settings.get(&settings::SHOWN_DURATION))
    }

    /// The part of the line that it shows.
    pub fn stretch(&self, layout: &Layout) -> Result<Stretch> {
        Stretch::between(layout, &self.settings.all(&settings::BETWEEN))
    }

    /// A record with the command line that repeats this, less the settings that cannot change a result.
    pub fn plain_record(&self, title: impl Into<String>, inputs: Vec<Input>) -> Record {
        let mut line = format!("railnet {}", self.settings.command);
        for path in self.inputs {
            line += &format!(" {}", for_shell(&self.opening.name_of(path)));
        }
        Record::new(line + &self.settings.as_flags(|row| row.is_recorded), title.into(), inputs)
    }

    /// For the next step: the words that describe the railway and its timetable, each after a space.
    pub fn railway_in_words(&self) -> String {
        let mut last_only = self.settings.clone();
        if let Some(timetable) = self.settings.paths(&settings::TIMETABLE).last() {
            last_only.set(&settings::TIMETABLE.row, vec![timetable.into()]).expect("it was a value before");
        }
        let line = self.inputs.last().map(|path| format!(" {}", as_word(path)));
        line.unwrap_or_default() + &last_only.as_flags(|row| row.is_of_railway)
    }

    /// The same for what counts as on time.
    pub fn lateness_in_words(&self) -> String {
        self.settings.as_flags(|row| row.key == settings::LATENESS.row.key)
    }

    /// A file that has been written, as a word of the next step.
    pub fn path_in_words(&self, inputs: &[Input], name: &str) -> String {
        as_word(&self.folder_path(inputs).unwrap_or_default().join(name))
    }

    /// Where results go, if anywhere.
    pub fn folder_path(&self, inputs: &[Input]) -> Option<PathBuf> {
        let named = self.settings.path(&settings::OUT).map(Path::to_owned);
        let first = inputs.first().map(|input| input.path.as_path());
        named.or_else(|| self.host.writes_by_default().then(|| default_folder(first)))
    }

    /// For a next step that writes a scenario: the words that send it past one that the default folder holds.
    pub fn free_folder(&self, name: &str) -> String {
        let railway = self.inputs.last().map_or(Path::new(ScenarioFile::BUILT_IN_PATH), PathBuf::as_path);
        let folder = default_folder(Some(railway));
        match folder.join("scenario.toml").exists() {
            true => format!(" {}", settings::OUT.with(folder.join(name).display()).stored()),
            false => String::new(),
        }
    }

    /// Checks that the folder for results takes these files.
    pub fn folder(&self, names: &[impl AsRef<Path>], record: &Record) -> Result<Option<Folder>> {
        let Some(path) = self.folder_path(&record.inputs) else { return Ok(None) };
        let mut folder = Folder::prepare(&path, names, record)?;
        folder.is_default = !self.settings.is_given(&settings::OUT);
        Ok(Some(folder))
    }

    /// Writes an answer's files if there is a folder, and `raw` with them.
    pub fn write(&self, mut answer: Answer, folder: Option<&Folder>, raw: Option<Draft>) -> Result<Answer> {
        if let Some(folder) = folder {
            let files = answer.all_files()?;
            let is_drawn = |name: &Path| files.iter().any(|(other, _)| *other == name.with_extension("png"));
            if let Some((_, svg)) =
                files.iter().find(|(name, _)| name.extension() == Some("svg".as_ref()) && is_drawn(name))
            {
                self.warn_of_fonts(&String::from_utf8_lossy(svg));
            }
            self.host.check()?;
            answer.written = folder.write(files, raw, self.host)?;
        }
        self.host.keep(None);
        Ok(answer)
    }

    /// As PNG, or else as SVG.
    pub fn picture_bytes(&self, picture: &Picture, as_png: bool) -> Result<Vec<u8>> {
        if !as_png {
            return Ok(picture.svg.clone().into_bytes());
        }
        self.warn_of_fonts(&picture.svg);
        picture.to_png()
    }

    fn warn_of_fonts(&self, svg: &str) {
        if let Some(warning) = missing_letters(svg) {
            self.host.tell(Remark::Warning, warning.into());
        }
    }
}

/// A path as a word of a command line, where it must not pass for a flag.
pub(super) fn as_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    for_shell(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}

fn default_folder(input: Option<&Path>) -> PathBuf {
    let stem = input.and_then(Path::file_stem).filter(|stem| *stem != "." && *stem != "..");
    PathBuf::from("results").join(stem.unwrap_or_default())
}
