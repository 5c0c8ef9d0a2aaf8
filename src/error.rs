//! The crate's one error type.

/// Why a piece of work gave no result. The text names the cause and the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, a setting or a net is not valid, or a file cannot be read or written.
    #[error("{0}")]
    Input(String),
    /// The input is valid, but what was asked for does not exist or does not hold.
    #[error("{0}")]
    Failed(String),
    /// A size limit ended the work with no verdict.
    #[error("{0}")]
    TooLarge(String),
}

/// The result of anything that can end in an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Rewrites the text and keeps the kind.
    pub(crate) fn reword(self, change: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Input(text) => Self::Input(change(text)),
            Self::Failed(text) => Self::Failed(change(text)),
            Self::TooLarge(text) => Self::TooLarge(change(text)),
        }
    }

    /// For a caller that has no command line. Each flag that the text names is a setting of the same name.
    pub(crate) fn without_flags(self) -> Self {
        let as_setting =
            |word: &str| match word.strip_prefix("--").filter(|name| name.starts_with(char::is_lowercase)) {
                Some(rest) => {
                    let (name, marks) = rest.split_at(
                        rest.find(|letter: char| !letter.is_alphanumeric() && letter != '-')
                            .unwrap_or(rest.len()),
                    );
                    format!("`{}`{marks}", name.replace('-', "_"))
                }
                None => word.to_owned(),
            };
        self.reword(|text| text.split(' ').map(as_setting).collect::<Vec<_>>().join(" "))
    }

    /// Says where the error happened.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        self.reword(|text| format!("{place}: {text}"))
    }
}

/// Returns an [`Error::Input`] with a formatted text.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::Error::Input(format!($($text)*)))
    };
}
pub(crate) use refuse;
