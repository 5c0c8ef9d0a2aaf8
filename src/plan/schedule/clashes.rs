//! Finds the moments at which a resource has one train more than it holds.

use smallvec::{SmallVec, smallvec};

use super::graph::{Graph, Mark};
use super::task::{Link, Task, Tick, instant};

#[derive(Clone)]
pub(super) struct Clash {
    pub resource: usize,
    pub time: Tick,
    /// One of these has to wait for another.
    pub stays: SmallVec<[usize; 4]>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Full,
    /// Until then.
    Closed(Tick),
    /// There are tracks enough, but no way was found to share out the main one. There may be other ways out.
    MainTrack,
}

impl Clash {
    /// The links that end it by making this one of its trains wait, the shortest wait first.
    pub fn ways_out(&self, graph: &Graph, follower: usize) -> SmallVec<[Link; 4]> {
        let (task, stay) = (graph.task, &graph.task.stays[follower]);
        if let Kind::Closed(end) = self.kind {
            return smallvec![Link::not_before(stay.enters, end - stay.offset)];
        }
        let leaders = self.stays.iter().filter(|leader| task.stays[**leader].train != stay.train);
        let mut links: SmallVec<[Link; 4]> = leaders
            .map(|leader| task.link(*leader, follower))
            .filter(|link| graph.push_of(*link) > 0)
            .collect();
        links.sort_by_key(|link| graph.push_of(*link));
        links
    }
}

/// The part that a service plays in a search.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Absent,
    /// Clashes among such trains are none of the search's business.
    Fixed,
    Free,
}

/// A stay with its times. It ends when the next train may come in.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: Tick,
    pub end: Tick,
    pub stay: u32,
}

