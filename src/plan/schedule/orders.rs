//! The orders of a plan on each track, as links.

use super::branch::Search;
use super::clashes::{Span, on_main_track};
use super::graph::Plan;
use super::task::{Link, NEVER, Task, Tick, instant};

/// One train after another on one track.
#[derive(Clone, Copy)]
pub(super) struct Succession {
    pub leader: usize,
    pub follower: usize,
    /// The time between the two that neither needs.
    pub slack: Tick,
}

/// A resource's stays by their start.
pub(super) fn spans_in(task: &Task, resource: usize, times: &[Tick]) -> Vec<Span> {
    let stays = task.resources[resource].stays.iter();
    let mut spans: Vec<Span> = stays.map(|stay| Span::of(task, *stay, |event| times[event])).collect();
    spans.sort_by_key(|span| (span.start, span.stay));
    spans
}

/// Gives each train the track that has been free for longest. No clash can arise while these are kept.
fn successions(task: &Task, index: usize, spans: &[Span]) -> Vec<Succession> {
    let (resource, mut found) = (&task.resources[index], Vec::new());
    if resource.has_main_track
        && let Ok(mut on_main) = on_main_track(task, spans, resource.capacity - 1)
    {
        on_main.sort_by_key(|span| (span.start, span.stay));
        share_tracks(task, on_main.iter(), 1, &mut found);
        let in_loops = spans.iter().filter(|span| on_main.iter().all(|other| other.stay != span.stay));
        share_tracks(task, in_loops, resource.capacity - 1, &mut found);
    } else if resource.closures.is_empty() {
        share_tracks(task, spans.iter(), resource.capacity, &mut found);
    }
    found
}

fn share_tracks<'a>(
    task: &Task,
    spans: impl Iterator<Item = &'a Span>,
    tracks: usize,
    found: &mut Vec<Succession>,
) {
    let mut last_on_each: smallvec::SmallVec<[Span; 8]> = smallvec::SmallVec::new();
    for span in spans {
        let follower = span.stay as usize;
        let is_own = |last: &Span| task.stays[last.stay as usize].train == task.stays[follower].train;
        if let Some(own) = last_on_each.iter_mut().find(|last| last.end == span.start && is_own(last)) {
            *own = *span;
        } else if last_on_each.len() < tracks {
            last_on_each.push(*span);
        } else if let Some(last) = last_on_each.iter_mut().min_by_key(|last| last.end) {
            if !is_own(last) {
                found.push(Succession { leader: last.stay as usize, follower, slack: span.start - last.end });
            }
            *last = *span;
        }
    }
}

/// The link that keeps a train behind a closure which has ended within so long before it comes in.
fn behind_closure(task: &Task, span: &Span, within: Tick) -> Option<Link> {
    let stay = &task.stays[span.stay as usize];
    let closed =
        task.resources[stay.resource].closures.iter().filter_map(|closure| closure.next(span.start - within));
    let end = closed.map(|(_, end)| end).filter(|end| *end <= instant(span.start)).max()?;
    Some(Link::not_before(stay.enters, end - stay.offset))
}

/// All that keep the trains in the order of these times, and behind the closures that have ended within so long.
pub(super) fn links_of(task: &Task, times: &[Tick], within: Tick) -> Vec<Link> {
    let mut links = Vec::new();
    for resource in 0..task.resources.len() {
        let spans = spans_in(task, resource, times);
        links.extend(
            successions(task, resource, &spans).iter().map(|pair| task.link(pair.leader, pair.follower)),
        );
        links.extend(spans.iter().filter_map(|span| behind_closure(task, span, within)));
    }
    links
}

pub(super) fn events_by_time(times: &[Tick]) -> Vec<u32> {
    let mut events: Vec<u32> = (0..times.len() as u32).collect();
    events.sort_by_key(|event| times[*event as usize]);
    events
}

/// A plan with its orders worked out.
#[derive(Clone)]
pub(super) struct Ordered {
    pub plan: Plan,
    by_time: Vec<u32>,
    /// Per resource.
    spans: Vec<Vec<Span>>,
    /// Where one train waits for another.
    pub waits: Vec<Succession>,
}

impl Ordered {
    pub fn new(task: &Task, plan: Plan) -> Self {
        let spans = (0..task.resources.len()).map(|resource| spans_in(task, resource, &plan.times)).collect();
        let mut ordered = Self { by_time: events_by_time(&plan.times), spans, waits: Vec::new(), plan };
        ordered.find_waits(task);
        ordered
    }

    /// Sorting is quick, since little has changed.
    pub fn change_to(&mut self, task: &Task, plan: Plan) {
        self.by_time.sort_by_key(|event| plan.times[*event as usize]);
        for spans in &mut self.spans {
            for span in spans.iter_mut() {
                *span = Span::of(task, span.stay as usize, |event| plan.times[event]);
            }
            spans.sort_by_key(|span| (span.start, span.stay));
        }
        self.plan = plan;
        self.find_waits(task);
    }

    fn find_waits(&mut self, task: &Task) {
        self.waits.clear();
        let mut pairs = Vec::new();
        for (resource, spans) in task.resources.iter().zip(&self.spans) {
            if resource.closures.is_empty() {
                share_tracks(task, spans.iter(), resource.capacity, &mut pairs);
                self.waits.extend(pairs.drain(..).filter(|pair| pair.slack < task.round));
            }
        }
    }
}

/// What to make of a plan's orders.
pub(super) struct Loosening<'a, F> {
    /// Whether a stay's order is open again.
    pub is_free: F,
    /// Whether the others keep their tracks where there are several, even those that wait for none.
    pub keeps_tracks: bool,
    pub shifts: &'a [Tick],
    pub more: &'a [Link],
}

impl Search<'_> {
    /// Starts again from some of a plan's orders.
    pub fn loosen(&mut self, ordered: &Ordered, how: Loosening<impl Fn(usize) -> bool>) -> bool {
        let task = self.graph.task;
        let (mut links, mut pairs) = (Vec::with_capacity(task.stays.len()), Vec::new());
        links.extend_from_slice(how.more);
        for (index, (resource, spans)) in task.resources.iter().zip(&ordered.spans).enumerate() {
            let mut count = 0;
            let kept = spans.iter().filter(|span| !(how.is_free)(span.stay as usize)).inspect(|_| count += 1);
            if !resource.closures.is_empty() {
                links.extend(kept.filter_map(|span| behind_closure(task, span, task.round)));
                continue;
            }
            share_tracks(task, kept, resource.capacity, &mut pairs);
            let keeps_all = how.keeps_tracks || resource.capacity == 1;
            self.finder.is_settled[index] = keeps_all && count == spans.len() && !resource.has_main_track;
            let most = if keeps_all { NEVER } else { task.round };
            let kept = pairs.drain(..).filter(|pair| pair.slack < most);
            links.extend(kept.map(|pair| task.link(pair.leader, pair.follower)));
        }
        self.graph.steps += task.stays.len() as u64;
        self.graph.rebuild(how.shifts, &links, &ordered.by_time)
    }
}
