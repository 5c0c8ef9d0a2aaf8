//! Turns result tables into a figure.

use super::arrangement::Arrangement;
use super::curves::Series;
use super::groups::{Group, find_column, require_column, split};
use super::kinds::{CHOSEN, KINDS, Kind, Shape, label};
use super::panels::alerts;
use super::spread::{self, Sample};
use super::{Bars, Curves, Figure, Panel, Reading};
use crate::cells::number::share;
use crate::fault::{Fault, Result};
use crate::format::{Row, Sheet, Source};
use crate::message::{Message, message};
use crate::report::listings::in_points;
use crate::report::style::Look;
use crate::results::Sweep;
use crate::settings::{self, kinds};
use crate::stats::{Estimate, Histogram};
use crate::study::{CaseLateness, Comparison, Lateness};
use crate::words::{count, grouped, list};

const MOST_SERIES: usize = 100;
const MOST_FACETS: usize = 48;

/// What the user has asked of a chart. Names are those of columns.
#[derive(Clone, Default)]
pub(crate) struct Choices {
    pub x: Option<String>,
    pub y: Option<String>,
    pub by: Vec<String>,
    pub panels: Option<String>,
    /// A row is drawn if it has, in each of these columns, one of the values given for that.
    pub only: Vec<(String, String)>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub y_range: Option<[f64; 2]>,
    pub log_y: bool,
    pub histogram: bool,
}

impl Choices {
    pub(super) fn splits_by(&self, sheet: &Sheet, name: &str) -> bool {
        self.by
            .iter()
            .chain(&self.panels)
            .any(|column| find_column(sheet, column) == find_column(sheet, name))
    }

    /// Rows are told apart by a swept key, and not by the result that has the same name.
    fn with_swept_columns(&self, sheet: &Sheet) -> Self {
        let mut choices = self.clone();
        let filtered = choices.only.iter_mut().map(|(column, _)| column);
        for name in choices.by.iter_mut().chain(&mut choices.panels).chain(filtered) {
            let swept = Sweep::column_beside(name);
            if find_column(sheet, &swept).is_some() {
                *name = swept;
            }
        }
        choices
    }

    fn columns(&self) -> impl Iterator<Item = &str> {
        let filtered = self.only.iter().map(|(column, _)| column);
        [&self.x, &self.y, &self.panels]
            .into_iter()
            .flatten()
            .chain(&self.by)
            .chain(filtered)
            .map(String::as_str)
    }
}

/// A value may be typed as it was for the sweep, such as `4:00` or `10%`.
fn is_value(cell: &str, typed: &str) -> bool {
    let number = share(typed).ok().or(kinds::moment(typed).ok().map(|time| time.as_minutes()));
    let is_near = |(cell, typed): (f64, f64)| (cell - typed).abs() <= 1e-9 * typed.abs();
    cell == typed
        || share(cell).ok().zip(number).is_some_and(is_near)
        || cell.is_empty() && kinds::is_none(typed)
}

/// The rows of a table that are to be drawn.
fn chosen_rows<'a>(name: &str, sheet: &'a Sheet<'a>, choices: &Choices) -> Result<Group<'a>> {
    const MOST_LISTED: usize = 12;
    let rows = sheet.rows.iter().collect();
    let mut group = Group { parts: vec![name.to_owned()], look: Look::default(), sheet, rows };
    for name in choices.by.iter().chain(&choices.panels) {
        require_column(sheet, name)?;
    }
    for (name, typed) in split(&choices.only, |(column, _)| column.clone()) {
        let column = require_column(sheet, &name)?;
        let present = split(group.texts(&name), String::clone).into_iter().map(|(cell, _)| cell);
        let (present, mut wanted) = (present.collect::<Vec<String>>(), std::collections::HashSet::new());
        for (_, typed) in typed {
            // Commas divide a list, unless they are part of a value.
            let values =
                if present.contains(typed) { vec![typed.as_str()] } else { typed.split(',').collect() };
            for value in values.into_iter().map(str::trim) {
                if !present.iter().any(|cell| is_value(cell, value)) {
                    let some = list(present.iter().take(MOST_LISTED).map(|cell| format!("\"{cell}\"")), "or");
                    let text = message!(
                        "no row has {name} = {value}; give {} a value such as {some}",
                        settings::WHERE
                    );
                    return Err(sheet.source.fault(text));
                }
                wanted.extend(present.iter().filter(|cell| is_value(cell, value)));
            }
        }
        group = group.keeping(|row| wanted.contains(&row.text(column)));
    }
    // The total stands for the services, unless the user asks about those.
    let services = sheet.column("service");
    let is_total = |row: &Row| services.is_some_and(|column| row.text(column) == "all");
    let are_wanted = choices.columns().any(|name| find_column(sheet, name) == services);
    Ok(if !are_wanted && group.rows.iter().any(|row| is_total(row)) {
        group.keeping(is_total)
    } else {
        group
    })
}

