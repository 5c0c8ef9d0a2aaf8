//! Sentences that set one case of a timetable beside another: the gain in punctuality, and its price in journey time.

use std::cmp::Ordering;

use super::size;
use crate::net::Time;
use crate::report::listings::rounded;
use crate::stats::Estimate;
use crate::study::{CaseLateness, Journeys, Lateness};
use crate::words::{count, list};

/// In minutes. Less is only the rounding of a written table.
const LEAST: f64 = 0.005;

fn shown(difference: Option<Estimate>) -> Option<Estimate> {
    difference.filter(|difference| difference.differs_from_zero() && difference.mean.abs() > 1e-6)
}

fn shown_minutes(difference: Option<Estimate>) -> Option<Estimate> {
    shown(difference).filter(|difference| difference.mean.abs() > LEAST)
}

fn longer(minutes: f64) -> &'static str {
    if minutes > 0.0 { "longer" } else { "shorter" }
}

/// As in "the mean journey is booked 6.0 min longer and is really 5.1 ± 0.2 min longer".
pub(super) fn price(journeys: Journeys) -> Option<String> {
    let booked = match journeys.extra_booked? {
        minutes if minutes.abs() > LEAST => format!("{} min {}", rounded(minutes.abs(), 2), longer(minutes)),
        _ => "as long".to_owned(),
    };
    let real = match shown_minutes(journeys.extra_real) {
        Some(extra) => format!("is really {} min {}", size(extra), longer(extra.mean)),
        None => "shows no real change".to_owned(),
    };
    Some(format!("the mean journey is booked {booked} and {real}"))
}

/// The price, and which trains it covers where the two cases have different ones.
fn price_beside(result: &CaseLateness, first: &CaseLateness) -> Option<String> {
    let (journeys, own, others) = (result.journeys, result.trains.len(), first.trains.len());
    let Some(price) = price(journeys) else {
        let told = |case: &CaseLateness| Some((case.booked_min()?, case.journey_min()?.mean));
        let ((booked, real), (booked_before, real_before)) = told(result).zip(told(first))?;
        return Some(format!(
            "no train has the same name and ends in both, and over all of them the mean journey is booked at {booked:.1} min against {booked_before:.1}, and is really {real:.1} against {real_before:.1}"
        ));
    };
    let price = match journeys.later_start.filter(|later| later.abs() > LEAST) {
        Some(later) => format!(
            "trains start {} min {} on average, and {price}",
            rounded(later.abs(), 2),
            if later > 0.0 { "later" } else { "earlier" }
        ),
        None => price,
    };
    Some(match journeys.paired == own && own == others {
        true => price,
        false => format!(
            "it has {} against {others}, and over the {} in both {price}",
            count(own, "train"),
            journeys.paired
        ),
    })
}

/// As in "trains are more punctual than under Today, but slower".
fn verdict(result: &CaseLateness, first: &str) -> String {
    let [on_time, delay, _] = result.difference.map(shown);
    let sign = |difference: Option<Estimate>| difference.map(|difference| difference.mean.total_cmp(&0.0));
    let (more_on_time, less_delay) = (sign(on_time), sign(delay).map(Ordering::reverse));
    let (is_better, punctuality) = match more_on_time.or(less_delay) {
        _ if more_on_time.zip(less_delay).is_some_and(|(one, other)| one != other) => {
            return format!("punctuality is better by one measure and worse by another than under {first}");
        }
        Some(Ordering::Greater) => (Some(true), "trains are more punctual than"),
        Some(_) => (Some(false), "trains are less punctual than"),
        None if result.difference[0].is_none_or(|change| change.ci95.is_none()) => {
            return format!("one run cannot tell whether trains are more punctual than under {first}");
        }
        None => (None, "trains are not shown to be more or less punctual than"),
    };
    let is_slower = sign(shown_minutes(result.journeys.extra_real)).map(Ordering::is_gt);
    let later_start = result.journeys.later_start.unwrap_or(0.0);
    let later_end = later_start + result.journeys.extra_real.map_or(0.0, |extra| extra.mean);
    let arrives_later = later_start.min(later_end) > LEAST;
    let pace = match (is_better, is_slower) {
        (Some(false), None | Some(false)) if arrives_later => ", and arrive later",
        (_, None | Some(false)) if arrives_later => ", but arrive later",
        (Some(true), None) if result.journeys.extra_booked.is_some_and(|minutes| minutes > LEAST) => {
            ", but no quicker"
        }
        (_, None) => "",
        (Some(true), Some(true)) => ", but slower",
        (Some(true), Some(false)) => ", and quicker",
        (Some(false), Some(true)) => ", and slower",
        (Some(false), Some(false)) => ", but quicker",
        (None, Some(true)) => ", but are slower",
        (None, Some(false)) => ", but are quicker",
    };
    format!("{punctuality} under {first}{pace}")
}

