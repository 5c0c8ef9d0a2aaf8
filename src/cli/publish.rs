//! Writes a publication's files and prints it.

use super::{console, host, interrupt};
use crate::fault::Result;
use crate::message::{Spelling, all_stored};
use crate::report::{Picture, Publication, missing_letters};
use crate::results::{Draft, Folder};

fn warn_of_fonts(svg: &str) {
    if let Some(warning) = missing_letters(svg) {
        console::tell("warning", warning);
    }
}

/// As PNG, or else as SVG.
pub(super) fn picture_bytes(picture: &Picture, as_png: bool) -> Result<Vec<u8>> {
    if !as_png {
        return Ok(picture.svg.clone().into_bytes());
    }
    warn_of_fonts(&picture.svg);
    picture.to_png()
}

pub(super) fn publish(
    publication: Publication,
    output: Option<&Folder>,
    raw: Option<Draft>,
    as_json: bool,
) -> Result<()> {
    let paths = output.map_or(Ok(Vec::new()), |output| write(&publication, output, raw))?;
    interrupt::keep(None);
    if as_json {
        let mut json = publication.to_json();
        json["rows"] = publication.table.to_json();
        console::json(&json);
    } else {
        console::say(format_args!(
            "{}\n{}\n",
            publication.title,
            all_stored(&publication.record.notes).join("\n")
        ));
        for (caption, listing) in &publication.listings {
            if !caption.is_empty() {
                console::say(caption);
            }
            console::table(listing);
        }
        for finding in &publication.findings {
            console::say(finding.with_short_names(Spelling::Flags, &publication.record.short_names));
        }
    }
    for warning in &publication.warnings {
        console::tell("warning", warning);
    }
    console::wrote(&paths);
    host::with(|host| host.publication = Some(publication));
    Ok(())
}

fn write(publication: &Publication, output: &Folder, raw: Option<Draft>) -> Result<Vec<std::path::PathBuf>> {
    let files = publication.files()?;
    if let Some((_, chart)) = files.iter().find(|(name, _)| name.extension() == Some("svg".as_ref())) {
        warn_of_fonts(&String::from_utf8_lossy(chart));
    }
    output.write(files, raw, &console::Console)
}
