//! The paths for extra trains, among trains that do not move.

use super::branch::Search;
use super::clashes::Span;
use super::graph::{Graph, Plan};
use super::insert::Blocked;
use super::orders::events_by_time;
use super::task::{NEVER, Task, Tick, instant};

/// The best way through one gap.
#[derive(Clone)]
pub(super) struct Way {
    pub shift: Tick,
    /// Of the service's events.
    pub times: Vec<Tick>,
    /// How much later it is at its last station than it would be alone.
    pub wait: Tick,
}

/// The task in which all but one service keep these times.
fn pinned(task: &Task, times: &[Tick], free: usize, is_placed: &[bool]) -> Task {
    let mut pinned = task.clone();
    // Where a track is free again at once, room is left for a move before or after each other one of the same instant.
    let has_ties = task.resources.iter().any(|resource| resource.clears_in == 1);
    let (mut rank, mut last) = (0, Tick::MIN);
    for index in events_by_time(times).into_iter().map(|index| index as usize).filter(|index| *index > 0) {
        rank += Tick::from(has_ties && std::mem::replace(&mut last, times[index]) != times[index]);
        let event = &mut pinned.events[index];
        if event.service != free {
            (event.written, event.gap) = (instant(times[index]) + 2 * rank, event.gap.min(0));
            (event.is_kept, event.round, event.weight) = (true, None, 0.0);
        }
    }
    pinned.links.retain(|link| {
        let ends = [link.from, link.to].map(|event| task.events[event].service);
        ends.contains(&free) && ends.iter().all(|service| *service == free || is_placed[*service])
    });
    pinned
}

struct Pathfinder<'a> {
    search: Search<'a>,
    service: usize,
    is_placed: &'a [bool],
    /// When it would be at its last station alone, or is due there if that is later.
    unhindered: Tick,
}

impl Pathfinder<'_> {
    /// The way with the earliest times, for a start no sooner than this.
    fn way_from(&mut self, shift: Tick) -> Result<Way, Blocked> {
        let (service, mark) = (self.service, self.search.graph.mark());
        let fitted = match self.search.graph.shift(service, shift) {
            true => self.search.fit_in(service, self.is_placed),
            false => Err(Blocked(Vec::new())),
        };
        let graph = &mut self.search.graph;
        let times: Vec<Tick> =
            graph.task.services[service].events.clone().map(|event| graph.time(event)).collect();
        graph.undo_shift(service, 0, mark);
        let wait = (instant(times[times.len() - 2]) - self.unhindered - shift).max(0);
        fitted.map(|()| Way { shift, times, wait })
    }

    /// The latest start that arrives as soon as this one.
    fn tightened(&mut self, mut way: Way) -> Way {
        let task = self.search.graph.task;
        let arrival = way.shift + way.wait;
        let mut last = arrival.min(task.services[self.service].window) / task.round;
        while way.shift / task.round < last {
            let middle = (way.shift / task.round + 1).midpoint(last);
            match self.way_from(middle * task.round) {
                Ok(later) if later.shift + later.wait <= arrival => way = later,
                _ => last = middle - 1,
            }
        }
        way
    }

    /// How much later the whole way could be before it comes up against another train or a closure.
    fn room_behind(&self, way: &Way) -> Tick {
        let graph = &self.search.graph;
        let (task, mut room) = (graph.task, NEVER);
        let first = task.services[self.service].events.start;
        for index in (0..task.stays.len()).filter(|stay| task.stays[*stay].service == self.service) {
            let own = Span::of(task, index, |event| way.times[event - first]);
            let resource = &task.resources[task.stays[index].resource];
            let others = resource.stays.iter().map(|stay| &task.stays[*stay]);
            let others = others.filter(|stay| stay.service != self.service && self.is_placed[stay.service]);
            let closures = resource.closures.iter().filter_map(|closure| closure.next(own.start));
            let starts = others
                .map(|stay| graph.time(stay.enters) + stay.offset)
                .chain(closures.map(|(start, _)| start));
            room = starts
                .filter(|start| *start >= instant(own.end))
                .map(|start| start - own.end)
                .fold(room, Tick::min);
        }
        room.max(0)
    }
}

