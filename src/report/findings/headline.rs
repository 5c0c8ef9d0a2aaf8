//! The few figures of each case that a sweep sets beside those of other combinations.

use crate::rail::limit_label;
use crate::report::listings::in_points;
use crate::stats::Estimate;
use crate::study::{CaseLateness, Comparison, Lateness, LimitResult, Measure, TraversalRow, TraversalTimes};
use crate::words::count;

/// How a change is told.
#[derive(PartialEq)]
pub(super) enum Change {
    /// In percent of what it was.
    Relative,
    Absolute(&'static str),
}

/// What a figure measures, with the words for a change in it.
#[derive(PartialEq)]
pub(super) struct Aspect {
    pub header: &'static str,
    pub noun: &'static str,
    /// They stand around the size of the change and its direction.
    pub clause: [&'static str; 2],
    pub directions: [&'static str; 2],
    pub change: Change,
}

const fn time(header: &'static str, noun: &'static str, subject: &'static str) -> Aspect {
    Aspect {
        header,
        noun,
        clause: [subject, ""],
        directions: ["less time", "longer"],
        change: Change::Relative,
    }
}

pub(super) const TRAVERSAL: Aspect = time("mean (min)", "the time", "the timed train takes");
pub(super) const PER_EXTRA_TRAIN: Aspect = time("per extra train (min)", "the cost of a train", "");
pub(super) const LAST_THROUGH: Aspect =
    time("last opposing through", "the last opposing train's", "the last opposing train takes");
pub(super) const TIME_INSIDE: Aspect = time("mean (min)", "the time", "each train takes");
pub(super) const JOURNEY: Aspect = time("journey (min)", "the journey", "a journey with its wait takes");
pub(super) const MEASURE: Aspect = time("mean", "the mean", "");
pub(super) const TRAINS: Aspect = Aspect {
    header: "trains/h",
    noun: "the trains an hour",
    clause: ["the railway carries", " trains"],
    directions: ["fewer", "more"],
    change: Change::Relative,
};
pub(super) const ON_TIME: Aspect = Aspect {
    header: "on time (%)",
    noun: "the share on time",
    clause: ["the share on time is", ""],
    directions: ["lower", "higher"],
    change: Change::Absolute(" points"),
};
pub(super) const DELAY: Aspect = Aspect {
    header: "delay (min)",
    noun: "the mean delay",
    clause: ["the mean delay is", ""],
    directions: ["shorter", "longer"],
    change: Change::Absolute(" min"),
};
pub(super) const BOOKED: Aspect = Aspect {
    header: "booked (min)",
    noun: "the booked journey",
    clause: ["the mean journey is booked", ""],
    ..DELAY
};
pub(super) const REAL_JOURNEY: Aspect = Aspect {
    header: "journey (min)",
    noun: "the real journey",
    clause: ["the real journey is", ""],
    ..DELAY
};

#[derive(Clone)]
pub(super) struct Figure {
    pub aspect: &'static Aspect,
    pub estimate: Option<Estimate>,
    pub exact: Option<f64>,
}

fn figure(aspect: &'static Aspect, estimate: impl Into<Option<Estimate>>, exact: Option<f64>) -> Figure {
    Figure { aspect, estimate: estimate.into(), exact }
}

/// The headlines of one command all have the same aspects, in the same order.
#[derive(Clone, Default)]
pub(crate) struct Headline {
    pub(super) case: String,
    pub(super) limit: u32,
    pub(super) figures: Vec<Figure>,
    /// Why its figures cannot be set beside others, such as "deadlocks".
    pub(super) flaw: Option<&'static str>,
    /// What speaks against a case whose figures are sound, such as "starves a service".
    pub(super) objection: Option<&'static str>,
    pub(super) is_unfair: bool,
    pub(super) is_recommended: bool,
}

impl Headline {
    pub(super) fn get(&self, aspect: &Aspect) -> Option<Estimate> {
        self.figures.iter().find(|figure| figure.aspect == aspect)?.estimate
    }

    /// For each limit, its row with the most opposing trains.
    pub fn of_traversal(times: &TraversalTimes) -> Vec<Self> {
        let of_curve = |rows: &[TraversalRow]| {
            let fewest = rows.iter().min_by_key(|row| row.opposing)?;
            let most = rows.iter().max_by_key(|row| row.opposing)?;
            let trains = Some(f64::from(most.opposing - fewest.opposing)).filter(|trains| *trains > 0.0);
            let per_train = |more: Option<f64>, fewer: Option<f64>| Some((more? - fewer?) / trains?);
            let cost = most.mean_min.zip(fewest.mean_min).and_then(|(more, fewer)| {
                let ci95 =
                    more.ci95.zip(fewer.ci95).and_then(|(more, fewer)| Some(more.hypot(fewer) / trains?));
                Some(Estimate { mean: per_train(Some(more.mean), Some(fewer.mean))?, ci95 })
            });
            let limit = (!times.limits.is_empty()).then(|| format!(" at {}", limit_label(most.limit)));
            Some(Self {
                case: count(most.opposing, "opposing train") + &limit.unwrap_or_default(),
                limit: most.limit,
                figures: vec![
                    figure(&TRAVERSAL, most.mean_min, most.exact_mean_min),
                    figure(&PER_EXTRA_TRAIN, cost, per_train(most.exact_mean_min, fewest.exact_mean_min)),
                    figure(&LAST_THROUGH, most.last_through_min, most.exact_last_through_min),
                ],
                flaw: rows.iter().any(|row| row.deadlocked > 0).then_some("deadlocks"),
                ..Self::default()
            })
        };
        times.curves().filter_map(of_curve).collect()
    }

    pub fn of_comparison(comparison: &Comparison) -> Vec<Self> {
        let of_result = |(result, is_within_bounds): (&LimitResult, bool)| Self {
            case: result.case.label.clone(),
            limit: result.limit,
            figures: vec![
                figure(&TRAINS, result.all.trains_per_hour, result.all.exact_trains_per_hour),
                figure(&TIME_INSIDE, result.all.mean_min, result.all.exact_mean_min),
                figure(&JOURNEY, result.all.journey_min, None),
            ],
            flaw: (!result.is_sound() || result.all.mean_min.is_none()).then(|| super::failing(result)),
            objection: match (result.all.starved, result.all.lopsided) {
                _ if comparison.recommended.is_none() || !is_within_bounds => Some(super::failing(result)),
                (true, _) => Some("starves a service"),
                (false, is_lopsided) => is_lopsided.then_some("is lopsided"),
            },
            is_unfair: result.is_unfair(),
            is_recommended: comparison.recommends(result),
        };
        comparison.results.iter().zip(comparison.within_bounds()).map(of_result).collect()
    }

    pub fn of_punctuality(lateness: &Lateness) -> Vec<Self> {
        let of_case = |case: &CaseLateness| {
            let on_time = in_points(case.on_time);
            Self {
                case: case.case.label.clone(),
                figures: vec![
                    figure(&ON_TIME, on_time, None),
                    figure(&DELAY, case.delay_min, None),
                    figure(&BOOKED, case.booked_min().map(Estimate::exact), None),
                    figure(&REAL_JOURNEY, case.journey_min(), None),
                ],
                flaw: match case.delay_min {
                    _ if case.deadlocked > 0 => Some("deadlocks"),
                    None => Some("gets no train through"),
                    Some(_) => None,
                },
                ..Self::default()
            }
        };
        lateness.cases.iter().map(of_case).collect()
    }

    pub fn of_measures(measures: &[Measure]) -> Vec<Self> {
        let of_measure = |measure: &Measure| Self {
            case: match measure.kind {
                "tokens" => format!("tokens in {}", measure.name),
                "throughput" => format!("throughput of {}", measure.name),
                "reward" => measure.name.clone(),
                "stopped" => "chance of having stopped".to_owned(),
                _ => "time to stop".to_owned(),
            } + &measure.at.map_or(String::new(), |at| format!(" at time {at}")),
            figures: vec![figure(&MEASURE, measure.value, measure.exact)],
            flaw: measure.value.is_none().then_some(match measure.kind {
                "reward" => "has a measure with no value",
                _ => "has a place that keeps growing",
            }),
            ..Self::default()
        };
        measures.iter().map(of_measure).collect()
    }
}
