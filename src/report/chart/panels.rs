//! Makes the panels of one facet from its series of rows.

use super::arrangement::{Arrangement, MOST_CURVES};
use super::curves::{Band, Series};
use super::groups::{Group, require_column, split};
use super::kinds::{Shape, label};
use super::{Bars, Curves, Panel, Reading};
use crate::fault::Result;
use crate::format::Row;
use crate::message::message;
use crate::report::style::{INK, Look, Mark, Pen, colour};
use crate::settings;

/// The median of many sets, in a band of their middle 90%.
fn bands(groups: &[Group], x: &str, y: &str) -> Result<Curves> {
    let mut curves = Curves::default();
    for group in groups {
        let mut points = group.points(x, y)?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.value.total_cmp(&b.1.value)));
        let (mut medians, mut ends) = (Vec::new(), Vec::new());
        for sets in points.chunk_by(|a, b| a.0 == b.0) {
            let (last, outside) = (sets.len() - 1, sets.len() / 20);
            let median = sets[last / 2].1.value.midpoint(sets[sets.len() / 2].1.value);
            medians.push((sets[0].0, Reading::plain(median)));
            ends.push((sets[0].0, [sets[outside].1.value, sets[last - outside].1.value]));
        }
        let name =
            if groups.len() == 1 { "median, in the middle 90% of the sets".to_owned() } else { group.name() };
        curves.series.push(Series::new(group.look, name, medians));
        curves.bands.push(Band { ends, colour: colour(group.look.colour) });
    }
    Ok(curves)
}

/// One mark for the points that should not be taken at face value.
pub(super) fn alerts(deadlocked: Vec<(f64, Reading)>, unfair: Vec<(f64, Reading)>) -> Option<Series> {
    let name = match (deadlocked.is_empty(), unfair.is_empty()) {
        (true, true) => return None,
        (true, false) => "starves a service, or lopsided",
        (false, true) => "deadlocks",
        (false, false) => "deadlocks, starves a service, or lopsided",
    };
    let points = [deadlocked, unfair].concat();
    Some(Series { name: name.to_owned(), points, pen: None, mark: Some((Mark::Alert, INK)) })
}

