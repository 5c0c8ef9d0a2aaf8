//! Standard output and error. Neither panics when its reader has gone.

use std::io::{ErrorKind, Write};
use std::sync::OnceLock;

use crate::fault::{Result, refuse};
use crate::message::{Listener, Message, Piece, Remark, Spelling, message};

static FAILURE: OnceLock<std::io::Error> = OnceLock::new();

/// Text from a file must not steer the terminal.
fn harmless(text: &str) -> String {
    let is_harmful = |letter: char| letter.is_control() && letter != '\n' && letter != '\t';
    text.chars().map(|letter| if is_harmful(letter) { '\u{fffd}' } else { letter }).collect()
}

pub(super) fn write(bytes: &[u8]) {
    let mut out = std::io::stdout().lock();
    if let Err(error) = out.write_all(bytes).and_then(|()| out.flush()) {
        FAILURE.get_or_init(|| error);
    }
}

pub(super) fn show(text: &str) {
    write(harmless(text).as_bytes());
}

pub(super) fn is_closed() -> bool {
    FAILURE.get().is_some()
}

/// A reader that stops early, as `head` does, is no failure.
pub(super) fn finish() -> Result<()> {
    match FAILURE.get().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
        Some(error) => refuse!("standard output cannot be written: {error}; send it elsewhere"),
        None => Ok(()),
    }
}

/// A message on standard error, after a word such as "warning".
pub(super) fn tell(kind: &str, text: impl Piece) {
    let line = format!("{kind}: {}\n", harmless(&message!("{}", text).spelt(Spelling::Flags)));
    // One write keeps the line whole beside other output. There is nowhere left to report a failure to.
    let _ = std::io::stderr().write_all(line.as_bytes());
}

pub(super) struct Console;

impl Listener for Console {
    fn tell(&self, kind: Remark, message: Message) {
        tell(kind.word(), message);
    }
}
