//! Plain sentences drawn from the numbers.

mod before_and_after;
mod calibrate;
pub(crate) mod capacity;
mod changes;
mod differences;
mod dispatch;
mod disruption;
mod headline;
mod import;
pub(crate) mod improve;
mod levels;
pub(crate) mod plan;
mod punctuality;
pub(crate) mod schedule;
mod sweep;
mod traversal;

pub(crate) use before_and_after::of_all_cases;
pub(crate) use calibrate::calibration;
pub(crate) use differences::differences;
pub(crate) use dispatch::{dispatch_gain, holds, optimal, waits};
pub(crate) use headline::Headline;
pub(crate) use import::{import, track_caveats};
pub(crate) use punctuality::{assumptions, causes_of_delay, delay, plan_settings, punctuality};
pub(crate) use sweep::Swept;
pub(crate) use traversal::{on_closures, traversal};

use super::listings::{rounded, with_interval};
use crate::message::{Message, message, plain};
use crate::net::Time;
use crate::rail::{Dispatch, MOST_TRAINS, Model, Scenario, Supervisor, limit_label};
use crate::settings::{self, Row};
use crate::stats::Estimate;
use crate::study::{Comparison, LimitResult};
use crate::words::{distinct, first_few, list};

const BY_EXACT_VALUES: &str = "These figures are exact values, not the runs' estimates.";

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

/// Those of the user, if there are any.
pub(crate) fn constraints(scenario: &Scenario) -> Option<String> {
    const MOST_LETTERS: usize = 200;
    let all = list(scenario.constraints.iter().map(|text| format!("\"{text}\"")), "and");
    match scenario.constraints.len() {
        0 => None,
        many if all.len() > MOST_LETTERS => {
            Some(format!("{} of your own", crate::words::count(many, "constraint")))
        }
        1 => Some(format!("the constraint {all}")),
        _ => Some(format!("the constraints {all}")),
    }
}

/// "skeleton model, race timing, exponential times, maximal supervisor". A timetable has only one model and one
/// timing, and its supervisor matters only if one was chosen.
pub(crate) fn settings(scenario: &Scenario) -> String {
    settings_apart_from(scenario, &[])
}

/// The same, without the settings of these keys.
pub(crate) fn settings_apart_from(scenario: &Scenario, keys: &[&str]) -> String {
    let is_left_out = |row: &Row| keys.contains(&row.key);
    let own = if scenario.sections.iter().any(|section| section.distribution.is_some()) {
        " unless a section has its own"
    } else {
        ""
    };
    let model = match is_left_out(&settings::STATION_RULES.row) {
        true => format!("{} model", scenario.model),
        false => model(scenario),
    };
    let times = match is_left_out(&settings::SPREAD.row) {
        true => format!("{} times{own}", scenario.distribution.family()),
        false => format!("{} times{own}", scenario.distribution),
    };
    let (has_timetable, dispatch) = (scenario.timetable.is_some(), scenario.dispatch);
    let is_usual =
        scenario.may_search && matches!(scenario.supervisor, Supervisor::Maximal | Supervisor::Search);
    let phrases = [
        (settings::MODEL.row, !has_timetable, model),
        (settings::TIMING.row, !has_timetable, format!("{} timing", scenario.timing)),
        (settings::DISTRIBUTION.row, true, times),
        (settings::SUPERVISOR.row, !(has_timetable && is_usual), supervisor(scenario)),
        (
            settings::DISPATCH.row,
            has_timetable || dispatch != Dispatch::FirstCome,
            format!("{dispatch} dispatcher"),
        ),
        (
            settings::SEPARATION.row,
            scenario.separation > Time::ZERO,
            format!("a separation of {}", scenario.separation),
        ),
        (
            settings::CONSTRAINT.row,
            !scenario.constraints.is_empty(),
            constraints(scenario).unwrap_or_default(),
        ),
    ];
    let told = phrases.into_iter().filter(|(row, matters, _)| *matters && !is_left_out(row));
    told.map(|(_, _, phrase)| phrase).collect::<Vec<_>>().join(", ")
}

/// The time that the recommendation goes by, and its difference from the baseline.
fn deciding_time(result: &LimitResult) -> Option<(Estimate, Option<Estimate>)> {
    let journey = result.all.journey_min.map(|time| (time, result.difference.journey_min));
    journey.or(result.all.mean_min.map(|time| (time, result.difference.mean_min)))
}

fn is_indistinct(result: &LimitResult) -> bool {
    let differences =
        [result.difference.trains_per_hour, deciding_time(result).and_then(|(_, difference)| difference)];
    result.is_sound()
        && differences
            .into_iter()
            .all(|difference| difference.is_some_and(|difference| !difference.differs_from_zero()))
}

/// A case as the subject of a sentence. "No limit deadlocks" would say the opposite of what is meant.
fn as_subject(label: &str) -> String {
    if label == limit_label(MOST_TRAINS) { format!("The railway with {label}") } else { label.to_owned() }
}

fn subject(result: &LimitResult) -> String {
    as_subject(&result.case.label)
}

