//! Reasons to distrust a result, each with its remedy.

use serde::{Deserialize, Serialize};

use crate::net::Time;
use crate::rail::{Model, Scenario, StationRules};
use crate::words::{count, grouped};

/// Something that the reader of a result should know. It prints as a sentence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    case: String,
    cause: Cause,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Cause {
    Deadlocked { runs: u64, of: u64, first: u64 },
    NoExactValue(String),
    Imprecise { runs: u64 },
    OneRun,
    TooShort { duration: Time, needed: Time },
    Unsettled,
    Overloaded { service: String, offered: f64, carried: f64 },
    Starved { service: String, runs: u64, of: u64 },
    UnsafeRules(String),
}

impl Cause {
    pub fn of(self, case: impl Into<String>) -> Warning {
        Warning { case: case.into(), cause: self }
    }

    pub fn unsafe_rules(scenario: &Scenario) -> Option<Warning> {
        let can_collide = matches!(scenario.station_rules, StationRules::Admission | StationRules::Points);
        (scenario.model == Model::Detailed && can_collide)
            .then(|| Self::UnsafeRules(scenario.station_rules.to_string()).of(""))
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.case.is_empty() {
            write!(out, "{}: ", self.case)?;
        }
        match &self.cause {
            Cause::Deadlocked { runs, of, first } => write!(
                out,
                "{} of {} deadlocked, the first being run {first}. The times cover only the trains that got through, so they flatter the railway. Use the maximal supervisor and the locked station rules, or see a deadlock with `railnet trace --run deadlocked` and the same settings",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::NoExactValue(reason) => write!(out, "no exact value: {reason}"),
            Cause::Imprecise { runs } => write!(
                out,
                "the precision was not reached in {}; allow more with --runs",
                count(*runs, "run")
            ),
            Cause::OneRun => write!(out, "one run gives no interval; use --runs 2 or more"),
            Cause::TooShort { duration, needed } => write!(
                out,
                "runs of {duration} are too short for this line; use --duration {:.0}h or more",
                needed.as_hours().ceil()
            ),
            Cause::Unsettled => write!(
                out,
                "the times had not settled, so the run is too short for this line; use a longer --warm-up and --duration"
            ),
            Cause::Overloaded { service, offered, carried } => write!(
                out,
                "the railway cannot carry the demand of {service}: {offered:.2} trains an hour come and {carried:.2} get through. Its queue grows without end, so no wait is given. Lower the demand or try another limit"
            ),
            Cause::Starved { service, runs, of } => write!(
                out,
                "{service} starves in {} of {}, and the times leave out trains that never got through; use a lower limit, a finite demand or a priority",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::UnsafeRules(rules) => write!(
                out,
                "trains can collide under the {rules} station rules, and these runs carry on through collisions; use --station-rules locked"
            ),
        }
    }
}
