//! Writes a publication's files and prints it.

use super::{console, interrupt};
use crate::Result;
use crate::format::{Draft, Output};
use crate::report::Publication;

pub(super) fn publish(
    publication: Publication,
    output: &Output,
    raw: Option<Draft>,
    as_json: bool,
) -> Result<()> {
    let paths = output.write(publication.files()?, raw)?;
    interrupt::keep(None);
    if as_json {
        console::write(&publication.json_with_rows());
    } else {
        console::say(format_args!("{}\n{}\n", publication.title, publication.record.notes.join("\n")));
        for (caption, listing) in &publication.listings {
            if !caption.is_empty() {
                console::say(caption);
            }
            console::table(listing);
        }
        for finding in &publication.findings {
            console::say(finding);
        }
    }
    for warning in &publication.warnings {
        console::tell("warning", warning);
    }
    console::wrote(&paths);
    Ok(())
}
