//! Ctrl-C, SIGTERM and SIGHUP: keep what is finished, in a file marked partial, and end at once.

use std::sync::{Mutex, PoisonError};

use super::console;
use crate::command::keep_partial;
use crate::results::{Folder, abandon_drafts};
use crate::study::Partial;

static FINISHED: Mutex<Option<(Folder, Partial)>> = Mutex::new(None);

pub(super) fn keep(finished: Option<(Folder, Partial)>) {
    *FINISHED.lock().unwrap_or_else(PoisonError::into_inner) = finished;
}

/// Keeps what is finished, and ends with the code that a shell gives for this signal.
fn end(signal: i32) -> ! {
    let finished = FINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    let saved = finished.as_ref().map(|(folder, partial)| keep_partial(folder, partial, &console::Console));
    let _no_more_files = abandon_drafts();
    match saved {
        Some(Ok(path)) => console::tell(
            "\ninterrupted",
            format_args!("the finished rows are in {}; no other table is kept", path.display()),
        ),
        Some(Err(fault)) => console::tell("\ninterrupted", fault),
        None => console::tell("\ninterrupted", "earlier results are unchanged"),
    }
    std::process::exit(128 + signal)
}

/// Without a handler a signal still ends the program, and earlier results are still safe.
pub(super) fn install() {
    const SIGINT: i32 = 2;
    let _ = ctrlc::set_handler(|| end(SIGINT));
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGTERM};
        let wanted = [SIGHUP, SIGTERM].into_iter().filter(|signal| !is_ignored(*signal));
        if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
            let listener = std::thread::Builder::new().stack_size(1 << 20);
            let _ = listener.spawn(move || signals.forever().next().map(end));
        }
    }
}

/// As under `nohup`. Asking the system would take unsafe code, so this reads what Linux publishes.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| a_shell_survives(signal), |mask| mask >> (signal - 1) & 1 == 1)
}

/// A child inherits the signals that are ignored, so elsewhere one that sends the signal to itself can tell.
#[cfg(unix)]
fn a_shell_survives(signal: i32) -> bool {
    let shell = std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
    shell.is_ok_and(|shell| shell.status.success())
}

#[cfg(all(test, unix))]
mod tests {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    use super::*;

    #[test]
    fn both_ways_to_tell_an_ignored_signal_agree() {
        assert_eq!([SIGHUP, SIGTERM].map(a_shell_survives), [SIGHUP, SIGTERM].map(is_ignored));
    }
}