fn samples(groups: &[Group], column: &str) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    for group in groups {
        let mut values: Vec<f64> = group.readings(column)?.iter().map(|(_, reading)| reading.value).collect();
        values.sort_by(f64::total_cmp);
        samples.push(Sample { name: group.name(), look: group.look, values });
    }
    Ok(samples)
}

/// Per facet, its one panel.
fn spreads(arrangement: &Arrangement, choices: &Choices) -> Result<Vec<Vec<Panel>>> {
    let column = choices.y.as_ref().unwrap_or(&arrangement.x);
    let facets =
        arrangement.facets.iter().map(|(_, groups)| samples(groups, column)).collect::<Result<Vec<_>>>()?;
    let bins = spread::bins(facets.iter().flatten(), choices.log_y);
    let panel = |samples: &Vec<Sample>| match (choices.histogram, choices.log_y) {
        (true, _) => spread::histograms(samples, bins, label(column)),
        (false, true) => spread::tails(samples, label(column)),
        (false, false) => spread::shares(samples.iter().map(Sample::binned), label(column)),
    };
    Ok(facets.iter().map(|samples| vec![panel(samples)]).collect())
}

/// One facet's panel for each of the columns that are drawn upward, or for each measure of a net.
fn panels(arrangement: &Arrangement, groups: &[Group], kind: &Kind, choices: &Choices) -> Result<Vec<Panel>> {
    let is_everywhere = |column: &str| groups.iter().all(|group| group.sheet.column(column).is_some());
    let usual = kind.ys.iter().copied().filter(|column| *column == kind.ys[0] || is_everywhere(column));
    let ys: Vec<&str> = choices.y.as_deref().map_or_else(|| usual.collect(), |y| vec![y]);
    if !kind.marks.contains(&"measure") || !is_everywhere("measure") {
        let with_p95 = |y: &str| y == "mean_min" && choices.y.is_none() && is_everywhere("p95_min");
        return ys.iter().map(|y| arrangement.panel(groups, y, label(y), with_p95(y))).collect();
    }
    let measures = split(groups.iter().flat_map(|group| group.texts("measure")), String::clone);
    let mut panels = Vec::new();
    for (measure, _) in measures.into_iter().take(MOST_SERIES) {
        let is_of_it = |group: &Group, row: &Row| {
            group.sheet.column("measure").is_some_and(|column| row.text(column) == measure)
        };
        let own = groups.iter().map(|group| group.keeping(|row| is_of_it(group, row)));
        let own: Vec<Group> = own.filter(|group| !group.rows.is_empty()).collect();
        panels.push(arrangement.panel(&own, ys[0], label(&measure), false)?);
    }
    Ok(panels)
}

/// Gives each panel its labels and its scale. Those in the same place of each facet get the same scale.
fn set_axes(facets: &mut [Vec<Panel>], choices: &Choices, is_log: bool) {
    let mut extremes: Vec<Vec<f64>> = Vec::new();
    for (place, panel) in
        facets.iter().filter(|_| facets.len() > 1).flat_map(|panels| panels.iter().enumerate())
    {
        let ends =
            panel.readings().into_iter().flat_map(|reading| reading.ends).filter(|end| !is_log || *end > 0.0);
        extremes.resize_with(extremes.len().max(place + 1), Vec::new);
        extremes[place].extend([f64::min, f64::max].into_iter().filter_map(|pick| ends.clone().reduce(pick)));
    }
    for (place, panel) in facets.iter_mut().flat_map(|panels| panels.iter_mut().enumerate()) {
        let (x_label, y_label, scale) = panel.axes();
        for (label, chosen) in [(x_label, &choices.x_label), (y_label, &choices.y_label)] {
            if let Some(chosen) = chosen {
                label.clone_from(chosen);
            }
        }
        (scale.is_log, scale.range) = (is_log, choices.y_range);
        scale.also_covers = extremes.get(place).cloned().unwrap_or_default();
    }
}

