//! Tables for reading, which the terminal and the page both show.

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};

use crate::net::Time;
use crate::proof::MonitorRow;
use crate::stats::Estimate;
use crate::study::{CaseLateness, Comparison, Lateness, LimitResult, Measure, ServiceResult, TraversalTimes};
use crate::words::{count, grouped};

/// In columns of a terminal.
const WIDTH: u16 = 110;

#[derive(Clone)]
pub(crate) struct Listing {
    pub headers: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns hold words. The rest hold numbers, which align right.
    pub word_columns: usize,
}

pub(super) type Row<'a> = Vec<(&'a str, Option<String>)>;

/// The header that says what being on time means.
fn on_time_within(lateness: Time) -> String {
    format!("on time within {lateness}")
}

impl std::fmt::Display for Listing {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut table = Table::new();
        table.load_style(presets::NOTHING).set_header(&self.headers).add_rows(&self.rows);
        if self.word_columns == self.headers.len() {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(WIDTH);
        }
        for column in table.column_iter_mut().skip(self.word_columns) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        out.write_str(&table.trim_fmt())
    }
}

impl Listing {
    /// Leaves out any column that is empty in every row.
    pub(super) fn new<'a>(word_columns: usize, rows: impl IntoIterator<Item = Row<'a>>) -> Self {
        let rows: Vec<Row> = rows.into_iter().collect();
        let used: Vec<usize> = (0..rows.first().map_or(0, Vec::len))
            .filter(|column| rows.iter().any(|row| row[*column].1.is_some()))
            .collect();
        Self {
            headers: used.iter().map(|column| rows[0][*column].0.to_owned()).collect(),
            rows: rows
                .iter()
                .map(|row| {
                    used.iter().map(|column| row[*column].1.clone().unwrap_or("-".to_owned())).collect()
                })
                .collect(),
            word_columns: used.iter().filter(|column| **column < word_columns).count(),
        }
    }

    /// Leaves out a column that has this text in every row.
    fn without_constant(mut self, header: &str, text: &str) -> Self {
        let column = self.headers.iter().position(|own| own == header);
        if let Some(column) = column.filter(|column| self.rows.iter().all(|row| row[*column] == text)) {
            self.headers.remove(column);
            self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            self.word_columns -= usize::from(column < self.word_columns);
        }
        self
    }
}

fn decimals_for(value: f64, digits: i32) -> usize {
    (digits - 1 - value.abs().log10().floor().max(-99.0) as i32).clamp(0, 12) as usize
}

/// To so many significant digits, but never coarser than whole numbers.
pub(super) fn rounded(value: f64, digits: i32) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..1e-6 => format!("{value:.*e}", digits as usize - 1),
        _ => format!("{value:.*}", decimals_for(value, digits)),
    }
}

/// "128.50 ± 0.41", with as many decimals as the interval earns.
pub(super) fn with_interval(Estimate { mean, ci95 }: Estimate) -> String {
    match ci95.filter(|width| *width > 0.0) {
        Some(width) => format!("{mean:.0$} ± {width:.0$}", decimals_for(width, 2).min(decimals_for(mean, 6))),
        // With no chance in it, a whole number is just that.
        // Adding 0 takes the sign off a zero.
        None if mean.fract() == 0.0 => format!("{}", mean + 0.0),
        None => rounded(mean, 4),
    }
}

fn signed(difference: Option<Estimate>) -> Option<String> {
    difference.map(|difference| {
        format!("{}{}", if difference.mean > 0.0 { "+" } else { "" }, with_interval(difference))
    })
}

fn minutes(value: Option<f64>) -> Option<String> {
    value.map(|value| format!("{value:.1}"))
}

/// A share, or a difference of shares, in hundredths.
pub(super) fn in_points(share: Estimate) -> Estimate {
    Estimate { mean: 100.0 * share.mean, ci95: share.ci95.map(|width| 100.0 * width) }
}

pub(super) fn percent(share: f64) -> Option<String> {
    Some(format!("{:.1}%", 100.0 * share))
}

