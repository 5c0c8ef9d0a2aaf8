//! The tracks that hold one train at a time.

use crate::rail::{Layout, PerResource, Track, index_types};

index_types!(TrackId);

/// One-train resources in a row count as one track, up to a fork or a passing place.
pub(crate) struct Tracks {
    pub of: PerResource<Option<TrackId>>,
    pub count: usize,
}

impl Tracks {
    pub fn new(layout: &Layout) -> Self {
        let mut rights = vec![0; layout.order.len()];
        for &left in layout.lefts.iter().flatten() {
            rights[left] += 1;
        }
        let mut tracks = Self { of: vec![None; layout.resources.len()].into(), count: 0 };
        let mut last_cell_of = vec![None; layout.order.len()];
        for (index, cell) in layout.cells.iter().enumerate() {
            let before: Option<usize> = match layout.lefts[cell.section][..] {
                _ if last_cell_of[cell.section].is_some() => last_cell_of[cell.section],
                [left] if rights[left] == 1 => last_cell_of[left],
                _ => None,
            };
            last_cell_of[cell.section] = Some(index);
            for resource in cell.resources.iter() {
                let kind = layout.resources[resource].track;
                if layout.resources[resource].capacity > 1 || matches!(kind, Track::Main | Track::Loops) {
                    continue;
                }
                let neighbours = before.into_iter().flat_map(|before| layout.cells[before].resources.iter());
                let mut alike = neighbours.filter(|other| layout.resources[*other].track == kind);
                let continued = alike.find_map(|other| tracks.of[other]);
                tracks.of[resource] = continued.or(Some(TrackId::from(tracks.count)));
                tracks.count += usize::from(continued.is_none());
            }
        }
        tracks
    }
}
