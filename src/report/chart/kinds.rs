//! The result tables, by their columns, and what is drawn from each.

use crate::format::PartKey;
use crate::settings::{Quantity, TABLE};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Curves,
    Bars,
    /// The share of rows at or below each value.
    Spread,
    /// Curves on a log scale.
    Tail,
    /// A line for each train.
    Paths,
}

pub(super) struct Kind {
    pub title: &'static str,
    pub shape: Shape,
    /// The columns that mark this kind of table.
    pub marks: &'static [&'static str],
    pub x: &'static str,
    /// A panel each. The first must be there.
    pub ys: &'static [&'static str],
    /// The columns that split the rows into series.
    pub series: &'static [&'static str],
}

const VARIANTS: &[&str] = &["scenario", "supervisor", "dispatch"];
const DAYS: &[&str] = &["scenario", "dispatch", "limit"];
const CASES: &[&str] = &["scenario", "supervisor", "dispatch", "opposing", "limit"];

/// A table is of the first kind of which it has the most marks.
pub(super) const KINDS: [Kind; 17] = [
    Kind {
        title: "Traversal time against opposing trains",
        shape: Shape::Curves,
        marks: &["opposing", "mean_min", "sd_min", "p50_min"],
        x: "opposing",
        ys: &["mean_min", "last_through_min"],
        series: &["limit"],
    },
    Kind {
        title: "The long run by admission limit",
        shape: Shape::Curves,
        marks: &["limit", "service", "trains_per_hour", "mean_min"],
        x: "limit",
        ys: &["trains_per_hour", "mean_min", "journey_min", "on_time"],
        series: VARIANTS,
    },
    Kind {
        title: "Differences from the recommended case",
        shape: Shape::Curves,
        marks: &["limit", "against", "extra_trains_per_hour", "extra_mean_min"],
        x: "limit",
        ys: &["extra_trains_per_hour", "extra_mean_min"],
        series: VARIANTS,
    },
    Kind {
        title: "Where the time goes",
        shape: Shape::Bars,
        marks: &["limit", "section", "occupied", "running"],
        x: "section",
        ys: &["wait_min", "occupied"],
        series: CASES,
    },
    Kind {
        title: "Measures of the net",
        shape: Shape::Bars,
        marks: &["measure", "mean", "ci95"],
        x: "name",
        ys: &["mean"],
        series: &[],
    },
    Kind {
        title: "Measures of the net over time",
        shape: Shape::Curves,
        marks: &["measure", "mean", "ci95", "at"],
        x: "at",
        ys: &["mean"],
        series: &[],
    },
    Kind {
        title: "The distribution of times",
        shape: Shape::Spread,
        marks: &["limit", "run", "time_min", "opposing", "service", "left_min"],
        x: "time_min",
        ys: &["time_min"],
        series: CASES,
    },
    Kind {
        title: "The chance of a long journey",
        shape: Shape::Tail,
        marks: &["over_min", "probability", "probability_low", "probability_high", "method"],
        x: "over_min",
        ys: &["probability"],
        series: CASES,
    },
    Kind {
        title: "Train movements",
        shape: Shape::Paths,
        marks: &["time_min", "train", "position_min", "event", "service"],
        x: "time_min",
        ys: &["position_min"],
        series: &["service"],
    },
    Kind {
        title: "Punctuality by case",
        shape: Shape::Bars,
        marks: &["case", "dispatch", "on_time", "delay_min", "weighted_delay_min"],
        x: "case",
        ys: &["on_time", "delay_min", "weighted_delay_min"],
        series: &[],
    },
    Kind {
        title: "Lateness along the line",
        shape: Shape::Bars,
        marks: &["station", "dispatch", "on_time", "delay_min", "held_min"],
        x: "station",
        ys: &["delay_min", "held_min"],
        series: DAYS,
    },
    Kind {
        title: "Lateness by train",
        shape: Shape::Bars,
        marks: &["train", "dispatch", "on_time", "delay_min", "held_min"],
        x: "train",
        ys: &["delay_min", "held_min"],
        series: DAYS,
    },
    Kind {
        title: "Which trains hold which",
        shape: Shape::Bars,
        marks: &["train", "dispatch", "held_by", "share_of_runs", "held_min"],
        x: "held_by",
        ys: &["held_min", "late_min"],
        series: DAYS,
    },
    Kind {
        title: "The best policies: time against throughput",
        shape: Shape::Curves,
        marks: &["limit", "trains_per_hour", "mean_min", "price_per_min", "shuts_out"],
        x: "trains_per_hour",
        ys: &["mean_min"],
        series: CASES,
    },
    Kind {
        title: "Delay against traffic",
        shape: Shape::Curves,
        marks: &["trains_per_day", "delay_min", "overloaded"],
        x: "trains_per_day",
        ys: &["delay_min", "on_time"],
        series: &[],
    },
    Kind {
        title: "The share of the day in use",
        shape: Shape::Bars,
        marks: &["section", "in_use"],
        x: "section",
        ys: &["in_use"],
        series: &[],
    },
    Kind {
        title: "The gain of each change",
        shape: Shape::Bars,
        marks: &["step", "rank", "change", "section", "gain"],
        x: "section",
        ys: &["gain"],
        series: &["step", "change"],
    },
];
pub(super) const CHOSEN: Kind =
    Kind { title: "", shape: Shape::Curves, marks: &[], x: "", ys: &[], series: VARIANTS };

