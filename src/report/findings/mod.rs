//! Plain sentences drawn from the numbers.

mod dispatch;
mod disruption;
mod punctuality;

pub(crate) use dispatch::{dispatch_gain, holds, optimal};
pub(crate) use punctuality::{assumptions, punctuality};

use super::listings::{rounded, with_interval};
use crate::rail::{Dispatch, Model, Scenario, Supervisor};
use crate::stats::Estimate;
use crate::study::{Comparison, LimitResult, TraversalTimes};
use crate::words::{count, list};

pub(crate) fn supervisor(scenario: &Scenario) -> String {
    match scenario.supervisor {
        Supervisor::None => "no supervisor".to_owned(),
        supervisor => format!("{supervisor} supervisor"),
    }
}

pub(crate) fn model(scenario: &Scenario) -> String {
    match scenario.model {
        Model::Detailed => format!("detailed model, {} station rules", scenario.station_rules),
        model => format!("{model} model"),
    }
}

/// "skeleton model, race timing, exponential times, maximal supervisor".
pub(crate) fn settings(scenario: &Scenario) -> String {
    let model = model(scenario);
    let own = if scenario.sections.iter().any(|section| section.distribution.is_some()) {
        " unless a section has its own"
    } else {
        ""
    };
    let mut text = format!(
        "{model}, {} timing, {} times{own}, {}",
        scenario.timing,
        scenario.distribution,
        supervisor(scenario)
    );
    if scenario.dispatch != Dispatch::FirstCome || scenario.timetable.is_some() {
        text += &format!(", {} dispatcher", scenario.dispatch);
    }
    if scenario.separation > crate::net::Time::ZERO {
        text += &format!(", a separation of {}", scenario.separation);
    }
    text
}

pub(crate) fn traversal(times: &TraversalTimes) -> Vec<String> {
    let mut means: Vec<(u32, Estimate)> =
        times.rows.iter().filter_map(|row| Some((row.opposing, row.mean_min?))).collect();
    means.sort_by_key(|(opposing, _)| *opposing);
    let against = |opposing: u32| {
        if opposing == 0 {
            "alone".to_owned()
        } else {
            format!("against {}", count(opposing, "opposing train"))
        }
    };
    let (&(fewest, quickest), &(most, slowest)) = match &means[..] {
        [] => return vec!["No train got through.".to_owned()],
        [(opposing, time)] => {
            return vec![format!("A train takes {} min {}.", with_interval(*time), against(*opposing))];
        }
        [first, .., last] => (first, last),
    };
    let mut sentences = vec![format!(
        "A train takes {:.1} min {} and {:.1} min {}, {:.2} times as long.",
        quickest.mean,
        against(fewest),
        slowest.mean,
        against(most),
        slowest.mean / quickest.mean
    )];
    if times.rows.iter().any(|row| row.deadlocked > 0) {
        sentences.push("That counts only the runs without a deadlock.".to_owned());
        return sentences;
    }
    let noise = quickest.ci95.unwrap_or(0.0).hypot(slowest.ci95.unwrap_or(0.0));
    if (slowest.mean - quickest.mean).abs() <= noise {
        sentences.push("The extra trains make no difference that these runs can tell.".to_owned());
        return sentences;
    }
    let average = (slowest.mean - quickest.mean) / f64::from(most - fewest);
    let steps: Vec<Step> = means.windows(2).map(|pair| Step::between(pair[0], pair[1])).collect();
    sentences
        .push(format!("Each extra train costs it {average:.1} min on average{}.", shape_of_costs(&steps)));
    sentences
}

/// The cost per train from one row of the traversal study to the next.
struct Step {
    from: u32,
    to: u32,
    cost: f64,
    noise: f64,
}

impl Step {
    fn between((from, before): (u32, Estimate), (to, after): (u32, Estimate)) -> Self {
        let trains = f64::from(to - from);
        let noise = before.ci95.unwrap_or(0.0).hypot(after.ci95.unwrap_or(0.0));
        Self { from, to, cost: (after.mean - before.mean) / trains, noise: noise / trains }
    }

    fn is_dearer_than(&self, other: &Self) -> bool {
        self.cost - other.cost > self.noise + other.noise + 1e-9
    }
}

/// What the runs can tell about where the extra trains cost most.
fn shape_of_costs(steps: &[Step]) -> String {
    let [first, .., last] = steps else { return String::new() };
    let never_falls = steps
        .iter()
        .enumerate()
        .all(|(index, step)| steps[..index].iter().all(|earlier| !earlier.is_dearer_than(step)));
    if never_falls && last.is_dearer_than(first) {
        return format!(
            ", rising from {:.1} min for the first to {:.1} min for the last",
            first.cost, last.cost
        );
    }
    let is_dearest =
        |step: &&Step| steps.iter().all(|other| other.from == step.from || step.is_dearer_than(other));
    steps.iter().find(is_dearest).map_or(String::new(), |Step { from, to, cost, .. }| {
        format!(", and most, {cost:.1} min, from {from} to {to} opposing")
    })
}

/// The time that the recommendation goes by, and its difference from the baseline.
fn deciding_time(result: &LimitResult) -> Option<(Estimate, Option<Estimate>)> {
    let journey = result.all.journey_min.map(|time| (time, result.difference.journey_min));
    journey.or(result.all.mean_min.map(|time| (time, result.difference.mean_min)))
}

