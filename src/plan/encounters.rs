//! The pairs of trains that may want a one-train track at the same time.

use super::day::Day;
use super::tracks::TrackId;
use crate::movement::Occupation;
use crate::rail::Heading;

/// A train's way over one track in one direction, on which no other train can get past it.
struct Transit {
    track: TrackId,
    heading: Heading,
    /// They are sorted by their resources.
    stays: Vec<Occupation>,
    /// The first and the last time at which it may be there.
    from: f64,
    until: f64,
}

/// Two trains' stays in each resource that they share of one track. One goes first in all of them.
pub(super) struct Encounter {
    pub stays: Vec<[Occupation; 2]>,
    pub is_head_on: bool,
}

impl Encounter {
    /// The most that a measure comes to in any resource, with each train in turn as the leader.
    pub fn in_each_order(&self, measure: impl Fn(Occupation, Occupation) -> f64) -> [f64; 2] {
        [0, 1].map(|leader| {
            self.stays.iter().map(|stays| measure(stays[leader], stays[1 - leader])).fold(f64::MIN, f64::max)
        })
    }
}

impl Day<'_> {
    fn transits(&self) -> Vec<Transit> {
        let mut transits: Vec<Transit> = Vec::new();
        for stay in self.stays().filter(|stay| self.moves[stay.enters].is_forced) {
            let Some(track) = self.tracks.of[stay.resource] else { continue };
            let heading = self.layout.stages[self.stage_of(stay)].heading;
            let until = self.free_again(self.moves[stay.leaves].latest);
            let is_continued = |transit: &&mut Transit| {
                (transit.track, transit.heading) == (track, heading)
                    && transit.stays.last().is_some_and(|last| last.enters + 1 == stay.enters)
            };
            match transits.last_mut().filter(is_continued) {
                Some(transit) => {
                    transit.stays.push(stay);
                    transit.until = until;
                }
                None => {
                    let from = self.moves[stay.enters].earliest;
                    transits.push(Transit { track, heading, stays: vec![stay], from, until });
                }
            }
        }
        for transit in &mut transits {
            transit.stays.sort_by_key(|stay| stay.resource);
        }
        transits
    }

    /// The encounters of trains whose windows overlap, the earliest first.
    pub fn encounters(&self) -> Vec<Encounter> {
        /// Only a jam of thousands of trains has more, and those say enough about it.
        const MOST_PAIRS_OF_STAYS: usize = 1_000_000;
        let mut transits = self.transits();
        transits.sort_by(|a, b| a.from.total_cmp(&b.from));
        let mut present: Vec<Vec<&Transit>> = vec![Vec::new(); self.tracks.count];
        let (mut encounters, mut pairs) = (Vec::new(), 0);
        for transit in &transits {
            let others = &mut present[transit.track.index()];
            others.retain(|other| other.until >= transit.from);
            for other in
                others.iter().filter(|other| self.route_of(other.stays[0]) != self.route_of(transit.stays[0]))
            {
                let shared = |stay: &Occupation| {
                    let position =
                        transit.stays.binary_search_by_key(&stay.resource, |own| own.resource).ok()?;
                    Some([*stay, transit.stays[position]])
                };
                let stays: Vec<[Occupation; 2]> = other.stays.iter().filter_map(shared).collect();
                pairs += stays.len();
                if pairs > MOST_PAIRS_OF_STAYS {
                    return encounters;
                } else if !stays.is_empty() {
                    encounters.push(Encounter { stays, is_head_on: other.heading != transit.heading });
                }
            }
            others.push(transit);
        }
        encounters
    }
}
