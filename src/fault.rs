//! An error on its way to a front end, which will spell its message. Callers of the library get it as an [`Error`].

use std::fmt::Formatter;
use std::str::FromStr;

use crate::Error;
use crate::message::{Draft, Message, Piece, Spelling, message};

/// The kinds are those of [`Error`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Fault {
    Input(Message),
    Failed(Message),
    TooLarge(Message),
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    pub fn message(&self) -> &Message {
        let (Self::Input(message) | Self::Failed(message) | Self::TooLarge(message)) = self;
        message
    }

    /// A fault of the same kind, with another message.
    pub fn saying(&self, message: Message) -> Self {
        match self {
            Self::Input(_) => Self::Input(message),
            Self::Failed(_) => Self::Failed(message),
            Self::TooLarge(_) => Self::TooLarge(message),
        }
    }

    /// Says where it happened.
    pub fn at(self, place: impl Piece) -> Self {
        self.saying(message!("{}: {}", place, self))
    }
}

impl Piece for Fault {
    fn put(&self, draft: &Draft, _out: &mut Formatter) -> std::fmt::Result {
        draft.add(self.message())
    }
}

impl Piece for &Fault {
    fn put(&self, draft: &Draft, _out: &mut Formatter) -> std::fmt::Result {
        draft.add(self.message())
    }
}

impl From<Fault> for Message {
    fn from(fault: Fault) -> Self {
        fault.message().clone()
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(text) => Self::Input(text.into()),
            Error::Failed(text) => Self::Failed(text.into()),
            Error::TooLarge(text) => Self::TooLarge(text.into()),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let text = fault.message().spelt(Spelling::Keywords);
        match fault {
            Fault::Input(_) => Self::Input(text),
            Fault::Failed(_) => Self::Failed(text),
            Fault::TooLarge(_) => Self::TooLarge(text),
        }
    }
}

/// `str::parse`, for where a reader of values is wanted.
pub(crate) fn parsed<T: FromStr<Err: Into<Fault>>>(text: &str) -> Result<T> {
    text.parse().map_err(Into::into)
}

/// Returns a [`Fault::Input`] with a message, or its [`Error`] where that is wanted.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::fault::Fault::Input($crate::message::message!($($text)*)).into())
    };
}
pub(crate) use refuse;
