//! One train's way as events, with a row for every station that it passes.

use super::Rules;
use super::task::{Event, MILLISECOND, MINUTE, SECOND, Tick, duration, milliseconds, minutes};
use crate::net::Time;
use crate::rail::{Call, Layout, RouteId, StageId, Train};

/// A row of the new table, which lacks only its times.
pub(super) struct Row {
    pub call: Call,
    /// That of its arrival, among the train's events. The departure is the next.
    pub position: usize,
}

pub(super) struct TrainEvents {
    /// One into each stage of its path, and one out of the last.
    pub events: Vec<Event>,
    pub rows: Vec<Row>,
}

pub(super) fn on_the_second(time: Time) -> Tick {
    (60.0 * time.as_minutes()).round() as Tick * SECOND
}

/// Splits a time in proportion to these shares, at multiples of the grid.
fn split(total: Tick, shares: &[f64], grid: Tick) -> Vec<Tick> {
    let (whole, mut so_far, mut given) = (shares.iter().sum::<f64>(), 0.0, 0);
    let part = |share: &f64| {
        so_far += share;
        let grids = so_far / whole * milliseconds(total) as f64 / milliseconds(grid) as f64;
        let until = if so_far < whole { (grids.round() as Tick * grid).min(total) } else { total };
        until - std::mem::replace(&mut given, until)
    };
    shares.iter().map(part).collect()
}

/// The time that the train needs, or the time that it gets if that is a hair less. It is rounded down to be short.
fn needed_within(needed: f64, gets: Tick) -> Option<Time> {
    Some(Time((1000.0 * needed.min(minutes(gets)) + 1e-6).floor() / 1000.0))
}

impl TrainEvents {
    pub fn new(layout: &Layout, route: RouteId, path: &[StageId], service: usize, rules: &Rules) -> Self {
        let train = layout.train_of(route).expect("only trains are retimed");
        let mut journey = Self { events: vec![Event::blank(service); path.len() + 1], rows: Vec::new() };
        let listed: Vec<usize> =
            (0..path.len()).filter(|index| layout.stages[path[*index]].call.is_some()).collect();
        let passes_some =
            path.iter().filter(|stage| layout.section_of(**stage).is_station()).count() > listed.len();
        for (row, (call, &position)) in train.calls.iter().zip(&listed).enumerate() {
            // A row that is only passed has the weight 0, which must not be taken for the train's.
            journey.add_call(
                train,
                Call { weight: call.weight.or(passes_some.then(|| train.weight_at(call))), ..call.clone() },
                position,
            );
            let Some(next) = train.calls.get(row + 1) else { break };
            let needed = layout.routes[route].legs[row].needed;
            let given = minutes(on_the_second(next.arrival) - on_the_second(call.departure));
            let wanted = (needed * (1.0 + rules.margin)).min(given);
            journey.add_leg(
                layout,
                &path[..listed[row + 1]],
                position + 1,
                wanted,
                on_the_second(rules.round),
            );
        }
        for event in journey.events.iter_mut().filter(|event| event.is_listed()) {
            event.round = Some(on_the_second(rules.round));
        }
        journey
    }

    fn add_call(&mut self, train: &Train, call: Call, position: usize) {
        let needed = call.needed_dwell().as_minutes();
        let (arrives, gap) = (&mut self.events[position], duration(needed));
        (arrives.written, arrives.gap, arrives.is_kept) = (on_the_second(call.arrival), gap, position == 0);
        let departs = &mut self.events[position + 1];
        departs.written = on_the_second(call.departure);
        departs.is_kept = call.stops || position == 0;
        departs.weight = train.weight_at(&call);
        self.rows.push(Row { call: Call { dwell: needed_within(needed, gap), run: None, ..call }, position });
    }

    /// The stages from `first` on lie between two listed stations. They get the minutes wanted, or those that they need.
    fn add_leg(&mut self, layout: &Layout, path: &[StageId], first: usize, wanted: f64, round: Tick) {
        let is_station = |stage: &StageId| layout.section_of(*stage).is_station();
        let minutes_of =
            |stages: &[StageId]| stages.iter().map(|stage| layout.stages[*stage].minutes).collect::<Vec<_>>();
        let pieces: Vec<&[StageId]> =
            path[first..].chunk_by(|a, b| !is_station(a) && !is_station(b)).collect();
        let shares: Vec<f64> = pieces.iter().map(|piece| minutes_of(piece).iter().sum()).collect();
        let needed: f64 = shares.iter().sum();
        let total = duration(needed.max(wanted));
        // Rounding each time of passing up would make a train late that has just the time that it needs.
        let suits = |grid: &Tick| {
            let has_time = |(piece, gap): (&&[StageId], Tick)| gap > 0 || is_station(&piece[0]);
            self.events[first].written % grid == 0
                && pieces.iter().zip(split(total, &shares, *grid)).all(has_time)
        };
        let grid = Some(round.min(MINUTE)).filter(suits).unwrap_or(SECOND);
        let gaps = split(total, &shares, grid);
        let mut position = first;
        for ((piece, share), gap) in pieces.into_iter().zip(shares).zip(gaps) {
            let own = if gap == total { needed } else { needed * gap as f64 / total as f64 };
            if is_station(&piece[0]) {
                let station = layout.section_of(piece[0]).name.clone();
                let (dwell, weight) = (needed_within(own, gap), Some(0.0));
                let before = &self.rows[self.rows.len() - 1].call;
                let call = Call { station, stops: false, dwell, run: None, weight, ..before.clone() };
                self.rows.push(Row { call, position });
                self.events[position..=position + 1].iter_mut().for_each(|event| event.round = Some(grid));
            } else if let Some(before) = self.rows.last_mut() {
                // The table gives the time by the quickest of parallel ways.
                let (from, last) =
                    (&layout.stages[path[position - 1]], &layout.stages[piece[piece.len() - 1]]);
                let quickest = from.to_go - from.minutes - (last.to_go - last.minutes);
                before.call.run =
                    needed_within(if quickest < share - 1e-6 { own * quickest / share } else { own }, gap);
            }
            for part in split(gap, &minutes_of(piece), MILLISECOND) {
                self.events[position].gap = part;
                position += 1;
            }
        }
    }
}
