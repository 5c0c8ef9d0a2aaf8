//! Turns result tables into panels.

use super::curves::{Band, Series};
use super::groups::{Group, split};
use super::kinds::{CHOSEN, KINDS, Kind, Shape, label};
use super::{Bars, Curves, Figure, Panel, Reading};
use crate::fault::{Fault, Result};
use crate::format::{Row, Sheet, Source};
use crate::message::message;
use crate::report::style::{INK, Mark, Pen, colour};
use crate::settings;
use crate::stats::Histogram;
use crate::study::Comparison;
use crate::words::list;

const MOST_SERIES: usize = 100;

/// The columns that the user chose for the axes.
#[derive(Default)]
pub(crate) struct Columns {
    pub x: Option<String>,
    pub y: Option<String>,
}

/// The median of many sets, in a band of their middle 90%.
fn bands(groups: &[Group], x: &str, y: &str) -> Result<Panel> {
    let mut curves = Curves { x_label: label(x), y_label: label(y), ..Curves::default() };
    for (index, group) in groups.iter().enumerate() {
        let mut points = group.points(x, y)?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.value.total_cmp(&b.1.value)));
        let (mut medians, mut ends) = (Vec::new(), Vec::new());
        for sets in points.chunk_by(|a, b| a.0 == b.0) {
            let (last, outside) = (sets.len() - 1, sets.len() / 20);
            medians.push((
                sets[0].0,
                Reading { value: sets[last / 2].1.value.midpoint(sets[sets.len() / 2].1.value), ci95: 0.0 },
            ));
            ends.push((sets[0].0, [sets[outside].1.value, sets[last - outside].1.value]));
        }
        let name = if groups.len() == 1 { "median, in the middle 90% of the sets" } else { &group.name };
        curves.series.push(Series::numbered(index, name.to_owned(), medians));
        curves.bands.push(Band { ends, colour: colour(index) });
    }
    Ok(Panel::Curves(curves))
}

fn curves(groups: &[Group], x: &str, y: &str, with_p95: bool) -> Result<Panel> {
    if groups.iter().all(|group| group.sheet.column("set").is_some()) {
        return bands(groups, x, y);
    }
    let mut series = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let points = group.points(x, y)?;
        let has_intervals = points.iter().any(|(_, reading)| reading.ci95 > 0.0);
        let name = match groups.len() {
            1 if has_intervals => "mean, with 95% interval",
            1 if with_p95 => "mean",
            _ => &group.name,
        };
        series.extend(
            (!points.is_empty() || groups.len() == 1)
                .then(|| Series::numbered(index, name.to_owned(), points)),
        );
    }
    let (exact, mut name) = (format!("exact_{y}"), "exact".to_owned());
    for group in groups.iter().filter(|group| group.sheet.column(&exact).is_some()) {
        let points = group.points(x, &exact)?;
        if !points.is_empty() {
            series.push(Series {
                name: std::mem::take(&mut name),
                points,
                pen: None,
                mark: Some((Mark::Cross, INK)),
            });
        }
    }
    let mut unfair = Vec::new();
    for group in groups {
        unfair.extend(group.flagged(&["starved", "lopsided"]).points(x, y)?);
    }
    series.extend(unfair_marks(unfair));
    let mut y_label = label(y);
    if let ([only], true) = (groups, with_p95) {
        series.push(Series {
            name: "95th percentile".to_owned(),
            points: only.points(x, "p95_min")?,
            pen: Some(Pen::new(colour(0), 1.4).dotted()),
            mark: Some((Mark::Ring, colour(0))),
        });
        y_label = "traversal time (min)".to_owned();
    }
    Ok(Panel::Curves(Curves { x_label: label(x), y_label, series, ..Curves::default() }))
}

fn unfair_marks(points: Vec<(f64, Reading)>) -> Option<Series> {
    let name = "starves a service, or lopsided".to_owned();
    (!points.is_empty()).then_some(Series { name, points, pen: None, mark: Some((Mark::Alert, colour(1))) })
}

