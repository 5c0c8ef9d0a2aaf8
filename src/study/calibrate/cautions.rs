//! Reasons to doubt a log, or a fit to it.

use super::figures::delay;
use super::missing_loops::missing_loops;
use super::sample::{Events, Sample, spread_of_days};
use super::{Measure, OrderChanges, failure};
use crate::format::scenarios::Observed;
use crate::message::{Message, message};
use crate::rail::{Dispatch, Layout};
use crate::settings;
use crate::words::{count, first_few, list};

/// Fewer days than this say little.
const ENOUGH_DAYS: usize = 10;
/// What a fit should come within: of the share on time, and as a share of the mean delay.
const MOST_MISSES: [f64; 2] = [0.03, 0.2];

/// `sample` has the log's days.
pub(super) fn of_log(layout: &Layout, log: &Observed, events: &Events, sample: &Sample) -> Vec<Message> {
    const USUAL_LATENESS: std::ops::Range<f64> = -15.0..50.0;
    let mut cautions = Vec::from_iter(on_the_days(log, events, sample));
    let is_seen = |arrival: &usize| sample.times_seen(*arrival) + sample.times_seen(arrival + 1) > 0.0;
    let stations_seen =
        Vec::from_iter(events.of_trains.iter().map(|own| own.clone().step_by(2).filter(is_seen).count()));
    if stations_seen.iter().all(|stations| *stations < 2) {
        cautions.push("each train is seen at one station only, so all its own delay is put at its start; add other stations to show where delay arises".into());
    }
    let unseen = layout.scenario.trains().iter().zip(stations_seen).filter(|(_, stations)| *stations == 0);
    let unseen = Vec::from_iter(unseen.map(|(train, _)| train.name.clone()));
    if !unseen.is_empty() {
        let (all, number, names) =
            (count(events.of_trains.len(), "train"), unseen.len(), first_few(unseen, 3));
        cautions.push(message!("of the timetable's {all}, the log has no time for {number}: {names}. Such a train gets the delays of the others, and counts in no figure of the line"));
    }
    if layout.scenario.may_deadlock() {
        cautions.push(message!(
            "with no supervisor, trains can deadlock, and those count as late and in no mean; leave out {}",
            settings::SUPERVISOR
        ));
    }
    // Later on, a train can really be that late.
    let firsts =
        events.of_trains.iter().filter_map(|own| own.clone().find(|event| sample.times_seen(*event) > 0.0));
    let lateness = || firsts.clone().flat_map(|event| sample.seen(event));
    if 2 * lateness().filter(|late| !USUAL_LATENESS.contains(late)).count() > lateness().count() {
        cautions.push("most trains start far from their times, as if by another clock; give the observed times in the timetable's time zone, and if delays are in seconds, add (s) to their header".into());
    }
    let in_words = |(section, times): (usize, usize)| {
        format!("{times} times {}", layout.scenario.sections[section].located())
    };
    let places = first_few(missing_loops(layout, &log.days).into_iter().map(in_words), 3);
    if !places.is_empty() {
        cautions.push(message!(
            "trains were seen to meet where the line has no loop, {places}; add it if it exists"
        ));
    }
    cautions
}

/// An interval from a few days, or from very uneven ones, can be too narrow.
fn on_the_days(log: &Observed, events: &Events, sample: &Sample) -> Option<Message> {
    /// With the daily means spread by more than this share of their mean, it takes so many days.
    const UNEVEN: (f64, usize) = (0.7, 100);
    if log.days.len() < ENOUGH_DAYS {
        return Some(message!(
            "a few bad days hold much of a line's delay, so a fit to {} is rough, and its intervals may be too narrow; give {ENOUGH_DAYS} or more",
            count(log.days.len(), "day")
        ));
    }
    let days = sample.daily(sample, events.ends(), delay);
    let (_, date) = days.iter().zip(&log.dates).max_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
    let (minutes, trains) = days.iter().fold((0.0, 0.0), |all, day| (all.0 + day.0, all.1 + day.1));
    (days.len() < UNEVEN.1 && spread_of_days(&days)? > UNEVEN.0 * minutes / trains).then(|| {
        message!(
            "the days are very uneven, with day {date} the worst, so the interval of the observed mean may be too narrow; give more days"
        )
    })
}

/// For a fit that misses, though not by enough to have failed.
pub(super) fn of_fit(measures: &[Measure]) -> Option<Message> {
    /// In minutes.
    const SLIGHT: f64 = 0.2;
    let observed_delay = measures[1].observed?.mean;
    let misses = [
        (measures[0].miss()?.abs() > MOST_MISSES[0]).then_some("share on time by over 3 points"),
        (measures[1].miss()?.abs() > (MOST_MISSES[1] * observed_delay).max(SLIGHT))
            .then_some("mean delay by over a fifth"),
    ];
    let misses = list(misses.into_iter().flatten(), "and");
    (!misses.is_empty() && failure(measures).is_none())
        .then(|| message!("the fit misses the observed {misses}; look at the trains and stations that fit worst before you rely on it"))
}

/// For one that was named, if the log shows the other.
pub(super) fn of_dispatcher(named: Dispatch, changes: &OrderChanges) -> Option<Message> {
    let (shown, evidence) = (changes.dispatch(), changes.in_words());
    (changes.are_telling() && shown != named && !changes.lie_between()).then(|| {
        message!(
            "the fit keeps the {named} dispatcher that was named, but {evidence}; try {}",
            settings::DISPATCH.with(shown)
        )
    })
}
