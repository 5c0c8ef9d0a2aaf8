//! Every command, for any front end.
//!
//! The program, Python and the library each make a [`Request`] and get an [`Answer`]. In between, a command reads its
//! inputs, fills its typed study from the settings, runs it and writes its files. It prints nothing.

mod answer;
mod calibrate;
mod capacity;
mod check;
mod compare;
mod export;
mod host;
mod idle;
mod import;
mod improve;
mod info;
mod init;
mod job;
mod measure;
mod merge;
mod play;
mod plot;
mod punctuality;
mod record;
mod report;
mod request;
mod schedule;
mod session;
mod study;
mod subject;
mod supervise;
mod sweep;
mod trace;
mod verify;

pub use answer::Answer;
pub(crate) use host::Host;
pub(crate) use job::keep_partial;
pub use request::Request;
pub(crate) use request::no_threads;
