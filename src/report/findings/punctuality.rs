//! Sentences on a timetable's lateness.

use super::before_and_after::against_first;
use crate::message::{Message, message, plain};
use crate::net::Time;
use crate::rail::{Running, Scenario, TimetablePeriod};
use crate::report::listings::rounded;
use crate::settings;
use crate::study::{CaseLateness, Lateness};
use crate::words::{capital, count, grouped, list};

const MOST_NAMED: usize = 3;
/// In minutes. A late train may well take longer to clear the line.
const SHORT_NIGHT: f64 = 60.0;

pub(crate) fn assumptions(scenario: &Scenario, as_planned: bool) -> String {
    let own = scenario.trains().iter().filter(|train| train.has_own_late_start()).count();
    let mut text = match scenario.late_share {
        _ if as_planned => {
            "As planned: every train starts on time and takes just the time that it needs, and nothing fails."
                .to_owned()
        }
        _ if own == scenario.trains().len() => "Each train has its own late starts.".to_owned(),
        0.0 => "Assumed: every train starts on time.".to_owned(),
        share => {
            format!("Assumed: {} of trains start late, by {} on average.", percent(share), scenario.late_mean)
        }
    };
    if !as_planned {
        text += &other_delays(scenario, own);
        if let Some(pause) = scenario.pause_between_days().filter(|pause| *pause < SHORT_NIGHT) {
            text += &format!(
                " No delay passes from one day to the next, though only {} lies between them.",
                Time(pause)
            );
        }
    }
    if !scenario.services.is_empty() {
        text += " The figures are of the timetable's trains, and leave out what the services lose.";
    }
    text + &needed_times(scenario)
}

/// With a space in front. `own` trains have late starts of their own.
fn other_delays(scenario: &Scenario, own: usize) -> String {
    let mut text = String::new();
    if own > 0 && own < scenario.trains().len() {
        text += &format!(" The stop table overrules that for {}.", count(own, "train"));
    }
    if scenario.incidents_per_hour > 0.0 {
        let (rate, mean) = (scenario.incidents_per_hour, scenario.incident_mean);
        text += &format!(" Incidents strike {rate} times per hour of running, and add {mean} on average.");
    }
    if scenario.day_spread > 0.0 {
        text += &format!(" Days differ with a spread of {}.", scenario.day_spread);
    }
    if own == 0
        && text.is_empty()
        && (scenario.late_share, scenario.late_mean)
            == (settings::LATE_SHARE.usual(), settings::LATE_MEAN.usual())
    {
        text += " That tests the timetable against small delays and is no forecast; `railnet calibrate` makes one.";
    }
    text
}

fn percent(share: f64) -> String {
    format!("{}%", (1e4 * share).round() / 100.0)
}

/// With a space in front, unless the table gives them all.
fn needed_times(scenario: &Scenario) -> String {
    let lacks_run = |train: &crate::rail::Train| {
        train.calls[..train.calls.len() - 1].iter().any(|call| call.run.is_none())
    };
    match scenario.running {
        _ if !scenario.trains().iter().any(lacks_run) => String::new(),
        Running::Line => " Trains need the line's running times.".to_owned(),
        _ => format!(" The timetable's running times hold a supplement of {}.", percent(scenario.supplement)),
    }
}

/// What a timetable's check rests on.
pub(crate) fn plan_settings(scenario: &Scenario) -> String {
    let repetition = match scenario.period_of_timetable() {
        TimetablePeriod::Daily => "is run every day",
        TimetablePeriod::Once => "happens once",
    };
    let services =
        if scenario.services.is_empty() { "" } else { " The services have no times, and are left out." };
    format!(
        "The timetable {repetition}. A track is free again {} after a train has left it.{}{services}",
        scenario.separation,
        needed_times(scenario)
    )
}

pub(crate) fn punctuality(lateness: &Lateness) -> Vec<Message> {
    [plain(delay(lateness)), super::plan::failing_plans(&lateness.warnings), causes_of_delay(lateness)]
        .concat()
}

