//! Standard output and error. Neither panics when its reader has gone.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

use super::host;
use crate::fault::{Fault, Result};
use crate::message::{Listener, Message, Piece, Remark, Spelling, message};
use crate::report::Listing;
use crate::words::list;

static FAILURE: OnceLock<std::io::Error> = OnceLock::new();

/// Text from a file must not steer the terminal.
fn harmless(text: impl Display) -> String {
    text.to_string()
        .replace(|letter: char| letter.is_control() && letter != '\n' && letter != '\t', "\u{fffd}")
}

pub(super) fn write(bytes: &[u8]) {
    if host::with(|host| host.printed.extend_from_slice(bytes)).is_some() {
        return;
    }
    let mut out = std::io::stdout().lock();
    if let Err(error) = out.write_all(bytes).and_then(|()| out.flush()) {
        FAILURE.get_or_init(|| error);
    }
}

pub(super) fn is_closed() -> bool {
    FAILURE.get().is_some()
}

/// A reader that stops early, as `head` does, is no failure.
pub(super) fn finish() -> Result<()> {
    let failure = FAILURE.get().filter(|error| error.kind() != ErrorKind::BrokenPipe);
    failure.map_or(Ok(()), |error| {
        Err(Fault::Input(message!("standard output cannot be written: {error}; send it elsewhere")))
    })
}

pub(super) fn say(text: impl Piece) {
    write(format!("{}\n", harmless(message!("{}", text).stored())).as_bytes());
}

pub(super) fn json(value: &serde_json::Value) {
    write(format!("{value:#}\n").as_bytes());
}

pub(super) fn bullets(items: impl IntoIterator<Item = impl Display>) {
    for item in items {
        say(format_args!("  {item}"));
    }
}

/// A message on standard error, after a word such as "warning".
pub(super) fn tell(kind: &str, text: impl Piece) {
    let text = message!("{}", text);
    if host::with(|host| host.messages.push((kind.to_owned(), text.spelt(Spelling::Keywords)))).is_some() {
        return;
    }
    // There is nowhere left to report a failure to.
    let _ = writeln!(std::io::stderr(), "{kind}: {}", harmless(text.stored()));
}

pub(super) fn wrote(paths: &[PathBuf]) {
    tell("wrote", list(paths.iter().map(|path| path.display().to_string()), "and"));
}

pub(super) fn table(listing: &Listing) {
    say(format_args!("{listing}\n"));
}

/// Names the step that usually follows, unless a script is reading.
pub(super) fn next(is_json: bool, step: impl Display) {
    if !is_json {
        tell("next", step);
    }
}

pub(super) struct Console;

impl Listener for Console {
    fn tell(&self, kind: Remark, message: Message) {
        tell(kind.word(), message);
    }
}
