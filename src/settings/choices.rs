//! The choices that a scenario makes by keyword.

use crate::words::keywords;

/// When a train's clock runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Timing {
    /// Only while its next move is allowed, as in a classic stochastic net. Times are exponential.
    Race,
    /// From the moment it enters a section. Then it waits until it may move.
    #[default]
    RunThenWait,
}

keywords!(Timing, "timing", { "race" => Race, "run-then-wait" => RunThenWait });

/// What keeps the railway from deadlock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Supervisor {
    /// Allows every move after which the railway can still be emptied.
    #[default]
    Maximal,
    /// The monitors of Giua and Seatzu's Algorithm 14.
    Siphon,
    /// Allows a move if the trains can then leave one whole journey at a time.
    Banker,
    /// Allows every move for which there is room.
    None,
    /// Allows a move if a quick search then finds a way to empty the railway.
    Search,
}

keywords!(Supervisor, "supervisor", { "maximal" => Maximal, "search" => Search, "siphon" => Siphon, "banker" => Banker, "none" => None });

/// How closely the net follows the railway.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Model {
    /// One place per section and service.
    #[default]
    Skeleton,
    /// Segments, signals, sensors and points.
    Detailed,
}

keywords!(Model, "model", { "skeleton" => Skeleton, "detailed" => Detailed });

/// The rules inside the stations of the detailed model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum StationRules {
    /// One train per segment. Two trains can deadlock.
    Capacity,
    /// No train is admitted to a full station or toward an occupied track. Trains can collide.
    Admission,
    /// Also, no points are set toward an occupied track. Trains can still collide.
    Points,
    /// Also, no two trains are routed to one track. This is safe.
    #[default]
    Locked,
}

keywords!(StationRules, "station rules", { "capacity" => Capacity, "admission" => Admission, "points" => Points, "locked" => Locked });

/// Which of the safe moves are held back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Dispatch {
    /// None. Priority still orders the trains that are ready.
    #[default]
    FirstCome,
    /// A train is held if another will want its track before it clears, and would lose more.
    GiveWay,
    /// A train is held if playing both choices forward shows that to cost less.
    LookAhead,
    /// The exact policy for the most trains an hour, under race timing and endless demand.
    Optimal,
    /// Trains take each section in the order of their planned times there, whatever the delays.
    PlannedOrder,
}

impl Dispatch {
    /// Whether it goes by the expected times of trains, and so by more than the marking.
    pub(crate) fn plans(self) -> bool {
        matches!(self, Self::GiveWay | Self::LookAhead | Self::PlannedOrder)
    }
}

keywords!(Dispatch, "dispatcher", { "first-come" => FirstCome, "give-way" => GiveWay, "look-ahead" => LookAhead, "planned-order" => PlannedOrder, "optimal" => Optimal });

/// Where a timetabled train's needed running time comes from, if its table gives none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Running {
    /// Its timetabled time less the supplement.
    #[default]
    Timetable,
    /// The line's minutes, times the train's time factor.
    Line,
}

keywords!(Running, "source of running times", { "timetable" => Timetable, "line" => Line });

/// Whether a timetable is run again on the next day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimetablePeriod {
    /// It is run every day, so its first trains meet the last ones of the day before.
    Daily,
    /// It happens once.
    Once,
}

keywords!(TimetablePeriod, "period of a timetable", { "24h" => Daily, "none" => Once });
