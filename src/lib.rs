//! railnet
pub mod analysis;
pub mod control;
mod error;
pub mod net;
pub mod rail;
pub mod sim;
mod space;
pub mod stats;
pub mod study;
mod words;
pub use error::{Error, Result};
