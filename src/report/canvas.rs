//! Draws SVG.

use super::font::FAMILY;
use super::style::{Mark, PAPER, Pen, Type};
use crate::words::escaped;

pub(super) type Point = (f64, f64);

pub(super) const MARGIN: f64 = 16.0;

#[derive(Clone)]
pub(crate) struct Picture {
    pub svg: String,
}

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
}

/// An entry of a legend.
pub(super) struct Key {
    pub name: String,
    pub pen: Option<Pen>,
    pub mark: Option<(Mark, &'static str)>,
}

fn stroke(pen: Pen) -> String {
    let dashes =
        if pen.dashes.is_empty() { String::new() } else { format!(r#" stroke-dasharray="{}""#, pen.dashes) };
    format!(r#"stroke="{}" stroke-width="{}"{dashes}"#, pen.colour, pen.width)
}

fn coordinates(points: impl IntoIterator<Item = Point>) -> Vec<String> {
    let mut points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    points.dedup();
    points
}

impl Canvas {
    fn add(&mut self, element: String) {
        self.body += &element;
        self.body.push('\n');
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        let points = coordinates(points);
        if points.len() > 1 {
            self.add(format!(r#"<polyline points="{}" fill="none" {}/>"#, points.join(" "), stroke(pen)));
        }
    }

    pub fn polygon(&mut self, points: impl IntoIterator<Item = Point>, fill: &str) {
        self.add(format!(r#"<polygon points="{}" fill="{fill}"/>"#, coordinates(points).join(" ")));
    }

    /// A polygon that lets what is under it show.
    pub fn tint(&mut self, points: impl IntoIterator<Item = Point>, fill: &str, opacity: f64) {
        self.add(format!(
            r#"<polygon points="{}" fill="{fill}" fill-opacity="{opacity:.2}"/>"#,
            coordinates(points).join(" ")
        ));
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, fill: &str, outline: Option<Pen>) {
        let outline = outline.map_or(String::new(), stroke);
        self.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}" {outline}/>"#
        ));
    }

    pub fn circle(&mut self, (x, y): Point, radius: f64, fill: &str, outline: Option<Pen>) {
        self.add(format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" {}/>"#,
            outline.map_or(String::new(), stroke)
        ));
    }

    pub fn mark(&mut self, (x, y): Point, mark: Mark, colour: &'static str) {
        match mark {
            Mark::Dot => self.circle((x, y), 3.3, colour, None),
            Mark::Square => self.rectangle((x - 3.0, y - 3.0), (6.0, 6.0), colour, None),
            Mark::Triangle => self.polygon([(x, y - 4.5), (x + 4.2, y + 3.2), (x - 4.2, y + 3.2)], colour),
            Mark::Diamond => self.polygon([(x, y - 4.5), (x + 4.0, y), (x, y + 4.5), (x - 4.0, y)], colour),
            Mark::Ring => self.circle((x, y), 3.5, "none", Some(Pen::new(colour, 1.0))),
            Mark::Alert => {
                self.rectangle((x - 7.0, y - 7.0), (14.0, 14.0), "none", Some(Pen::new(colour, 1.6)))
            }
            Mark::Cross => {
                for rise in [-5.0, 5.0] {
                    self.line([(x - 5.0, y - rise), (x + 5.0, y + rise)], Pen::new(colour, 1.4))
                }
            }
        }
    }

    fn text_with(&mut self, placing: String, text: &str, Type { size, colour, anchor }: Type) {
        self.add(format!(r#"<text {placing} font-size="{size}" fill="{colour}" text-anchor="{anchor}" xml:space="preserve">{}</text>"#, escaped(text)));
    }

    /// The point is level with the middle of the letters.
    pub fn text(&mut self, (x, y): Point, text: &str, style: Type) {
        self.text_with(format!(r#"x="{x:.1}" y="{:.1}""#, y + 0.35 * style.size), text, style);
    }

    pub fn upright_text(&mut self, (x, y): Point, text: &str, style: Type) {
        self.text_with(format!(r#"transform="translate({x:.1} {y:.1}) rotate(-90)""#), text, style.centred());
    }

    /// Wraps text downward from a point, and returns the height below its last line.
    pub fn paragraph(&mut self, (x, mut y): Point, text: &str, style: Type, width: f64) -> f64 {
        for line in style.wrap(text, width) {
            self.text((x, y + style.line_height() / 2.0), line, style);
            y += style.line_height();
        }
        y
    }

    /// Whatever is drawn shows this text under the pointer.
    pub fn with_tooltip(&mut self, text: &str, draw: impl FnOnce(&mut Self)) {
        self.add(format!("<g><title>{}</title>", escaped(text)));
        draw(self);
        self.add("</g>".to_owned());
    }

    /// Whatever is drawn shows only inside this rectangle. It needs no id, which could clash on a page of pictures.
    pub fn clipped(&mut self, (x, y): Point, (width, height): Point, draw: impl FnOnce(&mut Self)) {
        let frame = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
        self.add(format!(r#"<svg {frame} viewBox="{x:.1} {y:.1} {width:.1} {height:.1}">"#));
        draw(self);
        self.add("</svg>".to_owned());
    }

    /// A title, if there is one, and the notes under it. Returns the height below them.
    pub fn heading(&mut self, title: &str, notes: &[String], width: f64) -> f64 {
        let lines =
            [(title, Type::TITLE)].into_iter().chain(notes.iter().map(|note| (note.as_str(), Type::NOTE)));
        let mut y = MARGIN - 4.0;
        for (text, style) in lines.filter(|(text, _)| !text.is_empty()) {
            y = self.paragraph((MARGIN, y), text, style, width - 2.0 * MARGIN) + 2.0;
        }
        y + 6.0
    }

    /// Lays the keys out in rows between two edges, and returns the height below them.
    pub fn legend(&mut self, (left, right): Point, top: f64, keys: &[Key]) -> f64 {
        const SAMPLE: f64 = 26.0;
        let (mut x, mut row_top, mut bottom) = (left, top, top);
        for Key { name, pen, mark } in keys {
            let width = SAMPLE + 6.0 + Type::BODY.width(name);
            if x > left && x + width > right {
                (x, row_top) = (left, bottom + 2.0);
            }
            let middle = row_top + Type::BODY.line_height() / 2.0;
            if let Some(pen) = pen {
                self.line([(x, middle), (x + SAMPLE, middle)], *pen);
            }
            if let Some((mark, colour)) = *mark {
                self.mark((x + SAMPLE / 2.0, middle), mark, colour);
            }
            bottom = bottom.max(self.paragraph(
                (x + SAMPLE + 6.0, row_top),
                name,
                Type::BODY,
                right - left - SAMPLE - 6.0,
            ));
            x += width + 18.0;
        }
        bottom + 6.0
    }

    pub fn finish(self, width: f64, height: f64) -> Picture {
        let (width, height) = (width.ceil(), height.ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" font-family=\"{FAMILY}, Verdana, sans-serif\" stroke-linejoin=\"round\">\n<rect {size} fill=\"{PAPER}\"/>\n{}</svg>\n",
            self.body
        );
        Picture { svg }
    }
}