fn kind_of(sheet: &Sheet, chosen: &Choices) -> Result<&'static Kind> {
    if sheet.column("departure_min").is_some() && chosen.y.is_none() {
        return Err(sheet.header_fault(
            message!("a table of actual times does not say where its stations lie; `railnet trace` draws the run, or name the columns to draw with {} and {}", settings::X, settings::Y),
        ));
    }
    if sheet.column("departure").is_some() && chosen.x.is_none() && chosen.y.is_none() {
        return Err(sheet.header_fault(
            "these are trains' times at stations, with no durations to draw; plot the trains.csv or stations.csv of `railnet punctuality`",
        ));
    }
    let found = |kind: &Kind| kind.marks.iter().filter(|column| sheet.column(column).is_some()).count();
    match KINDS.iter().rev().max_by_key(|kind| found(kind)).filter(|kind| found(kind) > 0) {
        Some(kind) if chosen.histogram && kind.shape != Shape::Spread && chosen.x.is_none() && chosen.y.is_none() => {
            Err(sheet.header_fault(message!("a histogram needs a row for each run or train; give the table that {} writes, or name a column with {}", settings::RAW, settings::X)))
        }
        Some(kind) if found(kind) > 1 || chosen.y.is_none() && !chosen.histogram => Ok(kind),
        _ if chosen.histogram && (chosen.x.is_some() || chosen.y.is_some()) => Ok(&CHOSEN),
        _ if chosen.x.is_some() && chosen.y.is_some() => Ok(&CHOSEN),
        _ => Err(sheet.header_fault(message!("this is no table of railnet's: the column {} is missing; name the columns to draw with {} and {}", list(["opposing", "limit", "measure", "time_min"].map(|column| format!("\"{column}\"")), "or"), settings::X, settings::Y))),
    }
}

/// Says which values mean little, and which the axes leave out.
fn cautions(arrangement: &Arrangement, panels: &[Panel], choices: &Choices, is_log: bool) -> Vec<Message> {
    let (mut rows, mut deadlocked, mut cautions) = (0, 0, Vec::new());
    for group in arrangement.facets.iter().flat_map(|(_, groups)| groups) {
        rows += group.rows.len();
        deadlocked += group.flagged(&["deadlocked"]).rows.len();
    }
    if deadlocked > 0 {
        let (some, all) = (grouped(deadlocked), count(rows, "row"));
        cautions.push(message!("runs deadlocked in {some} of the {all}, so those figures mean little"));
    }
    let values: Vec<f64> = panels.iter().flat_map(Panel::readings).map(|reading| reading.value).collect();
    if is_log && arrangement.shape != Shape::Spread && values.iter().any(|value| *value <= 0.0) {
        cautions.push(match arrangement.shape {
            Shape::Tail => {
                "a chance of 0 has no mark, and its bar runs from its upper bound to the foot of the axis"
                    .into()
            }
            _ => "values of 0 or less have no place on a log scale, and are left out".into(),
        });
    }
    if let Some([low, high]) = choices.y_range {
        let outside = values.iter().filter(|value| !(low..=high).contains(*value)).count();
        if outside > 0 {
            let (outside, all) = (grouped(outside), grouped(values.len()));
            cautions.push(message!("{} leaves out {outside} of the {all} values", settings::Y_RANGE));
        }
    }
    cautions
}

