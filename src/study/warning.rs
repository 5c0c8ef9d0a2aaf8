//! Reasons to distrust a result, each with its remedy.

use serde::{Deserialize, Serialize};

use crate::message::{Message, Spelling, message};
use crate::net::Time;
use crate::rail::{Layout, Model, Scenario, StationRules};
use crate::runs::Deadlocks;
use crate::settings;
use crate::words::{chance, count, grouped, list};

/// Something that the reader of a result should know. It prints as a sentence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    case: String,
    cause: Cause,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Cause {
    Deadlocked {
        runs: u64,
        of: u64,
        first: u64,
    },
    NoExactValue(Message),
    Imprecise {
        runs: u64,
    },
    OneRun,
    Rough,
    TooShort {
        duration: Time,
        needed: Time,
    },
    Unsettled,
    Overloaded {
        service: String,
        offered: f64,
        carried: f64,
    },
    Starved {
        service: String,
        runs: u64,
        of: u64,
    },
    StalledPilot {
        service: String,
    },
    UnsafeRules(String),
    Unfinished {
        runs: u64,
        of: u64,
    },
    Lopsided {
        service: String,
        runs: u64,
        of: u64,
        carried: f64,
    },
    NearCapacity {
        service: String,
        tried: Time,
    },
    SlowQueue {
        warm_up: Time,
        duration: Time,
    },
    Growing {
        place: String,
        rate: f64,
    },
    NeverSettled {
        places: String,
        tried: Time,
    },
    SlowPlace {
        place: String,
        warm_up: Time,
        duration: Time,
    },
    RareFiring {
        transition: String,
        delay: Time,
    },
    NotTried {
        changes: u64,
        first: String,
        reason: Message,
    },
    GainInTrains,
    Deadlocks,
    InSets {
        sets: u64,
        of: u64,
        first: Message,
    },
    PlanFails {
        problems: u64,
        #[serde(default)]
        closures: u64,
    },
    LongSpells {
        warm_up: Time,
        duration: Time,
    },
    NoExactTail {
        what: String,
        reason: String,
    },
    SmallBatches {
        over: f64,
    },
    BeyondSplitting {
        over: f64,
    },
    NotSplit {
        over: f64,
    },
    KeptOutside {
        constraint: String,
        most: u32,
    },
    NoNumber {
        formula: String,
    },
    DeadNet {
        how_often: String,
    },
    StalledNet {
        how_often: String,
        lost: String,
    },
    Unanimous {
        name: String,
        held: bool,
        at: Option<(f64, f64)>,
    },
}

impl Cause {
    pub fn of(self, case: impl Into<String>) -> Warning {
        Warning { case: case.into(), cause: self }
    }

    pub fn deadlocks(deadlocks: Deadlocks, of: u64) -> Option<Self> {
        deadlocks.first.map(|first| Self::Deadlocked { runs: deadlocks.count, of, first })
    }

    /// Each change comes with why it failed.
    pub fn not_tried(failures: &[(String, Message)]) -> Option<Warning> {
        let (first, reason) = failures.first().cloned()?;
        Some(Self::NotTried { changes: failures.len() as u64, first, reason }.of(""))
    }

    pub fn unsafe_rules(scenario: &Scenario) -> Option<Warning> {
        let can_collide = matches!(scenario.station_rules, StationRules::Admission | StationRules::Points);
        (scenario.model == Model::Detailed && can_collide)
            .then(|| Self::UnsafeRules(scenario.station_rules.to_string()).of(""))
    }
}

impl Warning {
    pub(crate) fn message(&self) -> Message {
        match self.case.is_empty() {
            true => self.cause.message(),
            false => message!("{}: {}", self.case, self.cause.message()),
        }
    }

    /// For station rules under which trains can collide.
    pub(crate) fn of_station_rules(scenario: &Scenario) -> Option<Self> {
        Cause::unsafe_rules(scenario)
    }

    /// For a timetable that cannot be run even with no chance in it.
    pub(crate) fn of_plan(layout: &Layout, case: &str) -> Option<Self> {
        layout.scenario.timetable.as_ref()?;
        let found = crate::plan::problems(&*layout.with_neighbours().ok()?);
        let closures =
            found.iter().filter(|problem| problem.kind == crate::plan::Kind::Closure).count() as u64;
        (!found.is_empty())
            .then(|| Cause::PlanFails { problems: found.len() as u64 - closures, closures }.of(case))
    }