/// A difference without its sign, which the sentence has in words.
fn size(difference: Estimate) -> String {
    with_interval(Estimate { mean: difference.mean.abs(), ..difference })
}

fn in_percent(difference: f64, base: f64) -> String {
    format!("{}%", rounded(100.0 * difference.abs() / base, 2))
}

fn cost_of(result: &LimitResult, best: &LimitResult, is_within_bounds: bool) -> String {
    let label = subject(result);
    if !result.is_sound() {
        return format!("{label} {}.", failing(result));
    }
    let base_rate = best.all.trains_per_hour.mean;
    let trains = match result.difference.trains_per_hour {
        Some(extra) if extra.differs_from_zero() && base_rate > 0.0 => {
            let more = if extra.mean > 0.0 { "more" } else { "fewer" };
            format!("{} {more} trains an hour ({})", in_percent(extra.mean, base_rate), size(extra))
        }
        Some(Estimate { mean, ci95: Some(width) }) if width > 0.0 && base_rate > 0.0 => {
            let most = in_percent(mean.abs() + width, base_rate);
            format!("as many trains, as far as these runs can tell (within {most})")
        }
        _ if result.all.exact_trains_per_hour == Some(result.all.trains_per_hour.mean) => {
            "as many trains".to_owned()
        }
        _ => "as many trains, as far as these runs can tell".to_owned(),
    };
    let time = match (deciding_time(result), deciding_time(best)) {
        (Some((_, Some(extra))), Some((base, _))) if extra.differs_from_zero() => {
            let longer = if extra.mean > 0.0 { "longer" } else { "less time" };
            format!("each takes {} {longer} ({} min)", in_percent(extra.mean, base.mean), size(extra))
        }
        _ => "no difference in their time shows".to_owned(),
    };
    let bound = if is_within_bounds || result.all.mean_min.is_none() {
        ""
    } else {
        " It misses a bound on the time."
    };
    format!("{label} carries {trains}, and {time}{}.{bound}", unfairness(result))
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
        _ if result.is_overloaded() && result.case.may_deadlock => "cannot carry the demand, or deadlocks",
        _ if result.is_overloaded() => "cannot carry the demand",
        _ if result.is_undecided => "is at or very near its capacity",
        _ if result.all.starved && result.all.journey_min.is_some() => "starves a service",
        _ if result.all.mean_min.is_none() => "gets no train through",
        _ => "misses a bound on the time",
    }
}

pub(crate) fn comparison(comparison: &Comparison) -> Vec<Message> {
    let advice = match comparison.solved() {
        Some(solved) => [recommendation(&solved, true), vec![BY_EXACT_VALUES.to_owned()]].concat(),
        None => recommendation(comparison, comparison.runs > 1),
    };
    plain([advice, disruption::in_the_long_run(comparison)].concat())
}

/// The cases are told together by why they fail.
fn none_to_recommend(comparison: &Comparison) -> Vec<String> {
    const MOST_NAMED: usize = 10;
    let mut sentences = vec!["None of these can be recommended.".to_owned()];
    for reason in distinct(comparison.results.iter().map(failing)) {
        let cases = Vec::from_iter(comparison.results.iter().filter(|result| failing(result) == reason));
        let named = first_few(cases.iter().map(|result| result.case.label.clone()), MOST_NAMED);
        sentences.push(match cases[..] {
            [only] => format!("{} {reason}.", subject(only)),
            _ => format!("Each of {named} {reason}."),
        });
    }
    sentences
}

/// Under a mix of finite and endless demand the recommendation goes by the time inside.
fn waits_left_out(best: &LimitResult) -> Option<String> {
    let waits = best.services.iter().filter_map(|service| Some((&service.name, service.wait_min?.mean)));
    let (service, wait) =
        waits.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| best.all.journey_min.is_none())?;
    Some(format!("That time leaves out the wait for admission, which is {wait:.1} min for {service}."))
}

/// Limits that lie between two with the very same runs would only repeat them.
fn untried(results: &[LimitResult], best: &LimitResult) -> Vec<String> {
    let tried = distinct(results.iter().map(|result| result.limit));
    let is_never_reached = |result: &LimitResult| {
        let differences = [result.difference.trains_per_hour, result.difference.mean_min];
        result.limit > best.limit
            && differences.iter().all(|difference| difference.is_some_and(|own| own.mean == 0.0))
    };
    let lowest_idle =
        results.iter().filter(|result| is_never_reached(result)).map(|result| result.limit).min();
    let telling =
        Vec::from_iter(tried.iter().copied().filter(|limit| lowest_idle.is_none_or(|idle| *limit < idle)));
    let (between, rank) =
        (untried_between(best.limit, &telling), if tried.len() == 2 { "better" } else { "best" });
    let mut sentences = Vec::new();
    if !between.is_empty() {
        let (best, between) = (as_subject(&limit_label(best.limit)), list(between, "or"));
        sentences.push(format!(
            "{best} is only the {rank} of the {} limits tried; {between}, between them, may do better.",
            tried.len()
        ));
    }
    sentences.extend(untried_above(best.limit, &tried));
    sentences
}

