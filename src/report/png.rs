//! Turns a picture into pixels. Letters that the bundled font lacks come from the system's fonts.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use resvg::{tiny_skia, usvg};
use skrifa::{FontRef, MetadataProvider};

use super::Picture;
use crate::fault::{Fault, Result};
use crate::message::message;

const MOST_PIXELS: f32 = 4e7;

/// With their faces, the plainest first. They are looked for only when a letter needs them.
static SYSTEM: LazyLock<(fontdb::Database, Vec<fontdb::ID>)> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    let mut faces: Vec<&fontdb::FaceInfo> = fonts.faces().collect();
    faces.sort_by_key(|face| {
        let name = &face.post_script_name;
        (
            face.style != fontdb::Style::Normal,
            face.weight.0.abs_diff(400),
            !name.contains("Sans"),
            name.clone(),
        )
    });
    let faces = faces.iter().map(|face| face.id).collect();
    (fonts, faces)
});

fn has_letter(font: &[u8], index: u32, letter: char) -> bool {
    FontRef::from_index(font, index).is_ok_and(|font| font.charmap().map(letter).is_some())
}

/// The position of the first of the system's faces that has the letter.
fn system_face(letter: char) -> Option<usize> {
    let (fonts, faces) = &*SYSTEM;
    faces.iter().position(|face| {
        fonts.with_face_data(*face, |font, index| has_letter(font, index, letter)) == Some(true)
    })
}

/// A warning, if an SVG has letters that no font could show in its PNG.
pub(crate) fn missing_letters(svg: &str) -> Option<String> {
    const MOST_SHOWN: usize = 10;
    let letters: BTreeSet<char> =
        svg.chars().filter(|letter| !letter.is_ascii() && !letter.is_whitespace()).collect();
    let is_missing =
        |letter: &char| !has_letter(dejavu::sans::regular(), 0, *letter) && system_face(*letter).is_none();
    let missing: String = letters.into_iter().filter(is_missing).take(MOST_SHOWN).collect();
    (!missing.is_empty()).then(|| format!("no font on this system has \"{missing}\", so the PNG shows boxes there; install one such as Noto, or use the SVG"))
}

/// The bundled font has the key 0, and the system's faces follow it.
struct Fonts;

impl usvg::FontResolver for Fonts {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(&self, letter: char, _: &usvg::Font, _: &[usvg::FontKey]) -> Option<usvg::FontKey> {
        Some(usvg::FontKey((system_face(letter)? + 1).try_into().ok()?))
    }

    fn load(&self, key: usvg::FontKey) -> Option<usvg::FontData> {
        let Some(position) = usize::try_from(key.0).ok()?.checked_sub(1) else {
            return Some(usvg::FontData::new(dejavu::sans::regular(), 0));
        };
        let (fonts, faces) = &*SYSTEM;
        fonts.with_face_data(faces[position], |font, index| usvg::FontData::new(font.to_vec(), index))
    }
}

impl Picture {
    /// Both forms, each with its name.
    pub fn files(&self, stem: &str) -> Result<[(String, Vec<u8>); 2]> {
        let png = self.to_png()?;
        Ok([(format!("{stem}.svg"), self.svg.clone().into_bytes()), (format!("{stem}.png"), png)])
    }

    /// At twice the nominal size, or less if that would be huge.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let too_large = || Fault::TooLarge(message!("the picture is too large for PNG; write it as .svg"));
        let resolvers = usvg::Resolvers { font: &Fonts, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers)
            .map_err(|_| too_large())?;
        let (width, height) = (tree.size().width(), tree.size().height());
        let scale = (MOST_PIXELS / (width * height)).sqrt().min(2.0);
        let pixels = tiny_skia::Pixmap::new((width * scale) as u32, (height * scale) as u32);
        let mut pixels = pixels.filter(|_| scale >= 0.75).ok_or_else(too_large)?;
        resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
        encoded(&pixels).map_err(|_| too_large())
    }
}

/// The paper is opaque, so the alpha channel can go. The default encoding would take longer than a small study.
fn encoded(pixels: &tiny_skia::Pixmap) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let mut colours = vec![[0; 3]; pixels.pixels().len()];
    for (colour, [red, green, blue, _]) in colours.iter_mut().zip(pixels.data().as_chunks().0) {
        *colour = [*red, *green, *blue];
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(colours.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
