//! A panel of curves with intervals.

use super::{Reading, Scale};
use crate::report::axis::Axis;
use crate::report::canvas::{Canvas, Key, Point};
use crate::report::style::{GRID, INK, Look, Mark, Pen, Type};

/// Marks on more points than this would hide the line.
const MOST_MARKED: usize = 60;

pub(super) struct Series {
    /// One without a name stays out of the legend.
    pub name: String,
    pub points: Vec<(f64, Reading)>,
    pub pen: Option<Pen>,
    pub mark: Option<(Mark, &'static str)>,
}

impl Series {
    pub fn new(look: Look, name: String, points: Vec<(f64, Reading)>) -> Self {
        let pen = look.pen(1.8);
        Self {
            name,
            mark: (points.len() <= MOST_MARKED).then_some((Mark::of_series(look.shape), pen.colour)),
            points,
            pen: Some(pen),
        }
    }
}

/// Per x, the two ends of a range of values.
pub(super) struct Band {
    pub ends: Vec<(f64, [f64; 2])>,
    pub colour: &'static str,
}

#[derive(Default)]
pub(super) struct Curves {
    pub bands: Vec<Band>,
    pub x_label: String,
    pub y_label: String,
    pub scale: Scale,
    pub series: Vec<Series>,
    /// Words beside points. One that would run into another is left out.
    pub tags: Vec<(Point, String)>,
}

/// Where no reading can be told from zero, values that make the axis five times as tall as their noise.
fn room_around_noise(readings: &[Reading]) -> Vec<f64> {
    // Half as much again as the interval, since one of many readings often misses by chance.
    if readings.iter().any(|reading| reading.value.abs() > 1.5 * reading.ci95()) {
        return Vec::new();
    }
    let noise = readings.iter().map(|reading| reading.value.abs() + reading.ci95()).fold(0.0, f64::max);
    vec![-5.0 * noise, 5.0 * noise]
}

impl Curves {
    pub fn points(&self) -> impl Iterator<Item = &(f64, Reading)> {
        self.series.iter().flat_map(|series| &series.points)
    }

    pub fn keys(&self) -> Vec<Key> {
        let named = self.series.iter().filter(|series| !series.name.is_empty());
        named.map(|series| Key { name: series.name.clone(), pen: series.pen, mark: series.mark }).collect()
    }

    /// Returns the height below the panel.
    pub fn draw(
        &self,
        canvas: &mut Canvas,
        (left, right): Point,
        top: f64,
        height: f64,
        keys: &[Key],
    ) -> f64 {
        let points = || self.points();
        let readings: Vec<Reading> = points().map(|(_, reading)| *reading).collect();
        let ends = readings.iter().flat_map(|reading| [reading.value].into_iter().chain(reading.ends));
        let of_bands = self.bands.iter().flat_map(|band| &band.ends).flat_map(|(_, ends)| *ends);
        let ys = self.scale.axis(ends.chain(of_bands).chain(room_around_noise(&readings)), 7.0);
        let plot_left = left + 26.0 + Type::BODY.widest(ys.ticks().iter().map(|(_, label)| label));
        let is_whole = points().all(|(x, _)| x.fract() == 0.0);
        let mut x_values: Vec<f64> = points().map(|(x, _)| *x).collect();
        if !is_whole {
            // Throughputs that differ only by chance must not be spread over the whole width.
            x_values.extend(x_values.first().map(|x| [0.95 * x, 1.05 * x]).into_iter().flatten());
        }
        let x_axis = |ticks: f64| Axis::covering(x_values.iter().copied(), ticks, is_whole);
        let tick_width = Type::BODY.widest(x_axis(8.0).ticks().iter().map(|(_, label)| label)) + 22.0;
        let xs = x_axis(((right - plot_left) / tick_width - 2.0).clamp(2.0, 13.0));

        let top = canvas.legend((plot_left, right), top, keys) + 4.0;
        let (bottom, inset) = (top + height, tick_width / 2.0);
        let across = |share: f64| plot_left + inset + share * (right - plot_left - 2.0 * inset);
        for (share, label) in ys.ticks() {
            let y = bottom - share * height;
            canvas.line([(plot_left, y), (right, y)], Pen::new(if label == "0" { INK } else { GRID }, 1.0));
            canvas.text((plot_left - 6.0, y), &label, Type::BODY.right());
        }
        for (share, label) in xs.ticks() {
            canvas.line([(across(share), bottom), (across(share), bottom + 4.0)], Pen::new(INK, 1.0));
            canvas.text((across(share), bottom + 14.0), &label, Type::BODY.centred());
        }
        canvas.upright_text((left + 10.0, top + height / 2.0), &self.y_label, Type::BODY);

        // Viewers lose a line whose end lies very far outside the picture.
        let at = |x: f64, y: f64| (across(xs.share(x)), bottom - ys.share(y).clamp(-1e3, 1e3) * height);
        match self.scale.range {
            Some(_) => canvas.clipped((plot_left, top - 4.0), (right - plot_left, height + 8.0), |canvas| {
                self.draw_values(canvas, &ys, at)
            }),
            None => self.draw_values(canvas, &ys, at),
        }
        self.draw_tags(canvas, at);
        canvas.paragraph(
            (plot_left.midpoint(right), bottom + 25.0),
            &self.x_label,
            Type::BODY.centred(),
            right - plot_left,
        )
    }

