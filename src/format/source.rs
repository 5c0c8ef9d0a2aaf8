//! A file as text, whatever it was saved with, and errors that point into it.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

use crate::error::refuse;
use crate::space::can_allocate;
use crate::{Error, Result};

const MOST_MEGABYTES: u64 = 64;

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
    pub notice: Option<String>,
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// In lower case.
pub(crate) fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        let too_large = || {
            Error::Input(format!(
                "{name}: the file is larger than {MOST_MEGABYTES} MB; check that it is the right one, or split it"
            ))
        };
        let most = MOST_MEGABYTES << 20;
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        if size > most {
            return Err(too_large());
        }
        let no_memory = || {
            Error::TooLarge(format!(
                "{name}: there is not enough memory to read it; allow more, or split the file"
            ))
        };
        if !can_allocate(2 * size as usize) {
            return Err(no_memory());
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)).map_err(
            |error| {
                Error::Input(format!("{name}: cannot be read: {error}; check the path and its permissions"))
            },
        )?;
        if bytes.len() as u64 > most {
            return Err(too_large());
        }
        if can_allocate(memory_to_parse(&bytes)) { Self::decode(path, &bytes) } else { Err(no_memory()) }
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        let file = path.display().to_string();
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            refuse!("{file}: this is a workbook or an archive, not text; save the sheet as CSV");
        }
        let marked = Encoding::for_bom(bytes);
        let known = marked.map(|(encoding, _)| encoding).or_else(|| unmarked_encoding(bytes));
        let encoding = known.unwrap_or(WINDOWS_1252);
        let (text, is_damaged) =
            encoding.decode_without_bom_handling(&bytes[marked.map_or(0, |(_, length)| length)..]);
        // Some tools add a second mark, and DOS ends a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        let line_of = |offset: usize| text[..offset].matches('\n').count() + 1;
        if let Some(offset) = text.find(|letter| letter == '\0' || is_damaged && letter == '\u{fffd}') {
            refuse!(
                "{file}, line {}: this is not {} text; save the file as UTF-8",
                line_of(offset),
                encoding.name()
            );
        }
        let notice = text.find(|letter: char| !letter.is_ascii()).filter(|_| known.is_none()).map(|offset| {
            format!("{file} is not UTF-8 and was read as Windows-1252; if line {} looks wrong in the results, save the file as UTF-8", line_of(offset))
        });
        Ok(Self { input: Input { file, sha256: sha256(bytes), path: path.to_owned() }, text, notice })
    }

    pub fn extension(&self) -> String {
        extension_of(&self.input.path)
    }

    pub fn stem(&self) -> String {
        self.input.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn fault(&self, text: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {text}", self.input.file))
    }

    /// An error with the line number, and the line itself with these bytes underlined.
    pub fn fault_at(&self, span: Range<usize>, text: impl std::fmt::Display) -> Error {
        const LONGEST_SHOWN: usize = 400;
        let start = self.text.floor_char_boundary(span.start);
        let line_start = self.text[..start].rfind('\n').map_or(0, |offset| offset + 1);
        let line = self.text[line_start..].lines().next().unwrap_or_default();
        let number = self.text[..line_start].matches('\n').count() + 1;
        let mut message = format!("{}, line {number}: {text}", self.input.file);
        if line.len() <= LONGEST_SHOWN && !line.trim().is_empty() {
            let marked = start - line_start..line.floor_char_boundary(span.end.max(start) - line_start);
            let snippet =
                Snippet::source(line).line_start(number).annotation(AnnotationKind::Primary.span(marked));
            message = message
                + "\n"
                + &Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
        }
        Error::Input(message)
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

/// What the bytes show of their encoding when they have no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, _, 0, ..] => return Some(UTF_16LE),
        [0, 1..=255, 0, ..] => return Some(UTF_16BE),
        _ if std::str::from_utf8(bytes).is_ok() => return Some(UTF_8),
        _ => {}
    }
    // Text in a code page seldom forms valid sequences, so where most of it does the rest is damage.
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (
            valid + chunk.valid().chars().filter(|letter| !letter.is_ascii()).count(),
            invalid + chunk.invalid().len(),
        )
    });
    declared_encoding(bytes).or((valid >= invalid).then_some(UTF_8))
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let after = &declaration[declaration.windows(8).position(|word| word == b"encoding")?..];
    Encoding::for_label(after.split(|byte| b"\"'".contains(byte)).nth(1)?)
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}