const LABELS: &[(&str, &str)] = &[
    ("delay_min", "mean lateness (min)"),
    ("weighted_delay_min", "weighted delay (min)"),
    ("held_min", "time held, per run (min)"),
    ("late_min", "time held that makes it late, per run (min)"),
    ("opposing", "opposing trains"),
    ("trains_per_day", "trains a day, both directions together"),
    ("in_use", "share of the day in use"),
    ("limit", "admission limit B (trains)"),
    ("mean_min", "mean traversal time (min)"),
    ("last_through_min", "last opposing train through (min)"),
    ("sd_min", "standard deviation (min)"),
    ("p50_min", "median traversal time (min)"),
    ("p95_min", "95th percentile of the time (min)"),
    ("trains_per_hour", "throughput (trains per hour)"),
    ("trains_inside", "mean trains inside"),
    ("journey_min", "mean journey, with the wait (min)"),
    ("journey_p95_min", "95th percentile of the journey (min)"),
    ("on_time", "share of trains on time"),
    ("wait_min", "waiting (min per train)"),
    ("occupied", "share of capacity occupied"),
    ("running", "share of capacity in running use"),
    ("extra_trains_per_hour", "extra throughput (trains per hour)"),
    ("extra_mean_min", "extra traversal time (min)"),
    ("deadlocked", "deadlocked runs"),
    ("time_min", "time (min)"),
    ("over_min", "time (min)"),
    ("probability", "chance of taking longer"),
    ("position_min", "position along the line (running min)"),
    ("tokens", "mean tokens"),
    ("throughput", "throughput (firings per unit of time)"),
    ("reward", "mean of the measure"),
    ("stopped", "chance of having stopped"),
    ("at", "time (the net's unit)"),
    ("time_to_stop", "mean time to stop (the net's unit of time)"),
];

/// Whether a sweep of this key puts minutes in its column.
fn is_swept_time(column: &str) -> bool {
    let of_setting = || {
        TABLE
            .iter()
            .find(|row| row.key == column && row.shape.value_name == "TIME")
            .map(|row| row.shape.quantity)
    };
    let of_part = column.contains('.').then(|| PartKey::new(column).ok()).flatten().map(|key| key.quantity());
    matches!(of_part.or_else(of_setting), Some(Quantity::Time | Quantity::TimeOfDay))
}

pub(super) fn label(column: &str) -> String {
    match LABELS.iter().find(|(known, _)| *known == column) {
        Some((_, label)) => (*label).to_owned(),
        None if is_swept_time(column) => format!("{column} (min)"),
        None => column.to_owned(),
    }
}
