//! Questions that need no clocks: verifying a net, computing its monitors, and playing it.

mod play;
mod proof;
mod supervision;

pub(crate) use play::TokenGame;
pub(crate) use proof::Proof;
pub(crate) use supervision::{MonitorRow, Supervision, as_monitors, supervised};
