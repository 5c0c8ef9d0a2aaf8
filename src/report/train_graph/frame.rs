//! The axes of a train graph, and how times and places fall between them.

use crate::rail::{Layout, Scale};
use crate::report::canvas::{Canvas, MARGIN, Point};
use crate::report::style::{BAND, GRID, INK, Pen, Type};

pub(super) const WIDTH: f64 = 1300.0;
const LABEL_HEIGHT: f64 = 13.0;
const WIDEST_LABEL: f64 = 260.0;

/// The stations, or every section if that leaves too few, each with the position of its middle.
fn labels(layout: &Layout, way: &[usize], scale: &Scale) -> Vec<(String, f64)> {
    let (sections, short_names) = (&layout.scenario.sections, layout.scenario.short_names());
    let names_all = way.iter().filter(|index| sections[**index].is_station()).count() < 2;
    let named = way.iter().filter(|index| names_all || sections[**index].is_station());
    let name = |index: usize| short_names.get(&sections[index].name).unwrap_or(&sections[index].name).clone();
    named.map(|index| (name(*index), scale.at(*index, 0.5))).collect()
}

/// Each tick's minute and label, at a round spacing.
fn time_ticks(start: f64, end: f64) -> Vec<(f64, String)> {
    let span = end - start;
    let mut steps = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0]
        .into_iter()
        .chain((0..40).map(|power| 1440.0 * 2f64.powi(power)));
    let step = steps.find(|step| span / step <= 14.0).unwrap_or(span);
    let minutes = (0..)
        .map(|index| ((start / step).ceil() + f64::from(index)) * step)
        .take(20)
        .take_while(|minute| *minute <= end);
    minutes.map(|minute| (minute, format!("{}:{:02}", (minute / 60.0).floor(), minute % 60.0))).collect()
}

pub(super) struct Frame<'a> {
    layout: &'a Layout,
    scale: Scale,
    labels: Vec<(String, f64)>,
    label_width: f64,
    times: (f64, f64),
    pub left: f64,
    pub right: f64,
    pub top: f64,
    height: f64,
}

impl<'a> Frame<'a> {
    pub fn new(layout: &'a Layout, times: (f64, f64), way: &[usize]) -> Self {
        let scale = layout.scale_along(way);
        let (labels, length) = (labels(layout, way, &scale), scale.length.max(1e-9));
        let closest = labels.windows(2).map(|pair| pair[1].1 - pair[0].1).fold(length, f64::min);
        let per_label = if labels.len() > 30 { 22.0 } else { 40.0 };
        let label_width = Type::NOTE.widest(labels.iter().map(|(name, _)| name)).min(WIDEST_LABEL);
        Self {
            layout,
            scale,
            label_width,
            times,

            left: MARGIN + 26.0 + label_width,
            right: WIDTH - 2.0 * MARGIN,
            top: 0.0,
            height: (LABEL_HEIGHT * length / closest)
                .min(per_label * labels.len() as f64)
                .clamp(380.0, 2400.0),
            labels,
        }
    }

    fn x(&self, time: f64) -> f64 {
        self.left + (self.right - self.left) * (time - self.times.0) / (self.times.1 - self.times.0)
    }

    fn y(&self, position: f64) -> f64 {
        self.top + self.height * position / self.scale.length.max(1e-9)
    }

    /// `share` is of the section, from its left end. No frame holds the point of a section that it does not show.
    pub fn at(&self, time: f64, section: usize, share: f64) -> Point {
        (self.x(time), self.y(self.scale.at(section, share)))
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn holds(&self, (x, y): Point) -> bool {
        (self.left - 0.1..=self.right + 0.1).contains(&x)
            && (self.top - 0.1..=self.bottom() + 0.1).contains(&y)
    }

    /// The pieces of a line that are inside.
    pub fn clip(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        let mut is_joined = false;
        for pair in points.windows(2) {
            let Some([from, to]) = self.clip_segment(pair[0], pair[1]) else {
                is_joined = false;
                continue;
            };
            match pieces.last_mut().filter(|_| is_joined) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
            is_joined = self.holds(pair[1]);
        }
        pieces
    }

    fn clip_segment(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        if from.1.is_nan() || to.1.is_nan() {
            return None;
        }
        let (mut first, mut last) = (0f64, 1f64);
        let axes =
            [(from.0, to.0, self.left, self.right), (from.1, to.1, self.top - 0.01, self.bottom() + 0.01)];
        for (start, end, low, high) in axes {
            if start != end {
                let [one, other] = [low, high].map(|edge| (edge - start) / (end - start));
                (first, last) = (first.max(one.min(other)), last.min(one.max(other)));
            } else if !(low..=high).contains(&start) {
                return None;
            }
        }
        let along = |share: f64| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
        (first <= last).then(|| [along(first), along(last)])
    }

    /// Fills a section between two times, as far as it is inside.
    pub fn shade(&self, canvas: &mut Canvas, section: usize, (from, until): (f64, f64), fill: &str) {
        let (corner, opposite) = (self.at(from, section, 0.0), self.at(until, section, 1.0));
        let (left, right) = (corner.0.max(self.left), opposite.0.min(self.right));
        let (upper, lower) = (corner.1.min(opposite.1), corner.1.max(opposite.1));
        if left < right && !upper.is_nan() {
            canvas.rectangle((left, upper - 0.5), (right - left, lower - upper + 1.0), fill, None);
        }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let (top, bottom) = (self.top, self.bottom());
        for (index, section) in self.layout.scenario.sections.iter().enumerate() {
            if section.is_station() {
                let is_thin = (self.at(0.0, index, 1.0).1 - self.at(0.0, index, 0.0).1).abs() < 4.0;
                self.shade(canvas, index, self.times, if is_thin { GRID } else { BAND });
            }
        }
        let mut free_from = f64::MIN;
        for &(ref name, position) in &self.labels {
            let half = Type::NOTE.wrap(name, self.label_width).len() as f64 * Type::NOTE.line_height() / 2.0;
            let upper = self.y(position) - half;
            if upper >= free_from - 3.0 {
                let style = Type { colour: INK, ..Type::NOTE.right() };
                free_from = canvas.paragraph((self.left - 6.0, upper), name, style, self.label_width);
            }
        }
        for (minute, label) in time_ticks(self.times.0, self.times.1) {
            canvas.line([(self.x(minute), top), (self.x(minute), bottom + 4.0)], Pen::new(GRID, 1.0));
            canvas.text((self.x(minute), bottom + 15.0), &label, Type::BODY.centred());
        }
        canvas.text((self.left.midpoint(self.right), bottom + 34.0), "time (h:mm)", Type::BODY.centred());
        canvas.upright_text(
            (MARGIN + 8.0, top.midpoint(bottom)),
            "the line, to the scale of its running times",
            Type::BODY,
        );
    }
}
