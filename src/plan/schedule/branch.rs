//! Branch and bound on who waits for whom.

use smallvec::SmallVec;

use super::clashes::{Clash, Finder, Kind};
use super::graph::{Graph, Plan, below};
use super::task::{Link, MILLISECOND, MINUTE, Tick, instant, milliseconds};

/// Each level takes a frame of the stack.
const DEEPEST: usize = 1000;
/// The earliest clashes are weighed at each node, up to so many.
const MOST_PROBED: usize = 30;
/// A clash that comes so much later than the first is half as urgent.
const HALF_AS_URGENT: Tick = 240 * MINUTE;

/// The cheapest way out of a clash in which one given train waits.
struct Probe {
    follower: usize,
    cost: f64,
    /// Its part of [`Search::delays`].
    delays: std::ops::Range<usize>,
}

/// An event that a probe made later.
#[derive(Clone, Copy)]
struct Delay {
    event: u32,
    time: Tick,
}

#[derive(Clone)]
pub(super) struct Search<'a> {
    pub graph: Graph<'a>,
    pub finder: Finder,
    /// Only plans that cost less are of interest.
    bound: f64,
    best: Option<Plan>,
    nodes_left: u64,
    last_step: u64,
    is_complete: bool,
    delays: Vec<Delay>,
    /// Per event, the time up to which its delay is counted in this node's bound already.
    counted: Vec<Tick>,
    counted_events: Vec<u32>,
    last_probe: Vec<u32>,
    probes: u32,
}

/// What a search came to.
pub(super) struct Outcome {
    pub best: Option<Plan>,
    /// Whether there is no other plan under the bound, or none better than the best.
    pub is_complete: bool,
}

impl<'a> Search<'a> {
    pub fn new(graph: Graph<'a>) -> Self {
        let events = graph.task.events.len();
        Self {
            finder: Finder::new(graph.task),
            graph,
            bound: f64::INFINITY,
            best: None,
            nodes_left: 0,
            last_step: 0,
            is_complete: false,
            delays: Vec::new(),
            counted: vec![0; events],
            counted_events: Vec::new(),
            last_probe: vec![0; events],
            probes: 0,
        }
    }

    /// Drops every order. Fails if the trains cannot wait for each other's stock.
    pub fn restart(&mut self, shifts: &[Tick]) -> bool {
        self.finder.is_settled.fill(false);
        self.graph.rebuild(shifts, &[], &[])
    }

    /// The best way to end all the graph's clashes, within so many nodes and steps.
    pub fn solve(&mut self, bound: f64, nodes: u64, steps: u64) -> Outcome {
        (self.bound, self.nodes_left, self.is_complete) = (bound, nodes, true);
        self.last_step = self.graph.steps.saturating_add(steps);
        if self.graph.cost < bound {
            let clashes = self.finder.all(&mut self.graph);
            self.explore(clashes, 0);
        }
        Outcome { best: self.best.take(), is_complete: self.is_complete }
    }

    fn explore(&mut self, mut clashes: Vec<Clash>, depth: usize) {
        if clashes.is_empty() {
            self.bound = below(self.graph.cost);
            self.best = Some(self.graph.plan());
            return;
        }
        if self.nodes_left == 0 || self.graph.steps > self.last_step || depth > DEEPEST {
            self.is_complete = false;
            return;
        }
        self.nodes_left -= 1;
        clashes.sort_by_key(|clash| (clash.time, clash.resource));
        let chosen = self.choose(&clashes);
        for event in self.counted_events.drain(..) {
            self.counted[event as usize] = 0;
        }
        let Some((ways, least)) = chosen else { return };
        let mark = self.graph.mark();
        for (cost, link) in ways {
            if mark.cost + cost.max(least) >= self.bound {
                break;
            }
            if self.nodes_left == 0 && !self.is_complete {
                return;
            }
            if self.graph.add(link, self.bound) {
                let rest = self.finder.updated(&mut self.graph, &clashes, mark);
                self.explore(rest, depth + 1);
            }
            self.graph.undo(mark);
        }
    }

