//! Sentences on a timetable's new times.

use super::before_and_after::price;
use super::plan::to_the_second;
use crate::message::{Message, message, plain};
use crate::plan::Meet;
use crate::report::listings::{in_points, rounded};
use crate::study::{CaseLateness, Retimed, TrainChange};
use crate::words::{count, distinct, list};

const MOST_NAMED: usize = 3;
const MOST_ADDED: usize = 12;

/// Each repeating train goes by its own name and its first run. The one that has moved most comes first.
pub(crate) fn moved(retimed: &Retimed) -> Vec<TrainChange> {
    let mut changes: Vec<TrainChange> = Vec::new();
    for (index, change) in retimed
        .changes
        .iter()
        .enumerate()
        .filter(|(_, change)| change.later_start_min != 0.0 || change.later_end_min != 0.0)
    {
        let series = |index: usize| retimed.wishes.trains().get(index)?.series.as_ref();
        match series(index) {
            Some(_) if index > 0 && series(index - 1) == series(index) => {}
            Some(name) => changes.push(TrainChange { train: format!("every {name}"), ..change.clone() }),
            None => changes.push(change.clone()),
        }
    }
    changes.sort_by(|a, b| {
        b.later_start_min.max(b.later_end_min).total_cmp(&a.later_start_min.max(a.later_end_min))
    });
    changes
}

pub(super) fn weighted_delay(retimed: &Retimed) -> String {
    match retimed.weighted_delay_min {
        0.0 => "no weighted delay".to_owned(),
        delay => format!("a weighted delay of {} min", rounded(delay, 3)),
    }
}

fn repair(retimed: &Retimed) -> Vec<String> {
    let (all, changed) =
        (retimed.changes.len(), retimed.changes.iter().filter(|change| change.is_changed).count());
    if changed == 0 {
        return vec![format!(
            "The timetable of {} fits as it is, and no time has moved.",
            count(all, "train")
        )];
    }
    let least = match (retimed.weighted_delay_min, retimed.optimal) {
        (0.0, _) => "",
        (_, true) => ", which is proved the least possible",
        (_, false) => ", the least that was found",
    };
    let delay = weighted_delay(retimed);
    let mut sentences = vec![format!(
        "The timetable fits once {changed} of its {} {} retimed, with {delay}{least}.",
        count(all, "train"),
        if changed == 1 { "is" } else { "are" }
    )];
    sentences.extend(moved_most(retimed, MOST_NAMED).map(|trains| format!("Moved most: {trains}.")));
    sentences
}

/// As in "Freight (40 min) and every Up (5.5 min)".
pub(super) fn moved_most(retimed: &Retimed, trains: usize) -> Option<String> {
    let later = |change: &TrainChange| change.later_start_min.max(change.later_end_min);
    let moved = moved(retimed);
    let most = moved.iter().filter(|change| later(change) > 0.0).take(trains);
    let named: Vec<String> =
        most.map(|change| format!("{} ({} min)", change.train, rounded(later(change), 3))).collect();
    (!named.is_empty()).then(|| list(named, "and"))
}

fn additions(retimed: &Retimed) -> Vec<String> {
    let sentence = |paths: &[crate::study::TrainPath]| {
        let best = &paths[0];
        let wait = if best.wait_min > 0.0 {
            format!("loses {} min", rounded(best.wait_min, 3))
        } else {
            "loses no time".to_owned()
        };
        let others =
            if paths.len() > 1 { count(paths.len() - 1, "other gap") } else { "No other gap".to_owned() };
        let repeats =
            if retimed.wishes.trains().iter().any(|train| train.name == best.train && train.series.is_some())
            {
                " with its repeats"
            } else {
                ""
            };
        let fits = if retimed.fits { "fits in" } else { "has a path" };
        format!(
            "{} {fits}{repeats}: it leaves at {}, arrives at {} and {wait} on the way. {others} in its window would do.",
            best.train,
            to_the_second(best.departure_min),
            to_the_second(best.arrival_min)
        )
    };
    let of_each = || retimed.paths.chunk_by(|a, b| a.train == b.train);
    let more = of_each().count().checked_sub(MOST_ADDED).filter(|more| *more > 0);
    let more = more.map(|more| format!("The table of paths has {}.", count(more, "more train")));
    of_each().take(MOST_ADDED).map(sentence).chain(more).collect()
}

