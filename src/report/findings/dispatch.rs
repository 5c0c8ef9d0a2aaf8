//! Sentences on what holds trains, what a dispatcher does, and what it is worth.

use super::{cost_of, is_indistinct};
use crate::study::{Comparison, FrontierPoint, Trace, Waits};
use crate::words::{count, list};

fn shutting_out(point: &FrontierPoint) -> String {
    match point.shuts_out.is_empty() {
        true => String::new(),
        false => format!(", but it shuts {} out", list(&point.shuts_out, "and")),
    }
}

/// Of the recommended case if that is optimal, or else of the first that is.
pub(crate) fn optimal(comparison: &Comparison) -> Vec<String> {
    let mut cases = [comparison.baseline()].into_iter().chain(&comparison.results);
    let Some((limit, optimum)) = cases.find_map(|result| Some((result.limit, result.case.optimum.as_ref()?)))
    else {
        return Vec::new();
    };
    let (most, first_come) = (&optimum.frontier[0], &optimum.first_come);
    if most.trains_per_hour < 1.0001 * first_come.trains_per_hour && optimum.habits.is_empty() {
        return vec![format!("At B = {limit} no policy carries more than first come.")];
    }
    let mut sentences = vec![format!(
        "At B = {limit} the optimal policy carries exactly {:.3} trains an hour in {:.1} min each, where first come carries {:.3} in {:.1}{}.",
        most.trains_per_hour,
        most.mean_min,
        first_come.trains_per_hour,
        first_come.mean_min,
        shutting_out(most)
    )];
    sentences.extend(optimum.habits.iter().cloned());
    let quickest =
        optimum.frontier[1..].iter().rfind(|point| point.trains_per_hour >= first_come.trains_per_hour);
    if let Some(quickest) = quickest {
        sentences.push(format!(
            "The quickest best policy that carries as many as first come takes {:.1} min, {:.0}% less than it, at {:.3} trains an hour{}.",
            quickest.mean_min,
            100.0 * (1.0 - quickest.mean_min / first_come.mean_min),
            quickest.trains_per_hour,
            shutting_out(quickest)
        ));
    }
    sentences
}

/// For two dispatchers under one limit.
pub(crate) fn dispatch_gain(comparison: &Comparison) -> Vec<String> {
    let optimal = optimal(comparison);
    if !optimal.is_empty() {
        return optimal;
    }
    if comparison.recommended.is_none() {
        return vec!["The railway fails under either dispatcher, so the two cannot be compared.".to_owned()];
    }
    let best = comparison.baseline();
    let others = comparison.results.iter().filter(|result| !std::ptr::eq(*result, best));
    let against = |result| match is_indistinct(result) {
        true => "The dispatcher makes no difference that these runs can tell.".to_owned(),
        false => format!("Against {}: {}", best.case.label, cost_of(result, best, true)),
    };
    others.map(against).collect()
}

/// The longest holds in a trace's window.
pub(crate) fn holds(trace: &Trace) -> Vec<String> {
    const MOST_NAMED: usize = 5;
    let mut holds: Vec<_> = trace
        .events
        .iter()
        .filter(|event| event.time >= trace.paths.start)
        .filter_map(|event| Some((event, event.hold?)))
        .collect();
    holds.sort_by(|(_, a), (_, b)| (b.until - b.from).total_cmp(&(a.until - a.from)));
    let heading = (!holds.is_empty())
        .then(|| format!("The dispatcher made {}. The longest:", count(holds.len(), "hold")));
    let lines = holds.iter().take(MOST_NAMED).map(|(event, _)| {
        format!(
            "  at {}:{:02}, {}",
            (event.time / 60.0).floor(),
            (event.time % 60.0).floor(),
            trace.phrase(event)
        )
    });
    heading.into_iter().chain(lines).collect()
}

/// The rules that held trains longest in a trace's window.
pub(crate) fn waits(waits: &Waits) -> Vec<String> {
    const MOST_NAMED: usize = 8;
    let all = waits.longest_first();
    if all.is_empty() {
        return Vec::new();
    }
    let which = if all.len() > MOST_NAMED {
        format!("The {MOST_NAMED} rules that held trains longest")
    } else {
        "The rules that held trains".to_owned()
    };
    let heading = format!("{which}, where several can hold one train at once:");
    let lines =
        all.iter().take(MOST_NAMED).map(|(obstacle, minutes)| format!("  {minutes:7.1} min  {obstacle}"));
    [heading].into_iter().chain(lines).collect()
}
