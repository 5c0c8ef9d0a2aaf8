//! One-train tracks, and the pairs of trains that may want one at the same time.

use super::day::{Day, Stay};
use crate::rail::{Heading, Layout, PerResource, Track, index_types};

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

/// A train's way over one track in one direction, on which no other train can get past it.
struct Passage {
    track: TrackId,
    heading: Heading,
    /// By their resources.
    stays: Vec<Stay>,
    /// The first and the last time at which it may be there.
    from: f64,
    until: f64,
}

/// Two trains' stays in each resource that they share of one track. One goes first in all of them.
pub(super) struct Encounter {
    pub stays: Vec<[Stay; 2]>,
    pub is_head_on: bool,
}

impl Encounter {
    /// The most that a measure comes to in any resource, with each train in turn as the leader.
    pub fn in_each_order(&self, measure: impl Fn(Stay, Stay) -> f64) -> [f64; 2] {
        [0, 1].map(|leader| {
            self.stays.iter().map(|stays| measure(stays[leader], stays[1 - leader])).fold(f64::MIN, f64::max)
        })
    }
}

impl Day<'_> {
    fn passages(&self) -> Vec<Passage> {
        let mut passages: Vec<Passage> = Vec::new();
        for stay in self.stays().filter(|stay| self.moves[stay.enters].is_forced) {
            let Some(track) = self.tracks.of[stay.resource] else { continue };
            let heading = self.layout.stages[self.stage_of(stay)].heading;
            let until = self.moves[stay.leaves].latest + self.separation();
            let is_continued = |passage: &&mut Passage| {
                (passage.track, passage.heading) == (track, heading)
                    && passage.stays.last().is_some_and(|last| last.enters + 1 == stay.enters)
            };
            match passages.last_mut().filter(is_continued) {
                Some(passage) => {
                    passage.stays.push(stay);
                    passage.until = until;
                }
                None => {
                    let from = self.moves[stay.enters].earliest;
                    passages.push(Passage { track, heading, stays: vec![stay], from, until });
                }
            }
        }
        for passage in &mut passages {
            passage.stays.sort_by_key(|stay| stay.resource);
        }
        passages
    }

    /// Those of trains whose windows overlap, the earliest first.
    pub fn encounters(&self) -> Vec<Encounter> {
        /// Only a jam of thousands of trains has more, and those say enough about it.
        const MOST_PAIRS_OF_STAYS: usize = 1_000_000;
        let mut passages = self.passages();
        passages.sort_by(|a, b| a.from.total_cmp(&b.from));
        let mut present: Vec<Vec<&Passage>> = vec![Vec::new(); self.tracks.count];
        let (mut encounters, mut pairs) = (Vec::new(), 0);
        for passage in &passages {
            let others = &mut present[passage.track.index()];
            others.retain(|other| other.until >= passage.from);
            for other in
                others.iter().filter(|other| self.route_of(other.stays[0]) != self.route_of(passage.stays[0]))
            {
                let shared = |stay: &Stay| {
                    let position =
                        passage.stays.binary_search_by_key(&stay.resource, |own| own.resource).ok()?;
                    Some([*stay, passage.stays[position]])
                };
                let stays: Vec<[Stay; 2]> = other.stays.iter().filter_map(shared).collect();
                pairs += stays.len();
                if pairs > MOST_PAIRS_OF_STAYS {
                    return encounters;
                } else if !stays.is_empty() {
                    encounters.push(Encounter { stays, is_head_on: other.heading != passage.heading });
                }
            }
            others.push(passage);
        }
        encounters
    }
}
