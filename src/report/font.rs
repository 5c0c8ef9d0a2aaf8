//! Measures text in the bundled font, so that labels can be kept apart.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use super::style::Type;

pub(super) const FAMILY: &str = "DejaVu Sans";

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::new(dejavu::sans::regular()).expect("the bundled font is valid"));

impl Type {
    /// Each letter's width. One that the font lacks counts as square.
    fn advances(self, text: &str) -> impl Iterator<Item = f64> {
        let (glyphs, metrics) =
            (FONT.charmap(), FONT.glyph_metrics(Size::new(self.size as f32), LocationRef::default()));
        text.chars().map(move |letter| {
            glyphs.map(letter).and_then(|glyph| metrics.advance_width(glyph)).map_or(self.size, f64::from)
        })
    }

    pub fn width(self, text: &str) -> f64 {
        self.advances(text).sum()
    }

    pub fn widest<S: AsRef<str>>(self, texts: impl IntoIterator<Item = S>) -> f64 {
        texts.into_iter().map(|text| self.width(text.as_ref())).fold(0.0, f64::max)
    }

    /// Breaks text into lines, after a space or a sign where it can.
    pub fn wrap(self, text: &str, width: f64) -> Vec<&str> {
        let (mut lines, mut start, mut used) = (Vec::new(), 0, 0.0);
        // Where the line could end, and its width up to there.
        let mut gap = None;
        for ((offset, letter), advance) in text.char_indices().zip(self.advances(text)) {
            if used + advance > width + 0.01 && offset > start && letter != ' ' {
                let (end, before) = gap.take().unwrap_or((offset, used));
                lines.push(text[start..end].trim_end());
                (start, used) = (end, used - before);
            }
            used += advance;
            if " @:/_".contains(letter) {
                gap = Some((offset + 1, used));
            }
        }
        lines.push(&text[start..]);
        lines
    }
}