fn bars(groups: &[Group], x: &str, y: &str, label: String) -> Result<Panel> {
    let mut series = Vec::new();
    for group in groups {
        let names = group.sheet.required(x)?;
        let conflict =
            (x == "held_by").then(|| group.sheet.column("train").zip(group.sheet.column("section")));
        let name = |row: &Row| match conflict.flatten() {
            Some((train, place)) => {
                format!("{} by {} at {}", row.text(train), row.text(names), row.text(place))
            }
            None => row.text(names),
        };
        let (mut bars, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for (row, reading) in group.readings(y)? {
            if !seen.insert(name(row)) {
                let text = message!(
                    "\"{}\" has several rows, and a bar shows one value; keep one row for each, or pick numbers with {} and {}",
                    name(row),
                    settings::X,
                    settings::Y
                );
                return Err(group.sheet.fault(row, Some(names), text));
            }
            bars.push((name(row), reading));
        }
        series.push((group.name.clone(), bars));
    }
    Ok(Panel::Bars(Bars { label, series }))
}

fn paths(groups: &[Group], x: &str, y: &str) -> Result<Panel> {
    let mut series = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let (train, mut name) = (group.sheet.required("train")?, group.name.clone());
        for (_, rows) in split(group.rows.iter().copied(), |row| row.text(train)) {
            series.push(Series {
                name: std::mem::take(&mut name),
                points: group.part(rows).points(x, y)?,
                pen: Some(Pen::of_series(index, 1.2)),
                mark: None,
            });
        }
    }
    Ok(Panel::Curves(Curves { x_label: label(x), y_label: label(y), series, ..Curves::default() }))
}

fn panels(groups: &[Group], kind: &Kind, chosen: &Columns) -> Result<Vec<Panel>> {
    let x = chosen.x.as_deref().unwrap_or(kind.x);
    let is_everywhere = |column: &str| groups.iter().all(|group| group.sheet.column(column).is_some());
    let usual = kind
        .ys
        .iter()
        .enumerate()
        .filter(|(index, column)| *index == 0 || is_everywhere(column))
        .map(|(_, column)| *column);
    let ys: Vec<&str> = chosen.y.as_deref().map_or_else(|| usual.collect(), |y| vec![y]);
    match kind.shape {
        Shape::Spread if chosen.x.is_none() || chosen.y.is_none() => {
            let column = chosen.y.as_deref().unwrap_or(x);
            let histogram = |group: &Group| {
                let mut histogram = Histogram::default();
                for (_, reading) in &group.readings(column)? {
                    histogram.add(reading.value.max(0.0));
                }
                Ok((group.name.clone(), histogram))
            };
            Ok(vec![spread(groups.iter().map(histogram).collect::<Result<_>>()?, label(column))])
        }
        Shape::Bars if is_everywhere("measure") => {
            let measure = |group: &Group, row: &Row| {
                group.sheet.column("measure").map(|column| row.text(column)).unwrap_or_default()
            };
            let of_measure = |(name, _): (String, _)| {
                let parts: Vec<Group> = groups
                    .iter()
                    .map(|group| {
                        group.part(
                            group.rows.iter().copied().filter(|row| measure(group, row) == name).collect(),
                        )
                    })
                    .collect();
                bars(&parts, x, ys[0], label(&name))
            };
            split(groups[0].rows.iter().copied(), |row| measure(&groups[0], row))
                .into_iter()
                .take(MOST_SERIES)
                .map(of_measure)
                .collect()
        }
        Shape::Bars if chosen.x.is_none() => ys.iter().map(|y| bars(groups, x, y, label(y))).collect(),
        Shape::Paths => Ok(vec![paths(groups, x, ys[0])?]),
        _ => ys
            .iter()
            .map(|y| curves(groups, x, y, *y == "mean_min" && chosen.y.is_none() && is_everywhere("p95_min")))
            .collect(),
    }
}

fn spread(histograms: Vec<(String, Histogram)>, x_label: String) -> Panel {
    let series = |(index, (name, histogram)): (usize, (String, Histogram))| {
        // The last half percent would stretch the axis far past the rest.
        let point = |step: u32| {
            Some((
                histogram.quantile(f64::from(step) / 200.0)?,
                Reading { value: f64::from(step) / 2.0, ci95: 0.0 },
            ))
        };
        Series::numbered(index, name, (0..200).filter_map(point).collect())
    };
    Panel::Curves(Curves {
        x_label,
        y_label: "share that took no longer (%)".to_owned(),
        series: histograms.into_iter().enumerate().map(series).collect(),
        ..Curves::default()
    })
}

