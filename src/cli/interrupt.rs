//! Ctrl-C: keep what is finished, in a file marked partial, and end at once.

use std::sync::{Mutex, PoisonError};

use super::console;
use crate::fault::Result;
use crate::format::scenarios::stop_table;
use crate::rail::Layout;
use crate::results;
use crate::results::{Output, abandon_drafts};
use crate::study::{Partial, Tally};

static FINISHED: Mutex<Option<(Output, Partial)>> = Mutex::new(None);

pub(super) fn keep(finished: Option<(Output, Partial)>) {
    *FINISHED.lock().unwrap_or_else(PoisonError::into_inner) = finished;
}

fn partial(finished: &Partial) -> Result<(String, Vec<u8>)> {
    let (stem, table) = match finished {
        Partial::Tally(Tally::Traversal(tally)) => ("traversal", results::traversal(&tally.result())),
        Partial::Tally(Tally::Limits(tally)) => ("limits", results::limits(&tally.result())),
        Partial::Tally(Tally::Punctuality(tally)) => ("punctuality", results::punctuality(&tally.result())),
        Partial::Capacity(points) => ("capacity", results::capacity(points)),
        Partial::Improvements(ranking) => ("improvements", results::improvements(ranking)),
        Partial::Sensitivity(sets) => ("sensitivity", results::sensitivity(sets)),
        Partial::Schedule(scenario) => ("stops", stop_table(&Layout::new(scenario)?)),
    };
    Ok((format!("{stem}.partial.csv"), table.to_csv()))
}

pub(super) fn install() {
    // Without the handler Ctrl-C still ends the program, and earlier results are still safe.
    let _ = ctrlc::set_handler(|| {
        let finished = FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let saved = finished.as_ref().map(|(output, tally)| output.write(vec![partial(tally)?], None));
        let _no_more_files = abandon_drafts();
        match saved {
            Some(Ok(paths)) => {
                for path in &paths {
                    console::tell(
                        "\ninterrupted",
                        format_args!("the finished rows are in {}", path.display()),
                    )
                }
            }
            Some(Err(error)) => console::tell("\ninterrupted", error),
            None => console::tell("\ninterrupted", "earlier results are unchanged"),
        }
        std::process::exit(130);
    });
}
