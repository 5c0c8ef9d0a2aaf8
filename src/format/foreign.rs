//! Formats that are not read, so that each is refused by its name and not as a broken table or net.

use std::io::{Read, Seek};
use std::path::Path;

use super::extension_of;
use crate::fault::{Result, refuse};
use crate::settings;

/// So many bytes at a file's start tell its format.
const HEAD: usize = 1 << 16;

const AS_TABLES: &str = "export the trains from your planning tool as a table with train, station, arrival and departure, or as GTFS, and give that to `railnet import`";

struct Format {
    name: &'static str,
    remedy: &'static str,
    /// Ends of file names that no other format has, in lower case.
    endings: &'static [&'static str],
    /// The root elements of an XML format.
    roots: &'static [&'static str],
    /// How a text format starts.
    openings: &'static [&'static str],
}

const PLAIN: Format = Format { name: "", remedy: AS_TABLES, endings: &[], roots: &[], openings: &[] };

const AS_CSV: &str = "save the table as CSV";

const FORMATS: [Format; 12] = [
    Format { name: "railML", endings: &[".railml", ".railmlx"], roots: &["railml"], ..PLAIN },
    Format {
        name: "NeTEx",
        remedy: "get the same timetable as GTFS, or convert it to GTFS, and give that to `railnet import`",
        endings: &[".netex"],
        roots: &["publicationdelivery"],
        ..PLAIN
    },
    Format {
        name: "TransXChange",
        remedy: "convert it to GTFS, and give that to `railnet import`",
        endings: &[".txc"],
        roots: &["transxchange"],
        ..PLAIN
    },
    Format {
        name: "a CIF timetable",
        remedy: "convert it to GTFS, and give that to `railnet import`",
        endings: &[".cif", ".mca", ".cif.gz"],
        openings: &["HDTPS.", "ATCO-CIF0", "{\"JsonTimetableV1\""],
        ..PLAIN
    },
    Format {
        name: "an OuDia diagram",
        remedy: "export its timetable as CSV, and give that to `railnet import`",
        endings: &[".oud", ".oud2"],
        openings: &["FileType=OuDia"],
        ..PLAIN
    },
    Format {
        name: "HAFAS raw data (HRDF)",
        remedy: "get the same timetable as GTFS, and give that to `railnet import`",
        endings: &["/fplan", "/fplan.txt"],
        openings: &["*Z "],
        ..PLAIN
    },
    Format { name: "Parquet", remedy: AS_CSV, endings: &[".parquet"], openings: &["PAR1\u{15}"], ..PLAIN },
    Format { name: "an SQLite database", remedy: AS_CSV, openings: &["SQLite format 3\0"], ..PLAIN },
    Format {
        name: "Arrow or Feather",
        remedy: AS_CSV,
        endings: &[".feather", ".arrow"],
        openings: &["ARROW1\0"],
        ..PLAIN
    },
    Format { name: "VDV 452", endings: &[".x10"], openings: &["mod; DD.MM.YYYY"], ..PLAIN },
    Format { name: "a jTrainGraph or FPLedit timetable", roots: &["jtraingraph_timetable"], ..PLAIN },
    Format {
        name: "GTFS Realtime",
        remedy: "give `railnet import` the operator's static GTFS feed",
        endings: &[".pb"],
        ..PLAIN
    },
];

/// The first element of an XML document, in lower case and without its prefix.
fn root_of(head: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(Some(head).filter(|head| head.starts_with('<'))?);
    loop {
        match reader.read_event().ok()? {
            quick_xml::events::Event::Start(root) | quick_xml::events::Event::Empty(root) => {
                return Some(root.local_name().as_ref().to_lowercase());
            }
            quick_xml::events::Event::Eof => return None,
            _ => {}
        }
    }
}

/// The start of a file, which tells its format.
pub(super) struct Head {
    pub bytes: Vec<u8>,
    /// Without a mark of its encoding or blanks.
    pub text: String,
    /// That of an XML document.
    pub root: Option<String>,
}

impl Head {
    /// It is empty if the file cannot be read, which its own reader will say.
    pub fn of(file: std::io::Result<impl Read>) -> Self {
        let mut bytes = Vec::new();
        let _ = file.and_then(|file| file.take(HEAD as u64).read_to_end(&mut bytes));
        let text = encoding_rs::UTF_8.decode(&bytes).0.trim_start().to_owned();
        Self { root: root_of(&text), bytes, text }
    }

    /// Fails if a file of this name has a format that is known and not read, or is a map. `place` names it in the message.
    pub fn refuse_foreign(&self, place: &str, path: &Path) -> Result<()> {
        let is_a_map = ["osm", "pbf", "geojson"].contains(&extension_of(path).as_str());
        if is_a_map || self.root.as_deref() == Some("osm") {
            refuse!(
                "{place}: this is a map, which has no trains; give `railnet import` a feed or a table of trains, and this file with {}",
                settings::MAP
            );
        }
        self.refuse_unread(place, path)
    }

    /// The same for a file that may be a map.
    pub fn refuse_unread(&self, place: &str, path: &Path) -> Result<()> {
        let file = format!("/{}", path.file_name().unwrap_or_default().to_string_lossy().to_lowercase());
        let first_line = self.text.lines().next().unwrap_or_default();
        let is_a_table =
            first_line.contains([',', ';', '\t']) && !first_line.contains(['\0', '\u{fffd}', '<']);
        for format in &FORMATS {
            if self.root.as_deref().is_some_and(|root| format.roots.contains(&root))
                || !is_a_table && format.endings.iter().any(|ending| file.ends_with(ending))
                || format.openings.iter().any(|opening| self.text.starts_with(opening))
            {
                refuse!("{place}: this is {}, which railnet does not read; {}", format.name, format.remedy);
            }
        }
        if let [0x1f, 0x8b, ..] | [b'B', b'Z', b'h', b'1'..=b'9', b'1', ..] = self.bytes[..] {
            refuse!("{place}: this file is compressed; unpack it");
        }
        Ok(())
    }
}

/// An archive or a folder in another format shows it in its first few files.
const MOST_FILES_TRIED: usize = 50;

/// Fails if a folder holds files of such a format.
pub(super) fn refuse_foreign_folder(folder: &Path) -> Result<()> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_FILES_TRIED);
    for file in entries.map(|entry| entry.path()).filter(|file| file.is_file()) {
        Head::of(std::fs::File::open(&file)).refuse_unread(&file.display().to_string(), &file)?;
    }
    Ok(())
}

/// The same for a zip.
pub(super) fn refuse_foreign_archive(
    place: &str,
    archive: &mut zip::ZipArchive<impl Read + Seek>,
) -> Result<()> {
    for index in 0..archive.len().min(MOST_FILES_TRIED) {
        let Some(Ok(entry)) = archive.name_for_index(index).map(|name| name.map(|name| name.to_string()))
        else {
            continue;
        };
        let head = Head::of(archive.by_index(index).map_err(std::io::Error::other));
        head.refuse_unread(&format!("{place}, {entry}"), Path::new(&entry))?;
    }
    Ok(())
}