impl Span {
    #[inline]
    pub fn of(task: &Task, index: usize, time: impl Fn(usize) -> Tick) -> Self {
        let stay = &task.stays[index];
        let clear = time(stay.leaves) + task.resources[stay.resource].clears_in;
        let end = stay.returns.map_or(clear, |event| clear.min(time(event)));
        Self { start: time(stay.enters) + stay.offset, end: end + stay.offset, stay: index as u32 }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

/// The trains of a station that take its main track, or else some that cannot all be there.
///
/// As in a run, a short train takes it only when the loops are full, and then the one that stays longest.
pub(super) fn on_main_track(task: &Task, spans: &[Span], loops: usize) -> Result<Vec<Span>, Vec<Span>> {
    let is_long = |span: &Span| task.stays[span.stay as usize].needs_main_track;
    let mut on_main: Vec<Span> = spans.iter().copied().filter(is_long).collect();
    let mut present: Vec<Span> = Vec::new();
    for span in spans.iter().filter(|span| !is_long(span)) {
        present.retain(|earlier| earlier.end > span.start);
        present.push(*span);
        if present.len() <= loops {
            continue;
        }
        present.sort_by_key(|span| std::cmp::Reverse(instant(span.end)));
        let in_the_way = |span: &Span| on_main.iter().copied().find(|other| other.overlaps(span));
        match present.iter().position(|span| in_the_way(span).is_none()) {
            Some(position) => on_main.push(present.remove(position)),
            None => {
                return Err(present.iter().filter_map(in_the_way).chain(present.iter().copied()).collect());
            }
        }
    }
    Ok(on_main)
}

#[derive(Clone)]
pub(super) struct Finder {
    /// Per resource, in the order in which they were last seen, which changes little.
    spans: Vec<Vec<Span>>,
    /// Per event, the resources that it takes or frees.
    touched: Vec<SmallVec<[u32; 4]>>,
    /// Per resource, whether it can have no clash.
    pub is_settled: Vec<bool>,
    is_changed: Vec<bool>,
    changed: Vec<usize>,
    present: Vec<Span>,
}

impl Finder {
    pub fn new(task: &Task) -> Self {
        let mut touched = vec![SmallVec::<[u32; 4]>::new(); task.events.len()];
        for stay in task.services.iter().flat_map(|service| &service.stays).map(|stay| &task.stays[*stay]) {
            for event in [stay.enters, stay.leaves].into_iter().chain(stay.returns) {
                touched[event].push(stay.resource as u32);
            }
        }
        let unseen = |stay: &usize| Span { start: 0, end: 0, stay: *stay as u32 };
        Self {
            spans: task
                .resources
                .iter()
                .map(|resource| resource.stays.iter().map(unseen).collect())
                .collect(),
            touched,
            is_settled: vec![false; task.resources.len()],
            is_changed: vec![false; task.resources.len()],
            changed: Vec::new(),
            present: Vec::new(),
        }
    }

    pub fn all(&mut self, graph: &mut Graph) -> Vec<Clash> {
        let mut clashes = Vec::new();
        for resource in 0..self.spans.len() {
            if !self.is_settled[resource] {
                self.scan(graph, resource, |_| Role::Free, &mut clashes);
            }
        }
        clashes
    }

    /// The clashes now, given those at the mark.
    pub fn updated(&mut self, graph: &mut Graph, before: &[Clash], mark: Mark) -> Vec<Clash> {
        let mut changed = std::mem::take(&mut self.changed);
        for (event, _) in graph.changes_since(mark) {
            for resource in self.touched[*event as usize].iter().map(|resource| *resource as usize) {
                if !self.is_settled[resource] && !std::mem::replace(&mut self.is_changed[resource], true) {
                    changed.push(resource);
                }
            }
        }
        graph.steps += before.len() as u64;
        let mut clashes: Vec<Clash> =
            before.iter().filter(|clash| !self.is_changed[clash.resource]).cloned().collect();
        for resource in changed.drain(..) {
            self.is_changed[resource] = false;
            self.scan(graph, resource, |_| Role::Free, &mut clashes);
        }
        self.changed = changed;
        clashes
    }

    /// Adds those of one resource that a free train has a part in, the earliest first.
    pub fn scan(
        &mut self,
        graph: &mut Graph,
        index: usize,
        role_of: impl Fn(usize) -> Role,
        clashes: &mut Vec<Clash>,
    ) {
        let (task, known) = (graph.task, clashes.len());
        let (resource, spans) = (&task.resources[index], &mut self.spans[index]);
        let role = |span: &Span| role_of(task.stays[span.stay as usize].service);
        graph.steps += spans.len() as u64;
        for span in spans.iter_mut() {
            *span = Span::of(task, span.stay as usize, |event| graph.time(event));
        }
        if !spans.is_sorted_by_key(|span| (span.start, span.stay)) {
            spans.sort_by_key(|span| (span.start, span.stay));
        }
        let clash = |time, stays, kind| Clash { resource: index, time, stays, kind };
        if !resource.closures.is_empty() {
            for span in spans.iter().filter(|span| role(span) == Role::Free) {
                let (enters, leaves) = (instant(span.start), instant(span.end));
                let closed = resource.closures.iter().filter_map(|closure| closure.next(enters));
                let end =
                    closed.filter(|(start, _)| *start < leaves || *start <= enters).map(|(_, end)| end).max();
                clashes
                    .extend(end.map(|end| clash(enters, smallvec![span.stay as usize], Kind::Closed(end))));
            }
            return;
        }
        let present = &mut self.present;
        present.clear();
        let mut empty_from = Tick::MIN;
        for span in spans.iter().filter(|span| role(span) != Role::Absent) {
            if empty_from <= span.start {
                present.clear();
            } else if present.len() >= resource.capacity {
                present.retain(|earlier| earlier.end > span.start);
            }
            empty_from = empty_from.max(span.end);
            if present.len() >= resource.capacity {
                graph.steps += present.len() as u64;
                present.sort_by_key(|earlier| (role(earlier) != Role::Free, std::cmp::Reverse(earlier.end)));
                if role(span) == Role::Free || role(&present[0]) == Role::Free {
                    let stays =
                        present[..resource.capacity].iter().chain([span]).map(|span| span.stay as usize);
                    clashes.push(clash(span.start, stays.collect(), Kind::Full));
                }
            }
            present.push(*span);
        }
        if resource.has_main_track && clashes.len() == known {
            present.clear();
            present.extend(spans.iter().filter(|span| role(span) != Role::Absent));
            graph.steps += present.len() as u64;
            if let Err(stuck) = on_main_track(task, present, resource.capacity - 1)
                && stuck.iter().any(|span| role(span) == Role::Free)
            {
                let mut stays: SmallVec<[usize; 4]> = stuck.iter().map(|span| span.stay as usize).collect();
                stays.sort_unstable();
                stays.dedup();
                let time = stuck.iter().map(|span| span.start).min().unwrap_or(0);
                clashes.push(clash(time, stays, Kind::MainTrack));
            }
        }
    }
}
