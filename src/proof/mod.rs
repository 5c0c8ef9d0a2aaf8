//! Questions that need no clocks: verifying a net, computing its monitors, and playing it.

mod play;
mod supervision;
mod verify;

pub(crate) use play::TokenGame;
pub(crate) use supervision::{MonitorRow, Supervision, as_monitors, supervised};
pub(crate) use verify::Proof;
