//! A panel of horizontal bars, which leave room for long names.

use super::{Reading, Scale};
use crate::report::canvas::{Canvas, Key, Point};
use crate::report::style::{GRID, INK, Mark, Pen, Type, colour};

const MOST_NAMES: usize = 120;

#[derive(Default)]
pub(super) struct Bars {
    /// Over the names, if anything.
    pub heading: String,
    pub label: String,
    pub scale: Scale,
    pub series: Vec<(String, Vec<(String, Reading)>)>,
}

impl Bars {
    pub fn readings(&self) -> impl Iterator<Item = Reading> {
        self.series.iter().flat_map(|(_, bars)| bars).map(|(_, reading)| *reading)
    }

    /// The names in their order. Of too many, those with the largest values stay.
    fn names(&self) -> (Vec<&str>, usize) {
        let mut largest = std::collections::HashMap::new();
        let mut names = Vec::new();
        for (name, reading) in self.series.iter().flat_map(|(_, bars)| bars) {
            let known = largest.entry(name.as_str()).or_insert_with(|| {
                names.push(name.as_str());
                0f64
            });
            *known = known.max(reading.value.abs());
        }
        let total = names.len();
        if total > MOST_NAMES {
            names.sort_by(|a, b| largest[b].total_cmp(&largest[a]));
            names.truncate(MOST_NAMES);
        }
        (names, total)
    }

    /// Returns the height below the panel.
    pub fn draw(&self, canvas: &mut Canvas, (left, right): Point, top: f64) -> f64 {
        let (names, total) = self.names();
        let name_width = Type::BODY.widest(&names).min((right - left) * 0.45);
        let (plot_left, plot_right) = (left + name_width + 8.0, right - 20.0);
        let key = |(index, (name, _)): (usize, &(String, _))| Key {
            name: name.clone(),
            pen: Some(Pen::new(colour(index), 6.0)),
            mark: Some((Mark::of_series(index), INK)),
        };
        let has_several = self.series.len() > 1;
        let keys: Vec<Key> = self.series.iter().enumerate().filter(|_| has_several).map(key).collect();
        let mut top = canvas.legend((plot_left, right), top, &keys);
        if !self.heading.is_empty() {
            top = canvas.paragraph((left, top), &self.heading, Type::NOTE, right - left);
        }
        let values = self.readings().flat_map(|reading| reading.ends);
        let axis = self.scale.axis(values, ((plot_right - plot_left) / 75.0).max(2.0));
        let across = |share: f64| plot_left + share.clamp(0.0, 1.0) * (plot_right - plot_left);

        let thickness = if has_several { 8.0 } else { 11.0 };
        let bars_height = thickness * self.series.len() as f64;
        let text_height =
            |name: &str| Type::BODY.wrap(name, name_width).len() as f64 * Type::BODY.line_height();
        let height_of = |name: &str| text_height(name).max(bars_height + 5.0);
        let bottom = top + names.iter().map(|name| height_of(name)).sum::<f64>();
        for (share, label) in axis.ticks() {
            canvas.line(
                [(across(share), top), (across(share), bottom)],
                Pen::new(if label == "0" { INK } else { GRID }, 1.0),
            );
            canvas.text((across(share), bottom + 11.0), &label, Type::BODY.centred());
        }
        let mut y = top;
        for name in &names {
            let middle = y + height_of(name) / 2.0;
            canvas.paragraph(
                (plot_left - 8.0, middle - text_height(name) / 2.0),
                name,
                Type::BODY.right(),
                name_width,
            );
            for (index, (_, bars)) in self.series.iter().enumerate() {
                let Some((_, reading)) = bars.iter().find(|(own, _)| own == name) else { continue };
                let level = middle - bars_height / 2.0 + thickness * (index as f64 + 0.5);
                let [zero, end] = [0.0, reading.value].map(|value| across(axis.share(value)));
                canvas.line([(zero, level), (end, level)], Pen::new(colour(index), thickness - 1.0));
                canvas.line(reading.ends.map(|end| (across(axis.share(end)), level)), Pen::new(INK, 1.4));
                if has_several {
                    canvas.mark((end, level), Mark::of_series(index), INK);
                }
            }
            y += height_of(name);
        }
        let label = if total > names.len() {
            format!("{} (the largest {} of {total})", self.label, names.len())
        } else {
            self.label.clone()
        };
        canvas.paragraph(
            (plot_left.midpoint(plot_right), bottom + 22.0),
            &label,
            Type::BODY.centred(),
            plot_right - plot_left,
        )
    }
}