pub(crate) fn traversal(times: &TraversalTimes) -> Listing {
    Listing::new(
        0,
        times.rows.iter().map(|row| {
            vec![
                ("opposing", Some(row.opposing.to_string())),
                (
                    "limit",
                    Some(
                        crate::rail::given_limit(row.limit)
                            .map_or("none".to_owned(), |limit| limit.to_string()),
                    ),
                ),
                ("runs", Some(grouped(row.runs))),
                ("mean (min)", row.mean_min.map(with_interval)),
                ("exact", row.exact_mean_min.map(|mean| format!("{mean:.2}"))),
                ("difference", signed(row.extra_mean_min)),
                ("sd", minutes(row.sd_min).filter(|_| times.limits.is_empty())),
                ("median", minutes(row.p50_min).filter(|_| times.limits.is_empty())),
                ("p95", minutes(row.p95_min)),
                ("last opposing through", row.last_through_min.map(with_interval)),
                ("deadlocked", Some(grouped(row.deadlocked))),
            ]
        }),
    )
    .without_constant("deadlocked", "0")
}

fn carried<'a>(service: &ServiceResult, on_time: &'a str) -> Row<'a> {
    let journey = if service.overloaded {
        Some("overloaded".to_owned())
    } else {
        service.journey_min.map(with_interval)
    };
    vec![
        ("trains/h", Some(with_interval(service.trains_per_hour))),
        ("exact", service.exact_trains_per_hour.map(|rate| rounded(rate, 4))),
        ("mean (min)", service.mean_min.map(with_interval)),
        ("exact", service.exact_mean_min.map(|mean| format!("{mean:.2}"))),
        ("p95", minutes(service.p95_min)),
        ("wait (min)", service.wait_min.map(with_interval)),
        ("journey (min)", journey),
        (on_time, service.on_time.and_then(|share| percent(share.mean))),
    ]
}

pub(crate) fn limits(comparison: &Comparison) -> Listing {
    let on_time = on_time_within(comparison.plan.lateness);
    Listing::new(
        1,
        comparison.results.iter().map(|result| {
            [
                vec![("case", Some(result.case.label.clone()))],
                carried(&result.all, &on_time),
                vec![("deadlocked", Some(grouped(result.deadlocked)))],
            ]
            .concat()
        }),
    )
    .without_constant("deadlocked", "0")
}

pub(crate) fn services(result: &LimitResult, comparison: &Comparison) -> Listing {
    let on_time = on_time_within(comparison.plan.lateness);
    Listing::new(
        1,
        result.services.iter().map(|service| {
            [vec![("service", Some(service.name.clone()))], carried(service, &on_time)].concat()
        }),
    )
}

pub(crate) fn differences(comparison: &Comparison) -> Listing {
    let others = comparison.results.iter().filter(|result| !std::ptr::eq(*result, comparison.baseline()));
    Listing::new(
        1,
        others.map(|result| {
            vec![
                ("case", Some(result.case.label.clone())),
                ("trains/h", signed(result.difference.trains_per_hour)),
                ("mean (min)", signed(result.difference.mean_min)),
                ("journey (min)", signed(result.difference.journey_min)),
            ]
        }),
    )
}

/// At most `most` sections, in the order of the line: the bottlenecks, and those with the longest waits.
pub(crate) fn sections(result: &LimitResult, most: usize) -> Listing {
    let bottlenecks = result.bottlenecks();
    let claim = |index: &usize| {
        let section = &result.sections[*index];
        let is_named = bottlenecks.iter().any(|named| std::ptr::eq(*named, section));
        if is_named { f64::INFINITY } else { section.wait_min.unwrap_or(0.0) }
    };
    let mut shown: Vec<usize> = (0..result.sections.len()).collect();
    shown.sort_by(|a, b| claim(b).total_cmp(&claim(a)));
    shown.truncate(most);
    shown.sort_unstable();
    Listing::new(
        1,
        shown.into_iter().map(|index| &result.sections[index]).map(|section| {
            vec![
                ("section", Some(section.name.clone())),
                ("occupied", percent(section.occupied)),
                ("running", percent(section.running)),
                ("on its busier track", section.busier_track.and_then(|(_, share)| percent(share))),
                ("wait (min per train)", section.wait_min.map(|wait| format!("{wait:.2}"))),
            ]
        }),
    )
}

