//! The judgements on a comparison: which limit to take, and what to be wary of.

use super::LimitResult;
use super::lengths::{JOURNEYS_PER_RUN, JOURNEYS_PER_WARM_UP};
use super::tally::{CaseSums, Plan};
use crate::net::Time;
use crate::runs::settling::Trend;
use crate::stats::{Covariance, Linearised};
use crate::study::Warning;
use crate::study::runner::services::total;
use crate::study::warning::Cause;

/// A result this close to the best counts as just as good.
const NEAR: f64 = 0.02;

/// The mean and the 95th percentile that a result is judged by. Under finite demand they include the wait.
fn times(plan: &Plan, LimitResult { all, .. }: &LimitResult) -> (Option<f64>, Option<f64>) {
    match plan.has_only_finite_demand() {
        true => (all.journey_min.map(|time| time.mean), all.journey_p95_min),
        false => (all.mean_min.map(|time| time.mean), all.p95_min),
    }
}

pub(super) fn keeps_bounds(plan: &Plan, result: &LimitResult) -> bool {
    let is_within = |value: Option<f64>, bound: Option<Time>| {
        value.is_some_and(|value| bound.is_none_or(|bound| value <= bound.as_minutes()))
    };
    let (mean, p95) = times(plan, result);
    is_within(mean, plan.max_mean) && is_within(p95, plan.max_p95)
}

/// The position of the best result, and the rule as a clause.
pub(super) fn recommend(plan: &Plan, results: &[LimitResult]) -> (Option<usize>, String) {
    let has_demand = plan.has_only_finite_demand();
    let qualifies = |result: &LimitResult| {
        let misses_demand = result.is_overloaded() || result.is_undecided || has_demand && result.all.starved;
        result.deadlocked == 0 && !misses_demand && keeps_bounds(plan, result)
    };
    // Shutting one direction out can raise the throughput, but is no answer while another case serves all.
    let unfairness =
        |result: &LimitResult| if result.all.starved { 2 } else { u8::from(result.all.lopsided) };
    let degrees = || results.iter().filter(|result| qualifies(result)).map(unfairness);
    let (fairest, least_fair) = (degrees().min(), degrees().max());
    let candidates = || {
        results
            .iter()
            .enumerate()
            .filter(|(_, result)| qualifies(result) && Some(unfairness(result)) == fairest)
    };
    let time = |result: &LimitResult| times(plan, result).0.unwrap_or(f64::INFINITY);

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
    if fairest != least_fair {
        bounds.push(format!(
            "that none starves a service{}",
            if fairest == Some(0) { " or is lopsided" } else { "" }
        ));
    }
    let condition =
        if bounds.is_empty() { String::new() } else { format!(", given {}", bounds.join(" and ")) };
    (chosen.map(|(index, _)| index), format!("{rule}{condition}"))
}

/// The pilot runs decide, since they go on until they can. Where even they could not, the measured
/// runs have to grow further than those of a queue at exactly its capacity do.
pub(super) fn is_overloaded(backlog: Option<Trend>, sums: &Covariance) -> bool {
    const RUNS_FOR_A_SPREAD: u64 = 8;
    match backlog {
        Some(Trend::Grows { .. }) => return true,
        Some(Trend::Settles { .. }) => return false,
        Some(Trend::Unknown { .. }) | None => {}
    }
    let growth = sums.estimate(&sums.mean(total::DUE).minus(sums.mean(total::TRAINS)));
    let by_chance = match growth.ci95.filter(|_| sums.count >= RUNS_FOR_A_SPREAD) {
        // About two and a half standard deviations of one run.
        Some(half_width) => 1.2 * half_width * (sums.count as f64).sqrt(),
        None => 5.0 * (sums.total(total::DUE) / sums.count as f64).sqrt(),
    };
    growth.mean > by_chance.max(3.0)
}

/// In over a tenth of the runs, or in any if the service never got a train through.
pub(super) fn starves(sums: &CaseSums, service: usize) -> bool {
    let own = &sums.services[service];
    let tolerated = if own.total(total::TRAINS) > 0.0 { own.count / 10 } else { 0 };
    sums.deadlocks.count == 0 && sums.starved[service] > tolerated
}

/// Which direction falls behind can differ from run to run, so runs are counted and not averaged.
pub(super) fn is_lopsided(sums: &CaseSums, service: usize) -> bool {
    let own = sums.fell_behind.get(service).copied().unwrap_or(0);
    let of_any: u64 = sums.fell_behind.iter().sum();
    let runs = sums.services[service].count;
    sums.deadlocks.count == 0 && 2 * of_any > runs && 4 * own > runs
}

pub(super) fn on_duration(plan: &Plan, results: &[LimitResult]) -> Option<Warning> {
    let running = results.iter().filter(|result| result.deadlocked == 0);
    let at_least = plan.duration.as_minutes().max(plan.warm_up.as_minutes() / JOURNEYS_PER_WARM_UP);
    let journeys = running.map(|result| result.all.mean_min.map_or(at_least, |time| time.mean));
    let needed = Time(JOURNEYS_PER_RUN * journeys.fold(0.0, f64::max));
    (plan.duration < needed).then(|| Cause::TooShort { duration: plan.duration, needed }.of(""))
}