/// A name of several words is quoted, since it may not read as a name.
fn named(case: &CaseLateness) -> String {
    let label = &case.case.label;
    if case.case.scenario.contains(' ') { format!("\"{label}\"") } else { label.clone() }
}

pub(super) fn against_first(result: &CaseLateness, first: &CaseLateness, within: Time) -> String {
    let [label, first_label] = [result, first].map(named);
    if result.deadlocked > 0 || first.deadlocked > 0 {
        return format!(
            "Under {label} the delay cannot be compared with {}, since runs deadlocked.",
            first_label
        );
    }
    let [on_time, delay, weighted] = result.difference.map(shown);
    let change = |what: &str, difference: Option<Estimate>| {
        difference
            .map(|difference| format!("the {what} is {} min {}", size(difference), longer(difference.mean)))
    };
    let [own, before] = [result, first].map(|case| 100.0 * case.on_time.mean);
    let share = on_time.map(|_| format!("{own:.1}% arrive within {within} against {before:.1}%"));
    // The weighted delay is in the table, and is told only where it says something that the mean delay does not.
    let weighted = weighted.filter(|weighted| delay.is_none_or(|delay| delay.mean * weighted.mean < 0.0));
    let changes = [share, change("mean delay", delay), change("weighted delay", weighted)];
    let gain = Some(list(changes.into_iter().flatten(), "and")).filter(|changes| !changes.is_empty());
    let figures: Vec<String> = gain.into_iter().chain(price_beside(result, first)).collect();
    let colon = if figures.is_empty() { "" } else { ": " };
    format!("Under {label} {}{colon}{}.", verdict(result, &first_label), figures.join("; "))
}

/// For more cases than one sentence can set beside the first: the most punctual of them, if the runs can tell.
pub(crate) fn of_all_cases(lateness: &Lateness) -> String {
    let (first, others) = (&lateness.cases[0], &lateness.cases[1..]);
    let sound = || others.iter().filter(|case| case.deadlocked == 0 && first.deadlocked == 0);
    let is_more_punctual =
        |case: &&CaseLateness| shown(case.difference[0]).is_some_and(|gain| gain.mean > 0.0);
    let better = Vec::from_iter(sound().filter(is_more_punctual));
    let (of, first_label) = (count(others.len(), "other case"), named(first));
    let deadlocks =
        if sound().count() < others.len() { ", and where runs deadlocked none can be compared" } else { "" };
    let Some(best) = better.iter().max_by(|a, b| a.on_time.mean.total_cmp(&b.on_time.mean)) else {
        return format!(
            "None of the {of} is shown to have more trains on time than {first_label}{deadlocks}."
        );
    };
    format!(
        "Of the {of}, {} more trains on time than {first_label}{deadlocks}, and of those {} had the most in these runs. {}",
        if better.len() == 1 { "1 has".to_owned() } else { format!("{} have", better.len()) },
        named(best),
        against_first(best, first, lateness.on_time_within)
    )
}
