//! The settings that a command ran with, in words and in its record.

use serde_json::{Value, json};

use super::flags::Shared;
use super::invocation::Invocation;
use crate::format::ScenarioFile;
use crate::message::{Message, message, plain};
use crate::rail::{self, Demand, Layout, MOST_TRAINS, Scenario};
use crate::report::findings;
use crate::results::Record;
use crate::words::{distinct, list};

/// "B = 5 (the default)".
fn limit_in_words(scenario: &Scenario, shared: &Shared, otherwise: &str) -> Message {
    match (shared.limit, scenario.limit) {
        (_, Some(MOST_TRAINS)) => "no limit".into(),
        (Some(limit), _) => message!("B = {limit} (from {})", crate::settings::LIMIT),
        (None, Some(limit)) => message!("B = {limit} (from the scenario)"),
        (None, None) => message!("B = {otherwise} (the default)"),
    }
}

/// The settings and the limit, for commands that use the timed net. `otherwise` is their default limit.
pub(super) fn in_words(scenario: &Scenario, shared: &Shared, otherwise: &str) -> Message {
    match scenario.timetable.is_some() && scenario.limit.is_none() && otherwise == "none" {
        true => findings::settings(scenario).into(),
        false => {
            message!("{}, {}", findings::settings(scenario), limit_in_words(scenario, shared, otherwise))
        }
    }
}

/// The notes of a planning study, where no limit applies unless one is given.
pub(super) fn planning_notes(scenario: &Scenario, shared: &Shared) -> Vec<Message> {
    let assumptions = scenario.timetable.as_ref().map(|_| findings::assumptions(scenario, false));
    [in_words(scenario, shared, "none")]
        .into_iter()
        .chain(plain(assumptions.into_iter().chain(findings::guessed(scenario))))
        .collect()
}

/// The name, the model and the limit, for commands that explore the untimed net.
pub(super) fn untimed_heading(scenario: &Scenario, shared: &Shared) -> String {
    message!(
        "{}: {}, {}, {}",
        scenario.name,
        findings::model(scenario),
        findings::supervisor(scenario),
        limit_in_words(scenario, shared, if scenario.timetable.is_some() { "none" } else { "5" })
    )
    .stored()
}

pub(super) fn settings_of(scenario: &Scenario) -> Value {
    let demand = |demand: &Demand| match demand {
        Demand::Endless => json!("endless"),
        Demand::Poisson(gap) => json!({ "poisson_gap_min": gap }),
        Demand::Regular(gap) => json!({ "regular_gap_min": gap }),
        Demand::Timetable(times, period) => json!({ "departures": times.len(), "period_min": period }),
    };
    let mut settings = json!({ "name": scenario.name,
        "model": scenario.model.to_string(),
        "timing": scenario.timing.to_string(),
        "supervisor": scenario.supervisor.to_string(),
        "station_rules": scenario.station_rules.to_string(),
        "distribution": scenario.distribution.to_string(),
        "sections_with_own_distribution": scenario.sections.iter().filter(|section| section.distribution.is_some()).count(),
        "entry_min": scenario.entry,
        "points_time_min": scenario.points_time,
        "limit": scenario.limit,
        "demand": scenario.services_or_default().iter().map(|service| (service.name.clone(), demand(&service.demand))).collect::<Value>(),
    });
    // Settings at their defaults stay out, so that parts from before they existed still merge.
    for (key, value) in scenario.stored_settings(|row| row.in_record) {
        match value {
            rail::Value::Absent => {}
            rail::Value::Word(word) => settings[key] = json!(word),
            rail::Value::Time(time) => settings[format!("{key}_min")] = json!(time),
            rail::Value::Number(number) => settings[key] = json!(number),
            rail::Value::Count(count) => settings[key] = json!(count),
        }
    }
    settings
}

/// The record of a study of this railway, to which the command adds its own settings.
pub(super) fn record(file: &ScenarioFile, shared: &Shared, invocation: &Invocation) -> Record {
    let mut record = Record::new(invocation.command.clone(), file.scenario.name.clone(), file.inputs.clone());
    record.seed = Some(shared.seed);
    record.notes = file.notes();
    record.short_names = file.scenario.short_names();
    record.set_all(settings_of(&file.scenario));
    if shared.speed.is_some() || !shared.opening().sheets.is_empty() {
        record.set_all(json!({ "speed": shared.speed, "sheet": shared.opening().sheets }));
    }
    if let Some(day) = shared.day {
        record.set_all(json!({ "day": day.to_string() }));
    }
    record.set_all(json!({ "runs": shared.runs, "precision": shared.precision, "exact": shared.exact }));
    record
}

/// The same for a study of several, each of which may run in several variants.
pub(super) fn record_of_all(
    files: &[ScenarioFile],
    layouts: &[Layout],
    shared: &Shared,
    invocation: &Invocation,
) -> Record {
    let mut record = record(&files[0], shared, invocation);
    record.set_all(settings_of(&layouts[0].scenario));
    if files.len() > 1 {
        record.set_all(
            json!({ "cases": layouts.iter().map(|layout| settings_of(&layout.scenario)).collect::<Value>() }),
        );
    }
    record.title = list(files.iter().map(|file| &file.scenario.name), "and");
    record.inputs = distinct(files.iter().flat_map(|file| file.inputs.clone()));
    record.notes = distinct(files.iter().flat_map(ScenarioFile::notes));
    record
}
