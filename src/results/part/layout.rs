//! The keys of a part's JSON. Every later release reads them, so add to them and never rename one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::stored::{Stored, stored_as, stored_as_is};
use super::{Part, SweptParts};
use crate::message::Message;
use crate::net::Time;
use crate::results::{Record, Sweep};
use crate::runs::settling::Trend;
use crate::runs::{Deadlocks, Shard};
use crate::sim::Split;
use crate::stats::{CoarseHistogram, Covariance, ExactSum, Histogram, Moments};
use crate::study::tallies::{limits, punctuality, traversal};
use crate::study::{Tally, Warning};

stored_as_is!(bool, u32, u64, u128, f64, String, Time, Record, Warning, Trend, Message, Sweep);
stored_as_is!(ExactSum, Moments, Covariance, Histogram, CoarseHistogram);

stored_as!(PartForm for Part {
    record: Record,
    shard: Shard,
    tally: Option<Tally>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    swept: Option<SweptParts>,
    #[serde(default)]
    attachments: Vec<(String, String)>,
});
stored_as!(SweptForm for SweptParts { sweep: Sweep, done: Vec<(u32, Part)>, left_out: Vec<(u32, Message)> });
stored_as!(ShardForm for Shard { number: u32, of: u32 });
stored_as!(DeadlocksForm for Deadlocks { count: u64, first: Option<u64> });

#[derive(Serialize, Deserialize)]
pub(super) enum TallyForm {
    Traversal(TraversalForm),
    Limits(LimitsForm),
    Punctuality(PunctualityForm),
}

impl Stored for Tally {
    type Form = TallyForm;

    fn store(&self) -> TallyForm {
        match self {
            Self::Traversal(tally) => TallyForm::Traversal(tally.store()),
            Self::Punctuality(tally) => TallyForm::Punctuality(tally.store()),
            Self::Limits(tally) => TallyForm::Limits(tally.store()),
        }
    }

    fn restore(form: TallyForm) -> Self {
        match form {
            TallyForm::Traversal(form) => Self::Traversal(Stored::restore(form)),
            TallyForm::Punctuality(form) => Self::Punctuality(Stored::restore(form)),
            TallyForm::Limits(form) => Self::Limits(Stored::restore(form)),
        }
    }
}

stored_as!(TraversalForm for traversal::TraversalTally {
    rows: Vec<traversal::RowTally>,
    #[serde(default)]
    limits: Vec<u32>,
    #[serde(default)]
    exceed: Vec<f64>,
    has_exact: bool,
    warnings: Vec<Warning>,
});
stored_as!(RowForm for traversal::RowTally {
    opposing: u32,
    limit: u32,
    exact: Option<f64>,
    #[serde(default)]
    exact_last_through: Option<f64>,
    #[serde(default)]
    exact_p50: Option<f64>,
    #[serde(default)]
    exact_p95: Option<f64>,
    #[serde(default)]
    exact_over: Vec<f64>,
    sums: traversal::Sums,
    #[serde(default)]
    batches: BTreeMap<u64, Vec<Split>>,
});
stored_as!(SplitForm for Split { probability: f64, founders: f64 });
stored_as!(RowSumsForm for traversal::Sums {
    moments: Moments,
    histogram: Histogram,
    deadlocks: Deadlocks,
    slowest: Option<(f64, u64)>,
    #[serde(default)]
    last_through: Moments,
    #[serde(default)]
    extra: Moments,
    #[serde(default)]
    extra_last_through: Moments,
    #[serde(default)]
    over: Vec<u64>,
});

