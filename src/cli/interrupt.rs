//! Ctrl-C: keep what is finished, in a file marked partial, and end at once.

use std::sync::{Mutex, PoisonError};

use super::console;
use crate::format::{Output, abandon_drafts, results};
use crate::study::Tally;

static FINISHED: Mutex<Option<(Output, Tally)>> = Mutex::new(None);

pub(super) fn keep(finished: Option<(Output, Tally)>) {
    *FINISHED.lock().unwrap_or_else(PoisonError::into_inner) = finished;
}

fn partial(tally: &Tally) -> (&'static str, Vec<u8>) {
    match tally {
        Tally::Traversal(tally) => ("traversal.partial.csv", results::traversal(&tally.result()).to_csv()),
        Tally::Punctuality(tally) => {
            ("punctuality.partial.csv", results::punctuality(&tally.result()).to_csv())
        }
        Tally::Limits(tally) => ("limits.partial.csv", results::limits(&tally.result()).to_csv()),
    }
}

pub(super) fn install() {
    // Without the handler Ctrl-C still ends the program, and earlier results are still safe.
    let _ = ctrlc::set_handler(|| {
        let finished = FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let saved = finished.as_ref().map(|(output, tally)| output.write(vec![partial(tally)], None));
        let _no_more_files = abandon_drafts();
        match saved {
            Some(Ok(paths)) => paths.iter().for_each(|path| {
                console::tell("\ninterrupted", format_args!("the finished rows are in {}", path.display()))
            }),
            Some(Err(error)) => console::tell("\ninterrupted", error),
            None => console::tell("\ninterrupted", "earlier results are unchanged"),
        }
        std::process::exit(130);
    });
}
