//! A file as text, whatever it was saved with, and errors that point into it.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use encoding_rs::Encoding;
use sha2::{Digest, Sha256};

use super::encoding;
use super::foreign::{Head, refuse_foreign_archive, refuse_foreign_folder};
use super::tables::workbook;
use crate::fault::{Fault, Result};
use crate::memo::Memo;
use crate::message::{Message, Piece, message};
use crate::settings;
use crate::settings::Query;
use crate::space::can_allocate;
use crate::words::list;

type KeptFiles = Memo<PathBuf, Result<Arc<[u8]>>>;

const MOST_MEGABYTES: u64 = 64;
/// A log of a million rows can have a hundred bytes in each, or more.
const MOST_MEGABYTES_OF_A_TABLE: u64 = 256;

/// A file that a result depends on.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Input {
    pub file: String,
    pub sha256: String,
    #[serde(skip)]
    pub path: PathBuf,
}

pub(crate) struct Source {
    pub input: Input,
    /// Every line ends in a plain line feed.
    pub text: String,
    /// Set if the encoding had to be assumed.
    pub notice: Option<Message>,
    /// Set if the text is that of a workbook's sheet, written as CSV with a line for each row.
    sheet: Option<String>,
    /// What a sheet's reader has to be told, or why it cannot be read.
    remarks: Result<Vec<String>>,
    /// A workbook has no text of its own, but these.
    sheets: Vec<Source>,
    /// The names of the sheets that the user has picked.
    picked: Vec<String>,
    pub asked: Arc<Asked>,
}

/// What a user can say about how files are to be read.
#[derive(Clone, Default)]
pub(crate) struct Opening {
    pub encoding: Option<&'static Encoding>,
    pub sheets: Vec<String>,
    /// These are read in place of the files at their paths.
    pub lent: Arc<[Lent]>,
    /// If set, it keeps each file's bytes, so that a sweep reads the same in every combination, even from a pipe.
    pub kept: Option<Arc<KeptFiles>>,
    pub asked: Arc<Asked>,
}

impl Opening {
    fn lent_at(&self, path: &Path) -> Option<&Lent> {
        self.lent.iter().find(|lent| lent.path == path)
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.lent_at(path).is_some() || path.is_file()
    }

    pub fn name_of(&self, path: &Path) -> String {
        self.lent_at(path).map_or_else(|| path.display().to_string(), |lent| lent.name.clone())
    }
}

/// A file that exists only in a caller's memory, such as a DataFrame.
#[derive(Clone)]
pub(crate) struct Lent {
    pub path: PathBuf,
    /// In messages and records.
    pub name: String,
    pub text: String,
}

/// The settings that the readers of some files have had a use for.
#[derive(Default)]
pub(crate) struct Asked(AtomicU8);

impl Asked {
    pub fn add(&self, query: Query) {
        self.0.fetch_or(1 << query as u8, Ordering::Relaxed);
    }

    pub fn has(&self, query: Query) -> bool {
        self.0.load(Ordering::Relaxed) & 1 << query as u8 != 0
    }
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    in_hex(&Sha256::digest(bytes))
}

pub(crate) fn in_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn unreadable(path: &Path, error: &std::io::Error) -> Fault {
    Fault::Input(message!(
        "{}: cannot be read: {error}; check the path and its permissions",
        path.display().to_string()
    ))
}

