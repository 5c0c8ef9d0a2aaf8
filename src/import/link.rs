//! What lies between two neighbouring stations, and what is added to it when trains clash there.

use std::collections::BTreeMap;

use crate::cells::clock::as_clock;
use crate::format::scenarios::KnownSection;
use crate::net::Time;
use crate::plan::{Clash, Trouble};
use crate::rail::{DAY, Kind, Provenance, RouteId};
use crate::words::count;

/// Passing places that would average fewer minutes apart stand for a double track: several loops, and a lone one.
const LEAST_BETWEEN_LOOPS: f64 = 4.0;
const LEAST_BESIDE_A_LOOP: f64 = 2.0;
/// In minutes, from one train to the next.
const SHORTEST_HEADWAY: f64 = 0.5;
const MOST_CELLS: f64 = 50.0;
/// After so many changes that did not help, a track gets what always does.
const MOST_CHANGES: u32 = 12;

/// The times of the clashes of one kind, by their trains.
#[derive(Clone, Default)]
pub(super) struct Evidence(BTreeMap<[RouteId; 2], f64>);

impl Evidence {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// "14 meets between 6:50 and 18:07".
    pub fn in_words(&self, noun: &str) -> String {
        let clock = |time: Option<f64>| as_clock(Time(time.unwrap_or(0.0).round().rem_euclid(DAY)));
        let (first, last) = (
            clock(self.0.values().copied().reduce(f64::min)),
            clock(self.0.values().copied().reduce(f64::max)),
        );
        match self.0.len() {
            1 => format!("1 {noun} at {first}"),
            several => format!("{} between {first} and {last}", count(several, noun)),
        }
    }
}

/// A link's kind, its loops, and the cells of each part.
type Shape = (Kind, Vec<f64>, Vec<u32>);

#[derive(Clone)]
pub(super) struct Link {
    pub name: String,
    /// The left one first.
    pub ends: [usize; 2],
    pub minutes: f64,
    pub known: KnownSection,
    /// The tracks that a map shows.
    pub mapped: Option<u32>,
    pub kind: Kind,
    /// It is given loops in place of a wider kind than this.
    pub widest: Kind,
    /// As shares of it from the left, in rising order.
    pub loops: Vec<f64>,
    /// The most minutes that a train may keep the next one out.
    headway: f64,
    /// The stretches in each of which some trains have to pass.
    passing: Vec<(f64, f64)>,
    changes: u32,
    /// Those that a log shows.
    pub seen_meets: usize,
    pub meets: Evidence,
    pub followers: Evidence,
    pub overtakings: Evidence,
}

impl Link {
    pub fn new(name: String, ends: [usize; 2], minutes: f64) -> Self {
        Self {
            name,
            ends,
            minutes,
            kind: Kind::Single,
            widest: Kind::Multiple,
            known: KnownSection::default(),
            mapped: None,
            loops: Vec::new(),
            headway: f64::INFINITY,
            passing: Vec::new(),
            changes: 0,
            seen_meets: 0,
            meets: Evidence::default(),
            followers: Evidence::default(),
            overtakings: Evidence::default(),
        }
    }

    pub fn take_as_known(&mut self, known: KnownSection) {
        self.minutes = known.minutes.unwrap_or(self.minutes);
        self.kind = known.kind.unwrap_or(self.kind);
        self.known = known;
    }

    pub fn take_as_mapped(&mut self, tracks: u32) {
        (self.mapped, self.kind) = (Some(tracks), Kind::of_open_line(tracks));
    }

    pub fn is_only_guessed(&self) -> bool {
        self.known.kind.is_none() && self.mapped.is_none()
    }

    /// Where each of its tracks starts and ends, between the loops.
    pub fn parts(&self) -> Vec<(f64, f64)> {
        let bounds = [&[0.0], &self.loops[..], &[1.0]].concat();
        bounds.array_windows().map(|[left, right]| (*left, *right)).collect()
    }

    /// How many trains can follow each other through a part.
    pub fn cells(&self, (left, right): (f64, f64)) -> u32 {
        match (self.kind, self.known.blocks) {
            (Kind::Multiple, _) => 1,
            (_, Some(blocks)) => blocks.div_ceil(2),
            _ => (self.minutes * (right - left) / self.headway - 1e-9).ceil().clamp(1.0, MOST_CELLS) as u32,
        }
    }

    pub fn may_be(&self, kind: Kind) -> bool {
        kind == self.widest || kind == Kind::Single || self.widest == Kind::Multiple
    }

