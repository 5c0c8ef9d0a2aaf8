//! railnet
pub mod analysis;
pub mod control;
mod error;
pub mod net;
pub mod sim;
mod space;
pub mod stats;
mod words;
pub use error::{Error, Result};