    /// The ways out of the clash that matters most, the cheapest first, and the least that all clashes will add.
    /// None if that is too much.
    fn choose(&mut self, clashes: &[Clash]) -> Option<(Vec<(f64, Link)>, f64)> {
        let mut least = 0.0;
        let mut chosen: Option<(f64, &Clash, SmallVec<[Probe; 4]>)> = None;
        for clash in clashes.iter().take(MOST_PROBED) {
            self.is_complete &= clash.kind != Kind::MainTrack;
            self.delays.clear();
            let mut probes: SmallVec<[Probe; 4]> =
                clash.stays.iter().filter_map(|follower| self.probe(clash, *follower)).collect();
            probes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let cheapest = probes.first()?.cost;
            least += self.count_cheapest(&probes);
            if self.graph.cost + least >= self.bound {
                return None;
            }
            let Some(second) = probes.get(1) else {
                chosen = Some((f64::INFINITY, clash, probes));
                break;
            };
            let later = (clash.time - clashes[0].time) as f64 / HALF_AS_URGENT as f64;
            let urgency = (2.0 * cheapest + second.cost + 1.0) / (1.0 + later);
            if chosen.as_ref().is_none_or(|(most, ..)| urgency > *most) {
                chosen = Some((urgency, clash, probes));
            }
        }
        let (_, clash, probes) = chosen?;
        let mut ways = Vec::new();
        for probe in probes {
            ways.extend(
                clash.ways_out(&self.graph, probe.follower).into_iter().map(|link| (probe.cost, link)),
            );
        }
        Some((ways, least))
    }

    /// Any longer wait of the same train delays all that this one does.
    fn probe(&mut self, clash: &Clash, follower: usize) -> Option<Probe> {
        let mark = self.graph.mark();
        for link in clash.ways_out(&self.graph, follower) {
            if self.graph.add(link, self.bound) {
                let (first, cost) = (self.delays.len(), self.graph.cost - mark.cost);
                self.probes = self.probes.wrapping_add(1);
                for &(event, _) in self.graph.changes_since(mark) {
                    let (index, time) = (event as usize, instant(self.graph.time(event as usize)));
                    let is_costly = self.graph.weight(index) > 0.0 && time > self.graph.due(index);
                    if is_costly && std::mem::replace(&mut self.last_probe[index], self.probes) != self.probes
                    {
                        self.delays.push(Delay { event, time });
                    }
                }
                self.graph.undo(mark);
                return Some(Probe { follower, cost, delays: first..self.delays.len() });
            }
            let is_too_dear = self.graph.cost >= self.bound;
            self.graph.undo(mark);
            if is_too_dear && clash.stays.len() <= 2 {
                break;
            }
        }
        None
    }

    /// From when on an event's delay is not yet in the bound.
    #[inline]
    fn uncounted_from(&self, event: usize) -> Tick {
        self.counted[event].max(instant(self.graph.time(event))).max(self.graph.due(event))
    }

    /// What a clash adds to the bound. Each of its ways out sets that much of its delays aside, so that no other
    /// clash counts them again.
    fn count_cheapest(&mut self, probes: &[Probe]) -> f64 {
        self.graph.steps += self.delays.len() as u64 / 2;
        let uncounted = |delay: &Delay| {
            let event = delay.event as usize;
            self.graph.weight(event) * milliseconds(delay.time - self.uncounted_from(event)).max(0) as f64
        };
        let costs = probes.iter().map(|probe| self.delays[probe.delays.clone()].iter().map(uncounted).sum());
        let cheapest = costs.fold(f64::INFINITY, f64::min);

        let mut set_aside: SmallVec<[Delay; 64]> = SmallVec::new();
        for probe in probes.iter().filter(|_| cheapest > 0.0) {
            let mut wanted = cheapest;
            for delay in &self.delays[probe.delays.clone()] {
                let (event, worth) = (delay.event as usize, uncounted(delay));
                if worth >= wanted {
                    let part = (wanted / self.graph.weight(event)) as Tick + 1;
                    set_aside.push(Delay { time: self.uncounted_from(event) + part * MILLISECOND, ..*delay });
                    break;
                }
                set_aside.push(*delay);
                wanted -= worth;
            }
        }
        for Delay { event, time } in set_aside {
            if self.counted[event as usize] == 0 {
                self.counted_events.push(event);
            }
            self.counted[event as usize] = self.counted[event as usize].max(time);
        }
        cheapest
    }
}
