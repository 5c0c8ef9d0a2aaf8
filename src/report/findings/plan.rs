//! Sentences on whether a timetable fits its line.

use crate::cells::clock::as_clock;
use crate::message::{Message, message};
use crate::net::Time;
use crate::plan::{Kind, MOST_PROBLEMS, Problem};
use crate::rail::{Layout, RouteId};
use crate::report::listings::rounded;
use crate::study::{Checked, Warning};
use crate::words::{count, list};

const KINDS: [(Kind, &str); 6] = [
    (Kind::Meet, "head-on meet"),
    (Kind::Follow, "close follower"),
    (Kind::Station, "full station"),
    (Kind::TooFast, "impossible time"),
    (Kind::Closure, "closed section"),
    (Kind::Stock, "broken stock link"),
];

/// To the minute, and with its day if that is not the first.
pub(crate) fn time_of_day(minutes: f64) -> String {
    to_the_second(minutes.round())
}

pub(crate) fn to_the_second(minutes: f64) -> String {
    let (day, minute) = ((minutes / 1440.0).floor(), minutes % 1440.0);
    if day == 0.0 {
        as_clock(Time(minute))
    } else {
        format!("{} on day {}", as_clock(Time(minute)), day + 1.0)
    }
}

pub(crate) fn problem(layout: &Layout, problem: &Problem) -> Message {
    let name = |route: RouteId| layout.routes[route].service.name.as_str();
    let (train, other) = (name(problem.train), problem.other.map_or("", name));
    let section = &layout.scenario.sections[problem.section];
    let place = message!("{} {}", section.preposition(), Message::section(&section.name));
    let loop_length = section.loop_length;
    let is_long = |route: Option<RouteId>| {
        loop_length.is_some() && route.and_then(|route| layout.train_of(route)?.length) > loop_length
    };
    let what = match problem.kind {
        Kind::Meet => message!("{train} and {other} meet head-on {}", place),
        Kind::Follow => message!("{other} runs into the back of {train} {}", place),
        Kind::Station if is_long(problem.other) => {
            message!("{other} finds no free track that is long enough {}, where {train} stands", place)
        }
        Kind::Station => message!("{other} finds no free track {}, where {train} stands", place),
        Kind::TooFast => message!("{train} has too little time {}", place),
        Kind::Closure => message!("{train} is {} while that is closed", place),
        Kind::Stock if problem.short.is_none() => {
            message!("{train} starts {}, but its stock {other} ends elsewhere", place)
        }
        Kind::Stock => message!("{train} starts {} too soon after its stock {other} arrives", place),
    };
    let short = problem.short.map_or(String::new(), |short| format!(", {} min short", rounded(short, 2)));
    message!("at {} {}{short}", time_of_day(problem.time), what)
}

/// The verdict comes first.
pub(crate) fn check(checked: &Checked) -> Vec<Message> {
    let (layout, check) = (&checked.layout, &checked.plan);
    let tolerance = layout.scenario.tolerance;
    let trains = count(layout.scenario.own_trains().len(), "train");
    let beyond =
        if tolerance > Time::ZERO { format!(" beyond the tolerance of {tolerance}") } else { String::new() };
    let size = |problem: &&Problem| problem.short.unwrap_or(f64::INFINITY);
    let mut sentences = match check.problems.iter().rev().max_by(|a, b| size(a).total_cmp(&size(b))) {
        None => vec![match (&checked.late_as_planned, &checked.late_under_give_way) {
            (None, Some(late)) => message!(
                "The timetable of {trains} is kept only if trains are held to their planned order: under give-way {}, even with no chance in the run.",
                late.message()
            ),
            (None, None) => message!("The timetable of {trains} has no problem{beyond}."),
            (Some(late), _) => message!(
                "Run in its planned order, the timetable is not kept: {}, though no two trains conflict{beyond}, so try `railnet schedule`.",
                late.message()
            ),
        }],
        Some(worst) => {
            let of_kind = |(kind, noun): &(Kind, &str)| {
                let number = check.problems.iter().filter(|problem| problem.kind == *kind).count();
                (number > 0).then(|| count(number, noun))
            };
            let at_least = if check.problems.len() >= MOST_PROBLEMS { "at least " } else { "" };
            let (problems, kinds) =
                (count(check.problems.len(), "problem"), list(KINDS.iter().filter_map(of_kind), "and"));
            vec![
                message!("The timetable of {trains} has {at_least}{problems}{beyond}: {kinds}."),
                message!("The worst is that {}.", problem(layout, worst)),
            ]
        }
    };
    if let Some(tightest) = check.meets.iter().min_by(|a, b| a.buffer.total_cmp(&b.buffer)) {
        let [train, other] = [tightest.train, tightest.other].map(|route| &layout.routes[route].service.name);
        sentences.push(message!(
            "Trains cross or overtake {}. The tightest buffer is {} min, between {train} and {other} in {} at {}.",
            count(check.meets.len(), "time"),
            rounded(tightest.buffer, 2),
            Message::section(&layout.scenario.sections[tightest.station].name),
            time_of_day(tightest.time)
        ));
    }
    sentences
}

/// For a study of a timetable, what its warnings say about the plan.
pub(crate) fn failing_plans(warnings: &[Warning]) -> Vec<Message> {
    let sentence = |(case, problems): (&str, u64)| {
        let whose = if case.is_empty() { String::new() } else { format!(" of {case}") };
        message!(
            "The delay{whose} may come partly from the plan itself, in which `railnet check` finds {}.",
            count(problems, "problem")
        )
    };
    warnings.iter().filter_map(Warning::failing_plan).map(sentence).collect()
}
