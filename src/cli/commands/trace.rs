//! `railnet trace`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::{Shared, Window};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::publish::picture_bytes;
use crate::cli::{Outcome, console, settings, subject};
use crate::fault::Result;
use crate::message::all_stored;
use crate::net::Time;
use crate::report::{Stretch, findings, train_graph};
use crate::results;
use crate::results::Folder;
use crate::study::{Pick, Replay, Warning};
use crate::words::{count, keyword};

const FILES: [&str; 4] = ["events.csv", "events.json", "train-graph.svg", "train-graph.png"];

#[derive(clap::Args)]
pub(in crate::cli) struct Trace {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The run's number in its study, counted from 0, or slowest, or deadlocked
    #[arg(long, value_name = "RUN", default_value = "0", value_parser = pick)]
    run: Pick,
    /// Replay a run of `study` with this many opposing trains, in place of one of `compare`
    #[arg(long, value_name = "K", conflicts_with_all = ["start", "duration"])]
    opposing: Option<u32>,
    /// The service of the timed train [default: the first]
    #[arg(long, value_name = "NAME", requires = "opposing")]
    service: Option<String>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    shared: Shared,
}

fn pick(text: &str) -> Result<Pick> {
    text.parse()
        .map(Pick::Number)
        .or_else(|_| keyword("run", text, &[("slowest", Pick::Slowest), ("deadlocked", Pick::Deadlocked)]))
}

impl Trace {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let Self { scenario, run, opposing, service, window, shared } = self;
        shared.check_one_dispatcher()?;
        window.check()?;
        let mut file = subject::railway(scenario.as_deref(), &shared)?;
        invocation.notice_timetable_flags(&file.scenario);
        let replay = match (opposing, &file.scenario.timetable) {
            (Some(opposing), _) => Replay::Traversal { opposing, service },
            (None, Some(_)) => Replay::Timetable { as_planned: shared.as_planned },
            (None, None) => Replay::Traffic {
                start: window.start.unwrap_or_default(),
                duration: window.duration.unwrap_or(Time(1440.0)),
            },
        };
        let layout = replay.settle(file.layout()?)?;
        file.scenario = layout.scenario.clone();
        let (replay, run) = replay.find(run, &layout, &shared.runs(), &Terminal::new())?;
        let mut trace = replay.trace(&layout, shared.seed, run)?;
        let stretch = Stretch::between(&trace.built.layout, &window.between)?;

        let mut record = settings::record(&file, &shared, invocation);
        let limit = trace.built.given_limit();
        if file.scenario.timetable.is_some() {
            trace.focus(window.start, window.duration);
            record.notes.insert(0, findings::assumptions(&file.scenario, shared.as_planned).into());
        }
        record.set_all(json!({ "limit": limit, "opposing": opposing, "run": run, "start_min": trace.start, "end_min": trace.end }));
        let usual_limit = limit.map_or("none".to_owned(), |limit| limit.to_string());
        record.notes.insert(0, settings::in_words(&file.scenario, &shared, &usual_limit));
        let against = opposing
            .map_or(String::new(), |opposing| format!(" against {}", count(opposing, "opposing train")));
        let title = format!("{}: run {run}{against}", record.title);
        let picture = train_graph(&trace, stretch, &title, &all_stored(&record.notes));
        let output = Folder::prepare(&shared.folder(&file.inputs), &FILES, &record)?;
        let json = results::pretty(&record.to_json(json!({ "deadlock": trace.deadlock })));
        let contents = [
            results::events(&trace).to_csv(),
            json.clone(),
            picture.svg.clone().into_bytes(),
            picture_bytes(&picture, true)?,
        ];
        let paths = output.write(
            FILES.into_iter().map(Into::into).zip(contents).collect(),
            None,
            &console::Console,
        )?;

        if shared.json {
            console::write(&json);
        } else {
            let trains = trace.journeys.iter().filter(|journey| !journey.waypoints.is_empty()).count();
            console::say(format_args!("{title}\n{}\n", all_stored(&record.notes).join("\n")));
            console::say(format_args!(
                "{} ran between {} and {}.",
                count(trains, "train"),
                Time(trace.start),
                Time(trace.end)
            ));
            for sentence in &findings::holds(&trace) {
                console::say(sentence);
            }
            if let Some(situation) = &trace.deadlock {
                console::say("The run ends in a deadlock:");
                console::bullets(situation);
            }
        }
        if let Some(warning) = Warning::of_plan(&layout, "") {
            console::tell("warning", warning.message());
        }
        if trace.deadlock.is_some() {
            console::tell("warning", "this run deadlocked; the train graph marks the stuck trains");
        }
        console::wrote(&paths);
        Ok(Outcome::Done)
    }
}