/// In lower case.
pub(crate) fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        Self::open(path, &Opening::default())
    }

    pub fn open(path: &Path, opening: &Opening) -> Result<Self> {
        if let Some(lent) = opening.lent_at(path) {
            return Self::decode_as(path, lent.text.as_bytes(), opening);
        }
        match &opening.kept {
            Some(kept) => {
                let bytes = kept.get(path.to_owned(), || Self::bytes_of(path).map(Arc::from))?;
                Self::decode_as(path, &bytes, opening)
            }
            None => Self::decode_as(path, &Self::bytes_of(path)?, opening),
        }
    }

    fn bytes_of(path: &Path) -> Result<Vec<u8>> {
        let name = path.display();
        let is_table = ["csv", "tsv", "txt"].contains(&extension_of(path).as_str());
        let megabytes = if is_table { MOST_MEGABYTES_OF_A_TABLE } else { MOST_MEGABYTES };
        let too_large = || {
            Fault::Input(message!(
                "{name}: the file is larger than {megabytes} MB; check that it is the right one, or split it"
            ))
        };
        refuse_foreign_folder(path)?;
        let most = megabytes << 20;
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        if size > most {
            Head::of(std::fs::File::open(path)).refuse_foreign(&name.to_string(), path)?;
            return Err(too_large());
        }
        let no_memory = || {
            Fault::TooLarge(message!(
                "{name}: there is not enough memory to read it; allow more, or split the file"
            ))
        };
        if !can_allocate(2 * size as usize) {
            return Err(no_memory());
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
            .map_err(|error| unreadable(path, &error))?;
        if bytes.len() as u64 > most {
            return Err(too_large());
        }
        if can_allocate(memory_to_parse(&bytes)) { Ok(bytes) } else { Err(no_memory()) }
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::decode_as(path, bytes, &Opening::default())
    }

    fn decode_as(path: &Path, bytes: &[u8], opening: &Opening) -> Result<Self> {
        Head::of(Ok(bytes)).refuse_foreign(&opening.name_of(path), path)?;
        let input = Input { file: opening.name_of(path), sha256: sha256(bytes), path: path.to_owned() };
        let plain = |text, notice, sheet| Self {
            input: input.clone(),
            text,
            notice,
            sheet,
            remarks: Ok(Vec::new()),
            sheets: Vec::new(),
            picked: Vec::new(),
            asked: opening.asked.clone(),
        };
        if !workbook::is_workbook(bytes) {
            if opening.encoding.is_some() && !encoding::is_unicode(bytes) {
                opening.asked.add(Query::Encoding);
            }
            let (text, notice) = encoding::decode(&input.file, bytes, opening.encoding)?;
            return Ok(plain(text, notice, None));
        }
        opening.asked.add(Query::Sheet);
        let sheets = workbook::sheets(bytes, &opening.sheets).map_err(|error| {
            let archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).ok();
            let foreign =
                archive.and_then(|mut archive| refuse_foreign_archive(&input.file, &mut archive).err());
            foreign.unwrap_or_else(|| error.at(&input.file))
        })?;
        let of_sheet =
            |workbook::Worksheet { name, text, remarks }| Self { remarks, ..plain(text, None, Some(name)) };
        let sheets = sheets.into_iter().map(of_sheet).collect();
        Ok(Self { sheets, picked: opening.sheets.clone(), ..plain(String::new(), None, None) })
    }

    /// The file itself, or the one sheet of a workbook that `fits` as a table of this kind.
    pub(crate) fn table(
        &self,
        kind: &str,
        fits: impl Fn(&Self) -> bool,
        notices: &mut Vec<Message>,
    ) -> Result<&Self> {
        let table = self.fitting(kind, fits, notices)?;
        let remarks = table.remarks.as_ref().map_err(|error| table.fault(error))?;
        notices.extend(remarks.iter().map(|remark| message!("{}: {remark}", table.place())));
        Ok(table)
    }

    pub fn is_sheet(&self) -> bool {
        self.sheet.is_some()
    }

    fn fitting(&self, kind: &str, fits: impl Fn(&Self) -> bool, notices: &mut Vec<Message>) -> Result<&Self> {
        let name = |sheet: &Self| sheet.sheet.clone().unwrap_or_default();
        let is_picked =
            |sheet: &&Self| self.picked.iter().any(|picked| workbook::is_named(&name(sheet), picked));
        let quoted =
            |sheets: &[&Self]| list(sheets.iter().map(|sheet| format!("\"{}\"", name(sheet))), "and");
        let all: Vec<&Self> = self.sheets.iter().collect();
        let mut fitting: Vec<&Self> = self.sheets.iter().filter(|sheet| fits(sheet)).collect();
        if fitting.iter().any(is_picked) || fitting.is_empty() {
            let among = if fitting.is_empty() { &all } else { &fitting };
            fitting = among.iter().copied().filter(is_picked).collect();
        }
        if let Some(unknown) = self
            .picked
            .iter()
            .find(|picked| !all.iter().any(|sheet| workbook::is_named(&name(sheet), picked)))
            && !all.is_empty()
            && !all.iter().any(is_picked)
        {
            notices.push(message!("{} has no sheet \"{unknown}\"", self.input.file));
        }
        match (&all[..], &fitting[..]) {
            ([], _) => Ok(self),
            ([only], _) => Ok(only),
            (_, [only]) => {
                notices.push(message!("{}: the {kind} is read from the sheet \"{}\"", self.input.file, name(only)));
                Ok(only)
            }
            (_, []) if let Some(sheet) = all.iter().find(|sheet| sheet.remarks.is_err()) => Ok(sheet),
            (_, []) => Err(self.fault(message!("none of the sheets {} has the header of a {kind}; correct it, or name the sheet with {} to see what it lacks", quoted(&all), settings::SHEET))),
            _ => Err(self.fault(message!("the sheets {} could each be the {kind}; pick one with {}", quoted(&fitting), settings::SHEET))),
        }
    }

    pub fn extension(&self) -> String {
        extension_of(&self.input.path)
    }

    pub fn stem(&self) -> String {
        self.input.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn fault(&self, text: impl Piece) -> Fault {
        Fault::Input(message!("{}: {}", self.place(), text))
    }

    fn place(&self) -> String {
        let sheet = self.sheet.as_ref().map_or(String::new(), |name| format!(", sheet \"{name}\""));
        format!("{}{sheet}", self.input.file)
    }

    /// An error with the line number, and the line itself with these bytes underlined.
    pub fn fault_at(&self, span: Range<usize>, text: impl Piece) -> Fault {
        const LONGEST_SHOWN: usize = 400;
        let start = self.text.floor_char_boundary(span.start);
        let line_start = self.text[..start].rfind('\n').map_or(0, |offset| offset + 1);
        let line = self.text[line_start..].lines().next().unwrap_or_default();
        let number = self.text[..line_start].matches('\n').count() + 1;
        if self.sheet.is_some() {
            let is_whole_row = start == line_start && span.end >= line_start + line.len();
            let column = if is_whole_row {
                String::new()
            } else {
                format!(", column {}", workbook::column_after(&self.text[line_start..start]))
            };
            return Fault::Input(message!("{}, row {number}{column}: {}", self.place(), text));
        }
        let mut message = message!("{}, line {number}: {}", self.input.file, text);
        if line.len() <= LONGEST_SHOWN && !line.trim().is_empty() {
            let marked = start - line_start..line.floor_char_boundary(span.end.max(start) - line_start);
            let snippet =
                Snippet::source(line).line_start(number).annotation(AnnotationKind::Primary.span(marked));
            let shown = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
            message = message!("{}\n{shown}", message);
        }
        Fault::Input(message)
    }
}

/// A generous guess, by the rows, cells, tags and keys that the bytes may hold.
fn memory_to_parse(bytes: &[u8]) -> usize {
    let cost = |byte: &u8| match byte {
        b'\n' | b'\r' | b'<' | b'=' | b'[' => 250,
        b',' | b';' | b'\t' | b'|' => 20,
        _ => 6,
    };
    bytes.iter().map(cost).fold(0, usize::saturating_add)
}