/// Each with its caption: the cases, their differences, and up to `most` trains and conflicts of the first.
pub(crate) fn punctuality(lateness: &Lateness, most: usize) -> Vec<(String, Listing)> {
    let header = on_time_within(lateness.on_time_within);
    let in_percent_header = format!("{header} (%)");
    let row = |result: &CaseLateness,
               [on_time, delay, weighted, booked, journey]: [Option<Estimate>; 5],
               show: fn(Option<Estimate>) -> Option<String>| {
        vec![
            ("case", Some(result.case.label.clone())),
            (in_percent_header.as_str(), show(on_time.map(in_points))),
            ("delay (min)", show(delay)),
            ("weighted delay (min)", show(weighted)),
            ("booked (min)", show(booked)),
            ("journey (min)", show(journey)),
        ]
    };
    let cases = lateness.cases.iter().map(|result| {
        let booked = result.booked_min().map(Estimate::exact);
        let values =
            [Some(result.on_time), result.delay_min, result.weighted_delay_min, booked, result.journey_min()];
        [
            row(result, values, |value| value.map(with_interval)),
            vec![("deadlocked", Some(grouped(result.deadlocked)))],
        ]
        .concat()
    });
    let (first, others) = (&lateness.cases[0], &lateness.cases[1..]);
    let differences = others.iter().map(|result| {
        let ([on_time, delay, weighted], journeys) = (result.difference, result.journeys);
        row(
            result,
            [on_time, delay, weighted, journeys.extra_booked.map(Estimate::exact), journeys.extra_real],
            signed,
        )
    });
    let trains = first.latest_trains().into_iter().take(most).map(|train| {
        vec![
            ("train", Some(train.name.clone())),
            (header.as_str(), percent(train.on_time)),
            ("delay (min)", train.delay_min.map(with_interval)),
            ("p95", minutes(train.p95_min)),
            ("held (min)", minutes(Some(train.held_min))),
        ]
    });
    let conflicts = first.costly_conflicts().take(most).map(|conflict| {
        vec![
            ("train", Some(conflict.train.clone())),
            ("held by", Some(conflict.held_by.clone())),
            ("at", Some(conflict.section.clone())),
            ("runs", percent(conflict.share_of_runs)),
            ("held (min per run)", Some(format!("{:.2}", conflict.held_min))),
            ("of that, late", conflict.late_min.map(|late| format!("{late:.2}"))),
        ]
    });
    let under = if others.is_empty() { String::new() } else { format!(" under {}", first.case.label) };
    let mut all = vec![
        (
            format!("{} in {}:", count(first.trains.len(), "train"), count(lateness.runs, "run")),
            Listing::new(1, cases).without_constant("deadlocked", "0").without_constant("case", "no limit"),
        ),
        (format!("Paired differences from {}:", first.case.label), Listing::new(1, differences)),
        (format!("The latest trains{under}:"), Listing::new(1, trains)),
        (format!("The costliest conflicts{under}:"), Listing::new(3, conflicts)),
    ];
    all.retain(|(_, listing)| !listing.rows.is_empty());
    all
}

/// For a first page, in words that need no manual.
pub(crate) fn cases(lateness: &Lateness) -> Listing {
    let on_time = on_time_within(lateness.on_time_within);
    let row = |case: &CaseLateness| {
        vec![
            ("case", Some(case.case.label.clone())),
            ("trains", Some(grouped(case.trains.len()))),
            (on_time.as_str(), percent(case.on_time.mean)),
            ("mean delay (min)", minutes(case.delay_min.map(|delay| delay.mean))),
            ("journey as booked (min)", minutes(case.booked_min())),
            ("journey as run (min)", minutes(case.journey_min().map(|journey| journey.mean))),
        ]
    };
    Listing::new(1, lateness.cases.iter().map(row))
}

pub(crate) fn monitors(monitors: &[MonitorRow]) -> Listing {
    Listing::new(
        4,
        (1..).zip(monitors).map(|(number, monitor)| {
            vec![
                ("monitor", Some(format!("M{number}"))),
                ("from B", monitor.limit.map(|limit| limit.to_string())),
                ("constraint", Some(monitor.formula.clone())),
                ("meaning", monitor.meaning.clone()),
            ]
        }),
    )
}

/// An exact one gets more digits.
pub(super) fn of_measure(value: Estimate) -> String {
    if value.ci95 == Some(0.0) { rounded(value.mean, 8) } else { with_interval(value) }
}

pub(crate) fn measures(measures: &[Measure]) -> Listing {
    Listing::new(
        2,
        measures.iter().map(|measure| {
            let lacking = if measure.kind == "reward" { "no value" } else { "keeps growing" };
            vec![
                ("measure", Some(measure.kind.to_owned())),
                ("name", Some(measure.name.clone())),
                ("at", measure.at.map(|at| at.to_string())),
                ("mean", Some(measure.value.map_or(lacking.to_owned(), of_measure))),
                ("exact", measure.exact.map(|exact| rounded(exact, 8))),
            ]
        }),
    )
}