    pub fn widen(&mut self, kind: Kind) {
        let kind = if self.may_be(kind) { kind } else { self.widest };
        if self.known.kind.is_none() && self.kind != Kind::Multiple && self.kind != kind {
            self.kind = kind;
            self.loops.clear();
            self.passing.clear();
            self.changes = 0;
        }
    }

    /// Adds what these clashes call for, each on one of its parts. Returns whether that changed anything.
    pub fn mend(&mut self, clashes: &[(usize, &Clash)]) -> bool {
        let (before, parts) = (self.shape(), self.parts());
        let (mut is_overtaken, mut is_too_close) = (false, false);
        for &(part, clash) in clashes {
            let (left, right) = parts[part];
            let place = |share: f64| left + share * (right - left);
            let evidence = match clash.trouble {
                Trouble::Meet(from, to) => {
                    self.passing.push((place(from), place(to)));
                    &mut self.meets
                }
                Trouble::Follow(cells) => {
                    let cells = cells.ceil().max(f64::from(before.2[part] + 1));
                    let headway = self.minutes * (right - left) / cells;
                    is_too_close |= headway < SHORTEST_HEADWAY || cells > MOST_CELLS;
                    self.headway = self.headway.min(headway.max(SHORTEST_HEADWAY));
                    &mut self.followers
                }
                Trouble::Overtaking(share) => {
                    self.passing.push((place(share.clamp(0.1, 0.9)), place(share.clamp(0.1, 0.9))));
                    is_overtaken = true;
                    &mut self.overtakings
                }
            };
            evidence.0.insert(
                [clash.trains[0].min(clash.trains[1]), clash.trains[0].max(clash.trains[1])],
                clash.time,
            );
        }
        self.make_room(is_overtaken, is_too_close, &before);
        self.shape() != before
    }

    /// Makes room for meets that were seen. Each group of them has its stretch and its size.
    pub fn take_seen_meets(&mut self, groups: &[((f64, f64), usize)]) {
        if self.kind == Kind::Single && self.known.kind.is_none() && !groups.is_empty() {
            self.passing.extend(groups.iter().map(|(stretch, _)| *stretch));
            self.seen_meets = groups.iter().map(|(_, meets)| meets).sum();
            self.make_room(false, false, &self.shape());
        }
    }

    fn shape(&self) -> Shape {
        (self.kind, self.loops.clone(), self.parts().into_iter().map(|part| self.cells(part)).collect())
    }

    /// Gives it loops where trains have to pass, or a wider kind if those will not do.
    fn make_room(&mut self, is_overtaken: bool, is_too_close: bool, before: &Shape) {
        self.changes += 1;
        let loops = fewest_places(&mut self.passing);
        let least_apart = if loops.len() == 1 { LEAST_BESIDE_A_LOOP } else { LEAST_BETWEEN_LOOPS };
        // A map may well lack a loop, but hardly a second track.
        let most_beside_a_map = usize::from(self.mapped.is_some());
        let is_crowded =
            loops.len() > most_beside_a_map && self.minutes / (loops.len() as f64 + 1.0) < least_apart;
        let is_widest = self.kind == self.widest;
        // A row of an earlier import keeps its kind, but only what the user knows rules out a loop.
        let takes_loops = match self.known.kind {
            Some(_) if self.known.provenance() == Provenance::Known => false,
            None if !is_widest => !is_crowded,
            _ => self.changes <= MOST_CHANGES,
        };
        if takes_loops {
            self.loops = loops;
        }
        if is_crowded || is_too_close || self.shape() == *before || self.changes > MOST_CHANGES {
            let only_meets = self.kind == Kind::Single && !is_overtaken && !is_too_close;
            self.widen(if only_meets { Kind::Double } else { Kind::Multiple });
        }
    }
}

/// The fewest places of which each stretch has one, each as far inside its stretches as it can be.
fn fewest_places(stretches: &mut [(f64, f64)]) -> Vec<f64> {
    /// As a share of the whole. No track is shorter.
    const SHORTEST: f64 = 0.01;
    stretches.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut shared: Vec<(f64, f64)> = Vec::new();
    for &(from, to) in &*stretches {
        match shared.last_mut().filter(|(_, end)| from <= *end + 1e-9) {
            Some((start, _)) => *start = start.max(from),
            None => shared.push((from, to)),
        }
    }
    let mut places: Vec<f64> =
        shared.into_iter().map(|(from, to)| from.midpoint(to).clamp(SHORTEST, 1.0 - SHORTEST)).collect();
    places.dedup_by(|next, place| *next - *place < SHORTEST / 10.0);
    places
}