pub(super) fn on_case(result: &LimitResult, sums: &CaseSums, plan: &Plan) -> Vec<Cause> {
    let all = &sums.services[result.services.len()];
    let of = all.count;
    if let Some(deadlocked) = Cause::deadlocks(sums.deadlocks, of) {
        return vec![deadlocked];
    }
    let mut causes = Vec::new();
    let mut needed: Option<(f64, f64)> = None;
    for (index, figures) in result.services.iter().enumerate() {
        let (service, carried) = (|| figures.name.clone(), figures.trains_per_hour.mean);
        match result.case.backlog(index) {
            _ if figures.overloaded => {
                let offered = sums.services[index].total(total::DUE) / of as f64 / plan.duration.as_hours();
                causes.push(match result.case.may_deadlock && carried > (1.0 - NEAR) * offered {
                    true => Cause::StalledPilot { service: service() },
                    false => Cause::Overloaded { service: service(), offered, carried },
                });
            }
            Some(Trend::Unknown { tried }) => causes.push(Cause::NearCapacity { service: service(), tried }),
            Some(trend) if trend.is_rushed_by(plan.warm_up, plan.duration, of) => {
                let (own, others) = (trend.needs(), needed.unwrap_or_default());
                needed = Some((own.0.max(others.0), own.1.max(others.1)));
            }
            _ => {}
        }
        if figures.starved {
            causes.push(Cause::Starved { service: service(), runs: sums.starved[index], of });
        } else if figures.lopsided {
            causes.push(Cause::Lopsided { service: service(), runs: sums.fell_behind[index], of, carried });
        }
    }
    causes.extend(
        needed
            .map(|(warm_up, duration)| Cause::SlowQueue { warm_up: Time(warm_up), duration: Time(duration) }),
    );
    let is_told = |cause: &Cause| !matches!(cause, Cause::Starved { .. } | Cause::Lopsided { .. });
    if !causes.iter().any(is_told) {
        let is_unsettled = sums.services.iter().any(is_unsettled);
        causes.extend(long_spells(result, sums, plan).or(is_unsettled.then_some(Cause::Unsettled)));
    }
    causes
}

/// Where one service keeps the line for long, the runs differ widely in how many trains the others get through.
///
/// If a service ran either at the railway's whole rate `R` or not at all, with a mean of `r`, then its trains in a time
/// `T` would have the variance `2 T r (R - r)` times the memory of that. Smaller swings need a longer memory still.
fn long_spells(result: &LimitResult, sums: &CaseSums, plan: &Plan) -> Option<Cause> {
    /// Fewer memories in a run leave its figures skewed. The estimate of a memory never passes half a run.
    const FEWEST_MEMORIES: f64 = 10.0;
    let (all, duration) = (&sums.services[result.services.len()], plan.duration.as_minutes());
    let (runs, mut memory) = (all.count, 0f64);
    let all_trains = all.total(total::TRAINS) / runs as f64;
    for (own, (_, is_finite)) in sums.services.iter().zip(&result.case.services) {
        let trains = own.total(total::TRAINS) / runs as f64;
        // The variance of the busiest service is mostly that of the whole.
        if !is_finite && trains > 0.0 && trains <= all_trains / 2.0 {
            let variance = own.variance(&own.mean(total::TRAINS))?;
            memory = memory.max(variance * duration / (2.0 * trains * (all_trains - trains)));
        }
    }
    // Trains that come one by one give a memory of up to the time between two, and a short run is told of elsewhere.
    let is_long =
        result.all.mean_min.is_some_and(|journey| memory > journey.mean.max(3.0 * duration / all_trains));
    // With a margin, since the estimate errs low.
    let trend = Trend::Settles { memory: Time(2.0 * memory), start_up: Time::ZERO };
    let is_rushed =
        trend.is_rushed_by(plan.warm_up, plan.duration, runs) || duration < FEWEST_MEMORIES * memory;
    let (warm_up, needed) = trend.needs();
    (is_long && is_rushed).then_some(Cause::LongSpells {
        warm_up: Time(warm_up.max(plan.warm_up.as_minutes())),
        duration: Time(needed.max(duration)),
    })
}

/// Whether the first half of the runs differs from the whole, or Little's law is off because trains are still inside
/// at the end. It must be by far more than chance, and by enough to move the interval off the mean.
fn is_unsettled(sums: &Covariance) -> bool {
    let is_off = |mine: Option<_>, whole: Option<Linearised>| {
        mine.zip(whole).is_some_and(|(mine, whole): (Linearised, _)| {
            let (size, gap) = (sums.estimate(&whole), sums.estimate(&mine.minus(whole)));
            // With no chance in the runs there is no interval to miss.
            let matters = size.ci95.filter(|width| *width > 0.0).map_or(f64::INFINITY, |width| width / 4.0);
            gap.mean.abs() > matters.min(0.02 * size.mean).max(2.0 * gap.ci95.unwrap_or(f64::INFINITY))
        })
    };
    is_off(sums.ratio(total::EARLY_JOURNEY, total::EARLY_TRAINS), sums.ratio(total::JOURNEY, total::TRAINS))
        || is_off(sums.ratio(total::PRESENCE, total::TRAINS), sums.ratio(total::TIME, total::TRAINS))
}
