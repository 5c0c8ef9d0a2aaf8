//! Supervisory control of any net: monitors, their admissibility, and two ways to enforce liveness.

mod admissible;
mod class;
mod cover;
mod maximal;
mod monitor;
mod separate;
mod siphon;

pub use admissible::{check_admissible, make_admissible};
pub(crate) use class::Resource;
pub use class::{Es2pr, check_s2p};
pub(crate) use maximal::find_maximal;
pub use maximal::{Maximal, maximal_supervisor};
pub use monitor::add_monitor;
pub(crate) use monitor::{Incidence, add_monitors, add_numbered_monitors};
pub use siphon::{SiphonMonitor, SiphonSupervisor, siphon_supervisor};