/// One way through each gap, the one that loses the least time first, and of equal ones the earliest.
fn ways(task: &Task, times: &[Tick], service: usize, is_placed: &[bool]) -> Result<Vec<Way>, Blocked> {
    let (alone, task) = (
        Graph::new(&Task { links: Vec::new(), ..task.clone() }).plan(),
        &pinned(task, times, service, is_placed),
    );
    let (own, mut graph) = (&task.services[service], Graph::new(task));
    for (index, event) in task.events.iter().enumerate().skip(1) {
        if event.service != service {
            graph.set_ceiling(index, event.written);
        }
    }
    graph.set_ceiling(own.events.start + 1, alone.times[own.events.start + 1] + own.window);
    if !graph.rebuild(&vec![0; task.services.len()], &[], &[]) {
        return Err(Blocked(Vec::new()));
    }
    let arrives = own.events.end - 2;
    let unhindered = instant(alone.times[arrives]).max(task.events[arrives].written);
    let mut finder = Pathfinder { search: Search::new(graph), service, is_placed, unhindered };
    let (mut found, mut next, mut is_in_open_gap) = (Vec::new(), Ok(finder.way_from(0)?), false);
    while let Ok(way) = next {
        let is_same_gap = is_in_open_gap && way.wait == 0;
        let way = finder.tightened(way);
        is_in_open_gap = way.wait == 0;
        let room = if is_in_open_gap { finder.room_behind(&way) } else { 0 };
        let later = ((way.shift + room) / task.round + 1) * task.round;
        found.extend((!is_same_gap).then_some(way));
        next = if later <= own.window { finder.way_from(later) } else { Err(Blocked(Vec::new())) };
    }
    found.sort_by_key(|way| (way.wait, way.shift));
    Ok(found)
}

/// A service, and the ways that it could take.
type Choices = (usize, Vec<Way>);

/// Gives each of these services its best way in turn. One that finds none goes first in the next try.
/// Returns the ways that each could take while all the others keep theirs, its own first.
pub(super) fn add_all(
    task: &Task,
    plan: &mut Plan,
    mut order: Vec<usize>,
) -> Result<Vec<Choices>, (usize, Blocked)> {
    const MOST_TRIES: usize = 20;
    let take = |plan: &mut Plan, service: usize, way: &Way| {
        plan.times[task.services[service].events.clone()].copy_from_slice(&way.times);
        plan.shifts[service] = way.shift;
    };
    let (mut tries, mut found) = (0, Vec::new());
    let mut is_placed: Vec<bool> =
        (0..task.services.len()).map(|service| !order.contains(&service)).collect();
    while let Some(&service) = order.get(found.len()) {
        match ways(task, &plan.times, service, &is_placed) {
            Ok(ways) => {
                take(plan, service, &ways[0]);
                is_placed[service] = true;
                found.push((service, ways));
            }
            Err(blocked) if found.is_empty() || tries == MOST_TRIES => return Err((service, blocked)),
            Err(_) => {
                order[..=found.len()].rotate_right(1);
                found.drain(..).for_each(|(service, _)| is_placed[service] = false);
                tries += 1;
            }
        }
    }
    // A train that was fitted in later may have closed a gap, and one that moves may open another.
    let mut has_moved = found.len() > 1;
    while std::mem::take(&mut has_moved) {
        for (service, known) in &mut found {
            let mut others = ways(task, &plan.times, *service, &is_placed).unwrap_or_default();
            if others.first().is_some_and(|best| (best.wait, best.shift) < (known[0].wait, known[0].shift)) {
                take(plan, *service, &others[0]);
                (*known, has_moved) = (others, true);
            } else {
                others.retain(|other| other.shift != known[0].shift);
                known.splice(1.., others);
            }
        }
    }
    found.sort_by_key(|(service, _)| *service);
    Ok(found)
}