fn is_indistinct(result: &LimitResult) -> bool {
    let differences =
        [result.difference.trains_per_hour, deciding_time(result).and_then(|(_, difference)| difference)];
    result.deadlocked == 0
        && !result.is_overloaded()
        && !result.is_undecided
        && differences
            .into_iter()
            .all(|difference| difference.is_some_and(|difference| !difference.differs_from_zero()))
}

fn cost_of(result: &LimitResult, best: &LimitResult) -> String {
    let label = &result.case.label;
    if result.deadlocked > 0 || result.is_overloaded() || result.is_undecided {
        return format!("{label} {}.", failing(result));
    }
    let size = |difference: Estimate| with_interval(Estimate { mean: difference.mean.abs(), ..difference });
    let trains = match result.difference.trains_per_hour.filter(|difference| difference.differs_from_zero()) {
        Some(difference) => format!(
            "{} {} trains an hour",
            size(difference),
            if difference.mean > 0.0 { "more" } else { "fewer" }
        ),
        None => "as many trains, as far as these runs can tell".to_owned(),
    };
    let time = match (deciding_time(result), deciding_time(best)) {
        (Some((_, Some(difference))), Some((base, _))) if difference.differs_from_zero() => format!(
            "each takes {} min ({}%) {}",
            size(difference),
            rounded(100.0 * difference.mean.abs() / base.mean, 2),
            if difference.mean > 0.0 { "longer" } else { "less" }
        ),
        _ => "no difference in their time shows".to_owned(),
    };
    format!("{label} carries {trains}, and {time}{}.", unfairness(result))
}

fn unfairness(result: &LimitResult) -> &'static str {
    match (result.all.starved, result.all.lopsided) {
        (true, _) => ", but it starves a service",
        (false, true) => ", but it is lopsided",
        (false, false) => "",
    }
}

/// Why a result cannot be recommended.
fn failing(result: &LimitResult) -> &'static str {
    match result {
        _ if result.deadlocked > 0 => "deadlocks",
        _ if result.is_overloaded() => "cannot carry the demand",
        _ if result.is_undecided => "is at or very near its capacity",
        _ if result.all.starved && result.all.journey_min.is_some() => "starves a service",
        _ if result.all.mean_min.is_none() => "gets no train through",
        _ => "misses a bound on the time",
    }
}

pub(crate) fn comparison(comparison: &Comparison) -> Vec<String> {
    [recommendation(comparison), disruption::in_the_long_run(comparison)].concat()
}

fn recommendation(comparison: &Comparison) -> Vec<String> {
    let Some(chosen) = comparison.recommended else {
        let mut sentences = vec!["None of these can be recommended.".to_owned()];
        sentences.extend(
            comparison
                .results
                .iter()
                .take(4)
                .map(|result| format!("{} {}.", result.case.label, failing(result))),
        );
        return sentences;
    };
    let (results, best) = (&comparison.results, comparison.baseline());
    let time = deciding_time(best).map_or(String::new(), |(time, _)| {
        format!(
            " in {:.1} min each{}",
            time.mean,
            if best.all.journey_min.is_some() { ", the wait for admission included" } else { "" }
        )
    });
    let carries = format!(
        "carries {} trains an hour{time}{}",
        rounded(best.all.trains_per_hour.mean, 3),
        unfairness(best)
    );
    let mut sentences = vec![match results.len() {
        1 => format!("{} {carries}.", best.case.label),
        _ => format!("{} is recommended, as {}. It {carries}.", best.case.label, comparison.rule),
    }];
    let others = || results.iter().enumerate().filter(|(index, _)| *index != chosen);
    // Of a long sweep, the table has the rest.
    let is_near = |index: usize, result: &LimitResult| {
        results.len() <= 4
            || index.abs_diff(chosen) == 1 && result.limit.abs_diff(best.limit) <= best.limit.max(2)
            || result.limit == best.limit
    };
    if comparison.runs > 1 {
        sentences.extend(
            others()
                .filter(|(index, result)| is_near(*index, result) && !is_indistinct(result))
                .map(|(_, result)| cost_of(result, best)),
        );
        let alike: Vec<&str> = others()
            .filter(|(_, result)| is_indistinct(result))
            .map(|(_, result)| result.case.label.as_str())
            .collect();
        if !alike.is_empty() {
            sentences.push(format!(
                "{} cannot be told apart from {} in these runs.",
                list(alike, "and"),
                best.case.label
            ));
        }
    }
    let is_highest = !best.is_unfair()
        && results.iter().all(|result| result.limit <= best.limit)
        && results.iter().any(|result| result.limit < best.limit);
    if is_highest {
        sentences.push(format!("No limit above {} was tried, and one may do better still.", best.limit));
    }
    sentences
}

pub(crate) fn bottleneck(result: &LimitResult) -> Option<String> {
    let bottlenecks = result.bottlenecks();
    let (busiest, rivals) = bottlenecks.split_first()?;
    let mut sentence = format!(
        "The bottleneck is {}, where trains run {:.0}% of the time",
        busiest.name,
        100.0 * busiest.load()
    );
    if let Some((heading, _)) = busiest.busier_track {
        sentence += &format!(" on its {} track", heading.word());
    }
    if !rivals.is_empty() {
        sentence +=
            &format!(", with {} close behind", list(rivals.iter().map(|section| &section.name), "and"));
    }
    sentence.push('.');
    if let Some((section, wait)) = result.longest_wait() {
        sentence += &format!(" Trains wait longest at {}, {wait:.1} min each.", section.name);
    }
    Some(sentence)
}
