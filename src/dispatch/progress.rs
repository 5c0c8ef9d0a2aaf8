//! How far a timetabled train has come, and whether it is still on time.

use crate::plan::MILLISECOND;
use crate::rail::StageId;

/// A train is on time until this long after its planned time, so that a whole instant's moves come first.
pub(super) const GRACE: f64 = 3.0 * MILLISECOND;

#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// Its last stage so far.
    pub stage: Option<StageId>,
    /// Until when it is on time without another move. For one that cannot make that, it is long past.
    pub on_time_until: f64,
    /// When it reached its last station.
    pub arrived: f64,
    /// Whether the plan works from its next move on.
    pub is_firm: bool,
}

impl Progress {
    #[inline]
    pub fn new(stage: Option<StageId>, (planned, is_firm): (f64, bool), ready: f64) -> Self {
        let on_time_until = if ready <= planned + GRACE { planned + GRACE } else { f64::MIN };
        Self { stage, on_time_until, arrived: f64::INFINITY, is_firm }
    }
}
