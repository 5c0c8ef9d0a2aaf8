//! Plain sentences drawn from the numbers.

use super::listings::{rounded, with_interval};
use crate::rail::{Model, Scenario, Supervisor};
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
    format!(
        "{model}, {} timing, {} times{own}, {}",
        scenario.timing,
        scenario.distribution,
        supervisor(scenario)
    )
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
    let cost =
        |pair: &[(u32, Estimate)]| (pair[1].1.mean - pair[0].1.mean) / f64::from(pair[1].0 - pair[0].0);
    let average = cost(&[(fewest, quickest), (most, slowest)]);
    let noise = quickest.ci95.zip(slowest.ci95).map_or(0.0, |(first, last)| first.hypot(last));
    sentences.push(match means.windows(2).max_by(|a, b| cost(a).total_cmp(&cost(b))) {
        _ if (slowest.mean - quickest.mean).abs() <= noise => "The extra trains make no difference that these runs can tell.".to_owned(),
        Some(steepest) if cost(steepest) - average > noise && means.len() > 2 => format!(
            "Each extra train costs it {average:.1} min on average, and most, {:.1} min, from {} to {} opposing.",
            cost(steepest), steepest[0].0, steepest[1].0
        ),
        _ => format!("Each extra train costs it {average:.1} min on average."),
    });
    sentences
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
        && differences
            .into_iter()
            .all(|difference| difference.is_some_and(|difference| !difference.differs_from_zero()))
}

fn cost_of(result: &LimitResult, best: &LimitResult) -> String {
    let label = &result.case.label;
    if result.deadlocked > 0 {
        return format!("{label} deadlocks.");
    } else if result.is_overloaded() {
        return format!("{label} cannot carry the demand.");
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
    format!("{label} carries {trains}, and {time}.")
}

pub(crate) fn comparison(comparison: &Comparison) -> Vec<String> {
    let Some(chosen) = comparison.recommended else {
        return vec![format!(
            "None of these can be recommended, since each deadlocks, is overloaded, gets no train through or misses a bound. The rule takes {}.",
            comparison.rule
        )];
    };
    let (results, best) = (&comparison.results, comparison.baseline());
    let time = deciding_time(best).map_or(String::new(), |(time, _)| {
        format!(
            " in {:.1} min each{}",
            time.mean,
            if best.all.journey_min.is_some() { ", the wait for admission included" } else { "" }
        )
    });
    let carries = format!("carries {} trains an hour{time}", rounded(best.all.trains_per_hour.mean, 3));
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
        sentences.extend((!alike.is_empty()).then(|| {
            format!("{} cannot be told apart from {} in these runs.", list(alike, "and"), best.case.label)
        }));
    }
    let is_highest = results.iter().all(|result| result.limit <= best.limit)
        && results.iter().any(|result| result.limit < best.limit);
    sentences.extend(
        is_highest.then(|| format!("No limit above {} was tried, and one may do better still.", best.limit)),
    );
    sentences
}

pub(crate) fn bottleneck(result: &LimitResult) -> Option<String> {
    const MOST_NAMED: usize = 4;
    let busiest = result.bottleneck()?;
    let is_as_busy = |section: &&crate::study::SectionLoad| {
        section.running >= 0.98 * busiest.running && section.name != busiest.name
    };
    let rivals: Vec<&str> = result
        .sections
        .iter()
        .filter(is_as_busy)
        .take(MOST_NAMED)
        .map(|section| section.name.as_str())
        .collect();
    let rivals = if rivals.is_empty() {
        String::new()
    } else {
        format!(", with {} close behind", list(rivals, "and"))
    };
    let wait = |section: &crate::study::SectionLoad| section.wait_min.unwrap_or(0.0);
    let queue = result
        .sections
        .iter()
        .max_by(|a, b| wait(a).total_cmp(&wait(b)))
        .filter(|section| wait(section) >= 0.05);
    let queue = queue.map_or(String::new(), |section| {
        format!(" Trains wait longest at {}, {:.1} min each.", section.name, wait(section))
    });
    Some(format!(
        "The bottleneck is {}, where trains run {:.0}% of the time{rivals}.{queue}",
        busiest.name,
        100.0 * busiest.running
    ))
}