/// With several cases, how the others compare with the first comes before the first's own figures.
pub(crate) fn delay(lateness: &Lateness) -> Vec<String> {
    let (first, others) = (&lateness.cases[0], &lateness.cases[1..]);
    let under = if others.is_empty() { String::new() } else { format!("Under {}, ", first.case.label) };
    let mut sentences =
        Vec::from_iter(others.iter().map(|other| against_first(other, first, lateness.on_time_within)));
    let Some(delay) = first.delay_min else {
        sentences.push(capital(&format!("{under}no train reached its last station.")));
        return sentences;
    };
    let deadlocks = match first.deadlocked {
        0 => String::new(),
        runs => format!("{} of {} deadlocked, so only ", grouped(runs), count(lateness.runs, "run")),
    };
    sentences.push(format!(
        "{under}{deadlocks}{:.1}% of trains reach their last station within {} of the timetable, and the mean delay there is {:.1} min.",
        100.0 * first.on_time.mean,
        lateness.on_time_within,
        delay.mean
    ));
    if let Some(knock_on) = first.knock_on_min.filter(|knock_on| *knock_on >= 0.05) {
        sentences.push(format!("Of that, {knock_on:.1} min is knock-on delay, which trains would not have had with the line to themselves."));
    }
    if let Some(cost) = first.disruption.as_ref().filter(|_| first.deadlocked == 0) {
        sentences.extend(super::disruption::cost(cost, "mean delay"));
    }
    sentences
}

pub(crate) fn causes_of_delay(lateness: &Lateness) -> Vec<Message> {
    let first = Some(&lateness.cases[0]).filter(|first| first.delay_min.is_some());
    let causes = |first| {
        plain(latest_trains(first).into_iter().chain(late_alone(first, lateness)))
            .into_iter()
            .chain(holds(first, lateness.runs))
    };
    first.into_iter().flat_map(causes).collect()
}

fn latest_trains(result: &CaseLateness) -> Option<String> {
    let mut named = Vec::new();
    for train in result.latest_trains().into_iter().take(MOST_NAMED) {
        named.push(format!("{} ({:.1} min)", train.name, train.delay_min?.mean));
    }
    let subject = if named.len() == 1 { "train is" } else { "trains are" };
    (!named.is_empty()).then(|| format!("The latest {subject} {}.", list(named, "and")))
}

/// No dispatcher or limit can help these.
fn late_alone(result: &CaseLateness, lateness: &Lateness) -> Option<String> {
    let late = || {
        result
            .trains
            .iter()
            .filter(|train| train.alone_delay_min > lateness.on_time_within.as_minutes() + 1e-6)
    };
    let worst = late().max_by(|a, b| a.alone_delay_min.total_cmp(&b.alone_delay_min))?;
    Some(format!(
        "{} would be late even alone on the line, for want of time in the timetable: {} by {:.1} min.",
        count(late().count(), "train"),
        worst.name,
        worst.alone_delay_min
    ))
}

fn holds(result: &CaseLateness, runs: u64) -> Vec<Message> {
    let stations = result.worst_stations().into_iter().take(MOST_NAMED);
    let named: Vec<Message> = stations
        .map(|station| message!("{} ({:.1} min)", Message::section(&station.name), station.held_min))
        .collect();
    let mut sentences = Vec::new();
    if !named.is_empty() {
        sentences
            .push(message!("In all, a run's trains are held longest at {}.", Message::list(named, "and")));
    }
    if let Some(worst) = result.costly_conflicts().next() {
        let wait = rounded(worst.held_min / worst.share_of_runs, 2);
        let how_often =
            if runs > 1 { format!(" in {:.0}% of runs", 100.0 * worst.share_of_runs) } else { String::new() };
        let holder = match worst.held_by.strip_prefix('(').and_then(|name| name.strip_suffix(')')) {
            Some(what) => format!("the {what}"),
            None => worst.held_by.clone(),
        };
        let late = rounded(worst.cost() / worst.share_of_runs, 2);
        let beyond =
            if late == wait { String::new() } else { format!(", {late} min more than its timetable allows") };
        sentences.push(message!(
            "The costliest conflict is at {}, where {} waits {wait} min for {holder}{how_often}{beyond}.",
            Message::section(&worst.section),
            worst.train
        ));
    }
    // A wait that never ends is charged to no train.
    if result.deadlocked == 0 && result.conflicts.iter().all(|conflict| conflict.cost() == 0.0) {
        sentences.push(match result.conflicts.is_empty() {
            true => "No train is ever held.".into(),
            false => "The timetable provides for all that waiting.".into(),
        });
    }
    sentences
}
