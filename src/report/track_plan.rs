//! Where each section and track lies in the track diagram.

use std::collections::HashSet;

use super::canvas::{MARGIN, Point};
use super::style::Type;
use crate::rail::{Kind, Layout, Section};

pub(super) const WIDTH: f64 = 1000.0;
const TRACK_SPACING: f64 = 13.0;
const WIDEST_NAME: f64 = 190.0;
/// A station's points take this share of it at each end, as in the detailed net.
const POINTS: (f64, f64) = (1.0 / 7.0, 2.0 / 7.0);

/// A section's place: its left end on the centre line, and its length.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub left: Point,
    pub length: f64,
    /// The height at which its name starts.
    pub caption: f64,
    pub row: usize,
}

pub(super) struct TrackPlan<'a> {
    pub layout: &'a Layout,
    pub slots: Vec<Slot>,
    pub bottom: f64,
}

/// What stands under a section's name.
pub(super) fn details(section: &Section) -> [String; 2] {
    let kind = match (section.kind, section.blocks) {
        (Kind::Station, _) => {
            let loops = section.loop_length.map_or(String::new(), |metres| format!(", {metres} m"));
            crate::words::count(section.tracks, "track") + &loops
        }
        (Kind::Multiple, _) => format!("multiple, {} tracks", section.tracks),
        (kind, 1) => kind.to_string(),
        (kind, blocks) => format!("{kind}, {blocks} blocks"),
    };
    [kind, section.time_up.map_or(section.time.to_string(), |up| format!("{}, up {up}", section.time))]
}

/// The offset from the centre line of one of `count` parallel tracks.
fn offset(track: f64, count: usize) -> f64 {
    (track - (count as f64 - 1.0) / 2.0) * TRACK_SPACING
}

/// Each section's column, by its longest way from the left, and its lane among the branches.
fn cells(layout: &Layout) -> Vec<(usize, usize)> {
    let (mut cells, mut taken) = (vec![(0, 0); layout.order.len()], HashSet::new());
    for &index in &layout.order {
        let lefts = || layout.lefts[index].iter().map(|left| cells[*left]);
        let column = lefts().map(|(column, _): (usize, usize)| column + 1).max().unwrap_or(0);
        let lane =
            (lefts().map(|(_, lane)| lane).min().unwrap_or(0)..).find(|lane| taken.insert((column, *lane)));
        cells[index] = (column, lane.unwrap_or(0));
    }
    cells
}

impl<'a> TrackPlan<'a> {
    /// A line too long for the width goes on in the next row.
    pub fn new(layout: &'a Layout, top: f64, details: &[[String; 2]]) -> Self {
        let (sections, cells) = (&layout.scenario.sections, cells(layout));
        let mut widths = vec![0f64; cells.iter().map(|(column, _)| column + 1).max().unwrap_or(0)];
        for ((section, (column, _)), details) in sections.iter().zip(&cells).zip(details) {
            let text = Type::BODY.width(&section.name).min(WIDEST_NAME).max(Type::NOTE.widest(details));
            widths[*column] =
                widths[*column].max(text + 12.0).max(if section.is_station() { 70.0 } else { 60.0 });
        }
        let room = WIDTH - 4.0 * MARGIN;
        let stretch = (room / widths.iter().sum::<f64>()).clamp(1.0, 5.0) - 1e-9;
        let (mut row, mut x) = (0, 0.0);
        let starts: Vec<(usize, f64)> = widths
            .iter()
            .map(|width| {
                if x + width * stretch > room {
                    (row, x) = (row + 1, 0.0);
                }
                x += width * stretch;
                (row, 2.0 * MARGIN + x - width * stretch)
            })
            .collect();

        let mut order: Vec<usize> = (0..sections.len()).collect();
        let strip = |index: &usize| (starts[cells[*index].0].0, cells[*index].1);
        order.sort_by_key(strip);
        let (mut slots, mut bottom) = (vec![Slot::default(); sections.len()], top);
        for members in order.chunk_by(|a, b| strip(a) == strip(b)) {
            let half = members
                .iter()
                .map(|index| sections[*index].width())
                .max()
                .map_or(0.0, |most| f64::from(most) * TRACK_SPACING / 2.0)
                + 4.0;
            let (centre, mut name_lines) = (bottom + 8.0 + half, 1);
            for &index in members {
                let (column, length) = (cells[index].0, widths[cells[index].0] * stretch);
                slots[index] = Slot {
                    left: (starts[column].1, centre),
                    length,
                    caption: centre + half + 2.0,
                    row: starts[column].0,
                };
                name_lines = name_lines.max(Type::BODY.wrap(&sections[index].name, length - 12.0).len());
            }
            bottom = centre
                + half
                + name_lines as f64 * Type::BODY.line_height()
                + 2.0 * Type::NOTE.line_height()
                + 12.0;
        }
        Self { layout, slots, bottom }
    }

    /// The offset of each approach to a track, at one end of its section.
    pub fn approach(section: &Section, is_left: bool, track: u32) -> Vec<f64> {
        let approaches = if is_left { &section.left_approaches } else { &section.right_approaches };
        let middle = |reached: &Vec<u32>| {
            reached.iter().map(|track| f64::from(track - 1)).sum::<f64>() / reached.len() as f64
        };
        match approaches.len() {
            0 | 1 => vec![0.0],
            _ => approaches
                .iter()
                .filter(|reached| reached.contains(&(track + 1)))
                .map(|reached| offset(middle(reached), section.tracks as usize))
                .collect(),
        }
    }

    /// The point at a share of a section from its left end, for a train of this track.
    pub fn at(&self, index: usize, share: f64, track: u32) -> Point {
        let section = &self.layout.scenario.sections[index];
        let outer = Self::approach(section, share < 0.5, track).first().copied().unwrap_or(0.0);
        self.by_approach(index, share, track, outer)
    }

    pub fn by_approach(&self, index: usize, share: f64, track: u32, outer: f64) -> Point {
        let (section, Slot { left: (x, y), length, .. }) =
            (&self.layout.scenario.sections[index], self.slots[index]);
        let (start, end) = Self::taper(section);
        let inward = ((share.min(1.0 - share) - start) / (end - start)).clamp(0.0, 1.0);
        (x + share * length, y + outer + inward * (offset(track.into(), section.width() as usize) - outer))
    }

    /// The shares from each end between which the tracks part.
    pub fn taper(section: &Section) -> (f64, f64) {
        if section.is_station() { POINTS } else { (0.0, 0.1) }
    }

    /// The shares at which a section's tracks bend.
    pub fn bends(section: &Section) -> [f64; 6] {
        let (start, end) = Self::taper(section);
        [0.0, start, end, 1.0 - end, 1.0 - start, 1.0]
    }
}
