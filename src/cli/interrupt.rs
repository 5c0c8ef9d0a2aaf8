//! Ctrl-C: keep what is finished, in a file marked partial, and end at once.

use std::sync::{Mutex, PoisonError};

use super::{console, publish};
use crate::format::{Output, abandon_drafts};
use crate::study::Tally;

static FINISHED: Mutex<Option<(Output, Tally)>> = Mutex::new(None);

pub(super) fn keep(finished: Option<(Output, Tally)>) {
    *FINISHED.lock().unwrap_or_else(PoisonError::into_inner) = finished;
}

pub(super) fn install() {
    // Without the handler Ctrl-C still ends the program, and earlier results are still safe.
    let _ = ctrlc::set_handler(|| {
        let finished = FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let saved =
            finished.as_ref().map(|(output, tally)| output.write(vec![publish::partial(tally)], None));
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
