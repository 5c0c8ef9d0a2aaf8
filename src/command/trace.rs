//! `railnet trace`.

use serde_json::json;

use super::Answer;
use super::session::Session;
use crate::fault::Result;
use crate::message::all_stored;
use crate::model::Obstacle;
use crate::net::Time;
use crate::proof::monitors_behind_guard;
use crate::report::{findings, train_graph};
use crate::results::{self, pretty};
use crate::settings;
use crate::study::{Pick, Replay, Warning};
use crate::words::{count, keyword};

const FILES: [&str; 4] = ["events.csv", "events.json", "train-graph.svg", "train-graph.png"];

fn pick(text: &str) -> Result<Pick> {
    let by_word = |_| keyword("run", text, &[("slowest", Pick::Slowest), ("deadlocked", Pick::Deadlocked)]);
    text.parse().map(Pick::Number).or_else(by_word)
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (given, runs, (start, duration)) = (session.settings, session.runs(), session.window());
    let wanted = pick(&given.or_usual(&settings::RUN)).map_err(|fault| fault.at(settings::RUN))?;
    let opposing = given.get(&settings::ONE_OPPOSING).map(|count| count as u32);
    let as_planned = given.is_given(&settings::AS_PLANNED);
    let mut file = session.railway()?;
    let folder = session.folder(&FILES, &session.record(&file))?;
    let replay = match (opposing, &file.scenario.timetable) {
        (Some(opposing), _) => Replay::Traversal { opposing, service: given.get(&settings::TRACED_SERVICE) },
        (None, Some(_)) => Replay::Timetable { as_planned },
        (None, None) => Replay::Traffic {
            start: start.unwrap_or_default(),
            duration: given.or_usual(&settings::SHOWN_DURATION),
        },
    };
    let layout = replay.settle(file.layout()?)?;
    file.scenario = layout.scenario.clone();
    let (replay, run) = replay.find(wanted, &layout, &runs, session.host)?;
    let mut trace = replay.trace(&layout, runs.seed, run)?;
    let stretch = session.stretch(&trace.built.layout)?;

    let (mut record, limit) = (session.record(&file), trace.built.given_limit());
    if file.scenario.timetable.is_some() {
        trace.focus(start, duration);
        record.notes.insert(0, findings::assumptions(&file.scenario, as_planned).into());
    }
    record.set_all(json!({ "limit": limit, "opposing": opposing, "run": run, "start_min": trace.paths.start, "end_min": trace.paths.end }));
    let usual_limit = limit.map_or("none".to_owned(), |limit| limit.to_string());
    record.notes.insert(0, session.settings_in_words(&file.scenario, &usual_limit));
    let against =
        opposing.map_or(String::new(), |opposing| format!(" against {}", count(opposing, "opposing train")));
    let title = format!("{}: run {run}{against}", record.title);
    let picture = train_graph(&trace.paths, stretch, &title, &all_stored(&record.notes));

    session.host.began("naming the monitors", None);
    let waits = trace.waits(&monitors_behind_guard(&trace.built))?;
    let held = |(obstacle, minutes): (&Obstacle, f64)| json!({ "name": obstacle.name, "formula": obstacle.inequality, "meaning": obstacle.rule, "held_min": minutes });
    let held_by: Vec<_> = waits.longest_first().into_iter().map(held).collect();
    let mut answer =
        Answer::of_record(&record, json!({ "deadlock": trace.paths.deadlock, "held_by": held_by }));
    let contents = [
        results::events(&trace, &waits).to_csv(),
        pretty(&answer.json),
        picture.svg.clone().into_bytes(),
        picture.to_png()?,
    ];
    answer.files = FILES.into_iter().map(Into::into).zip(contents).collect();
    answer.say(title);
    answer.say_all(&record.notes);
    let trains = trace.paths.journeys.iter().filter(|journey| !journey.waypoints.is_empty()).count();
    answer.say(format!(
        "\n{} ran between {} and {}.",
        count(trains, "train"),
        Time(trace.paths.start),
        Time(trace.paths.end)
    ));
    answer.say_all(findings::waits(&waits));
    answer.say_all(findings::holds(&trace));
    let cautions = [Warning::of_station_rules(&file.scenario), Warning::of_plan(&layout, "")];
    answer.warnings.extend(cautions.iter().flatten().map(Warning::message));
    if let Some(situation) = &trace.paths.deadlock {
        answer.say("The run ends in a deadlock:");
        answer.bullets(situation);
        answer.warnings.push("this run deadlocked; the train graph marks the stuck trains".into());
    }
    session.write(answer, folder.as_ref(), None)
}
