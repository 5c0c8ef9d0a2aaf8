//! Turns a file's bytes into text, whatever it was saved with.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::fault::{Fault, Result, refuse};
use crate::message::{Message, message};
use crate::settings;

const NOT_LATIN: [&str; 16] = [
    "windows-1251",
    "KOI8-U",
    "IBM866",
    "ISO-8859-5",
    "windows-1253",
    "ISO-8859-7",
    "windows-1255",
    "ISO-8859-8",
    "windows-1256",
    "ISO-8859-6",
    "windows-874",
    "Shift_JIS",
    "EUC-JP",
    "EUC-KR",
    "GBK",
    "Big5",
];

pub(crate) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Fault::Input(message!(
            "unknown encoding \"{label}\"; use one such as windows-1250, windows-1251, shift_jis or gbk"
        ))
    })
}

/// The text with plain line feeds, and a note if its encoding had to be assumed.
/// `given` applies to a file that is not Unicode.
pub(super) fn decode(
    file: &str,
    bytes: &[u8],
    given: Option<&'static Encoding>,
) -> Result<(String, Option<Message>)> {
    let marked = Encoding::for_bom(bytes);
    let known = marked
        .map(|(encoding, _)| encoding)
        .or_else(|| unicode(bytes))
        .or(given)
        .or_else(|| declared_encoding(bytes));
    let encoding = known.unwrap_or_else(|| guess(bytes));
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
        let name = encoding.name().replace("windows", "Windows");
        message!("{file} is not UTF-8 and was read as {name}; if line {} looks wrong in the results, save the file as UTF-8 or give {}", line_of(offset), settings::ENCODING)
    });
    Ok((text, notice))
}

pub(super) fn is_unicode(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_some() || unicode(bytes).is_some()
}

fn unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, ..] => Some(UTF_16BE),
        _ => std::str::from_utf8(bytes).is_ok().then_some(UTF_8),
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // Text in a code page seldom forms valid sequences, so where most of it does the rest is damage.
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    let fallback = if valid >= invalid { UTF_8 } else { WINDOWS_1252 };
    if valid >= 2 * invalid { UTF_8 } else { other_script(bytes).unwrap_or(fallback) }
}

/// In a small file the detector mistakes one Latin encoding for another, so only other scripts count.
fn other_script(bytes: &[u8]) -> Option<&'static Encoding> {
    const SAMPLE: usize = 1 << 20;
    let start = bytes.iter().position(|byte| !byte.is_ascii())?.saturating_sub(100);
    let sample = &bytes[start..bytes.len().min(start + SAMPLE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE);
    let encoding =
        Some(detector.guess(None, Utf8Detection::Deny)).filter(|guess| NOT_LATIN.contains(&guess.name()))?;

    // An accent in a Latin word would come out as a foreign letter among plain ones.
    let text = encoding.decode_without_bom_handling(sample).0;
    let foreign: Vec<&str> =
        text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_ascii()).collect();
    let pure = foreign
        .iter()
        .filter(|word| word.chars().count() > 1 && word.chars().all(|letter| !letter.is_ascii()));
    (2 * pure.count() > foreign.len()).then_some(encoding)
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let after = &declaration[declaration.windows(8).position(|word| word == b"encoding")?..];
    Encoding::for_label(after.split(|byte| b"\"'".contains(byte)).nth(1)?)
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}