impl Arrangement<'_> {
    /// Whether there are too many curves to name, so that they are drawn thin and alike.
    pub fn is_crowded(&self, groups: &[Group]) -> bool {
        self.is_swept && groups.len() > 2 * MOST_CURVES && self.shape != Shape::Bars
    }

    /// `with_p95` adds the 95th percentile where there is only one series.
    pub fn panel(&self, groups: &[Group], y: &str, y_label: String, with_p95: bool) -> Result<Panel> {
        let mut curves = match self.shape {
            Shape::Bars => return self.bars(groups, y, y_label),
            Shape::Paths => self.paths(groups, y)?,
            _ if groups.iter().all(|group| group.sheet.column("set").is_some()) => bands(groups, &self.x, y)?,
            _ if self.is_crowded(groups) => self.crowd(groups, y)?,
            _ => self.curves(groups, y, with_p95)?,
        };
        if curves.y_label.is_empty() {
            curves.y_label = y_label;
        }
        Ok(Panel::Curves(Curves { x_label: label(&self.x), ..curves }))
    }

    fn points(&self, group: &Group, y: &str) -> Result<Vec<(f64, Reading)>> {
        let mut points = group.points(&self.x, y)?;
        if self.is_x_ordered {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        Ok(points)
    }

    fn series(&self, look: Look, name: String, points: Vec<(f64, Reading)>) -> Series {
        let joined = Series::new(look, name, points);
        match self.has_repeats {
            true => {
                Series { pen: None, mark: Some((Mark::of_series(look.shape), colour(look.colour))), ..joined }
            }
            false => joined,
        }
    }

    fn curves(&self, groups: &[Group], y: &str, with_p95: bool) -> Result<Curves> {
        let is_alone = groups.len() == 1
            && self.facets.iter().all(|(_, other)| other[0].parts == groups[0].parts && other.len() == 1);
        let mut curves = Curves::default();
        for group in groups {
            let points = self.points(group, y)?;
            let name = match is_alone {
                true if y == "probability" => "estimate, with 95% interval".to_owned(),
                true if points.iter().any(|(_, reading)| reading.ci95() > 0.0) => {
                    "mean, with 95% interval".to_owned()
                }
                true if with_p95 => "mean".to_owned(),
                _ => group.name(),
            };
            if !points.is_empty() || is_alone {
                curves.series.push(self.series(group.look, name, points));
            }
        }
        let (exact, mut name) = (format!("exact_{y}"), "exact".to_owned());
        for group in groups.iter().filter(|group| group.sheet.column(&exact).is_some()) {
            let points = self.points(group, &exact)?;
            if !points.is_empty() {
                let name = std::mem::take(&mut name);
                curves.series.push(Series { name, points, pen: None, mark: Some((Mark::Cross, INK)) });
            }
        }
        let (mut deadlocked, mut unfair) = (Vec::new(), Vec::new());
        for group in groups {
            deadlocked.extend(self.points(&group.flagged(&["deadlocked"]), y)?);
            unfair.extend(self.points(&group.flagged(&["starved", "lopsided"]), y)?);
        }
        curves.series.extend(alerts(deadlocked, unfair));
        if is_alone && with_p95 {
            curves.series.push(Series {
                name: "95th percentile".to_owned(),
                points: self.points(&groups[0], "p95_min")?,
                pen: (!self.has_repeats).then_some(Pen::new(colour(0), 1.4).dotted()),
                mark: Some((Mark::Ring, colour(0))),
            });
            curves.y_label = "traversal time (min)".to_owned();
        }
        Ok(curves)
    }

    fn crowd(&self, groups: &[Group], y: &str) -> Result<Curves> {
        let mut curves = Curves::default();
        for group in groups {
            let points =
                self.points(group, y)?.into_iter().map(|(x, reading)| (x, Reading::plain(reading.value)));
            let points: Vec<_> = points.collect();
            let is_joined = points.len() > 1 && !self.has_repeats;
            let (pen, mark) = (
                is_joined.then_some(Pen::new(colour(0), 0.3)),
                (!is_joined).then_some((Mark::Dot, colour(0))),
            );
            curves.series.push(Series { name: String::new(), points, pen, mark });
        }
        Ok(curves)
    }

    fn bars(&self, groups: &[Group], y: &str, label: String) -> Result<Panel> {
        // A sweep's bars are named by their combinations where those are many, or where each has only one bar.
        let has_one_bar = groups.iter().all(|group| group.rows.len() == 1);
        let names_series = self.is_swept && (has_one_bar || groups.len() > Look::COLOURS);
        let is_one_name =
            split(groups.iter().flat_map(|group| group.texts(&self.x)), String::clone).len() == 1;
        let mut series = Vec::new();
        for group in groups {
            let names = require_column(group.sheet, &self.x)?;
            let conflict =
                (self.x == "held_by").then(|| group.sheet.column("train").zip(group.sheet.column("section")));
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
                        "\"{}\" has several rows, and a bar shows one value; tell them apart with {}, or pick numbers with {} and {}",
                        name(row),
                        settings::BY,
                        settings::X,
                        settings::Y
                    );
                    return Err(group.sheet.fault(row, Some(names), text));
                }
                bars.push(match names_series {
                    true if is_one_name && !group.name().is_empty() => (group.name(), reading),
                    true if !group.name().is_empty() => (format!("{}, {}", name(row), group.name()), reading),
                    _ => (name(row), reading),
                });
            }
            series.push((group.name(), bars));
        }
        if names_series {
            series = vec![(String::new(), series.into_iter().flat_map(|(_, bars)| bars).collect())];
        }
        Ok(Panel::Bars(Bars { label, series, ..Bars::default() }))
    }

    fn paths(&self, groups: &[Group], y: &str) -> Result<Curves> {
        let mut curves = Curves::default();
        for group in groups {
            let (train, mut name) = (group.sheet.required("train")?, group.name());
            for (_, rows) in split(group.rows.iter().copied(), |row| row.text(train)) {
                curves.series.push(Series {
                    name: std::mem::take(&mut name),
                    points: self.points(&group.with_rows(rows), y)?,
                    pen: Some(group.look.pen(1.2)),
                    mark: None,
                });
            }
        }
        Ok(curves)
    }
}
