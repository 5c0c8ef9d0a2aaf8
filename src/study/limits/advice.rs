//! The judgements on a comparison: which limit to take, and what to be wary of.

use super::LimitResult;
use super::recorder::total;
use super::tally::{Case, CaseSums, Plan};
use crate::net::Time;
use crate::stats::{Covariance, Linearised};
use crate::study::Warning;
use crate::study::warning::Cause;

/// A result this close to the best counts as just as good.
const NEAR: f64 = 0.02;
/// A run should see this many mean journeys.
const FEWEST_JOURNEYS: f64 = 20.0;

/// The position of the best result, and the rule as a clause.
pub(super) fn recommend(plan: &Plan, results: &[LimitResult]) -> (Option<usize>, String) {
    let has_demand = plan.cases.iter().all(Case::has_only_finite_demand);
    let mean = |result: &LimitResult| {
        if has_demand { result.all.journey_min } else { result.all.mean_min }.map(|time| time.mean)
    };
    let p95 = |result: &LimitResult| if has_demand { result.all.journey_p95_min } else { result.all.p95_min };
    let is_within = |value: Option<f64>, bound: Option<Time>| {
        value.is_some_and(|value| bound.is_none_or(|bound| value <= bound.as_minutes()))
    };
    let qualifies = |result: &LimitResult| {
        result.deadlocked == 0
            && !result.is_overloaded()
            && is_within(mean(result), plan.max_mean)
            && is_within(p95(result), plan.max_p95)
    };
    // Shutting one direction out can raise the throughput, but is no answer while another case serves all.
    let can_serve_all = results.iter().any(|result| qualifies(result) && !result.starves);
    let candidates = || {
        results
            .iter()
            .enumerate()
            .filter(|(_, result)| qualifies(result) && !(can_serve_all && result.starves))
    };
    let time = |result: &LimitResult| mean(result).unwrap_or(f64::INFINITY);

    let (chosen, rule) = if has_demand {
        let shortest = candidates().map(|(_, result)| time(result)).fold(f64::INFINITY, f64::min);
        let near = candidates().filter(|(_, result)| time(result) <= shortest * (1.0 + NEAR));
        let chosen = near.min_by(|(_, a), (_, b)| a.limit.cmp(&b.limit).then(time(a).total_cmp(&time(b))));
        (chosen, "the lowest limit that carries the demand with a mean journey within 2% of the shortest")
    } else {
        let most = candidates().map(|(_, result)| result.all.trains_per_hour.mean).fold(0.0, f64::max);
        let near = candidates().filter(|(_, result)| result.all.trains_per_hour.mean >= most * (1.0 - NEAR));
        let chosen = near.min_by(|(_, a), (_, b)| time(a).total_cmp(&time(b)).then(a.limit.cmp(&b.limit)));
        (chosen, "the quickest of those within 2% of the most trains per hour")
    };
    let bounds = [("a mean", plan.max_mean), ("a 95th percentile", plan.max_p95)];
    let mut bounds: Vec<String> = bounds
        .into_iter()
        .filter_map(|(what, bound)| Some(format!("{what} of at most {}", bound?)))
        .collect();
    bounds.extend(
        (can_serve_all && results.iter().any(|result| qualifies(result) && result.starves))
            .then(|| "that no service starves".to_owned()),
    );
    let condition =
        if bounds.is_empty() { String::new() } else { format!(", given {}", bounds.join(" and ")) };
    (chosen.map(|(index, _)| index), format!("{rule}{condition}"))
}

/// Whether a service's backlog grows: beyond chance, and by more than a few trains or 1% of its demand.
pub(super) fn is_overloaded(sums: &Covariance) -> bool {
    let due = sums.total(total::DUE) / sums.count as f64;
    let growth = sums.estimate(&sums.mean(total::DUE).minus(sums.mean(total::TRAINS)));
    // Few runs give a very wide interval, but a stable backlog swings less than the arrivals do.
    let counting_noise = 3.0 * (due / sums.count as f64).sqrt();
    growth.mean
        > (0.01 * due).max(3.0).max(growth.ci95.map_or(counting_noise, |width| width.min(counting_noise)))
}

pub(super) fn on_duration(plan: &Plan, results: &[LimitResult]) -> Option<Warning> {
    let running = results.iter().filter(|result| result.deadlocked == 0);
    let at_least = plan.duration.as_minutes().max(plan.warm_up.as_minutes() / super::warm_up::JOURNEYS);
    let journeys = running.map(|result| result.all.mean_min.map_or(at_least, |time| time.mean));
    let needed = Time(FEWEST_JOURNEYS * journeys.fold(0.0, f64::max));
    (plan.duration < needed).then(|| Cause::TooShort { duration: plan.duration, needed }.of(""))
}

pub(super) fn on_case(result: &LimitResult, sums: &CaseSums, duration: Time) -> Vec<Cause> {
    let all = &sums.services[result.services.len()];
    if let Some(deadlocked) = sums.deadlocks.cause(all.count) {
        return vec![deadlocked];
    }
    let mut causes = Vec::new();
    for ((service, starved), sums) in result.services.iter().zip(&sums.starved).zip(&sums.services) {
        let (offered, carried) =
            (sums.total(total::DUE) / sums.count as f64 / duration.as_hours(), service.trains_per_hour.mean);
        if service.overloaded {
            causes.push(Cause::Overloaded { service: service.name.clone(), offered, carried });
        }
        if *starved > sums.count / 10 {
            causes.push(Cause::Starved { service: service.name.clone(), runs: *starved, of: sums.count });
        }
    }
    if causes.is_empty() && is_unsettled(all) {
        causes.push(Cause::Unsettled);
    }
    causes
}

/// Whether the first half of the runs differs from the whole, or Little's law is off because
/// trains are still inside at the end, by far more than chance.
fn is_unsettled(all: &Covariance) -> bool {
    let is_off = |mine: Option<_>, whole: Option<Linearised>| {
        mine.zip(whole).is_some_and(|(mine, whole): (Linearised, _)| {
            let (size, gap) = (all.estimate(&whole).mean, all.estimate(&mine.minus(whole)));
            gap.mean.abs() > (0.02 * size).max(2.0 * gap.ci95.unwrap_or(f64::INFINITY))
        })
    };
    is_off(all.ratio(total::EARLY_JOURNEY, total::EARLY_TRAINS), all.ratio(total::JOURNEY, total::TRAINS))
        || is_off(all.ratio(total::PRESENCE, total::TRAINS), all.ratio(total::TIME, total::TRAINS))
}
