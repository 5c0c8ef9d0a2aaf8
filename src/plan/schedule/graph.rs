//! The earliest time of each event under the orders chosen so far, with a way to take choices back.

use std::collections::VecDeque;

use super::task::{Link, MIDNIGHT, SECOND, Task, Tick, instant, milliseconds, without_borrowing};

const NO_LINK: u32 = u32::MAX;

/// What the innermost loop needs of an event, side by side.
#[derive(Clone, Copy)]
struct Node {
    time: Tick,
    gap: Tick,
    /// The table's time, moved within the service's window.
    due: Tick,
    ceiling: Tick,
    weight: f64,
    newest_link: u32,
    /// In seconds, and 0 for none.
    round: u32,
}

impl Node {
    #[inline]
    fn cost_at(&self, time: Tick) -> f64 {
        self.weight * milliseconds(time - self.due).max(0) as f64
    }
}

#[derive(Clone, Copy)]
struct Arc {
    from: u32,
    to: u32,
    older: u32,
    gap: Tick,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    changes: usize,
    arcs: usize,
    pub cost: f64,
}

/// Times for all events, with what they cost.
#[derive(Clone)]
pub(super) struct Plan {
    pub times: Vec<Tick>,
    /// Per service, how much of its window it uses.
    pub shifts: Vec<Tick>,
    pub cost: f64,
}

/// The bound that only a better plan stays under.
pub(super) fn below(cost: f64) -> f64 {
    /// Costs closer than this share are the same sum, rounded differently.
    const SAME_COST: f64 = 1e-11;
    cost * (1.0 - SAME_COST) - 1e-3
}

impl Plan {
    /// Of equal costs, the one that uses less of the windows.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let shifted = |plan: &Self| plan.shifts.iter().map(|shift| milliseconds(*shift)).sum::<i64>();
        self.cost < below(other.cost) || below(self.cost) <= other.cost && shifted(self) < shifted(other)
    }

    pub fn keep_better(&mut self, other: Option<Self>) -> bool {
        other.filter(|other| other.is_better_than(self)).map(|other| *self = other).is_some()
    }
}

#[derive(Clone)]
pub(super) struct Graph<'a> {
    pub task: &'a Task,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    /// Each event that was moved, with the time that it had.
    changes: Vec<(u32, Tick)>,
    pending: VecDeque<(u32, Tick)>,
    pub shifts: Vec<Tick>,
    /// The weighted milliseconds of delay.
    pub cost: f64,
    /// The work done so far, which stands in for a clock.
    pub steps: u64,
}

impl<'a> Graph<'a> {
    /// Each train as it would run alone.
    pub fn new(task: &'a Task) -> Self {
        let needs_rounding = !task.is_on_grid();
        let node = |event: &super::task::Event| Node {
            time: 0,
            gap: event.gap,
            due: event.written,
            ceiling: task.horizon,
            weight: event.weight,
            newest_link: NO_LINK,
            round: event.round.filter(|_| needs_rounding).map_or(0, |round| (round / SECOND) as u32),
        };
        let mut graph = Self {
            task,
            nodes: task.events.iter().map(node).collect(),
            arcs: Vec::new(),
            changes: Vec::new(),
            pending: VecDeque::new(),
            shifts: vec![0; task.services.len()],
            cost: 0.0,
            steps: 0,
        };
        graph.rebuild(&vec![0; task.services.len()], &[], &[]);
        graph
    }

    #[inline]
    pub fn time(&self, event: usize) -> Tick {
        self.nodes[event].time
    }

    #[inline]
    pub fn due(&self, event: usize) -> Tick {
        self.nodes[event].due
    }

    #[inline]
    pub fn weight(&self, event: usize) -> f64 {
        self.nodes[event].weight
    }

