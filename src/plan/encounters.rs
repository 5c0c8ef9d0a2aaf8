//! The pairs of trains that may want a one-train track at the same time.

use super::day::{Day, Stay};
use super::tracks::TrackId;
use crate::rail::Heading;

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

    /// The encounters of trains whose windows overlap, the earliest first.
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
