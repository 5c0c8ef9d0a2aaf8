//! From where trains can come to each track, so that a dispatcher need not look at every train.

use rustc_hash::FxHashMap;

use crate::plan::TrackId;
use crate::rail::Heading;
use crate::space::nearest_first;

/// In minutes. Nothing is listed from further off.
const FURTHEST: f64 = 240.0;
const MOST_PER_TRACK: usize = 200;
const NEAREST: usize = 7;

/// One end of a track, by which trains come onto it.
pub(super) type Gate = u32;
pub(super) const NO_GATE: Gate = Gate::MAX;

pub(super) fn gate(track: TrackId, heading: Heading) -> Gate {
    2 * track.index() as Gate + heading as Gate
}

/// A gate, with minutes that any train needs at least from there.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub least_minutes: f32,
    pub gate: Gate,
}

/// The gates that lead to one track, the nearest first.
struct Listed<Gates> {
    gates: Gates,
    /// From these minutes on, gates are left out.
    whole_below: f64,
}

#[derive(Default)]
pub(super) struct Approaches {
    /// Most questions need only a track's first few gates, which are kept apart so that they stay in the cache.
    nearest: Vec<Listed<[Approach; NEAREST]>>,
    all: Vec<Listed<Vec<Approach>>>,
    every_gate: Vec<Approach>,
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
        for ((from, to), minutes) in quickest {
            before[to as usize].push((from, minutes.max(0.0)));
        }
        let mut approaches = Self::default();
        for track in (0..tracks).map(TrackId::from) {
            let mut all = Listed { gates: Vec::new(), whole_below: f64::INFINITY };
            let ends = [Heading::Down, Heading::Up].map(|heading| gate(track, heading));
            for (minutes, gate) in nearest_first(ends, |gate| before[gate as usize].iter().copied()) {
                if minutes > FURTHEST || all.gates.len() == MOST_PER_TRACK {
                    all.whole_below = minutes;
                    break;
                }
                all.gates.push(Approach { least_minutes: (minutes as f32).next_down(), gate });
            }
            let beyond_reach = Approach { least_minutes: f32::INFINITY, gate: NO_GATE };
            approaches.nearest.push(Listed {
                gates: std::array::from_fn(|rank| all.gates.get(rank).copied().unwrap_or(beyond_reach)),
                whole_below: all.gates.get(NEAREST).map_or(all.whole_below, |next| next.least_minutes.into()),
            });
            approaches.all.push(all);
            approaches.every_gate.extend(ends.map(|gate| Approach { least_minutes: 0.0, gate }));
        }
        approaches
    }

    /// The nearest come first. The list has every gate from which trains could come within these minutes, and may go on.
    #[inline(always)]
    pub fn toward(&self, track: TrackId, minutes: f64) -> &[Approach] {
        let nearest = &self.nearest[track.index()];
        if minutes < nearest.whole_below {
            return &nearest.gates;
        }
        let all = &self.all[track.index()];
        if minutes < all.whole_below { &all.gates } else { &self.every_gate }
    }
}