    fn draw_values(&self, canvas: &mut Canvas, ys: &Axis, at: impl Fn(f64, f64) -> Point) {
        for Band { ends, colour } in &self.bands {
            let (lower, upper) = (
                ends.iter().map(|(x, [low, _])| at(*x, *low)),
                ends.iter().rev().map(|(x, [_, high])| at(*x, *high)),
            );
            canvas.tint(lower.chain(upper), colour, 0.2);
        }
        for Series { points, pen, mark, .. } in &self.series {
            if let Some(pen) = pen {
                for stretch in points.split(|(_, reading)| !ys.can_show(reading.value)) {
                    canvas.line(stretch.iter().map(|(x, reading)| at(*x, reading.value)), *pen);
                }
            }
            let Some((mark, colour)) = *mark else { continue };
            for &(x, reading) in points {
                if reading.ci95() > 0.0 {
                    let ends = reading.ends.map(|end| at(x, end));
                    canvas.line(ends, Pen::new(colour, 1.2));
                    for (x, y) in ends {
                        canvas.line([(x - 7.0, y), (x + 7.0, y)], Pen::new(colour, 1.0));
                    }
                }
                if ys.can_show(reading.value) {
                    canvas.mark(at(x, reading.value), mark, colour);
                }
            }
        }
    }

    fn draw_tags(&self, canvas: &mut Canvas, at: impl Fn(f64, f64) -> Point) {
        let mut tagged: Vec<Point> = Vec::new();
        for (index, ((x, y), tag)) in self.tags.iter().enumerate() {
            // A tag goes on the left, above or below so as to miss the curve.
            let is_left = |other: usize| self.tags.get(other).is_some_and(|((other, _), _)| other < x);
            let drop = match (is_left(index.wrapping_sub(1)), is_left(index + 1)) {
                (_, false) => -9.0,
                (true, true) => 0.0,
                (false, true) => 9.0,
            };
            let (x, y) = (at(*x, *y).0, at(*x, *y).1 + drop);
            if tagged
                .iter()
                .all(|other| (other.0 - x).abs() > Type::NOTE.width(tag) + 4.0 || (other.1 - y).abs() > 12.0)
            {
                canvas.text((x - 11.0, y), tag, Type::NOTE.right());
                tagged.push((x, y));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_readings_that_are_all_noise_get_extra_room() {
        let readings = |value| [Reading::plain(0.0), Reading::new(value, 0.5)];
        assert_eq!(room_around_noise(&readings(0.5)), [-5.0, 5.0]);
        assert!(room_around_noise(&readings(1.0)).is_empty());
    }
}
