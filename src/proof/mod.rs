//! Questions that need no clocks: verifying a net, computing its monitors, and playing it.

mod all_monitors;
mod play;
mod supervision;
mod verify;

pub(crate) use all_monitors::ListedMonitor;
pub(crate) use play::TokenGame;
pub(crate) use supervision::{MonitorRow, Supervision, as_monitors, monitors_behind_guard, supervised};
pub(crate) use verify::Proof;
