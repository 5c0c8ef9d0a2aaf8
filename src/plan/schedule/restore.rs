//! A search makes every move as early as it can. This puts back the table's own times wherever they still work.

use super::branch::Search;
use super::graph::{Graph, Plan};
use super::orders::{Loosening, Ordered, events_by_time, links_of, spans_in};
use super::task::{Link, MILLISECOND, NEVER, Task, Tick, instant};

/// The last tick of a time's instant, so that moves before it can still be put in order.
fn end_of(time: Tick) -> Tick {
    instant(time) + MILLISECOND - 1
}

/// Per event, the time past which it would be later than both the plan and the table have it.
fn ceilings(task: &Task, plan: &Plan) -> Vec<Tick> {
    let ceiling = |event: usize| match task.events[event].is_listed() {
        true => end_of(plan.times[event].max(task.due(event, &plan.shifts))),
        false => task.horizon,
    };
    [0].into_iter().chain((1..task.events.len()).map(ceiling)).collect()
}

/// Lowers these times until they keep the links, and stay clear of the closures that lie ahead.
fn latest_times(task: &Task, plan: &Plan, links: &[Link], mut times: Vec<Tick>) -> Vec<Tick> {
    for (index, resource) in task.resources.iter().enumerate().filter(|(_, own)| !own.closures.is_empty()) {
        for span in spans_in(task, index, &plan.times) {
            let starts = resource.closures.iter().filter_map(|closure| closure.next(instant(span.start)));
            let stay = &task.stays[span.stay as usize];
            let closes = starts.map(|(start, _)| start - instant(stay.offset)).min().unwrap_or(NEVER);
            times[stay.enters] = times[stay.enters].min(closes - 1);
            times[stay.leaves] = times[stay.leaves].min(end_of(closes));
        }
    }
    let mut onward = vec![Vec::new(); times.len()];
    task.links.iter().chain(links).for_each(|link| onward[link.from].push((link.to, link.gap)));
    let (by_time, mut has_changed) = (events_by_time(&plan.times), true);
    while std::mem::take(&mut has_changed) {
        for index in by_time.iter().rev().map(|index| *index as usize).filter(|index| *index > 0) {
            let event = &task.events[index];
            let own = (event.gap >= 0).then_some((index + 1, event.gap));
            let later = onward[index].iter().copied().chain(own);
            let mut time = later.map(|(later, gap)| times[later] - gap).fold(times[index], Tick::min);
            let (past, due) = (
                event.round.map_or(0, |round| instant(time).rem_euclid(round)),
                task.due(index, &plan.shifts),
            );
            if past > 0 && instant(time) != due {
                time = end_of((instant(time) - past).max(if due < time { due } else { 0 }));
            }
            time = time.max(plan.times[index]);
            has_changed |= std::mem::replace(&mut times[index], time) != time;
        }
    }
    times
}

/// The plan with the same orders, in which each listed time that was early is as near to the table's as it can be.
pub(super) fn near_the_table(task: &Task, plan: &Plan) -> Plan {
    let mut links = links_of(task, &plan.times, task.round);
    let latest = latest_times(task, plan, &links, ceilings(task, plan));
    for (index, event) in task.events.iter().enumerate().skip(1) {
        let time = if event.is_listed() { latest[index] } else { plan.times[index] };
        links.push(Link::not_before(index, instant(time)));
    }
    let mut graph = Graph::new(task);
    if graph.rebuild(&plan.shifts, &links, &events_by_time(&plan.times)) {
        graph.plan()
    } else {
        plan.clone()
    }
}

pub(super) fn is_as_written(task: &Task, plan: &Plan, service: usize) -> bool {
    task.listed(service).all(|event| instant(plan.times[event]) == task.due(event, &plan.shifts))
}

/// Also undoes changes of order that gain nothing, so that a train which need not move does not.
pub(super) fn restored(task: &Task, plan: &Plan) -> Plan {
    const MOST_STEPS: u64 = 100_000_000;
    const NODES: u64 = 100;
    let mut ordered = Ordered::new(task, near_the_table(task, plan));
    let mut search = Search::new(Graph::new(task));
    let services = 0..task.services.len();
    let mut stays_put: Vec<bool> =
        services.clone().map(|own| is_as_written(task, &ordered.plan, own)).collect();
    for service in services.clone().chain(services.clone()) {
        let (plan, due) = (&ordered.plan, |event: usize| task.due(event, &plan.shifts));
        let costs = |event: usize| task.events[event].weight > 0.0 && instant(plan.times[event]) > due(event);
        if stays_put[service] || task.listed(service).any(costs) || search.graph.steps > MOST_STEPS {
            continue;
        }
        for (event, ceiling) in ceilings(task, plan).into_iter().enumerate().skip(1) {
            let is_own = task.events[event].service == service && task.events[event].is_listed();
            search.graph.set_ceiling(event, if is_own { due(event) } else { ceiling });
        }
        let kept = services.clone().filter(|other| stays_put[*other]).flat_map(|other| task.listed(other));
        let more: Vec<Link> = kept.map(|event| Link::not_before(event, due(event))).collect();
        let is_free = |stay: usize| task.stays[stay].service == service;
        let fits = search
            .loosen(&ordered, Loosening { is_free, keeps_tracks: false, shifts: &plan.shifts, more: &more })
            && task.listed(service).all(|event| {
                search.graph.raise(event, due(event)) && instant(search.graph.time(event)) == due(event)
            });
        let bound = search.graph.cost.max(plan.cost) + 1.0;
        if let Some(plan) = fits.then(|| search.solve(bound, NODES, MOST_STEPS).best).flatten() {
            ordered.change_to(task, plan);
            stays_put[service] = true;
        }
    }
    near_the_table(task, &near_the_table(task, &ordered.plan))
}
