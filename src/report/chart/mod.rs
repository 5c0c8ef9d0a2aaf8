//! Charts: panels of curves or bars under one title.

mod bars;
mod curves;
mod fit;
mod groups;
mod kinds;
mod recognise;

use bars::Bars;
use curves::Curves;
pub(crate) use recognise::Columns;

use super::Picture;
use super::canvas::{Canvas, MARGIN};

/// A value, with the half-width of its 95% interval or 0.
#[derive(Clone, Copy)]
struct Reading {
    value: f64,
    ci95: f64,
}

impl Reading {
    fn ends(self) -> [f64; 2] {
        [self.value - self.ci95, self.value + self.ci95]
    }
}

enum Panel {
    Curves(Curves),
    Bars(Bars),
}

pub(crate) struct Figure {
    pub title: String,
    pub notes: Vec<String>,
    panels: Vec<Panel>,
}

impl Figure {
    pub fn draw(&self) -> Picture {
        let is_wide = self.panels.len() > 1;
        let (width, across) = if is_wide { (1000.0, 2) } else { (760.0, 1) };
        let mut canvas = Canvas::default();
        let mut top = canvas.heading(&self.title, &self.notes, width);
        for row in self.panels.chunks(across) {
            let share = (width - MARGIN) / across as f64;
            let mut draw = |(index, panel): (usize, &Panel)| {
                let edges = (MARGIN + share * index as f64, share * (index + 1) as f64);
                match panel {
                    Panel::Curves(curves) => {
                        curves.draw(&mut canvas, edges, top, if is_wide { 280.0 } else { 340.0 })
                    }
                    Panel::Bars(bars) => bars.draw(&mut canvas, edges, top),
                }
            };
            top = row.iter().enumerate().map(&mut draw).fold(top, f64::max) + MARGIN;
        }
        canvas.finish(width, top)
    }
}