stored_as!(LimitsForm for limits::LimitsTally { plan: limits::Plan, sums: limits::Sums });
stored_as!(PlanForm for limits::Plan {
    cases: Vec<limits::Case>,
    warm_up: Time,
    duration: Time,
    lateness: Time,
    max_mean: Option<Time>,
    max_p95: Option<Time>,
    #[serde(default)]
    exceed: Vec<f64>,
    has_exact: bool,
    warnings: Vec<Warning>,
});
stored_as!(CaseForm for limits::Case {
    label: String,
    scenario: String,
    supervisor: String,
    limit: u32,
    services: Vec<(String, bool)>,
    sections: Vec<(String, u32)>,
    exact: Vec<limits::Exact>,
    #[serde(default)]
    backlogs: Vec<Option<Trend>>,
    #[serde(default)]
    dispatch: String,
    #[serde(default)]
    optimum: Option<limits::Optimum>,
    #[serde(default)]
    may_deadlock: bool,
});
stored_as!(OptimumForm for limits::Optimum {
    frontier: Vec<limits::FrontierPoint>,
    first_come: limits::FrontierPoint,
    habits: Vec<String>,
});
stored_as!(FrontierPointForm for limits::FrontierPoint {
    price: f64,
    trains_per_hour: f64,
    mean_min: f64,
    shuts_out: Vec<String>,
});
stored_as!(ExactForm for limits::Exact { trains_per_hour: f64, mean_min: Option<f64> });
stored_as!(LimitsSumsForm for limits::Sums { cases: Vec<limits::CaseSums>, paired: Covariance });
stored_as!(CaseSumsForm for limits::CaseSums {
    services: Vec<Covariance>,
    histograms: Vec<Vec<Histogram>>,
    presence: Vec<ExactSum>,
    running: Vec<ExactSum>,
    deadlocks: Deadlocks,
    starved: Vec<u64>,
    #[serde(default)]
    disruption: Covariance,
    #[serde(default)]
    fell_behind: Vec<u64>,
    #[serde(default)]
    running_by_track: Vec<Vec<ExactSum>>,
    #[serde(default)]
    over: Vec<Covariance>,
});

stored_as!(PunctualityForm for punctuality::PunctualityTally { plan: punctuality::Plan, sums: punctuality::Sums });
stored_as!(TimetablePlanForm for punctuality::Plan {
    cases: Vec<punctuality::Case>,
    #[serde(flatten)]
    roster: punctuality::Roster,
    lateness: Time,
    #[serde(default)]
    has_late_minutes: bool,
    is_as_planned: bool,
    warnings: Vec<Warning>,
});
stored_as!(BookedForm for punctuality::Booked {
    ends: (String, String),
    start: f64,
    minutes: f64,
});
stored_as!(RosterForm for punctuality::Roster {
    trains: Vec<(String, f64)>,
    #[serde(default)]
    booked: Vec<punctuality::Booked>,
    holders: Vec<String>,
    sections: Vec<String>,
    stations: Vec<u32>,
});
stored_as!(TimetableCaseForm for punctuality::Case {
    label: String,
    limit: Option<u32>,
    dispatch: String,
    #[serde(default)]
    scenario: String,
    #[serde(default)]
    roster: Option<punctuality::Roster>,
});
stored_as!(TimetableSumsForm for punctuality::Sums { cases: Vec<punctuality::CaseSums>, totals: Covariance });
stored_as!(TimetableCaseSumsForm for punctuality::CaseSums {
    trains: Vec<punctuality::TrainSums>,
    stations: Vec<punctuality::StationSums>,
    conflicts: Vec<((u32, (u32, u32)), (u64, punctuality::Minutes))>,
    #[serde(default)]
    late: Vec<((u32, (u32, u32)), punctuality::Minutes)>,
    deadlocks: Deadlocks,
    disruption: Covariance,
    #[serde(default)]
    journeys: Covariance,
    unfinished: u64,
    worst: Option<(f64, u64)>,
});
stored_as!(TrainSumsForm for punctuality::TrainSums {
    delay: Moments,
    #[serde(default)]
    knock_on: Option<punctuality::Minutes>,
    histogram: CoarseHistogram,
    on_time: u64,
    held: punctuality::Minutes,
});
stored_as!(StationSumsForm for punctuality::StationSums {
    down: (u64, punctuality::Minutes),
    up: (u64, punctuality::Minutes),
    on_time: u64,
    held: punctuality::Minutes,
});
stored_as!(MinutesForm for punctuality::Minutes { millionths: u128 });
