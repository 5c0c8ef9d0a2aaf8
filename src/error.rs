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