impl Figure {
    /// Draws tables of one kind together. Each comes with its name in the legend, which may be empty.
    pub fn of_tables(tables: &[(String, Source)], choices: &Choices) -> Result<Self> {
        let known = KINDS.iter().flat_map(|kind| kind.marks).copied().chain(choices.columns());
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
            choices,
        )?;
        let choices = &choices.with_swept_columns(&sheets[0]);
        let groups = tables.iter().zip(&sheets).map(|((name, _), sheet)| chosen_rows(name, sheet, choices));
        let arrangement = Arrangement::of(groups.collect::<Result<_>>()?, kind, choices);
        Self::of_arrangement(&arrangement, kind, choices)
    }

    fn of_arrangement(arrangement: &Arrangement, kind: &Kind, choices: &Choices) -> Result<Self> {
        let Arrangement { facets, shape, x, .. } = arrangement;
        let fullest = facets.iter().map(|(_, groups)| groups).max_by_key(|groups| groups.len());
        let fullest = fullest.expect("each table has rows");
        let too_many = |count: usize, what: &str| {
            let text = message!(
                "{} {what} are too many for one chart; draw fewer files, or pick rows with {}",
                grouped(count),
                settings::WHERE
            );
            Err(fullest[0].sheet.source.fault(text))
        };
        if fullest.len() > MOST_SERIES && (!arrangement.is_swept || *shape == Shape::Spread) {
            return too_many(fullest.len(), "series");
        } else if facets.len() > MOST_FACETS {
            return too_many(facets.len(), "panels");
        }
        let is_log = choices.log_y || *shape == Shape::Tail;
        if is_log && choices.y_range.is_some_and(|[low, _]| low <= 0.0) {
            return Err(Fault::Input(message!("a log scale has no 0; start {} above it", settings::Y_RANGE)));
        }
        let mut drawn = match shape {
            Shape::Spread => spreads(arrangement, choices)?,
            _ => facets
                .iter()
                .map(|(_, groups)| panels(arrangement, groups, kind, choices))
                .collect::<Result<_>>()?,
        };
        set_axes(&mut drawn, choices, is_log);

        // A title such as "A against B" is untrue of other columns.
        let title = match kind.title.split_once(" against ") {
            Some((subject, _)) if choices.x.as_ref().is_some_and(|x| x != kind.x) => subject,
            _ => kind.title,
        };
        let mut figure = Self { title: title.to_owned(), ..Self::default() };
        for ((caption, _), panels) in facets.iter().zip(drawn) {
            figure.captions.extend(panels.iter().filter(|_| !caption.is_empty()).map(|_| caption.clone()));
            figure.panels.extend(panels);
        }
        if arrangement.has_repeats {
            figure.remarks.push(message!("{x} repeats, and no column tells those rows apart, so they are drawn as points; name one with {}", settings::BY));
        } else if *shape != Shape::Spread && arrangement.is_crowded(fullest) {
            figure.remarks.push(message!(
                "{} curves are too many to name; pick some with `railnet plot` and {}",
                grouped(fullest.len()),
                settings::WHERE
            ));
        }
        figure.remarks.extend(cautions(arrangement, &figure.panels, choices, is_log));
        Ok(figure)
    }

    /// A table that has just been made, drawn just as `plot` would draw its file.
    pub fn of_table(table: &crate::format::Table) -> Result<Self> {
        Self::of_tables(
            &[(String::new(), Source::decode("the table".as_ref(), &table.to_csv())?)],
            &Choices::default(),
        )
    }

    /// Time against throughput, with a point for each case.
    pub fn of_trade_off(comparison: &Comparison) -> Self {
        let has_journeys = comparison.results.iter().any(|result| result.all.journey_min.is_some());
        let (mut points, mut tags) = (Vec::new(), Vec::new());
        let (mut deadlocked, mut unfair) = (Vec::new(), Vec::new());
        for result in &comparison.results {
            if let Some(time) = if has_journeys { result.all.journey_min } else { result.all.mean_min } {
                points.push((
                    result.all.trains_per_hour.mean,
                    Reading::new(time.mean, time.ci95.unwrap_or(0.0)),
                ));
                deadlocked.extend(points.last().copied().filter(|_| result.deadlocked > 0));
                unfair.extend(points.last().copied().filter(|_| result.is_unfair()));
                tags.push(((result.all.trains_per_hour.mean, time.mean), result.case.label.clone()));
            }
        }
        let y_label = label(if has_journeys { "journey_min" } else { "mean_min" });
        let curves = Curves {
            x_label: label("trains_per_hour"),
            y_label,
            series: [Series::new(Look::default(), String::new(), points)]
                .into_iter()
                .chain(alerts(deadlocked, unfair))
                .collect(),
            tags,
            ..Curves::default()
        };
        Self::of_panels(vec![Panel::Curves(curves)])
    }

    /// Each case's share on time, beside what it costs in journey time.
    pub fn of_cases(lateness: &Lateness) -> Self {
        let series = |name: &str, value: &dyn Fn(&CaseLateness) -> Option<Estimate>| {
            let bar = |case: &CaseLateness| {
                value(case).map(|value| {
                    (case.case.label.clone(), Reading::new(value.mean, value.ci95.unwrap_or(0.0)))
                })
            };
            (name.to_owned(), lateness.cases.iter().filter_map(bar).collect())
        };
        let punctuality = Bars {
            label: format!("trains on time within {} (%)", lateness.on_time_within),
            series: vec![series("", &|case| Some(in_points(case.on_time)))],
            ..Bars::default()
        };
        let journeys = Bars {
            label: "mean journey (min)".to_owned(),
            series: vec![
                series("as booked", &|case| case.booked_min().map(Estimate::exact)),
                series("as run", &CaseLateness::journey_min),
            ],
            ..Bars::default()
        };
        // Many bars would push the picture off the first page.
        let is_stacked = lateness.cases.len() <= 3;
        Self { is_stacked, ..Self::of_panels(vec![Panel::Bars(punctuality), Panel::Bars(journeys)]) }
    }

    pub fn of_histograms(histograms: Vec<(String, Histogram)>) -> Self {
        let numbered = histograms.into_iter().enumerate();
        let with_looks = numbered.map(|(index, (name, histogram))| (name, Look::of_series(index), histogram));
        Self::of_panels(vec![spread::shares(with_looks, "traversal time (min)".to_owned())])
    }
}
