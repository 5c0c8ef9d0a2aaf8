//! Sentences on what to build.

use super::size;
use crate::message::{Message, message, plain};
use crate::report::listings::{in_points, rounded, with_interval};
use crate::settings;
use crate::study::Retimed;
use crate::study::improve::{Choice, Gain, Ranking, Yardstick};

/// Those that are measured on fresh runs.
pub(crate) const MOST_LISTED: usize = 8;

pub(crate) fn measure(yardstick: Yardstick) -> &'static str {
    match yardstick {
        Yardstick::WeightedDelay => "min of weighted delay",
        Yardstick::Retiming => "min of weighted delay in the new times",
        Yardstick::Journey => "min of mean journey",
        Yardstick::Trains => "trains an hour",
    }
}

/// The gain in the terms that a planner quotes, with a space in front.
fn in_plain_terms(best: &Gain) -> String {
    let Some(minutes) = best.minutes_per_day else { return String::new() };
    let saves = if minutes.mean < 0.0 { "costs" } else { "saves" };
    let mut text = format!(" In all that {saves} {} train-minutes a day", size(minutes));
    if let Some((on_time, journey)) = best.on_time.zip(best.journey) {
        text += &match on_time.differs_from_zero() {
            true if on_time.mean > 0.0 => {
                format!(", and the share on time rises by {} points", size(in_points(on_time)))
            }
            true => format!(", and the share on time falls by {} points", size(in_points(on_time))),
            false => ", and no change in the share on time shows".to_owned(),
        };
        let shorter = if journey.mean < 0.0 { "longer" } else { "shorter" };
        text +=
            &format!("; the mean journey is booked as long and is really {} min {shorter}", size(journey));
    }
    text + "."
}

fn verdict(step: &Choice, is_first: bool, yardstick: Yardstick) -> Vec<Message> {
    let Some((best, others)) = step.gains.split_first().filter(|_| step.is_kept) else {
        let slight = step
            .gains
            .first()
            .filter(|best| best.shows())
            .and_then(|best| Some((best, best.minutes_per_day?)));
        if let Some((best, minutes)) = slight {
            return vec![message!(
                "Build nothing{}: the best change{}, {}, saves only {} train-minutes a day.",
                if is_first { "" } else { " more" },
                if best.cost.is_some() { " for its cost" } else { "" },
                best.change.message(),
                rounded(minutes.mean.max(0.0), 2)
            )];
        }
        let (further, evidence) = (
            if is_first { "" } else { "further " },
            if yardstick == Yardstick::Retiming { "" } else { " in these runs" },
        );
        return vec![message!("No {further}change shows a gain{evidence}.")];
    };
    let verb = if yardstick == Yardstick::Trains { "adds" } else { "saves" };
    let price = best.cost.map_or(String::new(), |cost| format!(", for a cost of {cost}"));
    let mut sentences = vec![message!(
        "{} change{} is {}, which {verb} {} {}, from {}{price}.{}",
        if is_first { "The best" } else { "After that, the best" },
        if best.cost.is_some() { " for its cost" } else { "" },
        best.change.message(),
        with_interval(best.gain),
        measure(yardstick),
        rounded(step.before.mean, 3),
        in_plain_terms(best)
    )];
    let noise = |gain: &Gain| gain.gain.ci95.unwrap_or(0.0) / gain.cost.unwrap_or(1.0);
    let is_level = |other: &&Gain| best.per_cost() - other.per_cost() <= noise(best).hypot(noise(other));
    let level = others.iter().take(MOST_LISTED - 1).filter(is_level).take(3);
    let level: Vec<Message> = level.map(|other| other.change.message()).collect();
    if !level.is_empty() {
        let evidence = if yardstick == Yardstick::Retiming { "times" } else { "runs" };
        sentences.push(message!(
            "These {evidence} do not show it to be better than {}.",
            Message::list(level, "or")
        ));
    }
    sentences
}

/// For a service that did not fit the railway as it was.
fn way_to_fit(ranking: &Ranking, retimed: &Retimed) -> Vec<Message> {
    let kept = Vec::from_iter(ranking.steps.iter().filter(|step| step.is_kept).map(|step| &step.gains[0]));
    let works = Message::list(kept.iter().map(|gain| gain.change.message()), "and");
    let cost: Option<f64> = kept.iter().map(|gain| gain.cost).sum();
    let price = cost.map_or(String::new(), |cost| format!(", for a cost of {}", (1e6 * cost).round() / 1e6));
    if kept.is_empty() {
        let none = message!(
            "None of these changes brings the timetable nearer to fitting; try other {}.",
            settings::CHANGES
        );
        return [vec![none], retimed.misfit.clone()].concat();
    } else if !retimed.fits {
        let remedy = if kept.len() == ranking.steps.len() {
            message!("more {} or other {}", settings::STEPS, settings::CHANGES)
        } else {
            message!("other {}", settings::CHANGES)
        };
        let short = message!("The timetable still does not fit after {}{price}; try {}.", works, remedy);
        return [vec![short], retimed.misfit.clone()].concat();
    }
    let least = if cost.is_some() { "cheapest way" } else { "fewest changes" };
    let delay = super::schedule::weighted_delay(retimed);
    let fitting = message!(
        "The timetable fits after {}{price}, with {delay} against its wishes. That is the {least} that the search found, and without {} no times were found that fit.",
        works,
        if kept.len() == 1 { "it" } else { "them" }
    );
    [vec![fitting], plain(super::schedule::punctuality_after(retimed))].concat()
}

pub(crate) fn improvements(ranking: &Ranking) -> Vec<Message> {
    let by_steps = ranking
        .steps
        .iter()
        .enumerate()
        .flat_map(|(number, step)| verdict(step, number == 0, ranking.yardstick));
    let Some((retimed, first)) = ranking.retimed.as_ref().zip(ranking.steps.first()) else {
        let plan = super::plan::failing_plans(&ranking.warnings).into_iter().map(|failing| {
            message!(
                "{} Retiming may do as much as building, and {} judges the two together.",
                failing,
                settings::RETIME
            )
        });
        return by_steps.chain(plan).collect();
    };
    if first.fitted_before == Some(false) {
        return way_to_fit(ranking, retimed);
    } else if retimed.wishes.series().is_empty() {
        return by_steps.collect();
    }
    fitting_as_it_is(first, retimed)
}

/// It may fit only at a high price, so that and what building would save of it stand beside the verdict.
fn fitting_as_it_is(first: &Choice, retimed: &Retimed) -> Vec<Message> {
    let most = super::schedule::moved_most(retimed, 1).map(|train| format!(", which moves {train} most"));
    let mut sentences = vec![message!(
        "Nothing has to be built for the timetable to fit, at a weighted delay of {} min against its wishes{}.",
        rounded(first.before.mean, 3),
        most.unwrap_or_default()
    )];
    let best = first.gains.first().filter(|best| best.shows() && best.fits == Some(true));
    sentences.extend(best.map(|best| {
        message!(
            "The best change, {}, would save {} min of that delay.{}",
            best.change.message(),
            with_interval(best.gain),
            in_plain_terms(best)
        )
    }));
    sentences
}
