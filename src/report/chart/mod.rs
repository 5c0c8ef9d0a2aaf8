//! Charts: panels of curves or bars under one title.

mod arrangement;
mod bars;
mod curves;
mod fit;
mod groups;
mod kinds;
mod panels;
mod recognise;
mod spread;

use bars::Bars;
use curves::Curves;
pub(crate) use recognise::Choices;

use super::Picture;
use super::axis::Axis;
use super::canvas::{Canvas, Key, MARGIN};
use super::style::Type;
use crate::message::Message;

/// A value, with the ends of its 95% interval. With none, both are the value.
#[derive(Clone, Copy)]
struct Reading {
    value: f64,
    ends: [f64; 2],
}

impl Reading {
    fn new(value: f64, ci95: f64) -> Self {
        Self { value, ends: [value - ci95, value + ci95] }
    }

    fn plain(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    fn ci95(self) -> f64 {
        (self.ends[1] - self.ends[0]) / 2.0
    }
}

/// How a panel's values are laid along their axis.
#[derive(Clone, Default)]
struct Scale {
    is_log: bool,
    range: Option<[f64; 2]>,
    /// The extremes of the panels that it is compared with.
    also_covers: Vec<f64>,
}

impl Scale {
    fn axis(&self, values: impl Iterator<Item = f64>, ticks: f64) -> Axis {
        let values: Vec<f64> = match self.range {
            Some(ends) => ends.into(),
            None => values.chain(self.also_covers.iter().copied()).chain([0.0]).collect(),
        };
        let axis = match self.is_log {
            true => Axis::logarithmic(values.into_iter(), ticks),
            false => Axis::covering(values.into_iter(), ticks, false),
        };
        match self.range {
            Some(ends) => axis.cut_to(ends),
            None => axis,
        }
    }
}

enum Panel {
    Curves(Curves),
    Bars(Bars),
}

impl Panel {
    fn readings(&self) -> Vec<Reading> {
        match self {
            Self::Curves(curves) => curves.points().map(|(_, reading)| *reading).collect(),
            Self::Bars(bars) => bars.readings().collect(),
        }
    }

    /// The labels across and along the values, and the scale of those.
    fn axes(&mut self) -> (&mut String, &mut String, &mut Scale) {
        match self {
            Self::Curves(curves) => (&mut curves.x_label, &mut curves.y_label, &mut curves.scale),
            Self::Bars(bars) => (&mut bars.heading, &mut bars.label, &mut bars.scale),
        }
    }
}

#[derive(Default)]
pub(crate) struct Figure {
    pub title: String,
    pub notes: Vec<String>,
    /// On how it had to be drawn. They stand under the notes.
    pub remarks: Vec<Message>,
    panels: Vec<Panel>,
    /// Where the panels show the same for different rows, one for each.
    captions: Vec<String>,
    /// Whether each panel has the whole width.
    is_stacked: bool,
}

impl Figure {
    fn of_panels(panels: Vec<Panel>) -> Self {
        Self { panels, ..Self::default() }
    }

    fn panels_across(&self) -> usize {
        let alike = self.captions.iter().filter(|caption| Some(*caption) == self.captions.first()).count();
        match (self.panels.len(), alike) {
            _ if self.is_stacked => 1,
            (..=1, _) => 1,
            (3 | 5.., 1 | 3) => 3,
            _ => 2,
        }
    }

    /// One legend serves all panels that have captions.
    fn shared_keys(&self) -> Vec<Key> {
        let mut keys: Vec<Key> = Vec::new();
        for panel in self.panels.iter().filter(|_| !self.captions.is_empty()) {
            let Panel::Curves(curves) = panel else { continue };
            for key in curves.keys() {
                if keys.iter().all(|known| known.name != key.name) {
                    keys.push(key);
                }
            }
        }
        keys
    }

    pub fn draw(&self) -> Picture {
        let across = self.panels_across();
        let (width, height) = [(760.0, 340.0), (1000.0, 280.0), (1200.0, 240.0)][across - 1];
        let mut canvas = Canvas::default();
        let notes: Vec<String> =
            self.notes.iter().cloned().chain(self.remarks.iter().map(Message::stored)).collect();
        let mut top = canvas.heading(&self.title, &notes, width);
        if !self.captions.is_empty() {
            top = canvas.legend((MARGIN, width - MARGIN), top, &self.shared_keys()) + 4.0;
        }
        let (share, mut bottom) = ((width - MARGIN) / across as f64, top);
        for (index, panel) in self.panels.iter().enumerate() {
            let column = (index % across) as f64;
            if column == 0.0 {
                top = bottom;
            }
            let (left, right) = (MARGIN + share * column, share * (column + 1.0));
            let below_caption = self.captions.get(index).map(|caption| {
                canvas.paragraph((left.midpoint(right), top), caption, Type::CAPTION.centred(), right - left)
            });
            let below = match (panel, below_caption) {
                (Panel::Curves(curves), Some(top)) => {
                    curves.draw(&mut canvas, (left, right), top, height, &[])
                }
                (Panel::Curves(curves), None) => {
                    curves.draw(&mut canvas, (left, right), top, height, &curves.keys())
                }
                (Panel::Bars(bars), _) => bars.draw(&mut canvas, (left, right), below_caption.unwrap_or(top)),
            };
            bottom = bottom.max(below + MARGIN);
        }
        canvas.finish(width, bottom)
    }
}
