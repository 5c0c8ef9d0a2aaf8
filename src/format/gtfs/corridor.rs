//! The stations between two others, in their order along the line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::network::{Call, Network, timed};

/// Each station, and the seconds in which trains reach it from the first.
type Row = Vec<(u32, f64)>;

pub(super) struct Corridor {
    pub stations: Row,
    /// The stations of trips that leave the line and join it again.
    pub bypassed: BTreeSet<u32>,
}

/// Each order of stations that trips have, with the times of one of them. The day's own come first.
fn patterns(network: &Network) -> Vec<Vec<Call>> {
    let (mut seen, mut patterns) = (rustc_hash::FxHashSet::default(), Vec::new());
    for is_today in [true, false] {
        for journey in network
            .journeys()
            .filter(|journey| network.trips[journey[0].trip as usize].runs_today == is_today)
        {
            let stations: Vec<u32> = journey.iter().map(|call| call.station).collect();
            if !seen.contains(&stations)
                && let Some(calls) = timed(journey)
            {
                seen.insert(stations);
                patterns.push(calls);
            }
        }
    }
    patterns
}

/// The quickest way, from call to call of any trips in either direction.
fn quickest(patterns: &[Vec<Call>], [first, last]: [u32; 2]) -> Option<Row> {
    let mut links: FxHashMap<u32, Vec<(u32, u32)>> = FxHashMap::default();
    for pair in patterns.iter().flat_map(|calls| calls.windows(2)) {
        let seconds = (pair[1].arrival - pair[0].departure).max(1);
        links.entry(pair[0].station).or_default().push((pair[1].station, seconds));
        links.entry(pair[1].station).or_default().push((pair[0].station, seconds));
    }
    let (mut reached, mut open) = (BTreeMap::new(), BinaryHeap::from([Reverse((0u64, first, first))]));
    while let Some(Reverse((time, station, from))) = open.pop() {
        if reached.contains_key(&station) {
            continue;
        }
        reached.insert(station, (time, from));
        for &(next, seconds) in links.get(&station).into_iter().flatten() {
            open.push(Reverse((time + u64::from(seconds), next, station)));
        }
    }
    reached.get(&last)?;
    let back = std::iter::successors(Some(last), |station| (*station != first).then(|| reached[station].1));
    let mut row: Row = back.map(|station| (station, reached[&station].0 as f64)).collect();
    row.reverse();
    Some(row)
}

impl Corridor {
    /// It starts from the quickest way, and takes in the stations that slower trips call at on it.
    pub fn between(network: &Network, ends: [u32; 2]) -> Option<Self> {
        let patterns = patterns(network);
        let mut corridor = Self { stations: quickest(&patterns, ends)?, bypassed: BTreeSet::new() };
        // The trips that call most often say most about the order.
        let mut by_calls: Vec<&Vec<Call>> = patterns.iter().collect();
        by_calls.sort_by_key(|calls| Reverse(calls.len()));
        loop {
            let before = corridor.stations.len();
            for calls in &by_calls {
                let known: Vec<usize> = (0..calls.len())
                    .filter(|call| corridor.index_of(calls[*call].station).is_some())
                    .collect();
                for pair in known.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
                    corridor.take_in(network, &calls[pair[0]..=pair[1]]);
                }
            }
            if corridor.stations.len() == before {
                let Self { stations, bypassed } = &mut corridor;
                bypassed.retain(|station| stations.iter().all(|(known, _)| known != station));
                return Some(corridor);
            }
        }
    }

    pub fn index_of(&self, station: u32) -> Option<usize> {
        self.stations.iter().position(|(known, _)| *known == station)
    }

    /// Adds the stations between a stretch's two ends, unless it is too slow or too far off to be on this line.
    fn take_in(&mut self, network: &Network, calls: &[Call]) {
        let inner = &calls[1..calls.len() - 1];
        let [Some(from), Some(to)] =
            [calls[0], calls[calls.len() - 1]].map(|call| self.index_of(call.station))
        else {
            return;
        };
        let (start, end) = (self.stations[from].1, self.stations[to].1);
        let runs: Vec<f64> =
            calls.windows(2).map(|pair| f64::from((pair[1].arrival - pair[0].departure).max(1))).collect();
        let running: f64 = runs.iter().sum();

        let km = |a: u32, b: u32| network.stations[a as usize].km_to(&network.stations[b as usize]);
        let own: Option<f64> = calls.windows(2).map(|pair| km(pair[0].station, pair[1].station)).sum();
        let line: Option<f64> =
            self.stations[from.min(to)..=from.max(to)].windows(2).map(|pair| km(pair[0].0, pair[1].0)).sum();
        let is_detour = own.zip(line).is_some_and(|(own, line)| own > 1.8 * line + 2.0);
        if from == to || is_detour || running > 2.0 * (end - start).abs() + 180.0 * calls.len() as f64 {
            self.bypassed.extend(inner.iter().map(|call| call.station).filter(|_| from != to));
            return;
        }

        let (mut so_far, mut behind) = (0.0, from);
        let mut ahead = to;
        for (call, run) in inner.iter().zip(runs) {
            so_far += run;
            if self.index_of(call.station).is_some() {
                continue;
            }
            // Among stations that this trip skips, its place is where it makes the least detour, or else by its time.
            let gaps = behind.min(ahead) + 1..=behind.max(ahead);
            let detour = |gap: usize| {
                let (left, right) = (self.stations[gap - 1].0, self.stations[gap].0);
                Some(km(left, call.station)? + km(call.station, right)? - km(left, right)?)
            };
            let time = start + (end - start) * so_far / running;
            let by_time =
                self.stations.partition_point(|(_, other)| *other < time).clamp(*gaps.start(), *gaps.end());
            let detours: Option<Vec<(f64, usize)>> = gaps.map(|gap| Some((detour(gap)?, gap))).collect();
            let gap = detours
                .and_then(|detours| detours.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)))
                .map_or(by_time, |(_, gap)| gap);
            let (left, right) = (self.stations[gap - 1].1, self.stations[gap].1);
            self.stations.insert(
                gap,
                (call.station, if left < time && time < right { time } else { left.midpoint(right) }),
            );
            (behind, ahead) = (gap, ahead + usize::from(ahead >= gap));
        }
    }
}
