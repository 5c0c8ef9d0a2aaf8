//! From where trains can come to each track, so that a dispatcher need not look at every train.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::plan::TrackId;
use crate::rail::Heading;

/// In minutes. Nothing is listed from further off.
const FURTHEST: f64 = 240.0;
const MOST_PER_TRACK: usize = 200;

/// One end of a track, by which trains come onto it.
pub(super) type Gate = u32;
pub(super) const NO_GATE: Gate = Gate::MAX;

pub(super) fn gate(track: TrackId, heading: Heading) -> Gate {
    2 * track.index() as Gate + heading as Gate
}

#[derive(Default)]
pub(super) struct Approaches {
    /// Per track, the gates that lead to it, each with the least minutes from there. The nearest come first, and
    /// a last one that is no gate says from where on the list is not whole.
    of_track: Vec<Vec<(f64, Gate)>>,
    every_gate: Vec<(f64, Gate)>,
}

impl Approaches {
    /// From each train's minutes between one gate and its next.
    pub fn new(tracks: usize, runs: impl Iterator<Item = (Gate, Gate, f64)>) -> Self {
        let mut quickest = FxHashMap::default();
        for (from, to, minutes) in runs {
            let least = quickest.entry((from, to)).or_insert(minutes);
            *least = minutes.min(*least);
        }
        let mut before = vec![Vec::new(); 2 * tracks];
        quickest
            .into_iter()
            .for_each(|((from, to), minutes)| before[to as usize].push((from, minutes.max(0.0))));
        let toward = |track: usize| {
            // The bits of times that are not negative sort as the times do.
            let mut open = PriorityQueue::<Gate, _, FxBuildHasher>::default();
            open.extend([0, 1].map(|end| (2 * track as Gate + end, Reverse(0))));
            let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
            while let Some((gate, Reverse(bits))) = open.pop() {
                let minutes = f64::from_bits(bits);
                if minutes > FURTHEST || found.len() == MOST_PER_TRACK {
                    found.push((minutes, NO_GATE));
                    break;
                }
                seen.insert(gate);
                found.push((minutes, gate));
                for &(earlier, run) in
                    before[gate as usize].iter().filter(|(earlier, _)| !seen.contains(earlier))
                {
                    open.push_increase(earlier, Reverse((minutes + run).to_bits()));
                }
            }
            found
        };
        let every_gate = (0..2 * tracks as Gate).map(|gate| (0.0, gate)).collect();
        Self { of_track: (0..tracks).map(toward).collect(), every_gate }
    }

    /// The nearest come first. The list has every gate from which trains could come within these minutes, and may go on.
    #[inline(always)]
    pub fn toward(&self, track: TrackId, minutes: f64) -> &[(f64, Gate)] {
        let all = &self.of_track[track.index()];
        match all.last() {
            Some(&(unlisted_from, NO_GATE)) if unlisted_from <= minutes => &self.every_gate,
            _ => all,
        }
    }
}
