//! How a command was called: what a result needs to be repeated, and the flags that did nothing.

use clap::parser::ValueSource;
use clap::{ArgMatches, FromArgMatches};

use super::console;
use super::flags::Shared;

const OF_TIMES: [&str; 9] = [
    "horizon",
    "timing",
    "entry",
    "distribution",
    "spread",
    "points_time",
    "trains_per_hour",
    "separation",
    "dispatch",
];
const OF_TIMETABLES: [&str; 10] = [
    "as_planned",
    "tolerance",
    "running",
    "supplement",
    "late_share",
    "late_mean",
    "incidents_per_hour",
    "incident_mean",
    "day_spread",
    "turnaround",
];
const OF_LAYOUTS: [&str; 7] = ["speed", "supervisor", "model", "station_rules", "limit", "day", "timetable"];
const OF_RUNS: [&str; 5] = ["runs", "seed", "precision", "exact", "threads"];

fn of_railways() -> Vec<&'static str> {
    [&OF_TIMES[..], &OF_TIMETABLES, &OF_LAYOUTS].concat()
}

/// Every command accepts the shared flags, so that a script can pass one set to all. These do nothing for it.
pub(super) fn idle_flags(command: &str) -> Vec<&'static str> {
    let untimed = |more: &[&'static str]| [&OF_TIMES[..], &OF_TIMETABLES, &OF_RUNS, &["out"], more].concat();
    match command {
        "study" => [&OF_TIMETABLES[..], &["trains_per_hour"]].concat(),
        "compare" => OF_TIMETABLES.to_vec(),
        "check" => {
            let mut idle =
                [&OF_TIMES[..], &OF_RUNS, &["supervisor", "model", "station_rules", "limit"]].concat();
            idle.extend([
                "as_planned",
                "late_share",
                "late_mean",
                "incidents_per_hour",
                "incident_mean",
                "day_spread",
            ]);
            idle.retain(|flag| *flag != "separation");
            idle
        }
        "punctuality" => vec!["exact", "station_rules", "points_time"],
        "calibrate" => vec!["exact", "station_rules", "points_time", "as_planned", "precision"],
        "schedule" => vec!["exact", "station_rules", "points_time", "as_planned"],
        "capacity" | "improve" => vec!["exact", "as_planned"],
        "import" => Vec::new(),
        "report" => vec!["json"],
        "trace" => vec!["precision", "exact"],
        "verify" => untimed(&[]),
        "supervise" => untimed(&["model", "station_rules"]),
        "info" => untimed(&["supervisor"]),
        "play" => untimed(&["json"]),
        "export" => [&OF_RUNS[..], &["out", "json"]].concat(),
        "simulate" => of_railways(),
        "solve" | "merge" => [&of_railways()[..], &OF_RUNS].concat(),
        _ => [&of_railways()[..], &OF_RUNS, &["json"]].concat(),
    }
}

pub(super) struct Invocation {
    /// The command line, without the flags that cannot change a result.
    pub command: String,
    /// Zero stands for all cores.
    pub threads: usize,
    name: String,
    given: Vec<String>,
    /// For the next step: the words that describe its railway and its timetable, each after a space.
    pub subject: String,
    /// The same for what counts as on time.
    pub lateness: String,
}

impl Invocation {
    pub fn record(&self, inputs: &[crate::format::Input]) -> crate::results::Record {
        crate::results::Record::new(self.command.clone(), String::new(), inputs.to_vec())
    }

    pub fn notice_flags_of_others(&self) {
        self.notice_idle(&idle_flags(&self.name), &format!("`{}`", self.name));
    }

    pub fn notice_idle(&self, flags: &[&str], whom: &str) {
        for flag in
            flags.iter().filter(|flag| **flag != "threads" && self.given.iter().any(|given| given == *flag))
        {
            console::tell("note", format_args!("--{} has no effect on {whom}", flag.replace('_', "-")));
        }
    }

    /// For a command that works with or without one.
    pub fn notice_timetable_flags(&self, scenario: &crate::rail::Scenario) {
        if scenario.timetable.is_none() {
            self.notice_idle(&OF_TIMETABLES, "a railway with no timetable");
        }
    }

    /// A net's file holds its own timing.
    pub fn notice_railway_flags(&self, is_supervised: bool) {
        let is_used = |flag: &str| flag == "supervisor" || flag == "limit" && is_supervised;
        self.notice_idle(
            &of_railways().into_iter().filter(|flag| !is_used(flag)).collect::<Vec<_>>(),
            "a net file",
        );
    }
}

fn for_shell(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|letter| letter.is_alphanumeric() || "_-./,:=%@+".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub(super) fn invocation(command: &clap::Command, matches: &ArgMatches) -> Invocation {
    let given = || {
        command
            .get_arguments()
            .filter(|flag| matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine))
    };
    let mut kept: Vec<_> = given()
        .filter(|flag| !["out", "threads", "shard", "json", "raw"].contains(&flag.get_id().as_str()))
        .collect();
    kept.sort_by_key(|flag| !flag.is_positional());
    let mut words = vec!["railnet".to_owned(), command.get_name().to_owned()];
    for flag in kept {
        for value in matches.get_raw(flag.get_id().as_str()).into_iter().flatten() {
            words.extend(flag.get_long().map(|long| format!("--{long}")));
            if flag.get_action().takes_values() {
                words.push(for_shell(&value.to_string_lossy()));
            }
        }
    }
    let repeated = |id: &str| {
        let flag = given().find(|flag| flag.get_id() == id && flag.get_action().takes_values())?;
        let value = for_shell(&matches.get_raw(id)?.next_back()?.to_string_lossy());
        Some(flag.get_long().map_or(format!(" {value}"), |long| format!(" --{long} {value}")))
    };
    // A list of these is a question of its own, and not part of the railway.
    let is_asked = |id: &&str| ["dispatch", "supervisor", "limit"].contains(id);
    let described = ["scenario", "scenarios", "sheet", "encoding"].into_iter().chain(of_railways());
    let has_shared = command.get_arguments().any(|flag| flag.get_id() == "threads");
    let threads = has_shared.then(|| Shared::from_arg_matches(matches).ok()?.threads).flatten();
    Invocation {
        subject: described.filter(|id| !is_asked(id)).filter_map(repeated).collect(),
        lateness: repeated("lateness").unwrap_or_default(),
        command: words.join(" "),
        name: command.get_name().to_owned(),
        threads: threads.map_or(0, usize::from),
        given: given().map(|flag| flag.get_id().to_string()).collect(),
    }
}