    /// If it is about a plan that fails, its case and the number of problems that no closure causes.
    pub(crate) fn failing_plan(&self) -> Option<(&str, u64)> {
        match self.cause {
            Cause::PlanFails { problems: problems @ 1.., .. } => Some((&self.case, problems)),
            _ => None,
        }
    }

    /// Whether it is about this case, or about all, or about a deadlock in any.
    pub(super) fn concerns(&self, case: &str) -> bool {
        self.case.is_empty() || self.case == case || matches!(self.cause, Cause::Deadlocked { .. })
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.message().spelt(Spelling::Keywords))
    }
}

impl Cause {
    fn message(&self) -> Message {
        match self {
            Cause::Deadlocked { runs, of, first } => message!(
                "{} of {} deadlocked, the first being run {first}. The times cover only the trains that got through, so they flatter the railway. Leave the supervisor and the station rules at their defaults, or see a deadlock with `railnet trace --run deadlocked` and the same settings",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::NoExactValue(reason) => message!("no exact value: {}", reason),
            Cause::NoExactTail { what, reason } => message!("no exact {what}: {reason}"),
            Cause::SmallBatches { over } => message!(
                "the batches are too small to trust for {} or more, so the chance may be far off, and is more often too low; give more {}, which enlarges them",
                Time(*over),
                settings::RUNS
            ),
            Cause::NotSplit { over } => message!(
                "few runs took over {}, and the chance is only counted, since splitting needs exponential times and no separation, closure, search supervisor or dispatcher that goes by the clock; more {} narrow its interval",
                Time(*over),
                settings::RUNS
            ),
            Cause::KeptOutside { constraint, most } => message!(
                "the constraint \"{constraint}\" lets in at most {} at once, so any more wait outside",
                count(*most, "opposing train")
            ),
            Cause::NoNumber { formula } => message!(
                "the file's formula {formula} has no value, since it is infinite or no number in a marking that the net reaches"
            ),
            Cause::BeyondSplitting { over } => message!(
                "even with splitting no run lasted {}, so from there on the table gives only the bound from the plain runs",
                Time(*over)
            ),
            Cause::DeadNet { how_often } => message!(
                "the net deadlocks {how_often}, and the long-run means count the dead marking for all the time after; `railnet verify` shows a way there, and {} gives the time until then",
                settings::STOP.with("dead")
            ),
            Cause::StalledNet { how_often, lost } => message!(
                "a part of the net deadlocks {how_often}, so that \"{lost}\" can never fire again, and the long-run means count the time after; `railnet verify` shows a way there"
            ),
            Cause::Unanimous { name, held, at: Some((time, bound)) } => message!(
                "\"{name}\" held in {} run at {time}, which shows only that its chance is within {} of {}; use more {}, or `railnet solve`",
                if *held { "every" } else { "no" },
                chance(*bound),
                u8::from(*held),
                settings::RUNS
            ),
            Cause::Unanimous { name, held, at: None } => message!(
                "\"{name}\" {} in these runs, so its interval of 0 is no certainty; use a longer {}, or `railnet solve`",
                if *held { "always held" } else { "never held" },
                settings::UNTIL
            ),
            Cause::Imprecise { runs } => message!(
                "the precision was not reached in {}; allow more with {}",
                count(*runs, "run"),
                settings::RUNS
            ),
            Cause::Unfinished { runs, of } => message!(
                "{} of {} were given up days after the timetable's end, with trains still waiting. Those count as late, and the delays leave them out; lower the services' demand, or give the trains a priority",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::NotTried { changes, first, reason } => {
                message!("{} could not be tried, such as {first}: {}", count(*changes, "change"), reason)
            }
            Cause::GainInTrains => message!(
                "the railway is not shown to carry its demand, so the gain is in trains per hour and not in journey time"
            ),
            Cause::Deadlocks => message!(
                "runs deadlocked, so these figures mean little; use the default supervisor and station rules"
            ),
            Cause::InSets { sets, of, first } => {
                message!("{} of {} had warnings, such as: {}", grouped(*sets), count(*of, "set"), first)
            }
            Cause::PlanFails { problems, closures } => {
                let own = (*problems > 0).then(|| format!("has {} of its own", count(*problems, "problem")));
                let closed =
                    (*closures > 0).then(|| format!("runs into a closure {}", count(*closures, "time")));
                let faults = list(own.into_iter().chain(closed), "and");
                // A train that is in a section when that closes runs on.
                let so = if *problems > 0 { ", so it cannot be run as written" } else { "" };
                message!("the timetable {faults}{so}; `railnet check` shows where")
            }
            Cause::Rough => message!(
                "the interval is over half the answer, so the table may not bear it out; use more {}",
                settings::RUNS
            ),
            Cause::OneRun => message!("one run gives no interval; use {} or more", settings::RUNS.with("2")),
            Cause::TooShort { duration, needed } => message!(
                "runs of {duration} are too short for this line, so the intervals may miss; use {} or more",
                settings::DURATION.with(format!("{:.0}h", needed.as_hours().ceil()))
            ),
            Cause::Unsettled => message!(
                "the times had not settled, so the intervals may miss; use a longer {} and {}",
                settings::WARM_UP,
                settings::DURATION
            ),
            Cause::Overloaded { service, offered, carried } => {
                // Enough decimals to show a slight overload, or a rare service.
                let decimals = (0.5 - (offered - carried).abs().log10()).ceil().clamp(2.0, 6.0) as usize;
                message!(
                    "the railway cannot carry the demand of {service}: {offered:.decimals$} trains an hour come and {carried:.decimals$} get through. Its queue grows without end, so no wait is given. Lower the demand or try another limit"
                )
            }
            Cause::StalledPilot { service } => message!(
                "the queue of {service} grew without end in a pilot run and not in the others, which points to a deadlock; leave the supervisor and the station rules at their defaults"
            ),
            Cause::Lopsided { service, runs, of, carried } => message!(
                "the traffic is lopsided: in {} of {}, {service} carries under half as many trains as come the other way, and {carried:.2} an hour on average. A railway needs its trains back, so use a lower limit or a finite demand",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::NearCapacity { service, tried } => message!(
                "the queue of {service} had not settled in pilot runs of {tried}, so the demand is at or very near the capacity and its waits cannot be trusted; lower the demand or try another limit"
            ),
            Cause::SlowQueue { warm_up, duration } => message!(
                "the queue settles too slowly for these runs, so the intervals may miss; leave out {} and {}, or give at least {:.0}h and {:.0}h",
                settings::WARM_UP,
                settings::DURATION,
                warm_up.as_hours().ceil(),
                duration.as_hours().ceil()
            ),
            Cause::LongSpells { warm_up, duration } => message!(
                "one service keeps the line for long spells, so the intervals may miss; give at least {} and {}",
                settings::WARM_UP.with(format!("{:.0}h", warm_up.as_hours().ceil())),
                settings::DURATION.with(format!("{:.0}h", duration.as_hours().ceil()))
            ),
            Cause::Growing { place, rate } => message!(
                "the tokens in \"{place}\" keep growing, by {rate:.2e} per unit of time, so they have no long-run mean; bound the place, or lower its inflow"
            ),
            Cause::NeverSettled { places, tried } => message!(
                "the tokens in {places} had not settled in pilot runs of length {}, so the intervals may miss; use `railnet solve`, or a far longer {}",
                tried.as_minutes(),
                settings::UNTIL
            ),
            Cause::SlowPlace { place, warm_up, duration } => message!(
                "the tokens in \"{place}\" settle too slowly for these runs, so the intervals may miss; leave out {} and {}, or give at least {} and {}",
                settings::WARM_UP,
                settings::UNTIL,
                format!("{:.1e}", warm_up.as_minutes()),
                format!("{:.1e}", duration.as_minutes())
            ),
            Cause::RareFiring { transition, delay } => message!(
                "\"{transition}\" needs a mean time of {} to fire, so these runs miss what follows it; use `railnet solve`, or an {} of many times that",
                format!("{:.1e}", delay.as_minutes()),
                settings::UNTIL
            ),
            Cause::Starved { service, runs, of } => message!(
                "{service} starves in {} of {}, and the times leave out trains that never got through; use a lower limit, a finite demand or a priority",
                grouped(*runs),
                count(*of, "run")
            ),
            Cause::UnsafeRules(rules) => message!(
                "trains can collide under the {rules} station rules, and these runs carry on through collisions; use {}",
                settings::STATION_RULES.with("locked")
            ),
        }
    }
}