fn kind_of(sheet: &Sheet, chosen: &Columns) -> Result<&'static Kind> {
    if sheet.column("departure_min").is_some() && chosen.y.is_none() {
        return Err(sheet.header_fault(
            "a table of actual times does not say where its stations lie; `railnet trace` draws the run, or name the columns to draw with --x and --y",
        ));
    }
    let found = |kind: &Kind| kind.marks.iter().filter(|column| sheet.column(column).is_some()).count();
    match KINDS.iter().rev().max_by_key(|kind| found(kind)).filter(|kind| found(kind) > 0) {
        Some(kind) if found(kind) > 1 || chosen.y.is_none() => Ok(kind),
        _ if chosen.x.is_some() && chosen.y.is_some() => Ok(&CHOSEN),
        _ => Err(sheet.header_fault(message!("this is no table of railnet's: the column {} is missing; name the columns to draw with {} and {}", list(["opposing", "limit", "measure", "time_min"].map(|column| format!("\"{column}\"")), "or"), settings::X, settings::Y))),
    }
}

impl Figure {
    /// Draws tables of one kind together. Each comes with its name in the legend, which may be empty.
    pub fn of_tables(tables: &[(String, Source)], chosen: &Columns) -> Result<Self> {
        let known = KINDS
            .iter()
            .flat_map(|kind| kind.marks)
            .copied()
            .chain([&chosen.x, &chosen.y].into_iter().flatten().map(String::as_str));
        let known: Vec<&str> = known.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let sheets = tables
            .iter()
            .map(|(_, source)| Sheet::read(source.table("table", |_| true, &mut Vec::new())?, &known))
            .collect::<Result<Vec<_>>>()?;
        if let Some(empty) = sheets.iter().find(|sheet| sheet.rows.is_empty()) {
            return Err(empty.header_fault("the table has no rows to draw; check that it is the right file"));
        }
        let kind = kind_of(
            sheets.first().ok_or_else(|| Fault::Input(message!("there is no table to draw; give one")))?,
            chosen,
        )?;
        let groups: Vec<Group> = tables
            .iter()
            .zip(&sheets)
            .flat_map(|((name, _), sheet)| Group::all_in(name, sheet, kind))
            .collect();
        if groups.len() > MOST_SERIES {
            return Err(tables[0].1.fault(format_args!(
                "{} series are too many for one chart; draw fewer files or rows",
                groups.len()
            )));
        }
        Ok(Self { title: kind.title.to_owned(), notes: Vec::new(), panels: panels(&groups, kind, chosen)? })
    }

    /// A table that has just been made, drawn just as `plot` would draw its file.
    pub fn of_table(table: &crate::format::Table) -> Result<Self> {
        Self::of_tables(
            &[(String::new(), Source::decode("the table".as_ref(), &table.to_csv())?)],
            &Columns::default(),
        )
    }

    /// Time against throughput, with a point for each case.
    pub fn of_trade_off(comparison: &Comparison) -> Self {
        let has_journeys = comparison.results.iter().any(|result| result.all.journey_min.is_some());
        let (mut points, mut unfair, mut tags) = (Vec::new(), Vec::new(), Vec::new());
        for result in &comparison.results {
            if let Some(time) = if has_journeys { result.all.journey_min } else { result.all.mean_min } {
                points.push((
                    result.all.trains_per_hour.mean,
                    Reading { value: time.mean, ci95: time.ci95.unwrap_or(0.0) },
                ));
                unfair.extend(points.last().copied().filter(|_| result.is_unfair()));
                tags.push(((result.all.trains_per_hour.mean, time.mean), result.case.label.clone()));
            }
        }
        let y_label = label(if has_journeys { "journey_min" } else { "mean_min" });
        let curves = Curves {
            x_label: label("trains_per_hour"),
            y_label,
            series: [Series::numbered(0, String::new(), points)]
                .into_iter()
                .chain(unfair_marks(unfair))
                .collect(),
            tags,
            bands: Vec::new(),
        };
        Self { title: String::new(), notes: Vec::new(), panels: vec![Panel::Curves(curves)] }
    }

    pub fn of_histograms(histograms: Vec<(String, Histogram)>) -> Self {
        Self {
            title: String::new(),
            notes: Vec::new(),
            panels: vec![spread(histograms, "traversal time (min)".to_owned())],
        }
    }
}
