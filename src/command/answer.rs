//! What a command has to show.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::fault::{Fault, Result};
use crate::format::Table;
use crate::message::{Message, Piece, Remark, ShortNames, Spelling, all_spelt, message};
use crate::report::{Listing, Publication};
use crate::results::{File, Record};

enum Block {
    Line(Message),
    Table(Listing),
}

/// What a [`Request`](super::Request) gives back.
#[derive(Default)]
pub struct Answer {
    blocks: Vec<Block>,
    /// Without the rows, and with its sentences as files hold them.
    pub(super) json: Value,
    pub(super) rows: Option<Table>,
    /// A study's tables and charts, of which files are made only if they are wanted.
    pub(crate) publication: Option<Box<Publication>>,
    /// Those of a command that has no publication.
    pub(crate) files: Vec<File>,
    pub(super) findings: Vec<Message>,
    pub(crate) warnings: Vec<Message>,
    /// The notes of its record, which say what the result assumes.
    pub(super) assumptions: Vec<Message>,
    notes: Vec<Message>,
    pub(crate) written: Vec<PathBuf>,
    /// The command line that usually follows.
    pub(crate) next: Option<String>,
    /// Whether the property that the command checks fails. Most commands check none.
    pub(super) fails: bool,
    /// What ended the work when there was already something to show.
    pub(crate) fault: Option<Fault>,
}

impl std::fmt::Debug for Answer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Answer").field(&self.text()).finish()
    }
}

impl Answer {
    /// Whether the program would exit with 0. It would not if `check` found a problem, for instance.
    pub fn holds(&self) -> bool {
        !self.fails && self.fault.is_none()
    }

    /// What the program prints.
    pub fn text(&self) -> String {
        self.text_in(Spelling::Keywords)
    }

    /// What the program prints with `--json`, or `null` for a command that has no such flag.
    pub fn json(&self) -> String {
        format!("{:#}", self.json_in(Spelling::Keywords))
    }

    /// What was assumed in reading the input, which inputs had no effect, and which files were moved or replaced.
    pub fn notes(&self) -> Vec<String> {
        all_spelt(&self.notes, Spelling::Keywords)
    }

    /// Reasons for caution.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.warnings.iter().chain(self.fault.as_ref().map(Fault::message));
        warnings.map(|warning| warning.spelt(Spelling::Keywords)).collect()
    }

    /// The name and the contents of each file that the program writes, whether or not they were written.
    pub fn files(&self) -> crate::Result<Vec<(PathBuf, Vec<u8>)>> {
        Ok(self.all_files()?)
    }

    /// The paths that were written.
    pub fn written(&self) -> &[PathBuf] {
        &self.written
    }

    /// Its JSON is the record with these facts.
    pub(super) fn of_record(record: &Record, facts: Value) -> Self {
        Self { json: record.to_json(facts), assumptions: record.notes.clone(), ..Self::default() }
    }

    pub(super) fn of_publication(publication: Publication) -> Self {
        let mut answer = Self {
            json: publication.to_json(),
            findings: publication.findings.clone(),
            warnings: publication.warnings.clone(),
            assumptions: publication.record.notes.clone(),
            ..Self::default()
        };
        answer.say(&publication.title);
        answer.say_all(&publication.record.notes);
        answer.say("");
        for (caption, listing) in &publication.listings {
            if !caption.is_empty() {
                answer.say(caption);
            }
            answer.table(listing.clone());
        }
        answer.say_all(&publication.findings);
        Self { publication: Some(Box::new(publication)), ..answer }
    }

    pub(super) fn all_files(&self) -> Result<Vec<File>> {
        self.publication.as_ref().map_or_else(|| Ok(self.files.clone()), |publication| publication.files())
    }

    pub(super) fn say(&mut self, line: impl Piece) {
        self.blocks.push(Block::Line(message!("{}", line)));
    }

    pub(super) fn say_all(&mut self, lines: impl IntoIterator<Item = impl Piece>) {
        lines.into_iter().for_each(|line| self.say(line));
    }

    pub(super) fn bullets(&mut self, items: impl IntoIterator<Item = impl Piece>) {
        self.say_all(items.into_iter().map(|item| message!("  {}", item)));
    }

    pub(super) fn table(&mut self, listing: Listing) {
        self.blocks.push(Block::Table(listing));
    }

    /// Takes in what the program would have shown and said while it worked.
    pub(crate) fn prepend(&mut self, shown: String, told: Vec<(Remark, Message)>) {
        self.blocks.splice(..0, shown.lines().map(|line| Block::Line(line.into())));
        let (warnings, notes): (Vec<_>, Vec<_>) =
            told.into_iter().partition(|(kind, _)| *kind == Remark::Warning);
        self.warnings.splice(..0, warnings.into_iter().map(|(_, warning)| warning));
        self.notes = notes.into_iter().map(|(kind, note)| kind.on_its_own(note)).collect();
    }

    pub(crate) fn text_in(&self, spelling: Spelling) -> String {
        let none = ShortNames::new();
        let short_names =
            self.publication.as_ref().map_or(&none, |publication| &publication.record.short_names);
        let mut text = String::new();
        for block in &self.blocks {
            match block {
                Block::Line(line) => text += &line.with_short_names(spelling, short_names),
                Block::Table(listing) => text += &format!("{listing}\n"),
            }
            text.push('\n');
        }
        text
    }

    pub(crate) fn json_in(&self, spelling: Spelling) -> Value {
        let mut json = self.json.clone();
        let own_warnings =
            self.publication.as_ref().map_or(&self.warnings, |publication| &publication.warnings);
        for (key, messages) in
            [("notes", &self.assumptions), ("findings", &self.findings), ("warnings", own_warnings)]
        {
            if let Some(value) = json.get_mut(key) {
                *value = json!(all_spelt(messages, spelling));
            }
        }
        if let Some(rows) =
            self.publication.as_ref().map(|publication| &publication.table).or(self.rows.as_ref())
        {
            json["rows"] = rows.to_json();
        }
        json
    }
}