fn recommendation(comparison: &Comparison, has_differences: bool) -> Vec<String> {
    let Some(chosen) = comparison.recommended else {
        return none_to_recommend(comparison);
    };
    let (results, best) = (&comparison.results, comparison.baseline());
    let time = deciding_time(best).map_or(String::new(), |(time, _)| {
        format!(
            " in {} min each{}",
            with_interval(time),
            if best.all.journey_min.is_some() { ", the wait for admission included" } else { "" }
        )
    });
    let carries = format!(
        "carries {} trains an hour{time}{}",
        with_interval(best.all.trains_per_hour),
        unfairness(best)
    );
    let unless = if best.case.may_deadlock { ", though nothing here rules out a deadlock" } else { "" };
    let mut sentences = vec![match results.len() {
        1 => format!("{} {carries}{unless}.", subject(best)),
        _ if best.is_unfair() => format!(
            "No case that could be recommended serves all its services fairly. Of those, {} is recommended{unless}, as {}. It {carries}.",
            best.case.label, comparison.rule
        ),
        _ => format!("{} is recommended{unless}, as {}. It {carries}.", subject(best), comparison.rule),
    }];
    sentences.extend(waits_left_out(best));
    let within_bounds = comparison.within_bounds();
    // A case that was ruled out is not like the best, whatever its figures.
    let is_alike = |index: usize, result: &LimitResult| {
        is_indistinct(result) && within_bounds[index] && unfairness(result) == unfairness(best)
    };
    let others = || results.iter().enumerate().filter(|(index, _)| *index != chosen);
    // Of a long sweep, the table has the rest.
    let is_near = |index: usize, result: &LimitResult| {
        results.len() <= 4
            || index.abs_diff(chosen) == 1 && result.limit.abs_diff(best.limit) <= best.limit.max(2)
            || result.limit == best.limit
    };
    if has_differences {
        sentences.extend(
            others()
                .filter(|(index, result)| is_near(*index, result) && !is_alike(*index, result))
                .map(|(index, result)| cost_of(result, best, within_bounds[index])),
        );
        let alike: Vec<&str> = others()
            .filter(|(index, result)| is_alike(*index, result))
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
    if !best.is_unfair() {
        sentences.extend(untried(results, best));
    }
    sentences
}

/// The limits that lie between the best and its neighbours among those `tried`.
fn untried_between(best: u32, tried: &[u32]) -> Vec<String> {
    let below = tried.iter().copied().filter(|limit| *limit < best).max();
    let above = tried.iter().copied().filter(|limit| *limit > best).min();
    let gap = |(lower, higher): (u32, u32)| match higher - lower {
        1 => None,
        _ if higher == MOST_TRAINS => Some(format!("any limit above {lower}")),
        2 => Some(limit_label(lower + 1)),
        _ => Some(format!("{} to {}", limit_label(lower + 1), higher - 1)),
    };
    [below.zip(Some(best)), Some(best).zip(above)].into_iter().flatten().filter_map(gap).collect()
}

fn untried_above(best: u32, tried: &[u32]) -> Option<String> {
    let is_highest = tried.len() > 1 && best < MOST_TRAINS && tried.iter().all(|limit| *limit <= best);
    is_highest.then(|| format!("No limit above {best} was tried, and one may do better still."))
}

/// Of the recommended case, or with none of the one that carries most.
pub(crate) fn bottleneck_of(comparison: &Comparison) -> Option<Message> {
    if comparison.recommended.is_some() {
        return bottleneck(comparison.baseline());
    }
    let running = comparison.results.iter().rev().filter(|result| result.deadlocked == 0);
    let fullest = running.max_by(|a, b| a.all.trains_per_hour.mean.total_cmp(&b.all.trains_per_hour.mean))?;
    Some(message!("{} carries the most. {}", subject(fullest), bottleneck(fullest)?))
}

pub(crate) fn bottleneck(result: &LimitResult) -> Option<Message> {
    let bottlenecks = if result.deadlocked > 0 { Vec::new() } else { result.bottlenecks() };
    let (busiest, rivals) = bottlenecks.split_first()?;
    let track = busiest
        .busier_track
        .map_or(String::new(), |(heading, _)| format!(" on its {} track", heading.word()));
    let mut close_behind = Message::default();
    if !rivals.is_empty() {
        let rivals = Message::list(rivals.iter().map(|section| Message::section(&section.name)), "and");
        close_behind = message!(", with {} close behind", rivals);
    }
    let longest_wait = result.longest_wait().map(|(section, wait)| {
        message!(" Trains wait longest at {}, {wait:.1} min each.", Message::section(&section.name))
    });
    Some(message!(
        "The bottleneck is {}, where trains run {:.0}% of the time{track}{}.{}",
        Message::section(&busiest.name),
        100.0 * busiest.load(),
        close_behind,
        longest_wait.unwrap_or_default()
    ))
}
