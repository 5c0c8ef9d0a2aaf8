//! From where trains can come to each track, so that a dispatcher need not look at every train.

use rustc_hash::FxHashMap;

use crate::plan::TrackId;
use crate::rail::Heading;
use crate::space::nearest_first;

/// In minutes. Nothing is listed from further off.
const FURTHEST: f64 = 240.0;
const MOST_PER_TRACK: usize = 200;

/// One end of a track, by which trains come onto it.
pub(super) type Gate = u32;
pub(super) const NO_GATE: Gate = Gate::MAX;

pub(super) fn gate(track: TrackId, heading: Heading) -> Gate {
    2 * track.index() as Gate + heading as Gate
}

struct Toward {
    /// The nearest come first.
    gates: Vec<(f64, Gate)>,
    /// From these minutes on, gates are left out.
    whole_below: f64,
}

#[derive(Default)]
pub(super) struct Approaches {
    /// Per track, the gates that lead to it, each with the least minutes from there.
    of_track: Vec<Toward>,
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
            let (gates, mut found) = (
                [0, 1].map(|end| 2 * track as Gate + end),
                Toward { gates: Vec::new(), whole_below: f64::INFINITY },
            );
            for (minutes, gate) in nearest_first(gates, |gate| before[gate as usize].iter().copied()) {
                if minutes > FURTHEST || found.gates.len() == MOST_PER_TRACK {
                    found.whole_below = minutes;
                    break;
                }
                found.gates.push((minutes, gate));
            }
            found
        };
        let every_gate = (0..2 * tracks as Gate).map(|gate| (0.0, gate)).collect();
        Self { of_track: (0..tracks).map(toward).collect(), every_gate }
    }

    /// The nearest come first. The list has every gate from which trains could come within these minutes, and may go on.
    #[inline(always)]
    pub fn toward(&self, track: TrackId, minutes: f64) -> &[(f64, Gate)] {
        let listed = &self.of_track[track.index()];
        if minutes < listed.whole_below { &listed.gates } else { &self.every_gate }
    }
}
