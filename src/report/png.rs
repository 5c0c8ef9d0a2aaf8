//! Turns a picture into pixels, with the bundled font alone.

use resvg::{tiny_skia, usvg};

use super::Picture;
use crate::{Error, Result};

const MOST_PIXELS: f32 = 4e7;

struct BundledFont;

impl usvg::FontResolver for BundledFont {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, _: &[usvg::FontKey]) -> Option<usvg::FontKey> {
        None
    }

    fn load(&self, _: usvg::FontKey) -> Option<usvg::FontData> {
        Some(usvg::FontData::new(dejavu::sans::regular(), 0))
    }
}

impl Picture {
    /// Both forms, each with its name.
    pub fn files(self, stem: &str) -> Result<[(String, Vec<u8>); 2]> {
        let png = self.to_png()?;
        Ok([(format!("{stem}.svg"), self.svg.into_bytes()), (format!("{stem}.png"), png)])
    }

    /// As PNG, or else as SVG.
    pub fn into_bytes(self, as_png: bool) -> Result<Vec<u8>> {
        if as_png { self.to_png() } else { Ok(self.svg.into_bytes()) }
    }

    /// At twice the nominal size, or less if that would be huge.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let too_large = || Error::TooLarge("the picture is too large for PNG; write it as .svg".to_owned());
        let resolvers = usvg::Resolvers { font: &BundledFont, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers)
            .map_err(|_| too_large())?;
        let (width, height) = (tree.size().width(), tree.size().height());
        let scale = (MOST_PIXELS / (width * height)).sqrt().min(2.0);
        let pixels = tiny_skia::Pixmap::new((width * scale) as u32, (height * scale) as u32);
        let mut pixels = pixels.filter(|_| scale >= 0.75).ok_or_else(too_large)?;
        resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
        pixels.encode_png().map_err(|_| too_large())
    }
}