fn meeting_places(retimed: &Retimed, meets: &[Meet]) -> Option<Message> {
    const MOST_STATIONS: usize = 6;
    let at = |station: &usize| meets.iter().filter(|meet| meet.station == *station).count();
    let mut stations = distinct(meets.iter().map(|meet| meet.station));
    stations.sort_by_key(|station| std::cmp::Reverse(at(station)));
    let mostly = if stations.len() > MOST_STATIONS { "most often " } else { "" };
    let named = stations.iter().take(MOST_STATIONS).map(|station| {
        message!(
            "{} ({})",
            Message::section(&retimed.scenario.sections[*station].name),
            count(at(station), "time")
        )
    });
    let tightest = meets.iter().map(|meet| meet.buffer).reduce(f64::min)?;
    Some(message!(
        "Trains meet {mostly}in {}. The tightest buffer is {} min.",
        Message::list(named, "and"),
        rounded(tightest, 2)
    ))
}

/// What the change in punctuality costs.
fn price_of(retimed: &Retimed, after: &CaseLateness) -> String {
    let later = retimed.changes.iter().map(|change| change.later_start_min).sum::<f64>()
        / retimed.changes.len() as f64;
    let starts = match later {
        0.0 => "no train starts later".to_owned(),
        _ => format!("trains start {} min later on average", rounded(later, 2)),
    };
    let starts = retimed.paths.is_empty().then_some(starts);
    list(starts.into_iter().chain(price(after.journeys)), "and")
}

/// Of the new times alone.
pub(super) fn punctuality_after(retimed: &Retimed) -> Option<String> {
    let lateness = retimed.lateness.as_ref()?;
    let new = &lateness.cases[1];
    Some(format!(
        "On time within {}: {:.1}% of trains over {}, on a mean journey that is booked at {:.1} min and really takes {:.1}.",
        lateness.on_time_within,
        100.0 * new.on_time.mean,
        count(lateness.runs, "run"),
        new.booked_min()?,
        new.journey_min()?.mean
    ))
}

fn punctuality(retimed: &Retimed) -> Option<String> {
    let lateness = retimed.lateness.as_ref()?;
    let [before, after] = retimed.on_time()?.map(|share| 100.0 * share);
    let (within, runs, new) =
        (lateness.on_time_within, count(lateness.runs, "paired run"), &lateness.cases[1]);
    if !retimed.was_a_timetable {
        return punctuality_after(retimed);
    }
    let price = price_of(retimed, new);
    if !retimed.paths.is_empty() {
        return Some(format!(
            "On time within {within}: {before:.1}% of the other trains before and {after:.1}% after, over {runs}; {price}."
        ));
    }
    let change = match new.difference[0].filter(|change| change.differs_from_zero()) {
        Some(change) => format!(
            "a {} of {} points",
            if change.mean > 0.0 { "gain" } else { "loss" },
            super::size(in_points(change))
        ),
        None => "no clear difference".to_owned(),
    };
    Some(format!(
        "On time within {within}: {before:.1}% of trains before and {after:.1}% after, {change} over {runs}; {price}."
    ))
}

pub(crate) fn schedule(retimed: &Retimed) -> Vec<Message> {
    let mut sentences = retimed.misfit.clone();
    if !retimed.fits && !retimed.is_misfit_inherited {
        sentences.push("The attempt is written as a timetable that happens once.".into());
        return sentences;
    }
    sentences.extend(plain(if retimed.paths.is_empty() { repair(retimed) } else { additions(retimed) }));
    sentences
        .extend(meeting_places(retimed, &retimed.checked.plan.meets).filter(|_| retimed.paths.is_empty()));
    sentences.extend(plain(punctuality(retimed)));
    sentences
}
