//! Sentences on how many trains fit.

use crate::message::{Message, message};
use crate::report::listings::{rounded, with_interval};
use crate::settings;
use crate::study::capacity::{Headroom, Scott};
use crate::words::count;

/// The values of UIC 406 for mixed traffic, over a day and in the peak.
const GUIDE: [f64; 2] = [0.6, 0.75];

/// A stretch, or a section in which trains can cross.
pub(crate) struct Place<'a> {
    pub name: &'a str,
    pub in_use: f64,
    is_one_section: bool,
}

pub(crate) fn busiest_first(headroom: &Headroom) -> Vec<Place<'_>> {
    let mut places = Vec::new();
    for (name, in_use) in &headroom.stretches {
        let is_one_section = headroom.usage.iter().any(|(section, _)| section == name);
        places.push(Place { name, in_use: *in_use, is_one_section });
    }
    for ((name, in_use), _) in
        headroom.usage.iter().zip(&headroom.stretch_of).filter(|(_, stretch)| stretch.is_none())
    {
        places.push(Place { name, in_use: *in_use, is_one_section: true });
    }
    places.sort_by(|a, b| b.in_use.total_cmp(&a.in_use));
    places
}

fn answer(headroom: &Headroom) -> String {
    let trains = headroom.most_trains_per_day;
    let (more, condition) = match headroom.on_time {
        None => ("", format!("within a mean delay of {}", headroom.max_delay)),
        Some((alone, least)) => (
            " more",
            format!(
                "while {:.1}% of the timetable's trains stay on time within {}, as {:.1}% are now",
                100.0 * least,
                headroom.lateness,
                100.0 * alone
            ),
        ),
    };
    let cause = match headroom.is_saturated {
        _ if headroom.is_deadlocking => {
            " It is deadlock that rules out more, and fewer trains may deadlock too."
        }
        true if trains.mean > 0.0 => {
            " It is the line that gives out first: past that, the trains queue for hours."
        }
        _ => "",
    };
    match trains.ci95.filter(|_| headroom.on_time.is_some()) {
        _ if trains.mean > 0.0 => format!(
            "The railway takes {}{more} trains a day, both directions together, {condition}.{cause}",
            with_interval(trains)
        ),
        Some(most) => {
            format!("No more trains fit, or at most {} a day, {condition}.{cause}", rounded(most, 2))
        }
        None => format!("No trains fit {condition}.{cause}"),
    }
}

fn how_trains_come(headroom: &Headroom) -> Vec<Message> {
    let Some(repetition) = headroom.repetition else {
        return Vec::from_iter(
            headroom
                .is_random
                .then(|| "The trains come at random here, so planned paths can do better.".into()),
        );
    };
    let how = if headroom.is_random { "at random" } else { "with no regard to the timetable" };
    let left_out = match repetition.left_out {
        0 => String::new(),
        trains => format!(", without the {} that it holds of other dates", count(trains, "train")),
    };
    vec![
        message!(
            "The extra trains come {how} here, and `railnet schedule` can place more with {}.",
            settings::ADD
        ),
        message!("The timetable is repeated every {}{left_out}.", repetition.period),
    ]
}

pub(crate) fn capacity(headroom: &Headroom) -> Vec<Message> {
    let mut findings = vec![Message::from(answer(headroom))];
    if let Some(busiest) = busiest_first(headroom).first() {
        let verdict = match busiest.in_use {
            share if share > GUIDE[1] => "above both",
            share if share > GUIDE[0] => "between",
            _ => "within",
        };
        findings.push(message!(
            "The busiest {}, {}, is then in use for {:.0}% of the day, which is {verdict} the 60% for a day and the 75% for a peak that planners go by.",
            if busiest.is_one_section { "section" } else { "stretch" },
            Message::section(busiest.name),
            100.0 * busiest.in_use
        ));
    }
    if let Some(Scott { stretch, minutes, trains_per_day }) = &headroom.scott {
        findings.push(message!(
            "Scott's rule of thumb gives {trains_per_day:.0} trains a day in all for the slowest stretch between passing places, {}, which takes {} min.",
            Message::section(stretch),
            rounded(*minutes, 3)
        ));
    }
    [findings, how_trains_come(headroom), super::plan::failing_plans(&headroom.warnings)].concat()
}