    pub fn plan(&self) -> Plan {
        let times = self.nodes.iter().map(|node| node.time).collect();
        Plan { times, shifts: self.shifts.clone(), cost: self.cost }
    }

    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), arcs: self.arcs.len(), cost: self.cost }
    }

    /// Each move of an event since then, with the time that it had. An event may have several.
    pub fn changes_since(&self, mark: Mark) -> &[(u32, Tick)] {
        &self.changes[mark.changes..]
    }

    pub fn undo(&mut self, mark: Mark) {
        for (event, time) in self.changes.drain(mark.changes..).rev() {
            self.nodes[event as usize].time = time;
        }
        for arc in self.arcs.drain(mark.arcs..).rev() {
            self.nodes[arc.from as usize].newest_link = arc.older;
        }
        self.cost = mark.cost;
    }

    /// No link may move the event past this time.
    pub fn set_ceiling(&mut self, event: usize, time: Tick) {
        self.nodes[event].ceiling = instant(time);
    }

    /// How far the link would move its later event.
    #[inline]
    pub fn push_of(&self, link: Link) -> Tick {
        self.time(link.from) + link.gap - self.time(link.to)
    }

    /// Fails on a deadlock, past a ceiling, and once the cost reaches the bound. The caller then has to undo it.
    pub fn add(&mut self, link: Link, bound: f64) -> bool {
        self.attach(link);
        self.raise_until(link.to, self.time(link.from) + link.gap, link.from, bound)
    }

    /// Fails past a ceiling.
    pub fn raise(&mut self, event: usize, time: Tick) -> bool {
        self.raise_until(event, time, MIDNIGHT, f64::INFINITY)
    }

    fn attach(&mut self, link: Link) {
        let older = std::mem::replace(&mut self.nodes[link.from].newest_link, self.arcs.len() as u32);
        self.arcs.push(Arc { from: link.from as u32, to: link.to as u32, older, gap: link.gap });
    }

    /// The first time from this one on that is the table's or a round one.
    #[inline]
    fn rounded(&self, node: &Node, time: Tick) -> Tick {
        let time = without_borrowing(time);
        if node.round == 0 {
            return time;
        }
        let grid = Tick::from(node.round) * SECOND;
        let past = instant(time).rem_euclid(grid);
        let round = if past == 0 { time } else { instant(time) - past + grid };
        if instant(time) <= node.due { round.min(node.due.max(time)) } else { round }
    }

    /// Moving `source` would mean that it waits for itself.
    fn raise_until(&mut self, first: usize, time: Tick, source: usize, bound: f64) -> bool {
        self.pending.clear();
        self.pending.push_back((first as u32, time));
        while let Some((event, mut time)) = self.pending.pop_front() {
            let mut event = event as usize;
            while time > self.nodes[event].time {
                let node = self.nodes[event];
                time = self.rounded(&node, time);
                self.steps += 1;
                if event == source || instant(time) > node.ceiling {
                    return false;
                }
                self.cost += node.cost_at(time) - node.cost_at(node.time);
                self.changes.push((event as u32, node.time));
                self.nodes[event].time = time;
                let mut next = node.newest_link;
                while let Some(arc) = self.arcs.get(next as usize) {
                    if time + arc.gap > self.nodes[arc.to as usize].time {
                        self.pending.push_back((arc.to, time + arc.gap));
                    }
                    next = arc.older;
                }
                if node.gap < 0 {
                    break;
                }
                time += node.gap;
                event += 1;
            }
            if self.cost >= bound {
                return false;
            }
        }
        true
    }

    /// Starts again from these links, which some plan keeps. It is quickest with the events in that plan's order.
    pub fn rebuild(&mut self, shifts: &[Tick], links: &[Link], by_time: &[u32]) -> bool {
        let task = self.task;
        self.shifts.copy_from_slice(shifts);
        self.arcs.clear();
        self.steps += (3 * self.nodes.len() + links.len()) as u64 / 2;
        for (service, shift) in task.services.iter().zip(shifts) {
            let mut time = 0;
            for index in service.events.clone() {
                let event = &task.events[index];
                let mut node = Node { due: event.written + shift, newest_link: NO_LINK, ..self.nodes[index] };
                node.time = self.rounded(&node, if event.is_kept { time.max(node.due) } else { time });
                time = node.time + node.gap;
                self.nodes[index] = node;
            }
        }
        self.nodes[MIDNIGHT].newest_link = NO_LINK;
        for &link in task.links.iter().chain(links) {
            self.attach(link);
        }
        by_time.iter().for_each(|event| self.pass_on(*event as usize));
        let mut is_kept = true;
        for &link in task.links.iter().chain(links) {
            is_kept =
                is_kept && (self.push_of(link) <= 0 || self.raise(link.to, self.time(link.from) + link.gap));
        }
        self.changes.clear();
        self.cost = self.nodes.iter().map(|node| node.cost_at(node.time)).sum();
        is_kept
    }

    /// Moves only the events that directly follow this one. Those that the order has passed are left for later.
    #[inline]
    fn pass_on(&mut self, event: usize) {
        let node = self.nodes[event];
        let mut next = node.newest_link;
        while let Some(&arc) = self.arcs.get(next as usize) {
            if arc.gap >= 0 {
                self.lift(arc.to as usize, node.time + arc.gap);
            }
            next = arc.older;
        }
        if node.gap >= 0 {
            self.lift(event + 1, node.time + node.gap);
        }
    }

    #[inline]
    fn lift(&mut self, event: usize, time: Tick) {
        if time > self.nodes[event].time {
            self.nodes[event].time = self.rounded(&self.nodes[event], time);
        }
    }

    /// Moves a service within its window. Only the times that a later shift pushes are taken back by `undo`.
    pub fn shift(&mut self, service: usize, shift: Tick) -> bool {
        let task = self.task;
        self.shifts[service] = shift;
        for index in task.services[service].events.clone() {
            let node = &mut self.nodes[index];
            self.cost -= node.cost_at(node.time);
            node.due = task.events[index].written + shift;
            self.cost += node.cost_at(node.time);
        }
        let mut kept = task.services[service].events.clone().filter(|index| task.events[*index].is_kept);
        kept.all(|index| self.raise(index, self.due(index)))
    }

    /// Takes back a shift too.
    pub fn undo_shift(&mut self, service: usize, shift: Tick, mark: Mark) {
        self.shifts[service] = shift;
        for index in self.task.services[service].events.clone() {
            self.nodes[index].due = self.task.events[index].written + shift;
        }
        self.undo(mark);
    }
}
